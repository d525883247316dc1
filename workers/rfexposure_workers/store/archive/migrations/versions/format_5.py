"""Terms for single filings, actors' names, erased references, and the time of the last change.

Never edit a released migration.
"""

from alembic import op
from sqlalchemy import BigInteger, Column, Text, text

revision, down_revision = "5", "4"

# Compared byte by byte, whatever the database's locale.
_KEY = Text().with_variant(Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.add_column("archive", Column("changed_ms", BigInteger, nullable=False, server_default="0"))
    op.add_column("events", Column("actor_name", Text, nullable=False, server_default=""))
    op.add_column("reports", Column("issued_by_name", Text, nullable=False, server_default=""))
    # A process of an earlier release that still runs knows nothing of a filing's hold. The check stops it erasing one.
    op.execute(
        "ALTER TABLE jobs ADD COLUMN keeps_filings BOOLEAN NOT NULL DEFAULT false"
        " CHECK (state = 'whole' OR NOT keeps_filings)"
    )
    op.add_column("jobs", Column("trim_ms", BigInteger))
    for name, columns, where in (
        ("jobs_kept_back", ["tenant", "id"], text("held OR keeps_filings")),
        ("jobs_to_trim", ["trim_ms"], text("trim_ms IS NOT NULL")),
    ):
        op.create_index(name, "jobs", columns, sqlite_where=where, postgresql_where=where)
    op.create_table(
        "erased_references", Column("tag", _KEY, primary_key=True), Column("subject", _KEY, primary_key=True)
    )
