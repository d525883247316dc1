"""The jobs of an export. They go through Redis, and on to the archive a few at a time, as any others do."""

import re
from collections import Counter
from typing import Any

import msgspec
from msgspec import Raw

from rfexposure.model.errors import quoted
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.encoding import pack
from rfexposure_workers.store.ids import (
    COLLECTIONS,
    ID_PATTERN,
    JobName,
    Kind,
    now_ms,
    record_key,
)
from rfexposure_workers.store.queue.deliveries import DELIVERY_KEPT_MS, Delivery
from rfexposure_workers.store.records.events import Action, Actor, Event
from rfexposure_workers.store.records.job import ORIGINAL, Job, job_of
from rfexposure_workers.store.records.moving import MOVED_AT_ONCE
from rfexposure_workers.store.records.originals import originals_of
from rfexposure_workers.store.records.transfer import lines
from rfexposure_workers.store.records.transfer.outcomes import BROUGHT_BACK, DIFFERING, EXPIRED, PRESENT
from rfexposure_workers.store.redis_keys import Key

_COUNTS = (
    "total",
    "attempts",
    "findings",
    "succeeded",
    "failed",
    "unread",
    "groups",
    "next_group",
    "files",
    "files_read",
    "discrepancies",
)


class JobImporter:
    def __init__(self, store: Store, actor: Actor, counts: Counter[str]) -> None:
        self.store, self.actor, self.counts = store, actor, counts
        self._to_move, self._events = list[JobName](), list[Event]()
        self._staging = ("", False)  # the job whose parts are being read, and whether it is new
        self._lacks_files: Job | None = None  # that job, if it is here but was recovered without its files
        self._lacks_late_files: Job | None = None  # that job, if it is an application that is here

    def add_part(self, line: lines.PartLine) -> None:
        self._stage(line.kind, line.id, {line.name: line.document})
        if self._lacks_late_files and line.name.startswith(ORIGINAL):
            late = {line.name: _packed(line.name, line.document)}
            self.store.archive.required().finished.add_documents(self._lacks_late_files, late)
        if self._lacks_files and (line.name == "uploads" or line.name.startswith(ORIGINAL)):
            self.store.archive.required().restorer.give_files_back(
                self._lacks_files, line.name, _packed(line.name, line.document)
            )

    def withdraw_parts(self, kind: Kind, job_id: str) -> None:
        self._staging = ("", False)
        self.store.server.run("discard_upload", kind=kind, id=job_id, items=[])

    def flush(self) -> None:
        if self.store.archive.exists:
            archive = self.store.archive.required()
            archive.trail.add(self._events)
            archive.mover.move(self._to_move, leave=True)
        self._to_move, self._events = [], []

    def _stage(self, kind: Kind, job_id: str, documents: dict[str, Raw]) -> bool:
        """Whether the job is new."""
        data_key = record_key(kind, job_id) + Key.DATA
        if self._staging[0] != job_id:
            present = self.store.jobs.get(kind, job_id, None)
            self._staging = job_id, present is None
            originals = (
                originals_of(self.store.jobs, present)
                if present and kind != "assessment" and present.archived
                else []
            )
            self._lacks_files = (
                present if originals and all(each.upload.is_gone for each in originals) else None
            )
            is_archived = present and kind == "application" and present.archived
            self._lacks_late_files = present if is_archived else None
            if present is None:  # an import that was cut short may have left parts
                self.store.server.run("discard_upload", kind=kind, id=job_id, items=[])
        if self._staging[1] and documents:
            self.store.server.stage(data_key, {name: _packed(name, each) for name, each in documents.items()})
        return self._staging[1]

    def restore(self, line: lines.JobLine) -> str:
        """Returns what became of it."""
        # A script cannot undo its writes, so what it could stumble over is refused here.
        _check_whole_numbers(line.record)
        job = job_of(line.kind, line.id, line.record)
        if not ID_PATTERN.fullmatch(job.id) or job.chunk_starts != sorted(job.chunk_starts):
            raise ValueError("the job's id or its chunks are not in order")
        if not self._stage(line.kind, line.id, line.documents):
            self._note_differences(job)
            return PRESENT
        self._staging, since = ("", False), self._keeping_since(job)
        record = self._with_retention(job, line.record) or (line.record if since else None)
        if record is None:
            self.store.server.run("discard_upload", kind=line.kind, id=line.id, items=[])
            return EXPIRED
        event = Event.of(job.tenant, self.actor, Action.IMPORTED, job.id, kind=job.kind)
        if self.store.archive.exists and self.store.archive.required().retention.forget_erasure(job.id):
            self.counts[BROUGHT_BACK] += 1
            self.store.archive.required().restorer.copy([event])
        staged = line.parts + len(line.documents)
        outcome = self.store.server.commit(
            "restore_record",
            kind=line.kind,
            id=line.id,
            record=record,
            staged=staged,
            expires=not (job.outlasts_its_expiry or since),
        )
        if outcome == b"incomplete":
            raise ValueError(
                "some of the job's documents are missing; if Redis failed over, run the import again"
            )
        self._events.append(event)
        self._to_move.append((job.kind, job.id))
        if job.kind != "assessment" or since or len(self._to_move) >= MOVED_AT_ONCE:  # a batch may be large
            self.flush()
        for change in since:
            self.store.archive.required().restorer.make_again(change)
        return PRESENT if outcome != b"added" else COLLECTIONS[line.kind]

    def _keeping_since(self, job: Job) -> list[Event]:
        """A job that a restored database lost may have been held since the export, and the trail then says so."""
        events = self.store.archive.required().trail.keeping_of(job) if self.store.archive.exists else []
        was_erased = any((each.action, each.subject) == (Action.ERASED, job.id) for each in events)
        return [] if was_erased else events

    def _note_differences(self, exported: Job) -> None:
        """The export may be older or newer than the job that is here, so only a person can say which is right."""
        if not (exported.held or exported.filing_terms):
            return
        here = self.store.jobs.get(exported.kind, exported.id, None) or exported
        erased = (position for run in exported.terms.erased for position in range(*run))
        lacks_a_hold = not here.held and (exported.held or not exported.terms.held <= here.terms.held)
        if lacks_a_hold or any(map(here.has, erased)):
            self.counts[DIFFERING] += 1
            log.warning(
                "The export has a hold or an erased filing that the job here lacks", extra={"job_id": here.id}
            )

    def _with_retention(self, job: Job, record: dict[str, str]) -> dict[str, str] | None:
        """A job that has expired since the backup is kept for as long as today's retention says."""
        if job.held or job.expires_ms is None or job.expires_ms > now_ms():
            return record
        kept = {name: value for name, value in record.items() if name not in ("expires_ms", "retention_ms")}
        if (retention_ms := self.store.settings.retention_ms) is None:
            return kept
        expires_ms = (job.finished_ms or job.created_ms) + retention_ms
        if expires_ms > now_ms():
            return kept | {"expires_ms": str(expires_ms), "retention_ms": str(retention_ms)}
        return record if job.terms.keeps_filings else None

    def restore_delivery(self, line: lines.DeliveryLine) -> str:
        delivery = msgspec.convert(line.record | {"id": line.id}, Delivery, strict=False)
        _check_whole_numbers(line.record)
        if self.store.jobs.get(delivery.kind, delivery.subject, None) is None:
            return EXPIRED
        outcome = self.store.server.commit(
            "restore_delivery", id=line.id, delivery=line.record, keep_ms=DELIVERY_KEPT_MS
        )
        return "deliveries" if outcome == b"added" else PRESENT


def _packed(name: str, document: Raw) -> bytes:
    return pack(msgspec.json.decode(document, type=bytes if name.startswith(ORIGINAL) else Any))


def _check_whole_numbers(record: dict[str, str]) -> None:
    for name, value in record.items():
        counted = name.endswith("_ms") or ":" in name or name in _COUNTS
        if counted and not re.fullmatch("0|[1-9][0-9]{0,14}", value):
            raise ValueError(f"{quoted(name)} is not a whole number")
