"""What a released version stored opens whole, from Redis and from an export. Never edit a fixture."""

import base64
import gzip
import hashlib
import json
import shutil
from itertools import product
from pathlib import Path

import pytest
import redis
import yaml

from rfexposure_service.launcher import embedded
from rfexposure_workers.settings import sqlite_path, sqlite_url
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.job import FORMAT_VERSION
from tests.support.desk import Filing, pages_of
from tests.support.fake import FakeService
from tests.support.filings import GAUGE, ROOT, typical
from tests.support.postgres import load_postgresql
from tests.support.processes import Client, Cluster, Serve, eventually, run

FIXTURES = [Path(__file__).with_name(f"format-{version}") for version in range(1, FORMAT_VERSION + 1)]


def as_far_as(expected, actual):
    """`actual` without the fields that later releases have added."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        return {key: as_far_as(expected[key], value) for key, value in actual.items() if key in expected}
    if isinstance(expected, list) and isinstance(actual, list) and len(expected) == len(actual):
        return list(map(as_far_as, expected, actual))
    return actual


def load_redis(client, fixture):
    for line in (fixture / "redis.jsonl").read_text().splitlines():
        client.execute_command(*map(base64.b64decode, json.loads(line)))


def load_sqlite(path, fixture):
    """Format 1 has none."""
    if (fixture / "archive.sqlite3.gz").exists():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(gzip.decompress((fixture / "archive.sqlite3.gz").read_bytes()))


def check_answers(api, expected):
    for path, answer in expected["answers"].items():
        assert as_far_as(answer, api.get(path).json()) == answer, path
    for path, sha256 in expected.get("files", {}).items():
        assert hashlib.sha256(api.get(path).content).hexdigest() == sha256, path
    for path, answer in expected.get("approved", {}).get("answers", {}).items():
        other_tenant = {"Authorization": f"Bearer {expected['approved']['key']}"}
        assert as_far_as(answer, api.get(path, headers=other_tenant).json()) == answer, path
    request = expected["answers"][f"/v1/assessments/{expected['job']}"]["request"]
    assert api.submit(request, **{"Idempotency-Key": "first"})["id"] == expected["job"]


def check_decisions_are_found(api, expected):
    """Formats before 6 have no index of them."""
    queried = [
        path for path, each in expected["answers"].items() if path.endswith("/reviews") and each["items"]
    ]
    for path in queried:
        wanted = {
            "decision": "queried",
            "updated_after": expected["answers"][path]["items"][-1]["created_at"],
        }
        assert [each["id"] for each in api.listed("/v1/assessments", **wanted)] == [path.split("/")[3]]


def check_moved(api, expected, redis):
    """The unfinished jobs end, and then the archive alone has everything."""
    ended = [api.finished(job) for job in expected["unfinished"]]
    assert {job["status"] for job in ended} == {"succeeded"}
    eventually(lambda: not redis.keys("rfx:index:*"))
    redis.flushall()
    # The lists have grown by the jobs that ended, and deliveries are kept in Redis alone.
    answers = {path: each for path, each in expected["answers"].items() if "?" not in path}
    check_answers(api, expected | {"answers": answers})
    assert [api.finished(job) for job in ended] == ended
    assert expected["job"] in [
        each["id"] for each in api.listed("/v1/assessments", q="gauge", verdict="pass")
    ]


@pytest.mark.parametrize("way", ["redis", "export"])
def test_format_1_opens_with_no_archive(cluster, way):
    fixture = FIXTURES[0]
    expected = json.loads((fixture / "expected.json").read_text())
    if way == "export":
        assert "2 batches" in cluster.run("import", fixture / "export.jsonl").stdout
        assert "batches" not in cluster.run("import", fixture / "export.jsonl").stdout
    else:
        load_redis(cluster.redis, fixture)
    api = Client(cluster.api().url, expected["key"])
    check_answers(api, expected)
    cluster.worker("assess"), cluster.worker("reports")
    assert [api.finished(job)["status"] for job in expected["unfinished"]] == ["succeeded"] * 2
    assert api.file(f"/v1/assessments/{expected['job']}/report.pdf").content.startswith(b"%PDF")


def ways_to_open():
    """An export is read alike whatever the database, and format 2 passes through every migration.

    So outside long runs, PostgreSQL gets only the latest export, and the stores of formats 2, 4 and the latest.
    """
    for database, fixture, way in product(("sqlite", "postgresql"), FIXTURES, ("stores", "export")):
        usual = [FIXTURES[-1], *(FIXTURES[1:4:2] if way == "stores" else ())]
        is_long = database == "postgresql" and fixture not in usual
        marks = [pytest.mark.long] if is_long else []
        yield pytest.param(database, fixture, way, id=f"{database}-{fixture.name}-{way}", marks=marks)


@pytest.mark.parametrize(("new_database", "fixture", "way"), list(ways_to_open()), indirect=["new_database"])
def test_stored_data_opens_and_moves_into_the_archive(cluster, new_database, fixture, way):
    expected, url = json.loads((fixture / "expected.json").read_text()), new_database()
    cluster.settings["database_url"] = url
    if way == "export":
        assert "batches" in cluster.run("import", fixture / "export.jsonl").stdout
        assert "batches" not in cluster.run("import", fixture / "export.jsonl").stdout
    else:
        load_redis(cluster.redis, fixture)
        if path := sqlite_path(url):
            load_sqlite(path, fixture)
        elif (fixture / "archive.sql").exists():
            load_postgresql(url, (fixture / "archive.sql").read_text())
    api = Client(cluster.api().url, expected["key"])
    check_answers(api, expected)
    check_decisions_are_found(api, expected)
    cluster.worker("assess")
    check_moved(api, expected, cluster.redis)


@pytest.mark.slow
@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
def test_a_data_directory_opens_and_moves_into_the_archive(tmp_path, fixture):
    expected, data_dir = json.loads((fixture / "expected.json").read_text()), tmp_path / "data"
    (data_dir / "store").mkdir(parents=True)
    earlier = Cluster(data_dir / "store").start_redis()
    load_redis(earlier.redis, fixture), earlier.close()
    load_sqlite(data_dir / embedded.ARCHIVE, fixture)
    service = Serve(tmp_path)
    try:
        client = redis.Redis(unix_socket_path=str(embedded.socket_path(data_dir)))
        check_moved(Client(service.client.url, expected["key"]), expected, client)
    finally:
        service.kill()


@pytest.mark.parametrize("fixture", FIXTURES[5:], ids=lambda path: path.name)
def test_a_kept_letter_opens_as_it_was_and_in_a_format_that_it_never_had(tmp_path, fixture):
    expected = json.loads((fixture / "expected.json").read_text())
    load_sqlite(path := tmp_path / "records.sqlite3", fixture)
    service = FakeService(tmp_path, Queue, database_url=sqlite_url(path))
    service.store.archive.pair()
    filing = Filing(service.client(secret=expected["key"]), expected["letter"]["id"])
    assert filing.file("queries.txt?revision=1").text == expected["letter"]["text"]
    assert "Why?" in pages_of(filing.file("queries.pdf?revision=1").content)[0]
    service.store.archive.close()


@pytest.mark.parametrize("deployment", ["compose", "kubernetes"])
def test_a_volume_that_redis_7_4_wrote_opens_in_the_valkey_that_we_deploy(bare_cluster, tmp_path, deployment):
    """Redis 7.4.7 was given format 4's data, and wrote it partly as a snapshot and partly as commands."""
    if deployment == "compose":
        command = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["redis"]["command"]
    else:
        server = next(yaml.safe_load_all((ROOT / "deploy/kubernetes/redis.yaml").read_text()))
        command = server["spec"]["template"]["spec"]["containers"][0]["command"]
    shutil.copytree(Path(__file__).with_name("redis-7.4-volume"), tmp_path, dirs_exist_ok=True)
    assert command[0] == "valkey-server"
    # Compose and Kubernetes fill in the words that start with $.
    options = ["2gb" if "MAXMEMORY" in word else "" if word.startswith("$") else word for word in command[1:]]
    cluster = bare_cluster.start_redis(*options)
    fixture = FIXTURES[3]
    expected = json.loads((fixture / "expected.json").read_text())
    load_sqlite(archive := tmp_path / "records.sqlite3", fixture)
    cluster.settings["database_url"] = sqlite_url(archive)
    api = Client(cluster.api().url, expected["key"])
    check_answers(api, expected)
    cluster.worker("assess")
    check_moved(api, expected, cluster.redis)


