"""What the routes of one API process share."""

from collections.abc import Callable
from typing import cast

from flask import current_app, g

from rfexposure_service.api.access import Access, Caller
from rfexposure_service.api.gate import Gate
from rfexposure_service.api.slots import DOWNLOADS, UPLOADS, Slots
from rfexposure_service.api.waiting import Waiters
from rfexposure_workers.broker import Waker, celery_app
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.work import Queue


class Context:
    def __init__(self, store: Store, wake: Callable[[Queue, int], None] | None = None) -> None:
        self.store, self.gate = store, Gate()
        self.access, self.waiters = Access(self.store), Waiters(self.store)
        self.uploads, self.downloads = Slots(UPLOADS), Slots(DOWNLOADS)
        self._wake = wake or Waker(celery_app(store.settings), store.server.master)

    def wake(self, queue: Queue, count: int = 1) -> None:
        self._wake(queue, count)


def context() -> Context:
    return cast(Context, current_app.extensions["rfexposure"])


def caller() -> Caller:
    return cast(Caller, g.caller)


def tenant() -> str:
    return caller().tenant
