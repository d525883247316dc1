"""What a client waits for while it reviews an application: a page, a letter, a record, or a change worked out."""

from collections.abc import Callable

from msgspec.structs import replace

from rfexposure.application import review_documents
from rfexposure.application.changes import ApplicationChanges, with_changes
from rfexposure.engine.outcomes import Failure, TriageRow
from rfexposure.intake.filing import Filing
from rfexposure.model.errors import InputError
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.product.read import ReadDocument
from rfexposure.reading.sources import Source
from rfexposure.review.applications.papers import letter_of, render_record
from rfexposure.review.changes import Changes
from rfexposure_workers.handlers import reviewing
from rfexposure_workers.handlers.applications import INTERNAL, read_for_a_change
from rfexposure_workers.store import Store
from rfexposure_workers.store.encoding import pack
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.queue.work import Save
from rfexposure_workers.store.records.entries import application_entry
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.applications import Compared, changes_in
from rfexposure_workers.store.review.corrections import Correction

_LOST = "The file was lost when the database was restored. Add it again."


def _sources(store: Store, job: Job) -> dict[int, Source]:
    desk = store.application_desk
    return desk.sources(job, changes_in(desk.history(job)))


def _source(store: Store, name: FileName, job: Job) -> Source:
    source = _sources(store, job).get(int(name.region))
    if source is None:
        raise InputError.at("", "The application has no such document.")
    return source


def _page(store: Store, name: FileName, job: Job) -> bytes:
    return reviewing.page_of(_source(store, name, job), int(name.number))


def _cells(store: Store, name: FileName, job: Job) -> bytes:
    source, options = _source(store, name, job), store.applications.stored(job, "options", SheetOptions)
    reading = store.application_desk.compared(job, store.application_desk.history(job)).reading
    recognised = next((each.recognised for each in reading if each.number == int(name.region)), "")
    return reviewing.cells_of(source, options, Changes(), Filing(0, file=source.name, recognised=recognised))


def _letter(store: Store, name: FileName, job: Job) -> bytes:
    desk = store.application_desk
    letter = letter_of(desk.case(job, desk.history(job)), reviewing.today())
    return store.letters.hand_out(job, job.id, letter, name.format, store.files.requester(name))


def _record(store: Store, name: FileName, job: Job) -> bytes:
    desk = store.application_desk
    hashes = {number: reviewing.sha256_of(source) for number, source in _sources(store, job).items()}
    return render_record(desk.case(job, desk.history(job)), name.format, reviewing.today(), hashes)


# Each raises InputError with the reason why there is no such file.
FILES: dict[str, Callable[[Store, FileName, Job], bytes]] = {
    "application-page": _page,
    "application-cells": _cells,
    "application-queries": _letter,
    "application-letter": reviewing.kept_letter,
    "application-record": _record,
}


def amend(store: Store, name: FileName, job: Job, *, has_failed: bool = False) -> Save:
    history = store.application_desk.history(job)
    pending = next(
        (each for each in history.corrections if (each.id, each.status) == (name.number, "pending")), None
    )
    done, rerun = pending and replace(pending, status="refused", error=INTERNAL), None
    if pending and not has_failed:
        try:
            done, rerun = _applied(store, job, pending, store.application_desk.compared(job, history).reading)
        except InputError as error:
            done = replace(pending, status="refused", error=Failure.of_input(error.errors))

    def save() -> None:
        if done:
            store.archive.required().journal.corrections.conclude(job, done, rerun)
        store.files.finish(name, "ready")

    return save


def _applied(
    store: Store, job: Job, correction: Correction, before: list[ReadDocument]
) -> tuple[Correction, bytes]:
    changes = correction.changes.application or ApplicationChanges()
    reading = _read_as_changed(store, job, changes, before)
    result = review_documents(with_changes(reading, changes))
    device = result.device.name or result.device.model
    done = replace(
        correction,
        status="applied",
        row=TriageRow(0, 0, job.reference, device, result.verdict, findings=result.findings),
        finding_ids=[each.id for each in result.discrepancies],
        words=application_entry(job, result).words,
    )
    return done, pack(Compared(reading, result))


def _read_as_changed(
    store: Store, job: Job, changes: ApplicationChanges, before: list[ReadDocument]
) -> list[ReadDocument]:
    """Only a new file, or one whose kind has changed, is read."""
    sources, reading = store.application_desk.sources(job, changes), {each.number: each for each in before}
    for number in sorted({*reading, *(each.number for each in changes.added)}):
        known, kind = reading.get(number), changes.kinds.get(str(number))
        if known is None or kind != (known.kind if known.is_kind_set else None):
            if number not in sources:
                raise InputError.at("", _LOST)
            reading[number] = read_for_a_change(
                store, job, number, sources[number], kind, known.recognised if known else ""
            )
    return list(reading.values())
