"""The working behind a finding, a mode or a sum, as lines of text."""

import re
from collections.abc import Mapping, Sequence
from math import isclose
from typing import Any, get_args

from msgspec import Struct

from rfexposure.audit.sar import formula
from rfexposure.model import SarFigure, Verdict
from rfexposure.model.figures import ratio_text, significant
from rfexposure.model.results import Finding, GroupResult, ModeInput, Notice, Result
from rfexposure.radio.physics import from_db, to_db
from rfexposure.radio.quantities import (
    DECIBELS,
    PRINTED_UNITS,
    from_base_unit,
    parse_gain,
    parse_power,
    parse_printed,
    to_base_unit,
)
from rfexposure.reports.content.view import View, label, method_title
from rfexposure.reports.content.working import working_lines
from rfexposure.review.figures import Recomputed, ReviewedMode

# Counts each mode once for each region. Past this, a mode shows its verdicts with no working.
_MOST_WORKINGS = 2000
_RESULT = re.compile(r"[=/:] \(?(-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?)")
_ROUNDED_WITHIN = 0.002


class ReviewedSum(Struct):
    """Radios that send together, with our sum of them."""

    region: str
    transmitters: list[str]
    verdict: Verdict
    working: list[str]
    warnings: list[Notice]


class Workings:
    def __init__(self, request: Mapping[str, Any], result: Result, modes: Sequence[ReviewedMode]) -> None:
        self.request, self.modes = request, modes
        self.regions = {view.rules.id: view for view in View(result, None).regions}
        self.results = {
            (name, mode.input): mode for name, view in self.regions.items() for mode in view.result.modes
        }
        self.holders = {
            (figure.pointer, mode.transmitter, mode.mode): place
            for place, mode in enumerate(modes)
            for figure in mode.figures
        }

    def add_to_modes(self) -> None:
        for count, ((name, place), mode) in enumerate(self.results.items()):
            lines = working_lines(self.regions[name], mode) if count < _MOST_WORKINGS else []
            self.modes[place].recomputed.append(Recomputed(name, mode.verdict, lines))
        for printed, claim in zip(
            reversed(self.modes), reversed(self.request.get("claims", ())), strict=False
        ):
            name = claim["region"].strip().upper()
            if group := self._group(name, printed.transmitter):
                printed.recomputed.append(Recomputed(name, group.verdict, _sum_lines(group)))

    def _group(self, region: str, transmitters: str) -> GroupResult | None:
        wanted = sorted(transmitters.split(" + "))
        groups = self.regions[region].result.groups
        return next(
            (each for each in groups if sorted(" + ".join(each.transmitters).split(" + ")) == wanted), None
        )

    def sums(self) -> list[ReviewedSum]:
        """Whether or not the filing prints them."""
        return [
            ReviewedSum(name, list(group.transmitters), group.verdict, _sum_lines(group), group.warnings)
            for name, view in self.regions.items()
            for group in view.result.groups
        ][:_MOST_WORKINGS]

    def of(self, finding: Finding) -> list[str]:
        """It ends at the figure that the finding states. There is none, rather than one that leads elsewhere."""
        if finding.figure in get_args(SarFigure) and isinstance(finding.computed, float):
            terms = [parse_printed(each) for each in self._holder(finding)["terms"]]
            return [
                f"{formula(finding.figure, terms)} = {significant(finding.computed)} {finding.unit}".strip()
            ]
        if finding.mode is not None:
            return _reaching(finding, self._of_a_mode(finding))
        group = self._group(finding.region, finding.transmitter)
        by_ratios = _sum_lines(group) if group else []
        is_a_ratio = finding.unit in PRINTED_UNITS[""]
        return (
            (_reaching(finding, by_ratios) if is_a_ratio else [])
            or _term_lines(finding)
            or _reaching(finding, by_ratios)
        )

    def _of_a_mode(self, finding: Finding) -> list[str]:
        place = self.holders.get((finding.pointer, finding.transmitter, finding.mode))
        mode = None if place is None else self.results.get((finding.region, place))
        if mode is None:
            return []
        if lines := self._conversion(finding):
            return lines
        region = self.regions[finding.region]
        if self._is_for_others(finding, region.inputs[mode.input]):
            return []
        # A figure on the way to the result, such as the EIRP, is named in place of a method.
        lines = working_lines(region, mode, finding.figure if finding.method == "working" else finding.method)
        if finding.figure == "min_distance" and mode.min_distance_cm is not None:
            distance = f"{region.units.distance(mode.min_distance_cm)} {region.units.length}"
            lines.append(f"The ratio reaches 1 at R = {distance}")
        return lines

    def _holder(self, finding: Finding) -> Any:
        holder: Any = self.request
        for key in finding.pointer.split("/")[1:-1]:
            holder = holder[int(key) if isinstance(holder, list) else key]
        return holder

    def _is_for_others(self, finding: Finding, assessed: ModeInput) -> bool:
        """The mode's working would then show another limit than the finding's."""
        claim, own = (
            self._holder(finding),
            {"population": assessed.population, "body_part": assessed.body_part},
        )
        return any(claim.get(key, value).strip().lower() != value for key, value in own.items())

    def _conversion(self, finding: Finding) -> list[str]:
        """The working of a figure that only restates another in a different unit."""
        step = self._holder(finding)
        if "of" not in step or finding.figure not in ("gain", "power"):
            return []
        if finding.figure == "gain":
            gain_dbi = to_db(parse_gain(step["of"]))
            return [
                f"G = {step['of']} = 10^({significant(gain_dbi)} / 10) = {significant(from_db(gain_dbi))}"
            ]
        level = parse_power(step["of"])
        power_mw = level.power_mw * (level.tolerance_factor or 1)
        return [
            f"P = {step['of']} = 10^({significant(to_db(power_mw))} / 10) mW = {significant(power_mw)} mW"
        ]


