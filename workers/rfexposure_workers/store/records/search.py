"""The search index: a row for each filing, whether it came alone or in a batch.

A search first reads the newest rows in order, which finds whatever is common. Only then does it ask the index, which
is quick for whatever is rare: FTS5 in SQLite, and pg_trgm in PostgreSQL. The second gives its matches in no order, so
what was common in the past is read in order there, and the index is asked only about the periods between.
"""

import hashlib
import random
import re
import time
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Select,
    Text,
    bindparam,
    column,
    delete,
    func,
    insert,
    literal,
    literal_column,
    select,
    table,
    update,
)
from sqlalchemy.dialects.postgresql import array

from rfexposure_workers.errors import ArchiveError
from rfexposure_workers.store.archive.database import Database, add_new, is_among
from rfexposure_workers.store.archive.tables import filings
from rfexposure_workers.store.ids import AssessmentId, ordinal_of
from rfexposure_workers.store.records.entries import Entry, Wanted
from rfexposure_workers.store.records.job import Job

_NEWEST_ROWS = 5000
_UNINDEXED_ROWS = 50_000  # for a page of a search that the index cannot serve
_MOST_TERMS, _COMMON_SHARE = 8, 0.7
_HAS_PG_TRIGRAM = re.compile(r"[^\W_]{3}")  # pg_trgm leaves punctuation out
_SAMPLED_ROWS, _SAMPLE_KEPT_SECONDS = 100, 300
_PERIOD_BITS = 52  # of an ordinal, which make 25 days. PostgreSQL's index has each row's period.
# All of a job's rows lie within this many ordinals of its own, even if another job has taken some.
_SPAN = 1 << 20
_REMOVED_AT_ONCE = 2000
_BEFORE_THE_REVIEW = " | "  # among a row's tags

_Sample = dict[int, str]  # words and tags, by ordinal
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


def remove_some_filings(
    connection: Connection, job_id: str, positions: Collection[int] | None = None
) -> list[tuple[str, str]]:
    """Of the job's, or of those named. Returns each one's id with its reference, and again with its file's name."""
    first = ordinal_of(job_id)
    own = [
        filings.c.ordinal.between(first + min(positions or [0]), first + _SPAN),
        filings.c.job_id == job_id,
    ]
    own += [] if positions is None else [filings.c.position.in_(positions)]
    query = select(filings.c.ordinal, filings.c.position, filings.c.reference, filings.c.file).where(*own)
    rows = connection.execute(
        query.order_by(filings.c.ordinal).limit(len(positions or ()) or _REMOVED_AT_ONCE)
    ).all()
    if rows:
        own[0] = filings.c.ordinal.between(rows[0].ordinal, rows[-1].ordinal)
        _unindex(connection, *own)
        connection.execute(delete(filings).where(*own))
    return [
        (str(AssessmentId(job_id, row.position)), name)
        for row in rows
        for name in (row.reference, row.file.rpartition("/")[2])
    ]


def _unindex(connection: Connection, *chosen: ColumnElement[bool]) -> None:
    if connection.dialect.name == "sqlite":
        gone = select(literal("delete"), filings.c.ordinal, filings.c.words, filings.c.tags).where(*chosen)
        connection.execute(insert(_fts).from_select(list(_fts.c), gone))


def add_words(connection: Connection, job_id: str, position: int | None, words: str) -> None:
    """Further names of a filing, a line for each."""
    if row := _row_of(connection, job_id, position):
        _rewrite(connection, row, words="\n".join(dict.fromkeys(f"{row.words}\n{words}".split("\n"))))


def set_review(
    connection: Connection, job_id: str, position: int | None, facets: Sequence[str], reviewed_ms: int
) -> None:
    """In place of the facets that the filing's review had before."""
    if row := _row_of(connection, job_id, position):
        own = row.tags.partition(_BEFORE_THE_REVIEW)[0]
        tags = own + _BEFORE_THE_REVIEW + " ".join(_tags(row.tenant, facets)) if facets else own
        _rewrite(connection, row, tags=tags, reviewed_ms=reviewed_ms)


def _row_of(connection: Connection, job_id: str, position: int | None) -> Any:
    first = ordinal_of(job_id) + (position or 0)
    query = select(filings).where(filings.c.ordinal.between(first, first + _SPAN), filings.c.job_id == job_id)
    return connection.execute(
        query.where(filings.c.position == position).order_by(filings.c.ordinal).limit(1)
    ).first()


def _rewrite(connection: Connection, row: Any, **values: str | int) -> None:
    indexed = {name: values.get(name, getattr(row, name)) for name in ("words", "tags")}
    is_reindexed = connection.dialect.name == "sqlite" and indexed != {"words": row.words, "tags": row.tags}
    if is_reindexed:
        _unindex(connection, filings.c.ordinal == row.ordinal)
        connection.execute(insert(_fts), [{"rowid": row.ordinal, **indexed}])
    connection.execute(update(filings).where(filings.c.ordinal == row.ordinal).values(values))


