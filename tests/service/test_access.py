import re

from rfexposure_service.api.app import OPERATIONS
from tests.support.applications import REVISED, Application
from tests.support.filings import GAUGE
from tests.support.processes import run


def test_tenants_are_kept_apart_on_every_route(cluster, own_api):
    early = own_api.assess(GAUGE)
    ours, theirs = cluster.new_client(own_api, "ours"), cluster.new_client(own_api, "theirs")
    key = {"Idempotency-Key": "the same"}
    job, batch = ours.finished(ours.submit(GAUGE, **key)), ours.finished(ours.submit_batch([GAUGE]))
    ours.file(f"/v1/assessments/{job['id']}/report.pdf")
    ids = {"assessments": [job["id"], f"{batch['id']}-0"], "batches": [batch["id"]], "webhooks": ["0" * 16]}
    ids["applications"] = [Application.of(ours, {"report.pdf": REVISED.read_bytes()}).id]
    layout = {"headings": ["Band", "Level"], "columns": [{"position": 1, "role": "EIRP"}]}
    ids["layouts"] = [ours.post("/v1/layouts", json=layout).json()["id"]]
    ids["rechecks"] = [ours.post("/v1/rechecks").json()["id"]]

    for operation in (each for each in OPERATIONS if each.needs_tenant):
        assert own_api.request(operation.method, re.sub("<.+?>", "x", operation.path)).status_code == 401
        for id in ids[operation.path.split("/")[2]] if "<id>" in operation.path else ():
            assert (
                theirs.request(
                    operation.method, operation.path.replace("<id>", id).replace("<n>", "1")
                ).status_code
                == 404
            )
    assert theirs.get("/v1/assessments").json()["items"] == theirs.get("/v1/batches").json()["items"] == []
    assert theirs.submit(GAUGE, **key)["id"] != job["id"]
    assert ours.finished(job) == job
    assert cluster.new_client(own_api, "default").finished(early) == early


def test_keys_are_stored_hashed_and_revoking_the_last_does_not_open_the_service(own_service):
    client, where = own_service.new_client("lab"), ("--data-dir", own_service.data_dir)
    secret = client.headers["Authorization"].rpartition("_")[2]
    assert client.get("/v1/regions").ok
    listed = run("keys", "list", *where).stdout
    stored = b"".join(path.read_bytes() for path in own_service.data_dir.rglob("*") if path.is_file())
    assert secret not in listed + own_service.log.read_text()
    assert secret.encode() not in stored

    assert run("keys", "revoke", re.match(r"\w+", listed)[0], *where).returncode == 0
    assert [each.get("/v1/regions").status_code for each in (client, own_service.client)] == [401, 401]
    own_service.stop()
    assert "revoked" in run("keys", "list", *where).stdout
