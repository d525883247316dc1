"""Holding, extending and erasing one filing of a batch, and what the trail then says."""

import csv
import io
import random
import time
from datetime import UTC, datetime, timedelta
from itertools import islice

import pytest
from sqlalchemy import update

from rfexposure_workers.errors import ArchiveError
from rfexposure_workers.store.archive import sql, tables
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records import retention
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.store.records.terms import Terms, terms_of
from rfexposure_workers.store.records.transfer.exporting import export_lines
from rfexposure_workers.store.records.transfer.importing import import_lines
from rfexposure_workers.store.records.transfer.outcomes import DIFFERING
from tests.support.archives import CONTENTS, everything_stored, rows
from tests.support.fake import FakeService
from tests.support.filings import GAUGE, request
from tests.support.uploads import RIGHT, WRONG, filed, sheet, zipped

HOLD, RELEASE = {"legal_hold": True}, {"legal_hold": False}


def path(batch, position):
    return f"/v1/assessments/{batch['id']}-{position}"


def named(count):
    return [request(eirp="1 mW", top={"reference": f"client-{number}."}) for number in range(count)]


def ids(items):
    return [each["id"] for each in items]


@pytest.fixture
def let_days_pass(monkeypatch):
    def passing(days, real=time.time_ns):
        monkeypatch.setattr(time, "time_ns", lambda: real() + days * 86_400 * 10**9)

    return passing


def test_a_filing_is_erased_with_all_that_is_its_own_and_nothing_else(archived):
    api = archived.api
    files = {
        "kept.pdf": filed(RIGHT),
        "secretfile.pdf": filed(WRONG, "FCC ID: 2SECRET-1"),
        "last.pdf": filed(WRONG),
    }
    batch = api.finished(api.upload(files))
    whole = f"/v1/batches/{batch['id']}"
    tails = [
        "",
        "/original",
        "/pages/1.png",
        "/report.html",
        "/reports",
        "/reviews",
        "/review",
        "/queries.txt",
    ]
    api.post(f"{path(batch, 1)}/corrections", json={"set": {"device.model": "secretmodel"}})
    for position, comment in enumerate(["Fine", "secretcomment", "Why?"]):
        api.post(f"{path(batch, position)}/reviews", json={"decision": "queried", "comment": comment})
    assert {api.get(path(batch, 1) + tail).status_code for tail in tails} == {200}
    others = [path(batch, position) + tail for position in (0, 2) for tail in tails]
    api.get(others[3]), api.get(others[3 + len(tails)])
    before, results = [api.get(each).content for each in others], api.results(batch)
    assert b"secretfile" in api.get(f"{whole}/summary.csv").content

    assert [api.delete(path(batch, 1)).status_code for _ in range(2)] == [204, 404]
    assert {api.get(path(batch, 1) + tail).status_code for tail in tails} == {404}
    assert [api.get(each).content for each in others] == before
    assert b"secret" not in everything_stored(archived)
    assert archived.store.redis.keys(f"*{batch['id']}-1*") == archived.store.redis.keys("*summary*") == []
    assert b"secret" not in api.get(f"{whole}/summary.csv").content.lower()
    assert api.listed("/v1/assessments", q="secret") == []
    first, erased, last = api.results(batch)
    assert ([first, last], erased["error"]["code"], erased["index"]) == (results[::2], "erased", 1)
    assert {each["index"] for each in api.get(f"{whole}/filings").json()["items"]} == {0, 2}
    view = api.get(whole).json()
    assert [view[key] for key in ("total", "succeeded", "erased", "with_findings", "causes")] == [
        3,
        2,
        1,
        1,
        {"gain_left_out": 1},
    ]
    listed = api.get(f"{whole}/files").json()["items"]
    assert {each["name"]: api.get(each["url"]).content for each in listed} == {
        name: files[name] for name in ("kept.pdf", "last.pdf")
    }
    assert api.get(f"{whole}/files/2").status_code == 404


def test_a_shared_file_stays_until_its_last_filing_goes_and_the_batch_goes_with_its_own_last(archived):
    api = archived.api
    files = {"two.zip": zipped({"a.pdf": filed(), "b.pdf": filed(WRONG)}), "three.csv": sheet(3)}
    batch = api.finished(api.upload(files))
    whole = f"/v1/batches/{batch['id']}"
    for position, left in ((3, files), (0, files), (2, files), (1, ["three.csv"])):
        assert api.delete(path(batch, position)).status_code == 204
        assert [each["name"] for each in api.get(f"{whole}/files").json()["items"]] == list(left)
    assert api.get(f"{path(batch, 4)}/original").content == files["three.csv"]
    assert api.delete(path(batch, 4)).status_code == 204
    assert (api.get(whole).status_code, [rows(archived, table) for table in CONTENTS]) == (404, [0] * 4)


