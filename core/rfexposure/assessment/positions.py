"""A group whose transmitters have figures by position. It is judged at each, and must pass at all."""

from collections.abc import Sequence
from math import inf

from msgspec.structs import replace

from rfexposure.assessment.evaluation import Evaluation, evaluate
from rfexposure.assessment.groups import Group
from rfexposure.assessment.measured_figures import at_position, counting_modes, lacks_position
from rfexposure.assessment.sums import Transmitter
from rfexposure.model import VERDICTS_WORST_FIRST, BodyPart, Request, positions_of
from rfexposure.model.results import GroupResult, Notice, PositionSum, least_margin_db
from rfexposure.rules.region import Region
from rfexposure.rules.source import stricter_reading

_MOST_NAMED = 5


class Positioned:
    """A transmitter, and its share of a sum at each position."""

    def __init__(self, whole: Transmitter) -> None:
        self.whole = whole
        self.modes = [(place, each, positions_of([each.situation.mode])) for place, each in whole.modes]
        self.positions = positions_of(each.situation.mode for _, each in whole.modes)
        self._at: dict[tuple[str, frozenset[BodyPart]], tuple[Transmitter, bool]] = {}
        self._counting: dict[frozenset[BodyPart], list[int]] = {}
        self._evaluations: dict[tuple[int, str], Evaluation] = {}

    def body_parts_at(self, position: str) -> set[BodyPart]:
        return {each.situation.mode.body_part for _, each, own in self.modes if position in own}

    def at(self, position: str, body_parts: frozenset[BodyPart]) -> tuple[Transmitter, bool]:
        """The transmitter at this position, and whether any of its modes lacks a figure there."""
        if not self.positions:
            return self.whole, False
        if (position, body_parts) not in self._at:
            if body_parts not in self._counting:
                self._counting[body_parts] = counting_modes(
                    [each.situation.mode for _, each, _ in self.modes], body_parts
                )
            modes = [self.modes[place] for place in self._counting[body_parts]]
            evaluations = [
                (place, self._evaluated(place, each, position if position in own else ""))
                for place, each, own in modes
            ]
            lacks = any(lacks_position(each.situation.mode, position) for _, each, _ in modes)
            self._at[position, body_parts] = Transmitter(evaluations), lacks
        return self._at[position, body_parts]

    def _evaluated(self, place: int, whole: Evaluation, position: str) -> Evaluation:
        if (place, position) not in self._evaluations:
            situation = whole.situation
            mode = at_position(situation.mode, position)
            own = (
                whole
                if mode is situation.mode
                else evaluate(situation.region, mode, situation.powers, situation.methods)
            )
            self._evaluations[place, position] = own
        return self._evaluations[place, position]


def with_separations_at(request: Request, position: str) -> Request:
    """A pair's entry for the position comes last, so that it overrides the one for all."""
    if not request.peak_separations:
        return request
    own = [
        each
        for key in dict.fromkeys(("", position))
        for each in request.peak_separations
        if each.position == key
    ]
    return replace(request, peak_separations=tuple(own))


class GroupByPosition:
    def __init__(self, region: Region, request: Request, transmitters: Sequence[Positioned]) -> None:
        self.sums: dict[str, Group] = {}
        self.unmeasured: dict[str, list[str]] = {}
        names = {key: name for each in reversed(transmitters) for key, name in each.positions.items()}
        for key in dict.fromkeys(key for each in transmitters for key in each.positions):
            body_parts = frozenset(part for each in transmitters for part in each.body_parts_at(key))
            found = [each.at(key, body_parts) for each in transmitters]
            group = Group(region, with_separations_at(request, key), [each for each, _ in found])
            self.sums[names[key]] = group
            for share, (_, lacks) in zip(group.shares, found, strict=True):
                if lacks:
                    self.unmeasured.setdefault(share.term.transmitter, []).append(names[key])
        self.position = min(self.sums, key=self._gravity)
        self.verdict = self.sums[self.position].verdict
        self.parts = list(self.sums.values())

    def _gravity(self, position: str) -> tuple[int, float]:
        group = self.sums[position]
        return VERDICTS_WORST_FIRST.index(group.verdict), -(inf if group.missing else group.total)

    def result(self) -> GroupResult:
        results = {position: group.result() for position, group in self.sums.items()}
        worst = results[self.position]
        warnings = [notice for each in (worst, *results.values()) for notice in each.warnings]
        return replace(
            worst,
            margin_db=least_margin_db([each.margin_db for each in results.values()]),
            stimulation_ratio=max(each.stimulation_ratio or 0 for each in results.values()) or None,
            warnings=[*dict.fromkeys(warnings), *self._unmeasured()],
            advice=worst.advice and f"At {self.position}: {worst.advice}",
            position=self.position,
            positions=[
                PositionSum(
                    name, each.ratio, each.verdict, each.basis, each.terms, each.stimulation_ratio, each.pairs
                )
                for name, each in results.items()
            ],
        )

    def _unmeasured(self) -> list[Notice]:
        return [
            stricter_reading(
                f"A mode of {name} has no figure at {', '.join(positions[:_MOST_NAMED])}"
                f"{' and more' if len(positions) > _MOST_NAMED else ''}, so its highest counts there. "
                "State one, or an upper bound."
            )
            for name, positions in list(self.unmeasured.items())[:_MOST_NAMED]
        ]


def group_of(region: Region, request: Request, transmitters: Sequence[Positioned]) -> Group | GroupByPosition:
    """Positions on just one transmitter change no sum: its worst figure adds to the others', which hold everywhere."""
    positioned = sum(bool(each.positions) for each in transmitters)
    if positioned > 1 or (positioned and any(each.position for each in request.peak_separations)):
        return GroupByPosition(region, request, transmitters)
    return Group(region, with_separations_at(request, ""), [each.whole for each in transmitters])
