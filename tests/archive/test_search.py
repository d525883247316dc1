"""Finding filings, with either database and with none."""

import json
import random
from datetime import datetime

import pytest

from rfexposure_workers.store.ids import id_at, now_ms
from rfexposure_workers.store.queue import assessments, batches
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records import listing, search
from tests.support.fake import FakeService
from tests.support.filings import request
from tests.support.uploads import RIGHT, filed

SLIP = [{"region": "US", "method": "power_density", "value": "0.01989 mW/cm2"}]
NAMED = {
    "reference": "LAB-2026/0142",
    "device": {"name": "Füllstand Straße", "model": '50%_"x"', "fcc_id": "2AXYZ-LG9", "ic_id": "12345-LG9"},
    "report": {"applicant": "深圳市示例 Ltd."},
}


@pytest.fixture(params=["in order", "by the index", "in Redis alone"])
def service(request, archived, tmp_path, monkeypatch):
    if request.param == "by the index":
        monkeypatch.setattr(search, "_NEWEST_ROWS", 0)
        monkeypatch.setattr(search, "_UNINDEXED_ROWS", 3)
    monkeypatch.setattr(listing, "_MOST_SCANNED_FOR_A_PAGE", 7)
    return FakeService(tmp_path, Queue) if request.param == "in Redis alone" else archived


def test_any_part_of_any_name_finds_single_and_batch_filings(service):
    api, other = service.client("ours"), service.client("theirs")
    named = request(eirp="1 mW", top=NAMED)
    single, batch = (
        api.assess(named),
        api.finished(api.submit_batch([request(eirp="1 mW"), named, named | {"regions": 5}])),
    )
    other.assess(named), api.assess(request(eirp="1 mW"))
    expected = [f"{batch['id']}-2", f"{batch['id']}-1", single["id"]]
    for text in (
        "b-2026/01",
        "FÜLLSTAND  strasse",
        '0%_"x',
        "axyz-l",
        "2AXYZLG9",
        "2345-lg",
        "市示例",
        "市示",
        "%",
    ):
        assert [each["id"] for each in api.listed("/v1/assessments", q=text)] == expected, text
    for text in ("b_2026", "l%9", "nothing", "OR NOT *", "\\"):
        assert api.listed("/v1/assessments", q=text) == [], text


def test_an_fcc_id_is_found_with_or_without_its_hyphen_in_any_json_that_is_taken(service):
    filings = [
        request(eirp="1 mW", top={"device": {"fcc_id": id}}) for id in ("2ABCDXY-1", "2ABCD-XY-1", "QDSXY-1")
    ]
    batch = service.api.upload({f"{n}.json": json.dumps(each) + "\x1a" for n, each in enumerate(filings)})
    for text, places in (
        ("2ABCD-XY-1", [1, 0]),
        ("2ABCDXY-1", [1, 0]),
        ("2abcdxy1", [1, 0]),
        ("QDS-XY", [2]),
    ):
        found = service.api.listed("/v1/assessments", q=text, region="US")
        assert [each["id"] for each in found] == [f"{batch['id']}-{place}" for place in places]


def test_a_filed_report_is_found_by_its_file_name_and_by_what_it_says(service):
    api = service.api
    batch = api.finished(
        api.upload(
            {
                "day/Exhibit 11.pdf": filed(
                    RIGHT,
                    "FCC ID: 2QRST-77",
                    "Applicant: Acme Radio",
                    "Model/Type reference ....: LG-9X",
                    "Name of EUT: Level gauge",
                ),
                "unread.pdf": b"%PDF-",
            },
            "?reference=CASE-77",
        )
    )
    assert len(api.listed("/v1/assessments", q="case-77")) == 2
    for text, place in (
        ("exhibit 11", 0),
        ("lg-9x", 0),
        ("level g", 0),
        ("qrst-7", 0),
        ("acme", 0),
        ("unread", 1),
    ):
        (found,) = api.listed("/v1/assessments", q=text)
        whole = api.get(f"/v1/assessments/{batch['id']}-{place}").json()
        assert found == {name: whole[name] for name in found}


