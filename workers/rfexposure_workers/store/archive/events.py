"""The audit trail. Triggers refuse any change to it. An event names ids, and nothing of a device."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import Any

import msgspec
from msgspec import Struct
from sqlalchemy import Connection, select

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.tables import events
from rfexposure_workers.store.ids import id_at, new_id

# The actor of what the service does by itself.
SERVICE = "service"
_PER_READ = 1000


class Action(StrEnum):
    SUBMITTED = "submitted"
    CANCELLED = "cancelled"
    CORRECTED = "corrected"
    FINDING_DECIDED = "finding_decided"
    REVIEWED = "reviewed"
    ISSUED = "issued"
    EXTENDED = "extended"
    HELD = "held"
    RELEASED = "released"
    ERASED = "erased"
    EXPIRED = "expired"
    IMPORTED = "imported"
    KEY_CREATED = "key_created"
    KEY_REVOKED = "key_revoked"
    WEBHOOK_CREATED = "webhook_created"
    WEBHOOK_CHANGED = "webhook_changed"
    WEBHOOK_DELETED = "webhook_deleted"
    LAB_CHANGED = "lab_changed"


class Event(Struct):
    tenant: str
    actor: str
    action: Action
    subject: str  # the id of a job, a filing, a key or a webhook, or "lab"
    detail: dict[str, Any] = {}
    id: str = msgspec.field(default_factory=new_id)  # which holds the time


class EventFilter(Struct, kw_only=True):
    tenant: str | None = None
    actor: str | None = None
    action: Action | None = None
    subject: str | None = None
    after_ms: int | None = None
    before_ms: int | None = None


def add_events(connection: Connection, new: Sequence[Event]) -> int:
    rows = [msgspec.to_builtins(each) | {"detail": msgspec.json.encode(each.detail).decode()} for each in new]
    return add_new(connection, events, rows)


class Events:
    def __init__(self, database: Database) -> None:
        self.database = database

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
