"""Starting a child process by the interpreter's start method: fork, forkserver or spawn."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.process import AuthenticationString, BaseProcess  # type: ignore[attr-defined]
from types import ModuleType
from typing import Any

SAFE_PATH = "PYTHONSAFEPATH"
# Starting changes some things that belong to the whole process, so threads take turns.
_starting = threading.Lock()


def _free_the_lock() -> None:
    """A forked child inherits the lock as its parent held it."""
    global _starting
    _starting = threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_free_the_lock)


class ChildStartError(OSError):
    """This machine would not start a process. No file is to blame."""

    def __init__(self, reason: str) -> None:
        method = multiprocessing.get_start_method()
        super().__init__(
            f"A child process could not be started by the method '{method}': {reason}. "
            "Check this machine's limits on processes and memory, and that its temporary directory is writable"
        )


def is_forked() -> bool:
    """Whether a child starts as a copy of this process, with its modules and open files."""
    return multiprocessing.get_start_method() == "fork"


def start_child(target: Callable[..., None], *arguments: Any) -> BaseProcess:
    """`target` and its arguments must be picklable, and defined outside the main script."""
    try:
        with _starting, _as_an_ordinary_parent(), _without_the_main_script(), _with_a_safe_path():
            child = multiprocessing.Process(target=target, args=arguments, daemon=True)
            child.start()
    except (OSError, EOFError) as error:  # the second is from a fork server that has died
        raise ChildStartError(str(error) or type(error).__name__) from error
    return child


@contextmanager
def _as_an_ordinary_parent() -> Iterator[None]:
    """Lets a process of Celery's pool have children.

    The pool marks its processes as daemons, which may have none. It also gives them a key of its own type, which
    `multiprocessing` cannot send to a child. Our children end when their pipe closes, so none is left behind.
    """
    config = multiprocessing.current_process()._config  # type: ignore[attr-defined]
    before = {"daemon": config.get("daemon"), "authkey": config["authkey"]}
    config.update(daemon=False, authkey=AuthenticationString(config["authkey"]))
    try:
        yield
    finally:
        config.update(before)


@contextmanager
def _without_the_main_script() -> Iterator[None]:
    """A child that is not forked would run the caller's script again, unless the script guards against that.

    Our children need nothing from the script, so its name and path are hidden while they start.
    """
    if is_forked():
        yield
        return
    script, nameless = sys.modules["__main__"], ModuleType("__main__")
    hidden = ("__spec__", "__file__")
    vars(nameless).update({name: value for name, value in vars(script).copy().items() if name not in hidden})
    sys.modules["__main__"] = nameless
    try:
        yield
    finally:
        sys.modules["__main__"] = script


@contextmanager
def _with_a_safe_path() -> Iterator[None]:
    """A new interpreter would import modules from the working directory, which may hold a stranger's files."""
    before = os.environ.get(SAFE_PATH)
    os.environ[SAFE_PATH] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ[SAFE_PATH]
        else:
            os.environ[SAFE_PATH] = before
