"""Reviewing an application: its points, the decisions on them, and changes to its files and facts."""

import secrets
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

from flask import Response

from rfexposure.application.changes import AddedFile, ApplicationChanges
from rfexposure.model.applications import DocumentPlace
from rfexposure.model.errors import InputError
from rfexposure.review.applications import amending
from rfexposure.review.applications.case import OWN_QUERY, ApplicationCase
from rfexposure.review.case import CorrectionView, FindingDecision, ReviewView
from rfexposure.review.changes import Changes
from rfexposure_service.api import (
    application_inputs,
    files,
    inputs,
    lookup,
    products,
    review_inputs,
    uploads,
    views,
)
from rfexposure_service.api.application_views import ApplicationReview, application_summary
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_service.api.routes.corrections import answer_with
from rfexposure_workers.errors import ReadingChangedError
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.originals import Spool
from rfexposure_workers.store.review.applications import changes_in
from rfexposure_workers.store.review.corrections import Correction
from rfexposure_workers.store.review.history import History, correction_views, review_view, ruling_view
from rfexposure_workers.store.review.reviews import Review, StoredRuling

_AS_A_REVIEWER: dict[str, Any] = {"headers": ["Prefer"], "problems": [404, 409], "role": "review"}
_CHANGED = {
    201: Reply("It is applied.", CorrectionView),
    202: Reply("It is stored, and still pending. Poll `Location`.", CorrectionView, headers=["Location"]),
}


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


def _case(job: Job, seen: str | None = None) -> ApplicationCase:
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


def _rule(job: Job, ruling: StoredRuling, case: ApplicationCase) -> Response:
    store = context().store
    archive = store.archive.required()
    store.desk.mark(job)
    if not archive.rulings.add(job, ruling, case.correction):
        raise not_found("application")
    return views.respond(ruling_view(ruling), 201)


@route(
    "POST",
    "/v1/applications/<id>/findings/<finding>",
    {201: Reply("It is on record.", FindingDecision)},
    body=review_inputs.FindingDecisionRequestSchema,
    **_AS_A_REVIEWER,
)
def decide_application_point(id: str, finding: str) -> Response:
    """Accept or dismiss a discrepancy, or any other point

    One that is dismissed is left out of the letter. The verdict is not changed: to change it, correct the fact.
    """
    job, body = (
        lookup.compared_application(id),
        inputs.read_body(review_inputs.FindingDecisionRequestSchema()),
    )
    case = _case(job, body.pop("correction", None))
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
    return _rule(job, ruling, case)


@route(
    "POST",
    "/v1/applications/<id>/queries",
    {201: Reply("It is on record, and in the letter.", FindingDecision)},
    body=application_inputs.OwnQuerySchema,
    **_AS_A_REVIEWER,
)
def add_own_query(id: str) -> Response:
    """Add a query of your own

    It can be pinned to a place in a document. To take it out of the letter, dismiss it like any other point.
    """
    job, body = lookup.compared_application(id), inputs.read_body(application_inputs.OwnQuerySchema())
    case, place = _case(job, body.get("correction")), None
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
    return _rule(job, ruling, case)


@route(
    "POST",
    "/v1/applications/<id>/reviews",
    {201: Reply("It is on record.", ReviewView)},
    body=review_inputs.ReviewSchema,
    **_AS_A_REVIEWER,
)
def review_application(id: str) -> Response:
    """Mark an application as cleared or queried

    Earlier decisions stay on record. A later change opens the application again.
    """
    job, store = lookup.compared_application(id), context().store
    body, archive = inputs.read_body(review_inputs.ReviewSchema()), store.archive.required()
    seen = body.pop("correction", None)
    review = Review(assessment_id=id, **caller().signature, **body)
    settled_history(job)
    store.desk.mark(job)
    if not archive.reviews.add(job, review, seen):
        raise not_found("application")
    return views.respond(review_view(review), 201)


