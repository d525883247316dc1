"""Roles, the audit trail, webhook secrets, and rechecks."""

import csv
import io
import json
import re
from datetime import UTC, datetime, timedelta
from ipaddress import ip_network

import pytest
from msgspec.structs import replace
from sqlalchemy import delete, select, update
from standardwebhooks.webhooks import Webhook

from rfexposure.model import Verdict
from rfexposure_service.api.app import OPERATIONS
from rfexposure_workers.errors import ArchiveError
from rfexposure_workers.handlers import assessing
from rfexposure_workers.settings import ROLES
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.events import SERVICE, Actor
from rfexposure_workers.store.records.transfer.exporting import export_lines
from rfexposure_workers.store.records.transfer.importing import import_lines
from tests.support.fake import FakeService
from tests.support.filings import GAUGE, request
from tests.support.receivers import LOOPBACK

# Any route that is not named here is for `read` if it is a GET outside these two, and for `admin` otherwise.
ADMINS_ONLY = ("/v1/webhooks", "/v1/audit-trail")
LEAST_ROLES = {
    "submit": "submit_assessment submit_batch preview_sheet "
    "cancel_assessment cancel_batch delete_assessment delete_batch "
    "submit_application submit_applications cancel_application delete_application",
    "review": "approve_reports "
    "review_assessment decide_finding correct_reading issue_report start_recheck delete_recheck "
    "decide_application_point add_own_query review_application correct_application add_document move_document "
    "add_comment_assessments add_comment_applications assign_assessments assign_applications "
    "teach_layout forget_layout",
}


def test_each_role_reaches_its_own_routes_and_no_others(fake):
    clients = {role: fake.client("lab", role=role) for role in ROLES}
    for operation in (each for each in OPERATIONS if each.needs_tenant):
        is_reading = operation.method == "GET" and not operation.path.startswith(ADMINS_ONLY)
        named = [role for role, names in LEAST_ROLES.items() if operation.name in names.split()]
        least = ROLES.index(named[0] if named else "read" if is_reading else "admin")
        path = re.sub("<.+?>", "0" * 32, operation.path)
        refused = [clients[role].request(operation.method, path).status_code == 403 for role in ROLES]
        assert refused == [place < least for place in range(len(ROLES))], operation.name


def test_only_an_admin_erases(fake):
    lims, admin = fake.client("lab", role="review"), fake.client("lab")
    path = f"/v1/assessments/{lims.submit(GAUGE)['id']}"
    assert [each.delete(path).status_code for each in (lims, lims, admin)] == [200, 403, 204]


def test_a_key_stops_working_at_its_expiry(fake):
    now = datetime.now(UTC)
    past, future = (fake.client("lab", expires_at=now + timedelta(minutes=step)) for step in (-1, 1))
    assert ("expired" in past.get("/v1/regions").json()["detail"], future.get("/v1/regions").ok) == (
        True,
        True,
    )


def test_the_trail_says_who_did_what_and_outlasts_the_record(archived):
    lims, reviewer, admin = (archived.client("lab", role=role) for role in ("submit", "review", "admin"))
    archived.client("other").assess(GAUGE)
    actors = [f"key:{each.headers['Authorization'].split('_')[1]}" for each in (lims, reviewer, admin)]
    path = f"/v1/assessments/{(job := lims.assess(GAUGE))['id']}"
    reviewer.post(f"{path}/reviews", json={"decision": "cleared", "comment": "Level gauge"})
    reviewer.get(f"{path}/report.html"), lims.get(f"{path}/report.html")
    (
        admin.patch(path, json={"legal_hold": True}),
        admin.patch(path, json={"legal_hold": False}),
        admin.delete(path),
    )
    archived.working = set()
    lims.delete(f"/v1/assessments/{lims.submit(GAUGE)['id']}")
    archived.store.api_keys.revoke(actors[0].removeprefix("key:"), Actor("cli:=root"))
    events = admin.listed("/v1/audit-trail", limit=2)[::-1]
    assert [(each["action"], each["actor"]) for each in events[3:]] == [
        ("submitted", actors[0]),
        *((action, actors[1]) for action in ("reviewed", "issued")),
        *((action, actors[2]) for action in ("held", "released", "erased")),
        *((action, actors[0]) for action in ("submitted", "cancelled")),
        ("key_revoked", "cli:=root"),
    ]
    assert [each["detail"]["role"] for each in events[:3]] == ["submit", "review", "admin"]
    assert len(admin.listed("/v1/audit-trail", subject=job["id"], actor=actors[2])) == 3
    exported = admin.get("/v1/audit-trail.jsonl").text
    assert (list(map(json.loads, exported.splitlines())), "gauge" in exported) == (events, False)
    table = csv.DictReader(io.StringIO(admin.get("/v1/audit-trail.csv").text))
    assert [row | {"detail": json.loads(row["detail"])} for row in table] == events


