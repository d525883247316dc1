"""Applications: all the documents of one product, held against each other."""

import tempfile
from contextlib import ExitStack
from functools import partial
from typing import Any

from flask import Response
from msgspec.structs import asdict

from rfexposure.application.changes import with_changes
from rfexposure.application.drafting import draft_of
from rfexposure.engine.outcomes import Failure
from rfexposure.intake.limits import MAX_NAME_LENGTH
from rfexposure.intake.request import request_sha256
from rfexposure.model.applications import Draft
from rfexposure.parallel.applications import check_count
from rfexposure.reading.settings import read_settings
from rfexposure_service.api import inputs, jobs, lookup, products, uploads, views
from rfexposure_service.api.application_inputs import ApplicationQuery
from rfexposure_service.api.application_views import (
    ApplicationList,
    ApplicationPage,
    ApplicationSummary,
    ApplicationView,
    application_summary,
)
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.list_inputs import ApplicationListQuery, job_filter
from rfexposure_service.api.operations import Reply, route
from rfexposure_workers.store.queue.jobs import Admission, Submitter
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.job import Job, Status
from rfexposure_workers.store.records.originals import Spool
from rfexposure_workers.store.review.applications import changes_in
from rfexposure_workers.store.review.history import History

_CANCELLED = Reply("It is cancelled, unless it ended just then.", ApplicationView, headers=["ETag"])
_TAKES_FILES: dict[str, Any] = {
    "query": ApplicationQuery(),
    "takes_file": True,
    "takes_many_files": True,
    "role": "submit",
}


def _state(job: Job) -> jobs.State:
    store = context().store
    history = store.application_desk.histories([job]).get(job.id, History())
    summary = application_summary(job, history)

    def body() -> Response:
        result = store.application_desk.result(job, history) if job.status is Status.SUCCEEDED else None
        error = store.applications.stored(job, "error", Failure) if job.status is Status.FAILED else None
        return views.respond(ApplicationView(**asdict(summary), result=result, error=error))

    return jobs.State(job, views.etag_of(summary), body)


def _submit(by: Submitter, spool: Spool, query: dict[str, Any], reference: str) -> tuple[Admission, str]:
    check_count(len(spool.uploads))
    read_settings(options := jobs.reading_options(query))
    fingerprint = request_sha256([[[each.name, each.sha256] for each in spool.uploads], query])
    by = by._replace(metadata=inputs.metadata_in(query))
    admission, id = context().store.applications.submit(by, spool, options, reference, fingerprint)
    jobs.check_admission(admission, id)
    context().wake(Queue.DOCUMENTS, admission == "created")
    return admission, id


@route(
    "POST",
    "/v1/applications",
    {202: Reply("It is stored and will end.", ApplicationView, headers=["Location", "ETag", "Retry-After"])},
    headers=["Idempotency-Key", "Prefer"],
    **_TAKES_FILES,
)
def submit_application(query: dict[str, Any]) -> Response:
    """Submit an application

    The body is a ZIP file or a multipart form, with all the documents of one product for one regulator. The
    options supply what its exposure report lacks.
    """
    with uploads.received(query.get("filename", ""), takes_many=True) as (spool, _, form):
        query = inputs.read_query(ApplicationQuery(), form)
        admission, id = _submit(jobs.submitter(), spool, query, query.get("reference", ""))
    return jobs.accepted(
        f"/v1/applications/{id}", id, admission, lambda: _state(lookup.awaited_application(id))
    )


