"""The guard is tested with a fake resolver. Nothing here contacts anything but our own loopback receiver."""

from ipaddress import ip_network

import pytest
from standardwebhooks.webhooks import Webhook

from rfexposure_workers.delivery import deliver
from rfexposure_workers.posting import post
from rfexposure_workers.targets import TargetError, vet
from tests.support.filings import GAUGE, typical
from tests.support.processes import Client, eventually
from tests.support.receivers import LOOPBACK


@pytest.fixture
def hooked(cluster, receiver):
    cluster.settings |= {"webhook_allowed_networks": LOOPBACK, "webhook_retry_seconds": "1,1"}
    api = cluster.api()
    cluster.worker()
    api.hook = api.post("/v1/webhooks", json={"url": receiver.url}).json()
    return api


def settled(api):
    def deliveries():
        items = api.get(f"/v1/webhooks/{api.hook['id']}/deliveries").json()["items"]
        return items if all(item["status"] != "pending" for item in items) else None

    return eventually(deliveries)


def test_a_delivery_is_signed_retried_and_follows_no_redirect(cluster, hooked, receiver):
    receiver.answers += [500, 307]
    job = hooked.assess(GAUGE)
    cluster.worker("webhooks")
    assert [(each["status"], each["attempts"]) for each in settled(hooked)] == [("delivered", 3)]
    assert {(path, headers["webhook-id"]) for path, headers, _ in receiver.received} == {
        ("/hook", settled(hooked)[0]["id"])
    }
    _, headers, body = receiver.received[-1]
    event = Webhook(hooked.hook["secret"]).verify(body, headers)
    assert (event["type"], event["data"]["id"], event["data"]["verdict"]) == (
        "assessment.succeeded",
        job["id"],
        "pass",
    )
    assert "secret" not in hooked.get("/v1/webhooks").text


def test_a_batch_sends_one_event_and_the_schedule_has_an_end(cluster, hooked, receiver):
    receiver.answers += [500] * 3
    cluster.worker("webhooks")
    hooked.finished(hooked.submit_batch(map(typical, range(80))))
    assert [(each["status"], each["attempts"], each["last_outcome"]) for each in settled(hooked)] == [
        ("failed", 3, "HTTP 500")
    ]
    assert b'"total":80' in receiver.received[0][2]
    assert hooked.metric('rfexposure_webhook_attempts_total{outcome="failed"}') == 1


def test_410_disables_the_endpoint(cluster, hooked, receiver):
    receiver.answers.append(410)
    cluster.worker("webhooks")
    hooked.assess(GAUGE)
    settled(hooked)
    hooked.assess(GAUGE)
    assert len(settled(hooked)) == len(receiver.received) == 1
    assert not hooked.get("/v1/webhooks").json()["items"][0]["enabled"]


def test_a_webhook_is_its_tenants_own(cluster, hooked, receiver):
    other = Client(hooked.url, cluster.run("keys", "create", "other").stdout.strip())
    other.assess(GAUGE)
    assert cluster.redis.keys("rfx:delivery:*") == []
    assert other.delete(f"/v1/webhooks/{hooked.hook['id']}").status_code == 404


def test_a_private_target_is_refused_at_registration_and_again_at_delivery(cluster, hooked, receiver, api):
    assert api.post("/v1/webhooks", json={"url": receiver.url}).json()["errors"][0]["pointer"] == "/url"
    job = hooked.assess(GAUGE)
    del cluster.settings["webhook_allowed_networks"]
    deliver(cluster.store(), f"msg_{job['id']}_{hooked.hook['id']}")()
    (delivery,) = hooked.get(f"/v1/webhooks/{hooked.hook['id']}/deliveries?job_id={job['id']}").json()[
        "items"
    ]
    assert "private" in delivery["last_outcome"]
    assert receiver.received == []


@pytest.mark.parametrize(
    "address",
    [
        *(
            "127.0.0.1",
            "0.0.0.0",
            "10.0.0.1",
            "172.16.0.1",
            "192.168.0.1",
            "169.254.0.1",
            "100.64.0.1",
            "224.0.0.1",
        ),
        *(
            "::1",
            "::",
            "fe80::1%eth0",
            "fd00::1",
            "::ffff:10.0.0.1",
            "64:ff9b::a00:1",
            "2002:a00:1::",
            "::a00:1",
        ),
    ],
)
def test_the_guard_refuses_a_name_with_any_private_address(address):
    with pytest.raises(TargetError, match="private"):
        vet("https://lims.example/hook", (), lambda *_: ["1.2.3.4", address])


def test_the_guard_passes_public_and_allowed_addresses():
    target = vet("https://lims.example/a?b", [ip_network("10.1.0.0/16")], lambda *_: ["1.2.3.4", "10.1.2.3"])
    assert target == (True, "lims.example", 443, "/a?b", ["1.2.3.4", "10.1.2.3"])


@pytest.mark.parametrize(
    "url", ["file:///etc/hosts", "http://", "http://a:b@lims.example", "http://lims.example:x", "http://a..b"]
)
def test_the_guard_refuses_odd_urls(url):
    with pytest.raises(TargetError):
        vet(url, (), lambda *_: ["1.2.3.4"])


def test_the_vetted_address_is_the_one_connected_to(receiver):
    target = vet(
        f"http://lims.invalid:{receiver.server_port}/hook", [ip_network(LOOPBACK)], lambda *_: ["127.0.0.1"]
    )
    assert post(target, {}, "{}").status == 204
    assert receiver.received[0][1]["Host"] == f"lims.invalid:{receiver.server_port}"


def test_a_hanging_receiver_holds_up_no_other_tenant(cluster, hooked, receiver):
    hanging, other = (Client(hooked.url, cluster.store().api_keys.create(name)[1]) for name in ("a", "b"))
    for _ in range(3):
        hanging.post("/v1/webhooks", json={"url": f"{receiver.origin}/hang"})
    for _ in range(10):
        hanging.assess(GAUGE)
    cluster.worker("webhooks")
    eventually(lambda: len(receiver.received) == 8)
    other.hook = other.post("/v1/webhooks", json={"url": receiver.url}).json()
    other.assess(GAUGE)
    assert settled(other)[0]["status"] == "delivered"
    assert len(receiver.received) == 9
    receiver.released.set()
    assert eventually(lambda: len(receiver.received) == 31)


def test_a_secret_is_rotated_and_an_event_redelivered_through_the_proxy(cluster, hooked, receiver):
    hook = f"/v1/webhooks/{hooked.hook['id']}"
    hooked.patch(hook, json={"url": "http://127.0.0.1:9/lims"})  # only the proxy is ever connected to
    cluster.worker("webhooks", webhook_proxy=receiver.origin)
    hooked.assess(GAUGE)
    (delivery,) = settled(hooked)
    new_secret = hooked.post(f"{hook}/rotate-secret").json()["secret"]
    assert hooked.post(f"{hook}/deliveries/{delivery['id']}/redeliver").status_code == 202
    assert settled(hooked)[0]["attempts"] == 2
    path, headers, body = receiver.received[1]
    assert (path, headers["webhook-id"]) == ("http://127.0.0.1:9/lims", delivery["id"])
    assert Webhook(new_secret).verify(body, headers) == Webhook(hooked.hook["secret"]).verify(body, headers)
