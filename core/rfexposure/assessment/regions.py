"""Everything that one region says about a request."""

from collections.abc import Sequence
from math import ceil

from msgspec.structs import replace

from rfexposure.assessment.advice import advise
from rfexposure.assessment.evaluation import Evaluation, evaluate
from rfexposure.assessment.grounds import Budget
from rfexposure.assessment.groups import Group
from rfexposure.assessment.solver import headroom
from rfexposure.assessment.sums import Transmitter
from rfexposure.model import MOBILE_FROM_CM, Mode, Request, Verdict, worst
from rfexposure.physics import Powers
from rfexposure.results import InGroup, ModeResult, RegionResult, least_margin_db
from rfexposure.rules.region import Region


class RegionAssessment:
    """The verdicts alone. `result` adds what would pass, which costs as much again."""

    def __init__(self, region: Region, request: Request, powers: Sequence[Powers]) -> None:
        self.region, self.request, self.powers = region, request, powers
        self.modes = [
            (position, evaluate(region, mode, powers[position], request.methods))
            for position, mode in enumerate(request.modes)
            if region.covers(mode)
        ]
        by_id: dict[str, list[tuple[int, Evaluation]]] = {}
        for entry in self.modes:
            by_id.setdefault(entry[1].situation.mode.transmitter, []).append(entry)
        together = request.groups_among(by_id)
        transmitters = {name: Transmitter(modes) for name, modes in by_id.items()} if together else {}
        self.groups = [Group(region, request, [transmitters[name] for name in names]) for names in together]
        self.group_results = [group.result() for group in self.groups]
        self.verdict = worst([e.verdict for _, e in self.modes] + [g.verdict for g in self.group_results])

    def result(self) -> RegionResult:
        budgets = self._budgets()
        modes = [
            _mode_result(position, e, budgets.get(e.situation.mode.transmitter)) for position, e in self.modes
        ]
        # A group that passes by a rule other than the sum has no margin of its own.
        groups = [g for g in self.group_results if g.margin_db is not None or g.verdict is not Verdict.PASS]
        return RegionResult(
            ruleset=self.region.ruleset,
            verdict=self.verdict,
            margin_db=least_margin_db([mode.margin_db for mode in modes] + [g.margin_db for g in groups]),
            manual_distance_cm=self._manual_distance_cm(modes),
            modes=modes,
            groups=self.group_results,
        )

    def _budgets(self) -> dict[str, Budget]:
        """For each transmitter, the least that any of its groups leaves it."""
        budgets: dict[str, Budget] = {}
        for group in self.groups:
            for position, share in enumerate(group.shares):
                budget = group.budget(position)
                if other := budgets.get(share.term.transmitter):
                    budget = Budget(
                        min(budget.total, other.total),
                        min(budget.whole_body, other.whole_body),
                        min(budget.stimulation, other.stimulation),
                        budget.mixed or other.mixed,
                        budget.may_mix and other.may_mix,
                    )
                budgets[share.term.transmitter] = budget
        return budgets

    def _manual_distance_cm(self, results: list[ModeResult]) -> float | None:
        pairs = zip(self.modes, results, strict=True)
        mobile = [
            (e, result)
            for (_, e), result in pairs
            if e.situation.mode.is_mobile_at(e.situation.mode.distance_cm)
        ]
        if not mobile:
            return (
                max(e.situation.mode.distance_cm for _, e in self.modes)
                if self.verdict is Verdict.PASS
                else None
            )
        needed_cm = [MOBILE_FROM_CM, *(group.min_distance_cm or 0 for group in self.group_results)]
        for each, result in mobile:
            own_cm = (
                each.situation.mode.distance_cm
                if each.situation.mode.has_measurement
                else result.passing_distance_cm
            )
            needed_cm.append(own_cm or 0)
        nearest_cm = float(ceil(max(needed_cm)))
        if len(mobile) == len(results) and all(_far_field_settles(e, nearest_cm) for e, _ in mobile):
            return nearest_cm
        # Exemptions and near fields make the rest uneven, so each likely distance is tried.
        others_cm = (
            max(e.situation.mode.distance_cm for e, _ in mobile),
            max(e.situation.levels.near_field_ends_cm for e, _ in mobile),
            max((result.in_group and result.in_group.passing_distance_cm) or 0 for _, result in mobile),
        )
        candidates_cm = sorted({nearest_cm, *(float(ceil(cm)) for cm in others_cm if cm > nearest_cm)})
        return next((cm for cm in candidates_cm if self._passes_with_mobile_modes_at(cm)), None)

    def _passes_with_mobile_modes_at(self, distance_cm: float) -> bool:
        def moved(mode: Mode) -> Mode:
            stays = mode.has_measurement or not mode.is_mobile_at(mode.distance_cm)
            return mode if stays else replace(mode, distance_cm=distance_cm)

        request = replace(self.request, modes=tuple(map(moved, self.request.modes)))
        return RegionAssessment(self.region, request, self.powers).verdict is Verdict.PASS


def _far_field_settles(evaluation: Evaluation, distance_cm: float) -> bool:
    return (
        evaluation.has_far_field_route
        and evaluation.situation.levels.near_field_ends_cm <= distance_cm
        and not evaluation.situation.mode.has_measurement
    )


def _mode_result(position: int, evaluation: Evaluation, budget: Budget | None) -> ModeResult:
    mode, powers = evaluation.situation.mode, evaluation.situation.powers
    alone, shared = headroom(evaluation), budget and headroom(evaluation, budget)
    return ModeResult(
        mode.transmitter,
        mode.name,
        position,
        evaluation.verdict,
        evaluation.basis,
        evaluation.deciding_method,
        powers.conducted_mw,
        powers.eirp_mw,
        powers.erp_mw,
        evaluation.min_distance_cm,
        alone.margin_db,
        alone.max_power_dbm,
        alone.max_gain_dbi,
        alone.passing_distance_cm,
        InGroup(shared.max_power_dbm, shared.max_gain_dbi, shared.passing_distance_cm) if shared else None,
        evaluation.checks,
        evaluation.not_applicable,
        evaluation.warnings,
        None if evaluation.verdict is Verdict.PASS else advise(evaluation, alone),
    )
