"""An assessment's reports. With an archive, each is issued once and then stays as it is."""

from functools import partial
from typing import Any

import msgspec
from flask import Response

from rfexposure.model.errors import InputError
from rfexposure.reports import HTML_POLICY, MEDIA_TYPES, STYLES, check_report
from rfexposure_service.api import files, inputs, jobs, lookup, record_views, views
from rfexposure_service.api.context import context
from rfexposure_service.api.operations import Reply, route, route_formats
from rfexposure_service.api.problems import ProblemError
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName, styled, unstyled
from rfexposure_workers.store.records.job import Status
from rfexposure_workers.store.records.reports import Report

_LARGE_REPORT_ROWS = 300  # modes and groups, over all regions: about a second as a PDF


class _RegionOutline(msgspec.Struct):
    modes: list[msgspec.Raw]
    groups: list[msgspec.Raw]


class _Outline(msgspec.Struct):
    """As much of a result as it takes to know which reports it can have."""

    regions: dict[str, _RegionOutline]


def _check_result(assessment: Assessment) -> None:
    if assessment.job.status is not Status.SUCCEEDED:
        raise ProblemError(
            409, "no-result", f"The assessment is {assessment.job.status}, so it has no report."
        )


def _is_large(assessment: Assessment, name: FileName) -> bool:
    regions = msgspec.msgpack.decode(lookup.documents(assessment).result or b"", type=_Outline).regions
    rows = {region: len(found.modes) + len(found.groups) for region, found in regions.items()}
    format, style = unstyled(name.format)
    check_report(rows, format, name.region or None, style)
    return (rows[name.region] if name.region else sum(rows.values())) > _LARGE_REPORT_ROWS


def _revisions(assessment: Assessment, format: str, region: str) -> dict[int, Report]:
    archive, id = context().store.archive.required(), assessment.job.id
    found = {
        each.revision: each
        for each in archive.reports.of(id)
        if (each.format, each.region) == (format, region)
    }
    if not found and archive.reports.adopt(FileName.of_report(id, format, region, 1), assessment.owner):
        return _revisions(assessment, format, region)
    return found


def _issue(assessment: Assessment, format: str, region: str, revision: int) -> Report | None:
    """None while a worker is still rendering the report."""
    name = FileName.of_report(assessment.job.id, format, region, revision)
    files.have_rendered(name, assessment.owner, partial(_is_large, assessment, name))
    return _revisions(assessment, format, region).get(revision)


def _issued(assessment: Assessment, format: str, region: str, revision: int | None) -> Response:
    store, job = context().store, assessment.job
    issued = _revisions(assessment, format, region)
    revision = revision or max(issued, default=1)
    name = FileName.of_report(job.id, format, region, revision)
    if revision > 1 and revision not in issued and store.files.get(name) is None:
        raise ProblemError(
            404, "not-found", f"There is no revision {revision}. `…/reports` lists those that there are."
        )
    report = issued.get(revision) or _issue(assessment, format, region, revision)
    if report is None:
        return files.still_rendering()

    def read() -> bytes | None:
        content = store.archive.required().reports.content(report)
        if content is not None and not report.is_of(content):
            raise ProblemError(
                500, "report-damaged", "The stored report no longer has its hash. Restore a backup."
            )
        return content

    media_type = MEDIA_TYPES[unstyled(format)[0]]
    response = files.file_response(name, media_type, job.reference or job.id, report.sha256, read)
    response.headers["Content-Location"] = record_views.report_view(report).url
    response.headers.update(files.digest_header(report.sha256) if response.status_code == 200 else {})
    return response


@route_formats("/v1/assessments/<id>/report", MEDIA_TYPES, query=inputs.ReportQuery(), tag="assessments")
def get_report(id: str, format: str, query: dict[str, Any]) -> Response:
    """Download a report

    A worker renders it. With an archive, the first download issues it, and later ones give the same bytes until a
    new revision is issued. The JSON form is the report's layout, for the web page; programs should read the result.
    """
    assessment, region = lookup.awaited_assessment(id, jobs.FILE_WAIT_SECONDS), query.get("region", "")
    job, name = assessment.job, FileName(id, "report", styled(format, query.get("style", STYLES[0])), region)
    if not job.finished:
        return views.respond(views.Pending(job.status), 202, jobs.POLL_AGAIN)
    _check_result(assessment)
    if context().store.files.is_issued(name):
        response = _issued(assessment, name.format, region, query.get("revision"))
    elif "revision" in query:
        raise ProblemError(409, "not-issued", "Revisions need an archive, and the JSON form has none.")
    else:
        # Changing the lab's details must invalidate the cached report.
        changed_ms = context().store.labs.changed_ms(job.tenant)
        name = name._replace(number=f"lab{changed_ms}" if changed_ms else "")
        is_large = partial(_is_large, assessment, name)
        response = files.rendered(name, assessment.owner, MEDIA_TYPES[format], job.reference or id, is_large)
    if format == "html":
        response.headers["Content-Security-Policy"] = f"{HTML_POLICY}; sandbox"
    return response


@route(
    "GET",
    "/v1/assessments/<id>/reports",
    {200: Reply("Every revision.", record_views.ReportList)},
    problems=[404, 409],
)
def list_reports(id: str) -> Response:
    """List an assessment's issued reports"""
    issued = context().store.archive.required().reports.of(lookup.assessment(id).job.id)
    return views.respond(record_views.ReportList(list(map(record_views.report_view, issued))))


@route(
    "POST",
    "/v1/assessments/<id>/reports",
    {
        201: Reply("It is issued.", record_views.ReportView, headers=["Location"]),
        202: Reply(
            "It is being rendered. Fetch it from `Location`.",
            views.Pending,
            headers=["Location", "Retry-After"],
        ),
    },
    body=inputs.RevisionSchema,
    headers=["Prefer"],
    problems=[404, 409],
    role="review",
)
def issue_report(id: str) -> Response:
    """Issue a new revision of a report

    The running release renders the stored result again, with the lab's details as they are now. Earlier revisions
    stay as they are.
    """
    assessment, body = lookup.assessment(id), inputs.read_body(inputs.RevisionSchema())
    _check_result(assessment)
    format, region = styled(body["format"], body.get("style", STYLES[0])), body.get("region", "")
    issued = _revisions(assessment, format, region)
    next_revision = max(issued, default=0) + 1
    if (revision := body.get("revision", next_revision)) > next_revision:
        raise InputError.at("/revision", f"The next revision is {next_revision}.")
    report = issued.get(revision) or _issue(assessment, format, region, revision)
    response = views.respond(record_views.report_view(report), 201) if report else files.still_rendering()
    response.headers["Location"] = record_views.report_url(id, format, region, revision)
    return response
