"""Writes the fixture of the current stored format. Run it once, when a format is introduced, and never again.

usage: python -m tests.stored.record
"""

import base64
import json
import tempfile
from pathlib import Path

from rfexposure_workers.handlers import HANDLERS
from rfexposure_workers.store.server import FORMAT_VERSION
from rfexposure_workers.store.work import Queue
from tests.support.filings import GAUGE, json_lines, request
from tests.support.processes import Client, Cluster

SLIP = [{"region": "US", "method": "power_density", "value": "0.01989 mW/cm2"}]


def commands(redis):
    """Every key, as the commands that write it again. Unlike DUMP, they suit any server version."""
    for key in sorted(redis.keys("rfx:*")):
        match redis.type(key):
            case b"hash":
                words = [b"HSET", key, *(word for pair in redis.hgetall(key).items() for word in pair)]
            case b"zset":
                members = redis.zrange(key, 0, -1, withscores=True)
                words = [
                    b"ZADD",
                    key,
                    *(word for member, score in members for word in (b"%d" % score, member)),
                ]
            case b"set":
                words = [b"SADD", key, *redis.smembers(key)]
            case _:
                words = [b"SET", key, redis.get(key)]
        yield [base64.b64encode(word).decode() for word in words]


def record(cluster, directory):
    key = cluster.run("keys", "create", "lab").stdout.strip()
    api, store = Client(cluster.api().url, key), cluster.store()
    hook = api.post("/v1/webhooks", json={"url": "http://127.0.0.1:9/hook"}).json()
    job, cancelled = api.submit(GAUGE, **{"Idempotency-Key": "first"}), api.submit(GAUGE)
    api.delete(f"/v1/assessments/{cancelled['id']}")
    batch = api.submit_batch(json_lines([request(power="20 dBm", gain="6 dBi", claims=SLIP), {}]))
    while lease := store.work.claim(Queue.ASSESS):
        HANDLERS[lease.kind](store, lease)()
    sheet = api.submit_batch(b"Frequency (MHz),EIRP (W),Distance (cm)\n2450,9,20\n", "?region=US")
    unfinished = [api.submit(GAUGE), sheet]

    paths = [
        f"/v1/assessments/{each}"
        for each in (job["id"], cancelled["id"], f"{batch['id']}-0", f"{batch['id']}-1")
    ]
    paths += [f"/v1/batches/{batch['id']}{tail}" for tail in ("", "/filings")]
    paths += [
        "/v1/assessments?verdict=pass",
        "/v1/webhooks",
        f"/v1/webhooks/{hook['id']}/deliveries?job_id={job['id']}",
    ]
    expected = {
        "key": key,
        "job": job["id"],
        "unfinished": unfinished,
        "answers": {p: api.get(p).json() for p in paths},
    }
    (directory / "expected.json").write_text(json.dumps(expected) + "\n")
    (directory / "redis.jsonl").write_bytes(json_lines(commands(cluster.redis)))
    (directory / "export.jsonl").write_text(cluster.run("export").stdout)


if __name__ == "__main__":
    (target := Path(__file__).with_name(f"format-{FORMAT_VERSION}")).mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        running = Cluster(
            scratch, retention_days="forever", webhook_allowed_networks="127.0.0.1/32"
        ).start_redis()
        try:
            record(running, target)
        finally:
            running.close()
