"""The approval of an assessment's reports, in a lab that requires one."""

from contextlib import suppress
from typing import Annotated

from flask import Response
from msgspec import Meta, Struct

from rfexposure.model.errors import InputError
from rfexposure_service.api import inputs, issuing, lookup, views
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.operations import Reply, route
from rfexposure_service.api.problems import ProblemError
from rfexposure_service.api.record_views import time_at
from rfexposure_workers.errors import STORE_ERRORS
from rfexposure_workers.store.ids import created_ms
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import styled
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.review.reviews import Approval
from rfexposure_workers.store.review.sign_offs import Standing

_PRINTED_CHARACTERS = 12


class ApprovalView(Struct):
    """One person's approval of one content."""

    id: str
    approved_at: views.Time
    approved_by: str
    approved_by_name: str
    content_sha256: str
    comment: str


class ApprovalList(Struct):
    """Where the reports stand. If the lab requires no approval, the other fields are empty."""

    requires_approval: bool
    is_approved: Annotated[bool, Meta(description="The present content has an approval.")] = False
    content_sha256: Annotated[
        str, Meta(description="It changes with the lab's details, its template and the release.")
    ] = ""
    prepared_by: Annotated[str, Meta(description="Whoever submitted the assessment.")] = ""
    prepared_by_name: str = ""
    refusal: Annotated[str, Meta(description="Why the caller may not approve it, apart from their role.")] = (
        ""
    )
    items: Annotated[
        list[ApprovalView], Meta(description="Oldest first, with those of earlier contents.")
    ] = []


def _listed(standing: Standing | None) -> ApprovalList:
    if standing is None:
        return ApprovalList(requires_approval=False)
    items = [
        ApprovalView(
            each.id,
            time_at(created_ms(each.id)),
            each.reviewer,
            each.reviewer_name,
            each.content_sha256,
            each.comment,
        )
        for each in standing.approvals
    ]
    prepared_by, name = standing.preparer or ("", "")
    refusal = standing.refusal(caller().as_actor) or ""
    return ApprovalList(
        True, bool(standing.approval), standing.content_sha256, prepared_by, name, refusal, items
    )


@route(
    "GET", "/v1/assessments/<id>/approvals", {200: Reply("As it is now.", ApprovalList)}, problems=[404, 409]
)
def list_approvals(id: str) -> Response:
    """See whether an assessment's reports are approved"""
    return views.respond(_listed(context().store.sign_offs.standing(lookup.assessment(id))))


@route(
    "POST",
    "/v1/assessments/<id>/approvals",
    {
        200: Reply("It already had an approval, which stands.", ApprovalList),
        201: Reply("It is approved.", ApprovalList),
    },
    body=inputs.ApprovalSchema,
    problems=[404, 409],
    role="review",
)
def approve_reports(id: str) -> Response:
    """Approve an assessment's reports

    The approver needs a name, and must not be the submitter. This issues the PDF exhibit. Each other report is issued
    in the approver's name when it is first downloaded.
    """
    store, assessment, body = (
        context().store,
        lookup.assessment(id),
        inputs.read_body(inputs.ApprovalSchema()),
    )
    issuing.check_result(assessment)
    if (standing := store.sign_offs.standing(assessment)) is None:
        raise ProblemError(409, "no-draft", "The lab does not require approval. See PUT /v1/lab/approval.")
    if refusal := standing.refusal(caller().as_actor):
        raise ProblemError(403, "may-not-approve", refusal)
    if body["content_sha256"] not in (standing.content_sha256, standing.content_sha256[:_PRINTED_CHARACTERS]):
        raise ProblemError(409, "changed-meanwhile", "That is not the present content. Read the draft again.")
    approval = Approval(
        assessment_id=assessment.job.id,
        content_sha256=standing.content_sha256,
        comment=body.get("comment", ""),
        **caller().signature,
    )
    store.archive.required().journal.approve(assessment.owner, approval)
    with suppress(*STORE_ERRORS):  # upkeep then announces it
        context().wake(Queue.WEBHOOKS, store.announcer.announce_due(approval.assessment_id))
    standing = store.sign_offs.standing(assessment)
    _issue_the_exhibit(assessment, standing)
    is_ours = standing and standing.approval and standing.approval.id == approval.id
    return views.respond(_listed(standing), 201 if is_ours else 200)


def _issue_the_exhibit(assessment: Assessment, standing: Standing | None) -> None:
    """At once, since a later change of the lab would void the approval. A failure shows when it is downloaded."""
    format = styled("pdf", "exhibit")
    with suppress(InputError, ProblemError, *STORE_ERRORS):
        issued = issuing.revisions(assessment, format, "")
        if (revision := issuing.latest_revision(issued, standing)) not in issued:
            issuing.issue(assessment, format, "", revision, standing)
