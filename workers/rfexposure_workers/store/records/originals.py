"""Uploaded files, kept in blocks beside their job. A ZIP file's member is read without the rest."""

import hashlib
import io
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, BinaryIO, Literal, NamedTuple

from msgspec import Struct

from rfexposure.intake import limits
from rfexposure.intake.filing import Filing
from rfexposure.reading.document import printable
from rfexposure.reading.sources import Source
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.encoding import pack, unpack
from rfexposure_workers.store.queue.jobs import Jobs
from rfexposure_workers.store.records.job import ORIGINAL, Job
from rfexposure_workers.store.server import Server

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

BLOCK_BYTES = 256 << 10
_BLOCKS_PER_WRITE = 8


class Upload(Struct):
    name: str  # empty if none was sent
    size_bytes: int
    sha256: str
    is_document: bool = False  # it is known not to be JSON
    is_gone: bool = False  # only its place in the upload is left


GONE = Upload("", 0, "", is_gone=True)


def kept_name(name: str) -> str:
    """Of a long one the end is kept, which has the file's own name."""
    return printable(name[-limits.MAX_FILE_NAME_LENGTH :], limits.MAX_FILE_NAME_LENGTH)


class Spool:
    """The files of one request, end to end in a temporary file."""

    def __init__(self, file: BinaryIO) -> None:
        self.file, self.uploads = file, list[Upload]()

    def add(self, name: str, blocks: Iterable[bytes]) -> Upload:
        digest, start = hashlib.sha256(), self.file.tell()
        for block in blocks:
            digest.update(block)
            self.file.write(block)
        self.uploads.append(Upload(name, self.file.tell() - start, digest.hexdigest()))
        return self.uploads[-1]

    def stage(self, server: Server, data_key: str, more: dict[str, bytes]) -> int:
        """Stores all of it as a job's documents, with some more. Returns their number."""
        self.file.seek(0)
        staged, more = 0, more | {"uploads": pack(self.uploads)}
        for documents in blocks_of(self.file, dict(enumerate(self.uploads))):
            server.stage(data_key, documents | more)
            staged, more = staged + len(documents | more), {}
        return staged


def blocks_of(file: BinaryIO, uploads: Mapping[int, Upload]) -> Iterator[dict[str, bytes]]:
    """The files that lie end to end in `file`, as documents, a few at a time."""
    pending, size_bytes = dict[str, bytes](), 0
    for number, upload in uploads.items():
        for block, start in enumerate(range(0, upload.size_bytes, BLOCK_BYTES)):
            content = file.read(min(BLOCK_BYTES, upload.size_bytes - start))
            pending[f"{ORIGINAL}{number}:{block}"] = pack(content)
            size_bytes += len(content)
            if size_bytes >= _BLOCKS_PER_WRITE * BLOCK_BYTES or len(pending) >= 500:
                yield pending
                pending, size_bytes = {}, 0
    yield pending


class Original(NamedTuple):
    jobs: Jobs
    batch: Job
    number: int
    upload: Upload

    def block(self, place: int) -> bytes:
        (stored,) = self.jobs.stored(self.batch, f"{ORIGINAL}{self.number}:{place}")
        if stored is None:
            raise BatchGoneError
        return unpack(stored, bytes)

    def open(self, mode: Literal["rb"] = "rb") -> BinaryIO:
        return io.BufferedReader(_Reader(self))

    def source(self, name: str | None = None, members: tuple[int, ...] = ()) -> Source:
        return Source(
            self.upload.name if name is None else name,
            self,
            members,
            size_bytes=self.upload.size_bytes,
            sha256=self.upload.sha256,
        )


class _Reader(io.RawIOBase):
    def __init__(self, original: Original) -> None:
        self._original, self._position, self._held = original, 0, (-1, b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        position = offset + (0, self._position, self._original.upload.size_bytes)[whence]
        if position < 0:
            raise OSError("before the start of the file")
        self._position = position
        return position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if self._position >= self._original.upload.size_bytes:
            return 0
        place, offset = divmod(self._position, BLOCK_BYTES)
        if self._held[0] != place:
            self._held = place, self._original.block(place)
        view = memoryview(buffer)
        content = self._held[1][offset : offset + len(view)]
        view[: len(content)] = content
        self._position += len(content)
        return len(content)


def originals_of(jobs: Jobs, batch: Job) -> list[Original]:
    """The first release kept none."""
    (stored,) = jobs.stored(batch, "uploads")
    uploads = unpack(stored, list[Upload]) if stored else []
    return [Original(jobs, batch, number, upload) for number, upload in enumerate(uploads)]


def source_of(jobs: Jobs, batch: Job, filing: Filing) -> Source | None:
    """The file that the filing was read from."""
    originals, number = originals_of(jobs, batch), filing.upload
    if not originals or originals[number].upload.is_gone:
        return None
    return originals[number].source(filing.file, filing.origin[1:])
