"""Writes the fixture of the current stored format. Run it once, when a format is introduced, and never again.

usage: python -m tests.stored.record
"""

import base64
import gzip
import hashlib
import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from rfexposure_workers.handlers import HANDLERS
from rfexposure_workers.settings import sqlite_path, sqlite_url
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.job import FORMAT_VERSION
from tests.support.applications import Application, lora_report, wifi_report
from tests.support.filings import GAUGE, ROOT, json_lines
from tests.support.postgres import Postgres, dump_postgresql
from tests.support.processes import Client, Cluster
from tests.support.uploads import WRONG, filed, sheet, zipped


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


def work_off(store, *queues):
    for queue in queues:
        while lease := store.work.claim(queue):
            HANDLERS[lease.kind](store, lease)()


def record_an_approval(cluster, url):
    """In a tenant of its own, since the setting changes what every download gives."""
    keys = [cluster.run("keys", "create", "strict", "--name", name).stdout.strip() for name in ("One", "Two")]
    (one, two), store = (Client(url, key) for key in keys), cluster.store()
    one.put("/v1/lab", json={"source_checks": [{"source": "A rule", "checked_by": "Typed", "date": "Once"}]})
    one.put("/v1/lab/approval", json={"requires_approval": True})
    path = f"/v1/assessments/{one.submit(GAUGE)['id']}"
    work_off(store, Queue.ASSESS)
    content = {"content_sha256": two.get(f"{path}/approvals").json()["content_sha256"], "comment": "Read."}
    two.post(f"{path}/approvals", json=content, headers={"Prefer": "wait=0"})
    work_off(store, Queue.REPORTS)
    answers = {each: two.get(each).json() for each in ("/v1/lab", f"{path}/reports")}
    answers[f"{path}/approvals"] = {"items": two.get(f"{path}/approvals").json()["items"]}
    return {"key": keys[1], "answers": answers}


