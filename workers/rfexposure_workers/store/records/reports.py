"""Issued reports. A row is never changed: a new rendering is a new revision."""

import hashlib
from collections.abc import Iterator
from typing import Any, cast

import msgspec
from msgspec import Struct
from sqlalchemy import select, tuple_

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.tables import reports
from rfexposure_workers.store.ids import now_ms
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.events import Action, Actor, Event, add_events
from rfexposure_workers.store.records.finished import is_kept
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.reviews import Approval
from rfexposure_workers.store.server import Server

_PER_READ = 500
_UNKNOWN = "unknown"
# A letter is kept as a report whose format starts with the first.
LETTER, LETTER_WORDING = "letter.", "letter.json"


class Report(Struct, kw_only=True):
    assessment_id: str
    format: str
    region: str  # empty for all regions
    revision: int
    sha256: str
    size_bytes: int
    engine_version: str  # that gave the result
    renderer_version: str
    issued_ms: int
    issued_by: str
    issued_by_name: str = ""
    approval_id: str = ""

    @classmethod
    def of(
        cls,
        id: str,
        format: str,
        region: str,
        revision: int,
        content: bytes,
        by: Actor,
        engine: str,
        renderer: str,
    ) -> "Report":
        """As it is issued now. `engine` and `renderer` are versions."""
        return cls(
            assessment_id=id,
            format=format,
            region=region,
            revision=revision,
            sha256=hashlib.sha256(content).hexdigest(),
            size_bytes=len(content),
            engine_version=engine,
            renderer_version=renderer,
            issued_ms=now_ms(),
            issued_by=by.id,
            issued_by_name=by.name,
        )

    def is_of(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


_KEY = tuple(reports.primary_key)
_IS_A_LETTER = reports.c.format.startswith(LETTER)
_DESCRIBED = select(*(reports.c[name] for name in Report.__struct_fields__)).order_by(*_KEY)


def _key(report: Report) -> tuple[str, str, str, int]:
    return report.assessment_id, report.format, report.region, report.revision


def requester(server: Server, name: FileName) -> Actor:
    """Whoever asked for the file."""
    actor, actor_name = server.redis.hmget(name.key, "actor", "actor_name")
    return Actor(actor.decode() if actor else _UNKNOWN, actor_name.decode() if actor_name else "")


def _events(tenant: str, report: Report) -> list[Event]:
    actor, id = Actor(report.issued_by, report.issued_by_name), report.assessment_id
    if report.format == LETTER_WORDING:
        return [Event.of(tenant, actor, Action.LETTER_KEPT, id, revision=report.revision)]
    detail = {name: getattr(report, name) for name in ("format", "region", "revision", "sha256")}
    detail |= {"approval_id": report.approval_id} if report.approval_id else {}
    return [] if report.format.startswith(LETTER) else [Event.of(tenant, actor, Action.ISSUED, id, **detail)]


class Reports:
    def __init__(self, database: Database, server: Server) -> None:
        self.database, self.server = database, server

    def issue(
        self,
        name: FileName,
        owner: Job,
        content: bytes,
        engine_version: str,
        renderer_version: str,
        approval: Approval | None = None,
    ) -> bool:
        """In the name of its approver, or else of whoever asked for the file."""
        revision = int(name.number) if name.number.isdecimal() else 1
        by = approval.actor if approval else requester(self.server, name)
        report = Report.of(
            name.subject, name.format, name.region, revision, content, by, engine_version, renderer_version
        )
        report.approval_id = approval.id if approval else ""
        return self.add(owner, report, content)

    def adopt(self, name: FileName, owner: Job) -> bool:
        """A report that was handed out before there was an archive is its first revision."""
        status, content = self.server.redis.hmget(name.key, "status", "content")
        return bool(status == b"ready" and content and self.issue(name, owner, content, _UNKNOWN, _UNKNOWN))

    def add(self, owner: Job, report: Report, content: bytes, *, is_import: bool = False) -> bool:
        """The first of a revision stands. Whether this was it."""
        with self.database.writing() as connection:
            row = msgspec.to_builtins(report) | {"job_id": owner.id, "content": content}
            added = is_kept(connection, owner, report.assessment_id) and bool(
                add_new(connection, reports, [row])
            )
            if added and not is_import:
                add_events(connection, _events(owner.tenant, report))
            return added

    def _described(self, query: Any) -> list[Report]:
        with self.database.reading() as connection:
            return [Report(**row) for row in connection.execute(query).mappings()]

    def of(self, *assessment_ids: str) -> list[Report]:
        return self._described(_DESCRIBED.where(reports.c.assessment_id.in_(assessment_ids), ~_IS_A_LETTER))

    def letters(self, assessment_id: str) -> list[Report]:
        return self._described(_DESCRIBED.where(reports.c.assessment_id == assessment_id, _IS_A_LETTER))

    def all(self) -> Iterator[Report]:
        past = ("", "", "", 0)
        while found := self._described(_DESCRIBED.where(tuple_(*_KEY) > past).limit(_PER_READ)):
            yield from found
            past = _key(found[-1])

    def content(self, report: Report) -> bytes | None:
        same = (column == value for column, value in zip(_KEY, _key(report), strict=True))
        with self.database.reading() as connection:
            return cast(bytes | None, connection.scalar(select(reports.c.content).where(*same)))
