"""An event's way to a receiver on loopback, through changes of the endpoint."""

import ssl
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from ipaddress import ip_network

import pytest
import trustme
from standardwebhooks.webhooks import Webhook, WebhookVerificationError

from rfexposure_workers.posting import post, retry_after_seconds
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.targets import TargetError, vet
from tests.support.fake import FakeService
from tests.support.filings import GAUGE
from tests.support.receivers import LOOPBACK, receiving


@pytest.fixture
def fake(tmp_path):
    return FakeService(
        tmp_path, Queue, webhook_allowed_networks=[ip_network(LOOPBACK)], webhook_retry_seconds=(60,)
    )


def register(fake, url):
    hook = fake.api.post("/v1/webhooks", json={"url": url}).json()
    return f"/v1/webhooks/{hook['id']}", hook["secret"]


def deliveries(fake, hook, **query):
    return fake.api.get(f"{hook}/deliveries", params=query).json()["items"]


def retry(fake):
    fake.lapse_leases()
    fake.work(Queue.WEBHOOKS)


def seen(receiver):
    return [(path, headers["webhook-id"]) for path, headers, _ in receiver.received]


def verifies(secret, received):
    try:
        return bool(Webhook(secret).verify(received[2], received[1]))
    except WebhookVerificationError:
        return False


def test_during_a_rotation_every_secret_verifies_and_a_waiting_event_is_kept(fake, receiver):
    hook, first = register(fake, receiver.url)
    receiver.answers.append(500)
    fake.api.submit(GAUGE)
    second, third = (fake.api.post(f"{hook}/rotate-secret").json()["secret"] for _ in range(2))
    retry(fake)
    assert [verifies(secret, receiver.received[1]) for secret in (first, second, third)] == [True] * 3
    assert seen(receiver)[0] == seen(receiver)[1]
    listed = fake.api.get("/v1/webhooks")
    assert "whsec_" not in listed.text
    ends = datetime.fromisoformat(listed.json()["items"][0]["earlier_secrets_expire_at"])
    assert timedelta(hours=23) < ends - datetime.now(UTC) <= timedelta(hours=24)

    assert fake.api.post(f"{hook}/rotate-secret", json={"overlap_seconds": 0}).status_code == 422
    fourth = fake.api.post(f"{hook}/rotate-secret?overlap_seconds=0").json()["secret"]
    fake.api.submit(GAUGE)
    assert [verifies(secret, receiver.received[2]) for secret in (first, third, fourth)] == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize("delete_first", [False, True])
def test_a_replaced_endpoints_waiting_event_goes_to_the_new_one_under_its_id(fake, receiver, delete_first):
    old, _ = register(fake, f"{receiver.origin}/old")
    receiver.answers.append(500)
    fake.api.submit(GAUGE)
    if delete_first:
        fake.api.delete(old)
    new, secret = register(fake, f"{receiver.origin}/new")
    fake.api.delete(old)
    assert len(receiver.received) == 2 - delete_first
    retry(fake)
    (delivery,) = deliveries(fake, new)
    assert seen(receiver) == [("/old", delivery["id"]), ("/new", delivery["id"])]
    assert verifies(secret, receiver.received[1])


def test_an_event_has_one_id_at_every_endpoint_and_also_one_stored_by_the_first_release(fake, receiver):
    old, _ = register(fake, receiver.url)
    receiver.answers.append(500)
    fake.api.submit(GAUGE)
    (key,) = fake.store.redis.keys("rfx:delivery:*")
    fake.store.redis.hdel(key, "event_id")
    register(fake, receiver.url)
    fake.api.submit(GAUGE)
    fake.api.delete(old)
    ids = [webhook_id for _, webhook_id in seen(receiver)]
    assert (ids[1], ids[3]) == (ids[2], key.decode().removeprefix("rfx:delivery:"))


def test_an_endpoint_can_move_and_be_enabled_again(fake, receiver):
    hook, secret = register(fake, receiver.url)
    receiver.answers.append(410)
    fake.api.submit(GAUGE)
    again = f"{hook}/deliveries/{deliveries(fake, hook)[0]['id']}/redeliver"
    assert fake.api.post(again).status_code == 409
    assert fake.api.patch(hook, json={"url": "http://10.0.0.1/"}).json()["errors"][0]["pointer"] == "/url"
    assert fake.api.patch(hook, json={"url": f"{receiver.origin}/moved", "enabled": True}).json()["enabled"]
    assert fake.api.post(again).status_code == 202
    assert (receiver.received[1][0], verifies(secret, receiver.received[1])) == ("/moved", True)


