"""How long a job or one filing of a batch stays: its expiry, a legal hold, and erasure."""

import time
from collections.abc import Sequence
from datetime import datetime
from itertools import islice
from typing import Any

import msgspec
from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, delete, select, update

from rfexposure_workers.errors import GoneError
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.archive.tables import State, jobs
from rfexposure_workers.store.ids import AssessmentId, JobName, Kind, now_ms, position_in, time_of
from rfexposure_workers.store.records.erased_references import note_references
from rfexposure_workers.store.records.erasing import remove_filings, remove_some
from rfexposure_workers.store.records.events import SERVICE, Action, Actor, Event, add_events
from rfexposure_workers.store.records.finished import Stored, lock_jobs, lock_whole, rewrite, stored_of
from rfexposure_workers.store.records.job import Job, check_not_held

_JOBS_AT_ONCE, _FILINGS_AT_ONCE = 200, 500
_EMPTIED = {
    "state": State.ERASING.value,
    "record": None,
    "idempotency": None,
    "expires_ms": None,
    "keeps_filings": False,
    "trim_ms": None,
}


class Retention:
    def __init__(self, database: Database) -> None:
        self.database = database

    def apply(self, wishes: Sequence[Event]) -> list[Event]:
        """Makes, in one step, the changes that these events describe. All are about one job or filing.

        Returns the events that changed anything, which the trail now has.
        """
        first = wishes[0]
        job_id, position = first.subject.partition("-")[0], position_in(first.subject)
        with self.database.writing() as connection:
            if first.action is Action.ERASED and position is None:
                done = [first] if _erase_job(connection, first.detail["kind"], job_id, first.tenant) else []
            else:
                stored = lock_whole(connection, job_id)
                if stored is None or (
                    position is not None and stored.as_archived().terms.erased_around(position)
                ):
                    raise GoneError
                done = _change(connection, stored, position, wishes)
            add_events(connection, done)
        return done

    def extend_all(self, until_ms: int | None, actor: Actor, tenant: str | None) -> int:
        """Every job of the tenant, or of all, that would go sooner. Returns their number."""
        sooner: list[ColumnElement[bool]] = [jobs.c.expires_ms.is_not(None)]
        sooner += [] if until_ms is None else [jobs.c.expires_ms < until_ms]
        sooner += [jobs.c.tenant == tenant] if tenant else []
        count = 0
        while True:
            with self.database.writing() as connection:
                rows = _lock_some(connection, sooner)
                ids, until = [row.id for row in rows], time_of(until_ms)
                connection.execute(update(jobs).where(jobs.c.id.in_(ids)).values(expires_ms=until_ms))
                add_events(
                    connection,
                    [Event.of(row.tenant, actor, Action.EXTENDED, row.id, expires_at=until) for row in rows],
                )
            if not rows:
                return count
            count += len(rows)

    def expire_some(self, job_id: str | None = None) -> list[JobName]:
        """Of all jobs, or the one that is named."""
        due = [jobs.c.expires_ms <= now_ms(), ~jobs.c.held, ~jobs.c.keeps_filings]
        with self.database.writing() as connection:
            rows = _lock_some(connection, [*due, jobs.c.id == job_id] if job_id else due)
            for row in rows:
                _empty(connection, stored_of(row).as_archived())
            add_events(connection, [Event.of(row.tenant, SERVICE, Action.EXPIRED, row.id) for row in rows])
        return [(row.kind, row.id) for row in rows]

    def trim_one(self) -> Job | None:
        """Removes some expired filings from a batch that keeps others. Returns the batch as it then is."""
        with self.database.writing() as connection:
            rows = _lock_some(connection, [jobs.c.trim_ms <= now_ms()], 1)
            if not rows:
                return None
            stored = stored_of(rows[0])
            batch = stored.as_archived()
            expired = (each for each in batch.terms.remaining(batch.total) if not batch.has(each))
            positions = list(islice(expired, _FILINGS_AT_ONCE))
            if positions:
                stored = remove_filings(connection, stored, set(positions))
            rewrite(connection, [stored])
            ids = (str(AssessmentId(batch.id, each)) for each in positions)
            add_events(connection, [Event.of(batch.tenant, SERVICE, Action.EXPIRED, id) for id in ids])
        return stored.as_archived()

    def in_state(self, state: State) -> list[JobName]:
        query = select(jobs.c.kind, jobs.c.id).where(jobs.c.state == state.value).limit(_JOBS_AT_ONCE)
        with self.database.searching() as connection:
            return [(row.kind, row.id) for row in connection.execute(query)]

    def purge(self, job_id: str, deadline: float) -> bool:
        """Removes what an erased job held, in steps that leave room for other writers. Whether it has all gone."""
        erasing = jobs.c.id == job_id, jobs.c.state == State.ERASING.value
        while True:
            with self.database.writing() as connection:
                tenant = connection.scalar(select(jobs.c.tenant).where(*erasing).with_for_update())
                if tenant is None:
                    return True
                if not remove_some(connection, tenant, job_id):
                    connection.execute(update(jobs).where(*erasing).values(state=State.ERASED.value))
                    return True
            if time.monotonic() > deadline:
                return False

    def forget_erasure(self, job_id: str) -> bool:
        """So that a backup can bring the job back. Returns whether it had been erased, or had expired."""
        self.expire_some(job_id)
        self.purge(job_id, float("inf"))
        with self.database.writing() as connection:
            erased = jobs.c.id == job_id, jobs.c.state == State.ERASED.value
            return bool(connection.execute(delete(jobs).where(*erased)).rowcount)

    def discard_copy(self, job_id: str) -> None:
        """Of a job that Redis lost before it was whole here. Nothing could reach what is left of it, nor erase it."""
        copying = jobs.c.id == job_id, jobs.c.state == State.COPYING.value
        with self.database.writing() as connection:
            if tenant := connection.scalar(delete(jobs).where(*copying).returning(jobs.c.tenant)):
                while remove_some(connection, tenant, job_id):
                    pass
                add_events(
                    connection, [Event.of(tenant, SERVICE, Action.ERASED, job_id, reason="lost unfinished")]
                )


