"""Single assessments and their reports."""

from typing import Any

import msgspec
from flask import Response

from rfexposure import parse_request
from rfexposure.intake.schemas import RequestSchema
from rfexposure.reports import HTML_POLICY, MEDIA_TYPES, check_report
from rfexposure_service.api import inputs, jobs, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.operations import Reply, route, route_formats
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_workers.store.assessments import Assessment, Documents
from rfexposure_workers.store.encoding import in_blocks
from rfexposure_workers.store.files import FileName
from rfexposure_workers.store.ids import AssessmentId
from rfexposure_workers.store.jobs import Status
from rfexposure_workers.store.work import Queue

_CANCELLED = Reply("It is cancelled, unless it ended just then.", views.AssessmentView, headers=["ETag"])
_STREAMED_FROM_BYTES = 4 << 20
_LARGE_REPORT_ROWS = 300  # modes and groups, over all regions: about a second as a PDF


class _RegionOutline(msgspec.Struct):
    modes: list[msgspec.Raw]
    groups: list[msgspec.Raw]


class _Outline(msgspec.Struct):
    """As much of a result as it takes to know which reports it can have."""

    regions: dict[str, _RegionOutline]


def _parsed(id: str) -> AssessmentId:
    parsed = AssessmentId.parse(id)
    if parsed is None:
        raise not_found("assessment")
    return parsed


def _find(id: str) -> Assessment:
    assessment = context().store.assessments.get(_parsed(id), tenant())
    if assessment is None:
        raise not_found("assessment")
    return assessment


def _wait_for(id: str, default_seconds: int = 0) -> Assessment:
    return jobs.wait(
        _parsed(id).record_key, lambda: _find(id), lambda found: found.job.finished, default_seconds
    )


def _documents(assessment: Assessment) -> Documents:
    documents = context().store.assessments.documents(assessment)
    if documents is None:
        raise not_found("assessment")
    return documents


def _state(assessment: Assessment) -> jobs.State:
    def body() -> Response:
        documents = _documents(assessment)
        pieces = views.assessment_json(assessment.job, documents)
        if len(documents.result or b"") > _STREAMED_FROM_BYTES:
            return jobs.download(in_blocks(pieces), "application/json")
        return Response(b"".join(pieces), mimetype="application/json")

    # The documents never change but with the summary.
    return jobs.State(assessment.job, views.etag_of(views.assessment_summary(assessment.job)), body)


@route(
    "POST",
    "/v1/assessments",
    {
        202: Reply(
            "The job is stored and will end.",
            views.AssessmentView,
            headers=["Location", "ETag", "Retry-After"],
        )
    },
    body=RequestSchema,
    headers=["Idempotency-Key", "Prefer"],
)
def submit_assessment() -> Response:
    """Submit a filing

    The answer is always 202. With `Prefer: wait=N` it holds the result if the job ends in time.
    """
    key, data = inputs.idempotency_key(), inputs.json_body()
    admission, id = context().store.assessments.submit(tenant(), data, parse_request(data), key)
    jobs.check_admission(admission, id)
    context().wake(Queue.ASSESS, admission == "created")
    return jobs.accepted(f"/v1/assessments/{id}", id, admission, lambda: _state(_wait_for(id)))


@route(
    "GET",
    "/v1/assessments",
    {200: Reply("A page.", views.AssessmentPage)},
    query=inputs.AssessmentListQuery(),
)
def list_assessments(query: dict[str, Any]) -> Response:
    """List assessments

    Follow `next_cursor` until it is null: a filtered page can be short. A batch's filings are listed with
    their batch.
    """
    page = jobs.list_jobs("assessment", query)
    return views.respond(
        views.AssessmentPage(list(map(views.assessment_summary, page.jobs)), page.next_cursor)
    )


@route(
    "GET",
    "/v1/assessments/<id>",
    {
        200: Reply("The job, in any state.", views.AssessmentView, headers=["ETag", "Retry-After"]),
        304: Reply("Unchanged.", media_types=()),
    },
    headers=["Prefer", "If-None-Match"],
    problems=[404],
)
def get_assessment(id: str) -> Response:
    """Poll an assessment"""
    return jobs.polled(_state(_wait_for(id)))


def _stop(id: str, *, may_erase: bool) -> Response:
    def read() -> jobs.State:
        assessment = _find(id)
        if assessment.position is not None:
            detail = f"This filing is cancelled or erased with its batch, {assessment.owner.id}."
            raise ProblemError(409, "part-of-batch", detail)
        return _state(assessment)

    return jobs.stop(read, may_erase=may_erase)


@route(
    "DELETE",
    "/v1/assessments/<id>",
    {200: _CANCELLED, 204: Reply("It is erased.", media_types=())},
    headers=["If-Match"],
    problems=[404, 409, 412],
)
def delete_assessment(id: str) -> Response:
    """Cancel or erase an assessment

    An unfinished one is cancelled. A finished one is erased with its reports, deliveries and idempotency key.
    So a repeated DELETE erases what the first one cancelled: to cancel, use `POST …/cancel`, or send `If-Match`.
    """
    return _stop(id, may_erase=True)


@route(
    "POST", "/v1/assessments/<id>/cancel", {200: _CANCELLED}, headers=["If-Match"], problems=[404, 409, 412]
)
def cancel_assessment(id: str) -> Response:
    """Cancel an assessment

    Unlike DELETE, this never erases anything, so it is safe to retry.
    """
    return _stop(id, may_erase=False)


@route_formats("/v1/assessments/<id>/report", MEDIA_TYPES, query=inputs.ReportQuery())
def get_report(id: str, format: str, query: dict[str, Any]) -> Response:
    """Download a report

    A worker renders it. The JSON form is the report's layout, for the web page; programs should read the result.
    """
    assessment = _wait_for(id, jobs.FILE_WAIT_SECONDS)
    job = assessment.job
    if not job.finished:
        return views.respond(views.Pending(job.status), 202, jobs.POLL_AGAIN)
    if job.status is not Status.SUCCEEDED:
        raise ProblemError(409, "no-result", f"The assessment is {job.status}, so it has no report.")
    region = query.get("region")

    def is_large() -> bool:
        regions = msgspec.msgpack.decode(_documents(assessment).result or b"", type=_Outline).regions
        rows = {name: len(found.modes) + len(found.groups) for name, found in regions.items()}
        check_report(rows, format, region)
        return (rows[region] if region else sum(rows.values())) > _LARGE_REPORT_ROWS

    name = FileName(id, "report", format, region or "")
    response = jobs.rendered(name, assessment.owner, MEDIA_TYPES[format], job.reference or id, is_large)
    if format == "html":
        response.headers["Content-Security-Policy"] = f"{HTML_POLICY}; sandbox"
    return response
