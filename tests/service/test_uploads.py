"""Documents through the service."""

import hashlib
import io
import json
import uuid

import pytest
from PIL import Image

import rfexposure
from rfexposure.intake import limits
from rfexposure_workers.handlers import HANDLERS
from rfexposure_workers.runner import Runner
from rfexposure_workers.store.queue.work import Queue
from tests.support import writers
from tests.support.filings import GAUGE, json_lines
from tests.support.processes import eventually, run
from tests.support.uploads import RIGHT, WRONG, filed, filed_parts, sheet, zipped


@pytest.fixture(scope="module")
def api(any_api):
    return any_api


@pytest.fixture(scope="module")
def files():
    inner = zipped({"deep.pdf": filed(WRONG)})
    return {
        "Prüfbericht 1.pdf": filed(),
        "cut.pdf": filed()[:500],
        "day.zip": zipped(
            {"a/b.docx": writers.as_docx(filed_parts()), "inner.zip": inner, "photo.png": b"\x89PNG.."}
        ),
        "three.csv": sheet(3),
        "two.jsonl": json_lines([GAUGE, {}]),
        "empty.pdf": b"",
    }


@pytest.fixture(scope="module")
def mixed(api, files):
    return api.finished(api.upload(files))


def test_many_files_keep_their_order_and_a_bad_one_fails_alone(api, mixed):
    assert [(line["file"], line["status"] == "succeeded") for line in api.results(mixed)] == [
        ("Prüfbericht 1.pdf", True),
        ("cut.pdf", False),
        ("day.zip/a/b.docx", True),
        ("day.zip/inner.zip/deep.pdf", True),
        ("day.zip/photo.png", False),
        *[("three.csv", True)] * 3,
        ("two.jsonl", True),
        ("two.jsonl", False),
        ("empty.pdf", False),
    ]
    assert [mixed[key] for key in ("total", "succeeded", "failed", "unread_files", "with_findings")] == [
        11,
        7,
        4,
        0,
        1,
    ]


@pytest.mark.parametrize("media_type", ["application/pdf", "application/octet-stream", "text/csv"])
def test_a_pdf_gives_the_result_of_the_command_line(api, tmp_path, media_type):
    (path := tmp_path / "r.pdf").write_bytes(filed(WRONG))
    batch = api.finished(api.submit_batch(filed(WRONG), "?filename=r.pdf", **{"Content-Type": media_type}))
    expected = json.loads(json.dumps(rfexposure.to_dict(rfexposure.assess_files(path)[0].result)))
    expected["reading"]["file"] = "r.pdf"
    assert api.get(f"/v1/assessments/{batch['id']}-0").json()["result"] == expected
    assert batch["sheet"]["columns"][2]["read_as"] == "gain in dBi"


def test_originals_come_back_byte_for_byte(api, mixed, files):
    listed = api.get(f"/v1/batches/{mixed['id']}/files").json()["items"]
    assert {each["name"]: api.get(each["url"]).content for each in listed} == files
    assert [each["sha256"] for each in listed] == [
        hashlib.sha256(each).hexdigest() for each in files.values()
    ]
    first, cut, member = (api.get(f"/v1/assessments/{mixed['id']}-{n}/original") for n in (0, 1, 3))
    assert (first.content, cut.content, member.content) == (filed(), filed()[:500], filed(WRONG))
    assert first.headers["Content-Type"] == "application/pdf"
    assert first.headers["Content-Disposition"].endswith("filename*=UTF-8''Pr%C3%BCfbericht%201.pdf")
    assert api.get(f"/v1/batches/{mixed['id']}/files/7").status_code == 404
    assert api.get(f"/v1/assessments/{api.assess(GAUGE)['id']}/original").status_code == 404


def test_a_page_is_a_picture_with_the_finding_where_its_box_says(api, mixed):
    path = f"/v1/assessments/{mixed['id']}-3"
    box = api.get(path).json()["result"]["audit"]["findings"][0]["location"]["box"]
    picture = Image.open(io.BytesIO(api.file(f"{path}/pages/1.png").content)).convert("L")
    assert picture.crop([round(2 * edge) for edge in box]).getextrema()[0] < 100
    assert "Its last is page 1" in api.file(f"{path}/pages/2.png").json()["detail"]
    assert [api.file(f"{path}/pages/{n}.png").status_code for n in ("2", "0", "x")] == [404] * 3
    assert "not a PDF" in api.file(f"/v1/assessments/{mixed['id']}-5/pages/1.png").json()["detail"]


