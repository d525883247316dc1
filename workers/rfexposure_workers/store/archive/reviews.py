"""Reviewers' decisions on filings, and on their findings."""

from rfexposure.outcomes import Decision
from rfexposure.review.case import Ruling
from rfexposure_workers.store.archive.acts import Acts, StoredAct
from rfexposure_workers.store.archive.corrections import Corrections
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.archive.events import Action, Event, add_events
from rfexposure_workers.store.archive.records import is_kept
from rfexposure_workers.store.archive.tables import finding_decisions, reviews
from rfexposure_workers.store.records import Job


class Review(StoredAct, kw_only=True):
    decision: Decision
    message: str = ""
    correction: str = ""  # the one that was in force


class StoredRuling(StoredAct, kw_only=True):
    finding: str
    decision: Ruling


class Reviews(Acts[Review]):
    def __init__(self, corrections: Corrections) -> None:
        super().__init__(corrections.database, reviews, "review", Review)
        self.corrections = corrections

    def add(self, owner: Job, review: Review, seen: str | None) -> bool:
        """`seen` is the correction that the reviewer had before them, if they say."""
        with self.database.writing() as connection:
            if not is_kept(connection, owner):
                return False
            last = self.corrections.settled(connection, owner, review.assessment_id, seen)
            review.correction = last.id if last else ""
            self._append(connection, owner, review)
            detail = {"decision": review.decision}
            add_events(
                connection,
                [Event(owner.tenant, review.reviewer, Action.REVIEWED, review.assessment_id, detail)],
            )
            return True


class Rulings(Acts[StoredRuling]):
    def __init__(self, database: Database) -> None:
        super().__init__(database, finding_decisions, "decision", StoredRuling)

    def add(self, owner: Job, ruling: StoredRuling) -> bool:
        with self.database.writing() as connection:
            if not is_kept(connection, owner):
                return False
            self._append(connection, owner, ruling)
            detail = {"finding": ruling.finding, "decision": ruling.decision}
            event = Event(owner.tenant, ruling.reviewer, Action.FINDING_DECIDED, ruling.assessment_id, detail)
            add_events(connection, [event])
            return True
