"""A job that crashes, hangs or runs out of memory fails alone. These use real processes."""

import os
import signal
import sys
import time
from functools import partial

import pytest

import rfexposure
from rfexposure.intake import limits
from rfexposure.parallel.isolation import Job, bounded, in_order
from rfexposure.reading.opening import pdf
from tests.support import writers

pytestmark = pytest.mark.slow


def crash():
    os.kill(os.getpid(), signal.SIGKILL)


def hang():
    with bounded(0.2, 2**32):
        time.sleep(600)


def hoard():
    with bounded(60, 2**30):
        return len(bytearray(2**31))


def test_results_keep_their_order_around_jobs_that_fail():
    runs = [partial(abs, -1), crash, hang, partial(abs, -2), partial(int, "x"), *[partial(abs, -3)] * 40]
    found = list(in_order(Job(run, str) for run in runs))
    assert found[:4] == [1, "crashed", "took too long and was stopped", 2]
    assert "ValueError" in found[4]
    assert found[5:] == [3] * 40


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux bounds the memory")
def test_memory_is_bounded():
    assert "MemoryError" in next(in_order([Job(hoard, str)]))


@pytest.mark.skipif(sys.platform != "linux" or sys.version_info >= (3, 14), reason="the patch must be forked")
@pytest.mark.parametrize(("trouble", "words"), [(crash, "crashed"), (partial(time.sleep, 600), "too long")])
def test_a_file_that_upsets_the_pdf_library_fails_alone(tmp_path, monkeypatch, trouble, words):
    real = pdf.open_pdf
    monkeypatch.setattr(
        pdf, "open_pdf", lambda content, *rest: trouble() if b"upset" in content else real(content, *rest)
    )
    monkeypatch.setattr(limits, "MAX_READING_SECONDS", 5)
    good = writers.as_pdf(["By EN 62479, the output power at frequency 2440 MHz is 3 dBm."])
    for name, content in {"a": good, "b": b"%PDF-upset", "c": good}.items():
        (tmp_path / f"{name}.pdf").write_bytes(content)
    first, second, third = rfexposure.assess_files(tmp_path)
    assert first.result and third.result
    assert words in second.error.detail
