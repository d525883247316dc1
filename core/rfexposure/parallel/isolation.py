"""Jobs in other processes, on every core. One that crashes or hangs its process fails alone."""

import gc
import multiprocessing
import os
import pickle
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

from rfexposure.parallel.children import ChildStartError, is_forked, start_child

T = TypeVar("T")

_AHEAD_PER_CORE = 8  # results held back for a slow job; bounded, so that memory stays flat
# Other systems accept a limit on memory and ignore it, so there the parent watches the child's size.
_KERNEL_LIMITS_MEMORY = sys.platform == "linux"
_WATCH_MEMORY_EVERY_SECONDS = 0.1


class Job(NamedTuple, Generic[T]):
    run: Callable[[], T]  # must be picklable
    instead: Callable[[str], T]  # is told what became of the process
    progress: Callable[[int, int], None] | None = None  # is told what the job gives to `report_progress`


@dataclass
class _Slot(Generic[T]):
    job: Job[T]
    results: list[T]


class _Worker:
    def __init__(self, others: list[Connection]) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        with theirs:
            self.process = start_child(_work, theirs, [self.pipe, *others] if is_forked() else [])
        self.has_started = False
        self.slot: _Slot[Any] | None = None
        self.seconds, self.deadline, self.most_bytes = inf, inf, inf

    def send_job(self) -> None:
        assert self.slot
        with suppress(ConnectionError):  # it has died, which the next wait shows
            self.pipe.send(self.slot.job.run)

    def seconds_to_next_check(self) -> float:
        seconds = max(self.deadline - time.monotonic(), 0)
        return seconds if self.most_bytes == inf else min(seconds, _WATCH_MEMORY_EVERY_SECONDS)

    def broken_bound(self) -> str | None:
        if time.monotonic() >= self.deadline:
            return "took too long and was stopped"
        if self.most_bytes < inf and _resident_bytes(self.process.pid) > self.most_bytes:
            return "took too much memory and was stopped"
        return None

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _resident_bytes(pid: int | None) -> int:
    import psutil

    try:
        return int(psutil.Process(pid).memory_info().rss)
    except psutil.Error:  # it has died, which its pipe shows
        return 0


_parent: Connection | None = None


def _work(pipe: Connection, inherited: list[Connection]) -> None:
    global _parent
    _parent = pipe
    for each in inherited:  # while these stay open, a worker cannot tell that its parent has gone
        each.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy reserves memory for a thread on each core
    # Jobs make many small objects and few cycles, so frequent collections only cost time and copy shared pages.
    gc.freeze()
    gc.set_threshold(50_000)
    with suppress(EOFError, BrokenPipeError, ConnectionResetError):
        pipe.send(("started", None))
        while True:
            job = pipe.recv_bytes()
            try:
                pipe.send(("result", pickle.loads(job)()))
            except Exception as error:
                pipe.send(("failure", f"failed with {type(error).__name__}: {str(error)[:200]}"))


@contextmanager
def bounded(seconds: float, memory_bytes: int) -> Iterator[None]:
    """Limits the time and the memory of one part of a job. Outside a job's process it does nothing."""
    if _parent is None:
        yield
        return
    _parent.send(("bounds", (seconds, inf if _KERNEL_LIMITS_MEMORY else memory_bytes)))
    with _memory_limit(memory_bytes):
        try:
            yield
        finally:
            _parent.send(("bounds", (inf, inf)))


def report_progress(done: int, total: int) -> None:
    """The job's time starts again, so its steps must be few."""
    if _parent is not None:
        _parent.send(("progress", (done, total)))


@contextmanager
def _memory_limit(most_bytes: int) -> Iterator[None]:
    if not _KERNEL_LIMITS_MEMORY:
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
    """The jobs' results. Raises ChildStartError if no process can be started for them."""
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
    if worker.has_started:
        worker.send_job()


def _collect(workers: list[_Worker]) -> None:
    """Waits until a busy worker says something, dies or is due for a check of its bounds."""
    busy = [each for each in workers if each.slot]
    seconds = min(each.seconds_to_next_check() for each in busy)
    # On Windows, the pipe of a child that dies while it starts stays open. So the processes are watched too.
    watched: list[Any] = [*(each.pipe for each in busy), *(each.process.sentinel for each in busy)]
    ready = wait(watched, None if seconds == inf else seconds)
    for worker in busy:
        if worker.pipe in ready:
            trouble = _hear(worker)
        elif worker.process.sentinel in ready:
            trouble = _hear(worker) if worker.pipe.poll() else "crashed"
        else:
            trouble = worker.broken_bound()
        if trouble:
            worker.stop()
            workers.remove(worker)
            if not worker.has_started:
                raise ChildStartError(f"it ended at once, with status {worker.process.exitcode}")
            assert worker.slot
            worker.slot.results.append(worker.slot.job.instead(trouble))


def _hear(worker: _Worker) -> str | None:
    """Takes one message. If the process has died instead, says so."""
    assert worker.slot
    try:
        kind, value = worker.pipe.recv()
    except (EOFError, OSError):
        return "crashed"
    if kind == "started":
        worker.has_started = True
        worker.send_job()
    elif kind == "bounds":
        worker.seconds, worker.most_bytes = value
        worker.deadline = time.monotonic() + worker.seconds
    elif kind == "progress":
        worker.deadline = time.monotonic() + worker.seconds
        if worker.slot.job.progress:
            worker.slot.job.progress(*value)
    else:
        worker.slot.results.append(value if kind == "result" else worker.slot.job.instead(value))
        worker.slot, worker.deadline, worker.most_bytes = None, inf, inf
    return None
