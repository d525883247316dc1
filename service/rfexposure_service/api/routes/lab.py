"""The lab's details and Word template, which a tenant stores once for all its reports."""

from datetime import datetime
from typing import Annotated, Any

from flask import Response, request
from msgspec import Meta, Struct

from rfexposure.intake import limits
from rfexposure.intake.report_details import LabSchema
from rfexposure.intake.request import check_lab
from rfexposure.model.errors import InputError
from rfexposure.reports import MEDIA_TYPES
from rfexposure_service.api import inputs, views
from rfexposure_service.api.access import LOCAL_ACTOR
from rfexposure_service.api.context import caller, context, tenant
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import ProblemError
from rfexposure_workers.errors import ClashError
from rfexposure_workers.store.ids import time_of

_WORD = MEDIA_TYPES["docx"]


class LabView(Struct):
    """The tenant's lab. A request's own `report` fields win over these details."""

    details: Annotated[dict[str, Any], Meta(description="As they were last put.")]
    has_template: bool
    changed_at: datetime | None
    changed_by: str
    version: Annotated[str, Meta(description="Its ETag, without the quotes. Send it in `If-Match`.")]
    requires_approval: bool = False
    recorded_checks: Annotated[
        list[dict[str, str]],
        Meta(
            description="The source checks, by who saved each and when. Only these count if approval is required."
        ),
    ] = []


_LAB = Reply("The lab as it is now.", LabView, headers=["ETag"])
_IF_UNCHANGED: dict[str, Any] = {"headers": ["If-Match"], "problems": [412]}


def _lab() -> Response:
    labs = context().store.labs
    lab = labs.get(tenant(), with_template=False)
    changed_at = time_of(lab.changed_ms or None)
    view = LabView(
        lab.details,
        labs.has_template(tenant()),
        changed_at,
        lab.changed_by,
        str(lab.changed_ms),
        lab.requires_approval,
        lab.recorded_checks,
    )
    response = views.respond(view)
    response.set_etag(view.version)
    return response


def _change(**changes: Any) -> Response:
    def was_seen(changed_ms: int) -> bool:
        return request.if_match.contains(str(changed_ms))

    try:
        condition = was_seen if "If-Match" in request.headers else None
        context().store.labs.change(tenant(), caller().as_actor, was_seen=condition, **changes)
    except ClashError as error:
        raise ProblemError(412, "precondition-failed", str(error)) from None
    return _lab()


@route("GET", "/v1/lab", {200: _LAB})
def get_lab() -> Response:
    """Get the lab's details"""
    return _lab()


@route("PUT", "/v1/lab", {200: _LAB}, body=LabSchema, **_IF_UNCHANGED)
def put_lab() -> Response:
    """Store the lab's details

    They replace the earlier ones, and go on every report that is rendered from now on. A report that has been issued
    stays as it is, until a new revision is issued.
    """
    return _change(details=check_lab(inputs.json_body()))


@route(
    "PUT",
    "/v1/lab/approval",
    {200: _LAB},
    body=inputs.ApprovalSettingSchema,
    headers=["If-Match"],
    problems=[409, 412],
)
def put_approval_setting() -> Response:
    """Say whether the lab's reports need approval

    It needs an archive, and keys or tokens that tell people apart. Reports that have been issued stay as they are.
    """
    body = inputs.read_body(inputs.ApprovalSettingSchema())
    if body["requires_approval"]:
        context().store.archive.required()
        if caller().actor == LOCAL_ACTOR:
            detail = "With no sign-in there is no second person. Make each person a key first."
            raise ProblemError(409, "no-second-person", detail)
    return _change(**body)


@route("GET", "/v1/lab/template", {200: Reply("The file.", media_types=[_WORD])}, problems=[404])
def get_template() -> Response:
    """Download the lab's Word template"""
    if not (template := context().store.labs.get(tenant()).template):
        raise ProblemError(404, "not-found", "No template is stored. PUT a .docx file here.")
    return Response(
        template, content_type=_WORD, headers={"Content-Disposition": 'attachment; filename="template.docx"'}
    )


@route("PUT", "/v1/lab/template", {200: _LAB}, takes_word_file=True, **_IF_UNCHANGED)
def put_template() -> Response:
    """Store the lab's Word template

    The body is a .docx file. Every DOCX report is then set in it, at `{{content}}`.
    """
    from rfexposure.reports.renderers.docx.template import check_template  # slow to import

    template = b"".join(inputs.body_blocks(limits.MAX_TEMPLATE_BYTES))
    try:
        check_template(template)
    except InputError as error:
        raise InputError.at("", error.errors[0].detail) from None
    return _change(template=template)


@route("DELETE", "/v1/lab/template", {200: _LAB}, **_IF_UNCHANGED)
def delete_template() -> Response:
    """Remove the lab's Word template"""
    return _change(template=b"")