def record(cluster, postgres, directory):
    key = cluster.run("keys", "create", "lab", "--name", "LIMS").stdout.strip()
    cluster.run("keys", "create", "lab", "--role", "read", "--expires", "2999-01-01")
    api, store = Client(cluster.api().url, key), cluster.store()
    hook = api.post("/v1/webhooks", json={"url": "http://127.0.0.1:9/hook"}).json()
    api.post("/v1/webhooks", json={"url": "http://127.0.0.1:9/reviews", "events": ["review.queried"]})
    columns = [{"position": 1, "role": "EIRP", "unit": "dBm"}]
    api.post("/v1/layouts", json={"headings": ["Channel", "Level"], "columns": columns})
    api.put("/v1/lab", json=json.loads((ROOT / "examples/lab.json").read_text()))
    api.put("/v1/lab/template", data=(ROOT / "examples/lab-template.docx").read_bytes())
    job, cancelled = (
        api.submit(GAUGE, **{"Idempotency-Key": "first"}),
        api.submit(GAUGE | {"metadata": {"order": "7"}}),
    )
    api.delete(f"/v1/assessments/{cancelled['id']}")
    batch = api.upload(
        {"a.zip": zipped({"a.pdf": filed(WRONG)}), "b.jsonl": json_lines([{}])}, "?metadata=order=8"
    )
    work_off(store, Queue.DOCUMENTS, Queue.ASSESS)
    filing = f"/v1/assessments/{batch['id']}-0"
    api.get(f"{filing}/report.html", headers={"Prefer": "wait=0"})
    api.get(f"{filing}/report.html?style=exhibit", headers={"Prefer": "wait=0"})
    work_off(store, Queue.REPORTS)
    change = {"set": {"device.model": "Keyed-1"}, "values": [{"pointer": "/reference", "value": "R-1"}]}
    api.post(f"{filing}/corrections", json=change, headers={"Prefer": "wait=0"})
    work_off(store, Queue.REPORTS)
    (finding,) = api.get(f"{filing}/review").json()["findings"]
    api.post(
        f"{filing}/findings/{finding['id']}", json={"decision": "accepted", "comment": "Seen on page 1."}
    )
    api.post(
        f"{filing}/reviews",
        json={"decision": "queried", "comment": "The gain is left out.", "message": "Why?"},
    )
    api.post(f"{filing}/comments", json={"finding": finding["id"], "comment": "Asked by telephone."})
    api.post(f"{filing}/assignments", json={"is_taken": True})
    api.get(f"{filing}/queries.txt", headers={"Prefer": "wait=0"})
    work_off(store, Queue.REPORTS)
    api.patch(f"/v1/batches/{batch['id']}", json={"legal_hold": True})
    api.delete(
        f"/v1/webhooks/{api.post('/v1/webhooks', json={'url': 'http://127.0.0.1:9/old'}).json()['id']}"
    )
    apart = api.upload({"one.csv": sheet(1).replace(b"S-0", b"Gone-1"), "two.csv": sheet(2)})
    work_off(store, Queue.DOCUMENTS, Queue.ASSESS)
    api.delete(f"/v1/assessments/{apart['id']}-0")
    api.patch(f"/v1/assessments/{apart['id']}-1", json={"legal_hold": True})
    files = {"a.pdf": filed(WRONG), "b.pdf": wifi_report("21.5")}
    application = Application.submitted(api, files, "?reference=App-1")
    work_off(store, Queue.DOCUMENTS)
    api.post(f"{application.path}/documents?filename=c.pdf", data=lora_report(), headers={"Prefer": "wait=0"})
    work_off(store, Queue.REPORTS)
    application.post(f"findings/{application.point('power_understated')['id']}", decision="accepted")
    application.post("queries", text="Why?", document=3, location={"page": 1})
    application.post("reviews", decision="queried")
    approved = record_an_approval(cluster, api.url)
    partly_read = api.upload({f"{number}.csv": sheet(1) for number in range(9)})
    for lease in (store.work.claim(Queue.DOCUMENTS) for _ in range(2)):
        HANDLERS[lease.kind](store, lease)()
    unfinished = [api.submit(GAUGE), partly_read, api.upload({"unlisted.csv": sheet(1)})]

    paths = [f"/v1/assessments/{each}" for each in (job["id"], cancelled["id"], f"{batch['id']}-1")]
    paths += [filing + tail for tail in ("", "/reports", "/reviews", "/corrections", "/review", "/letters")]
    paths += [f"/v1/batches/{batch['id']}{tail}" for tail in ("", "/filings", "/files")]
    paths += [f"/v1/batches/{apart['id']}{tail}" for tail in ("", "/filings", "/files")]
    paths += [
        "/v1/assessments?legal_hold=true",
        "/v1/audit-trail?reference=gone-1&action=erased",
        "/v1/assessments?verdict=pass",
        "/v1/assessments?q=2abcd",
        "/v1/assessments?q=keyed-1",
        "/v1/audit-trail?action=issued",
        "/v1/assessments?decision=queried&assignee=me",
        "/v1/layouts",
    ]
    paths += [application.path, f"{application.path}/review", "/v1/applications?q=c.pdf"]
    paths += ["/v1/lab", "/v1/webhooks", f"/v1/webhooks/{hook['id']}/deliveries?job_id={job['id']}"]
    files = [f"{filing}/report.html", f"{filing}/original", f"/v1/batches/{batch['id']}/files/1"]
    files += [f"{filing}/report.html?style=exhibit", "/v1/lab/template", f"{application.path}/documents/3"]
    expected = {
        "key": key,
        "job": job["id"],
        "unfinished": unfinished,
        "answers": {path: api.get(path).json() for path in paths},
        "approved": approved,
        "letter": {"id": f"{batch['id']}-0", "text": api.get(f"{filing}/queries.txt").text},
        "files": {path: hashlib.sha256(api.get(path).content).hexdigest() for path in files},
    }
    (directory / "expected.json").write_text(json.dumps(expected) + "\n")
    (directory / "export.jsonl").write_text(cluster.run("export").stdout)
    # One is a path of this machine, and the others would never expire.
    cluster.redis.hdel("rfx:archive", "url"), cluster.redis.delete("rfx:tidied", "rfx:scanned", "rfx:fence")
    (directory / "redis.jsonl").write_bytes(json_lines(commands(cluster.redis)))
    with closing(sqlite3.connect(sqlite_path(cluster.settings["database_url"]))) as source:
        source.execute("VACUUM INTO ?", [str(copy := cluster.directory / "copy")])
    (directory / "archive.sqlite3.gz").write_bytes(gzip.compress(copy.read_bytes(), mtime=0))
    (directory / "archive.sql").write_text(as_postgresql(store.archive, postgres))


def as_postgresql(archive, postgres):
    """The same rows, in the schema that the migrations make there."""
    url = postgres.new_database()
    with archive.database.reading() as source, Database(url).writing() as target:
        target.execute(tables.archive.delete())
        for table in tables.metadata.tables.values():
            add_new(
                target,
                table,
                [
                    dict(zip(map(str, table.c.keys()), row, strict=True))
                    for row in source.execute(table.select())
                ],
            )
    return dump_postgresql(postgres, url)


if __name__ == "__main__":
    (target := Path(__file__).with_name(f"format-{FORMAT_VERSION}")).mkdir()
    with tempfile.TemporaryDirectory() as scratch, closing(Postgres()) as server:
        settings = {"webhook_allowed_networks": "127.0.0.1/32", "secret_key": "the fixture's own key"}
        running = Cluster(scratch, database_url=sqlite_url(Path(scratch, "records.sqlite3")), **settings)
        with closing(running.start_redis()):
            record(running, server, target)
