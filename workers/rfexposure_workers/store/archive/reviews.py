"""Reviewers' decisions on filings. A later one does not replace an earlier one."""

from collections.abc import Iterator
from typing import Literal

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement, select

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.events import Action, Event, add_events
from rfexposure_workers.store.archive.records import is_kept
from rfexposure_workers.store.archive.tables import reviews
from rfexposure_workers.store.ids import new_id
from rfexposure_workers.store.records import Job

Decision = Literal["cleared", "queried"]
_PER_READ = 1000


class Review(Struct, kw_only=True):
    id: str = msgspec.field(default_factory=new_id)  # which holds the time
    assessment_id: str
    reviewer: str
    decision: Decision
    comment: str = ""


class Reviews:
    def __init__(self, database: Database) -> None:
        self.database = database

    def add(self, owner: Job, review: Review, *, is_import: bool = False) -> bool:
        row = {"id": review.id, "job_id": owner.id, "assessment_id": review.assessment_id}
        row["review"] = msgspec.json.encode(review).decode()
        with self.database.writing() as connection:
            added = is_kept(connection, owner) and bool(add_new(connection, reviews, [row]))
            if added and not is_import:
                detail = {"decision": review.decision}
                add_events(
                    connection,
                    [Event(owner.tenant, review.reviewer, Action.REVIEWED, review.assessment_id, detail)],
                )
            return added

    def _select(self, *conditions: ColumnElement[bool], limit: int | None = None) -> list[Review]:
        query = select(reviews.c.review).where(*conditions).order_by(reviews.c.id).limit(limit)
        with self.database.reading() as connection:
            return [msgspec.json.decode(each, type=Review) for each in connection.scalars(query)]

    def of(self, owner: Job, assessment_id: str) -> list[Review]:
        """Oldest first."""
        return self._select(reviews.c.job_id == owner.id, reviews.c.assessment_id == assessment_id)

    def all(self) -> Iterator[Review]:
        past_id = ""
        while found := self._select(reviews.c.id > past_id, limit=_PER_READ):
            yield from found
            past_id = found[-1].id
