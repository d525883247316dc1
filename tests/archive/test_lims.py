"""What a LIMS hears and finds: its own metadata, reviewers' decisions, and what holds now."""

import json
import time
from datetime import UTC, datetime

import msgspec
from redis import RedisError

from rfexposure_workers.handlers.upkeep import handle_upkeep
from rfexposure_workers.store.queue.deliveries import Deliveries
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.webhook_events import JobEvent, ReviewEvent
from tests.support import writers
from tests.support.applications import Application, sample
from tests.support.desk import GAIN_LEFT_OUT, SOUND, Filing, report
from tests.support.fake import FakeService
from tests.support.filings import GAUGE, json_lines


def events_at(receiver, path):
    return [json.loads(body) for at, _, body in receiver.received if at == path]


def test_metadata_comes_back_with_each_kind_of_job_and_its_events(archived, receiver):
    api = archived.api
    api.post("/v1/webhooks", json={"url": receiver.url})
    own = {"order": "47=11", "": None}
    assert (
        api.post("/v1/assessments", json=GAUGE | {"metadata": own}).json()["errors"][0]["pointer"]
        == "/metadata"
    )
    assert api.post("/v1/batches?metadata=order", data=b"{}").json()["errors"][0]["pointer"] == "metadata"
    job = api.assess(GAUGE | {"metadata": {"order": "47=11"}})
    assert job["result"]["regions"] == api.assess(GAUGE)["result"]["regions"]
    lines = [GAUGE | {"metadata": {"line": "1"}}, {"metadata": {"line": "2"}}]
    batch = api.finished(api.submit_batch(lines, "?metadata=order=47=11"))
    application = Application.of(api, sample(), '?metadata={"order": "47=11"}').get()
    assert [each["metadata"] for each in (job, batch, application)] == [{"order": "47=11"}] * 3
    assert [each["metadata"] for each in api.results(batch)] == [{"line": "1"}, {"line": "2"}]
    archived.leave_redis()
    filings = api.listed("/v1/assessments", q=batch["id"])
    assert [each["metadata"] for each in filings] == [{"order": "47=11", "line": line} for line in "21"]
    events = [msgspec.convert(each, JobEvent) for each in events_at(receiver, "/hook")]
    assert [each.data.metadata for each in events] == [{"order": "47=11"}, {}, *[{"order": "47=11"}] * 2]


def test_decisions_reach_only_the_endpoints_that_ask_for_them(archived, receiver, monkeypatch):
    api = archived.client("lab", name="Ann")
    api.post("/v1/webhooks", json={"url": f"{receiver.origin}/jobs"})
    asked = {"url": f"{receiver.origin}/reviews", "events": ["review.queried", "review.cleared"]}
    hook = f"/v1/webhooks/{api.post('/v1/webhooks', json=asked).json()['id']}"
    filing = Filing.of(api, report(GAIN_LEFT_OUT), query="?metadata=order=7")
    filing.post("reviews", decision="queried", comment="Between us", message="Which antenna?")

    def unavailable(*_):
        raise RedisError

    with monkeypatch.context() as patch:
        patch.setattr(Deliveries, "announce", unavailable)
        filing.post("reviews", decision="cleared")
    for _ in range(2):
        handle_upkeep(archived.store, None)
    archived.work(Queue.WEBHOOKS)
    assert [each["type"] for each in events_at(receiver, "/jobs")] == ["batch.succeeded"]
    queried, cleared = (msgspec.convert(each, ReviewEvent) for each in events_at(receiver, "/reviews"))
    assert (queried.type, queried.data.id, queried.data.metadata) == (
        "review.queried",
        filing.id,
        {"order": "7"},
    )
    assert (cleared.type, cleared.data.reviewer_name, cleared.data.letter_url) == (
        "review.cleared",
        "Ann",
        None,
    )
    assert "Which antenna?" in api.file(queried.data.letter_url.replace(".pdf", ".txt")).text
    assert not any(b"Between us" in body for *_, body in receiver.received)

    last = api.get(f"{hook}/deliveries").json()["items"][0]
    assert api.post(f"{hook}/deliveries/{last['id']}/redeliver").json()["type"] == "review.cleared"
    assert "batch.failed" in api.patch(hook, json={"events": None}).json()["events"]
    assert set(api.get("/openapi.json").json()["webhooks"]) > {"review.queried", "assessment.succeeded"}


def test_erasing_one_filing_takes_its_events_and_letters(archived):
    api = archived.api
    api.post("/v1/webhooks", json={"url": "http://127.0.0.1:9/hook", "events": ["review.queried"]})
    batch = api.finished(api.submit_batch([GAUGE, GAUGE]))
    for index in (0, 1):
        Filing(api, f"{batch['id']}-{index}").post("reviews", decision="queried")
    api.delete(f"/v1/assessments/{batch['id']}-0")
    redis = archived.store.redis
    assert [redis.hget(key, "filing").decode() for key in redis.keys("rfx:delivery:*")] == [
        f"{batch['id']}-1"
    ]
    assert [len(archived.store.letters.of(f"{batch['id']}-{index}")) for index in (0, 1)] == [0, 1]


