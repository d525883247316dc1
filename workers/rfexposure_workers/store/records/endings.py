"""How a job ends and how long it stays: finishing, cancelling, erasing, a legal hold and a later expiry."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

from rfexposure_workers.store.ids import Kind, time_of
from rfexposure_workers.store.queue.jobs import Jobs
from rfexposure_workers.store.queue.work import Queue, Queued
from rfexposure_workers.store.records.events import Action, Actor, Event
from rfexposure_workers.store.records.job import Job, check_not_held
from rfexposure_workers.store.records.moving import MOVED_IN_A_REQUEST_FILINGS

Stopped = Literal["cancelled", "erased", "finished", "missing"]

_IS_ENDING = -1  # as `finish` in prelude_records.lua returns it


class Endings:
    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.server, self.archive = jobs, jobs.server, jobs.archive

    def finish(self, kind: Kind, job_id: str, script: str, /, *blobs: bytes, **arguments: Any) -> Queued:
        """Store an outcome. If that was the last of the job's work, the job ends."""
        deliveries = int(self.server.commit(script, *blobs, id=job_id, **arguments))
        return {Queue.WEBHOOKS: self.archive.take(kind, job_id) if deliveries == _IS_ENDING else deliveries}

    def stop(self, job: Job, actor: Actor, *, may_erase: bool) -> Stopped:
        """Cancels an unfinished job. A finished one is erased, if that is allowed."""
        if not job.finished:
            return self._cancel(job, actor)
        if not may_erase:
            return "finished"
        check_not_held(job)
        self.archive.erase(job, actor)
        return "erased"

    def _cancel(self, job: Job, actor: Actor) -> Stopped:
        """A job that ends just now is not erased: the caller meant to cancel it."""
        event = Event.of(job.tenant, actor, Action.CANCELLED, job.id)
        if self.server.commit("cancel", kind=job.kind, id=job.id, event=event.text):
            self.archive.take(job.kind, job.id, at_once=job.total <= MOVED_IN_A_REQUEST_FILINGS)
            return "cancelled"
        return "finished" if self.jobs.get(job.kind, job.id, job.tenant) else "missing"

    def erase_filing(self, batch: Job, filing_id: str, actor: Actor) -> None:
        wish = Event.of(batch.tenant, actor, Action.ERASED, filing_id, kind="filing")
        self.archive.required().change_keeping(batch, [wish])

    def keep(self, owner: Job, subject: str, actor: Actor, changes: Mapping[str, Any]) -> None:
        """`subject` is the job or one of its filings. `changes` may have `expires_at`, in ms, and `legal_hold`."""
        event, wishes = partial(Event.of, owner.tenant, actor), []
        if "expires_at" in changes:
            wishes.append(event(Action.EXTENDED, subject, expires_at=time_of(changes["expires_at"])))
        if "legal_hold" in changes:
            wishes.append(event(Action.HELD if changes["legal_hold"] else Action.RELEASED, subject))
        if wishes:
            self.archive.required().change_keeping(owner, wishes)
