"""The audit trail. An event that goes with a change in Redis waits there, and so outlasts an outage of the archive."""

from collections.abc import Iterator, Sequence

import msgspec
from sqlalchemy import select

from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.archive.tables import events
from rfexposure_workers.store.ids import id_at
from rfexposure_workers.store.records.events import Action, Event, EventFilter, add_events
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server

_PER_READ, _FLUSHED_AT_ONCE = 1000, 500


def decoded(waiting: Sequence[bytes]) -> list[Event]:
    return [msgspec.json.decode(each, type=Event) for each in waiting]


class Trail:
    def __init__(self, database: Database, server: Server) -> None:
        self.database, self.server = database, server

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

    def page(
        self, wanted: EventFilter, past_id: str | None, limit: int, *, newest_first: bool
    ) -> list[Event]:
        query = select(events).order_by(events.c.id.desc() if newest_first else events.c.id).limit(limit)
        for name in ("tenant", "actor", "action"):
            if (value := getattr(wanted, name)) is not None:
                query = query.where(events.c[name] == str(value))
        if wanted.subject is not None:  # with a batch's filings, whose ids go on with a hyphen
            query = query.where(events.c.subject >= wanted.subject, events.c.subject < f"{wanted.subject}.")
        if wanted.after_ms is not None:
            query = query.where(events.c.id >= id_at(wanted.after_ms))
        if wanted.before_ms is not None:
            query = query.where(events.c.id < id_at(wanted.before_ms))
        if past_id:
            query = query.where(events.c.id < past_id if newest_first else events.c.id > past_id)
        with self.database.reading() as connection:
            return [
                Event(
                    row.tenant,
                    row.actor,
                    Action(row.action),
                    row.subject,
                    msgspec.json.decode(row.detail),
                    row.id,
                )
                for row in connection.execute(query)
            ]

    def all(self, wanted: EventFilter) -> Iterator[Event]:
        """Oldest first."""
        past_id = None
        while found := self.page(wanted, past_id, _PER_READ, newest_first=False):
            yield from found
            past_id = found[-1].id
