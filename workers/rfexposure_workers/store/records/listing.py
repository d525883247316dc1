"""Lists and searches. Redis lists the jobs that the archive does not have yet, and the two are merged."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.intake.limits import MAX_FILINGS
from rfexposure.model.applications import ApplicationResult
from rfexposure_workers.store.encoding import as_text, unpack
from rfexposure_workers.store.ids import AssessmentId, Kind, id_at_ordinal, ordinal_of, record_key
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.jobs import Jobs
from rfexposure_workers.store.records.entries import (
    APPLICATION,
    Entry,
    Wanted,
    application_entry,
    entries_of,
    entry_of,
)
from rfexposure_workers.store.records.filters import Filter
from rfexposure_workers.store.records.job import Job, job_of
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.review.history import History

_MOST_SCANNED_FOR_A_PAGE = 10_000
_MOST_OPENED_FOR_A_PAGE = 2000  # where a filter needs each job's documents
_FILINGS_PER_SEARCH, _MOST_SEARCHES_FOR_A_PAGE = 100, 20
_SHIFTED_BY_AT_MOST = 8  # a filing's ordinal, where other jobs have taken its own


class Page(NamedTuple):
    items: list[Assessment]  # a batch or an application stands as one whose owner is itself
    next_cursor: str | None


class _Found(NamedTuple):
    hits: list[tuple[int, Assessment]]  # by ordinal
    floor: int | None  # how far down it has looked; None for all the way


# An item that was looked at: its ordinal, and itself if it is wanted.
_Seen = tuple[int, Assessment | None]


_Search = Callable[[str, Filter, range, int], list[_Found]]  # by tenant, ordinals and limit


def _is_listed(job: Job, wanted: Filter) -> bool:
    return wanted.matches(job) and job.updated_ms >= (wanted.updated_after_ms or 0)


def _fits(found: Assessment, entry: Entry, alternatives: list[Wanted], histories: dict[str, History]) -> bool:
    """The test that the archive's index makes, for a job that it does not have yet."""
    updated_ms = found.owner.updated_ms
    if history := histories.get(found.job.id):
        entry, updated_ms = (
            entry._replace(facets=(*entry.facets, *history.facets)),
            max(updated_ms, history.changed_ms),
        )
    return any(
        each.fits(found.owner.id, entry) and updated_ms >= (each.updated_after_ms or 0)
        for each in alternatives
    )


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
        """`q` finds a batch by its own names, and by those of its files and filings."""
        if not wanted.q:
            return _merged(self._jobs("batch", tenant, wanted, cursor, limit), limit)
        by_name = self._jobs("batch", tenant, replace(wanted, search=wanted.q), cursor, limit)
        by_filing = _gathered(self._holding(tenant, wanted, cursor), limit, limit + _MOST_SEARCHES_FOR_A_PAGE)
        return _merged([*by_name, by_filing], limit)

    def _holding(self, tenant: str, wanted: Filter, cursor: str | None) -> Iterator[_Seen]:
        """The batches that hold a filing with that text. Once one is found, the rest of its filings are skipped."""
        of_filings = Filter(
            q=wanted.q,
            in_batches=True,
            created_after_ms=wanted.created_after_ms,
            created_before_ms=wanted.created_before_ms,
        )
        while True:
            items, cursor = self.assessments(tenant, of_filings, cursor, _FILINGS_PER_SEARCH)
            batches = {each.owner.id: each.owner for each in items if each.position is not None}
            for id, batch in batches.items():
                yield ordinal_of(id), Assessment(batch, batch) if _is_listed(batch, wanted) else None
            if cursor is None:
                return
            cursor = min([cursor, *(id_at_ordinal(ordinal_of(id)) for id in batches)])
            yield ordinal_of(cursor), None

    def applications(self, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> Page:
        if not (wanted.q or wanted.is_about_reviews):
            return _merged(self._jobs("application", tenant, wanted, cursor, limit), limit)
        return self._searched(self._applications, tenant, replace(wanted, in_batches=True), cursor, limit)

    def assessments(self, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> Page:
        return self._searched(self._assessments, tenant, wanted, cursor, limit)

    def _searched(self, search: _Search, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> Page:
        """A `q` that is a whole id also finds that job, or that batch's filings."""
        ordinals = wanted.ordinals(cursor)
        sources = search(tenant, wanted, ordinals, limit)
        if id := AssessmentId.parse((wanted.q or "").strip().lower()):
            first, span = (
                ordinal_of(id.record_id),
                MAX_FILINGS if id.position is None else _SHIFTED_BY_AT_MOST,
            )
            start, stop = first + (id.position or 0), first + (id.position or 0) + span
            # A batch is listed from its own ordinal on.
            own = range(max(first, ordinals.start), min(stop, ordinals.stop))
            for hits, floor in search(tenant, replace(wanted, q=None), own, limit + _SHIFTED_BY_AT_MOST):
                named = [each for each in hits if str(id) in (each[1].job.id, each[1].owner.id)]
                sources.append(_Found(named, floor if floor is not None and floor > start else None))
        return _merged(sources, limit)

    def _applications(self, tenant: str, wanted: Filter, ordinals: range, limit: int) -> list[_Found]:
        alternatives = [each._replace(facets=(APPLICATION, *each.facets)) for each in wanted.alternatives()]

        def seen(job: Job) -> _Seen:
            (result,) = self.jobs.stored(job, "result") if job.finished else (None,)
            entry = application_entry(job, unpack(result, ApplicationResult) if result else None)
            found = Assessment(job, job)
            fits = wanted.matches(job) and _fits(found, entry, alternatives, self._histories(job, wanted))
            return ordinal_of(job.id), found if fits else None

        in_redis = map(seen, self._in_redis("application", tenant, wanted.facet(), ordinals, limit + 1))
        gathered = _gathered(in_redis, limit, _MOST_OPENED_FOR_A_PAGE)
        return [gathered, *self._in_archive(tenant, wanted, alternatives, ordinals, limit)]

    def _assessments(self, tenant: str, wanted: Filter, ordinals: range, limit: int) -> list[_Found]:
        opens = bool(wanted.q or wanted.region or wanted.finding or wanted.is_about_reviews)
        singles = self._singles(tenant, wanted, ordinals, limit + 1, opens=opens)
        sources = [_gathered(singles, limit, _MOST_OPENED_FOR_A_PAGE if opens else _MOST_SCANNED_FOR_A_PAGE)]
        if wanted.in_batches:
            sources.append(
                _gathered(self._filings(tenant, wanted, ordinals), limit, _MOST_SCANNED_FOR_A_PAGE)
            )
        for hits, floor in self._in_archive(tenant, wanted, wanted.alternatives(), ordinals, limit):
            sources.append(_Found([each for each in hits if each[1].owner.kind != "application"], floor))
        return sources

    def _in_archive(
        self, tenant: str, wanted: Filter, alternatives: list[Wanted], ordinals: range, limit: int
    ) -> Iterator[_Found]:
        for each in alternatives:
            found, floor = self.archive.search(tenant, each, ordinals, limit + 1)
            hits = ((ordinal, Assessment.of(owner, entry)) for ordinal, owner, entry in found)
            yield _Found([(ordinal, hit) for ordinal, hit in hits if wanted.matches(hit.job)], floor)

    def _histories(self, job: Job, wanted: Filter) -> dict[str, History]:
        """A job may be reviewed before it reaches the archive's index."""
        return self.archive.histories([job.id], None) if job.reviewed and wanted.is_about_reviews else {}

    def _jobs(self, kind: Kind, tenant: str, wanted: Filter, cursor: str | None, limit: int) -> list[_Found]:
        ordinals = wanted.ordinals(cursor)
        sources = [
            self._in_redis(kind, tenant, wanted.facet(), ordinals, limit + 1),
            self.archive.jobs(kind, tenant, ordinals, limit + 1, only_held=bool(wanted.legal_hold)),
        ]
        seen = (
            ((ordinal_of(job.id), Assessment(job, job) if _is_listed(job, wanted) else None) for job in jobs)
            for jobs in sources
        )
        return [_gathered(each, limit, _MOST_SCANNED_FOR_A_PAGE) for each in seen]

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
        alternatives = wanted.alternatives()
        for job in self._in_redis("assessment", tenant, wanted.facet(), ordinals, step):
            fits = wanted.matches(job)
            if fits and opens:
                request, *result = self.jobs.stored(job, "request", *["result"] * bool(job.findings))
                entry = entry_of(job, request, next(iter(result), None))
                fits = _fits(Assessment(job, job), entry, alternatives, self._histories(job, wanted))
            yield ordinal_of(job.id), Assessment(job, job) if fits else None

    def _filings(self, tenant: str, wanted: Filter, ordinals: range) -> Iterator[_Seen]:
        """Of the batches that have ended and are in Redis alone."""
        alternatives = wanted.alternatives()
        for batch in self._in_redis("batch", tenant, "all", ordinals, 50):
            first, histories = ordinal_of(batch.id), self._histories(batch, wanted)
            for start in reversed(batch.chunk_starts if batch.finished else []):
                if first + start >= ordinals.stop:
                    continue
                filings, rows = self.jobs.stored(batch, f"in:{start}", f"rows:{start}")
                entries = entries_of(batch, start, filings, rows) if filings else []
                for entry in reversed(entries):
                    if (ordinal := first + (entry.position or 0)) < ordinals.stop:
                        hit = Assessment.of(batch, entry)
                        fits = wanted.matches(hit.job) and _fits(hit, entry, alternatives, histories)
                        yield ordinal, hit if fits else None
