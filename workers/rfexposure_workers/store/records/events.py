"""The events of the audit trail. Triggers refuse any change to it. An event names ids, and nothing of a device."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct
from sqlalchemy import Connection

from rfexposure_workers.store.archive.database import add_new
from rfexposure_workers.store.archive.tables import events
from rfexposure_workers.store.ids import new_id


class Actor(NamedTuple):
    id: str  # such as key:ID or oidc:SUBJECT
    name: str = ""  # the person's or the key's, as it was at the time


SERVICE = Actor("service")  # of what the service does by itself


class Action(StrEnum):
    SUBMITTED = "submitted"
    CANCELLED = "cancelled"
    CORRECTED = "corrected"
    FINDING_DECIDED = "finding_decided"
    REVIEWED = "reviewed"
    COMMENTED = "commented"
    TAKEN = "taken"
    GIVEN_BACK = "given_back"
    LETTER_KEPT = "letter_kept"
    APPROVED = "approved"
    ISSUED = "issued"
    EXTENDED = "extended"
    HELD = "held"
    RELEASED = "released"
    ERASED = "erased"
    EXPIRED = "expired"
    IMPORTED = "imported"
    RECOVERED = "recovered"
    KEY_CREATED = "key_created"
    KEY_REVOKED = "key_revoked"
    WEBHOOK_CREATED = "webhook_created"
    WEBHOOK_CHANGED = "webhook_changed"
    WEBHOOK_DELETED = "webhook_deleted"
    LAB_CHANGED = "lab_changed"
    LAYOUT_TAUGHT = "layout_taught"
    LAYOUT_FORGOTTEN = "layout_forgotten"


class Event(Struct):
    tenant: str
    actor: str
    action: Action
    subject: str  # the id of a job, a filing, a key, a webhook or a layout, or "lab", "layouts" or "archive"
    detail: dict[str, Any] = {}
    id: str = msgspec.field(default_factory=new_id)  # which holds the time
    actor_name: str = ""

    @classmethod
    def of(cls, tenant: str, actor: Actor, action: Action, subject: str, **detail: Any) -> "Event":
        return cls(tenant, actor.id, action, subject, detail, actor_name=actor.name)

    @property
    def text(self) -> str:
        """As it waits in Redis."""
        return msgspec.json.encode(self).decode()


class EventFilter(Struct, kw_only=True):
    tenant: str | None = None
    actor: str | None = None
    action: Action | None = None
    subject: str | None = None
    reference: str | None = None  # of a job or a filing that is erased or has expired
    after_ms: int | None = None
    before_ms: int | None = None


def add_events(connection: Connection, new: Sequence[Event]) -> int:
    rows = [msgspec.to_builtins(each) | {"detail": msgspec.json.encode(each.detail).decode()} for each in new]
    return add_new(connection, events, rows)
