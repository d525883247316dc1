"""What reviewing a filing and reviewing an application have in common."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from flask import Response

from rfexposure.model.errors import InputError
from rfexposure.review.acts import CorrectionView
from rfexposure.review.applications.case import ApplicationCase, ApplicationPoint
from rfexposure.review.case import Case, ReviewedFinding, ReviewedNote
from rfexposure.review.changes import Changes
from rfexposure.review.papers.letter import query_of
from rfexposure_service.api import files, inputs, jobs, lookup, review_inputs, views
from rfexposure_service.api.context import caller, context
from rfexposure_service.api.problems import ProblemError, not_found
from rfexposure_service.api.routes.originals import source_or_404
from rfexposure_workers.errors import STORE_ERRORS
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.review.corrections import Correction
from rfexposure_workers.store.review.history import History, correction_views, review_view, ruling_view
from rfexposure_workers.store.review.journal import Journal, Seen, check_correction
from rfexposure_workers.store.review.reviews import Review, StoredRuling

_LARGE_FILE_BYTES = 1 << 20
_MOST_RESULT_BYTES = 8 << 20  # decoding takes eight times this, in a process that all tenants share

# An application stands as an assessment whose owner is itself, as it does in a list.
Subject = Assessment


class Point(NamedTuple):
    number: int
    text: str
    in_letter: bool


def of_application(job: Job) -> Subject:
    return Assessment(job, job)


def subject_at(collection: str, id: str) -> Subject:
    """One that can be reviewed."""
    if collection == "applications":
        return of_application(lookup.compared_application(id))
    return lookup.ended_assessment(id)


def file_name(subject: Subject, document: str, format: str, number: str) -> FileName:
    prefix = "application-" if subject.job.kind == "application" else ""
    return FileName(subject.job.id, prefix + document, format, number=number)


def is_large_file(assessment: Assessment) -> bool:
    """A sheet of this size takes seconds to read again."""
    source = source_or_404(assessment)
    return source.size_bytes > _LARGE_FILE_BYTES and not source.name.lower().endswith((".pdf", ".docx"))


def _may_take_long(subject: Subject, changes: Changes) -> bool:
    """A file that is added to an application may be a scan."""
    if changes.application:
        return bool(changes.application.added)
    return changes.need_the_file and is_large_file(subject)


def settled_history(subject: Subject) -> History:
    """The review history, after a short wait for any pending correction, which is requeued if Redis has lost it."""
    desk = context().store.desk
    history = desk.history(subject)
    if (pending := history.pending) is None:
        return history
    files.have_rendered(
        file_name(subject, "correction", "json", pending.id),
        subject.owner,
        lambda: _may_take_long(subject, pending.changes),
    )
    return desk.history(subject)


def filing_case(assessment: Assessment, history: History) -> Case:
    desk = context().store.desk
    documents = desk.documents(assessment, history)
    if len(documents.result or b"") > _MOST_RESULT_BYTES:
        detail = f"The result is over {_MOST_RESULT_BYTES >> 20} MiB. Read it as it is, or submit the filing in parts."
        raise ProblemError(409, "too-large-to-review", detail)
    return desk.case(assessment, history, documents)


def application_case(job: Job, seen: Seen) -> ApplicationCase:
    history = settled_history(of_application(job))
    check_correction(history, seen)
    return context().store.application_desk.case(job, history)


def case_of(subject: Subject, seen: Seen) -> Case | ApplicationCase:
    if subject.job.kind == "application":
        return application_case(subject.job, seen)
    history = settled_history(subject)
    check_correction(history, seen)
    return filing_case(subject, history)


def point_in(case: Case | ApplicationCase, id: str) -> Point:
    point = case.point(id)
    if isinstance(point, ApplicationPoint):
        return Point(point.number, point.message, point.in_letter)
    if isinstance(case, Case) and isinstance(point, ReviewedFinding):
        return Point(point.number, query_of(case, point), point.in_letter)
    if isinstance(case, Case) and isinstance(point, ReviewedNote):
        return Point(len(case.findings) + case.notes.index(point) + 1, point.message, point.in_letter)
    detail = "The reading in force has no such point. It may have been corrected; fetch the review again."
    raise ProblemError(404, "not-found", detail)


def seen_in(asked: Mapping[str, Any]) -> Seen:
    return Seen(asked.get("correction"), asked.get("seen"))


def journal_of(subject: Subject) -> Journal:
    """For writing an act."""
    journal = context().store.archive.required().journal
    context().store.desk.mark(subject.owner)
    return journal


def signed(subject: Subject, asked: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that every act has."""
    return {"assessment_id": subject.job.id, "comment": asked.get("comment", ""), **caller().signature}


def decide_point(subject: Subject, id: str) -> Response:
    asked = inputs.read_body(review_inputs.FindingDecisionRequestSchema())
    journal, case = journal_of(subject), case_of(subject, seen := seen_in(asked))
    number, text, was_in_letter = point_in(case, id)
    ruling = StoredRuling(
        finding=id, decision=asked["decision"], point=text, number=number, **signed(subject, asked)
    )
    then = replace(case, rulings=[*case.rulings, ruling_view(ruling)])
    ruling.adds_query = point_in(then, id).in_letter and not was_in_letter
    journal.rule(subject.owner, ruling, seen._replace(correction=case.correction))
    return views.respond(ruling_view(ruling), 201)


def decide_whole(subject: Subject) -> Response:
    asked, journal = inputs.read_body(review_inputs.ReviewSchema()), journal_of(subject)
    review = Review(decision=asked["decision"], message=asked.get("message", ""), **signed(subject, asked))
    settled_history(subject)
    journal.decide(subject.owner, review, seen_in(asked))
    with suppress(*STORE_ERRORS):  # the decision is stored, and upkeep announces it later
        context().wake(Queue.WEBHOOKS, context().store.announcer.announce_due(subject.job.id))
    return views.respond(review_view(review), 201)


def correct(
    subject: Subject, new: Correction, seen: Seen, change: Callable[[Changes], Changes]
) -> CorrectionView:
    journal = journal_of(subject)
    settled_history(subject)
    journal.propose(subject.owner, new, seen, change)
    for view in correction_views(settled_history(subject).corrections):
        if view.id == new.id:
            return view
    raise not_found(subject.job.kind)


def answer_with(view: CorrectionView, location: str) -> Response:
    if view.status == "refused" and view.error:
        raise (
            InputError(view.error.errors)
            if view.error.errors
            else ProblemError(500, "rerun-failed", view.error.detail)
        )
    if view.status == "pending":
        return views.respond(view, 202, {"Location": location, **jobs.POLL_AGAIN})
    return views.respond(view, 201)


def kept_letter(subject: Subject, format: str, media_type: str, title: str, number: int) -> Response:
    if all(each.revision != number for each in context().store.letters.of(subject.job.id)):
        raise ProblemError(
            404, "not-found", f"There is no letter {number}. `…/letters` lists those that there are."
        )
    name = file_name(subject, "letter", format, str(number))
    return files.rendered(name, subject.owner, media_type, title, lambda: False)
