import gc
import os
import shutil
import sys
from ipaddress import ip_network
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rfexposure_workers.handlers import isolated
from rfexposure_workers.settings import sqlite_url
from rfexposure_workers.store.queue.work import Queue
from tests.support import processes
from tests.support.fake import FakeService, in_this_process
from tests.support.issuer import MockIssuer
from tests.support.postgres import INITDB, Postgres
from tests.support.processes import Cluster, DataDir, Serve
from tests.support.receivers import LOOPBACK, receiving

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
processes.starts_warm = not os.environ.get("RFX_COLD_STARTS")
# Or each process that the tests start would compile the source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


def pytest_collection_modifyitems(items):
    """`make test-quick` leaves out whatever starts a server or a system program."""
    for item in items:
        if {"shared_cluster", "service", "own_service", "data_dir", "bare_cluster", "program"} & set(
            item.fixturenames
        ):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: not item.get_closest_marker("first"))


def pytest_collection_finish():
    """The imported modules and the collected tests stay to the end, so the garbage collector need not visit them."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def files_are_read_in_this_process():
    """By `FakeService`. Forking a process as large as pytest's for each file would cost more than the reading."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(isolated, "in_order", in_this_process)
        yield


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `serve`, for the tests that only look at it."""
    serve = Serve(tmp_path_factory.mktemp("serve"))
    yield serve
    serve.kill()


@pytest.fixture(scope="session")
def shared_cluster(tmp_path_factory):
    """One service with no keys, with an archive and every worker, for the tests that leave it working."""
    cluster = Cluster(tmp_path_factory.mktemp("shared")).start_redis()
    cluster.client = cluster.whole_service(rate_per_second=100_000)
    yield cluster
    cluster.close()


@pytest.fixture
def api(shared_cluster):
    return shared_cluster.client


@pytest.fixture(scope="session", params=["fakeredis", pytest.param("processes", marks=pytest.mark.slow)])
def any_api(request, tmp_path_factory):
    """A working service: in this process, and again with a real server and real workers."""
    if request.param == "processes":
        return request.getfixturevalue("shared_cluster").client
    return FakeService(tmp_path_factory.mktemp("fake"), Queue).api


@pytest.fixture
def fake(tmp_path):
    return FakeService(tmp_path)


@pytest.fixture(scope="session")
def postgres(program):
    """One server, for the tests that leave it working."""
    server = Postgres(program(*INITDB), "-c", "fsync=off")
    yield server
    server.close()


@pytest.fixture
def own_postgres(program):
    server = Postgres(program(*INITDB))
    yield server
    server.close()


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def new_database(request, tmp_path_factory):
    """Gives the URL of an empty database, each time that it is called."""
    if request.param == "postgresql":
        return request.getfixturevalue("postgres").new_database
    return lambda: sqlite_url(tmp_path_factory.mktemp("archive") / "records.sqlite3")


@pytest.fixture
def archived(tmp_path, new_database):
    """A working service in this process, with a real archive."""
    service = FakeService(
        tmp_path, Queue, database_url=new_database(), webhook_allowed_networks=[ip_network(LOOPBACK)]
    )
    yield service
    service.store.archive.database.close()


@pytest.fixture
def issuer():
    server = MockIssuer()
    yield server
    server.close()


@pytest.fixture
def receiver():
    with receiving() as server:
        yield server


@pytest.fixture
def cold_starts(monkeypatch):
    """Name it before the fixtures that start processes. Each is then a new interpreter, as it is for a user."""
    monkeypatch.setattr(processes, "starts_warm", False)


@pytest.fixture
def own_service(tmp_path):
    serve = Serve(tmp_path)
    yield serve
    serve.kill()


@pytest.fixture
def data_dir(tmp_path):
    directory = DataDir(tmp_path)
    yield directory
    directory.close()


@pytest.fixture
def bare_cluster(tmp_path):
    cluster = Cluster(tmp_path, sweep_ms=200)
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(bare_cluster):
    return bare_cluster.start_redis()


@pytest.fixture
def own_api(cluster):
    """A service of the test's own, with an archive and every worker. It starts much faster than `own_service`."""
    return cluster.whole_service()


@pytest.fixture(params=["valkey", "redis"])
def either_cluster(request, bare_cluster, program):
    """On the embedded server's program, and on the system's Redis. They differ when full, and in their ACLs."""
    return bare_cluster.start_redis(program=program("redis-server") if request.param == "redis" else None)


def lacking(what):
    """The test is skipped, but in CI it fails."""
    (pytest.fail if os.environ.get("RFX_REQUIRE_PROGRAMS") else pytest.skip)(f"{what} is not installed")


@pytest.fixture(scope="session")
def program():
    """Finds a system program by any of its names."""
    return lambda *names: next(filter(None, map(shutil.which, names)), None) or lacking(names[0])


@pytest.fixture(scope="session")
def calc(program, tmp_path_factory):
    """LibreOffice's command, with a profile of its own. With Writer alone it could not open a workbook."""
    soffice = program("soffice")
    if not any(Path(soffice).resolve().parents[1].glob("*/libsclo.*")) and not shutil.which("localc"):
        lacking("LibreOffice Calc")
    return [soffice, f"-env:UserInstallation={tmp_path_factory.mktemp('profile').as_uri()}", "--headless"]