class SearchIndex:
    def __init__(self, database: Database) -> None:
        self.database = database
        self._sampled: tuple[float, _Sample] = (-inf, {})

    def _sample(self, connection: Connection) -> _Sample:
        """Rows from all times, which tell common terms from rare ones."""
        if time.monotonic() - self._sampled[0] > _SAMPLE_KEPT_SECONDS:
            ordinal = filings.c.ordinal
            first, last = (connection.scalar(select(end(ordinal))) or 0 for end in (func.min, func.max))
            query = (
                select(ordinal, filings.c.words + filings.c.tags)
                .where(ordinal >= bindparam("at"))
                .order_by(ordinal)
                .limit(1)
            )
            # Even steps could keep time with a weekly upload, and so see one tenant alone.
            step, draw = (last - first) // _SAMPLED_ROWS + 1, random.Random(0)
            places = [at + draw.randrange(step) for at in range(first, last, step)]
            texts = {place: text for at in places for place, text in connection.execute(query, {"at": at})}
            self._sampled = time.monotonic(), texts
        return self._sampled[1]

    def search(
        self, tenant: str, wanted: Wanted, ordinals: range, limit: int
    ) -> tuple[list[Found], int | None]:
        """Newest first, and the ordinal down to which it has looked; None if that is the end."""
        is_indexed = not wanted.text or (len(wanted.text) >= 3 and not wanted.or_in_id)
        with self.database.searching() as connection:
            rows, floor = self._newest(
                connection, tenant, wanted, ordinals, limit, _NEWEST_ROWS if is_indexed else _UNINDEXED_ROWS
            )
            if is_indexed and floor is not None and len(rows) < limit:
                first = connection.scalar(select(func.min(filings.c.ordinal))) or 0
                older, floor = range(min(max(ordinals.start, first), floor), floor), None
                through_index = _fts5 if connection.dialect.name == "sqlite" else _gin
                tags, conditions = _indexed_tags(tenant, wanted), self._conditions(connection, tenant, wanted)
                for query in through_index(wanted.text, tags, older, self._sample(connection)):
                    rows = [*rows, *connection.execute(query.where(*conditions).limit(limit - len(rows)))]
                    if len(rows) == limit:
                        break
        return _found(rows, tenant), rows[-1].ordinal if len(rows) == limit else floor

    def within(self, owners: Sequence[Job], wanted: Wanted, ordinals: range, limit: int) -> list[Found]:
        """Those of these jobs' filings that are wanted. The jobs and the filings are newest first."""
        found: list[Found] = []
        with self.database.searching() as connection:
            for owner in owners:
                first = ordinal_of(owner.id)
                query = select(filings).where(
                    filings.c.ordinal.between(first, min(first + _SPAN, ordinals.stop - 1)),
                    filings.c.job_id == owner.id,
                    *_of_its_own(owner, wanted),
                    *self._conditions(connection, owner.tenant, wanted),
                )
                rows = connection.execute(query.order_by(filings.c.ordinal.desc()).limit(limit - len(found)))
                found += _found(rows, owner.tenant)
                if len(found) == limit:
                    break
        return found

    def _conditions(self, connection: Connection, tenant: str, wanted: Wanted) -> list[ColumnElement[bool]]:
        """The whole test of a row, in a form that uses no index."""
        place = func.instr if connection.dialect.name == "sqlite" else func.strpos
        conditions = [place(filings.c.tags, tag) > 0 for tag in _indexed_tags(tenant, wanted)]
        conditions += [place(filings.c.tags, tag) == 0 for tag in _tags(tenant, wanted.lacks)]
        if wanted.text:
            found = place(filings.c.words, wanted.text) > 0
            conditions.append(
                found | (place(filings.c.job_id, wanted.text) > 0) if wanted.or_in_id else found
            )
        return conditions

    def _newest(
        self, connection: Connection, tenant: str, wanted: Wanted, ordinals: range, limit: int, most_read: int
    ) -> tuple[Sequence[Any], int | None]:
        ordinal = filings.c.ordinal
        listed = [filings.c.tenant == tenant, ordinal < ordinals.stop]
        listed += [] if wanted.in_batches else [filings.c.position.is_(None)]
        edge = select(ordinal).where(*listed, ordinal >= ordinals.start).order_by(ordinal.desc())
        floor = connection.scalar(edge.offset(most_read).limit(1))
        query = select(filings).where(
            *listed, ordinal >= (floor or ordinals.start), *self._conditions(connection, tenant, wanted)
        )
        return connection.execute(query.order_by(ordinal.desc()).limit(limit)).all(), floor


