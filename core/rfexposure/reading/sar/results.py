"""The rows of results: each reported SAR, and the terms that it should follow from."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from rfexposure.audit.sar import follows, worked_out
from rfexposure.model import SarFigure
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import from_db
from rfexposure.reading.lexicon.radios import WIFI
from rfexposure.reading.lexicon.sar import PUSH_TO_TALK, Column, mass_in, squeezed
from rfexposure.reading.sar.figures import Cell, Figure, cell_at, figure_at, sar_at
from rfexposure.reading.sar.tables import SarRow, SarTable

_LEAST_PER_CENT = 25  # under "duty factor", a smaller figure is a crest factor
_DUTY_CYCLE_ELSEWHERE = "Its table does not scale for the duty cycle, which a later one may do."
_MOST_ROWS_DIFFER = "Most rows of its table differ, so a column may mean something else than it is taken for."


class Step(NamedTuple):
    """A printed figure with its terms, to be audited."""

    figure: SarFigure
    value: Cell
    terms: list[Cell]
    guess: str = ""

    @property
    def computed(self) -> float:
        return worked_out(self.figure, [each.printed for each in self.terms]).exact

    @property
    def holds(self) -> bool:
        return follows(self.value.printed, worked_out(self.figure, [each.printed for each in self.terms]))


class Result(NamedTuple):
    figure: Figure  # as it is printed
    steps: list[Step]
    scaled_w_kg: float  # what the row's own terms give, where that is more; else 0
    tune_up: Cell | None
    is_scaled: bool  # or else nothing shows that it is scaled to the tune-up limit
    table: SarTable
    row: SarRow


class _Way(NamedTuple):
    """Which of the scalings that have no column of factors a lab applies."""

    for_drift: int = 0  # 1: a fall in power; 2: a change either way
    for_duty_cycle: bool = False
    for_talk_time: bool = False


_WAYS = [_Way(*each) for each in product(range(3), (False, True), (False, True))]


def _factor(value: float, beside: Cell) -> Cell:
    return Cell(q.parse_printed(f"{value:.4f}"), beside.location)


class _Columns:
    def __init__(self, table: SarTable) -> None:
        self.table = table
        measured, reported = table.places(Column.MEASURED), table.places(Column.REPORTED)
        # Of SAR at 100 % and at 50 % of the time, the rule takes that for talking half the time.
        self.measured = self._for_talk_time(measured)
        self.reported = self._for_talk_time(reported) or self.measured
        self.has_reported = bool(reported)

    def _for_talk_time(self, places: list[int]) -> list[int]:
        return [each for each in places if PUSH_TO_TALK.search(self.table.heading(each))] or places

    def measured_for(self, reported: int) -> int | None:
        if not self.has_reported:
            return reported
        if len(self.measured) == len(self.reported):
            return self.measured[self.reported.index(reported)]
        masses = {place: mass_in(self.table.heading(place)) for place in self.measured}
        alike = [
            place for place, mass_g in masses.items() if mass_g in (0, mass_in(self.table.heading(reported)))
        ]
        named = [place for place in alike if "meas" in squeezed(self.table.heading(place))]
        return next(reversed(named or alike), None)

    def first(self, row: SarRow, column: Column, kind: str = "", usual_unit: str = "") -> Cell | None:
        cells = (cell_at(self.table, row, place, kind, usual_unit) for place in self.table.places(column))
        return next(filter(None, cells), None)

    def powers(self, row: SarRow) -> list[Cell]:
        """The tune-up limit and the measured power, if the row has both. Of chains, that with most to scale."""
        limits, powers = (
            [
                cell
                for place in self.table.places(column)
                if (cell := cell_at(self.table, row, place, "power", "dBm"))
                and cell.printed.unit in q.PRINTED_UNITS["mW"]
                and cell.value
            ]
            for column in (Column.TUNE_UP, Column.POWER)
        )
        pairs = list(zip(limits, powers, strict=False))[: None if len(limits) == len(powers) else 1]
        return list(max(pairs, key=lambda each: each[0].value / each[1].value, default=()))

    def duty_cycle(self, row: SarRow) -> Cell | None:
        """In per cent, whether it is printed so, as a share, as 1:8.3 or as a crest factor."""
        for place in self.table.places(Column.DUTY_CYCLE):
            text, heading = row.cell(place), squeezed(self.table.heading(place))
            found = re.fullmatch(r"(1 ?: ?)?([0-9]+(?:\.[0-9]+)?) ?(%?)", text)
            if not (found and (number := float(found[2]))):
                continue
            location = row.source.locate(place)
            is_a_factor = "factor" in heading and "%" not in heading + text and 1 <= number < _LEAST_PER_CENT
            if found[1] or "crest" in heading or is_a_factor:
                return Cell(q.parse_printed(f"{100 / number:.2f} %"), location)
            return Cell(q.parse_printed(f"{found[2]} %" if found[3] or number > 1 else found[2]), location)
        return None

    def factors(self, row: SarRow) -> tuple[list[Cell], list[Cell]]:
        """Those for tune-up and those for the duty cycle. One in per cent is what it adds."""
        found = [
            [each for place in self.table.places(column) if (each := cell_at(self.table, row, place, "%"))]
            for column in (Column.SCALING, Column.DUTY_SCALING)
        ]
        scaling, duty = (
            [
                _factor(1 + each.value, each) if each.printed.unit == "%" else each
                for each in own
                if each.printed.unit in ("", "%")
            ]
            for own in found
        )
        return scaling, duty

    def drift(self, row: SarRow, way: _Way) -> list[Cell]:
        for place in self.table.places(Column.DRIFT) if way.for_drift else ():
            text = row.cell(place)
            if found := re.fullmatch(r"([-+]?[0-9]{1,2}(?:\.[0-9]+)?) ?(%|dB)?", text):
                is_per_cent = "%" in f"{text}{self.table.heading(place)}" and "dB" not in self.table.heading(
                    place
                )
                change = 1 + float(found[1]) / 100 if is_per_cent else from_db(float(found[1]))
                factor = max(1 / change, change if way.for_drift == 2 else 1)
                return [Cell(q.parse_printed(f"{factor:.4f}"), row.source.locate(place))]
        return []

    def terms(self, row: SarRow, measured: Cell, way: _Way, *, by_powers: bool = False) -> list[Cell]:
        (scaling, duty), powers, duty_cycle = self.factors(row), self.powers(row), self.duty_cycle(row)
        if not duty and way.for_duty_cycle and duty_cycle:
            duty = [_factor(1 / duty_cycle.value, duty_cycle)]
        talk_time = [Cell(q.parse_printed("0.5000"), measured.location)] * way.for_talk_time
        tune_up = [*powers, *scaling[1:]] if powers and (by_powers or not scaling) else scaling
        return [measured, *tune_up, *duty, *self.drift(row, way), *talk_time]

    def steps_of_factors(self, row: SarRow) -> Iterator[Step]:
        (scaling, duty), duty_cycle = self.factors(row), self.duty_cycle(row)
        if scaling and (powers := self.powers(row)):
            yield Step("tune_up_scaling", scaling[0], powers)
        # A radio that always sends in time slots is not scaled.
        if duty and duty_cycle and duty[0].value != 1:
            yield Step("duty_scaling", duty[0], [duty_cycle])


class _Pair(NamedTuple):
    columns: _Columns
    row: SarRow
    place: int
    reported: Cell
    measured: Cell | None

    def step(self, way: _Way, *, by_powers: bool = False) -> Step | None:
        if self.measured is None or self.measured.is_a_bound or self.reported.is_a_bound:
            return None
        terms = self.columns.terms(self.row, self.measured, way, by_powers=by_powers)
        # With no factor printed, nothing is known but that scaling does not lower a figure.
        is_checked = len(terms) > 1 or self.reported.value < self.measured.value
        return Step("reported_sar", self.reported, terms) if is_checked else None


def _pairs(table: SarTable) -> Iterator[_Pair]:
    columns = _Columns(table)
    for row, place in product(table.rows, columns.reported):
        source = columns.measured_for(place)
        measured = None if source is None else sar_at(table, row, source)
        # A row whose reported SAR is blank has still been measured.
        if reported := sar_at(table, row, place) or measured:
            yield _Pair(columns, row, place, reported, measured)


def _way_of(pairs: Sequence[_Pair]) -> _Way:
    """The one that most rows bear out, and of those the plainest. Halving must be said in a heading."""
    says_half = any(PUSH_TO_TALK.search(each.columns.table.heading(each.place)) for each in pairs[:1])
    ways = [way for way in _WAYS if says_half or not way.for_talk_time]
    return max(
        ways, key=lambda way: sum(bool(step and step.holds) for step in (each.step(way) for each in pairs))
    )


def results_in(tables: Sequence[SarTable]) -> list[Result]:
    """Tables with the same columns are read alike, so that a short one gains from the others' arithmetic."""
    alike: dict[tuple[Column, ...], list[_Pair]] = {}
    for table in tables:
        alike.setdefault(tuple(table.columns), []).extend(_pairs(table))
    results = []
    for pairs in alike.values():
        way = _way_of(pairs)
        results += _with_guesses([_result(each, way) for each in pairs])
    return results