def _change(
    job: Job,
    case: ApplicationCase,
    change: Callable[[ApplicationChanges], ApplicationChanges],
    comment: str = "",
) -> CorrectionView:
    """It is refused if another has been made since `case` was read."""
    store = context().store
    archive, new = (
        store.archive.required(),
        Correction(assessment_id=job.id, comment=comment, **caller().signature),
    )
    store.desk.mark(job)
    if archive.corrections.propose(
        job,
        new,
        case.correction,
        lambda before: Changes(application=change(before.application or ApplicationChanges())),
    ):
        for view in correction_views(settled_history(job).corrections):
            if view.id == new.id:
                return view
    raise not_found("application")


def _answer(id: str, view: CorrectionView) -> Response:
    return answer_with(view, f"/v1/applications/{id}/review")


@route(
    "POST",
    "/v1/applications/<id>/corrections",
    _CHANGED,
    body=application_inputs.ApplicationCorrectionSchema,
    **_AS_A_REVIEWER,
)
def correct_application(id: str) -> Response:
    """Change a document's kind, remove a document, or correct a fact

    The documents are then compared again. The files stay as they were.
    """
    job, asked = (
        lookup.compared_application(id),
        inputs.read_body(application_inputs.ApplicationCorrectionSchema()),
    )
    case = _case(job, asked.get("correction"))
    return _answer(
        id,
        _change(
            job, case, partial(amending.amended, asked=asked, result=case.result), asked.get("comment", "")
        ),
    )


def _stored(job: Job, spool: Spool) -> AddedFile:
    spool.file.seek(0)
    return context().store.application_desk.store_file(job, spool.uploads[0], spool.file)


@route(
    "POST",
    "/v1/applications/<id>/documents",
    _CHANGED,
    query=application_inputs.LateFileQuery(),
    takes_file=True,
    takes_many_files=True,
    **_AS_A_REVIEWER,
)
def add_document(id: str, query: dict[str, Any]) -> Response:
    """Add a late or a revised file

    The body is that one file. The one that it replaces is no longer compared, but is kept.
    """
    job = lookup.compared_application(id)
    context().store.archive.required()
    with uploads.received(query.get("filename", ""), takes_many=True) as (spool, _, form):
        query = inputs.read_query(application_inputs.LateFileQuery(), form)
        if len(spool.uploads) > 1 or uploads.is_an_archive(spool.file):
            raise InputError.at("", "Add one file at a time, and unpack a ZIP file first.")
        case, replaces = _case(job), query.get("replaces")
        if replaces is not None:  # before the file is stored
            amending.file_of(replaces, case.result, "replaces")
        add = partial(amending.with_file, file=_stored(job, spool), replaces=replaces, result=case.result)
    return _answer(id, _change(job, case, add))


@route(
    "POST",
    "/v1/applications/<id>/documents/<n>/move",
    _CHANGED,
    body=application_inputs.MoveSchema,
    **_AS_A_REVIEWER,
)
def move_document(id: str, n: str) -> Response:
    """Move a document to another application

    It is added there first, with its corrections, and only then removed here. This application keeps its copy until
    it is erased.
    """
    job, to = lookup.compared_application(id), inputs.read_body(application_inputs.MoveSchema())["to"]
    context().store.archive.required()
    if to == id:
        raise InputError.at("/to", "The document is in this application already. Name another.")
    target, case, source = lookup.compared_application(to), _case(job), lookup.application_file(job, n)
    amending.file_of(int(n), case.result, "")
    there, changes = _case(target), changes_in(settled_history(job))
    with tempfile.TemporaryFile() as file:
        stored = _stored(target, products.spooled([source], file))
    add = partial(amending.with_moved_file, file=stored, result=there.result, origin=changes, was=int(n))
    added = _change(target, there, add)
    if added.status == "refused":
        return _answer(to, added)
    reason = f"moved to the application {target.reference or target.id}"
    return _answer(
        id,
        _change(
            job,
            case,
            partial(amending.without_file, number=int(n), reason=reason, result=case.result, pointer=""),
        ),
    )
