"""Reading an export. What is already stored is kept as it is, so an import that was cut short can be run again."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import msgspec
from msgspec import Raw
from redis.exceptions import OutOfMemoryError

from rfexposure.model.errors import InputError, quoted
from rfexposure_workers.errors import UnknownFormatError
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.encoding import pack
from rfexposure_workers.store.ids import (
    ID_PATTERN,
    TENANT_PATTERN,
    AssessmentId,
    JobName,
    Kind,
    now_ms,
    record_key,
)
from rfexposure_workers.store.queue.deliveries import DELIVERY_KEPT_MS, Delivery
from rfexposure_workers.store.records.events import Action, Actor, Event
from rfexposure_workers.store.records.job import ORIGINAL, Job, check_format, job_of
from rfexposure_workers.store.records.moving import MOVED_AT_ONCE
from rfexposure_workers.store.records.originals import originals_of
from rfexposure_workers.store.records.transfer import lines
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.tenancy.registers import TOMBSTONE

LEFT_OUT = "left out for want of an archive"
BROUGHT_BACK = "jobs that had been erased or had expired here"
DIFFERING = "jobs have a hold or an erased filing in the export, but not here"
_PRESENT, _EXPIRED = "already present", "expired or erased"
_COUNTS = ("total", "attempts", "findings", "succeeded", "failed", "unread", "groups", "next_group")
_EVENTS_AT_ONCE = 1000


def import_lines(store: Store, contents: Iterable[bytes], actor: Actor) -> Counter[str]:
    """Returns what became of the lines."""
    importer, decoder, ended = _Importer(store, actor), msgspec.json.Decoder(lines.Line), False
    number, master = 0, store.redis
    for content in contents:
        if not content.strip():
            continue
        number += 1
        try:
            line = decoder.decode(content.removeprefix(b"\xef\xbb\xbf"))
            ended = isinstance(line, lines.End)
            if (number == 1) != isinstance(line, lines.Header) or (
                isinstance(line, lines.End) and line.lines != number - 1
            ):
                raise ValueError("lines are missing or out of order")
            importer.restore(line)
        except OutOfMemoryError:
            detail = (
                "Redis is full. Earlier lines are imported; raise its maxmemory, and run the import again."
            )
            raise InputError.at(f"line {number}", detail) from None
        except (ValueError, UnknownFormatError) as error:
            importer.flush()
            detail = f"This is not a whole export that this release can read ({error}). Earlier lines are imported."
            raise InputError.at(f"line {number}", detail) from None
    importer.flush()
    store.archive.pair()
    if not ended:
        raise InputError.at(
            f"line {number}", "The export ends early. Its lines so far are imported; export it again."
        )
    store.server.commit("settle")
    if store.redis is not master:
        raise InputError.at("", "Redis failed over meanwhile, so lines may be missing. Run the import again.")
    return +importer.counts


class _Importer:
    """Jobs go through Redis, and on to the archive a few at a time, as any others do."""

    def __init__(self, store: Store, actor: Actor) -> None:
        self.store, self.actor, self.counts = store, actor, Counter[str]()
        self._to_move, self._events, self._own_events = list[JobName](), list[Event](), list[Event]()
        self._staging = ("", False)  # the job whose parts are being read, and whether it is new
        self._lacks_files: Job | None = None  # that job, if it is here but was recovered without its files

    def restore(self, line: lines.Line) -> None:
        store = self.store
        match line:
            case lines.Header(version):
                check_format(version)
            case lines.KeyLine(digest, key):
                event = Event.of(key.tenant, self.actor, Action.IMPORTED, key.id, kind="key", role=key.role)
                self._count("keys", store.api_keys.add(digest, key, event))
            case lines.EndpointLine(tenant, endpoint):
                is_new = store.webhooks.restore(tenant, endpoint)
                if store.webhooks.register.read((tenant, endpoint.id)) == TOMBSTONE:
                    self.counts["webhooks left out as deleted since"] += 1
                else:
                    self._count("webhooks", is_new)
            case lines.DeletedEndpointLine(tenant, endpoint_id):
                if not (TENANT_PATTERN.fullmatch(tenant) and endpoint_id.isalnum()):
                    raise ValueError("the webhook's tenant or id is malformed")
                store.webhooks.delete(tenant, endpoint_id, self.actor)
            case lines.LabLine(tenant, lab):
                self._count("labs", store.labs.restore(tenant, lab, self.actor))
            case lines.PartLine(job_id, part, document):
                self._stage("batch", job_id, {part: document})
                if self._lacks_files and (part == "uploads" or part.startswith(ORIGINAL)):
                    store.archive.required().restorer.give_files_back(
                        self._lacks_files, part, _packed(part, document)
                    )
            case lines.WithdrawnPartsLine(job_id):
                self._staging = ("", False)
                store.server.run("discard_upload", id=job_id, items=[])
            case lines.JobLine():
                self.counts[self._restore_job(line)] += 1
            case lines.DeliveryLine():
                self.counts[self._restore_delivery(line)] += 1
            case lines.End():
                pass
            case _ if not store.archive.exists:
                self.counts[LEFT_OUT] += 1
            case lines.ReportLine(report, content):
                if not report.is_of(content):
                    raise ValueError("the report does not match its hash")
                if owner := self._owner(report.assessment_id):
                    self._count(
                        "reports",
                        store.archive.required().reports.add(owner, report, content, is_import=True),
                    )
            case lines.ReviewLine(review):
                if owner := self._owner(review.assessment_id):
                    self._count("reviews", store.archive.required().reviews.restore(owner, review))
            case lines.RulingLine(ruling):
                if owner := self._owner(ruling.assessment_id):
                    self._count(
                        "decisions on findings", store.archive.required().rulings.restore(owner, ruling)
                    )
            case lines.CorrectionLine(correction, document):
                rerun = msgspec.json.decode(document)
                if (rerun is None) == (correction.status == "applied"):
                    raise ValueError("the correction and its result do not go together")
                if owner := self._owner(correction.assessment_id):
                    is_new = store.archive.required().corrections.restore(
                        owner, correction, rerun and pack(rerun)
                    )
                    self._count("corrections", is_new)
            case lines.ErasedReferencesLine(references):
                store.archive.required().trail.erased_references.restore(references)
            case lines.EventLine(event):
                self._events.append(event)
        if len(self._events) >= _EVENTS_AT_ONCE or len(self._to_move) >= MOVED_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        if self.store.archive.exists:
            archive = self.store.archive.required()
            archive.trail.add(self._own_events)
            archive.mover.move(self._to_move, leave=True)
            added = archive.trail.add(self._events)
            self.counts.update({"events": added, _PRESENT: len(self._events) - added})
        self._to_move, self._events, self._own_events = [], [], []

    def _count(self, noun: str, is_new: bool) -> None:
        self.counts[noun if is_new else _PRESENT] += 1

    def _owner(self, assessment_id: str) -> Job | None:
        parsed = AssessmentId.parse(assessment_id)
        found = self.store.jobs.get(parsed.record_kind, parsed.record_id, None) if parsed else None
        owner = found if parsed and found and found.has(parsed.position) else None
        self.counts[_EXPIRED] += owner is None
        if owner:
            self.store.desk.mark(owner)
        return owner

    def _stage(self, kind: Kind, job_id: str, documents: dict[str, Raw]) -> bool:
        """Whether the job is new."""
        data_key = record_key(kind, job_id) + Key.DATA
        if self._staging[0] != job_id:
            present = self.store.jobs.get(kind, job_id, None)
            self._staging = job_id, present is None
            originals = (
                originals_of(self.store.jobs, present)
                if present and kind == "batch" and present.archived
                else []
            )
            self._lacks_files = (
                present if originals and all(each.upload.is_gone for each in originals) else None
            )
            if present is None:  # an import that was cut short may have left parts
                self.store.server.run("discard_upload", kind=kind, id=job_id, items=[])
        if self._staging[1] and documents:
            self.store.server.stage(data_key, {name: _packed(name, each) for name, each in documents.items()})
        return self._staging[1]

    def _restore_job(self, line: lines.JobLine) -> str:
        # A script cannot undo its writes, so what it could stumble over is refused here.
        _check_whole_numbers(line.record)
        job = job_of(line.kind, line.id, line.record)
        if not ID_PATTERN.fullmatch(job.id) or job.chunk_starts != sorted(job.chunk_starts):
            raise ValueError("the job's id or its chunks are not in order")
        if not self._stage(line.kind, line.id, line.documents):
            self._note_differences(job)
            return _PRESENT
        self._staging, since = ("", False), self._keeping_since(job)
        record = self._with_retention(job, line.record) or (line.record if since else None)
        if record is None:
            self.store.server.run("discard_upload", kind=line.kind, id=line.id, items=[])
            return _EXPIRED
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
        self._own_events.append(event)
        self._to_move.append((job.kind, job.id))
        if job.kind == "batch" or since:  # a batch may be large
            self.flush()
        for change in since:
            self.store.archive.required().restorer.make_again(change)
        return _PRESENT if outcome != b"added" else "batches" if line.kind == "batch" else "assessments"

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

    def _restore_delivery(self, line: lines.DeliveryLine) -> str:
        delivery = msgspec.convert(line.record | {"id": line.id}, Delivery, strict=False)
        _check_whole_numbers(line.record)
        if self.store.jobs.get(delivery.kind, delivery.subject, None) is None:
            return _EXPIRED
        outcome = self.store.server.commit(
            "restore_delivery", id=line.id, delivery=line.record, keep_ms=DELIVERY_KEPT_MS
        )
        return "deliveries" if outcome == b"added" else _PRESENT


def _packed(name: str, document: Raw) -> bytes:
    return pack(msgspec.json.decode(document, type=bytes if name.startswith(ORIGINAL) else Any))


def _check_whole_numbers(record: dict[str, str]) -> None:
    for name, value in record.items():
        counted = name.endswith("_ms") or ":" in name or name in _COUNTS
        if counted and not re.fullmatch("0|[1-9][0-9]{0,14}", value):
            raise ValueError(f"{quoted(name)} is not a whole number")
