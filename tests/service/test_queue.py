"""The job's life, with workers started only when a test wants them."""

import signal
import socket
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from datetime import datetime

import pytest

from rfexposure_service.api.slots import DOWNLOADS, WAITING
from rfexposure_workers.handlers import HANDLERS
from rfexposure_workers.store.queue.work import Queue
from tests.support.filings import GAUGE, SIX_REGIONS, crowded, json_lines, typical
from tests.support.processes import RECOVERY_SECONDS, Client, eventually

# What outlives every job: counters, and the broker's own bookkeeping.
LASTING = (b"rfx:metrics", b"_kombu", b"rfx.", b"rfx:sweeping", b"rfx:fence")


def named(reference):
    return GAUGE | {"reference": reference}


def leftovers(cluster):
    return [key for key in cluster.redis.keys() if not key.startswith(LASTING)]  # noqa: SIM118


def test_a_job_whose_message_is_lost_still_runs(cluster):
    api = cluster.api()
    job = api.submit(GAUGE)
    assert cluster.redis.delete("rfx.assess")
    cluster.worker()
    assert api.finished(job, RECOVERY_SECONDS)["status"] == "succeeded"


def test_a_waiting_backlog_is_not_published_again(cluster):
    api = cluster.api()
    for _ in range(20):
        api.submit(GAUGE)
    cluster.redis.ltrim("rfx.assess", 0, 4)
    cluster.worker("reports")  # any worker sweeps
    eventually(lambda: cluster.redis.llen("rfx.assess") == 20)
    cluster.wait_for_sweeps(4)
    assert cluster.redis.llen("rfx.assess") == 20
    assert api.metric('rfexposure_backlog_items{queue="assess"}') == 20
    assert (
        api.metric('rfexposure_oldest_item_age_seconds{queue="assess"}')
        > 2 * cluster.settings["sweep_ms"] / 1000
    )


def test_poison_fails_with_a_reason_and_harms_no_other(cluster):
    api, worker = cluster.api(), cluster.worker(rigged=True, max_attempts=2, lease_seconds=2)
    jobs = [api.submit(named(reference)) for reference in ("crash", "raise", "fine")]
    batch = api.submit_batch(map(named, ("fine", "crash", "raise", "fine")))
    outcomes = [api.finished(job, 90) for job in jobs]
    assert [(job["status"], (job["error"] or {}).get("code")) for job in outcomes] == [
        ("failed", "abandoned"),
        ("failed", "internal_error"),
        ("succeeded", None),
    ]
    codes = [line.get("error", {}).get("code") for line in api.results(api.finished(batch, 90))]
    assert codes == [None, "abandoned", "internal_error", None]
    assert "secret device name" not in worker.log.read_text()


def test_a_long_job_keeps_its_lease_and_sigterm_lets_it_finish(cluster):
    api, worker = cluster.api(), cluster.worker(rigged=True, lease_seconds=3)
    cluster.worker("webhooks")  # keeps sweeping while the other drains
    job = api.submit(named("held"))
    cluster.gate.wait_for()
    first_lease_ends_ms = cluster.redis.zscore("rfx:leases", f"assessment:{job['id']}")
    worker.popen.send_signal(signal.SIGTERM)
    eventually(lambda: cluster.now_ms() > first_lease_ends_ms)
    cluster.wait_for_sweeps(2)
    cluster.gate.open()
    assert worker.popen.wait(60) == 0
    job = api.get(f"/v1/assessments/{job['id']}").json()
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert api.metric('rfexposure_retries_total{queue="assess"}') == 0


def test_rendering_has_a_queue_of_its_own(cluster):
    api = cluster.api()
    cluster.worker("assess")
    path = f"/v1/assessments/{api.assess(GAUGE)['id']}/report.pdf"
    waiting = [api.get(path, headers={"Prefer": "wait=0"}) for _ in range(3)]
    assert [(each.status_code, each.headers["Retry-After"]) for each in waiting] == [(202, "1")] * 3
    assert api.assess(GAUGE)["status"] == "succeeded"
    cluster.worker("reports")
    assert api.file(path).status_code == 200
    assert api.metric('rfexposure_files_total{status="ready"}') == 1
    assert 0 < cluster.redis.ttl(cluster.redis.keys("rfx:file:*")[0]) <= 3600


