"""An application in the service: its review, changes to its files, and its record."""

import hashlib
import json

from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.store.records.transfer.exporting import export_lines
from rfexposure_workers.store.records.transfer.importing import import_lines
from tests.support.applications import REVISED, Application, sample
from tests.support.archives import everything_stored
from tests.support.desk import pages_of, scan
from tests.support.fake import FakeService
from tests.support.uploads import zipped

BOTH = ["power_understated", "radio_not_assessed"]


def without(name):
    return {key: content for key, content in sample().items() if key != name}


def test_one_letter_and_one_record_have_what_the_reviewer_decided(archived):
    application = Application.of(archived.api, sample(), "?reference=Hub")
    archived.leave_redis()
    power, lora = map(application.point, BOTH)
    assert [(each["file"], each["page"]) for each in power["places"]] == [
        ("exposure-report.pdf", 2),
        ("test-report-wifi.pdf", 3),
    ]
    assert all(each["box"] for each in power["places"])
    application.post(f"findings/{lora['id']}", decision="dismissed", comment="Not fitted.")
    place = {"document": application.number_of("manual.pdf"), "location": {"page": 1}}
    application.post("queries", text="Is <b>this</b> the final manual?", **place)
    application.post("reviews", decision="queried", comment="For us.", message="By Friday, please.")

    letter = application.file("queries.txt").text
    for said in ("20.14 dBm", "Is <b>this</b> the final manual?", "manual.pdf, page 1", "By Friday"):
        assert said in " ".join(letter.split())
    assert "LoRa" not in letter
    assert "For us." not in letter
    record = " ".join(pages_of(application.file("record.pdf").content))
    assert "Not fitted." in record
    assert hashlib.sha256(sample()["manual.pdf"]).hexdigest() in record.replace(" ", "")
    assert application.get()["decision"] == "queried"


def test_a_revised_file_replaces_the_first_which_is_kept_and_decisions_lapse(archived):
    application = Application.of(archived.api, sample())
    first = application.number_of("exposure-report.pdf")
    application.post(f"findings/{application.point(BOTH[0])['id']}", decision="accepted")
    application.post("reviews", decision="queried")
    application.post(f"documents?filename=revised.pdf&replaces={first}", data=REVISED.read_bytes())

    view, review = application.get(), application.get("review")
    assert (view["discrepancies"], view["decision"], view["result"]["is_verified"]) == (0, None, True)
    assert (review["points"], len(review["lapsed"])) == ([], 1)
    assert application.file(f"documents/{first}").content == sample()["exposure-report.pdf"]
    assert application.file("documents/6").content == REVISED.read_bytes()
    assert application.file("documents/6/pages/2.png").content.startswith(b"\x89PNG")
    assert [each["id"] for each in archived.api.listed("/v1/applications", q="0530-r1")] == [application.id]


def test_a_late_file_is_compared(archived):
    application = Application.of(archived.api, without("test-report-lora.pdf"))
    assert application.discrepancies() == BOTH[:1]
    application.post("documents?filename=lora.pdf", data=sample()["test-report-lora.pdf"])
    assert application.discrepancies() == BOTH
    application.post("documents", 422, data=zipped(sample()))
    application.post("documents?replaces=99", 422, data=REVISED.read_bytes())
    assert len(application.get()["result"]["documents"]) == 5


def test_a_fact_is_corrected_and_the_correction_is_undone(archived):
    application = Application.of(archived.api, sample())
    fact = next(each for each in application.get()["result"]["facts"] if each["value"] == 20.14)
    application.post("corrections", facts=[{"id": fact["id"], "value": 17.9}], correction="")
    assert application.discrepancies() == BOTH[1:]
    assert "17.90 dBm" in " ".join(pages_of(application.file("record.pdf").content))
    application.post("corrections", 409, facts=[{"id": fact["id"], "undo": True}], correction="")
    application.post("corrections", facts=[{"id": fact["id"], "undo": True}])
    assert application.discrepancies() == BOTH
    assert application.post("corrections", 422, facts=[{"id": "9.9", "value": 1}])["errors"][0]["pointer"]


