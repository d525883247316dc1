"""A claim on a simultaneous sum."""

from functools import partial
from itertools import chain
from math import inf

from msgspec.structs import replace

from rfexposure.assessment.body_parts import counting_modes, places_of
from rfexposure.assessment.measured_figures import at_position
from rfexposure.assessment.positions import with_separations_at
from rfexposure.assessment.regions import RegionAssessment
from rfexposure.audit.agreement import agrees, base_value
from rfexposure.audit.findings import SUM, Ledger, Place
from rfexposure.audit.modes import printed_figures
from rfexposure.audit.sums import GroupSubject, TotalSubject
from rfexposure.model import BodyPart, GroupClaim, Mode, Population, Printed, Request, Verdict, name_key
from rfexposure.model.results import GroupResult
from rfexposure.radio.quantities import LENGTH_CM, SAR_W_KG
from rfexposure.rules import REGIONS
from rfexposure.rules.exemption import AT_MOST_ONE
from rfexposure.rules.region import Region
from rfexposure.rules.us_peak_separation import SPLSR_LIMIT

_ANY_RATIO = Printed("1", "1", 1.0, 1.0, "")


def _sar_limit_w_kg(claim: GroupClaim, region: Region, modes: list[Mode]) -> float | None:
    """KDB 447498 adds estimated SAR against 1.6 or 4 W/kg, which filings print with or without the unit."""
    portable = [mode for mode in modes if not mode.is_mobile_at(mode.distance_cm)]
    limit_w_kg = min(region.sar.limit(Population.GENERAL, mode.body_part).w_kg for mode in portable or modes)
    has_unit = any(figure and figure.unit in SAR_W_KG for figure in (claim.value, claim.limit))
    return (
        limit_w_kg
        if has_unit or (portable and claim.limit and agrees(claim.limit, limit_w_kg, is_limit=True))
        else None
    )


def _is_total(printed: Printed) -> bool:
    return printed.unit not in ("", "%", *SAR_W_KG, *LENGTH_CM)


def summed_modes(claim: GroupClaim, request: Request) -> dict[str, list[Mode]]:
    by_id: dict[str, list[Mode]] = {name: [] for name in claim.transmitters}
    for mode in request.modes:
        if mode.transmitter in by_id and (claim.modes or REGIONS[claim.region].covers(mode)):
            by_id[mode.transmitter].append(mode)
    for name, number in zip(claim.transmitters, claim.modes, strict=False):
        by_id[name] = [by_id[name][number - 1]]
    return by_id


def modes_at(claim: GroupClaim, by_id: dict[str, list[Mode]], name: str) -> dict[str, list[Mode]]:
    """The modes with only the figures that count at the named position, and with the position's name removed."""
    places = places_of([*by_id.values()])
    named = [each for each in places if name in (each.position, name_key(places[each]))]
    # Where the body and the limbs share a position, the printed limit tells which is meant.
    limbs = REGIONS[claim.region].sar.limit(Population.GENERAL, BodyPart.EXTREMITY).w_kg
    is_limb = bool(claim.limit and base_value(claim.limit) in (limbs, SPLSR_LIMIT[BodyPart.EXTREMITY]))
    position, part = max(
        named, key=lambda each: (each.body_part is BodyPart.EXTREMITY) == is_limb, default=(name, None)
    )

    def there(mode: Mode) -> Mode:
        mode = at_position(mode, position)
        measured = {
            key: tuple(replace(each, position="") for each in own) for key, own in mode.measured.items()
        }
        return replace(mode, measured=measured)

    return {each: list(map(there, counting_modes(own, part).values())) for each, own in by_id.items()}


def _adds_the_highest(claim: GroupClaim, group: GroupResult, by_id: dict[str, list[Mode]]) -> bool:
    """Whether the claim adds each radio's highest figure regardless of position, which errs on the safe side."""
    region, modes = REGIONS[claim.region], [*by_id.values()]
    if claim.position or not claim.value or _is_total(claim.value):
        return False
    limit_w_kg = _sar_limit_w_kg(claim, region, [*chain(*modes)])
    subject = GroupSubject(region, SUM, "value", claim.value, group, modes, claim.method, None, limit_w_kg)
    return any(agrees(claim.value, each) for each in subject.accepted(lambda mode: mode))


