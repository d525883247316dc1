"""What the archive keeps, for how long, and what is left of it afterwards."""

import hashlib
import time
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy
from sqlalchemy import insert, select, update

from rfexposure_workers.errors import ArchiveError, UnknownFormatError
from rfexposure_workers.settings import sqlite_path
from rfexposure_workers.store.archive import postgresql, tables
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records import moving
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.store.records.finished import FinishedJobs
from rfexposure_workers.store.records.transfer.exporting import export_lines
from rfexposure_workers.store.records.transfer.importing import import_lines
from tests.support.archives import CONTENTS, rows
from tests.support.fake import FakeService
from tests.support.filings import GAUGE, request, typical
from tests.support.uploads import WRONG, filed, sheet


def age(service, *jobs):
    """As if each had reached its expiry."""
    service.leave_redis()
    with service.store.archive.database.writing() as connection:
        connection.execute(
            update(tables.jobs).where(tables.jobs.c.id.in_([j["id"] for j in jobs])).values(expires_ms=1)
        )


def test_the_same_routes_give_the_same_bodies_from_either_store(archived):
    api = archived.api
    job, batch = api.assess(GAUGE), api.finished(api.submit_batch([*map(typical, range(45)), {}]))
    archived.working = set()
    cancelled = [api.submit(GAUGE), api.submit_batch([GAUGE])]
    api.delete(f"/v1/assessments/{cancelled[0]['id']}"), api.delete(f"/v1/batches/{cancelled[1]['id']}")
    ids = [job["id"], cancelled[0]["id"], f"{cancelled[1]['id']}-0", f"{batch['id']}-44", f"{batch['id']}-45"]
    paths = ["/v1/assessments", "/v1/batches", *(f"/v1/assessments/{each}" for each in ids)]
    paths += [
        f"/v1/batches/{each['id']}{tail}"
        for each in (batch, cancelled[1])
        for tail in ("", "/results", "/filings")
    ]

    def answers():
        return [(each.status_code, each.headers.get("ETag"), each.content) for each in map(api.get, paths)]

    assert archived.store.redis.exists(f"rfx:assessment:{job['id']}", f"rfx:batch:{batch['id']}") == 2
    before = answers()
    archived.store.redis.flushall()
    archived.store.batches._opened.clear()
    assert (answers(), {status for status, *_ in before}, job["expires_at"]) == (before, {200}, None)


def test_redis_keeps_only_recent_jobs(archived):
    small = request(eirp="1 mW")
    ids = [archived.api.finished(archived.api.submit_batch([small] * 400))["id"] for _ in range(3)]
    archived.store.work.sweep()
    assert [archived.store.redis.exists(f"rfx:batch:{each}") for each in ids] == [0, 1, 1]
    for member in archived.store.redis.zrange("rfx:recent", 0, -1):
        archived.store.redis.zincrby("rfx:recent", -300_000, member)
    archived.store.work.sweep()
    assert [key for key in archived.store.redis.keys("*") if any(each.encode() in key for each in ids)] == []
    assert (
        archived.store.redis.exists("rfx:index:batch:default", "rfx:recent", "rfx:events", "rfx:expiry") == 0
    )


def test_an_idempotency_key_lasts_as_long_as_its_job(archived):
    api, key = archived.api, {"Idempotency-Key": "k"}
    job, batch = api.submit(GAUGE, **key), api.submit_batch([GAUGE], **key)
    archived.leave_redis()
    assert (api.submit(GAUGE, **key)["id"], api.submit_batch([GAUGE], **key)["id"]) == (
        job["id"],
        batch["id"],
    )
    assert api.post("/v1/assessments", json=typical(1), headers=key).status_code == 422
    api.delete(f"/v1/assessments/{job['id']}")
    assert api.submit(GAUGE, **key)["id"] != job["id"]


