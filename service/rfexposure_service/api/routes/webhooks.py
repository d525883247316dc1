"""Endpoints that are told when a job ends."""

from contextlib import suppress
from typing import Any

from flask import Response

from rfexposure.errors import InputError
from rfexposure.intake.request import load_fields
from rfexposure_service.api import inputs, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_workers.store.webhooks import MAX_ENDPOINTS, Endpoint
from rfexposure_workers.targets import TargetError, vet


def _find(id: str) -> Endpoint:
    endpoint = context().store.webhooks.endpoints(tenant()).get(id)
    if endpoint is None:
        raise not_found("webhook")
    return endpoint


@route(
    "POST",
    "/v1/webhooks",
    {201: Reply("With its secret.", views.WebhookView)},
    body=inputs.WebhookSchema,
    problems=[409],
)
def create_webhook() -> Response:
    """Register a webhook

    It gets a Standard Webhooks event whenever one of the tenant's assessments or batches ends.
    """
    store = context().store
    parsed, faults = load_fields(inputs.WebhookSchema().load, inputs.json_body())
    if faults:
        raise InputError(faults)
    try:
        with suppress(OSError):  # a name that does not resolve now is vetted at each delivery anyway
            vet(parsed["url"], store.settings.webhook_allowed_networks or ())
    except TargetError as error:
        raise InputError.at("/url", str(error)) from None
    endpoint = store.webhooks.create(tenant(), parsed["url"])
    if endpoint is None:
        raise ProblemError(
            409, "too-many-webhooks", f"A tenant may have {MAX_ENDPOINTS} webhooks. Delete one."
        )
    return views.respond(views.webhook_view(endpoint, with_secret=True), 201)


@route("GET", "/v1/webhooks", {200: Reply("Without their secrets.", views.WebhookList)})
def list_webhooks() -> Response:
    """List webhooks"""
    endpoints = context().store.webhooks.endpoints(tenant()).values()
    return views.respond(views.WebhookList(list(map(views.webhook_view, endpoints))))


@route("DELETE", "/v1/webhooks/<id>", {204: Reply("It is deleted.", media_types=())}, problems=[404])
def delete_webhook(id: str) -> Response:
    """Delete a webhook"""
    context().store.webhooks.delete(tenant(), _find(id))
    return Response(status=204)


@route(
    "GET",
    "/v1/webhooks/<id>/deliveries",
    {200: Reply("The latest deliveries.", views.DeliveryList)},
    query=inputs.DeliveriesQuery(),
    problems=[404],
)
def list_deliveries(id: str, query: dict[str, Any]) -> Response:
    """See the state of a webhook's deliveries"""
    deliveries = context().store.webhooks.deliveries(_find(id), query["limit"], query.get("job_id"))
    return views.respond(views.DeliveryList(list(map(views.delivery_view, deliveries))))
