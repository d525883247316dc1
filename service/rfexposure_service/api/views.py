"""What the API answers with. These classes are also the OpenAPI schemas."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from typing import Annotated, Any, cast

import msgspec
from flask import Response, request
from msgspec import Meta, Raw, Struct
from werkzeug.http import generate_etag

from rfexposure.engine.outcomes import Failure, ReviewState, TriageRow
from rfexposure.model import Verdict
from rfexposure.model.results import Notice, Result
from rfexposure.reading.options import SheetReading
from rfexposure.reports.lookup import Limits, RegionInfo
from rfexposure_workers.store.encoding import json_pieces
from rfexposure_workers.store.ids import time_of
from rfexposure_workers.store.queue.assessments import Documents
from rfexposure_workers.store.queue.deliveries import Delivery, DeliveryStatus
from rfexposure_workers.store.records.entries import Names
from rfexposure_workers.store.records.job import Job, Status
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.tenancy.webhooks import Endpoint
from rfexposure_workers.webhook_events import JOB_EVENTS

Time = Annotated[datetime, Meta(tz=True)]
Cursor = Annotated[str | None, Meta(description="Pass it as `cursor` for the next page; null on the last.")]


class JobSummary(Struct, kw_only=True):
    """What jobs of every kind have in common."""

    id: str
    status: Annotated[Status, Meta(description="A device that fails its limits is a job that succeeded.")]
    reference: str
    created_at: Time
    started_at: Time | None
    finished_at: Time | None
    expires_at: Annotated[Time | None, Meta(description="Null while unfinished, or if kept for ever.")]
    legal_hold: Annotated[bool, Meta(description="While true, it neither expires nor can be erased.")]
    updated_at: Annotated[
        Time,
        Meta(
            description="When its status last changed or, for all but a batch, a reviewer last acted on it."
        ),
    ]
    metadata: Annotated[
        dict[str, str], Meta(description="As it was submitted. A filing also has its batch's.")
    ]


class AssessmentSummary(JobSummary, kw_only=True):
    """An assessment without its documents."""

    device: str
    verdict: Verdict | None
    findings: int
    attempts: int
    file: Annotated[str, Meta(description="For a filing of a batch, the name of its file.")]
    review: Annotated[
        ReviewState | None,
        Meta(
            description="Null until somebody has reviewed it. After a correction, its verdict is the one that holds."
        ),
    ] = None
    names: Annotated[Names | None, Meta(description="Only in a list that is asked for them.")] = None


class AssessmentView(AssessmentSummary, kw_only=True):
    """An assessment with its request and, once it has succeeded, its result."""

    request: dict[str, Any] | None
    result: Result | None
    error: Failure | None


class AssessmentPage(Struct):
    """Newest first."""

    items: list[AssessmentSummary]
    next_cursor: Cursor


class Recognising(Struct):
    """How far the scan that was last in hand has come. Null once the job has ended, and if it has no scan."""

    pages_done: int
    pages: Annotated[int, Meta(description="It can grow, as a long scan's pages are first skimmed.")]

    @classmethod
    def of(cls, job: Job) -> "Recognising | None":
        return (
            cls(job.pages_recognised, job.pages_to_recognise)
            if job.pages_to_recognise and not job.finished
            else None
        )


class BatchView(JobSummary, kw_only=True):
    """A batch succeeds once every filing has a result or an error."""

    total: Annotated[
        int, Meta(description="It can grow while there are unread files, which count as one each.")
    ]
    unread_files: Annotated[int, Meta(description="Yet to be read; for a cancelled batch, never read.")]
    succeeded: int
    failed: Annotated[int, Meta(description="Filings with an error in place of a result.")]
    verdicts: dict[str, int]
    with_findings: Annotated[int, Meta(description="Filings with at least one audit finding.")]
    causes: Annotated[dict[str, int], Meta(description="Filings by the causes of their findings.")]
    set_apart: Annotated[int, Meta(description="Those of `failed` that are not exposure reports.")]
    document_kinds: Annotated[dict[str, int], Meta(description="Those files, by what they seem to be.")]
    sheet: Annotated[
        SheetReading | None,
        Meta(description="For a batch of one document, once it is read; left null in lists."),
    ]
    erased: Annotated[
        int, Meta(description="Filings that have gone before the rest. Only `total` still counts them.")
    ]
    held_filings: Annotated[int, Meta(description="Filings under a legal hold of their own.")]
    recognising: Recognising | None = None
    file: Annotated[str, Meta(description="In a list, the name of its first file.")] = ""


class BatchPage(Struct):
    """Newest first."""

    items: list[BatchView]
    next_cursor: Cursor


class TriagePage(Struct):
    """Worst first. A filing's assessment id is the batch's id, a hyphen and its index."""

    items: list[TriageRow]
    matching: int
    waiting_files: Annotated[
        list[str], Meta(description="The first 500 of those that have no result yet.")
    ] = []


class SheetFiling(Struct):
    """A filing of a sheet, as the request that it would be assessed as."""

    line: int
    request: dict[str, Any] | None
    error: Failure | None
    warnings: list[Notice]


class SheetView(Struct):
    """How a sheet reads, and its first filings."""

    sheet: SheetReading | None
    total: int
    filings: list[SheetFiling]
    has_headings: bool = True


class WebhookView(Struct, omit_defaults=True):
    """An endpoint that is told when a job ends, or a reviewer decides."""

    id: str
    url: str
    enabled: Annotated[bool, Meta(description="False once it has answered 410.")]
    created_at: Time
    events: Annotated[list[str], Meta(description="Those that it gets.")]
    secret: Annotated[str | None, Meta(description="Shown only when it is new.")] = None
    earlier_secrets_expire_at: Annotated[
        Time | None, Meta(description="Until then, events also carry signatures by earlier secrets.")
    ] = None


class WebhookList(Struct):
    """The tenant's endpoints."""

    items: list[WebhookView]


