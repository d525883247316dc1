"""Reviewing an application: its points, and the decisions on them."""

import secrets
from typing import Any

from flask import Response

from rfexposure.model.applications import DocumentPlace
from rfexposure.review.applications import amending
from rfexposure.review.applications.case import OWN_QUERY, ApplicationCase
from rfexposure.review.case import FindingDecision, ReviewView
from rfexposure_service.api import (
    application_inputs,
    decisions,
    files,
    inputs,
    lookup,
    review_inputs,
    views,
)
from rfexposure_service.api.application_views import ApplicationReview, application_summary
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import ProblemError
from rfexposure_workers.errors import ReadingChangedError
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.applications import changes_in
from rfexposure_workers.store.review.history import History, ruling_view
from rfexposure_workers.store.review.reviews import StoredRuling

AS_A_REVIEWER: dict[str, Any] = {"headers": ["Prefer"], "problems": [404, 409], "role": "review"}


def settled_history(job: Job) -> History:
    """The review history, after a short wait for any pending change, which is requeued if Redis has lost it."""
    desk = context().store.application_desk
    history = desk.history(job)
    if history.pending is None:
        return history
    files.have_rendered(
        FileName(job.id, "application-correction", "json", number=history.pending.id), job, lambda: False
    )
    return desk.history(job)


def current_case(job: Job, seen: str | None = None) -> ApplicationCase:
    """`seen` is the correction that the caller had before them, if they say."""
    case = context().store.application_desk.case(job, settled_history(job))
    if seen not in (None, case.correction):
        raise ReadingChangedError("Somebody has changed this application meanwhile. Look at it again.")
    return case


@route(
    "GET",
    "/v1/applications/<id>/review",
    {200: Reply("The review as it stands.", ApplicationReview)},
    headers=["Prefer"],
    problems=[404, 409],
)
def get_application_review(id: str) -> Response:
    """See an application as its reviewer does

    It has every point with its id: discrepancies, findings, questions, notes and the reviewers' own queries.
    """
    job = lookup.compared_application(id)
    history = settled_history(job)
    case = context().store.application_desk.case(job, history)
    return views.respond(
        ApplicationReview(
            application=application_summary(job, history),
            result=case.result,
            points=case.points,
            lapsed=case.lapsed,
            changes=changes_in(history),
            corrections=list(case.corrections),
            reviews=list(case.reviews),
        )
    )


@route(
    "POST",
    "/v1/applications/<id>/findings/<finding>",
    {201: Reply("It is on record.", FindingDecision)},
    body=review_inputs.FindingDecisionRequestSchema,
    **AS_A_REVIEWER,
)
def decide_application_point(id: str, finding: str) -> Response:
    """Accept or dismiss a discrepancy, or any other point

    One that is dismissed is left out of the letter. The verdict is not changed: to change it, correct the fact.
    """
    job, body = (
        lookup.compared_application(id),
        inputs.read_body(review_inputs.FindingDecisionRequestSchema()),
    )
    case = current_case(job, body.pop("correction", None))
    point = case.point(finding)
    if point is None:
        raise ProblemError(
            404,
            "not-found",
            "The application has no such point. It may have changed; fetch the review again.",
        )
    ruling = StoredRuling(
        assessment_id=id, finding=finding, point=point.message, **caller().signature, **body
    )
    then = ApplicationCase(id, "", case.result, rulings=[*case.rulings, ruling_view(ruling)]).point(finding)
    ruling.adds_query = bool(then and then.in_letter and not point.in_letter)
    return decisions.record_ruling(job, "application", ruling, case.correction)


@route(
    "POST",
    "/v1/applications/<id>/queries",
    {201: Reply("It is on record, and in the letter.", FindingDecision)},
    body=application_inputs.OwnQuerySchema,
    **AS_A_REVIEWER,
)
def add_own_query(id: str) -> Response:
    """Add a query of your own

    It can be pinned to a place in a document. To take it out of the letter, dismiss it like any other point.
    """
    job, body = lookup.compared_application(id), inputs.read_body(application_inputs.OwnQuerySchema())
    case, place = current_case(job, body.get("correction")), None
    if "document" in body:
        file = amending.file_of(body["document"], case.result, "/document")
        place = DocumentPlace(file=file, document=body["document"], **body.get("location", {}))
    ruling = StoredRuling(
        assessment_id=id,
        finding=OWN_QUERY + secrets.token_hex(6),
        decision="accepted",
        point=body["text"],
        place=place,
        comment=body.get("comment", ""),
        adds_query=True,
        **caller().signature,
    )
    return decisions.record_ruling(job, "application", ruling, case.correction)


@route(
    "POST",
    "/v1/applications/<id>/reviews",
    {201: Reply("It is on record.", ReviewView)},
    body=review_inputs.ReviewSchema,
    **AS_A_REVIEWER,
)
def review_application(id: str) -> Response:
    """Mark an application as cleared or queried

    Earlier decisions stay on record. A later change opens the application again.
    """
    job = lookup.compared_application(id)
    return decisions.record_review(job, "application", id, lambda: settled_history(job))
