"""What follows a decision on a filing: its letter is kept and webhooks are told, as they are of an approval.

The decision's own transaction notes that this is due. The request then does it, and upkeep does if that fails.
"""

from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import delete, select

from rfexposure.review.applications import papers
from rfexposure.review.papers.letter import letter_of
from rfexposure_workers.errors import STORE_ERRORS, BatchGoneError
from rfexposure_workers.logs import log
from rfexposure_workers.store.archive.tables import unannounced_reviews
from rfexposure_workers.store.ids import COLLECTIONS, AssessmentId, created_ms
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.deliveries import Deliveries
from rfexposure_workers.store.review.applications import ApplicationDesk
from rfexposure_workers.store.review.desk import Desk
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.review.letters import Letters
from rfexposure_workers.store.review.reviews import Review
from rfexposure_workers.webhook_events import APPROVAL_EVENT, ApprovalEventData, ReviewEventData

_AT_ONCE = 100


class Announcer(NamedTuple):
    desk: Desk
    application_desk: ApplicationDesk
    letters: Letters
    deliveries: Deliveries

    def announce_due(self, assessment_id: str | None = None) -> int:
        """Of one filing, or of all. It is safe to do twice. Returns the number of deliveries that now wait."""
        if not self.desk.archive.exists:
            return 0
        database, queued = self.desk.archive.required().database, 0
        due = select(unannounced_reviews).order_by(unannounced_reviews.c.id).limit(_AT_ONCE)
        if assessment_id:
            due = due.where(unannounced_reviews.c.assessment_id == assessment_id)
        with database.reading() as connection:
            rows = connection.execute(due).all()
        for row in rows:
            with suppress(BatchGoneError):
                queued += self._announce(row.assessment_id, row.id)
            with database.writing() as connection:
                connection.execute(delete(unannounced_reviews).where(unannounced_reviews.c.id == row.id))
        return queued

    def _announce(self, id: str, review_id: str) -> int:
        subject = self._subject(id)
        history = self.desk.history(subject)
        review = next((each for each in history.reviews if each.id == review_id), None)
        if review is None:
            return self._announce_approval(subject, review_id)
        job, then = subject.job, history.as_of(review)
        row, url = then.in_force and then.in_force.row, f"/v1/{COLLECTIONS[job.kind]}/{id}"
        letter = self._kept_letter(subject, then, review) if review.decision == "queried" else None
        data = ReviewEventData(
            id=id,
            url=url,
            kind=job.kind,
            reference=(row and row.reference) or job.reference,
            verdict=row.verdict if row else job.verdict,
            decision=review.decision,
            review_id=review.id,
            reviewer=review.reviewer,
            reviewer_name=review.reviewer_name,
            message=review.message,
            letter_url=f"{url}/queries.pdf?revision={letter}" if letter else None,
            metadata=job.own_metadata,
        )
        return self.deliveries.announce(subject.owner, f"review.{review.decision}", review.id, data)

    def _announce_approval(self, subject: Assessment, approval_id: str) -> int:
        job, approvals = (
            subject.job,
            self.desk.archive.required().journal.approvals_of(subject.owner, subject.job.id),
        )
        approval = next((each for each in approvals if each.id == approval_id), None)
        if approval is None:
            raise BatchGoneError
        data = ApprovalEventData(
            id=job.id,
            url=f"/v1/assessments/{job.id}",
            reference=job.reference,
            verdict=job.verdict,
            approval_id=approval.id,
            approved_by=approval.reviewer,
            approved_by_name=approval.reviewer_name,
            content_sha256=approval.content_sha256,
            metadata=job.own_metadata,
        )
        return self.deliveries.announce(subject.owner, APPROVAL_EVENT, approval.id, data)

    def _subject(self, id: str) -> Assessment:
        parsed = AssessmentId.parse(id)
        if parsed and (found := self.desk.assessments.get(parsed, None)):
            return found
        if job := self.application_desk.jobs.get("application", id, None):
            return Assessment(job, job)
        raise BatchGoneError

    def _kept_letter(self, subject: Assessment, history: History, review: Review) -> int | None:
        """A letter that cannot be written must not hold back the event, nor those after it."""
        day = datetime.fromtimestamp(created_ms(review.id) / 1000, UTC).date()
        try:
            if subject.job.kind == "application":
                letter = papers.letter_of(self.application_desk.case(subject.job, history), day)
            else:
                letter = letter_of(self.desk.case(subject, history), day)
            return self.letters.keep(subject.owner, subject.job.id, letter, review.actor)
        except (BatchGoneError, *STORE_ERRORS):
            raise
        except Exception:
            log.exception("A letter could not be kept", extra={"job_id": subject.job.id})
            return None
