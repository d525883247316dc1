"""The audit trail."""

import tempfile
from collections.abc import Callable
from typing import Any, BinaryIO

from flask import Response

from rfexposure_service.api import files, inputs, record_views, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.operations import Reply, route
from rfexposure_workers.store.records.events import EventFilter


def _wanted(query: dict[str, Any]) -> EventFilter:
    return EventFilter(
        tenant=tenant(),
        **{name: query.get(name) for name in ("actor", "action", "subject", "reference")},
        after_ms=query.get("created_after"),
        before_ms=query.get("created_before"),
    )


@route(
    "GET",
    "/v1/audit-trail",
    {200: Reply("A page.", record_views.EventPage)},
    query=inputs.TrailPageQuery(),
    problems=[409],
    role="admin",
)
def list_audit_trail(query: dict[str, Any]) -> Response:
    """List who did what"""
    trail = context().store.archive.required().trail.flushed()
    return views.respond(record_views.event_page(trail, _wanted(query), query))


def _route_export(format: str) -> Callable[[Callable[..., Response]], Callable[..., Response]]:
    replies = {200: Reply("One line for each event.", None, [record_views.TRAIL_MEDIA_TYPES[format]])}
    options = {
        "query": inputs.TrailQuery(),
        "problems": [409],
        "role": "admin",
        "arguments": {"format": format},
    }
    return route("GET", f"/v1/audit-trail.{format}", replies, **options)


@_route_export("jsonl")
@_route_export("csv")
def export_audit_trail(format: str, query: dict[str, Any]) -> Response:
    """Download the audit trail

    Oldest first.
    """
    events = context().store.archive.required().trail.flushed().all(_wanted(query))

    def written() -> BinaryIO:
        """Written in full first: a stream cut short by an archive failure would look like a shorter trail."""
        file = tempfile.TemporaryFile()  # noqa: SIM115
        file.writelines(record_views.trail_lines(events, format))
        return file

    response = files.download(written, record_views.TRAIL_MEDIA_TYPES[format])
    response.headers["Content-Disposition"] = f'attachment; filename="audit-trail.{format}"'
    return response