class DeliveryView(Struct):
    """One event for one endpoint. Its id is the `webhook-id` header."""

    id: str
    job_id: str
    status: DeliveryStatus
    attempts: int
    last_outcome: str | None
    last_attempt_at: Time | None
    next_attempt_at: Time | None
    type: Annotated[str, Meta(description="Of its event.")]


class DeliveryList(Struct):
    """Newest first."""

    items: list[DeliveryView]
    next_cursor: Cursor


class RegionList(Struct):
    """The rules that a request can name."""

    regions: list[RegionInfo]


class LimitList(Struct):
    """Reference levels by region and population."""

    low_mhz: float
    high_mhz: float
    items: list[Limits]


class Pending(Struct):
    """The file is being rendered. Ask again after Retry-After."""

    status: str


class Health(Struct):
    """The process is up or, for readiness, can reach its store."""

    status: str
    version: str


def respond(view: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(msgspec.json.encode(view), status, dict(headers or {}), mimetype="application/json")


def etag_of(view: object) -> str:
    return generate_etag(msgspec.json.encode(view))


def conditional(etag: str, answer: Callable[[], Response]) -> Response:
    """Calls `answer` only if the client's ETag does not match; otherwise gives 304."""
    response = Response(status=304) if request.if_none_match.contains_weak(etag) else answer()
    if response.status_code == 202:
        return response
    response.set_etag(etag)
    response.headers["Cache-Control"] = "private, no-cache"
    return response


def _stored(document: bytes | None) -> Any:
    """Stored JSON goes out as it is, in place of the object that the schema describes."""
    return cast(Any, Raw(document or b"null"))


def job_fields(job: Job, history: History | None = None) -> dict[str, Any]:
    times = {
        f"{name}_at": time_of(getattr(job, f"{name}_ms"))
        for name in ("created", "started", "finished", "expires")
    }
    times["updated_at"] = time_of(max(job.updated_ms, history.changed_ms if history else 0))
    return {
        "id": job.id,
        "metadata": job.own_metadata,
        "status": job.status,
        "reference": job.reference,
        "legal_hold": job.held,
        **times,
    }


def assessment_summary(job: Job, history: History | None = None) -> AssessmentSummary:
    corrected = history.in_force.row if history and history.in_force else None
    return AssessmentSummary(
        **job_fields(job, history),
        device=(corrected and corrected.device) or job.device,
        verdict=job.verdict,
        findings=job.findings,
        attempts=job.attempts,
        file=job.file,
        review=history.state(job.verdict, job.findings) if history else None,
    )


def assessment_json(summary: AssessmentSummary, documents: Documents) -> Iterator[bytes]:
    """An AssessmentView, in pieces, since its result can be too large to hold as objects."""
    head = msgspec.json.encode(summary).removesuffix(b"}")
    yield b'%b,"request":%b,"result":' % (head, documents.request or b"null")
    yield from json_pieces(documents.result) if documents.result else [b"null"]
    yield b',"error":%b}' % (documents.error or b"null")


def batch_view(job: Job, reading: bytes | None = None) -> BatchView:
    def counts(prefix: str) -> dict[str, int]:
        return {
            name.removeprefix(prefix): n for name, n in sorted(job.counts.items()) if name.startswith(prefix)
        }

    return BatchView(
        **job_fields(job),
        total=job.total,
        unread_files=job.unread,
        succeeded=job.succeeded,
        failed=job.failed,
        verdicts={verdict.value: 0 for verdict in Verdict} | counts("verdict:"),
        with_findings=job.findings,
        causes=counts("cause:"),
        set_apart=sum(counts("kind:").values()),
        document_kinds=counts("kind:"),
        sheet=_stored(reading),
        erased=job.terms.erased_count,
        held_filings=len(job.terms.held),
        recognising=Recognising.of(job),
    )


def webhook_view(endpoint: Endpoint, *, with_secret: bool = False) -> WebhookView:
    secret = endpoint.secret if with_secret else None
    overlap_ends = max((each.expires_at for each in endpoint.still_signing()), default=None)
    events = endpoint.events or list(JOB_EVENTS)
    return WebhookView(
        endpoint.id, endpoint.url, endpoint.enabled, endpoint.created_at, events, secret, overlap_ends
    )


def delivery_view(delivery: Delivery) -> DeliveryView:
    return DeliveryView(
        delivery.webhook_id,
        delivery.subject,
        delivery.status,
        delivery.attempts,
        delivery.last_outcome,
        time_of(delivery.last_attempt_ms),
        time_of(delivery.next_attempt_ms),
        delivery.event_type,
    )
