"""Answering with a file, which a worker may first have to render."""

import base64
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import BinaryIO

from flask import Response
from werkzeug.http import generate_etag

from rfexposure_service.api import jobs
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.problems import ProblemError
from rfexposure_service.api.views import Pending, conditional, respond
from rfexposure_workers.store.queue.file_names import FileName, unstyled
from rfexposure_workers.store.queue.files import StoredFile
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.job import Job


def still_rendering() -> Response:
    return respond(Pending("rendering"), 202, jobs.POLL_AGAIN)


def digest_header(sha256: str) -> dict[str, str]:
    return {"Repr-Digest": f"sha-256=:{base64.b64encode(bytes.fromhex(sha256)).decode()}:"}


def have_rendered(name: FileName, owner: Job, is_large: Callable[[], bool]) -> StoredFile | None:
    """Have a worker render the file unless it is cached, and wait briefly. `is_large` may raise to refuse it."""
    files = context().store.files
    if files.get(name) is None and files.request(name, owner, caller().as_actor, large=is_large()):
        context().wake(Queue.REPORTS)
    stored = jobs.wait(
        name.key,
        lambda: files.get(name),
        lambda file: not file or file.status != "queued",
        jobs.FILE_WAIT_SECONDS,
    )
    if stored and stored.status == "failed":
        detail = (
            "The file could not be rendered or sealed; the result is unharmed. The worker's log says why."
        )
        raise ProblemError(500, "rendering-failed", detail)
    if stored and stored.status == "refused":
        raise ProblemError(404, "not-found", (files.content(name) or b"There is no such page.").decode())
    return stored if stored and stored.status == "ready" else None


def file_response(
    name: FileName, media_type: str, title: str, etag: str, read: Callable[[], bytes | None]
) -> Response:
    format, style = unstyled(name.format)
    is_numbered = (
        name.document.endswith(("report", "page", "letter")) and name.number.isdecimal()
    )  # else a cache key
    number = name.number if is_numbered else ""
    document = style if style == "exhibit" else name.document.removeprefix("application-")
    if name.document == "draft":
        document = f"{style if style == 'exhibit' else 'report'} DRAFT"
    words = f"{title[:80]} {name.region} {document} {number}"
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", words).strip("-")
    disposition = "inline" if format in ("html", "json", "png") else "attachment"

    def answer() -> Response:
        if (content := read()) is None:
            return still_rendering()  # the cached file has just expired
        headers = {"Content-Disposition": f'{disposition}; filename="{stem}.{format}"'}
        return Response(content, content_type=media_type, headers=headers)

    return conditional(etag, answer)


def rendered(
    name: FileName, owner: Job, media_type: str, title: str, is_large: Callable[[], bool]
) -> Response:
    """Answers with a file that is only cached, unlike an issued report."""
    files, stored = context().store.files, have_rendered(name, owner, is_large)
    if stored is None:
        return still_rendering()
    etag = stored.digest or generate_etag(files.content(name) or b"")
    return file_response(name, media_type, title, etag, lambda: files.content(name))


def download(open_file: Callable[[], BinaryIO], media_type: str) -> Response:
    """The file is opened only once the download has its slot, since opening can take much memory or time."""
    response = jobs.download(iter(()), media_type)
    try:
        file = open_file()
    except Exception:
        response.close()
        raise
    response.response, response.content_length = _blocks(file), file.seek(0, 2)
    return response


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(partial(file.read, 1 << 18), b"")
