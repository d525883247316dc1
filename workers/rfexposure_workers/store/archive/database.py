"""The way to the SQL database: its transactions, its schema, and its being away."""

import os
import threading
import time
import weakref
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

import msgspec
import sqlalchemy
from sqlalchemy import (
    ColumnElement,
    Connection,
    Engine,
    LargeBinary,
    Table,
    bindparam,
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
from rfexposure_workers.settings import sqlite_path
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.dialect import Dialect, Trouble
from rfexposure_workers.store.archive.sqlite import Sqlite
from rfexposure_workers.store.ids import now_ms

_ASKED_AGAIN_AFTER_SECONDS = 0.5

_databases: "weakref.WeakSet[Database]" = weakref.WeakSet()


def _close_all() -> None:
    """Neither driver's connections may cross a fork."""
    for database in _databases:
        database.close()


os.register_at_fork(before=_close_all)


def _dialect_of(url: str) -> Dialect:
    if path := sqlite_path(url):
        return Sqlite(path)
    from rfexposure_workers.store.archive.postgresql import Postgresql  # slow to import

    return Postgresql(url)


class Witness(Protocol):
    """It is told the time of each change, and so can tell when the database has gone back."""

    def propose(self, archive_id: str, last_ms: int, changed_ms: int) -> None:
        """Before the commit, and for one change at a time. It may raise, to stop the change."""

    def confirm(self, changed_ms: int) -> None: ...


class Database:
    def __init__(self, url: str, witness: Witness | None = None) -> None:
        self.witness = witness
        self.dialect = _dialect_of(url)
        self._engine: Engine | None = None
        self._is_prepared = False  # the schema has been checked
        self._preparing = threading.Lock()
        self._away: tuple[float, str] = (0, "")  # until when, and why
        _databases.add(self)

    def identity(self) -> tuple[str, int]:
        """The id that tells this archive from any other, and the time of its last change."""
        with self.reading() as connection:
            row = connection.execute(select(tables.archive)).one()
        return row.id, row.changed_ms

    def close(self) -> None:
        if self._engine:
            self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._failing_plainly(), self._prepared().connect() as connection:
            yield connection

    @contextmanager
    def searching(self) -> Iterator[Connection]:
        with self.reading() as connection:
            self.dialect.begin_search(connection)
            yield connection

    @contextmanager
    def writing(self, *, alone: bool = False) -> Iterator[Connection]:
        """A transaction that is on disk when it ends. Those that are `alone` run one after another."""
        with self.reading() as connection:
            has_changed = self.dialect.begin_writing(connection, alone=alone)
            yield connection
            # This row is locked last, so that writers wait for each other only while they commit.
            query = select(tables.archive).where(has_changed).with_for_update()
            if self.witness and (last := connection.execute(query).first()):
                changed_ms = max(now_ms(), last.changed_ms + 1)
                connection.execute(update(tables.archive).values(changed_ms=changed_ms))
                self.witness.propose(last.id, last.changed_ms, changed_ms)
                connection.commit()
                self.witness.confirm(changed_ms)
            else:
                connection.commit()

    def check_writable(self) -> None:
        with self.writing():
            pass

    def wipe_journal(self) -> None:
        with self.reading() as connection:
            self.dialect.wipe_journal(connection)

    @contextmanager
    def _failing_plainly(self) -> Iterator[None]:
        until, reason = self._away
        if time.monotonic() < until:
            raise ArchiveError(reason)
        try:
            yield
        except (exc.SQLAlchemyError, self.dialect.driver_error, OSError) as error:
            self._is_prepared = False  # it may come back empty, or upgraded
            reason, is_refusal, is_outage = self._trouble(getattr(error, "orig", None) or error)
            if is_refusal:
                raise UnsuitableArchiveError(
                    f"PostgreSQL refuses: {reason}. Check RFEXPOSURE_DATABASE_URL, and the user's rights."
                ) from None
            if is_outage:
                self._away = time.monotonic() + _ASKED_AGAIN_AFTER_SECONDS, reason
            raise ArchiveError(reason) from None

    def _trouble(self, error: Exception) -> Trouble:
        if isinstance(error, self.dialect.driver_error):
            return self.dialect.trouble(error)
        return Trouble(str(error) if isinstance(error, OSError) else type(error).__name__)

    def _prepared(self) -> Engine:
        if self._engine and self._is_prepared:
            return self._engine
        if not self._preparing.acquire(timeout=5):
            raise ArchiveError("the database is slow to answer")
        try:
            engine = self._engine = self._engine or self.dialect.engine()
            with engine.connect() as connection:
                if _revision(connection) != tables.REVISION:
                    self._migrate(connection)
            self._is_prepared = True
            return engine
        finally:
            self._preparing.release()

    def _migrate(self, connection: Connection) -> None:
        """In one transaction, and by one process at a time."""
        from alembic import command, config  # slow to import, and seldom needed

        self.dialect.begin_migration(connection)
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


def add_new(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> int:
    """A row whose key is taken is left out. Returns how many were added."""
    if not rows:
        return 0
    if connection.dialect.name == "sqlite":
        return connection.execute(sqlite.insert(table).on_conflict_do_nothing(), rows).rowcount
    if len(rows) > 1 and not any(isinstance(column.type, LargeBinary) for column in table.c):
        # As one parameter. Binding thousands of them takes longer than the server does over the rows.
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


def is_among(column: ColumnElement[Any], values: Collection[int] | Collection[str]) -> ColumnElement[bool]:
    """For more values than a statement can have parameters."""
    return column.in_(bindparam(None, list(values), column.type, expanding=True, literal_execute=True))
