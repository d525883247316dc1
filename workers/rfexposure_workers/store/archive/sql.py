"""The archive in SQLite or PostgreSQL. docs/architecture.md lists the tables."""

import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, suppress

from rfexposure_workers.errors import ArchiveError
from rfexposure_workers.logs import log
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.ids import Kind, id_at_ordinal
from rfexposure_workers.store.records.entries import Hit, Wanted
from rfexposure_workers.store.records.finished import FinishedJobs
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.moving import Mover
from rfexposure_workers.store.records.pairing import Pairing
from rfexposure_workers.store.records.reports import Report, Reports
from rfexposure_workers.store.records.retention import Retention
from rfexposure_workers.store.records.search import SearchIndex
from rfexposure_workers.store.records.trail import Trail
from rfexposure_workers.store.records.upkeep import Upkeep
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.review.corrections import Corrections
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.review.reviews import Reviews, Rulings
from rfexposure_workers.store.server import Server
from rfexposure_workers.store.tenancy.registers import Change, Register, Registers

_PURGING_SECONDS = 2  # what a request may spend on it; upkeep does the rest


class SqlArchive(Archive):
    exists = True

    def __init__(self, url: str, server: Server, registers: Sequence[Register]) -> None:
        self.server = server
        database = self.database = Database(url)
        self.finished = FinishedJobs(database)
        self.index = SearchIndex(database)
        self.retention = Retention(database)
        self.reports = Reports(database, server)
        self.corrections = Corrections(database)
        self.reviews = Reviews(self.corrections)
        self.rulings = Rulings(self.reviews)
        self.trail = Trail(database, server)
        self.registers = Registers(database, registers)
        self.pairing = Pairing(server, self.registers)
        self.mover = Mover(self.pairing, self.finished, self.reports)

    def required(self) -> "SqlArchive":
        return self

    def check(self) -> None:
        self.pairing.check()

    def pair(self) -> None:
        self.pairing.check()
        self.pairing.pair()

    def pair_if_new(self) -> None:
        if not self.server.redis.exists(Key.PAIRING):
            self.pairing.pair()

    def is_down(self) -> bool:
        return not self.database.answers()

    def close(self) -> None:
        self.database.close()

    def change(self) -> AbstractContextManager[Change]:
        self.pairing.check()
        return self.registers.change()

    def job(self, kind: Kind, job_id: str) -> Job | None:
        job = self.finished.get([job_id]).get(job_id)
        return job if job and job.kind == kind else None

    def job_with_idempotency_key(self, key: str) -> Job | None:
        return self.finished.with_idempotency_key(key)

    def documents(self, job: Job, names: Sequence[str]) -> list[bytes | None]:
        return self.finished.documents(job.id, names)

    def batches(self, tenant: str, ordinals: range, step: int) -> Iterator[Job]:
        before, oldest = id_at_ordinal(ordinals.stop), id_at_ordinal(ordinals.start)
        while found := self.finished.batches(tenant, oldest, before, step):
            yield from found
            before, step = found[-1].id, 500

    def search(
        self, tenant: str, wanted: Wanted, ordinals: range, limit: int
    ) -> tuple[list[Hit], int | None]:
        found, floor = self.index.search(tenant, wanted, ordinals, limit)
        owners = self.finished.get({each.job_id for each in found})
        return [Hit(ordinal, owners[id], entry) for ordinal, id, entry in found if id in owners], floor

    def tenants(self) -> set[str]:
        return self.finished.tenants()

    def histories(
        self, job_ids: Collection[str], assessment_ids: Collection[str] | None
    ) -> dict[str, History]:
        if not job_ids:
            return {}
        corrections = self.corrections.by_filing(job_ids, assessment_ids)
        rulings = self.rulings.by_filing(job_ids, assessment_ids)
        reviews = self.reviews.by_filing(job_ids, assessment_ids)
        return {
            id: History(corrections.get(id, ()), rulings.get(id, ()), reviews.get(id, ()))
            for id in sorted({*corrections, *rulings, *reviews})
        }

    def reports_of(self, assessment_id: str) -> list[Report]:
        return self.reports.of(assessment_id)

    def take(self, kind: Kind, job_id: str, *, at_once: bool = True) -> int:
        if not at_once:
            self.mover.await_archive([(kind, job_id)], 0)
            return 0
        with suppress(ArchiveError):
            return self.mover.move([(kind, job_id)])
        log.warning("The archive is unavailable; the job waits for it in Redis", extra={"job_id": job_id})
        return 0

    def erase(self, job: Job, actor: str) -> None:
        self.pairing.check()
        self.retention.erase(job, actor)
        self.server.commit("erase", jobs=[(job.kind, job.id)])
        with suppress(ArchiveError):
            self.retention.purge(job.id, time.monotonic() + _PURGING_SECONDS)
            self.database.wipe_journal()

    def upkeep(self, deadline: float) -> int:
        return Upkeep(self.mover, self.retention, self.trail).run(deadline)
