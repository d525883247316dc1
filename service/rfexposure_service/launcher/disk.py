"""Watches the embedded server's disk, because the server stops when it cannot write."""

import shutil
import time
from contextlib import suppress
from math import inf
from pathlib import Path

from redis import RedisError

from rfexposure_service.launcher.memory import limit_bytes
from rfexposure_workers.connection import connect
from rfexposure_workers.logs import log
from rfexposure_workers.settings import Settings
from rfexposure_workers.store.redis_keys import Key

_RESERVE_BYTES, _RESERVE_SHARE = 64 << 20, 0.1  # whichever is less
_CHECK_EVERY_SECONDS = 0.5
_REWRITE_AT_MOST_EVERY_SECONDS = 30


def disk_trouble(directory: Path) -> str | None:
    with suppress(OSError):
        total, _, free = shutil.disk_usage(directory)
        if free < min(_RESERVE_BYTES, _RESERVE_SHARE * total):
            return (
                f"The disk that holds {directory} is full: {free / 2**20:.1f} MiB are left. Free some space."
            )
    return None


class DiskGuard:
    """When the disk is nearly full, lowers the memory limit, so the server takes no new work but stays readable."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self._client = settings, connect(settings)
        self._closed, self._checked = False, -inf

    def check(self) -> None:
        if time.monotonic() - self._checked < _CHECK_EVERY_SECONDS:
            return
        self._checked, trouble = time.monotonic(), disk_trouble(self.settings.embedded_dir)
        if trouble and not self._closed:
            log.error(f"{trouble} Until then no new job is accepted; stored ones can still be read.")
            self._closed = True
        if self._closed:
            with suppress(RedisError):  # again each time, as the server may have been restarted
                self._client.config_set("maxmemory", 1 if trouble else limit_bytes(self.settings))
                if not trouble:
                    log.warning("The disk has room again; new jobs are accepted.")
                    self._closed = False


class Wiper:
    """The append-only file holds erased data until it is rewritten. So it is rewritten soon after each erasure."""

    def __init__(self, settings: Settings) -> None:
        self._client, self._next_check, self._is_due = connect(settings), -inf, False

    def check(self) -> None:
        if time.monotonic() < self._next_check:
            return
        self._next_check = time.monotonic() + 2
        with suppress(RedisError):
            # Delete the marker key first, so that an erasure during the rewrite sets it again.
            if self._is_due or self._client.unlink(Key.ERASED):
                self._is_due = True
                self._client.bgrewriteaof()
                self._is_due, self._next_check = False, self._next_check + _REWRITE_AT_MOST_EVERY_SECONDS
