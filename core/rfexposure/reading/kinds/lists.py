"""Any other table, such as a list of antennas or of measured powers. Each figure in it is a fact."""

import re
from collections.abc import Iterator

from rfexposure.reading.document import Row
from rfexposure.reading.facts import Certainty, Fact
from rfexposure.reading.kinds.contents import Contents
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.radios import radios_in
from rfexposure.reading.lexicon.roles import NAMES, Role
from rfexposure.reading.lexicon.tokens import quantities_in
from rfexposure.reading.lexicon.units import is_figure, plain_text, unit_in
from rfexposure.reading.lexicon.weights import candidates


def recognise(table: Table) -> bool:
    return True


def read(table: Table) -> Contents:
    return Contents(lists=[table])


def _tolerance(table: Table, row: Row) -> tuple[int, str] | None:
    """The place and the figure of a tolerance in dB, which belongs to the row's target power."""
    for place in table.may_have(Role.TOLERANCE):
        found = re.fullmatch(r"±? ?([0-9.]+)(?: ?dB)?", plain_text(row.cell(place)[:20]))
        if found and table.headings[place].unit.startswith("dB"):
            return place, found[1]
    return None


def facts_in(table: Table) -> Iterator[Fact]:
    is_look_up = len(table.sample) > 3 and not table.may_have(Role.GAIN)  # of results at many distances
    for row in table.kept:
        names = " ".join(dict.fromkeys(cell[:200] for cell in row.cells if not is_figure(cell)))
        spread = _tolerance(table, row) if table.may_have(Role.NOMINAL_POWER) else None
        seen = {row.locate(spread[0])} if spread else set()
        for place, heading in enumerate(table.headings):
            cell, location = plain_text(row.cell(place)[:200]), row.locate(place)
            role, *rivals = table.roles[place]
            if location in seen or not cell or len(set(row.cells)) == 1:
                continue
            seen.add(location)
            subject = next((each for each in (names, heading.text, table.title) if radios_in(each)), names)
            if is_figure(cell) and role not in NAMES:
                text = cell if unit_in(cell) else f"{cell} {heading.unit}".strip()
                if spread and role is Role.NOMINAL_POWER and "±" not in text:
                    text = f"{text} ± {spread[1]} dB"
                is_weak = (role is Role.DISTANCE and is_look_up) or (
                    role is Role.FREQUENCY and not radios_in(subject)
                )
                certainty = Certainty.GUESSED if rivals or is_weak else Certainty.PLAIN
                if role or unit_in(text):
                    yield Fact(role, text, heading, location, table.order, subject, tuple(rivals), certainty)
                continue
            label = heading_of(f"{heading.text} {cell}")._replace(units=())
            for quantity in quantities_in(cell):  # as in 'Dipole, 2 dBi'
                if quantity.unit and quantity.kind != "frequency":
                    role, *rivals = candidates(label, quantity.kind)
                    yield Fact(role, quantity.text(), label, location, table.order, subject, tuple(rivals))
