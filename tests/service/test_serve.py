"""`rfexposure serve`, and SIGKILL of each of its parts."""

import signal
import socket
import stat

import psutil
import pytest
import redis

from rfexposure_service.launcher.embedded import socket_path
from tests.support.filings import GAUGE, typical
from tests.support.kills import KILLS
from tests.support.ports import free_port
from tests.support.processes import RECOVERY_SECONDS, RIGGED, Serve, eventually, is_running, run


@pytest.fixture
def rigged_service(request, tmp_path, victim):
    if victim == "the launcher alone":  # what its parts inherit from it matters here
        request.getfixturevalue("cold_starts")
    serve = Serve(tmp_path, RIGGED)
    yield serve
    serve.kill()


@pytest.mark.slow
@pytest.mark.parametrize("victim", KILLS)
def test_no_accepted_job_is_lost_to_a_kill(rigged_service, victim):
    api, filings = rigged_service.client, list(map(typical, range(300)))
    api.assess(GAUGE)
    # Both processes stop in the middle of the batch, so the kill finds work that is done, in hand and waiting.
    filings[70]["reference"] = filings[140]["reference"] = "held"
    batch = api.submit_batch(filings)
    rigged_service.gate.wait_for(2)
    jobs = [api.submit(typical(seed)) for seed in range(10)]
    assert api.get(f"/v1/batches/{batch['id']}").json()["status"] == "running"
    rigged_service.gate.open()
    KILLS[victim](rigged_service)
    eventually(lambda: api.get("/readyz").ok)
    assert [api.finished(job, RECOVERY_SECONDS)["status"] for job in jobs] == ["succeeded"] * 10
    assert api.finished(batch)["succeeded"] == 300
    assert [line["index"] for line in api.results(batch)] == list(range(300))
    assert api.metric('rfexposure_jobs_total{kind="assessment",status="succeeded"}') == 11


def test_ctrl_c_leaves_no_process_and_the_data_survives(cold_starts, own_service):
    job = own_service.client.assess(GAUGE)
    family = own_service.family()
    assert own_service.stop(signal.SIGINT) == 0
    assert [process for process in family if is_running(process)] == []
    log = own_service.log.read_text()
    assert f"curl {own_service.client.url}/v1/assessments" in log
    assert "Traceback" not in log
    own_service.start()
    assert own_service.client.finished(job) == job


def test_the_health_of_its_parts(service):
    where = ("--data-dir", service.data_dir, "--port", service.port)
    for part in ("api", "assess", "reports", "webhooks"):
        assert eventually(lambda part=part: run("health", part, *where).stdout == "healthy\n")


def test_the_embedded_server_is_private_and_durable(service):
    path = socket_path(service.data_dir)
    assert stat.S_IMODE(path.parent.stat().st_mode) == 0o700
    config = redis.Redis(unix_socket_path=str(path), decode_responses=True).config_get("*")
    wanted = {"port": "0", "appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
    assert {name: config[name] for name in wanted} == wanted


def test_what_stands_in_the_way_gets_a_plain_message(service, tmp_path):
    port = free_port()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        attempts = {
            "already in use": run("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path),
            f"Port {service.port}": run("serve", "--port", service.port, "--data-dir", tmp_path),
            "in use by another rfexposure": run("serve", "--port", port, "--data-dir", service.data_dir),
            "keys create": run("serve", "--port", port, "--host", "0.0.0.0", "--data-dir", tmp_path),
            "Redis does not answer": run(
                "serve", "--port", port, redis_url=f"redis://127.0.0.1:{free_port()}"
            ),
            "RFEXPOSURE_REDIS_URL": run("worker"),
            "RFEXPOSURE_RETENTION_DAYS": run("api", retention_days="soon"),
        }
    for message, attempt in attempts.items():
        assert attempt.returncode != 0
        assert message in attempt.stderr
        assert "Traceback" not in attempt.stderr


def test_serve_uses_another_redis_and_warns_if_it_may_lose_jobs(cluster, tmp_path):
    cluster.redis.config_set("appendonly", "no")
    cluster.redis.config_set("maxmemory-policy", "allkeys-lru")
    service = Serve(tmp_path, **cluster.settings)
    cluster.processes.append(service)
    assert cluster.redis.exists(f"rfx:assessment:{service.client.assess(GAUGE)['id']}")
    assert not service.data_dir.exists()
    assert all(warning in service.log.read_text() for warning in ("may evict", "does not persist"))


@pytest.mark.first
def test_a_frozen_api_and_a_frozen_server_are_restarted(own_service):
    job, frozen = own_service.client.assess(GAUGE), [own_service.part("valkey"), own_service.part("api")]
    workers = own_service.part("assess")
    for process in (frozen[0], *frozen[1].children()):
        process.suspend()
    eventually(lambda: not any(map(is_running, frozen)), 120)
    eventually(lambda: own_service.client.get("/readyz").ok)
    assert (own_service.client.finished(job), own_service.client.assess(GAUGE)["verdict"]) == (job, "pass")
    assert is_running(workers)


def test_the_embedded_server_has_a_memory_limit(service):
    limit = redis.Redis(unix_socket_path=str(socket_path(service.data_dir))).info()["maxmemory"]
    assert 0 < limit <= psutil.virtual_memory().total / 3
