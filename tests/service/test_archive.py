"""The archive, with real servers and workers that are stopped, killed and emptied."""

import json
import shutil

import pytest
from standardwebhooks.webhooks import Webhook

from rfexposure_workers.requirements import least_acl
from rfexposure_workers.settings import sqlite_url
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.store.records.transfer.importing import import_lines
from tests.support.filings import GAUGE, request, typical
from tests.support.ports import free_port
from tests.support.processes import Client, Cluster, Serve, eventually, run
from tests.support.receivers import LOOPBACK
from tests.support.uploads import filed


@pytest.mark.slow
def test_finished_work_keys_and_webhooks_survive_the_loss_of_redis_files(tmp_path, receiver):
    service = Serve(tmp_path, webhook_allowed_networks=LOOPBACK, secret_key="k" * 32)
    try:
        api = service.new_client("lab")
        hook = api.post("/v1/webhooks", json={"url": receiver.url}).json()
        batch = api.finished(api.upload({"a.pdf": filed()}))
        report, job = api.file(f"/v1/assessments/{batch['id']}-0/report.pdf").content, api.assess(GAUGE)
        service.kill()
        stored = b"".join(path.read_bytes() for path in service.data_dir.rglob("*") if path.is_file())
        assert hook["secret"].encode() not in stored
        shutil.rmtree(service.data_dir / "store")
        service.start()
        assert service.client.get("/v1/assessments").status_code == 401
        assert (api.finished(job), api.finished(batch)) == (job, batch)
        assert api.file(f"/v1/assessments/{batch['id']}-0/report.pdf").content == report
        assert api.get(f"/v1/assessments/{batch['id']}-0/original").content == filed()
        later = api.assess(GAUGE)
        _, headers, body = eventually(
            lambda: next((e for e in receiver.received if later["id"].encode() in e[2]), None)
        )
        assert Webhook(hook["secret"]).verify(body, headers)
    finally:
        service.kill()


def test_accepted_work_waits_while_postgresql_is_away(cluster, own_postgres):
    cluster.settings |= {"database_url": own_postgres.new_database(), "max_attempts": 1, "lease_seconds": 4}
    cluster.as_user(least_acl())
    leaked, key = (cluster.run("keys", "create", "lab").stdout.strip() for _ in range(2))
    api = Client(cluster.api().url, key)
    cluster.workers()
    recent = api.assess(GAUGE)
    own_postgres.kill()
    waiting = [api.submit(GAUGE), api.submit_batch(map(typical, range(60))), api.upload({"a.pdf": filed()})]
    eventually(lambda: api.metric("rfexposure_unarchived_jobs") == 3)
    assert (api.finished(recent), api.metric("rfexposure_archive_down")) == (recent, 1)
    assert api.get(f"/v1/assessments/{waiting[0]['id']}").json()["status"] == "running"
    for refused in (api.get(f"/v1/assessments/{'0' * 32}"), api.delete(f"/v1/assessments/{recent['id']}")):
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    assert cluster.run("keys", "revoke", leaked.split("_")[1]).returncode == 0
    assert Client(api.url, leaked).get("/v1/regions").status_code == 401
    own_postgres.start()
    assert [api.finished(job)["status"] for job in waiting] == ["succeeded"] * 3
    assert len(api.listed("/v1/audit-trail", action="submitted")) == 4
    eventually(lambda: cluster.redis.exists("rfx:tidied") and cluster.redis.delete("rfx:tidied"))
    eventually(lambda: cluster.redis.exists("rfx:tidied") and not cluster.redis.exists("rfx:leases"))
    cluster.redis.flushall()
    assert (
        len(api.listed("/v1/assessments", q="")),
        Client(api.url, leaked).get("/v1/regions").status_code,
    ) == (63, 401)
    assert not any(
        "p@ss" in each.log.read_text() or "p%40ss" in each.log.read_text() for each in cluster.processes
    )


