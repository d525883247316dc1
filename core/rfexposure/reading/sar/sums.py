"""The sums of radios that send together, and the separation of their peaks."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby, islice
from math import dist
from typing import NamedTuple

from rfexposure.radio import quantities as q
from rfexposure.reading.lexicon.sar import Column, radio_in
from rfexposure.reading.lexicon.units import unit_in
from rfexposure.reading.sar.figures import Cell, Figure, cell_at, figure_at, sar_at
from rfexposure.reading.sar.results import Step
from rfexposure.reading.sar.tables import SarRow, SarTable

_MOST_TERMS = 10
_NUMBERED = re.compile(r"\(?[0-9]{1,2}\)?(?: ?\+ ?\(?[0-9]{1,2}\)?)+")
_CIRCLED = str.maketrans("①②③④⑤⑥⑦⑧⑨", "123456789")
_TERMS_UNCLEAR = "Nothing shows which of the row's figures this sum adds."


class Sum(NamedTuple):
    terms: list[Figure]
    total: Cell | None
    guess: str = ""
    apart: Cell | None = None  # how far the peaks are
    ratio: Cell | None = None
    least_apart_cm: float = 0.0  # less than is printed, where their coordinates lie closer

    def steps(self) -> Iterator[Step]:
        cells = [each.cell for each in self.terms]
        if any(each.is_a_bound for each in (*cells, *filter(None, [self.total]))):
            return
        if self.total and len(cells) > 1:
            yield Step("sar_sum", self.total, cells, self.guess)
        if self.ratio and self.apart and not self.ratio.is_a_bound:
            is_one_of_two = len(cells) == 2 or not self.total
            added = cells if is_one_of_two else list(filter(None, [self.total]))
            yield Step("peak_separation_ratio", self.ratio, [*added, self.apart], self.guess)


def term_places(table: SarTable) -> list[int]:
    """A column may be headed with nothing but its radio, or beside a sum with its antenna."""
    named = [
        place
        for place in table.places(Column.NAME, Column.FREQUENCY)
        if any(sar_at(table, row, place) for row in table.rows)
        and (radio_in(table.heading(place)) or (table.places(Column.SUM) and _holds_decimals(table, place)))
    ]
    return sorted([*table.places(Column.MEASURED, Column.REPORTED), *named])


def _holds_decimals(table: SarTable, place: int) -> bool:
    cells = (sar_at(table, row, place) for row in table.rows)
    return all(re.fullmatch(r"[0-9]\.[0-9]{2,}", each.printed.digits) for each in cells if each)


def _term(table: SarTable, row: SarRow, place: int, places: list[int]) -> Figure | None:
    """Its radio is named in its heading, in a cell between it and the term before, or in a list before them all."""
    if (cell := sar_at(table, row, place)) is None:
        return None
    after = max((each for each in places if each < place), default=-1)
    own = [row.cells[at] for at in table.places(Column.NAME) if after < at < place]
    listed = [row.cells[at] for at in table.places(Column.NAME) if at < places[0] and radio_in(row.cells[at])]
    own = [listed[places.index(place)]] if len(listed) == len(places) > 1 else own
    return figure_at(table, row, place, cell, [] if radio_in(table.heading(place)) else own)


def _members(table: SarTable, total: int, places: list[int]) -> list[int] | None:
    """The columns that a sum's heading names, by their numbers or their radios."""
    heading = table.heading(total).translate(_CIRCLED)
    if numbers := _NUMBERED.search(heading):
        marks = {
            place: re.search(
                r"(?:^| )\(?([0-9]{1,2})\)?(?= |$)(?! ?[gG])", table.heading(place).translate(_CIRCLED)
            )
            for place in places
        }
        marked = {int(mark[1]): place for place, mark in marks.items() if mark}
        by_number = marked if len(marked) == len(places) else dict(enumerate(places, start=1))
        members = [by_number.get(int(each), -1) for each in re.findall("[0-9]+", numbers[0])]
        return None if -1 in members else members
    named = [radio for piece in heading.split("+") if (radio := radio_in(piece))]
    fitting = [
        [at for at in places if (own := radio_in(table.heading(at))) and own.fits(each)] for each in named
    ]
    is_plain = len(named) == heading.count("+") + 1 > 1 and all(len(each) == 1 for each in fitting)
    return [each[0] for each in fitting] if is_plain else None


