"""The references that erased filings had, as hashes. They can confirm a reference, and cannot list any."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence

from sqlalchemy import Connection, select, tuple_

from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.tables import erased_references
from rfexposure_workers.store.records.entries import folded

_PER_READ = 1000


def _tag(tenant: str, reference: str) -> str:
    return hashlib.sha256(f"{tenant} {folded(reference)}".encode()).hexdigest()[:32]


def note_references(connection: Connection, tenant: str, references: Iterable[tuple[str, str]]) -> None:
    """Each is the id of a job or a filing, and its reference."""
    rows = [{"tag": _tag(tenant, reference), "subject": id} for id, reference in references if reference]
    add_new(connection, erased_references, rows)


class ErasedReferences:
    def __init__(self, database: Database) -> None:
        self.database = database

    def subjects(self, tenant: str, reference: str) -> list[str]:
        query = select(erased_references.c.subject).where(erased_references.c.tag == _tag(tenant, reference))
        with self.database.reading() as connection:
            return list(connection.scalars(query))

    def all(self) -> Iterator[list[tuple[str, str]]]:
        """Tags and subjects, many at a time."""
        past = ("", "")
        while True:
            query = select(erased_references).where(tuple_(*erased_references.c) > past)
            with self.database.reading() as connection:
                rows = connection.execute(query.order_by(*erased_references.c).limit(_PER_READ)).all()
            if not rows:
                return
            yield (found := [(row.tag, row.subject) for row in rows])
            past = found[-1]

    def restore(self, found: Sequence[tuple[str, str]]) -> None:
        with self.database.writing() as connection:
            add_new(
                connection, erased_references, [{"tag": tag, "subject": subject} for tag, subject in found]
            )
