"""What a poll costs, and what a repeated request does."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import zstandard

import rfexposure
from rfexposure_service.api.gate import Gate
from rfexposure_service.api.problems import ProblemError
from rfexposure_workers.store import encoding
from rfexposure_workers.store.ids import AssessmentId
from tests.support.filings import GAUGE, typical

ID = "0123456789abcdef" * 2


@pytest.fixture
def unpacked(monkeypatch):
    """The size of each document that is decompressed."""
    sizes, real = [], zstandard.decompress

    def decompress(stored):
        sizes.append(len(whole := real(stored)))
        return whole

    monkeypatch.setattr(zstandard, "decompress", decompress)
    return sizes


@pytest.mark.parametrize(
    ("text", "parts"),
    [(ID, (ID, None)), (f"{ID}-0", (ID, 0)), (f"{ID}-17", (ID, 17))]
    + [
        (text, None)
        for text in ("", f"{ID}-", f"{ID}-017", f"{ID}--1", f"{ID}-1-2", f"{ID}-١", f"{ID}\n", ID[1:])
    ],
)
def test_an_assessments_id(text, parts):
    assert AssessmentId.parse(text) == parts
    assert parts is None or str(AssessmentId(*parts)) == text


def test_an_unchanged_job_and_a_rendered_report_need_no_result(fake, unpacked):
    fake.working = {"assess", "reports"}
    path = f"/v1/assessments/{fake.api.submit(GAUGE)['id']}"
    etags = {each: fake.api.get(each).headers["ETag"] for each in (path, f"{path}/report.html")}
    unpacked.clear()
    assert [
        fake.api.get(each, headers={"If-None-Match": tag}).status_code for each, tag in etags.items()
    ] == [304] * 2
    assert fake.api.get(f"{path}/report.html").ok
    assert max(unpacked) < 1000  # the request, for the revision in the file's name


def test_a_chunk_is_unpacked_once_for_all_its_filings_and_is_gone_with_its_batch(fake, unpacked):
    batch_id = fake.api.submit_batch(map(typical, range(10)))["id"]
    assert fake.api.get(f"/v1/assessments/{batch_id}-3").json()["status"] == "queued"
    fake.work()
    fake.api.get(f"/v1/assessments/{batch_id}-3")
    unpacked.clear()
    polled = [
        fake.api.get(f"/v1/assessments/{batch_id}-{n}").json()["result"]["reference"] for n in range(10)
    ]
    assert (polled, unpacked) == ([f"T-{n}" for n in range(10)], [])
    fake.api.delete(f"/v1/batches/{batch_id}")
    assert fake.api.get(f"/v1/assessments/{batch_id}-3").status_code == 404


@pytest.mark.parametrize("whole_up_to_bytes", [20, 1000])
def test_json_in_pieces_is_the_same_json(monkeypatch, whole_up_to_bytes):
    document = rfexposure.to_dict(rfexposure.assess(GAUGE | {"reference": 'a "long" name 基' * 9}))
    monkeypatch.setattr(encoding, "WHOLE_UP_TO_BYTES", whole_up_to_bytes)
    pieces = list(encoding.json_pieces(encoding.inflate(encoding.pack(document))))
    assert (json.loads(b"".join(pieces)), len(pieces) > 20) == (document, True)


@pytest.mark.parametrize("kind", ["assessments", "batches"])
def test_with_if_match_a_retried_delete_erases_nothing(fake, kind):
    accepted = fake.api.post(f"/v1/{kind}", json=GAUGE)
    path, seen = accepted.headers["Location"], {"If-Match": accepted.headers["ETag"]}
    cancelled, retried = (fake.api.delete(path, headers=seen) for _ in range(2))
    assert (cancelled.json()["status"], retried.status_code) == ("cancelled", 412)
    assert [fake.api.post(f"{path}/cancel").status_code, fake.api.get(path).status_code] == [409, 200]
    assert fake.api.delete(path, headers={"If-Match": cancelled.headers["ETag"]}).status_code == 204


@pytest.mark.parametrize(("header", "status"), [("*", 200), ('"other"', 412), ("", 412)])
def test_other_values_of_if_match(fake, header, status):
    path = f"/v1/assessments/{fake.api.submit(GAUGE)['id']}"
    assert fake.api.delete(path, headers={"If-Match": header}).status_code == status


def test_a_burst_waits_at_the_gate_and_a_stall_is_turned_away():
    gate, together = Gate(2), threading.Barrier(2)

    def enter(_):
        with gate.place():
            return together.wait(10)

    with ThreadPoolExecutor(20) as pool:
        assert sum(pool.map(enter, range(20))) == 10
    with ExitStack() as stack, pytest.raises(ProblemError) as refused:
        for _ in range(3):
            stack.enter_context(gate.place())
    assert refused.value.status == 503