def _giving(terms: list[Figure], total: Cell) -> Iterator[list[Figure]]:
    """Each choice of terms that gives the sum, the most terms first."""
    for size in range(len(terms), 1, -1) if len(terms) <= _MOST_TERMS else ():
        for some in combinations(terms, size):
            if Step("sar_sum", total, [each.cell for each in some]).holds:
                yield list(some)


def _adds_all(table: SarTable, total: int, places: list[int]) -> bool:
    """Whether some row's sum needs every column. No other row may then leave one out."""
    for row in table.rows:
        terms = [term for at in places if (term := _term(table, row, at, places))]
        cell = sar_at(table, row, total)
        if cell and len(terms) == len(places) > 2 and list(islice(_giving(terms, cell), 2)) == [terms]:
            return True
    return False


def _added(terms: list[Figure], total: Cell) -> Sum:
    """Where nothing says which, the most terms that give the sum."""
    if some := next(_giving(terms, total), None):
        return Sum(some, total)
    return Sum(terms, total, _TERMS_UNCLEAR if len(terms) > 2 else "")


def sums_in(table: SarTable) -> Iterator[Sum]:
    places, totals = term_places(table), table.places(Column.SUM)
    is_of_peaks = any(
        cell_at(table, row, at) for row in table.rows for at in table.places(Column.SEPARATION_RATIO)
    )
    gaps = table.places(Column.DISTANCE)[-1:] if is_of_peaks else []
    named = {place: _members(table, place, places) for place in totals}
    adding_all = {place for place in totals if named[place] is None and _adds_all(table, place, places)}
    for rows in _cases(table, places, [*gaps, *totals][:1]):
        terms = {(row.source.number, at): _term(table, row, at, places) for row in rows for at in places}
        sums = []
        for place in totals:
            if total := _first(table, rows, place, "sar", "W/kg"):
                members = places if place in adding_all else named[place]
                own = [term for (_, at), term in terms.items() if term and (members is None or at in members)]
                sums.append(_added(own, total) if members is None else Sum(own, total))
        sums = sums or [Sum(list(filter(None, terms.values())), None)]
        highest = max(sums, key=lambda each: each.total.value if each.total else 0)
        for each in filter(lambda each: each.terms, sums):
            yield _with_peaks(each, table, rows, gaps[0]) if gaps and each is highest else each


def _first(
    table: SarTable, rows: Sequence[SarRow], place: int, kind: str = "", unit: str = ""
) -> Cell | None:
    return next(filter(None, (cell_at(table, row, place, kind, unit) for row in rows)), None)


def _cases(table: SarTable, places: list[int], shared: list[int]) -> Iterator[list[SarRow]]:
    """The rows of each sum. With one column of SAR, each term has a row, and they share the cell of their sum."""
    if len(places) > 1 or not shared:
        yield from ([row] for row in table.rows)
    elif all(shared[0] < len(row.cells) and row.cells[shared[0]] for row in table.rows):
        yield from (list(rows) for _, rows in groupby(table.rows, lambda row: row.source.locate(shared[0])))
    else:  # the cell stands in one of the pair's rows, or on a line between them
        case: list[SarRow] = []
        for row in table.rows:
            case.append(row)
            if sum(bool(sar_at(table, each, at)) for each in case for at in places) == 2:
                yield case
                case = []


def _with_peaks(found: Sum, table: SarTable, rows: Sequence[SarRow], gap: int) -> Sum:
    apart = _first(table, rows, gap, "length", "mm")
    ratios = (_first(table, rows, place) for place in table.places(Column.SEPARATION_RATIO))
    if not (apart and apart.printed.unit in q.LENGTH_CM and apart.value):
        return found
    axes = table.places(Column.COORDINATE)
    unit = next(
        (each for at in axes if (each := unit_in(f"1 {table.heading(at).partition('(')[2]}")) in q.LENGTH_CM),
        "",
    )
    peaks = [
        [float(row.cells[at]) * q.parse_length_cm(f"1 {unit}") for at in axes]
        for row in (rows if unit and len(axes) == 3 else ())
        if all(re.fullmatch(r"-?[0-9]{1,4}(\.[0-9]+)?", row.cells[at]) for at in axes)
    ]
    least_cm = min(apart.value, 1.01 * dist(*peaks)) if len(peaks) == 2 else apart.value
    ratio = next((each for each in ratios if each and not each.printed.unit), None)
    return found._replace(apart=apart, ratio=ratio, least_apart_cm=least_cm)
