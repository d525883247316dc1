"""A turn at the archive's chores."""

import time

from rfexposure_workers.errors import ArchiveError
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.work import Lease, Queue, Queued, Save

_TURN_SECONDS = 5


def handle_upkeep(store: Store, lease: Lease) -> Save | None:
    deliveries = 0
    try:
        deliveries = store.archive.upkeep(time.monotonic() + _TURN_SECONDS)
        deliveries += store.announcer.announce_due()
    except ArchiveError:
        log.warning("The archive is unavailable; finished work waits in Redis", exc_info=True)

    def save() -> Queued:
        store.work.drop(lease.item)
        return {Queue.WEBHOOKS: deliveries}

    return save
