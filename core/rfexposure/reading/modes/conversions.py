"""Which power columns only give another in a second unit, by the table's own arithmetic."""

from collections.abc import Sequence

from rfexposure.reading.lexicon.roles import CONDUCTED, Role
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.modes.power_cells import Power, is_in_decibels, maximum_mw, shows

Rows = Sequence[dict[Column, Power]]

_TELL_POWERS_APART = frozenset((
    "tune_up", "tolerance", "nominal", "measured", "peak", "average", "time_averaged", "at_antenna", "conducted",
    "eirp", "erp", "maximum", "result", "sum",
))  # fmt: skip


def conversions_in(rows: Rows) -> dict[Column, Column]:
    """For each column in watts or milliwatts that converts another, that other."""
    first = {column: cell for row in reversed(rows) for column, cell in row.items()}
    columns = sorted(first, key=lambda column: (column.position, column.part or 0))
    found: dict[Column, Column] = {}
    for column in columns:
        if column.says("greater") or is_in_decibels(first[column]) or first[column].value.tolerance_factor:
            continue
        sources = [
            other
            for other in columns
            if other is not column
            and other not in found
            and other.role is not Role.FIELD_STRENGTH
            and other.origin is column.origin
            and other.is_averaged == column.is_averaged
            and other.heading.chain == column.heading.chain
            and (column.role in (*CONDUCTED, Role.PRINTED_POWER) or column.role is other.role)
            and (is_in_decibels(first[other]) or _is_larger_unit(first[other], first[column], columns))
        ]
        if source := _by_arithmetic(column, sources, rows) or _by_heading(column, sources, columns):
            found[column] = source
    return found


def _is_larger_unit(source: Power, cell: Power, columns: list[Column]) -> bool:
    is_before = columns.index(source.column) < columns.index(cell.column)
    return is_before and source.text.split()[-1][-2:].lower() != cell.text.split()[-1][-2:].lower()


def converts(cell: Power, source: Power) -> bool:
    is_either = shows(cell, maximum_mw(source)) or shows(cell, source.value.power_mw)
    return is_either or (is_in_decibels(source) and shows(source, cell.value.power_mw))


def _by_arithmetic(column: Column, sources: list[Column], rows: Rows) -> Column | None:
    def share(source: Column) -> float:
        pairs = [(row[column], row[source]) for row in rows if column in row and source in row]
        return sum(converts(*pair) for pair in pairs) / max(len(pairs), 1)

    def merit(source: Column) -> tuple[float, int, int]:
        return share(source), -difference(column, source), -abs(source.position - column.position)

    best = max(sources, key=merit, default=None)
    if best is None or share(best) < 0.5:
        return None
    # A maximum in mW that only repeats the measured power has left out the tune-up of its twin in dBm.
    twins = [each for each in sources if column.says("tune_up") and not difference(column, each)]
    return twins[0] if twins and best not in twins else best


def _by_heading(column: Column, sources: list[Column], columns: list[Column]) -> Column | None:
    """No row agrees, but the headings differ in nothing but their units."""
    twins = [each for each in sources if each.role is column.role and not difference(column, each)]
    before = columns[columns.index(column) - 1]
    follows = before in sources and column.heading.terms & _TELL_POWERS_APART <= before.heading.terms
    is_plain = column.role is Role.POWER and before.role in CONDUCTED and not column.says("level")
    return (
        min(twins, key=lambda each: abs(each.position - column.position))
        if twins
        else before
        if follows and is_plain
        else None
    )


def tells_which(column: Column) -> bool:
    return column.says("power", *_TELL_POWERS_APART)


def difference(one: Column, other: Column) -> int:
    return len((one.heading.terms ^ other.heading.terms) & _TELL_POWERS_APART)
