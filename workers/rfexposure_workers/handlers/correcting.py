"""Reading and assessing a filing again, with a reviewer's changes."""

from functools import partial
from typing import BinaryIO

import msgspec
from msgspec.structs import replace

from rfexposure.engine.outcomes import Failure, TriageRow, assess_filing
from rfexposure.intake.filing import Filing
from rfexposure.model.errors import InputError
from rfexposure.parallel.documents import load_readers
from rfexposure.reading.options import SheetOptions
from rfexposure.review.case import finding_ids
from rfexposure.review.changes import Changes
from rfexposure.review.overrides import count_left_out, with_fields
from rfexposure.review.rereading import keyed, reread
from rfexposure_workers.handlers.isolated import Task, isolated
from rfexposure_workers.store import Store
from rfexposure_workers.store.encoding import pack
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.queue.work import Save
from rfexposure_workers.store.records.entries import words_of
from rfexposure_workers.store.records.originals import source_of
from rfexposure_workers.store.review.corrections import Correction
from rfexposure_workers.store.review.desk import Rerun

_FAILED = Failure("internal_error", "The filing could not be read again. The worker's log has the trace.")


def correct(store: Store, name: FileName, assessment: Assessment, *, has_failed: bool = False) -> Save:
    history = store.desk.history(assessment)
    pending = next(
        (each for each in history.corrections if (each.id, each.status) == (name.number, "pending")), None
    )
    done, rerun = pending and replace(pending, status="refused", error=_FAILED), None
    if pending and not has_failed:
        had_result = ((history.in_force and history.in_force.row) or assessment.job).verdict is not None
        try:
            done, rerun = _applied(
                store, assessment, pending, may_be_unread=pending.only_undoes or not had_result
            )
        except InputError as error:
            done = replace(pending, status="refused", error=Failure.of_input(error.errors))

    def save() -> None:
        if done:
            store.archive.required().journal.corrections.conclude(assessment.owner, done, rerun)
        store.files.finish(name, "ready")

    return save


def _applied(
    store: Store, assessment: Assessment, correction: Correction, *, may_be_unread: bool
) -> tuple[Correction, bytes]:
    """A change must leave a result, unless `may_be_unread`: a file that lacks several things is fixed in steps."""
    original = store.assessments.filing(assessment)
    assert original
    filing, changes = _read(store, assessment, original, correction.changes)
    filing = with_fields(filing, changes)
    outcome = assess_filing(filing, filing.file)
    if outcome.error and (not may_be_unread or changes.request is not None):
        raise InputError(outcome.error.errors)
    if outcome.result:
        count_left_out(outcome.result, original, changes)
    row = TriageRow.of(assessment.position or 0, outcome)
    done = replace(
        correction,
        changes=changes,
        status="applied",
        error=outcome.error,
        row=row,
        finding_ids=finding_ids(outcome.result.findings if outcome.result else []),
        words=words_of(row, filing.request),
    )
    return done, pack(Rerun(filing.request if outcome.result else "", outcome.result, outcome.error))


def _read(store: Store, assessment: Assessment, original: Filing, changes: Changes) -> tuple[Filing, Changes]:
    """Returns the corrected filing, and the changes, each of which now records what it replaced."""
    if changes.request is not None:
        return keyed(changes, original), changes
    if not changes.need_the_file:
        return original, changes
    source, options = (
        source_of(store.jobs, assessment.owner, original),
        store.batches.options(assessment.owner),
    )
    if source is None or options is None:
        raise InputError.at(
            "",
            "This file was stored without what it takes to read it again. Send `values`, or upload it again.",
        )
    load_readers()
    answer = isolated(Task(source, partial(_reread, options, changes, original)))
    return msgspec.msgpack.decode(answer, type=tuple[Filing, Changes])


def _reread(options: SheetOptions, changes: Changes, original: Filing, file: BinaryIO) -> bytes:
    return msgspec.msgpack.encode((reread(file, options, changes, original), changes))
