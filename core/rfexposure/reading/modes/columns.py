"""A table's columns, each with the readings that its heading leaves open."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from rfexposure.model.errors import quoted
from rfexposure.radio import quantities as q
from rfexposure.reading.document import column_letter
from rfexposure.reading.layout.tables import LARGEST_TOLERANCE_DB, Table
from rfexposure.reading.lexicon.frequencies import PLAINLY_MHZ_FROM
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.roles import CONDUCTED, IGNORED, INPUTS, POWERS, PRINTED, VALUES, Role
from rfexposure.reading.lexicon.units import NUMBER, UNIT, is_figure, kind_of_unit, plain_text, unit_in
from rfexposure.reading.lexicon.weights import candidates
from rfexposure.reading.modes.context import Context

_ROUNDED_UP_DB = 1  # from a measured power to its tune-up maximum
ON_TO_TOTAL, ON_TO_OFF = "on:total", "on:off"

IN_BRACKETS = re.compile(r"\([0-9]+(?:[.,][0-9]+)?\)")
_PART = rf"[-+]?{NUMBER}(?: ?± ?{NUMBER})? ?(?:{UNIT})?"
_COMPARISON = re.compile(rf"({_PART}) ?[<≤>]=? ?({_PART})")
_TWO_FIGURES = re.compile(rf"({_PART}) ?(?:[/=;]|\((?=.*\)$)|(?<=[A-Za-z]) ) ?({_PART})\)?")
_IN_TWO_UNITS = (*POWERS, *VALUES, Role.GAIN, Role.DISTANCE, Role.PRINTED_DISTANCE, Role.PRINTED_LIMIT)
# The units to try under a heading that names none, the usual one first.
_UNITS = dict.fromkeys((*CONDUCTED, Role.EIRP, Role.ERP), ("dBm", "mW", "W")) | {
    Role.GAIN: ("dBi", "linear"),
    Role.TOLERANCE: ("dB", "%"),
    Role.LOSS: ("dB",),
    Role.DISTANCE: ("cm", "mm", "m"),
    Role.PRINTED_DISTANCE: ("cm", "m"),
    Role.PRINTED_DENSITY: ("mW/cm2", "W/m2"),
    Role.PRINTED_FIELD: ("V/m",),
    Role.PRINTED_POWER: ("mW", "dBm", "W"),
}


@dataclass(frozen=True, eq=False)
class Column:
    position: int
    heading: Heading
    name: str  # as a message calls it
    role: Role | None = None
    unit: str = ""  # of cells that have none of their own
    part: int | None = None  # which of a cell's two figures, as in '4.753/2.9874'
    is_averaged: bool = False
    brackets_negate: bool = False  # as accountants write
    is_unclear: bool = False  # its heading leaves other roles open
    origin: Table | None = None  # the table that it was joined on from

    def says(self, *terms: str) -> bool:
        return self.heading.says(*terms)

    @property
    def is_confirmed(self) -> bool:
        """A taught layout confirms this very reading."""
        role, unit = self.heading.confirmed or ("", "")
        return self.role == role and unit in ("", self.unit)

    @property
    def group(self) -> float:
        """The figures of one table make one claim."""
        return self.origin.order if self.origin else 0

    @property
    def kind(self) -> str:
        return kind_of_unit(self.unit)


class Open(NamedTuple):
    """A column's readings, the likeliest first."""

    options: list[Column]
    # What holds if the arithmetic cannot choose. None takes the first of the best.
    undecided: Column | None = None


@lru_cache(maxsize=65536)
def two_figures(cell: str) -> tuple[str, str] | None:
    text = plain_text(cell[:80])
    found = _TWO_FIGURES.fullmatch(text) or _COMPARISON.fullmatch(text)
    return (found[1].strip(), found[2].strip()) if found else None


def open_columns(table: Table, context: Context) -> list[Open]:
    columns = _Columns(table, context)
    return [columns.readings(column, roles) for column, roles in columns.split()]


