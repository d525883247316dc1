"""The table's own arithmetic chooses among the readings that its headings leave open.

Each reading is tried on some rows, and scores the printed figures that then follow from the inputs. A column whose
heading is clear has one reading only, so no input is ever reinterpreted to make a wrong result come right.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import isclose, prod, sqrt

from rfexposure.audit.agreement import base_range
from rfexposure.model.errors import Fault, InputError
from rfexposure.model.results import Notice
from rfexposure.radio import physics
from rfexposure.radio import quantities as q
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.roles import INPUTS, VALUES, Role
from rfexposure.reading.lexicon.weights import is_telling
from rfexposure.reading.modes.cells import CellReader, DataRow
from rfexposure.reading.modes.circumstances import AT_CONTACT, Options, circumstances, is_far_field
from rfexposure.reading.modes.claims import holds, step_holds
from rfexposure.reading.modes.columns import Column, Open, open_columns
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Claimed, Entry
from rfexposure.reading.modes.layout import AT_SAFE_DISTANCE, Layout, Supplied
from rfexposure.reading.modes.reader import ModeReader
from rfexposure.reading.modes.rows import sorted_rows

Choice = tuple[int, ...]  # an option for each column, then for each circumstance

_TRIAL_ROWS = 6
_MOST_TRIALS = 150
_MOST_OPEN_COLUMNS = 100
_FAULT, _LIMIT, _DECLARED, _TWIN = -2.0, 0.5, 0.3, -0.1
_FOR_OTHERS = 0.1  # a figure for another population says less of the reading than one for its own
_PROBE = Supplied("20 cm")


def interpret(table: Table, context: Context, reader: CellReader) -> tuple[ModeReader, list[Notice]]:
    """The reader of the table's rows, and what had to be assumed."""
    columns = open_columns(table, context)
    if sum(len(each.options) > 1 for each in columns) > _MOST_OPEN_COLUMNS:
        detail = (
            f"Over {_MOST_OPEN_COLUMNS} of the table's headings are unclear. Give each its quantity and unit."
        )
        raise InputError.at(str(table.location), detail)
    search = _Search(table, context, reader, columns, circumstances(table, columns, context))
    layout, notices = search.best_layout()
    if faults := list(layout.faults(context.settings, context.policy)):
        raise InputError(faults)
    modes, sample = search.reader_of(layout)
    modes.rivals = [(column, search.reader_of(rival)[0]) for column, rival in search.rivals_of(layout)]
    entries = [] if layout.having(Role.FREQUENCY) else [modes.read(row.copy(), trying=True) for row in sample]
    radios = dict.fromkeys(each.transmitter or (each.radio and each.radio.technology) for each in entries)
    if entries and len(radios) == 1 and not any(each.band for each in entries):
        lack = f"The {context.policy.value} has no frequency, and no name of a band."
        detail = f"{lack} Give one, or set frequency='2440 MHz'."
        raise InputError.at("frequency", detail)
    return modes, [*notices, *layout.ignored_yet_may_add()]


