"""A rule's table of limits or thresholds, which reports quote. It is known by its values."""

import re

from rfexposure.reading.kinds.contents import Contents
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.roles import POWERS, Role
from rfexposure.reading.lexicon.rule_values import are_a_rules
from rfexposure.reading.lexicon.units import is_figure
from rfexposure.reading.lexicon.weights import likeliest

_RANGE_OR_FORMULA = re.compile(
    r"[0-9] ?(?:[kMG]?Hz)? ?(?:[-–~]+|to) ?[0-9]|[0-9/*] ?[fƒ]\b|\b[fƒ] ?/|R ?(?:²|\^2)"
)
_MANY_WHOLE_NUMBERS = 15


def recognise(table: Table) -> bool:
    roles = set(map(likeliest, table.headings))
    cells = [cell for row in table.sample for cell in dict.fromkeys(row.cells)]
    is_large = len({cell for cell in cells if cell.isdecimal()}) >= _MANY_WHOLE_NUMBERS
    is_of_no_device = (
        Role.PRINTED_LIMIT in roles
        and roles.isdisjoint((Role.FREQUENCY, Role.MODE, Role.TRANSMITTER))
        and len(table.sample) > 2
        and all(cell.isdecimal() for cell in cells if is_figure(cell))
    )
    if (
        (is_large or is_of_no_device)
        and are_a_rules(cells)
        and not any("dB" in each.unit or each.role for each in table.headings)
    ):
        return Role.GAIN not in roles  # whatever has become of its other headings
    if not roles.isdisjoint((*POWERS, Role.GAIN, Role.MODE, Role.TRANSMITTER)) or any(
        each.role or each.says("measured", "scaled", "position", "result") for each in table.headings
    ):
        return False
    has_only_limits = Role.PRINTED_LIMIT in roles and len(table.sample) > 2
    is_titled = heading_of(table.above).says("limit")
    return (has_only_limits or is_titled or any(map(_RANGE_OR_FORMULA.search, cells))) and are_a_rules(cells)


def read(table: Table) -> Contents:
    """It says nothing about the device."""
    return Contents()
