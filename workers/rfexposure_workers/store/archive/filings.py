"""The search index: a row for each filing, whether it came alone or in a batch.

A search first reads the newest rows in order, which finds whatever is common. Only then does it ask the index, which
is quick for whatever is rare: FTS5 in SQLite, and pg_trgm in PostgreSQL.
"""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Select,
    Text,
    column,
    delete,
    func,
    insert,
    literal,
    literal_column,
    select,
    table,
)
from sqlalchemy.dialects.postgresql import array

from rfexposure_workers.errors import ArchiveError
from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.archive.tables import filings
from rfexposure_workers.store.entries import Entry, Wanted
from rfexposure_workers.store.ids import ordinal_of

_NEWEST_ROWS = 5000
_UNINDEXED_ROWS = 50_000  # for a page of a search that the index cannot serve
_MOST_TRIGRAMS = 24
# All of a job's rows lie within this many ordinals of its own, even if another job has taken some.
_SPAN = 1 << 20
_REMOVED_AT_ONCE = 2000

_fts = table("filings_search", column("filings_search"), column("rowid"), column("words"), column("tags"))


class Found(NamedTuple):
    ordinal: int
    job_id: str
    entry: Entry  # without its words and facets


@lru_cache(maxsize=4096)
def _tag(tenant: str, facet: str) -> str:
    """Three letters that hold 42 bits of a hash. To an index of trigrams that is one entry, however long the facet."""
    bits = int.from_bytes(hashlib.sha256(f"{tenant} {facet}".encode(errors="replace")).digest()[:6])
    return "".join(chr(0x4E00 + (bits >> shift) % (1 << 14)) for shift in (0, 14, 28))


def _tags(tenant: str, facets: Sequence[str]) -> list[str]:
    return [_tag(tenant, facet) for facet in facets]


def add_filings(connection: Connection, tenant: str, job_id: str, entries: Sequence[Entry]) -> None:
    """`entries` are in order. Those that are there already are left."""
    if not entries:
        return
    ordinal = ordinal_of(job_id) + (entries[0].position or 0)
    nearby = select(filings.c.ordinal, filings.c.job_id, filings.c.position)
    taken = connection.execute(nearby.where(filings.c.ordinal.between(ordinal, ordinal + _SPAN))).all()
    ordinals, present = (
        {row.ordinal for row in taken},
        {row.position for row in taken if row.job_id == job_id},
    )
    rows = []
    for entry in entries:
        if entry.position not in present:
            ordinal = max(ordinal, ordinal_of(job_id) + (entry.position or 0))
            while ordinal in ordinals:
                ordinal += 1
            ordinals.add(ordinal)
            row = entry._asdict() | {"ordinal": ordinal, "tenant": tenant, "job_id": job_id}
            row["tags"] = " ".join(_tags(tenant, ["", *entry.facets]))
            del row["facets"]
            rows.append(row)
    if add_new(connection, filings, rows) < len(rows):
        raise ArchiveError("another job took the same place in the index just then")
    if rows and connection.dialect.name == "sqlite":  # a trigger would write the index anew for each row
        indexed = [{"rowid": row["ordinal"], "words": row["words"], "tags": row["tags"]} for row in rows]
        connection.execute(insert(_fts), indexed)


def remove_some_filings(connection: Connection, job_id: str) -> bool:
    """Whether there were any."""
    first = ordinal_of(job_id)
    own = select(filings.c.ordinal).where(
        filings.c.ordinal.between(first, first + _SPAN), filings.c.job_id == job_id
    )
    ordinals = connection.scalars(own.order_by(filings.c.ordinal).limit(_REMOVED_AT_ONCE)).all()
    if not ordinals:
        return False
    chosen = filings.c.ordinal.between(ordinals[0], ordinals[-1]), filings.c.job_id == job_id
    if connection.dialect.name == "sqlite":
        gone = select(literal("delete"), filings.c.ordinal, filings.c.words, filings.c.tags).where(*chosen)
        connection.execute(insert(_fts).from_select(list(_fts.c), gone))
    connection.execute(delete(filings).where(*chosen))
    return True


