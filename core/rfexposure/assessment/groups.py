"""Transmitters that send together. A group has limits and routes too, and is decided as a mode is."""

from collections.abc import Iterator, Sequence
from math import fsum, hypot, log10

from rfexposure.assessment.grounds import Budget, Limit, Route
from rfexposure.assessment.sums import Transmitter
from rfexposure.assessment.verdict import decide
from rfexposure.figures import decibels_down, ratio_text, rounded_up
from rfexposure.model import MOBILE_FROM_CM, Population, Request, Verdict
from rfexposure.results import GroupResult
from rfexposure.rules.exemption import AT_MOST_ONE
from rfexposure.rules.region import Region
from rfexposure.rules.source import Source, stricter_reading

_GENERAL_LIMIT = stricter_reading(
    "The sum has general-population, exemption or SAR terms, so its evaluated terms count over the general "
    "population's limit."
)


def _at_most_one(name: str, ratio: float, proves_excess: bool) -> Limit:
    return Limit(method=name, ratio=ratio, holds=ratio <= AT_MOST_ONE, proves_excess=proves_excess)


class Group:
    def __init__(self, region: Region, request: Request, transmitters: Sequence[Transmitter]) -> None:
        self.region, self.request, self.transmitters = region, request, transmitters
        self.occupational = any(each.occupational for each in transmitters)
        self.mixed = self.occupational and any(each.mixes or each.general for each in transmitters)
        self.shares = shares = [each.share(self.mixed)[0] for each in transmitters]
        self.missing = [share.term.transmitter for share in shares if share.term.ratio is None]
        # fsum is exact, so the order of the transmitters cannot change a verdict.
        self.total = fsum([share.term.ratio or 0.0 for share in shares])
        self.whole_body = fsum([share.whole_body for share in shares])
        self.stimulation = fsum([share.stimulation for share in shares])

    def budget(self, position: int) -> Budget:
        """What the others leave to one transmitter."""
        own = self.shares[position]
        blocked = len(self.missing) > (own.term.ratio is None) or not all(
            share.passes for share in self.shares if share is not own
        )
        return Budget(
            0.0 if blocked else 1 - (self.total - (own.term.ratio or 0.0)),
            1 - (self.whole_body - own.whole_body),
            1 - (self.stimulation - own.stimulation),
            self.mixed,
            self.mixed or not self.occupational,
        )

    def _limits(self) -> list[Limit]:
        shares = self.shares
        return [
            _at_most_one("densities", fsum([each.binding_whole_body for each in shares]), True),
            _at_most_one("peak fields", fsum([each.binding_stimulation for each in shares]) ** 2, True),
            _at_most_one("whole body", self.whole_body, False),
            _at_most_one("stimulation", self.stimulation**2, False),
            Limit(
                method="each alone", ratio=0.0, holds=all(each.passes for each in shares), proves_excess=False
            ),
        ]

    def _routes(self) -> Iterator[Route]:
        """The sum of the terms or, failing that, another rule of the region."""
        if not self.missing and self.total <= AT_MOST_ONE:
            caveats = tuple(dict.fromkeys(notice for share in self.shares for notice in share.caveats))
            source = self._source()
            # A plain sum of density ratios has no figure of its own to confirm.
            if not source.seen_in and (self.stimulation or any(each.mixes for each in self.transmitters)):
                caveats += (source.unverified,)
            yield Route(method=source.citation, ratio=self.total, holds=True, caveats=caveats)
            return
        members = [each.members(self.mixed) for each in self.transmitters]
        for rule in self.region.group_rules:
            caveats = () if rule.source.seen_in else (rule.source.unverified,)
            yield Route(
                method=rule.source.citation,
                ratio=0.0,
                holds=rule.holds(members, self.request),
                caveats=caveats,
            )

    def result(self) -> GroupResult:
        limits, clause = self._limits(), self._source().citation
        verdict, ground = decide(limits, list(self._routes()))
        basis = ground if verdict is Verdict.PASS else None
        by_the_sum = not self.missing and (basis is None or basis.method == clause)
        result = GroupResult(
            transmitters=[share.term.transmitter for share in self.shares],
            ratio=None if self.missing else self.total,
            verdict=verdict,
            basis=basis.method if basis else None,
            clause=clause,
            margin_db=-10 * log10(max(self.total, *(each.ratio for each in limits))) if by_the_sum else None,
            min_distance_cm=self._min_distance_cm(),
            terms=[share.term for share in self.shares],
            stimulation_ratio=self.stimulation or None,
            warnings=[_GENERAL_LIMIT] * self.mixed + list(basis.caveats if basis else ()),
            advice=None,
        )
        if verdict is not Verdict.PASS:
            result.advice = self._advice(result)
        return result

    def _source(self) -> Source:
        """The US sum of exemption terms is over the general limit, so workers' densities cite their own table."""
        if self.occupational and not self.mixed:
            return self.region.levels[Population.OCCUPATIONAL].whole_body.source
        return self.region.summation

    def _min_distance_cm(self) -> float | None:
        reaches = [reach for each in self.transmitters if (reach := each.share(self.mixed)[1])]
        if len(reaches) < len(self.transmitters):
            return None
        return max(
            hypot(*[reach.averaged_cm for reach in reaches]),
            fsum([reach.stimulation_cm for reach in reaches]),
            *[reach.alone_cm for reach in reaches],
        )

    def _highest_sum(self, highest: float) -> str:
        """Only the sum of the terms is shown, so any other is named."""
        if highest == self.total:
            return "the ratios"
        if highest == self.stimulation:
            return "the nerve stimulation ratios"
        return "the whole-body ratios, from far-field figures or measured whole-body SAR,"

    def _advice(self, result: GroupResult) -> str:
        advice = []
        if unsettled := [share.term.transmitter for share in self.shares if not share.passes]:
            advice.append(f"Not every mode of {', '.join(unsettled)} passes alone.")
        if self.missing:
            advice.append(
                f"No method gives {', '.join(self.missing)} a term in the sum; a measurement would."
            )
        highest = max(self.total, self.whole_body, self.stimulation)
        if highest > AT_MOST_ONE:
            advice.append(f"Together {self._highest_sum(highest)} reach {ratio_text(highest)}.")
        # Only far-field terms all fall with power and with distance.
        evaluations = [evaluation for each in self.transmitters for _, evaluation in each.modes]
        scalable = not self.mixed and all(
            e.has_far_field_route and e.situation.mobile and not e.situation.mode.has_measurement
            for e in evaluations
        )
        if scalable and result.margin_db is not None and result.margin_db < 0 and result.min_distance_cm:
            near_fields_cm = [e.situation.levels.may_pass_from_cm for e in evaluations]
            distance_cm = max(result.min_distance_cm, MOBILE_FROM_CM, *near_fields_cm)
            advice.append(
                f"The sum passes with every power {decibels_down(result.margin_db).lstrip('-')} dB lower, or "
                f"with people at least {rounded_up(distance_cm)} cm away."
            )
        elif highest > AT_MOST_ONE:
            advice.append(
                "Lower a power, keep the transmitters from sending together, or measure them together."
            )
        return " ".join(advice)
