"""The files that were uploaded, and pictures of their pages."""

import re
from contextlib import suppress
from typing import BinaryIO
from urllib.parse import quote

from flask import Response

from rfexposure.model.applications import file_name
from rfexposure.model.errors import InputError
from rfexposure.reading.files import DOCUMENT_MEDIA_TYPES, MEDIA_TYPES, kind_of
from rfexposure.reading.opening.kinds import PICTURE_STARTS, kind_by_content
from rfexposure.reading.sources import Source
from rfexposure_service.api import files, jobs, lookup, record_views, views
from rfexposure_service.api.context import context
from rfexposure_service.api.operations import Reply, route, route_formats
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.originals import source_of

_UNKNOWN_TYPE = "application/octet-stream"
_TYPES: dict[str, str] = {**DOCUMENT_MEDIA_TYPES, **{str(kind): each for kind, each in MEDIA_TYPES.items()}}
THE_FILE = Reply("The file, byte for byte.", None, [_UNKNOWN_TYPE, *_TYPES.values()])


def _kind(file: BinaryIO, name: str) -> str:
    kind = kind_by_content(file) if file.seek(0, 2) else "bin"
    file.seek(0)
    start = file.read(1 << 16)
    if kind == "picture":
        return next(own for mark, own in PICTURE_STARTS.items() if start.startswith(mark))
    return kind_of(name, start) if kind == "csv" else kind


def download_original(source: Source) -> Response:
    kind = "bin"

    def opened() -> BinaryIO:
        nonlocal kind
        try:
            file = source.open()
        except InputError as error:
            raise ProblemError(409, "not-unpacked", f"{error} The batch's files have the ZIP file.") from None
        with suppress(InputError):
            kind = _kind(file, source.name)
        return file

    response = files.download(opened, _UNKNOWN_TYPE)
    name = file_name(source.name) or f"original.{kind}"
    plain, encoded = re.sub(r"[^A-Za-z0-9._-]+", "-", name), quote(name, safe="")
    response.headers["Content-Disposition"] = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}"
    response.content_type = _TYPES.get(kind, _UNKNOWN_TYPE)
    return response


def source_or_404(assessment: Assessment) -> Source:
    store = context().store
    filing = store.assessments.filing(assessment)
    source = source_of(store.jobs, assessment.owner, filing) if filing else None
    if source is None:
        detail = (
            "This assessment has no original: it was submitted as a request, or before originals were kept, "
            "or the file was lost when the database was restored."
        )
        raise ProblemError(404, "not-found", detail)
    return source


def _once_read(id: str) -> Assessment | None:
    """None while it is unknown which file the filing comes from."""

    def is_read(found: Assessment) -> bool:
        return found.position is None or found.position < found.owner.placed

    assessment = lookup.assessment(id)
    if not is_read(assessment):
        assessment = jobs.wait(
            assessment.owner.key, lambda: lookup.assessment(id), is_read, jobs.FILE_WAIT_SECONDS
        )
    return assessment if is_read(assessment) else None


def check_page_number(text: str) -> None:
    if not lookup.NUMBER.fullmatch(text):
        raise ProblemError(404, "not-found", "There is no such page. Pages count from 1.")


def _still_reading() -> Response:
    return views.respond(views.Pending("reading"), 202, jobs.POLL_AGAIN)


@route(
    "GET",
    "/v1/assessments/<id>/original",
    {
        200: THE_FILE,
        202: Reply("The batch's files are still being read.", views.Pending, headers=["Retry-After"]),
    },
    headers=["Prefer"],
    problems=[404, 409],
)
def get_original(id: str) -> Response:
    """Download the file that a filing was read from

    Out of a ZIP file, it is the member alone. A file that could not be read is kept too.
    """
    assessment = _once_read(id)
    return download_original(source_or_404(assessment)) if assessment else _still_reading()


@route_formats("/v1/assessments/<id>/pages/<n>", {"png": "image/png"})
def get_page(id: str, n: str, format: str) -> Response:
    """See a page of the original

    Pages count from 1, and only a PDF has them. There are two pixels to a point, and at most 4,000 to a side.
    """
    assessment = _once_read(id)
    if assessment is None:
        return _still_reading()
    source_or_404(assessment)
    check_page_number(n)
    name = FileName(id, "page", format, number=n)
    return files.rendered(name, assessment.owner, "image/png", assessment.job.reference or id, lambda: False)


@route(
    "GET",
    "/v1/batches/<id>/files",
    {200: Reply("With their hashes.", record_views.OriginalList)},
    problems=[404],
)
def list_batch_files(id: str) -> Response:
    """List the files that were uploaded as a batch"""
    items = [
        record_views.OriginalView(
            upload.name, upload.size_bytes, upload.sha256, f"/v1/batches/{id}/files/{number + 1}"
        )
        for _, _, number, upload in context().store.batches.files(lookup.batch(id)).values()
    ]
    return views.respond(record_views.OriginalList(items))


@route("GET", "/v1/batches/<id>/files/<n>", {200: THE_FILE._replace(headers=["Repr-Digest"])}, problems=[404])
def get_batch_file(id: str, n: str) -> Response:
    """Download one of a batch's files

    They count from 1.
    """
    originals = context().store.batches.files(lookup.batch(id))
    original = originals.get(int(n) - 1) if lookup.NUMBER.fullmatch(n) else None
    if original is None:
        raise not_found("file")
    response = download_original(original.source())
    response.headers.update(files.digest_header(original.upload.sha256))
    return response