def _reaching(finding: Finding, lines: list[str]) -> list[str]:
    """With a last step into the report's own unit where that is needed. Empty if they never reach the figure."""
    computed, unit = finding.computed, finding.unit
    if not isinstance(computed, float):
        return lines
    numbers = [float(each) for line in lines for each in _RESULT.findall(line)]
    alike = next((units for units in PRINTED_UNITS.values() if unit in units), ())
    for other in dict.fromkeys([unit, *alike]):
        figure = computed if other == unit else from_base_unit(to_base_unit(computed, unit), other)
        if any(isclose(figure, each, rel_tol=_ROUNDED_WITHIN) for each in numbers):
            step = f"{significant(figure)} {other}".strip() + f" = {significant(computed)} {unit}"
            return lines if other == unit else [*lines, f"In the report's unit: {step}".strip()]
    return []


def _term_lines(finding: Finding) -> list[str]:
    if not (finding.terms and isinstance(finding.computed, float)):
        return []
    unit, values = finding.unit, [significant(each.value) for each in finding.terms]
    if unit in DECIBELS:
        total = f"10 log({' + '.join(f'10^({each} / 10)' for each in values)})"
    elif finding.figure == "min_distance" or unit in PRINTED_UNITS["V/m"]:
        total = f"√({' + '.join(f'{each}²' for each in values)})"
    else:
        total = " + ".join(values)
    lines = [
        f"{label(each.transmitter, each.mode)}: {significant(each.value)} {unit}" for each in finding.terms
    ]
    return [each.strip() for each in (*lines, f"Total = {total} = {significant(finding.computed)} {unit}")]


def _sum_lines(group: GroupResult) -> list[str]:
    ratios = ["no term" if term.ratio is None else significant(term.ratio) for term in group.terms]
    lines = [
        f"{label(term.transmitter, term.mode)}, {method_title(term.method)}: {ratio}"
        for term, ratio in zip(group.terms, ratios, strict=True)
    ]
    total = (
        [] if group.ratio is None else [f"Sum of ratios = {' + '.join(ratios)} = {ratio_text(group.ratio)}"]
    )
    pairs = [
        f"{' + '.join(pair.transmitters)}: SPLSR = {significant(pair.sar_sum_w_kg)}^1.5 / "
        f"{significant(pair.distance_mm)} mm = {significant(pair.ratio)}"
        for pair in group.pairs
        if pair.distance_mm and pair.ratio
    ]
    return [*lines, *total, *pairs]
