"""Limits how many server threads the requests that need the store may use, so that /healthz always gets a thread."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rfexposure_service.api.problems import RETRY_SOON, ProblemError
from rfexposure_service.api.slots import DOWNLOADS, HTTP_THREADS
from rfexposure_workers.errors import STORE_ERRORS

PLACES = HTTP_THREADS - DOWNLOADS.in_all - 8  # a download keeps its thread after its handler has returned
_STALLED_AFTER_SECONDS = 1.5


class Gate:
    """Requests over the limit wait their turn. They get 503 only while no request is completing."""

    def __init__(self, places: int = PLACES) -> None:
        self._places, self._taken = places, 0
        self._changed, self._moved = threading.Condition(), time.monotonic()

    @contextmanager
    def place(self) -> Iterator[None]:
        with self._changed:
            while self._taken >= self._places:
                patience_seconds = self._moved + _STALLED_AFTER_SECONDS - time.monotonic()
                if patience_seconds <= 0:
                    raise ProblemError(503, "busy", "The service is held up. Retry shortly.", RETRY_SOON)
                self._changed.wait(patience_seconds)
            if 2 * self._taken < self._places:  # idle time must not count as a stall
                self._moved = time.monotonic()
            self._taken += 1
        got_through = True
        try:
            yield
        except STORE_ERRORS:
            got_through = False
            raise
        finally:
            with self._changed:
                self._taken -= 1
                self._moved = time.monotonic() if got_through else self._moved
                self._changed.notify()
