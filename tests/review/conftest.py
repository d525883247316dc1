import pytest

from rfexposure_workers.settings import sqlite_url
from rfexposure_workers.store.queue.work import Queue
from tests.support.fake import FakeService


@pytest.fixture
def desk(tmp_path):
    """For what does not depend on the database."""
    service = FakeService(tmp_path, Queue, database_url=sqlite_url(tmp_path / "records.sqlite3"))
    yield service
    service.store.archive.database.close()
