"""A table with its headings, and the roles that its columns may have."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.reading.document import Grid, Line, Row
from rfexposure.reading.layout.heading_rows import is_blank, texts_of
from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.lexicon.roles import INPUTS, POWERS, Role
from rfexposure.reading.lexicon.tokens import numbers_in
from rfexposure.reading.lexicon.units import NOTHING, is_figure, kind_of_unit, plain_text, unit_in
from rfexposure.reading.lexicon.weights import candidates, likeliest
from rfexposure.rules.us_kdb447498_v06 import INDEX_LIMIT

SAMPLE_ROWS = 60
KEPT_ROWS = 1000  # of one table; a longer one is read from its file again, so that memory stays flat
LARGEST_TOLERANCE_DB = 6


class PositionSum(NamedTuple):
    """Figures that a table shows to send together, with their sum if that is printed."""

    position: str
    terms: list[Location]
    printed: list[tuple[str, Location]]  # the sum, and then its limit
    names_its_terms: bool = False  # else it may add only the highest of one radio's columns
    is_of_ratios: bool = False  # as a total exposure ratio is, and not of W/kg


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
    guess: str = ""  # what was guessed in making it
    order: float = 0  # among the document's tables and lines
    origins: Mapping[int, "Table"] = field(default_factory=dict)  # of columns that were joined on from others

    def rows(self) -> Iterator[Row]:
        yield from self.kept
        if self.rest:
            grid, first, last = self.rest
            repeated = [trimmed(row) for row in self.heading_rows]
            for row in grid.rows():
                if row.number > last:
                    break
                if row.number >= first and not is_blank(row.cells) and trimmed(row) not in repeated:
                    yield row

    def add(self, row: Row, grid: Grid) -> None:
        if len(self.kept) < KEPT_ROWS or row.locate(0).page:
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
    def roles(self) -> list[tuple[Role | None, ...]]:
        """Each column's candidates, the likeliest first. Only for a table that has all its rows."""
        shown = [self._shown(position) for position in range(len(self.headings))]
        found = [self._candidates(position, own) for position, own in enumerate(shown)]
        firsts, lacking = {roles[0] for roles in found}, set()
        if firsts.isdisjoint(POWERS) and not firsts.isdisjoint((Role.FREQUENCY, Role.GAIN, Role.DISTANCE)):
            lacking.add("no_power")
        if Role.GAIN not in firsts:
            lacking.add("no_gain")
        return [self._candidates(position, own | lacking) for position, own in enumerate(shown)]

    def shows(self, position: int, sign: str) -> bool:
        return sign in self._shown(position)

    def _shown(self, position: int) -> frozenset[str]:
        """What a column's cells show of it, as `weights` names that."""
        cells = [plain_text(cell) for cell in self.cells(position) if is_figure(cell)]
        numbers = {number for cell in cells for number in numbers_in(cell)}
        holds = {
            "signed": all(cell.startswith("±") for cell in cells),
            "small": all(number <= LARGEST_TOLERANCE_DB for number in numbers),
            "kdb_limit": numbers <= set(INDEX_LIMIT.values()),
        }
        return frozenset(name for name, does in holds.items() if does and numbers)

    def _candidates(self, position: int, shown: frozenset[str]) -> tuple[Role | None, ...]:
        heading, cells = self.headings[position], self.cells(position)
        if (
            heading.role
            or heading.units
            or not cells
            or likeliest(heading) in (Role.MODE, Role.TRANSMITTER, Role.LABEL)
        ):
            return candidates(heading, "", shown)
        figures = [cell for cell in cells if is_figure(cell)]
        kind = Counter(kind_of_unit(unit_in(cell)) for cell in figures or cells).most_common(1)[0][0]
        is_an_input = likeliest(heading) in INPUTS
        if not figures and not (kind and is_an_input):
            kind = "" if likeliest(heading) in POWERS and not heading.says("verdict") else "text"
        if not heading.text and kind != "frequency":
            return (None,)
        return candidates(heading, kind, shown)

    def with_figures(self) -> list[int]:
        return [place for place in range(len(self.headings)) if any(map(is_figure, self.cells(place)))]

    def may_have(self, *roles: Role | None) -> list[int]:
        return [place for place, own in enumerate(self.roles) if own[0] in roles]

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


def with_units_of_rows(table: Table) -> Table:
    """A column headed 'Unit' gives the unit of the bare figures in its row."""
    place = next((at for at, each in enumerate(table.headings) if each.words in ("unit", "units")), None)
    if place is None or table.rest:
        return table

    def completed(row: Row) -> Row:
        unit = plain_text(row.cell(place)[:20]).strip("()[]")
        cells = [
            f"{cell} {unit}"
            if kind_of_unit(unit) and is_figure(cell) and not (heading.units or unit_in(cell))
            else cell
            for cell, heading in zip(row.cells, table.headings, strict=False)
        ]
        return row._replace(cells=[*cells, *row.cells[len(cells) :]])

    return replace(table, kept=list(map(completed, table.kept)))


def has_figure(row: Row) -> bool:
    return any(map(is_figure, row.cells))


def text_of(part: Part) -> str:
    """A line, or a table's headings and first rows."""
    if isinstance(part, Line):
        return part.text
    cells = (cell[:200] for row in part.kept[:SAMPLE_ROWS] for cell in texts_of(row) if not is_figure(cell))
    return "\t".join([*(each.text for each in part.headings), *cells])


def trimmed(row: Row) -> str:
    return "\t".join(row.cells).rstrip("\t")
