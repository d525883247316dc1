"""From a document's grids to headed tables, and lines for whatever is in none."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice, takewhile

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import Document, Grid, Line, Row
from rfexposure.reading.layout.heading_rows import (
    from_units,
    heading_among,
    headings_of,
    is_blank,
    merit,
    texts_of,
)
from rfexposure.reading.layout.tables import KEPT_ROWS, Part, Table, has_figure, trimmed
from rfexposure.reading.layout.transposed import transposed
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.positions import heads_measurements
from rfexposure.reading.lexicon.radios import radios_in
from rfexposure.reading.lexicon.roles import INPUTS, POWERS, PRINTED, Role
from rfexposure.reading.lexicon.units import is_figure, kind_of_unit, unit_in
from rfexposure.reading.lexicon.weights import likeliest

_MOST_PENDING_ROWS = 12
_MOST_LINES = 50_000


def grid_merit(grid: Grid) -> int:
    """Its best heading, or else how many rows give a figure in a cell beside a name."""
    rows = list(islice(grid.rows(), 104))
    heading = max((merit(row.cells) for row in rows if not has_figure(row)), default=0)
    return 1000 * heading + sum(has_figure(row) and len(texts_of(row)) > 1 for row in rows)


def parts_of(document: Document) -> list[Part]:
    scan = _Scan(_running_heads(document))
    for block in document.blocks:
        if isinstance(block, Line):
            scan.line(block)
        else:
            scan.grid(block)
    scan.flush()
    for order, part in enumerate(scan.parts):
        if isinstance(part, Table):
            part.order = order
    return scan.parts


def _shape(text: str) -> str:
    return re.sub(r"[0-9]+", "0", text)


def _running_heads(document: Document) -> set[str]:
    """What recurs at the same height of several pages."""
    places = {
        (_shape(line.text), round(place.box[1] / 4), place.page)
        for line in document.blocks
        if isinstance(line, Line) and (place := line.locate()).box and not 110 < place.box[1] < 500
    }
    return {shape for (shape, _), pages in Counter(each[:2] for each in places).items() if pages > 1}


class _Scan:
    def __init__(self, running_heads: set[str]) -> None:
        self.parts: list[Part] = []
        self.running_heads = running_heads
        self.table: Table | None = None  # the last one
        self.between: list[Line] = []  # the lines since then
        self.loose: list[Row] = []
        self.tables = 0

    def line(self, line: Line) -> None:
        is_running = _shape(line.text) in self.running_heads or re.search(
            r"(?i)\bpage \d|continued", line.text
        )
        if not is_running:
            self.flush()
            self.between = [*self.between[-3:], line]
        if len(self.parts) < _MOST_LINES:
            self.parts.append(line)

    def grid(self, grid: Grid) -> None:
        pending: list[Row] = []
        is_open = started = False
        if (
            self.loose
            and self.loose[-1].locate(0).page == next(iter(grid.rows()), self.loose[-1]).locate(0).page
        ):
            self.flush()
        for row in grid.rows():
            if is_blank(row.cells):
                continue
            if not has_figure(row):
                pending.append(row)
                if len(pending) > _MOST_PENDING_ROWS:
                    self._place(pending.pop(0), grid, is_open)
                continue
            if pending:
                is_open = self._start_table(pending, grid, is_open, row, started)
            elif not started:
                is_open = self._goes_on(row) or self._starts_like_the_last(row, grid)
            self._place(row, grid, is_open)
            pending, started = [], True
        self._start_table(pending, grid, is_open, None, started)
        if not (self.loose and self.loose[-1].locate(0).page):  # on a page, a block may go on overleaf
            self.flush()

    def _start_table(
        self, pending: list[Row], grid: Grid, is_open: bool, first: Row | None, started: bool
    ) -> bool:
        """Places rows without figures, and says whether the rows after them belong to a table."""
        if first and (by_units := from_units(pending, first)):
            for row in pending[:-1]:
                self._place(row, grid, is_open and not row.cells[0])
            self.flush()
            guess = (
                f"The headings at {by_units.location} are garbled, so the columns are told by their units."
            )
            self._add(Table([by_units], headings_of([by_units]), guess=guess), grid)
            return True
        found = heading_among(pending)
        above = (
            headings_of(pending[found.start : found.stop])
            if found
            else self.table.headings
            if self.table
            else []
        )
        if first and (found or is_open) and _is_headed_down_its_side(above, first):
            found, is_open = range(0), False
        # Whatever stands above 'Table 1 (continued)' is the page's own head.
        below = list(takewhile(lambda row: "continued" not in trimmed(row), reversed(pending)))
        is_headless = not found and all(len(texts_of(row)) < max(3, 0.6 * len(row.cells)) for row in below)
        if is_headless and first and not started:
            is_open = self._goes_on(first) or self._starts_like_the_last(first, grid) or is_open
        before, heading = (
            (pending[: found.start], pending[found.start : found.stop]) if found else (pending, [])
        )
        repeats = bool(self.table and [*map(trimmed, heading)] == [*map(trimmed, self.table.heading_rows)])
        for row in before:
            # The line above a new table is its title, and no row of the last.
            self._place(row, grid, is_open and (repeats or not found or row is not before[-1]))
        if found:
            self.flush()
            if not (repeats and (is_open or (not self.between and self._is_next_page(heading[0])))):
                self._add(Table(heading, headings_of(heading)), grid)
            for row in pending[found.stop :]:
                self._place(row, grid, True)
        return is_open or bool(found)

    def _add(self, table: Table, grid: Grid | None = None) -> None:
        self.tables += 1
        if self.tables > limits.MAX_TABLES:
            raise InputError.at("", f"The file has over {limits.MAX_TABLES:,} tables. Split it.")
        page = table.location.page
        lines = [
            each.text for each in self.between[-3:] if each.locate().page == page or not unit_in(each.text)
        ]
        above = [*reversed(lines), grid.name if grid else ""]
        table.title = next((text for text in above if len(text) < 90 and radios_in(text)), above[0])
        table.above = above[0]
        self.parts.append(table)
        self.table, self.between = table, []

    def _is_next_page(self, row: Row) -> bool:
        last = self.table and (self.table.kept or self.table.heading_rows)[-1].locate(0).page
        return bool(last and row.locate(0).page == last + 1)

    def _goes_on(self, row: Row) -> bool:
        """Figures with no heading, first on their page, go on with the table that ended the page before."""
        if (
            not (self.table and self._is_next_page(row))
            or self.table.is_block
            or len(self.between) > 3
            or self.loose
        ):
            return False
        if sum(map(is_figure, row.cells)) < min(3, len(self.table.headings) - 1) or _is_key(row):
            return False
        if {*map(likeliest, self.table.headings)}.isdisjoint(
            (*POWERS, Role.ROW_NUMBER, Role.MODE, Role.TRANSMITTER)
        ):
            return False
        for line in self.between[-1:]:  # a title that the page break has parted from its rows
            if len(line.text) < 60 and radios_in(line.text):
                self.table.kept.append(Row(0, [line.text], None, {0: line.locate()}))
        return True

    def _starts_like_the_last(self, row: Row, grid: Grid) -> bool:
        """Rows with no heading, laid out just as those of the table before, are more of that table."""
        last = self.table
        if not last or last.is_block or not last.kept or self.loose or len(self.between) > 1 or _is_key(row):
            return False
        pattern = [is_figure(cell) for cell in row.cells]
        is_alike = sum(pattern) > 2 and pattern == [is_figure(cell) for cell in last.kept[-1].cells]
        if (
            not is_alike
            or {*map(likeliest, last.headings)}.isdisjoint(POWERS)
            or likeliest(heading_of(row.cells[0])) in INPUTS
        ):
            return False
        self._add(Table(last.heading_rows, last.headings), grid)
        return True

    def _place(self, row: Row, grid: Grid, is_open: bool) -> None:
        if not (is_open and self.table) or (row.cells[0] and _is_key(row)):
            is_repeated_head = row.number == 1 and self.loose and row.cells == self.loose[0].cells
            self.loose += [] if is_repeated_head else [row]
            if len(self.loose) > KEPT_ROWS:
                self.flush()
            return
        self.flush()
        self.table.add(_aligned(row, self.table), grid)
        if len(texts_of(row)) == 1:  # a note or a title, which may state something
            self.line(_as_line(row))
        self.between = []

    def flush(self) -> None:
        rows, self.loose = self.loose, []
        if rows and (turned := transposed(rows)):
            heading, body, others = turned
            above = list(takewhile(others.__contains__, rows))
            for row in above:  # first, as one of them may be its title
                self.line(_as_line(row))
            rows = others[len(above) :]
            table = Table([heading], list(map(heading_of, heading.cells)), kept=body, is_block=True)
            self._add(table)
        for row in rows:
            self.line(_as_line(row))


def _is_headed_down_its_side(headings: list[Heading], first: Row) -> bool:
    """The names of a transposed block's modes can look like headings."""
    has_power = any(likeliest(each) in POWERS for each in headings) or heads_measurements(headings)
    return not has_power and not is_figure(first.cells[0]) and likeliest(heading_of(first.cells[0])) in INPUTS


