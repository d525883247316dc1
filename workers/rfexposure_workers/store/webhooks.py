"""A tenant's webhook endpoints, and the state of each delivery to them."""

import base64
import secrets
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from rfexposure_workers.store.encoding import as_text, this_second
from rfexposure_workers.store.ids import ID_PATTERN, Kind
from rfexposure_workers.store.server import Server

MAX_ENDPOINTS = 10
MAX_RETIRED_SECRETS = 4
_MOST_SCANNED_FOR_A_PAGE = 2000
DELIVERY_KEPT_MS = 7 * 86_400_000

DeliveryStatus = Literal["pending", "delivered", "failed"]


class RetiredSecret(Struct):
    secret: str
    expires_at: datetime


class Endpoint(Struct, omit_defaults=True):
    id: str
    url: str
    secret: str
    enabled: bool
    created_at: datetime
    retired: list[RetiredSecret] = []

    def still_signing(self) -> list[RetiredSecret]:
        return [each for each in self.retired if each.expires_at > datetime.now(UTC)]

    def with_secret(self, secret: str, overlap: timedelta) -> "Endpoint":
        """Every earlier secret goes on signing for at most `overlap`."""
        if secret == self.secret:
            return self
        until = this_second() + overlap
        earlier = [RetiredSecret(each.secret, min(each.expires_at, until)) for each in self.still_signing()]
        # The oldest are kept: after a run of retried rotations, they are the ones that the receiver has.
        retired = [*earlier[: MAX_RETIRED_SECRETS - 1], RetiredSecret(self.secret, until)] if overlap else []
        return replace(self, secret=secret, retired=retired)


class Delivery(Struct, kw_only=True):
    id: str
    tenant: str
    endpoint: str
    kind: Kind
    subject: str
    event: str  # JSON
    status: DeliveryStatus
    attempts: int
    created_ms: int
    event_id: str | None = None  # None from the first release, which sent the delivery's own id
    earlier_attempts: int = 0  # before it was last redelivered
    next_attempt_ms: int | None = None
    last_attempt_ms: int | None = None
    last_outcome: str | None = None

    @property
    def webhook_id(self) -> str:
        return self.event_id or self.id


class DeliveryPage(NamedTuple):
    deliveries: list[Delivery]
    next_cursor: str | None


def new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


def _delivery(delivery_id: str, stored: Mapping[bytes, bytes]) -> Delivery | None:
    return msgspec.convert(as_text(stored) | {"id": delivery_id}, Delivery, strict=False) if stored else None


class Webhooks:
    def __init__(self, server: Server) -> None:
        self.server = server

    def create(self, tenant: str, url: str) -> Endpoint | None:
        """None if the tenant has as many as it may."""
        endpoint = Endpoint(secrets.token_hex(8), url, new_secret(), True, this_second())
        return endpoint if self._put(tenant, endpoint) else None

    def restore(self, tenant: str, endpoint: Endpoint) -> bool:
        return self._put(tenant, endpoint, only_if_new=True)

    def change(self, tenant: str, endpoint_id: str, how: Callable[[Endpoint], Endpoint]) -> Endpoint | None:
        """It never undoes a change that was made meanwhile. None if the endpoint is gone."""
        while stored := self.server.redis.hget(f"rfx:webhooks:{tenant}", endpoint_id):
            endpoint = how(msgspec.json.decode(stored, type=Endpoint))
            if self._put(tenant, endpoint, replaces=stored.decode()):
                return endpoint
        return None

    def _put(self, tenant: str, endpoint: Endpoint, **condition: object) -> bool:
        encoded = msgspec.json.encode(endpoint).decode()
        return bool(
            self.server.commit(
                "put_endpoint",
                tenant=tenant,
                id=endpoint.id,
                endpoint=encoded,
                most=MAX_ENDPOINTS,
                **condition,
            )
        )

    def endpoints(self, tenant: str) -> dict[str, Endpoint]:
        found = [
            msgspec.json.decode(stored, type=Endpoint)
            for stored in self.server.redis.hvals(f"rfx:webhooks:{tenant}")
        ]
        return {endpoint.id: endpoint for endpoint in sorted(found, key=lambda each: each.created_at)}

    def delete(self, tenant: str, endpoint: Endpoint) -> int:
        """Returns the number of its pending events that now wait for other endpoints."""
        return int(self.server.commit("delete_endpoint", tenant=tenant, id=endpoint.id))

    def delivery(self, delivery_id: str) -> Delivery | None:
        return _delivery(delivery_id, self.server.redis.hgetall(f"rfx:delivery:{delivery_id}"))

    def delivery_about(self, endpoint: Endpoint, job_id: str) -> Delivery | None:
        return self.delivery(f"msg_{job_id}_{endpoint.id}")

    def delivery_of_event(self, endpoint: Endpoint, webhook_id: str) -> Delivery | None:
        job_id = ID_PATTERN.search(webhook_id)
        delivery = self.delivery_about(endpoint, job_id[0]) if job_id else None
        return delivery if delivery and delivery.webhook_id == webhook_id else None

    def deliveries(
        self, endpoint: Endpoint, limit: int, cursor: str | None, status: DeliveryStatus | None
    ) -> DeliveryPage:
        """Newest first. The cursor is the last entry's time and job, so it holds while entries come and go."""
        redis, listing = self.server.redis, f"rfx:deliveries:{endpoint.id}"
        newest_ms, _, job_id = (cursor or "+inf").partition("-")
        same_time = redis.zrevrangebyscore(listing, newest_ms, newest_ms) if cursor else []
        seen = sum(each.decode() >= f"msg_{job_id}" for each in same_time)
        most = _MOST_SCANNED_FOR_A_PAGE if status else limit
        entries = redis.zrevrangebyscore(listing, newest_ms, "-inf", seen, most + 1, withscores=True)
        pipeline = redis.pipeline(transaction=False)
        for delivery_id, _ in entries[:most]:
            pipeline.hgetall(b"rfx:delivery:" + delivery_id)
        found: list[Delivery] = []
        for place, stored in enumerate(pipeline.execute()):
            delivery_id, created_ms = entries[place][0].decode(), entries[place][1]
            delivery = _delivery(delivery_id, stored)
            found += [delivery] if delivery and status in (None, delivery.status) else []
            if (len(found) == limit or place + 1 == most) and place + 1 < len(entries):
                return DeliveryPage(found, f"{created_ms:.0f}-{delivery_id.split('_')[1]}")
        return DeliveryPage(found, None)

    def redeliver(self, delivery: Delivery) -> None:
        self.server.commit("redeliver", id=delivery.id)

    def record_attempt(
        self,
        delivery_id: str,
        status: DeliveryStatus,
        outcome: str,
        retry_seconds: float = 0,
        *,
        hand_over: bool = False,
    ) -> int:
        """Returns the number of other endpoints for which the event now waits."""
        handed_over = self.server.run(
            "finish_delivery",
            id=delivery_id,
            status=status,
            outcome=outcome,
            retry_ms=round(1000 * retry_seconds),
            keep_ms=DELIVERY_KEPT_MS,
            hand_over=hand_over,
        )
        return int(handed_over)
