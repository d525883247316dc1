"""How a job ends and how long it stays: finishing, cancelling, erasing, a legal hold and a later expiry."""

from typing import Any, Literal

from rfexposure_workers.errors import HeldError
from rfexposure_workers.store.ids import Kind
from rfexposure_workers.store.queue.jobs import Jobs
from rfexposure_workers.store.queue.work import Queue, Queued
from rfexposure_workers.store.records.events import Action, Event
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.retention import Retention

Stopped = Literal["cancelled", "erased", "finished", "missing"]

_IS_ENDING = -1  # as `finish` in prelude_records.lua returns it
_MOVED_AT_ONCE_FILINGS = 1000  # of a batch that a request cancels; upkeep moves a larger one


class Endings:
    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.server, self.archive = jobs, jobs.server, jobs.archive

    def finish(self, kind: Kind, job_id: str, script: str, /, *blobs: bytes, **arguments: Any) -> Queued:
        """Store an outcome. If that was the last of the job's work, the job ends."""
        deliveries = int(self.server.commit(script, *blobs, id=job_id, **arguments))
        return {Queue.WEBHOOKS: self.archive.take(kind, job_id) if deliveries == _IS_ENDING else deliveries}

    def stop(self, job: Job, actor: str, *, may_erase: bool) -> Stopped:
        """Cancels an unfinished job. A finished one is erased, if that is allowed."""
        if not job.finished:
            return self._cancel(job, actor)
        if not may_erase:
            return "finished"
        if job.held:
            raise HeldError
        self.archive.erase(job, actor)
        return "erased"

    def _cancel(self, job: Job, actor: str) -> Stopped:
        """A job that ends just now is not erased: the caller meant to cancel it."""
        event = Event(job.tenant, actor, Action.CANCELLED, job.id)
        if self.server.commit("cancel", kind=job.kind, id=job.id, event=event.text):
            self.archive.take(job.kind, job.id, at_once=job.total <= _MOVED_AT_ONCE_FILINGS)
            return "cancelled"
        return "finished" if self.jobs.get(job.kind, job.id, job.tenant) else "missing"

    def hold(self, job: Job, held: bool, actor: str) -> None:
        self._in_archive_alone(job).hold(job, held, actor)

    def extend(self, job: Job, until_ms: int | None, actor: str) -> None:
        self._in_archive_alone(job).extend(until_ms, actor, job.tenant, [job.id])

    def _in_archive_alone(self, job: Job) -> Retention:
        """So that Redis has no copy to go stale, or to expire."""
        archive = self.archive.required()
        archive.mover.move([(job.kind, job.id)], leave=True)
        self.server.commit("settle")
        return archive.retention