def test_a_job_ends_only_once_the_archive_has_it(archived, monkeypatch, receiver):
    def away(*_):
        raise ArchiveError

    api = archived.api
    api.post("/v1/webhooks", json={"url": receiver.url})
    with monkeypatch.context() as patch:
        patch.setattr(archived.store.archive.finished, "write", away)
        job, batch = api.submit(GAUGE), api.submit_batch([GAUGE])
        assert [job[key] for key in ("status", "verdict", "result", "finished_at")] == [
            "running",
            None,
            None,
            None,
        ]
        assert (batch["status"], receiver.received) == ("running", [])
        assert [each["id"] for each in api.listed("/v1/assessments", status="running")] == [job["id"]]
        assert api.post(f"/v1/assessments/{job['id']}/cancel").status_code == 409
    archived.upkeep(), archived.work(Queue.WEBHOOKS)
    assert (api.finished(job)["verdict"], api.finished(batch)["succeeded"], len(receiver.received)) == (
        "pass",
        1,
        2,
    )
    assert api.metric("rfexposure_unarchived_jobs") == 0


@pytest.mark.parametrize("steps", range(3))
def test_a_move_that_is_cut_short_is_made_whole(archived, monkeypatch, steps):
    monkeypatch.setattr(moving, "_PIECE_FILINGS", 1)
    monkeypatch.setattr(moving, "_DOCUMENTS_PER_READ", 2)
    records, calls = archived.store.archive.finished, iter(range(steps + 1))

    def write_then_fail(*arguments, real=records.write):
        states = real(*arguments)
        if next(calls) == steps:
            raise ArchiveError
        return states

    with monkeypatch.context() as patch:
        patch.setattr(records, "write", write_then_fail)
        batch = archived.api.submit_batch([request(eirp="1 mW")] * 150)
    archived.upkeep(), archived.leave_redis()
    assert (len(archived.api.results(batch)), rows(archived, tables.filings)) == (150, 150)


def test_part_of_a_batch_that_redis_lost_is_cleared_away(archived, monkeypatch):
    monkeypatch.setattr(moving, "_PIECE_FILINGS", 1)
    monkeypatch.setattr(moving, "_DOCUMENTS_PER_READ", 2)
    with monkeypatch.context() as patch:
        patch.setattr(
            archived.store.archive.mover, "await_archive", lambda *_: archived.store.redis.flushall()
        )
        batch = archived.api.post("/v1/batches", json=[GAUGE]).json()
    assert rows(archived, tables.filings) == 1
    archived.upkeep()
    assert (archived.api.get(f"/v1/batches/{batch['id']}").status_code, rows(archived, tables.filings)) == (
        404,
        0,
    )


@pytest.mark.parametrize("is_recent", [True, False])
def test_erasing_removes_the_original_the_reports_and_every_byte(archived, is_recent):
    api, redis = archived.api, archived.store.redis
    batch = api.finished(api.upload({"secretname.pdf": filed(WRONG)}))
    path = f"/v1/assessments/{batch['id']}-0"
    tails = ["", "/original", "/pages/1.png", "/report.html", "/reports", "/reviews"]
    api.post(f"{path}/reviews", json={"decision": "queried", "comment": "secretname"})
    assert {api.get(path + tail).status_code for tail in tails} == {200}
    if not is_recent:
        archived.leave_redis()
    assert api.delete(f"/v1/batches/{batch['id']}").status_code == 204
    assert {api.get(path + tail).status_code for tail in tails} == {404}
    assert ([rows(archived, table) for table in CONTENTS], redis.keys(f"*{batch['id']}*")) == ([0] * 4, [])
    assert api.listed("/v1/assessments", q="secretname") == []
    about_it = api.listed("/v1/audit-trail", subject=batch["id"])
    assert [each["action"] for each in about_it] == [
        "erased",
        "issued",
        "letter_kept",
        "reviewed",
        "submitted",
    ]
    if file := sqlite_path(archived.store.settings.database_url):
        archived.store.archive.database.close()
        assert b"secretname" not in b"".join(each.read_bytes() for each in file.parent.iterdir())


def test_an_old_copy_of_redis_does_not_bring_an_erased_job_back(archived):
    api, redis = archived.api, archived.store.redis
    job = api.assess(GAUGE)
    copy = {key: redis.hgetall(key) for key in redis.keys("rfx:assessment:*")}
    api.delete(f"/v1/assessments/{job['id']}")
    for key, fields in copy.items():
        redis.hset(key, mapping=fields)
    archived.upkeep()
    assert api.get(f"/v1/assessments/{job['id']}").status_code == 404


