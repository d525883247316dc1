"""Files, folders and archives of filings: read, and handed on, on every core."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from importlib import import_module
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, Generic, Literal, NamedTuple, TypeVar

from rfexposure.engine.outcomes import Outcome, assess_filing, chunked
from rfexposure.intake import limits
from rfexposure.intake.filing import Filing
from rfexposure.intake.text import load_json
from rfexposure.model.errors import Fault, InputError
from rfexposure.parallel.children import is_forked
from rfexposure.parallel.isolation import Job, bounded, in_order, report_progress
from rfexposure.reading.files import read_any
from rfexposure.reading.opening.kinds import kind_by_content
from rfexposure.reading.options import SheetOptions, SheetReading
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.sources import Source, Unpacked, sources_in

T = TypeVar("T")
Paths = str | PathLike[str] | Iterable[str | PathLike[str]]

READERS = ("rfexposure.reading.steps", "rfexposure.reading.opening.pdf")
# A larger sheet or JSON file is read as its filings are handed out, so that they share the cores too.
_WHOLE_UP_TO_BYTES = 32 * 1024


class Place(NamedTuple):
    """Where a filing stands."""

    file: str
    is_alone: bool  # its file holds no other
    kind: Literal["json", "jsonl", "document"] = "document"


class Part(NamedTuple, Generic[T]):
    """What became of some of a file's filings."""

    handled: list[T]
    reading: SheetReading | None = None  # with the file's last part
    ends_file: bool = True
    file: str = ""  # with `reading`


Handler = Callable[[Filing, Place], T]
# Is told a scan's name, how many of its pages have been recognised, and how many it has.
PageProgress = Callable[[str, int, int], None]


def assess_files(
    paths: Paths, regions: Sequence[str] = (), settings: Mapping[str, str] | None = None
) -> list[Outcome]:
    """Every filing in these files, folders and archives. Each has a `result` or an `error`.

    `regions` and `settings` supply what a document lacks, as in `settings={"distance": "20 cm"}`.
    """
    return _all(paths, regions, settings, _assessed)


def read_requests(
    paths: Paths, regions: Sequence[str] = (), settings: Mapping[str, str] | None = None
) -> list[dict[str, Any]]:
    """The requests that `assess_files` would assess. Raises InputError if any cannot be read."""
    filings = _all(paths, regions, settings, _as_read)
    if faults := [fault for filing in filings for fault in filing.faults]:
        raise InputError(faults)
    return [load_json(filing.request) for filing in filings]


def _assessed(filing: Filing, place: Place) -> Outcome:
    return assess_filing(filing, place.file)


def _as_read(filing: Filing, _: Place) -> Filing:
    return filing


def _all(
    paths: Paths, regions: Sequence[str], settings: Mapping[str, str] | None, handle: Handler[T]
) -> list[T]:
    parts = parts_of(sources_at(paths), options_of(regions, settings), handle)
    return [each for part in parts for each in part.handled]


def sources_at(paths: Paths) -> list[Source]:
    return list(sources_in(map(Path, [paths] if isinstance(paths, str | PathLike) else paths)))


def options_of(regions: Sequence[str], settings: Mapping[str, str] | None) -> SheetOptions:
    return SheetOptions(tuple(regions), tuple(f"{key}={text}" for key, text in (settings or {}).items()))


def parts_of(
    sources: Sequence[Source],
    options: SheetOptions,
    handle: Handler[T],
    *,
    singly: bool = False,
    progress: PageProgress | None = None,
) -> Iterator[Part[T]]:
    """In order. `handle` runs in another process; `singly` says that it is slow, and takes one filing at a time."""
    if sum(source.name.lower().endswith(".pdf") for source in sources) > 1:
        load_readers()
    unpacked = Unpacked()
    jobs = (
        job._replace(progress=progress and partial(progress, source.name))
        for source in sources
        for job in _jobs(source, unpacked, options, handle, singly, len(sources) > 1)
    )
    return in_order(jobs)


