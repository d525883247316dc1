"""What the service does where Linux would not help it, and where it cannot start a process."""

import resource
import subprocess
import sys

import psutil
import pytest

from rfexposure_workers.tuning import allow_many_connections
from tests.support.filings import GAUGE
from tests.support.ports import free_port
from tests.support.processes import CELERY, COMMAND, environment, eventually, is_running, run_command
from tests.support.uploads import filed

# Python runs a module of this name when it starts.
SITECUSTOMIZE = "import os, sys\nif 'from multiprocessing.spawn' in str(sys.orig_argv):\n    os._exit(9)\n"
LAUNCHER = """
import subprocess, sys, time
from rfexposure_service.launcher import orphans
from rfexposure_service.launcher.processes import Part
orphans.KERNEL_ENDS_ORPHANS = False
if sys.argv[1] == "guarded":
    part = Part("sleeper", ["sleep", "600"])
    part.start()
elif sys.argv[1] == "watching":
    subprocess.run([sys.executable, __file__, "child"])
else:
    orphans.die_with_parent()
print("ready", flush=True)
time.sleep(600)
"""


@pytest.mark.parametrize("role", ["worker", "serve", "celery"])
def test_a_worker_that_cannot_start_a_child_says_so_at_start(cluster, tmp_path, role):
    (tmp_path / "sitecustomize.py").write_text(SITECUSTOMIZE)
    command = {
        "worker": [COMMAND, "worker", "--queue", "documents"],
        "serve": [COMMAND, "serve", "--port", str(free_port())],
        "celery": [*CELERY, "worker"],
    }[role]
    env = environment(**cluster.settings, start_method="spawn") | {"PYTHONPATH": str(tmp_path)}
    done = run_command(command, env)
    assert done.returncode == 1
    assert "could not be started by the method 'spawn': it ended at once, with status 9" in done.stderr
    assert ("RFEXPOSURE_START_METHOD" in done.stderr, "Traceback" in done.stderr) == (True, False)


def test_celerys_own_command_reads_documents_with_nothing_forked(cluster):
    api = cluster.api()
    worker = cluster.role("worker", "-c", 1, "-l", "info", command=CELERY, start_method="spawn")
    job = api.assess(GAUGE)
    assert api.finished(api.upload({"a.pdf": filed()}))["succeeded"] == 1
    assert any("billiard.spawn" in str(child.cmdline()) for child in worker.family() if is_running(child))
    assert worker.stop() == 0
    assert f'"job_id": "{job["id"]}"' in worker.log.read_text()


@pytest.mark.slow
@pytest.mark.parametrize("how", ["guarded", "watching"])
def test_a_child_ends_with_its_killed_parent_without_the_kernels_help(tmp_path, how):
    (script := tmp_path / "launcher.py").write_text(LAUNCHER)
    with subprocess.Popen([sys.executable, script, how], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()
    assert children
    eventually(lambda: not any(map(is_running, children)))


def test_the_limit_on_open_files_is_raised_as_far_as_macos_allows(monkeypatch):
    limits = [(256, resource.RLIM_INFINITY)]

    def set_limit(_, wanted):
        if wanted[0] > 10_240:  # OPEN_MAX in macOS's setrlimit(2)
            raise ValueError
        limits.append(wanted)

    monkeypatch.setattr(resource, "getrlimit", lambda _: limits[-1])
    monkeypatch.setattr(resource, "setrlimit", set_limit)
    allow_many_connections()
    assert limits[-1][0] == 10_240
