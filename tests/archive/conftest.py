import pytest

from rfexposure_workers.store.queue.work import Queue
from tests.support.fake import FakeService


@pytest.fixture
def expiring(tmp_path, new_database):
    service = FakeService(tmp_path, Queue, database_url=new_database(), retention_days=10)
    yield service
    service.store.archive.close()
