"""One page's characters and ruled cells as tables and lines, from the top."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import inf

import tablers

from rfexposure.model.results import Location
from rfexposure.reading.document import Grid, Line, Row
from rfexposure.reading.lexicon.units import is_figure
from rfexposure.reading.opening.geometry import Box, Glyph, Phrase, around, joined, lines_of
from rfexposure.reading.opening.unruled import Cells, tables_and_lines

Locate = Callable[[Box], Location]

_SAME_EDGE = 4.0  # points


def page_blocks(glyphs: list[Glyph], cells: list[Box], locate: Locate) -> list[Grid | Line]:
    found: list[tuple[float, Grid | Line]] = []
    for table in sorted(_ruled_tables(cells), key=lambda boxes: _area(around(boxes))):
        inside, outside = _sorted_into(table, glyphs)
        if rows := _rows({box: lines_of(members) for box, members in inside.items()}):
            found.append((around(table)[1], _grid(rows, locate)))
            glyphs = outside
    # A table drawn between two lines of text parts them.
    tops = sorted(top for top, _ in found)
    stretches: dict[int, list[list[Phrase]]] = {}
    for line in lines_of(glyphs):
        stretches.setdefault(bisect_left(tops, line[0].box[1]), []).append(line)
    for lines in stretches.values():
        for top, part in tables_and_lines(lines):
            found.append((top, _line(part, locate) if isinstance(part, tuple) else _grid(part, locate)))
    return [block for _, block in sorted(found, key=lambda each: each[0])]


def _line(phrases: Sequence[Phrase], locate: Locate) -> Line:
    return Line.of((phrase.text, locate(phrase.box)) for phrase in phrases)


def _grid(table: list[Cells], locate: Locate) -> Grid:
    rows = [
        Row(number, [cell.text for cell in cells], None, dict(enumerate(locate(cell.box) for cell in cells)))
        for number, cells in enumerate(table, start=1)
    ]
    return Grid(partial(iter, rows))


def _area(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def _ruled_tables(cells: list[Box]) -> Iterator[list[Box]]:
    if not cells:
        return
    left, top = around(cells)[:2]
    moved = [(a - left, b - top, c - left, d - top) for a, b, c, d in cells]
    for table in tablers.find_tables_from_cells(moved, extract_text=False):
        yield [(a + left, b + top, c + left, d + top) for a, b, c, d in (cell.bbox for cell in table.cells)]


def _sorted_into(table: list[Box], glyphs: list[Glyph]) -> tuple[dict[Box, list[Glyph]], list[Glyph]]:
    inside: dict[Box, list[Glyph]] = {box: [] for box in sorted(table, key=_area)}
    outside: list[Glyph] = []
    bounds, cell = around(table), None
    for glyph in glyphs:
        x, y = (glyph.box[0] + glyph.box[2]) / 2, (glyph.box[1] + glyph.box[3]) / 2
        if not (cell and _holds(cell, x, y)):
            cell = next((box for box in inside if _holds(box, x, y)), None) if _holds(bounds, x, y) else None
        (inside[cell] if cell else outside).append(glyph)
    return inside, outside


def _holds(box: Box, x: float, y: float) -> bool:
    return box[0] <= x < box[2] and box[1] <= y < box[3]


def _middles(edges: set[float]) -> list[float]:
    """Between edges. Borders that are drawn a little apart count as one."""
    middles, last = [], -inf
    for edge in sorted(edges):
        if edge - last > _SAME_EDGE and last > -inf:
            middles.append((last + edge) / 2)
        last = edge
    return middles


def _rows(cells: dict[Box, list[list[Phrase]]]) -> list[Cells]:
    """Empty if the lines are only a frame, or rule off rows but not columns."""
    xs = _middles({edge for box in cells for edge in (box[0], box[2])})
    ys = _middles({edge for box in cells for edge in (box[1], box[3])})
    if len(xs) < 2 or any(_holds_a_table(lines) for lines in cells.values()):
        return []
    rows: list[Cells] = []
    for y in ys:
        crossed = [box for box in cells if box[1] <= y < box[3]]
        boxes = [next((box for box in crossed if box[0] <= x < box[2]), (x, y, x, y)) for x in xs]
        for row in _unstacked(boxes, [list(map(joined, cells.get(box, ()))) for box in boxes]):
            if row not in rows[-1:] and any(cell.text for cell in row):
                rows.append(row)
    return _without_slivers(rows)


def _holds_a_table(lines: list[list[Phrase]]) -> bool:
    return len(lines) > 1 and any(
        len(figures := [word for word in words if is_figure(word.text)]) > 3 and len(figures) * 2 > len(words)
        and any("." in word.text for word in figures) and all("," not in word.text for word in figures)
        for words in lines
    )  # fmt: skip


def _unstacked(boxes: list[Box], cells: list[list[Phrase]]) -> list[Cells]:
    """A ruled row may hold several rows, each on a line of its own in every cell."""
    whole = [
        joined(lines, "\n") if lines else Phrase("", box) for box, lines in zip(boxes, cells, strict=True)
    ]
    top = max(box[1] for box, lines in zip(boxes, cells, strict=True) if lines) if any(cells) else 0.0
    stacks = {
        box: lines
        for box, lines in zip(boxes, cells, strict=True)
        if len(lines) > 1 and box[1] > top - _SAME_EDGE and all(_is_whole_figure(line.text) for line in lines)
    }
    count = max(map(len, stacks.values()), default=0)
    if sum(len(lines) == count for lines in stacks.values()) < 2:
        return [whole]
    return [
        [lines[place] if len(lines) == count else cell for cell, lines in zip(whole, cells, strict=True)]
        for place in range(count)
    ]


def _is_whole_figure(text: str) -> bool:
    return is_figure(text) and text[0] not in "(~±" and text[-1] not in "-~"


def _without_slivers(rows: list[Cells]) -> list[Cells]:
    """Where borders do not line up from row to row, a column arises that only repeats its neighbours."""
    columns = [list(column) for column in zip(*rows, strict=True)]
    place = 0
    while place < len(columns):
        beside = [columns[other] for other in (place - 1, place + 1) if 0 <= other < len(columns)]
        own = [
            cell
            for row, cell in enumerate(columns[place])
            if cell.text and all(cell != each[row] for each in beside)
        ]
        twins = any(
            all(cell == twin for cell, twin in zip(columns[place], each, strict=True) if is_figure(cell.text))
            for each in beside
        )
        if not own and twins:
            del columns[place]
        else:
            place += 1
    return [list(row) for row in zip(*columns, strict=True)] if len(columns) > 1 else []