def _steps_to_try(pair: _Pair, way: _Way, *, is_wifi: bool) -> Iterator[Step]:
    """Wi-Fi is scaled to a full duty cycle, and another radio may be. A lab may work on from unrounded factors."""
    other = way._replace(for_duty_cycle=not way.for_duty_cycle)
    for by_powers, own in product((False, True), (way, other)):
        if (step := pair.step(own, by_powers=by_powers)) and (own.for_duty_cycle or not is_wifi):
            is_a_guess = is_wifi and own is other and step != pair.step(way, by_powers=by_powers)
            yield step._replace(guess=_DUTY_CYCLE_ELSEWHERE * is_a_guess)


def _result(pair: _Pair, way: _Way) -> Result:
    columns, row, place, reported, measured = pair
    table, is_printed = (
        columns.table,
        reported != measured or (columns.has_reported and bool(sar_at(columns.table, row, place))),
    )
    figure = figure_at(table, row, place, reported)
    tried = list(_steps_to_try(pair, way, is_wifi=figure.source.family == WIFI))
    holding = [each for each in tried if each.holds and is_printed]
    steps = list(columns.steps_of_factors(row)) if place == columns.reported[0] else []
    scaled_w_kg = 0.0 if holding or not tried else tried[0].computed
    for step in columns.steps_of_factors(row):
        if not step.holds and step.value.value:
            scaled_w_kg = (scaled_w_kg or reported.value) * max(step.computed / step.value.value, 1)
    source = columns.measured_for(place)
    if source is not None and (mass_g := mass_in(table.heading(source))):
        figure = figure._replace(mass_g=mass_g)
    return Result(
        figure,
        [*steps, *([*holding, *tried][:1] if is_printed else [])],
        scaled_w_kg if scaled_w_kg > reported.value else 0.0,
        columns.first(row, Column.TUNE_UP, "power", "dBm"),
        is_printed or bool(tried),
        table,
        row,
    )


def _with_guesses(results: list[Result]) -> list[Result]:
    """Where most rows differ in one figure, it is likelier that a column means something else."""
    steps = [step for each in results for step in each.steps]
    counts, wrong = (
        Counter(each.figure for each in steps),
        Counter(each.figure for each in steps if not each.holds),
    )
    doubted = {figure for figure, count in wrong.items() if 2 * count > counts[figure]}
    return [
        each._replace(
            steps=[
                step._replace(guess=_MOST_ROWS_DIFFER)
                if step.figure in doubted and not _is_left_out(step)
                else step
                for step in each.steps
            ]
        )
        for each in results
    ]


def _is_left_out(step: Step) -> bool:
    """A printed factor that a lab forgets, it may forget in every row."""
    factors = [each for each in step.terms[1:] if not each.printed.unit]
    without = (step._replace(terms=[term for term in step.terms if term is not each]) for each in factors)
    return step.figure == "reported_sar" and any(each.holds for each in without)
