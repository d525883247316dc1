"""From the figures that a filing printed to findings."""

from collections.abc import Iterator, Mapping
from functools import cache

from msgspec.structs import replace

from rfexposure.assessment import assess_regions
from rfexposure.assessment.regions import RegionAssessment
from rfexposure.audit.findings import Ledger, Place
from rfexposure.audit.gain import GainRange, common_gain_dbi, implied_gain, needs_gain
from rfexposure.audit.groups import audit_group
from rfexposure.audit.modes import ModeAudit, printed_figures
from rfexposure.audit.pairs import audit_pair
from rfexposure.audit.sar import audit_sar_step
from rfexposure.audit.subjects import as_claimed, as_exposed, as_printed, evaluated
from rfexposure.audit.working import audit_working
from rfexposure.model import Claim, GroupClaim, Mode, Request, SarStep, Working
from rfexposure.model.figures import decibels
from rfexposure.model.results import Audit, GroupResult
from rfexposure.radio.physics import from_db
from rfexposure.rules import REGIONS

_MOST_OTHER_BANDS = 16


def audit_request(request: Request, assessments: Mapping[str, RegionAssessment]) -> Audit | None:
    """`assessments` are on the figures as stated, since a doubt of ours is no error of the lab's."""
    if not request.claims and not any(
        mode.claims or mode.working or mode.sar_steps or mode.zone_verdicts for mode in request.modes
    ):
        return None
    claimed = [
        (position, assessments[claim.region].request.modes[position], claim)
        for position, mode in enumerate(request.modes)
        for claim in mode.claims
        if REGIONS[claim.region].covers(mode)
    ]
    ledger, groups_of = Ledger(), cache(_groups_of)
    bands = list(dict.fromkeys(mode.band for mode in request.modes))[:_MOST_OTHER_BANDS]
    gains, completed = _ImpliedGains(claimed), list(request.modes)
    for position, mode, claim in claimed:
        region, assessment, unknowable = REGIONS[claim.region], assessments[claim.region], []
        if (position, claim) in gains.ranges:
            unknowable = [claim.value, claim.ratio, claim.min_distance]
            mode, claim = gains.complete(ledger, position, mode, claim)
            if claim.value or claim.min_distance:
                completed[position] = replace(completed[position], gain_linear=mode.gain_linear)
        sums = [
            (group, term.ratio)
            for group in groups_of(assessment)
            for term in group.terms
            if term.input == position and term.ratio
        ]
        methods = request.methods and request.methods | {claim.method}
        if (exposed := as_exposed(mode, claim)) is not mode:
            mode, sums = exposed, []
        evaluation = evaluated(region, mode, methods)
        if claim.is_partial:
            part = evaluated(region, as_claimed(mode, claim), methods)
            ModeAudit(ledger, claim, part, [], bands, evaluation.verdict).run()
        else:
            ModeAudit(ledger, claim, as_printed(evaluation, claim), sums, bands).run()
        for printed in filter(None, unknowable):
            ledger.discount(Place(claim.region, "", None, ""), printed.pointer, "The gain is not given.")
    for mode in request.modes:
        regions = [REGIONS[name] for name in request.regions if REGIONS[name].covers(mode)]
        if regions and (mode.working or mode.zone_verdicts):
            audit_working(ledger, regions, mode)
        for step in mode.sar_steps if regions else ():
            audit_sar_step(ledger, regions[0], mode, step)
    if request.claims and gains.ranges:
        assessments = assess_regions(replace(request, modes=tuple(completed)))
    for group_claim in request.claims:
        assessment = assessments[group_claim.region]
        if group_claim.peak_separation_cm:
            audit_pair(ledger, group_claim, assessment.request, group_claim.peak_separation_cm)
            continue
        groups = groups_of(assessment)
        group = next(each for each in groups if set(each.transmitters) == set(group_claim.transmitters))
        audit_group(ledger, group_claim, assessment, group)
    return ledger.audit(_printed(request), _guesses(request))


def _groups_of(assessment: RegionAssessment) -> list[GroupResult]:
    return [group.result() for group in assessment.groups]


def _steps(mode: Mode) -> list[Working | SarStep]:
    return [*mode.working, *mode.sar_steps]


def _guesses(request: Request) -> dict[str, str]:
    found = {claim.pointer: claim.guess for claim in request.claims}
    for mode in request.modes:
        found |= {claim.pointer: claim.guess for claim in mode.claims}
        found |= {step.value.pointer.rpartition("/")[0]: step.guess for step in _steps(mode)}
    return found


def _printed(request: Request) -> Iterator[tuple[str, str]]:
    claims: list[Claim | GroupClaim] = [
        *(claim for mode in request.modes for claim in mode.claims),
        *request.claims,
    ]
    for claim in claims:
        yield from ((printed.pointer, printed.text) for _, printed in printed_figures(claim))
        if claim.verdict:
            yield f"{claim.pointer}/verdict", claim.verdict.value
    for mode in request.modes:
        yield from ((step.value.pointer, step.value.text) for step in _steps(mode))
        yield from ((f"{each.pointer}/verdict", each.verdict.value) for each in mode.zone_verdicts)


class _ImpliedGains:
    """Claims that need a gain which the filing does not print."""

    def __init__(self, claimed: list[tuple[int, Mode, Claim]]) -> None:
        self.ranges: dict[tuple[int, Claim], GainRange | None] = {}
        by_transmitter: dict[str, list[GainRange]] = {}
        for position, mode, claim in claimed:
            region = REGIONS[claim.region]
            if needs_gain(region, mode, claim):
                found = self.ranges[position, claim] = implied_gain(region, mode, claim)
                if found:
                    by_transmitter.setdefault(mode.transmitter, []).append(found)
        self.common_dbi = {name: common_gain_dbi(ranges) for name, ranges in by_transmitter.items()}

    def complete(self, ledger: Ledger, position: int, mode: Mode, claim: Claim) -> tuple[Mode, Claim]:
        """The mode with the gain that the claim implies, and as much of the claim as can then be checked."""
        place = Place(claim.region, mode.transmitter, mode.name, claim.method)
        found = self.ranges[position, claim]
        if found is None:
            ledger.note(place, "not_checked", "With no gain, only the printed limit can be checked.")
            return replace(mode, gain_linear=1.0), replace(
                claim, value=None, ratio=None, min_distance=None, verdict=None
            )
        common_dbi = self.common_dbi[mode.transmitter]
        gain_dbi = found.exact if common_dbi is None else common_dbi
        bound = "at most " if REGIONS[claim.region].exemption(claim.method) else ""
        message = f"The gain is not given. The printed figures imply {bound}{decibels(gain_dbi)} dBi."
        ledger.note(place, "implied_gain", message, gain_dbi)
        return replace(mode, gain_linear=from_db(gain_dbi)), claim
