"""What one transmitter adds to each of a group's sums: the worst of its modes, sum by sum.

In a `mixed` sum, workers' densities count over the general population's limit.
"""

from functools import cached_property
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from rfexposure.assessment.evaluation import Evaluation
from rfexposure.assessment.grounds import Dormant
from rfexposure.assessment.verdict import term_in_a_sum
from rfexposure.model import MEASURED_FIELDS, Population, Verdict
from rfexposure.model.results import Notice, Term
from rfexposure.radio import physics
from rfexposure.rules.exemption import Summand
from rfexposure.rules.region import MEASURED_SAR, Member


class Share(Struct, frozen=True, gc=False):
    term: Term
    caveats: tuple[Notice, ...]
    passes: bool  # every mode passes alone
    whole_body: float
    stimulation: float
    # The parts of `whole_body` and `stimulation` that come from limits whose sum proves an excess.
    binding_whole_body: float
    binding_stimulation: float
    dormant: tuple[Dormant, ...]


class FarFieldReach(Struct, frozen=True, gc=False):
    """The distances at which a transmitter's far-field ratios are 1."""

    averaged_cm: float
    stimulation_cm: float
    alone_cm: float


class Transmitter:
    """A transmitter's modes in one region, with their positions in the request."""

    def __init__(self, modes: list[tuple[int, Evaluation]]) -> None:
        self.modes = modes
        self.kinds = {_kind(each) for _, each in modes}
        self.has_fields = any(each.situation.measured.fields.by_method for _, each in modes)
        self.populations = {each.situation.mode.population for _, each in modes}
        # Whether a term would rise if it counted over the general population's limit.
        self.workers = Population.OCCUPATIONAL in self.populations and any(
            each.situation.levels.general_factor != 1 or (each.term and each.term.general_factor != 1)
            for _, each in modes
        )
        # A transmitter may be in hundreds of groups.
        self._shares: dict[bool, Share] = {}
        self._reaches: dict[bool, FarFieldReach | None] = {}
        self._members: dict[bool, list[Member]] = {}

    @cached_property
    def by_field(self) -> list["Transmitter"]:
        """What it adds to the sums of E, and to those of H."""
        if not self.has_fields:
            return [self, self]
        return [
            Transmitter([(place, _with_only(each, field)) for place, each in self.modes])
            for field in MEASURED_FIELDS
        ]

    def has_workers(self, kind: str) -> bool:
        """Whether a mode's term in a mixed sum is of this kind, and has a limit of its own for workers."""
        terms = [_term(each, True) for _, each in self.modes] if self.workers else []
        return any(term and term.kind == kind and term.general_factor != 1 for term in terms)

    def share(self, mixed: bool) -> Share:
        if mixed not in self._shares:
            self._shares[mixed] = self._worst(mixed)
        return self._shares[mixed]

    def reach(self, mixed: bool) -> FarFieldReach | None:
        if mixed not in self._reaches:
            self._reaches[mixed] = self._reach(mixed)
        return self._reaches[mixed]

    def members(self, mixed: bool) -> list[Member]:
        if mixed not in self._members:
            self._members[mixed] = [_member(each, mixed) for _, each in self.modes]
        return self._members[mixed]

    def _worst(self, mixed: bool) -> Share:
        (position, worst), highest = self.modes[0], -1.0
        caveats: dict[Notice, None] = {}
        dormant: tuple[Dormant, ...] = ()
        passes, whole_body, stimulation, binding_whole_body, binding_stimulation = True, 0.0, 0.0, 0.0, 0.0
        for index, each in self.modes:
            term = _term(each, mixed)
            ratio = term.counted(mixed) if term else inf
            if ratio > highest:
                position, worst, highest = index, each, ratio
            if each.verdict is not Verdict.PASS:
                passes = False
            if term and term.caveats:
                caveats |= dict.fromkeys(term.caveats)
            for limit in each.limits:
                if limit.dormant:
                    dormant += (limit.dormant,)
                if limit.whole_body > whole_body:
                    whole_body = limit.whole_body
                if limit.stimulation > stimulation:
                    stimulation = limit.stimulation
                if limit.sum_proves_excess and limit.whole_body > binding_whole_body:
                    binding_whole_body = limit.whole_body
                if limit.sum_proves_excess and limit.stimulation > binding_stimulation:
                    binding_stimulation = limit.stimulation
        mode, term = worst.situation.mode, _term(worst, mixed)
        shown = Term(
            mode.transmitter, mode.name, position, term.method if term else None, highest if term else None
        )
        return Share(
            shown,
            tuple(caveats),
            passes,
            whole_body,
            stimulation,
            binding_whole_body,
            binding_stimulation,
            dormant,
        )

    def _reach(self, mixed: bool) -> FarFieldReach | None:
        """Treats even a dish as a point source: only then do the terms fall together, and it errs on the safe side."""
        averaged_cm = stimulation_cm = alone_cm = 0.0
        for _, each in self.modes:
            situation = each.situation
            mode, levels, eirp_mw = situation.mode, situation.levels, situation.powers.eirp_mw
            if eirp_mw is None or situation.min_distance_cm is None:
                return None
            eirp_mw *= mode.reflection_factor * situation.penalty
            limit_w_m2 = levels.averaged_w_m2 / levels.general_factor if mixed else levels.averaged_w_m2
            averaged_cm = max(averaged_cm, physics.point_source_distance_cm(eirp_mw, limit_w_m2))
            alone_cm = max(alone_cm, situation.min_distance_cm)
            if levels.stimulation_w_m2 < inf:
                reach_cm = physics.point_source_distance_cm(
                    eirp_mw / mode.duty_factor, levels.stimulation_w_m2
                )
                stimulation_cm = max(stimulation_cm, reach_cm)
        return FarFieldReach(averaged_cm, stimulation_cm, alone_cm)


def _with_only(evaluation: Evaluation, field: str) -> Evaluation:
    """The evaluation with only E, or only H. Where just one was measured, it stands for both."""
    fields = evaluation.situation.measured.fields
    if len(fields.by_method) < 2 or not fields.are_complete:
        return evaluation
    limits = [
        each for each in evaluation.limits if each.method == field or each.method not in MEASURED_FIELDS
    ]
    ratio = fields.by_method[field].ratio("heating")
    routes = [
        replace(each, term=replace(each.term, method=field, ratio=ratio))
        if each.term and each.method in MEASURED_FIELDS
        else each
        for each in evaluation.routes
    ]
    return replace(evaluation, limits=limits, routes=routes, term=term_in_a_sum(limits, routes))


def _term(evaluation: Evaluation, mixed: bool) -> Summand | None:
    return term_in_a_sum(evaluation.limits, evaluation.routes, mixed) if mixed else evaluation.term


def _kind(evaluation: Evaluation) -> str | None:
    """The term's kind: "exemption" if only exemptions offer a term, even where a limit's higher term is shown."""
    if evaluation.term is None:
        return None
    for route in evaluation.routes:
        if route.term and route.term.kind != "exemption":
            return evaluation.term.kind
    return "exemption"


def _member(evaluation: Evaluation, mixed: bool) -> Member:
    situation, term = evaluation.situation, _term(evaluation, mixed)
    measured = [each.term for each in evaluation.limits if each.method.startswith("measured")]
    return Member(
        situation.mode,
        None if situation.distrusts_power else situation.powers.conducted_mw,
        term,
        term.counted(mixed) if term else inf,
        max([each.counted(mixed) for each in measured if each], default=0.0),
        sar.value if (sar := situation.measured.by_method.get(MEASURED_SAR)) else 0.0,
    )