def test_cancel_then_erase_leaves_nothing(cluster):
    api = cluster.api()
    job, batch = api.submit(GAUGE, **{"Idempotency-Key": "k"}), api.submit_batch([GAUGE] * 150)
    paths = [f"/v1/assessments/{job['id']}", f"/v1/batches/{batch['id']}"]
    assert api.get(f"{paths[1]}/results", headers={"Prefer": "wait=0"}).status_code == 202
    assert [api.delete(path).json()["status"] for path in paths] == ["cancelled"] * 2
    assert [line["error"]["code"] for line in api.results(batch)] == ["cancelled"] * 150

    cluster.worker(), cluster.worker("reports")
    paths.append(f"/v1/assessments/{api.assess(GAUGE)['id']}")
    api.file(f"{paths[2]}/report.html")
    assert api.get(paths[0]).json()["status"] == "cancelled"
    assert api.post(f"{paths[2]}/cancel").status_code == 409
    assert [api.delete(path).status_code for path in paths * 2] == [204] * 3 + [404] * 3
    assert leftovers(cluster) == []


def test_finished_jobs_expire_with_their_indexes_and_unfinished_ones_do_not(cluster):
    api = cluster.api(retention_days=f"{1 / 86_400:.9f}")
    job = api.submit(GAUGE, **{"Idempotency-Key": "k"})
    api.submit_batch([GAUGE])
    past_retention_ms = cluster.now_ms() + 1000
    eventually(lambda: cluster.now_ms() > past_retention_ms)
    assert api.get(f"/v1/assessments/{job['id']}").json()["expires_at"] is None
    cluster.worker()
    eventually(lambda: leftovers(cluster) == [])
    assert cluster.api(retention_days="forever").assess(GAUGE)["expires_at"] is None


def test_waiting_clients_cannot_exhaust_the_server_and_are_woken(cluster):
    api = cluster.api()
    path = f"/v1/assessments/{api.submit(GAUGE)['id']}"
    with ThreadPoolExecutor(200) as pool:
        answers = as_completed(
            [pool.submit(api.get, path, headers={"Prefer": "wait=60"}) for _ in range(200)]
        )
        turned_away = [next(answers).result().json()["status"] for _ in range(200 - WAITING.per_tenant)]
        assert set(turned_away) == {"queued"}
        assert api.get("/readyz").ok
        cluster.worker()
        assert {answer.result().json()["status"] for answer in answers} == {"succeeded"}


def test_backlog_and_rate_limits(cluster):
    api = cluster.api(max_backlog=2, max_batch_backlog=3, rate_per_second=2)
    assert [api.post("/v1/assessments", json=GAUGE).status_code for _ in range(3)] == [202, 202, 429]
    assert api.post("/v1/batches", data=b"{}\n" * 4).status_code == 429
    refused = eventually(
        lambda: [response] if (response := api.get("/v1/regions")).status_code == 429 else None
    )[0]
    assert refused.headers["Retry-After"] == "1"


def test_a_store_that_is_down_gives_503(cluster):
    api = cluster.api()
    cluster.server.kill()
    responses = [api.post("/v1/assessments", json=GAUGE), api.get("/readyz"), api.get("/healthz")]
    assert [response.status_code for response in responses] == [503, 503, 200]
    assert responses[0].headers["Retry-After"]
    assert api.metric("rfexposure_store_up") == 0
    cluster.server.start()
    assert eventually(lambda: api.post("/v1/assessments", json=GAUGE).status_code == 202)


