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
    wanted = 65_536 if hard == resource.RLIM_INFINITY else min(hard, 65_536)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
