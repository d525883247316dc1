"""Everything that is kept, in Redis and in the archive. Whether there is an archive is decided here, once."""

from typing import Any

from rfexposure_workers.masters import Master
from rfexposure_workers.settings import Settings
from rfexposure_workers.store.archive.interface import Archive, NoArchive
from rfexposure_workers.store.archive.sql import SqlArchive
from rfexposure_workers.store.queue.applications import Applications
from rfexposure_workers.store.queue.assessments import Assessments
from rfexposure_workers.store.queue.batches import Batches
from rfexposure_workers.store.queue.deliveries import Deliveries
from rfexposure_workers.store.queue.files import Files
from rfexposure_workers.store.queue.jobs import Jobs
from rfexposure_workers.store.queue.reading import Reading
from rfexposure_workers.store.queue.rechecks import Rechecks
from rfexposure_workers.store.queue.turns import Turns
from rfexposure_workers.store.queue.work import Work
from rfexposure_workers.store.records.endings import Endings
from rfexposure_workers.store.records.listing import Listing
from rfexposure_workers.store.review.announcing import Announcer
from rfexposure_workers.store.review.applications import ApplicationDesk
from rfexposure_workers.store.review.desk import Desk
from rfexposure_workers.store.review.letters import Letters
from rfexposure_workers.store.review.revisions import Revisions
from rfexposure_workers.store.review.sign_offs import SignOffs
from rfexposure_workers.store.server import Server
from rfexposure_workers.store.tenancy.api_keys import ApiKeys, KeyRegister
from rfexposure_workers.store.tenancy.labs import LabRegister, Labs
from rfexposure_workers.store.tenancy.layouts import LayoutRegister, Layouts
from rfexposure_workers.store.tenancy.webhooks import EndpointRegister, Webhooks


class Store:
    def __init__(self, settings: Settings, master: Master | None = None) -> None:
        self.settings = settings
        server = self.server = Server(settings, master)
        keys, endpoints, labs = KeyRegister(server), EndpointRegister(server), LabRegister(server)
        layouts, url = LayoutRegister(server), settings.database_url
        self.archive: Archive = (
            SqlArchive(url, server, (keys, endpoints, labs, layouts)) if url else NoArchive(server)
        )
        self.api_keys = ApiKeys(keys, self.archive)
        self.webhooks = Webhooks(endpoints, self.archive)
        self.labs = Labs(labs, self.archive)
        self.sign_offs = SignOffs(self.archive, self.labs)
        self.layouts = Layouts(layouts, self.archive)
        self.work = Work(server)
        self.deliveries = Deliveries(server)
        self.files = Files(server, self.archive)
        self.jobs = Jobs(server, self.archive)
        self.endings = Endings(self.jobs)
        self.batches = Batches(self.jobs, self.endings)
        self.turns = Turns(self.server)
        self.reading = Reading(self.jobs)
        self.assessments = Assessments(self.jobs, self.batches)
        self.applications = Applications(self.jobs, self.endings)
        self.application_desk = ApplicationDesk(self.applications)
        self.listing = Listing(self.jobs)
        self.desk = Desk(self.assessments)
        self.revisions = Revisions(self.desk, self.listing)
        self.letters = Letters(self.archive)
        self.announcer = Announcer(self.desk, self.application_desk, self.letters, self.deliveries)
        self.rechecks = Rechecks(server)

    @property
    def redis(self) -> Any:
        return self.server.redis
