"""Child processes that are restarted when they die or freeze, and that do not outlive their parent."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from rfexposure_service.launcher.orphans import ask_the_kernel, start_guard
from rfexposure_workers.logs import log
from rfexposure_workers.progress import STUCK_AFTER_SECONDS

_DRAIN_SECONDS = 20
_RESTART_AT_MOST_EVERY_SECONDS = 2
_PROBE_EVERY_SECONDS = 2
_FROZEN_AFTER_SECONDS = 20


class LaunchError(Exception):
    """Something stands in the way of starting. The message says what, and the mend."""


def own_command(*arguments: str) -> list[str]:
    # -P: a directory of the same name in the working directory must not shadow the package.
    return [sys.executable, "-P", "-m", "rfexposure_service", *arguments]


@dataclass
class Part:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)
    is_healthy: Callable[[], bool] = lambda: True
    held_files: Sequence[int] = ()
    explain: Callable[[], str | None] = lambda: None  # why it has died, and the mend
    process: subprocess.Popen[bytes] | None = None
    guard: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    probed: float = 0.0
    healthy_by: float = 0.0

    def start(self) -> None:
        # In a session of its own, Ctrl-C reaches the launcher alone, which then stops the parts in order.
        self.process = subprocess.Popen(
            self.command,
            env={**os.environ, **self.environment},
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            pass_fds=self.held_files,
            preexec_fn=ask_the_kernel,
        )
        self.guard = start_guard(self.process.pid)
        self.started = time.monotonic()
        self.healthy_by = self.started + STUCK_AFTER_SECONDS

    def trouble(self) -> str | None:
        now = time.monotonic()
        if not self.is_running:
            return "died" if now - self.started > _RESTART_AT_MOST_EVERY_SECONDS else None
        if now - self.probed < _PROBE_EVERY_SECONDS:
            return None
        healthy, self.probed = self.is_healthy(), time.monotonic()
        if healthy:
            self.healthy_by = self.probed + _FROZEN_AFTER_SECONDS
        return "makes no progress" if self.probed > self.healthy_by else None

    @property
    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def kill(self) -> None:
        """With whatever it started."""
        if self.guard:
            self.guard.kill()
            self.guard.communicate()
            self.guard = None
        if self.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None


class Supervisor:
    """Use it as a context: on leaving, each stage is stopped before the one that was started before it."""

    def __init__(self) -> None:
        self.stages: list[Sequence[Part]] = []
        self.stopping, self._hurry = threading.Event(), False

    def __enter__(self) -> "Supervisor":
        self._handlers = {
            number: signal.signal(number, self._on_signal)
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        }
        return self

    def _on_signal(self, *_: object) -> None:
        self._hurry = self.stopping.is_set()
        self.stopping.set()

    def interrupt_on_signal(self) -> None:
        """For a caller that works in the meantime instead of watching."""
        for number in self._handlers:
            signal.signal(number, signal.default_int_handler)

    def start(self, *parts: Part) -> None:
        self.stages.append(parts)
        for part in parts:
            part.start()

    def wait_until(self, is_ready: Callable[[], bool], part: Part) -> bool:
        """False if told to stop first."""
        while not self.stopping.is_set():
            if is_ready():
                return True
            if not part.is_running:
                raise LaunchError(
                    f"The {part.name} did not start. {part.explain() or 'Its messages are above.'}"
                )
            time.sleep(0.05)
        return False

    def watch(self, *meanwhile: Callable[[], None]) -> None:
        while not self.stopping.is_set():
            time.sleep(0.2)
            for chore in meanwhile:
                chore()
            for part in (part for stage in self.stages for part in stage):
                trouble = None if self.stopping.is_set() else part.trouble()
                if trouble and not self.stopping.is_set():
                    log.warning(f"The {part.name} {trouble}; restarting it. {part.explain() or ''}".strip())
                    part.kill()
                    part.start()

    def __exit__(self, *_: object) -> None:
        for stage in reversed(self.stages):
            for part in stage:
                if part.process and part.is_running:
                    part.process.terminate()
                    part.process.send_signal(signal.SIGCONT)
            deadline = time.monotonic() + _DRAIN_SECONDS
            while any(part.is_running for part in stage) and time.monotonic() < deadline and not self._hurry:
                time.sleep(0.05)
            for part in stage:
                part.kill()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
