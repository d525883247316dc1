"""The lasting copy of keys, webhooks and labs' details. Redis has the copy that is used."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, delete, select

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.events import Event, add_events
from rfexposure_workers.store.archive.tables import api_keys, labs, webhooks


class Change:
    """While it is open, nobody else changes a key, a webhook or a lab. All are held as JSON."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def keys(self) -> dict[str, str]:
        return {row.sha256: row.key for row in self.connection.execute(select(api_keys))}

    def put_key(self, sha256: str, key: str) -> None:
        self.connection.execute(delete(api_keys).where(api_keys.c.sha256 == sha256))
        add_new(self.connection, api_keys, [{"sha256": sha256, "key": key}])

    def endpoints(self) -> dict[tuple[str, str], str | None]:
        """By tenant and id. None for one that was deleted."""
        return {(row.tenant, row.id): row.endpoint for row in self.connection.execute(select(webhooks))}

    def put_endpoint(self, tenant: str, id: str, endpoint: str | None) -> None:
        self.connection.execute(delete(webhooks).where(webhooks.c.tenant == tenant, webhooks.c.id == id))
        add_new(self.connection, webhooks, [{"tenant": tenant, "id": id, "endpoint": endpoint}])

    def labs_changed_ms(self) -> dict[str, int]:
        return {
            row.tenant: row.changed_ms
            for row in self.connection.execute(select(labs.c.tenant, labs.c.changed_ms))
        }

    def lab(self, tenant: str) -> str:
        return str(self.connection.scalar(select(labs.c.lab).where(labs.c.tenant == tenant)))

    def put_lab(self, tenant: str, changed_ms: int, lab: str) -> None:
        self.connection.execute(delete(labs).where(labs.c.tenant == tenant))
        add_new(self.connection, labs, [{"tenant": tenant, "changed_ms": changed_ms, "lab": lab}])

    def note(self, event: Event | None) -> None:
        add_events(self.connection, [event] if event else [])


class Credentials:
    def __init__(self, database: Database) -> None:
        self.database = database

    @contextmanager
    def change(self) -> Iterator[Change]:
        with self.database.writing(alone=True) as connection:
            yield Change(connection)
