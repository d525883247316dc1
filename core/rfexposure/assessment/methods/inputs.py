"""What the inputs themselves give reason to say, whichever method decides."""

from rfexposure.assessment.grounds import Answer, Limit
from rfexposure.assessment.situation import Situation
from rfexposure.results import Notice
from rfexposure.rules.prediction import CDD_ARRAY_GAIN

GAIN_ASSUMED = Notice(
    "gain_assumed",
    "No gain is given, so conducted power is derived with 0 dBi. A lower gain would make it higher.",
)
MID_BAND = Notice(
    "mid_band", "Limits are taken at mid-band, as requested. A band edge may be more restrictive."
)
OUTSIDE_TABLES = Notice("outside_tables", "The band is not wholly within this region's limit tables.")
FIELD_IN_NEAR_FIELD = Notice(
    "near_field",
    "The field strength was measured inside the reactive near field, where it does not give the EIRP reliably.",
)
_UNRELIABLE_FIELD = Limit(
    method="field_strength",
    ratio=0.0,
    holds=False,
    proves_excess=False,
    leaves_no_term=True,
    advice="A warning says what stands in the way; it takes a further measurement.",
)


def weigh_inputs(situation: Situation) -> Answer:
    region, mode, levels = situation.region, situation.mode, situation.levels
    warnings: tuple[Notice, ...] = (region.superseded,) if region.superseded else ()
    limit = None
    if mode.gain_linear is None and mode.power_input != "power":
        warnings += (GAIN_ASSUMED,)
    if mode.judged_band != mode.band:
        warnings += (MID_BAND,)
    if not levels.levels:
        warnings += (OUTSIDE_TABLES,)
    if mode.field_measured_at_cm and mode.field_measured_at_cm < levels.near_field_ends_cm:
        warnings += (FIELD_IN_NEAR_FIELD,)
        limit = None if region.near_field.may_pass else _UNRELIABLE_FIELD
    for applies, reminder in region.reminders:
        if applies(mode):
            warnings += (reminder,)
    if (
        mode.uncertainty
        and region.uncertainty_rule
        and (penalty := region.uncertainty_rule(mode.uncertainty))
    ):
        warnings += (penalty[1],)
    if mode.has_cdd_array_gain:
        warnings += (CDD_ARRAY_GAIN.unverified,)
    return Answer(warnings=warnings, limit=limit)
