"""How long a record stays: its expiry, a legal hold, and erasure."""

import time
from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, select, update

from rfexposure_workers.errors import HeldError
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.archive.tables import (
    State,
    corrections,
    documents,
    finding_decisions,
    jobs,
    reports,
    reviews,
)
from rfexposure_workers.store.ids import JobName, now_ms, time_of
from rfexposure_workers.store.records.events import SERVICE, Action, Event, add_events
from rfexposure_workers.store.records.finished import lock_jobs
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.search import remove_some_filings

_JOBS_AT_ONCE, _DOCUMENTS_AT_ONCE, _REPORTS_AT_ONCE = 200, 200, 50
_EMPTIED = {"state": State.ERASING.value, "record": None, "idempotency": None, "expires_ms": None}


class Retention:
    def __init__(self, database: Database) -> None:
        self.database = database

    def hold(self, job: Job, held: bool, actor: str) -> None:
        with self.database.writing() as connection:
            changes = update(jobs).where(jobs.c.id == job.id, jobs.c.record.is_not(None), jobs.c.held != held)
            if connection.execute(changes.values(held=held)).rowcount:
                add_events(
                    connection, [Event(job.tenant, actor, Action.HELD if held else Action.RELEASED, job.id)]
                )

    def extend(self, until_ms: int | None, actor: str, tenant: str | None, ids: Sequence[str] = ()) -> int:
        """Every record of the tenant, or of all, that would go sooner; or only those named. Returns their number."""
        sooner: list[ColumnElement[bool]] = [jobs.c.expires_ms.is_not(None)]
        sooner += [] if until_ms is None else [jobs.c.expires_ms < until_ms]
        sooner += [jobs.c.tenant == tenant] if tenant else []
        sooner += [jobs.c.id.in_(ids)] if ids else []
        detail, count = {"expires_at": time_of(until_ms)}, 0
        while True:
            with self.database.writing() as connection:
                rows = _changed(connection, sooner, {"expires_ms": until_ms})
                add_events(
                    connection, [Event(row.tenant, actor, Action.EXTENDED, row.id, detail) for row in rows]
                )
            count += len(rows)
            if len(rows) < _JOBS_AT_ONCE:
                return count

    def erase(self, job: Job, actor: str) -> None:
        """From now on it cannot be read. `purge` removes what it held."""
        with self.database.writing() as connection:
            row = lock_jobs(connection, [(job.kind, job.id, job.tenant)])[job.id]
            if row.held:
                raise HeldError
            if row.state in (State.COPYING, State.WHOLE):
                connection.execute(update(jobs).where(jobs.c.id == job.id).values(_EMPTIED))
                detail = {"kind": job.kind, "filings": job.total}
                add_events(connection, [Event(job.tenant, actor, Action.ERASED, job.id, detail)])

    def expire_some(self) -> list[JobName]:
        with self.database.writing() as connection:
            rows = _changed(connection, [jobs.c.expires_ms <= now_ms(), ~jobs.c.held], _EMPTIED)
            add_events(connection, [Event(row.tenant, SERVICE, Action.EXPIRED, row.id) for row in rows])
        return [(row.kind, row.id) for row in rows]

    def in_state(self, state: State) -> list[JobName]:
        query = select(jobs.c.kind, jobs.c.id).where(jobs.c.state == state.value).limit(_JOBS_AT_ONCE)
        with self.database.reading() as connection:
            return [(row.kind, row.id) for row in connection.execute(query)]

    def purge(self, job_id: str, deadline: float) -> bool:
        """Removes what an erased job held, in steps that leave room for other writers. Whether it has all gone."""
        erasing = jobs.c.id == job_id, jobs.c.state == State.ERASING.value
        while True:
            with self.database.writing() as connection:
                if connection.scalar(select(jobs.c.id).where(*erasing).with_for_update()) is None:
                    return True
                if not _remove_some(connection, job_id):
                    connection.execute(update(jobs).where(*erasing).values(state=State.ERASED.value))
                    return True
            if time.monotonic() > deadline:
                return False

    def forget_erasure(self, job_id: str) -> bool:
        """So that a backup can bring the job back. Returns whether it had been erased, or had expired."""
        with self.database.writing() as connection:
            _changed(connection, [jobs.c.id == job_id, jobs.c.expires_ms <= now_ms(), ~jobs.c.held], _EMPTIED)
        self.purge(job_id, float("inf"))
        with self.database.writing() as connection:
            erased = jobs.c.id == job_id, jobs.c.state == State.ERASED.value
            return bool(connection.execute(delete(jobs).where(*erased)).rowcount)

    def discard_copy(self, job_id: str) -> None:
        """Of a job that Redis lost before it was whole here. Nothing could reach what is left of it, nor erase it."""
        copying = jobs.c.id == job_id, jobs.c.state == State.COPYING.value
        with self.database.writing() as connection:
            if tenant := connection.scalar(delete(jobs).where(*copying).returning(jobs.c.tenant)):
                while _remove_some(connection, job_id):
                    pass
                add_events(
                    connection, [Event(tenant, SERVICE, Action.ERASED, job_id, {"reason": "lost unfinished"})]
                )


def _changed(
    connection: Connection, chosen: Sequence[ColumnElement[bool]], values: dict[str, Any]
) -> Sequence[Any]:
    some = select(jobs.c.id).where(*chosen).limit(_JOBS_AT_ONCE)
    # The conditions stand twice: PostgreSQL checks the outer ones again if it had to wait for a row.
    changes = update(jobs).where(jobs.c.id.in_(some), *chosen).values(values)
    return connection.execute(changes.returning(jobs.c.kind, jobs.c.id, jobs.c.tenant)).all()


def _remove_some(connection: Connection, job_id: str) -> bool:
    """Of all that belongs to a job. Whether there was any."""
    names = select(documents.c.name).where(documents.c.job_id == job_id).limit(_DOCUMENTS_AT_ONCE)
    issued = select(reports.c.assessment_id).where(reports.c.job_id == job_id).limit(_REPORTS_AT_ONCE)
    removals = (
        delete(documents).where(documents.c.job_id == job_id, documents.c.name.in_(names)),
        delete(reports).where(reports.c.assessment_id.in_(issued)),
        *(delete(acts).where(acts.c.job_id == job_id) for acts in (reviews, finding_decisions, corrections)),
    )
    return remove_some_filings(connection, job_id) or any(
        connection.execute(each).rowcount for each in removals
    )
