"""One turn at a file that may be a scan. It runs in the file's own process."""

import time
from collections.abc import Callable
from typing import BinaryIO

from msgspec import Raw

from rfexposure.parallel.isolation import report_progress
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure_workers.store.encoding import pack, unpack
from rfexposure_workers.store.queue.turns import Paused

_TURN_SECONDS = 5


class _TurnIsOverError(Exception):
    pass


def take_turn(read: Callable[[BinaryIO, Recogniser], object], before: Paused | None, file: BinaryIO) -> bytes:
    """An item that has never paused is not in its tenant's lane yet, so it may not recognise anything."""
    ends = time.monotonic() + _TURN_SECONDS
    is_first_page = before is not None

    def before_each_page(done: int, total: int) -> None:
        nonlocal is_first_page
        if not is_first_page and (before is None or time.monotonic() > ends):
            raise _TurnIsOverError(done, total)
        is_first_page = False
        report_progress(done, total)

    recogniser = Recogniser(before.recognised if before else "", before_each_page)
    try:
        return pack((read(file, recogniser), None))
    except _TurnIsOverError as pages:
        return pack((None, Paused(recogniser.stored(), *pages.args)))


def outcome_of(turn: bytes) -> Raw | Paused:
    read, paused = unpack(turn, tuple[Raw, Paused | None])
    return paused or read.copy()
