"""Every error is returned as an RFC 9457 problem document."""

import errno
import tempfile
from collections.abc import Mapping, Sequence
from http import HTTPStatus

import msgspec
from flask import Flask, Response, g
from msgspec import Struct
from redis import RedisError
from redis.exceptions import OutOfMemoryError
from werkzeug.exceptions import HTTPException

from rfexposure.model.errors import Fault, InputError
from rfexposure_workers.errors import (
    ArchiveError,
    BatchGoneError,
    ClashError,
    GoneError,
    HeldError,
    NoArchiveError,
    OlderArchiveError,
    ReadingChangedError,
    UnconfirmedError,
    UnknownFormatError,
)
from rfexposure_workers.logs import log, redis_text

MEDIA_TYPE = "application/problem+json"
RETRY_SOON = {"Retry-After": "2"}


class Problem(Struct, omit_defaults=True):
    """An error. Each of `errors` points into the body, or names a parameter or a cell, and gives the mend."""

    type: str
    title: str
    status: int
    detail: str
    request_id: str
    errors: list[Fault] = []


class ProblemError(Exception):
    def __init__(self, status: int, name: str, detail: str, headers: Mapping[str, str] | None = None) -> None:
        self.status, self.name, self.detail, self.headers = status, name, detail, headers or {}


def not_found(noun: str) -> ProblemError:
    return ProblemError(404, "not-found", f"There is no such {noun}. It may have expired or been erased.")


def unauthorized(detail: str) -> ProblemError:
    return ProblemError(401, "unauthorized", detail, {"WWW-Authenticate": "Bearer"})


def _respond(error: ProblemError, faults: Sequence[Fault] = ()) -> Response:
    problem = Problem(
        f"urn:rfexposure:problem:{error.name}",
        HTTPStatus(error.status).phrase,
        error.status,
        error.detail,
        g.get("request_id", ""),
        list(faults),
    )
    return Response(msgspec.json.encode(problem), error.status, dict(error.headers), mimetype=MEDIA_TYPE)


def _store_trouble(error: RedisError) -> tuple[str, str]:
    if isinstance(error, OutOfMemoryError):
        return "store-full", (
            "The job store is full: its memory or its disk has no room for the results of this work. "
            "Erase finished jobs, split a large batch, or ask the operator for more room."
        )
    if "MISCONF" in str(error):
        return "store-full", "The job store cannot write to its disk, which may be full. Tell the operator."
    if isinstance(error, UnconfirmedError):
        return (
            "store-unavailable",
            "The job store's replicas have not confirmed the change, so it may not last.",
        )
    return "store-unavailable", "The job store is unavailable."


def _from_exception(error: Exception) -> Response:
    match error:
        case ProblemError():
            return _respond(error)
        case InputError():
            detail = (
                str(error.errors[0]) if len(error.errors) == 1 else f"There are {len(error.errors)} faults."
            )
            return _respond(ProblemError(422, "invalid-input", detail), error.errors)
        case HTTPException(code=int(status)):
            headers = {name: value for name, value in error.get_headers() if name != "Content-Type"}
            return _respond(
                ProblemError(status, error.name.lower().replace(" ", "-"), error.description or "", headers)
            )
        case UnknownFormatError():
            return _respond(ProblemError(503, "upgrade-needed", str(error), {"Retry-After": "30"}))
        case BatchGoneError():
            return _respond(not_found("file"))
        case HeldError():
            return _respond(ProblemError(409, "legal-hold", str(error)))
        case GoneError():
            return _respond(not_found("record"))
        case OlderArchiveError():
            log.error(str(error), extra={"request_id": g.get("request_id")})
            detail = "The archive has gone back to an earlier time. The service's log tells its operator what to do."
            return _respond(ProblemError(503, "archive-unavailable", detail, {"Retry-After": "30"}))
        case ReadingChangedError():
            return _respond(ProblemError(409, "reading-changed", str(error)))
        case ClashError():
            return _respond(ProblemError(409, "changed-meanwhile", str(error)))
        case NoArchiveError():
            return _respond(ProblemError(409, "no-archive", str(error)))
        case ArchiveError():
            log.warning(f"The archive is unavailable: {error}", extra={"request_id": g.get("request_id")})
            detail = (
                "The archive is unavailable, or its disk is full. Accepted jobs wait for it. Retry shortly."
            )
            return _respond(ProblemError(503, "archive-unavailable", detail, RETRY_SOON))
        case RedisError():
            name, detail = _store_trouble(error)
            said = f"Redis is {name.removeprefix('store-')}: {redis_text(error)}"
            log.warning(said, extra={"request_id": g.get("request_id")})
            return _respond(
                ProblemError(503, name, f"{detail} An Idempotency-Key makes a retry safe.", RETRY_SOON)
            )
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            log.error("The disk for uploads is full. Free some space in %s.", tempfile.gettempdir())
            return _respond(
                ProblemError(503, "disk-full", "The server's disk is full. Tell its operator.", RETRY_SOON)
            )
    log.error("Unexpected error", exc_info=error, extra={"request_id": g.get("request_id")})
    return _respond(
        ProblemError(500, "internal-error", "The server failed. Its log has the trace under this request id.")
    )


def register(app: Flask) -> None:
    app.register_error_handler(Exception, _from_exception)
