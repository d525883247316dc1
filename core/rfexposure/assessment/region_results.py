"""A region's verdicts as a result, with what would pass."""

from msgspec.structs import replace

from rfexposure.assessment.inquiry import inquiry_for
from rfexposure.assessment.mode_results import mode_results
from rfexposure.assessment.questions import NO_QUESTIONS, Questions, has_doubts
from rfexposure.assessment.regions import RegionAssessment
from rfexposure.assessment.remedies import manual_distance_cm
from rfexposure.assessment.verdict import overall
from rfexposure.model import MOBILE_FROM_CM, STANDS_FOR_CONTACT_CM, Mode, Population, Verdict
from rfexposure.model.results import ModeResult, Notice, RegionResult, least_margin_db


def region_result(assessment: RegionAssessment, questions: Questions = NO_QUESTIONS) -> RegionResult:
    result = _as_stated(assessment, questions)
    may_be = [mode for mode in assessment.request.modes if mode.installation or mode.push_to_talk]
    if may_be and any(_is_installed(mode) and assessment.region.covers(mode) for mode in may_be):
        _add_compliance_distances(assessment, result, is_open=bool(questions.on_the_region))
    result.passes_in_contact = result.verdict is Verdict.PASS and _passes_in_contact(assessment)
    return result


def _passes_in_contact(assessment: RegionAssessment) -> bool:
    request = assessment.request
    judged = (each.situation for _, each in assessment.modes)
    farthest_cm = max((each.mode.distance_cm for each in judged if not each.mobile), default=0)
    if not 0 < farthest_cm <= STANDS_FOR_CONTACT_CM or has_doubts(request):
        return False
    modes = tuple(mode if mode.is_mobile_at(mode.distance_cm) else mode.moved_to(0) for mode in request.modes)
    return RegionAssessment(assessment.region, replace(request, modes=modes)).verdict is Verdict.PASS


def _as_stated(assessment: RegionAssessment, questions: Questions) -> RegionResult:
    modes = mode_results(assessment, questions.on_modes)
    groups = [group.result(questions.on_groups.get(place)) for place, group in enumerate(assessment.groups)]
    chargers = {
        position: each.situation.mode for position, each in assessment.modes if each.situation.mode.charger
    }
    inquiry = inquiry_for(assessment.region, assessment.request, list(chargers.values()))
    if inquiry and inquiry.required is not False:
        notice = Notice("inquiry_required" if inquiry.required else "inquiry_open", inquiry.message)
        modes = [replace(m, warnings=[*m.warnings, notice]) if m.input in chargers else m for m in modes]
    margin_db = least_margin_db([mode.margin_db for mode in modes] + [group.margin_db for group in groups])
    is_open = bool(questions.on_the_region)
    return RegionResult(
        ruleset=assessment.region.ruleset,
        verdict=overall(assessment.verdict, questions.on_the_region),
        margin_db=None if is_open and (margin_db or 0) >= 0 else margin_db,
        manual_distance_cm=None if is_open else manual_distance_cm(assessment, modes, groups),
        modes=modes,
        groups=groups + questions.possible_groups,
        inquiry=inquiry,
    )


def _is_installed(mode: Mode) -> bool:
    """A push-to-talk radio whose antenna is 20 cm or more from people is one on a vehicle or a building."""
    return bool(mode.installation or mode.push_to_talk) and mode.is_mobile_at(mode.distance_cm)


def _add_compliance_distances(assessment: RegionAssessment, result: RegionResult, is_open: bool) -> None:
    """Each population's distances are those that pass when the mobile antennas are assessed for it."""
    request = assessment.request
    for population in Population:
        modes = tuple(
            replace(mode, population=population) if mode.is_mobile_at(mode.distance_cm) else mode
            for mode in request.modes
        )
        theirs = result
        if is_open or modes != request.modes:
            theirs = _as_stated(
                RegionAssessment(assessment.region, replace(request, modes=modes)), NO_QUESTIONS
            )
        result.compliance_distance_cm[population.value] = None if is_open else theirs.manual_distance_cm
        for own, then in zip(result.modes, theirs.modes, strict=True):
            if _is_installed(mode := request.modes[own.input]):
                own.compliance_distance_cm[population.value] = _passes_from_cm(mode, then)


def _passes_from_cm(mode: Mode, result: ModeResult) -> float | None:
    if result.passing_distance_cm is not None:
        return max(result.passing_distance_cm, MOBILE_FROM_CM)
    # A measurement holds for one distance.
    return mode.distance_cm if result.verdict is Verdict.PASS else None
