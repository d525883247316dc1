"""Reviewing an application: its points, and the decisions on them."""

import secrets
from typing import Any

from flask import Response

from rfexposure.model.applications import DocumentPlace
from rfexposure.review.acts import OWN_QUERY, FindingDecision, ReviewView
from rfexposure.review.applications import amending
from rfexposure_service.api import (
    application_inputs,
    inputs,
    lookup,
    review_inputs,
    reviewing,
    views,
)
from rfexposure_service.api.application_views import ApplicationReview, application_summary
from rfexposure_service.api.context import context
from rfexposure_service.api.operations import Reply, route
from rfexposure_workers.store.review.applications import changes_in
from rfexposure_workers.store.review.history import ruling_view
from rfexposure_workers.store.review.reviews import StoredRuling

AS_A_REVIEWER: dict[str, Any] = {"headers": ["Prefer"], "problems": [404, 409], "role": "review"}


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
    history = reviewing.settled_history(reviewing.of_application(job))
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
            version=history.version,
            comments=case.threads.get("", []),
            activity=history.activity(),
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
    return reviewing.decide_point(reviewing.subject_at("applications", id), finding)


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
    subject, seen = reviewing.of_application(job), reviewing.seen_in(body)
    case, place = reviewing.application_case(job, seen), None
    if "document" in body:
        file = amending.file_of(body["document"], case.result, "/document")
        place = DocumentPlace(file=file, document=body["document"], **body.get("location", {}))
    ruling = StoredRuling(
        finding=OWN_QUERY + secrets.token_hex(6),
        decision="accepted",
        point=body["text"],
        place=place,
        adds_query=True,
        **reviewing.signed(subject, body),
    )
    reviewing.journal_of(subject).rule(job, ruling, seen._replace(correction=case.correction))
    return views.respond(ruling_view(ruling), 201)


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
    return reviewing.decide_whole(reviewing.subject_at("applications", id))
