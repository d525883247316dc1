"""Which one slip a finding is put down to. A lab that makes a slip makes it in every row."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rfexposure.audit.agreement import reproduces
from rfexposure.audit.slips import ROWS_SWAPPED, Slip
from rfexposure.model import Printed
from rfexposure.model.results import Finding

_SWAPS_WITHIN_FINDINGS = 200
_MOST_LISTED = 12


class Difference(NamedTuple):
    """A finding on a figure, before its cause is chosen."""

    finding: Finding
    about: str  # the mode or the sum, as a query names it
    printed: Printed
    computed: float
    comparison: str  # the two figures, in brief
    slips: list[Slip]
    explanation: str  # the sentence of the message that the chosen cause replaces


def explain(slip: Slip | None) -> str:
    if slip is None:
        return "No known slip reproduces the printed figure."
    return f"The printed figure follows if {slip.description}."


def settle_causes(differences: Sequence[Difference]) -> None:
    """Gives each finding the slip that explains the most findings. Those with one cause get one query."""
    votes = Counter(slip.id for each in differences for slip in each.slips)
    by_cause: dict[str, list[Difference]] = {}
    for each in differences:
        if other := _swapped_with(each, differences[:_SWAPS_WITHIN_FINDINGS]):
            name = other.mode or other.transmitter
            said = f"It and the figure of {name} are each right for the other's row."
            _put_down_to(each, [ROWS_SWAPPED, *each.slips], said)
        elif each.slips:
            slips = sorted(each.slips, key=lambda slip: -votes[slip.id])
            if _is_telling(each, slips, votes):
                _put_down_to(each, slips, explain(slips[0]))
                by_cause.setdefault(slips[0].description, []).append(each)
            else:
                _put_down_to(each, slips, "It has too few digits to show the cause.")
    for description, alike in by_cause.items():
        if len(alike) > 1:
            query = _one_query(description, alike)
            for each in alike:
                each.finding.query = query


def _is_telling(difference: Difference, slips: list[Slip], votes: Counter[str]) -> bool:
    """Many slips give a figure of one digit by chance."""
    digits = difference.printed.digits.lower().partition("e")[0].replace(".", "").lstrip("-+0")
    return len(digits) > 1 or len(slips) == 1 or votes[slips[0].id] > votes[slips[1].id]


def _put_down_to(difference: Difference, slips: list[Slip], explanation: str) -> None:
    finding = difference.finding
    finding.cause, finding.causes = slips[0].id, [slip.id for slip in slips]
    finding.message = finding.message.replace(difference.explanation, explanation)
    finding.query = finding.query.replace(difference.explanation, explanation)


def _swapped_with(one: Difference, differences: Sequence[Difference]) -> Finding | None:
    """Another figure of the same kind, where each is right for the other's row."""

    def kind(each: Difference) -> tuple[str, str, str]:
        return each.finding.region, each.finding.method, each.finding.figure

    for other in differences:
        if (
            other is not one
            and kind(other) == kind(one)
            and reproduces(one.printed, other.computed)
            and reproduces(other.printed, one.computed)
        ):
            return other.finding
    return None


def _one_query(description: str, alike: list[Difference]) -> str:
    listed = [f"{each.about}: {each.comparison}" for each in alike[:_MOST_LISTED]]
    if len(alike) > _MOST_LISTED:
        listed.append(f"and {len(alike) - _MOST_LISTED} more")
    changes = " This changes the verdict." if any(each.finding.changes_verdict for each in alike) else ""
    return (
        f"{len(alike)} printed figures do not follow from the stated inputs, but all of them follow if "
        f"{description}. They are {'; '.join(listed)}.{changes} "
        "Please show how they were derived, or correct the report."
    )
