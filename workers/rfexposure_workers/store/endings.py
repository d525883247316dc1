"""How a job ends and how long it stays: finishing, cancelling, erasing, a legal hold and a later expiry."""

import time
from contextlib import suppress
from typing import Any, Literal, cast

from rfexposure_workers.errors import ArchiveError, HeldError, NoArchiveError
from rfexposure_workers.store.archive.events import Action, Event
from rfexposure_workers.store.ids import Kind
from rfexposure_workers.store.jobs import Jobs
from rfexposure_workers.store.moving import Mover
from rfexposure_workers.store.records import Job
from rfexposure_workers.store.work import Queue, Queued

Stopped = Literal["cancelled", "erased", "finished", "missing"]

# What a request may spend on these. Upkeep does the rest.
_MOVED_AT_ONCE_FILINGS, _PURGING_SECONDS = 1000, 2


class Endings:
    def __init__(self, jobs: Jobs, mover: Mover | None) -> None:
        self.jobs, self.server, self.mover = jobs, jobs.server, mover

    def finish(self, kind: Kind, job_id: str, script: str, /, *blobs: bytes, **arguments: Any) -> Queued:
        """Store an outcome. If that was the last of the job's work, the job ends."""
        deliveries = int(self.server.commit(script, *blobs, id=job_id, **arguments))
        if deliveries < 0 and self.mover:
            deliveries = self.mover.move_now(kind, job_id)
        return {Queue.WEBHOOKS: deliveries}

    def stop(self, job: Job, actor: str, *, may_erase: bool) -> Stopped:
        """Cancels an unfinished job. A finished one is erased, if that is allowed."""
        if job.finished and may_erase and job.held:
            raise HeldError
        if job.finished and self.mover:
            return self._erase(job, actor, self.mover) if may_erase else "finished"
        event = self.jobs.trail.for_script(Event(job.tenant, actor, Action.CANCELLED, job.id))
        # A job that ends just now is not erased: the caller meant to cancel it.
        outcome = self.server.commit(
            "stop",
            kind=job.kind,
            id=job.id,
            tenant=job.tenant,
            may_erase=may_erase and job.finished,
            event=event,
        ).decode()
        if outcome == "cancelled" and self.mover:
            if job.total <= _MOVED_AT_ONCE_FILINGS:
                self.mover.move_now(job.kind, job.id)
            else:
                self.mover.await_archive([(job.kind, job.id)], 0)
        if outcome == "missing" and self.jobs.get(job.kind, job.id, job.tenant):
            return "finished"  # and it has left for the archive
        return cast(Stopped, outcome)

    def _erase(self, job: Job, actor: str, mover: Mover) -> Stopped:
        mover.pairing.check()
        mover.archive.retention.erase(job, actor)
        self.server.commit("erase", jobs=[(job.kind, job.id)])
        with suppress(ArchiveError):
            mover.archive.retention.purge(job.id, time.monotonic() + _PURGING_SECONDS)
            mover.archive.database.wipe_journal()
        return "erased"

    def hold(self, job: Job, held: bool, actor: str) -> None:
        self._in_archive_alone(job).archive.retention.hold(job, held, actor)

    def extend(self, job: Job, until_ms: int | None, actor: str) -> None:
        self._in_archive_alone(job).archive.retention.extend(until_ms, actor, job.tenant, [job.id])

    def _in_archive_alone(self, job: Job) -> Mover:
        """So that Redis has no copy to go stale, or to expire."""
        if self.mover is None:
            raise NoArchiveError
        self.mover.move([(job.kind, job.id)], leave=True)
        self.server.commit("settle")
        return self.mover
