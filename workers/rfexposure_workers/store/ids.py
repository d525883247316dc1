"""The ids of jobs, and of the filings in a batch."""

import re
import secrets
import time
from typing import Literal, NamedTuple

Kind = Literal["assessment", "batch"]

ID_PATTERN = re.compile("[0-9a-f]{32}")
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


def record_key(kind: Kind, job_id: str) -> str:
    return f"rfx:{kind}:{job_id}"


def new_id() -> str:
    """Microseconds, then randomness: ids sort by time and cannot be guessed."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(9)}"


def created_ms(job_id: str) -> int:
    return int(job_id[:14], 16) // 1000


def id_at(time_ms: int) -> str:
    """It sorts before every id from that time on."""
    return f"{min(max(time_ms * 1000, 0), 16**14 - 1):014x}"