@pytest.mark.parametrize(
    "change", [delete(tables.events), update(tables.events).values(actor="someone else")]
)
def test_the_database_refuses_to_change_the_trail(archived, change):
    archived.api.assess(GAUGE)
    with pytest.raises(ArchiveError), archived.store.archive.database.writing() as connection:
        connection.execute(change)
    assert [each["actor"] for each in archived.api.listed("/v1/audit-trail")] == ["local"]


def test_keys_and_webhooks_come_back_when_redis_has_lost_them(archived, receiver):
    api, revoked, store = archived.client("lab"), archived.client("lab"), archived.store
    hook, deleted = (api.post("/v1/webhooks", json={"url": receiver.url}).json() for _ in range(2))
    stale = {key: store.redis.hgetall(key) for key in ("rfx:keys", "rfx:webhooks:lab")}
    store.api_keys.revoke(revoked.headers["Authorization"].split("_")[1])
    api.delete(f"/v1/webhooks/{deleted['id']}"), archived.upkeep(), store.redis.flushall()
    assert [each.get("/v1/regions").status_code for each in (archived.api, revoked, api)] == [401, 401, 200]
    api.assess(GAUGE)
    ((_, headers, body),) = receiver.received
    assert Webhook(hook["secret"]).verify(body, headers)["type"] == "assessment.succeeded"
    for key, fields in stale.items():
        store.redis.hset(key, mapping=fields)
    archived.upkeep()
    assert (revoked.get("/v1/regions").status_code, len(api.get("/v1/webhooks").json()["items"])) == (401, 1)


def test_webhook_secrets_are_sealed_under_the_secret_key_and_still_sign(tmp_path, new_database, receiver):
    settings = {"database_url": new_database(), "webhook_allowed_networks": [ip_network(LOOPBACK)]}
    first = FakeService(tmp_path, Queue, **settings)
    secrets = [(hook := first.api.post("/v1/webhooks", json={"url": receiver.url}).json())["secret"]]
    old, new = "o" * 16, "n" * 16
    for keys in ((old,), (new, old), (new,)):
        service = FakeService(tmp_path, Queue, first.server, secret_key=keys, **settings)
        service.store.webhooks.seal_stored()
        with service.store.archive.database.reading() as connection:
            kept = connection.scalar(select(tables.webhooks.c.endpoint))
        assert "whsec_" not in kept + b"".join(export_lines(service.store)).decode()
        secrets.append(service.api.post(f"/v1/webhooks/{hook['id']}/rotate-secret").json()["secret"])
        service.api.assess(GAUGE)
        _, headers, body = receiver.received.pop()
        assert all(Webhook(each).verify(body, headers) for each in secrets)
    job = first.api.assess(GAUGE)
    (waiting,) = first.api.listed(f"/v1/webhooks/{hook['id']}/deliveries", job_id=job["id"])
    assert (waiting["status"], "SECRET_KEY" in waiting["last_outcome"], receiver.received) == (
        "pending",
        True,
        [],
    )


