"""How a sheet would be read, for a caller that can mend it, such as the form into which it was pasted."""

from collections.abc import Sequence
from itertools import islice
from typing import BinaryIO, NamedTuple

from msgspec.structs import replace

from rfexposure.intake.filing import Filing
from rfexposure.model.errors import InputError
from rfexposure.model.results import Notice
from rfexposure.reading.document import Grid
from rfexposure.reading.files import read_filings
from rfexposure.reading.layout.tables import KEPT_ROWS, Table, has_figure
from rfexposure.reading.options import SheetOptions, SheetReading
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.steps import laid_out, opened


class Preview(NamedTuple):
    reading: SheetReading | None
    total: int
    first: Sequence[Filing]


def has_headings(file: BinaryIO, options: SheetOptions) -> bool:
    """Headings that are not understood count too, since the order of the columns under them is unknown."""
    file.seek(0)
    document, parts, _ = laid_out(opened(file, options, ("csv", "xlsx"), Recogniser()))
    rows = (row for block in document.blocks if isinstance(block, Grid) for row in block.rows())
    with_figures = [has_figure(row) for row in islice(rows, KEPT_ROWS) if any(row.cells)]
    return any(isinstance(part, Table) for part in parts) or (any(with_figures) and not with_figures[0])


def preview(file: BinaryIO, options: SheetOptions, most: int) -> Preview:
    """The caller's units count only where neither the headings nor the table's arithmetic give the sheet's own."""
    try:
        found = _read(file, replace(options, units=()), most)
        if not (options.units and any(each.faults for each in found.first)):
            return found
    except InputError:
        if not options.units:
            raise
    found = _read(file, options, most)
    if found.reading:
        message = "A column that names no unit is read in the unit that was given for it. Check each one."
        found.reading.warnings.append(Notice("unit_assumed", message))
    return found


def _read(file: BinaryIO, options: SheetOptions, most: int) -> Preview:
    file.seek(0)
    filings, reading = read_filings(file, "csv", options)
    first = list(islice(filings, most))
    return Preview(reading, len(first) + sum(1 for _ in filings), first)
