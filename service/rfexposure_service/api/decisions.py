"""Putting a reviewer's decision on record, for a filing or an application. `owner` is the job that holds it."""

from collections.abc import Callable

from flask import Response

from rfexposure_service.api import inputs, review_inputs, views
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.problems import not_found
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.history import review_view, ruling_view
from rfexposure_workers.store.review.reviews import Review, StoredRuling


def record_ruling(owner: Job, noun: str, ruling: StoredRuling, correction: str) -> Response:
    """On one point. It is refused if `correction` is no longer the one in force."""
    store = context().store
    archive = store.archive.required()
    store.desk.mark(owner)
    if not archive.rulings.add(owner, ruling, correction):
        raise not_found(noun)
    return views.respond(ruling_view(ruling), 201)


def record_review(owner: Job, noun: str, id: str, settle: Callable[[], object]) -> Response:
    """On the whole, from the request's body. `settle` waits for any pending correction."""
    store = context().store
    body, archive = inputs.read_body(review_inputs.ReviewSchema()), store.archive.required()
    seen = body.pop("correction", None)
    review = Review(assessment_id=id, **caller().signature, **body)
    settle()
    store.desk.mark(owner)
    if not archive.reviews.add(owner, review, seen):
        raise not_found(noun)
    return views.respond(review_view(review), 201)
