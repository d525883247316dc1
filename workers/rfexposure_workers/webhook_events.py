"""The events that webhooks get. These classes are also their OpenAPI schemas."""

from datetime import datetime
from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

from rfexposure.engine.outcomes import Decision
from rfexposure.model import Verdict
from rfexposure_workers.store.ids import Kind

Ending = Literal["succeeded", "failed", "cancelled"]

# An endpoint that lists no events gets the first of these, and only those.
JOB_EVENTS = tuple(f"{kind}.{ending}" for kind in get_args(Kind) for ending in get_args(Ending))
REVIEW_EVENTS = tuple(f"review.{decision}" for decision in get_args(Decision))
APPROVAL_EVENT = "report.approved"
EVENTS = (*JOB_EVENTS, *REVIEW_EVENTS, APPROVAL_EVENT)


class _Data(Struct, kw_only=True):
    id: str
    url: Annotated[str, Meta(description="The path at which to fetch it.")]
    reference: str = ""
    verdict: Verdict | None = None
    metadata: dict[str, str]


class JobEventData(_Data, kw_only=True):
    """The job that has ended. It has the counts that its kind has."""

    status: Ending
    findings: int = 0
    discrepancies: int = 0
    total: int = 0
    succeeded: int = 0
    failed: int = 0


class ReviewEventData(_Data, kw_only=True):
    """The filing or the application that was decided, with its verdict after any corrections."""

    kind: Kind
    decision: Decision
    review_id: Annotated[
        str, Meta(description="Of two decisions on one filing, the later has the higher id.")
    ]
    reviewer: str
    reviewer_name: str
    message: Annotated[str, Meta(description="The reviewer's line for the letter.")]
    letter_url: Annotated[str | None, Meta(description="The letter as it stood; null if it was cleared.")]


class ApprovalEventData(_Data, kw_only=True):
    """The assessment whose reports may now be issued."""

    approval_id: str
    approved_by: str
    approved_by_name: str
    content_sha256: str


class JobEvent(Struct):
    """A job has ended."""

    type: str
    timestamp: Annotated[datetime, Meta(tz=True)]
    data: JobEventData


class ReviewEvent(Struct):
    """A reviewer has marked a filing or an application as queried or cleared."""

    type: str
    timestamp: Annotated[datetime, Meta(tz=True)]
    data: ReviewEventData


class ApprovalEvent(Struct):
    """A second person has approved an assessment's reports."""

    type: str
    timestamp: Annotated[datetime, Meta(tz=True)]
    data: ApprovalEventData
