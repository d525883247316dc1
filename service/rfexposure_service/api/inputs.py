"""Query strings, headers and bodies. An unknown parameter is refused, since ignoring a filter misleads."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any, get_args

from flask import request
from marshmallow import Schema, ValidationError, fields, missing, validate
from werkzeug.datastructures import MultiDict

from rfexposure.intake import limits
from rfexposure.intake.band_names import parse_band
from rfexposure.intake.fields import (
    Choice,
    Count,
    Flag,
    Items,
    Metadata,
    Quantity,
    StrictSchema,
    Text,
    region_choice,
)
from rfexposure.intake.request import load_fields
from rfexposure.intake.text import load_json
from rfexposure.model import Band, BodyPart, Population
from rfexposure.model.errors import Fault, InputError, quoted
from rfexposure.radio import quantities
from rfexposure.reading.options import SheetOptions, TaughtLayout
from rfexposure.reports import STYLES
from rfexposure.rules import REGIONS
from rfexposure_service.api.problems import ProblemError
from rfexposure_workers.store.queue.deliveries import DeliveryStatus
from rfexposure_workers.store.queue.file_names import ISSUED_FORMATS
from rfexposure_workers.store.records.events import Action
from rfexposure_workers.webhook_events import EVENTS

MOST_LINES = 2 * limits.MAX_FILINGS  # files past a batch's limit still get a line each


class Moment(fields.Field[int]):
    """A date or a time, loaded as milliseconds since 1970."""

    def __init__(self, description: str, **options: Any) -> None:
        metadata = {"type": "string", "description": description, "examples": ["2026-03-01"]}
        super().__init__(metadata=metadata, **options)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> int:
        try:
            # An unescaped + in a query string arrives as a space.
            moment = datetime.fromisoformat(
                re.sub(r"(?<=[0-9]{2}:[0-9]{2})(\S*) (?=[0-9:]+$)", r"\1+", value)
            )
            return round(1000 * moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC).timestamp())
        except (ValueError, OverflowError, TypeError):
            raise ValidationError(
                f"{quoted(value)} is not a date. Write it like 2026-03-01T12:00:00Z."
            ) from None


def whole_number(description: str, least: int, most: int, default: int | None) -> fields.Integer:
    message = f"Give a whole number from {least} to {most}."
    return fields.Integer(
        load_default=missing if default is None else default,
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


class DateQuery(StrictSchema):
    created_after = Moment("From this date or time on; UTC unless it says otherwise.")
    created_before = Moment("Before this date or time.")


class PageQuery(StrictSchema):
    limit = whole_number("The most items on a page.", 1, 500, 50)
    cursor = _cursor(r"^[0-9a-f]{32}$")


class ChangesQuery(StrictSchema):
    offset = whole_number("Changes to skip.", 0, 10**9, 0)
    limit = whole_number("The most changes.", 1, 500, 50)


class RegionQuery(StrictSchema):
    region = region_choice("This region alone.")


def _style() -> Choice:
    return Choice(
        "style", STYLES, "`exhibit` is the short report for filing, as PDF, DOCX or HTML. Default: `full`."
    )


class ReportQuery(RegionQuery):
    style = _style()
    revision = whole_number("An issued revision, from 1. Default: the latest.", 1, 10**6, None)
    draft = fields.Boolean(
        metadata={"description": "For a lab that requires approval: the present content, marked as a draft."}
    )


class TrailQuery(DateQuery):
    actor = Text("Only what this actor did, such as `key:4163f907`.", max_length=300)
    action = Choice("action", Action, "Only events of this kind.")
    subject = Text(
        "Only events about the job, filing, key or webhook with this id. A batch's id covers its filings, "
        "and a filing's id what was done to its whole batch."
    )
    reference = Text(
        "Only events about the erased or expired jobs and filings that had this reference, in any case.",
        blank=False,
    )


class TrailPageQuery(TrailQuery, PageQuery):
    pass


class SheetQuery(StrictSchema):
    region = Items(Text("A region id."), "For a sheet: the regions. Repeatable.", most=len(REGIONS))
    set = Items(
        Text("field=value"),
        "What a document lacks, as `gain=1.7 dBi`, or for one radio as `LoRa:gain=2 dBi`. `default_regions=US` is "
        "only for files that name no rule of their own. Repeatable.",
        most=50,
    )
    ignore = Items(Text("A column letter."), "For a sheet: columns to ignore. Repeatable.", most=100)
    sheet = Text("For XLSX: the worksheet, where several hold a table.")
    encoding = Text("For CSV: the text encoding, where it is not Unicode.")
    decimal = Choice("decimal mark", ("point", "comma"), "For a sheet: the mark in numbers such as 1,234.")


_COLUMN_UNITS = {
    "frequency": ("MHz", "GHz", "kHz"),
    "power": ("dBm", "mW", "W", "dBW"),
    "tolerance": ("dB", "%"),
    "gain": ("dBi", "dBd", "linear"),
    "loss": ("dB",),
    "distance": ("cm", "mm", "m", "in"),
}


class PreviewQuery(SheetQuery):
    unit = Items(
        Choice("unit", [f"{field}={unit}" for field, units in _COLUMN_UNITS.items() for unit in units]),
        "For a column that names no unit, where the table's arithmetic shows none either. Repeatable.",
        most=len(_COLUMN_UNITS),
    )
    headless = fields.Boolean(
        metadata={
            "description": "Answer `has_headings: false` for cells with no headings, in place of a refusal."
        }
    )


class BatchQuery(SheetQuery):
    reference = Text("Your own name for the batch.")
    filename = Text("The name of a file that is the whole body.", max_length=limits.MAX_FILE_NAME_LENGTH)
    metadata = Items(
        Text("key=value, or a JSON object", max_length=limits.MAX_REQUEST_BYTES),
        "Your own keys and strings, as `order=4711`. They come back with the job and its webhooks. Repeatable.",
        most=limits.MAX_METADATA_KEYS,
    )


class ResultsQuery(StrictSchema):
    offset = whole_number("Lines to skip, for resuming a download.", 0, MOST_LINES, 0)
    so_far = fields.Boolean(metadata={"description": "For a running batch, the lines up to the first gap."})


def _sent_band(text: object) -> Band:
    frequency = parse_band(text)
    return frequency.band or frequency.possible_bands[0]


class LimitsQuery(StrictSchema):
    frequency = Quantity(
        _sent_band,
        "A frequency or a band with its unit, or a band's name. A cellular band means its uplink, unless it says DL.",
        "915 MHz",
        required=True,
    )
    region = region_choice("Default: every region.")
    population = Choice("population", Population, "Default: both.")
    distance = Quantity(quantities.parse_distance_cm, "For the thresholds of the exemptions.", "5 mm")
    body_part = Choice("body part", BodyPart, "For those thresholds. Default: head_body.")


class DeliveriesQuery(StrictSchema):
    job_id = Text("Only the delivery about this job's end.")
    status = Choice("status", get_args(DeliveryStatus), "Only deliveries in this state.")
    limit = whole_number("The most items on a page.", 1, 1000, 50)
    cursor = _cursor(r"^[0-9]{1,15}-[0-9a-f]{32}$")


class RotationQuery(StrictSchema):
    overlap_seconds = whole_number(
        "How long earlier secrets go on signing; 0 if one has leaked.", 0, 604_800, 86_400
    )


def _events(**options: Any) -> Items:
    description = "The events to send. Default: those about jobs, and none about reviews or approvals."
    return Items(Choice("event", EVENTS), description, most=len(EVENTS), **options)


class WebhookSchema(StrictSchema):
    """Where to send events."""

    url = Text("An http or https URL.", max_length=2000, blank=False, required=True)
    events = _events()


class WebhookChangeSchema(StrictSchema):
    """What to change. The rest stays."""

    url = Text("An http or https URL.", max_length=2000, blank=False)
    enabled = Flag("While false, no event is queued for it.")
    events = _events(allow_none=True)


class KeepingSchema(StrictSchema):
    """What to change. The rest stays."""

    expires_at = Moment("A later expiry, or null to keep it until it is erased.", allow_none=True)
    legal_hold = Flag("While true, it neither expires nor can be erased.")


class RevisionSchema(StrictSchema):
    """Which report to issue anew."""

    format = Choice("format", ISSUED_FORMATS, required=True)
    region = region_choice("This region alone.")
    style = _style()
    revision = Count("The next number. With it, a retry cannot issue a further revision.", 10**6)


class ApprovalSchema(StrictSchema):
    """What is approved."""

    content_sha256 = Text(
        "The content that you read: all of its hash, or the 12 characters that its draft prints.",
        required=True,
    )
    comment = Text("For the record. No report prints it.", max_length=limits.MAX_TEXT_LENGTH)


class ApprovalSettingSchema(StrictSchema):
    """Whether the lab's reports need approval."""

    requires_approval = Flag("A report is then a draft until a second person approves it.", required=True)


