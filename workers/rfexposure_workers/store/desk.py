"""Filings as they stand under review: what was stored at first, with what reviewers have done since."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, replace

from rfexposure.engine.outcomes import Failure, ReviewState, TriageRow
from rfexposure.model import Verdict
from rfexposure.model.results import Result
from rfexposure.review.case import (
    FINDING,
    Case,
    CorrectionView,
    FindingDecision,
    ReviewView,
    rulings_on,
    stands,
)
from rfexposure.review.changes import Changes
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.archive.acts import StoredAct
from rfexposure_workers.store.archive.corrections import Correction, in_force
from rfexposure_workers.store.archive.reviews import Review, StoredRuling
from rfexposure_workers.store.assessments import Assessment, Assessments, Documents
from rfexposure_workers.store.encoding import unpack
from rfexposure_workers.store.ids import AssessmentId, created_ms, time_of
from rfexposure_workers.store.records import Job


class Rerun(Struct):
    """What a corrected reading gives."""

    request: str  # JSON; empty if there is none
    result: Result | None
    error: Failure | None


class _StoredRerun(Struct):
    request: str
    result: msgspec.Raw
    error: Any

    def documents(self) -> Documents:
        if self.error:
            return Documents(None, None, msgspec.json.encode(self.error))
        return Documents(self.request.encode(), self.result, None)


class History(NamedTuple):
    """All that reviewers have done to one filing, oldest first."""

    corrections: Sequence[Correction] = ()
    rulings: Sequence[StoredRuling] = ()
    reviews: Sequence[Review] = ()

    @property
    def in_force(self) -> Correction | None:
        return in_force(self.corrections)

    @property
    def changes(self) -> Changes:
        return self.in_force.changes if self.in_force else Changes()

    @property
    def stamp(self) -> str:
        """It changes with whatever a letter or a record would show."""
        acts = [each.id for each in (*self.rulings, *self.reviews, *filter(None, [self.in_force]))]
        return stamp_of(acts)

    def state(self, verdict: Verdict | None, findings: int) -> ReviewState | None:
        """`verdict` and `findings` are those of the original reading."""
        last = self.in_force
        if not (last or self.rulings or self.reviews):
            return None
        views = list(map(ruling_view, self.rulings))
        ids = (
            last.finding_ids if last else [each.finding for each in views if each.finding.startswith(FINDING)]
        )
        rulings = [each.decision for each in rulings_on(ids, views).values()]
        is_decided = self.reviews and stands(review_view(self.reviews[-1]), last.id if last else "", views)
        return ReviewState(
            decision=self.reviews[-1].decision if is_decided else None,
            is_corrected=self.changes != Changes(),
            verdict=last.row.verdict if last and last.row else verdict,
            findings=len(last.finding_ids) if last else findings,
            accepted=rulings.count("accepted"),
            dismissed=rulings.count("dismissed"),
        )

    def row(self, original: TriageRow) -> TriageRow:
        row = (self.in_force and self.in_force.row) or original
        state = self.state(original.verdict, original.findings)
        return replace(row, review=state, is_keyed=self.changes.request is not None)

    def as_queried(self) -> "History":
        """As it was when the filing was last marked queried, which is what the lab's letter said."""
        last = next((each for each in reversed(self.reviews) if each.decision == "queried"), None)
        if last is None:
            return self
        return History(
            [each for each in self.corrections if each.id <= last.correction],
            [each for each in self.rulings if each.follows < last.id],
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


class Desk:
    def __init__(self, assessments: Assessments) -> None:
        self.assessments, self.batches, self.archive = (
            assessments,
            assessments.batches,
            assessments.jobs.archive,
        )

    def mark(self, owner: Job) -> None:
        """Before the first act on it is written."""
        if not owner.reviewed:
            self.assessments.jobs.server.commit("reviewed", key=owner.key)

    def _histories(self, job_ids: Collection[str], ids: Collection[str] | None) -> dict[str, History]:
        if not (self.archive and job_ids):
            return {}
        archive = self.archive
        corrections, rulings, reviews = (
            archive.corrections.by_filing(job_ids, ids),
            archive.rulings.by_filing(job_ids, ids),
            archive.reviews.by_filing(job_ids, ids),
        )
        return {
            id: History(corrections.get(id, ()), rulings.get(id, ()), reviews.get(id, ()))
            for id in sorted({*corrections, *rulings, *reviews})
        }

    def history(self, assessment: Assessment) -> History:
        id = assessment.job.id
        return self._histories([assessment.owner.id], [id]).get(id, History())

    def histories(self, assessments: Sequence[Assessment]) -> dict[str, History]:
        """Of those that have one. The database is asked only about jobs that may."""
        marked = [each for each in assessments if each.owner.reviewed]
        return self._histories({each.owner.id for each in marked}, [each.job.id for each in marked])

    def histories_in(self, batch: Job) -> dict[str, History]:
        return self._histories([batch.id] * batch.reviewed, None)

    def triage_rows(self, batch: Job, histories: dict[str, History]) -> Iterator[TriageRow]:
        for row in self.batches.triage_rows(batch):
            history = histories.get(str(AssessmentId(batch.id, row.index))) if histories else None
            yield history.row(row) if history else row

    def documents(self, assessment: Assessment, history: History) -> Documents:
        """Of the reading in force."""
        if self.archive and (last := history.in_force):
            stored = self.archive.corrections.rerun(last)
            found = unpack(stored, _StoredRerun).documents() if stored else None
        else:
            found = self.assessments.documents(assessment)
        if found is None:
            raise BatchGoneError
        return found

    def case(self, assessment: Assessment, history: History, documents: Documents | None = None) -> Case:
        job, (request, result, error) = assessment.job, documents or self.documents(assessment, history)
        data = msgspec.json.decode(request) if request else None
        return Case(
            job.id,
            job.file,
            job.reference,
            data if isinstance(data, dict) else None,
            msgspec.msgpack.decode(result, type=Result) if result else None,
            msgspec.json.decode(error, type=Failure) if error else None,
            job.verdict,
            correction_views(history.corrections),
            list(map(review_view, history.reviews)),
            list(map(ruling_view, history.rulings)),
            history.changes,
        )
