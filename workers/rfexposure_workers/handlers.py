"""What a worker does with each kind of item. Each is safe to run twice.

A handler does the work and returns the step that stores it, so that only storing is repeated while Redis is
away. That step returns the number of webhook deliveries it queued.
"""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

import msgspec

from rfexposure.intake.filing import Filing
from rfexposure.outcomes import Failure, Outcome, assess_filing, triage_worksheet
from rfexposure.reports import render_report
from rfexposure.reports.tables import render_table
from rfexposure.results import Result
from rfexposure_workers.delivery import deliver
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.encoding import as_json
from rfexposure_workers.store.files import FileName
from rfexposure_workers.store.ids import AssessmentId
from rfexposure_workers.store.work import Lease

Save = Callable[[], int | None]

_INTERNAL = Failure("internal_error", "The engine failed on this filing. The worker's log has the trace.")
_CRASHES_TO_BLAME_A_FILING = 2


def _abandoned(times: int) -> Failure:
    return Failure("abandoned", f"{times} workers stopped while assessing this. Submit it again.")


def _assess(filing: Filing, job_id: str) -> Outcome:
    try:
        return assess_filing(filing)
    except Exception:
        log.exception("The engine failed", extra={"job_id": job_id})
        return Outcome(filing.line, filing.reference, error=_INTERNAL)


def handle_assessment(store: Store, lease: Lease) -> Save | None:
    (job_id,) = lease.parts
    if lease.request is None:
        # This raises for a later format, whose item must not be dropped.
        store.jobs.get("assessment", job_id, None)
        return None
    if lease.attempt > store.settings.max_attempts:
        return partial(store.assessments.finish, job_id, _abandoned(lease.attempt - 1))
    outcome = _assess(Filing(1, as_json(lease.request).decode()), job_id)
    return partial(store.assessments.finish, job_id, outcome.result or outcome.error or _INTERNAL)


def handle_chunk(store: Store, lease: Lease) -> Save | None:
    batch_id, start = lease.parts[0], int(lease.parts[1])
    batch = store.jobs.get("batch", batch_id, None)
    filings = store.batches.filings(batch, start) if batch and not batch.finished else None
    if filings is None:
        return None
    hopeless = lease.attempt > store.settings.max_attempts + _CRASHES_TO_BLAME_A_FILING * len(filings)
    outcomes = []
    for position, filing in enumerate(filings):
        # After a crash the filings run under watch, so that a poisonous one fails alone.
        crashes = store.batches.crashes(lease.item, position) if lease.attempt > 1 else 0
        if hopeless or crashes >= _CRASHES_TO_BLAME_A_FILING:
            outcomes.append(Outcome(filing.line, filing.reference, error=_abandoned(lease.attempt - 1)))
        else:
            outcomes.append(_assess(filing, str(AssessmentId(batch_id, start + position))))
    return partial(store.batches.finish_chunk, batch_id, start, outcomes)


def handle_file(store: Store, lease: Lease) -> Save | None:
    name = FileName(*lease.parts)
    render = (_summary if name.document == "summary" else _report)(store, name)
    content = None
    if render and lease.attempt <= store.settings.max_attempts:
        try:
            content = render()
        except Exception:
            log.exception("Rendering failed", extra={"job_id": name.subject})
    return partial(store.files.finish, name, content)


def _report(store: Store, name: FileName) -> Callable[[], bytes] | None:
    assessment_id = AssessmentId.parse(name.subject)
    assessment = store.assessments.get(assessment_id, None) if assessment_id else None
    documents = store.assessments.documents(assessment) if assessment else None
    if assessment is None or documents is None or documents.result is None or documents.request is None:
        return None
    job, request, result = assessment.job, documents.request, documents.result
    return lambda: render_report(
        msgspec.msgpack.decode(result, type=Result),
        name.format,
        details=msgspec.json.decode(request).get("report"),
        issued=datetime.fromtimestamp(job.created_ms / 1000, UTC).date(),
        region=name.region or None,
    )


def _summary(store: Store, name: FileName) -> Callable[[], bytes] | None:
    batch = store.jobs.get("batch", name.subject, None)
    if batch is None:
        return None
    return partial(render_table, triage_worksheet(store.batches.triage_rows(batch), batch.id), name.format)


def handle_delivery(store: Store, lease: Lease) -> Save | None:
    return deliver(store, lease.parts[0], abandoned=lease.attempt > store.settings.max_attempts)


HANDLERS: dict[str, Callable[[Store, Lease], Save | None]] = {
    "assessment": handle_assessment,
    "chunk": handle_chunk,
    "file": handle_file,
    "delivery": handle_delivery,
}
