"""A database URL, as SQLAlchemy and each driver want it."""

import os
import socket
import sqlite3
import ssl
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

import pg8000
import sqlalchemy
from sqlalchemy import Engine

from rfexposure_workers.errors import UnsuitableArchiveError
from rfexposure_workers.settings import sqlite_path

_OLDEST_SQLITE = (3, 35)  # for the trigram index and RETURNING
_PATIENCE_SECONDS = 15  # for a lock, or for a server's answer
_CONNECT_SECONDS, _IDLE_IN_TRANSACTION_SECONDS = 3, 20
_POOL: dict[str, Any] = {"pool_size": 4, "max_overflow": 8, "pool_timeout": 5, "hide_parameters": True}


def engine_for(url: str) -> Engine:
    """Neither begins a transaction by itself, so that reading takes no round trips for one."""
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
        connection = sqlite3.connect(
            path, timeout=_PATIENCE_SECONDS, isolation_level=None, check_same_thread=False
        )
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
    arguments = {
        "user": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
        "database": unquote(parts.path.removeprefix("/")),
        "ssl_context": _tls(options.get("sslmode", "prefer"), options.get("sslrootcert")),
        "timeout": _PATIENCE_SECONDS,
        "application_name": "rfexposure",
    }

    def connect() -> Any:
        if host.startswith("/"):
            connection = pg8000.Connection(unix_sock=f"{host}/.s.PGSQL.{port}", **arguments)
        else:
            connection = pg8000.Connection(host=host, sock=_socket(host, port), **arguments)
        _set_up_session(connection)
        return connection

    return sqlalchemy.create_engine(
        "postgresql+pg8000://", creator=connect, pool_pre_ping=True, isolation_level="AUTOCOMMIT", **_POOL
    )


def _socket(host: str, port: int) -> socket.socket:
    """pg8000's own would hold back the end of each long message for 40 ms."""
    opened = socket.create_connection((host, port), _CONNECT_SECONDS)
    opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    opened.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    opened.settimeout(_PATIENCE_SECONDS)
    return opened


def _set_up_session(connection: Any) -> None:
    settings = {
        # Otherwise a frozen process would keep its locks, and those that gave up on them their connections.
        "statement_timeout": 1000 * (_PATIENCE_SECONDS - 1),
        "idle_in_transaction_session_timeout": 1000 * _IDLE_IN_TRANSACTION_SECONDS,
        # The planner cannot tell a rare text from a common one, so it is left no way but the indexes.
        "enable_seqscan": "off",
        "jit": "off",
        "max_parallel_workers_per_gather": 0,
        "work_mem": "'32MB'",
    }
    connection.cursor().execute("; ".join(f"SET {name} = {value}" for name, value in settings.items()))
    connection.commit()


def _tls(mode: str, authorities_file: str | None) -> ssl.SSLContext | bool | None:
    """libpq's `sslmode`, for pg8000."""
    if mode in ("disable", "prefer") or (mode == "require" and not authorities_file):
        return {"disable": False, "prefer": None, "require": True}[mode]
    context = ssl.create_default_context(cafile=authorities_file)
    context.check_hostname = mode == "verify-full"
    return context
