"""Query strings, headers and bodies. An unknown parameter is refused, since ignoring a filter misleads."""

import hashlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, BinaryIO, get_args

from flask import request
from marshmallow import Schema, ValidationError, fields, validate

from rfexposure import quantities
from rfexposure.errors import Fault, InputError, quoted
from rfexposure.intake import limits
from rfexposure.intake.fields import Choice, Flag, Items, Quantity, StrictSchema, Text
from rfexposure.intake.request import load_fields
from rfexposure.intake.text import load_json
from rfexposure.model import Population, Verdict
from rfexposure.reading.files import MEDIA_TYPES, Kind, kind_of
from rfexposure.reading.options import SheetOptions
from rfexposure.rules import REGIONS
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.problems import RETRY_SOON, ProblemError
from rfexposure_workers.store.jobs import Status
from rfexposure_workers.store.webhooks import DeliveryStatus

_KINDS: dict[str, Kind] = {media_type: kind for kind, media_type in MEDIA_TYPES.items()}
_KINDS |= {"application/jsonl": "jsonl", "text/tab-separated-values": "csv"}
# What clients send when they do not know. Windows calls a CSV file application/vnd.ms-excel.
_UNTYPED = (
    "",
    "application/octet-stream",
    "application/x-www-form-urlencoded",
    "text/plain",
    "application/vnd.ms-excel",
)


