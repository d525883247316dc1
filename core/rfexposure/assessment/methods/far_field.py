"""The far-field prediction against a region's reference levels: a limit, and a route where it may pass."""

from math import inf, sqrt

from rfexposure import physics
from rfexposure.assessment.grounds import NOT_REQUESTED, Answer, Budget, Limit, Reach, Route
from rfexposure.assessment.methods.antenna_zones import zone_warnings
from rfexposure.assessment.situation import Situation
from rfexposure.model import MOBILE_FROM_CM, BodyPart
from rfexposure.results import Check, Notice
from rfexposure.rules import prediction
from rfexposure.rules.exemption import AT_MOST_ONE, NEEDS_GAIN
from rfexposure.rules.region import MEASURED_DENSITY, MEASURED_SAR, MEASURED_WHOLE_BODY_SAR, Summand
from rfexposure.rules.source import stricter_reading

# The formula has no value at contact. Filings put 5 mm in its place.
TOUCHING_SCREEN_CM = 0.5

CLOSE_TO_THE_BODY = "Closer than 20 cm, a far-field figure does not stand in for a measurement."
_TOUCHING = Notice(
    "limit_not_checked",
    "The far-field formula has no value at contact, so exemptions are screened with its value at 5 mm. It is "
    "higher closer in: give the real minimum distance if there is one.",
)
_NO_GAIN = Notice("limit_not_checked", "With no gain, the far-field limit could not be calculated.")
_SCREENED_AT_0_DBI = Notice(
    "limit_not_checked",
    "With no gain, the far-field limit at 20 cm is screened with 0 dBi. Give the gain to check it.",
)
_SCREENED = stricter_reading(
    "The far-field figure exceeds the limit where that starts to apply, so neither an exemption nor a local "
    "limit can pass the mode. Only a measured whole-body SAR can settle that."
)


def _reaches_inside_20_cm(situation: Situation) -> bool:
    """Whether a density limit applies to a portable device, for any part of the band."""
    region, mode = situation.region, situation.mode
    return (
        region.predicts_when_portable
        and mode.band.high_mhz > region.sar.high_mhz
        and mode.body_part is not BodyPart.IMPLANT
    )


def _predicts_when_portable(situation: Situation) -> bool:
    mode = situation.mode
    return (
        _reaches_inside_20_cm(situation)
        and mode.band.low_mhz > situation.region.sar.high_mhz
        and mode.dish_diameter_cm is None
    )


def density_replaces_prediction(situation: Situation) -> bool:
    measured = situation.measured.get(MEASURED_DENSITY)
    return bool(measured and measured.is_checked and (situation.mobile or _predicts_when_portable(situation)))


def _screen_is_waived(situation: Situation) -> bool:
    whole_body, mode = situation.measured.get(MEASURED_WHOLE_BODY_SAR), situation.mode
    if whole_body and whole_body.is_checked:
        return True
    return mode.push_to_talk and any(
        situation.may_use(each.method) and each.waives_screen(mode) for each in situation.region.exemptions
    )


def distance_within_cm(situation: Situation, share: float = 1.0, stimulation_share: float = 1.0) -> float:
    """The distance from which the prediction stays within a share of the limits. Stimulation is in field terms."""
    mode, levels = situation.mode, situation.levels
    limit_w_m2 = levels.averaged_w_m2 * share
    if levels.peak_w_m2 < inf:
        peak_w_m2 = min(levels.peak_w_m2, levels.stimulation_w_m2 * stimulation_share * stimulation_share)
        limit_w_m2 = min(limit_w_m2, peak_w_m2 * mode.duty_factor)
    return physics.distance_cm(mode, situation.powers.eirp_mw or 0.0, limit_w_m2 / situation.penalty)


def min_distance_cm(situation: Situation) -> float | None:
    return distance_within_cm(situation) if situation.levels.levels and situation.powers.eirp_mw else None


