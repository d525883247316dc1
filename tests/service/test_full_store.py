"""A Redis with no memory left."""

import pytest

from tests.support.filings import GAUGE, json_lines, typical
from tests.support.processes import Client, eventually
from tests.support.receivers import LOOPBACK
from tests.support.uploads import filed, sheet


def on_either_server(name, usual, other):
    """`make test` tries each server and each value once."""
    more = [pytest.param(*pair, marks=pytest.mark.long) for pair in (("valkey", other), ("redis", usual))]
    pairs = [("valkey", usual), ("redis", other), *more]
    return pytest.mark.parametrize(("either_cluster", name), pairs, indirect=["either_cluster"])


def test_a_full_store_refuses_new_jobs_and_finishes_accepted_ones(cluster):
    api = cluster.api()
    cluster.worker(rigged=True)
    job = api.submit(GAUGE | {"reference": "held"})
    cluster.gate.wait_for()
    cluster.redis.config_set("maxmemory", 1)
    refused = api.post("/v1/assessments", json=GAUGE)
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    cluster.gate.open()
    assert api.finished(job)["status"] == "succeeded"
    assert api.delete(f"/v1/assessments/{job['id']}").status_code == 204
    cluster.redis.config_set("maxmemory", 0)
    assert api.assess(GAUGE)["status"] == "succeeded"


def test_a_full_store_drops_a_refused_upload_and_still_revokes_keys(cluster):
    api, store = cluster.api(), cluster.store()
    key, secret = store.api_keys.create("lab")
    client = Client(api.url, secret)
    cluster.redis.config_set("maxmemory", cluster.redis.info()["used_memory"] + 600_000)
    assert client.post("/v1/batches", data=json_lines(map(typical, range(8000)))).status_code == 503
    assert cluster.redis.keys("rfx:batch:*") == []
    cluster.redis.config_set("maxmemory", 1)
    store.api_keys.revoke(key.id)
    assert client.get("/v1/regions").status_code == 401


@on_either_server("monitoring", "off", "on")
def test_a_full_store_is_worked_off_read_exported_and_erased(either_cluster, receiver, monitoring):
    cluster, key = either_cluster, {"Idempotency-Key": "k"}
    cluster.settings |= {"webhook_allowed_networks": LOOPBACK, "celery_monitoring": monitoring}
    api = cluster.api()
    api.post("/v1/webhooks", json={"url": receiver.url})
    job, batch = api.submit(GAUGE, **key), api.submit_batch(map(typical, range(80)), **key)
    cluster.redis.delete("rfx.assess")
    cluster.redis.config_set("maxmemory", 1)
    cluster.workers()
    assert (api.finished(job)["verdict"], len(api.results(api.finished(batch)))) == ("pass", 80)
    assert (api.submit(GAUGE, **key)["id"], api.submit_batch(map(typical, range(80)), **key)["id"]) == (
        job["id"],
        batch["id"],
    )
    assert api.file(f"/v1/assessments/{job['id']}/report.pdf").content.startswith(b"%PDF")
    assert api.file(f"/v1/batches/{batch['id']}/summary.csv").ok
    assert all(cluster.redis.pttl(name) in (-2, *range(301)) for name in cluster.redis.keys("rfx:file:*"))
    assert eventually(lambda: len(receiver.received) == 2)
    exported = cluster.run("export")
    assert (exported.returncode, batch["id"] in exported.stdout, job["id"] in exported.stdout) == (
        0,
        True,
        True,
    )
    assert "is full" in api.post("/v1/assessments", json=GAUGE).json()["detail"]
    assert api.delete(f"/v1/batches/{batch['id']}").status_code == 204
    assert "run the import again" in cluster.run("import", "-", stdin=exported.stdout).stderr


@on_either_server("rules", "~* +@all", "~* +@all -info")
def test_only_work_whose_results_fit_is_admitted(either_cluster, rules):
    """About 7 MB of results fit, of which 1,000 filings have 6.5."""
    cluster = either_cluster
    cluster.as_user(rules)
    api = cluster.api()
    cluster.redis.config_set("maxmemory", limit := cluster.redis.info()["used_memory"] + 7_000_000)
    assert api.post("/v1/batches", data=json_lines(map(typical, range(2000)))).status_code == 503
    assert cluster.redis.keys("rfx:batch:*") == cluster.redis.keys("rfx:room:*") == []
    answers = [api.post("/v1/batches", data=json_lines(map(typical, range(100)))) for _ in range(12)]
    answers += [api.post("/v1/assessments", json=typical(seed)) for seed in range(300)]
    admitted = [answer.json() for answer in answers if answer.status_code == 202]
    assert 3 <= sum("total" in job for job in admitted) <= 10
    assert {answer.status_code for answer in answers} == {202, 503}
    # Redis frees an idle client's buffer of 20 KB when it likes, and then one more job fits.
    assert sum(answer.status_code == 202 for answer in answers[-100:]) <= 5
    cluster.worker()
    assert {api.finished(job)["status"] for job in admitted} == {"succeeded"}
    assert cluster.redis.keys("rfx:room:*") == []
    assert cluster.redis.info()["used_memory"] < limit


def test_a_sheet_whose_results_cannot_fit_fails_alone(cluster):
    cluster.settings["max_attempts"] = 1
    api = cluster.api()
    batch = api.upload({"large.csv": sheet(5000), "large.pdf": filed()})
    cluster.redis.config_set("maxmemory", cluster.redis.info()["used_memory"] + 1_000_000)
    cluster.worker()
    refused, fine = api.results(api.finished(batch))
    assert ("no room" in refused["error"]["detail"], fine["status"]) == (True, "succeeded")
