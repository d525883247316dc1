"""Measured SAR and power density. Each is a limit, and a route too where it can show compliance."""

from collections.abc import Sequence

from rfexposure.assessment.grounds import Answer, Limit, Route
from rfexposure.assessment.measurable import Measurement
from rfexposure.assessment.methods.far_field import density_replaces_prediction
from rfexposure.assessment.situation import Situation
from rfexposure.results import Check, Notice
from rfexposure.rules.exemption import AT_MOST_ONE
from rfexposure.rules.region import MEASURED_DENSITY, MEASURED_SAR, MEASURED_WHOLE_BODY_SAR, Summand
from rfexposure.rules.source import stricter_reading

_METHODS = (MEASURED_SAR, MEASURED_WHOLE_BODY_SAR, MEASURED_DENSITY)
_NOT_GIVEN = "No measurement is given."
_NOTHING_MEASURED = (Answer(not_applicable=dict.fromkeys(_METHODS, _NOT_GIVEN)),)
_CONTRADICTS = stricter_reading(
    "A measured figure is above the nearest limit. It does not prove an excess, but no other method is "
    "allowed to pass over it."
)


def compare_measurements(situation: Situation) -> Sequence[Answer]:
    if not situation.mode.has_measurement:
        return _NOTHING_MEASURED
    return [
        _compare(situation, method, situation.measured[method])
        if method in situation.measured
        else Answer(not_applicable={method: _why_not(situation, method)})
        for method in _METHODS
    ]


def _why_not(situation: Situation, method: str) -> str:
    given = method == MEASURED_DENSITY and situation.mode.measured_power_density_w_m2
    return "The band is not wholly within the tables." if given else _NOT_GIVEN


def _compare(situation: Situation, method: str, measured: Measurement) -> Answer:
    ratio, source = measured.ratio, measured.source
    holds, local = ratio <= AT_MOST_ONE, method != MEASURED_WHOLE_BODY_SAR
    counts = measured.proves_excess or not measured.refusal
    caveats = () if source.seen_in else (source.unverified,)
    term = Summand(
        method, ratio, "sar" if method == MEASURED_SAR else "density", measured.general_factor, caveats
    )
    for_the_prediction = method == MEASURED_DENSITY and density_replaces_prediction(situation)
    limit = Limit(
        method=method,
        ratio=ratio,
        holds=holds,
        term=term if local and counts else None,
        proves_excess=measured.proves_excess,
        advice="A warning says what stands in the way; it takes a further measurement.",
        leaves_no_term=not holds and not measured.proves_excess,
        whole_body=ratio if for_the_prediction or (not local and (counts or not holds)) else 0.0,
        sum_proves_excess=for_the_prediction,
    )
    if measured.refusal and holds:
        unused = Notice("measurement_not_used", f"A measured figure is not used. {measured.refusal}")
        return Answer(not_applicable={method: measured.refusal}, warnings=(unused,), limit=limit)
    check = Check(
        measured.value, measured.limit, measured.unit, ratio, holds, measured.frequency_mhz, source.citation
    )
    if limit.leaves_no_term:
        return Answer({method: check}, warnings=(_CONTRADICTS,), limit=limit)
    # Leaving the gain out must not let a local measurement settle whole-body exposure.
    unpredicted = situation.mobile and situation.powers.eirp_mw is None and bool(situation.levels.levels)
    shows = local and (not unpredicted or density_replaces_prediction(situation))
    route = Route(method=method, ratio=ratio, holds=holds, term=term, caveats=caveats) if shows else None
    return Answer({method: check}, limit=limit, route=route)
