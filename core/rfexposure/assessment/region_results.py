"""A region's verdicts as a result, with what would pass."""

from msgspec.structs import replace

from rfexposure.assessment.advice import advise
from rfexposure.assessment.dish_study import dish_study
from rfexposure.assessment.evaluation import Evaluation
from rfexposure.assessment.grounds import ALONE, Budget
from rfexposure.assessment.inquiry import inquiry_for
from rfexposure.assessment.permitted_gain import cap_of, gain_cap, over_the_cap, permitted, with_an_antenna
from rfexposure.assessment.regions import RegionAssessment
from rfexposure.assessment.remedies import manual_distance_cm
from rfexposure.assessment.solver import Headroom, headroom
from rfexposure.model import Verdict
from rfexposure.model.results import InGroup, ModeResult, Notice, RegionResult, least_margin_db


def region_result(assessment: RegionAssessment) -> RegionResult:
    budgets = assessment.budgets()
    modes = [
        _mode_result(position, each, budgets.get(each.situation.mode.transmitter))
        for position, each in assessment.modes
    ]
    groups = [group.result() for group in assessment.groups]
    chargers = {
        position: each.situation.mode for position, each in assessment.modes if each.situation.mode.charger
    }
    inquiry = inquiry_for(assessment.region, assessment.request, list(chargers.values()))
    if inquiry and inquiry.required is not False:
        notice = Notice("inquiry_required" if inquiry.required else "inquiry_open", inquiry.message)
        modes = [replace(m, warnings=[*m.warnings, notice]) if m.input in chargers else m for m in modes]
    return RegionResult(
        ruleset=assessment.region.ruleset,
        verdict=assessment.verdict,
        margin_db=least_margin_db([mode.margin_db for mode in modes] + [group.margin_db for group in groups]),
        manual_distance_cm=manual_distance_cm(assessment, modes, groups),
        modes=modes,
        groups=groups,
        inquiry=inquiry,
    )


def _headroom(evaluation: Evaluation, with_antenna: Evaluation, budget: Budget) -> Headroom:
    found = headroom(evaluation, budget)
    if with_antenna is evaluation:
        return found
    gain = headroom(with_antenna, budget)
    return replace(found, max_gain_dbi=gain.max_gain_dbi, gain_set_by=gain.gain_set_by)


def _mode_result(position: int, evaluation: Evaluation, budget: Budget | None) -> ModeResult:
    situation, with_antenna = evaluation.situation, with_an_antenna(evaluation)
    mode, powers, passes = situation.mode, situation.powers, evaluation.verdict is Verdict.PASS
    alone, in_group, cap = _headroom(evaluation, with_antenna, ALONE), None, cap_of(situation)
    by_cap = gain_cap(situation, cap) if cap else None
    if budget:
        shared = _headroom(evaluation, with_antenna, budget)
        of_the_sum = situation.region.summation.citation if shared.max_gain_dbi != alone.max_gain_dbi else ""
        in_group = InGroup(
            shared.max_power_dbm,
            shared.max_gain_dbi,
            shared.passing_distance_cm,
            shared.max_gain_per_antenna_dbi,
            *permitted(with_antenna, shared, by_cap, of_the_sum),
        )
    return ModeResult(
        mode.transmitter,
        mode.name,
        position,
        evaluation.verdict,
        evaluation.deciding_method if passes else None,
        evaluation.deciding_method,
        powers.conducted_mw if mode.power_input else None,
        powers.eirp_mw,
        powers.erp_mw,
        situation.min_distance_cm,
        alone.margin_db,
        alone.max_power_dbm,
        alone.max_gain_dbi,
        alone.passing_distance_cm,
        in_group,
        evaluation.checks,
        evaluation.not_applicable,
        evaluation.warnings + over_the_cap(situation, cap, by_cap) if cap else evaluation.warnings,
        None if passes else advise(evaluation, alone),
        alone.max_gain_per_antenna_dbi,
        *permitted(with_antenna, alone, by_cap),
        by_cap,
        evaluation.field_checks,
        dish_study(situation) if mode.dish_diameter_cm else None,
    )
