"""Several reviewers on one filing or application: comments, who has taken it, and what the others have done."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from flask import Response
from msgspec import Meta, Struct

from rfexposure.review.acts import Activity, AssignmentView, ThreadEntry
from rfexposure_service.api import inputs, lookup, record_views, review_inputs, reviewing, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.operations import Reply, View, route
from rfexposure_workers.store.records.events import EventFilter
from rfexposure_workers.store.review.history import assignment_view, thread_view
from rfexposure_workers.store.review.journal import Seen
from rfexposure_workers.store.review.reviews import Assignment, StoredRuling


class ReviewVersion(Struct):
    """How far a review has come."""

    version: Annotated[str, Meta(description="It changes with every act of a reviewer.")]


class ActivityList(ReviewVersion):
    """What reviewers have done, oldest first."""

    items: list[Activity]


def _route_both(
    method: str, tail: str, replies: Mapping[int, Reply], **options: Any
) -> Callable[[View], View]:
    def register(handler: View) -> View:
        for collection in ("assessments", "applications"):
            own = {"problems": [404, 409], "arguments": {"collection": collection}, **options}
            route(method, f"/v1/{collection}/<id>/{tail}", replies, **own)(handler)
        return handler

    return register


@_route_both(
    "POST",
    "comments",
    {201: Reply("It is on record.", ThreadEntry)},
    body=review_inputs.CommentSchema,
    role="review",
)
def add_comment(collection: str, id: str) -> Response:
    """Comment on a point, or on the whole

    A comment is added to those before it, and changes no decision. The lab does not see it.
    """
    subject, asked = reviewing.subject_at(collection, id), inputs.read_body(review_inputs.CommentSchema())
    journal = reviewing.journal_of(subject)
    comment = StoredRuling(
        finding=asked.get("finding", ""), decision=None, **reviewing.signed(subject, asked)
    )
    if comment.finding:
        point = reviewing.point_in(reviewing.case_of(subject, Seen()), comment.finding)
        comment.number, comment.point = point.number, point.text
    journal.rule(subject.owner, comment, Seen())
    return views.respond(thread_view(comment), 201)


@_route_both(
    "POST",
    "assignments",
    {201: Reply("It is on record.", AssignmentView)},
    body=review_inputs.AssignmentSchema,
    role="review",
)
def assign(collection: str, id: str) -> Response:
    """Take it, or give it back

    This tells colleagues who is working on it, and locks nothing. If a colleague has taken it, send `seen` too.
    """
    subject, asked = reviewing.subject_at(collection, id), inputs.read_body(review_inputs.AssignmentSchema())
    assignment = Assignment(is_taken=asked["is_taken"], **reviewing.signed(subject, asked))
    reviewing.journal_of(subject).assign(subject.owner, assignment, reviewing.seen_in(asked))
    return views.respond(assignment_view(assignment), 201)


@_route_both("GET", "activity", {200: Reply("The acts.", ActivityList)}, query=review_inputs.ActivityQuery())
def list_activity(collection: str, id: str, query: dict[str, Any]) -> Response:
    """List what reviewers have done

    It is cheap enough to poll every few seconds.
    """
    history = context().store.desk.history(reviewing.subject_at(collection, id))
    items = [] if query.get("since") == history.version else history.activity()
    if items and "since" in query:
        unseen = {each.id for each in history.since(query["since"]).activity()}
        items = [each for each in items if each.id in unseen]
    return views.respond(ActivityList(history.version, items))


@route(
    "GET", "/v1/batches/<id>/review-version", {200: Reply("The version.", ReviewVersion)}, problems=[404, 409]
)
def get_batch_review_version(id: str) -> Response:
    """See whether any review in a batch has changed

    Poll this, and fetch the batch's filings again when it changes.
    """
    batch = lookup.batch(id)
    return views.respond(ReviewVersion(context().store.archive.required().journal.version_of_all(batch)))


@_route_both("GET", "letters", {200: Reply("Every letter.", record_views.LetterList)}, tag="papers")
def list_letters(collection: str, id: str) -> Response:
    """List the letters that are kept

    A letter is kept when it is downloaded, and when the review is marked queried. A new wording gets a new number.
    """
    kept = context().store.letters.of(reviewing.subject_at(collection, id).job.id)
    return views.respond(
        record_views.LetterList([record_views.letter_view(collection, each) for each in kept])
    )


@_route_both(
    "GET", "trail", {200: Reply("A page.", record_views.EventPage)}, query=inputs.PageQuery(), tag="trail"
)
def list_own_trail(collection: str, id: str, query: dict[str, Any]) -> Response:
    """List who did what to one filing or application

    A filing's trail includes what was done to its whole batch.
    """
    job = lookup.application(id) if collection == "applications" else lookup.assessment(id).job
    trail = context().store.archive.required().trail.flushed()
    return views.respond(record_views.event_page(trail, EventFilter(tenant=tenant(), subject=job.id), query))