@pytest.mark.slow
def test_a_row_that_is_skipped_is_told_among_many_files_too(api, tmp_path):
    files = {"a.csv": sheet(1) + b"Bluetooth is in the annex\n", "b.csv": sheet(1)}
    lines = api.results(api.finished(api.upload(files)))
    assert ["row_skipped" in [each["code"] for each in line["result"]["warnings"]] for line in lines] == [
        True,
        False,
    ]
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert "a.csv: Row 3 is not read" in run("assess", tmp_path).stderr


def test_options_may_be_fields_of_the_form(api):
    part = {"files": ("a.csv", b"Frequency (MHz),EIRP (W)\n2450,9\n")}
    batch = api.post(
        "/v1/batches?region=US", files=part, data={"set": "distance=20 cm", "reference": "r"}
    ).json()
    assert (api.finished(batch)["verdicts"]["fail"], batch["reference"]) == (1, "r")
    assert api.post("/v1/batches", files=part, data={"regoin": "US"}).status_code == 422
    assert api.post("/v1/batches?region=XX", data=filed()).status_code == 422


def test_a_retried_form_makes_one_batch_whatever_its_boundary(api):
    key = {"Idempotency-Key": str(uuid.uuid4())}
    assert api.upload({"a.pdf": filed()}, **key)["id"] == api.upload({"a.pdf": filed()}, **key)["id"]
    assert api.post("/v1/batches", files={"f": ("a.pdf", filed(WRONG))}, headers=key).status_code == 422


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b'--b\r\nContent-Disposition: form-data; name="f"; filename="a.csv"\r\n\r\n' + sheet(3), 400),
        (b"no boundary at all", 400),
        (b"--b--\r\n", 422),
    ],
    ids=["cut short", "malformed", "empty"],
)
def test_a_form_that_is_not_whole_is_refused(api, body, status):
    headers = {"Content-Type": "multipart/form-data; boundary=b"}
    assert api.post("/v1/batches", data=body, headers=headers).status_code == status


@pytest.mark.slow
def test_the_api_reads_only_a_small_sheet_itself(fake):
    unreadable = b"Colour,Taste\nred,sweet\n"
    assert fake.api.post("/v1/batches", data=unreadable).status_code == 422
    assert fake.api.post("/v1/batches", data=b"{\\rtf1 text}").status_code == 422
    assert fake.api.submit_batch(sheet(3))["total"] == 3
    large = fake.api.submit_batch(unreadable + b"red,sweet\n" * 20_000)
    assert (large["total"], large["unread_files"], large["sheet"]) == (1, 1, None)
    assert fake.api.get(f"/v1/assessments/{large['id']}-0").json()["status"] == "queued"
    fake.work(Queue.DOCUMENTS), fake.work()
    assert [line["error"]["code"] for line in fake.api.results(large)] == ["invalid_input"]


def test_a_large_sheet_that_starts_as_json_does_is_read_as_what_it_was_sent_as(fake):
    content = b"[Confidential] RF exposure\n" + sheet(40).replace(b"US\n", b"US" + b" " * 4000 + b"\n")
    batch = fake.api.submit_batch(content, **{"Content-Type": "text/csv"})
    fake.work(Queue.DOCUMENTS), fake.work()
    assert fake.api.finished(batch)["succeeded"] == 40


@pytest.mark.slow
def test_a_zip_file_that_is_damaged_at_any_byte_costs_no_other_file(fake):
    inner = zipped({"a": b"x"})
    damaged = [inner[:at] + byte + inner[at + 1 :] for at in range(len(inner)) for byte in (b"\x00", b"\xff")]
    files = {f"{number}.zip": zipped({"in.zip": each}) for number, each in enumerate(damaged)}
    batch = fake.api.upload(files | {"good.csv": sheet(1)})
    fake.work(Queue.DOCUMENTS), fake.work()
    lines = fake.api.results(batch)
    assert (len(lines), lines[-1]["status"]) == (len(files) + 1, "succeeded")
    assert [line["error"]["detail"] for line in lines[:-1] if "failed with" in line["error"]["detail"]] == []