def _is_key(row: Row) -> bool:
    """'Antenna gain (dBi), 2' under a table is no row of it, but 'High power, 2437, 20' is."""
    texts = texts_of(row)
    if is_figure(row.cells[0]) or len(texts) > 3 or not has_figure(row):
        return False
    heading, has_colon = heading_of(row.cells[0]), row.cells[0].endswith(":")
    if not (
        has_colon
        or heading.units
        or kind_of_unit(texts[-1].strip("()"))
        or (len(texts) == 2 and unit_in(texts[1]))
    ):
        return False
    role = likeliest(heading)
    return (
        role in INPUTS or (role in PRINTED and (has_colon or (bool(heading.units) and len(texts) == 2)))
    ) and not heading.says("sum", "mode")


def _as_line(row: Row) -> Line:
    pieces = {row.locate(place): cell for place, cell in enumerate(row.cells) if cell}
    return Line.of(
        (cell[:2000].replace("\n", "; " if ":" in cell else " "), place) for place, cell in pieces.items()
    )


def _aligned(row: Row, table: Table) -> Row:
    """On a later page, a table may have lost a column that is empty there."""
    if len(row.cells) == len(table.headings) or not row.locate(0).box:
        return row
    wanted = [_middle(table.heading_rows[-1].locate(place)) for place in range(len(table.headings))]
    cells, places = [""] * len(wanted), dict.fromkeys(range(len(wanted)), row.location)
    for place, cell in enumerate(row.cells):
        nearest = min(range(len(wanted)), key=lambda column: abs(wanted[column] - _middle(row.locate(place))))
        if places[nearest] != row.locate(place) and cell:
            cells[nearest], places[nearest] = f"{cells[nearest]} {cell}".strip(), row.locate(place)
    return row._replace(cells=cells, places=places)


def _middle(place: Location) -> float:
    box: Sequence[float] = place.box or (0, 0, 0, 0)
    return (box[0] + box[2]) / 2
