"""An application's files: its documents and their pages, its letter and its record."""

from collections.abc import Mapping
from typing import Any

from flask import Response

from rfexposure.review.outline import Outline
from rfexposure.review.papers import LETTER_TYPES, RECORD_TYPES
from rfexposure_service.api import files, lookup, review_inputs, reviewing
from rfexposure_service.api.operations import route, route_formats
from rfexposure_service.api.routes.originals import THE_FILE, check_page_number, download_original
from rfexposure_service.api.routes.papers import dated_stamp
from rfexposure_workers.store.queue.file_names import FileName


@route("GET", "/v1/applications/<id>/documents/<n>", {200: THE_FILE}, problems=[404, 409])
def get_application_document(id: str, n: str) -> Response:
    """Download one of an application's documents, by its number

    A file that was removed, replaced or moved is still there.
    """
    return download_original(lookup.application_file(lookup.application(id), n))


@route_formats("/v1/applications/<id>/documents/<n>/pages/<page>", {"png": "image/png"})
def get_application_page(id: str, n: str, page: str, format: str) -> Response:
    """See a page of one of an application's documents

    Pages count from 1, and only a PDF has them. There are two pixels to a point, and at most 4,000 to a side.
    """
    lookup.application_file(job := lookup.application(id), n)
    check_page_number(page)
    return files.rendered(
        FileName(id, "application-page", format, n, page),
        job,
        "image/png",
        job.reference or id,
        lambda: False,
    )


@route_formats("/v1/applications/<id>/documents/<n>/cells", {"json": "application/json"}, Outline)
def get_application_cells(id: str, n: str, format: str) -> Response:
    """See the cells of one of an application's documents"""
    lookup.application_file(job := lookup.application(id), n)
    return files.rendered(
        FileName(id, "application-cells", format, n), job, "application/json", id, lambda: False
    )


def _paper(
    id: str, document: str, format: str, media_types: Mapping[str, str], revision: int | None = None
) -> Response:
    job = lookup.compared_application(id)
    subject, title = reviewing.of_application(job), job.reference or job.device or id
    if revision:
        return reviewing.kept_letter(subject, format, media_types[format], title, revision)
    history = reviewing.settled_history(subject)
    if history.pending:
        return files.still_rendering()
    name = reviewing.file_name(subject, document, format, dated_stamp(history))
    return files.rendered(name, job, media_types[format], title, lambda: False)


@route_formats("/v1/applications/<id>/queries", LETTER_TYPES, query=review_inputs.LetterQuery())
def get_application_queries(id: str, format: str, query: dict[str, Any]) -> Response:
    """Download the one letter to the lab about an application"""
    return _paper(id, "queries", format, LETTER_TYPES, query.get("revision"))


@route_formats("/v1/applications/<id>/record", RECORD_TYPES)
def get_application_record(id: str, format: str) -> Response:
    """Download an application's review record

    It has each file's hash, the changes, what was compared, every point, and who decided what.
    """
    return _paper(id, "record", format, RECORD_TYPES)
