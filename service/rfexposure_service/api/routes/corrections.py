"""Correcting how a filing was read. The original reading is kept too."""

from functools import partial

from flask import Response

from rfexposure import parse_request
from rfexposure.model.errors import Fault, InputError
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.settings import read_settings
from rfexposure.review.case import CorrectionView
from rfexposure.review.changes import Changes, merged, only_undoes
from rfexposure.review.outline import Outline
from rfexposure.review.rereading import options_with
from rfexposure_service.api import files, inputs, jobs, lookup, review_inputs, review_views, views
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.operations import Reply, route, route_formats
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_service.api.routes.originals import source_or_404
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.job import Status
from rfexposure_workers.store.review.corrections import Correction
from rfexposure_workers.store.review.history import History, correction_views

_LARGE_FILE_BYTES = 1 << 20


def is_large_file(assessment: Assessment) -> bool:
    """A sheet of this size takes seconds to read again."""
    source = source_or_404(assessment)
    return source.size_bytes > _LARGE_FILE_BYTES and not source.name.lower().endswith((".pdf", ".docx"))


def settled_history(assessment: Assessment) -> History:
    """The review history, after a short wait for any pending correction, which is requeued if Redis has lost it."""
    desk = context().store.desk
    history = desk.history(assessment)
    if (pending := history.pending) is None:
        return history
    name = FileName(assessment.job.id, "correction", "json", number=pending.id)
    files.have_rendered(
        name, assessment.owner, lambda: pending.changes.need_the_file and is_large_file(assessment)
    )
    return desk.history(assessment)


def _checked(asked: dict[str, object], before: Changes) -> Changes:
    """Merges the changes, and at once refuses those that can be seen to be invalid without reading the file."""
    after = merged(before, asked)
    for key, check in (
        ("set", lambda: read_settings(options_with(SheetOptions(), after))),
        ("request", lambda: parse_request(after.request or {})),
    ):
        try:
            if key in asked:
                check()
        except InputError as error:
            raise InputError(
                Fault(
                    f"/{key}/{fault.pointer.removeprefix('/')}".removesuffix("/set").rstrip("/"), fault.detail
                )
                for fault in error.errors
            ) from None
    return after


@route(
    "POST",
    "/v1/assessments/<id>/corrections",
    {
        201: Reply("It is applied.", CorrectionView),
        202: Reply("It is stored, and still pending. Poll `Location`.", CorrectionView, headers=["Location"]),
    },
    body=review_inputs.CorrectionSchema,
    headers=["Prefer"],
    problems=[404, 409],
    role="review",
)
def correct_reading(id: str) -> Response:
    """Correct how a filing was read

    The filing is read and assessed again, and the review then shows the outcome. The file, and the assessment's own
    result and reports, stay as they were. A change that would leave a filing with no result is refused.
    """
    assessment, store = lookup.ended_assessment(id), context().store
    asked, archive = inputs.read_body(review_inputs.CorrectionSchema()), store.archive.required()
    if assessment.position is None or assessment.job.status is Status.CANCELLED:
        raise ProblemError(
            409, "no-reading", "This filing was not read from a file. Submit it again as it should be."
        )
    if not assessment.owner.finished:
        raise ProblemError(409, "not-finished", "The filing's batch has not ended. Correct it once it has.")
    settled_history(assessment)
    new = Correction(
        assessment_id=id,
        comment=asked.get("comment", ""),
        only_undoes=only_undoes(asked),
        **caller().signature,
    )
    store.desk.mark(assessment.owner)
    if not archive.corrections.propose(
        assessment.owner, new, asked.get("correction"), partial(_checked, asked)
    ):
        raise not_found("assessment")
    view = next(
        (each for each in correction_views(settled_history(assessment).corrections) if each.id == new.id),
        None,
    )
    if view is None:
        raise not_found("assessment")
    return answer_with(view, f"/v1/assessments/{id}/corrections")


def answer_with(view: CorrectionView, location: str) -> Response:
    if view.status == "refused" and view.error:
        raise (
            InputError(view.error.errors)
            if view.error.errors
            else ProblemError(500, "rerun-failed", view.error.detail)
        )
    if view.status == "pending":
        return views.respond(view, 202, {"Location": location, **jobs.POLL_AGAIN})
    return views.respond(view, 201)


@route(
    "GET",
    "/v1/assessments/<id>/corrections",
    {200: Reply("Every correction, with who made it.", review_views.CorrectionList)},
    headers=["Prefer"],
    problems=[404],
)
def list_corrections(id: str) -> Response:
    """List the corrections of a filing's reading"""
    corrections = settled_history(lookup.assessment(id)).corrections
    return views.respond(review_views.CorrectionList(correction_views(corrections)))


@route_formats("/v1/assessments/<id>/cells", {"json": "application/json"}, Outline)
def get_cells(id: str, format: str) -> Response:
    """See the original's cells and columns

    It gives the text and the place of each, as a correction names them, and the size of each page.
    """
    assessment = lookup.ended_assessment(id)
    source_or_404(assessment)
    last = context().store.desk.history(assessment).in_force
    name = FileName(id, "cells", format, number=last.id if last else "")
    return files.rendered(name, assessment.owner, "application/json", id, partial(is_large_file, assessment))


@route("GET", "/v1/column-roles", {200: Reply("The choices.", review_views.ColumnChoices)})
def list_column_roles() -> Response:
    """List what a column can be read as"""
    roles, units = list(map(str, review_inputs.COLUMN_ROLES)), list(dict.fromkeys(review_inputs.COLUMN_UNITS))
    return views.respond(review_views.ColumnChoices(roles, units))
