"""The queues. An item is ready or leased until its outcome is stored; broker messages only wake workers."""

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

import msgspec

from rfexposure_workers.store.records.job import FORMAT_VERSION
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server


class Queue(StrEnum):
    ASSESS = "assess"
    DOCUMENTS = "documents"
    REPORTS = "reports"
    WEBHOOKS = "webhooks"

    @property
    def broker_list(self) -> str:
        return f"rfx.{self}"


# How many items of each queue a step has made ready.
Queued = Mapping[Queue, int]
# The step that stores an item's outcome.
Save = Callable[[], Queued | None]


class Lease(NamedTuple):
    item: str  # its kind, its job's id, and whatever else names it, joined by colons
    attempt: int
    from_lane: bool  # its end may let another item start
    request: bytes | None  # packed; only for an unfinished assessment in a format that this release reads

    @property
    def kind(self) -> str:
        return self.item.partition(":")[0]

    @property
    def parts(self) -> list[str]:
        return self.item.split(":")[1:]


class QueueState(NamedTuple):
    ready: int  # that may start now
    lacking_wake_ups: int


class Work:
    def __init__(self, server: Server) -> None:
        self.server = server
        settings = server.settings
        self.lease_ms = 1000 * settings.lease_seconds
        # How many items of one lane, and of all of a tenant's lanes, may run at once.
        large = {"lane": settings.large_jobs_per_tenant, "tenant": settings.large_jobs_per_tenant}
        deliveries = {"lane": settings.deliveries_per_endpoint, "tenant": settings.deliveries_per_tenant}
        self._caps = dict.fromkeys(Queue, large) | {Queue.WEBHOOKS: deliveries}

    def claim(self, queue: Queue) -> Lease | None:
        claimed = self.server.run(
            "claim", format=FORMAT_VERSION, queue=queue, caps=self._caps[queue], lease_ms=self.lease_ms
        )
        return Lease(claimed[0].decode(), claimed[1], bool(claimed[2]), claimed[3]) if claimed else None

    def renew(self, items: Sequence[str]) -> None:
        self.server.run("renew", items=items, lease_ms=self.lease_ms)

    def drop(self, item: str) -> None:
        self.server.run("drop", item=item)

    def refund(self, item: str) -> None:
        self.server.run("refund", item=item)

    def has_document_worker(self) -> bool:
        return bool(self.server.redis.exists(Key.DOCUMENT_WORKER))

    def sweep(self, *, reads_documents: bool = False) -> dict[Queue, QueueState]:
        lists = {queue: queue.broker_list for queue in Queue}
        state = self.server.run(
            "sweep",
            broker_lists=lists,
            caps=self._caps,
            interval_ms=self.server.settings.sweep_ms * 3 // 4,
            reads_documents=reads_documents,
        )
        return msgspec.json.decode(state, type=dict[Queue, QueueState])

    def backlog(self, queue: Queue) -> tuple[int, float]:
        """How many items wait, and for how many seconds the oldest has."""
        pipeline = self.server.redis.pipeline(transaction=False)
        pipeline.zcard(Key.WAITING + queue).zrange(Key.WAITING + queue, 0, 0, withscores=True).time()
        count, oldest, (seconds, microseconds) = pipeline.execute()
        return count, max(seconds + microseconds / 1e6 - oldest[0][1] / 1000, 0) if oldest else 0.0

    def counters(self) -> dict[tuple[str, ...], float]:
        counters = self.server.redis.hgetall(Key.METRICS)
        return {tuple(name.decode().split()): float(value) for name, value in counters.items()}
