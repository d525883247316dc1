"""Assessing stored filings again, a page at a time. Nothing that is stored is changed."""

from collections.abc import Iterator
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from rfexposure import __version__
from rfexposure.engine.recheck import Change, StoredVerdicts, recheck
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.ids import now_ms
from rfexposure_workers.store.queue.rechecks import FILINGS_PER_STEP, Changed
from rfexposure_workers.store.queue.work import Lease, Queue, Save
from rfexposure_workers.store.records.filters import Filter
from rfexposure_workers.store.review.history import History


class StoredFiling(NamedTuple):
    id: str
    request: str
    verdicts: StoredVerdicts


def _stored_page(
    store: Store, tenant: str, wanted: Filter, cursor: str | None
) -> tuple[list[StoredFiling], str | None]:
    """One page of the filings that have a result, with their corrections applied, and the next cursor."""
    wanted = replace(wanted, in_batches=True)
    page, filings = store.listing.assessments(tenant, wanted, cursor, FILINGS_PER_STEP), []
    histories = store.desk.histories(page.items)
    for assessment in page.items:
        try:
            documents = store.desk.documents(assessment, histories.get(assessment.job.id, History()))
        except BatchGoneError:
            continue
        if documents.result:
            verdicts = msgspec.msgpack.decode(documents.result, type=StoredVerdicts)
            filings.append(StoredFiling(assessment.job.id, (documents.request or b"").decode(), verdicts))
    return filings, page.next_cursor


def stored_pages(store: Store, tenant: str, wanted: Filter) -> Iterator[list[StoredFiling]]:
    filings, cursor = _stored_page(store, tenant, wanted, None)
    yield filings
    while cursor:
        filings, cursor = _stored_page(store, tenant, wanted, cursor)
        yield filings


def _change_of(filing: StoredFiling) -> Changed | None:
    try:
        change = recheck(filing.request, filing.verdicts)
    except Exception:
        log.exception("The engine failed", extra={"job_id": filing.id})
        change = Change.unassessed(
            filing.verdicts, "The engine failed on this filing. The log has the trace."
        )
    return Changed(filing.id, change) if change else None


def changes_of(filings: list[StoredFiling]) -> list[Changed | None]:
    return list(map(_change_of, filings))


def unchecked(filings: list[StoredFiling], what: str) -> list[Changed | None]:
    """Lists the filings as changed, since their verdicts are unconfirmed. `what` says how their process failed."""
    return [Changed(each.id, Change.unassessed(each.verdicts, f"The recheck {what}.")) for each in filings]


def handle_recheck(store: Store, lease: Lease) -> Save | None:
    before = store.rechecks.get(lease.parts[0], None)
    if before is None or before.finished_ms:
        return None
    filings, cursor = _stored_page(store, before.tenant, before.wanted, before.cursor)
    outcomes = (
        unchecked(filings, "kept crashing")
        if lease.attempt > store.settings.max_attempts
        else changes_of(filings)
    )
    changes = [each for each in outcomes if each]
    after = replace(
        before,
        step=before.step + 1,
        cursor=cursor,
        checked=before.checked + len(outcomes),
        changed=before.changed + len(changes),
        engine_version=__version__,
        finished_ms=None if cursor else now_ms(),
    )
    return lambda: {Queue.ASSESS: store.rechecks.save(after, changes)}
