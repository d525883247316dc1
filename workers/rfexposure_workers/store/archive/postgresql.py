"""The archive in PostgreSQL.

A pooler may lend each transaction another connection. So nothing here outlasts a transaction: no prepared statement,
no setting and no lock.
"""

import re
from typing import Any

import psycopg
import sqlalchemy
from sqlalchemy import ColumnElement, Connection, Engine, func, select, text

from rfexposure_workers.errors import UnsuitableArchiveError
from rfexposure_workers.store.archive.dialect import POOL, Dialect, Trouble
from rfexposure_workers.store.archive.libpq import connection_options

_PATIENCE_SECONDS = 15  # for a lock, or for the server's answer
_IDLE_IN_TRANSACTION_SECONDS = 20
_MIGRATION_LOCK, _ALONE_LOCK = 0x726678, 0x726679  # any numbers that all releases share
# By the start of the SQLSTATE: a login, a database, a schema or a right that is lacking, and a server that is away.
_REFUSALS, _OUTAGES = ("28", "3D", "3F", "42501", "58P01", "0A"), ("08", "53", "57")
_MISSING_OR_TAKEN = "42"  # a table, a function and the like; the message holds only its name
# A failure to connect has no SQLSTATE.
_REFUSED_CONNECTION = re.compile(
    r"authentication failed|no password|does not exist|no such (database|user)|pg_hba|permission denied for"
    r"|certificate|channel binding|support SSL|sslmode|invalid \w+ value"
)
_PG_TRGM = text(
    "SELECT extnamespace::regnamespace::text, has_schema_privilege(extnamespace, 'USAGE'), quote_ident(current_user)"
    " FROM pg_extension WHERE extname = 'pg_trgm'"
)


class _Connection(psycopg.Connection[Any]):
    def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
        """libpq would wait for ever for a server or a pooler that is frozen."""
        try:
            return super().wait(gen, interval, timeout or _PATIENCE_SECONDS)
        except psycopg.OperationalError:
            if self.pgconn.transaction_status == psycopg.pq.TransactionStatus.ACTIVE:
                self.pgconn.finish()
            raise


class Postgresql(Dialect):
    driver_error = psycopg.Error

    def __init__(self, url: str) -> None:
        self.url = url

    def engine(self) -> Engine:
        options = connection_options(self.url)
        return sqlalchemy.create_engine(
            "postgresql+psycopg://",
            creator=lambda: _Connection.connect(prepare_threshold=None, **options),
            pool_pre_ping=True,
            isolation_level="AUTOCOMMIT",
            use_native_hstore=False,
            **POOL,
        )

    def begin_search(self, connection: Connection) -> None:
        self._begin(connection)

    def begin_writing(self, connection: Connection, *, alone: bool) -> ColumnElement[bool]:
        self._begin(connection)
        if alone:
            connection.execute(select(func.pg_advisory_xact_lock(_ALONE_LOCK)))
        return func.txid_current_if_assigned().is_not(None)

    def _begin(self, connection: Connection) -> None:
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
        connection.exec_driver_sql(
            "BEGIN" + "".join(f"; SET LOCAL {name} = {value}" for name, value in settings.items())
        )

    def begin_migration(self, connection: Connection) -> None:
        """Managed services often install extensions in a schema of their own, which is not on the search path."""
        self._begin(connection)
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        for schema, may_use, user in connection.execute(_PG_TRGM).all():
            if not may_use:
                raise UnsuitableArchiveError(
                    f"The extension pg_trgm is in a schema that the user may not use. "
                    f"Run: GRANT USAGE ON SCHEMA {schema} TO {user};"
                )
            path = connection.scalar(select(func.current_setting("search_path")))
            connection.execute(select(func.set_config("search_path", f"{path}, {schema}", True)))

    def wipe_journal(self, connection: Connection) -> None:
        pass

    def trouble(self, error: Exception) -> Trouble:
        assert isinstance(error, psycopg.Error)
        state = error.sqlstate
        if state is None and isinstance(error, psycopg.OperationalError):
            reason = " ".join(str(error).split())
            is_refusal = bool(_REFUSED_CONNECTION.search(reason))
            return Trouble(reason, is_refusal, not is_refusal)
        if state and state.startswith((*_REFUSALS, *_OUTAGES, _MISSING_OR_TAKEN)):
            return Trouble(
                error.diag.message_primary or "", state.startswith(_REFUSALS), state.startswith(_OUTAGES)
            )
        return Trouble(f"{type(error).__name__}, SQLSTATE {state}")  # the message may quote a value
