"""The way to the SQL database: its transactions, its schema, and its being away."""

import os
import sqlite3
import threading
import time
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import msgspec
import pg8000.exceptions
import sqlalchemy
from sqlalchemy import (
    Connection,
    Engine,
    LargeBinary,
    Table,
    cast,
    exc,
    func,
    literal,
    literal_column,
    select,
    update,
)
from sqlalchemy.dialects import postgresql, sqlite

from rfexposure_workers.errors import ArchiveError, UnknownFormatError, UnsuitableArchiveError
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.engines import engine_for

_ASKED_AGAIN_AFTER_SECONDS = 0.5
_MIGRATION_LOCK = 0x726678  # any number that all releases share
_FAILURES = (exc.SQLAlchemyError, sqlite3.Error, pg8000.exceptions.Error, OSError)
# By the start of PostgreSQL's SQLSTATE: a login, a database or a right that is lacking, and a server that is away.
_REFUSALS, _OUTAGES = ("28", "3D", "42501", "58P01", "0A"), ("08", "53", "57")

_databases: "weakref.WeakSet[Database]" = weakref.WeakSet()


def _close_all() -> None:
    """Neither driver's connections may cross a fork."""
    for database in _databases:
        database.close()


os.register_at_fork(before=_close_all)


class Database:
    def __init__(self, url: str) -> None:
        self.url, self.is_sqlite = url, url.startswith("sqlite")
        self._engine: Engine | None = None
        self._id: str | None = None  # known once the schema has been checked
        self._preparing = threading.Lock()
        self._away: tuple[float, str] = (0, "")  # until when, and why
        _databases.add(self)

    @property
    def id(self) -> str:
        """Made with the schema. It tells this archive from any other."""
        with self._failing_plainly():
            return self._prepared()[1]

    def answers(self) -> bool:
        with suppress(ArchiveError, UnknownFormatError), self.reading() as connection:
            return bool(connection.scalar(select(tables.archive.c.id)))
        return False

    def close(self) -> None:
        if self._engine:
            self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._failing_plainly(), self._prepared()[0].connect() as connection:
            yield connection

    @contextmanager
    def writing(self, *, alone: bool = False) -> Iterator[Connection]:
        """A transaction that is on disk when it ends. Those that are `alone` run one after another."""
        with self.reading() as connection:
            self._begin(connection)
            if alone and not self.is_sqlite:
                connection.execute(update(tables.archive).values(id=tables.archive.c.id))
            yield connection
            connection.commit()

    def _begin(self, connection: Connection) -> None:
        # In SQLite, a later upgrade to writing would not wait for the lock.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN")

    def wipe_journal(self) -> None:
        """SQLite's journal holds deleted pages until it is reset. A long reader prevents that, until the next time."""
        if self.is_sqlite:
            with self.reading() as connection:
                patience_ms = connection.exec_driver_sql("PRAGMA busy_timeout").scalar()
                connection.exec_driver_sql("PRAGMA busy_timeout=500")
                try:
                    connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").all()
                finally:
                    connection.exec_driver_sql(f"PRAGMA busy_timeout={patience_ms}")

    @contextmanager
    def _failing_plainly(self) -> Iterator[None]:
        until, reason = self._away
        if time.monotonic() < until:
            raise ArchiveError(reason)
        try:
            yield
        except _FAILURES as error:
            self._id = None  # it may come back empty, or upgraded
            cause = getattr(error, "orig", None) or error
            reason, state = _described(cause)
            if state.startswith(_REFUSALS):
                raise UnsuitableArchiveError(
                    f"PostgreSQL refuses: {reason}. Check RFEXPOSURE_DATABASE_URL, and the user's rights."
                ) from None
            if not self.is_sqlite and (not state or state.startswith(_OUTAGES)):
                self._away = time.monotonic() + _ASKED_AGAIN_AFTER_SECONDS, reason
            raise ArchiveError(reason) from None

    def _prepared(self) -> tuple[Engine, str]:
        if self._engine and (known := self._id):
            return self._engine, known
        if not self._preparing.acquire(timeout=5):
            raise ArchiveError("the database is slow to answer")
        try:
            engine = self._engine = self._engine or engine_for(self.url)
            with engine.connect() as connection:
                if _revision(connection) != tables.REVISION:
                    self._migrate(connection)
                known = self._id = str(connection.scalar(select(tables.archive.c.id)))
            return engine, known
        finally:
            self._preparing.release()

    def _migrate(self, connection: Connection) -> None:
        """In one transaction, and by one process at a time."""
        from alembic import command, config  # slow to import, and seldom needed

        if self.is_sqlite:
            with suppress(exc.OperationalError):  # another process is doing just that
                connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        self._begin(connection)
        if not self.is_sqlite:
            connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        if (found := _revision(connection)) > tables.REVISION:
            raise UnknownFormatError(found, tables.REVISION)
        options = config.Config(attributes={"connection": connection})
        options.set_main_option(
            "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
        )
        command.upgrade(options, "head")
        connection.commit()


def _revision(connection: Connection) -> int:
    if not sqlalchemy.inspect(connection).has_table(tables.version.name):
        return 0
    return int(connection.scalar(select(tables.version.c.version_num)) or 0)


def _described(error: BaseException) -> tuple[str, str]:
    """The reason, and PostgreSQL's SQLSTATE. Its other messages may quote a value."""
    fields = error.args[0] if error.args else None
    if not isinstance(fields, dict):
        is_drivers = isinstance(error, sqlite3.Error | pg8000.exceptions.InterfaceError | OSError)
        return str(error) if is_drivers else type(error).__name__, ""
    state = str(fields.get("C", "?"))
    return fields.get("M", "") if state.startswith((*_REFUSALS, *_OUTAGES)) else f"SQLSTATE {state}", state


def add_new(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> int:
    """A row whose key is taken is left out. Returns how many were added."""
    if not rows:
        return 0
    if connection.dialect.name == "sqlite":
        return connection.execute(sqlite.insert(table).on_conflict_do_nothing(), rows).rowcount
    if len(rows) > 1 and not any(isinstance(column.type, LargeBinary) for column in table.c):
        # As one parameter. pg8000 takes longer over thousands of them than the server does over the rows.
        as_json = cast(literal(msgspec.json.encode(rows).decode()), postgresql.JSON)
        source = func.json_populate_recordset(literal_column(f"NULL::{table.name}"), as_json).table_valued(
            *table.c.keys()
        )
        copying = (
            postgresql.insert(table).from_select(table.c.keys(), select(source)).on_conflict_do_nothing()
        )
        return len(connection.execute(copying.returning(*table.primary_key)).all())
    # With RETURNING, SQLAlchemy sends many rows in one statement.
    statement = postgresql.insert(table).on_conflict_do_nothing().returning(*table.primary_key)
    return len(connection.execute(statement, rows).all())
