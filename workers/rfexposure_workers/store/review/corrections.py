"""Corrections of a filing's reading. Each waits for a worker, which applies or refuses it; then it stays as it is."""

from collections.abc import Sequence
from typing import Literal, cast

import msgspec
from sqlalchemy import Connection, select, update

from rfexposure.engine.outcomes import Failure, TriageRow
from rfexposure.review.changes import Changes
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.archive.tables import corrections
from rfexposure_workers.store.ids import AssessmentId, now_ms
from rfexposure_workers.store.records.events import Action, Event, add_events
from rfexposure_workers.store.records.finished import is_kept
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.search import add_words
from rfexposure_workers.store.review.acts import Acts, StoredAct, note_unindexed


class Correction(StoredAct, kw_only=True):
    changes: Changes = msgspec.field(default_factory=Changes)  # its own and those before it
    only_undoes: bool = False
    status: Literal["pending", "applied", "refused"] = "pending"
    error: Failure | None = None
    # Of one that is applied, so that a triage and a search need not open its result:
    row: TriageRow | None = None
    finding_ids: list[str] = []  # noqa: RUF012
    words: str = ""
    concluded_ms: int = 0  # which may be long after it was proposed


def in_force(made: Sequence[Correction]) -> Correction | None:
    return next((each for each in reversed(made) if each.status == "applied"), None)


class Corrections(Acts[Correction]):
    def __init__(self, database: Database) -> None:
        super().__init__(database, corrections, "correction", Correction)

    def conclude(self, owner: Job, done: Correction, rerun: bytes | None) -> None:
        """The first outcome stands."""
        with self.database.writing() as connection:
            stored = (
                self._select(connection, corrections.c.id == done.id)
                if is_kept(connection, owner, done.assessment_id)
                else []
            )
            if stored and stored[0].status == "pending":
                done.concluded_ms = now_ms()
                values = {"correction": msgspec.json.encode(done).decode(), "rerun": rerun}
                connection.execute(update(corrections).where(corrections.c.id == done.id).values(values))
                _make_findable(connection, done)
                note_unindexed(connection, owner, done)
                if done.status == "applied":
                    detail = {"correction": done.id}
                    event = Event.of(owner.tenant, done.actor, Action.CORRECTED, done.assessment_id, **detail)
                    add_events(connection, [event])

    def restore(self, owner: Job, act: Correction, rerun: bytes | None = None) -> bool:
        with self.database.writing() as connection:
            is_new = is_kept(connection, owner, act.assessment_id) and self._insert(
                connection, owner, act, rerun=rerun
            )
            if is_new:
                _make_findable(connection, act)
            return is_new

    def rerun(self, correction: Correction) -> bytes | None:
        with self.database.reading() as connection:
            query = select(corrections.c.rerun).where(corrections.c.id == correction.id)
            return cast(bytes | None, connection.scalar(query))


def _make_findable(connection: Connection, correction: Correction) -> None:
    if correction.words and (parsed := AssessmentId.parse(correction.assessment_id)):
        add_words(connection, parsed.record_id, parsed.position, correction.words)
