"""Batches, stored and worked on in chunks. Each chunk has its filings, its result lines and its triage rows."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Annotated, Any, NamedTuple

import msgspec
from msgspec import Meta, Raw, Struct
from redis import RedisError

from rfexposure.intake.filing import Filing
from rfexposure.outcomes import Failure, Outcome, TriageRow, chunked
from rfexposure.reading.files import Filings
from rfexposure.results import Result
from rfexposure_workers.store.database import pack, unpack
from rfexposure_workers.store.jobs import Admission, Job, Jobs, Status, new_id, record_key

_CHUNKS_PER_WRITE = 50
_CANCELLED = Failure("cancelled", "The batch was cancelled before this filing was assessed.")


class ResultLine(Struct, omit_defaults=True):
    """One line of a batch's results. It has either a result or an error."""

    index: int
    line: int
    id: Annotated[str, Meta(description="Works wherever an assessment's id does.")]
    reference: str
    status: Status
    result: Result | None = None
    error: Failure | None = None


class Admitted(NamedTuple):
    admission: Admission
    id: str
    chunks: int


class BatchGoneError(Exception):
    """The batch was erased, or expired, while it was being read."""


def _line(batch_id: str, index: int, outcome: Outcome, status: Status) -> ResultLine:
    return ResultLine(
        index, outcome.line, f"{batch_id}-{index}", outcome.reference, status, outcome.result, outcome.error
    )


def _starts(batch: Job) -> list[int]:
    return msgspec.json.decode(batch.starts, type=list[int])


class Batches:
    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.database = jobs, jobs.database

    def submit(
        self, tenant: str, source: Filings, reference: str, fingerprint: str, key: str | None
    ) -> Admitted:
        batch_id = new_id()
        data_key = f"{record_key('batch', batch_id)}:data"
        try:
            starts, total = self._stage(data_key, source.filings)
            self.database.stage(data_key, {"reading": pack(source.reading)})
            fields: dict[str, str | int] = {
                "total": total,
                "fingerprint": fingerprint,
                "reference": reference,
            }
            fields["starts"] = msgspec.json.encode(starts).decode()
            return Admitted(
                *self.jobs.admit("batch", batch_id, tenant, fields, key, staged=len(starts) + 1), len(starts)
            )
        finally:
            with suppress(RedisError):  # it would expire anyway
                self.database.run("discard_upload", id=batch_id)

    def _stage(self, data_key: str, filings: Iterable[Filing]) -> tuple[list[int], int]:
        starts, total, pending = [], 0, {}
        for chunk in chunked(filings):
            starts.append(total)
            pending[f"in:{total}"] = pack(chunk)
            total += len(chunk)
            if len(pending) == _CHUNKS_PER_WRITE:
                self.database.stage(data_key, pending)
                pending = {}
        if pending:
            self.database.stage(data_key, pending)
        return starts, total

    def filings(self, batch: Job, start: int) -> list[Filing] | None:
        (stored,) = self.jobs.stored(batch, f"in:{start}")
        return unpack(stored, list[Filing]) if stored else None

    def finish_chunk(self, batch_id: str, start: int, outcomes: Sequence[Outcome]) -> int:
        """Returns the number of webhook deliveries that now wait."""
        lines, rows, counts = [], [], Counter[str]()
        for index, outcome in enumerate(outcomes, start):
            status = Status.SUCCEEDED if outcome.result else Status.FAILED
            lines.append(_line(batch_id, index, outcome, status))
            rows.append(row := TriageRow.of(index, outcome))
            counts.update([status.value, *(f"cause:{cause}" for cause in row.causes)])
            counts.update([f"verdict:{row.verdict}"] * bool(row.verdict) + ["findings"] * bool(row.findings))
        return int(
            self.database.run(
                "finish_chunk", pack(lines), pack(rows), id=batch_id, start=start, counts=counts
            )
        )

    def filing(self, batch: Job, index: int) -> tuple[Filing, dict[str, Any] | None, TriageRow | None] | None:
        starts = _starts(batch)
        start = starts[bisect_right(starts, index) - 1]
        filings, lines, rows = self.jobs.stored(batch, f"in:{start}", f"out:{start}", f"rows:{start}")
        if filings is None:
            return None
        return (
            unpack(filings, list[Filing])[index - start],
            msgspec.msgpack.decode(unpack(lines, list[Raw])[index - start]) if lines else None,
            unpack(rows, list[TriageRow])[index - start] if rows else None,
        )

    def result_lines(self, batch: Job, offset: int) -> Iterator[bytes]:
        """JSON Lines in input order. For a running batch they end at the first gap."""
        starts = _starts(batch)
        for start in starts[bisect_right(starts, offset) - 1 :]:
            (stored,) = self.jobs.stored(batch, f"out:{start}")
            if stored is None and not batch.finished:
                return
            lines = unpack(stored or pack(self._cancelled(batch, start)), list[Raw])
            for line in lines[max(offset - start, 0) :]:
                yield msgspec.json.encode(msgspec.msgpack.decode(line)) + b"\n"

    def _cancelled(self, batch: Job, start: int) -> list[ResultLine]:
        filings = self.filings(batch, start)
        if filings is None:
            raise BatchGoneError
        outcomes = (Outcome(filing.line, filing.reference, error=_CANCELLED) for filing in filings)
        return [_line(batch.id, index, each, Status.CANCELLED) for index, each in enumerate(outcomes, start)]

    def triage_rows(self, batch: Job) -> Iterator[TriageRow]:
        """Of the filings that have been assessed."""
        starts = _starts(batch)
        for first in range(0, len(starts), _CHUNKS_PER_WRITE):
            names = [f"rows:{start}" for start in starts[first : first + _CHUNKS_PER_WRITE]]
            for stored in filter(None, self.jobs.stored(batch, *names)):
                yield from unpack(stored, list[TriageRow])

    def crashes(self, item: str, position: int) -> int:
        """Note that a chunk's filing is about to run, and return how many workers have died in it."""
        return int(self.database.run("suspect", item=item, filing=str(position), first=position == 0))
