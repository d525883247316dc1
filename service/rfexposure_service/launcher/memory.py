"""The embedded server's memory limit."""

import os
from contextlib import suppress
from pathlib import Path

from rfexposure_workers.settings import Settings

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
# Rewriting the append-only file can double the server's memory use, and the workers need the rest.
_SHARE_OF_THE_MACHINE = 1 / 3


def limit_bytes(settings: Settings) -> int:
    if settings.embedded_memory_mib:
        return settings.embedded_memory_mib << 20
    machine_bytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # there is none, or it says 'max'
            machine_bytes = min(machine_bytes, int(Path(path).read_text()))
    return int(_SHARE_OF_THE_MACHINE * machine_bytes)
