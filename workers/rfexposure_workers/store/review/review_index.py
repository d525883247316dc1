"""Keeps the search index in step with reviews.

Each act only notes its filing as unindexed. Upkeep works the notes off, and so does a search that asks about reviews.
A filing whose job is not yet in the archive has no row in the index, so its note waits.
"""

import time
from itertools import groupby
from math import inf

from sqlalchemy import delete, select, update

from rfexposure_workers.store.archive.tables import State, jobs, unindexed_reviews
from rfexposure_workers.store.ids import position_in
from rfexposure_workers.store.records.finished import lock_whole
from rfexposure_workers.store.records.search import set_review
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.review.journal import Journal

_AT_ONCE = 200


def index_reviews(journal: Journal, tenant: str | None, deadline: float = inf) -> None:
    """None stands for every tenant."""
    due = (
        select(unindexed_reviews.c.job_id, unindexed_reviews.c.assessment_id)
        .where(
            select(jobs.c.id)
            .where(jobs.c.id == unindexed_reviews.c.job_id, jobs.c.state == State.WHOLE.value)
            .where(*([] if tenant is None else [jobs.c.tenant == tenant]))
            .exists()
        )
        .order_by(unindexed_reviews.c.assessment_id)
        .limit(_AT_ONCE)
    )
    while time.monotonic() < deadline:
        with journal.database.reading() as connection:
            rows = connection.execute(due).all()
        for job_id, own in groupby(rows, lambda row: row.job_id):
            _index(journal, job_id, [row.assessment_id for row in own])
        if len(rows) < _AT_ONCE:
            return


def _index(journal: Journal, job_id: str, ids: list[str]) -> None:
    with journal.database.writing() as connection:
        if lock_whole(connection, job_id):  # so that no act comes in between
            histories = journal.histories(connection, [job_id], ids)
            for id in ids:
                history = histories.get(id, History())
                set_review(connection, job_id, position_in(id), history.facets, history.changed_ms)
            last_ms = max((each.changed_ms for each in histories.values()), default=0)
            connection.execute(
                update(jobs)
                .where(jobs.c.id == job_id, jobs.c.updated_ms < last_ms)
                .values(updated_ms=last_ms)
            )
        connection.execute(delete(unindexed_reviews).where(unindexed_reviews.c.assessment_id.in_(ids)))
