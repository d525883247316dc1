"""The tables of a SAR report, each row with the words that say which radio and which position it is about."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.reading.document import Grid, Line, Row
from rfexposure.reading.lexicon.sar import PUSH_TO_TALK, Column, column_of, condition_in, radio_in
from rfexposure.reading.lexicon.units import NOTHING, is_figure, plain_text

_NUMBERED = re.compile(r"([0-9]{1,2}(?:\.[0-9]{1,2})*)\.?\s+(?!G)[A-Z<]")
_CAPTION = re.compile(r"(?:Table|TABLE) [-0-9.]+[:.]? +(?![a-z])")  # unlike 'Table 3 shows'
_A_TOPIC = re.compile(r"(?i)\bsar\b|^table|simultaneous|\blimits$|^system (?:perf|check|verif|valid)")
_RUNNING = re.compile(r"(?i)\bpage\b|report (no|num)|fcc id")
_LONGEST_TITLE_WORDS = 12
_MOST_CELLS_OF_A_BANNER = 3
_NAMING = (Column.NAME, Column.POSITION, Column.DISTANCE, Column.FREQUENCY)


class SarRow(NamedTuple):
    source: Row
    cells: list[str]  # in plain text; a blank name is that of the row above
    banners: tuple[str, ...]  # the rows across the table above it, the nearest first

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


@dataclass(eq=False)
class SarTable:
    headings: list[list[str]]  # each column's cells, from the top
    titles: tuple[str, ...]  # its caption, and then the headings of its sections from the nearest
    rows: list[SarRow] = field(default_factory=list)
    has_guessed_names: bool = False  # a name stands in the middle of its rows, with no lines to show which

    @cached_property
    def columns(self) -> list[Column]:
        """By their headings, and then by their neighbours."""
        columns = list(map(column_of, self.headings))
        headings = [self.heading(place).lower() for place in range(len(columns))]
        powers = [
            heading for heading, column in zip(headings, columns, strict=True) if column is Column.POWER
        ]
        lacks_tune_up = Column.TUNE_UP not in columns and sorted("meas" in each for each in powers) == [
            False,
            True,
        ]
        for place, (heading, column) in enumerate(zip(headings, columns, strict=True)):
            figures = [row.cell(place) for row in self.rows if is_figure(row.cell(place))]
            if not figures and "position" in heading:  # a corner may name the figures too
                columns[place] = Column.POSITION
            elif column is Column.POWER and lacks_tune_up and "meas" not in heading:
                columns[place] = Column.TUNE_UP
            elif column is Column.MEASURED and Column.REPORTED in columns[:place] and "meas" not in heading:
                columns[place] = Column.REPORTED if PUSH_TO_TALK.search(heading) else column
            elif column is Column.DUTY_CYCLE and column in columns[:place]:
                # Alone, a duty or crest factor may be the duty cycle itself. Beside that, it is the scaling for it.
                is_scaling = all(re.fullmatch(r"1([.,][0-9]+)?", each) for each in figures)
                columns[place] = Column.DUTY_SCALING if is_scaling else column
        return columns

    def places(self, *kinds: Column) -> list[int]:
        return [place for place, kind in enumerate(self.columns) if kind in kinds]

    def heading(self, place: int) -> str:
        return " ".join(self.headings[place])

    @property
    def location(self) -> Location:
        return self.rows[0].source.location


class _Titles:
    """A section's heading holds until the next of its rank. A caption holds until the next caption."""

    def __init__(self) -> None:
        self.sections: list[tuple[int, str]] = []
        self.caption: list[str] = []
        self.is_new = False  # since the last table

    def see(self, line: Line) -> None:
        text = plain_text(line.text).replace("\t", " ")
        is_prose = len(text.split()) > _LONGEST_TITLE_WORDS or text.endswith((".", ","))
        if _RUNNING.search(text) or (is_prose and not _CAPTION.match(text)):
            return
        if numbered := _NUMBERED.match(text):
            rank = numbered[1].count(".")
            self.sections = [*(each for each in self.sections if each[0] < rank), (rank, text)]
            self.caption, self.is_new = [], True
        elif _A_TOPIC.search(text) or condition_in(text) or radio_in(text):
            self.caption, self.is_new = [text, *self.caption[: 2 * self.is_new]], True

    def take(self) -> tuple[str, ...]:
        self.is_new = False
        return (*self.caption, *(text for _, text in reversed(self.sections)))


def tables_in(blocks: Sequence[Grid | Line]) -> list[SarTable]:
    tables, titles = list[SarTable](), _Titles()
    for block in blocks:
        if isinstance(block, Line):
            titles.see(block)
        else:
            before = None if titles.is_new or not tables else tables[-1]
            tables += (
                each for each in _tables_of(list(block.rows()), titles.take(), before) if each is not before
            )
    for table in tables:
        _fill_names(table)
    return [each for each in tables if each.rows]


def _own_cells(row: Row) -> list[str]:
    """A merged cell counts once."""
    return list({row.locate(at): plain_text(text) for at, text in enumerate(row.cells) if text}.values())


def _has_figures(row: Row) -> bool:
    cells = _own_cells(row)
    return len(cells) > 1 and any(is_figure(each) and re.search(r"[0-9][.,][0-9]", each) for each in cells)


def _tables_of(rows: list[Row], titles: tuple[str, ...], before: SarTable | None) -> Iterator[SarTable]:
    """One grid may hold several tables, and a table may go on in the next grid, with or without its heading."""
    table, heading, banners = before, list[Row](), before.rows[-1].banners if before and before.rows else ()
    for row in rows:
        cells = _own_cells(row)
        is_across = (
            len(cells) <= _MOST_CELLS_OF_A_BANNER
            and 2 * len(cells) < len(row.cells)
            and not _has_figures(row)
        )
        is_untested = not heading and table and any(each.lower() in NOTHING for each in cells)
        if is_across and (len(cells) == 1 or not heading) and not (heading and len(cells) > 1):
            if len(cells) == 1 or not any(map(is_figure, cells)):
                banners = (" ".join(cells), *banners)
        elif _has_figures(row) or is_untested:
            if heading:
                headings = _stacked(heading)
                table = table if table and table.headings == headings else SarTable(headings, titles)
                heading = []
            elif table is None or len(table.headings) != len(row.cells):
                table = SarTable([[] for _ in row.cells], titles)
            yield from [table] if not table.rows else ()
            table.rows.append(SarRow(row, [plain_text(each) for each in row.cells], banners))
        else:
            heading.append(row)


def _stacked(heading: list[Row]) -> list[list[str]]:
    width = max(len(row.cells) for row in heading)
    return [
        list(dict.fromkeys(plain_text(row.cell(at)) for row in heading if row.cell(at)))
        for at in range(width)
    ]


def _fill_names(table: SarTable) -> None:
    for place in table.places(*_NAMING):
        rows = [row for row in table.rows if place < len(row.cells)]
        named = [at for at, row in enumerate(rows) if row.cells[place]]
        if not named or len(named) == len(rows):
            continue
        starts = named
        if named[0]:  # each name is centred on its rows
            table.has_guessed_names, starts = True, [0]
            for at, following in pairwise(named):
                starts.append(min(max(2 * at - starts[-1] + 1, at + 1), following))
        for at, start, end in zip(named, starts, [*starts[1:], len(rows)], strict=True):
            for row in rows[start:end]:
                row.cells[place] = rows[at].cells[place]