def _conditions(tenant: str, wanted: Wanted) -> list[ColumnElement[bool]]:
    conditions = [filings.c.tags.contains(tag) for tag in _tags(tenant, wanted.facets)]
    if wanted.text:
        found = filings.c.words.contains(wanted.text, autoescape=True)
        conditions.append(found | filings.c.job_id.contains(wanted.text) if wanted.or_in_id else found)
    return conditions


class Filings:
    def __init__(self, database: Database) -> None:
        self.database = database

    def search(
        self, tenant: str, wanted: Wanted, ordinals: range, limit: int
    ) -> tuple[list[Found], int | None]:
        """Newest first, and the ordinal down to which it has looked; None if that is the end."""
        is_indexed = not wanted.text or (len(wanted.text) >= 3 and not wanted.or_in_id)
        with self.database.reading() as connection:
            rows, floor = self._newest(
                connection, tenant, wanted, ordinals, limit, _NEWEST_ROWS if is_indexed else _UNINDEXED_ROWS
            )
            if is_indexed and floor is not None and len(rows) < limit:
                older, through_index = (
                    range(ordinals.start, floor),
                    _fts5 if self.database.is_sqlite else _gin,
                )
                query = through_index(connection, tenant, wanted, older).where(*_conditions(tenant, wanted))
                rows, floor = [*rows, *connection.execute(query.limit(limit - len(rows)))], None
        found = [
            Found(
                row.ordinal,
                row.job_id,
                Entry(
                    row.position, row.status, row.verdict, row.findings, row.reference, row.device, row.file
                ),
            )
            for row in rows
            if row.tenant == tenant
        ]
        return found, rows[-1].ordinal if len(rows) == limit else floor

    @staticmethod
    def _newest(
        connection: Connection, tenant: str, wanted: Wanted, ordinals: range, limit: int, most_read: int
    ) -> tuple[Sequence[Any], int | None]:
        ordinal = filings.c.ordinal
        listed = [filings.c.tenant == tenant, ordinal < ordinals.stop]
        listed += [] if wanted.in_batches else [filings.c.position.is_(None)]
        edge = select(ordinal).where(*listed, ordinal >= ordinals.start).order_by(ordinal.desc())
        floor = connection.scalar(edge.offset(most_read).limit(1))
        query = select(filings).where(
            *listed, ordinal >= (floor or ordinals.start), *_conditions(tenant, wanted)
        )
        return connection.execute(query.order_by(ordinal.desc()).limit(limit)).all(), floor


def _indexed_tags(tenant: str, wanted: Wanted) -> list[str]:
    """The empty facet stands for the tenant alone."""
    return _tags(tenant, [*wanted.facets, *["single"] * (not wanted.in_batches)] or [""])


def _fts5(_: Connection, tenant: str, wanted: Wanted, ordinals: range) -> Select[Any]:
    trigrams = list(dict.fromkeys(wanted.text[at : at + 3] for at in range(len(wanted.text) - 2)))
    terms = [*trigrams[:: len(trigrams) // _MOST_TRIGRAMS + 1], *_indexed_tags(tenant, wanted)]
    expression = " AND ".join('"{}"'.format(term.replace('"', '""')) for term in terms)
    return (
        select(filings)
        .join_from(_fts, filings, filings.c.ordinal == _fts.c.rowid)
        .where(
            _fts.c.filings_search.match(expression), _fts.c.rowid.between(ordinals.start, ordinals.stop - 1)
        )
        .order_by(_fts.c.rowid.desc())
    )


def _gin(connection: Connection, tenant: str, wanted: Wanted, ordinals: range) -> Select[Any]:
    # The planner cannot tell a rare text from a common one, so it is left no way but the index.
    connection.execute(select(*(func.set_config(name, "off", True) for name in ("enable_seqscan", "jit"))))
    unindexed = filings.c.ordinal + literal_column("0")
    tags = func.string_to_array(filings.c.tags, literal_column("' '"))
    return (
        select(filings)
        .where(tags.op("@>")(array([literal(tag).cast(Text) for tag in _indexed_tags(tenant, wanted)])))
        .where(unindexed.between(ordinals.start, ordinals.stop - 1))
        .order_by(unindexed.desc())
    )
