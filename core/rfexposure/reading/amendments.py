"""A reviewer's word on what a cell says and on what a column holds. The file itself stays as it is."""

from collections.abc import Iterator, Sequence
from functools import partial

from rfexposure.intake.limits import MAX_TEXT_LENGTH
from rfexposure.model.errors import quoted
from rfexposure.model.results import Location
from rfexposure.reading.document import Document, Grid, Line, Row, cleaned, texts_in
from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.options import CellChange, ColumnChange, Emptied, UnplacedError


def with_cells(document: Document, changes: Sequence[CellChange]) -> Document:
    if not changes:
        return document
    found: dict[Location, set[str]] = {change.location: set() for change in changes}
    for text, place in texts_in(document.blocks):
        found.get(place, set()).add(text[:MAX_TEXT_LENGTH])
    for change in changes:
        texts = [text for text in found[change.location] if change.fits(change.location, text)]
        if len(texts) != 1:
            saying = "" if change.was is None else f" that says {quoted(change.was)}"
            detail = (
                f"No one cell{saying} is at {change.location}. Take its location and text from cells.json."
            )
            raise UnplacedError.at("/cells", detail)
        change.was = texts[0]
    new = {(change.location, change.was): cleaned(change.text) or Emptied() for change in changes}

    def amended(text: str, place: Location) -> str:
        return new.get((place, text[:MAX_TEXT_LENGTH]), text)

    def rows(grid: Grid) -> Iterator[Row]:
        for row in grid.rows():
            yield row._replace(cells=[amended(text, row.locate(at)) for at, text in enumerate(row.cells)])

    def line(old: Line) -> Line:
        pieces = [(amended(text, place), place) for text, place in old.pieces()]
        return old if pieces == old.pieces() else Line.of(pieces)

    blocks: list[Grid | Line] = [
        line(block) if isinstance(block, Line) else block._replace(rows=partial(rows, block))
        for block in document.blocks
    ]
    recognised = {place: each for place, each in document.pictures.cells.items() if place not in found}
    return document._replace(blocks=blocks, pictures=document.pictures._replace(cells=recognised))


def assign_roles(parts: Sequence[Part], changes: Sequence[ColumnChange]) -> None:
    """Before anything has asked a table for its roles."""
    tables = [(part, part.positions()) for part in parts if isinstance(part, Table) and changes]
    for change in changes:
        own = [(table, places[change.location]) for table, places in tables if change.location in places]
        if not own:
            detail = f"No one column has a cell at {change.location}. Take its location from cells.json."
            raise UnplacedError.at("/columns", detail)
        for table, position in own:
            heading = table.headings[position]
            table.headings = list(table.headings)  # a table that continues another shares its list
            table.headings[position] = heading._replace(
                role=change.role, units=(change.unit,) if change.unit else heading.units
            )
            change.heading = heading.text