def load_readers() -> None:
    """The readers are slow to import. Forked children get them from this process, which imports them once."""
    if is_forked():
        for module in READERS:
            import_module(module)


def _jobs(
    source: Source,
    unpacked: Unpacked,
    options: SheetOptions,
    handle: Handler[T],
    singly: bool,
    is_one_of_many: bool,
) -> Iterator[Job[Part[T]]]:
    def failed(faults: Sequence[Fault]) -> Part[T]:
        return _failed(source.name, handle, faults)

    def instead(what: str) -> Part[T]:
        return failed([reading_fault(what)])

    try:
        if not _is_streamed(source, singly):
            yield Job(
                partial(_whole, for_a_child(source, unpacked), options, handle, is_one_of_many), instead
            )
            return
        with source.open() as file:
            kind, (filings, reading) = read_any(file, source.name, options, is_one_of_many)
            first = list(islice(filings, 2))
            place = Place(source.name, len(first) < 2, kind)
            for chunk in (
                ([each] for each in chain(first, filings)) if singly else chunked(chain(first, filings))
            ):
                yield Job(partial(_some, chunk, place, handle), partial(_lost, chunk, place, handle))
        yield Job(partial(Part, [], reading, file=source.name), instead)
    except InputError as error:
        yield Job(partial(_failed, source.name, handle, error.errors), instead)


class _InMemory(NamedTuple):
    content: bytes

    def open(self, mode: Literal["rb"]) -> BinaryIO:
        return io.BytesIO(self.content)


def for_a_child(source: Source, unpacked: Unpacked) -> Source:
    if len(source.members) > 1:  # each child would unpack the whole inner archive again
        with source.open(unpacked) as member:
            return source._replace(path=_InMemory(member.read()), members=())
    # A path such as /dev/fd/9 names one of this process's open files, which only a forked child shares.
    if is_forked() or not str(source.path).startswith(("/dev/fd/", "/dev/stdin", "/proc/self/")):
        return source
    with source._replace(members=()).open() as file:
        file.seek(0)
        return source._replace(path=_InMemory(file.read()))


def reading_fault(what: str) -> Fault:
    """`what` became of the process that read a file."""
    return Fault("", f"Reading this file {what}. It may be damaged; save it again, or type its figures.")


def _is_streamed(source: Source, singly: bool) -> bool:
    """Only formats whose readers bound their own memory are read in the caller's process."""
    if source.members:
        return False
    with source.open() as file:
        kind = kind_by_content(file)
        return kind in ("csv", "xlsx") and (
            singly or file.seek(0, 2) > _WHOLE_UP_TO_BYTES // (4 if kind == "xlsx" else 1)
        )


def _whole(source: Source, options: SheetOptions, handle: Handler[T], is_one_of_many: bool) -> Part[T]:
    try:
        with bounded(limits.MAX_READING_SECONDS, limits.MAX_READING_MEMORY_BYTES), source.open() as file:
            kind, (stream, reading) = read_any(
                file, source.name, options, is_one_of_many, Recogniser(progress=report_progress)
            )
            filings = list(stream)
    except InputError as error:
        return _failed(source.name, handle, error.errors)
    place = Place(source.name, len(filings) < 2, kind)
    return Part([handle(filing, place) for filing in filings], reading, file=source.name)


def _some(filings: list[Filing], place: Place, handle: Handler[T]) -> Part[T]:
    return Part([handle(filing, place) for filing in filings], None, ends_file=False)


def _lost(filings: list[Filing], place: Place, handle: Handler[T], what: str) -> Part[T]:
    faults = [Fault("", f"The process that had this filing {what}.")]
    return _some(
        [Filing(each.line, faults=faults, reference=each.reference) for each in filings], place, handle
    )


def _failed(name: str, handle: Handler[T], faults: Sequence[Fault]) -> Part[T]:
    return Part([handle(Filing(0, faults=list(faults)), Place(name, True))])
