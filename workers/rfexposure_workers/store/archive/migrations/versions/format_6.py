"""Assignments, taught layouts, the time of a job's last change, and what is still to follow from a review.

Never edit a released migration.
"""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Column, Text

revision, down_revision = "6", "5"

# Compared byte by byte, whatever the database's locale.
_KEY = Text().with_variant(Text(collation="C"), "postgresql")
_FINISHED_MS = {
    "sqlite": "json_extract(record, '$.finished_ms')",
    "postgresql": """substring(record from '"finished_ms":"([0-9]+)"')""",
}


def _keys(*names: str) -> list[Column[Any]]:
    return [Column(name, _KEY, nullable=False, primary_key=name == names[0]) for name in names]


def upgrade() -> None:
    op.create_table(
        "assignments", *_keys("id", "job_id", "assessment_id"), Column("assignment", Text, nullable=False)
    )
    op.create_index("assignments_of_job", "assignments", ["job_id", "assessment_id"])
    op.create_table("unannounced_reviews", *_keys("id", "job_id", "assessment_id"))
    op.create_table("unindexed_reviews", *_keys("assessment_id", "job_id"))
    op.create_table(
        "layouts",
        *_keys("tenant"),
        Column("changed_ms", BigInteger, nullable=False),
        Column("layouts", Text, nullable=False),
    )
    op.add_column("filings", Column("reviewed_ms", BigInteger))
    op.add_column("jobs", Column("updated_ms", BigInteger))
    finished_ms = _FINISHED_MS[op.get_bind().dialect.name]
    op.execute(f"UPDATE jobs SET updated_ms = CAST({finished_ms} AS BIGINT) WHERE record IS NOT NULL")
    op.create_index("jobs_by_update", "jobs", ["tenant", "updated_ms"])
    reviewed = (
        f"SELECT assessment_id, job_id FROM {table}"
        for table in ("reviews", "finding_decisions", "corrections")
    )
    op.execute(f"INSERT INTO unindexed_reviews (assessment_id, job_id) {' UNION '.join(reviewed)}")
