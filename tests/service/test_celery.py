"""The workers as an operator who knows Celery runs and watches them."""

import json
import subprocess

from rfexposure_workers.broker import celery_app
from rfexposure_workers.requirements import MONITORING_RIGHTS, least_acl
from tests.support.filings import GAUGE
from tests.support.ports import free_port
from tests.support.processes import CELERY, Client, environment, eventually
from tests.support.receivers import LOOPBACK

TASKS = {"rfexposure.assess", "rfexposure.render_report", "rfexposure.deliver_webhook"}


def celery(*arguments, **settings):
    return subprocess.run(
        [*CELERY, *arguments], env=environment(**settings), capture_output=True, text=True, timeout=60
    )


def test_a_plain_celery_worker_serves_the_queues_that_it_is_given(cluster, receiver):
    cluster.as_user("~* +@all")
    cluster.settings["webhook_allowed_networks"] = LOOPBACK
    api = cluster.api()
    api.post("/v1/webhooks", json={"url": receiver.url})
    job = api.submit(GAUGE)
    cluster.redis.delete("rfx.assess")  # so it must sweep, too
    worker = cluster.role("worker", "-Q", "assess,rfx.reports", "-c", 2, "-l", "info", command=CELERY)
    assert api.finished(job)["verdict"] == "pass"
    assert api.file(f"/v1/assessments/{job['id']}/report.html").ok
    assert (cluster.run("health", "reports").returncode, receiver.received) == (0, [])
    cluster.role("worker", "-Q", "webhooks", "-P", "threads", command=CELERY)
    assert eventually(lambda: receiver.received)
    assert worker.stop() == 0
    assert f'"job_id": "{job["id"]}"' in worker.log.read_text()


def test_a_message_from_the_first_releases_api_is_understood(cluster):
    worker = cluster.worker()
    api = cluster.api()
    api.assess(GAUGE)
    cluster.redis.set("rfx:sweeping:assess", 1)  # no sweep may send a message in its place
    worker.family()[0].suspend()
    jobs = [api.submit(GAUGE) for _ in range(3)]
    cluster.redis.delete("rfx.assess")
    for _ in range(3):
        celery_app(cluster.store().settings).send_task("rfexposure.run_next", queue="rfx.assess")
    worker.family()[0].resume()
    assert [api.finished(each)["status"] for each in jobs] == ["succeeded"] * 3


def test_inspect_and_flower_see_the_workers_once_monitoring_is_on(cluster, receiver):
    cluster.as_user(f"{least_acl()} {MONITORING_RIGHTS}")
    cluster.settings |= {"celery_monitoring": "on", "webhook_allowed_networks": LOOPBACK}
    api, flower = cluster.api(), Client(f"http://127.0.0.1:{(port := free_port())}")
    cluster.role("worker")
    cluster.spawn(
        [*CELERY, "flower", "--address=127.0.0.1", f"--port={port}"],
        environment(**cluster.settings) | {"FLOWER_UNAUTHENTICATED_API": "true"},
    )
    eventually(lambda: celery("inspect", "ping", **cluster.settings).stdout.count("pong") == 4)
    registered = json.loads(celery("inspect", "registered", "--json", **cluster.settings).stdout)
    assert [set(names) >= TASKS for names in registered.values()] == [True] * 4
    eventually(lambda: len(flower.get("/api/workers?refresh=1").json()) == 4)
    api.post("/v1/webhooks", json={"url": receiver.url})
    job = api.assess(GAUGE)
    api.file(f"/v1/assessments/{job['id']}/report.html")

    def about_the_job():
        return {
            task["name"]
            for task in flower.get("/api/tasks").json().values()
            if job["id"] in str(task["result"])
        }

    assert eventually(lambda: about_the_job() == TASKS)
    queues = flower.get("/api/queues/length").json()["active_queues"]
    assert {queue["name"] for queue in queues} == {
        "rfx.assess",
        "rfx.documents",
        "rfx.reports",
        "rfx.webhooks",
    }


def test_what_stands_in_celerys_way_gets_a_plain_message(cluster):
    cluster.as_user("~* +@all")
    attempts = {
        "Set RFEXPOSURE_REDIS_URL": celery("worker"),
        "needs channels": celery("worker", **cluster.settings, celery_monitoring="on"),
        "asess": celery("worker", "-Q", "asess", **cluster.settings),
    }
    for message, attempt in attempts.items():
        assert (attempt.returncode != 0, message in attempt.stdout + attempt.stderr) == (True, True), attempt