def test_a_cut_or_later_export_is_refused(cluster):
    whole = (FIXTURES[0] / "export.jsonl").read_text()
    for text, said in (
        (whole.replace('"format":1', '"format":99', 1), "Upgrade"),
        (whole[: whole.rindex("{")], "ends early"),
    ):
        done = cluster.run("import", "-", stdin=text)
        assert (done.returncode, said in done.stderr) == (2, True)


def test_a_later_record_is_not_misread(cluster):
    api = cluster.api()
    job = api.submit(GAUGE)
    cluster.redis.hset(f"rfx:assessment:{job['id']}", "format", 99)
    assert "Upgrade" in api.get(f"/v1/assessments/{job['id']}").json()["detail"]


@pytest.mark.parametrize("way", ["export", "copy"])
def test_backup_and_restore(own_service, tmp_path, way):
    api = own_service.client
    job, batch = api.assess(GAUGE), api.finished(api.submit_batch(map(typical, range(60))))
    results, elsewhere = api.results(batch), tmp_path / "elsewhere"
    if way == "export":
        assert run("export", tmp_path / "backup.jsonl", "--data-dir", own_service.data_dir).returncode == 0
        assert run("import", tmp_path / "backup.jsonl", "--data-dir", elsewhere / "data").returncode == 0
    else:
        own_service.stop()
        shutil.copytree(own_service.data_dir, elsewhere / "data", ignore=shutil.ignore_patterns("run"))
    restored = Serve(elsewhere)
    try:
        assert (restored.client.finished(job), restored.client.results(batch)) == (job, results)
    finally:
        restored.kill()


