"""The audit trail. An event that goes with a change in Redis waits there, and so outlasts an outage of the archive."""

from collections.abc import Iterator, Sequence
from typing import Any

import msgspec
from sqlalchemy import ColumnElement, literal_column, select

from rfexposure_workers.store.archive.database import Database, is_among
from rfexposure_workers.store.archive.tables import events
from rfexposure_workers.store.ids import id_at
from rfexposure_workers.store.records.erased_references import ErasedReferences
from rfexposure_workers.store.records.events import Action, Event, EventFilter, add_events
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server

_KEEPING = (Action.HELD, Action.RELEASED, Action.EXTENDED, Action.ERASED)
_PER_READ, _FLUSHED_AT_ONCE = 1000, 500


def decoded(waiting: Sequence[bytes]) -> list[Event]:
    return [msgspec.json.decode(each, type=Event) for each in waiting]


def _event(row: Any) -> Event:
    detail = msgspec.json.decode(row.detail)
    return Event(row.tenant, row.actor, Action(row.action), row.subject, detail, row.id, row.actor_name)


def _is_about(subject: str) -> ColumnElement[bool]:
    """A batch's events include those of its filings, whose ids go on with a hyphen."""
    if "-" in subject:
        return _is_about_any([subject])
    return (events.c.subject >= subject) & (events.c.subject < f"{subject}.")


def _is_about_any(subjects: Sequence[str]) -> ColumnElement[bool]:
    """A filing's events include those of its batch as a whole, such as its submission."""
    return is_among(events.c.subject, {*subjects, *(each.partition("-")[0] for each in subjects)})


class Trail:
    def __init__(self, database: Database, server: Server) -> None:
        self.database, self.server = database, server
        self.erased_references = ErasedReferences(database)

    def flushed(self) -> "Trail":
        """With every event so far, those that waited in Redis too."""
        while waiting := self.server.redis.zrange(Key.EVENTS, 0, _FLUSHED_AT_ONCE - 1):
            self.add(decoded(waiting))
            self.server.run("archived", jobs=[], events=[each.decode() for each in waiting])
            if len(waiting) < _FLUSHED_AT_ONCE:
                break
        return self

    def add(self, new: Sequence[Event]) -> int:
        with self.database.writing() as connection:
            return add_events(connection, new)

    def lacking(self, some: Sequence[Event]) -> list[Event]:
        with self.database.reading() as connection:
            known = set(
                connection.scalars(
                    select(events.c.id).where(is_among(events.c.id, [each.id for each in some]))
                )
            )
        return [each for each in some if each.id not in known]

    def keeping_of(self, job: Job) -> list[Event]:
        """The holds, releases, extensions and erasures of the job and its filings, oldest first."""
        query = select(events).where(events.c.tenant == job.tenant, _is_about(job.id))
        with self.database.searching() as connection:
            found = sorted(map(_event, connection.execute(query)), key=lambda each: each.id)
        return [each for each in found if each.action in _KEEPING]

    def page(
        self, wanted: EventFilter, past_id: str | None, limit: int, *, newest_first: bool
    ) -> list[Event]:
        # A filing has few events. Offered the order of ids, SQLite would read all the tenant's to find them.
        is_narrow = wanted.reference is not None or "-" in (wanted.subject or "")
        order = events.c.id.concat(literal_column("''")) if is_narrow else events.c.id
        query = select(events).order_by(order.desc() if newest_first else order).limit(limit)
        for name in ("tenant", "actor", "action"):
            if (value := getattr(wanted, name)) is not None:
                query = query.where(events.c[name] == str(value))
        if wanted.subject is not None:
            query = query.where(_is_about(wanted.subject))
        if wanted.reference is not None:
            assert wanted.tenant
            query = query.where(
                _is_about_any(self.erased_references.subjects(wanted.tenant, wanted.reference))
            )
        if wanted.after_ms is not None:
            query = query.where(events.c.id >= id_at(wanted.after_ms))
        if wanted.before_ms is not None:
            query = query.where(events.c.id < id_at(wanted.before_ms))
        if past_id:
            query = query.where(events.c.id < past_id if newest_first else events.c.id > past_id)
        with self.database.searching() as connection:
            return list(map(_event, connection.execute(query)))

    def all(self, wanted: EventFilter) -> Iterator[Event]:
        """Oldest first."""
        past_id = None
        while found := self.page(wanted, past_id, _PER_READ, newest_first=False):
            yield from found
            past_id = found[-1].id
