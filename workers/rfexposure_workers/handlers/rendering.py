"""Rendering a file that a client is waiting for: a report, a batch's summary, or a review's document."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

import msgspec

from rfexposure.model.errors import InputError
from rfexposure.model.results import Result
from rfexposure.parallel.children import ChildStartError
from rfexposure.reports import render_report
from rfexposure_workers.errors import STORE_ERRORS, SealError, UnknownFormatError
from rfexposure_workers.handlers import application_files, reviewing
from rfexposure_workers.handlers.correcting import correct
from rfexposure_workers.logs import log
from rfexposure_workers.pdf_seals import sealed
from rfexposure_workers.store import Store
from rfexposure_workers.store.ids import AssessmentId
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName, unstyled
from rfexposure_workers.store.queue.work import Lease, Save
from rfexposure_workers.store.records.job import Job

# Each raises InputError with the reason why there is no such file.
_OF_A_BATCH: dict[str, Callable[[Store, FileName, Job], bytes]] = {
    "summary": reviewing.summary,
    "letters": reviewing.letters,
}
_OF_A_FILING: dict[str, Callable[[Store, FileName, Assessment], bytes]] = {
    "page": reviewing.page,
    "cells": reviewing.cells,
    "queries": reviewing.letter,
    "letter": lambda store, name, assessment: reviewing.kept_letter(store, name, assessment.owner),
    "annotated": reviewing.annotated,
    "record": reviewing.record,
}


def handle_file(store: Store, lease: Lease) -> Save | None:
    name, save = FileName(*lease.parts), None
    if lease.attempt <= store.settings.max_attempts:
        try:
            save = _made(store, name)
        except (*STORE_ERRORS, UnknownFormatError, ChildStartError):  # another attempt may succeed
            raise
        except SealError as error:
            log.error(f"A PDF could not be sealed. {error}", extra={"job_id": name.subject})
        except Exception:
            log.exception("Rendering failed", extra={"job_id": name.subject})
    if save is None and name.document == "correction" and (assessment := _assessment(store, name)):
        return correct(store, name, assessment, has_failed=True)  # left pending, it blocks later corrections
    if save is None and name.document == "application-correction" and (job := _application(store, name)):
        return application_files.amend(store, name, job, has_failed=True)
    return save or partial(store.files.finish, name, "failed")


def _assessment(store: Store, name: FileName) -> Assessment | None:
    assessment_id = AssessmentId.parse(name.subject)
    return store.assessments.get(assessment_id, None) if assessment_id else None


def _application(store: Store, name: FileName) -> Job | None:
    return store.jobs.get("application", name.subject, None)


def _made(store: Store, name: FileName) -> Save | None:
    if name.owner[0] == "application":
        if (job := _application(store, name)) is None:
            return None
        if name.document == "application-correction":
            return application_files.amend(store, name, job)
        return _kept(store, name, partial(application_files.FILES[name.document], store, name, job))
    if name.document in _OF_A_BATCH:
        batch = store.jobs.get("batch", name.subject, None)
        return _kept(store, name, partial(_OF_A_BATCH[name.document], store, name, batch)) if batch else None
    if (assessment := _assessment(store, name)) is None:
        return None
    if name.document in _OF_A_FILING:
        return _kept(store, name, partial(_OF_A_FILING[name.document], store, name, assessment))
    if name.document == "correction":
        return correct(store, name, assessment)
    return _report(store, name, assessment) if name.document in ("report", "draft") else None


def _kept(store: Store, name: FileName, make: Callable[[], bytes]) -> Save:
    try:
        return partial(store.files.finish, name, "ready", make())
    except InputError as error:
        return partial(store.files.finish, name, "refused", error.errors[0].detail.encode())


def _report(store: Store, name: FileName, assessment: Assessment) -> Save | None:
    documents = store.assessments.documents(assessment)
    if documents is None or documents.result is None or documents.request is None:
        return None
    result = msgspec.msgpack.decode(documents.result, type=Result)
    format, style = unstyled(name.format)
    tenant, is_draft, standing = (
        assessment.owner.tenant,
        name.document == "draft",
        store.sign_offs.standing(assessment),
    )
    is_allowed = standing is not None if is_draft else standing is None or standing.approval is not None
    if not is_allowed:
        return partial(
            store.files.finish, name, "refused", b"The lab has changed meanwhile. Ask for it again."
        )
    lab = standing.lab if standing else store.labs.get(tenant, with_template=format == "docx")
    sign_off = standing.sign_off(as_draft=is_draft) if standing else None
    assessed_on = datetime.fromtimestamp(assessment.job.created_ms / 1000, UTC).date()
    content = render_report(
        result,
        format,
        style=style,
        lab=lab.details,
        template=lab.template or None,
        details=msgspec.json.decode(documents.request).get("report"),
        issued=sign_off.approved.day if sign_off and sign_off.approved else assessed_on,
        region=name.region or None,
        sign_off=sign_off,
    )
    if format == "pdf" and not is_draft:
        content = sealed(content, tenant, store.settings)
    if store.files.is_issued(name):
        approval = standing.approval if standing else None
        return partial(store.files.issue, name, assessment.owner, content, result.engine_version, approval)
    return partial(store.files.finish, name, "ready", content)
