"""Rendered files. They can always be made again, so they are kept only for a while."""

import hashlib
from typing import Literal, NamedTuple, cast

from rfexposure_workers.store.ids import AssessmentId, Kind
from rfexposure_workers.store.jobs import Job
from rfexposure_workers.store.server import Server

_BRIEFLY_MS = 30_000  # for a failure, and for any file while the store is short of room
_AFTER_FETCHING_MS = 300  # for others who waited for the same file


class FileName(NamedTuple):
    subject: str  # an assessment's id for a report, a batch's for a summary
    document: str  # 'report' or 'summary'
    format: str
    region: str = ""

    @property
    def item(self) -> str:
        return ":".join(("file", *self))

    @property
    def key(self) -> str:
        return f"rfx:{self.item}"

    @property
    def owner(self) -> tuple[Kind, str]:
        of_report = AssessmentId.parse(self.subject) if self.document == "report" else None
        return (of_report.record_kind, of_report.record_id) if of_report else ("batch", self.subject)


class StoredFile(NamedTuple):
    status: Literal["queued", "ready", "failed"]
    digest: str | None  # None from a worker of the first release


class Files:
    def __init__(self, server: Server) -> None:
        self.server = server

    def get(self, name: FileName) -> StoredFile | None:
        status, digest = self.server.redis.hmget(name.key, "status", "digest")
        return StoredFile(status.decode(), digest and digest.decode()) if status else None

    def content(self, name: FileName) -> bytes | None:
        """A file that takes scarce room goes once it has been fetched."""
        content, brief = self.server.redis.hmget(name.key, "content", "brief")
        if brief == b"1":
            self.server.run("shorten", key=name.key, keep_ms=_AFTER_FETCHING_MS)
        return cast(bytes | None, content)

    def request(self, name: FileName, owner: Job, *, large: bool) -> bool:
        """Whether this call is the one that queued it."""
        return bool(
            self.server.run(
                "request_file", item=name.item, kind=owner.kind, id=owner.id, tenant=owner.tenant, large=large
            )
        )

    def finish(self, name: FileName, content: bytes | None) -> None:
        kind, record_id = name.owner
        keep_ms = 1000 * self.server.settings.report_cache_seconds
        if brief := content is None or self.server.is_crowded():
            keep_ms = min(keep_ms, _BRIEFLY_MS)
        status = "failed" if content is None else "ready"
        self.server.run(
            "finish_file",
            content or b"",
            item=name.item,
            kind=kind,
            id=record_id,
            status=status,
            digest=hashlib.sha1(content or b"", usedforsecurity=False).hexdigest(),
            keep_ms=keep_ms,
            brief=brief,
        )
