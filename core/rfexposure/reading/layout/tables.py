"""From a document's grids to headed tables, and lines for whatever is in none."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, takewhile
from typing import NamedTuple

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import Document, Grid, Line, Row
from rfexposure.reading.layout.heading_rows import heading_among, headings_of, is_blank, merit, texts_of
from rfexposure.reading.layout.transposed import transposed
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.positions import heads_measurements
from rfexposure.reading.lexicon.radios import radios_in
from rfexposure.reading.lexicon.roles import INPUTS, POWERS, PRINTED, Role, candidates, likeliest
from rfexposure.reading.lexicon.units import NOTHING, is_figure, kind_of_unit, unit_in

SAMPLE_ROWS = 60
_KEPT_ROWS = 1000  # of one table; a longer one is read from its file again, so that memory stays flat
_MOST_PENDING_ROWS = 12
_MOST_LINES = 50_000
_NAMING_TERMS = ("mode", "transmitter", "label", "device", "model", "reference")


class PositionSum(NamedTuple):
    """Figures that a table shows to send together, with their sum if that is printed."""

    position: str
    terms: list[Location]
    printed: list[tuple[str, Location]]  # the sum, and then its limit
    names_its_terms: bool = False  # else it may add only the highest of one radio's columns


@dataclass(eq=False)
class Table:
    heading_rows: list[Row]
    headings: list[Heading]
    title: str = ""  # the line above it, or its worksheet's name
    kept: list[Row] = field(default_factory=list)
    above: str = ""  # the line right above it, even where another is its title
    has_measurements: bool = False
    sums_by_position: list[PositionSum] = field(default_factory=list)  # of a table of SAR by radio
    rest: tuple[Grid, int, int] | None = None  # the first and the last row that are not kept
    is_block: bool = False  # made from keys and values, or from sentences
    order: int = 0  # among the document's tables and lines
    origins: Mapping[int, "Table"] = field(default_factory=dict)  # of columns that were joined on from others

    def rows(self) -> Iterator[Row]:
        yield from self.kept
        if self.rest:
            grid, first, last = self.rest
            repeated = [_trimmed(row) for row in self.heading_rows]
            for row in grid.rows():
                if row.number > last:
                    break
                if row.number >= first and not is_blank(row.cells) and _trimmed(row) not in repeated:
                    yield row

    def add(self, row: Row, grid: Grid) -> None:
        if len(self.kept) < _KEPT_ROWS or row.locate(0).page:
            self.kept.append(row)
        else:
            self.rest = (grid, self.rest[1] if self.rest else row.number, row.number)

    @cached_property
    def sample(self) -> list[Row]:
        rows = (row for row in self.kept if self.is_block or (has_figure(row) and len(texts_of(row)) > 1))
        return list(islice(rows, SAMPLE_ROWS)) or self.kept[:SAMPLE_ROWS]

    def cells(self, position: int) -> list[str]:
        """The sample's cells in one column, as far as they say anything."""
        found = (row.cells[position] for row in self.sample if position < len(row.cells))
        return [cell for cell in found if cell and cell.lower() not in NOTHING]

    @cached_property
    def roles(self) -> list[tuple[Role, ...]]:
        """Each column's candidates. Only for a table that has all its rows."""
        found = [self._candidates(position, heading) for position, heading in enumerate(self.headings)]
        likeliest_roles = {roles[0] for roles in found if roles}
        # Pmax is EN 62479's threshold, unless it is the only power in a table of modes.
        if likeliest_roles.isdisjoint(POWERS) and likeliest_roles & {
            Role.FREQUENCY,
            Role.GAIN,
            Role.DISTANCE,
        }:
            is_pmax = [each.says("pmax") and not (each.says("limit") or each.role) for each in self.headings]
            return [(Role.POWER,) if pmax else roles for pmax, roles in zip(is_pmax, found, strict=True)]
        return found

    def _candidates(self, position: int, heading: Heading) -> tuple[Role, ...]:
        cells = self.cells(position)
        is_name = likeliest(heading) in (Role.MODE, Role.TRANSMITTER, Role.LABEL)
        if heading.role or heading.units or not cells or is_name:
            return candidates(heading)
        figures = [cell for cell in cells if is_figure(cell)]
        kinds = Counter(kind_of_unit(unit_in(cell)) for cell in figures or cells)
        kind = kinds.most_common(1)[0][0] or ("" if figures else "text")
        if not (figures or heading.says("frequency", "gain", "power", "eirp", "erp", "distance")):
            kind = "text"
        if not heading.text:
            return candidates(heading, kind) if kind == "frequency" else ()
        return candidates(heading, kind) or (
            candidates(heading) if heading.says(*_NAMING_TERMS, "power") else ()
        )

    def with_figures(self) -> list[int]:
        return [place for place in range(len(self.headings)) if any(map(is_figure, self.cells(place)))]

    def may_have(self, *roles: Role) -> list[int]:
        return [place for place, own in enumerate(self.roles) if own[:1] and own[0] in roles]

    @property
    def location(self) -> Location:
        return (self.heading_rows or self.kept)[0].location

    def positions(self) -> dict[Location, int]:
        """Of each cell that lies in one column only, the heading's lowest cells first."""
        found: dict[Location, set[int]] = {}
        for row in (*reversed(self.heading_rows), *self.kept):
            for position in range(min(len(row.cells), len(self.headings))):
                found.setdefault(row.locate(position), set()).add(position)
        return {place: min(own) for place, own in found.items() if len(own) == 1}


Part = Table | Line


def has_figure(row: Row) -> bool:
    return any(map(is_figure, row.cells))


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


def _trimmed(row: Row) -> str:
    return "\t".join(row.cells).rstrip("\t")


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
        below = list(takewhile(lambda row: "continued" not in _trimmed(row), reversed(pending)))
        is_headless = not found and all(len(texts_of(row)) < max(3, 0.6 * len(row.cells)) for row in below)
        if is_headless and first and not started:
            is_open = self._goes_on(first) or self._starts_like_the_last(first, grid) or is_open
        before, heading = (
            (pending[: found.start], pending[found.start : found.stop]) if found else (pending, [])
        )
        repeats = bool(self.table and [*map(_trimmed, heading)] == [*map(_trimmed, self.table.heading_rows)])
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
            if len(self.loose) > _KEPT_ROWS:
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
