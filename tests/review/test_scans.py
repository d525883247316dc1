"""Scans in the service: turns, progress, and corrections that recognise nothing again."""

from functools import cache

import pytest

from rfexposure.reading.recognition import picture
from rfexposure_workers.handlers import turns
from rfexposure_workers.store.queue.work import Queue
from tests.support import applications, writers
from tests.support.applications import Application
from tests.support.desk import GAIN_LEFT_OUT, SOUND, Filing, annotations_of, parts, report
from tests.support.scans import saved, scanned


@cache
def pages():
    return scanned(writers.as_pdf(parts(GAIN_LEFT_OUT), short=True))


@pytest.fixture
def recognitions(monkeypatch):
    """One for each picture that is recognised."""
    depths, recognise = [], picture.recognise
    monkeypatch.setattr(picture, "recognise", lambda *given: depths.append(given[-1]) or recognise(*given))
    return depths


def test_another_tenants_text_is_read_between_the_pages_of_a_scan(fake, monkeypatch, recognitions):
    monkeypatch.setattr(turns, "_TURN_SECONDS", 0)
    scanning, other = fake.client("a"), fake.client("b")
    path = f"/v1/batches/{scanning.upload({'scan.pdf': saved([*pages(), pages()[0]])})['id']}"
    while not recognitions:
        assert fake.runner.run_next(Queue.DOCUMENTS)
    assert scanning.get(path).json()["recognising"] == {"pages_done": 1, "pages": 3}

    text = other.upload({"text.pdf": report(SOUND)})
    while not other.get(f"/v1/batches/{text['id']}").json()["finished_at"]:
        assert fake.runner.run_next(Queue.ASSESS) or fake.runner.run_next(Queue.DOCUMENTS)
    assert len(recognitions) < 3

    fake.work(Queue.DOCUMENTS), fake.work()
    batch = scanning.get(path).json()
    assert (len(recognitions), batch["status"], batch.get("recognising")) == (3, "succeeded", None)


@pytest.mark.parametrize("new_database", ["sqlite"], indirect=True)
def test_a_picture_file_is_shown_marked_and_corrected_from_one_recognition(archived, recognitions):
    filing = Filing.of(archived.api, saved(pages(), "TIFF"), "report.tif")
    archived.leave_redis()
    assert len(filing.get("review")["findings"]) == 1
    assert filing.file("pages/2.png").content.startswith(b"\x89PNG")
    assert {page for page, _ in annotations_of(filing.file("annotated.pdf").content)} == {2}
    review = filing.correct(cells=[{"location": filing.cell("3"), "was": "3", "text": "0"}])
    assert (review["findings"], len(recognitions)) == ([], 2)


@pytest.mark.parametrize("new_database", ["sqlite"], indirect=True)
def test_a_scanned_grant_is_compared(archived):
    """The report assesses 20 dBm, which is 0.1 W."""
    files = {
        "report.pdf": applications.exposure_report(("802.11b", 2412, 20, 3, 20)),
        "grant.png": saved(scanned(applications.grant(("2412.0 - 2462.0", "0.25"))), "PNG"),
    }
    assert Application.of(archived.api, files).discrepancies() == ["power_understated"]
