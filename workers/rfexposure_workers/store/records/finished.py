"""Finished jobs with their documents, just as Redis held them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import BigInteger, ColumnElement, Connection, bindparam, func, literal_column, select, update

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.tables import State, documents, jobs
from rfexposure_workers.store.ids import Kind, now_ms, position_in
from rfexposure_workers.store.records.entries import Entry
from rfexposure_workers.store.records.events import Event, add_events
from rfexposure_workers.store.records.job import OUTDATED, Job, job_of
from rfexposure_workers.store.records.search import add_filings
from rfexposure_workers.store.records.terms import Terms, terms_of

_PER_READ = 200
# In the words of its partial index, or SQLite would not use that.
_IS_KEPT_BACK: ColumnElement[bool] = literal_column("(held OR keeps_filings)")
_IS_WHOLE = jobs.c.state == State.WHOLE.value


class Stored(NamedTuple):
    kind: Kind
    id: str
    fields: dict[str, str]

    def as_archived(self) -> Job:
        return job_of(self.kind, self.id, self.fields | {"archived": "1", "reviewed": "1"})

    def changed(self, **fields: str | int | None) -> "Stored":
        """A field that is None, empty or 0 is left out, as it is in Redis."""
        kept = {name: value for name, value in self.fields.items() if name not in fields}
        return self._replace(fields=kept | {name: str(value) for name, value in fields.items() if value})

    def with_terms(self, terms: Terms) -> "Stored":
        """Releases before format 5 must refuse it, since they would overlook the terms."""
        return self.changed(filing_terms=terms.text, format=5)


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
        {
            "id": id,
            "kind": kind,
            "tenant": tenant,
            "state": State.COPYING.value,
            "held": False,
            "keeps_filings": False,
        }
        for kind, id, tenant in wanted
    ]
    add_new(connection, jobs, new)
    query = select(jobs).where(jobs.c.id.in_([row["id"] for row in new])).order_by(jobs.c.id)
    return {row.id: row for row in connection.execute(query.with_for_update())}


def is_kept(connection: Connection, owner: Job, assessment_id: str) -> bool:
    """Locks the job's row, so that what is added to the filing now is erased with it."""
    row = lock_jobs(connection, [(owner.kind, owner.id, owner.tenant)])[owner.id]
    if row.state == State.WHOLE:
        return stored_of(row).as_archived().has(position_in(assessment_id))
    return bool(row.state == State.COPYING)


def lock_whole(connection: Connection, job_id: str) -> Stored | None:
    """Even one that has just expired. None if it is erased, or is not all here."""
    row = connection.execute(select(jobs).where(jobs.c.id == job_id).with_for_update()).first()
    return stored_of(row) if row and row.state == State.WHOLE else None


def rewrite(connection: Connection, changed: Sequence[Stored]) -> None:
    updated_ms = func.coalesce(jobs.c.updated_ms, bindparam("finished_ms", type_=BigInteger))
    statement = update(jobs).where(jobs.c.id == bindparam("job_id")).values(updated_ms=updated_ms)
    connection.execute(statement, list(map(_columns, changed)))


def is_unexpired() -> ColumnElement[bool]:
    return jobs.c.expires_ms.is_(None) | jobs.c.held | jobs.c.keeps_filings | (jobs.c.expires_ms > now_ms())


def _first_due_ms(batch: Job) -> int | None:
    kept = batch.terms.kept
    an_ordinary_one = islice((each for each in batch.terms.remaining(batch.total) if each not in kept), 1)
    return min(filter(None, map(batch.due_ms, [*an_ordinary_one, *kept])), default=None)


def _columns(job: Stored) -> dict[str, Any]:
    fields = {
        name: value for name, value in job.fields.items() if name not in ("archived", "reviewed", OUTDATED)
    }
    expires_ms, held = fields.pop("expires_ms", None), fields.pop("held", None)
    keeps_filings = terms_of(fields.get("filing_terms", "")).keeps_filings
    return {
        "job_id": job.id,
        "state": State.WHOLE.value,
        "expires_ms": int(expires_ms) if expires_ms else None,
        "held": bool(held),
        "finished_ms": int(fields.get("finished_ms", 0)),
        "keeps_filings": keeps_filings,
        "trim_ms": _first_due_ms(job.as_archived()) if keeps_filings else None,
        "idempotency": fields.get("idempotency"),
        "record": msgspec.json.encode(fields).decode(),
    }


def stored_of(row: Any) -> Stored:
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
            if whole := [piece.job for piece in pieces if piece.is_last]:
                rewrite(connection, whole)
            add_events(connection, events)
        return {id: State(row.state) for id, row in rows.items()}

    def add_documents(self, job: Job, contents: Mapping[str, bytes]) -> bool:
        """To a job that has ended. Those that it has stay as they are. False if it has been erased."""
        rows = [{"job_id": job.id, "name": name, "content": content} for name, content in contents.items()]
        with self.database.writing() as connection:
            if is_there := is_kept(connection, job, job.id):
                add_new(connection, documents, rows)
        return is_there

    def _select(
        self, *conditions: ColumnElement[bool], order: Any = jobs.c.id, limit: int | None = None
    ) -> list[Stored]:
        query = select(jobs).where(*conditions, is_unexpired()).order_by(order).limit(limit)
        with self.database.reading() as connection:
            # The state is left out of the query, where it would tempt the planner to a useless index.
            return [stored_of(row) for row in connection.execute(query.where(jobs.c.record.is_not(None)))]

    def get(self, ids: Collection[str]) -> dict[str, Job]:
        return {each.id: each.as_archived() for each in self._select(jobs.c.id.in_(ids))} if ids else {}

    def with_idempotency_key(self, key: str) -> Job | None:
        return next((each.as_archived() for each in self._select(jobs.c.idempotency == key)), None)

    def newest(
        self,
        tenant: str,
        ids: tuple[str, str],
        limit: int,
        *,
        kind: Kind | None,
        only_held: bool,
        updated_after_ms: int | None = None,
    ) -> list[Job]:
        """From the first id to before the second. `only_held` also gives the batches that may hold some filings."""
        listed = [jobs.c.tenant == tenant, jobs.c.id >= ids[0], jobs.c.id < ids[1]]
        listed += [jobs.c.kind == kind] if kind else []
        listed += [_IS_KEPT_BACK] if only_held else []
        listed += [] if updated_after_ms is None else [jobs.c.updated_ms >= updated_after_ms]
        return [each.as_archived() for each in self._select(*listed, order=jobs.c.id.desc(), limit=limit)]

    def settled(self, ids: Collection[str]) -> dict[str, Stored | None]:
        """Those that are here whole, and as None those that are erased."""
        with self.database.reading() as connection:
            rows = connection.execute(select(jobs).where(jobs.c.id.in_(ids))).all()
        return {row.id: stored_of(row) if row.record else None for row in rows if row.state != State.COPYING}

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
