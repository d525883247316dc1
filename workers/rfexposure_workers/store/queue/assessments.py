"""Assessments: those submitted alone, and the filings of batches."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import msgspec
from msgspec import Raw
from msgspec.structs import replace

from rfexposure.engine.outcomes import Failure
from rfexposure.intake.filing import Filing
from rfexposure.intake.text import load_json
from rfexposure.model import Request, Verdict
from rfexposure.model.results import Result
from rfexposure_workers.store.encoding import as_json, inflate, json_pieces, pack
from rfexposure_workers.store.ids import AssessmentId, new_id
from rfexposure_workers.store.queue.batches import Batches
from rfexposure_workers.store.queue.jobs import Admission, Jobs, Submitter
from rfexposure_workers.store.queue.loads import load_of, size_of
from rfexposure_workers.store.queue.work import Queued
from rfexposure_workers.store.records.entries import Entry, Names, assessed_entry, names_of
from rfexposure_workers.store.records.job import Job, Status, metadata_field
from rfexposure_workers.store.records.result_lines import WITH_METADATA


class Assessment(NamedTuple):
    """Its state, which is cheap to read however large its documents are."""

    job: Job
    owner: Job  # the record that holds it: itself, or its batch
    position: int | None = None  # in that batch

    @classmethod
    def of(cls, owner: Job, entry: Entry) -> "Assessment":
        if entry.position is None:
            return cls(owner, owner)
        job = replace(
            owner,
            kind="assessment",
            id=str(AssessmentId(owner.id, entry.position)),
            total=1,
            fingerprint="",
            status=Status(entry.status),
            verdict=Verdict(entry.verdict) if entry.verdict else None,
            findings=entry.findings,
            reference=entry.reference,
            device=entry.device,
            file=entry.file,
            held=owner.holds(entry.position),
            expires_ms=owner.expiry_of(entry.position),
            filing_terms="",
        )
        return cls(job, owner, entry.position)

    def with_metadata(self, own: Mapping[str, str]) -> "Assessment":
        """A batch's filing has the batch's metadata, and over that its own request's."""
        return self._replace(job=replace(self.job, **metadata_field({**self.owner.own_metadata, **own})))


class Documents(NamedTuple):
    request: bytes | None  # JSON
    result: Raw | None  # MessagePack, as it can be large
    error: bytes | None  # JSON


class Assessments:
    def __init__(self, jobs: Jobs, batches: Batches) -> None:
        self.jobs, self.batches = jobs, batches

    def submit(self, by: Submitter, data: Mapping[str, Any], request: Request) -> tuple[Admission, str]:
        fields: dict[str, str | int] = {
            "total": 1,
            "fingerprint": request.sha256,
            "reference": request.reference,
            "device": request.device.name or request.device.model,
        }
        packed, by = pack(data), by._replace(metadata=data.get("metadata", {}))
        loads = [load_of([size_of(msgspec.json.encode(data))], len(packed))]
        return self.jobs.admit("assessment", new_id(), by, fields, loads, request=packed)

    def finish(self, job_id: str, outcome: Result | Failure) -> Queued:
        summary: dict[str, object] = {"status": Status.FAILED}
        if isinstance(outcome, Result):
            summary = {
                "status": Status.SUCCEEDED,
                "verdict": outcome.verdict,
                "findings": len(outcome.findings),
            }
        return self.batches.endings.finish(
            "assessment", job_id, "finish_assessment", pack(outcome), **summary
        )

    def get(self, assessment_id: AssessmentId, tenant: str | None) -> Assessment | None:
        owner = self.jobs.get(assessment_id.record_kind, assessment_id.record_id, tenant)
        position = assessment_id.position
        if owner is None or position is None:
            return Assessment(owner, owner) if owner else None
        if position >= owner.total or not owner.has(position):
            return None
        waiting = Entry(position, Status.CANCELLED if owner.finished else Status.QUEUED, None, 0, "", "", "")
        if position >= owner.placed:  # its file is yet to be read
            return Assessment.of(owner, waiting)
        if row := self.batches.row(owner, position):
            return Assessment.of(owner, assessed_entry(row)).with_metadata(row.metadata)
        filing = self.batches.filing(owner, position)
        return (
            Assessment.of(owner, waiting._replace(reference=filing.reference, file=filing.file))
            if filing
            else None
        )

    def listed(self, assessment: Assessment) -> Assessment:
        """With its own metadata, which the search index does not have."""
        _, batch, position = assessment
        row = (
            self.batches.row(batch, position)
            if position is not None and WITH_METADATA in batch.counts
            else None
        )
        return assessment.with_metadata(row.metadata) if row else assessment

    def names(self, assessment: Assessment) -> Names:
        """As it was first read."""
        if assessment.position is None:
            (request,) = self.jobs.documents(assessment.job, "request")
            return names_of(request or "", {})
        filing = self.filing(assessment) or Filing(0)
        return names_of(filing.request, filing.printed_names)

    def filing(self, assessment: Assessment) -> Filing | None:
        """As its batch holds it."""
        _, batch, position = assessment
        return None if position is None or position >= batch.placed else self.batches.filing(batch, position)

    def documents(self, assessment: Assessment) -> Documents | None:
        """Those that go with the state that was read, even if it has moved on. None if it was erased meanwhile."""
        job, owner, position = assessment
        outcome_names = {Status.SUCCEEDED: ["result"], Status.FAILED: ["error"]}.get(job.status, [])
        if position is not None:
            is_unread = position >= owner.placed
            return (
                Documents(None, None, None)
                if is_unread
                else self._of_batch(owner, position, bool(outcome_names))
            )
        request, *outcome = self.jobs.stored(job, "request", *outcome_names)
        result, error = (
            dict(zip(outcome_names, outcome, strict=True)).get(name) for name in ("result", "error")
        )
        if request is None:
            return None
        return Documents(as_json(request), inflate(result) if result else None, error and as_json(error))

    def request(self, assessment: Assessment) -> bytes | None:
        """As JSON, without the cost of its result."""
        if assessment.position is None:
            (stored,) = self.jobs.stored(assessment.job, "request")
            return stored and as_json(stored)
        documents = self._of_batch(assessment.owner, assessment.position, has_outcome=False)
        return documents.request if documents else None

    def _of_batch(self, batch: Job, position: int, has_outcome: bool) -> Documents | None:
        filing = self.batches.filing(batch, position)
        line = self.batches.line(batch, position) if has_outcome else {}
        if filing is None or line is None:
            return None
        try:
            request = msgspec.json.encode(load_json(filing.request))
        except ValueError:
            request = None  # its error says what is wrong with it
        error = b"".join(json_pieces(line["error"])) if "error" in line else None
        return Documents(request, line.get("result"), error)
