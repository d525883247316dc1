"""Filings as they stand under review: what was stored at first, with what reviewers have done since."""

from collections.abc import Iterator, Sequence
from typing import Any

import msgspec
from msgspec import Struct

from rfexposure.engine.outcomes import Failure, TriageRow
from rfexposure.model.results import Result
from rfexposure.review.case import (
    Case,
)
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.encoding import unpack
from rfexposure_workers.store.ids import AssessmentId, position_in
from rfexposure_workers.store.queue.assessments import Assessment, Assessments, Documents
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.history import History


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


class Desk:
    def __init__(self, assessments: Assessments) -> None:
        self.assessments, self.batches, self.archive = (
            assessments,
            assessments.batches,
            assessments.jobs.archive,
        )

    def mark(self, owner: Job) -> None:
        """Before the first act on it is written. Polling a job without this mark needs no database."""
        if not owner.reviewed:
            self.assessments.jobs.server.commit("flag_job", key=owner.key, flag="reviewed")

    def history(self, assessment: Assessment) -> History:
        id = assessment.job.id
        return self.archive.histories([assessment.owner.id], [id]).get(id, History())

    def histories(self, assessments: Sequence[Assessment]) -> dict[str, History]:
        """Of those that have one. The database is asked only about jobs that may."""
        marked = [each for each in assessments if each.owner.reviewed]
        return self.archive.histories({each.owner.id for each in marked}, [each.job.id for each in marked])

    def histories_in(self, batch: Job) -> dict[str, History]:
        found = self.archive.histories([batch.id], None) if batch.reviewed else {}
        return {id: history for id, history in found.items() if batch.has(position_in(id))}

    def triage_rows(self, batch: Job, histories: dict[str, History]) -> Iterator[TriageRow]:
        for row in self.batches.triage_rows(batch):
            history = histories.get(str(AssessmentId(batch.id, row.index))) if histories else None
            yield history.row(row) if history else row

    def documents(self, assessment: Assessment, history: History) -> Documents:
        """Of the reading in force."""
        if last := history.in_force:
            stored = self.archive.required().journal.corrections.rerun(last)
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
            history.changes,
            **history.views(),
        )
