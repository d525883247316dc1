"""Approvals, and the approval under which a report was issued. Never edit a released migration."""

from alembic import op
from sqlalchemy import Column, Text

revision, down_revision = "7", "6"

# Compared byte by byte, whatever the database's locale.
_KEY = Text().with_variant(Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "approvals",
        Column("id", _KEY, primary_key=True),
        Column("job_id", _KEY, nullable=False),
        Column("assessment_id", _KEY, nullable=False),
        Column("approval", Text, nullable=False),
    )
    op.create_index("approvals_of_job", "approvals", ["job_id", "assessment_id"])
    op.add_column("reports", Column("approval_id", Text, nullable=False, server_default=""))
