"""Correcting how a filing was read. The original reading is kept too."""

from functools import partial

from flask import Response

from rfexposure import parse_request
from rfexposure.model.errors import Fault, InputError
from rfexposure.reading.layout_files import COLUMN_ROLES, COLUMN_UNITS
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.settings import read_settings
from rfexposure.review.acts import CorrectionView
from rfexposure.review.changes import Changes, merged, only_undoes
from rfexposure.review.outline import Outline
from rfexposure.review.rereading import options_with
from rfexposure_service.api import files, inputs, lookup, review_inputs, review_views, reviewing, views
from rfexposure_service.api.context import context
from rfexposure_service.api.operations import Reply, route, route_formats
from rfexposure_service.api.problems import ProblemError
from rfexposure_service.api.routes.originals import source_or_404
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.job import Status
from rfexposure_workers.store.review.corrections import Correction
from rfexposure_workers.store.review.history import correction_views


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
    assessment, asked = lookup.ended_assessment(id), inputs.read_body(review_inputs.CorrectionSchema())
    context().store.archive.required()
    if assessment.position is None or assessment.job.status is Status.CANCELLED:
        raise ProblemError(
            409, "no-reading", "This filing was not read from a file. Submit it again as it should be."
        )
    if not assessment.owner.finished:
        raise ProblemError(409, "not-finished", "The filing's batch has not ended. Correct it once it has.")
    new = Correction(only_undoes=only_undoes(asked), **reviewing.signed(assessment, asked))
    view = reviewing.correct(assessment, new, reviewing.seen_in(asked), partial(_checked, asked))
    return reviewing.answer_with(view, f"/v1/assessments/{id}/corrections")


@route(
    "GET",
    "/v1/assessments/<id>/corrections",
    {200: Reply("Every correction, with who made it.", review_views.CorrectionList)},
    headers=["Prefer"],
    problems=[404],
)
def list_corrections(id: str) -> Response:
    """List the corrections of a filing's reading"""
    corrections = reviewing.settled_history(lookup.assessment(id)).corrections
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
    return files.rendered(
        name, assessment.owner, "application/json", id, partial(reviewing.is_large_file, assessment)
    )


@route("GET", "/v1/column-roles", {200: Reply("The choices.", review_views.ColumnChoices)})
def list_column_roles() -> Response:
    """List what a column can be read as"""
    roles, units = list(map(str, COLUMN_ROLES)), list(COLUMN_UNITS)
    return views.respond(review_views.ColumnChoices(roles, units))
