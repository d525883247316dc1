"""A step that requests trigger now and then, and that may hang without holding them up."""

import threading
import time
from collections.abc import Callable

_EVERY_SECONDS = _WAITED_FOR_SECONDS = 1


class Occasional:
    def __init__(self, step: Callable[[], None]) -> None:
        self._step, self._lock = step, threading.Lock()
        self._thread: threading.Thread | None = None
        self._started = 0.0

    def run(self) -> None:
        """Starts the step if it is due, and waits briefly for one that is under way."""
        with self._lock:
            thread = self._thread
            if thread is None or (
                not thread.is_alive() and time.monotonic() - self._started > _EVERY_SECONDS
            ):
                thread = self._thread = threading.Thread(target=self._step, daemon=True)
                self._started = time.monotonic()
                thread.start()
        thread.join(max(self._started + _WAITED_FOR_SECONDS - time.monotonic(), 0))
