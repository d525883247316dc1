"""The OpenAPI document, built from the schemas that validate requests and the classes that define responses."""

import inspect
import re
from functools import cache
from http import HTTPStatus
from typing import Any

import msgspec
from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from apispec.ext.marshmallow.openapi import OpenAPIConverter
from marshmallow.fields import Field

import rfexposure
from rfexposure.intake.fields import TextOrItems
from rfexposure.intake.schemas import RequestSchema
from rfexposure.reading.files import DOCUMENT_MEDIA_TYPES, MEDIA_TYPES
from rfexposure.rules.methods import METHODS
from rfexposure.wording.labels import CHOICES, title_of
from rfexposure_service.api import examples, problems
from rfexposure_service.api.groups import GROUPS
from rfexposure_service.api.operations import OPERATIONS, Operation, Reply
from rfexposure_service.api.waiting import MAX_WAIT_SECONDS
from rfexposure_workers.webhook_events import EVENTS, JOB_EVENTS, ApprovalEvent, JobEvent, ReviewEvent

_REFERENCE = "#/components/schemas/{name}"
_HEADERS = {
    "Idempotency-Key": "A retry with the same key and body gets the same job. The key lasts as long as the job.",
    "Prefer": f"`wait=N` holds the answer until the job ends, for up to {MAX_WAIT_SECONDS} seconds.",
    "If-None-Match": "An ETag from an earlier answer.",
    "If-Match": "An ETag from an earlier answer. If that has changed since, nothing is done.",
    "Location": "Where to poll.",
    "Retry-After": "Seconds to wait before asking again.",
    "ETag": "Changes whenever the answer does.",
    "Repr-Digest": "The file's SHA-256, as RFC 9530 writes it.",
    "X-Total-Count": "The number of filings in the batch.",
    "webhook-id": "The same each time that the event is sent, and at each endpoint.",
    "webhook-timestamp": "Of this attempt, in seconds since 1970.",
    "webhook-signature": "By the Standard Webhooks specification, with the endpoint's secret.",
}
_METHOD_TITLES = {method: each.title for method, each in METHODS.items()}
_EVERY_TENANT_ROUTE = (401, 403, 422, 429, 503)


@cache
def document() -> dict[str, Any]:
    plugin = MarshmallowPlugin()
    description = "Assess radio products against RF exposure limits, and audit what filings printed."
    spec = APISpec(
        "rfexposure",
        rfexposure.__version__,
        "3.1.0",
        [plugin],
        info={"description": description},
        tags=[
            {"name": name, "description": title, "x-group": group}
            for group, tags in GROUPS.items()
            for name, title in tags.items()
        ],
    )
    assert plugin.converter
    plugin.converter.add_attribute_function(_text_or_items)  # type: ignore[no-untyped-call]
    spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})
    views = [
        problems.Problem,
        JobEvent,
        ReviewEvent,
        ApprovalEvent,
        *(reply.view for each in OPERATIONS for reply in each.replies.values() if reply.view),
    ]
    for name, schema in msgspec.json.schema_components(views, ref_template=_REFERENCE)[1].items():
        spec.components.schema(name, schema)
    for operation in OPERATIONS:
        spec.path(
            re.sub("<(.+?)>", r"{\1}", operation.path),
            operations={operation.method.lower(): _operation(operation)},
        )
    built = spec.to_dict()
    _finish_schemas(built["components"]["schemas"])
    return built | {"webhooks": {name: {"post": _webhook(name)} for name in EVENTS}}


def _webhook(name: str) -> dict[str, Any]:
    subject, _, outcome = name.partition(".")
    event, summary = {
        "review": (ReviewEvent, f"A reviewer has marked it {outcome}"),
        "report": (ApprovalEvent, "A second person has approved the reports"),
    }.get(subject, (JobEvent, f"The {subject} has ended: {outcome}"))
    schema = {"$ref": _REFERENCE.format(name=event.__name__)}
    return {
        "operationId": f"on_{subject}_{outcome}",
        "summary": summary,
        "description": "An endpoint gets this if it has no `events`, or if those name it."
        if name in JOB_EVENTS
        else "An endpoint gets this only if its `events` names it.",
        "tags": ["webhooks"],
        "parameters": [
            {"in": "header", "name": header, "required": True, **_header(header)}
            for header in ("webhook-id", "webhook-timestamp", "webhook-signature")
        ],
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": schema, "example": examples.event(name)}},
        },
        "responses": {
            "2XX": {"description": "It is delivered. After any other answer it is sent again later."},
            "410": {"description": "The endpoint is disabled."},
        },
    }


