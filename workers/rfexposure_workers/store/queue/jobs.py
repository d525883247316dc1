"""Admitting and finding jobs, of every kind. Redis is asked first, and then the archive."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from msgspec.structs import replace

from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.encoding import as_json, as_text
from rfexposure_workers.store.ids import ID_PATTERN, Kind, created_ms, record_key
from rfexposure_workers.store.queue.loads import Load
from rfexposure_workers.store.records.events import Action, Actor, Event
from rfexposure_workers.store.records.job import ORIGINAL, OUTDATED, Job, Status, job_of, metadata_field
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server

Admission = Literal["created", "replayed", "conflict", "full", "incomplete"]


class Submitter(NamedTuple):
    tenant: str
    actor: Actor
    idempotency_key: str | None = None
    metadata: Mapping[str, str] = {}


def tag_of(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


def _idempotency_key(kind: Kind, tenant: str, key: str) -> str:
    return f"{Key.IDEMPOTENCY}{kind}:{tenant}:{tag_of(key)}"


class Jobs:
    def __init__(self, server: Server, archive: Archive) -> None:
        self.server, self.archive = server, archive

    def admit(
        self,
        kind: Kind,
        job_id: str,
        by: Submitter,
        fields: Mapping[str, str | int],
        loads: Sequence[Load],
        *,
        request: bytes = b"",
        staged: int = 0,
    ) -> tuple[Admission, str]:
        """Save and queue a job. The id returned is that of the earlier job where the key is known."""
        settings = self.server.settings
        if earlier := self.replay(kind, by, str(fields["fingerprint"])):
            return earlier
        # The earliest format that can hold it, so that the last release can poll it during an upgrade.
        record = {
            "format": 5 if kind == "application" else 2 if "unread" in fields else 1,
            "tenant": by.tenant,
            "status": Status.QUEUED,
            **metadata_field(by.metadata),
            **fields,
        }
        record["created_ms"] = created_ms(job_id)
        if settings.retention_ms is not None:
            record["retention_ms"] = settings.retention_ms
        if fields.get("reference"):
            record["reference_tag"] = tag_of(str(fields["reference"]))
        if by.idempotency_key:
            record["idempotency"] = _idempotency_key(kind, by.tenant, by.idempotency_key)
        admission, admitted_id = self.server.commit(
            "submit",
            request,
            kind=kind,
            id=job_id,
            record=record,
            loads=loads,
            max_backlog=settings.max_batch_backlog if kind == "batch" else settings.max_backlog,
            staged=staged,
            event=replace(Event.of(by.tenant, by.actor, Action.SUBMITTED, job_id, kind=kind), id=job_id).text,
        )
        return admission.decode(), admitted_id.decode()

    def replay(self, kind: Kind, by: Submitter, fingerprint: str) -> tuple[Admission, str] | None:
        """The earlier job with this idempotency key, if there is one. It needs no room."""
        if not by.idempotency_key:
            return None
        key, earlier = _idempotency_key(kind, by.tenant, by.idempotency_key), None
        if self.server.redis.exists(key):
            self.server.commit("settle")  # the first attempt may have failed for want of the replicas
            job_id = self.server.redis.get(key)
            earlier = self.get(kind, job_id.decode(), by.tenant) if job_id else None
        earlier = earlier or self.archive.job_with_idempotency_key(key)
        if earlier is None:
            return None
        return "replayed" if earlier.fingerprint == fingerprint else "conflict", earlier.id

    def get(self, kind: Kind, job_id: str, tenant: str | None) -> Job | None:
        """Another tenant's job does not exist. Only workers pass no tenant."""
        if not ID_PATTERN.fullmatch(job_id):
            return None
        fields = as_text(self.server.redis.hgetall(record_key(kind, job_id)))
        if fields and OUTDATED not in fields:
            return job_of(kind, job_id, fields) if tenant in (None, fields.get("tenant")) else None
        job = self.archive.job(kind, job_id)
        return job if job and tenant in (None, job.tenant) else None

    def stored(self, job: Job, *names: str) -> list[bytes | None]:
        """The job's documents, still packed."""
        found = list(self.server.redis.hmget(job.key + Key.DATA, names))
        if None in found:
            status, archived = self.server.redis.hmget(job.key, "status", "archived")
            if status is None or (archived and names[0].startswith(ORIGINAL)):
                return self.archive.documents(job, names)
        return found

    def documents(self, job: Job, *names: str) -> list[bytes | None]:
        """The job's documents as JSON."""
        return [stored and as_json(stored) for stored in self.stored(job, *names)]
