"""`Prefer: wait`. One Redis subscription per process wakes waiting requests. Without the channel, they poll."""

import re
import threading
import time
from collections.abc import Callable
from itertools import chain, repeat
from typing import Any, TypeVar

from redis import RedisError, ResponseError

from rfexposure_service.api.slots import WAITING, Slots
from rfexposure_workers.store import Store
from rfexposure_workers.store.redis_keys import Key

T = TypeVar("T")

MAX_WAIT_SECONDS = 60
_PING_SECONDS = 5
_ANYWAY_SECONDS = 1.0  # poll even when subscribed: a worker may lack permission to publish
_POLL_SECONDS = (0.01, 0.01, 0.02, 0.04, 0.08, 0.16, 0.25)


def preferred_wait_seconds(prefer: str) -> int | None:
    """RFC 7240: a preference that cannot be understood is ignored."""
    found = re.search(r'(?:^|[,;])\s*wait\s*=\s*"?([0-9]{1,9})', prefer, re.IGNORECASE)
    return min(int(found[1]), MAX_WAIT_SECONDS) if found else None


class Waiters:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._lock = threading.Lock()
        self._waiting: dict[threading.Event, str] = {}  # each waiter's event, and the key that it waits for
        self._slots = Slots(WAITING)
        self._listener: threading.Thread | None = None
        self._subscribed = False

    def wait(
        self, tenant: str, key: str, seconds: float, read: Callable[[], T], is_done: Callable[[T], bool]
    ) -> T:
        """Read until the state is final or the time is up, sleeping until `key` is announced."""
        event, deadline = threading.Event(), time.monotonic() + seconds
        if not seconds or not self._slots.take(tenant):
            return read()
        pauses = chain(_POLL_SECONDS, repeat(_POLL_SECONDS[-1]))
        self._enter(event, key)
        try:
            while True:
                event.clear()
                state, left_seconds = read(), deadline - time.monotonic()
                if is_done(state) or left_seconds <= 0:
                    return state
                event.wait(min(left_seconds, _ANYWAY_SECONDS if self._subscribed else next(pauses)))
        finally:
            self._slots.release(tenant)
            with self._lock:
                del self._waiting[event]

    def _enter(self, event: threading.Event, key: str) -> None:
        with self._lock:
            self._waiting[event] = key
            if self._listener is None:
                self._listener = threading.Thread(target=self._listen, daemon=True)
                self._listener.start()

    def _wake(self, key: str | None) -> None:
        with self._lock:
            for event, waited_for in self._waiting.items():
                if key in (None, waited_for):
                    event.set()

    def _listen(self) -> None:
        while True:
            pause_seconds = 0.5
            try:
                self._follow(self.store.redis)
            except ResponseError:  # no permission to subscribe
                pause_seconds = 60
            except (RedisError, OSError):
                pass
            self._subscribed = False
            self._wake(None)
            time.sleep(pause_seconds)

    def _follow(self, client: Any) -> None:
        """Listens until the server stops answering, or another server becomes the master."""
        with client.pubsub() as subscription:
            subscription.subscribe(Key.DONE_CHANNEL)
            heard = pinged = time.monotonic()
            while self.store.redis is client and time.monotonic() - heard < 2 * _PING_SECONDS:
                if message := subscription.get_message(timeout=_ANYWAY_SECONDS):
                    heard, self._subscribed = time.monotonic(), True
                    if message["type"] != "pong":
                        # On subscribing, wake every waiter: an announcement may have been missed.
                        self._wake(message["data"].decode() if message["type"] == "message" else None)
                elif time.monotonic() - max(heard, pinged) > _PING_SECONDS:
                    pinged = time.monotonic()
                    subscription.ping()
