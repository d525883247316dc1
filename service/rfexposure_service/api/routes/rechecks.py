"""Rechecks: finding the stored filings whose verdict would differ under the running release."""

from typing import Any

from flask import Response

from rfexposure_service.api import inputs, jobs, list_inputs, record_views, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import not_found
from rfexposure_workers.store.ids import created_ms, time_of
from rfexposure_workers.store.queue.rechecks import Recheck
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.job import Status


def _find(id: str) -> Recheck:
    recheck = context().store.rechecks.get(id, tenant())
    if recheck is None:
        raise not_found("recheck")
    return recheck


def _answer(recheck: Recheck, status: int, offset: int = 0, limit: int = 50) -> Response:
    store = context().store
    recheck = jobs.wait(recheck.key, lambda: _find(recheck.id), lambda each: each.finished_ms is not None)
    view = record_views.RecheckView(
        recheck.id,
        Status.SUCCEEDED if recheck.finished_ms else Status.RUNNING if recheck.step else Status.QUEUED,
        record_views.time_at(created_ms(recheck.id)),
        time_of(recheck.finished_ms),
        recheck.engine_version,
        recheck.checked,
        recheck.changed,
        list(record_views.change_views(store, store.rechecks.changes(recheck, offset, limit))),
    )
    return views.respond(view, status, {} if recheck.finished_ms else jobs.POLL_AGAIN)


@route(
    "POST",
    "/v1/rechecks",
    {202: Reply("It is under way.", record_views.RecheckView, headers=["Location", "Retry-After"])},
    query=list_inputs.RecheckQuery(),
    headers=["Prefer"],
    role="review",
)
def start_recheck(query: dict[str, Any]) -> Response:
    """Assess stored filings again

    It lists those whose verdict would change, and changes nothing. With no filter it covers all of the tenant's.
    """
    inputs.refuse_body("Give any filter in the URL, like ?region=EU.")
    recheck = Recheck(tenant=tenant(), wanted=list_inputs.job_filter(query))
    context().wake(Queue.ASSESS, context().store.rechecks.save(recheck, []))
    response = _answer(recheck, 202)
    response.headers["Location"] = f"/v1/rechecks/{recheck.id}"
    return response


@route(
    "GET",
    "/v1/rechecks/<id>",
    {200: Reply("Its progress and changes.", record_views.RecheckView, headers=["Retry-After"])},
    query=inputs.ChangesQuery(),
    headers=["Prefer"],
    problems=[404],
)
def get_recheck(id: str, query: dict[str, Any]) -> Response:
    """Poll a recheck

    It is kept for a week. Raise `offset` by `limit` until it reaches `changed`.
    """
    return _answer(_find(id), 200, query["offset"], query["limit"])


@route(
    "DELETE", "/v1/rechecks/<id>", {204: Reply("It is gone.", media_types=())}, problems=[404], role="review"
)
def delete_recheck(id: str) -> Response:
    """Stop a recheck, and discard it"""
    context().store.rechecks.delete(_find(id))
    return Response(status=204)
