"""The steps of an application: listing its files, reading each, and comparing them all."""

from contextlib import suppress
from functools import partial
from typing import BinaryIO

import msgspec
from msgspec.structs import replace

from rfexposure.application import review_documents
from rfexposure.application.changes import ApplicationChanges
from rfexposure.engine.outcomes import Failure
from rfexposure.model.applications import DocumentKind
from rfexposure.model.errors import InputError
from rfexposure.parallel.applications import check_count, load_product_readers
from rfexposure.parallel.isolation import report_progress
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.product.read import ReadDocument
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.sources import Source
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.handlers.isolated import Task, isolated
from rfexposure_workers.handlers.reading import ABANDONED, listed_files
from rfexposure_workers.handlers.turns import outcome_of, take_turn
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.encoding import pack, unpack
from rfexposure_workers.store.queue.turns import Paused
from rfexposure_workers.store.queue.work import Lease, Save
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.originals import originals_of

INTERNAL = Failure("internal_error", "The documents could not be compared. The worker's log has the trace.")
_GIVEN_UP = Failure(
    "abandoned", "Workers kept stopping while they compared the documents. Submit them again."
)


def handle_application(store: Store, lease: Lease) -> Save | None:
    id, step = lease.parts
    job = store.jobs.get("application", id, None)
    if job is None or job.finished:
        return None
    is_hopeless = lease.attempt > store.settings.max_attempts
    with suppress(BatchGoneError):
        if step == "list":
            return _list(store, job, lease.item, is_hopeless)
        if step == "compare":
            return (
                partial(store.applications.fail, job, lease.item, _GIVEN_UP)
                if is_hopeless
                else _compare(store, job, lease.item)
            )
        source = store.application_desk.sources(job, ApplicationChanges())[int(step)]
        source = source._replace(faults=(ABANDONED,)) if is_hopeless else source
        return _take_a_turn(store, job, lease.item, int(step), source)
    return None


def _list(store: Store, job: Job, item: str, is_hopeless: bool) -> Save:
    files = list(listed_files(originals_of(store.jobs, job), is_hopeless))
    try:
        check_count(len(files))
    except InputError as error:
        return partial(store.applications.fail, job, item, Failure.of_input(error.errors))
    return partial(store.applications.list_files, job, files)


def _take_a_turn(store: Store, job: Job, item: str, number: int, source: Source) -> Save:
    load_product_readers()
    options, before = store.applications.stored(job, "options", SheetOptions), store.turns.paused(item)
    try:
        outcome = outcome_of(
            isolated(Task(source, partial(take_turn, partial(_read, source.name, options, None), before)))
        )
        if isinstance(outcome, Paused):
            return partial(store.turns.pause, job, item, outcome, before)
        read = msgspec.msgpack.decode(outcome, type=ReadDocument)
    except InputError as error:
        read = ReadDocument.unread(error.errors)
    return partial(store.applications.finish_file, job, _named(read, number, source))


def read_for_a_change(
    store: Store, job: Job, number: int, source: Source, kind: DocumentKind | None, recognised: str
) -> ReadDocument:
    """In one go, since a reviewer waits for it."""
    load_product_readers()
    options = store.applications.stored(job, "options", SheetOptions)
    try:
        read = unpack(
            isolated(Task(source, partial(_read_whole, source.name, options, kind, recognised))), ReadDocument
        )
    except InputError as error:
        read = ReadDocument.unread(error.errors, kind)
    return _named(replace(read, is_kind_set=kind is not None), number, source)


def _named(read: ReadDocument, number: int, source: Source) -> ReadDocument:
    return read.named(number, source.name or f"file {number}")


def _read_whole(
    name: str, options: SheetOptions, kind: DocumentKind | None, recognised: str, file: BinaryIO
) -> bytes:
    return pack(_read(name, options, kind, file, Recogniser(recognised, report_progress)))


def _read(
    name: str, options: SheetOptions, kind: DocumentKind | None, file: BinaryIO, recogniser: Recogniser
) -> ReadDocument:
    from rfexposure.reading.product.documents import read_product_document  # loaded before the fork

    return replace(
        read_product_document(file, name, options, kind, recogniser), recognised=recogniser.stored()
    )


def _compare(store: Store, job: Job, item: str) -> Save:
    documents = store.applications.read_so_far(job)
    try:
        result = review_documents(documents)
    except Exception:
        log.exception("Comparing an application failed", extra={"job_id": job.id})
        return partial(store.applications.fail, job, item, INTERNAL)
    return partial(store.applications.finish, job, item, documents, result)