class _Columns:
    def __init__(self, table: Table, context: Context) -> None:
        self.table, self.context, self.policy = table, context, context.policy
        self.ignored = {each.casefold() for each in context.options.ignore}

    def split(self) -> Iterator[tuple[Column, tuple[Role | None, ...]]]:
        """A column for each position, and two where the cells give a figure in two units."""
        table = self.table
        for position, heading in enumerate(table.headings):
            letter, roles = column_letter(position), table.roles[position]
            by_heading = not self.policy.asks or table.is_block or position in table.origins
            name = quoted(heading.text) if by_heading and heading.text else letter
            if heading.role and not heading.text:
                heading = heading._replace(text="(no heading)")
            column = Column(position, heading, name, None, heading.unit)
            column = replace(
                column, origin=table.origins.get(position), is_averaged=heading.says("time_averaged")
            )
            is_ignored = {letter.casefold(), heading.text.casefold()} & self.ignored and not heading.role
            if is_ignored or heading.role == IGNORED:
                yield replace(column, heading=heading._replace(text=heading.text or "(no heading)")), (None,)
            elif compared := self._compared(column, roles):
                yield from compared
            elif units := self._two_units(column, roles):
                units = units[:1] if kind_of_unit(units[0]) == "length" else units  # '50 cm (20 in)'
                yield from ((replace(column, part=part, unit=unit), roles) for part, unit in enumerate(units))
            else:
                yield column, roles

    def _compared(
        self, column: Column, roles: tuple[Role | None, ...]
    ) -> list[tuple[Column, tuple[Role | None, ...]]]:
        """'0.79 < 3.0' is a result and its limit, whatever the heading calls it."""
        cells = [plain_text(cell[:80]) for cell in self.table.cells(column.position)]
        if not cells or not all(_COMPARISON.fullmatch(cell) for cell in cells):
            return []
        unit = column.unit or unit_in(cells[0])
        result = heading_of("Result")._replace(text=column.heading.text)
        own = (
            roles
            if roles[0] in (*POWERS, Role.PRINTED_SUM, Role.PRINTED_RATIO)
            else candidates(result, kind_of_unit(unit))
        )
        return [
            (replace(column, part=0, unit=unit), own),
            (replace(column, part=1, unit=unit), (Role.PRINTED_LIMIT,)),
        ]

    def _two_units(self, column: Column, roles: tuple[Role | None, ...]) -> tuple[str, ...]:
        pairs = list(filter(None, map(two_figures, self.table.cells(column.position))))
        if not pairs or roles[0] not in _IN_TWO_UNITS:
            return ()
        first, second = map(unit_in, pairs[0])
        if len(column.heading.units) > 1 and not (first or second):
            return column.heading.units[:2]
        other = {"gain": "linear"}.get(kind_of_unit(first or second), "")
        spare = next((unit for unit in column.heading.units if unit not in (first, second)), other)
        units = (first or spare, second or spare)
        return (
            units if all(units) and units[0] != units[1] and len(set(map(kind_of_unit, units))) == 1 else ()
        )

    def readings(self, column: Column, roles: tuple[Role | None, ...]) -> Open:
        chosen, undecided = (
            ([*roles], None) if column.heading.role else self._beside_the_others(column, roles)
        )
        options = [
            replace(column, role=role, unit=unit, is_unclear=len(set(chosen)) > 1)
            for role in dict.fromkeys(chosen)
            for unit in self._units(column, role)
        ]
        if self._may_be_averaged(column, chosen[0]):
            options += [replace(each, is_averaged=True) for each in options]
        if not self.policy.asks and any(map(IN_BRACKETS.fullmatch, self.table.cells(column.position))):
            options += [replace(each, brackets_negate=True) for each in options if each.unit in q.DECIBELS]
        if undecided:
            return Open(options, replace(column, role=undecided))
        is_open = len({each.unit for each in options if each.role is chosen[0]}) > 1 and chosen[0] in INPUTS
        return Open(options, replace(column, role=chosen[0]) if is_open and self._asks(chosen[0]) else None)

    def _asks(self, role: Role | None) -> bool:
        """A report is given the usual unit, unless nothing in it hints at one."""
        has_power_unit = any(
            kind_of_unit(unit) == "power" for each in self.table.headings for unit in each.units
        )
        return self.policy.asks or role is Role.DISTANCE or (role in POWERS and not has_power_unit)

    def _figures(self, position: int) -> list[float]:
        found = (
            re.match(r"[-+]?[0-9]*\.?[0-9]+", plain_text(cell[:20])) for cell in self.table.cells(position)
        )
        return [float(each[0]) for each in found if each]

    def _others(self, column: Column, *roles: Role) -> list[int]:
        return [place for place in self.table.may_have(*roles) if place != column.position]

    def _units(self, column: Column, role: Role | None) -> tuple[str, ...]:
        cells = [cell for cell in self.table.cells(column.position) if is_figure(cell)]
        if column.part is not None or role is None:
            return (column.unit,)
        if column.unit == "dB" and role in (Role.GAIN, *POWERS):
            return ("dBi", "dBd") if role is Role.GAIN else ("dBm",)
        if column.unit or (cells and all(map(unit_in, cells))):
            return tuple(reversed(column.heading.units)) or ("",)
        if role is Role.FREQUENCY:
            figures = self._figures(column.position) or [PLAINLY_MHZ_FROM]
            return (
                ("MHz",)
                if min(figures) >= PLAINLY_MHZ_FROM
                else ("GHz", "MHz")
                if max(figures) < 7
                else ("MHz", "kHz")
            )
        if role is Role.DUTY_CYCLE and any(":" in cell for cell in self.table.cells(column.position)):
            return ON_TO_TOTAL, ON_TO_OFF
        if (
            role is Role.DUTY_CYCLE
            and not column.says("factor")
            and 0 < max(self._figures(column.position), default=0) <= 1
        ):
            return ("linear", "%") if any("." in cell for cell in cells) else ("",)
        if role is Role.GAIN and column.says("ratio"):
            return ("linear",)
        if role is Role.GAIN and cells and self.context.defines_gain_as_numeric:
            return ("linear", "dBi")
        is_signed = role is Role.TOLERANCE and all("±" in cell or "/" in cell for cell in cells)
        return ("dB",) if is_signed else _UNITS.get(role, ("",)) if cells else ("",)

    def _may_be_averaged(self, column: Column, role: Role | None) -> bool:
        """'Average' may be over the burst, as against its peak, or over time."""
        is_average = role in POWERS and column.says("average") and not column.is_averaged
        return is_average and any(
            not self.table.headings[place].says("average") for place in self._others(column, *POWERS)
        )

    def _beside_the_others(
        self, column: Column, roles: tuple[Role | None, ...]
    ) -> tuple[list[Role | None], Role | None]:
        """The roles that remain in this table, and the one that asks the sender if they cannot be told apart."""
        role = roles[0]
        if role and role in CONDUCTED:
            chosen, undecided = self._of_a_power(column, role)
            return [*chosen, *roles[1:]], undecided
        if role is Role.DISTANCE or role is Role.PRINTED_DISTANCE:
            return self._of_a_distance(column, roles), None
        if role is Role.FREQUENCY and column.says("band") and not (column.says("frequency") and column.unit):
            # Beside a column of frequencies, '2.4 GHz' is only a name.
            return [
                Role.MODE if self._others(column, role) and not self._is_last_band(column) else role
            ], None
        if role in (Role.SAR_1G, Role.SAR_10G) and not column.says("scaled"):
            scaled = any(self.table.headings[place].says("scaled") for place in self._others(column, role))
            return [None if scaled else role], None
        if (
            role is Role.DUTY_CYCLE
            and column.unit == "dB"
            and max(self._figures(column.position), default=0) > 0
        ):
            return [None, role], None  # labs also add a positive one to a measured average
        if (
            role is Role.DUTY_CYCLE
            and column.says("share_of_time")
            and not column.says("usage")
            and (self._others(column, role) or not column.says("duty"))
        ):
            # A habit of use, which counts only where the figures take it in.
            return [None, role], role if self.policy.asks and column.says("duty") else None
        return (self._of_a_result(column, roles) if role in PRINTED else [*roles]), None

    def _is_last_band(self, column: Column) -> bool:
        others = self._others(column, Role.FREQUENCY)
        headings = [self.table.headings[place] for place in others]
        return max(others) < column.position and all(
            h.says("band") and not (h.says("frequency") and h.units) for h in headings
        )

    def _of_a_power(self, column: Column, role: Role) -> tuple[list[Role | None], Role | None]:
        table = self.table
        conducted = self._others(column, *CONDUCTED)
        radiated_before = any(
            place < column.position for place in self._others(column, Role.EIRP, Role.FIELD_STRENGTH)
        )
        if role is Role.POWER_OR_TOLERANCE:
            cells, figures = table.cells(column.position), self._figures(column.position)
            if any("±" in cell or "/" in cell or "~" in cell for cell in cells) or not figures:
                return [role], None
            is_small = min(figures) >= 0 and max(figures) <= LARGEST_TOLERANCE_DB
            if is_small and self._others(column, *POWERS) and "W" not in column.unit:
                both: list[Role | None] = [Role.TOLERANCE, Role.TUNE_UP_MAXIMUM]
                is_constant = len(set(figures)) == 1 and 0 < figures[0] <= 3
                return both if is_constant else both[::-1], role if self.policy.asks else None
            if not self.policy.asks or not is_small:
                role = role if "W" in column.unit and self.policy.asks else Role.TUNE_UP_POWER
        is_tune_up = column.says("tune_up", "tolerance", "nominal")
        if radiated_before and not column.says("conducted") and self._gives_no_conducted_power(column):
            # The tune-up of a radiated power is radiated too. A sheet's sender is asked.
            if not self.policy.asks and is_tune_up and not table.may_have(Role.GAIN):
                return [Role.EIRP], None
        elif radiated_before and is_tune_up and not column.says("conducted") and not self.policy.asks:
            eirps = self._figures(self._others(column, Role.EIRP, Role.FIELD_STRENGTH)[0])
            pairs = zip(self._figures(column.position), eirps, strict=False)
            rounds_it_up = all(0 <= own - eirp <= _ROUNDED_UP_DB for own, eirp in pairs)
            return [Role.EIRP, role] if rounds_it_up else [role, Role.EIRP], None
        if role is Role.TUNE_UP_POWER and table.may_have(Role.TOLERANCE):
            return [Role.NOMINAL_POWER, Role.TUNE_UP_MAXIMUM], role
        is_plain = role is Role.POWER and not column.says(
            "conducted", "maximum", "measured", "peak", "average"
        )
        is_second = any(place < column.position for place in conducted)
        is_of_chains = column.heading.chain or column.heading.totals_chains
        if is_plain and is_second and table.may_have(Role.GAIN) and not is_of_chains:
            return [role, Role.EIRP, Role.PRINTED_LIMIT], None
        return [role], None

    def _gives_no_conducted_power(self, column: Column) -> bool:
        before = [
            self.table.headings[place]
            for place in self._others(column, *CONDUCTED)
            if place < column.position
        ]
        return all(
            each.says("tune_up", "tolerance", "nominal") and not each.says("conducted") for each in before
        )

    def _of_a_distance(self, column: Column, roles: tuple[Role | None, ...]) -> list[Role | None]:
        table, is_set = self.table, "distance" in self.context.settings.mode
        is_far = column.unit == "m" and min(self._figures(column.position), default=0) >= 1
        if column.says("measured") or (
            not self.policy.asks and is_far and table.may_have(Role.FIELD_STRENGTH)
        ):
            if table.may_have(Role.FIELD_STRENGTH) and (is_far or self.policy.asks):
                return [Role.MEASURING_DISTANCE]
            return [None if is_far or (is_set and self.policy.asks) else Role.DISTANCE]
        plain = [place for place in self._others(column, Role.DISTANCE) if len(table.roles[place]) == 1]
        in_heading = any(table.headings[place].stated_distance for place in table.may_have(*VALUES))
        if column.unit == "mm" and not self._others(column, Role.DISTANCE) and not self.policy.asks:
            return [Role.DISTANCE]  # a safe distance is given in cm or m
        if Role.PRINTED_DISTANCE in roles and (plain or in_heading or (is_set and self.policy.asks)):
            return [
                Role.PRINTED_DISTANCE
            ]  # beside another distance it is the lab's result, and not its input
        return [roles[0]] if self.policy.asks and not table.may_have(*VALUES) else [*roles]

    def _of_a_result(self, column: Column, roles: tuple[Role | None, ...]) -> list[Role | None]:
        """A result with no unit is in that of the limit beside it, or is a ratio to that limit."""
        limits = [self.table.headings[place] for place in self._others(column, Role.PRINTED_LIMIT)]
        by_kind = {"density": Role.PRINTED_DENSITY, "field": Role.PRINTED_FIELD, "power": Role.PRINTED_POWER}
        wanted = [by_kind.get(kind_of_unit(each.unit)) for each in limits if each.unit]
        if self.context.applies_kdb_v06:
            wanted.append(Role.PRINTED_INDEX)
        limits_index = [
            place
            for place in self.table.may_have(Role.PRINTED_LIMIT)
            if self.table.shows(place, "kdb_limit") and not self.table.headings[place].unit
        ]
        if limits_index and Role.PRINTED_INDEX in wanted and Role.PRINTED_INDEX in roles and not column.unit:
            roles = tuple(role for role in roles if role is not Role.PRINTED_POWER)
        if (
            roles[0] in VALUES
            and not self._others(column, roles[0])
            and any(each.unit == column.unit for each in limits)
        ):
            roles = tuple(
                role for role in roles if role is not Role.PRINTED_LIMIT
            )  # that has a column already
        if roles[0] in VALUES and any(place < column.position for place in self._others(column, roles[0])):
            # A row has one such result, so a second may be its limit or its ratio under words that are not known.
            roles = (*roles, Role.PRINTED_LIMIT, *([] if column.unit else [Role.PRINTED_RATIO]))
        if column.unit or column.position in limits_index:
            return [*roles]
        return sorted(roles, key=lambda role: (role not in wanted, role is Role.PRINTED_INDEX))