def _of_its_own(owner: Job, wanted: Wanted) -> Iterator[ColumnElement[bool]]:
    """What a filing must show where its job as a whole does not."""
    if wanted.only_held and not owner.held:
        yield is_among(filings.c.position, owner.terms.held)
    if wanted.updated_after_ms is not None and owner.updated_ms < wanted.updated_after_ms:
        yield filings.c.reviewed_ms >= wanted.updated_after_ms


def _found(rows: Iterable[Any], tenant: str) -> list[Found]:
    return [
        Found(
            row.ordinal,
            row.job_id,
            Entry(row.position, row.status, row.verdict, row.findings, row.reference, row.device, row.file),
        )
        for row in rows
        if row.tenant == tenant
    ]


def _indexed_tags(tenant: str, wanted: Wanted) -> list[str]:
    """The empty facet stands for the tenant alone."""
    return _tags(tenant, [*wanted.facets, *["single"] * (not wanted.in_batches)] or [""])


def _shares(terms: Iterable[str], sample: _Sample) -> dict[str, float]:
    """Of the rows that have each term. An index reads through a common term's long list for little gain."""
    return {term: sum(term in row for row in sample.values()) / max(len(sample), 1) for term in terms}


def _trigrams(text: str) -> list[str]:
    return [text[at : at + 3] for at in range(len(text) - 2)]


def _fts5(text: str, tags: list[str], ordinals: range, sample: _Sample) -> Iterator[Select[Any]]:
    shares = _shares([*tags, *_trigrams(text)], sample)
    rarest, *others = sorted(shares, key=shares.__getitem__)[:_MOST_TERMS]
    terms = [rarest, *(term for term in others if shares[term] <= _COMMON_SHARE)]
    expression = " AND ".join('"{}"'.format(term.replace('"', '""')) for term in terms)
    yield (
        select(filings)
        .join_from(_fts, filings, filings.c.ordinal == _fts.c.rowid)
        .where(
            _fts.c.filings_search.match(expression), _fts.c.rowid.between(ordinals.start, ordinals.stop - 1)
        )
        .order_by(_fts.c.rowid.desc())
    )


def _gin(text: str, tags: list[str], ordinals: range, sample: _Sample) -> Iterator[Select[Any]]:
    trigrams = _trigrams(text)
    shares = _shares([*tags, *trigrams], sample)
    places = [at for at, trigram in enumerate(trigrams) if shares[trigram] <= _COMMON_SHARE]
    part = text[places[0] : places[-1] + 3] if places else ""
    rare_tags = [tag for tag in tags if shares[tag] <= _COMMON_SHARE]
    if not (rare_tags or _HAS_PG_TRIGRAM.search(part)):
        part, rare_tags = text, tags
    unindexed = filings.c.ordinal + literal_column("0")  # or the planner might read every row in order
    query = select(filings).order_by(unindexed.desc())
    if part:
        query = query.where(filings.c.words.contains(part, autoescape=True))
    if rare_tags:
        all_tags = func.string_to_array(filings.c.tags, literal_column("' '"))
        query = query.where(all_tags.op("@>")(array([literal(tag).cast(Text) for tag in rare_tags])))
    common = {at for at, own in sample.items() if all(each in own for each in (text, *tags))}
    if len(common) < 2:
        yield query.where(unindexed.between(ordinals.start, ordinals.stop - 1))
        return
    for stretch, is_common in _stretches(ordinals, sorted(sample, reverse=True), common):
        bounds = stretch.start, stretch.stop - 1
        if is_common:
            yield select(filings).where(filings.c.ordinal.between(*bounds)).order_by(filings.c.ordinal.desc())
        elif stretch:
            yield query.where(unindexed.between(*bounds), _in_periods(stretch))


def _stretches(ordinals: range, sampled: list[int], common: set[int]) -> Iterator[tuple[range, bool]]:
    """Newest first, each with whether it lies around a sampled row that matches, and is quicker read in order."""
    stop = ordinals.stop
    for newer, at in pairwise([stop, *sampled]):
        if at in common and at < stop and stop > ordinals.start:
            start = max(at, ordinals.start)
            edge = min(max(((newer >> _PERIOD_BITS) + 1) << _PERIOD_BITS, start), stop)
            yield from ((range(edge, stop), False), (range(start, edge), True))
            stop = start
    yield range(ordinals.start, stop), False


def _in_periods(ordinals: range) -> ColumnElement[bool]:
    periods = range(ordinals.start >> _PERIOD_BITS, (ordinals[-1] >> _PERIOD_BITS) + 1)
    own = array([filings.c.ordinal.op(">>")(literal_column(str(_PERIOD_BITS)))])
    return own.op("&&", is_comparison=True)(literal_column(f"'{{{','.join(map(str, periods))}}}'::bigint[]"))
