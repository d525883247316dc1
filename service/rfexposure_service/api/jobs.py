"""What the routes of assessments and of batches do alike."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeVar

from flask import Response, g, request
from redis import RedisError
from werkzeug.http import generate_etag

from rfexposure.errors import InputError
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.problems import RETRY_SOON, ProblemError, not_found
from rfexposure_service.api.views import Pending, conditional, respond
from rfexposure_service.api.waiting import preferred_wait_seconds
from rfexposure_workers.store.files import FileName
from rfexposure_workers.store.ids import Kind
from rfexposure_workers.store.jobs import Admission, Filter, Job, Page
from rfexposure_workers.store.work import Queue

T = TypeVar("T")

POLL_AGAIN = {"Retry-After": "1"}
FILE_WAIT_SECONDS = 5


def wait(key: str, read: Callable[[], T], is_done: Callable[[T], bool], default_seconds: int = 0) -> T:
    seconds = preferred_wait_seconds(request.headers.get("Prefer", ""))
    if seconds is not None:
        g.preference_applied = f"wait={seconds}"
    return context().waiters.wait(
        tenant(), key, default_seconds if seconds is None else seconds, read, is_done
    )


def check_admission(admission: Admission, job_id: str) -> None:
    if admission == "conflict":
        raise InputError.at("Idempotency-Key", "This key was used for a different body. Use a new key.")
    if admission == "full":
        detail = "Too much of this tenant's work is waiting. Retry when some has finished."
        raise ProblemError(429, "backlog-limit", detail, {"Retry-After": "10"})
    if admission == "incomplete":
        raise ProblemError(
            503, "store-unavailable", "The store lost part of the upload. Send it again.", RETRY_SOON
        )
    g.job_id = job_id


class State(NamedTuple):
    """A job as a route shows it. The ETag is known without the body, which can be large."""

    job: Job
    etag: str
    body: Callable[[], Response]

    def answer(self, status: int = 200) -> Response:
        response = self.body()
        response.status_code = status
        response.set_etag(self.etag)
        return response


def accepted(location: str, job_id: str, admission: Admission, read: Callable[[], State]) -> Response:
    """The job is stored, so the answer is 202 even if reading it back fails."""
    try:
        state = read()
        response, finished = state.answer(202), state.job.finished
    except (RedisError, ProblemError):
        response, finished = respond({"id": job_id, "status": "queued"}, 202), False
    response.headers.update({} if finished else POLL_AGAIN, Location=location)
    if admission == "replayed":
        response.headers["Idempotent-Replayed"] = "true"
    return response


def polled(state: State) -> Response:
    response = conditional(state.etag, state.body)
    response.headers.update({} if state.job.finished else POLL_AGAIN)
    return response


def download(blocks: Iterator[bytes], media_type: str) -> Response:
    """A long body holds its thread for as long as the client takes, so it needs a slot."""
    downloads = context().downloads
    if not downloads.take(tenant()):
        raise ProblemError(429, "too-many-downloads", "Too many downloads are under way.", RETRY_SOON)
    response = Response(blocks, mimetype=media_type)
    response.call_on_close(partial(downloads.release, tenant()))
    return response


def list_jobs(kind: Kind, query: dict[str, Any]) -> Page:
    wanted = Filter(
        **{name: query.get(name) for name in ("status", "verdict", "reference", "search")},
        created_after_ms=query.get("created_after"),
        created_before_ms=query.get("created_before"),
    )
    return context().store.jobs.page(kind, tenant(), wanted, query.get("cursor"), query["limit"])


def stop(read: Callable[[], State], *, may_erase: bool) -> Response:
    """A repeated DELETE finds the job cancelled, and so erases it. Only If-Match tells a retry from a wish to."""
    seen = read()
    if "If-Match" in request.headers and not request.if_match.contains(seen.etag):
        detail = f"If-Match is not the job's present ETag, so nothing was done. The job is {seen.job.status}."
        raise ProblemError(412, "precondition-failed", detail)
    # A job that ends just now is not erased: the caller meant to cancel it.
    outcome = context().store.jobs.stop(seen.job, may_erase=may_erase and seen.job.finished)
    if outcome == "missing":
        raise not_found(seen.job.kind)
    if outcome == "finished" and not may_erase:
        raise ProblemError(409, "already-finished", "The job has already ended. Nothing was changed.")
    if outcome == "erased":
        return Response(status=204)
    context().wake(Queue.WEBHOOKS, outcome == "cancelled")
    return read().answer()


def rendered(
    name: FileName, owner: Job, media_type: str, title: str, is_large: Callable[[], bool]
) -> Response:
    """Have a worker render the file unless it is cached, and wait a little for it. `is_large` may refuse it."""
    files = context().store.files
    if files.get(name) is None and files.request(name, owner, large=is_large()):
        context().wake(Queue.REPORTS)
    stored = wait(
        name.key, lambda: files.get(name), lambda file: not file or file.status != "queued", FILE_WAIT_SECONDS
    )
    if stored is None or stored.status == "queued":
        return respond(Pending("rendering"), 202, POLL_AGAIN)
    if stored.status == "failed":
        detail = "The file could not be rendered; the result is unharmed. The worker's log has the trace."
        raise ProblemError(500, "rendering-failed", detail)
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", f"{title[:80]} {name.region} {name.document}").strip("-")
    disposition = "inline" if name.format in ("html", "json") else "attachment"

    def answer() -> Response:
        content = files.content(name)
        if content is None:
            return respond(Pending("rendering"), 202, POLL_AGAIN)  # it expired just now
        headers = {"Content-Disposition": f'{disposition}; filename="{stem}.{name.format}"'}
        return Response(content, content_type=media_type, headers=headers)

    return conditional(stored.digest or generate_etag(files.content(name) or b""), answer)
