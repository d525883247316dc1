"""One JSON object a line on standard error. Nothing here may carry a key or a device's data."""

import json
import logging
import re
import sys
import traceback
from datetime import UTC, datetime
from pathlib import Path

import redis

from rfexposure_workers.errors import ArchiveError

log = logging.getLogger("rfexposure")

_FIELDS = (
    "request_id",
    "job_id",
    "work",
    "attempt",
    "tenant",
    "actor",
    "method",
    "route",
    "status",
    "duration_ms",
)
# Where redis-py, and Redis itself, quote a command's arguments.
_ARGUMENTS = re.compile(r"^Command # .* of pipeline caused error: |, with args beginning with.*", re.DOTALL)


def redis_text(error: redis.RedisError) -> str:
    return _ARGUMENTS.sub("", str(error))


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        entry |= {name: value for name in _FIELDS if (value := getattr(record, name, None)) is not None}
        if record.exc_info and (error := record.exc_info[1]):
            # An exception's text may quote the input, so the text is logged only for Redis and archive errors.
            cause = error if isinstance(error, redis.RedisError) else error.__cause__
            said = f": {redis_text(cause)}" if isinstance(cause, redis.RedisError) else ""
            said = f": {error}" if isinstance(error, ArchiveError) else said
            entry["error"] = type(error).__name__ + said
            frames = traceback.extract_tb(error.__traceback__)
            entry["trace"] = [f"{Path(frame.filename).name}:{frame.lineno} {frame.name}" for frame in frames]
        return json.dumps(entry)


def configure_logging(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(
        level=max(logging.WARNING, getattr(logging, level.upper())), handlers=[handler], force=True
    )
    log.setLevel(level.upper())
