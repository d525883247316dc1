"""A job's record, which is the truth about it. It is the same in Redis and in the archive."""

from bisect import bisect_right
from collections.abc import Mapping
from enum import StrEnum
from typing import Any

import msgspec
from msgspec import Struct

from rfexposure.model import Verdict
from rfexposure_workers.errors import HeldError, UnknownFormatError
from rfexposure_workers.store.ids import AssessmentId, Kind, now_ms, record_key
from rfexposure_workers.store.records.terms import Terms, terms_of

# Raise it only together with a migration, and keep the older fixtures in tests/stored.
FORMAT_VERSION = 7
# The start of the names of an upload's blocks. They leave Redis as soon as the archive has them.
ORIGINAL = "original:"
# A flag in Redis's copy of a record whose hold or expiry has since changed in the archive.
OUTDATED = "outdated"

_HELD_FILINGS_NAMED = 5


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Phase(StrEnum):
    OPEN = "open"
    ENDING = "ending"  # its outcome waits for the archive; until then its status is `running`
    ENDED = "ended"

    @classmethod
    def of(cls, fields: Mapping[str, str]) -> "Phase":
        if "ending" in fields:
            return cls.ENDING
        return cls.OPEN if fields.get("status") in (Status.QUEUED, Status.RUNNING) else cls.ENDED


class Job(Struct, kw_only=True):
    kind: Kind
    id: str
    tenant: str
    status: Status
    total: int  # of a batch: its filings, counting a file that is yet to be read as one
    created_ms: int
    fingerprint: str
    started_ms: int | None = None
    finished_ms: int | None = None
    expires_ms: int | None = None
    held: bool = False
    archived: bool = False
    reviewed: bool = False  # the archive may hold a review of it, or of one of its filings
    attempts: int = 0
    reference: str = ""
    device: str = ""
    metadata: str = ""  # the sender's own, as JSON
    file: str = ""  # of a batch's filing
    verdict: Verdict | None = None
    findings: int = 0
    succeeded: int = 0
    failed: int = 0
    starts: str = "[]"  # of a batch: each chunk's first filing, as JSON
    counts: dict[str, int] = {}  # of a batch: 'verdict:pass', 'cause:gain_left_out' and so on
    # Of a batch whose files workers read, in groups:
    unread: int = 0  # files
    groups: int | None = None  # None until the ZIP files are listed
    next_group: int = 0  # the first whose filings have no place yet
    filing_terms: str = ""  # of a batch: its Terms, as JSON
    # Of the scan that was last in hand:
    pages_recognised: int = 0
    pages_to_recognise: int = 0
    # Of an application:
    files: int = 0
    files_read: int = 0
    discrepancies: int = 0

    @property
    def key(self) -> str:
        return record_key(self.kind, self.id)

    @property
    def finished(self) -> bool:
        return self.status not in (Status.QUEUED, Status.RUNNING)

    @property
    def own_metadata(self) -> dict[str, str]:
        return msgspec.json.decode(self.metadata or "{}", type=dict[str, str])

    @property
    def updated_ms(self) -> int:
        """When its status last changed."""
        return self.finished_ms or self.started_ms or self.created_ms

    @property
    def placed(self) -> int:
        """How many of a batch's filings are known. A cancelled batch's total leaves out its unread files."""
        return self.total if self.finished else self.total - self.unread

    @property
    def chunk_starts(self) -> list[int]:
        return msgspec.json.decode(self.starts, type=list[int])

    def chunk_of(self, position: int) -> int:
        """The start of the chunk that holds the filing."""
        starts = self.chunk_starts
        return starts[bisect_right(starts, position) - 1]

    @property
    def terms(self) -> Terms:
        return terms_of(self.filing_terms)

    @property
    def outlasts_its_expiry(self) -> bool:
        return self.held or self.terms.keeps_filings

    def holds(self, position: int) -> bool:
        return self.held or position in self.terms.held

    def expiry_of(self, position: int) -> int | None:
        """A filing is kept until its own date or its batch's, whichever is later."""
        own_ms = self.terms.until_ms.get(position, 0)
        return None if own_ms is None or self.expires_ms is None else max(own_ms, self.expires_ms)

    def due_ms(self, position: int) -> int | None:
        """When the filing is to be removed. None if it is not, or has been."""
        return (
            None if self.holds(position) or self.terms.erased_around(position) else self.expiry_of(position)
        )

    def survivors(self) -> list[int] | None:
        """Of a batch that has expired, the filings that outlast it. None for any other."""
        if self.held or not self.terms.keeps_filings or self.expires_ms is None or self.expires_ms > now_ms():
            return None
        return sorted(filter(self.has, self.terms.kept))

    def has(self, position: int | None) -> bool:
        """Whether that filing can still be read. None stands for the job itself."""
        if position is None or not self.filing_terms:
            return True
        due_ms = self.due_ms(position)
        return not self.terms.erased_around(position) and (due_ms is None or due_ms > now_ms())


def metadata_field(metadata: Mapping[str, str]) -> dict[str, str]:
    """For a job's record, which leaves it out if there is none."""
    return {"metadata": msgspec.json.encode(metadata).decode()} if metadata else {}


def check_not_held(job: Job, position: int | None = None) -> None:
    if position is not None and job.held:
        raise HeldError(f"The filing's whole batch, {job.id}, is under a legal hold. Release that first.")
    if job.held or position in job.terms.held:
        raise HeldError("The record is under a legal hold. Release that first.")
    if position is None and (held := sorted(job.terms.held)):
        named = ", ".join(str(AssessmentId(job.id, each)) for each in held[:_HELD_FILINGS_NAMED])
        raise HeldError(
            f"A legal hold covers {len(held)} of the batch's filings, such as {named}. "
            "Release them, or erase the other filings one by one."
        )


def check_format(version: object) -> None:
    if str(version) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise UnknownFormatError(version, FORMAT_VERSION)


def job_of(kind: Kind, job_id: str, fields: Mapping[str, str]) -> Job:
    check_format(fields.get("format"))
    known: dict[str, Any] = {**fields, "kind": kind, "id": job_id}
    known["counts"] = {name: value for name, value in fields.items() if ":" in name}
    if Phase.of(fields) is Phase.ENDING:  # it shows no outcome until the archive has it
        known |= {"verdict": None} | ({} if kind == "batch" else {"findings": 0, "discrepancies": 0})
    return msgspec.convert(known, Job, strict=False)


def as_ended(fields: Mapping[str, str]) -> dict[str, str]:
    """The record as it will be once the archive has it. `conclude` in prelude_records.lua then makes it so."""
    ended = dict(fields)
    if Phase.of(fields) is Phase.ENDING:
        ended["status"], ended["finished_ms"] = ended.pop("ending"), ended.pop("ending_ms")
        if "retention_ms" in ended:
            ended["expires_ms"] = str(int(ended["finished_ms"]) + int(ended["retention_ms"]))
    return ended