def _text_or_items(self: OpenAPIConverter, field: Field[Any], **options: Any) -> dict[str, Any]:
    if not isinstance(field, TextOrItems):
        return {}
    text = {key: options["ret"].pop(key) for key in ("type", "maxLength")}
    return {"oneOf": [text, self.field2property(field.items)]}


def _finish_schemas(schemas: dict[str, Any]) -> None:
    for schema in schemas.values():
        if "title" not in schema:  # from marshmallow, whose schemas here all refuse unknown keys
            schema["additionalProperties"] = False
            # Labels for the web form. A standard `title` would rename the classes of generated clients.
            for key, field in schema["properties"].items():
                field["x-title"] = title_of(key)
                field |= {"x-choices": CHOICES[key]} if key in CHOICES else {}
    schemas["Request"]["properties"]["methods"]["items"]["x-choices"] = _METHOD_TITLES
    for name in ("Claim", "GroupClaim"):
        schemas[name]["properties"]["method"]["x-choices"] = _METHOD_TITLES
    for name, example in examples.by_schema().items():
        schemas[name]["examples"] = [example]


def _header(name: str) -> dict[str, Any]:
    return {"description": _HEADERS[name], "schema": {"type": "string"}}


def _operation(operation: Operation) -> dict[str, Any]:
    summary, _, description = (inspect.getdoc(operation.handler) or "").partition("\n\n")
    statuses = {*operation.problems, *(_EVERY_TENANT_ROUTE if operation.needs_tenant else ())}
    statuses |= (
        {400, 413, 415} if operation.body or operation.takes_file or operation.takes_word_file else set()
    )
    statuses |= {411} if operation.takes_file else set()
    failures = {
        status: Reply(HTTPStatus(status).phrase, problems.Problem, [problems.MEDIA_TYPE])
        for status in sorted(statuses)
    }
    parameters: list[dict[str, Any]] = [
        {"in": "path", "name": name, "required": True, "schema": {"type": "string"}}
        for name in re.findall("<(.+?)>", operation.path)
    ]
    parameters += [{"in": "query", "schema": operation.query}] if operation.query.fields else []
    parameters += [{"in": "header", "name": name, **_header(name)} for name in operation.headers]
    if operation.needs_tenant:
        description += f" Least role: {operation.least_role}."
    described: dict[str, Any] = {
        "operationId": operation.name,
        "summary": summary,
        "description": " ".join(description.split()),
        "tags": [operation.tag or operation.handler.__module__.rpartition(".")[2]],
        "security": [{"key": []}, {}] if operation.needs_tenant else [],
        "parameters": parameters,
        "responses": {
            str(status): _reply(reply) for status, reply in {**operation.replies, **failures}.items()
        },
    }
    if operation.body:
        content: dict[str, Any] = {"schema": operation.body}
        if operation.body is RequestSchema:
            content["examples"] = {
                f"example_{number}": {"summary": name, "value": value}
                for number, (name, value) in enumerate(examples.requests().items(), start=1)
            }
        described["requestBody"] = {"required": True, "content": {"application/json": content}}
    if operation.takes_word_file:
        # Client generators understand only application/octet-stream.
        bodies = {each: _binary() for each in ("application/octet-stream", DOCUMENT_MEDIA_TYPES["docx"])}
        described["requestBody"] = {"required": True, "content": bodies}
    if operation.takes_file:
        media_types = (
            "application/octet-stream",
            *(each for kind, each in MEDIA_TYPES.items() if kind != "json"),
        )
        bodies = {each: _binary() for each in media_types}
        if operation.takes_many_files:
            bodies |= {each: _binary() for each in DOCUMENT_MEDIA_TYPES.values()}
            parts = {"type": "array", "items": _binary()["schema"]}
            bodies["multipart/form-data"] = {"schema": {"type": "object", "properties": {"files": parts}}}
        described["requestBody"] = {"required": True, "content": bodies}
    return described


def _binary() -> dict[str, Any]:
    return {"schema": {"type": "string", "format": "binary"}}


def _reply(reply: Reply) -> dict[str, Any]:
    def content(media_type: str) -> dict[str, Any]:
        if reply.view:
            return {"schema": {"$ref": _REFERENCE.format(name=reply.view.__name__)}}
        return {"schema": {"type": "object"}} if media_type == "application/json" else _binary()

    described: dict[str, Any] = {"description": reply.description}
    if reply.media_types:
        described["content"] = {media_type: content(media_type) for media_type in reply.media_types}
    if reply.headers:
        described["headers"] = {name: _header(name) for name in reply.headers}
    return described