def test_worker_health_is_progress(cluster):
    assert cluster.run("health", "assess").returncode == 1
    worker = cluster.worker()
    eventually(lambda: cluster.run("health", "assess").returncode == 0)
    for child in worker.family()[1:]:
        child.suspend()  # the worker's main process still runs, and would answer a ping
    api = cluster.api()
    for _ in range(5):
        api.submit(GAUGE)
    cluster.wait_for_sweeps(2)  # an earlier one may have found the queue empty
    (cluster.settings["health_dir"] / "assess").unlink()
    cluster.wait_for_sweeps(3)
    assert cluster.run("health", "assess").returncode == 1


def test_a_dropped_upload_is_no_batch(cluster):
    api, whole = cluster.api(), b"Frequency (MHz),EIRP (dBm),Distance (cm)\n915,38,20\n915,40,20\n"
    head = f"POST /v1/batches?region=US HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(whole)}\r\n"
    head += "Expect: 100-continue\r\n\r\n"
    with socket.create_connection(("127.0.0.1", int(api.url.rpartition(":")[2]))) as connection:
        connection.sendall(head.encode())
        assert b" 100 " in connection.recv(100)  # the API has begun to read the body
        connection.sendall(whole[:-10])
    eventually(lambda: '"status": 400' in api.process.log.read_text())
    assert api.post("/v1/batches?region=US", data=iter([whole])).status_code == 411
    assert leftovers(cluster) == []
    assert api.post("/v1/batches", data=iter([json_lines([GAUGE])])).status_code == 202


def test_stalled_downloads_cannot_exhaust_the_server(cluster):
    api = cluster.api()
    cluster.worker()
    path = f"/v1/batches/{api.finished(api.submit_batch(map(typical, range(300))))['id']}/results"
    stalled = [api.get(path, stream=True) for _ in range(DOWNLOADS.per_tenant + 1)]
    assert [response.status_code for response in stalled] == [200] * DOWNLOADS.per_tenant + [429]
    for response in stalled:
        response.close()
    assert eventually(lambda: all(api.head(path).ok for _ in range(2 * DOWNLOADS.per_tenant)))


def test_two_large_jobs_hold_up_no_other_tenant(cluster):
    url, store = cluster.api().url, cluster.store()
    busy, other = (Client(url, store.api_keys.create(name)[1]) for name in ("busy", "other"))
    large = [busy.submit(crowded(100, 10, 0, 0, SIX_REGIONS) | {"reference": "held"}) for _ in range(2)]
    cluster.worker(rigged=True)
    cluster.gate.wait_for()
    small = other.assess(GAUGE)
    cluster.gate.open()
    first, second = map(busy.finished, large)
    at = datetime.fromisoformat
    assert at(small["finished_at"]) < at(first["finished_at"]) <= at(second["started_at"])
    assert len(second["result"]["regions"]["NZ"]["modes"]) == 1000  # large enough to be streamed


def test_a_retried_delete_with_if_match_keeps_a_batchs_results(cluster):
    api, store = cluster.api(), cluster.store()
    path = f"/v1/batches/{api.submit_batch([GAUGE] * 150)['id']}"
    lease = store.work.claim(Queue.ASSESS)
    HANDLERS[lease.kind](store, lease)()
    seen = api.get(path)
    assert [api.delete(path, headers={"If-Match": seen.headers["ETag"]}).status_code for _ in range(2)] == [
        200,
        412,
    ]
    assert sum("result" in line for line in api.results(seen.json())) == seen.json()["succeeded"] > 0


@pytest.mark.parametrize("how", ["killed", "frozen"])
def test_liveness_outlasts_redis_and_a_crowd(cluster, how):
    api, worker = cluster.api(), cluster.worker()
    path, progress = f"/v1/assessments/{api.assess(GAUGE)['id']}", cluster.settings["health_dir"] / "assess"
    cluster.server.kill() if how == "killed" else cluster.server.family()[0].suspend()
    port = int(api.url.rpartition(":")[2])
    with ExitStack() as stack:
        for _ in range(900):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            connection.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\nPrefer: wait=60\r\n\r\n".encode())
        assert cluster.run("health", "api", "--live", "--port", port).returncode == 0
    progress.unlink()
    assert eventually(lambda: cluster.run("health", "assess").returncode == 0)
    assert worker.popen.poll() is None
