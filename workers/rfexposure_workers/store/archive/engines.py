"""A database URL, as SQLAlchemy and each driver want it."""

import os
import sqlite3
import ssl
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

import sqlalchemy
from sqlalchemy import URL, Engine

from rfexposure_workers.errors import UnsuitableArchiveError
from rfexposure_workers.settings import sqlite_path

_OLDEST_SQLITE = (3, 35)  # for the trigram index and RETURNING
_PATIENCE_SECONDS = 15  # for a lock, or for a server's answer
_IDLE_IN_TRANSACTION_SECONDS = 20
_POOL: dict[str, Any] = {"pool_size": 4, "max_overflow": 8, "pool_timeout": 5, "hide_parameters": True}


def engine_for(url: str) -> Engine:
    path = sqlite_path(url)
    return _sqlite(path) if path else _postgresql(url)


def _sqlite(path: Path) -> Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise UnsuitableArchiveError(
            f"Python's SQLite is {sqlite3.sqlite_version}; the archive needs 3.35. Upgrade it, or use PostgreSQL."
        )

    def connect() -> sqlite3.Connection:
        # The journal takes the file's permissions. Closing any handle of an existing file would drop its locks.
        if not path.exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
        connection = sqlite3.connect(path, _PATIENCE_SECONDS, isolation_level=None, check_same_thread=False)
        for pragma in ("synchronous=FULL", "secure_delete=ON", f"journal_size_limit={64 << 20}"):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    return sqlalchemy.create_engine("sqlite://", creator=connect, poolclass=sqlalchemy.QueuePool, **_POOL)


def _postgresql(url: str) -> Engine:
    parts = urlsplit(url)
    options = dict(parse_qsl(parts.query))
    host, port = (
        options.get("host") or unquote(parts.hostname or ""),
        int(options.get("port") or parts.port or 5432),
    )
    where = {"unix_sock": f"{host}/.s.PGSQL.{port}"} if host.startswith("/") else {"host": host, "port": port}
    arguments = where | {
        "user": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
        "database": unquote(parts.path.removeprefix("/")),
        "ssl_context": _tls(options.get("sslmode", "prefer"), options.get("sslrootcert")),
        "timeout": _PATIENCE_SECONDS,
        "application_name": "rfexposure",
    }
    engine = sqlalchemy.create_engine(
        URL.create("postgresql+pg8000"), connect_args=arguments, pool_pre_ping=True, **_POOL
    )
    sqlalchemy.event.listen(engine, "connect", _limit_waiting)
    return engine


def _limit_waiting(connection: Any, _: object) -> None:
    """Otherwise a frozen process would keep its locks, and those that gave up on them would keep their connections."""
    cursor = connection.cursor()
    cursor.execute(f"SET statement_timeout = {1000 * (_PATIENCE_SECONDS - 1)}")
    cursor.execute(f"SET idle_in_transaction_session_timeout = {1000 * _IDLE_IN_TRANSACTION_SECONDS}")
    connection.commit()


def _tls(mode: str, authorities_file: str | None) -> ssl.SSLContext | bool | None:
    """libpq's `sslmode`, for pg8000."""
    if mode in ("disable", "prefer") or (mode == "require" and not authorities_file):
        return {"disable": False, "prefer": None, "require": True}[mode]
    context = ssl.create_default_context(cafile=authorities_file)
    context.check_hostname = mode == "verify-full"
    return context