class Moment(fields.Field[int]):
    """As milliseconds since 1970."""

    def __init__(self, description: str) -> None:
        super().__init__(metadata={"type": "string", "description": description, "examples": ["2026-03-01"]})

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> int:
        try:
            # An unescaped + in a query string arrives as a space.
            moment = datetime.fromisoformat(
                re.sub(r"(?<=[0-9]{2}:[0-9]{2})(\S*) (?=[0-9:]+$)", r"\1+", value)
            )
            return round(1000 * moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
        except (ValueError, OverflowError):
            raise ValidationError(
                f"{quoted(value)} is not a date. Write it like 2026-03-01T12:00:00Z."
            ) from None


def _whole(description: str, least: int, most: int, default: int) -> fields.Integer:
    message = f"Give a whole number from {least} to {most}."
    return fields.Integer(
        load_default=default,
        validate=validate.Range(least, most, error=message),
        error_messages={"invalid": message},
        metadata={"description": description},
    )


def _cursor(pattern: str) -> fields.String:
    return fields.String(
        validate=validate.Regexp(pattern, error="Pass a page's next_cursor as it is."),
        metadata={"description": "The previous page's `next_cursor`."},
    )


class NoQuery(StrictSchema):
    pass


class BatchListQuery(StrictSchema):
    status = Choice("status", Status, "Only jobs in this state.")
    reference = Text("Only jobs with exactly this reference.")
    search = Text("Only jobs whose reference, device or id contains this, in any case.")
    created_after = Moment("From this date or time on; UTC unless it says otherwise.")
    created_before = Moment("Before this date or time.")
    limit = _whole("The most items on a page.", 1, 500, 50)
    cursor = _cursor(r"^[0-9a-f]{32}$")


class AssessmentListQuery(BatchListQuery):
    verdict = Choice("verdict", Verdict, "Only assessments with this verdict.")


class ReportQuery(StrictSchema):
    region = Choice("region", REGIONS, "This region alone.")


class SheetQuery(StrictSchema):
    region = Items(Text("A region id."), "For a sheet: the regions. Repeatable.", most=len(REGIONS))
    set = Items(Text("field=value"), "For a sheet: what it lacks, as `gain=1.7 dBi`. Repeatable.", most=50)
    ignore = Items(Text("A column letter."), "For a sheet: columns to ignore. Repeatable.", most=100)
    sheet = Text("For XLSX: the worksheet, where several hold a table.")
    encoding = Text("For CSV: the text encoding, where it is not Unicode.")
    decimal = Choice("decimal mark", ("point", "comma"), "For a sheet: the mark in numbers such as 1,234.")


class BatchQuery(SheetQuery):
    reference = Text("Your own name for the batch.")


class ResultsQuery(StrictSchema):
    offset = _whole("Lines to skip, for resuming a download.", 0, limits.MAX_FILINGS, 0)
    so_far = fields.Boolean(metadata={"description": "For a running batch, the lines up to the first gap."})


class TriageQuery(StrictSchema):
    verdict = Choice("verdict", (*Verdict, "error"), "Only filings with this outcome.")
    search = Text("Only filings whose reference or device contains this, in any case.")
    finding = Text("Only filings with a finding: `any`, `changes_verdict`, or a cause's id.")
    offset = _whole("Items to skip.", 0, limits.MAX_FILINGS, 0)
    limit = _whole("The most items.", 1, 500, 50)


class LimitsQuery(StrictSchema):
    frequency = Quantity(
        quantities.parse_frequency, "A frequency or a band, with its unit.", "915 MHz", required=True
    )
    region = Choice("region", REGIONS, "Default: every region.")
    population = Choice("population", Population, "Default: both.")


class DeliveriesQuery(StrictSchema):
    job_id = Text("Only the delivery about this assessment or batch.")
    status = Choice("status", get_args(DeliveryStatus), "Only deliveries in this state.")
    limit = _whole("The most items on a page.", 1, 1000, 50)
    cursor = _cursor(r"^[0-9]{1,15}-[0-9a-f]{32}$")


class RotationQuery(StrictSchema):
    overlap_seconds = _whole(
        "How long earlier secrets go on signing; 0 if one has leaked.", 0, 604_800, 86_400
    )


class WebhookSchema(StrictSchema):
    """Where to send events."""

    url = Text("An http or https URL.", max_length=2000, blank=False, required=True)


class WebhookChangeSchema(StrictSchema):
    """What to change. The rest stays."""

    url = Text("An http or https URL.", max_length=2000, blank=False)
    enabled = Flag("While false, no event is queued for it.")


def read_query(schema: Schema) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name, values in request.args.lists():
        repeatable = isinstance(schema.fields.get(name), fields.List)
        if len(values) > 1 and not repeatable:
            raise InputError.at(name[:100], "The parameter is given twice. Give it once.")
        given[name] = values if repeatable else values[0]
    parsed, faults = load_fields(schema.load, given) if given or schema.fields else ({}, [])
    if faults:
        raise InputError(Fault(fault.pointer.removeprefix("/"), fault.detail) for fault in faults)
    return parsed


def sheet_options(query: dict[str, Any]) -> SheetOptions:
    lists = (tuple(query.get(name, ())) for name in ("region", "set", "ignore"))
    regions, settings, ignore = lists
    return SheetOptions(
        regions, settings, ignore, query.get("sheet"), query.get("encoding"), query.get("decimal")
    )


def idempotency_key() -> str | None:
    header = request.headers.get("Idempotency-Key")
    if header is None:
        return None
    key = header.strip().removeprefix('"').removesuffix('"')
    if not 1 <= len(key) <= 255:
        raise InputError.at("Idempotency-Key", "Give 1 to 255 characters, such as a UUID.")
    return key


def _blocks(most_bytes: int) -> Iterator[bytes]:
    too_large = ProblemError(413, "too-large", f"The body is over {most_bytes // 2**20} MiB. Split it.")
    if (request.content_length or 0) > most_bytes:
        raise too_large
    if request.content_encoding not in (None, "identity"):
        raise ProblemError(415, "unsupported-encoding", "Send the body uncompressed.")
    # granian frames the body itself, so its stream is safe to read to the end, chunked or not.
    stream, size = request.environ["wsgi.input"] if request.content_length is None else request.stream, 0
    while block := stream.read(1 << 18):
        size += len(block)
        if size > most_bytes:
            raise too_large
        yield block
    # granian reports a dropped connection as the end of the body.
    if size < (request.content_length or 0):
        raise ProblemError(400, "incomplete-body", "The body ended before its Content-Length. Send it again.")


def json_body() -> Any:
    if not request.is_json:
        raise ProblemError(
            415, "unsupported-media-type", "Send the body with 'Content-Type: application/json'."
        )
    return load_json(b"".join(_blocks(limits.MAX_REQUEST_BYTES)))


@contextmanager
def uploaded_file() -> Iterator[tuple[BinaryIO, Kind, str]]:
    """The body on disk, with its kind and its SHA-256."""
    if request.mimetype not in (*_KINDS, *_UNTYPED):
        detail = f"Send the file itself as the body, as one of {', '.join(MEDIA_TYPES.values())}."
        raise ProblemError(415, "unsupported-media-type", detail)
    if not context().uploads.take(tenant()):
        raise ProblemError(429, "too-many-uploads", "Too many uploads are under way.", RETRY_SOON)
    try:
        with tempfile.TemporaryFile() as file:
            digest = hashlib.sha256()
            for block in _blocks(limits.MAX_FILE_BYTES):
                digest.update(block)
                file.write(block)
            file.seek(0)
            kind = _KINDS.get(request.mimetype) or kind_of("", file.read(1 << 16))
            file.seek(0)
            if kind == "csv" and request.content_length is None:
                detail = "Send CSV with a Content-Length: a file that is cut short could not be told from a whole one."
                raise ProblemError(411, "length-required", detail)
            yield file, kind, digest.hexdigest()
    finally:
        context().uploads.release(tenant())
