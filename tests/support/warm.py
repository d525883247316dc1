"""The real `rfexposure` command in a real process, forked from one that has already imported it.

The imports take over a second, and the tests start the command hundreds of times. The tests of an installation, of
the docs and of the main job still start it afresh, and so does any test that asks for the fixture `cold_starts`.
"""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from rfexposure_service.launcher import roles

multiprocessing.set_forkserver_preload(["tests.support.preloaded"])


class _Started:
    """Like `subprocess.Popen`, as far as the tests and the launcher use it."""

    def __init__(self, method, target, *arguments):
        self._process = multiprocessing.get_context(method).Process(
            target=target, args=arguments, daemon=True
        )
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("rfexposure", timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)


def start_warm(module, arguments, env, cwd, streams):
    """`module` has the command's `main`. `streams` are the paths for input, output and errors."""
    return _Started("forkserver", _run_command, module, arguments, env, cwd, streams)


def _run_command(module, arguments, env, cwd, streams):
    os.chdir(cwd)
    appending = os.O_WRONLY | os.O_APPEND
    for number, (path, flags) in enumerate(zip(streams, (os.O_RDONLY, appending, appending), strict=True)):
        os.dup2(opened := os.open(path, flags), number)
        if opened != number:
            os.close(opened)
    sys.stdin = open(0, closefd=False)  # noqa: SIM115
    if arguments[:1] == ["serve"] and sys.platform == "linux":
        _fork_the_parts(module)
    _main(module, arguments, env)


def _main(module, arguments, env):
    # Undo what `multiprocessing` did to this process, so that it starts its own children as a fresh one would.
    multiprocessing.current_process()._config["daemon"] = False
    multiprocessing.set_start_method(None, force=True)
    multiprocessing.set_forkserver_preload([])
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["rfexposure", *arguments]
    import_module(module).main(prog_name="rfexposure")


def _fork_the_parts(module):
    """The launcher then forks the API and the workers. It still starts the embedded server as it always does."""
    real_popen = subprocess.Popen

    def popen(command, **options):
        own = roles.own_command()
        if list(command[: len(own)]) != own:
            return real_popen(command, **options)
        gc.collect()  # closes the launcher's connections to SQLite, which must not cross a fork
        return _Started("fork", _run_part, module, list(map(str, command[len(own) :])), options)

    subprocess.Popen = popen


def _run_part(module, arguments, options):
    os.setsid()
    options["preexec_fn"]()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    # `Serve.part` finds it by this name.
    Path("/proc/self/comm").write_text(arguments[-1] if arguments[0] == "worker" else arguments[0])
    _main(module, arguments, options["env"])
