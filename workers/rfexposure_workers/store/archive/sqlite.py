"""The archive in a SQLite file."""

import os
import sqlite3
from contextlib import suppress
from pathlib import Path

import sqlalchemy
from sqlalchemy import ColumnElement, Connection, Engine, exc, func, select

from rfexposure_workers.errors import UnsuitableArchiveError
from rfexposure_workers.store.archive.dialect import POOL, Dialect, Trouble

_OLDEST_SQLITE = (3, 35)  # for the trigram index and RETURNING
_PATIENCE_SECONDS = 15  # for a lock


class Sqlite(Dialect):
    driver_error = sqlite3.Error

    def __init__(self, path: Path) -> None:
        self.path = path

    def engine(self) -> Engine:
        if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
            raise UnsuitableArchiveError(
                f"Python's SQLite is {sqlite3.sqlite_version}; the archive needs 3.35. Upgrade it, or use PostgreSQL."
            )
        return sqlalchemy.create_engine(
            "sqlite://", creator=self._connect, poolclass=sqlalchemy.QueuePool, **POOL
        )

    def _connect(self) -> sqlite3.Connection:
        # The journal takes the file's permissions. Closing any handle of an existing file would drop its locks.
        if not self.path.exists():
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            os.close(os.open(self.path, os.O_CREAT | os.O_RDWR, 0o600))
        connection = sqlite3.connect(
            self.path, timeout=_PATIENCE_SECONDS, isolation_level=None, check_same_thread=False
        )
        for pragma in ("synchronous=FULL", "secure_delete=ON", f"journal_size_limit={64 << 20}"):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    def begin_search(self, connection: Connection) -> None:
        pass

    def begin_writing(self, connection: Connection, *, alone: bool) -> ColumnElement[bool]:
        """Every writer is alone. A later upgrade from reading to writing would not wait for the lock."""
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        before: int = connection.execute(select(func.total_changes())).scalar_one()
        return func.total_changes() > before

    def begin_migration(self, connection: Connection) -> None:
        with suppress(exc.OperationalError):  # another process is doing just that
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        self.begin_writing(connection, alone=True)

    def wipe_journal(self, connection: Connection) -> None:
        """It holds deleted pages until it is reset. A long reader prevents that, until the next time."""
        connection.exec_driver_sql("PRAGMA busy_timeout=500")
        try:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").all()
        finally:
            connection.exec_driver_sql(f"PRAGMA busy_timeout={1000 * _PATIENCE_SECONDS}")

    def trouble(self, error: Exception) -> Trouble:
        return Trouble(str(error))
