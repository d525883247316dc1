"""A tenant's webhook endpoints, and the state of each delivery to them."""

import base64
import secrets
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from rfexposure_workers.store.archive import Archive
from rfexposure_workers.store.archive.credentials import Change
from rfexposure_workers.store.archive.events import SERVICE, Action, Event
from rfexposure_workers.store.encoding import as_text, this_second
from rfexposure_workers.store.ids import ID_PATTERN, Kind
from rfexposure_workers.store.sealing import seal, unseal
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
    secret: str  # as stored, and so perhaps sealed
    enabled: bool
    created_at: datetime
    retired: list[RetiredSecret] = []

    @property
    def host(self) -> str | None:
        """The rest of the URL may hold a token."""
        return urlsplit(self.url).hostname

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
    """With an archive, an endpoint is changed in both stores at once. Where they differ, the archive is right."""

    def __init__(self, server: Server, archive: Archive | None) -> None:
        self.server, self.archive = server, archive
        self._secret_keys = server.settings.secret_key or ()

    def create(self, tenant: str, url: str, actor: str = SERVICE) -> Endpoint | None:
        """None if the tenant has as many as it may."""
        endpoint = Endpoint(secrets.token_hex(8), url, new_secret(), True, this_second())
        event = Event(tenant, actor, Action.WEBHOOK_CREATED, endpoint.id, {"host": endpoint.host})
        return endpoint if self._put(tenant, endpoint, event) else None

    def restore(self, tenant: str, endpoint: Endpoint) -> bool:
        return self._put(tenant, endpoint, None, only_if_new=True)

    def change(
        self, tenant: str, endpoint_id: str, how: Callable[[Endpoint], Endpoint], actor: str | None = SERVICE
    ) -> Endpoint | None:
        """It never undoes a change that was made meanwhile. None if the endpoint is gone."""
        while stored := self.server.redis.hget(f"rfx:webhooks:{tenant}", endpoint_id):
            before = msgspec.json.decode(stored, type=Endpoint)
            after = how(before)
            detail = {
                "host": after.host,
                "enabled": after.enabled,
                "new_secret": after.secret != before.secret,
            }
            event = (
                Event(tenant, actor, Action.WEBHOOK_CHANGED, after.id, detail)
                if actor and after != before
                else None
            )
            if self._put(tenant, after, event, replaces=stored.decode()):
                return after
        return None

    def _sealed(self, endpoint: Endpoint) -> Endpoint:
        retired = [replace(each, secret=seal(each.secret, self._secret_keys)) for each in endpoint.retired]
        return replace(endpoint, secret=seal(endpoint.secret, self._secret_keys), retired=retired)

    def signing_secrets(self, endpoint: Endpoint) -> list[str] | None:
        """None if the configured keys do not open its own."""
        stored = [endpoint.secret, *(each.secret for each in endpoint.still_signing())]
        opened = [unseal(each, self._secret_keys) for each in stored]
        return [each for each in opened if each] if opened[0] else None

    def seal_stored(self) -> None:
        """Secrets from before there was a key, or from under an earlier one."""
        for tenant in self.server.suffixes("rfx:webhooks:") if self._secret_keys else ():
            for endpoint in self.endpoints(tenant).values():
                if self._sealed(endpoint) != endpoint:
                    self.change(tenant, endpoint.id, self._sealed, None)
                    self.server.run("erase", jobs=[])

    def _archiving(self) -> AbstractContextManager[Change | None]:
        return self.archive.credentials.change() if self.archive else nullcontext()

    def _put(self, tenant: str, endpoint: Endpoint, event: Event | None, **condition: object) -> bool:
        encoded = msgspec.json.encode(self._sealed(endpoint)).decode()
        with self._archiving() as change:
            is_put = self.server.commit(
                "put_endpoint",
                tenant=tenant,
                id=endpoint.id,
                endpoint=encoded,
                most=MAX_ENDPOINTS,
                **condition,
            )
            if is_put and change:
                change.put_endpoint(tenant, endpoint.id, encoded)
                change.note(event)
        return bool(is_put)

    def reconcile(self, change: Change, tenants: set[str]) -> None:
        kept = change.endpoints()
        for tenant in tenants.union(tenant for tenant, _ in kept):
            live = as_text(self.server.redis.hgetall(f"rfx:webhooks:{tenant}"))
            for id, encoded in live.items():
                if (tenant, id) not in kept:
                    change.put_endpoint(tenant, id, encoded)
            if behind := {
                id: each for (owner, id), each in kept.items() if owner == tenant and each != live.get(id)
            }:
                self.server.commit("put", key=f"rfx:webhooks:{tenant}", fields=behind)

    def endpoints(self, tenant: str) -> dict[str, Endpoint]:
        found = [
            msgspec.json.decode(stored, type=Endpoint)
            for stored in self.server.redis.hvals(f"rfx:webhooks:{tenant}")
        ]
        return {endpoint.id: endpoint for endpoint in sorted(found, key=lambda each: each.created_at)}

    def delete(self, tenant: str, endpoint: Endpoint, actor: str = SERVICE) -> int:
        """Returns the number of its pending events that now wait for other endpoints."""
        with self._archiving() as change:
            if change:
                change.put_endpoint(tenant, endpoint.id, None)
                change.note(Event(tenant, actor, Action.WEBHOOK_DELETED, endpoint.id))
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
