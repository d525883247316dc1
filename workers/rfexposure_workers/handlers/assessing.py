"""Assessing a single filing, or a chunk of a batch."""

from functools import partial

from rfexposure.engine.outcomes import Failure, Outcome, assess_filing
from rfexposure.intake.filing import Filing
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.encoding import as_json
from rfexposure_workers.store.ids import AssessmentId
from rfexposure_workers.store.queue.work import Lease, Save

_INTERNAL = Failure("internal_error", "The engine failed on this filing. The worker's log has the trace.")
_CRASHES_TO_BLAME_A_FILING = 2


def _abandoned(times: int) -> Failure:
    return Failure("abandoned", f"{times} workers stopped while assessing this. Submit it again.")


def _assess(filing: Filing, job_id: str) -> Outcome:
    try:
        return assess_filing(filing, filing.file)
    except Exception:
        log.exception("The engine failed", extra={"job_id": job_id})
        return Outcome(filing.line, filing.reference, error=_INTERNAL, file=filing.file)


def handle_assessment(store: Store, lease: Lease) -> Save | None:
    (job_id,) = lease.parts
    if lease.request is None:
        # Raises if a later release stored the job, so that its queue item is not dropped.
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
        # After a crash, each filing is noted before it runs, so that only the one that crashes workers fails.
        crashes = store.batches.crashes(lease.item, position) if lease.attempt > 1 else 0
        if hopeless or crashes >= _CRASHES_TO_BLAME_A_FILING:
            outcomes.append(
                Outcome(filing.line, filing.reference, error=_abandoned(lease.attempt - 1), file=filing.file)
            )
        else:
            outcomes.append(_assess(filing, str(AssessmentId(batch_id, start + position))))
    return partial(store.batches.finish_chunk, batch_id, start, outcomes)
