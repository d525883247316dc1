"""A reviewer's changes to an application's files and facts."""

import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from flask import Response

from rfexposure.application.changes import AddedFile, ApplicationChanges
from rfexposure.model.errors import InputError
from rfexposure.review.acts import CorrectionView
from rfexposure.review.applications import amending
from rfexposure.review.applications.case import ApplicationCase
from rfexposure.review.changes import Changes
from rfexposure_service.api import (
    application_inputs,
    inputs,
    lookup,
    products,
    reviewing,
    uploads,
)
from rfexposure_service.api.context import context
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.routes.application_reviews import AS_A_REVIEWER
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.originals import Spool
from rfexposure_workers.store.review.applications import changes_in
from rfexposure_workers.store.review.corrections import Correction
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.review.journal import Seen, check_may_correct

_CHANGED = {
    201: Reply("It is applied.", CorrectionView),
    202: Reply("It is stored, and still pending. Poll `Location`.", CorrectionView, headers=["Location"]),
}


def _change(
    job: Job,
    case: ApplicationCase,
    change: Callable[[ApplicationChanges], ApplicationChanges],
    asked: Mapping[str, Any],
) -> CorrectionView:
    """It is refused if another has been made since `case` was read."""
    subject = reviewing.of_application(job)
    return reviewing.correct(
        subject,
        Correction(**reviewing.signed(subject, asked)),
        Seen(case.correction, asked.get("seen")),
        lambda before: Changes(application=change(before.application or ApplicationChanges())),
    )


def _check_seen(job: Job, asked: Mapping[str, Any]) -> History:
    history = reviewing.settled_history(reviewing.of_application(job))
    check_may_correct(history, reviewing.seen_in(asked))
    return history


def _answer(id: str, view: CorrectionView) -> Response:
    return reviewing.answer_with(view, f"/v1/applications/{id}/review")


@route(
    "POST",
    "/v1/applications/<id>/corrections",
    _CHANGED,
    body=application_inputs.ApplicationCorrectionSchema,
    **AS_A_REVIEWER,
)
def correct_application(id: str) -> Response:
    """Change a document's kind, remove a document, or correct a fact

    The documents are then compared again. The files stay as they were.
    """
    job, asked = (
        lookup.compared_application(id),
        inputs.read_body(application_inputs.ApplicationCorrectionSchema()),
    )
    case = reviewing.application_case(job, reviewing.seen_in(asked))
    return _answer(
        id,
        _change(job, case, partial(amending.amended, asked=asked, result=case.result), asked),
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
    **AS_A_REVIEWER,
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
        case, replaces = reviewing.application_case(job, Seen()), query.get("replaces")
        _check_seen(job, query)  # these two before the file is stored
        if replaces is not None:
            amending.file_of(replaces, case.result, "replaces")
        add = partial(amending.with_file, file=_stored(job, spool), replaces=replaces, result=case.result)
    return _answer(id, _change(job, case, add, query))


@route(
    "POST",
    "/v1/applications/<id>/documents/<n>/move",
    _CHANGED,
    body=application_inputs.MoveSchema,
    **AS_A_REVIEWER,
)
def move_document(id: str, n: str) -> Response:
    """Move a document to another application

    It is added there first, with its corrections, and only then removed here. This application keeps its copy until
    it is erased.
    """
    job, asked = lookup.compared_application(id), inputs.read_body(application_inputs.MoveSchema())
    to = asked["to"]
    context().store.archive.required()
    if to == id:
        raise InputError.at("/to", "The document is in this application already. Name another.")
    target, case, source = (
        lookup.compared_application(to),
        reviewing.application_case(job, Seen()),
        lookup.application_file(job, n),
    )
    amending.file_of(int(n), case.result, "")
    changes = changes_in(_check_seen(job, asked))  # before it is added there
    there = reviewing.application_case(target, Seen())
    with tempfile.TemporaryFile() as file:
        stored = _stored(target, products.spooled([source], file))
    add = partial(amending.with_moved_file, file=stored, result=there.result, origin=changes, was=int(n))
    added = _change(target, there, add, {})
    if added.status == "refused":
        return _answer(to, added)
    reason = f"moved to the application {target.reference or target.id}"
    return _answer(
        id,
        _change(
            job,
            case,
            partial(amending.without_file, number=int(n), reason=reason, result=case.result, pointer=""),
            asked,
        ),
    )
