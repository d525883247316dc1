"""Batches: many filings in one file."""

import heapq
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import msgspec
from flask import Response

from rfexposure.intake.filing import Filing
from rfexposure.intake.request import request_sha256
from rfexposure.outcomes import Failure, TriageRow
from rfexposure.reading.files import MEDIA_TYPES, read_filings
from rfexposure.reports import tables
from rfexposure_service.api import inputs, jobs, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.operations import Reply, route, route_formats
from rfexposure_service.api.problems import not_found
from rfexposure_workers.store.batches import Admitted, ResultLine
from rfexposure_workers.store.files import FileName
from rfexposure_workers.store.ids import record_key
from rfexposure_workers.store.jobs import Job
from rfexposure_workers.store.work import Queue

_CANCELLED = Reply("It is cancelled; the results so far are kept.", views.BatchView, headers=["ETag"])
_PREVIEWED_FILINGS = 20
_LARGE_SUMMARY_FILINGS = 5000


def _find(id: str) -> Job:
    batch = context().store.jobs.get("batch", id, tenant())
    if batch is None:
        raise not_found("batch")
    return batch


def _wait_for(id: str, default_seconds: int = 0) -> Job:
    return jobs.wait(
        record_key("batch", id), lambda: _find(id), lambda batch: batch.finished, default_seconds
    )


def _view(batch: Job) -> views.BatchView:
    return views.batch_view(batch, *context().store.jobs.documents(batch, "reading"))


def _state(batch: Job) -> jobs.State:
    view = _view(batch)
    return jobs.State(batch, views.etag_of(view), partial(views.respond, view))


@route(
    "POST",
    "/v1/batches",
    {
        202: Reply(
            "The batch is stored and will end.", views.BatchView, headers=["Location", "ETag", "Retry-After"]
        )
    },
    query=inputs.BatchQuery(),
    takes_file=True,
    headers=["Idempotency-Key", "Prefer"],
)
def submit_batch(query: dict[str, Any]) -> Response:
    """Submit a file of filings

    The body is the file: JSON Lines, CSV or XLSX. A bad filing gets its own error and the rest go on; only a
    fault of the whole file is refused here.
    """
    store, key = context().store, inputs.idempotency_key()
    with inputs.uploaded_file() as (file, kind, digest):
        fingerprint = request_sha256([digest, query])
        if earlier := store.jobs.replay("batch", tenant(), key, fingerprint):
            admitted = Admitted(*earlier, 0)
        else:
            source = read_filings(file, kind, inputs.sheet_options(query))
            admitted = store.batches.submit(tenant(), source, query.get("reference", ""), fingerprint, key)
    admission, id, chunks = admitted
    jobs.check_admission(admission, id)
    context().wake(Queue.ASSESS, chunks if admission == "created" else 0)
    return jobs.accepted(f"/v1/batches/{id}", id, admission, lambda: _state(_wait_for(id)))


@route(
    "POST",
    "/v1/sheets",
    {200: Reply("How it reads.", views.SheetView)},
    query=inputs.SheetQuery(),
    takes_file=True,
)
def preview_sheet(query: dict[str, Any]) -> Response:
    """See how a sheet would be read

    Nothing is stored or assessed.
    """
    with inputs.uploaded_file() as (file, _, _):
        filings, reading = read_filings(file, "csv", inputs.sheet_options(query))
        first = [_previewed(filing) for filing in islice(filings, _PREVIEWED_FILINGS)]
        total = len(first) + sum(1 for _ in filings)
    return views.respond(views.SheetView(reading, total, first))


def _previewed(filing: Filing) -> views.SheetFiling:
    if filing.faults:
        return views.SheetFiling(filing.line, None, Failure.of_input(filing.faults, filing.line), [])
    return views.SheetFiling(filing.line, msgspec.json.decode(filing.request), None, filing.notices)


@route("GET", "/v1/batches", {200: Reply("A page.", views.BatchPage)}, query=inputs.BatchListQuery())
def list_batches(query: dict[str, Any]) -> Response:
    """List batches"""
    page = jobs.list_jobs("batch", query)
    return views.respond(views.BatchPage(list(map(views.batch_view, page.jobs)), page.next_cursor))


