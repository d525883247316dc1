"""Removing a job's contents from the archive, or one filing's from among those of its batch."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import TypeVar

import msgspec
from msgspec import Raw
from sqlalchemy import ColumnElement, Connection, Table, delete, select, update

from rfexposure.engine.outcomes import TriageRow
from rfexposure.intake.filing import Filing
from rfexposure_workers.store.archive.tables import (
    approvals,
    assignments,
    corrections,
    documents,
    finding_decisions,
    reports,
    reviews,
    unannounced_reviews,
    unindexed_reviews,
)
from rfexposure_workers.store.encoding import pack, unpack
from rfexposure_workers.store.ids import AssessmentId
from rfexposure_workers.store.records.erased_references import note_references
from rfexposure_workers.store.records.finished import Stored
from rfexposure_workers.store.records.job import ORIGINAL, Job
from rfexposure_workers.store.records.originals import GONE, Upload
from rfexposure_workers.store.records.result_lines import counted_as, erased_line
from rfexposure_workers.store.records.search import remove_some_filings
from rfexposure_workers.store.review.corrections import Correction

T = TypeVar("T")

_DOCUMENTS_AT_ONCE, _REPORTS_AT_ONCE = 200, 50


def remove_some(connection: Connection, tenant: str, job_id: str) -> bool:
    """Of all that belongs to a job. Whether there was any."""
    if references := remove_some_filings(connection, job_id):
        note_references(connection, tenant, references)
        return True
    names = select(documents.c.name).where(documents.c.job_id == job_id).limit(_DOCUMENTS_AT_ONCE)
    issued = select(reports.c.assessment_id).where(reports.c.job_id == job_id).limit(_REPORTS_AT_ONCE)
    removals = (
        delete(documents).where(documents.c.job_id == job_id, documents.c.name.in_(names)),
        delete(reports).where(reports.c.assessment_id.in_(issued)),
    )
    if any(connection.execute(each).rowcount for each in removals):
        return True
    _remove_acts(connection, tenant, job_id, None)
    return False


def remove_filings(connection: Connection, stored: Stored, positions: Collection[int]) -> Stored:
    """With their originals, reports and reviews. Returns the batch's record without them."""
    stored = stored.with_terms(stored.as_archived().terms.without(positions))
    batch, ids = stored.as_archived(), [str(AssessmentId(stored.id, position)) for position in positions]
    references = [
        *remove_some_filings(connection, batch.id, positions),
        *((id, batch.reference) for id in ids),
    ]
    note_references(connection, batch.tenant, references)
    connection.execute(delete(reports).where(reports.c.assessment_id.in_(ids)))
    _remove_acts(connection, batch.tenant, batch.id, ids)
    filings, rows = _blank(connection, batch, positions)
    _remove_uploads(connection, batch.id, _unneeded_uploads(connection, batch, positions, filings))
    counts = Counter(name for row in rows for name in counted_as(row))
    return stored.changed(
        **{name: max(int(stored.fields.get(name, 0)) - by, 0) for name, by in counts.items()}
    )


def _remove_uploads(connection: Connection, batch_id: str, numbers: Collection[int]) -> None:
    """Their names and hashes go too."""
    uploads = _parts(connection, batch_id, "uploads", Upload)
    for number in range(len(uploads)):
        if number in numbers:
            uploads[number] = GONE
            blocks = documents.c.name.between(f"{ORIGINAL}{number}:", f"{ORIGINAL}{number};")
            connection.execute(delete(documents).where(documents.c.job_id == batch_id, blocks))
    _write(connection, batch_id, "uploads", uploads)


def _remove_acts(connection: Connection, tenant: str, job_id: str, ids: Collection[str] | None) -> None:
    """A reference that a reviewer supplied is noted too."""

    def chosen(acts: Table) -> list[ColumnElement[bool]]:
        return [acts.c.job_id == job_id, *([] if ids is None else [acts.c.assessment_id.in_(ids)])]

    texts = connection.scalars(select(corrections.c.correction).where(*chosen(corrections))).all()
    made = (msgspec.json.decode(text, type=Correction) for text in texts)
    note_references(
        connection, tenant, {(each.assessment_id, each.row.reference) for each in made if each.row}
    )
    for acts in (
        reviews,
        finding_decisions,
        corrections,
        assignments,
        approvals,
        unannounced_reviews,
        unindexed_reviews,
    ):
        connection.execute(delete(acts).where(*chosen(acts)))


def _blank(
    connection: Connection, batch: Job, positions: Collection[int]
) -> tuple[list[Filing], list[TriageRow]]:
    """Writes the chunks again with blanks in these places. Returns the filings and rows that stood there."""
    filings, rows = [], []
    for start, own in groupby(sorted(positions), batch.chunk_of):
        inputs, outputs, triage = (
            _parts(connection, batch.id, f"{name}:{start}", Raw) for name in ("in", "out", "rows")
        )
        for position in own:
            place = position - start
            filings.append(msgspec.msgpack.decode(inputs[place], type=Filing))
            inputs[place] = Raw(msgspec.msgpack.encode(Filing(0)))
            if triage:  # a cancelled chunk has no outcomes
                rows.append(msgspec.msgpack.decode(triage[place], type=TriageRow))
                triage[place] = Raw(msgspec.msgpack.encode(TriageRow(position, 0, "")))
                outputs[place] = erased_line(batch.id, position)
        for name, parts in (("in", inputs), ("out", outputs), ("rows", triage)):
            _write(connection, batch.id, f"{name}:{start}", parts)
    return filings, rows


def _unneeded_uploads(
    connection: Connection, batch: Job, positions: Collection[int], erased: list[Filing]
) -> set[int]:
    """Filings are in the order of the upload. So if any that is left shares a file, a neighbour of the gap does."""
    gaps = {batch.terms.erased_around(position) for position in positions}
    needed = set()
    for position in {edge for gap in gaps for edge in (gap.start - 1, gap.stop) if 0 <= edge < batch.total}:
        start = batch.chunk_of(position)
        needed.add(_parts(connection, batch.id, f"in:{start}", Filing)[position - start].upload)
    if batch.unread:  # it was cancelled, and a ZIP file may have members that were never read
        needed |= {filing.upload for filing in erased if len(filing.origin) > 1}
    return {filing.upload for filing in erased} - needed


def _parts(connection: Connection, batch_id: str, name: str, part: type[T]) -> list[T]:
    query = select(documents.c.content).where(documents.c.job_id == batch_id, documents.c.name == name)
    content = connection.scalar(query)
    return unpack(content, list[part]) if content else []  # type: ignore[valid-type]


def _write(connection: Connection, batch_id: str, name: str, parts: Sequence[object]) -> None:
    chosen = documents.c.job_id == batch_id, documents.c.name == name
    connection.execute(update(documents).where(*chosen).values(content=pack(parts)))