def audit_group(ledger: Ledger, claim: GroupClaim, assessment: RegionAssessment, group: GroupResult) -> None:
    region, request = REGIONS[claim.region], assessment.request
    by_id = summed_modes(claim, request)
    if (
        assessment.variants
        and not claim.modes
        and claim.value
        and group.ratio
        and agrees(claim.value, group.ratio)
    ):
        # The filing has summed the modes in their other direction, or where the device was measured.
        for _, each in assessment.evaluations[len(assessment.modes) :]:
            by_id.get(each.situation.mode.transmitter, []).append(each.situation.mode)
    place = Place(claim.region, " + ".join(group.transmitters), None, SUM, claim.pointer)
    position = name_key(claim.position or group.position or "")
    if position and not _adds_the_highest(claim, group, by_id):
        by_id = modes_at(claim, by_id, position)
    if claim.position and group.ratio is not None:  # a mode with no term has none at any position
        alone = replace(request, modes=(*chain(*by_id.values()),), groups=(tuple(by_id),))
        pairs = [
            replace(each, position="") for each in with_separations_at(request, position).peak_separations
        ]
        group = RegionAssessment(region, replace(alone, peak_separations=tuple(pairs))).groups[0].result()
    modes = [mode for own in by_id.values() for mode in own]
    sar_limit_w_kg = _sar_limit_w_kg(claim, region, modes)
    methods = request.methods and request.methods | {claim.method or ""}
    passes, explained = group.verdict is Verdict.PASS, False
    subjects = [
        (TotalSubject if _is_total(printed) else GroupSubject)(
            region, SUM, figure, printed, group, [*by_id.values()], claim.method, methods, sar_limit_w_kg,
            bool(claim.modes),
        )
        for figure, printed in printed_figures(claim)
    ]  # fmt: skip
    rule_limit = (subjects[0].lowest_limit if subjects else sar_limit_w_kg or 1.0) or inf
    limit = base_value(claim.limit) if claim.limit else rule_limit
    value = base_value(claim.value) if claim.value else (group.ratio or 0.0) * (sar_limit_w_kg or 1)

    def changes_verdict(subject: GroupSubject, lenient: bool) -> bool:
        printed_passes = value <= limit * AT_MOST_ONE
        if subject.figure == "min_distance":
            printed_passes = base_value(subject.printed) <= min(mode.distance_cm for mode in modes)
        elif subject.figure == "value" and printed_passes == ((subject.computed or 0) <= limit * AT_MOST_ONE):
            return False  # the right figure leads to the same conclusion
        return printed_passes == lenient != passes

    for subject in subjects:
        printed = subject.printed
        if subject.figure == "value" and group.ratio is None and not passes and not _is_total(printed):
            ledger.count(place, printed.pointer)
            finding = ledger.add(
                place,
                "method",
                (printed.number, None, printed.unit),
                [],
                lenient=True,
                changes_verdict=claim.verdict in (None, Verdict.PASS),
                message=f"The sum cannot be formed from the stated inputs. {group.advice}",
                ask="Please show each term of the sum with its method.",
                pointer=printed.pointer,
            )
            explained |= finding.changes_verdict
        elif found := ledger.compare(place, subject, partial(changes_verdict, subject)):
            explained |= found.changes_verdict
            found.terms = subject.terms()
    if claim.verdict:
        ledger.count(place, f"{claim.pointer}/verdict")
        if passes and claim.verdict is not Verdict.PASS:
            terms = GroupSubject(
                region, SUM, "value", _ANY_RATIO, group, [*by_id.values()], claim.method, methods, None
            )
            explained |= any(way.customary and sum(way.parts) > AT_MOST_ONE for way in terms.ways)
        if (claim.verdict is Verdict.PASS) != passes and not explained:
            ledger.verdict(place, claim.verdict, group.verdict, True, group.advice or "")
        elif (
            claim.verdict is Verdict.PASS
            and passes
            and value > limit * AT_MOST_ONE
            and group.basis == group.clause
        ):
            why = "The printed sum is over its limit, though the group passes by other terms."
            ledger.verdict(place, claim.verdict, Verdict.EVALUATION_REQUIRED, False, why)
