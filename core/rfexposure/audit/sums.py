"""A printed sum, in each of the ways in which labs add one up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import floor, hypot, inf, isclose, prod
from typing import ClassVar, NamedTuple

from rfexposure.assessment.verdict import is_held_back
from rfexposure.audit.subjects import Change, Subject, distance_by_method_cm, evaluated
from rfexposure.model import MEASURED_FIELDS, Mode
from rfexposure.model.results import AuditedTerm, GroupResult
from rfexposure.radio import physics
from rfexposure.radio.quantities import PRINTED_UNITS, from_base_unit, to_base_unit
from rfexposure.rules.exemption import AT_MOST_ONE
from rfexposure.rules.region import Region

_MOST_COMBINATIONS = 256
_TRUNCATION_LOSES_AT_MOST = 0.1


class Way(NamedTuple):
    """The sum by one method: each transmitter's worst mode by it, and that mode's part."""

    method: str | None
    modes: list[Mode]
    parts: list[float]
    customary: bool  # with the larger terms that labs add for some exemptions


@dataclass(frozen=True)
class GroupSubject(Subject):
    group: GroupResult
    transmitters: Sequence[Sequence[Mode]]
    claimed_method: str | None
    methods: frozenset[str] | None  # those that the lab files by
    sar_limit_w_kg: float | None  # where the filing adds SAR itself, and not its ratio
    of_chosen_modes: bool = False  # the claim names its modes, whereas the group's own sum takes the worst

    @property
    def effort(self) -> int:
        return sum(map(len, self.transmitters)) * max(len(self.ways), 1)

    @property
    def all_modes(self) -> list[Mode]:
        return [mode for modes in self.transmitters for mode in modes]

    @property
    def computed(self) -> float | None:
        if self.figure == "limit":
            return self.lowest_limit
        if (self.claimed_method or self.of_chosen_modes) and self.ways:
            return self.combine(self.ways[0].parts)
        if self.figure == "min_distance":
            return self.group.min_distance_cm
        return self.group.ratio and self.combine([self.group.ratio])

    @property
    def lowest_limit(self) -> float | None:
        return self.sar_limit_w_kg or 1.0

    def terms(self) -> list[AuditedTerm]:
        """Those that give `computed`. Empty if it is not their total."""
        for way in self.ways:
            if isclose(self.combine(way.parts), self.computed or 0):
                values = (from_base_unit(self.combine([part]), self.printed.unit) for part in way.parts)
                return [
                    AuditedTerm(mode.transmitter, mode.name, value)
                    for mode, value in zip(way.modes, values, strict=True)
                ]
        return []

    def combine(self, parts: Sequence[float]) -> float:
        return sum(parts) * (self.sar_limit_w_kg or 1) if self.figure == "value" else hypot(*parts)

    def parts_of(
        self, mode: Mode | None, region: Region | None = None, customary: bool = False
    ) -> dict[str, float]:
        """What a mode would add by each method, the usual one first."""
        if mode is None:
            return {}
        evaluation = evaluated(region or self.region, mode, self.methods)
        far_field = [
            level.method for level in evaluation.situation.levels.levels if level.method == level.quantity
        ]
        if self.figure == "min_distance":
            return {method: cm for method in far_field if (cm := distance_by_method_cm(evaluation, method))}
        situation, blocked = evaluation.situation, is_held_back(evaluation.limits)
        here = [] if blocked else [route for route in evaluation.routes if route.ratio < inf]
        predicted = any(route.method == situation.levels.basis for route in here)
        parts: dict[str, float] = {
            method: evaluation.checks[method].ratio for method in far_field if predicted
        }
        for route in sorted(here, key=lambda route: (route.term or route).ratio):
            exemption = situation.region.exemption(route.method) if customary else None
            larger = exemption and exemption.customary_term(
                mode, situation.powers, evaluation.checks[route.method]
            )
            if customary and route.term and route.method in MEASURED_FIELDS:
                larger = route.ratio**0.5  # many labs add a field over its limit, unsquared
            if larger or route.term or route.method == self.claimed_method:
                parts.setdefault(route.method, larger or (route.term or route).ratio)
        return parts

    def part(self, mode: Mode | None, way: Way, region: Region | None = None) -> float | None:
        return _by(self.parts_of(mode, region, way.customary), way.method)

    @cached_property
    def ways(self) -> list[Way]:
        ways = self._ways(customary=False)
        has_customs = self.region.exemptions or any(mode.measured for mode in self.all_modes)
        larger = self._ways(customary=True) if self.figure == "value" and has_customs else []
        return ways + [way for way in larger if all(way.parts != other.parts for other in ways)]

    def _ways(self, customary: bool) -> list[Way]:
        options = [
            [(mode, self.parts_of(mode, None, customary)) for mode in modes] for modes in self.transmitters
        ]
        every = [parts for modes in options for _, parts in modes]
        if self.figure == "limit" or not all(every):
            return []
        common = [method for method in every[0] if all(method in parts for parts in every)]
        ways = []
        for method in (self.claimed_method,) if self.claimed_method or not common else common:
            worst = [max(modes, key=lambda each: _by(each[1], method) or 0) for modes in options]
            ways.append(
                Way(
                    method,
                    [mode for mode, _ in worst],
                    [_by(parts, method) or 0 for _, parts in worst],
                    customary,
                )
            )
        return ways

    def changed(self, change: Change, region: Region | None = None) -> list[float]:
        """The sum with the change made to all transmitters, and then to each one alone."""
        figures: list[float] = []
        for way in self.ways:
            before = way.parts
            after = [
                self.part(change(mode), way, region) or old
                for mode, old in zip(way.modes, before, strict=True)
            ]
            alone = [[*before[:place], new, *before[place + 1 :]] for place, new in enumerate(after)]
            figures += map(self.combine, (after, *alone))
        return figures

    def accepted(self, change: Change) -> Iterator[float]:
        for way in self.ways:
            options = [self.parts_of(change(mode), None, way.customary) for mode in way.modes]
            yield self.combine([_by(parts, way.method) or 0 for parts in options])
            # The lab may have used a different method for each transmitter.
            if not self.claimed_method and prod(map(len, options)) <= _MOST_COMBINATIONS:
                yield from map(self.combine, product(*(parts.values() for parts in options)))

    def follows_as_printed(self) -> bool:
        """A lab adds the rounded or truncated terms that it printed. That must not hide an excess."""
        unit, step = self.printed.unit, self.printed.last_digit
        limit = (self.lowest_limit or inf) * AT_MOST_ONE
        for way in self.ways if self.figure == "value" else ():
            terms = [from_base_unit(self.combine([part]), unit) / step for part in way.parts]
            rounded, truncated = (sum(floor(term + half) for term in terms) for half in (0.5, 0))
            fair = [rounded]
            if truncated >= (1 - _TRUNCATION_LOSES_AT_MOST) * sum(terms):
                fair.append(truncated)
            printed_passes = to_base_unit(self.printed.number, unit) <= limit
            if round(self.printed.number / step) in fair and printed_passes == (
                self.combine(way.parts) <= limit
            ):
                return True
        return False


@dataclass(frozen=True)
class TotalSubject(GroupSubject):
    """Densities, fields or powers that a filing adds as they are, and not as ratios."""

    slip_ids: ClassVar[frozenset[str] | None] = frozenset(
        (
            "transmitter_missing",
            "milder_mode_summed",
            "fields_added_linearly",
            "tune_up_left_out",
            "factor_of_ten",
        )
    )

    @property
    def unit(self) -> str:
        return next(base for base, units in PRINTED_UNITS.items() if self.printed.unit in units)

    @property
    def computed(self) -> float | None:
        if self.figure == "limit":
            return self.lowest_limit
        return self.combine(self.ways[0].parts) if self.ways else None

    @property
    def lowest_limit(self) -> float | None:
        checks = [check for mode in self.all_modes for check in evaluated(self.region, mode).checks.values()]
        limits = [check.limit for check in checks if check.unit == self.unit]
        # Several exemptions may have a threshold in mW, and the filing does not say which it means.
        return min(limits, default=None) if self.unit != "mW" or len(set(limits)) == 1 else None

    def combine(self, parts: Sequence[float]) -> float:
        """Fields add as their squares, which are the parts."""
        return float(sum(parts) ** 0.5) if self.unit == "V/m" else sum(parts)

    def parts_of(
        self, mode: Mode | None, region: Region | None = None, customary: bool = False
    ) -> dict[str, float]:
        if mode is None or mode.power_input is None:
            return {}
        found = physics.powers(mode)
        if self.unit == "mW":
            exemption = self.region.exemption(self.claimed_method or "") if customary else None
            if exemption and (larger_mw := exemption.customary_powers_mw(found)):
                return {exemption.method: max(larger_mw)}
            return {
                name: mw for name in ("conducted_mw", "eirp_mw", "erp_mw") if (mw := getattr(found, name))
            }
        if not (found.eirp_mw and mode.distance_cm):
            return {}
        density = physics.density_w_m2(mode, found.eirp_mw, mode.distance_cm)
        return (
            {"e_field": physics.e_field_v_m(density) ** 2}
            if self.unit == "V/m"
            else {"power_density": density}
        )

    def follows_as_printed(self) -> bool:
        return self.unit != "V/m" and super().follows_as_printed()


def _by(parts: dict[str, float], method: str | None) -> float | None:
    """The mode's part by this method if it has one, else by its usual method."""
    return parts.get(method or "") or next(iter(parts.values()), None)
