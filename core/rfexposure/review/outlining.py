"""From a file to its outline."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import BinaryIO, get_args

from rfexposure.intake.filing import Filing
from rfexposure.intake.limits import MAX_TEXT_LENGTH
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import Document, Format, Grid, Line, printable
from rfexposure.reading.files import kind_of
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.layout_files import COLUMN_UNITS, can_be_taught
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.opening.pictures import page_sizes
from rfexposure.reading.options import SheetOptions, TaughtColumn, layout_id
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.steps import filings_in, laid_out, opened
from rfexposure.reading.taught import as_taught, lessons_for
from rfexposure.review.changes import Changes
from rfexposure.review.outline import (
    Outline,
    OutlineBlock,
    OutlineCell,
    OutlineColumn,
    OutlineLayout,
    OutlineRow,
    PageSize,
)
from rfexposure.review.rereading import amendments_of, options_with

_FIRST_ROWS, _ROWS_AROUND = 150, 3
_MOST_CELLS = 60_000


def outline_of(file: BinaryIO, options: SheetOptions, changes: Changes, filing: Filing) -> Outline:
    """As much of the outline as can be read: an unclear scan has only pages, and a damaged file nothing."""
    outline = Outline()
    file.seek(0)
    if kind_of(filing.file, file.read(1 << 16)) in ("json", "jsonl"):
        return outline
    with suppress(InputError):
        outline.pages = [PageSize(*size) for size in page_sizes(file)]
        document, column_at = (
            opened(file, options, get_args(Format), Recogniser(filing.recognised, only_stored=True)),
            dict[Location, int](),
        )
        with suppress(InputError):
            column_at = _add_columns(outline, document, options, changes)
        _add_blocks(outline, document, column_at, _rows_of(filing))
    return outline


def _add_columns(
    outline: Outline, document: Document, options: SheetOptions, changes: Changes
) -> dict[Location, int]:
    """Returns each cell's column."""
    laid = laid_out(document, amendments_of(changes))
    read: dict[Location, Column] | None = None
    with suppress(InputError):
        sources = filings_in(laid, options_with(options, changes)).sources
        read = {}
        for source in sources:
            by_position = {column.position: column for column in reversed(source.modes.layout.columns)}
            read |= {place: by_position[at] for place, at in source.table.positions().items()}
    column_at, layouts = dict[Location, int](), dict[str, OutlineLayout]()
    parts = as_taught(laid.parts, lessons_for(laid.parts, options.layouts))
    for table in (part for part in parts if isinstance(part, Table) and part.kept):
        places: dict[int, list[Location]] = {}
        for place, position in table.positions().items():
            places.setdefault(position, []).append(place)
        taught = []
        for position, own in sorted(places.items()):
            heading = table.headings[position]
            if read is None:  # the document is refused, so take the likeliest role
                role, unit = next(iter(table.roles[position]), None), heading.unit
            else:
                column = next((read[place] for place in reversed(own) if place in read), None)
                role, unit = (column.role, column.unit) if column else (None, "")
                taught += _taught(position, heading, column)
            column_at |= dict.fromkeys(own, len(outline.columns))
            outline.columns.append(OutlineColumn(heading.text, own[0], role, unit if role else ""))
        headings = [printable(each.text, MAX_TEXT_LENGTH) for each in table.headings]
        if taught and can_be_taught(headings):
            is_corrected = any(each.location in table.positions() for each in changes.columns)
            layout = OutlineLayout(layout_id(headings), headings, taught, table.location, is_corrected)
            if is_corrected or layout.id not in layouts:
                layouts[layout.id] = layout
    outline.layouts = list(layouts.values())
    return column_at


def _taught(position: int, heading: Heading, column: Column | None) -> list[TaughtColumn]:
    """Only what does not rest on this document's figures: an unused column may be empty, and MHz go by their size."""
    if heading.role:
        is_as_headed = heading.units == heading_of(heading.text).units
        return [TaughtColumn(position, heading.role, "" if is_as_headed else heading.unit)]
    if column is None or column.role is None or column.part is not None or column.origin:
        return []
    is_open = not heading.units and column.role is not Role.FREQUENCY and column.unit in COLUMN_UNITS
    return [TaughtColumn(position, str(column.role), column.unit if is_open else "", is_confirmed=True)]


def _rows_of(filing: Filing) -> set[int]:
    """The numbers of the rows that hold the filing's figures or its faults, with their neighbours."""
    cells = [
        figure.location.cell or "" for figure in (filing.account.reading.figures if filing.account else ())
    ]
    places = [*cells, *(fault.pointer for fault in filing.faults)]
    numbers = {filing.line, *(int(found[0]) for each in places if (found := re.search("[0-9]{1,9}$", each)))}
    return {near for number in numbers for near in range(number - _ROWS_AROUND, number + _ROWS_AROUND + 1)}


def _add_blocks(outline: Outline, document: Document, column_at: dict[Location, int], own: set[int]) -> None:
    left = _MOST_CELLS

    def row(number: int, pieces: Iterable[tuple[str, Location]]) -> OutlineRow:
        nonlocal left
        cells = [OutlineCell(text[:MAX_TEXT_LENGTH], place, column_at.get(place)) for text, place in pieces]
        for cell in cells:
            if recognised := document.pictures.cells.get(cell.location):
                cell.confidence, cell.rivals = recognised.confidence, list(recognised.rivals)
        left -= len(cells)
        return OutlineRow(number, cells)

    def rows(grid: Grid) -> Iterable[OutlineRow]:
        for each in grid.rows():
            is_near = each.number <= _FIRST_ROWS and left > _MOST_CELLS // 2
            if left > 0 and (is_near or each.number in own or document.pages):
                yield row(each.number, ((text, each.locate(at)) for at, text in enumerate(each.cells)))
            else:
                outline.is_partial = True

    for block in document.blocks:
        if left <= 0:
            outline.is_partial = True
        elif isinstance(block, Line):
            outline.blocks.append(OutlineBlock(False, "", [row(1, block.pieces())]))
        else:
            outline.blocks.append(OutlineBlock(True, block.name, list(rows(block))))
