"""How a sheet would be read, for a caller that can mend it, such as the form into which it was pasted."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import BinaryIO, NamedTuple

from rfexposure.intake.filing import Filing
from rfexposure.model.errors import InputError, quoted
from rfexposure.model.results import Notice
from rfexposure.reading.document import Grid
from rfexposure.reading.files import read_filings
from rfexposure.reading.layout.tables import KEPT_ROWS, Table, has_figure
from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.lexicon.roles import CONDUCTED, Role
from rfexposure.reading.lexicon.units import plain_text
from rfexposure.reading.options import SheetOptions, SheetReading
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.steps import LaidOut, filings_in, laid_out, opened

_BARE = re.compile(r"([-+]?[0-9]+(?:[.,][0-9]+)?)(?: ?[-~±] ?[0-9.,]+)?")
_FIELD_OF = dict.fromkeys((*CONDUCTED, Role.EIRP, Role.ERP), "power") | {
    Role.FREQUENCY: "frequency",
    Role.TOLERANCE: "tolerance",
    Role.GAIN: "gain",
    Role.LOSS: "loss",
    Role.DISTANCE: "distance",
}


class Preview(NamedTuple):
    reading: SheetReading | None
    total: int
    first: Sequence[Filing]


def has_headings(file: BinaryIO, options: SheetOptions) -> bool:
    """Headings that are not understood count too, since the order of the columns under them is unknown."""
    document, parts, _ = _laid_out(file, options)
    rows = (row for block in document.blocks if isinstance(block, Grid) for row in block.rows())
    with_figures = [has_figure(row) for row in islice(rows, KEPT_ROWS) if any(row.cells)]
    return any(isinstance(part, Table) for part in parts) or (any(with_figures) and not with_figures[0])


def preview(file: BinaryIO, options: SheetOptions, units: Mapping[str, str], most: int) -> Preview:
    """`units` are by field. They count only where neither the headings nor the arithmetic give the sheet's own."""
    try:
        file.seek(0)
        found = _previewed(*read_filings(file, "csv", options), most)
        if not (units and any(each.faults for each in found.first)):
            return found
    except InputError:
        if not units:
            raise
    laid, messages = _laid_out(file, options), []
    parts = list(laid.parts)
    for place, table in enumerate(parts):
        if isinstance(table, Table):
            headings = [_with_unit(table, position, units) for position in range(len(table.headings))]
            parts[place] = replace(table, headings=headings)
            messages += [
                f"{quoted(new.text)} names no unit, so its bare numbers are taken in {new.unit}."
                for new, old in zip(headings, table.headings, strict=True)
                if new is not old
            ]
    filings = filings_in(laid._replace(parts=parts), options)
    filings.reading.warnings += [Notice("unit_assumed", message) for message in dict.fromkeys(messages)]
    return _previewed(iter(filings), filings.reading, most)


def _laid_out(file: BinaryIO, options: SheetOptions) -> LaidOut:
    file.seek(0)
    return laid_out(opened(file, options, ("csv", "xlsx"), Recogniser()))


def _previewed(filings: Iterator[Filing], reading: SheetReading | None, most: int) -> Preview:
    first = list(islice(filings, most))
    return Preview(reading, len(first) + sum(1 for _ in filings), first)


def _with_unit(table: Table, position: int, units: Mapping[str, str]) -> Heading:
    heading, role = table.headings[position], table.roles[position][0]
    if heading.units or not (own := _bare_numbers(table, position)):
        return heading
    if role is Role.POWER_OR_TOLERANCE:
        powers = [each for place in table.may_have(Role.POWER) for each in _bare_numbers(table, place)]
        if powers and min(powers) > max(own) and min(own) >= 0:  # a maximum would not be under the power
            role = Role.TOLERANCE
            heading = heading._replace(role=role) if "tolerance" in units else heading
    unit = units.get(_FIELD_OF.get(role, "")) if role else None
    return heading._replace(units=(unit,)) if unit else heading


def _bare_numbers(table: Table, position: int) -> list[float]:
    found = (_BARE.fullmatch(plain_text(cell[:40])) for cell in table.cells(position))
    return [float(each[1].replace(",", ".")) for each in found if each]
