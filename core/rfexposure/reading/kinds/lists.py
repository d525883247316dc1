"""Any other table, such as a list of antennas or of measured powers. Each figure in it is a fact."""

from collections.abc import Iterator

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


def facts_in(table: Table) -> Iterator[Fact]:
    is_look_up = len(table.sample) > 3 and not table.may_have(Role.GAIN)  # of results at many distances
    for row in table.kept:
        names = " ".join(dict.fromkeys(cell[:200] for cell in row.cells if not is_figure(cell)))
        seen = set()
        for place, heading in enumerate(table.headings):
            cell, location = plain_text(row.cell(place)[:200]), row.locate(place)
            role, *rivals = table.roles[place]
            if location in seen or not cell or len(set(row.cells)) == 1:
                continue
            seen.add(location)
            subject = next((each for each in (names, heading.text, table.title) if radios_in(each)), names)
            if is_figure(cell) and role not in NAMES:
                text = cell if unit_in(cell) else f"{cell} {heading.unit}".strip()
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
