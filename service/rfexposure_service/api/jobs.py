"""Helpers that the routes of every kind of job share."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeVar

from flask import Response, g, request
from msgspec.structs import replace

from rfexposure.model.errors import InputError
from rfexposure.reading.options import SheetOptions
from rfexposure_service.api import inputs
from rfexposure_service.api.context import caller, context, tenant
from rfexposure_service.api.problems import RETRY_SOON, ProblemError, not_found
from rfexposure_service.api.views import conditional, respond
from rfexposure_service.api.waiting import preferred_wait_seconds
from rfexposure_workers.errors import STORE_ERRORS
from rfexposure_workers.store.ids import time_of
from rfexposure_workers.store.queue.jobs import Admission, Submitter
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.job import Job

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


def submitter() -> Submitter:
    return Submitter(tenant(), caller().as_actor, inputs.idempotency_key())


def reading_options(query: dict[str, Any]) -> SheetOptions:
    """With the layouts that the tenant has now. They are stored with the job, so a correction reads by the same."""
    return inputs.sheet_options(query, context().store.layouts.of(tenant()).items)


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
    except (*STORE_ERRORS, ProblemError):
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


def check_unchanged(seen: State) -> None:
    if "If-Match" in request.headers and not request.if_match.contains(seen.etag):
        detail = f"If-Match is not the job's present ETag, so nothing was done. The job is {seen.job.status}."
        raise ProblemError(412, "precondition-failed", detail)


def check_may_stop(seen: State, *, may_erase: bool) -> None:
    check_unchanged(seen)
    if may_erase and seen.job.finished:
        caller().needs("admin", "Erasing a job")


def stop(read: Callable[[], State], *, may_erase: bool) -> Response:
    """A repeated DELETE finds the job cancelled, and erases it. Only If-Match tells a retry from a real erasure."""
    check_may_stop(seen := read(), may_erase=may_erase)
    outcome = context().store.endings.stop(seen.job, caller().as_actor, may_erase=may_erase)
    if outcome == "missing":
        raise not_found(seen.job.kind)
    if outcome == "finished" and not may_erase:
        raise ProblemError(409, "already-finished", "The job has already ended. Nothing was changed.")
    if outcome == "erased":
        return Response(status=204)
    context().wake(Queue.WEBHOOKS, outcome == "cancelled")
    return read().answer()


def change_keeping(job: Job, owner: Job, read_again: Callable[[], Job | None]) -> Job:
    """Applies the body's expiry and legal hold to a job or a filing, and returns that as it then is."""
    store, changes = context().store, inputs.read_body(inputs.KeepingSchema())
    store.archive.required()
    if not owner.finished:
        raise ProblemError(
            409, "not-finished", "Only a job that has ended can be held or extended. Ask again when it has."
        )
    until_ms = changes.get("expires_at")
    if until_ms is not None and (job.expires_ms is None or until_ms < job.expires_ms):
        kept = (
            f"until {time_of(job.expires_ms):%Y-%m-%d %H:%M:%S} UTC"
            if job.expires_ms
            else "until it is erased"
        )
        raise InputError.at("/expires_at", f"The job is kept {kept}. An expiry can only be made later.")
    store.endings.keep(owner, job.id, caller().as_actor, changes)
    if changed := read_again():
        return changed
    if changes.get("legal_hold") is False:  # its expiry had passed, so it went as the hold was released
        return replace(job, held=False)
    raise not_found(job.kind)