def test_a_held_filing_stops_its_batchs_erasure_and_no_other_filings(archived):
    api = archived.api
    batch = api.finished(api.submit_batch(named(3)))
    whole = f"/v1/batches/{batch['id']}"
    assert api.patch(path(batch, 1), json=HOLD).json()["legal_hold"] is True
    assert [api.get(path(batch, each)).json()["legal_hold"] for each in range(3)] == [False, True, False]
    assert [api.get(whole).json()[key] for key in ("legal_hold", "held_filings")] == [False, 1]
    refusals = [api.delete(each) for each in (whole, path(batch, 1))]
    assert [(each.status_code, each.json()["type"][-10:]) for each in refusals] == [(409, "legal-hold")] * 2
    assert f"{batch['id']}-1" in refusals[0].json()["detail"]
    assert api.delete(path(batch, 0)).status_code == 204
    api.patch(whole, json=HOLD)
    assert [api.delete(path(batch, 2)).status_code, api.patch(path(batch, 1), json=RELEASE).status_code] == [
        409,
        409,
    ]
    api.patch(whole, json=RELEASE)
    assert api.delete(whole).status_code == 409
    api.patch(path(batch, 1), json=RELEASE)
    assert api.delete(whole).status_code == 204


def test_who_may_erase_a_filing_and_when(archived, tmp_path):
    admin, reviewer, stranger = (
        archived.client("lab"),
        archived.client("lab", role="review"),
        archived.client("x"),
    )
    archived.working = set()
    batch = admin.submit_batch(named(101))
    archived.runner.run_next(Queue.ASSESS)
    filing = path(batch, 0)
    assert [admin.delete(filing).status_code, admin.patch(filing, json=HOLD).status_code] == [409, 409]
    admin.post(f"/v1/batches/{batch['id']}/cancel")
    refused = [reviewer.delete(filing), stranger.delete(filing), admin.post(f"{filing}/cancel")]
    refused += [admin.delete(filing, headers={"If-Match": '"other"'})]
    assert [each.status_code for each in refused] == [403, 404, 409, 412]
    assert [admin.delete(each).status_code for each in (filing, path(batch, 100))] == [204, 204]
    assert [each["error"]["code"] for each in admin.results(batch) if "error" in each] == ["erased"] * 2
    plain = FakeService(tmp_path, Queue).api
    assert plain.delete(path(plain.submit_batch(named(2)), 0)).json()["type"].endswith("part-of-batch")


def test_held_and_extended_filings_outlast_their_batch(expiring, let_days_pass, monkeypatch):
    monkeypatch.setattr(retention, "_FILINGS_AT_ONCE", 40)
    api, in_a_month = expiring.api, datetime.now(UTC).replace(microsecond=0) + timedelta(days=30)
    batch = api.finished(api.submit_batch(named(120)))
    api.patch(path(batch, 7), json=HOLD)
    assert api.patch(path(batch, 110), json={"expires_at": "2001-01-01"}).status_code == 422
    extended = api.patch(path(batch, 110), json={"expires_at": in_a_month.isoformat()}).json()
    assert datetime.fromisoformat(extended["expires_at"]) == in_a_month
    assert api.get(path(batch, 109)).json()["expires_at"] == batch["expires_at"]

    def readable():
        found = [int(each["id"].partition("-")[2]) for each in api.listed("/v1/assessments", q="client-")]
        assert found[::-1] == [each["index"] for each in api.results(batch) if "result" in each]
        assert found[::-1] == [each for each in (0, 7, 109, 110) if api.get(path(batch, each)).ok]
        return found

    for days, left in ((11, [110, 7]), (31, [7])):
        let_days_pass(days)
        assert readable() == left  # even before a worker has removed the others
        expiring.upkeep()
        assert (readable(), rows(expiring, tables.filings)) == (left, len(left))
    assert len(api.listed("/v1/audit-trail", action="expired", limit=500)) == 119
    assert api.patch(path(batch, 7), json=RELEASE).status_code == 200
    assert api.get(f"/v1/batches/{batch['id']}").status_code == 404
    expiring.upkeep()
    assert [rows(expiring, table) for table in CONTENTS] == [0] * 4
    assert len(api.listed("/v1/audit-trail", reference="client-7.", action="expired")) == 1


def test_extending_every_job_also_saves_the_rest_of_a_batch_with_a_held_filing(expiring, let_days_pass):
    batch = expiring.api.finished(expiring.api.submit_batch(named(2)))
    expiring.api.patch(path(batch, 0), json=HOLD)
    expiring.store.archive.retention.extend_all(None, SERVICE, None)
    let_days_pass(11), expiring.upkeep()
    assert expiring.api.get(path(batch, 1)).json()["expires_at"] is None


