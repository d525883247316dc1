"""Writing reviewers' acts. Each is checked against what its reviewer had seen, in the transaction that stores it."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import Connection, func, select, true

from rfexposure.review.case import thread_key
from rfexposure.review.changes import Changes
from rfexposure_workers.errors import ClashError, GoneError, ReadingChangedError
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.database import Database, add_new
from rfexposure_workers.store.records.events import Action, Event, add_events
from rfexposure_workers.store.records.finished import is_kept
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.acts import Acts, StoredAct
from rfexposure_workers.store.review.corrections import Correction, Corrections
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.review.reviews import Approval, Assignment, Review, StoredRuling

_MOST_ACTS_TOLD = 5


class Seen(NamedTuple):
    """What the reviewer had before them. None where they do not say."""

    correction: str | None = None
    version: str | None = None


class Journal:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.corrections = Corrections(database)
        self.rulings = Acts(database, tables.finding_decisions, "decision", StoredRuling)
        self.reviews = Acts(database, tables.reviews, "review", Review)
        self.assignments = Acts(database, tables.assignments, "assignment", Assignment)
        self.approvals = Acts(database, tables.approvals, "approval", Approval)

    def histories(
        self, connection: Connection, job_ids: Collection[str], assessment_ids: Collection[str] | None
    ) -> dict[str, History]:
        corrections = self.corrections.by_filing(connection, job_ids, assessment_ids)
        thread = self.rulings.by_filing(connection, job_ids, assessment_ids)
        reviews = self.reviews.by_filing(connection, job_ids, assessment_ids)
        assignments = self.assignments.by_filing(connection, job_ids, assessment_ids)
        return {
            id: History(
                corrections.get(id, ()), thread.get(id, ()), reviews.get(id, ()), assignments.get(id, ())
            )
            for id in sorted({*corrections, *thread, *reviews, *assignments})
        }

    def version_of_all(self, job: Job) -> str:
        """It changes with the review of any of a batch's filings, and is cheap enough to poll."""
        counted = (
            (tables.corrections, tables.corrections.c.rerun.is_not(None)),
            *((each.table, true()) for each in (self.rulings, self.reviews, self.assignments)),
        )
        counts = (
            select(func.count()).where(table.c.job_id == job.id, does_count).scalar_subquery()
            for table, does_count in counted
        )
        with self.database.reading() as connection:
            return ".".join(map(str, connection.execute(select(*counts)).one()))

    def propose(self, owner: Job, new: Correction, seen: Seen, change: Callable[[Changes], Changes]) -> None:
        with self._locked(owner, new) as (connection, history):
            check_may_correct(history, seen)
            new.changes = change(history.changes)
            self.corrections.append(connection, owner, new)

    def decide(self, owner: Job, review: Review, seen: Seen) -> None:
        with self._locked(owner, review) as (connection, history):
            _refuse_unless_current(history, seen, history.since(seen.version).without_comments_of(review))
            review.correction = history.correction
            self.reviews.append(connection, owner, review)
            _note_unannounced(connection, owner, review)
            _note(connection, owner, review, Action.REVIEWED, decision=review.decision)

    def rule(self, owner: Job, ruling: StoredRuling, seen: Seen) -> None:
        """Colleagues may work on other points meanwhile. A comment replaces nothing, so it is never refused."""
        with self._locked(owner, ruling) as (connection, history):
            if ruling.decision:
                unseen, key = (
                    history.since(seen.version).without_comments_of(ruling),
                    thread_key(ruling.finding),
                )
                on_the_point = [each for each in unseen.thread if thread_key(each.finding) == key]
                _refuse_unless_current(history, seen, unseen._replace(thread=on_the_point, assignments=()))
            ruling.follows = history.reviews[-1].id if history.reviews else ""
            self.rulings.append(connection, owner, ruling)
            if ruling.decision:
                detail = {"finding": ruling.finding, "decision": ruling.decision}
                _note(connection, owner, ruling, Action.FINDING_DECIDED, **detail)
            else:
                _note(connection, owner, ruling, Action.COMMENTED, finding=ruling.finding)

    def assign(self, owner: Job, assignment: Assignment, seen: Seen) -> None:
        """Only a reviewer who has seen that a colleague has the filing can take it from them."""
        with self._locked(owner, assignment) as (connection, history):
            holder = history.assignee
            if seen.version is None and holder and holder.reviewer != assignment.reviewer:
                raise ClashError(f"{holder.name} has taken it. To take it from them, send `seen`.")
            _refuse(History(assignments=history.since(seen.version).assignments))
            self.assignments.append(connection, owner, assignment)
            _note(connection, owner, assignment, Action.TAKEN if assignment.is_taken else Action.GIVEN_BACK)

    def approvals_of(self, owner: Job, id: str) -> list[Approval]:
        with self.database.reading() as connection:
            return self.approvals.by_filing(connection, [owner.id], [id]).get(id, [])

    def approve(self, owner: Job, approval: Approval) -> None:
        """The first approval of a content stands."""
        id = approval.assessment_id
        with self._locked(owner, approval) as (connection, _):
            earlier = self.approvals.by_filing(connection, [owner.id], [id]).get(id, [])
            if all(each.content_sha256 != approval.content_sha256 for each in earlier):
                self.approvals.append(connection, owner, approval)
                _note_unannounced(connection, owner, approval)
                detail = {"approval_id": approval.id, "content_sha256": approval.content_sha256}
                _note(connection, owner, approval, Action.APPROVED, **detail)

    @contextmanager
    def _locked(self, owner: Job, act: StoredAct) -> Iterator[tuple[Connection, History]]:
        id = act.assessment_id
        with self.database.writing() as connection:
            if not is_kept(connection, owner, id):
                raise GoneError
            yield connection, self.histories(connection, [owner.id], [id]).get(id, History())


def _note_unannounced(connection: Connection, owner: Job, act: StoredAct) -> None:
    row = {"id": act.id, "job_id": owner.id, "assessment_id": act.assessment_id}
    add_new(connection, tables.unannounced_reviews, [row])


def _note(connection: Connection, owner: Job, act: StoredAct, action: Action, **detail: str) -> None:
    add_events(connection, [Event.of(owner.tenant, act.actor, action, act.assessment_id, **detail)])


def check_may_correct(history: History, seen: Seen) -> None:
    """A correction reopens the filing and may undo decisions, so its reviewer must have seen them all."""
    unseen = history.since(seen.version)
    _refuse_unless_current(history, seen, unseen._replace(thread=unseen.rulings, assignments=()))


def _refuse_unless_current(history: History, seen: Seen, unseen: History) -> None:
    if history.pending:
        raise ReadingChangedError("A correction of this filing is still being worked out. Try again shortly.")
    check_correction(history, seen)
    _refuse(unseen)


def check_correction(history: History, seen: Seen) -> None:
    if seen.correction not in (None, history.correction):
        name = history.in_force.name if history.in_force else "Somebody"
        raise ReadingChangedError(f"{name} has corrected this filing meanwhile. Look at it again.")


def _refuse(unseen: History) -> None:
    if told := [str(each) for each in unseen.activity(in_brief=True)][-_MOST_ACTS_TOLD:]:
        raise ClashError(f"Meanwhile, {' '.join(told)} Look at it again. Nothing was changed.")
