"""The arithmetic of a SAR report. Each printed figure is held against the printed terms that it is worked from."""

from collections.abc import Iterator, Sequence
from math import inf, log, prod
from typing import NamedTuple

from rfexposure.audit.agreement import agrees, base_range, base_value, rounds_to, transpositions
from rfexposure.audit.causes import explain
from rfexposure.audit.findings import WORKING, Ledger, Place, figure_name
from rfexposure.audit.slips import SLIPS, Slip
from rfexposure.model import Mode, Printed, SarStep
from rfexposure.model.figures import significant
from rfexposure.radio.quantities import from_base_unit
from rfexposure.rules.region import Region
from rfexposure.rules.us_peak_separation import is_far_enough, separation_ratio, splsr_limit

_SLIPS = {slip.id: slip for slip in SLIPS}


class Span(NamedTuple):
    """A figure, and the least and the most that the rounding of its terms allows."""

    exact: float
    least: float
    most: float

    @classmethod
    def of(cls, printed: Printed) -> "Span":
        """A whole number, such as a tune-up limit or a factor of 1, is seldom a rounded one."""
        value = base_value(printed)
        return cls(value, *base_range(printed)) if "." in printed.digits else cls(value, value, value)

    def inverse(self) -> "Span":
        return Span(*(1 / each if each else inf for each in (self.exact, self.most, self.least)))


def _product(spans: Sequence[Span]) -> Span:
    return Span(*(prod(each[part] for each in spans) for part in range(3)))


def _scaling(tune_up: Printed, measured: Printed) -> Span:
    """A lab need not scale down from a power over its tune-up limit."""
    span = _product([Span.of(tune_up), Span.of(measured).inverse()])
    return span._replace(most=max(span.most, 1.0))


def _factors(terms: Sequence[Printed]) -> list[Span]:
    """Of a reported SAR, with the scaling to tune-up first."""
    powers = [each for each in terms[1:] if each.unit]
    return [*([_scaling(*powers)] if powers else []), *(Span.of(each) for each in terms[1:] if not each.unit)]


def worked_out(figure: str, terms: Sequence[Printed]) -> Span:
    spans = list(map(Span.of, terms))
    if figure == "tune_up_scaling":
        return _scaling(*terms)
    if figure == "duty_scaling":
        return spans[0].inverse()
    if figure == "reported_sar":
        return _product([spans[0], *_factors(terms)])
    if figure == "highest_sar":
        return max(spans)
    if figure == "sar_sum":
        return Span(*map(sum, zip(*spans, strict=True)))
    total, apart_cm = worked_out("sar_sum", terms[:-1]), spans[-1].inverse()
    return Span(*(separation_ratio(w_kg, 1) * per_cm for w_kg, per_cm in zip(total, apart_cm, strict=True)))


def follows(printed: Printed, span: Span) -> bool:
    return agrees(printed, span.exact) or rounds_to(
        printed, min(max(base_value(printed), span.least), span.most)
    )


def formula(figure: str, terms: Sequence[Printed]) -> str:
    texts = [each.text for each in terms]
    if figure == "reported_sar":
        powers = [each.text for each in terms[1:] if each.unit]
        factors = [f"({' / '.join(powers)})"] * bool(powers) + [
            each.text for each in terms[1:] if not each.unit
        ]
        return " × ".join([texts[0], *factors])
    return {
        "tune_up_scaling": " / ".join(texts),
        "duty_scaling": f"1 / {texts[0]}",
        "highest_sar": f"the highest of {', '.join(texts)}" if len(texts) > 1 else f"a row of {texts[0]}",
        "sar_sum": " + ".join(texts),
    }.get(figure, f"({' + '.join(texts[:-1])})^1.5 / {texts[-1]}")


def _slips(step: SarStep, computed: float) -> Iterator[Slip]:
    if step.figure == "highest_sar":  # it is another row's, however alike the digits
        return
    if step.figure == "reported_sar":
        for place, factor in enumerate(_factors(step.terms)):
            if factor.exact > 1 and follows(step.value, Span(*[computed / factor.exact] * 3)):
                yield _SLIPS["duty_cycle_left_out" if place else "tune_up_left_out"]
    if any(rounds_to(step.value, computed * each) for each in (0.1, 10)) and step.value.number:
        yield _SLIPS["factor_of_ten"]
    ours = f"{from_base_unit(computed, step.value.unit):.{len(step.value.digits.partition('.')[2])}f}"
    if float(ours) in transpositions(step.value.digits):
        yield _SLIPS["digits_transposed"]


def _changes_verdict(region: Region, mode: Mode, step: SarStep, computed: float) -> bool:
    figures = (base_value(step.value), computed)
    if step.figure == "peak_separation_ratio":
        return len({is_far_enough(each, splsr_limit(mode)) for each in figures}) > 1
    limit_w_kg = region.sar.limit(mode.population, mode.body_part).w_kg
    return bool(step.value.unit) and min(figures) <= limit_w_kg < max(figures)


def audit_sar_step(ledger: Ledger, region: Region, mode: Mode, step: SarStep) -> None:
    name = ", ".join(filter(None, (mode.name, step.position)))
    place, printed = Place(region.id, mode.transmitter, mode.name, WORKING), step.value
    ledger.count(place, printed.pointer, is_result=not step.figure.endswith("scaling"))
    span = worked_out(step.figure, step.terms)
    if follows(printed, span):
        return
    computed, slips = (
        from_base_unit(span.exact, printed.unit),
        list({each.id: each for each in _slips(step, span.exact)}.values()),
    )
    ours, lenient = f"{significant(computed)} {printed.unit}".strip(), base_value(printed) < span.exact
    sentences = [
        f"The {figure_name(step.figure)} of {name} is printed as {printed.text}, "
        f"but {formula(step.figure, step.terms)} gives {ours}.",
        explain(slips[0]) if slips else "",
        f"It {'understates' if lenient else 'overstates'} the exposure against the limit.",
    ]
    ledger.add(
        place,
        step.figure,
        (printed.number, computed, printed.unit),
        slips,
        lenient=lenient,
        changes_verdict=_changes_verdict(region, mode, step, span.exact),
        message=" ".join(filter(None, sentences)),
        ask="Please show how the figure was derived, or correct the report.",
        pointer=printed.pointer,
        size=abs(log(max(base_value(printed), 1e-30) / max(span.exact, 1e-30))),
    )