def test_a_job_expires_unless_it_is_held(expiring):
    api = expiring.api
    job, held = api.assess(GAUGE), api.finished(api.submit_batch([GAUGE]))
    path = f"/v1/batches/{held['id']}"
    kept = datetime.fromisoformat(job["expires_at"]) - datetime.fromisoformat(job["finished_at"])
    assert kept == timedelta(days=10)
    assert api.patch(path, json={"legal_hold": True}).json()["legal_hold"] is True
    assert api.delete(path).json()["type"].endswith("legal-hold")
    assert api.patch(f"/v1/assessments/{held['id']}-0", json={"legal_hold": False}).status_code == 409
    age(expiring, job, held)
    assert api.get(f"/v1/assessments/{job['id']}").status_code == 404
    expiring.upkeep()
    assert [each["id"] for each in api.listed("/v1/assessments", q="gauge")] == [f"{held['id']}-0"]
    assert api.patch(path, json={"legal_hold": False}).status_code == 200
    expiring.upkeep()
    assert (api.get(path).status_code, [rows(expiring, table) for table in CONTENTS]) == (404, [0] * 4)
    assert [each["actor"] for each in api.listed("/v1/audit-trail", action="expired")] == ["service"] * 2


def test_an_expiry_can_only_be_put_off(expiring):
    api = expiring.api
    path = f"/v1/assessments/{api.assess(GAUGE)['id']}"
    assert api.patch(path, json={"expires_at": datetime.now(UTC).isoformat()}).status_code == 422
    assert api.patch(path, json={"expires_at": 5}).status_code == 422
    for until in ("2099-01-01T00:00:00Z", None):
        assert api.patch(path, json={"expires_at": until}).json()["expires_at"] == until
        assert api.get(path).json()["expires_at"] == until
    assert api.patch(path, json={"expires_at": "2099-01-01"}).status_code == 422


def test_a_job_from_before_the_archive_keeps_its_expiry_and_the_report_that_was_handed_out(
    tmp_path, new_database
):
    before = FakeService(tmp_path, Queue)
    job = before.api.assess(GAUGE)
    path = f"/v1/assessments/{job['id']}"
    handed_out = before.api.get(f"{path}/report.html").content
    assert before.api.get(f"{path}/reports").json()["type"].endswith("no-archive")
    after = FakeService(tmp_path, (), before.server, database_url=new_database())
    after.upkeep(), after.store.redis.flushall()
    assert (after.api.get(path).json(), job["expires_at"] is not None) == (job, True)
    assert after.api.get(f"{path}/report.html").content == handed_out


def test_an_issued_report_stays_as_issued_and_a_new_rendering_is_a_new_revision(archived, monkeypatch):
    api = archived.api
    path = f"/v1/assessments/{api.assess(GAUGE)['id']}"
    first = api.get(f"{path}/report.html").content
    monkeypatch.setattr(
        "rfexposure_workers.handlers.rendering.render_report", lambda *_, **__: b"a later release"
    )
    archived.store.redis.flushall()
    assert api.get(f"{path}/report.html").content == first
    second = api.post(f"{path}/reports", json={"format": "html"})
    assert (second.status_code, api.get(f"{path}/report.html").content) == (201, b"a later release")
    listed = api.get(f"{path}/reports").json()["items"]
    assert [(each["revision"], each["sha256"], api.get(each["url"]).content) for each in listed] == [
        (revision, hashlib.sha256(content).hexdigest(), content)
        for revision, content in ((1, first), (2, b"a later release"))
    ]
    assert listed[0]["engine_version"] == api.get(path).json()["result"]["engine_version"]
    assert api.post(f"{path}/reports", json={"format": "html", "revision": 2}).json() == second.json()
    assert api.post(f"{path}/reports", json={"format": "html", "revision": 4}).status_code == 422
    assert api.get(f"{path}/report.html?revision=3").status_code == 404
    assert api.post(f"{path}/reports", json={"format": "pdf", "region": "NZ"}).status_code == 422


def test_a_report_that_has_rotted_is_not_handed_out(archived):
    path = f"/v1/assessments/{archived.api.assess(GAUGE)['id']}/report.html"
    archived.api.get(path)
    with archived.store.archive.database.writing() as connection:
        connection.execute(update(tables.reports).values(content=b"other"))
    assert archived.api.get(path).json()["type"].endswith("report-damaged")