@pytest.mark.parametrize("has_archive", [True, False])
def test_a_recheck_lists_the_verdicts_that_would_change_and_changes_nothing(
    archived, tmp_path, monkeypatch, has_archive
):
    def earlier_release(filing, file, real=assessing.assess_filing):
        """It passed everything in the US."""
        outcome = real(filing, file)
        if result := outcome.result:
            result.regions["US"] = replace(result.regions["US"], verdict=Verdict.PASS)
            result.verdict = result.regions.get("CA", result.regions["US"]).verdict
        return outcome

    api = (archived if has_archive else FakeService(tmp_path, Queue)).api
    # 9 W at 20 cm is 1.79 mW/cm2, over the limits of both countries.
    fine, over = request(eirp="1 mW"), request(eirp="9 W", top={"reference": "over"})
    with monkeypatch.context() as patch:
        patch.setattr(assessing, "assess_filing", earlier_release)
        job = api.assess(over)
        batch = api.finished(api.submit_batch([over | {"regions": ["US", "CA"]}, {}, *[fine] * 120]))
    api.get(f"/v1/assessments/{job['id']}/report.html")
    recheck = api.post("/v1/rechecks").json()
    assert [recheck[key] for key in ("status", "checked", "changed")] == ["succeeded", 122, 2]
    us = {"US": {"stored": "pass", "now": "fail"}}
    assert [[each[key] for key in ("id", "stored", "now", "regions")] for each in recheck["changes"]] == [
        [f"{batch['id']}-0", "fail", "fail", us],
        [job["id"], "pass", "fail", us],
    ]
    assert [each["format"] for each in recheck["changes"][1]["reports"]] == (["html"] if has_archive else [])
    assert api.finished(job) == job
    path = f"/v1/rechecks/{recheck['id']}"
    assert api.get(f"{path}?offset=1").json()["changes"] == recheck["changes"][1:]
    assert api.post("/v1/rechecks?region=CA").json()["checked"] == 1
    assert (api.delete(path).status_code, api.get(path).status_code) == (204, 404)


@pytest.mark.parametrize("has_archive", [True, False])
def test_no_order_of_backups_revives_a_deleted_webhook(tmp_path, new_database, receiver, has_archive):
    def new_service():
        url = new_database() if has_archive else None
        return FakeService(tmp_path, Queue, database_url=url, webhook_allowed_networks=[ip_network(LOOPBACK)])

    service = new_service()
    hook = service.api.post("/v1/webhooks", json={"url": receiver.url}).json()
    older = list(export_lines(service.store))
    service.api.delete(f"/v1/webhooks/{hook['id']}")
    newer = list(export_lines(service.store))
    if has_archive:
        service.store.redis.flushall()
    for target, backups in (
        (service, [older]),
        (new_service(), [older, newer]),
        (new_service(), [newer, older]),
    ):
        for backup in backups:
            import_lines(target.store, backup, SERVICE)
        target.api.assess(GAUGE)
        assert (target.api.get("/v1/webhooks").json()["items"], receiver.received) == ([], [])


def test_bringing_the_stores_into_step_never_undoes_a_revocation(archived, monkeypatch):
    """The first release wrote a key with no role, so its text in Redis differs from that in the archive."""
    store, client = archived.store, archived.client("lab")
    ((digest, key),) = store.api_keys.all().items()
    store.redis.hset("rfx:keys", digest, key.text.replace(',"role":"admin"', ""))

    def revoked_just_after(name, real=store.api_keys.register.read, calls=iter(range(9))):  # noqa: B008
        text = real(name)
        if next(calls) == 1:
            store.api_keys.revoke(key.id)
        return text

    monkeypatch.setattr(store.api_keys.register, "read", revoked_just_after)
    store.archive.registers.reconcile(thoroughly=False)
    assert client.get("/v1/regions").status_code == 401
