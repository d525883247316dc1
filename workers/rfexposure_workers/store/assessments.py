"""Assessments: those submitted alone, and the filings of batches."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import msgspec
from msgspec import Raw
from msgspec.structs import replace
from redis.exceptions import OutOfMemoryError

from rfexposure.intake.text import load_json
from rfexposure.model import Request
from rfexposure.outcomes import Failure
from rfexposure.results import Result
from rfexposure_workers.store.batches import Batches
from rfexposure_workers.store.encoding import as_json, inflate, json_pieces, pack
from rfexposure_workers.store.ids import AssessmentId, new_id
from rfexposure_workers.store.jobs import Admission, Job, Jobs, Status
from rfexposure_workers.store.loads import load_of, size_of


class Assessment(NamedTuple):
    """Its state, which is cheap to read however large its documents are."""

    job: Job
    owner: Job  # the record that holds it: itself, or its batch
    position: int | None = None  # in that batch


class Documents(NamedTuple):
    request: bytes | None  # JSON
    result: Raw | None  # MessagePack, as it can be large
    error: bytes | None  # JSON


class Assessments:
    def __init__(self, jobs: Jobs, batches: Batches) -> None:
        self.jobs, self.batches = jobs, batches

    def submit(
        self, tenant: str, data: Mapping[str, Any], request: Request, idempotency_key: str | None
    ) -> tuple[Admission, str]:
        fields: dict[str, str | int] = {
            "total": 1,
            "fingerprint": request.sha256,
            "reference": request.reference,
            "device": request.device.name or request.device.model,
        }
        packed = pack(data)
        loads = [load_of([size_of(msgspec.json.encode(data))], len(packed))]
        try:
            return self.jobs.admit(
                "assessment", new_id(), tenant, fields, idempotency_key, loads, request=packed
            )
        except OutOfMemoryError:
            if replayed := self.jobs.replay("assessment", tenant, idempotency_key, request.sha256):
                return replayed
            raise

    def finish(self, job_id: str, outcome: Result | Failure) -> int:
        """Returns the number of webhook deliveries that now wait."""
        summary: dict[str, object] = {"status": Status.FAILED}
        if isinstance(outcome, Result):
            summary = {
                "status": Status.SUCCEEDED,
                "verdict": outcome.verdict,
                "findings": len(outcome.findings),
            }
        return int(self.jobs.server.commit("finish_assessment", pack(outcome), id=job_id, **summary))

    def get(self, assessment_id: AssessmentId, tenant: str | None) -> Assessment | None:
        owner = self.jobs.get(assessment_id.record_kind, assessment_id.record_id, tenant)
        position = assessment_id.position
        if owner is None or position is None:
            return Assessment(owner, owner) if owner else None
        if position >= owner.total:
            return None
        job = replace(owner, kind="assessment", id=str(assessment_id), total=1, fingerprint="", findings=0)
        if row := self.batches.row(owner, position):
            job.status = Status.SUCCEEDED if row.verdict else Status.FAILED
            job.reference, job.device, job.verdict, job.findings = (
                row.reference,
                row.device,
                row.verdict,
                row.findings,
            )
        elif filing := self.batches.filing(owner, position):
            job.status, job.reference = (
                Status.CANCELLED if owner.finished else Status.QUEUED,
                filing.reference,
            )
        else:
            return None
        return Assessment(job, owner, position)

    def documents(self, assessment: Assessment) -> Documents | None:
        """Those that go with the state that was read, even if it has moved on. None if it was erased meanwhile."""
        job, owner, position = assessment
        has_outcome = job.status in (Status.SUCCEEDED, Status.FAILED)
        if position is not None:
            return self._of_batch(owner, position, has_outcome)
        request, *outcome = self.jobs.stored(job, "request", *("result", "error") * has_outcome)
        result, error = outcome or (None, None)
        if request is None:
            return None
        return Documents(as_json(request), inflate(result) if result else None, error and as_json(error))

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
