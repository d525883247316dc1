"""The ids of jobs, and of the filings in a batch."""

import re
import secrets
import time
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from rfexposure_workers.store.redis_keys import Key

Kind = Literal["assessment", "batch", "application"]
COLLECTIONS: dict[Kind, str] = {
    "assessment": "assessments",
    "batch": "batches",
    "application": "applications",
}
JobName = tuple[Kind, str]  # with its id

ID_PATTERN = re.compile("[0-9a-f]{32}")
TENANT_PATTERN = re.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
LAST_ORDINAL = 2**63 - 1
_ASSESSMENT_ID = re.compile(f"({ID_PATTERN.pattern})(?:-(0|[1-9][0-9]{{0,8}}))?")


class AssessmentId(NamedTuple):
    """ID for an assessment that was submitted alone, and BATCH-17 for a batch's filing."""

    record_id: str
    position: int | None = None  # in the batch

    @classmethod
    def parse(cls, text: str) -> "AssessmentId | None":
        found = _ASSESSMENT_ID.fullmatch(text)
        return cls(found[1], int(found[2]) if found[2] else None) if found else None

    def __str__(self) -> str:
        return self.record_id if self.position is None else f"{self.record_id}-{self.position}"

    @property
    def record_kind(self) -> Kind:
        return "assessment" if self.position is None else "batch"

    @property
    def record_key(self) -> str:
        return record_key(self.record_kind, self.record_id)


def position_in(subject: str) -> int | None:
    """Of a batch's filing. None for any other id."""
    parsed = AssessmentId.parse(subject)
    return parsed.position if parsed else None


def now_ms() -> int:
    return time.time_ns() // 1_000_000


def time_of(time_ms: int | None) -> datetime | None:
    return None if time_ms is None else datetime.fromtimestamp(time_ms / 1000, UTC)


def record_key(kind: Kind, job_id: str) -> str:
    return f"{Key.ROOT}{kind}:{job_id}"


def new_id() -> str:
    """Microseconds, then randomness: ids sort by time and cannot be guessed."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(9)}"


def id_after(earlier_id: str) -> str:
    return max(new_id(), f"{int(earlier_id, 16) + 1:032x}")


def created_ms(job_id: str) -> int:
    return int(job_id[:14], 16) // 1000


def id_at(time_ms: int) -> str:
    """It sorts before every id from that time on."""
    return f"{min(max(time_ms * 1000, 0), 16**14 - 1):014x}"


def ordinal_of(job_id: str) -> int:
    """A number that sorts as the id does: its time and 11 random bits. A batch's filings count on from it."""
    return min(int(job_id[:17].ljust(17, "0"), 16) >> 1, LAST_ORDINAL)


def id_at_ordinal(ordinal: int) -> str:
    """It sorts before every id from that ordinal on."""
    return f"{ordinal << 1:017x}".ljust(32, "0")
