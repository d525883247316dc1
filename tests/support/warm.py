"""The real `rfexposure` command in a real process, forked from one that has already imported it.

The imports take over a second, and the tests start the command hundreds of times. The parts of `serve`, and the
tests of an installation, of the docs and of the main job, still start it afresh.
"""

import multiprocessing
import os
import subprocess
import sys
from importlib import import_module

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(["tests.support.preloaded"])


class WarmCommand:
    """Like `subprocess.Popen`, as far as the tests use it. `streams` are paths for input, output and errors."""

    def __init__(self, module, arguments, env, cwd, streams):
        self.args = arguments
        self._process = _context.Process(
            target=_run, args=(module, arguments, env, cwd, streams), daemon=True
        )
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)


def _run(module, arguments, env, cwd, streams):
    # Undo what `multiprocessing` did to this process, so that it starts its own children as a fresh one would.
    multiprocessing.current_process()._config["daemon"] = False
    multiprocessing.set_start_method(None, force=True)
    multiprocessing.set_forkserver_preload([])
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    appending = os.O_WRONLY | os.O_APPEND | os.O_CREAT
    for number, (path, flags) in enumerate(zip(streams, (os.O_RDONLY, appending, appending), strict=True)):
        os.dup2(opened := os.open(path, flags), number)
        if opened != number:
            os.close(opened)
    sys.stdin = open(0, closefd=False)  # noqa: SIM115
    sys.argv = ["rfexposure", *arguments]
    import_module(module).main(prog_name="rfexposure")