@route(
    "POST",
    "/v1/applications/split",
    {202: Reply("They are stored and will end.", ApplicationList)},
    headers=["Idempotency-Key"],
    **_TAKES_FILES,
)
def submit_applications(query: dict[str, Any]) -> Response:
    """Submit an application for each subfolder

    Each gets its folder's name as its reference, after any `reference` that is given. Files in no folder make one
    more. If the request fails, some may be stored: send it again with the same `Idempotency-Key`, and none is
    stored twice.
    """
    by, ids = jobs.submitter(), []
    with ExitStack() as stack:
        spool, _, form = stack.enter_context(uploads.received(query.get("filename", ""), takes_many=True))
        query, directory = (
            inputs.read_query(ApplicationQuery(), form),
            stack.enter_context(tempfile.TemporaryDirectory()),
        )
        spools = {
            name: products.spooled(sources, stack.enter_context(tempfile.TemporaryFile()))
            for name, sources in products.products_in(spool, directory).items()
        }
        for name, own in spools.items():
            key = by.idempotency_key and f"{by.idempotency_key}\n{name}"
            reference = " ".join(filter(None, (query.get("reference"), name)))
            ids.append(_submit(by._replace(idempotency_key=key), own, query, reference[:MAX_NAME_LENGTH])[1])
    return views.respond(ApplicationList([application_summary(lookup.application(id)) for id in ids]), 202)


@route("GET", "/v1/applications", {200: Reply("A page.", ApplicationPage)}, query=ApplicationListQuery())
def list_applications(query: dict[str, Any]) -> Response:
    """List or search applications

    Follow `next_cursor` until it is null: a filtered page can be short.
    """
    store = context().store
    page = store.listing.applications(
        tenant(), job_filter(query | {"current": True}), query.get("cursor"), query["limit"]
    )
    found = [each.job for each in page.items]
    histories = store.application_desk.histories(found)
    items = [application_summary(job, histories.get(job.id)) for job in found]
    return views.respond(ApplicationPage(items, page.next_cursor))


@route(
    "GET",
    "/v1/applications/<id>",
    {
        200: Reply("The application, in any state.", ApplicationView, headers=["ETag", "Retry-After"]),
        304: Reply("Unchanged.", media_types=()),
    },
    headers=["Prefer", "If-None-Match"],
    problems=[404],
)
def get_application(id: str) -> Response:
    """Poll an application

    Its result has the reviewers' changes in force, such as a late file.
    """
    return jobs.polled(_state(lookup.awaited_application(id)))


@route("GET", "/v1/applications/<id>/draft", {200: Reply("The draft.", Draft)}, problems=[404, 409])
def draft_from_application(id: str) -> Response:
    """Draft a request from the test reports

    It has a transmitter for each radio, and asks for what the reports cannot say.
    """
    job, desk = lookup.compared_application(id), context().store.application_desk
    history = desk.histories([job]).get(id, History())
    return views.respond(draft_of(with_changes(desk.compared(job, history).reading, changes_in(history))))


@route(
    "DELETE",
    "/v1/applications/<id>",
    {200: _CANCELLED, 204: Reply("It is erased.", media_types=())},
    headers=["If-Match"],
    problems=[404, 409, 412],
    role="submit",
)
def delete_application(id: str) -> Response:
    """Cancel or erase an application

    An unfinished one is cancelled. A finished one is erased with its files and its review, which takes an admin.
    """
    return jobs.stop(lambda: _state(lookup.application(id)), may_erase=True)


@route(
    "POST",
    "/v1/applications/<id>/cancel",
    {200: _CANCELLED},
    headers=["If-Match"],
    problems=[404, 409, 412],
    role="submit",
)
def cancel_application(id: str) -> Response:
    """Cancel an application

    Unlike DELETE, this never erases anything, so it is safe to retry.
    """
    return jobs.stop(lambda: _state(lookup.application(id)), may_erase=False)


@route(
    "PATCH",
    "/v1/applications/<id>",
    {200: Reply("As it is now.", ApplicationSummary)},
    body=inputs.KeepingSchema,
    headers=["If-Match"],
    problems=[404, 409, 412],
)
def keep_application(id: str) -> Response:
    """Extend an application's expiry, or set or release a legal hold"""
    job, store = lookup.application(id), context().store
    jobs.check_unchanged(_state(job))
    changed = jobs.change_keeping(job, job, partial(store.jobs.get, "application", id, tenant()))
    return views.respond(application_summary(changed, store.application_desk.history(changed)))
