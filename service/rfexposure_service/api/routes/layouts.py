"""The layouts that a tenant's reviewers have taught."""

from typing import Any

import msgspec
from flask import Response

from rfexposure.reading.layout_files import LayoutList, check_layout
from rfexposure.reading.options import TaughtLayout
from rfexposure_service.api import inputs, review_inputs, views
from rfexposure_service.api.context import caller, context, tenant
from rfexposure_service.api.operations import Reply, route


@route("GET", "/v1/layouts", {200: Reply("All of them.", LayoutList)})
def list_layouts() -> Response:
    """List or export the taught layouts

    Save the answer as a file, and `rfexposure assess --layouts FILE` reads documents as the service does.
    """
    return views.respond(LayoutList(context().store.layouts.of(tenant()).items))


@route(
    "POST",
    "/v1/layouts",
    {201: Reply("It is remembered.", TaughtLayout)},
    body=review_inputs.TeachingSchema,
    problems=[409],
    role="review",
)
def teach_layout() -> Response:
    """Remember how a layout's columns are read

    From now on, a submitted table with exactly these headings is read so. A filing's `cells.json` has the headings and
    columns of each of its tables, under `layouts`. Filings that are already stored stay as they are.
    """
    asked = inputs.read_body(review_inputs.TeachingSchema())
    check_layout(layout := msgspec.convert(asked, TaughtLayout))
    taught = context().store.layouts.teach(tenant(), layout, asked.get("replaces"), caller().as_actor)
    return views.respond(taught, 201)


@route(
    "DELETE",
    "/v1/layouts/<id>",
    {204: Reply("It is forgotten.", media_types=())},
    query=review_inputs.ForgettingQuery(),
    problems=[404, 409],
    role="review",
)
def forget_layout(id: str, query: dict[str, Any]) -> Response:
    """Forget a layout

    Filings that were read by it stay as they are.
    """
    context().store.layouts.forget(tenant(), id, query.get("seen"), caller().as_actor)
    return Response(status=204)