def test_lists_filter_by_hold(archived, monkeypatch):
    monkeypatch.setattr(sql, "_JOBS_FOR_A_PAGE", 2)
    api, other = archived.client("ours"), archived.client("theirs")
    other.patch(f"/v1/assessments/{other.assess(GAUGE)['id']}", json=HOLD)
    single, whole, _, partly = (
        api.assess(GAUGE),
        api.submit_batch(named(3)),
        api.assess(GAUGE),
        api.submit_batch(named(4)),
    )
    for each in (
        f"/v1/assessments/{single['id']}",
        f"/v1/batches/{whole['id']}",
        path(partly, 1),
        path(partly, 3),
    ):
        api.patch(each, json=HOLD)
    held = [
        f"{partly['id']}-3",
        f"{partly['id']}-1",
        *(f"{whole['id']}-{n}" for n in (2, 1, 0)),
        single["id"],
    ]
    everything = ids(api.listed("/v1/assessments", q=""))
    for limit in (1, 2, 50):
        assert ids(api.listed("/v1/assessments", legal_hold="true", limit=limit)) == held
    assert ids(api.listed("/v1/assessments", legal_hold="false")) == [
        id for id in everything if id not in held
    ]
    assert ids(api.listed("/v1/assessments", legal_hold="true", q="client-1")) == [held[1], held[3]]
    assert ids(api.listed("/v1/assessments", legal_hold="true", in_batches="false")) == [single["id"]]
    assert [ids(api.listed("/v1/batches", legal_hold=each)) for each in ("true", "false")] == [
        [whole["id"]],
        [partly["id"]],
    ]
    triage = api.get(f"/v1/batches/{partly['id']}/filings?legal_hold=true").json()["items"]
    assert [each["index"] for each in triage] == [1, 3]


@pytest.mark.parametrize("target", ["job", "filing", "the filing's batch"])
def test_a_hold_that_loses_a_race_with_an_erasure_says_so(archived, monkeypatch, target):
    api, kept = archived.api, archived.store.archive.retention
    batch = api.submit_batch(named(2))
    held = f"/v1/assessments/{api.assess(GAUGE)['id']}" if target == "job" else path(batch, 0)

    def erased_first(wishes):
        monkeypatch.undo()
        assert api.delete(f"/v1/batches/{batch['id']}" if "batch" in target else held).status_code == 204
        return kept.apply(wishes)

    monkeypatch.setattr(kept, "apply", erased_first)
    assert (api.patch(held, json=HOLD).status_code, api.listed("/v1/audit-trail", action="held")) == (404, [])


def test_a_backup_keeps_each_filings_terms_and_does_not_bring_one_back_into_its_batch(
    expiring, tmp_path, new_database, let_days_pass
):
    api = expiring.api
    batch = api.finished(api.submit_batch(named(4)))
    (
        api.get(f"{path(batch, 0)}/report.html"),
        api.post(f"{path(batch, 0)}/reviews", json={"decision": "cleared"}),
    )
    older = list(export_lines(expiring.store))
    (
        api.delete(path(batch, 0)),
        api.patch(path(batch, 1), json=HOLD),
        api.patch(path(batch, 2), json={"expires_at": None}),
    )
    import_lines(expiring.store, older, SERVICE)
    assert [rows(expiring, table) for table in (tables.filings, tables.reports, tables.reviews)] == [3, 0, 0]
    newer = list(export_lines(expiring.store))
    let_days_pass(11)
    restored = FakeService(tmp_path, database_url=new_database(), retention_days=10)
    import_lines(restored.store, newer, SERVICE), restored.upkeep()
    assert [restored.api.get(path(batch, each)).status_code for each in range(4)] == [404, 200, 200, 404]
    assert ids(restored.api.listed("/v1/assessments", legal_hold="true")) == [f"{batch['id']}-1"]
    assert len(restored.api.listed("/v1/audit-trail", reference="client-0.", action="erased")) == 1


def test_erased_runs_agree_with_a_plain_set():
    draw, terms, erased = random.Random(1), Terms(), set()
    while len(erased) < 40:
        erased |= (some := set(draw.sample(range(40), 3)))
        terms = terms_of(terms.without(some).text)
        assert ({each for each in range(41) if terms.erased_around(each)}, terms.erased_count) == (
            erased,
            len(erased),
        )
    assert terms.erased == ((0, 40),)


