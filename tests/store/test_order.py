"""Which item a worker gets next."""

from ipaddress import ip_network

import pytest

from rfexposure_workers.handlers import HANDLERS
from rfexposure_workers.store.queue.work import Queue
from tests.support.fake import FakeService
from tests.support.filings import GAUGE, SIX_REGIONS, crowded, many_modes, typical
from tests.support.receivers import LOOPBACK

LARGE = crowded(100, 10, 0, 0, SIX_REGIONS)


def claimed(store, queue):
    return list(iter(lambda: store.work.claim(queue), None))


def test_running_twice_gives_one_result(fake):
    api, store = fake.api, fake.store
    job, batch = api.submit(GAUGE), api.submit_batch([GAUGE] * 150)
    while lease := store.work.claim(Queue.ASSESS):
        for save in [HANDLERS[lease.kind](store, lease) for _ in range(2)]:
            save()
    assert (api.finished(job)["verdict"], api.finished(batch)["succeeded"]) == ("pass", 150)
    assert api.metric('rfexposure_filings_total{outcome="pass"}') == 151


def test_a_big_batch_holds_up_neither_a_single_job_nor_another_batch(fake):
    api, store = fake.api, fake.store
    api.submit_batch(map(typical, range(1000)))
    store.work.claim(Queue.ASSESS)
    later = {api.submit(GAUGE)["id"], api.submit_batch([GAUGE])["id"]}
    assert {store.work.claim(Queue.ASSESS).parts[0] for _ in range(2)} == later


def test_many_batches_give_a_tenant_no_larger_share(fake):
    store = fake.store
    busy, other = map(fake.client, ("busy", "other"))
    for _ in range(20):
        busy.submit_batch([GAUGE] * 30)
    store.work.claim(Queue.ASSESS)
    singles = [other.submit(GAUGE)["id"] for _ in range(3)]
    assert [store.work.claim(Queue.ASSESS).parts[0] for _ in range(3)] == singles


@pytest.mark.parametrize("in_a_batch", [False, True])
def test_a_tenant_holds_one_large_job_at_a_time(fake, in_a_batch):
    busy, other = map(fake.client, ("busy", "other"))
    if in_a_batch:
        busy.submit_batch([LARGE] * 3)
    for _ in range(0 if in_a_batch else 3):
        busy.submit(LARGE)
    small, theirs = busy.submit(GAUGE)["id"], other.submit(LARGE)["id"]
    (held,) = [lease for lease in claimed(fake.store, Queue.ASSESS) if lease.parts[0] not in (small, theirs)]
    assert fake.api.metric('rfexposure_backlog_items{queue="assess"}') == 2
    assert fake.store.work.sweep()[Queue.ASSESS].ready == 0
    fake.store.work.drop(held.item)
    assert fake.store.work.sweep()[Queue.ASSESS].ready == 1
    assert len(claimed(fake.store, Queue.ASSESS)) == 1


def test_a_dead_workers_large_job_frees_its_place_and_still_counts_when_it_runs_again(fake):
    for _ in range(2):
        fake.api.submit(LARGE)
    for _ in range(3):
        assert len(claimed(fake.store, Queue.ASSESS)) == 1
        fake.lapse_leases()


def test_cancelling_large_jobs_leaves_no_trace_in_the_queue(fake):
    jobs = [fake.api.submit(LARGE) for _ in range(2)]
    fake.store.work.claim(Queue.ASSESS)
    for job in jobs:
        fake.api.post(f"/v1/assessments/{job['id']}/cancel")
    traces = [
        fake.store.redis.keys(f"rfx:{name}*")
        for name in ("lane", "held", "ready", "waiting", "room", "leases")
    ]
    assert not any(traces)


def test_a_tenant_holds_one_large_report_at_a_time(fake):
    large, small = fake.api.submit(many_modes(320))["id"], fake.api.submit(GAUGE)["id"]
    fake.work()
    for job_id in (large, small):
        for format in ("pdf", "docx"):
            fake.api.get(f"/v1/assessments/{job_id}/report.{format}", headers={"Prefer": "wait=0"})
    assert sorted(lease.parts[0] for lease in claimed(fake.store, Queue.REPORTS)) == [large, small, small]


def test_deliveries_are_capped_by_endpoint_and_by_tenant(tmp_path, receiver):
    fake = FakeService(tmp_path, [Queue.ASSESS], webhook_allowed_networks=[ip_network(LOOPBACK)])
    for tenant, endpoints in (("one", 1), ("three", 3)):
        api = fake.client(tenant)
        for _ in range(endpoints):
            api.post("/v1/webhooks", json={"url": receiver.url})
        for _ in range(6):
            api.submit(GAUGE)
    for _ in range(2):
        tenants = [
            fake.store.deliveries.get(each.parts[0]).tenant for each in claimed(fake.store, Queue.WEBHOOKS)
        ]
        assert (tenants.count("one"), tenants.count("three")) == (4, 8)
        fake.lapse_leases()
