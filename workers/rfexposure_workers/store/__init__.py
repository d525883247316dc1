"""Everything that is kept, in Redis and in the archive. docs/architecture.md lists the keys and the tables."""

from typing import Any

from rfexposure_workers.errors import NoArchiveError
from rfexposure_workers.masters import Master
from rfexposure_workers.settings import Settings
from rfexposure_workers.store.api_keys import ApiKeys
from rfexposure_workers.store.archive import Archive
from rfexposure_workers.store.assessments import Assessments
from rfexposure_workers.store.batches import Batches
from rfexposure_workers.store.desk import Desk
from rfexposure_workers.store.endings import Endings
from rfexposure_workers.store.files import Files
from rfexposure_workers.store.jobs import Jobs
from rfexposure_workers.store.labs import Labs
from rfexposure_workers.store.listing import Listing
from rfexposure_workers.store.moving import Mover
from rfexposure_workers.store.pairing import Pairing
from rfexposure_workers.store.reading import Reading
from rfexposure_workers.store.rechecks import Rechecks
from rfexposure_workers.store.revisions import Revisions
from rfexposure_workers.store.server import Server
from rfexposure_workers.store.trail import Trail
from rfexposure_workers.store.webhooks import Webhooks
from rfexposure_workers.store.work import Work


class Store:
    def __init__(self, settings: Settings, master: Master | None = None) -> None:
        self.settings = settings
        server = self.server = Server(settings, master)
        archive = self.archive = Archive(settings.database_url) if settings.database_url else None
        self.work = Work(server)
        self.trail = Trail(server, archive)
        self.api_keys = ApiKeys(self.trail)
        self.webhooks = Webhooks(server, archive)
        self.labs = Labs(server, archive)
        self.files = Files(server, archive)
        self.pairing = Pairing(server, archive, self.api_keys, self.webhooks, self.labs) if archive else None
        self.mover = Mover(self.pairing, self.files) if self.pairing else None
        self.jobs = Jobs(server, archive, self.trail)
        self.endings = Endings(self.jobs, self.mover)
        self.batches = Batches(self.jobs, self.endings)
        self.reading = Reading(self.jobs)
        self.assessments = Assessments(self.jobs, self.batches)
        self.listing = Listing(self.jobs)
        self.desk = Desk(self.assessments)
        self.revisions = Revisions(self.desk, self.listing)
        self.rechecks = Rechecks(server)

    @property
    def redis(self) -> Any:
        return self.server.redis

    def needs_archive(self) -> Archive:
        if self.archive is None:
            raise NoArchiveError
        return self.archive
