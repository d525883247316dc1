"""Everything that is kept in Redis. docs/architecture.md lists the keys."""

from typing import Any

from rfexposure_workers.masters import Master
from rfexposure_workers.settings import Settings
from rfexposure_workers.store.api_keys import ApiKeys
from rfexposure_workers.store.assessments import Assessments
from rfexposure_workers.store.batches import Batches
from rfexposure_workers.store.files import Files
from rfexposure_workers.store.jobs import Jobs
from rfexposure_workers.store.server import Server
from rfexposure_workers.store.webhooks import Webhooks
from rfexposure_workers.store.work import Work


class Store:
    def __init__(self, settings: Settings, master: Master | None = None) -> None:
        self.settings = settings
        self.server = Server(settings, master)
        self.work = Work(self.server)
        self.jobs = Jobs(self.server)
        self.batches = Batches(self.jobs)
        self.assessments = Assessments(self.jobs, self.batches)
        self.files = Files(self.server)
        self.api_keys = ApiKeys(self.server)
        self.webhooks = Webhooks(self.server)

    @property
    def redis(self) -> Any:
        return self.server.redis
