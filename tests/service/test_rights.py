"""A Redis user with few rights, and servers of the wrong kind."""

import json
import logging
import re

import pytest
import redis

from rfexposure_workers.logs import JsonFormatter
from rfexposure_workers.requirements import least_acl
from rfexposure_workers.runner import Runner
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.store.scripts import scripts
from tests.support.filings import GAUGE, ROOT, typical
from tests.support.ports import free_port
from tests.support.processes import eventually
from tests.support.receivers import LOOPBACK


@pytest.mark.parametrize("rules", [least_acl(), "~* +@all"], ids=["least", "no channels"])
def test_everything_works_with_the_least_rights(either_cluster, receiver, rules):
    cluster = either_cluster
    cluster.as_user(rules)
    cluster.settings |= {
        "webhook_allowed_networks": LOOPBACK,
        "redis_url": cluster.settings["redis_url"][:-1] + "3",
    }
    api = cluster.api()
    cluster.workers()
    hook = f"/v1/webhooks/{api.post('/v1/webhooks', json={'url': receiver.url}).json()['id']}"
    job = api.submit(GAUGE, Prefer="wait=60")
    batch = api.finished(api.submit_batch(map(typical, range(80)), **{"Idempotency-Key": "k"}))
    assert (job["status"], len(api.results(batch))) == ("succeeded", 80)
    template = (ROOT / "examples/lab-template.docx").read_bytes()
    assert api.put("/v1/lab", json={"lab": "Example Lab"}).ok
    assert api.put("/v1/lab/template", data=template).json()["has_template"]
    assert api.file(f"/v1/assessments/{job['id']}/report.html").ok
    assert api.file(f"/v1/assessments/{job['id']}/report.docx?style=exhibit").ok
    assert eventually(lambda: len(api.get(f"{hook}/deliveries?status=delivered").json()["items"]) == 2)
    assert len(api.get("/v1/assessments").json()["items"]) == api.metric("rfexposure_store_up") == 1
    exported = cluster.run("export").stdout
    assert api.delete(f"/v1/batches/{batch['id']}").status_code == api.delete(hook).status_code == 204
    assert "1 batches" in cluster.run("import", "-", stdin=exported).stdout
    assert cluster.run("keys", "create", "lab").returncode == 0
    assert [
        each.log.read_text() for each in cluster.processes[1:] if '"warning"' in each.log.read_text()
    ] == []


def test_a_right_that_is_taken_away_never_leaves_a_change_half_made(either_cluster, receiver):
    cluster = either_cluster
    cluster.as_user("~* +@all")
    api, store = cluster.api(webhook_allowed_networks=LOOPBACK), cluster.store()
    api.post("/v1/webhooks", json={"url": receiver.url})
    job_id = api.submit(GAUGE)["id"]
    job = store.jobs.get("assessment", job_id, None)

    def everything():
        return {key: cluster.redis.dump(key) for key in cluster.redis.scan_iter("rfx:*")}

    before = everything()
    commands = set(re.findall(r"redis\.call\('(\w+)'", scripts()["cancel"].source))
    assert {"HSET", "ZADD", "ZREM", "SADD"} < commands
    for command in sorted(commands):
        cluster.as_user(f"~* +@all -{command}")
        with pytest.raises(redis.ResponseError, match=command):
            store.endings.stop(job, SERVICE, may_erase=False)
        assert everything() == before
    cluster.as_user("~* +@all")
    cluster.redis.set("rfx:metrics", "not a hash")
    cluster.redis.hset("rfx:webhooks:default", "damaged", "{")
    assert Runner(store, lambda *_: None).run_next(Queue.ASSESS)
    assert cluster.redis.zcard("rfx:waiting:webhooks") == 1


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ("~* +@all -zadd -brpop", "ZADD, BRPOP"),
        ("~rfx:* +@all", "on rfx.assess"),
        ("~* +@all -@scripting", "evalsha"),
    ],
)
def test_missing_rights_are_named_at_start(cluster, rules, said):
    cluster.as_user(rules)
    for role in (["api", "--port", free_port()], ["worker"], ["serve", "--port", free_port()]):
        done = cluster.run(*role)
        assert (done.returncode, said in done.stderr, least_acl() in done.stderr) == (1, True, True), (
            done.stderr
        )


def test_a_wrong_password_is_named_at_start(cluster):
    done = cluster.run("worker", redis_url=cluster.settings["redis_url"].replace("//", "//nobody:hunter2@"))
    assert ("refuses the user or password" in done.stderr, "hunter2" in done.stderr) == (True, False)


@pytest.mark.parametrize("database", ["0", "1"])
def test_a_cluster_node_is_refused(bare_cluster, program, database):
    options = ("--cluster-enabled", "yes", "--cluster-port", free_port())
    cluster = bare_cluster.start_redis(*options, program=program("redis-server"))
    cluster.as_user("~* +@all -info -cluster")
    cluster.settings["redis_url"] = cluster.settings["redis_url"][:-1] + database
    for role in (["api", "--port", free_port()], ["worker"], ["serve", "--port", free_port()]):
        done = cluster.run(*role)
        assert (done.returncode, "Cluster node" in done.stderr) == (1, True), done.stderr


def test_the_log_has_rediss_own_words_and_no_data(cluster):
    api = cluster.api()
    cluster.redis.config_set("min-replicas-to-write", 1)
    assert api.post("/v1/assessments", json=GAUGE).status_code == 503
    assert "Not enough good replicas" in api.process.log.read_text()
    for fails in (
        cluster.redis.pipeline(False).hset("key", "Unreleased", 1),
        cluster.redis.pipeline(False).execute_command("NONE", "Unreleased"),
    ):
        with pytest.raises(redis.ResponseError, match="Unreleased") as error:
            fails.execute()
        record = logging.LogRecord("", logging.WARNING, "", 0, "", (), (error.type, error.value, None))
        assert "Unreleased" not in json.loads(JsonFormatter().format(record))["error"]
