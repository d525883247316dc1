"""Work on an untrusted file, in a process of its own, so that a crash or a hang costs only that file."""

import shutil
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from rfexposure.intake import limits
from rfexposure.model.errors import Fault, InputError
from rfexposure.parallel.documents import reading_fault
from rfexposure.parallel.isolation import Job, bounded, in_order
from rfexposure.reading.sources import Source, Unpacked
from rfexposure_workers.errors import STORE_ERRORS, BatchGoneError
from rfexposure_workers.logs import log

# A large sheet takes longer than any report.
_MORE_SECONDS_PER_MIB = 20
# The files of one inner archive come in many tasks, so it is kept from one to the next.
_UNPACKED = Unpacked()


class Task(NamedTuple):
    source: Source
    work: Callable[[BinaryIO], bytes]  # must be picklable


@contextmanager
def blaming_the_file() -> Iterator[None]:
    """Reports an unexpected error as the file's fault. For ZIP files, which are opened in the worker's own process."""
    try:
        yield
    except (InputError, BatchGoneError, *STORE_ERRORS):
        raise
    except Exception as error:
        log.exception("A file could not be opened")
        raise InputError([reading_fault(f"failed with {type(error).__name__}")]) from None


def _run(path: Path, work: Callable[[BinaryIO], bytes]) -> bytes | list[Fault]:
    with path.open("rb") as file:
        more_seconds = (
            0 if b"%PDF-" in file.read(1024) else _MORE_SECONDS_PER_MIB * path.stat().st_size / 2**20
        )
        try:
            with bounded(limits.MAX_READING_SECONDS + more_seconds, limits.MAX_READING_MEMORY_BYTES):
                return work(file)
        except InputError as error:
            return error.errors


def _jobs(tasks: Sequence[Task], directory: Path) -> Iterator[Job[bytes | list[Fault]]]:
    if not any(len(task.source.members) > 1 for task in tasks):
        _UNPACKED.forget()
    for number, (source, work) in enumerate(tasks):
        path = directory / str(number)
        try:
            with blaming_the_file():
                file = source.open(_UNPACKED)
            with file, path.open("wb") as copy:
                shutil.copyfileobj(file, copy)
            run = partial(_run, path, work)
        except InputError as error:
            run = partial(list, error.errors)
        yield Job(run, lambda what: [reading_fault(what)])


def run_isolated(tasks: Sequence[Task]) -> Generator[bytes | list[Fault], None, None]:
    """Each task's output, or the reasons why it failed."""
    with tempfile.TemporaryDirectory() as directory:
        yield from in_order(_jobs(tasks, Path(directory)), processes=1)


def isolated(task: Task) -> bytes:
    """Raises InputError with the reason if the task failed."""
    (outcome,) = run_isolated([task])
    if not isinstance(outcome, bytes):
        raise InputError(outcome)
    return outcome
