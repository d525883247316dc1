"""What reviewers do to a filing or an application, and each act in words."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from rfexposure.engine.outcomes import Decision, Failure
from rfexposure.model import Verdict
from rfexposure.model.applications import DocumentPlace

Ruling = Literal["accepted", "dismissed", "open"]
OWN_QUERY = "q"  # how the id of a reviewer's own query starts

_RULED: dict[Ruling | None, str] = {
    "accepted": "accepted",
    "dismissed": "dismissed",
    "open": "reopened",
    None: "commented on",
}


class Act(Struct, kw_only=True):
    """Something that a reviewer did."""

    id: str
    reviewer: Annotated[str, Meta(description="As the audit trail names them.")]
    reviewer_name: Annotated[str, Meta(description="The key's name, or the name in the token.")]
    created_at: Annotated[datetime, Meta(tz=True)]
    comment: str

    @property
    def author(self) -> str:
        return f"{self.reviewer_name} ({self.reviewer})" if self.reviewer_name else self.reviewer


class FindingDecision(Act, kw_only=True):
    """A reviewer's decision on a finding or a note."""

    finding: str
    decision: Ruling
    point: Annotated[str, Meta(description="What the finding or the note said.")] = ""
    follows: Annotated[str, Meta(description="The filing's last decision at the time; empty for none.")] = ""
    adds_query: Annotated[bool, Meta(description="It put the point into the letter.")] = False
    place: Annotated[DocumentPlace | None, Meta(description="Where a reviewer's own query is pinned.")] = None


class ReviewView(Act, kw_only=True):
    """A reviewer's decision."""

    decision: Decision
    message: Annotated[str, Meta(description="For the letter to the lab.")]
    correction: Annotated[str, Meta(description="The correction that was in force; empty for none.")]


class CorrectionView(Act, kw_only=True):
    """A correction of the reading. One that is refused changes nothing."""

    status: Literal["pending", "applied", "refused"]
    changes: Annotated[list[str], Meta(description="What it adds to the earlier ones, in words.")]
    undone: Annotated[list[str], Meta(description="Earlier changes that it takes back or replaces.")]
    verdict: Verdict | None
    error: Annotated[Failure | None, Meta(description="Why it is refused, or why there is still no result.")]


class ThreadEntry(Act, kw_only=True):
    """A decision on a point, or a comment that changes no decision."""

    finding: Annotated[str, Meta(description="The point's id; empty for a comment on the whole.")]
    decision: Annotated[Ruling | None, Meta(description="Null for a comment.")]
    point: Annotated[str, Meta(description="What the point said.")] = ""
    number: Annotated[int | None, Meta(description="The point's number at the time.")] = None


class AssignmentView(Act, kw_only=True):
    """A reviewer takes the filing, or gives it back."""

    is_taken: bool


class Activity(Struct):
    """One act in words. The text follows the reviewer's name, as in `dismissed point 2.`"""

    id: str
    reviewer: str
    reviewer_name: str
    created_at: Annotated[datetime, Meta(tz=True)]
    text: str

    def __str__(self) -> str:
        return f"{self.reviewer_name or self.reviewer} {self.text}"


def activity_of(acts: Iterable[Act]) -> list[Activity]:
    """Oldest first."""
    return [
        Activity(each.id, each.reviewer, each.reviewer_name, each.created_at, _in_words(each))
        for each in sorted(acts, key=lambda each: each.id)
    ]


def _in_words(act: Act) -> str:
    comment = f": “{act.comment}”" if act.comment else "."
    match act:
        case ReviewView():
            return f"marked it {act.decision}{comment}" + (
                f" To the lab: “{act.message}”" if act.message else ""
            )
        case ThreadEntry(finding=""):
            return f"commented{comment}"
        case ThreadEntry(number=None, decision="accepted") if act.finding.startswith(OWN_QUERY):
            return f"added the query “{act.point}”{comment}"
        case ThreadEntry():
            return f"{_RULED[act.decision]} {f'point {act.number}' if act.number else 'a point'}{comment}"
        case CorrectionView():
            changes = [*act.changes, *(f"Taken back: {text}" for text in act.undone)]
            return " ".join([f"corrected the reading{comment}", *changes])
        case AssignmentView(is_taken=True):
            return f"took it{comment}"
    return f"gave it back{comment}"