class FarFieldLimit(Limit, frozen=True, gc=False, kw_only=True):
    """Where it does not prove an excess, it is taken where it starts to apply, and screens the routes."""

    situation: Situation
    peak_ratio: float

    def reach(self, budget: Budget) -> Reach:
        situation = self.situation
        total = budget.total / situation.levels.general_factor if budget.mixed else budget.total
        share = total if total < budget.whole_body else budget.whole_body
        factor = inf
        if self.whole_body:
            factor = (share if self.proves_excess else budget.whole_body) / self.whole_body
        if self.peak_ratio:
            factor = min(factor, 1 / self.peak_ratio)
        if self.stimulation:
            factor = min(factor, (budget.stimulation / self.stimulation) ** 2)
        from_cm = distance_within_cm(situation, share, budget.stimulation)
        if _predicts_when_portable(situation):
            return Reach(factor, factor, ((from_cm, inf),))
        mobile = (max(from_cm, MOBILE_FROM_CM), inf)
        screen_cm = 0.0 if _screen_is_waived(situation) else distance_within_cm(situation, budget.whole_body)
        if screen_cm <= MOBILE_FROM_CM and not _reaches_inside_20_cm(situation):
            screen_cm = 0.0
        return Reach(factor, factor, ((screen_cm, MOBILE_FROM_CM), mobile))


class FarFieldRoute(Route, frozen=True, gc=False, kw_only=True):
    """It holds wherever it may be used, as far as the limit of the same figure does."""

    from_cm: float

    def reach(self, budget: Budget) -> Reach:
        factor = inf if self.ratio < inf else 0.0
        return Reach(factor, factor, ((self.from_cm, inf),))


def predict(situation: Situation) -> Answer:
    mode, levels, eirp_mw = situation.mode, situation.levels, situation.powers.eirp_mw
    if not levels.levels:
        return Answer()
    if eirp_mw is None:
        return _without_gain(situation)
    if situation.measured and density_replaces_prediction(situation):
        return _replaced_by_measurement(situation)
    close = not situation.mobile and _predicts_when_portable(situation)
    if not (situation.mobile or (close and mode.distance_cm)):
        return _screen(situation, eirp_mw)

    density_w_m2 = physics.density_w_m2(mode, eirp_mw, mode.distance_cm)
    checks, not_applicable, exceeded = _check_levels(situation, density_w_m2)
    weighted_w_m2 = density_w_m2 * situation.penalty
    ratio, peak_ratio = (
        weighted_w_m2 / levels.averaged_w_m2,
        weighted_w_m2 / mode.duty_factor / levels.peak_w_m2,
    )
    caveats = levels.unverified
    if (dish := physics.dish_of(mode)) and dish.zone(mode.distance_cm) != "far":
        caveats += (prediction.APERTURE.unverified,)
    term = Summand(levels.strictest, ratio, "density", levels.general_factor, caveats)
    limit = FarFieldLimit(
        method=exceeded or levels.basis,
        ratio=max(ratio, peak_ratio),
        holds=not exceeded,
        term=term,
        proves_excess=True,
        whole_body=ratio,
        stimulation=sqrt(weighted_w_m2 / mode.duty_factor / levels.stimulation_w_m2),
        sum_proves_excess=True,
        situation=situation,
        peak_ratio=peak_ratio,
    )
    return Answer(checks, not_applicable, zone_warnings(situation), limit, _route(situation, term))


def _is_requested(situation: Situation) -> bool:
    return situation.methods is None or not situation.methods.isdisjoint(situation.levels.whole_body_methods)


def _route(situation: Situation, term: Summand | None) -> Route | None:
    if not _is_requested(situation):
        return None
    levels = situation.levels
    from_cm = 0.0 if _predicts_when_portable(situation) else MOBILE_FROM_CM
    if not situation.region.near_field.may_pass:
        from_cm = max(from_cm, levels.near_field_ends_cm)
    if term is None or situation.mode.distance_cm < from_cm:
        return FarFieldRoute(method=levels.basis, ratio=inf, holds=False, from_cm=from_cm)
    return FarFieldRoute(
        method=levels.basis,
        ratio=term.ratio,
        holds=term.ratio <= AT_MOST_ONE,
        term=term,
        caveats=term.caveats,
        from_cm=from_cm,
    )


