"""Batches: many filings in one upload."""

import heapq
import time
from collections.abc import Iterator
from functools import partial
from itertools import groupby, islice, takewhile
from typing import Any

import msgspec
from flask import Response
from msgspec.structs import replace

from rfexposure.engine.outcomes import Failure, TriageRow
from rfexposure.intake.filing import Filing
from rfexposure.intake.request import request_sha256
from rfexposure.reading.files import MEDIA_TYPES, Filings, Kind, read_filings
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.settings import read_settings
from rfexposure.reports import tables
from rfexposure_service.api import files, inputs, jobs, list_inputs, lookup, uploads, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.operations import Reply, route, route_formats
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.batches import Admitted
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.entries import assessed_entry, finding_facets
from rfexposure_workers.store.records.filters import NONE
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.originals import Spool
from rfexposure_workers.store.records.result_lines import ResultLine
from rfexposure_workers.store.review.history import History, stamp_of

_CANCELLED = Reply("It is cancelled; the results so far are kept.", views.BatchView, headers=["ETag"])
_PREVIEWED_FILINGS, _WAITING_FILES = 20, 500
_LARGE_SUMMARY_FILINGS = 5000


def _view(batch: Job) -> views.BatchView:
    return views.batch_view(batch, *context().store.jobs.documents(batch, "reading"))


def _state(batch: Job) -> jobs.State:
    view = _view(batch)
    return jobs.State(batch, views.etag_of(view), partial(views.respond, view))


def _read_at_once(spool: Spool, kind: Kind | None, options: SheetOptions) -> Filings | None:
    """The filings, if the API can read them quickly itself. None if workers must read them."""
    read_settings(options)  # report a bad option against the request, not against a file
    if kind is None or (kind in ("csv", "xlsx") and not uploads.is_small_sheet(spool.file)):
        return None
    spool.file.seek(0)
    filings, reading = read_filings(spool.file, kind, options)
    name = spool.uploads[0].name
    return Filings((replace(filing, file=name) for filing in filings) if name else filings, reading)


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
    takes_many_files=True,
    role="submit",
    headers=["Idempotency-Key", "Prefer"],
)
def submit_batch(query: dict[str, Any]) -> Response:
    """Submit files of filings

    The body is one file, or a multipart form of many. Workers read documents. A bad filing or a bad file gets its
    own error and the rest go on; only what is plain at once, such as a fault in a small sheet, is refused here.
    """
    store, by = context().store, jobs.submitter()
    with uploads.received(query.get("filename", ""), takes_many=True) as (spool, kind, form):
        query = inputs.read_query(inputs.BatchQuery(), form)
        content = spool.uploads[0].sha256 if kind else [[each.name, each.sha256] for each in spool.uploads]
        fingerprint = request_sha256([content, query])
        if earlier := store.jobs.replay("batch", by, fingerprint):
            admitted = Admitted(*earlier, {})
        else:
            options, by = jobs.reading_options(query), by._replace(metadata=inputs.metadata_in(query))
            read = _read_at_once(spool, kind, options)
            admitted = store.batches.submit(by, spool, read, options, query.get("reference", ""), fingerprint)
    admission, id, queued = admitted
    jobs.check_admission(admission, id)
    for queue, count in queued.items():
        context().wake(queue, count)
    return jobs.accepted(f"/v1/batches/{id}", id, admission, lambda: _state(lookup.awaited_batch(id)))


@route(
    "POST",
    "/v1/sheets",
    {200: Reply("How it reads.", views.SheetView)},
    query=inputs.PreviewQuery(),
    takes_file=True,
    role="submit",
)
def preview_sheet(query: dict[str, Any]) -> Response:
    """See how a sheet would be read

    Nothing is stored or assessed.
    """
    from rfexposure.reading.preview import has_headings, preview  # slow to import

    with uploads.received() as (spool, _, _):
        options = jobs.reading_options(query)
        if query.get("headless") and not has_headings(spool.file, options):
            return views.respond(views.SheetView(None, 0, [], has_headings=False))
        units = dict(each.split("=") for each in query.get("unit", ()))
        reading, total, first = preview(spool.file, options, units, _PREVIEWED_FILINGS)
    return views.respond(views.SheetView(reading, total, list(map(_previewed, first))))


def _previewed(filing: Filing) -> views.SheetFiling:
    if filing.faults:
        return views.SheetFiling(filing.line, None, Failure.of_input(filing.faults, filing.line), [])
    return views.SheetFiling(filing.line, msgspec.json.decode(filing.request), None, filing.notices)


def _listed(batch: Job) -> views.BatchView:
    first = next(iter(context().store.batches.files(batch).values()), None)
    return replace(views.batch_view(batch), file=first.upload.name if first else "")


