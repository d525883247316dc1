"""For a lab that requires approval: who prepared an assessment's reports, and who has approved their content."""

import hashlib
from datetime import UTC, date, datetime
from typing import NamedTuple

import msgspec

from rfexposure import __version__
from rfexposure.model import name_key
from rfexposure.reports.sign_off import Signed, SignOff
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.ids import created_ms
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.records.events import Action, Actor, EventFilter
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.review.reviews import Approval
from rfexposure_workers.store.tenancy.labs import Lab, Labs

_DAY_MS = 86_400_000


def _day(id: str) -> date:
    return datetime.fromtimestamp(created_ms(id) / 1000, UTC).date()


class Standing(NamedTuple):
    """Where an assessment's reports stand, with the lab as it was when that was looked up."""

    lab: Lab
    job_id: str
    content_sha256: str
    preparer: Actor | None  # None if the trail does not have the submission
    approvals: list[Approval]
    is_corrected: bool  # its reports would still print the original reading

    @property
    def approval(self) -> Approval | None:
        """That of the present content."""
        return next((each for each in self.approvals if each.content_sha256 == self.content_sha256), None)

    def refusal(self, approver: Actor) -> str | None:
        """Why this person cannot approve it."""
        if self.is_corrected:
            return "A reviewer has corrected this, but its reports print the original. Submit the corrected request."
        if not approver.name.strip():
            return "A report names its approver, and this key or token has no name. Use one that has."
        if self.preparer is None:
            return "The trail does not say who submitted this assessment. Submit it again."
        if approver.id == self.preparer.id or name_key(approver.name) == name_key(self.preparer.name):
            return "You submitted this assessment, so a second person must approve it."
        return None

    def sign_off(self, *, as_draft: bool) -> SignOff:
        approval, preparer = None if as_draft else self.approval, self.preparer
        earlier = [each for each in self.approvals if approval and each.id < approval.id]
        return SignOff(
            self.content_sha256,
            Signed(preparer.name or preparer.id, _day(self.job_id)) if preparer else None,
            Signed(approval.name, _day(approval.id)) if approval else None,
            self.lab.recorded_checks,
            _day(earlier[-1].id) if earlier else None,
        )


class SignOffs:
    def __init__(self, archive: Archive, labs: Labs) -> None:
        self.archive, self.labs = archive, labs

    def standing(self, assessment: Assessment) -> Standing | None:
        """None unless the lab requires approval."""
        job, owner = assessment.job, assessment.owner
        if not self.labs.requires_approval(owner.tenant):
            return None
        archive, lab = self.archive.required(), self.labs.get(owner.tenant)
        wanted = EventFilter(tenant=owner.tenant, action=Action.SUBMITTED, subject=owner.id)
        wanted.after_ms = owner.created_ms - _DAY_MS  # or the database may walk the tenant's whole trail
        events = archive.trail.flushed().page(wanted, None, 1, newest_first=False)
        preparer = Actor(events[0].actor, events[0].actor_name) if events else None
        # An id stands for a request and its result, since neither ever changes.
        correction = archive.histories([owner.id], [job.id]).get(job.id, History()).in_force
        content = [
            job.id,
            correction and correction.id,
            preparer,
            __version__,
            lab.details,
            lab.recorded_checks,
            lab.template,
        ]
        content_sha256 = hashlib.sha256(msgspec.json.encode(content, order="sorted")).hexdigest()
        approvals = archive.journal.approvals_of(owner, job.id)
        return Standing(lab, owner.id, content_sha256, preparer, approvals, correction is not None)
