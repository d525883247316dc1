"""What a table's measured figures are in, where their own heading does not say."""

import re

from rfexposure.model.errors import InputError
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.positions import MEASURED_KINDS
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.lexicon.sar import mass_in
from rfexposure.reading.lexicon.units import kind_of_unit

NOT_SCALED = "This SAR may not be scaled to tune-up. Scale it and head it 'Reported SAR'."


def measured_unit(text: str) -> str:
    """The unit of a measurement that a title or a cell names."""
    unit = heading_of(text).unit if text else ""
    return unit if kind_of_unit(unit) in (*MEASURED_KINDS, "level") else ""


def unit_of_table(table: Table) -> str:
    """For figures that have none of their own: the title's, or else that of the limits."""
    limits = {each.unit for each in table.headings if each.says("limit") and measured_unit(each.text)}
    by_title = measured_unit(table.above) or measured_unit(table.title)
    return by_title or (limits.pop() if len(limits) == 1 else "W/kg" * heading_of(table.above).says("sar"))


def is_between_antennas(heading: Heading) -> bool:
    """Beside SAR, an antenna's separation is from another antenna, and not from the phantom."""
    return bool(re.search(r"\bant(enna)?s?\b", heading.words)) and not heading.says("test", "person")


def sar_role(table: Table, heading: Heading) -> Role:
    limits = [
        cell
        for place in range(len(table.headings))
        if table.headings[place].says("limit")
        for cell in table.cells(place)
    ]
    for each in (heading, heading_of(table.above), heading_of(table.title)):
        if each.says("1g") != each.says("10g"):
            return Role.SAR_1G if each.says("1g") else Role.SAR_10G
    is_said_in_rows = all(any(map(mass_in, row.cells)) for row in table.sample)  # where it is read again
    if is_said_in_rows or any(cell.startswith("1.6") for cell in limits):
        return Role.SAR_1G
    raise InputError.at(
        str(table.location),
        "This table of measured SAR does not say over which mass. Head it 'SAR 1 g' or 'SAR 10 g'.",
    )
