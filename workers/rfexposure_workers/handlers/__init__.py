"""What a worker does with each kind of queue item. Every handler is safe to run twice.

A handler does the work and returns the step that stores it, so that only storing is repeated while a store is down.
"""

from collections.abc import Callable

from rfexposure_workers.delivery import deliver
from rfexposure_workers.handlers.applications import handle_application
from rfexposure_workers.handlers.assessing import handle_assessment, handle_chunk
from rfexposure_workers.handlers.reading import handle_document
from rfexposure_workers.handlers.rechecking import handle_recheck
from rfexposure_workers.handlers.rendering import handle_file
from rfexposure_workers.handlers.upkeep import handle_upkeep
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.work import Lease, Queue, Save


def _handle_delivery(store: Store, lease: Lease) -> Save | None:
    store.archive.watch()  # an older Redis may have a deleted webhook, or an erased job's event
    record = deliver(store, lease.parts[0], abandoned=lease.attempt > store.settings.max_attempts)
    return (lambda: {Queue.WEBHOOKS: record()}) if record else None


HANDLERS: dict[str, Callable[[Store, Lease], Save | None]] = {
    "assessment": handle_assessment,
    "chunk": handle_chunk,
    "document": handle_document,
    "application": handle_application,
    "file": handle_file,
    "delivery": _handle_delivery,
    "recheck": handle_recheck,
    "upkeep": handle_upkeep,
}
