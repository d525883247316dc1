"""What one transmitter adds to each of a group's sums: the worst of its modes, sum by sum."""

from math import inf

from msgspec import Struct

from rfexposure import physics
from rfexposure.assessment.evaluation import Evaluation
from rfexposure.assessment.methods.far_field import density_replaces_prediction
from rfexposure.model import Population, Verdict
from rfexposure.results import Notice, Term
from rfexposure.rules.region import Member


class Share(Struct, frozen=True, gc=False):
    term: Term
    caveats: tuple[Notice, ...]
    passes: bool  # every mode does, alone
    whole_body: float
    stimulation: float
    # The parts of those two that come from limits whose sum proves an excess.
    binding_whole_body: float
    binding_stimulation: float


class FarFieldReach(Struct, frozen=True, gc=False):
    """The distances at which a transmitter's far-field ratios are 1."""

    averaged_cm: float
    stimulation_cm: float
    alone_cm: float


class Transmitter:
    """A transmitter's modes in one region, with their positions in the request."""

    def __init__(self, modes: list[tuple[int, Evaluation]]) -> None:
        self.modes = modes
        # Whether a mode enters the sum by anything other than a density.
        self.mixes = any(not each.term or each.term.kind != "density" for _, each in modes)
        self.general = any(each.situation.mode.population is Population.GENERAL for _, each in modes)
        self.occupational = any(
            _general_factor(each) != 1 or (each.term and each.term.general_factor != 1) for _, each in modes
        )
        self._shares: dict[bool, tuple[Share, FarFieldReach | None]] = {}

    def share(self, mixed: bool) -> tuple[Share, FarFieldReach | None]:
        mixed = mixed and self.occupational
        if mixed not in self._shares:
            self._shares[mixed] = self._worst(mixed), self._reach(mixed)
        return self._shares[mixed]

    def members(self, mixed: bool) -> list[Member]:
        return [
            Member(
                each.situation.mode,
                each.situation.powers.conducted_mw,
                each.term.method if each.term else None,
                _term_ratio(each, mixed),
            )
            for _, each in self.modes
        ]

    def _worst(self, mixed: bool) -> Share:
        (position, worst), highest = self.modes[0], -1.0
        caveats: tuple[Notice, ...] = ()
        passes, whole_body, stimulation, binding_whole_body, binding_stimulation = True, 0.0, 0.0, 0.0, 0.0
        for index, each in self.modes:
            ratio = _term_ratio(each, mixed)
            if (inf if ratio is None else ratio) > highest:
                position, worst, highest = index, each, inf if ratio is None else ratio
            passes = passes and each.verdict is Verdict.PASS
            caveats += each.term.caveats if each.term else ()
            for limit in each.limits:
                whole_body, stimulation = (
                    max(whole_body, limit.whole_body),
                    max(stimulation, limit.stimulation),
                )
                if limit.sum_proves_excess:
                    binding_whole_body = max(binding_whole_body, limit.whole_body)
                    binding_stimulation = max(binding_stimulation, limit.stimulation)
        mode, method = worst.situation.mode, worst.term.method if worst.term else None
        term = Term(mode.transmitter, mode.name, position, method, _term_ratio(worst, mixed))
        return Share(term, caveats, passes, whole_body, stimulation, binding_whole_body, binding_stimulation)

    def _reach(self, mixed: bool) -> FarFieldReach | None:
        """As a point source even for a dish: only then do the terms fall together, and it errs on the safe side."""
        averaged_cm = stimulation_cm = alone_cm = 0.0
        for _, each in self.modes:
            situation = each.situation
            mode, levels, eirp_mw = situation.mode, situation.levels, situation.powers.eirp_mw
            if eirp_mw is None or each.min_distance_cm is None:
                return None
            eirp_mw *= mode.reflection_factor * situation.penalty
            limit_w_m2 = levels.averaged_w_m2 / _general_factor(each) if mixed else levels.averaged_w_m2
            averaged_cm = max(averaged_cm, physics.point_source_distance_cm(eirp_mw, limit_w_m2))
            alone_cm = max(alone_cm, each.min_distance_cm)
            if levels.stimulation_w_m2 < inf:
                reach_cm = physics.point_source_distance_cm(
                    eirp_mw / mode.duty_factor, levels.stimulation_w_m2
                )
                stimulation_cm = max(stimulation_cm, reach_cm)
        return FarFieldReach(averaged_cm, stimulation_cm, alone_cm)


def _general_factor(evaluation: Evaluation) -> float:
    situation = evaluation.situation
    return (
        situation.levels.general_factor
        if evaluation.min_distance_cm is not None and not density_replaces_prediction(situation)
        else 1.0
    )


def _term_ratio(evaluation: Evaluation, mixed: bool) -> float | None:
    term = evaluation.term
    if term is None:
        return None
    return term.ratio * term.general_factor if mixed else term.ratio
