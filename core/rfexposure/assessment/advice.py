"""What to do about a mode that does not pass."""

from rfexposure.assessment.evaluation import Evaluation
from rfexposure.assessment.solver import Headroom
from rfexposure.figures import decibels_down, rounded_up
from rfexposure.model import Verdict

POWER_NAMES = {"power": "conducted power", "eirp": "EIRP", "erp": "ERP", "field_strength": "EIRP"}


def advise(evaluation: Evaluation, headroom: Headroom) -> str:
    mode = evaluation.situation.mode
    options = []
    if headroom.passing_distance_cm is not None:
        options.append(f"at {rounded_up(headroom.passing_distance_cm)} cm")
    if headroom.max_power_dbm is not None:
        name = POWER_NAMES[mode.power_input]
        options.append(f"with a stated {name} of at most {decibels_down(headroom.max_power_dbm)} dBm")
    if headroom.max_gain_dbi is not None:
        options.append(f"with a gain of at most {decibels_down(headroom.max_gain_dbi)} dBi")
    return _cause(evaluation) + (f" It would pass {', or '.join(options)}." if options else "")


def _cause(evaluation: Evaluation) -> str:
    mode, sar = evaluation.situation.mode, evaluation.situation.region.sar
    if evaluation.verdict is Verdict.FAIL:
        return "A limit is exceeded."
    portable = not mode.is_mobile_at(mode.distance_cm)
    if not evaluation.situation.levels.levels and not (
        portable and mode.band.within(sar.low_mhz, sar.high_mhz)
    ):
        return "The region's tables do not cover this band; assess it by another standard."
    if advice := [limit.advice for limit in evaluation.limits if limit.advice and not limit.holds]:
        return advice[-1]
    if any(route.holds for route in evaluation.routes):
        return "A warning says what stands in the way; it takes a further measurement."
    no_gain = "Give the antenna gain, which other methods need. " * (
        evaluation.situation.powers.eirp_mw is None
    )
    if not portable:
        return f"{no_gain}No permitted calculation settles this; measure the fields at this distance."
    if mode.band.low_mhz <= sar.high_mhz < mode.band.high_mhz:
        return f"{no_gain}The rules change above {sar.high_mhz:g} MHz: let no mode's band hold both sides."
    if mode.band.high_mhz <= sar.high_mhz:
        return f"{no_gain}No exemption covers this portable use; measure SAR."
    if (
        mode.distance_cm < evaluation.situation.levels.near_field_ends_cm
        and not evaluation.situation.region.near_field.may_pass
    ):
        return f"{no_gain}This is in the reactive near field; assess the basic restrictions separately."
    return f"{no_gain}No exemption covers this portable use; measure the power density."