def moment():
    time.sleep(0.003)
    now = datetime.now(UTC).isoformat()
    time.sleep(0.003)
    return now


def test_lists_go_by_what_holds_now(archived, monkeypatch):
    api = archived.client("lab", name="Ann")
    unread = writers.as_pdf(
        ["RF exposure report", "FCC ID: 2LOST-9", "Applicant: Mole Ltd", "See the picture."]
    )
    canadian = json_lines([GAUGE | {"regions": ["CA-RSS102-5"]}])
    files = {
        "fails.pdf": report(SOUND),
        "slip.pdf": report(GAIN_LEFT_OUT),
        "unread.pdf": unread,
        "ca.jsonl": canadian,
    }
    start, batch = moment(), api.finished(api.upload(files))
    fails, slip, _, ca = (Filing(api, f"{batch['id']}-{index}") for index in range(4))
    ca.post("reviews", decision="cleared")
    ca.post("assignments", is_taken=True)
    later = moment()
    fails.post("reviews", decision="cleared")
    fails.correct(cells=[{"location": fails.cell("20"), "text": "40"}])  # which reopens it
    slip.post("reviews", decision="queried")

    def found(**query):
        return sorted(
            each["file"].partition(".")[0] for each in api.listed("/v1/assessments", limit=1, **query)
        )

    expected = [
        ({"verdict": "pass", "in_batches": "true"}, ["ca", "fails", "slip"]),
        ({"verdict": "pass", "current": "true"}, ["ca", "slip"]),
        ({"verdict": "fail", "current": "true", "rule_family": "US"}, ["fails"]),
        ({"finding": "any"}, ["slip"]),
        ({"finding": "any", "current": "true"}, ["fails", "slip"]),
        ({"is_read": "false"}, ["unread"]),
        ({"rule_family": "CA"}, ["ca"]),
        ({"region": "CA"}, []),
        ({"decision": "cleared"}, ["ca"]),
        ({"decision": "queried", "q": "gateway"}, ["slip"]),
        ({"decision": "none"}, ["fails", "unread"]),
        ({"assignee": "me"}, ["ca"]),
        ({"assignee": "none", "decision": "cleared"}, []),
        ({"updated_after": start}, ["ca", "fails", "slip", "unread"]),
        ({"updated_after": later}, ["fails", "slip"]),
        ({"updated_after": moment()}, []),
        ({"q": slip.id}, ["slip"]),
        ({"q": batch["id"], "decision": "none"}, ["fails", "unread"]),
        ({"q": "2lost9"}, ["unread"]),
        ({"q": "mole ltd"}, ["unread"]),
    ]
    assert [(query, found(**query)) for query, _ in expected] == expected
    monkeypatch.setattr(
        "rfexposure_workers.store.records.search._NEWEST_ROWS", 1
    )  # so that the index is asked
    assert [(query, found(**query)) for query, _ in expected] == expected

    names = [each["names"] for each in api.listed("/v1/assessments", q=batch["id"], names="true")]
    assert names[1] == {"fcc_id": "2LOST-9", "applicant": "Mole Ltd", "regions": []}
    assert names[3] == {"fcc_id": "2ABCD-GW1", "applicant": "", "regions": ["US"]}
    api.finished(api.submit_batch([GAUGE]))
    assert [(each["id"], each["file"]) for each in api.listed("/v1/batches", q="unread.p", limit=1)] == [
        (batch["id"], "fails.pdf")
    ]


def test_a_decision_made_before_the_job_is_archived_is_found_then_and_afterwards(tmp_path, new_database):
    before = FakeService(tmp_path, Queue)
    job = before.api.assess(GAUGE)
    archived = FakeService(tmp_path, Queue, before.server, database_url=new_database())
    api = archived.api
    Filing(api, job["id"]).post("reviews", decision="cleared")
    for _ in range(2):
        listed = [api.listed("/v1/assessments", decision=each) for each in ("cleared", "none")]
        assert [[each["id"] for each in items] for items in listed] == [[job["id"]], []]
        archived.upkeep()
    archived.store.archive.close()


def test_a_correction_that_waited_for_a_worker_counts_from_when_it_is_applied(archived):
    filing = Filing.of(archived.api, report(SOUND))
    cells, working = [{"location": filing.cell("20"), "text": "40"}], archived.working
    archived.working = set()
    assert archived.api.post(f"{filing.path}/corrections", json={"cells": cells}).status_code == 202
    polled = moment()
    for queue in working:
        archived.work(queue)
    assert [each["id"] for each in archived.api.listed("/v1/assessments", updated_after=polled)] == [
        filing.id
    ]


def test_applications_are_listed_by_their_review(archived):
    api = archived.api
    first, second = (Application.of(api, {"report.pdf": report(SOUND)}) for _ in range(2))
    later = moment()
    first.post("reviews", decision="cleared")
    second.post("assignments", is_taken=True)
    for query, wanted in (
        ({"decision": "cleared", "updated_after": later}, [first]),
        ({"decision": "none"}, [second]),
        ({"assignee": "me"}, [second]),
        ({"q": first.id}, [first]),
        ({"verdict": "fail"}, []),
    ):
        assert [each["id"] for each in api.listed("/v1/applications", **query)] == [
            each.id for each in wanted
        ]
