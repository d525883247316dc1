"""Sending one webhook, by the Standard Webhooks specification."""

import http.client
import random
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

import msgspec
from msgspec.structs import replace
from standardwebhooks.webhooks import Webhook

from rfexposure_workers.posting import post
from rfexposure_workers.store import Store
from rfexposure_workers.store.ids import COLLECTIONS
from rfexposure_workers.store.queue.deliveries import Delivery
from rfexposure_workers.targets import Resolver, TargetError, system_resolver, vet


def payload(delivery: Delivery) -> str:
    event = msgspec.json.decode(delivery.event)
    if not delivery.review:  # a job's record holds its metadata as text
        event["metadata"] = msgspec.json.decode(event.get("metadata", "{}"))
    path = f"/v1/{COLLECTIONS[delivery.kind]}/{delivery.subject}"
    body = {
        "type": delivery.event_type,
        "timestamp": datetime.fromtimestamp(delivery.created_ms / 1000, UTC),
        "data": {"id": delivery.subject, "url": path, **event},
    }
    return msgspec.json.encode(body, order="sorted").decode()


def _headers(delivery: Delivery, secrets: list[str], body: str) -> dict[str, str]:
    now = datetime.now(UTC)
    return {
        "Content-Type": "application/json",
        "webhook-id": delivery.webhook_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(Webhook(each).sign(delivery.webhook_id, now, body) for each in secrets),
    }


def deliver(
    store: Store, delivery_id: str, *, abandoned: bool = False, resolve: Resolver = system_resolver
) -> Callable[[], int] | None:
    """Make one attempt, and return the step that records it."""
    delivery, settings = store.deliveries.get(delivery_id), store.settings
    if delivery is None or delivery.status != "pending":
        return None
    record = partial(store.deliveries.record_attempt, delivery_id)
    waits = settings.webhook_retry_seconds[delivery.attempts - delivery.earlier_attempts :]

    def retry(outcome: str, least_seconds: float = 0, *, hand_over: bool = False) -> Callable[[], int]:
        if not waits:
            return partial(record, "failed", outcome, hand_over=hand_over)
        seconds = max(waits[0] * random.uniform(1, 1.1), least_seconds)
        return partial(record, "pending", outcome, seconds, hand_over=hand_over)

    endpoints = store.webhooks.endpoints(delivery.tenant)
    endpoint = endpoints.get(delivery.endpoint)
    if endpoint is None and any(each.enabled for each in endpoints.values()):
        return partial(record, "failed", "The endpoint is deleted.", hand_over=True)
    if endpoint is None or not endpoint.enabled:  # the endpoint may yet be replaced or enabled
        return retry("The endpoint is deleted or disabled.", hand_over=True)
    if abandoned:
        return partial(record, "failed", "Workers kept stopping.")
    if not (secrets := store.webhooks.signing_secrets(endpoint)):
        return retry("The secret is encrypted, and this worker's RFEXPOSURE_SECRET_KEY does not open it.")
    body, retry_after_seconds, proxy_url = payload(delivery), 0.0, settings.webhook_proxy
    try:
        target = vet(endpoint.url, settings.webhook_allowed_networks or (), resolve, by_proxy=bool(proxy_url))
        status, retry_after_seconds = post(target, _headers(delivery, secrets, body), body, proxy_url)
        outcome = f"HTTP {status}"
    except TargetError as error:
        status, outcome = 0, str(error)
    except (OSError, http.client.HTTPException) as error:
        status, outcome = 0, f"No answer: {type(error).__name__}."
    if 200 <= status < 300:
        return partial(record, "delivered", outcome)
    if status == http.HTTPStatus.GONE:
        # Disable the endpoint only if its URL is unchanged: the 410 says nothing about a new URL.
        now = store.webhooks.change(
            delivery.tenant,
            endpoint.id,
            lambda each: replace(each, enabled=False) if each.url == endpoint.url else each,
        )
        if not (now and now.enabled):
            return partial(record, "failed", outcome, hand_over=True)
    return retry(outcome, retry_after_seconds)
