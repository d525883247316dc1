"""47 CFR 2.1093(d)(1): above 6 GHz, a portable device is held to the density limit at its own distance.

The point-source formula grows without bound as the distance falls. So it proves no excess inside λ/2π, and none for
a source of at most 1 mW, which 1.1307(b)(3)(i)(A) exempts at any distance.
"""

from math import inf

from rfexposure import physics
from rfexposure.assessment.grounds import ANY_DISTANCE, NOTHING, Answer, Budget, Limit, Reach, Route
from rfexposure.assessment.methods import formula
from rfexposure.assessment.methods.antenna_zones import zone_warnings
from rfexposure.assessment.situation import Situation
from rfexposure.model import MOBILE_FROM_CM
from rfexposure.results import Notice
from rfexposure.rules.exemption import AT_MOST_ONE, NEEDS_GAIN
from rfexposure.rules.us_47cfr import ONE_MILLIWATT

_TOUCHING = "The far-field formula has no value at contact: give the real minimum distance if there is one."
_PROVES_NOTHING = Notice(
    "prediction_exceeds_limit",
    "The far-field figure is above the limit. It proves no excess this close, where the antenna is no point "
    "source, nor for a source of at most 1 mW.",
)


def _milliwatts(situation: Situation) -> float:
    return inf if situation.distrusts_power else situation.powers.conducted_mw / ONE_MILLIWATT


class CloseLimit(Limit, frozen=True, gc=False, kw_only=True):
    """Its ratio is 0 where there is no figure: at contact, and from 20 cm on."""

    situation: Situation

    def reach(self, budget: Budget) -> Reach:
        share, milliwatts = formula.share_left(self.situation, budget), _milliwatts(self.situation)
        factor = share / self.ratio if self.ratio else inf
        if milliwatts <= AT_MOST_ONE:
            return Reach(max(factor, 1 / milliwatts), inf, ANY_DISTANCE)
        from_cm = min(formula.distance_within_cm(self.situation, share), MOBILE_FROM_CM)
        return Reach(max(factor, 1 / milliwatts), factor, ((from_cm, inf),))


class CloseRoute(Route, frozen=True, gc=False, kw_only=True):
    situation: Situation

    def reach(self, budget: Budget) -> Reach:
        situation = self.situation
        share = formula.share_left(situation, budget)
        from_cm = max(formula.distance_within_cm(situation, share), situation.levels.formula_passes_from_cm)
        return Reach(share / self.ratio, share / self.ratio, ((from_cm, MOBILE_FROM_CM),))


def predict_close(situation: Situation) -> Answer:
    mode, levels, eirp_mw = situation.mode, situation.levels, situation.powers.eirp_mw
    if not (levels.density_limits_portables and levels.levels and levels.applies_close(mode)):
        return NOTHING
    if situation.measured.density_replaces_formula:
        return NOTHING
    if eirp_mw is None:
        return Answer(not_applicable=formula.every_level(situation, NEEDS_GAIN))
    allowed = formula.is_requested(situation) and not situation.distrusts_eirp
    elsewhere = (
        CloseRoute(method=levels.basis, ratio=inf, holds=False, situation=situation) if allowed else None
    )
    if situation.mobile or not mode.distance_cm:
        reasons = None if situation.mobile else formula.every_level(situation, _TOUCHING)
        no_figure = CloseLimit(
            method=levels.basis, ratio=0.0, holds=True, proves_excess=False, situation=situation
        )
        return Answer(None, reasons, (), no_figure, elsewhere)

    density_w_m2 = physics.density_w_m2(mode, eirp_mw, mode.distance_cm)
    checks, left_out = formula.check_levels(situation, density_w_m2)
    term = formula.density_term(situation, density_w_m2)
    within, binds = term.ratio <= AT_MOST_ONE, _milliwatts(situation) > AT_MOST_ONE
    proves_excess = binds and mode.distance_cm >= levels.near_field_ends_cm
    limit = CloseLimit(
        method=levels.basis,
        ratio=term.ratio,
        holds=within or not binds,
        term=term if binds else None,
        proves_excess=proves_excess,
        whole_body=term.ratio if binds else 0.0,
        sum_proves_excess=proves_excess,
        situation=situation,
    )
    route = elsewhere
    if allowed and situation.formula_may_pass:
        route = CloseRoute(
            method=levels.basis,
            ratio=term.ratio,
            holds=within,
            term=term,
            caveats=term.caveats,
            situation=situation,
        )
    warnings = zone_warnings(situation) + (_PROVES_NOTHING,) * (not within and not proves_excess)
    return Answer(checks, left_out, warnings, limit, route)
