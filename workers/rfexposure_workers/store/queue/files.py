"""Rendered files. With an archive a report is issued, and stays as it is. Any other can be made again."""

import hashlib
from typing import Literal, NamedTuple, cast

from rfexposure import __version__
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.events import Actor
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.reports import requester
from rfexposure_workers.store.review.reviews import Approval
from rfexposure_workers.store.server import Server

_BRIEFLY_MS = 30_000  # for a failure or a picture, and for any file while the store is short of room
_AFTER_FETCHING_MS = 300  # for others who waited for the same file

FileStatus = Literal["queued", "ready", "failed", "refused"]


class StoredFile(NamedTuple):
    status: FileStatus  # the content of one that is refused is the reason
    digest: str | None  # None from a worker of the first release


class Files:
    def __init__(self, server: Server, archive: Archive) -> None:
        self.server, self.archive = server, archive

    def get(self, name: FileName) -> StoredFile | None:
        status, digest = self.server.redis.hmget(name.key, "status", "digest")
        return StoredFile(status.decode(), digest and digest.decode()) if status else None

    def content(self, name: FileName) -> bytes | None:
        """A file that takes scarce room goes once it has been fetched."""
        content, brief = self.server.redis.hmget(name.key, "content", "brief")
        if brief == b"1":
            self.server.run("shorten", key=name.key, keep_ms=_AFTER_FETCHING_MS)
        return cast(bytes | None, content)

    def request(self, name: FileName, owner: Job, actor: Actor, *, large: bool) -> bool:
        """Whether this call is the one that queued it."""
        about = {"kind": owner.kind, "id": owner.id, "tenant": owner.tenant}
        return bool(
            self.server.run(
                "request_file", item=name.item, **about, actor=actor.id, actor_name=actor.name, large=large
            )
        )

    def finish(self, name: FileName, status: FileStatus, content: bytes = b"") -> None:
        kind, record_id = name.owner
        keep_ms = 1000 * self.server.settings.report_cache_seconds
        if brief := status != "ready" or not content or self.server.is_crowded():
            keep_ms = min(keep_ms, _BRIEFLY_MS)
        self.server.run(
            "finish_file",
            content,
            item=name.item,
            kind=kind,
            id=record_id,
            status=status,
            digest=hashlib.sha1(content, usedforsecurity=False).hexdigest(),
            keep_ms=min(keep_ms, _BRIEFLY_MS) if name.document.endswith(("page", "correction")) else keep_ms,
            brief=brief,
        )

    def requester(self, name: FileName) -> Actor:
        return requester(self.server, name)

    def is_issued(self, name: FileName) -> bool:
        return self.archive.exists and name.is_for_issue

    def issue(
        self, name: FileName, owner: Job, content: bytes, engine_version: str, approval: Approval | None
    ) -> None:
        """Redis then only tells those who wait that the archive has it."""
        self.archive.required().reports.issue(name, owner, content, engine_version, __version__, approval)
        self.finish(name, "ready")
