"""The tables as they are now. A change needs a migration, which also holds the indexes and triggers."""

from enum import StrEnum

from sqlalchemy import BigInteger, Boolean, Column, Integer, LargeBinary, MetaData, Table, Text

# The latest migration. Each is named after the stored format that it brings.
REVISION = 7

metadata = MetaData()


class State(StrEnum):
    COPYING = "copying"  # Redis still has the only whole copy
    WHOLE = "whole"
    ERASING = "erasing"
    ERASED = "erased"  # the row stays, so that a copy in Redis cannot bring the record back


version = Table("rfexposure_version", MetaData(), Column("version_num", Text))

archive = Table("archive", metadata, Column("id", Text, primary_key=True), Column("changed_ms", BigInteger))

jobs = Table(
    "jobs",
    metadata,
    Column("id", Text, primary_key=True),
    Column("kind", Text),
    Column("tenant", Text),
    Column("state", Text),
    Column("expires_ms", BigInteger),
    Column("held", Boolean),
    Column("idempotency", Text),
    Column("record", Text),  # the fields of its record in Redis, as JSON
    Column("keeps_filings", Boolean),  # some of a batch's filings have a hold or an expiry of their own
    Column("trim_ms", BigInteger),  # when the next filing of such a batch expires
    Column("updated_ms", BigInteger),  # when it ended, or any of its filings was last reviewed
)

documents = Table(
    "documents",
    metadata,
    Column("job_id", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("content", LargeBinary),  # as in Redis
)

filings = Table(
    "filings",
    metadata,
    Column("ordinal", BigInteger, primary_key=True, autoincrement=False),
    Column("tenant", Text),
    Column("job_id", Text),
    Column("position", Integer),
    Column("status", Text),
    Column("verdict", Text),
    Column("findings", Integer),
    Column("reference", Text),
    Column("device", Text),
    Column("file", Text),
    Column("words", Text),
    Column("tags", Text),
    Column("reviewed_ms", BigInteger),
)

reports = Table(
    "reports",
    metadata,
    Column("assessment_id", Text, primary_key=True),
    Column("format", Text, primary_key=True),
    Column("region", Text, primary_key=True),
    Column("revision", Integer, primary_key=True, autoincrement=False),
    Column("job_id", Text),
    Column("sha256", Text),
    Column("size_bytes", BigInteger),
    Column("engine_version", Text),
    Column("renderer_version", Text),
    Column("issued_ms", BigInteger),
    Column("issued_by", Text),
    Column("issued_by_name", Text),
    Column("content", LargeBinary),
    Column("approval_id", Text),
)

approvals = Table(
    "approvals",
    metadata,
    Column("id", Text, primary_key=True),
    Column("job_id", Text),
    Column("assessment_id", Text),
    Column("approval", Text),  # JSON
)

reviews = Table(
    "reviews",
    metadata,
    Column("id", Text, primary_key=True),
    Column("job_id", Text),
    Column("assessment_id", Text),
    Column("review", Text),  # JSON
)

finding_decisions = Table(
    "finding_decisions",
    metadata,
    Column("id", Text, primary_key=True),
    Column("job_id", Text),
    Column("assessment_id", Text),
    Column("decision", Text),  # JSON
)

corrections = Table(
    "corrections",
    metadata,
    Column("id", Text, primary_key=True),
    Column("job_id", Text),
    Column("assessment_id", Text),
    Column("correction", Text),  # JSON
    Column("rerun", LargeBinary),  # packed; null unless it is applied
)

assignments = Table(
    "assignments",
    metadata,
    Column("id", Text, primary_key=True),
    Column("job_id", Text),
    Column("assessment_id", Text),
    Column("assignment", Text),  # JSON
)

unannounced_reviews = Table(
    "unannounced_reviews",
    metadata,
    Column("id", Text, primary_key=True),  # the review's, or the approval's
    Column("job_id", Text),
    Column("assessment_id", Text),
)

unindexed_reviews = Table(
    "unindexed_reviews", metadata, Column("assessment_id", Text, primary_key=True), Column("job_id", Text)
)

events = Table(
    "events",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text),
    Column("actor", Text),
    Column("actor_name", Text),
    Column("action", Text),
    Column("subject", Text),
    Column("detail", Text),  # JSON
)

erased_references = Table(
    "erased_references",
    metadata,
    Column("tag", Text, primary_key=True),  # a hash of the tenant and the reference
    Column("subject", Text, primary_key=True),  # the job or the filing that had it
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("key", Text),  # JSON
)

webhooks = Table(
    "webhooks",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("endpoint", Text),  # JSON; null once it is deleted
)

labs = Table(
    "labs",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("changed_ms", BigInteger),
    Column("lab", Text),  # JSON, with the Word template in base64
)

layouts = Table(
    "layouts",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("changed_ms", BigInteger),
    Column("layouts", Text),  # JSON
)
