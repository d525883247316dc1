"""What reviewers do to filings. Each act is a row of its own, and a later one does not replace an earlier one."""

from collections.abc import Collection, Iterator
from typing import Generic, TypeVar

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement, Connection, Table, func, select

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.tables import unindexed_reviews
from rfexposure_workers.store.ids import id_after, new_id
from rfexposure_workers.store.records.events import Actor
from rfexposure_workers.store.records.finished import is_kept
from rfexposure_workers.store.records.job import Job

_PER_READ = 1000


class StoredAct(Struct, kw_only=True):
    id: str = msgspec.field(default_factory=new_id)  # which holds the time
    assessment_id: str
    reviewer: str
    reviewer_name: str = ""
    comment: str = ""

    @property
    def actor(self) -> Actor:
        return Actor(self.reviewer, self.reviewer_name)

    @property
    def name(self) -> str:
        return self.reviewer_name or self.reviewer


T = TypeVar("T", bound=StoredAct)


def note_unindexed(connection: Connection, owner: Job, act: StoredAct) -> None:
    add_new(connection, unindexed_reviews, [{"assessment_id": act.assessment_id, "job_id": owner.id}])


class Acts(Generic[T]):
    def __init__(self, database: Database, table: Table, column: str, type: type[T]) -> None:
        self.database, self.table, self.column, self.type = database, table, column, type

    def _insert(self, connection: Connection, owner: Job, act: T, **more: bytes | None) -> bool:
        row = {"id": act.id, "job_id": owner.id, "assessment_id": act.assessment_id}
        note_unindexed(connection, owner, act)
        return bool(
            add_new(connection, self.table, [row | {self.column: msgspec.json.encode(act).decode()} | more])
        )

    def append(self, connection: Connection, owner: Job, act: T) -> None:
        """It sorts last even if another machine's clock is ahead. The job's row must be locked."""
        latest = select(func.max(self.table.c.id)).where(
            self.table.c.job_id == owner.id, self.table.c.assessment_id == act.assessment_id
        )
        act.id = id_after(connection.scalar(latest) or "0")
        self._insert(connection, owner, act)

    def restore(self, owner: Job, act: T) -> bool:
        """From an export. Whether it is new."""
        with self.database.writing() as connection:
            return is_kept(connection, owner, act.assessment_id) and self._insert(connection, owner, act)

    def _select(
        self, connection: Connection, *conditions: ColumnElement[bool], limit: int | None = None
    ) -> list[T]:
        query = select(self.table.c[self.column]).where(*conditions).order_by(self.table.c.id).limit(limit)
        return [msgspec.json.decode(each, type=self.type) for each in connection.scalars(query)]

    def by_filing(
        self, connection: Connection, job_ids: Collection[str], assessment_ids: Collection[str] | None
    ) -> dict[str, list[T]]:
        """Oldest first, for these filings of these jobs; None stands for all of their filings."""
        wanted = [self.table.c.job_id.in_(job_ids)]
        wanted += [] if assessment_ids is None else [self.table.c.assessment_id.in_(assessment_ids)]
        found: dict[str, list[T]] = {}
        for act in self._select(connection, *wanted):
            found.setdefault(act.assessment_id, []).append(act)
        return found

    def all(self) -> Iterator[T]:
        past_id = ""
        while True:
            with self.database.reading() as connection:
                found = self._select(connection, self.table.c.id > past_id, limit=_PER_READ)
            if not found:
                return
            yield from found
            past_id = found[-1].id