@pytest.mark.parametrize(
    ("days", "kept_ms"), [("forever", None), ("36500", 36500 * 86_400_000), ("0.0001", 0)]
)
def test_an_old_backup_is_restored_as_far_as_retention_says(cluster, tmp_path, days, kept_ms):
    cluster.settings |= {"retention_days": days, "database_url": sqlite_url(tmp_path / "records.sqlite3")}
    expired = (
        (FIXTURES[0] / "export.jsonl").read_text().replace('"finished_ms"', '"expires_ms":"1","finished_ms"')
    )
    said = cluster.run("import", "-", stdin=expired).stdout
    job = cluster.store().jobs.get(
        "assessment", json.loads((FIXTURES[0] / "expected.json").read_text())["job"], None
    )
    if kept_ms == 0:
        assert ("6 expired" in said, job) == (True, None)
        assert cluster.redis.keys("*:attached") == cluster.redis.keys("rfx:delivery:*") == []
    else:
        assert ("expired" in said, job.expires_ms) == (False, kept_ms and job.finished_ms + kept_ms)


def test_the_store_folder_alone_still_starts_and_says_what_is_missing(data_dir):
    job = data_dir.client.assess(GAUGE)
    data_dir.stop(), shutil.rmtree(data_dir.path / "archive")
    service = data_dir.serve()
    assert "records.sqlite3 is missing" in service.log.read_text()
    # The archive's chores are then due at once, and not in half a minute.
    redis.Redis(unix_socket_path=str(embedded.socket_path(data_dir.path))).delete("rfx:tidied")
    assert eventually(lambda: service.client.listed("/v1/assessments"))[0]["id"] == job["id"]


def test_a_gzipped_backup_says_what_it_brings_back_and_no_order_of_backups_undoes_a_revocation(
    own_service, tmp_path
):
    api = own_service.new_client("lab")
    job = api.assess(GAUGE)
    (older := tmp_path / "older.gz").write_bytes(gzip.compress(own_service.run("export").stdout.encode()))
    api.delete(f"/v1/assessments/{job['id']}")
    own_service.run("keys", "revoke", api.headers["Authorization"].split("_")[1])
    own_service.run("export", newer := tmp_path / "newer")
    assert "brought back 1 " in own_service.run("import", older).stderr
    for backup in (older, newer):
        run("import", backup, "--data-dir", tmp_path / "other")
    for data_dir in (own_service.data_dir, tmp_path / "other"):
        assert "revoked" in run("keys", "list", "--data-dir", data_dir).stdout
    older.write_bytes(older.read_bytes()[:-40])
    assert "ends early" in own_service.run("import", older).stderr
