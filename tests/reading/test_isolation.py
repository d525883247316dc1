"""A job that crashes, hangs or runs out of memory fails alone. These use real processes, by each start method."""

import multiprocessing
import multiprocessing.forkserver
import subprocess
import sys
from functools import partial

import pytest

import rfexposure
from rfexposure.parallel import documents, isolation
from rfexposure.parallel.children import ChildStartError
from rfexposure.parallel.isolation import Job, in_order
from tests.support import troubles, writers
from tests.support.filings import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture(params=multiprocessing.get_all_start_methods())
def start_method(request):
    if request.param == "forkserver":  # as support/warm.py would start it, since they share it
        multiprocessing.forkserver.ensure_running()
    before = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(request.param, force=True)
    yield request.param
    multiprocessing.set_start_method(before, force=True)


def test_results_keep_their_order_around_jobs_that_fail(start_method):
    runs = [partial(abs, -1), troubles.crash, troubles.hang, partial(abs, -2), partial(int, "x")]
    found = list(in_order(Job(run, str) for run in runs + [partial(abs, -3)] * 40))
    assert found[:4] == [1, "crashed", "took too long and was stopped", 2]
    assert "ValueError" in found[4]
    assert found[5:] == [3] * 40


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a process's limit on memory")
def test_memory_is_bounded_by_the_kernel(start_method):
    assert "MemoryError" in next(in_order([Job(troubles.hoard, str)]))


def test_memory_is_watched_where_the_kernel_does_not_bound_it(start_method):
    jobs = [Job(troubles.hoard_unchecked, str), Job(partial(abs, -1), str)]
    assert list(in_order(jobs, processes=1)) == ["took too much memory and was stopped", 1]


def test_a_process_that_does_not_start_is_not_blamed_on_its_job(start_method, monkeypatch):
    monkeypatch.setattr(isolation, "_work", troubles.crash)
    with pytest.raises(ChildStartError, match=f"'{start_method}': it ended at once"):
        next(in_order([Job(partial(abs, -1), str)]))


@pytest.mark.parametrize(("trouble", "words"), [("crash", "crashed"), ("hang", "too long")])
def test_a_file_that_upsets_the_pdf_library_fails_alone(start_method, tmp_path, monkeypatch, trouble, words):
    monkeypatch.setattr(documents, "_whole", troubles.read_with_a_touchy_pdf_library)
    good = writers.as_pdf(["By EN 62479, the output power at frequency 2440 MHz is 3 dBm."])
    for name, content in {"a": good, trouble: b"%PDF-upset", "z": good}.items():
        (tmp_path / f"{name}.pdf").write_bytes(content)
    first, second, third = rfexposure.assess_files(tmp_path)
    assert first.result and third.result
    assert words in second.error.detail


def test_a_script_needs_no_main_guard_and_runs_no_code_from_the_working_directory(start_method, tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import multiprocessing, sys, rfexposure\n"
        f"multiprocessing.set_start_method({start_method!r})\n"
        "print(len(rfexposure.assess_files(sys.argv[1])[0].result.audit.findings))\n"
    )
    (folder := tmp_path / "from a client").mkdir()
    (folder / "signal.py").write_text("print('planted')")
    command = [sys.executable, script, ROOT / "examples/sample-report.pdf"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("2\n", "")


def test_a_file_that_is_named_by_its_descriptor_is_read(start_method):
    with (ROOT / "examples/level-gauge.json").open("rb") as file:
        (outcome,) = rfexposure.assess_files(f"/dev/fd/{file.fileno()}")
    assert outcome.result.verdict == "pass"
