"""What the API and the command line say about originals, issued reports, rechecks and the audit trail."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, cast

import msgspec
from msgspec import Meta, Struct

from rfexposure.engine.recheck import Change
from rfexposure.reports.tables import inert
from rfexposure_service.api.views import Cursor, Time
from rfexposure_workers.store import Store
from rfexposure_workers.store.ids import AssessmentId, created_ms, time_of
from rfexposure_workers.store.queue.file_names import unstyled
from rfexposure_workers.store.queue.rechecks import Changed
from rfexposure_workers.store.records.events import Action, Event, EventFilter
from rfexposure_workers.store.records.job import Status
from rfexposure_workers.store.records.reports import Report
from rfexposure_workers.store.records.trail import Trail

TRAIL_MEDIA_TYPES = {"jsonl": "application/x-ndjson", "csv": "text/csv"}


class OriginalView(Struct):
    """A file as it was uploaded."""

    name: str
    size_bytes: int
    sha256: str
    url: str


class OriginalList(Struct):
    """In the order of the upload."""

    items: list[OriginalView]


class ReportView(Struct):
    """A report as it was issued. It never changes."""

    format: str
    region: str | None
    revision: int
    sha256: str
    size_bytes: int
    engine_version: Annotated[str, Meta(description="The release that gave the result.")]
    renderer_version: Annotated[str, Meta(description="The release that made the file.")]
    issued_at: Time
    issued_by: str
    url: str
    style: str = "full"
    issued_by_name: str = ""
    approval_id: Annotated[str, Meta(description="Empty if the lab required none.")] = ""


class ReportList(Struct):
    """By format, region and revision."""

    items: list[ReportView]


class LetterView(Struct):
    """A letter as it was handed out. It never changes."""

    revision: int
    kept_at: Time
    kept_by: Annotated[str, Meta(description="Whoever first downloaded it, or marked the review queried.")]
    kept_by_name: str
    url: Annotated[str, Meta(description="Of the PDF. The same with .docx or .txt gives those.")]


class LetterList(Struct):
    """Oldest first."""

    items: list[LetterView]


class EventView(Struct):
    """Who did what. It names ids, and nothing of a device."""

    id: str
    time: Time
    tenant: str
    actor: Annotated[str, Meta(description="`key:ID`, `oidc:SUBJECT`, `cli:USER`, `local` or `service`.")]
    action: Action
    subject: Annotated[str, Meta(description="The id of a job, a filing, a key or a webhook.")]
    detail: dict[str, Any]
    actor_name: Annotated[str, Meta(description="The person's or the key's name at the time, if it had one.")]


class EventPage(Struct):
    """Newest first."""

    items: list[EventView]
    next_cursor: Cursor


class ChangeView(Change, kw_only=True):
    """A stored filing to which the running release would give another verdict, overall or in a region."""

    id: str
    tenant: str
    reference: str
    device: str
    created_at: Time
    reports: Annotated[list[ReportView], Meta(description="Those that were issued for it.")]


class RecheckView(Struct):
    """A recheck, with a page of its changes so far."""

    id: str
    status: Status
    created_at: Time
    finished_at: Time | None
    engine_version: str | None
    checked: int
    changed: int
    changes: Annotated[list[ChangeView], Meta(description="Newest first, without those erased since.")]


def time_at(time_ms: int) -> Time:
    return cast(Time, time_of(time_ms))


def report_url(assessment_id: str, stored_format: str, region: str, revision: int) -> str:
    format, style = unstyled(stored_format)
    return (
        f"/v1/assessments/{assessment_id}/report.{format}?revision={revision}"
        + (f"&style={style}" if format != stored_format else "")
        + (f"&region={region}" if region else "")
    )


def report_view(report: Report) -> ReportView:
    url = report_url(report.assessment_id, report.format, report.region, report.revision)
    more = {"region": report.region or None, "issued_at": time_at(report.issued_ms), "url": url}
    more["format"], more["style"] = unstyled(report.format)
    return msgspec.convert(msgspec.structs.asdict(report) | more, ReportView)


def event_view(event: Event) -> EventView:
    return EventView(**msgspec.structs.asdict(event), time=time_at(created_ms(event.id)))


def letter_view(collection: str, kept: Report) -> LetterView:
    url = f"/v1/{collection}/{kept.assessment_id}/queries.pdf?revision={kept.revision}"
    return LetterView(kept.revision, time_at(kept.issued_ms), kept.issued_by, kept.issued_by_name, url)


def event_page(trail: Trail, wanted: EventFilter, query: Mapping[str, Any]) -> EventPage:
    limit = query["limit"]
    events = trail.page(wanted, query.get("cursor"), limit + 1, newest_first=True)
    return EventPage(
        list(map(event_view, events[:limit])), events[limit - 1].id if len(events) > limit else None
    )


def trail_lines(events: Iterable[Event], format: str) -> Iterator[bytes]:
    views = map(event_view, events)
    if format == "jsonl":
        yield from (msgspec.json.encode(view) + b"\n" for view in views)
        return
    yield _csv_line(EventView.__struct_fields__)
    for view in views:
        cells = msgspec.to_builtins(view) | {"detail": msgspec.json.encode(view.detail).decode()}
        yield _csv_line(list(map(inert, cells.values())))


def _csv_line(cells: Sequence[object]) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow(cells)
    return line.getvalue().encode()


def change_views(store: Store, changes: Iterable[Changed]) -> Iterator[ChangeView]:
    for changed in changes:
        parsed = AssessmentId.parse(changed.assessment_id)
        if found := store.assessments.get(parsed, None) if parsed else None:
            job = found.job
            yield ChangeView(
                **msgspec.structs.asdict(changed.change),
                id=job.id,
                tenant=job.tenant,
                reference=job.reference,
                device=job.device,
                created_at=time_at(job.created_ms),
                reports=list(map(report_view, store.archive.reports_of(job.id))),
            )
