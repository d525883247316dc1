"""The caller's assessment or batch, by the id in the path."""

from rfexposure_service.api import jobs, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_workers.store.ids import AssessmentId, record_key
from rfexposure_workers.store.queue.assessments import Assessment, Documents
from rfexposure_workers.store.records.job import Job


def _parsed(id: str) -> AssessmentId:
    parsed = AssessmentId.parse(id)
    if parsed is None:
        raise not_found("assessment")
    return parsed


def assessment(id: str) -> Assessment:
    found = context().store.assessments.get(_parsed(id), tenant())
    if found is None:
        raise not_found("assessment")
    return found


def awaited_assessment(id: str, default_seconds: int = 0) -> Assessment:
    return jobs.wait(
        _parsed(id).record_key, lambda: assessment(id), lambda found: found.job.finished, default_seconds
    )


def ended_assessment(id: str) -> Assessment:
    found = assessment(id)
    if not found.job.finished:
        raise ProblemError(
            409, "not-finished", "The assessment has not ended, so there is nothing to review yet."
        )
    return found


def summaries(assessments: list[Assessment]) -> list[views.AssessmentSummary]:
    histories = context().store.desk.histories(assessments)
    return [views.assessment_summary(each.job, histories.get(each.job.id)) for each in assessments]


def documents(of: Assessment) -> Documents:
    found = context().store.assessments.documents(of)
    if found is None:
        raise not_found("assessment")
    return found


def batch(id: str) -> Job:
    found = context().store.jobs.get("batch", id, tenant())
    if found is None:
        raise not_found("batch")
    return found


def awaited_batch(id: str, default_seconds: int = 0) -> Job:
    return jobs.wait(
        record_key("batch", id), lambda: batch(id), lambda found: found.finished, default_seconds
    )