def test_a_redelivery_keeps_its_id_and_gets_the_whole_schedule_again(fake, receiver):
    hook, _ = register(fake, receiver.url)
    receiver.answers += [500] * 3
    fake.api.submit(GAUGE)
    retry(fake)
    (failed,) = deliveries(fake, hook, status="failed")
    assert fake.api.post(f"{hook}/deliveries/{failed['id']}0/redeliver").status_code == 404
    fake.api.post(f"{hook}/deliveries/{failed['id']}/redeliver")
    assert fake.store.redis.ttl(fake.store.redis.keys("rfx:delivery:*")[0]) == -1
    retry(fake)
    assert [(each["status"], each["attempts"]) for each in deliveries(fake, hook)] == [("delivered", 4)]
    assert seen(receiver) == [("/hook", failed["id"])] * 4


@pytest.mark.parametrize("status", [None, "pending"])
def test_the_cursor_visits_each_delivery_once_while_more_arrive(fake, receiver, status):
    hook, _ = register(fake, receiver.url)
    fake.working = {Queue.ASSESS}
    ids = [fake.api.submit(GAUGE)["id"] for _ in range(7)]
    listing = fake.store.redis.keys("rfx:deliveries:*")[0]
    fake.store.redis.zadd(
        listing, dict.fromkeys(fake.store.redis.zrange(listing, 0, 4), 5)
    )  # in one millisecond
    fake.api.delete(f"/v1/assessments/{ids.pop(3)}")
    found, cursor = [], None
    while cursor or not found:
        page = fake.api.get(
            f"{hook}/deliveries", params={"limit": 2, "cursor": cursor, "status": status}
        ).json()
        found, cursor = found + [each["job_id"] for each in page["items"]], page["next_cursor"]
        fake.api.submit(GAUGE)
    assert found == ids[::-1]


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("120", 120),
        ("Sun, 06 Nov 1994 08:49:37 GMT", 37),
        ("Sunday, 06-Nov-94 08:49:37 GMT", 37),
        ("Sun Nov  6 08:49:37 1994", 37),
        ("Sun, 06 Nov 1994 08:00:00 GMT", 0),
        ("Sun, 06 Nov 2094 08:49:37 GMT", 86_400),
        ("9" * 400, 86_400),
        *((odd, 0) for odd in ("", "soon", "-5", "²", "Sun, 99 Nov 1994 08:49:37 GMT")),
    ],
)
def test_retry_after(header, seconds):
    assert retry_after_seconds(header, datetime(1994, 11, 6, 8, 49, tzinfo=UTC)) == seconds


def test_a_date_in_retry_after_puts_the_retry_off(fake, receiver):
    hook, _ = register(fake, receiver.url)
    later = datetime.now(UTC) + timedelta(hours=2)
    receiver.answers.append(503)
    receiver.headers["Retry-After"] = format_datetime(later, usegmt=True)
    fake.api.submit(GAUGE)
    due = datetime.fromisoformat(deliveries(fake, hook)[0]["next_attempt_at"])
    assert abs(due - later) < timedelta(minutes=1)


def unresolved(*_):
    raise OSError


def test_through_a_proxy_https_is_tunnelled_and_verified(receiver, tmp_path, monkeypatch):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("lims.invalid").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    proxy_url = receiver.origin.replace("//", "//me:p%40ss@")

    def send(host):
        return post(vet(f"https://{host}/hook", (), unresolved, by_proxy=True), {}, "{}", proxy_url).status

    with pytest.raises(TargetError, match="proxy answered 403"):
        send("lims.invalid")
    with receiving(tls) as lims:
        receiver.tunnel_port = lims.server_port
        assert send("lims.invalid") == 204
        with pytest.raises(ssl.SSLCertVerificationError):
            send("other.invalid")
    path, headers, _ = receiver.received[1]
    assert (path, headers["Proxy-Authorization"]) == ("lims.invalid:443", "Basic bWU6cEBzcw==")
    assert "Proxy-Authorization" not in lims.received[0][1]


def test_a_proxy_does_not_lift_the_guard():
    with pytest.raises(TargetError, match="private"):
        vet("https://lims.example/hook", (), lambda *_: ["10.0.0.1"], by_proxy=True)


@pytest.mark.parametrize("how", ["deleted", "disabled"])
def test_an_event_outlasts_a_spell_with_no_endpoint(tmp_path, receiver, how):
    fake = FakeService(tmp_path, Queue, webhook_allowed_networks=[ip_network(LOOPBACK)])
    hook, _ = register(fake, receiver.url)
    receiver.answers.append(500)
    fake.api.submit(GAUGE)
    fake.api.delete(hook) if how == "deleted" else fake.api.patch(hook, json={"enabled": False})
    retry(fake)
    register(fake, receiver.url) if how == "deleted" else fake.api.patch(hook, json={"enabled": True})
    for _ in range(2):
        retry(fake)
    assert seen(receiver) == seen(receiver)[:1] * 2
    assert fake.store.redis.zcard("rfx:leases") == 0
