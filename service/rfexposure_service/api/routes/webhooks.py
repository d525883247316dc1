"""Endpoints that are told when a job ends, or a reviewer decides."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any

from flask import Response
from marshmallow import Schema
from msgspec.structs import replace

from rfexposure.model.errors import InputError
from rfexposure_service.api import inputs, views
from rfexposure_service.api.context import caller, context, tenant
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_workers.store.queue.deliveries import DeliveryPage
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.tenancy.webhooks import MAX_ENDPOINTS, Endpoint, new_secret
from rfexposure_workers.targets import TargetError, vet


def _find(id: str) -> Endpoint:
    endpoint = context().store.webhooks.endpoints(tenant()).get(id)
    if endpoint is None:
        raise not_found("webhook")
    return endpoint


def _change(id: str, how: Callable[[Endpoint], Endpoint]) -> Endpoint:
    endpoint = context().store.webhooks.change(tenant(), id, how, caller().as_actor)
    if endpoint is None:
        raise not_found("webhook")
    return endpoint


def _body(schema: Schema) -> dict[str, Any]:
    parsed = inputs.read_body(schema)
    if "url" in parsed:
        try:
            with suppress(OSError):  # a name that does not resolve now is vetted at each delivery anyway
                vet(parsed["url"], context().store.settings.webhook_allowed_networks or ())
        except TargetError as error:
            raise InputError.at("/url", str(error)) from None
    return parsed


@route(
    "POST",
    "/v1/webhooks",
    {201: Reply("With its secret.", views.WebhookView)},
    body=inputs.WebhookSchema,
    problems=[409],
)
def create_webhook() -> Response:
    """Register a webhook

    It gets a Standard Webhooks event whenever one of the tenant's jobs ends. With `events`, it gets only those
    that the list names, which may include reviewers' decisions.
    """
    asked = _body(inputs.WebhookSchema())
    endpoint = context().store.webhooks.create(tenant(), asked["url"], caller().as_actor, asked.get("events"))
    if endpoint is None:
        raise ProblemError(
            409, "too-many-webhooks", f"A tenant may have {MAX_ENDPOINTS} webhooks. Delete one."
        )
    return views.respond(views.webhook_view(endpoint, with_secret=True), 201)


@route("GET", "/v1/webhooks", {200: Reply("Without their secrets.", views.WebhookList)}, role="admin")
def list_webhooks() -> Response:
    """List webhooks"""
    endpoints = context().store.webhooks.endpoints(tenant()).values()
    return views.respond(views.WebhookList(list(map(views.webhook_view, endpoints))))


@route(
    "GET",
    "/v1/webhooks/<id>",
    {200: Reply("Without its secret.", views.WebhookView)},
    problems=[404],
    role="admin",
)
def get_webhook(id: str) -> Response:
    """See a webhook"""
    return views.respond(views.webhook_view(_find(id)))


@route(
    "PATCH",
    "/v1/webhooks/<id>",
    {200: Reply("As it is now.", views.WebhookView)},
    body=inputs.WebhookChangeSchema,
    problems=[404],
)
def change_webhook(id: str) -> Response:
    """Move a webhook to another URL, choose its events, or enable it again

    It keeps its secret, and the events that await a retry.
    """
    _find(id)
    changes = _body(inputs.WebhookChangeSchema())
    return views.respond(views.webhook_view(_change(id, lambda endpoint: replace(endpoint, **changes))))


@route(
    "POST",
    "/v1/webhooks/<id>/rotate-secret",
    {200: Reply("With its new secret.", views.WebhookView)},
    query=inputs.RotationQuery(),
    problems=[404],
)
def rotate_webhook_secret(id: str, query: dict[str, Any]) -> Response:
    """Give a webhook a new secret

    For a while each event carries a signature by the earlier secrets too, so the receiver can change at its leisure.
    """
    _find(id)
    # If an overlap sent in the body were ignored, a leaked secret could stay in use.
    inputs.refuse_body("Give the overlap in the URL, like ?overlap_seconds=0.")
    secret, overlap = new_secret(), timedelta(seconds=query["overlap_seconds"])
    endpoint = _change(id, lambda endpoint: endpoint.with_secret(secret, overlap))
    return views.respond(views.webhook_view(endpoint, with_secret=True))


@route("DELETE", "/v1/webhooks/<id>", {204: Reply("It is deleted.", media_types=())}, problems=[404])
def delete_webhook(id: str) -> Response:
    """Delete a webhook

    An undelivered event passes, under the same id, to each of the tenant's webhooks that has not had it.
    """
    context().wake(Queue.WEBHOOKS, context().store.webhooks.delete(tenant(), _find(id).id, caller().as_actor))
    return Response(status=204)


@route(
    "GET",
    "/v1/webhooks/<id>/deliveries",
    {200: Reply("A page.", views.DeliveryList)},
    query=inputs.DeliveriesQuery(),
    role="admin",
    problems=[404],
)
def list_deliveries(id: str, query: dict[str, Any]) -> Response:
    """See the state of a webhook's deliveries

    Follow `next_cursor` until it is null: a page can be short.
    """
    deliveries, endpoint, status = context().store.deliveries, _find(id), query.get("status")
    if query.get("job_id"):
        delivery = deliveries.about(endpoint.id, query["job_id"])
        page = DeliveryPage([delivery] if delivery and status in (None, delivery.status) else [], None)
    else:
        page = deliveries.page(endpoint.id, query["limit"], query.get("cursor"), status)
    return views.respond(
        views.DeliveryList(list(map(views.delivery_view, page.deliveries)), page.next_cursor)
    )


@route(
    "POST",
    "/v1/webhooks/<id>/deliveries/<delivery_id>/redeliver",
    {202: Reply("It is due now.", views.DeliveryView)},
    problems=[404, 409],
)
def redeliver(id: str, delivery_id: str) -> Response:
    """Send an event again

    It keeps its `webhook-id`, and gets the whole schedule of retries anew.
    """
    deliveries, endpoint = context().store.deliveries, _find(id)
    delivery = deliveries.of_event(endpoint.id, delivery_id)
    if delivery is None:
        raise not_found("delivery")
    if not endpoint.enabled:
        raise ProblemError(
            409, "webhook-disabled", 'The webhook is disabled. PATCH it with {"enabled": true}.'
        )
    deliveries.redeliver(delivery)
    delivery = deliveries.get(delivery.id) or delivery
    context().wake(Queue.WEBHOOKS)
    return views.respond(views.delivery_view(delivery), 202)
