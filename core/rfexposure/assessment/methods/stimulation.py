"""Nerve stimulation, up to 10 MHz. It is a limit of its own, as no method for heating settles it."""

from math import inf, sqrt

from rfexposure.assessment.grounds import NOT_REQUESTED, Answer, Budget, Limit, Reach
from rfexposure.assessment.methods.far_field import density_replaces_prediction
from rfexposure.assessment.situation import Situation
from rfexposure.model import MOBILE_FROM_CM
from rfexposure.results import Check, Notice

UNSETTLED = Notice(
    "nerve_stimulation",
    "Up to 10 MHz nerve stimulation must be assessed too. Neither a power exemption, SAR nor a far-field "
    "figure in the near field settles it.",
)


class Stimulation(Limit, frozen=True, gc=False, kw_only=True):
    """The peak levels themselves are checked with the far-field prediction. This says where that counts."""

    predicted_from_cm: float

    def reach(self, budget: Budget) -> Reach:
        factor = inf if self.holds else 0.0
        return Reach(factor, factor, ((self.predicted_from_cm, inf),))


def settle_stimulation(situation: Situation) -> Answer:
    mode, levels, exemption = situation.mode, situation.levels, situation.region.stimulation_exemption
    coil: Check | None = None
    checks = not_applicable = None
    if exemption:
        found = exemption.check(mode) if situation.may_use(exemption.method) else NOT_REQUESTED
        if isinstance(found, str):
            not_applicable = {exemption.method: found}
        else:
            coil, checks = found, {exemption.method: found}
    # The stimulation levels include 10 MHz itself, where only the exemptions' own ranges take over.
    if not (levels.needs_stimulation_check or (mode.has_measurement and levels.stimulation_w_m2 < inf)):
        return Answer(checks, not_applicable)
    predicted = levels.levels and situation.powers.eirp_mw and not density_replaces_prediction(situation)
    predicted_from_cm = max(levels.near_field_ends_cm, MOBILE_FROM_CM) if predicted else inf
    by_prediction = situation.mobile and mode.distance_cm >= predicted_from_cm
    by_coil = bool(coil and coil.passed and not by_prediction)
    source = exemption.table.source if exemption and by_coil else None
    limit = Stimulation(
        method="stimulation",
        ratio=coil.ratio if coil else 0.0,
        holds=by_prediction or by_coil,
        caveats=(source.unverified,) if source and not source.seen_in else (),
        proves_excess=False,
        advice="Assess nerve stimulation separately, from the measured instantaneous E and H fields.",
        leaves_no_term=True,
        stimulation=sqrt(coil.ratio) if coil else 0.0,
        predicted_from_cm=predicted_from_cm,
    )
    return Answer(checks, not_applicable, () if limit.holds else (UNSETTLED,), limit)
