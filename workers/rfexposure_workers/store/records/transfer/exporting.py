"""Writing an export. It only reads, so it works on a full disk and beside a running service."""

from collections.abc import Callable, Generator, Iterator
from itertools import chain
from typing import get_args

import msgspec
from msgspec import Raw

from rfexposure_workers.connection import paired
from rfexposure_workers.store import Store
from rfexposure_workers.store.archive.sql import SqlArchive
from rfexposure_workers.store.encoding import as_json, as_text
from rfexposure_workers.store.ids import Kind, record_key
from rfexposure_workers.store.records.events import EventFilter
from rfexposure_workers.store.records.finished import FinishedJobs, Stored
from rfexposure_workers.store.records.job import FORMAT_VERSION, as_ended
from rfexposure_workers.store.records.trail import decoded
from rfexposure_workers.store.records.transfer import lines
from rfexposure_workers.store.redis_keys import Key


def export_lines(store: Store) -> Iterator[bytes]:
    count = 0
    for count, line in enumerate(_everything(store), start=1):  # noqa: B007
        yield msgspec.json.encode(line) + b"\n"
    yield msgspec.json.encode(lines.End(count)) + b"\n"


def _everything(store: Store) -> Iterator[lines.Line]:
    """Redis comes first. Jobs and events only ever move from there to the archive, so none is missed."""
    store.archive.check()
    yield lines.Header(FORMAT_VERSION)
    yield from (lines.KeyLine(digest, key) for digest, key in store.api_keys.all().items())
    for tenant in store.server.suffixes(Key.WEBHOOKS):
        yield from (lines.EndpointLine(tenant, each) for each in store.webhooks.endpoints(tenant).values())
    yield from (lines.DeletedEndpointLine(*name) for name in store.webhooks.register.deleted())
    yield from (lines.LabLine(tenant, store.labs.get(tenant)) for (tenant,) in store.labs.register.names())
    for (tenant,) in store.layouts.register.names():
        yield lines.LayoutsLine(tenant, store.layouts.of(tenant))
    exported = set()
    for kind in get_args(Kind):
        for job_id in store.server.job_ids(kind):
            for line in _in_redis(store, kind, job_id):
                exported |= {job_id} if isinstance(line, lines.JobLine) else set()
                yield line
    waiting = {event.id: event for event in decoded(store.redis.zrange(Key.EVENTS, 0, -1))}
    yield from map(lines.EventLine, waiting.values())
    if store.archive.exists:
        yield from _in_archive(store.archive.required(), exported)
        events = store.archive.required().trail.all(EventFilter())
        yield from (lines.EventLine(event) for event in events if event.id not in waiting)
    for delivery_id in store.server.suffixes(Key.DELIVERY):
        if record := as_text(store.redis.hgetall(Key.DELIVERY + delivery_id)):
            yield lines.DeliveryLine(delivery_id, record)


def _in_redis(store: Store, kind: Kind, job_id: str) -> Iterator[lines.Line]:
    key = record_key(kind, job_id)
    # Read together, so that the counts of a running batch agree with the chunks that are exported.
    flat, names, passing = store.server.run("snapshot", key=key)
    fields = as_ended(as_text(paired(flat)))
    if fields and "archived" not in fields:
        documents = ((name.decode(), store.redis.hget(key + Key.DATA, name)) for name in sorted(names))
        # These come last, so that they are written only if the record follows them.
        last = ((name.decode(), content) for name, content in paired(passing).items())
        yield from _job_lines(Stored(kind, job_id, fields), chain(documents, last), lambda: True)


def _in_archive(archive: SqlArchive, exported: set[str]) -> Iterator[lines.Line]:
    for job in archive.finished.all():
        if job.id not in exported:
            yield from _archived_job(archive.finished, job)
    for report in archive.reports.all():
        if (content := archive.reports.content(report)) is not None:
            yield lines.ReportLine(report, content)
    yield from map(lines.ErasedReferencesLine, archive.trail.erased_references.all())
    yield from map(lines.ReviewLine, archive.journal.reviews.all())
    yield from map(lines.RulingLine, archive.journal.rulings.all())
    yield from map(lines.AssignmentLine, archive.journal.assignments.all())
    yield from map(lines.ApprovalLine, archive.journal.approvals.all())
    for correction in archive.journal.corrections.all():
        rerun = archive.journal.corrections.rerun(correction) if correction.status == "applied" else None
        if rerun or correction.status != "applied":  # else it has been erased meanwhile
            yield lines.CorrectionLine(correction, Raw(as_json(rerun) if rerun else b"null"))


def _archived_job(finished: FinishedJobs, job: Stored) -> Iterator[lines.Line]:
    """A batch is written again if one of its filings is erased meanwhile, since its parts then no longer agree."""

    def is_unchanged() -> bool:
        return job.kind != "batch" or finished.settled([job.id]).get(job.id) == job

    documents = (
        (name, finished.documents(job.id, [name])[0]) for name in sorted(finished.document_names(job.id))
    )
    is_written = yield from _job_lines(job, documents, is_unchanged)
    if not is_written and (changed := finished.settled([job.id]).get(job.id)) and changed != job:
        yield from _archived_job(finished, changed)


def _job_lines(
    job: Stored, documents: Iterator[tuple[str, bytes | None]], is_unchanged: Callable[[], bool]
) -> Generator[lines.Line, None, bool]:
    """Returns whether the job is written. It is not if it has gone, moved or changed meanwhile."""
    inline, parts, is_whole = {}, 0, True
    for name, stored in documents:
        if stored is None:
            is_whole = False
            break
        if job.kind != "assessment":
            parts += 1
            yield lines.PartLine(job.id, name, Raw(as_json(stored)), job.kind)
        else:
            inline[name] = Raw(as_json(stored))
    if is_whole and (parts or inline) and is_unchanged():
        yield lines.JobLine(job.kind, job.id, job.fields, inline, parts)
        return True
    if parts:
        yield lines.WithdrawnPartsLine(job.id, job.kind)
    return False
