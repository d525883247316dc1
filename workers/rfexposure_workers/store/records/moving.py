"""Moving finished jobs from Redis to the archive. Redis is told only after the commit, so any step can be cut short."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from rfexposure.model.applications import ApplicationResult
from rfexposure_workers.store.archive.tables import State
from rfexposure_workers.store.encoding import as_text, pack, unpack
from rfexposure_workers.store.ids import JobName, Kind, created_ms, record_key
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.entries import Entry, application_entry, entries_of, entry_of
from rfexposure_workers.store.records.finished import FinishedJobs, Piece, Stored
from rfexposure_workers.store.records.job import ORIGINAL, Job, as_ended, job_of
from rfexposure_workers.store.records.originals import GONE, Upload
from rfexposure_workers.store.records.reports import Reports
from rfexposure_workers.store.records.trail import decoded
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server

MOVED_AT_ONCE = 100
MOVED_IN_A_REQUEST_FILINGS = 1000  # upkeep moves a larger batch
_DOCUMENTS_PER_READ = 20  # even, so that a chunk's filings and rows are read together
# SQLite has one writer at a time, and single jobs wait for it.
_PIECE_BYTES, _PIECE_FILINGS = 8 << 20, 1000


class _Ended(NamedTuple):
    stored: Stored
    job: Job
    documents: dict[str, bytes]  # only of a single assessment
    attached: list[str]
    events: list[bytes]


class Mover:
    def __init__(self, server: Server, finished: FinishedJobs, reports: Reports) -> None:
        self.server, self.finished, self.reports = server, finished, reports

    def jobs_in_redis(self, *, with_traces: bool = False) -> Iterator[list[JobName]]:
        """Every job in Redis, a few at a time. The scan also finds jobs that ended before there was an archive."""
        for kind in get_args(Kind):
            ids = self.server.job_ids(kind, with_traces=with_traces)
            for first in range(0, len(ids), MOVED_AT_ONCE):
                yield [(kind, job_id) for job_id in ids[first : first + MOVED_AT_ONCE]]

    def move_all(self) -> None:
        """No job that has ended stays in Redis."""
        for names in self.jobs_in_redis():
            self.move(names, leave=True)

    def move(self, names: Sequence[JobName], *, leave: bool = False) -> int:
        """With `leave`, not even recent ones stay in Redis. Returns the number of webhook deliveries that now wait."""
        ended = self._ended(names)
        if others := set(names) - {(each.job.kind, each.job.id) for each in ended}:
            self.await_archive(list(others), 0)
        singles, deliveries = [each for each in ended if each.documents], 0
        if singles:
            pieces = [
                Piece(stored, documents, [entry_of(job, documents.get("request"), documents.get("result"))])
                for stored, job, documents, *_ in singles
            ]
            events = decoded([event for each in singles for event in each.events])
            deliveries += self._confirm(singles, self.finished.write(pieces, events), [], leave)
        for large in (each for each in ended if each.job.kind != "assessment"):
            deliveries += self._move_in_pieces(large, leave)
        return deliveries

    def await_archive(self, names: Sequence[JobName], delay_seconds: float) -> None:
        """Those that have ended are due for upkeep after the delay."""
        jobs = [":".join(name) for name in names]
        self.server.run("await_archive", jobs=jobs, delay_ms=round(1000 * delay_seconds))

    def drop_erased(self, names: Sequence[JobName]) -> None:
        """Those that the archive has erased go from Redis too."""
        settled = self.finished.settled([id for _, id in names])
        if erased := [(kind, id) for kind, id in names if id in settled and settled[id] is None]:
            self.server.run("erase", jobs=erased)

    def _ended(self, names: Sequence[JobName]) -> list[_Ended]:
        pipeline = self.server.redis.pipeline(transaction=False)
        for kind, job_id in names:
            key, time_ms = record_key(kind, job_id), created_ms(job_id)
            pipeline.hgetall(key).smembers(key + Key.ATTACHED).zrangebyscore(Key.EVENTS, time_ms, time_ms)
            if kind == "assessment":
                pipeline.hgetall(key + Key.DATA)
        replies, found = iter(pipeline.execute()), []
        for kind, job_id in names:
            fields, attached, events = as_ended(as_text(next(replies))), next(replies), next(replies)
            documents = (
                {name.decode(): each for name, each in next(replies).items()} if kind == "assessment" else {}
            )
            if fields and (job := job_of(kind, job_id, fields)).finished:
                keys = [key.decode() for key in attached]
                found.append(_Ended(Stored(kind, job_id, fields), job, documents, keys, events))
        return found

    def _move_in_pieces(self, batch: _Ended, leave: bool) -> int:
        """A batch or an application."""
        names = sorted(name.decode() for name in self.server.redis.hkeys(batch.job.key + Key.DATA))
        for piece in self._pieces(batch, names):
            states = self.finished.write([piece], decoded(batch.events))
            if piece.is_last or states[batch.job.id] is not State.COPYING:
                return self._confirm(
                    [batch], states, [name for name in names if name.startswith(ORIGINAL)], leave
                )
            self.await_archive([(batch.job.kind, batch.job.id)], self.server.settings.lease_seconds)
        return 0

    def _pieces(self, batch: _Ended, names: list[str]) -> Iterator[Piece]:
        """There is no last one if the batch leaves Redis meanwhile."""
        documents, entries = dict[str, bytes](), list[Entry]()
        starts = batch.job.chunk_starts
        chunks = [name for start in starts for name in (f"in:{start}", f"rows:{start}")]
        present = set(names)
        ordered = [*chunks, *sorted(present.difference(chunks))]
        for first in range(0, len(ordered), _DOCUMENTS_PER_READ):
            some = ordered[first : first + _DOCUMENTS_PER_READ]
            read = dict(zip(some, self.server.redis.hmget(batch.job.key + Key.DATA, some), strict=True))
            if any(
                content is None and (name in present or name.startswith("in:"))
                for name, content in read.items()
            ):
                return
            documents |= {name: content for name, content in read.items() if content is not None}
            if batch.job.archived and "uploads" in some and read["uploads"]:
                # Redis gave up the files when it first archived the batch. Only a database that lost it takes this.
                documents["uploads"] = pack([GONE for _ in unpack(read["uploads"], list[Upload])])
            for start in (int(name.removeprefix("in:")) for name in some if name.startswith("in:")):
                entries += entries_of(batch.job, start, read[f"in:{start}"], read[f"rows:{start}"])
            if len(entries) >= _PIECE_FILINGS or sum(map(len, documents.values())) >= _PIECE_BYTES:
                yield Piece(batch.stored, documents, entries, is_last=False)
                documents, entries = {}, []
        if batch.job.kind == "application":
            result = self.server.redis.hget(batch.job.key + Key.DATA, "result")
            entries = [application_entry(batch.job, result and unpack(result, ApplicationResult))]
        if names:
            yield Piece(batch.stored, documents, entries)

    def _confirm(
        self, moved: list[_Ended], states: dict[str, State], originals: list[str], leave: bool
    ) -> int:
        erased = [each for each in moved if states[each.job.id] in (State.ERASING, State.ERASED)]
        if erased:
            self.server.run("erase", jobs=[(each.job.kind, each.job.id) for each in erased])
        for each in moved:
            for name in FileName.among(each.attached):
                if name.is_for_issue:
                    self.reports.adopt(name, each.job)
        return int(
            self.server.run(
                "archived",
                jobs=[{"kind": each.job.kind, "id": each.job.id, "originals": originals} for each in moved],
                events=[event.decode() for each in moved for event in each.events],
                leave=leave,
            )
        )
