"""The archive: what must last, in SQLite or PostgreSQL. docs/architecture.md lists the tables."""

from rfexposure_workers.store.archive.corrections import Corrections
from rfexposure_workers.store.archive.credentials import Credentials
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.archive.events import Events
from rfexposure_workers.store.archive.filings import Filings
from rfexposure_workers.store.archive.records import Records
from rfexposure_workers.store.archive.reports import Reports
from rfexposure_workers.store.archive.retention import Retention
from rfexposure_workers.store.archive.reviews import Reviews, Rulings


class Archive:
    def __init__(self, url: str) -> None:
        self.database = Database(url)
        self.records = Records(self.database)
        self.filings = Filings(self.database)
        self.retention = Retention(self.database)
        self.reports = Reports(self.database)
        self.corrections = Corrections(self.database)
        self.reviews = Reviews(self.corrections)
        self.rulings = Rulings(self.reviews)
        self.events = Events(self.database)
        self.credentials = Credentials(self.database)