def test_a_correction_outlasts_another_kind_and_moves_with_its_file(archived):
    one, other = (Application.of(archived.api, sample()) for _ in range(2))
    fact = next(each for each in one.get()["result"]["facts"] if each["value"] == 20.14)
    one.post("corrections", facts=[{"id": fact["id"], "value": 40}])
    verdicts = []
    for kind in ("other", None):
        one.post("corrections", documents=[{"number": fact["document"], "kind": kind}])
        verdicts.append(one.get()["verdict"])
    one.post(f"documents/{fact['document']}/move", to=other.id)
    assert [*verdicts, other.get()["verdict"]] == ["pass", "fail", "fail"]
    assert "test-report-wifi.pdf (document 6), page 3" in other.point(BOTH[0])["message"]


def test_undoing_a_replacement_takes_the_new_file_back(archived):
    application = Application.of(archived.api, sample())
    for replaced in (2, 6):
        application.post(f"documents?filename=revised.pdf&replaces={replaced}", data=REVISED.read_bytes())
    application.post("corrections", documents=[{"number": 2, "removed": False}])
    assert application.discrepancies() == BOTH
    application.post("corrections", documents=[{"number": 7, "removed": False}])
    assert application.point("power_understated")["kind"] == "question"  # which of the two stands?


def test_a_scan_stops_a_pass_until_the_reviewer_says_what_it_is(archived):
    files = without("exposure-report.pdf") | {"revised.pdf": REVISED.read_bytes(), "label.pdf": scan()}
    application = Application.of(archived.api, files)
    assert application.get()["verdict"] == "evaluation_required"
    number = application.number_of("label.pdf")
    application.post("corrections", documents=[{"number": number, "kind": "other"}])
    assert application.get()["verdict"] == "pass"
    application.post("corrections", documents=[{"number": number, "kind": "radio_test_report"}])
    assert application.get()["verdict"] == "evaluation_required"
    application.post("corrections", documents=[{"number": number, "removed": True}])
    assert application.get()["result"]["is_verified"]


def test_a_scanned_grant_is_shown_and_keyed_in(archived):
    application = Application.of(archived.api, {"report.pdf": REVISED.read_bytes(), "grant.pdf": scan()})
    assert application.get()["result"]["documents"][1]["pages"] == 1
    power = {
        "document": 2,
        "page": 1,
        "quantity": "conducted_power",
        "value": 24,
        "frequency": "2412-2462 MHz",
    }
    assert "kind" in application.post("corrections", 422, facts=[power])["errors"][0]["detail"]
    application.post("corrections", documents=[{"number": 2, "kind": "grant"}])
    application.post("corrections", facts=[power])
    assert (application.discrepancies(), application.get()["verdict"]) == (BOTH[:1], "pass")


def test_each_subfolder_is_an_application_and_a_file_moves_between_them(archived):
    api, lora = archived.api, "test-report-lora.pdf"
    files = {f"all/hub/{name}": content for name, content in without(lora).items()}
    files |= {f"all/tag/{name}": sample()[name] for name in (lora, "manual.pdf")}
    answers = [
        api.post("/v1/applications/split", data=zipped(files), headers={"Idempotency-Key": "once"}).json()
        for _ in range(2)
    ]
    assert [each["reference"] for each in answers[0]["items"]] == ["hub", "tag"]
    assert len(api.listed("/v1/applications")) == 2
    hub, tag = (Application(api, each["id"]).finished() for each in answers[1]["items"])
    assert (hub.discrepancies(), tag.discrepancies()) == (BOTH[:1], ["no_exposure_report"])

    tag.post(f"documents/{tag.number_of(lora)}/move", to=hub.id)
    assert hub.discrepancies() == BOTH
    assert len(tag.get()["result"]["documents"]) == 1
    assert api.delete(tag.path).status_code == 204
    assert hub.file(f"documents/{hub.number_of(lora)}").content == sample()[lora]


def test_it_is_found_by_what_its_documents_say_and_is_no_batch(archived):
    api = archived.api
    application = Application.of(api, {"hub.zip": zipped(sample())}, "?reference=Order-7")
    for _ in ("recent", "archived"):
        for words in ("2zzzz-sh40", "soil sensor", "EX-2026-0528", "antenna-sheet", "order-7"):
            assert [each["id"] for each in api.listed("/v1/applications", q=words)] == [application.id]
        assert api.listed("/v1/applications", q="nothing") == []
        assert api.listed("/v1/batches") == api.listed("/v1/assessments") == []
        assert api.get(f"/v1/batches/{application.id}").status_code == 404
        archived.leave_redis()


