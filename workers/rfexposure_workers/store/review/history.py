"""All that reviewers have done to one filing, and what follows from it."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import asdict, replace

from rfexposure.engine.outcomes import ReviewState, TriageRow
from rfexposure.model import Verdict
from rfexposure.review.acts import (
    Activity,
    AssignmentView,
    CorrectionView,
    FindingDecision,
    ReviewView,
    ThreadEntry,
    activity_of,
)
from rfexposure.review.case import (
    FINDING,
    rulings_on,
    stands,
)
from rfexposure.review.changes import Changes
from rfexposure_workers.store.ids import created_ms, time_of
from rfexposure_workers.store.records.entries import ASSIGNED, DECIDED, corrected_facets
from rfexposure_workers.store.review.acts import StoredAct
from rfexposure_workers.store.review.corrections import Correction, in_force
from rfexposure_workers.store.review.reviews import Assignment, Review, StoredRuling

VERSION_PATTERN = r"^[0-9]{1,9}(\.[0-9]{1,9}){3}$"


class History(NamedTuple):
    """Each is oldest first."""

    corrections: Sequence[Correction] = ()
    thread: Sequence[StoredRuling] = ()  # decisions on points, and comments
    reviews: Sequence[Review] = ()
    assignments: Sequence[Assignment] = ()

    @property
    def rulings(self) -> list[StoredRuling]:
        return [each for each in self.thread if each.decision]

    @property
    def applied(self) -> list[Correction]:
        return [each for each in self.corrections if each.status == "applied"]

    @property
    def correction(self) -> str:
        """The id of the one in force; empty for none."""
        return self.in_force.id if self.in_force else ""

    @property
    def in_force(self) -> Correction | None:
        return in_force(self.corrections)

    @property
    def pending(self) -> Correction | None:
        return next((each for each in self.corrections if each.status == "pending"), None)

    @property
    def changes(self) -> Changes:
        return self.in_force.changes if self.in_force else Changes()

    @property
    def assignee(self) -> Assignment | None:
        return self.assignments[-1] if self.assignments and self.assignments[-1].is_taken else None

    @property
    def standing(self) -> Review | None:
        """The last decision on the whole, unless the filing has been reopened since."""
        rulings = map(ruling_view, self.rulings)
        is_decided = self.reviews and stands(review_view(self.reviews[-1]), self.correction, rulings)
        return self.reviews[-1] if is_decided else None

    @property
    def _acts(self) -> tuple[Sequence[StoredAct], ...]:
        """By kind. A correction counts once it is applied."""
        return self.applied, self.thread, self.reviews, self.assignments

    @property
    def last_act(self) -> StoredAct | None:
        return max((acts[-1] for acts in self._acts if acts), key=lambda each: each.id, default=None)

    @property
    def changed_ms(self) -> int:
        applied_ms = self.in_force.concluded_ms if self.in_force else 0
        return max(created_ms(self.last_act.id), applied_ms) if self.last_act else 0

    @property
    def stamp(self) -> str:
        """It changes with whatever a letter or a record would show."""
        return stamp_of([each.id for acts in self._acts for each in acts])

    @property
    def version(self) -> str:
        """Acts are only ever added, so their counts say which of them somebody has seen."""
        return ".".join(str(len(acts)) for acts in self._acts)

    def since(self, version: str | None) -> "History":
        """What that version lacks. Nothing, for a caller who names none."""
        corrections, thread, reviews, assignments = map(int, (version or self.version).split("."))
        return History(
            self.applied[corrections:],
            self.thread[thread:],
            self.reviews[reviews:],
            self.assignments[assignments:],
        )

    def without_comments_of(self, act: StoredAct) -> "History":
        return self._replace(
            thread=[each for each in self.thread if each.decision or each.reviewer != act.reviewer]
        )

    def views(self) -> dict[str, Any]:
        """The fields of an `UnderReview`."""
        return {
            "corrections": correction_views(self.corrections),
            "reviews": list(map(review_view, self.reviews)),
            "rulings": list(map(ruling_view, self.rulings)),
            "thread": list(map(thread_view, self.thread)),
            "assignments": list(map(assignment_view, self.assignments)),
        }

    def activity(self, *, in_brief: bool = False) -> list[Activity]:
        """What a correction changed shows only beside those before it, so a part of a history must be `in_brief`."""
        views, corrections = self.views(), correction_views(self.applied)
        if in_brief:
            corrections = [replace(each, changes=[], undone=[]) for each in corrections]
        return activity_of([*corrections, *views["thread"], *views["reviews"], *views["assignments"]])

    @property
    def facets(self) -> list[str]:
        """What the review adds to the filing's entry in the search index."""
        facets = []
        if standing := self.standing:
            facets += [DECIDED, f"decision:{standing.decision}"]
        if assignee := self.assignee:
            facets += [ASSIGNED, f"assignee:{assignee.reviewer}"]
        if self.in_force and self.in_force.row:
            facets += corrected_facets(self.in_force.row)
        return facets

    def state(self, verdict: Verdict | None, findings: int) -> ReviewState | None:
        """`verdict` and `findings` are those of the original reading."""
        last, last_act, standing, assignee = self.in_force, self.last_act, self.standing, self.assignee
        if last_act is None:
            return None
        views = list(map(ruling_view, self.rulings))
        ids = (
            last.finding_ids if last else [each.finding for each in views if each.finding.startswith(FINDING)]
        )
        rulings = [each.decision for each in rulings_on(ids, views).values()]
        return ReviewState(
            decision=standing.decision if standing else None,
            is_corrected=self.changes != Changes(),
            verdict=last.row.verdict if last and last.row else verdict,
            findings=len(last.finding_ids) if last else findings,
            accepted=rulings.count("accepted"),
            dismissed=rulings.count("dismissed"),
            decided_by=standing.name if standing else "",
            assignee=assignee.reviewer if assignee else "",
            assignee_name=assignee.name if assignee else "",
            changed_by=last_act.name,
            changed_at=time_of(self.changed_ms),
        )

    def row(self, original: TriageRow) -> TriageRow:
        row = (self.in_force and self.in_force.row) or original
        state = self.state(original.verdict, original.findings)
        return replace(row, review=state, is_keyed=self.changes.request is not None)

    def as_queried(self) -> "History":
        """As it was when the filing was last marked queried, which is what the lab's letter said."""
        last = next((each for each in reversed(self.reviews) if each.decision == "queried"), None)
        return self.as_of(last) if last else self

    def as_of(self, last: Review) -> "History":
        return History(
            [each for each in self.corrections if each.id <= last.correction],
            [each for each in self.thread if each.follows < last.id],
            [each for each in self.reviews if each.id <= last.id],
        )


def stamp_of(texts: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(texts).encode()).hexdigest()[:16] if texts else ""


def _signed(act: StoredAct) -> dict[str, Any]:
    return asdict(act) | {"created_at": time_of(created_ms(act.id))}


def review_view(review: Review) -> ReviewView:
    return msgspec.convert(_signed(review), ReviewView)


def ruling_view(ruling: StoredRuling) -> FindingDecision:
    return msgspec.convert(_signed(ruling), FindingDecision)


def thread_view(entry: StoredRuling) -> ThreadEntry:
    return msgspec.convert(_signed(entry), ThreadEntry)


def assignment_view(assignment: Assignment) -> AssignmentView:
    return msgspec.convert(_signed(assignment), AssignmentView)


def correction_views(corrections: Sequence[Correction]) -> list[CorrectionView]:
    views, before = [], list[str]()
    for each in corrections:
        after = each.changes.described() if each.status == "applied" else before
        own = {
            "changes": [text for text in after if text not in before],
            "undone": [text for text in before if text not in after],
            "verdict": each.row and each.row.verdict,
        }
        views.append(msgspec.convert(_signed(each) | own, CorrectionView))
        before = after
    return views
