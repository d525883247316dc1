"""The real command, with an engine and a reader that a filing's name can crash, break or hold up."""

import os
import signal
import sys
import time
from pathlib import Path

from rfexposure_service import cli
from rfexposure_service.launcher import roles
from rfexposure_workers import worker
from rfexposure_workers.handlers import assessing, reading

real_assess_filing, real_read_one = assessing.assess_filing, reading._read_one
real_own_app = worker._own_app


def wait_at_the_gate():
    """Until the test opens it: see `Gate` in processes.py."""
    gate = Path(os.environ["RIGGED_GATE"])
    (gate / f"reached-{os.getpid()}").touch()
    while not (gate / "open").exists():
        time.sleep(0.02)


def assess_filing(filing, file):
    if '"crash"' in filing.request:
        os.kill(os.getpid(), signal.SIGKILL)
    if '"raise"' in filing.request:
        raise RuntimeError("secret device name")
    if '"held"' in filing.request:
        wait_at_the_gate()
    return real_assess_filing(filing, file)


def read_one(listed, *rest):
    if listed.name == "crash.pdf":
        os.kill(os.getpid(), signal.SIGKILL)
    if listed.name == "held.pdf":
        wait_at_the_gate()
    return real_read_one(listed, *rest)


def own_app(settings):
    """A spawned process of Celery's pool calls this too."""
    assessing.assess_filing, reading._read_one, worker._own_app = assess_filing, read_one, own_app
    return real_own_app(settings)


def main(**options):
    worker._own_app = own_app
    # How `serve` starts its parts.
    roles.own_command = lambda *arguments: [sys.executable, "-m", __name__, *arguments]
    cli.main(**options)


if __name__ == "__main__":
    from tests.support import rigged  # a reading process can find the functions only under this name

    rigged.main()
