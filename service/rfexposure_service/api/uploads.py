"""Uploaded files: one as the whole body, or many as a multipart form. They go to disk as they arrive."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, NamedTuple

from flask import request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.http import parse_options_header
from werkzeug.sansio import multipart

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.reading.files import DOCUMENT_MEDIA_TYPES, MEDIA_TYPES, Kind, kind_of
from rfexposure.reading.opening.kinds import check_size, kind_by_content
from rfexposure.reading.opening.packages import open_package
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.inputs import body_blocks
from rfexposure_service.api.problems import RETRY_SOON, ProblemError
from rfexposure_workers.store.records.originals import Spool, kept_name

MULTIPART = "multipart/form-data"
# The API reads a sheet itself up to these sizes (about a second's work), so that errors in it give a 422.
SMALL_CSV_BYTES, SMALL_WORKBOOK_BYTES = 128 << 10, 1 << 20

_KINDS: dict[str, Kind] = {media_type: kind for kind, media_type in MEDIA_TYPES.items()}
_KINDS |= {"application/jsonl": "jsonl", "text/tab-separated-values": "csv"}
# What clients send when they do not know the type. Windows calls a CSV file application/vnd.ms-excel.
_UNTYPED = ("", "application/octet-stream", "application/x-www-form-urlencoded", "text/plain")
_TAKEN = (*_KINDS, *_UNTYPED, *DOCUMENT_MEDIA_TYPES.values(), "application/x-zip-compressed")
_MOST_FIELDS, _MOST_FIELD_BYTES, _MOST_BUFFERED_BYTES = 200, 4096, 1 << 20


class Received(NamedTuple):
    spool: Spool
    kind: Kind | None  # of a file that is the whole body; any document counts as 'csv' or 'xlsx'
    form: list[tuple[str, str]]  # the form's parts that are not files


@contextmanager
def received(name: str = "", *, takes_many: bool = False) -> Iterator[Received]:
    if request.mimetype not in (*_TAKEN, *([MULTIPART] if takes_many else [])):
        types = [*MEDIA_TYPES.values(), *([*DOCUMENT_MEDIA_TYPES.values(), MULTIPART] if takes_many else [])]
        raise ProblemError(
            415, "unsupported-media-type", f"Send the file as the body, as one of {', '.join(types)}."
        )
    if not context().uploads.take(tenant()):
        raise ProblemError(429, "too-many-uploads", "Too many uploads are under way.", RETRY_SOON)
    try:
        with tempfile.TemporaryFile() as file:
            spool = Spool(file)
            yield _many(spool) if request.mimetype == MULTIPART else _one(spool, name)
    finally:
        context().uploads.release(tenant())


def _file_name(name: str) -> str:
    return kept_name(name.encode(errors="replace").decode())


def _one(spool: Spool, name: str) -> Received:
    name = name or parse_options_header(request.headers.get("Content-Disposition"))[1].get("filename", "")
    upload, file = spool.add(_file_name(name), body_blocks(limits.MAX_FILE_BYTES)), spool.file
    file.seek(max(upload.size_bytes - 1024, 0))
    ends_as_a_pdf = b"%%EOF" in file.read()
    file.seek(0)
    kind = _KINDS.get(request.mimetype) or kind_of("", file.read(1 << 16))
    file.seek(0)
    if kind == "csv" and request.content_length is None and not ends_as_a_pdf:
        detail = (
            "Send this with a Content-Length: a file that is cut short could not be told from a whole one."
        )
        raise ProblemError(411, "length-required", detail)
    upload.is_document = kind in ("csv", "xlsx")
    return Received(spool, kind, [])


def _events() -> Iterator[multipart.Event]:
    boundary = request.mimetype_params.get("boundary", "").encode(errors="replace")
    decoder, blocks = (
        multipart.MultipartDecoder(boundary, _MOST_BUFFERED_BYTES),
        body_blocks(limits.MAX_FILE_BYTES),
    )
    try:
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.NeedData):
                decoder.receive_data(next(blocks, None))
            else:
                yield event
    except (ValueError, RequestEntityTooLarge):
        detail = "The multipart body is cut short or malformed, so none of it was taken. Send it again."
        raise ProblemError(400, "incomplete-body", detail) from None


def _content(events: Iterator[multipart.Event], most_bytes: int = limits.MAX_FILE_BYTES) -> Iterator[bytes]:
    for event in events:
        assert isinstance(event, multipart.Data)
        if (most_bytes := most_bytes - len(event.data)) < 0:
            raise InputError.at(
                "", "A part with no file name is too long for an option. Give each file a name."
            )
        yield event.data
        if not event.more_data:
            return


def _many(spool: Spool) -> Received:
    events, form, files = _events(), [], 0
    for event in events:
        if isinstance(event, multipart.Field):
            form.append(
                (event.name or "", b"".join(_content(events, _MOST_FIELD_BYTES)).decode(errors="replace"))
            )
        elif isinstance(event, multipart.File):
            upload, files = spool.add(_file_name(event.filename), _content(events)), files + 1
            # A browser's file input in which nothing was chosen.
            if not upload.name and not upload.size_bytes:
                spool.uploads.pop()
        if files > limits.MAX_UPLOADED_FILES or len(form) > _MOST_FIELDS:
            raise InputError.at(
                "",
                f"A batch takes up to {limits.MAX_UPLOADED_FILES:,} files and {_MOST_FIELDS} options. Split it.",
            )
    if not spool.uploads:
        raise InputError.at("", "The form holds no file. With curl, write -F files=@report.pdf.")
    return Received(spool, None, form)


def is_small_sheet(file: BinaryIO) -> bool:
    """Raises InputError if the file's type or size shows that a worker could not read it either."""
    format = kind_by_content(file)
    if format != "zip":
        check_size(file, format)
    size_bytes = file.seek(0, 2)
    if format == "xlsx" and size_bytes <= SMALL_WORKBOOK_BYTES:
        return sum(entry.file_size for entry in open_package(file).infolist()) <= SMALL_WORKBOOK_BYTES
    return format == "csv" and size_bytes <= SMALL_CSV_BYTES


def is_an_archive(file: BinaryIO) -> bool:
    with suppress(InputError):  # a file of no readable type is kept, and listed as not understood
        return kind_by_content(file) == "zip"
    return False
