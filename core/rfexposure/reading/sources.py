"""The files behind what a user names: a file, a folder, or a ZIP archive."""

import io
import os
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import BinaryIO, Literal, NamedTuple, Protocol

from rfexposure.intake import limits
from rfexposure.model.errors import Fault, InputError
from rfexposure.reading.opening.kinds import kind_by_content
from rfexposure.reading.opening.packages import UNPACKING_ERRORS, open_package

# What systems and editors leave beside documents.
_LITTER = ("thumbs.db", "desktop.ini", "__macosx")


class Openable(Protocol):
    """A path, or a file that is stored elsewhere."""

    def open(self, mode: Literal["rb"]) -> BinaryIO: ...


class Source(NamedTuple):
    """Enough to open a file in another process."""

    name: str
    path: Openable
    members: tuple[int, ...] = ()  # its number within each archive that holds it
    faults: tuple[Fault, ...] = ()  # why it cannot be opened
    size_bytes: int = 0  # of a member, as its archive states it
    sha256: str = ""  # of the outermost file, where that is known

    def open(self, unpacked: "Unpacked | None" = None) -> BinaryIO:
        """Raises InputError."""
        if self.faults:
            raise InputError(self.faults)
        if unpacked and len(self.members) > 1:
            return _unpacked(unpacked.archive_of(self), self.members[-1])
        try:
            file: BinaryIO = self.path.open("rb")
        except OSError as error:
            raise InputError.at("", f"{error.strerror or error}.") from None
        for number in self.members:
            with file:
                file = _unpacked(open_package(file), number)
        return file


class Unpacked:
    """Keeps the last archive within an archive, so that it is unpacked once for all its files."""

    def __init__(self) -> None:
        self._last: tuple[object, tuple[int, ...], zipfile.ZipFile] | None = None

    def archive_of(self, source: Source) -> zipfile.ZipFile:
        outermost, holders = source.sha256 or source.path, source.members[:-1]
        if not self._last or self._last[:2] != (outermost, holders):
            self._last = (outermost, holders, open_package(source._replace(members=holders).open()))
        return self._last[2]

    def forget(self) -> None:
        self._last = None


def sources_in(paths: Iterable[Path]) -> Iterator[Source]:
    """In the order given, and within a folder by name."""
    for path in paths:
        for file in files_in(path) if path.is_dir() else [path]:
            yield from expanded(Source(str(file), file))


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _LITTER


def files_in(folder: Path) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        failed.append(Path(error.filename))

    failed: list[Path] = []
    for root, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not _is_litter(name))
        paths = (Path(root, name) for name in sorted(names) if not _is_litter(name))
        yield from (path for path in paths if path.is_file() or not path.exists())
    yield from failed


def expanded(source: Source, budget: list[int] | None = None) -> list[Source]:
    """An archive's members; any other file itself. `budget` is the members and bytes that are left."""
    budget = budget or [limits.MAX_ZIP_MEMBERS, limits.MAX_ZIP_UNPACKED_BYTES]
    try:
        with source.open() as file:
            if file.read(2) != b"PK" or kind_by_content(file) != "zip":
                return [source]
            entries = open_package(file).infolist()
        budget[0] -= len(entries)
        budget[1] -= sum(entry.file_size for entry in entries)
        _refuse_past_limits(len(source.members), *budget)
    except InputError as error:
        return [source._replace(faults=tuple(error.errors))]
    found = []
    for number, entry in enumerate(entries):
        if not entry.filename.endswith("/") and not any(
            map(_is_litter, PurePosixPath(entry.filename).parts[-1:])
        ):
            name = f"{source.name}/{entry.filename}" if source.name else entry.filename
            member = Source(name, source.path, (*source.members, number), size_bytes=entry.file_size)
            found += expanded(member, budget) if entry.filename.lower().endswith(".zip") else [member]
    return found or [source._replace(faults=(Fault("", "The archive holds no file."),))]


def _refuse_past_limits(depth: int, members_left: int, bytes_left: int) -> None:
    if depth >= limits.MAX_ZIP_NESTING:
        raise InputError.at("", f"Archives are nested over {limits.MAX_ZIP_NESTING} deep. Unpack them first.")
    if members_left < 0:
        raise InputError.at("", f"The archive has over {limits.MAX_ZIP_MEMBERS:,} members. Split it.")
    if bytes_left < 0:
        raise InputError.at(
            "", f"The archive unpacks to over {limits.MAX_ZIP_UNPACKED_BYTES // 2**20} MiB. Split it."
        )


def _unpacked(archive: zipfile.ZipFile, number: int) -> BinaryIO:
    entry = archive.infolist()[number]
    if entry.flag_bits & 1:
        raise InputError.at("", "The archive is locked with a password. Unpack it first.")
    if entry.file_size > limits.MAX_DOCUMENT_BYTES:
        raise InputError.at(
            "", f"The file unpacks to over {limits.MAX_DOCUMENT_BYTES // 2**20} MiB. Split it."
        )
    # The other methods unpack a whole block at once, however large it turns out.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError.at("", "The archive is packed by an unusual method. Unpack it first.")
    try:
        with archive.open(entry) as member:
            return io.BytesIO(member.read(entry.file_size + 1))
    except UNPACKING_ERRORS:
        raise InputError.at("", "The archive is damaged at this file. Get it again.") from None
