"""Keeps keys, webhooks and labs in step between Redis, whose copy is used, and the archive, whose copy lasts.

Each is a JSON text with a version, and the higher version is right. One that is deleted leaves a tombstone, which is
higher than any version. A new kind of thing needs only a `Register` and a table.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import inf
from typing import Any, Protocol

from sqlalchemy import ColumnElement, Connection, Table, delete, select

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.records.events import Event, add_events
from rfexposure_workers.store.server import Server

Name = tuple[str, ...]  # the primary key of its row

TOMBSTONE = ""


class Register(ABC):
    """All things of one kind, as Redis holds them."""

    table: Table
    column: str  # that holds the text
    wins_ties = (
        False  # true where Redis is written without the archive's lock, and so must not be overwritten
    )

    def __init__(self, server: Server) -> None:
        self.server = server

    @abstractmethod
    def version(self, text: str) -> int: ...

    @abstractmethod
    def names(self) -> list[Name]:
        """This may read the name of every key in Redis."""

    @abstractmethod
    def read(self, name: Name) -> str | None:
        """None if Redis has never had it."""

    @abstractmethod
    def write(self, name: Name, text: str) -> None: ...

    def columns(self, text: str) -> dict[str, Any]:
        return {self.column: text or None}

    @property
    def brief_column(self) -> str:
        """It tells cheaply whether the two copies differ. `brief` is the same from Redis."""
        return self.column

    def brief(self, name: Name) -> str | None:
        return self.read(name)


class Change(Protocol):
    """The archive's side of a change. While it is open, nobody else changes a key, a webhook or a lab."""

    def settle(self, register: Register, name: Name) -> str | None:
        """Gives both stores the higher version, and returns it."""

    def keep(self, register: Register, name: Name, text: str, event: Event | None = None) -> None: ...


class NoChange:
    def settle(self, register: Register, name: Name) -> str | None:
        return register.read(name)

    def keep(self, register: Register, name: Name, text: str, event: Event | None = None) -> None:
        pass


class SqlChange:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def settle(self, register: Register, name: Name) -> str | None:
        row = self.connection.execute(
            select(register.table.c[register.column]).where(*_is(register, name))
        ).first()
        live, kept = register.read(name), (row[0] or TOMBSTONE) if row else None
        if live is not None and live != kept and _is_ahead(register, live, kept):
            self.keep(register, name, live)
            return live
        if kept is not None and kept != live:
            register.write(name, kept)
        return kept

    def keep(self, register: Register, name: Name, text: str, event: Event | None = None) -> None:
        key = dict(zip(register.table.primary_key.columns.keys(), name, strict=True))
        self.connection.execute(delete(register.table).where(*_is(register, name)))
        add_new(self.connection, register.table, [key | register.columns(text)])
        add_events(self.connection, [event] if event else [])


def _is(register: Register, name: Name) -> list[ColumnElement[bool]]:
    return [column == part for column, part in zip(register.table.primary_key, name, strict=True)]


def _rank(register: Register, text: str | None) -> float:
    if text is None:
        return -inf
    return inf if text == TOMBSTONE else register.version(text)


def _is_ahead(register: Register, live: str, kept: str | None) -> bool:
    in_redis, in_archive = _rank(register, live), _rank(register, kept)
    return in_redis > in_archive or (in_redis == in_archive and register.wins_ties)


class Registers:
    def __init__(self, database: Database, registers: Sequence[Register]) -> None:
        self.database, self.registers = database, registers

    @contextmanager
    def change(self) -> Iterator[Change]:
        with self.database.writing(alone=True) as connection:
            yield SqlChange(connection)

    def reconcile(self, *, thoroughly: bool) -> None:
        """Settles all that differ. Only `thoroughly` does it search Redis for those that the archive has never had."""
        for register in self.registers:
            query = select(register.table.c[register.brief_column], *register.table.primary_key)
            with self.database.reading() as connection:
                kept = {tuple(name): str(brief or TOMBSTONE) for brief, *name in connection.execute(query)}
            names = {*kept, *register.names()} if thoroughly else kept
            if differing := [name for name in names if register.brief(name) != kept.get(name)]:
                with self.change() as change:
                    for name in differing:
                        change.settle(register, name)
