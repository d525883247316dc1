"""Measured E and H. Each is a limit, and together they are a route."""

from collections.abc import Sequence
from math import sqrt

from rfexposure.assessment.grounds import NOT_MEASURED, Answer, Limit, Route
from rfexposure.assessment.measurable_fields import Field, close_fields, why_fields_cannot_pass
from rfexposure.assessment.methods.measurements import CONTRADICTS, STOPS_A_PASS
from rfexposure.assessment.situation import Situation
from rfexposure.model import MEASURED_FIELDS
from rfexposure.model.results import Notice
from rfexposure.rules.exemption import Summand

_BY_SAR = "Measured SAR takes the place of the averaged levels, and the band has no other."


def compare_fields(situation: Situation) -> Sequence[Answer]:
    fields = situation.measured.fields
    answers = [
        _compare(situation, method, fields.by_method[method])
        if method in fields.by_method
        else _left_out(situation, method)
        for method in MEASURED_FIELDS
    ]
    if fields.lacking:
        message = f"The measured fields cannot show compliance. {fields.lacking}"
        answers.append(Answer(warnings=(Notice("measurement_not_used", message),)))
    elif fields.by_method and not situation.measured.sar_settles_heating:
        answers.append(Answer(route=_route(situation)))
    return answers


def _left_out(situation: Situation, method: str) -> Answer:
    if method not in situation.mode.measured:
        return Answer(not_applicable={method: NOT_MEASURED})
    reason = why_fields_cannot_pass(situation.region, situation.mode) or _BY_SAR
    notice = Notice("measurement_not_used", f"A measured field is not used. {reason}")
    return Answer(None, {method: reason}, (notice,))


def _caveats(situation: Situation) -> tuple[Notice, ...]:
    sources = [source for each in situation.measured.fields.by_method.values() for source in each.sources]
    if not situation.mobile and (close := close_fields(situation.region, situation.mode)):
        sources.append(close.source)
    return tuple(source.unverified for source in dict.fromkeys(sources) if not source.seen_in)


def _term(method: str, field: Field, caveats: tuple[Notice, ...] = ()) -> Summand:
    """Only heating adds to the other radios' ratios. Stimulation has a sum of its own."""
    return Summand(method, field.ratio("heating"), "density", field.general_factor, caveats)


def _compare(situation: Situation, method: str, field: Field) -> Answer:
    check, measured = field.strictest, situation.measured
    # Where the rule judges the mode by other means, a field within its level adds nothing to a sum.
    summed = not check.passed or not why_fields_cannot_pass(situation.region, situation.mode)
    is_unproven = not check.passed and not field.proves_excess
    limit = Limit(
        method=method,
        ratio=check.ratio,
        holds=check.passed,
        term=_term(method, field) if summed else None,
        # With SAR as the basis, the fields are still what settles stimulation.
        caveats=_caveats(situation) if measured.sar_settles_heating and measured.fields.are_complete else (),
        proves_excess=field.proves_excess,
        advice=STOPS_A_PASS,
        leaves_no_term=is_unproven,
        whole_body=field.ratio("heating") if summed else 0.0,
        stimulation=sqrt(field.ratio("stimulation")) if summed else 0.0,
        sum_proves_excess=field.is_exact,
    )
    if field.refusal and check.passed:
        return Answer(None, {method: field.refusal}, limit=limit)
    return Answer(
        {method: check}, None, (CONTRADICTS,) if is_unproven else (), limit, field_checks=field.checks
    )


def _route(situation: Situation) -> Route:
    fields, caveats = situation.measured.fields.by_method, _caveats(situation)
    strictest = max(fields, key=lambda method: fields[method].strictest.ratio)
    hottest = max(fields, key=lambda method: fields[method].ratio("heating"))
    check = fields[strictest].strictest
    term = _term(hottest, fields[hottest], caveats)
    return Route(method=strictest, ratio=check.ratio, holds=check.passed, term=term, caveats=caveats)
