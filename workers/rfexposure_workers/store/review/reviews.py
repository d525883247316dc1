"""Reviewers' decisions on filings, and on their findings."""

from rfexposure.engine.outcomes import Decision
from rfexposure.model.applications import DocumentPlace
from rfexposure.review.case import Ruling
from rfexposure_workers.store.archive.tables import finding_decisions, reviews
from rfexposure_workers.store.records.events import Action, Event, add_events
from rfexposure_workers.store.records.finished import is_kept
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.acts import Acts, StoredAct
from rfexposure_workers.store.review.corrections import Corrections


class Review(StoredAct, kw_only=True):
    decision: Decision
    message: str = ""
    correction: str = ""  # the one that was in force


class StoredRuling(StoredAct, kw_only=True):
    finding: str
    decision: Ruling
    point: str = ""  # its text, which the record needs if a correction removes it
    follows: str = ""  # the filing's last review; ids of two tables need not sort by time
    adds_query: bool = False
    place: DocumentPlace | None = None  # of a reviewer's own query


class Reviews(Acts[Review]):
    def __init__(self, corrections: Corrections) -> None:
        super().__init__(corrections.database, reviews, "review", Review)
        self.corrections = corrections

    def add(self, owner: Job, review: Review, seen: str | None) -> bool:
        """`seen` is the correction that the reviewer had before them, if they say."""
        with self.database.writing() as connection:
            if not is_kept(connection, owner, review.assessment_id):
                return False
            last = self.corrections.settled(connection, owner, review.assessment_id, seen)
            review.correction = last.id if last else ""
            self._append(connection, owner, review)
            detail = {"decision": review.decision}
            add_events(
                connection,
                [Event.of(owner.tenant, review.actor, Action.REVIEWED, review.assessment_id, **detail)],
            )
            return True


class Rulings(Acts[StoredRuling]):
    def __init__(self, reviews: Reviews) -> None:
        super().__init__(reviews.database, finding_decisions, "decision", StoredRuling)
        self.reviews = reviews

    def add(self, owner: Job, ruling: StoredRuling, seen: str) -> bool:
        """`seen` is the correction whose reading has the point."""
        with self.database.writing() as connection:
            if not is_kept(connection, owner, ruling.assessment_id):
                return False
            self.reviews.corrections.settled(connection, owner, ruling.assessment_id, seen)
            ruling.follows = self.reviews.last_id(connection, owner, ruling.assessment_id)
            self._append(connection, owner, ruling)
            detail = {"finding": ruling.finding, "decision": ruling.decision}
            event = Event.of(
                owner.tenant, ruling.actor, Action.FINDING_DECIDED, ruling.assessment_id, **detail
            )
            add_events(connection, [event])
            return True
