"""Ending a process when its parent is killed, so that nothing is left holding the port or the data directory."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time

# Linux does this for a process that asks. On other systems something has to watch the parent.
KERNEL_ENDS_ORPHANS = sys.platform == "linux"
_PR_SET_PDEATHSIG = 1
_WATCH_EVERY_SECONDS = 0.5


def ask_the_kernel(how: signal.Signals = signal.SIGTERM) -> None:
    """To send this process a signal when its parent dies. It still holds after `exec`."""
    if KERNEL_ENDS_ORPHANS:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(how))


def die_with_parent() -> None:
    """For a child that runs our own code."""
    if KERNEL_ENDS_ORPHANS:
        ask_the_kernel(signal.SIGKILL)
    else:
        threading.Thread(target=_watch_parent, args=(os.getppid(),), daemon=True).start()


def _watch_parent(parent_pid: int) -> None:
    while os.getppid() == parent_pid:
        time.sleep(_WATCH_EVERY_SECONDS)
    os.kill(os.getpid(), signal.SIGKILL)


def start_guard(child_pid: int) -> subprocess.Popen[bytes] | None:
    """For a child that may be any program: a shell that stops it when this process ends, which closes its input."""
    if KERNEL_ENDS_ORPHANS:
        return None
    command = ["/bin/sh", "-c", f"read -r _ || kill -TERM {child_pid}"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True)
