"""A batch whose files workers read. Groups of files are read side by side, and take their places in order."""

from collections.abc import Iterator, Sequence

import msgspec
from msgspec import Raw, Struct
from redis.exceptions import OutOfMemoryError

from rfexposure.intake import limits
from rfexposure.intake.filing import Filing
from rfexposure.model.errors import Fault
from rfexposure.reading.options import SheetOptions, SheetReading
from rfexposure_workers.store.encoding import pack, unpack
from rfexposure_workers.store.queue.batches import chunk_item, chunks_of
from rfexposure_workers.store.queue.jobs import Jobs
from rfexposure_workers.store.queue.loads import Load
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.originals import originals_of
from rfexposure_workers.store.redis_keys import Key

# Results smaller than their files, or than this, need no room of their own: admitting the files has made room.
_UNRESERVED_BYTES = 64 << 10
_TOO_MANY = Fault(
    "", f"With this file the batch has over {limits.MAX_FILINGS:,} filings. Send it in another batch."
)
_NO_ROOM = Fault(
    "", "The job store has had no room for this file's results. Send it again later, or split it."
)


class ListedFile(Struct):
    name: str
    origin: tuple[int, ...]  # as a filing has it
    size_bytes: int
    faults: list[Fault] = []  # why it cannot be opened

    def failing(self, faults: Sequence[Fault]) -> "ReadFile":
        filing = Filing(0, faults=list(faults), file=self.name, origin=self.origin)
        return ReadFile(self, [Raw(msgspec.msgpack.encode(filing))])


class ReadFile(Struct):
    listed: ListedFile
    filings: list[Raw]  # at least one
    reading: SheetReading | None = None


class Reading:
    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.server = jobs, jobs.server

    def list_files(self, batch: Job, groups: Sequence[tuple[list[ListedFile], Load]]) -> int:
        """Returns the number of groups that now wait."""
        files, loads = zip(*groups, strict=True)
        return int(
            self.server.commit(
                "list_files", *map(pack, files), id=batch.id, files=sum(map(len, files)), loads=loads
            )
        )

    def unread(self, batch: Job, group: int) -> tuple[list[ListedFile], SheetOptions] | None:
        if self.server.redis.hexists(batch.key + Key.DATA, f"read:{group}"):
            return None
        files, options = self.jobs.stored(batch, f"group:{group}", "options")
        return (unpack(files, list[ListedFile]), unpack(options, SheetOptions)) if files and options else None

    def waiting_files(self, batch: Job) -> Iterator[str]:
        """The names of those that have no result yet, in order."""
        for start in batch.chunk_starts:
            if not self.server.redis.hexists(batch.key + Key.DATA, f"rows:{start}"):
                (stored,) = self.jobs.stored(batch, f"in:{start}")
                yield from (filing.file for filing in (unpack(stored, list[Filing]) if stored else ()))
        if batch.groups is None and batch.unread:
            yield from (original.upload.name for original in originals_of(self.jobs, batch))
        for group in range(batch.next_group, batch.groups or 0):
            (stored,) = self.jobs.stored(batch, f"group:{group}")
            yield from (file.name for file in (unpack(stored, list[ListedFile]) if stored else ()))

    def finish(self, batch: Job, group: int, files: list[ReadFile]) -> None:
        self.server.commit("finish_reading", pack(files), id=batch.id, group=group)

    def place(self, batch_id: str, *, is_last_try: bool) -> int:
        """Queues the filings of every group whose turn has come. Returns the number of their chunks."""
        queued = 0
        while (batch := self.jobs.get("batch", batch_id, None)) and not batch.finished:
            (stored,) = self.jobs.stored(batch, f"read:{batch.next_group}")
            if stored is None:
                break
            files = list(_within_the_limit(batch, unpack(stored, list[ReadFile])))
            try:
                queued += self._place(batch, files)
            except OutOfMemoryError:
                if not is_last_try:
                    raise
                kept = [file if len(file.filings) == 1 else file.listed.failing([_NO_ROOM]) for file in files]
                queued += self._place(batch, kept, needs_room=False)
        return queued

    def _place(self, batch: Job, files: list[ReadFile], *, needs_room: bool = True) -> int:
        filings = (msgspec.msgpack.decode(each, type=Filing) for file in files for each in file.filings)
        chunks = list(chunks_of(filings, batch.placed))
        documents = {f"in:{chunk.start}": chunk.packed for chunk in chunks}
        if batch.total == 1:
            documents["reading"] = pack(files[0].reading)
        rooms = {chunk_item(batch.id, chunk.start): chunk.load.bytes for chunk in chunks}
        has_room = sum(rooms.values()) <= max(
            sum(file.listed.size_bytes for file in files), _UNRESERVED_BYTES
        )
        starts = [chunk.start for chunk in chunks]
        return int(
            self.server.commit(
                "place_filings",
                *documents.values(),
                id=batch.id,
                group=batch.next_group,
                names=list(documents),
                starts=starts,
                all_starts=msgspec.json.encode([*batch.chunk_starts, *starts]).decode(),
                loads=[chunk.load for chunk in chunks],
                rooms=rooms if needs_room and not has_room else {},
                files=len(files),
                filings=chunks[-1].end - batch.placed,
            )
        )


def _within_the_limit(batch: Job, files: list[ReadFile]) -> Iterator[ReadFile]:
    total = batch.total  # in which each unread file counts as one
    for file in files:
        fits = total + len(file.filings) - 1 <= limits.MAX_FILINGS
        total += (len(file.filings) - 1) * fits
        yield file if fits else file.listed.failing([_TOO_MANY])
