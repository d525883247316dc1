"""What `recover` makes of Redis's copy of holds and erasures. tests/service/test_restoring.py has the real servers."""

import sqlite3
import time
from contextlib import closing

import pytest

from rfexposure_workers.settings import sqlite_url
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.store.records.transfer.exporting import export_lines
from rfexposure_workers.store.records.transfer.importing import import_lines
from tests.support.fake import FakeService
from tests.support.filings import GAUGE
from tests.support.uploads import filed, sheet


@pytest.fixture
def dumped(tmp_path):
    """A service with one job, and the step that restores its database to now and recovers."""
    service = FakeService(tmp_path, Queue, database_url=sqlite_url(file := tmp_path / "records.sqlite3"))
    job = f"/v1/assessments/{service.api.assess(GAUGE)['id']}"
    with closing(sqlite3.connect(file)) as live, closing(sqlite3.connect(":memory:")) as copy:
        live.backup(copy)

        def recover():
            copy.backup(live)
            return service.store.archive.restorer.recover(SERVICE)

        yield service, job, recover


def test_changes_are_made_again_in_their_order_whatever_the_apis_clocks_say(dumped, monkeypatch):
    service, job, recover = dumped
    service.api.patch(job, json={"legal_hold": True}), service.api.patch(job, json={"legal_hold": False})
    time.sleep(0.002)  # Redis's clock counts milliseconds
    monkeypatch.setattr(time, "time_ns", lambda real=time.time_ns: real() - 60 * 10**9)
    service.api.patch(job, json={"legal_hold": True})
    assert (recover().has_all_changes, service.api.get(job).json()["legal_hold"]) == (True, True)


def test_an_erasure_that_an_import_undid_is_not_made_again(dumped):
    service, job, recover = dumped
    backup = list(export_lines(service.store))
    service.api.delete(job), import_lines(service.store, backup, SERVICE)
    service.api.patch(job, json={"legal_hold": True})
    assert (recover().lost, service.api.get(job).json()["legal_hold"]) == ([], True)


def test_it_says_so_if_redis_has_itself_lost_part_of_the_period(dumped):
    service, job, recover = dumped
    service.api.patch(job, json={"legal_hold": True})
    service.store.redis.flushall(), service.api.get(job)
    assert recover().has_all_changes is False


def test_a_later_export_gives_back_the_files_and_its_jobs_get_their_later_holds_and_erasures(dumped):
    service, _, recover = dumped
    api = service.api
    recent, lost = (api.upload({"a.pdf": filed(), "b.csv": sheet(2)})["id"] for _ in range(2))
    backup = list(export_lines(service.store))
    api.patch(f"/v1/assessments/{lost}-0", json={"legal_hold": True}), api.delete(f"/v1/assessments/{lost}-1")
    assert (recover().lost, api.get(f"/v1/assessments/{recent}-0/original").status_code) == (
        [f"{lost}-0"],
        404,
    )
    import_lines(service.store, backup, SERVICE)
    assert api.get(f"/v1/assessments/{recent}-0/original").content == filed()
    assert [api.get(f"/v1/assessments/{lost}-{each}").json().get("legal_hold") for each in range(3)] == [
        True,
        None,
        False,
    ]