def test_kills_during_the_move_into_a_new_archive_lose_nothing(cluster, new_database):
    api, worker = cluster.api(), cluster.worker()
    small = request(eirp="1 mW")
    batch, job = api.finished(api.submit_batch([small] * 3000)), api.assess(small)
    worker.kill(), api.process.kill()
    header, *lines, _ = map(json.loads, cluster.run("export").stdout.splitlines())
    single = next(line for line in lines if line.get("id") == job["id"])
    copies = [header, *(single | {"id": f"{int(job['id'], 16) + (n << 72):032x}"} for n in range(1, 600))]
    import_lines(
        cluster.store(),
        [json.dumps(each).encode() for each in [*copies, {"type": "end", "lines": 600}]],
        SERVICE,
    )

    cluster.settings |= {"database_url": new_database(), "lease_seconds": 2}
    left = 601
    while left > 300:
        worker = cluster.worker()
        left = eventually(
            lambda most=left: (
                [n] if (n := cluster.redis.zcard("rfx:index:assessment:default") // 3) < most - 1 else None
            )
        )[0]
        worker.kill()
    cluster.worker()
    eventually(lambda: not cluster.redis.keys("rfx:index:*"))
    cluster.redis.flushall()
    api = cluster.api()
    assert (api.finished(job), api.finished(batch), len(api.results(batch))) == (job, batch, 3000)
    assert len({each["id"] for each in api.listed("/v1/assessments", q="", limit=500)}) == 3600


def test_records_are_never_split_between_archives(cluster, postgres, tmp_path):
    url = postgres.new_database()
    cluster.api(database_url=url)
    refusals = {
        "": "Set RFEXPOSURE_DATABASE_URL",
        sqlite_url(tmp_path / "other.sqlite3"): "another archive",
        url.replace("p%40ss", "wrong"): "password authentication failed",
        url.replace("/lab_", "/no_"): "does not exist",
    }
    for other, said in refusals.items():
        done = cluster.run("api", "--port", free_port(), database_url=other)
        assert (done.returncode, said in done.stderr, "Traceback" in done.stderr) == (1, True, False), (
            done.stderr
        )


def test_a_process_that_is_given_only_the_embedded_servers_socket_finds_the_archive(own_service):
    socket_url = f"unix://{own_service.part('valkey').net_connections('unix')[0].laddr}"
    run("keys", "create", "lab", redis_url=socket_url)
    assert "key_created" in own_service.run("audit-trail").stdout


def test_an_erased_job_leaves_the_data_directory(own_service):
    def stored():
        return b"".join(path.read_bytes() for path in own_service.data_dir.rglob("*") if path.is_file())

    job = own_service.client.assess(GAUGE | {"reference": "Zq7-confidential"})
    assert b"Zq7-confidential" in stored()
    own_service.client.delete(f"/v1/assessments/{job['id']}")

    def is_gone():
        try:
            return b"zq7-confidential" not in stored().lower()
        except FileNotFoundError:  # the append-only file is being replaced
            return False

    assert eventually(is_gone)


def test_a_backup_holds_both_stores_and_moves_between_databases(cluster, postgres, tmp_path):
    cluster.settings |= {"database_url": sqlite_url(tmp_path / "records.sqlite3"), "retention_days": 5}
    key = cluster.run("keys", "create", "lab").stdout.strip()
    api, workers = Client(cluster.api().url, key), cluster.workers()
    batch = api.finished(api.upload({"a.pdf": filed()}))
    filing = f"/v1/assessments/{batch['id']}-0"
    api.file(f"{filing}/report.html"), api.post(f"{filing}/reviews", json={"decision": "cleared"})
    api.patch(f"/v1/batches/{batch['id']}", json={"legal_hold": True})
    for worker in workers:
        worker.stop()
    unread = api.upload({"b.pdf": filed()})
    paths = [f"/v1/batches/{batch['id']}", "/v1/audit-trail?action=held", "/v1/assessments?q=a.pdf"]
    paths += [filing + tail for tail in ("", "/original", "/report.html", "/reports", "/reviews")]
    backup = cluster.run("export").stdout

    (tmp_path / "other").mkdir()
    other = Cluster(tmp_path / "other").start_redis()
    try:
        assert "need an archive" in other.run("import", "-", stdin=backup).stderr
        other.settings["database_url"] = postgres.new_database()
        assert "1 reports, 1 reviews" in other.run("import", "-", stdin=backup).stdout
        assert other.run("import", "-", stdin=backup).stdout.count(",") == 0
        restored = Client(other.api().url, key)
        other.worker()
        assert restored.finished(unread)["succeeded"] == 1
        eventually(lambda: not other.redis.keys("rfx:index:*"))
        other.redis.flushall()
        assert [restored.get(path).content for path in paths] == [api.get(path).content for path in paths]
    finally:
        other.close()


def test_the_commands_recheck_and_extend_with_the_service_stopped(data_dir, tmp_path):
    job = data_dir.client.assess(request(eirp="9 W", top={"reference": "over"}))
    data_dir.client.assess(GAUGE), data_dir.stop()
    first = ("--data-dir", data_dir.path)
    assert (run("recheck", *first).returncode, run("recheck", "--tenant", "x", *first).returncode) == (0, 2)
    lenient = run("export", *first).stdout.replace('"fail"', '"pass"')
    where = ("--data-dir", tmp_path / "other")
    run(
        "import",
        "-",
        *where,
        stdin=lenient.replace('"finished_ms"', '"expires_ms":"4000000000000","finished_ms"'),
    )
    done = run("recheck", *where)
    assert (done.returncode, done.stdout) == (
        1,
        f"{job['id']}  default  over  pass -> fail  (US pass -> fail)\n",
    )
    assert json.loads(run("recheck", "--format", "json", *where).stdout)["now"] == "fail"
    assert [run("extend", until, *where).stdout for until in ("2090-01-01", "forever")] == [
        "Extended 0 jobs.\n",
        "Extended 2 jobs.\n",
    ]
