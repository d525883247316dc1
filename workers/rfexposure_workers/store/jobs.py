"""Job records, of single assessments and of batches alike. The record is the truth about a job."""

import hashlib
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any, Literal, NamedTuple

import msgspec
from msgspec import Struct

from rfexposure.model import Verdict
from rfexposure_workers.store.encoding import as_json, as_text
from rfexposure_workers.store.ids import ID_PATTERN, Kind, created_ms, id_at, record_key
from rfexposure_workers.store.loads import Load
from rfexposure_workers.store.server import FORMAT_VERSION, Server, UnknownFormatError

Admission = Literal["created", "replayed", "conflict", "full", "incomplete"]

_MOST_SCANNED_FOR_A_PAGE = 10_000


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Job(Struct, kw_only=True):
    kind: Kind
    id: str
    tenant: str
    status: Status
    total: int
    created_ms: int
    fingerprint: str
    started_ms: int | None = None
    finished_ms: int | None = None
    expires_ms: int | None = None
    attempts: int = 0
    reference: str = ""
    device: str = ""
    verdict: Verdict | None = None
    findings: int = 0
    succeeded: int = 0
    failed: int = 0
    starts: str = "[]"  # of a batch: each chunk's first filing, as JSON
    counts: dict[str, int] = {}  # of a batch: 'verdict:pass', 'cause:gain_left_out' and so on

    @property
    def key(self) -> str:
        return record_key(self.kind, self.id)

    @property
    def finished(self) -> bool:
        return self.status not in (Status.QUEUED, Status.RUNNING)


class Filter(Struct, kw_only=True):
    status: Status | None = None
    verdict: Verdict | None = None
    reference: str | None = None
    search: str | None = None
    created_after_ms: int | None = None
    created_before_ms: int | None = None

    def facet(self) -> str:
        """The narrowest index that covers the filter."""
        if self.reference:
            return f"reference:{_tag(self.reference)}"
        return (
            f"verdict:{self.verdict}" if self.verdict else f"status:{self.status}" if self.status else "all"
        )

    def matches(self, job: Job) -> bool:
        return (
            self.status in (None, job.status)
            and self.verdict in (None, job.verdict)
            and self.reference in (None, job.reference)
            and (self.search or "").casefold() in f"{job.reference} {job.device} {job.id}".casefold()
        )


class Page(NamedTuple):
    jobs: list[Job]
    next_cursor: str | None


def _tag(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


def _idempotency_key(kind: Kind, tenant: str, key: str) -> str:
    return f"rfx:idempotency:{kind}:{tenant}:{_tag(key)}"


def _job(kind: Kind, job_id: str, stored: Mapping[bytes, bytes]) -> Job | None:
    if not stored:
        return None
    fields: dict[str, Any] = as_text(stored)
    if fields["format"] != str(FORMAT_VERSION):
        raise UnknownFormatError(fields["format"])
    counts = {name: value for name, value in fields.items() if ":" in name}
    return msgspec.convert(fields | {"kind": kind, "id": job_id, "counts": counts}, Job, strict=False)


class Jobs:
    def __init__(self, server: Server) -> None:
        self.server = server

    def admit(
        self,
        kind: Kind,
        job_id: str,
        tenant: str,
        fields: Mapping[str, str | int],
        idempotency_key: str | None,
        loads: Sequence[Load],
        *,
        request: bytes = b"",
        staged: int = 0,
    ) -> tuple[Admission, str]:
        """Save and queue a job. The id returned is that of the earlier job where the key is known."""
        settings = self.server.settings
        record = {"format": FORMAT_VERSION, "tenant": tenant, "status": Status.QUEUED, **fields}
        record["created_ms"] = created_ms(job_id)
        if settings.retention_days is not None:
            record["retention_ms"] = round(settings.retention_days * 86_400_000)
        if fields.get("reference"):
            record["reference_tag"] = _tag(str(fields["reference"]))
        if idempotency_key:
            record["idempotency"] = _idempotency_key(kind, tenant, idempotency_key)
        most = settings.max_backlog if kind == "assessment" else settings.max_batch_backlog
        admission, admitted_id = self.server.commit(
            "submit",
            request,
            kind=kind,
            id=job_id,
            record=record,
            loads=loads,
            max_backlog=most,
            staged=staged,
        )
        return admission.decode(), admitted_id.decode()

    def replay(
        self, kind: Kind, tenant: str, key: str | None, fingerprint: str
    ) -> tuple[Admission, str] | None:
        """The earlier job with this idempotency key, if there is one. It needs no room."""
        if not (key and self.server.redis.exists(_idempotency_key(kind, tenant, key))):
            return None
        self.server.commit("settle")  # the first attempt may have failed for want of the replicas
        job_id = self.server.redis.get(_idempotency_key(kind, tenant, key))
        earlier = self.get(kind, job_id.decode(), tenant) if job_id else None
        if earlier is None:
            return None
        return "replayed" if earlier.fingerprint == fingerprint else "conflict", earlier.id

    def get(self, kind: Kind, job_id: str, tenant: str | None) -> Job | None:
        """Another tenant's job does not exist. Only workers pass no tenant."""
        if not ID_PATTERN.fullmatch(job_id):
            return None
        stored = self.server.redis.hgetall(record_key(kind, job_id))
        return (
            _job(kind, job_id, stored) if tenant is None or stored.get(b"tenant") == tenant.encode() else None
        )

    def stored(self, job: Job, *names: str) -> list[bytes | None]:
        """The job's documents, still packed."""
        return list(self.server.redis.hmget(f"{job.key}:data", names))

    def documents(self, job: Job, *names: str) -> list[bytes | None]:
        """The job's documents as JSON."""
        return [stored and as_json(stored) for stored in self.stored(job, *names)]

    def stop(self, job: Job, *, may_erase: bool) -> Literal["cancelled", "erased", "finished", "missing"]:
        outcome: Any = self.server.commit(
            "stop", kind=job.kind, id=job.id, tenant=job.tenant, may_erase=may_erase
        )
        return outcome.decode()  # type: ignore[no-any-return]

    def page(self, kind: Kind, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> Page:
        """Newest first. A page may be short, even empty, and still have a cursor."""
        facet = wanted.facet()
        newest = "g" if wanted.created_before_ms is None else id_at(wanted.created_before_ms)
        before, oldest = min(newest, cursor or newest), id_at(wanted.created_after_ms or 0)
        jobs: list[Job] = []
        step = 500 if wanted.search else limit + 1
        for _ in range(0, _MOST_SCANNED_FOR_A_PAGE, step):
            members = self.server.redis.zrevrangebylex(
                f"rfx:index:{kind}:{tenant}", f"({facet}|{before}", f"[{facet}|{oldest}", 0, step
            )
            ids = [member.decode().rpartition("|")[2] for member in members]
            pipeline = self.server.redis.pipeline(transaction=False)
            for job_id in ids:
                pipeline.hgetall(record_key(kind, job_id))
            found = (_job(kind, *pair) for pair in zip(ids, pipeline.execute(), strict=True))
            jobs += (job for job in found if job and wanted.matches(job))
            if len(jobs) > limit:
                return Page(jobs[:limit], jobs[limit - 1].id)
            if len(ids) < step:
                return Page(jobs, None)
            before = ids[-1]
        return Page(jobs, before)