def _check_levels(
    situation: Situation, density_w_m2: float
) -> tuple[dict[str, Check], dict[str, str], str | None]:
    """The checks, the levels that are left out, and the one to name if any is exceeded."""
    penalty, highest, shown = situation.penalty, AT_MOST_ONE, _is_requested(situation)
    checks, left_out, exceeded = {}, {}, None
    for level in situation.levels.levels:
        value = density_w_m2 if level.averaged else density_w_m2 / situation.mode.duty_factor
        ratio = value * penalty / level.plane_wave_w_m2
        passed = ratio <= AT_MOST_ONE
        # A limit is checked whatever methods the lab files by: leaving it out must not hide an excess.
        if passed and not shown:
            left_out[level.method] = NOT_REQUESTED
            continue
        limit = level.limit if penalty == 1 else level.limit / (sqrt(penalty) if level.field else penalty)
        if level.field:
            value = level.field(value)
        checks[level.method] = Check(
            value, limit, level.unit, ratio, passed, level.frequency_mhz, level.clause
        )
        if ratio > highest and exceeded != "power_density":
            highest, exceeded = ratio, level.method
    return checks, left_out, exceeded


def _skipped(situation: Situation, reason: str) -> dict[str, str]:
    return {level.method: reason for level in situation.levels.levels}


def _screen_limit(situation: Situation, density_w_m2: float, peaks: bool = True) -> Limit:
    levels = situation.levels
    weighted_w_m2 = 0.0 if _screen_is_waived(situation) else density_w_m2 * situation.penalty
    ratio = weighted_w_m2 / levels.averaged_w_m2
    peak_ratio = weighted_w_m2 / situation.mode.duty_factor / levels.peak_w_m2 if peaks else 0.0
    return FarFieldLimit(
        method=levels.basis,
        ratio=max(ratio, peak_ratio),
        holds=max(ratio, peak_ratio) <= AT_MOST_ONE,
        proves_excess=False,
        whole_body=ratio,
        situation=situation,
        peak_ratio=peak_ratio,
    )


def _screen(situation: Situation, eirp_mw: float) -> Answer:
    mode, close = situation.mode, _reaches_inside_20_cm(situation)
    distance_cm = (mode.distance_cm or TOUCHING_SCREEN_CM) if close else MOBILE_FROM_CM
    limit = _screen_limit(situation, physics.density_w_m2(mode, eirp_mw, distance_cm))
    warnings = (_TOUCHING,) * (close and not mode.distance_cm) + (_SCREENED,) * (not limit.holds)
    return Answer(None, _skipped(situation, CLOSE_TO_THE_BODY), warnings, limit, _route(situation, None))


def _without_gain(situation: Situation) -> Answer:
    needed = situation.mobile or _predicts_when_portable(situation)
    skipped = _skipped(situation, NEEDS_GAIN if needed else CLOSE_TO_THE_BODY)
    if density_replaces_prediction(situation):
        return Answer(not_applicable=skipped)
    if situation.mobile:
        return Answer(not_applicable=skipped, warnings=(_NO_GAIN,))
    local = [situation.measured.get(method) for method in (MEASURED_SAR, MEASURED_DENSITY)]
    if not any(
        each and each.is_checked and (each.ratio <= AT_MOST_ONE or each.proves_excess) for each in local
    ):
        return Answer(not_applicable=skipped)
    density_w_m2 = physics.density_w_m2(situation.mode, situation.powers.conducted_mw, MOBILE_FROM_CM)
    limit = _screen_limit(situation, density_w_m2, peaks=False)
    return Answer(None, skipped, (_SCREENED_AT_0_DBI,) + (_SCREENED,) * (not limit.holds), limit)


def _replaced_by_measurement(situation: Situation) -> Answer:
    skipped = _skipped(situation, "The measured power density takes the place of the prediction.")
    if situation.mobile and distance_within_cm(situation) > situation.mode.distance_cm:
        message = "The far-field prediction exceeds the limit here; the verdict rests on the measurement."
        return Answer(not_applicable=skipped, warnings=(Notice("prediction_exceeds_limit", message),))
    return Answer(not_applicable=skipped)
