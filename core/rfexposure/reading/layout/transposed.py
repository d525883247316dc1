"""A block whose headings run down its side, with a column for each mode."""

import re

from rfexposure.reading.document import Row
from rfexposure.reading.layout.heading_rows import merit, texts_of
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.roles import POWERS, PRINTED
from rfexposure.reading.lexicon.units import UNIT, is_figure, plain_text
from rfexposure.reading.lexicon.weights import likeliest


def transposed(rows: list[Row]) -> tuple[Row, list[Row], list[Row]] | None:
    """Its heading and its rows, turned the usual way, and the rows that are no part of it."""
    roles = [likeliest(heading_of(_label(row, _figures(row)))) for row in rows]
    wanted = POWERS if not set(roles).isdisjoint(POWERS) else PRINTED
    columns = max(
        (_figures(row) for row, role in zip(rows, roles, strict=True) if role in wanted), key=len, default=[]
    )
    if len(columns) < 2 or not _side_by_side(rows, columns):
        return None
    block = [row for row in rows if _belongs(row, columns)]
    labels = [_label(row, columns) for row in block]
    if merit(labels) < 2:
        return None
    if not likeliest(heading_of(labels[0]), "text") and not _figures(block[0]):
        labels[0] = "Mode"
    first = block[0]
    heading = Row(first.number, labels, first.sheet, dict(enumerate(row.locate(0) for row in block)))
    body = []
    for column in columns:
        # A figure that is given once, in the first column, holds for all.
        sources = [
            (row, column if row.cell(column) or len(_figures(row)) != 1 else columns[0]) for row in block
        ]
        places = dict(enumerate(row.locate(place) for row, place in sources))
        body.append(Row(first.number, [row.cell(place) for row, place in sources], first.sheet, places))
    return heading, body, [row for row in rows if row not in block]


def _figures(row: Row) -> list[int]:
    """A merged cell counts once."""
    places = {
        row.locate(place): place for place, cell in reversed(list(enumerate(row.cells))) if is_figure(cell)
    }
    return sorted(place for place in places.values() if place)


def _side_by_side(rows: list[Row], columns: list[int]) -> bool:
    """With a name or a unit between them, figures belong to different keys, or are one figure in two units."""
    full = [row for row in rows if _figures(row) == columns]
    between = [place for place in range(columns[0], columns[-1]) if place not in columns]
    return len(full) > 1 and not any(
        row.cells[place] and not is_figure(row.cells[place]) for row in full for place in between
    )


def _belongs(row: Row, columns: list[int]) -> bool:
    return len(texts_of(row)) > 1 and bool(row.cell(columns[0])) and row.locate(0) != row.locate(columns[0])


def _label(row: Row, columns: list[int]) -> str:
    if not columns:
        return ""
    units = [
        cell for cell in row.cells[columns[-1] + 1 :] if re.fullmatch(rf"\(?{UNIT}\)?", plain_text(cell))
    ]
    return " ".join(dict.fromkeys(filter(None, [*row.cells[: columns[0]], *units[:1]])))
