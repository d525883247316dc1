"""Nerve stimulation, up to 10 MHz. It is a limit of its own, as no method for heating settles it."""

from math import inf, sqrt

from rfexposure.assessment.grounds import NOT_REQUESTED, NOTHING, Answer, Budget, Limit, Reach
from rfexposure.assessment.situation import Situation
from rfexposure.model import MOBILE_FROM_CM
from rfexposure.model.results import Check, Notice
from rfexposure.rules.region import StimulationExemption

UNSETTLED = Notice(
    "nerve_stimulation",
    "Up to 10 MHz nerve stimulation must be assessed too. Neither a power exemption, SAR nor a far-field "
    "figure in the near field settles it.",
)
_ADVICE = "Nerve stimulation is still to be shown: give `measured_e_field` and `measured_h_field`."


class ByPrediction(Limit, frozen=True, gc=False, kw_only=True):
    """The far-field prediction is checked against the peak levels, which settles stimulation outside the near field."""

    from_cm: float

    def reach(self, budget: Budget) -> Reach:
        factor = inf if self.holds else 0.0
        return Reach(factor, factor, ((self.from_cm, inf),))


def settle_stimulation(situation: Situation) -> Answer:
    mode, levels, exemption = situation.mode, situation.levels, situation.region.stimulation_exemption
    reasons, is_measured = None, situation.measured.fields.are_complete
    if exemption:
        requested = situation.methods is None or exemption.method in situation.methods
        found = exemption.check(mode) if requested else NOT_REQUESTED
        if isinstance(found, Check):
            return Answer({exemption.method: found}) if is_measured else _by_coil_exemption(exemption, found)
        reasons = {exemption.method: found}
    # The stimulation levels include 10 MHz itself, where only the exemptions' own ranges take over.
    is_open = levels.needs_stimulation_check or (mode.has_measurement and levels.stimulation_w_m2 < inf)
    if is_measured or not is_open:
        return Answer(None, reasons) if reasons else NOTHING
    predicted = levels.levels and situation.powers.eirp_mw and not situation.distrusts_eirp
    from_cm = max(levels.near_field_ends_cm, MOBILE_FROM_CM) if predicted else inf
    limit = ByPrediction(
        method="nerve_stimulation",
        ratio=0.0,
        holds=mode.distance_cm >= from_cm,
        proves_excess=False,
        advice=_ADVICE,
        leaves_no_term=True,
        from_cm=from_cm,
    )
    return Answer(None, reasons, () if limit.holds else (UNSETTLED,), limit)


def _by_coil_exemption(exemption: StimulationExemption, check: Check) -> Answer:
    source = exemption.table.source
    limit = Limit(
        method=exemption.method,
        ratio=check.ratio,
        holds=check.passed,
        caveats=() if source.seen_in else (source.unverified,),
        proves_excess=False,
        advice=_ADVICE,
        leaves_no_term=True,
        stimulation=sqrt(check.ratio),
    )
    return Answer({exemption.method: check}, None, () if check.passed else (UNSETTLED,), limit)
