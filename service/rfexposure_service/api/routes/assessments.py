"""Single assessments, and the search."""

from typing import Any

from flask import Response

from rfexposure import parse_request
from rfexposure.intake.schemas import RequestSchema
from rfexposure_service.api import inputs, jobs, list_inputs, lookup, views
from rfexposure_service.api.context import caller, context, tenant
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import ProblemError
from rfexposure_workers.store.encoding import in_blocks
from rfexposure_workers.store.ids import AssessmentId
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.job import Job

_CANCELLED = Reply("It is cancelled, unless it ended just then.", views.AssessmentView, headers=["ETag"])
_STREAMED_FROM_BYTES = 4 << 20


def _state(assessment: Assessment) -> jobs.State:
    (summary,) = lookup.summaries([assessment])

    def body() -> Response:
        documents = lookup.documents(assessment)
        pieces = views.assessment_json(summary, documents)
        if len(documents.result or b"") > _STREAMED_FROM_BYTES:
            return jobs.download(in_blocks(pieces), "application/json")
        return Response(b"".join(pieces), mimetype="application/json")

    # The request and result change only when the summary does, so the summary's ETag covers them.
    return jobs.State(assessment.job, views.etag_of(summary), body)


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
    role="submit",
    headers=["Idempotency-Key", "Prefer"],
)
def submit_assessment() -> Response:
    """Submit a filing

    The answer is always 202. With `Prefer: wait=N` it holds the result if the job ends in time.
    """
    by, data = jobs.submitter(), inputs.json_body()
    admission, id = context().store.assessments.submit(by, data, parse_request(data))
    jobs.check_admission(admission, id)
    context().wake(Queue.ASSESS, admission == "created")
    return jobs.accepted(
        f"/v1/assessments/{id}", id, admission, lambda: _state(lookup.awaited_assessment(id))
    )


@route(
    "GET",
    "/v1/assessments",
    {200: Reply("A page.", views.AssessmentPage)},
    query=list_inputs.AssessmentListQuery(),
)
def list_assessments(query: dict[str, Any]) -> Response:
    """List or search assessments

    Follow `next_cursor` until it is null: a filtered page can be short. With most filters, the filings
    of batches that have ended are found too.
    """
    page = context().store.listing.assessments(
        tenant(), list_inputs.job_filter(query), query.get("cursor"), query["limit"]
    )
    items = lookup.listed(page.items, with_names=query.get("names", False))
    return views.respond(views.AssessmentPage(items, page.next_cursor))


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
    return jobs.polled(_state(lookup.awaited_assessment(id)))


def _stop(id: str, *, may_erase: bool) -> Response:
    store, assessment = context().store, lookup.assessment(id)
    if assessment.position is None:
        return jobs.stop(lambda: _state(lookup.assessment(id)), may_erase=may_erase)
    batch = assessment.owner
    if not (may_erase and batch.finished and store.archive.exists):
        detail = (
            f"This filing is cancelled only with its batch, {batch.id}. "
            "It can be erased alone once that has ended, if the service has an archive."
        )
        raise ProblemError(409, "part-of-batch", detail)
    jobs.check_may_stop(_state(assessment), may_erase=True)
    store.endings.erase_filing(batch, id, caller().as_actor)
    return Response(status=204)


@route(
    "DELETE",
    "/v1/assessments/<id>",
    {200: _CANCELLED, 204: Reply("It is erased.", media_types=())},
    headers=["If-Match"],
    problems=[404, 409, 412],
    role="submit",
)
def delete_assessment(id: str) -> Response:
    """Cancel or erase an assessment

    An unfinished one is cancelled. A finished one is erased with its reports, deliveries and idempotency key,
    which takes an admin. So is one filing of a batch that has ended, with its original unless others share that.
    A repeated DELETE erases what the first one cancelled: to cancel, use `POST …/cancel`, or send `If-Match`.
    """
    return _stop(id, may_erase=True)


@route(
    "POST",
    "/v1/assessments/<id>/cancel",
    {200: _CANCELLED},
    headers=["If-Match"],
    problems=[404, 409, 412],
    role="submit",
)
def cancel_assessment(id: str) -> Response:
    """Cancel an assessment

    Unlike DELETE, this never erases anything, so it is safe to retry.
    """
    return _stop(id, may_erase=False)


@route(
    "PATCH",
    "/v1/assessments/<id>",
    {200: Reply("As it is now.", views.AssessmentSummary)},
    body=inputs.KeepingSchema,
    headers=["If-Match"],
    problems=[404, 409, 412],
)
def keep_assessment(id: str) -> Response:
    """Extend an assessment's expiry, or set or release a legal hold

    For a filing of a batch, it covers that filing alone, with its original, reports and review.
    """
    before = lookup.assessment(id)
    jobs.check_unchanged(_state(before))

    def read_again() -> Job | None:
        found = context().store.assessments.get(AssessmentId(before.owner.id, before.position), tenant())
        return found.job if found else None

    job = jobs.change_keeping(before.job, before.owner, read_again)
    return views.respond(lookup.summaries([before._replace(job=job)])[0])
