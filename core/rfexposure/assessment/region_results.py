"""A region's verdicts as a result, with what would pass."""

from rfexposure.assessment.advice import advise
from rfexposure.assessment.evaluation import Evaluation
from rfexposure.assessment.grounds import Budget
from rfexposure.assessment.regions import RegionAssessment
from rfexposure.assessment.remedies import manual_distance_cm
from rfexposure.assessment.solver import headroom
from rfexposure.model import Verdict
from rfexposure.results import InGroup, ModeResult, RegionResult, least_margin_db


def region_result(assessment: RegionAssessment) -> RegionResult:
    budgets = assessment.budgets()
    modes = [
        _mode_result(position, each, budgets.get(each.situation.mode.transmitter))
        for position, each in assessment.modes
    ]
    groups = [group.result() for group in assessment.groups]
    return RegionResult(
        ruleset=assessment.region.ruleset,
        verdict=assessment.verdict,
        margin_db=least_margin_db([mode.margin_db for mode in modes] + [group.margin_db for group in groups]),
        manual_distance_cm=manual_distance_cm(assessment, modes, groups),
        modes=modes,
        groups=groups,
    )


def _mode_result(position: int, evaluation: Evaluation, budget: Budget | None) -> ModeResult:
    mode, powers = evaluation.situation.mode, evaluation.situation.powers
    alone, in_group, passes = headroom(evaluation), None, evaluation.verdict is Verdict.PASS
    if budget:
        shared = headroom(evaluation, budget)
        in_group = InGroup(
            shared.max_power_dbm,
            shared.max_gain_dbi,
            shared.passing_distance_cm,
            shared.max_gain_per_antenna_dbi,
        )
    return ModeResult(
        mode.transmitter,
        mode.name,
        position,
        evaluation.verdict,
        evaluation.deciding_method if passes else None,
        evaluation.deciding_method,
        powers.conducted_mw,
        powers.eirp_mw,
        powers.erp_mw,
        evaluation.situation.min_distance_cm,
        alone.margin_db,
        alone.max_power_dbm,
        alone.max_gain_dbi,
        alone.passing_distance_cm,
        in_group,
        evaluation.checks,
        evaluation.not_applicable,
        evaluation.warnings,
        None if passes else advise(evaluation, alone),
        alone.max_gain_per_antenna_dbi,
    )
