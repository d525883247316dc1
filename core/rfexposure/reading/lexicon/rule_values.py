"""The figures that the rules themselves print. Where a document quotes them, they say nothing of the device."""

from functools import cache
from math import isclose

from rfexposure.model import MOBILE_FROM_CM
from rfexposure.radio import quantities as q
from rfexposure.reading.lexicon.tokens import numbers_in
from rfexposure.reading.lexicon.units import kind_of_unit
from rfexposure.rules import REGIONS
from rfexposure.rules.ca_rss102 import COLUMNS_CM

# Beside those of the tables: where the rules' scopes and notes start and end.
_SCOPES_CM = (0.0, *COLUMNS_CM, 0.2, 2.0, 2.5, MOBILE_FROM_CM, 40.0)
_SCOPES_MHZ = (0.0, 1e-6, 8e-6, 25e-6, 8e-4, 0.003, 0.065, 0.1, 10.0, 100.0, 6000.0, 10_000.0, 300_000.0)
_LEVELS_DBM = (13.0, 13.01)  # 20 mW, as EN 62479 is also quoted
_MOST_IN_A_RULE_TABLE = 0.75


@cache
def _in_tables() -> frozenset[float]:
    tables = (table for region in REGIONS.values() for table in region.tables())
    cells = (cell for table in tables for row in (table.head, [table.note], *table.rows) for cell in row)
    return frozenset(number for cell in set(cells) for number in numbers_in(cell))


@cache
def _edges_mhz() -> frozenset[float]:
    """Of the rows of limits and thresholds. Caps on power are left out, as their edges are devices' bands."""
    tables = (
        table
        for region in REGIONS.values()
        for table in region.tables()
        if not table.title.startswith("Caps")
    )
    by_frequency = (table for table in tables if table.head[0] == "f (MHz)")
    return frozenset(mhz for table in by_frequency for row in table.rows for mhz in numbers_in(row[0])) | set(
        _SCOPES_MHZ
    )


def is_in_a_rule(number: str, unit: str) -> bool:
    """`number` may be a range."""
    kind, numbers = kind_of_unit(unit), numbers_in(number)
    if kind in ("frequency", "length"):
        factors, known = (q.FREQUENCY_MHZ, _edges_mhz()) if kind == "frequency" else (q.LENGTH_CM, _SCOPES_CM)
        factor = next((float(each) for name, each in factors.items() if name.lower() == unit.lower()), None)
        return factor is not None and all(any(isclose(n * factor, each) for each in known) for n in numbers)
    if "dB" in unit:
        return kind == "power" and all(each in _LEVELS_DBM for each in numbers)
    scales = (1, 1000, 0.001) if kind == "power" else (1, 10, 0.1) if kind == "density" else (1,)
    return all(any(round(each * scale, 9) in _in_tables() for scale in scales) for each in numbers)


def are_a_rules(cells: list[str]) -> bool:
    """Whether the figures of a table are, all but a few, those of a rule's table."""
    numbers = [number for cell in cells for number in numbers_in(cell)]
    known = _in_tables() | _edges_mhz()
    return bool(numbers) and sum(each in known for each in numbers) >= _MOST_IN_A_RULE_TABLE * len(numbers)
