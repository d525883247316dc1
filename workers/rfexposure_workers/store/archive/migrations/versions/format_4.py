"""Each tenant's lab details and Word template. Never edit a released migration."""

from alembic import op
from sqlalchemy import BigInteger, Column, Text

revision, down_revision = "4", "3"


def upgrade() -> None:
    op.create_table(
        "labs",
        Column("tenant", Text, primary_key=True),
        Column("changed_ms", BigInteger, nullable=False),
        Column("lab", Text, nullable=False),
    )
