"""Batches, stored and worked on in chunks. Each chunk has its filings, its result lines and its triage rows."""

import threading
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple, TypeVar

import msgspec
from cachetools import LRUCache
from msgspec import Raw
from redis import RedisError

from rfexposure.engine.outcomes import Failure, Outcome, TriageRow, chunked
from rfexposure.intake.filing import Filing
from rfexposure.reading.files import Filings
from rfexposure.reading.options import SheetOptions
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.encoding import in_blocks, json_pieces, pack, unpack
from rfexposure_workers.store.ids import new_id, record_key
from rfexposure_workers.store.queue.jobs import Admission, Jobs, Submitter
from rfexposure_workers.store.queue.loads import CHUNK_EFFORT, Load, Size, load_of, size_of
from rfexposure_workers.store.queue.work import Queue, Queued
from rfexposure_workers.store.records.endings import Endings
from rfexposure_workers.store.records.job import Job, Status
from rfexposure_workers.store.records.originals import Original, Spool, originals_of
from rfexposure_workers.store.records.result_lines import ResultLine, counted_as, erased_line, result_line
from rfexposure_workers.store.redis_keys import Key

T = TypeVar("T")

_CHUNKS_PER_READ = 50
_RESERVED_PER_WRITE_BYTES = 2 << 20
_OPENED_BYTES = 48 << 20
_CANCELLED = Failure("cancelled", "The batch was cancelled before this filing was assessed.")


class Admitted(NamedTuple):
    admission: Admission
    id: str
    queued: Queued


class Chunk(NamedTuple):
    start: int
    end: int
    packed: bytes
    load: Load


def chunk_item(batch_id: str, start: int) -> str:
    return f"chunk:{batch_id}:{start}"


def _cut(filings: Iterable[Filing]) -> Iterator[tuple[list[Filing], list[Size]]]:
    """A short request can ask for much work, so a run of filings is cut by effort as well as by length."""
    for run in chunked(filings):
        chunk, sizes, effort = list[Filing](), list[Size](), 0
        for filing in run:
            size = size_of(filing.request)
            if chunk and effort + size.effort > CHUNK_EFFORT:
                yield chunk, sizes
                chunk, sizes, effort = [], [], 0
            chunk.append(filing)
            sizes.append(size)
            effort += size.effort
        yield chunk, sizes


def chunks_of(filings: Iterable[Filing], start: int = 0) -> Iterator[Chunk]:
    for run, sizes in _cut(filings):
        packed = pack(run)
        yield Chunk(start, start := start + len(run), packed, load_of(sizes, len(packed)))


