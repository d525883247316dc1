"""One store is restored to an earlier time, while the other stays as it is."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from rfexposure_workers.settings import sqlite_path
from tests.support.filings import GAUGE
from tests.support.ports import free_port
from tests.support.postgres import dump_postgresql, load_postgresql
from tests.support.processes import Client, eventually
from tests.support.receivers import LOOPBACK
from tests.support.uploads import filed

HOLD = {"legal_hold": True}


@pytest.fixture
def api(cluster, new_database):
    cluster.settings |= {"database_url": new_database(), "webhook_allowed_networks": LOOPBACK}
    key = cluster.run("keys", "create", "lab").stdout.strip()
    client = cluster.api()
    client.headers["Authorization"] = f"Bearer {key}"
    return client


@pytest.fixture
def back_up_the_database(request, cluster, api):
    """Each call gives the step that restores the database to that moment, under the running service."""
    url = cluster.settings["database_url"]

    def of_sqlite():
        with closing(sqlite3.connect(sqlite_path(url))) as live:
            live.backup(copy := sqlite3.connect(":memory:"))

        def restore():
            with closing(sqlite3.connect(sqlite_path(url))) as live:
                copy.backup(live)

        return restore

    def of_postgresql():
        server, name = request.getfixturevalue("postgres"), url.rpartition("/")[2].partition("?")[0]
        load_postgresql(copy := server.new_database(), dump_postgresql(server, url))

        def restore():
            server.run(f"DROP DATABASE {name} WITH (FORCE)")
            server.run(f"ALTER DATABASE {copy.rpartition('/')[2].partition('?')[0]} RENAME TO {name}")

        return restore

    return of_sqlite if sqlite_path(url) else of_postgresql


def test_an_older_database_is_refused_and_then_given_what_redis_has(
    cluster, api, back_up_the_database, receiver
):
    cluster.worker(), cluster.worker("reports")
    leaked = cluster.new_client(api, "lab")
    hook = api.post("/v1/webhooks", json={"url": receiver.url}).json()
    held, erased = (f"/v1/assessments/{api.assess(GAUGE)['id']}" for _ in range(2))
    shared = f"/v1/assessments/{api.finished(api.submit_batch([GAUGE] * 3))['id']}"
    restore = back_up_the_database()

    (
        api.patch(held, json=HOLD),
        api.delete(erased),
        api.patch(f"{shared}-0", json=HOLD),
        api.delete(f"{shared}-1"),
    )
    api.delete(f"/v1/webhooks/{hook['id']}"), api.put("/v1/lab", json={"lab": "Later Lab"})
    cluster.run("keys", "revoke", leaked.headers["Authorization"].split("_")[1])
    later, lost = api.finished(api.upload({"later.pdf": filed()})), api.assess(GAUGE)
    api.patch(f"/v1/batches/{later['id']}", json=HOLD), api.patch(f"/v1/assessments/{lost['id']}", json=HOLD)
    cluster.store().archive.mover.move([("assessment", lost["id"])], leave=True)  # as after five minutes
    filing, results = f"/v1/assessments/{later['id']}-0", api.results(later)
    restore()

    assert api.post(f"{held}/reviews", json={"decision": "cleared"}).status_code == 503
    assert eventually(lambda: "earlier time" in api.get(erased).text)
    assert api.metric("rfexposure_archive_down") == 1
    for command in (["api", "--port", free_port()], ["worker"], ["export"]):
        done = cluster.run(*command)
        assert (done.returncode, "rfexposure recover" in done.stderr, "Traceback" in done.stderr) == (
            1,
            True,
            False,
        )

    said = cluster.run("recover").stdout
    assert "1 recent jobs, and 5 holds" in said
    assert (f"Batch {later['id']} has its results" in said, f"{lost['id']} had its hold" in said) == (
        True,
        True,
    )
    assert "Nothing was changed" in cluster.run("recover").stdout
    cluster.redis.flushall()  # so all that follows is in the database
    assert [
        api.get(each).json().get("legal_hold")
        for each in (held, erased, f"{shared}-0", f"{shared}-1", f"{shared}-2")
    ] == [True, None, True, None, False]
    assert (api.results(later), api.get(f"/v1/batches/{later['id']}/files").json()["items"]) == (results, [])
    assert [each["id"] for each in api.listed("/v1/assessments", q="later.pdf")] == [f"{later['id']}-0"]
    assert api.post(f"{filing}/reviews", json={"decision": "cleared"}).status_code == 201
    assert (leaked.get("/v1/lab").status_code, api.get("/v1/lab").json()["details"]) == (
        401,
        {"lab": "Later Lab"},
    )
    assert api.get(filing).json()["legal_hold"] is True
    assert api.get("/v1/webhooks").json()["items"] == []
    assert [each["subject"] for each in api.listed("/v1/audit-trail", action="recovered")] == [
        "archive",
        later["id"],
    ]


def test_the_service_goes_on_by_itself_once_the_newer_database_is_back(cluster, api, back_up_the_database):
    cluster.worker()
    restore_the_older = back_up_the_database()
    job = api.assess(GAUGE)
    eventually(lambda: cluster.redis.exists("rfx:tidied") and not cluster.redis.exists("rfx:leases"))
    restore_the_newer = back_up_the_database()
    restore_the_older()
    eventually(lambda: "earlier time" in api.get("/v1/lab").text)
    restore_the_newer()
    assert (api.finished(job), api.assess(GAUGE)["verdict"]) == (job, "pass")


@pytest.mark.parametrize(
    ("new_database", "is_restarted"),
    [
        ("sqlite", False),
        ("postgresql", True),
        *(pytest.param(*pair, marks=pytest.mark.long) for pair in (("sqlite", True), ("postgresql", False))),
    ],
    indirect=["new_database"],
)
def test_an_older_redis_is_brought_up_to_date_before_it_answers(cluster, api, receiver, is_restarted):
    leaked, worker = cluster.new_client(api, "lab"), cluster.worker()
    erased, held = api.assess(GAUGE), api.finished(api.submit_batch([GAUGE] * 2))
    hook = api.post("/v1/webhooks", json={"url": receiver.url}).json()
    worker.stop()
    ended_since, erased_since = api.submit(GAUGE), api.submit(GAUGE)
    cluster.server.stop()
    shutil.copytree(files := cluster.directory / "appendonlydir", backup := cluster.directory / "backup")
    cluster.server.start(), eventually(cluster.redis.ping)

    worker = cluster.worker()
    ended_since, erased_since = api.finished(ended_since), api.finished(erased_since)
    worker.stop()
    gone = [f"/v1/assessments/{each}" for each in (erased["id"], erased_since["id"], f"{held['id']}-0")]
    assert [api.delete(each).status_code for each in gone] == [204] * 3
    api.patch(f"/v1/batches/{held['id']}", json=HOLD)
    api.patch(f"/v1/webhooks/{hook['id']}", json={"url": f"{receiver.url}/moved"})
    cluster.run("keys", "revoke", leaked.headers["Authorization"].split("_")[1])
    cluster.server.stop(), shutil.rmtree(files), shutil.copytree(backup, files)
    cluster.server.start(), eventually(cluster.redis.ping)

    if is_restarted:
        api.url = leaked.url = cluster.api().url
    assert [api.get(each).status_code for each in gone] == [404] * 3
    assert api.get(f"/v1/batches/{held['id']}").json()["legal_hold"] is True
    assert (api.get(f"/v1/assessments/{ended_since['id']}").json(), leaked.get("/v1/lab").status_code) == (
        ended_since,
        401,
    )
    assert cluster.redis.keys("rfx:backlog:*") == cluster.redis.keys(f"*{erased['id']}*") == []
    cluster.worker(), cluster.worker("webhooks")
    eventually(lambda: receiver.received and not cluster.redis.keys("rfx:waiting:*"))
    ((path, _, body),) = receiver.received
    assert (path.endswith("/moved"), ended_since["id"].encode() in body) == (True, True)


def test_of_a_hold_and_an_erasure_at_the_same_moment_just_one_succeeds(cluster, api):
    cluster.worker()
    batch = api.finished(api.submit_batch([GAUGE] * 21))
    paths = [f"/v1/assessments/{api.assess(GAUGE)['id']}" for _ in range(10)]
    paths += [f"/v1/assessments/{batch['id']}-{position}" for position in range(20)]
    other = Client(api.url)
    other.headers = api.headers
    with ThreadPoolExecutor(2) as pool:
        for path in paths:
            racing = pool.submit(api.patch, path, json=HOLD), pool.submit(other.delete, path)
            outcome = (*(each.result().status_code for each in racing), api.get(path).status_code)
            assert outcome in ((200, 409, 200), (404, 204, 404))
    assert "is older" not in api.process.log.read_text()