def test_filters_and_pages_agree_with_a_plain_list(service):
    api, draw, known = service.api, random.Random(1), []
    kinds = [
        ({"eirp": "1 mW"}, "pass", False),
        ({"eirp": "90 W"}, "fail", False),
        ({"power": "20 dBm", "gain": "6 dBi", "claims": SLIP}, "pass", True),
    ]
    for size in (None, 9, None, None, 12, None, None):
        drawn = []
        for _ in range(size or 1):
            (mode, verdict, has_slip), regions = draw.choice(kinds), draw.choice([["US"], ["US", "CA"]])
            reference = draw.choice(["red-1", "red-2", "blue-1"])
            drawn.append({"verdict": verdict, "slip": has_slip, "regions": regions, "reference": reference})
            drawn[-1]["request"] = request(**mode, top={"regions": regions, "reference": reference})
        job = api.finished(
            api.submit_batch([each["request"] for each in drawn]) if size else api.submit(drawn[0]["request"])
        )
        created = datetime.fromisoformat(job["created_at"])  # as text, a whole second would sort last
        for place, each in enumerate(drawn):
            known.insert(
                0,
                each | {"id": job["id"] + (f"-{place}" if size else ""), "single": not size, "at": created},
            )
    middle, an_id = known[15]["at"], known[-1]["id"]
    cases = [
        ({}, lambda each: each["single"]),
        ({"verdict": "pass"}, lambda each: each["single"] and each["verdict"] == "pass"),
        ({"search": "RED"}, lambda each: each["single"] and "red" in each["reference"]),
        ({"search": an_id[16:]}, lambda each: each["id"] == an_id),
        ({"q": ""}, lambda each: True),
        ({"q": "red", "in_batches": "false"}, lambda each: each["single"] and "red" in each["reference"]),
        ({"reference": "red-1", "in_batches": "true"}, lambda each: each["reference"] == "red-1"),
        (
            {"q": "red", "verdict": "fail"},
            lambda each: "red" in each["reference"] and each["verdict"] == "fail",
        ),
        ({"region": "ca"}, lambda each: "CA" in each["regions"]),
        ({"finding": "any"}, lambda each: each["slip"]),
        ({"finding": "gain_left_out", "region": "CA"}, lambda each: each["slip"] and "CA" in each["regions"]),
        ({"q": "e", "created_after": middle.isoformat()}, lambda each: each["at"] >= middle),
        (
            {"q": "ed-", "created_before": middle.isoformat()},
            lambda each: each["at"] < middle and "red" in each["reference"],
        ),
    ]
    for query, fits in cases:
        expected = [each["id"] for each in known if fits(each)]
        assert expected, query
        assert [each["id"] for each in api.listed("/v1/assessments", limit=3, **query)] == expected, query
    assert [each["total"] for each in api.listed("/v1/batches", limit=1)] == [12, 9]
    assert api.get("/v1/assessments?finding=gain").status_code == 422


def test_unfinished_jobs_are_listed_among_archived_ones(archived):
    api, ids = archived.api, []
    archived.working = set()
    for number in range(7):
        ids.insert(0, api.submit(request(eirp="1 mW", top={"reference": "same"}))["id"])
        if number % 2:
            api.delete(f"/v1/assessments/{ids[0]}")
    for query in ({}, {"q": "same"}, {"reference": "same"}):
        assert [each["id"] for each in api.listed("/v1/assessments", limit=2, **query)] == ids


def test_jobs_of_the_same_microsecond_are_all_kept(archived, monkeypatch):
    ids = iter(f"{'06' + '0' * 28}{number:02x}" for number in range(3))
    for module in (assessments, batches):
        monkeypatch.setattr(module, "new_id", lambda: next(ids))
    api, filing = archived.api, request(eirp="1 mW")
    batch, *_ = api.submit_batch([filing] * 3), api.submit(filing), api.submit_batch([filing] * 2)
    assert len({each["id"] for each in api.listed("/v1/assessments", q="", limit=2)}) == 6
    api.delete(f"/v1/batches/{batch['id']}")
    assert len(api.listed("/v1/assessments", q="")) == 3


@pytest.mark.slow
def test_a_text_that_was_common_for_years_is_found_in_order(archived, monkeypatch):
    """PostgreSQL reads in order where it was common, and asks the index about the periods between."""
    monkeypatch.setattr(search, "_NEWEST_ROWS", 0)
    monkeypatch.setattr(search, "_SAMPLED_ROWS", 8)
    times_ms = [now_ms() - days * 86_400_000 for days in range(1200, 0, -20)]
    ids = iter(id_at(each).ljust(32, "0") for each in times_ms)
    monkeypatch.setattr(assessments, "new_id", lambda: next(ids))
    names = ["old-1" if place < 40 or place == 55 else "new-1" for place in range(len(times_ms))]
    jobs = [
        (name, archived.api.submit(request(eirp="1 mW", top={"reference": name}))["id"]) for name in names
    ]
    archived.work()
    for limit in (3, 50):
        found = [each["id"] for each in archived.api.listed("/v1/assessments", q="old-", limit=limit)]
        assert found == [id for name, id in reversed(jobs) if name == "old-1"]
