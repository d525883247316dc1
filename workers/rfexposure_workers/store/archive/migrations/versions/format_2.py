"""The first archive. Stored format 1 was Redis alone. Never edit a released migration."""

import secrets
from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Integer, LargeBinary, Text, text

revision, down_revision = "2", None

# Compared byte by byte, whatever the database's locale.
_KEY = Text().with_variant(Text(collation="C"), "postgresql")
# In SQLite only INTEGER is the row's own id, by which the search index is ordered.
_ORDINAL = BigInteger().with_variant(Integer(), "sqlite")
_APPEND_ONLY = "The audit trail is append-only."

_SQLITE = (
    "CREATE VIRTUAL TABLE filings_search USING fts5(words, tags, content=filings, content_rowid=ordinal,"
    " tokenize='trigram case_sensitive 1', detail=none, columnsize=0)",
    *(
        f"CREATE TRIGGER events_no_{change} BEFORE {change} ON events BEGIN SELECT RAISE(ABORT, '{_APPEND_ONLY}'); END"
        for change in ("update", "delete")
    ),
)
_POSTGRESQL = (
    "CREATE EXTENSION IF NOT EXISTS pg_trgm",
    "CREATE INDEX filings_search ON filings"
    " USING gin (words gin_trgm_ops, string_to_array(tags, ' '), (ARRAY[ordinal >> 52]))",
    "ALTER TABLE documents ALTER content SET STORAGE EXTERNAL",  # it is compressed already
    "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql"
    f" AS 'BEGIN RAISE EXCEPTION ''{_APPEND_ONLY}''; END'",
    "CREATE TRIGGER events_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON events EXECUTE FUNCTION refuse_change()",
)


def _keys(*names: str) -> list[Column[Any]]:
    return [Column(name, _KEY, primary_key=True) for name in names]


def _required(type: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, type, nullable=False) for name in names]


def _index(name: str, table: str, *columns: str, where: str | None = None) -> None:
    condition = text(where) if where else None
    op.create_index(f"{table}_{name}", table, columns, sqlite_where=condition, postgresql_where=condition)


def upgrade() -> None:
    op.bulk_insert(op.create_table("archive", *_keys("id")), [{"id": secrets.token_hex(16)}])
    op.create_table(
        "jobs",
        *_keys("id"),
        *_required(_KEY, "kind", "tenant", "state"),
        Column("expires_ms", BigInteger),
        *_required(Boolean, "held"),
        Column("idempotency", _KEY),
        Column("record", Text),
    )
    _index("listed", "jobs", "kind", "tenant", "id")
    _index("by_state", "jobs", "state")
    _index("expiring", "jobs", "expires_ms", where="expires_ms IS NOT NULL")
    _index("by_idempotency", "jobs", "idempotency", where="idempotency IS NOT NULL")
    op.create_table("documents", *_keys("job_id", "name"), *_required(LargeBinary, "content"))
    op.create_table(
        "filings",
        Column("ordinal", _ORDINAL, primary_key=True, autoincrement=False),
        *_required(_KEY, "tenant", "job_id", "status"),
        Column("position", Integer),
        Column("verdict", _KEY),
        *_required(Integer, "findings"),
        *_required(Text, "reference", "device", "file", "words", "tags"),
    )
    _index("listed", "filings", "tenant", "ordinal")
    _index("single", "filings", "tenant", "ordinal", where="position IS NULL")
    op.create_table(
        "reports",
        *_keys("assessment_id", "format", "region"),
        Column("revision", Integer, primary_key=True, autoincrement=False),
        *_required(_KEY, "job_id", "sha256", "engine_version", "renderer_version", "issued_by"),
        *_required(BigInteger, "size_bytes", "issued_ms"),
        *_required(LargeBinary, "content"),
    )
    _index("of_job", "reports", "job_id")
    op.create_table(
        "reviews", *_keys("id"), *_required(_KEY, "job_id", "assessment_id"), *_required(Text, "review")
    )
    _index("of_job", "reviews", "job_id", "assessment_id")
    op.create_table(
        "events",
        *_keys("id"),
        *_required(_KEY, "tenant", "actor", "action", "subject"),
        *_required(Text, "detail"),
    )
    _index("listed", "events", "tenant", "id")
    for column in ("actor", "action", "subject"):
        _index(f"by_{column}", "events", "tenant", column, "id")
    op.create_table("api_keys", *_keys("sha256"), *_required(Text, "key"))
    op.create_table("webhooks", *_keys("tenant", "id"), Column("endpoint", Text))
    for statement in _SQLITE if op.get_bind().dialect.name == "sqlite" else _POSTGRESQL:
        op.execute(statement)
