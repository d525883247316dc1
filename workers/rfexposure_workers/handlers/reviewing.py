"""The files of a review. Each shows the review as it stands, and only a letter is kept for long."""

import hashlib
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import partial
from typing import BinaryIO

import msgspec

from rfexposure.engine.outcomes import TriageRow
from rfexposure.intake import limits
from rfexposure.intake.filing import Filing
from rfexposure.model.errors import InputError
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.sources import Source
from rfexposure.reports.summary import Listed, render_summary
from rfexposure.review.case import Case
from rfexposure.review.changes import Changes
from rfexposure.review.papers.letter import letter_of, queries
from rfexposure.review.papers.record import render_record
from rfexposure_workers.handlers.isolated import Task, isolated
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.records.entries import assessed_entry
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.originals import source_of
from rfexposure_workers.store.review.history import History


def today() -> date:
    return datetime.now(UTC).date()


def _case(store: Store, assessment: Assessment) -> Case:
    return store.desk.case(assessment, store.desk.history(assessment))


def _original(store: Store, assessment: Assessment) -> tuple[Filing, Source]:
    filing = store.assessments.filing(assessment)
    source = source_of(store.jobs, assessment.owner, filing) if filing else None
    if filing is None or source is None:
        raise InputError.at("", "This assessment has no original.")
    return filing, source


def page_of(source: Source, number: int) -> bytes:
    from rfexposure.reading.opening.pictures import page_png  # slow to import

    return isolated(Task(source, partial(page_png, number=number)))


def page(store: Store, name: FileName, assessment: Assessment) -> bytes:
    return page_of(_original(store, assessment)[1], int(name.number))


def cells_of(source: Source, options: SheetOptions, changes: Changes, filing: Filing) -> bytes:
    from rfexposure.review import outlining  # noqa: F401  # slow to import, so load it before the fork

    return isolated(Task(source, partial(_outline, options, changes, filing)))


def cells(store: Store, _: FileName, assessment: Assessment) -> bytes:
    filing, source = _original(store, assessment)
    options = store.batches.options(assessment.owner) or SheetOptions()
    return cells_of(source, options, store.desk.history(assessment).changes, filing)


def _outline(options: SheetOptions, changes: Changes, filing: Filing, file: BinaryIO) -> bytes:
    from rfexposure.review.outlining import outline_of

    return msgspec.json.encode(outline_of(file, options, changes, filing))


def annotated(store: Store, _: FileName, assessment: Assessment) -> bytes:
    from rfexposure.review.papers import annotations  # slow to import

    work = partial(annotations.annotated, queries=queries(_case(store, assessment)))
    return isolated(Task(_original(store, assessment)[1], work))


def letter(store: Store, name: FileName, assessment: Assessment) -> bytes:
    letter, by = letter_of(_case(store, assessment), today()), store.files.requester(name)
    return store.letters.hand_out(assessment.owner, name.subject, letter, name.format, by)


def kept_letter(store: Store, name: FileName, owner: Job) -> bytes:
    return store.letters.file(owner, name.subject, int(name.number), name.format, store.files.requester(name))


def sha256_of(source: Source) -> str:
    """Empty for a file that cannot be unpacked."""
    try:
        with source.open() as file:
            return str(hashlib.file_digest(file, "sha256").hexdigest())  # type: ignore[call-overload]
    except InputError:
        return ""


def record(store: Store, name: FileName, assessment: Assessment) -> bytes:
    try:
        sha256 = sha256_of(_original(store, assessment)[1])
    except InputError:
        sha256 = ""
    return render_record(_case(store, assessment), name.format, today(), sha256)


def _cases(store: Store, batch: Job, histories: dict[str, History], rows: list[TriageRow]) -> Iterator[Case]:
    for row in rows:
        assessment = Assessment.of(batch, assessed_entry(row))
        yield store.desk.case(assessment, histories.get(assessment.job.id, History()))


def summary(store: Store, name: FileName, batch: Job) -> bytes:
    histories = store.desk.histories_in(batch)
    rows = list(store.desk.triage_rows(batch, histories))
    with_findings = [row for row in rows if row.findings]
    findings = {
        row.index: [
            Listed(each, each.decision.decision, each.decision.comment) if each.decision else Listed(each)
            for each in case.findings
        ]
        for row, case in zip(with_findings, _cases(store, batch, histories, with_findings), strict=True)
    }
    return render_summary(rows, findings, name.format, batch.id)


def letters(store: Store, name: FileName, batch: Job) -> bytes:
    """A ZIP file with the letter of each filing that is marked queried."""
    histories = store.desk.histories_in(batch)
    rows = [
        row
        for row in store.desk.triage_rows(batch, histories)
        if row.review and row.review.decision == "queried"
    ]
    if not 0 < len(rows) <= limits.MAX_LETTERS:
        many = f"Over {limits.MAX_LETTERS} filings are queried. Fetch each one's letter."
        raise InputError.at(
            "", many if rows else "No filing of this batch is marked queried, so it has no letters."
        )
    output, by = io.BytesIO(), store.files.requester(name)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for row, case in zip(rows, _cases(store, batch, histories, rows), strict=True):
            stem = re.sub(r"[^A-Za-z0-9_]+", "-", case.title[:80]).strip("-")
            content = store.letters.hand_out(batch, case.id, letter_of(case, today()), name.region, by)
            archive.writestr(f"{row.index + 1}-{stem}-queries.{name.region}", content)
    return output.getvalue()
