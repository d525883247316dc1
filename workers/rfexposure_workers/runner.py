"""Running items under a renewed lease, and taking a turn at the sweep."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from redis import RedisError

from rfexposure_workers.errors import STORE_ERRORS, ArchiveError, UnconfirmedError
from rfexposure_workers.handlers import HANDLERS
from rfexposure_workers.logs import log
from rfexposure_workers.progress import Progress
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.work import Lease, Queue, Queued, Save

_SAVE_FOR_SECONDS = 20


class Runner:
    def __init__(self, store: Store, wake: Callable[[Queue, int], None]) -> None:
        self.store, self.wake = store, wake
        self._progress = {queue: Progress(store.settings, queue) for queue in Queue}
        self._held: dict[str, Queue] = {}
        self._renewing_in: int | None = None

    def run_next(self, queue: Queue) -> str | None:
        """Returns the item that it ran. If a store is away it gives up, and the sweep brings the item back."""
        started = time.monotonic()
        try:
            lease = self.store.work.claim(queue)
            if lease is None and queue is Queue.ASSESS and not self.store.work.has_document_worker():
                lease = self.store.work.claim(Queue.DOCUMENTS)
            if lease is None:
                return None
            self.record_progress([queue])
            with self._holding(lease.item, queue):
                if not self._run(lease):
                    return None
            self.wake(queue, lease.from_lane)
        except RedisError:
            log.warning("Redis is unavailable; the work stays queued", exc_info=True)
            return None
        duration_ms = round(1000 * (time.monotonic() - started), 1)
        about = {"work": lease.kind, "job_id": lease.parts[0], "attempt": lease.attempt}
        level = logging.DEBUG if lease.kind == "upkeep" else logging.INFO
        log.log(level, "Done", extra=about | {"duration_ms": duration_ms})
        return lease.item

    def _run(self, lease: Lease) -> bool:
        try:
            save = HANDLERS[lease.kind](self.store, lease) or partial(self.store.work.drop, lease.item)
            queued = _persistently(save) or {}
        except ArchiveError:
            log.warning("The archive is unavailable; the work stays queued", exc_info=True)
            self.store.work.refund(lease.item)
            return False
        for queue, count in queued.items():
            self.wake(queue, count)
        return True

    def record_progress(self, queues: Sequence[Queue]) -> None:
        for queue in queues:
            self._progress[queue].record()

    @contextmanager
    def _holding(self, item: str, queue: Queue) -> Iterator[None]:
        if self._renewing_in != os.getpid():  # threads do not survive a fork
            self._renewing_in = os.getpid()
            threading.Thread(target=self._renew, daemon=True).start()
        self._held[item] = queue
        try:
            yield
        finally:
            self._held.pop(item, None)

    def _renew(self) -> None:
        while True:
            time.sleep(self.store.settings.lease_seconds / 4)
            if held := self._held.copy():
                self.record_progress(list(set(held.values())))
                with suppress(RedisError):
                    self.store.work.renew(list(held))

    def sweep(self, own_queues: Sequence[Queue]) -> None:
        try:
            queues = self.store.work.sweep(reads_documents=Queue.DOCUMENTS in own_queues)
        except RedisError:
            log.warning("Redis is unavailable; the sweep is put off", exc_info=True)
            self.record_progress(own_queues)  # a restart would not help
            return
        for queue, state in queues.items():
            self.wake(queue, state.lacking_wake_ups)
        self.record_progress([queue for queue in own_queues if not queues[queue].ready])


def _persistently(save: Save) -> Queued | None:
    """A brief outage should not cost finished work, nor one of its attempts."""
    deadline = time.monotonic() + _SAVE_FOR_SECONDS
    while True:
        try:
            return save()
        except UnconfirmedError:
            raise  # it has waited already; if the outcome is lost after all, the item runs again
        except STORE_ERRORS:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.5)
