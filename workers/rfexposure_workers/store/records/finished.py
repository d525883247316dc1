"""Finished jobs with their documents, just as Redis held them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import ColumnElement, Connection, bindparam, select, update

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.tables import State, documents, jobs
from rfexposure_workers.store.ids import Kind, now_ms
from rfexposure_workers.store.records.entries import Entry
from rfexposure_workers.store.records.events import Event, add_events
from rfexposure_workers.store.records.job import Job, job_of
from rfexposure_workers.store.records.search import add_filings

_PER_READ = 200
_IS_WHOLE = jobs.c.state == State.WHOLE.value


class Stored(NamedTuple):
    kind: Kind
    id: str
    fields: dict[str, str]

    def as_archived(self) -> Job:
        return job_of(self.kind, self.id, self.fields | {"archived": "1", "reviewed": "1"})


class Piece(NamedTuple):
    """All of a job, or as much of a batch as one transaction should hold."""

    job: Stored
    documents: Mapping[str, bytes]
    entries: Sequence[Entry]
    is_last: bool = True


def lock_jobs(connection: Connection, wanted: Sequence[tuple[Kind, str, str]]) -> dict[str, Any]:
    """The rows of these kinds, ids and tenants, made if need be. Until the transaction ends, none can be erased."""
    wanted = sorted(wanted, key=lambda each: each[1])  # one order for all, or two could wait for each other
    new = [
        {"id": id, "kind": kind, "tenant": tenant, "state": State.COPYING.value, "held": False}
        for kind, id, tenant in wanted
    ]
    add_new(connection, jobs, new)
    query = select(jobs.c.id, jobs.c.state, jobs.c.held, jobs.c.expires_ms).order_by(jobs.c.id)
    rows = connection.execute(query.where(jobs.c.id.in_([row["id"] for row in new])).with_for_update())
    return {row.id: row for row in rows}


def is_kept(connection: Connection, job: Job) -> bool:
    """Locks the job's row, so that what is added to it now is erased with it."""
    return lock_jobs(connection, [(job.kind, job.id, job.tenant)])[job.id].state in (
        State.COPYING,
        State.WHOLE,
    )


def is_unexpired() -> ColumnElement[bool]:
    return jobs.c.expires_ms.is_(None) | jobs.c.held | (jobs.c.expires_ms > now_ms())


def _columns(job: Stored) -> dict[str, Any]:
    fields = {name: value for name, value in job.fields.items() if name not in ("archived", "reviewed")}
    expires_ms, held = fields.pop("expires_ms", None), fields.pop("held", None)
    return {
        "job_id": job.id,
        "state": State.WHOLE.value,
        "expires_ms": int(expires_ms) if expires_ms else None,
        "held": bool(held),
        "idempotency": fields.get("idempotency"),
        "record": msgspec.json.encode(fields).decode(),
    }


def _stored(row: Any) -> Stored:
    fields = msgspec.json.decode(row.record, type=dict[str, str])
    fields |= {} if row.expires_ms is None else {"expires_ms": str(row.expires_ms)}
    return Stored(row.kind, row.id, fields | ({"held": "1"} if row.held else {}))


class FinishedJobs:
    def __init__(self, database: Database) -> None:
        self.database = database

    def write(self, pieces: Sequence[Piece], events: Sequence[Event] = ()) -> dict[str, State]:
        """A job can be read once its last piece is written. Returns the state that each had before."""
        with self.database.writing() as connection:
            rows = lock_jobs(connection, [(job.kind, job.id, job.fields["tenant"]) for job, *_ in pieces])
            pieces = [piece for piece in pieces if rows[piece.job.id].state == State.COPYING]
            new = [
                {"job_id": piece.job.id, "name": name, "content": content}
                for piece in pieces
                for name, content in piece.documents.items()
            ]
            add_new(connection, documents, new)
            for piece in pieces:
                add_filings(connection, piece.job.fields["tenant"], piece.job.id, piece.entries)
            if whole := [_columns(piece.job) for piece in pieces if piece.is_last]:
                connection.execute(update(jobs).where(jobs.c.id == bindparam("job_id")), whole)
            add_events(connection, events)
        return {id: State(row.state) for id, row in rows.items()}

    def _select(
        self, *conditions: ColumnElement[bool], order: Any = jobs.c.id, limit: int | None = None
    ) -> list[Stored]:
        query = select(jobs).where(*conditions, is_unexpired()).order_by(order).limit(limit)
        with self.database.reading() as connection:
            # The state is left out of the query, where it would tempt the planner to a useless index.
            return [_stored(row) for row in connection.execute(query.where(jobs.c.record.is_not(None)))]

    def get(self, ids: Collection[str]) -> dict[str, Job]:
        return {each.id: each.as_archived() for each in self._select(jobs.c.id.in_(ids))} if ids else {}

    def with_idempotency_key(self, key: str) -> Job | None:
        return next((each.as_archived() for each in self._select(jobs.c.idempotency == key)), None)

    def batches(self, tenant: str, from_id: str, before_id: str, limit: int) -> list[Job]:
        """Newest first."""
        listed = jobs.c.kind == "batch", jobs.c.tenant == tenant, jobs.c.id >= from_id, jobs.c.id < before_id
        return [each.as_archived() for each in self._select(*listed, order=jobs.c.id.desc(), limit=limit)]

    def all(self) -> Iterator[Stored]:
        past_id = ""
        while found := self._select(jobs.c.id > past_id, limit=_PER_READ):
            yield from found
            past_id = found[-1].id

    def tenants(self) -> set[str]:
        with self.database.reading() as connection:
            return set(connection.scalars(select(jobs.c.tenant).distinct()))

    def documents(self, job_id: str, names: Sequence[str]) -> list[bytes | None]:
        query = (
            select(documents.c.name, documents.c.content)
            .join(jobs, jobs.c.id == documents.c.job_id)
            .where(jobs.c.id == job_id, _IS_WHOLE, documents.c.name.in_(names))
        )
        with self.database.reading() as connection:
            found = {row.name: row.content for row in connection.execute(query)}
        return [found.get(name) for name in names]

    def document_names(self, job_id: str) -> list[str]:
        with self.database.reading() as connection:
            return list(connection.scalars(select(documents.c.name).where(documents.c.job_id == job_id)))
