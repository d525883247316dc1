"""Which of a SAR report's tables are results, which are sums, and which its summary."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import inf

from rfexposure.model.results import Unchecked
from rfexposure.reading.document import printable
from rfexposure.reading.lexicon.rule_values import are_a_rules
from rfexposure.reading.lexicon.sar import Column, named_side, squeezed
from rfexposure.reading.lexicon.tokens import numbers_in
from rfexposure.reading.lexicon.units import is_figure
from rfexposure.reading.sar.figures import Figure, figure_at, sar_at
from rfexposure.reading.sar.results import Result, results_in
from rfexposure.reading.sar.sums import Sum, sums_in, term_places
from rfexposure.reading.sar.tables import SarRow, SarTable

# Words are sought with no spaces, as in `column_of`.
_OF_THE_SYSTEM = re.compile(
    r"system(check|valid|verif|perf)|validation|dipole|(head|body)tsl|uncertain|permittiv|conductivity|calibrat|probe"
    r"|deviation|normali[sz]ed(to)?1w|target.{0,6}sar"
)
_MEASURED_AGAIN = re.compile(r"repeat|variabil|twice|original")
_EXEMPTS = re.compile(r"exclu|exempt|threshold|estimat")
_A_ROW_OF_LIMITS = re.compile(r"(?i)\blimit")
_OF_SUMS = re.compile(r"(?i)simultaneous|\bsum(?!mary)|[Σ∑]")


@dataclass
class Contents:
    results: list[Result] = field(default_factory=list)
    sums: list[Sum] = field(default_factory=list)
    highest: list[Figure] = field(default_factory=list)  # as the summary gives them
    rows_of_highest: list[tuple[SarTable, SarRow]] = field(default_factory=list)
    highest_sums: list[Figure] = field(default_factory=list)
    beside_results: list[Figure] = field(default_factory=list)  # of the device, in a table that is no result
    unchecked: list[Unchecked] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)

    @property
    def in_rows(self) -> list[tuple[Figure, SarTable, SarRow]]:
        """Each figure of one radio, with where it stands."""
        of_summary = [(figure, *own) for figure, own in zip(self.highest, self.rows_of_highest, strict=True)]
        return [*((each.figure, each.table, each.row) for each in self.results), *of_summary]

    def leave(self, table: SarTable, reason: str, *, may_be_higher: bool) -> None:
        self.unchecked.append(
            Unchecked(printable(" ".join(table.rows[0].cells)), reason, location=table.location)
        )
        if may_be_higher:
            self.questions.append(f"Does the table on {table.location} hold further results? {reason}")


def contents_of(tables: list[SarTable]) -> Contents:
    contents, of_results = Contents(), []
    for table in tables:
        headings = squeezed(" ".join(dict.fromkeys(text for own in table.headings for text in own))[:400])
        about = squeezed(" ".join([*table.rows[0].banners[:4], *table.titles[:1]]))
        has_sar = any(
            sar_at(table, row, at)
            for row in table.rows
            for at in table.places(Column.MEASURED, Column.REPORTED, Column.SUM)
        )
        has_scaling = table.places(Column.REPORTED) and table.places(Column.TUNE_UP, Column.SCALING)
        is_scaled = has_scaling and not re.search("dipole|to1w", headings)
        if _is_of_limits(table):
            continue
        words = f"{headings} {about}"
        if not is_scaled and (_OF_THE_SYSTEM.search(words) or _MEASURED_AGAIN.search(words)):
            contents.beside_results += _of_the_device(table, is_all=bool(_MEASURED_AGAIN.search(words)))
            continue
        if (table.places(Column.DENSITY) and "pd" in about + headings) or "powerdensity" in headings:
            contents.leave(table, "Its power densities are not read.", may_be_higher=True)
        if table.places(Column.SUM, Column.SEPARATION_RATIO) and term_places(table):
            contents.sums += sums_in(table)
        elif has_sar and _EXEMPTS.search(headings) and not _has_both(table):
            contents.leave(
                table,
                "An exemption or an estimate within a SAR report is not recomputed.",
                may_be_higher=False,
            )
        elif has_sar and _is_of_results(table):
            of_results.append(table)
        elif has_sar or (re.search("sar|w/kg", about + headings) and term_places(table)):
            _add_summary(contents, table)
        elif _may_be_results(table, about + headings):
            contents.leave(table, "Its columns are not understood.", may_be_higher=True)
    contents.results = results_in(of_results)
    recomputed = {each.table for each in contents.results if each.steps}
    for table in of_results:
        if _has_both(table) and table not in recomputed:
            contents.leave(
                table, "No scaling was found to recompute its reported SAR with.", may_be_higher=False
            )
        _ask_about_unread_cells(contents, table)
    return contents


def _is_of_limits(table: SarTable) -> bool:
    figures = [cell for row in table.rows for cell in row.cells if is_figure(cell)]
    headings = " ".join(map(table.heading, range(len(table.headings)))).lower()
    is_named = any(
        re.search("limit|restriction|population|occupational|controlled", words)
        and not re.search("report|meas|high|max", f"{headings} {words}")
        for words in (headings, " ".join(table.titles[:1]).lower())
    )
    return is_named and (are_a_rules(figures) or {*figures} <= {"1.6", "1.60", "2.0", "4.0", "8.0"})


def _of_the_device(table: SarTable, *, is_all: bool) -> Iterator[Figure]:
    """A row that names a side is no check of the system, whatever its table is called."""
    places = [
        place
        for place in table.places(Column.MEASURED, Column.REPORTED)
        if not re.search(r"(?i)%|ratio|deviation", table.heading(place))
    ]
    for row in (each for each in table.rows if is_all or named_side(" ".join(each.cells))):
        yield from (figure_at(table, row, at, cell) for at in places if (cell := sar_at(table, row, at)))


def _has_both(table: SarTable) -> bool:
    return bool(table.places(Column.MEASURED) and table.places(Column.REPORTED))


def _is_of_results(table: SarTable) -> bool:
    return _has_both(table) or bool(table.places(Column.POWER, Column.TUNE_UP, Column.SCALING, Column.DRIFT))


def _may_be_results(table: SarTable, words: str) -> bool:
    """A table may have lost its heading to a picture or a page break."""
    positions = sum(
        bool(re.search(r"(?i)\b(cheek|tilt|front|back|rear|edge \d)", " ".join(row.cells)))
        for row in table.rows
    )
    decimals = max(
        sum(bool(re.fullmatch(r"[0-9]\.[0-9]{2,3}", cell)) for cell in row.cells) for row in table.rows
    )
    return bool(decimals and not _EXEMPTS.search(words) and (positions > 1 or "w/kg" in words))


def _add_summary(contents: Contents, table: SarTable) -> None:
    for row in (each for each in table.rows if not _A_ROW_OF_LIMITS.search(each.cells[0])):
        for place in sorted({*term_places(table), *table.places(Column.SUM)}):
            if cell := sar_at(table, row, place):
                is_a_sum = any(map(_OF_SUMS.search, [*row.cells, table.heading(place), *row.banners[:1]]))
                figures = contents.highest_sums if is_a_sum else contents.highest
                figures.append(figure_at(table, row, place, cell))
                contents.rows_of_highest += [] if is_a_sum else [(table, row)]
    _ask_about_unread_cells(contents, table)


def _ask_about_unread_cells(contents: Contents, table: SarTable) -> None:
    """Left out, such a cell would count as not measured. A measured one matters if it may be over the reported."""
    reported = table.places(Column.REPORTED)
    for row, place in product(table.rows, table.places(Column.MEASURED, Column.REPORTED)):
        text = row.cell(place)
        if not re.search(r"[0-9][.,] ?[0-9]|[0-9] [0-9]|^#[A-Z]", text) or sar_at(table, row, place):
            continue
        location = row.source.locate(place)
        contents.unchecked.append(Unchecked(printable(text, 80), "It is no plain figure.", location=location))
        highest = max((cell.value for at in reported if (cell := sar_at(table, row, at))), default=0)
        if place in reported or max(numbers_in(text), default=inf) > highest:
            contents.questions.append(f"Which SAR does {location} give with {printable(text, 40)!r}?")
