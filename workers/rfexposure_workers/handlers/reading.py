"""Reading a batch's files: first the list of what its ZIP files hold, and then each group of files."""

from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import BinaryIO

import msgspec
from msgspec import Raw
from msgspec.structs import replace

from rfexposure.intake import limits
from rfexposure.intake.filing import Filing, with_names
from rfexposure.model.errors import Fault, InputError
from rfexposure.parallel.documents import load_readers
from rfexposure.reading.files import read_any
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.sources import expanded
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.handlers.isolated import Task, blaming_the_file, run_isolated
from rfexposure_workers.handlers.turns import outcome_of, take_turn
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.loads import Load
from rfexposure_workers.store.queue.reading import ListedFile, ReadFile
from rfexposure_workers.store.queue.turns import Paused
from rfexposure_workers.store.queue.work import Lease, Queue, Queued, Save
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.originals import Original, kept_name, originals_of

_GROUP_FILES, _GROUP_BYTES = 8, 8 << 20
_LARGE_SHEET_BYTES = 1 << 20  # about ten seconds' work
ABANDONED = Fault("", "Workers kept stopping while they had this file. Submit it again.")


def handle_document(store: Store, lease: Lease) -> Save | None:
    batch_id, group = lease.parts
    batch = store.jobs.get("batch", batch_id, None)
    if batch is None or batch.finished:
        return None
    is_hopeless = lease.attempt > store.settings.max_attempts
    with suppress(BatchGoneError):
        originals = originals_of(store.jobs, batch)
        if group == "list":
            groups = list(_grouped(listed_files(originals, is_hopeless)))
            return (lambda: {Queue.DOCUMENTS: store.reading.list_files(batch, groups)}) if groups else None
        unread, before = store.reading.unread(batch, int(group)), store.turns.paused(lease.item)
        read = _read(originals, *unread, batch.total > 1, is_hopeless, before) if unread else None
        if isinstance(read, Paused):
            return partial(store.turns.pause, batch, lease.item, read, before)
        return partial(_save, store, lease, batch, read)
    return None


def _save(store: Store, lease: Lease, batch: Job, files: list[ReadFile] | None) -> Queued:
    """Drops the item only after queuing every group whose turn has come, so that a crash cannot strand a group."""
    if files:
        store.reading.finish(batch, int(lease.parts[1]), files)
    chunks = store.reading.place(batch.id, is_last_try=lease.attempt >= store.settings.max_attempts)
    store.work.drop(lease.item)
    return {Queue.ASSESS: chunks}


def listed_files(originals: list[Original], is_hopeless: bool) -> Iterator[ListedFile]:
    budget = [limits.MAX_ZIP_MEMBERS, limits.MAX_ZIP_UNPACKED_BYTES]  # shared by all the batch's ZIP files
    for original in originals:
        whole = original.source()
        try:
            with blaming_the_file():
                sources = [whole._replace(faults=(ABANDONED,))] if is_hopeless else expanded(whole, budget)
        except InputError as error:
            sources = [whole._replace(faults=tuple(error.errors))]
        for source in sources:
            name = kept_name(source.name)
            yield ListedFile(name, (original.number, *source.members), source.size_bytes, list(source.faults))


def _grouped(files: Iterable[ListedFile]) -> Iterator[tuple[list[ListedFile], Load]]:
    """Groups files so that each group is worth starting a process for.

    A large sheet is a group of its own, and waits in its tenant's queue of large items.
    """
    group: list[ListedFile] = []
    for file in files:
        is_large = file.size_bytes > _LARGE_SHEET_BYTES and not file.name.lower().endswith((".pdf", ".docx"))
        is_full = len(group) == _GROUP_FILES or sum(each.size_bytes for each in (*group, file)) > _GROUP_BYTES
        if group and (is_large or is_full):
            yield group, Load(len(group), False, 0)
            group = []
        if is_large:
            yield [file], Load(_GROUP_FILES, True, 0)
        else:
            group.append(file)
    if group:
        yield group, Load(len(group), False, 0)


def _read(
    originals: list[Original],
    files: list[ListedFile],
    options: SheetOptions,
    is_one_of_many: bool,
    is_hopeless: bool,
    before: Paused | None,
) -> list[ReadFile] | Paused:
    read = [msgspec.msgpack.decode(each, type=ReadFile) for each in (before.read if before else ())]
    files = files[len(read) :]
    if is_hopeless:
        return [*read, *(file.failing([ABANDONED]) for file in files)]
    load_readers()
    # Only the file that was in hand goes on. The next scan pauses at once, so a turn is never long.
    tasks = [
        Task(
            originals[file.origin[0]].source(file.name, file.origin[1:])._replace(faults=tuple(file.faults)),
            partial(
                take_turn,
                partial(
                    _read_one, file, _typed_name(originals[file.origin[0]], file), options, is_one_of_many
                ),
                None if place else before,
            ),
        )
        for place, file in enumerate(files)
    ]
    with closing(run_isolated(tasks)) as turns:
        for file, turn in zip(files, turns, strict=True):
            if not isinstance(turn, bytes):
                read.append(file.failing(turn))
            elif isinstance(outcome := outcome_of(turn), Paused):
                return replace(outcome, read=[Raw(msgspec.msgpack.encode(each)) for each in read])
            else:
                read.append(msgspec.msgpack.decode(outcome, type=ReadFile))
    return read


def _typed_name(original: Original, file: ListedFile) -> str:
    """A body that was sent as a document is read as a document, even if its text starts like JSON."""
    return ".csv" if original.upload.is_document and len(file.origin) == 1 else file.name


def _read_one(
    listed: ListedFile,
    typed_name: str,
    options: SheetOptions,
    is_one_of_many: bool,
    file: BinaryIO,
    recogniser: Recogniser,
) -> ReadFile:
    def encoded(filing: Filing) -> Raw:
        return _encoded(
            replace(filing, file=listed.name, origin=listed.origin, recognised=recogniser.stored())
        )

    try:
        _, (filings, reading) = read_any(file, typed_name, options, is_one_of_many, recogniser)
        read = list(map(encoded, filings))
    except InputError as error:
        return ReadFile(
            listed, [encoded(with_names(Filing(0, faults=error.errors), _printed_names(file, recogniser)))]
        )
    if len(read) == 1 and (only := msgspec.msgpack.decode(read[0], type=Filing)).faults:
        read = [_encoded(with_names(only, _printed_names(file, recogniser)))]
    if is_one_of_many and reading and (more := reading.warnings_of_no_filing):  # known once all are read
        decoded = (msgspec.msgpack.decode(each, type=Filing) for each in read)
        read = [_encoded(replace(filing, notices=[*filing.notices, *more])) for filing in decoded]
    return ReadFile(listed, read, reading)


def _printed_names(file: BinaryIO, recogniser: Recogniser) -> dict[str, str]:
    from rfexposure.reading.unread import printed_names  # slow to import

    return printed_names(file, recogniser)


def _encoded(filing: Filing) -> Raw:
    return Raw(msgspec.msgpack.encode(filing))