def _lock_some(
    connection: Connection, chosen: Sequence[ColumnElement[bool]], most: int = _JOBS_AT_ONCE
) -> Sequence[Any]:
    return connection.execute(select(jobs).where(*chosen).limit(most).with_for_update()).all()


def _empty(connection: Connection, job: Job) -> None:
    """From now on it cannot be read. `purge` removes what it held."""
    note_references(connection, job.tenant, [(job.id, job.reference)])
    connection.execute(update(jobs).where(jobs.c.id == job.id).values(_EMPTIED))


def _erase_job(connection: Connection, kind: Kind, job_id: str, tenant: str) -> bool:
    """Whether it was not erased before. One that is still in Redis alone gets a row, so that it cannot arrive later."""
    row = lock_jobs(connection, [(kind, job_id, tenant)])[job_id]
    if row.state == State.WHOLE:
        check_not_held(job := stored_of(row).as_archived())
        _empty(connection, job)
    elif row.state == State.COPYING:
        connection.execute(update(jobs).where(jobs.c.id == job_id).values(_EMPTIED))
    return row.state in (State.WHOLE, State.COPYING)


def _change(
    connection: Connection, stored: Stored, position: int | None, wishes: Sequence[Event]
) -> list[Event]:
    done = []
    for wish in wishes:
        if position is None:
            changed = _job_kept(stored, wish)
        elif wish.action is Action.ERASED:
            check_not_held(stored.as_archived(), position)
            changed = remove_filings(connection, stored, {position})
        else:
            changed = _filing_kept(stored, position, wish)
        if changed != stored:
            stored = changed
            done.append(wish)
    job = stored.as_archived()
    if done and job.terms.erased and job.terms.erased_count == job.total and not job.unread:
        _empty(connection, job)
        actor = Actor(done[-1].actor, done[-1].actor_name)
        done.append(
            Event.of(job.tenant, actor, Action.ERASED, job.id, kind=job.kind, reason="its last filing")
        )
    elif done:
        rewrite(connection, [stored])
    return done


def _until_ms(extension: Event) -> int | None:
    until = msgspec.convert(extension.detail["expires_at"], datetime | None)
    return None if until is None else round(1000 * until.timestamp())


def _is_later(until_ms: int | None, expires_ms: int | None) -> bool:
    return expires_ms is not None and (until_ms is None or until_ms > expires_ms)


def _job_kept(stored: Stored, wish: Event) -> Stored:
    if wish.action is not Action.EXTENDED:
        return stored.changed(held=int(wish.action is Action.HELD))
    until_ms = _until_ms(wish)
    return (
        stored.changed(expires_ms=until_ms)
        if _is_later(until_ms, stored.as_archived().expires_ms)
        else stored
    )


def _filing_kept(stored: Stored, position: int, wish: Event) -> Stored:
    batch = stored.as_archived()
    terms = batch.terms
    if wish.action is Action.HELD:
        terms = replace(terms, held=terms.held | {position})
    elif wish.action is Action.RELEASED:
        if batch.held:
            check_not_held(batch, position)
        terms = replace(terms, held=terms.held - {position})
    elif _is_later(until_ms := _until_ms(wish), batch.expiry_of(position)):
        terms = replace(terms, until_ms=terms.until_ms | {position: until_ms})
    return stored if terms == batch.terms else stored.with_terms(terms)
