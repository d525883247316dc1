"""Reviewers' decisions on filings."""

from flask import Response

from rfexposure_service.api import inputs, lookup, record_views, views
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_workers.store.archive.reviews import Review


@route(
    "POST",
    "/v1/assessments/<id>/reviews",
    {201: Reply("It is on record.", record_views.ReviewView)},
    body=inputs.ReviewSchema,
    problems=[404, 409],
    role="review",
)
def review_assessment(id: str) -> Response:
    """Mark a filing as cleared or queried

    The result is not changed, and earlier decisions stay on record.
    """
    assessment, body = lookup.assessment(id), inputs.read_body(inputs.ReviewSchema())
    if not assessment.job.finished:
        raise ProblemError(
            409, "not-finished", "The assessment has not ended, so there is nothing to review yet."
        )
    review = Review(assessment_id=id, reviewer=caller().actor, **body)
    if not context().store.needs_archive().reviews.add(assessment.owner, review):
        raise not_found("assessment")
    return views.respond(record_views.review_view(review), 201)


@route(
    "GET",
    "/v1/assessments/<id>/reviews",
    {200: Reply("Every decision.", record_views.ReviewList)},
    problems=[404, 409],
)
def list_reviews(id: str) -> Response:
    """List the decisions on a filing"""
    reviews = context().store.needs_archive().reviews.of(lookup.assessment(id).owner, id)
    return views.respond(record_views.ReviewList(list(map(record_views.review_view, reviews))))
