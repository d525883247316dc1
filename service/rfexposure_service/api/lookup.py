"""The caller's job, by the id in the path."""

import re

from rfexposure.reading.sources import Source
from rfexposure_service.api import jobs, views
from rfexposure_service.api.context import context, tenant
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_workers.store.ids import AssessmentId, Kind, record_key
from rfexposure_workers.store.queue.assessments import Assessment, Documents
from rfexposure_workers.store.records.entries import Names
from rfexposure_workers.store.records.job import Job, Status
from rfexposure_workers.store.review.applications import changes_in
from rfexposure_workers.store.review.history import History

NUMBER = re.compile("[1-9][0-9]{0,5}")  # of a page or a file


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


def listed(assessments: list[Assessment], *, with_names: bool) -> list[views.AssessmentSummary]:
    store = context().store
    histories, items = store.desk.histories(assessments), []
    for each in map(store.assessments.listed, assessments):
        history = histories.get(each.job.id, History())
        items.append(summary := views.assessment_summary(each.job, history))
        if with_names:
            summary.names = first = store.assessments.names(each)
            if row := history.in_force and history.in_force.row:
                summary.names = Names(
                    row.fcc_id or first.fcc_id, row.applicant or first.applicant, row.regions
                )
    return items


def documents(of: Assessment) -> Documents:
    found = context().store.assessments.documents(of)
    if found is None:
        raise not_found("assessment")
    return found


def _job(kind: Kind, id: str) -> Job:
    found = context().store.jobs.get(kind, id, tenant())
    if found is None:
        raise not_found(kind)
    return found


def _awaited(kind: Kind, id: str, default_seconds: int) -> Job:
    return jobs.wait(
        record_key(kind, id), lambda: _job(kind, id), lambda found: found.finished, default_seconds
    )


def batch(id: str) -> Job:
    return _job("batch", id)


def awaited_batch(id: str, default_seconds: int = 0) -> Job:
    return _awaited("batch", id, default_seconds)


def application(id: str) -> Job:
    return _job("application", id)


def awaited_application(id: str) -> Job:
    return _awaited("application", id, 0)


def compared_application(id: str) -> Job:
    found = application(id)
    if not found.finished:
        raise ProblemError(
            409, "not-finished", "The application's files are still being read. Ask again when it has ended."
        )
    if found.status is not Status.SUCCEEDED:
        raise ProblemError(409, "no-result", f"The application is {found.status}, so it has no result.")
    return found


def application_file(job: Job, number: str) -> Source:
    desk = context().store.application_desk
    source = (
        desk.sources(job, changes_in(desk.history(job))).get(int(number))
        if NUMBER.fullmatch(number)
        else None
    )
    if source is None:
        raise not_found("document")
    return source
