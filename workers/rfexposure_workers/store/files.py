"""Rendered files. With an archive a report is issued, and stays as it is. Any other can be made again."""

import hashlib
from collections.abc import Iterable
from typing import Literal, NamedTuple, cast

from rfexposure import __version__
from rfexposure.reports import STYLES
from rfexposure_workers.store.archive import Archive
from rfexposure_workers.store.archive.reports import Report
from rfexposure_workers.store.ids import AssessmentId, Kind, now_ms
from rfexposure_workers.store.records import Job
from rfexposure_workers.store.server import Server

# The JSON form is a layout for the web page, and nothing that a lab hands over.
ISSUED_FORMATS = ("pdf", "docx", "xlsx", "html")
UNKNOWN = "unknown"

_BRIEFLY_MS = 30_000  # for a failure or a picture, and for any file while the store is short of room
_AFTER_FETCHING_MS = 300  # for others who waited for the same file

FileStatus = Literal["queued", "ready", "failed", "refused"]


def styled(format: str, style: str) -> str:
    """Each style of a format is issued and numbered apart, so it is stored as a format of its own: exhibit.pdf."""
    return format if style == STYLES[0] else f"{style}.{format}"


def unstyled(stored_format: str) -> tuple[str, str]:
    """The file's format, and its style."""
    style, _, format = stored_format.rpartition(".")
    return format, style or STYLES[0]


class FileName(NamedTuple):
    subject: str  # an assessment's id, or a batch's
    document: str  # such as 'report', 'summary' or 'page'
    format: str  # for a report, as `styled` gives it
    region: str = ""  # for a ZIP file of letters, their format
    number: str = ""  # of a page, of a report's revision after the first, or a stamp of what the file shows

    @classmethod
    def of_report(cls, assessment_id: str, format: str, region: str, revision: int) -> "FileName":
        return cls(assessment_id, "report", format, region, str(revision) if revision > 1 else "")

    @property
    def item(self) -> str:
        return ":".join(("file", *(self if self.number else self[:-1])))

    @property
    def key(self) -> str:
        return f"rfx:{self.item}"

    @property
    def owner(self) -> tuple[Kind, str]:
        of_filing = None if self.document in ("summary", "letters") else AssessmentId.parse(self.subject)
        return (of_filing.record_kind, of_filing.record_id) if of_filing else ("batch", self.subject)


class StoredFile(NamedTuple):
    status: FileStatus  # the content of one that is refused is the reason
    digest: str | None  # None from a worker of the first release


class Files:
    def __init__(self, server: Server, archive: Archive | None) -> None:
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

    def request(self, name: FileName, owner: Job, actor: str, *, large: bool) -> bool:
        """Whether this call is the one that queued it."""
        about = {"kind": owner.kind, "id": owner.id, "tenant": owner.tenant}
        return bool(self.server.run("request_file", item=name.item, **about, actor=actor, large=large))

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
            keep_ms=min(keep_ms, _BRIEFLY_MS) if name.document in ("page", "correction") else keep_ms,
            brief=brief,
        )

    def is_issued(self, name: FileName) -> bool:
        return (
            self.archive is not None
            and name.document == "report"
            and unstyled(name.format)[0] in ISSUED_FORMATS
        )

    def issue(self, name: FileName, owner: Job, content: bytes, engine_version: str) -> None:
        """Redis then only tells those who wait that the archive has it."""
        self._archive(name, owner, content, engine_version, __version__)
        self.finish(name, "ready")

    def adopt(self, name: FileName, owner: Job) -> bool:
        """A report that was handed out before there was an archive is its first revision."""
        status, content = self.server.redis.hmget(name.key, "status", "content")
        return bool(status == b"ready" and content and self._archive(name, owner, content, UNKNOWN, UNKNOWN))

    def adopt_all(self, owner: Job, attached_keys: Iterable[str]) -> None:
        names = (FileName(*key.split(":")[2:]) for key in attached_keys if key.startswith("rfx:file:"))
        for name in filter(self.is_issued, names):
            self.adopt(name, owner)

    def _archive(
        self, name: FileName, owner: Job, content: bytes, engine_version: str, renderer_version: str
    ) -> bool:
        assert self.archive
        actor = self.server.redis.hget(name.key, "actor")
        report = Report(
            assessment_id=name.subject,
            format=name.format,
            region=name.region,
            revision=int(name.number) if name.number.isdecimal() else 1,
            sha256=hashlib.sha256(content).hexdigest(),
            size_bytes=len(content),
            engine_version=engine_version,
            renderer_version=renderer_version,
            issued_ms=now_ms(),
            issued_by=actor.decode() if actor else UNKNOWN,
        )
        return self.archive.reports.add(owner, report, content)