def test_a_hold_stops_erasure_and_erasure_leaves_nothing(archived):
    api = archived.api
    application = Application.of(api, sample())
    application.post("documents?filename=secretname.pdf", data=REVISED.read_bytes())
    application.post("queries", text="secretquery")
    application.file("queries.txt")
    api.patch(application.path, json={"legal_hold": True})
    assert api.delete(application.path).status_code == 409
    api.patch(application.path, json={"legal_hold": False})
    assert [api.delete(application.path).status_code for _ in range(2)] == [204, 404]
    stored = everything_stored(archived)
    assert [word for word in (b"secret", b"2zzzz", b"%pdf") if word in stored] == []
    assert archived.store.redis.keys(f"*{application.id}*") == []


def test_another_tenant_sees_nothing_and_a_submitter_decides_nothing(archived):
    lims, stranger = archived.client("lab", role="submit"), archived.client("other")
    application, theirs = Application.of(lims, sample()), Application.of(stranger, sample())
    tails = ("", "/review", "/draft", "/documents/1", "/documents/1/pages/1.png", "/queries.txt")
    assert {stranger.get(application.path + tail).status_code for tail in tails} == {404}
    theirs.post("documents/1/move", 404, to=application.id)
    application.post("reviews", 403, decision="cleared")


def test_an_export_has_all_of_it(archived, new_database, tmp_path):
    application = Application.of(archived.api, sample())
    application.post("documents?filename=revised.pdf&replaces=2", data=REVISED.read_bytes())
    application.post("queries", text="Why?", document=6, location={"page": 2})
    application.post("reviews", decision="queried")
    other = FakeService(tmp_path, Queue, database_url=new_database())
    import_lines(other.store, list(export_lines(archived.store)), SERVICE)
    copy = Application(other.api, application.id)
    assert copy.get("review") == application.get("review")
    assert copy.file("documents/6").content == REVISED.read_bytes()
    assert len(other.api.listed("/v1/applications", q="0530-r1")) == 1
    copy.post("corrections", documents=[{"number": 2, "removed": False}])
    assert len(copy.get()["result"]["documents"]) == 5
    other.store.archive.close()


def test_a_webhook_hears_of_it(archived, receiver):
    archived.api.post("/v1/webhooks", json={"url": receiver.url})
    application = Application.of(archived.api, sample())
    archived.work(Queue.WEBHOOKS)
    ((_, _, body),) = receiver.received
    event = json.loads(body)
    assert event["type"] == "application.succeeded"
    assert [event["data"][key] for key in ("id", "verdict", "discrepancies")] == [application.id, "pass", 2]


def test_with_no_archive_it_is_compared_and_cannot_be_changed(tmp_path):
    application = Application.of(FakeService(tmp_path, Queue).api, sample())
    assert application.discrepancies() == BOTH
    assert "20.14 dBm" in " ".join(application.file("queries.txt").text.split())
    assert "archive" in application.post("documents", 409, data=REVISED.read_bytes())["detail"]


def test_progress_counts_files_and_a_dead_workers_file_is_read_again(fake):
    application = Application.submitted(fake.api, sample())
    assert fake.api.get(f"{application.path}/review").status_code == 409
    for _ in ("list", "one file"):
        fake.runner.run_next(Queue.DOCUMENTS)
    assert [application.get()[key] for key in ("status", "files", "files_read")] == ["running", 5, 1]
    assert fake.store.work.claim(Queue.DOCUMENTS)
    fake.work(Queue.DOCUMENTS)
    assert application.get()["files_read"] == 4
    fake.lapse_leases()
    fake.work(Queue.DOCUMENTS)
    assert application.discrepancies() == BOTH


def test_it_is_cancelled_half_way(fake):
    application = Application.submitted(fake.api, sample())
    for _ in ("list", "one file"):
        fake.runner.run_next(Queue.DOCUMENTS)
    assert fake.api.post(f"{application.path}/cancel").json()["status"] == "cancelled"
    fake.work(Queue.DOCUMENTS)
    assert [application.get()[key] for key in ("status", "result")] == ["cancelled", None]
    assert fake.api.delete(application.path).status_code == 204
    assert fake.store.redis.keys(f"*{application.id}*") == []


def test_too_many_files_end_it_with_the_limit(tmp_path):
    files = {"many.zip": zipped({f"{number}.csv": b"x" for number in range(501)})}
    view = Application.of(FakeService(tmp_path, Queue).api, files).get()
    assert view["status"] == "failed"
    assert "500 files" in view["error"]["errors"][0]["detail"]
