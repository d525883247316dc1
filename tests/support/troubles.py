"""Jobs that go wrong. They are here because a process that is not forked must be able to import them."""

import os
import signal
import time
from pathlib import Path
from unittest.mock import patch

from rfexposure.intake import limits
from rfexposure.parallel import documents, isolation
from rfexposure.parallel.isolation import bounded

real_whole = documents._whole


def crash(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def wait_to_be_stopped(*_):
    time.sleep(600)


def hang():
    with bounded(0.2, 2**32):
        wait_to_be_stopped()


def hoard():
    with bounded(60, 2**30):
        return len(bytearray(2**31))


def hoard_unchecked():
    """As on macOS."""
    with patch.object(isolation, "_KERNEL_LIMITS_MEMORY", False), bounded(60, 2**27):
        wait_to_be_stopped(b"x" * 2**27)


def read_with_a_touchy_pdf_library(source, *rest):
    """The library crashes on crash.pdf, and hangs on hang.pdf."""
    trouble = {"crash": crash, "hang": wait_to_be_stopped}.get(Path(source.name).stem)
    if trouble is None:
        return real_whole(source, *rest)
    from rfexposure.reading.opening import pdf

    seconds = 60 if trouble is crash else 0.5
    with patch.object(pdf, "open_pdf", trouble), patch.object(limits, "MAX_READING_SECONDS", seconds):
        return real_whole(source, *rest)