def test_groups_that_are_read_out_of_order_and_twice_take_their_places_once(fake):
    names = [f"{number}.csv" for number in range(20)]
    batch, store = fake.api.upload(dict.fromkeys(names, sheet(2))), fake.store
    fake.runner.run_next(Queue.DOCUMENTS)
    leases = list(iter(lambda: store.work.claim(Queue.DOCUMENTS), None))
    assert len(leases) == 3
    for save in [HANDLERS["document"](store, lease) for lease in [*reversed(leases), *leases]]:
        save()
    fake.work()
    assert [line["file"] for line in fake.api.results(batch)] == [name for name in names for _ in range(2)]
    assert store.redis.hgetall("rfx:backlog:batch") == {}


def test_a_batch_that_is_cancelled_while_it_is_read_keeps_what_is_known(fake):
    batch = fake.api.upload({f"{number}.csv": sheet(1) for number in range(20)})
    fake.runner.run_next(Queue.DOCUMENTS), fake.runner.run_next(Queue.DOCUMENTS)
    cancelled = fake.api.post(f"/v1/batches/{batch['id']}/cancel").json()
    assert (cancelled["total"], cancelled["unread_files"], len(fake.api.results(batch))) == (8, 12, 8)
    assert (fake.store.work.claim(Queue.DOCUMENTS), fake.store.redis.hgetall("rfx:backlog:batch")) == (
        None,
        {},
    )


def test_a_batch_that_is_cancelled_once_it_is_read_keeps_its_total(cluster):
    api, runner = cluster.api(), Runner(cluster.store(), lambda *_: None)
    batch = api.upload({"a.csv": sheet(3)})
    runner.run_next(Queue.DOCUMENTS), runner.run_next(Queue.DOCUMENTS)
    cancelled = api.post(f"/v1/batches/{batch['id']}/cancel").json()
    assert (cancelled["total"], cancelled["unread_files"], cluster.redis.exists("rfx:backlog:batch")) == (
        3,
        0,
        0,
    )


def test_the_file_that_takes_a_batch_past_its_limit_fails_alone(fake, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILINGS", 6)
    batch = fake.api.upload({"a.csv": sheet(3), "b.csv": sheet(4), "c.csv": sheet(2)})
    fake.work(Queue.DOCUMENTS), fake.work()
    lines = fake.api.results(batch)
    assert [line["file"] for line in lines] == ["a.csv"] * 3 + ["b.csv"] + ["c.csv"] * 2
    assert "another batch" in lines[3]["error"]["detail"]


def test_a_file_that_kills_its_reader_fails_alone(cluster):
    api = cluster.api()
    cluster.worker("documents", rigged=True), cluster.worker(rigged=True)
    lines = api.results(
        api.finished(api.upload(dict.fromkeys(["a.pdf", "crash.pdf", "c.pdf"], filed(RIGHT))))
    )
    assert ["result" in line for line in lines] == [True, False, True]
    assert "crashed" in lines[1]["error"]["detail"]


def test_reading_has_its_own_queue_and_outlasts_its_worker(cluster):
    api, reader = cluster.api(), cluster.worker("documents", rigged=True, lease_seconds=2)
    eventually(lambda: cluster.redis.exists("rfx:document_worker"))
    cluster.worker(assess_processes=1)
    api.assess(GAUGE)
    batch = api.upload({"held.pdf": filed()})
    cluster.gate.wait_for()
    assert api.assess(GAUGE)["verdict"] == "pass"
    assert api.get(f"/v1/batches/{batch['id']}").json()["unread_files"] == 1
    reader.kill()
    cluster.worker("documents")
    assert api.finished(batch)["succeeded"] == 1


def test_a_deployment_with_no_document_worker_still_reads_a_large_sheet(cluster):
    api = cluster.api()
    cluster.worker("assess")
    content = sheet(40).replace(b"US\n", b"US" + b" " * 4000 + b"\n")
    batch = api.finished(api.submit_batch(content))
    assert (batch["total"], batch["verdicts"]["pass"]) == (40, 40)
    assert json.dumps(batch["sheet"]).count("read_as") == 5