@route("GET", "/v1/batches", {200: Reply("A page.", views.BatchPage)}, query=list_inputs.BatchListQuery())
def list_batches(query: dict[str, Any]) -> Response:
    """List batches"""
    page = context().store.listing.batches(
        tenant(), list_inputs.job_filter(query), query.get("cursor"), query["limit"]
    )
    return views.respond(views.BatchPage([_listed(each.job) for each in page.items], page.next_cursor))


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
    return jobs.polled(_state(lookup.awaited_batch(id)))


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
    batch = lookup.awaited_batch(id, 0 if query.get("so_far") else jobs.FILE_WAIT_SECONDS)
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
    query=list_inputs.TriageQuery(),
    problems=[404],
)
def triage_batch(id: str, query: dict[str, Any]) -> Response:
    """List a batch's filings, worst first

    It covers those that have been assessed so far, each as it reads with its corrections. Files that are not
    exposure reports come last.
    """
    store, batch, matching = context().store, lookup.batch(id), 0
    # Read before the rows, so that a file which finishes in between is listed twice rather than not at all.
    waiting = (
        [] if batch.finished else list(islice(_distinct(store.reading.waiting_files(batch)), _WAITING_FILES))
    )
    histories = store.desk.histories_in(batch)

    def matches() -> Iterator[TriageRow]:
        nonlocal matching
        for row in store.desk.triage_rows(batch, histories):
            if _matches(row, query) and query.get("legal_hold") in (None, batch.holds(row.index)):
                matching += 1
                yield row

    rows = heapq.nsmallest(query["offset"] + query["limit"], matches(), key=TriageRow.gravity)[
        query["offset"] :
    ]
    if query.get("revisions"):
        _mark_revisions(batch, rows, histories)
    return views.respond(views.TriagePage(rows, matching, waiting))


def _mark_revisions(batch: Job, rows: list[TriageRow], histories: dict[str, History]) -> None:
    deadline = time.monotonic() + list_inputs.REVISIONS_WITHIN_SECONDS
    for row in takewhile(lambda _: time.monotonic() < deadline, rows):
        later = Assessment.of(batch, assessed_entry(row))
        earlier = context().store.revisions.earlier_than(later, histories.get(later.job.id, History()))
        row.revises = earlier[0].assessment.job.id if earlier and earlier[0].is_likely else None


def _distinct(names: Iterator[str]) -> Iterator[str]:
    """Drops repeated names, which are adjacent. The scan is bounded, since one file may have very many filings."""
    return (name for name, _ in groupby(islice(names, 4 * _WAITING_FILES)) if name)


def _matches(row: TriageRow, query: dict[str, Any]) -> bool:
    return (
        query.get("verdict") in (None, row.verdict or "error")
        and query.get("set_apart") in (None, bool(row.document_kind))
        and query.get("finding") in (None, *finding_facets(row.causes, row.changes_verdict))
        and query.get("search", "").casefold()
        in f"{row.reference} {row.device} {row.fcc_id} {row.file}".casefold()
        and query.get("decision") in (None, (row.review and row.review.decision) or NONE)
        and list_inputs.assignee_in(query) in (None, (row.review and row.review.assignee) or NONE)
    )


@route_formats("/v1/batches/<id>/summary", tables.MEDIA_TYPES)
def get_batch_summary(id: str, format: str) -> Response:
    """Download a batch's triage summary

    One row for each assessed filing, worst first. The XLSX form also has a row for each finding.
    """
    batch = lookup.awaited_batch(id, jobs.FILE_WAIT_SECONDS)
    if not batch.finished:
        return views.respond(views.Pending(batch.status), 202, jobs.POLL_AGAIN)
    stamps = [each.stamp for each in context().store.desk.histories_in(batch).values()]
    stamp = stamp_of([*stamps, batch.filing_terms, str(batch.survivors())] if batch.filing_terms else stamps)
    return files.rendered(
        FileName(id, "summary", format, number=stamp),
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
    problems=[404, 409, 412],
    role="submit",
)
def delete_batch(id: str) -> Response:
    """Cancel or erase a batch

    An unfinished one is cancelled. A finished one is erased with all its filings and files, which takes an admin.
    A legal hold on any of its filings stops that. A repeated DELETE erases the results that the first one kept: to
    cancel, use `POST …/cancel`, or send `If-Match`.
    """
    return jobs.stop(lambda: _state(lookup.batch(id)), may_erase=True)


@route(
    "POST",
    "/v1/batches/<id>/cancel",
    {200: _CANCELLED},
    headers=["If-Match"],
    problems=[404, 409, 412],
    role="submit",
)
def cancel_batch(id: str) -> Response:
    """Cancel a batch

    Unlike DELETE, this never erases anything, so it is safe to retry.
    """
    return jobs.stop(lambda: _state(lookup.batch(id)), may_erase=False)


@route(
    "PATCH",
    "/v1/batches/<id>",
    {200: Reply("As it is now.", views.BatchView)},
    body=inputs.KeepingSchema,
    problems=[404, 409],
)
def keep_batch(id: str) -> Response:
    """Extend a batch's expiry, or set or release a legal hold

    It covers all of the batch's filings, files and reports. A filing's own hold or later expiry stays.
    """
    batch = lookup.batch(id)
    return views.respond(
        _view(jobs.change_keeping(batch, batch, partial(context().store.jobs.get, "batch", id, tenant())))
    )
