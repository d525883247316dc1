"""Settings of the interpreter and the process, for the long-running roles."""

import gc
import resource
from contextlib import suppress


def collect_less() -> None:
    """A result is thousands of small objects with no cycles; collecting after every 700 is wasted work."""
    gc.freeze()
    gc.set_threshold(20_000)


def allow_many_connections() -> None:
    """At the usual limit of 1,024 open files, waiting clients would keep a liveness probe from connecting."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for open_files in (65_536, 10_240):  # macOS may name no hard limit, and still refuse more than the second
        wanted = open_files if hard == resource.RLIM_INFINITY else min(hard, open_files)
        if soft == resource.RLIM_INFINITY or soft >= wanted:
            return
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return
