"""Jobs in other processes, on every core. One that crashes or hangs its process fails alone."""

import gc
import multiprocessing
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, NamedTuple, TypeVar

T = TypeVar("T")

_AHEAD_PER_CORE = 8  # results held back for a slow job; bounded, so that memory stays flat


class Job(NamedTuple, Generic[T]):
    run: Callable[[], T]  # must be picklable
    instead: Callable[[str], T]  # is told what became of the process


@dataclass
class _Slot(Generic[T]):
    job: Job[T]
    results: list[T]


class _Worker:
    def __init__(self, others: list[Connection]) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=_work, args=(theirs, [self.pipe, *others]), daemon=True)
        self.process.start()
        theirs.close()
        self.slot: _Slot[Any] | None = None
        self.deadline = inf

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


_parent: Connection | None = None


def _work(pipe: Connection, inherited: list[Connection]) -> None:
    global _parent
    _parent = pipe
    for each in inherited:  # or a worker would not see its parent go
        each.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Jobs make many small objects and few cycles, so frequent collections only cost time and copy shared pages.
    gc.freeze()
    gc.set_threshold(50_000)
    with suppress(EOFError, BrokenPipeError, ConnectionResetError):
        while True:
            run = pipe.recv()
            try:
                pipe.send(("result", run()))
            except Exception as error:
                pipe.send(("failure", f"failed with {type(error).__name__}: {str(error)[:200]}"))


@contextmanager
def bounded(seconds: float, memory_bytes: int) -> Iterator[None]:
    """Within a job: the parent ends the process if this part takes longer, and it can take no more memory."""
    if _parent is None:
        yield
        return
    _parent.send(("deadline", seconds))
    with _memory_limit(memory_bytes):
        try:
            yield
        finally:
            _parent.send(("deadline", inf))


@contextmanager
def _memory_limit(most_bytes: int) -> Iterator[None]:
    if sys.platform != "linux":
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_DATA)
    if before[0] == resource.RLIM_INFINITY or before[0] > most_bytes:
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def in_order(jobs: Iterable[Job[T]], processes: int | None = None) -> Iterator[T]:
    pending, most = iter(jobs), processes or cores()
    slots: deque[_Slot[T]] = deque()
    workers: list[_Worker] = []
    try:
        while True:
            while len(slots) < _AHEAD_PER_CORE * most and sum(bool(each.slot) for each in workers) < most:
                if (job := next(pending, None)) is None:
                    break
                slots.append(_Slot(job, []))
                _start(slots[-1], workers)
            if not slots:
                return
            if not slots[0].results:
                _collect(workers)
            while slots and slots[0].results:
                yield slots.popleft().results[0]
    finally:
        for worker in workers:
            worker.stop()


def _start(slot: _Slot[Any], workers: list[_Worker]) -> None:
    worker = next((each for each in workers if each.slot is None), None)
    if worker is None:
        workers.append(worker := _Worker([each.pipe for each in workers]))
    worker.slot = slot
    with suppress(BrokenPipeError):  # it has died, which the next wait shows
        worker.pipe.send(slot.job.run)


def _collect(workers: list[_Worker]) -> None:
    busy = [each for each in workers if each.slot]
    soonest = min(each.deadline for each in busy)
    ready = wait([each.pipe for each in busy], None if soonest == inf else max(soonest - time.monotonic(), 0))
    for worker in busy:
        assert worker.slot
        value: Any
        try:
            kind, value = worker.pipe.recv() if worker.pipe in ready else ("", None)
        except (EOFError, OSError):
            kind, value = "ended", "crashed"
        if not kind and time.monotonic() >= worker.deadline:
            kind, value = "ended", "took too long and was stopped"
        if kind == "deadline":
            worker.deadline = time.monotonic() + value
        elif kind:
            worker.slot.results.append(value if kind == "result" else worker.slot.job.instead(value))
            worker.slot, worker.deadline = None, inf
        if kind == "ended":
            worker.stop()
            workers.remove(worker)
