"""Writing an export. It only reads, so it works on a full disk and beside a running service."""

from collections.abc import Iterator
from itertools import chain
from typing import get_args

import msgspec
from msgspec import Raw

from rfexposure_workers.connection import paired
from rfexposure_workers.store import Store
from rfexposure_workers.store.archive import Archive
from rfexposure_workers.store.archive.events import EventFilter
from rfexposure_workers.store.archive.records import Stored
from rfexposure_workers.store.encoding import as_json, as_text
from rfexposure_workers.store.ids import ID_PATTERN, Kind, record_key
from rfexposure_workers.store.records import FORMAT_VERSION, as_ended
from rfexposure_workers.store.trail import WAITING_EVENTS, decoded
from rfexposure_workers.store.transfer import lines


def export_lines(store: Store) -> Iterator[bytes]:
    count = 0
    for count, line in enumerate(_everything(store), start=1):  # noqa: B007
        yield msgspec.json.encode(line) + b"\n"
    yield msgspec.json.encode(lines.End(count)) + b"\n"


def _everything(store: Store) -> Iterator[lines.Line]:
    """Redis comes first. Jobs and events only ever move from there to the archive, so none is missed."""
    if store.pairing:
        store.pairing.check()
    yield lines.Header(FORMAT_VERSION)
    yield from (lines.KeyLine(digest, key) for digest, key in store.api_keys.all().items())
    for tenant in store.server.suffixes("rfx:webhooks:"):
        yield from (lines.EndpointLine(tenant, each) for each in store.webhooks.endpoints(tenant).values())
    yield from (lines.LabLine(tenant, store.labs.get(tenant)) for tenant in store.labs.tenants())
    exported = set()
    for kind in get_args(Kind):
        for job_id in filter(ID_PATTERN.fullmatch, store.server.suffixes(f"rfx:{kind}:")):
            for line in _in_redis(store, kind, job_id):
                exported |= {job_id} if isinstance(line, lines.JobLine) else set()
                yield line
    waiting = {event.id: event for event in decoded(store.redis.zrange(WAITING_EVENTS, 0, -1))}
    yield from map(lines.EventLine, waiting.values())
    if store.archive:
        yield from _in_archive(store.archive, exported)
        events = store.archive.events.all(EventFilter())
        yield from (lines.EventLine(event) for event in events if event.id not in waiting)
    for delivery_id in store.server.suffixes("rfx:delivery:"):
        if record := as_text(store.redis.hgetall(f"rfx:delivery:{delivery_id}")):
            yield lines.DeliveryLine(delivery_id, record)


def _in_redis(store: Store, kind: Kind, job_id: str) -> Iterator[lines.Line]:
    key = record_key(kind, job_id)
    # Read together, so that the counts of a running batch agree with the chunks that are exported.
    flat, names, passing = store.server.run("snapshot", key=key)
    fields = as_ended(as_text(paired(flat)))
    if fields and "archived" not in fields:
        documents = ((name.decode(), store.redis.hget(f"{key}:data", name)) for name in sorted(names))
        # These come last, so that they are written only if the record follows them.
        last = ((name.decode(), content) for name, content in paired(passing).items())
        yield from _job_lines(Stored(kind, job_id, fields), chain(documents, last))


def _in_archive(archive: Archive, exported: set[str]) -> Iterator[lines.Line]:
    for job in archive.records.all():
        if job.id not in exported:
            names = sorted(archive.records.document_names(job.id))
            yield from _job_lines(
                job, ((name, archive.records.documents(job.id, [name])[0]) for name in names)
            )
    for report in archive.reports.all():
        if (content := archive.reports.content(report)) is not None:
            yield lines.ReportLine(report, content)
    yield from map(lines.ReviewLine, archive.reviews.all())
    yield from map(lines.RulingLine, archive.rulings.all())
    for correction in archive.corrections.all():
        rerun = archive.corrections.rerun(correction) if correction.status == "applied" else None
        if rerun or correction.status != "applied":  # else it has been erased meanwhile
            yield lines.CorrectionLine(correction, Raw(as_json(rerun) if rerun else b"null"))


def _job_lines(job: Stored, documents: Iterator[tuple[str, bytes | None]]) -> Iterator[lines.Line]:
    inline, parts = {}, 0
    for name, stored in documents:
        if stored is None:
            return  # it has gone meanwhile; parts with no record are dropped on import
        if job.kind == "batch":
            parts += 1
            yield lines.PartLine(job.id, name, Raw(as_json(stored)))
        else:
            inline[name] = Raw(as_json(stored))
    if parts or inline:
        yield lines.JobLine(job.kind, job.id, job.fields, inline, parts)
