"""A filing's review: its findings, the decisions on findings and filing, and what a revised report changes."""

from typing import Any

from flask import Response

from rfexposure.review.acts import FindingDecision, ReviewView
from rfexposure.review.revisions import compare
from rfexposure_service.api import lookup, review_inputs, review_views, reviewing, views
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.operations import Reply, route
from rfexposure_workers.store.review.history import review_view


@route(
    "GET",
    "/v1/assessments/<id>/review",
    {200: Reply("The review as it stands.", review_views.FilingReview)},
    headers=["Prefer"],
    problems=[404, 409],
)
def get_review(id: str) -> Response:
    """See a filing as its reviewer does

    It has the reading with all corrections, each figure with its place, and each finding with its id and working.
    """
    assessment = lookup.ended_assessment(id)
    history = reviewing.settled_history(assessment)
    summary = views.assessment_summary(assessment.job, history)
    case = reviewing.filing_case(assessment, history)
    return views.respond(review_views.filing_review(summary, case, history, assessment.position or 0))


@route(
    "POST",
    "/v1/assessments/<id>/findings/<finding>",
    {201: Reply("It is on record.", FindingDecision)},
    body=review_inputs.FindingDecisionRequestSchema,
    headers=["Prefer"],
    problems=[404, 409],
    role="review",
)
def decide_finding(id: str, finding: str) -> Response:
    """Accept or dismiss a finding or a note

    The review gives their ids. One that is dismissed is left out of the letter. The verdict is not changed.
    Putting one into the letter reopens a filing that was cleared.
    """
    return reviewing.decide_point(lookup.ended_assessment(id), finding)


@route(
    "POST",
    "/v1/assessments/<id>/reviews",
    {201: Reply("It is on record.", ReviewView)},
    body=review_inputs.ReviewSchema,
    problems=[404, 409],
    role="review",
)
def review_assessment(id: str) -> Response:
    """Mark a filing as cleared or queried

    The result is not changed, and earlier decisions stay on record. A later correction opens the filing again.
    Webhooks that ask for `review.queried` or `review.cleared` are told.
    """
    return reviewing.decide_whole(lookup.ended_assessment(id))


@route(
    "GET",
    "/v1/assessments/<id>/reviews",
    {200: Reply("Every decision.", review_views.ReviewList)},
    problems=[404, 409],
)
def list_reviews(id: str) -> Response:
    """List the decisions on a filing"""
    context().store.archive.required()
    reviews = context().store.desk.history(lookup.assessment(id)).reviews
    return views.respond(review_views.ReviewList(list(map(review_view, reviews))))


@route(
    "GET",
    "/v1/assessments/<id>/changes",
    {200: Reply("The earlier filings, and a comparison with one.", review_views.RevisionView)},
    query=review_inputs.ChangesSinceQuery(),
    problems=[404, 409],
)
def compare_with_earlier(id: str, query: dict[str, Any]) -> Response:
    """See what a revised report changes

    Earlier filings are found by FCC ID and by report number. The comparison lists the figures that differ, and says
    of each query in the earlier letter whether it is answered.
    """
    later, store = lookup.ended_assessment(id), context().store
    history = store.desk.history(later)
    found = store.revisions.earlier_than(later, history)
    likeliest = found[0].assessment if found and found[0].is_likely else None
    earlier = lookup.ended_assessment(query["since"]) if "since" in query else likeliest
    listed = [
        review_views.EarlierFiling(views.assessment_summary(each.assessment.job, each.history), each.shared)
        for each in found
    ]
    comparison = (
        compare(
            reviewing.filing_case(earlier, store.desk.history(earlier).as_queried()),
            reviewing.filing_case(later, history),
        )
        if earlier
        else None
    )
    return views.respond(review_views.RevisionView(listed, comparison))


@route("GET", "/v1/me", {200: Reply("The key's or the token's holder.", review_views.CallerView)})
def get_caller() -> Response:
    """See who you are signed in as"""
    return views.respond(review_views.CallerView(*caller(), context().store.archive.exists))
