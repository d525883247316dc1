"""Corrections of a reading, and decisions on findings. Never edit a released migration."""

from typing import Any

from alembic import op
from sqlalchemy import Column, LargeBinary, Text

revision, down_revision = "3", "2"

# Compared byte by byte, whatever the database's locale.
_KEY = Text().with_variant(Text(collation="C"), "postgresql")


def upgrade() -> None:
    own_columns: dict[str, list[Column[Any]]] = {
        "finding_decisions": [Column("decision", Text, nullable=False)],
        "corrections": [Column("correction", Text, nullable=False), Column("rerun", LargeBinary)],
    }
    for table, columns in own_columns.items():
        op.create_table(
            table,
            Column("id", _KEY, primary_key=True),
            Column("job_id", _KEY, nullable=False),
            Column("assessment_id", _KEY, nullable=False),
            *columns,
        )
        op.create_index(f"{table}_of_job", table, ["job_id", "assessment_id"])
