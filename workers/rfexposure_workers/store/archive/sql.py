"""The archive in SQLite or PostgreSQL. docs/architecture.md lists the tables."""

import threading
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, suppress

from redis import RedisError

from rfexposure_workers.errors import STORE_ERRORS, ArchiveError, UnknownFormatError
from rfexposure_workers.logs import log
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.archive.occasional import Occasional
from rfexposure_workers.store.ids import Kind, id_at_ordinal, ordinal_of, position_in
from rfexposure_workers.store.records.entries import Hit, Wanted
from rfexposure_workers.store.records.events import Action, Actor, Event
from rfexposure_workers.store.records.finished import FinishedJobs
from rfexposure_workers.store.records.job import OUTDATED, Job
from rfexposure_workers.store.records.moving import MOVED_IN_A_REQUEST_FILINGS, Mover
from rfexposure_workers.store.records.pairing import Pairing
from rfexposure_workers.store.records.reports import Report, Reports
from rfexposure_workers.store.records.restoring import Restorer
from rfexposure_workers.store.records.retention import Retention
from rfexposure_workers.store.records.search import Found, SearchIndex
from rfexposure_workers.store.records.trail import Trail
from rfexposure_workers.store.records.upkeep import Upkeep
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.review.journal import Journal
from rfexposure_workers.store.review.review_index import index_reviews
from rfexposure_workers.store.server import Server
from rfexposure_workers.store.tenancy.registers import Change, Register, Registers

_JOBS_FOR_A_PAGE = 200
_PURGING_SECONDS = 2  # what a request may spend on it; upkeep does the rest


class SqlArchive(Archive):
    exists = True

    def __init__(self, url: str, server: Server, registers: Sequence[Register]) -> None:
        self.server = server
        self.pairing = Pairing(server, url)
        database = self.database = Database(url, self.pairing)
        self.finished = FinishedJobs(database)
        self.index = SearchIndex(database)
        self.retention = Retention(database)
        self.reports = Reports(database, server)
        self.journal = Journal(database)
        self.trail = Trail(database, server)
        self.registers = Registers(database, registers)
        self.mover = Mover(server, self.finished, self.reports)
        self.restorer = Restorer(self.pairing, self.registers, self.mover, self.retention, self.trail)
        self._checking, self._comparison = threading.Lock(), Occasional(self._compare_quietly)

    def required(self) -> "SqlArchive":
        return self

    def check(self) -> None:
        if not self.pairing.compare(self.database):
            with self._checking:
                if not self.pairing.compare(self.database):  # another thread may just have seen to it
                    self.restorer.catch_up()

    def watch(self) -> None:
        self._comparison.run()
        if not self.pairing.seems_in_step():
            self.check()

    def _compare_quietly(self) -> None:
        """It leaves what it finds in Redis."""
        with suppress(*STORE_ERRORS, UnknownFormatError):
            self.pairing.compare(self.database)

    def pair(self) -> None:
        self.check()
        self.registers.reconcile(thoroughly=True)
        self.pairing.note_the_url()

    def is_down(self) -> bool:
        try:
            self.database.identity()
            return self.pairing.marks().archive_is_older
        except (ArchiveError, UnknownFormatError):
            return True
        except RedisError:
            return False

    def close(self) -> None:
        self.database.close()

    def change(self) -> AbstractContextManager[Change]:
        return self.registers.change()

    def job(self, kind: Kind, job_id: str) -> Job | None:
        job = self.finished.get([job_id]).get(job_id)
        return job if job and job.kind == kind else None

    def job_with_idempotency_key(self, key: str) -> Job | None:
        return self.finished.with_idempotency_key(key)

    def documents(self, job: Job, names: Sequence[str]) -> list[bytes | None]:
        return self.finished.documents(job.id, names)

    def jobs(self, kind: Kind, tenant: str, ordinals: range, step: int, *, only_held: bool) -> Iterator[Job]:
        oldest, before = id_at_ordinal(ordinals.start), id_at_ordinal(ordinals.stop)
        while found := self.finished.newest(tenant, (oldest, before), step, kind=kind, only_held=only_held):
            yield from found
            before, step = found[-1].id, 500

    def search(
        self, tenant: str, wanted: Wanted, ordinals: range, limit: int
    ) -> tuple[list[Hit], int | None]:
        if wanted.is_about_reviews:
            index_reviews(self.journal, tenant)
        is_by_job = wanted.only_held or wanted.updated_after_ms is not None
        found, floor = (self._by_job if is_by_job else self.index.search)(tenant, wanted, ordinals, limit)
        owners = self.finished.get({each.job_id for each in found})
        hits = (Hit(ordinal, owners[id], entry) for ordinal, id, entry in found if id in owners)
        return [hit for hit in hits if hit.owner.has(hit.entry.position)], floor

    def _by_job(
        self, tenant: str, wanted: Wanted, ordinals: range, limit: int
    ) -> tuple[list[Found], int | None]:
        """Holds and recent changes are rare, so this starts from the jobs that have any."""
        ids = id_at_ordinal(ordinals.start), id_at_ordinal(ordinals.stop)
        owners = self.finished.newest(
            tenant,
            ids,
            _JOBS_FOR_A_PAGE,
            kind=None,
            only_held=wanted.only_held,
            updated_after_ms=wanted.updated_after_ms,
        )
        found = self.index.within(owners, wanted, ordinals, limit)
        if len(found) == limit:
            return found, found[-1].ordinal
        return found, ordinal_of(owners[-1].id) if len(owners) == _JOBS_FOR_A_PAGE else None

    def tenants(self) -> set[str]:
        return self.finished.tenants()

    def histories(
        self, job_ids: Collection[str], assessment_ids: Collection[str] | None
    ) -> dict[str, History]:
        if not job_ids:
            return {}
        with self.database.reading() as connection:
            return self.journal.histories(connection, job_ids, assessment_ids)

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

    def erase(self, job: Job, actor: Actor) -> None:
        if not job.archived:  # so that its references are noted
            self.take(job.kind, job.id, at_once=job.total <= MOVED_IN_A_REQUEST_FILINGS)
        wish = Event.of(job.tenant, actor, Action.ERASED, job.id, kind=job.kind, filings=job.total)
        self.restorer.copy(self.retention.apply([wish]))
        self._clear_away(job)

    def change_keeping(self, owner: Job, wishes: Sequence[Event]) -> None:
        """Redis's copy is first taken out of use. Unless it holds what is erased, it stays a while, for a recovery."""
        self.mover.move([(owner.kind, owner.id)], leave=wishes[0].action is Action.ERASED)
        self.server.commit("flag_job", key=owner.key, flag=OUTDATED)
        self.restorer.copy(done := self.retention.apply(wishes))
        erased = [each.subject for each in done if each.action is Action.ERASED]
        if owner.id in erased:
            self._clear_away(owner)
        elif erased and (position := position_in(erased[0])) is not None:
            self.server.commit("erase_files", id=owner.id, erased=[(position, position + 1)])

    def _clear_away(self, erased: Job) -> None:
        self.server.commit("erase", jobs=[(erased.kind, erased.id)])
        with suppress(ArchiveError):
            self.retention.purge(erased.id, time.monotonic() + _PURGING_SECONDS)
            self.database.wipe_journal()

    def upkeep(self, deadline: float) -> int:
        self.check()
        deliveries = Upkeep(self.mover, self.retention, self.trail, self.registers).run(deadline)
        index_reviews(self.journal, None, deadline)
        return deliveries
