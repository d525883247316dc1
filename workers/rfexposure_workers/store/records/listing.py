"""Lists and searches. Redis lists the jobs that the archive does not have yet, and the two are merged."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec import Struct

from rfexposure.model import Verdict
from rfexposure.model.applications import ApplicationResult
from rfexposure_workers.store.encoding import as_text, unpack
from rfexposure_workers.store.ids import LAST_ORDINAL, Kind, id_at, id_at_ordinal, ordinal_of, record_key
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.jobs import Jobs, tag_of
from rfexposure_workers.store.records.entries import (
    APPLICATION,
    Wanted,
    application_entry,
    entries_of,
    entry_of,
    folded,
)
from rfexposure_workers.store.records.job import Job, Status, job_of
from rfexposure_workers.store.redis_keys import Key

_MOST_SCANNED_FOR_A_PAGE = 10_000
_MOST_OPENED_FOR_A_PAGE = 2000  # where a filter needs each job's documents


class Filter(Struct, kw_only=True):
    status: Status | None = None
    verdict: Verdict | None = None
    reference: str | None = None
    search: str | None = None
    created_after_ms: int | None = None
    created_before_ms: int | None = None
    q: str | None = None
    region: str | None = None
    finding: str | None = None
    in_batches: bool = False
    legal_hold: bool | None = None

    def facet(self) -> str:
        """The narrowest index in Redis that covers the filter."""
        if self.reference:
            return f"reference:{tag_of(self.reference)}"
        return (
            f"verdict:{self.verdict}" if self.verdict else f"status:{self.status}" if self.status else "all"
        )

    def matches(self, job: Job) -> bool:
        """As far as the record tells."""
        return (
            self.status in (None, job.status)
            and self.verdict in (None, job.verdict)
            and self.legal_hold in (None, job.held)
            and self.reference in (None, job.reference)
            and (self.search or "").casefold() in f"{job.reference} {job.device} {job.id}".casefold()
        )

    def of_entries(self) -> Wanted:
        facets = tuple(
            f"{name}:{value}"
            for name in ("status", "verdict", "reference", "region", "finding")
            if (value := getattr(self, name)) is not None
        )
        if text := folded(self.q or ""):
            return Wanted(text, facets, self.in_batches, only_held=bool(self.legal_hold))
        # `search` may run from one field into the next, so its longest word only narrows the field for `matches`.
        word = max(folded(self.search or "").split(), key=len, default="")
        if re.fullmatch("[0-9a-f-]+", word) and "-" in word:  # perhaps the id of a batch's filing
            word = max(word.split("-"), key=len)
        return Wanted(
            word, facets, self.in_batches, bool(re.fullmatch("[0-9a-f]+", word)), bool(self.legal_hold)
        )

    def ordinals(self, cursor: str | None) -> range:
        newest = LAST_ORDINAL if self.created_before_ms is None else ordinal_of(id_at(self.created_before_ms))
        return range(
            ordinal_of(id_at(self.created_after_ms or 0)), min(newest, ordinal_of(cursor or "f" * 32))
        )


class Page(NamedTuple):
    items: list[Assessment]  # a batch or an application stands as one whose owner is itself
    next_cursor: str | None


class _Found(NamedTuple):
    hits: list[tuple[int, Assessment]]  # by ordinal
    floor: int | None  # how far down it has looked; None for all the way


# An item that was looked at: its ordinal, and itself if it is wanted.
_Seen = tuple[int, Assessment | None]


def _gathered(seen: Iterable[_Seen], limit: int, most_seen: int) -> _Found:
    hits = []
    for count, (ordinal, hit) in enumerate(seen, start=1):
        hits += [(ordinal, hit)] if hit else []
        if len(hits) > limit or count >= most_seen:
            return _Found(hits, ordinal)
    return _Found(hits, None)


def _merged(sources: list[_Found], limit: int) -> Page:
    floor = max((source.floor for source in sources if source.floor is not None), default=None)
    by_id = {hit.job.id: (ordinal, hit) for source in sources for ordinal, hit in source.hits}
    hits = sorted((each for each in by_id.values() if each[0] >= (floor or 0)), key=lambda each: -each[0])
    last = hits[limit - 1][0] if len(hits) > limit else floor
    return Page([hit for _, hit in hits[:limit]], None if last is None else id_at_ordinal(last))


class Listing:
    """Newest first. A page may be short, even empty, and still have a cursor.

    Redis is read before the archive, so a job that moves meanwhile is seen twice rather than never.
    """

    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.server, self.archive = jobs, jobs.server, jobs.archive

    def batches(self, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> Page:
        return self._jobs("batch", tenant, wanted, cursor, limit)

    def applications(self, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> Page:
        if not wanted.q:
            return self._jobs("application", tenant, wanted, cursor, limit)
        ordinals, text = wanted.ordinals(cursor), Wanted(folded(wanted.q), (APPLICATION,), in_batches=True)

        def fits(job: Job) -> bool:
            (result,) = self.jobs.stored(job, "result") if job.finished else (None,)
            return text.fits(
                job.id, application_entry(job, unpack(result, ApplicationResult) if result else None)
            )

        in_redis = self._in_redis("application", tenant, wanted.facet(), ordinals, limit + 1)
        seen = (
            (ordinal_of(job.id), Assessment(job, job) if wanted.matches(job) and fits(job) else None)
            for job in in_redis
        )
        gathered = _gathered(seen, limit, _MOST_OPENED_FOR_A_PAGE)
        found, floor = self.archive.search(tenant, text, ordinals, limit + 1)
        hits = [(ordinal, Assessment(job, job)) for ordinal, job, _ in found if wanted.matches(job)]
        return _merged([gathered, _Found(hits, floor)], limit)

    def _jobs(self, kind: Kind, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> Page:
        ordinals = wanted.ordinals(cursor)
        sources = [
            self._in_redis(kind, tenant, wanted.facet(), ordinals, limit + 1),
            self.archive.jobs(kind, tenant, ordinals, limit + 1, only_held=bool(wanted.legal_hold)),
        ]
        seen = (
            ((ordinal_of(job.id), Assessment(job, job) if wanted.matches(job) else None) for job in jobs)
            for jobs in sources
        )
        return _merged([_gathered(each, limit, _MOST_SCANNED_FOR_A_PAGE) for each in seen], limit)

    def assessments(self, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> Page:
        ordinals, opens = wanted.ordinals(cursor), bool(wanted.q or wanted.region or wanted.finding)
        singles = self._singles(tenant, wanted, ordinals, limit + 1, opens=opens)
        sources = [_gathered(singles, limit, _MOST_OPENED_FOR_A_PAGE if opens else _MOST_SCANNED_FOR_A_PAGE)]
        if wanted.in_batches:
            sources.append(
                _gathered(self._filings(tenant, wanted, ordinals), limit, _MOST_SCANNED_FOR_A_PAGE)
            )
        found, floor = self.archive.search(tenant, wanted.of_entries(), ordinals, limit + 1)
        hits = (
            (ordinal, Assessment.of(owner, entry))
            for ordinal, owner, entry in found
            if owner.kind != "application"
        )
        sources.append(_Found([(ordinal, hit) for ordinal, hit in hits if wanted.matches(hit.job)], floor))
        return _merged(sources, limit)

    def tenants(self) -> list[str]:
        in_redis = {name.partition(":")[2] for name in self.server.suffixes(Key.INDEX)}
        return sorted(in_redis | self.archive.tenants())

    def _in_redis(self, kind: Kind, tenant: str, facet: str, ordinals: range, step: int) -> Iterator[Job]:
        before, oldest = id_at_ordinal(ordinals.stop), id_at_ordinal(ordinals.start)
        while True:
            members = self.server.redis.zrevrangebylex(
                f"{Key.INDEX}{kind}:{tenant}", f"({facet}|{before}", f"[{facet}|{oldest}", 0, step
            )
            ids = [member.decode().rpartition("|")[2] for member in members]
            pipeline = self.server.redis.pipeline(transaction=False)
            for job_id in ids:
                pipeline.hgetall(record_key(kind, job_id))
            for job_id, fields in zip(ids, pipeline.execute(), strict=True):
                if fields:
                    yield job_of(kind, job_id, as_text(fields))
            if len(ids) < step:
                return
            before, step = ids[-1], 500

    def _singles(
        self, tenant: str, wanted: Filter, ordinals: range, step: int, *, opens: bool
    ) -> Iterator[_Seen]:
        of_entries = wanted.of_entries()
        for job in self._in_redis("assessment", tenant, wanted.facet(), ordinals, step):
            fits = wanted.matches(job)
            if fits and opens:
                request, *result = self.jobs.stored(job, "request", *["result"] * bool(job.findings))
                fits = of_entries.fits(job.id, entry_of(job, request, next(iter(result), None)))
            yield ordinal_of(job.id), Assessment(job, job) if fits else None

    def _filings(self, tenant: str, wanted: Filter, ordinals: range) -> Iterator[_Seen]:
        """Of the batches that have ended and are in Redis alone."""
        of_entries = wanted.of_entries()
        for batch in self._in_redis("batch", tenant, "all", ordinals, 50):
            first = ordinal_of(batch.id)
            for start in reversed(batch.chunk_starts if batch.finished else []):
                if first + start >= ordinals.stop:
                    continue
                filings, rows = self.jobs.stored(batch, f"in:{start}", f"rows:{start}")
                entries = entries_of(batch, start, filings, rows) if filings else []
                for entry in reversed(entries):
                    if (ordinal := first + (entry.position or 0)) < ordinals.stop:
                        hit = Assessment.of(batch, entry) if of_entries.fits(batch.id, entry) else None
                        yield ordinal, hit if hit and wanted.matches(hit.job) else None
