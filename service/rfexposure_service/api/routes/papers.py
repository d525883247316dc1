"""A review's documents: the letter, the annotated original and the record. Each shows the review's current state."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from flask import Response

from rfexposure.reading.files import DOCUMENT_MEDIA_TYPES
from rfexposure.review.papers import LETTER_TYPES, RECORD_TYPES
from rfexposure_service.api import files, jobs, lookup, review_inputs, reviewing, views
from rfexposure_service.api.context import context
from rfexposure_service.api.operations import route_formats
from rfexposure_service.api.problems import ProblemError
from rfexposure_service.api.routes.originals import source_or_404
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.job import Status
from rfexposure_workers.store.review.history import History, stamp_of

_MANY_FINDINGS, _MANY_LETTERS = 300, 30


def dated_stamp(*histories: History) -> str:
    """A cache key that changes with the review, and also each day, because the documents print the date."""
    return stamp_of([datetime.now(UTC).date().isoformat(), *(each.stamp for each in histories)])


def _paper(
    id: str, document: str, format: str, media_types: Mapping[str, str], revision: int | None = None
) -> Response:
    assessment = lookup.awaited_assessment(id, jobs.FILE_WAIT_SECONDS)
    job = assessment.job
    if not job.finished:
        return views.respond(views.Pending(job.status), 202, jobs.POLL_AGAIN)
    if job.status is Status.CANCELLED:
        raise ProblemError(409, "no-result", "The assessment is cancelled, so it has no review.")
    if document == "annotated":
        source_or_404(assessment)
    history = reviewing.settled_history(assessment)
    row = history.in_force and history.in_force.row
    title = (row and row.reference) or job.reference or job.file.rpartition("/")[2].rpartition(".")[0] or id
    if revision:
        return reviewing.kept_letter(assessment, format, media_types[format], title, revision)
    if history.pending:
        return files.still_rendering()
    name = FileName(id, document, format, number=dated_stamp(history))
    return files.rendered(
        name, assessment.owner, media_types[format], title, lambda: job.findings > _MANY_FINDINGS
    )


@route_formats("/v1/assessments/<id>/queries", LETTER_TYPES, query=review_inputs.LetterQuery())
def get_queries(id: str, format: str, query: dict[str, Any]) -> Response:
    """Download the letter to the lab

    It has every finding that was not dismissed, with its page or cell. With an archive, each wording that is
    downloaded is kept, and gives the same bytes from then on.
    """
    return _paper(id, "queries", format, LETTER_TYPES, query.get("revision"))


@route_formats("/v1/assessments/<id>/annotated", {"pdf": RECORD_TYPES["pdf"]})
def get_annotated(id: str, format: str) -> Response:
    """Download the lab's PDF, with the letter's queries as annotations"""
    return _paper(id, "annotated", format, RECORD_TYPES)


@route_formats("/v1/assessments/<id>/record", RECORD_TYPES)
def get_review_record(id: str, format: str) -> Response:
    """Download the review record

    It has the corrections, every finding, and who decided what.
    """
    return _paper(id, "record", format, RECORD_TYPES)


@route_formats(
    "/v1/batches/<id>/queries", {"zip": DOCUMENT_MEDIA_TYPES["zip"]}, query=review_inputs.LettersQuery()
)
def get_batch_queries(id: str, format: str, query: dict[str, Any]) -> Response:
    """Download the letters of a batch's filings that are marked queried"""
    batch = lookup.batch(id)
    histories = context().store.desk.histories_in(batch).values()
    name = FileName(id, "letters", format, query.get("letters", "pdf"), dated_stamp(*histories))
    return files.rendered(
        name,
        batch,
        DOCUMENT_MEDIA_TYPES["zip"],
        batch.reference or id,
        lambda: len(histories) > _MANY_LETTERS,
    )