def read_body(schema: Schema) -> dict[str, Any]:
    parsed, faults = load_fields(schema.load, json_body())
    if faults:
        raise InputError(faults)
    return parsed


def read_query(schema: Schema, form: Iterable[tuple[str, str]] = ()) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name, values in MultiDict([*request.args.items(multi=True), *form]).lists():
        repeatable = isinstance(schema.fields.get(name), fields.List)
        if len(values) > 1 and not repeatable:
            raise InputError.at(name[:100], "The parameter is given twice. Give it once.")
        given[name] = values if repeatable else values[0]
    parsed, faults = load_fields(schema.load, given) if given or schema.fields else ({}, [])
    if faults:
        raise InputError(Fault(fault.pointer.removeprefix("/"), fault.detail) for fault in faults)
    return parsed


def metadata_in(query: Mapping[str, Any]) -> dict[str, str]:
    found: dict[str, Any] = {}
    try:
        for text in query.get("metadata", ()):
            key, equals, value = text.partition("=")
            is_json = text.lstrip().startswith("{")
            if not (is_json or equals):
                raise ValidationError(f"{quoted(text)} has no '='. Write it like order=4711.")
            found |= load_json(text) if is_json else {key: value}
        return Metadata().deserialize(found)
    except ValidationError as error:
        raise InputError.at("metadata", str(error.messages[0])) from None
    except InputError as error:
        raise InputError.at("metadata", error.errors[0].detail) from None


def sheet_options(query: dict[str, Any], layouts: Iterable[TaughtLayout]) -> SheetOptions:
    lists = (tuple(query.get(name, ())) for name in ("region", "set", "ignore"))
    regions, settings, ignore = lists
    return SheetOptions(
        regions,
        settings,
        ignore,
        query.get("sheet"),
        query.get("encoding"),
        query.get("decimal"),
        tuple(layouts),
    )


def idempotency_key() -> str | None:
    header = request.headers.get("Idempotency-Key")
    if header is None:
        return None
    key = header.strip().removeprefix('"').removesuffix('"')
    if not 1 <= len(key) <= 255:
        raise InputError.at("Idempotency-Key", "Give 1 to 255 characters, such as a UUID.")
    return key


def body_blocks(most_bytes: int) -> Iterator[bytes]:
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
    return load_json(b"".join(body_blocks(limits.MAX_REQUEST_BYTES)))


def refuse_body(mend: str) -> None:
    if request.stream.read(64).strip() not in (b"", b"{}", b"null"):
        raise InputError.at("", f"This takes no body. {mend}")