@route(
    "GET",
    "/v1/batches/<id>",
    {
        200: Reply("Its progress and counts.", views.BatchView, headers=["ETag", "Retry-After"]),
        304: Reply("Unchanged.", media_types=()),
    },
    headers=["Prefer", "If-None-Match"],
    problems=[404],
)
def get_batch(id: str) -> Response:
    """Poll a batch"""
    return jobs.polled(_state(_wait_for(id)))


@route(
    "GET",
    "/v1/batches/<id>/results",
    {
        200: Reply("One line for each filing.", ResultLine, [MEDIA_TYPES["jsonl"]], ["X-Total-Count"]),
        202: Reply("The batch is still running.", views.BatchView, headers=["Retry-After"]),
    },
    query=inputs.ResultsQuery(),
    headers=["Prefer"],
    problems=[404],
)
def get_batch_results(id: str, query: dict[str, Any]) -> Response:
    """Download a batch's results

    JSON Lines in input order. Count the lines against `X-Total-Count`, and resume with `offset` if they fall short.
    """
    batch = _wait_for(id, 0 if query.get("so_far") else jobs.FILE_WAIT_SECONDS)
    if not batch.finished and not query.get("so_far"):
        return views.respond(_view(batch), 202, jobs.POLL_AGAIN)
    response = jobs.download(
        context().store.batches.result_lines(batch, query["offset"]), MEDIA_TYPES["jsonl"]
    )
    response.headers["X-Total-Count"] = str(batch.total)
    return response


@route(
    "GET",
    "/v1/batches/<id>/filings",
    {200: Reply("A page.", views.TriagePage)},
    query=inputs.TriageQuery(),
    problems=[404],
)
def triage_batch(id: str, query: dict[str, Any]) -> Response:
    """List a batch's filings, worst first

    It covers those that have been assessed so far.
    """
    matching = 0

    def matches() -> Iterator[TriageRow]:
        nonlocal matching
        for row in context().store.batches.triage_rows(_find(id)):
            if _matches(row, query):
                matching += 1
                yield row

    rows = heapq.nsmallest(query["offset"] + query["limit"], matches(), key=TriageRow.gravity)
    return views.respond(views.TriagePage(rows[query["offset"] :], matching))


def _matches(row: TriageRow, query: dict[str, Any]) -> bool:
    findings = [*row.causes, *["any"] * bool(row.findings), *["changes_verdict"] * row.changes_verdict]
    return (
        query.get("verdict") in (None, row.verdict or "error")
        and query.get("finding") in (None, *findings)
        and query.get("search", "").casefold() in f"{row.reference} {row.device}".casefold()
    )


@route_formats("/v1/batches/<id>/summary", tables.MEDIA_TYPES)
def get_batch_summary(id: str, format: str) -> Response:
    """Download a batch's triage summary

    One row for each assessed filing, worst first.
    """
    batch = _wait_for(id, jobs.FILE_WAIT_SECONDS)
    if not batch.finished:
        return views.respond(views.Pending(batch.status), 202, jobs.POLL_AGAIN)
    return jobs.rendered(
        FileName(id, "summary", format),
        batch,
        tables.MEDIA_TYPES[format],
        batch.reference or id,
        lambda: batch.total > _LARGE_SUMMARY_FILINGS,
    )


@route(
    "DELETE",
    "/v1/batches/<id>",
    {200: _CANCELLED, 204: Reply("It is erased.", media_types=())},
    headers=["If-Match"],
    problems=[404, 412],
)
def delete_batch(id: str) -> Response:
    """Cancel or erase a batch

    An unfinished one is cancelled. A finished one is erased with all its filings. So a repeated DELETE
    erases the results that the first one kept: to cancel, use `POST …/cancel`, or send `If-Match`.
    """
    return jobs.stop(lambda: _state(_find(id)), may_erase=True)


@route("POST", "/v1/batches/<id>/cancel", {200: _CANCELLED}, headers=["If-Match"], problems=[404, 409, 412])
def cancel_batch(id: str) -> Response:
    """Cancel a batch

    Unlike DELETE, this never erases anything, so it is safe to retry.
    """
    return jobs.stop(lambda: _state(_find(id)), may_erase=False)
