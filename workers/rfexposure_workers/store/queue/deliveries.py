"""The state of each delivery of an event to a webhook."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import msgspec
from msgspec import Struct

from rfexposure_workers.store.encoding import as_text
from rfexposure_workers.store.ids import ID_PATTERN, Kind, created_ms
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server
from rfexposure_workers.webhook_events import ApprovalEventData, ReviewEventData

_MOST_SCANNED_FOR_A_PAGE = 2000
DELIVERY_KEPT_MS = 7 * 86_400_000

DeliveryStatus = Literal["pending", "delivered", "failed"]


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
    # Only a reviewer's decision and an approval have these:
    type: str | None = None
    review: str | None = None  # its id, which stands for the job's in the delivery's own
    filing: str | None = None  # the id of what was decided; `subject` may be its batch

    @property
    def event_type(self) -> str:
        return self.type or f"{self.kind}.{msgspec.json.decode(self.event)['status']}"

    @property
    def webhook_id(self) -> str:
        return self.event_id or self.id


class DeliveryPage(NamedTuple):
    deliveries: list[Delivery]
    next_cursor: str | None


def _delivery(delivery_id: str, stored: Mapping[bytes, bytes]) -> Delivery | None:
    return msgspec.convert(as_text(stored) | {"id": delivery_id}, Delivery, strict=False) if stored else None


class Deliveries:
    def __init__(self, server: Server) -> None:
        self.server = server

    def get(self, delivery_id: str) -> Delivery | None:
        return _delivery(delivery_id, self.server.redis.hgetall(Key.DELIVERY + delivery_id))

    def about(self, endpoint_id: str, job_id: str) -> Delivery | None:
        return self.get(f"msg_{job_id}_{endpoint_id}")

    def of_event(self, endpoint_id: str, webhook_id: str) -> Delivery | None:
        job_id = ID_PATTERN.search(webhook_id)
        delivery = self.about(endpoint_id, job_id[0]) if job_id else None
        return delivery if delivery and delivery.webhook_id == webhook_id else None

    def page(
        self, endpoint_id: str, limit: int, cursor: str | None, status: DeliveryStatus | None
    ) -> DeliveryPage:
        """Newest first. The cursor is the last entry's time and job, so it holds while entries come and go."""
        redis, listing = self.server.redis, Key.DELIVERIES + endpoint_id
        newest_ms, _, job_id = (cursor or "+inf").partition("-")
        same_time = redis.zrevrangebyscore(listing, newest_ms, newest_ms) if cursor else []
        seen = sum(each.decode() >= f"msg_{job_id}" for each in same_time)
        most = _MOST_SCANNED_FOR_A_PAGE if status else limit
        entries = redis.zrevrangebyscore(listing, newest_ms, "-inf", seen, most + 1, withscores=True)
        pipeline = redis.pipeline(transaction=False)
        for delivery_id, _ in entries[:most]:
            pipeline.hgetall(Key.DELIVERY + delivery_id.decode())
        found: list[Delivery] = []
        for place, stored in enumerate(pipeline.execute()):
            delivery_id, time_ms = entries[place][0].decode(), entries[place][1]
            delivery = _delivery(delivery_id, stored)
            found += [delivery] if delivery and status in (None, delivery.status) else []
            if (len(found) == limit or place + 1 == most) and place + 1 < len(entries):
                return DeliveryPage(found, f"{time_ms:.0f}-{delivery_id.split('_')[1]}")
        return DeliveryPage(found, None)

    def announce(self, owner: Job, type: str, act_id: str, data: ReviewEventData | ApprovalEventData) -> int:
        """A decision or an approval. Returns the number of endpoints for which it now waits."""
        delivery = {
            "tenant": owner.tenant,
            "kind": owner.kind,
            "subject": owner.id,
            "event": msgspec.json.encode(data).decode(),
            "event_id": f"msg_{act_id}",
            "created_ms": created_ms(act_id),
            "type": type,
            "review": act_id,
            "filing": data.id,
        }
        return int(self.server.commit("announce_review", delivery=delivery))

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
