"""Measured SAR and power density. Each is a limit, and a route too where it can show compliance."""

from collections.abc import Sequence

from rfexposure.assessment.grounds import NOT_MEASURED, Answer, Limit, Route
from rfexposure.assessment.measurable import Measurement
from rfexposure.assessment.situation import Situation
from rfexposure.model import ABSORBED_DENSITY
from rfexposure.model.results import Check, Notice
from rfexposure.rules.exemption import AT_MOST_ONE, Summand
from rfexposure.rules.region import MEASURED_DENSITY, MEASURED_SAR, MEASURED_WHOLE_BODY_SAR
from rfexposure.rules.source import stricter_reading

STOPS_A_PASS = (
    "A measured figure is above the nearest limit, which stops a pass; check it, or lower the power."
)
_NO_ABSORBED_LIMIT = Answer(
    warnings=(
        Notice(
            "measurement_not_used",
            "These rules set no limit on absorbed power density. Give the incident one, as `measured_power_density`.",
        ),
    )
)
CONTRADICTS = stricter_reading(
    "A measured figure is above the nearest limit. It does not prove an excess, but no other method is "
    "allowed to pass over it."
)
_LOCAL_ONLY = Notice(
    "measurement_not_used",
    "From 20 cm on, local SAR does not settle whole-body exposure, and no far-field figure can here. Give "
    "`measured_sar_whole_body` too.",
)


def compare_measurements(situation: Situation) -> Sequence[Answer]:
    stated, methods = situation.mode.measured, situation.region.measured_methods
    measured = situation.measured.by_method
    return [
        _compare(situation, method, measured[method])
        if method in measured
        else Answer(not_applicable={method: _why_not(situation, method)})
        for method in methods
    ] + ([_NO_ABSORBED_LIMIT] if ABSORBED_DENSITY in stated and ABSORBED_DENSITY not in methods else [])


def _why_not(situation: Situation, method: str) -> str:
    given = method == MEASURED_DENSITY and method in situation.mode.measured
    return "The band is not wholly within the tables." if given else NOT_MEASURED


def _compare(situation: Situation, method: str, measured: Measurement) -> Answer:
    source = measured.source
    term = Summand(
        method,
        measured.ratio,
        "density" if method == MEASURED_DENSITY else "sar",
        measured.general_factor,
        caveats=() if source.seen_in else (source.unverified,),
    )
    limit = _limit(situation, measured, term)
    if measured.refusal and limit.holds:
        counts = " It still counts in sums." if limit.term else ""
        message = f"A measured figure cannot show compliance. {measured.refusal}{counts}"
        return Answer(None, {method: measured.refusal}, (Notice("measurement_not_used", message),), limit)
    check = Check(
        measured.value,
        measured.limit,
        measured.unit,
        term.ratio,
        limit.holds,
        measured.frequency_mhz,
        source.citation,
        position=(measured.figure and measured.figure.position) or None,
        upper_bound=bool(measured.figure and measured.figure.upper_bound),
        measured_at_cm=situation.mode.distance_of(measured.figure) if measured.figure else None,
    )
    if limit.leaves_no_term:
        return Answer({method: check}, warnings=(CONTRADICTS,), limit=limit)
    if method == MEASURED_WHOLE_BODY_SAR:  # it says nothing of local exposure
        return Answer({method: check}, limit=limit)
    if method == MEASURED_SAR and situation.mobile and not _whole_body_is_assessed(situation):
        return Answer({method: check}, warnings=(_LOCAL_ONLY,), limit=limit)
    route = Route(method=method, ratio=term.ratio, holds=limit.holds, term=term, caveats=term.caveats)
    return Answer({method: check}, limit=limit, route=route)


def _limit(situation: Situation, measured: Measurement, term: Summand) -> Limit:
    """Whatever method is the basis, a measured figure must be within its limit, and counts in the sums."""
    holds, summed = term.ratio <= AT_MOST_ONE, measured.always_summed or not measured.refusal
    whole_body = term.method == MEASURED_WHOLE_BODY_SAR
    as_the_formula = term.method == MEASURED_DENSITY and (
        situation.mobile or situation.levels.applies_close(situation.mode)
    )
    recalled = situation.region.sar.whole_body_source
    return Limit(
        method=term.method,
        ratio=term.ratio,
        holds=holds,
        term=term if summed and not whole_body else None,
        caveats=(recalled.unverified,) if whole_body and recalled and not measured.refusal else (),
        proves_excess=measured.proves_excess,
        advice=STOPS_A_PASS,
        leaves_no_term=not holds and not measured.proves_excess,
        whole_body=term.ratio if as_the_formula or (whole_body and (summed or not holds)) else 0.0,
        sum_proves_excess=as_the_formula
        and situation.measured.density_replaces_formula
        and measured.is_exact,
    )


def _whole_body_is_assessed(situation: Situation) -> bool:
    """From 20 cm on, local SAR needs whole-body SAR or a reference level beside it: 47 CFR 1.1310(d)."""
    whole_body = situation.measured.by_method.get(MEASURED_WHOLE_BODY_SAR)
    predicted = situation.levels.levels and situation.powers.eirp_mw and situation.formula_may_pass
    return bool(predicted or (whole_body and whole_body.is_checked) or situation.measured.replaces_formula)
