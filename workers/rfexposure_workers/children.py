"""How a worker starts its child processes, and the check that it can."""

import multiprocessing
import multiprocessing.util
import os
from functools import partial
from typing import Any

import billiard

from rfexposure.parallel.children import SAFE_PATH, ChildStartError
from rfexposure.parallel.documents import READERS
from rfexposure.parallel.isolation import Job, in_order
from rfexposure_workers.errors import NoChildrenError
from rfexposure_workers.settings import Settings, variable

_CHECK_WITHIN_SECONDS = 60


def use_start_method(settings: Settings) -> None:
    """Call it before this process starts any child."""
    os.environ[SAFE_PATH] = "1"  # for the processes that Celery and the HTTP server spawn
    if settings.start_method:
        multiprocessing.set_start_method(settings.start_method, force=True)
    if multiprocessing.get_start_method() == "forkserver":
        # The fork server imports these once, so that a child for one page's picture need not.
        multiprocessing.set_forkserver_preload([*READERS, "rfexposure_workers.handlers"])


def tidy_up(**_: Any) -> None:
    """A process of Celery's pool ends without the usual clean-up, which removes its fork server's socket."""
    multiprocessing.util._run_finalizers()  # type: ignore[attr-defined]


def pool_start_method() -> str:
    """Celery's pool can fork or spawn. It forks only where Python would, directly or through a fork server."""
    return "spawn" if multiprocessing.get_start_method() == "spawn" else "fork"


def check_children(settings: Settings) -> None:
    """Raises NoChildrenError. Otherwise the first sign would be a job that fails after all its attempts.

    It does what a job does: a process like those of Celery's pool starts a child, as it would to read a file.
    """
    use_start_method(settings)
    context = billiard.get_context(pool_start_method())
    try:
        ours, theirs = context.Pipe(duplex=False)
        trial = context.Process(target=_try_a_child, args=(settings, theirs), daemon=True)
        trial.start()
    except OSError as error:
        raise _refusal(str(ChildStartError(str(error)))) from None
    theirs.close()
    try:
        trouble = ours.recv() if ours.poll(_CHECK_WITHIN_SECONDS) else "A child process gave no answer"
    except EOFError:
        trouble = "A child process ended at once; its messages are above"
    finally:
        ours.close()
        trial.join(1)
        trial.terminate()
    if trouble:
        raise _refusal(trouble)


def _refusal(trouble: str) -> NoChildrenError:
    return NoChildrenError(
        f"A worker cannot run here. {trouble}. {variable('start_method')} chooses how processes are started."
    )


def _try_a_child(settings: Settings, answer: Any) -> None:
    """Sends what went wrong, or an empty text."""
    use_start_method(settings)
    multiprocessing.set_forkserver_preload([])  # the trial needs no reader
    try:
        (trouble,) = in_order([Job(partial(str, ""), lambda what: f"A child process {what}")])
    except ChildStartError as error:
        trouble = str(error)
    answer.send(trouble)