def test_a_reference_finds_who_erased_its_filing_and_when(archived):
    lims, admin = archived.client("lab", name="LIMS"), archived.client("lab", name="=Quality manager")
    batch = lims.submit_batch(named(3), "?reference=Upload-9")
    single, read = lims.assess(named(4)[3]), lims.upload({"a.pdf": filed()})
    lims.post(
        f"{path(read, 0)}/corrections", json={"values": [{"pointer": "/reference", "value": "Supplied-1"}]}
    )
    lims.get(f"{path(batch, 0)}/report.html")
    assert admin.get(f"{path(batch, 0)}/reports").json()["items"][0]["issued_by_name"] == "LIMS"

    def trail(**query):
        return [
            (each["action"], each["subject"], each["actor_name"])
            for each in admin.listed("/v1/audit-trail", **query)
        ]

    assert trail(reference="client-0.") == []
    for each in (
        path(batch, 0),
        f"/v1/batches/{batch['id']}",
        f"/v1/assessments/{single['id']}",
        path(read, 0),
    ):
        admin.delete(each)
    submitted, erased = ("submitted", batch["id"], "LIMS"), ("erased", batch["id"], "=Quality manager")
    own = [("erased", f"{batch['id']}-0", "=Quality manager"), ("issued", f"{batch['id']}-0", "LIMS")]
    assert trail(reference="CLIENT-0.") == trail(subject=f"{batch['id']}-0") == [erased, *own, submitted]
    assert (trail(reference="client-1."), trail(reference="upload-9")) == (
        [erased, submitted],
        [erased, *own, submitted],
    )
    assert trail(reference="a.pdf") == trail(reference="Supplied-1")
    assert trail(reference="client-3.", action="erased") == [("erased", single["id"], "=Quality manager")]
    assert {subject for _, subject, _ in trail(reference="Supplied-1")} == {read["id"], f"{read['id']}-0"}
    assert (
        trail(reference="client")
        == archived.client("x").listed("/v1/audit-trail", reference="client-0.")
        == []
    )
    assert not any(each in everything_stored(archived) for each in (b"client-", b"upload-9", b"supplied-1"))
    table = csv.DictReader(io.StringIO(admin.get("/v1/audit-trail.csv?reference=client-3.").text))
    assert [row["actor_name"] for row in table] == ["LIMS", "'=Quality manager"]


@pytest.mark.parametrize("lines_before", [1, 2, 5, 7])
def test_an_export_keeps_a_batch_of_which_a_filing_is_erased_meanwhile(
    archived, tmp_path, new_database, lines_before
):
    api = archived.api
    batch = api.finished(api.upload({f"{number}.csv": sheet(1) for number in range(3)}))
    api.patch(path(batch, 0), json=HOLD)
    lines = export_lines(archived.store)
    first = list(islice(lines, lines_before))
    api.delete(path(batch, 2))
    restored = FakeService(tmp_path, database_url=new_database())
    import_lines(restored.store, [*first, *lines], SERVICE)
    assert [restored.api.get(path(batch, each)).status_code for each in range(3)] == [200, 200, 404]
    assert rows(restored, tables.documents) == rows(archived, tables.documents)


def test_a_held_filing_does_not_cost_the_others_their_new_date_in_an_import(
    expiring, tmp_path, new_database, let_days_pass
):
    batch = expiring.api.submit_batch(named(2))
    older = list(export_lines(expiring.store))
    expiring.api.patch(path(batch, 0), json=HOLD)
    newer = list(export_lines(expiring.store))
    let_days_pass(11)
    restored, behind = (FakeService(tmp_path, database_url=new_database()) for _ in range(2))
    import_lines(restored.store, newer, SERVICE)
    assert restored.api.get(path(batch, 1)).json()["expires_at"] is None
    assert [import_lines(behind.store, each, SERVICE)[DIFFERING] for each in (older, newer)] == [0, 1]


def test_expired_filings_leave_the_files_and_the_summary_at_once(expiring, let_days_pass):
    api = expiring.api
    batch = api.finished(api.upload({"held.csv": sheet(1), "expired.csv": sheet(1)}))
    whole = f"/v1/batches/{batch['id']}"
    api.patch(path(batch, 0), json=HOLD)
    assert b"expired.csv" in api.get(f"{whole}/summary.csv").content
    let_days_pass(11)
    assert b"expired.csv" not in api.get(f"{whole}/summary.csv").content + api.get(f"{whole}/files").content
    assert [api.get(f"{whole}/files/{number}").status_code for number in (1, 2)] == [200, 404]


def test_the_database_stops_an_earlier_release_from_erasing_a_held_filings_batch(archived):
    archived.api.patch(path(archived.api.submit_batch(named(2)), 0), json=HOLD)
    with pytest.raises(ArchiveError), archived.store.archive.database.writing() as connection:
        connection.execute(update(tables.jobs).values(state="erasing", record=None))