class Batches:
    def __init__(self, jobs: Jobs, endings: Endings) -> None:
        self.jobs, self.endings, self.server = jobs, endings, jobs.server
        # A stored chunk changes only when a filing is erased, so the key has the number of those.
        self._opened = LRUCache[tuple[str, str, int], list[Raw]](
            _OPENED_BYTES, lambda parts: sum(map(len, parts))
        )
        self._opened_lock = threading.Lock()

    def submit(
        self,
        by: Submitter,
        spool: Spool,
        read: Filings | None,
        options: SheetOptions,
        reference: str,
        fingerprint: str,
    ) -> Admitted:
        """`read` is the filings where the caller reads them. Else workers will."""
        batch_id, loads = new_id(), dict[int, Load]()
        data_key = record_key("batch", batch_id) + Key.DATA
        fields: dict[str, str | int] = {"fingerprint": fingerprint, "reference": reference}
        try:
            if read is None:
                fields["total"] = fields["unread"] = len(spool.uploads)
            else:
                fields["total"] = self._stage(batch_id, data_key, read.filings, loads)
            more = {"reading": pack(read and read.reading), "options": pack(options)}
            fields["starts"] = msgspec.json.encode(list(loads)).decode()
            staged = len(loads) + spool.stage(self.server, data_key, more)
            admitted = self.jobs.admit("batch", batch_id, by, fields, list(loads.values()), staged=staged)
            queued = {Queue.ASSESS: len(loads)} if loads else {Queue.DOCUMENTS: 1}
            return Admitted(*admitted, queued if admitted[0] == "created" else {})
        finally:
            with suppress(RedisError):  # it would expire anyway
                self.server.run(
                    "discard_upload", id=batch_id, items=[chunk_item(batch_id, start) for start in loads]
                )

    def _stage(self, batch_id: str, data_key: str, filings: Iterable[Filing], loads: dict[int, Load]) -> int:
        """Returns the number of filings, and notes each chunk's load under its first filing."""
        pending, rooms, total = dict[str, bytes](), dict[str, int](), 0
        for chunk in chunks_of(filings):
            pending[f"in:{chunk.start}"], loads[chunk.start], total = chunk.packed, chunk.load, chunk.end
            rooms[chunk_item(batch_id, chunk.start)] = chunk.load.bytes
            if sum(rooms.values()) >= _RESERVED_PER_WRITE_BYTES:
                self.server.stage(data_key, pending, rooms)
                pending, rooms = {}, {}
        self.server.stage(data_key, pending, rooms)
        return total

    def filings(self, batch: Job, start: int) -> list[Filing] | None:
        (stored,) = self.jobs.stored(batch, f"in:{start}")
        return unpack(stored, list[Filing]) if stored else None

    def finish_chunk(self, batch_id: str, start: int, outcomes: Sequence[Outcome]) -> Queued:
        lines, rows, counts = [], [], Counter[str]()
        for index, outcome in enumerate(outcomes, start):
            status = Status.SUCCEEDED if outcome.result else Status.FAILED
            lines.append(result_line(batch_id, index, outcome, status))
            rows.append(row := TriageRow.of(index, outcome))
            counts.update(counted_as(row))
        return self.endings.finish(
            "batch", batch_id, "finish_chunk", pack(lines), pack(rows), start=start, counts=counts
        )

    def options(self, batch: Job) -> SheetOptions | None:
        """None for a sheet that was stored without them."""
        (stored,) = self.jobs.stored(batch, "options")
        return unpack(stored, SheetOptions) if stored else None

    def files(self, batch: Job) -> dict[int, Original]:
        """The uploaded files that can still be read, by their numbers."""
        found = {each.number: each for each in originals_of(self.jobs, batch) if not each.upload.is_gone}
        if (survivors := batch.survivors()) is None:
            return found
        needed = {filing.upload for position in survivors if (filing := self.filing(batch, position))}
        return {number: original for number, original in found.items() if number in needed}

    def filing(self, batch: Job, position: int) -> Filing | None:
        return self._part(batch, "in", position, Filing)

    def row(self, batch: Job, position: int) -> TriageRow | None:
        return self._part(batch, "rows", position, TriageRow)

    def line(self, batch: Job, position: int) -> dict[str, Raw] | None:
        return self._part(batch, "out", position, dict[str, Raw])

    def _part(self, batch: Job, document: str, position: int, type: type[T]) -> T | None:
        start = batch.chunk_of(position)
        key = batch.id, f"{document}:{start}", batch.terms.erased_count
        with self._opened_lock:
            parts = self._opened.get(key)
        if parts is None:
            (stored,) = self.jobs.stored(batch, key[1])
            if stored is None:
                return None
            parts = unpack(stored, list[Raw])
            with self._opened_lock, suppress(ValueError):  # larger than the whole cache
                self._opened[key] = parts
        return msgspec.msgpack.decode(parts[position - start], type=type)

    def result_lines(self, batch: Job, offset: int) -> Iterator[bytes]:
        """JSON Lines in input order. For a running batch they end at the first gap."""
        starts = batch.chunk_starts
        for start in starts[bisect_right(starts, offset) - 1 :]:
            (stored,) = self.jobs.stored(batch, f"out:{start}")
            if stored is None and not batch.finished:
                return
            lines = unpack(stored or pack(self._cancelled(batch, start)), list[Raw])
            for index in range(max(offset, start), start + len(lines)):
                line = lines[index - start] if batch.has(index) else erased_line(batch.id, index)
                yield from in_blocks(chain(json_pieces(line), [b"\n"]))

    def _cancelled(self, batch: Job, start: int) -> list[ResultLine]:
        filings = self.filings(batch, start)
        if filings is None:
            raise BatchGoneError
        outcomes = (
            Outcome(filing.line, filing.reference, error=_CANCELLED, file=filing.file) for filing in filings
        )
        return [
            result_line(batch.id, index, each, Status.CANCELLED) for index, each in enumerate(outcomes, start)
        ]

    def triage_rows(self, batch: Job) -> Iterator[TriageRow]:
        """Of the filings that have been assessed."""
        starts = batch.chunk_starts
        for first in range(0, len(starts), _CHUNKS_PER_READ):
            names = [f"rows:{start}" for start in starts[first : first + _CHUNKS_PER_READ]]
            for stored in filter(None, self.jobs.stored(batch, *names)):
                yield from (row for row in unpack(stored, list[TriageRow]) if batch.has(row.index))

    def crashes(self, item: str, position: int) -> int:
        """Note that a chunk's filing is about to run, and return how many workers have died in it."""
        return int(self.server.run("suspect", item=item, filing=str(position), first=position == 0))