def test_a_filing_is_issued_and_reviewed_while_its_batch_runs(archived):
    archived.working = {Queue.REPORTS}
    batch = archived.api.submit_batch([request(eirp="1 mW")] * 101)
    archived.runner.run_next(Queue.ASSESS)
    path = f"/v1/assessments/{batch['id']}-0"
    issued = archived.api.get(f"{path}/report.html").content
    archived.api.post(f"{path}/reviews", json={"decision": "cleared"})
    archived.upkeep(), archived.work(), archived.store.redis.flushall()
    archived.working = set()
    assert archived.api.get(f"{path}/report.html").content == issued
    assert [each["decision"] for each in archived.api.get(f"{path}/reviews").json()["items"]] == ["cleared"]


def test_nothing_unerasable_is_left_of_a_running_batch_that_redis_lost(archived):
    archived.working = {Queue.REPORTS}
    batch = archived.api.submit_batch([request(eirp="1 mW")] * 101)
    archived.runner.run_next(Queue.ASSESS)
    archived.api.get(f"/v1/assessments/{batch['id']}-0/report.html")
    assert rows(archived, tables.reports) == 1
    archived.store.redis.flushall(), archived.upkeep()
    assert rows(archived, tables.reports) == 0
    assert [each["subject"] for each in archived.api.listed("/v1/audit-trail", action="erased")] == [
        batch["id"]
    ]


def test_the_migrations_make_the_tables_that_the_code_knows(new_database):
    with Database(new_database()).reading() as connection:
        found = sqlalchemy.inspect(connection)
        for table in tables.metadata.tables.values():
            assert {each["name"] for each in found.get_columns(table.name)} == set(table.c.keys())
            assert (
                found.get_pk_constraint(table.name)["constrained_columns"] == table.primary_key.columns.keys()
            )


def test_a_transaction_that_fails_leaves_nothing(new_database):
    database = Database(new_database())
    with pytest.raises(ZeroDivisionError), database.writing() as connection:
        connection.execute(insert(tables.api_keys).values(sha256="hash", key="key"))
        raise ZeroDivisionError
    with database.reading() as connection:
        assert connection.execute(select(tables.api_keys)).all() == []


def test_an_archive_of_a_later_release_is_left_alone(new_database):
    with Database(url := new_database()).writing() as connection:
        connection.execute(update(tables.version).values(version_num="99"))
    with pytest.raises(UnknownFormatError, match="Upgrade"):
        FinishedJobs(Database(url)).tenants()


def test_a_large_erasure_is_finished_by_upkeep(archived, monkeypatch):
    monkeypatch.setattr("rfexposure_workers.store.archive.sql._PURGING_SECONDS", -time.monotonic())
    batch = archived.api.finished(archived.api.submit_batch([GAUGE]))
    archived.api.delete(f"/v1/batches/{batch['id']}")
    assert (
        archived.api.get(f"/v1/batches/{batch['id']}").status_code,
        rows(archived, tables.documents) > 0,
    ) == (404, True)
    archived.upkeep()
    assert rows(archived, tables.documents) == 0


@pytest.mark.parametrize("items", [2, 99], ids=["still running", "ended"])
def test_an_export_holds_a_batch_that_moves_on_while_it_is_written(archived, tmp_path, new_database, items):
    archived.working = set()
    batch = archived.api.upload({f"{number}.csv": sheet(1) for number in range(20)})
    archived.runner.run_next(Queue.DOCUMENTS)
    lines = export_lines(archived.store)
    first = [next(lines), next(lines)]
    for _ in range(items):
        archived.runner.run_next(Queue.DOCUMENTS) or archived.runner.run_next(Queue.ASSESS)
    restored = FakeService(tmp_path, database_url=new_database())
    assert import_lines(restored.store, [*first, *lines], SERVICE)["batches"] == 1
    restored.work(Queue.DOCUMENTS), restored.work()
    assert restored.api.finished(batch)["succeeded"] == 20


def test_postgresql_frees_the_locks_of_a_frozen_process(postgres, monkeypatch):
    monkeypatch.setattr(postgresql, "_IDLE_IN_TRANSACTION_SECONDS", 1)
    frozen, other = Database(url := postgres.new_database()), Database(url)
    with pytest.raises(ArchiveError), frozen.writing(alone=True), other.writing(alone=True) as connection:
        connection.execute(insert(tables.api_keys).values(sha256="hash", key="key"))
    with other.reading() as connection:
        assert connection.execute(select(tables.api_keys)).all() == [("hash", "key")]
