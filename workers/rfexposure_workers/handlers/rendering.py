"""Rendering a report, a batch's summary, or the picture of a page."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

import msgspec

from rfexposure.outcomes import triage_worksheet
from rfexposure.reports import render_report
from rfexposure.reports.tables import render_table
from rfexposure.results import Result
from rfexposure_workers.errors import STORE_ERRORS, UnknownFormatError
from rfexposure_workers.handlers.isolated import Task, run_isolated
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.assessments import Assessment
from rfexposure_workers.store.files import FileName
from rfexposure_workers.store.ids import AssessmentId
from rfexposure_workers.store.originals import source_of
from rfexposure_workers.store.work import Lease, Save


def handle_file(store: Store, lease: Lease) -> Save | None:
    name, save = FileName(*lease.parts), None
    if lease.attempt <= store.settings.max_attempts:
        try:
            save = _RENDERERS[name.document](store, name)
        except (*STORE_ERRORS, UnknownFormatError):
            raise
        except Exception:
            log.exception("Rendering failed", extra={"job_id": name.subject})
    return save or partial(store.files.finish, name, "failed")


def _assessment(store: Store, name: FileName) -> Assessment | None:
    assessment_id = AssessmentId.parse(name.subject)
    return store.assessments.get(assessment_id, None) if assessment_id else None


def _report(store: Store, name: FileName) -> Save | None:
    assessment = _assessment(store, name)
    documents = store.assessments.documents(assessment) if assessment else None
    if assessment is None or documents is None or documents.result is None or documents.request is None:
        return None
    result = msgspec.msgpack.decode(documents.result, type=Result)
    content = render_report(
        result,
        name.format,
        details=msgspec.json.decode(documents.request).get("report"),
        issued=datetime.fromtimestamp(assessment.job.created_ms / 1000, UTC).date(),
        region=name.region or None,
    )
    if store.files.is_issued(name):
        return partial(store.files.issue, name, assessment.owner, content, result.engine_version)
    return partial(store.files.finish, name, "ready", content)


def _summary(store: Store, name: FileName) -> Save | None:
    batch = store.jobs.get("batch", name.subject, None)
    if batch is None:
        return None
    content = render_table(triage_worksheet(store.batches.triage_rows(batch), batch.id), name.format)
    return partial(store.files.finish, name, "ready", content)


def _page(store: Store, name: FileName) -> Save | None:
    from rfexposure.reading.opening.pictures import page_png  # slow to import

    assessment = _assessment(store, name)
    filing = store.assessments.filing(assessment) if assessment else None
    source = source_of(store.jobs, assessment.owner, filing) if assessment and filing else None
    if source is None:
        return None
    (picture,) = run_isolated([Task(source, partial(page_png, number=int(name.number)))])
    if isinstance(picture, bytes):
        return partial(store.files.finish, name, "ready", picture)
    return partial(store.files.finish, name, "refused", picture[0].detail.encode())


_RENDERERS: dict[str, Callable[[Store, FileName], Save | None]] = {
    "report": _report,
    "summary": _summary,
    "page": _page,
}
