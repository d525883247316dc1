"""What the API says about an application."""

from typing import Annotated

from msgspec import Meta, Struct

from rfexposure.application.changes import ApplicationChanges
from rfexposure.engine.outcomes import Decision, Failure, ReviewState
from rfexposure.model import Verdict
from rfexposure.model.applications import ApplicationResult
from rfexposure.review.acts import Activity, CorrectionView, FindingDecision, ReviewView
from rfexposure.review.applications.case import ApplicationPoint
from rfexposure_service.api.review_views import Comments, Version
from rfexposure_service.api.views import Cursor, JobSummary, Recognising, job_fields
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.history import History


class ApplicationSummary(JobSummary, kw_only=True):
    """An application in brief, with the reviewers' changes in force."""

    device: str
    verdict: Verdict | None
    discrepancies: int
    findings: Annotated[int, Meta(description="Of the exposure report's own audit.")]
    files: Annotated[int, Meta(description="As first submitted; 0 until they are listed.")]
    files_read: int
    recognising: Recognising | None
    correction: Annotated[str, Meta(description="The id of the last change in force; empty for none.")]
    decision: Annotated[Decision | None, Meta(description="Null again after a change, or a new query.")]
    review: Annotated[ReviewState | None, Meta(description="Null until somebody has worked on it.")]


class ApplicationView(ApplicationSummary, kw_only=True):
    """An application with, once it has succeeded, its result."""

    result: ApplicationResult | None
    error: Failure | None


class ApplicationPage(Struct):
    """Newest first."""

    items: list[ApplicationSummary]
    next_cursor: Cursor


class ApplicationList(Struct):
    """One application for each product, in the order of their folders' names."""

    items: list[ApplicationSummary]


class ApplicationReview(Struct, kw_only=True):
    """An application as its reviewer sees it."""

    application: ApplicationSummary
    result: ApplicationResult
    points: list[ApplicationPoint]
    lapsed: Annotated[list[FindingDecision], Meta(description="Decisions on points that a change removed.")]
    changes: ApplicationChanges
    corrections: list[CorrectionView]
    reviews: list[ReviewView]
    version: Version
    activity: list[Activity]
    comments: Comments


def application_summary(job: Job, history: History | None = None) -> ApplicationSummary:
    last = history.in_force if history else None
    row = last.row if last else None
    state = history.state(job.verdict, job.findings) if history else None
    return ApplicationSummary(
        **job_fields(job, history),
        device=row.device if row else job.device,
        verdict=row.verdict if row else job.verdict,
        discrepancies=len(last.finding_ids) if last else job.discrepancies,
        findings=row.findings if row else job.findings,
        files=job.files,
        files_read=job.files_read,
        recognising=Recognising.of(job),
        correction=last.id if last else "",
        decision=state.decision if state else None,
        review=state,
    )
