"""The verdicts of one region on a request: each mode's, each group's, and the worst of them."""

from functools import cached_property

from rfexposure.assessment.evaluation import Evaluation, evaluate
from rfexposure.assessment.grounds import Budget
from rfexposure.assessment.groups import Group
from rfexposure.assessment.positions import GroupByPosition, Positioned, group_of
from rfexposure.assessment.sums import Transmitter
from rfexposure.model import Request, worst
from rfexposure.radio import physics
from rfexposure.rules.region import Region


class RegionAssessment:
    def __init__(self, region: Region, request: Request, powers: list[physics.Powers] | None = None) -> None:
        """`powers` are those of the request's modes, for callers that assess it in several regions."""
        self.region, self.request = region, request
        powers = powers or [physics.powers(mode) for mode in request.modes]
        self.modes = [
            (position, evaluate(region, mode, powers[position], request.methods))
            for position, mode in enumerate(request.modes)
            if mode.regions is None or region.covers(mode)
        ]
        by_id: dict[str, list[tuple[int, Evaluation]]] = {}
        for entry in self.modes:
            by_id.setdefault(entry[1].situation.mode.transmitter, []).append(entry)
        together = request.groups_among(by_id)
        transmitters = {name: Transmitter(modes) for name, modes in by_id.items()} if together else {}
        self.groups: list[Group | GroupByPosition]
        if together and (request.peak_separations or any(mode.measured for mode in request.modes)):
            positioned = {name: Positioned(each) for name, each in transmitters.items()}
            self.groups = [
                group_of(region, request, [positioned[name] for name in names]) for names in together
            ]
        else:
            self.groups = [
                Group(region, request, [transmitters[name] for name in names]) for names in together
            ]
        self.verdict = worst(
            [each.verdict for _, each in self.modes] + [group.verdict for group in self.groups]
        )

    @cached_property
    def goes_by_the_formula(self) -> bool:
        return all(each.goes_by_the_formula for _, each in self.modes)

    def budgets(self) -> dict[str, Budget]:
        """For each transmitter, the least that any of its groups leaves it."""
        budgets: dict[str, Budget] = {}
        for group in (part for each in self.groups for part in each.parts):
            for position, share in enumerate(group.shares):
                budget = group.budget(position)
                if other := budgets.get(share.term.transmitter):
                    budget = Budget(
                        min(budget.total, other.total),
                        min(budget.whole_body, other.whole_body),
                        min(budget.stimulation, other.stimulation),
                        budget.mixed or other.mixed,
                        budget.may_mix and other.may_mix,
                    )
                budgets[share.term.transmitter] = budget
        return budgets