class _Search:
    def __init__(
        self,
        table: Table,
        context: Context,
        reader: CellReader,
        columns: list[Open],
        options: dict[str, Options],
    ) -> None:
        self.table, self.context, self.reader, self.columns, self.options = (
            table,
            context,
            reader,
            columns,
            options,
        )
        self.sizes = [*(len(column.options) for column in columns), *map(len, options.values())]
        self.scores: dict[Choice, float] = {}

    def reader_of(self, layout: Layout) -> tuple[ModeReader, list[DataRow]]:
        rows = sorted_rows(layout, self.table.kept[:80], self.context.policy)
        sample = [row for row in rows if isinstance(row, DataRow)]
        return ModeReader(layout, self.context, self.reader, sample[:20]), sample

    def _entries(self, layout: Layout) -> list[Entry]:
        modes, sample = self.reader_of(layout)
        return [
            modes.read(row, trying=True)
            for row in sample[:: max(len(sample) // _TRIAL_ROWS, 1)][:_TRIAL_ROWS]
        ]

    def _layout(self, choice: Choice) -> Layout:
        columns = [column.options[place] for column, place in zip(self.columns, choice, strict=False)]
        chosen = zip(self.options.items(), choice[len(columns) :], strict=True)
        supplied = {key: option for (key, options), place in chosen if (option := options[place])}
        if any(column.role is Role.DISTANCE for column in columns) and supplied.get("distance") is AT_CONTACT:
            del supplied["distance"]
        return Layout(self.table, columns, supplied)

    def _lacks_distance(self, layout: Layout) -> bool:
        return not (
            "distance" in layout.supplied
            or self.context.settings.gives("distance")
            or layout.having(Role.DISTANCE)
        )

    def _score(self, choice: Choice) -> float:
        if choice not in self.scores:
            layout = self._layout(choice)
            if self._lacks_distance(layout):
                layout = self._with(layout, _PROBE)
            roles = Counter(
                (column.role, column.unit) for column in layout.having(*VALUES, Role.PRINTED_LIMIT)
            )
            twins = sum(count - 1 for count in roles.values())
            self.scores[choice] = round(_TWIN * twins + sum(map(self._merit, self._entries(layout))), 6)
        return self.scores[choice]

    def _merit(self, entry: Entry) -> float:
        if entry.row.faults or entry.mode is None:
            return _FAULT
        declared, mode = self.context.declared, entry.mode
        merit = sum(step_holds(entry, step) for step in entry.steps) * 1.0
        for each in (each for each in entry.claims if holds(entry, each)):
            merit += (_LIMIT if each.figure == "limit" else 1) - (_FOR_OTHERS if each.scope else 0)
        if self.table.may_have(Role.GAIN) and any(
            isclose(each.value, mode.gain_linear or 0, rel_tol=0.01) for each in declared.gains
        ):
            merit += _DECLARED
        if self.table.may_have(Role.DISTANCE) and any(
            isclose(each.value, mode.distance_cm) for each in declared.distances
        ):
            merit += _DECLARED
        return merit

    def _best(self) -> list[Choice]:
        """The choices with the highest score, in order of likelihood."""
        first = (0,) * len(self.sizes)
        if prod(self.sizes) == 1:
            return [first]
        if prod(self.sizes) <= _MOST_TRIALS:
            for choice in product(*map(range, self.sizes)):
                self._score(choice)
        else:
            best = first
            for place in [*range(len(self.sizes))] * 2:
                others = ((*best[:place], option, *best[place + 1 :]) for option in range(self.sizes[place]))
                best = max(others, key=self._score)
        highest = max(self.scores.values())
        tied = sorted(choice for choice, score in self.scores.items() if score == highest)
        return sorted(tied, key=self._confirmed_in, reverse=True)

    def _confirmed_in(self, choice: Choice) -> int:
        """A taught layout settles what the arithmetic leaves open, and no more."""
        return sum(
            each.options[place].is_confirmed for each, place in zip(self.columns, choice, strict=False)
        )

    def best_layout(self) -> tuple[Layout, list[Notice]]:
        best = self._best()
        layout = self._layout(best[0])
        notices: list[Notice] = []
        columns = list(layout.columns)
        for place, column in enumerate(self.columns):
            tied = [column.options[option] for option in {choice[place] for choice in best}]
            is_tied = len({(each.role, each.unit) for each in tied}) > 1
            if columns[place].is_confirmed:
                columns[place] = replace(columns[place], is_unclear=False)
            elif is_tied and column.undecided:
                columns[place] = column.undecided
            elif len(column.options) > 1 and columns[place].role in INPUTS:
                notices += _settled(columns[place], column.options, is_tied)
        layout = Layout(self.table, columns, layout.supplied)
        layout = self._with_implied_distance(layout)
        if "tolerance" in self.options and "tolerance" not in layout.supplied:
            layout = self._without_stated_tolerance(layout, notices)
        return layout, notices

    def rivals_of(self, layout: Layout) -> Iterator[tuple[Column, Layout]]:
        """The readings that are left, each with the column in which it differs. A pass must hold under them too."""
        best = self._best()[0]
        for place, (chosen, column) in enumerate(zip(layout.columns, self.columns, strict=True)):
            if chosen.is_confirmed:
                continue
            # Results that leave out a column do not show that it could be left out, unless its words say so too.
            is_unknown = column.options[0].role is None and not is_telling(chosen.heading, chosen.kind)
            # A limit that agrees at 10 m, and not at 10 cm, shows nothing of the distance.
            is_unknown |= (
                chosen.role is Role.DISTANCE
                and len({each.unit for each in column.options}) > 1
                and not self._is_proven(layout)
            )
            for number, option in enumerate(column.options):
                differs = (option.role, option.unit) != (chosen.role, chosen.unit)
                if not (differs and {option.role, chosen.role} & {*INPUTS}) or option.role is Role.FREQUENCY:
                    continue
                if (
                    is_unknown
                    or option.is_confirmed
                    or self._score((*best[:place], number, *best[place + 1 :])) >= self._score(best)
                ):
                    columns = [*layout.columns[:place], option, *layout.columns[place + 1 :]]
                    yield option, Layout(self.table, columns, layout.supplied)

    def _is_proven(self, layout: Layout) -> bool:
        claims = ((entry, each) for entry in self._entries(layout) for each in entry.claims)
        return any(
            each.figure != "min_distance" and not _limits_a_level(each) and holds(entry, each)
            for entry, each in claims
        )

    def _with(self, layout: Layout, distance: Supplied) -> Layout:
        return Layout(self.table, layout.columns, {**layout.supplied, "distance": distance})

    def _with_implied_distance(self, layout: Layout) -> Layout:
        """Where none is stated. A mere mention gives way only to a round distance that several rows imply."""
        stated = layout.supplied.get("distance")
        if not (self._lacks_distance(layout) or (stated and stated.notice and is_far_field(self.columns))):
            return layout
        if not stated and layout.having(Role.PRINTED_DISTANCE) and not layout.having(*VALUES):
            return self._with(layout, AT_SAFE_DISTANCE)
        entries = self._entries(self._with(layout, _PROBE))
        ranges = list(_implied_ranges_cm(entries))
        implied_cm = _roundest_common(ranges)
        if stated and not (implied_cm and implied_cm % 5 == 0 and len(set(ranges)) > 1):
            return layout
        if stated and implied_cm == q.parse_distance_cm(stated.text):
            return layout
        if implied_cm is None:
            what = (
                "The sheet has no distance column"
                if self.context.policy.asks
                else "The document states no distance"
            )
            detail = f"{what}, and its figures imply no single one. Give one, or set distance='20 cm'."
            raise InputError(
                [Fault("distance", detail), *(fault for each in entries[:1] for fault in each.row.faults)]
            )
        message = f"No distance is stated. The printed figures imply {implied_cm:g} cm, so the device is judged there."
        return self._with(layout, Supplied(f"{implied_cm:g} cm", None, Notice("distance_implied", message)))

    def _without_stated_tolerance(self, layout: Layout, notices: list[Notice]) -> Layout:
        stated = self.options["tolerance"][1]
        assert stated
        if self.context.policy.asks:
            raise InputError.at(
                str(stated.location),
                f"This states a tolerance that the table lacks. Set tolerance='{stated.text}', or '0 dB' if the "
                "powers include it.",
            )
        message = f"A tolerance of {stated.text} is stated on {stated.location}, and the table does not show it added."
        notices.append(Notice("tolerance_in_doubt", message))
        return Layout(self.table, layout.columns, {**layout.supplied, "power_in_doubt": stated})


def _limits_a_level(claimed: Claimed) -> bool:
    return claimed.figure == "limit" and q.parse_printed(claimed.text).unit not in q.PRINTED_UNITS["mW"]


def _settled(column: Column, options: list[Column], is_tied: bool) -> Iterator[Notice]:
    read_as = f"{column.role} in {column.unit}" if column.unit else str(column.role)
    if is_tied and len({each.unit for each in options}) > 1:
        yield Notice("unit_assumed", f"Column {column.name} leaves its unit open, and is taken as {read_as}.")
    elif column is not options[0] or len({each.unit for each in options}) > 1:
        averaged = "time-averaged " if column.is_averaged else ""
        yield Notice(
            "read_by_arithmetic",
            f"Column {column.name} is read as {averaged}{read_as}, as the table's figures show.",
        )


def _implied_ranges_cm(entries: Sequence[Entry]) -> Iterator[tuple[float, float]]:
    """For each row, the distances at which its printed density or field would be right."""
    for entry in entries:
        eirp_mw = physics.powers(entry.mode).eirp_mw if entry.mode else None
        texts = [each.text for each in entry.claims if each.figure == "value"] + [
            each.text for each in entry.steps
        ]
        for printed in map(q.parse_printed, texts):
            is_field = printed.unit in q.E_FIELD_V_M
            if eirp_mw and entry.mode and (is_field or printed.unit in q.DENSITY_W_M2) and printed.number:
                low, high = (
                    each**2 / physics.IMPEDANCE_OHM if is_field else each for each in base_range(printed)
                )
                near_cm, far_cm = (physics.distance_cm(entry.mode, eirp_mw, each) for each in (high, low))
                yield near_cm / sqrt(1.01), far_cm * sqrt(1.01)
                break


def _roundest_common(ranges: list[tuple[float, float]]) -> float | None:
    """The roundest distance that fits most rows. One that is not round is a slip, and no distance."""
    candidates = [20.0] + [
        step * round(sqrt(low * high) / step)
        for step in (10, 5, 1, 0.5)
        for low, high in ranges
        if step >= 1 or high < 10
    ]
    counts = [sum(low <= each <= high for low, high in ranges) for each in candidates]
    return candidates[counts.index(max(counts))] if max(counts) * 2 > len(ranges) else None
