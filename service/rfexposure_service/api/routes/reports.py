"""An assessment's reports. With an archive, each is issued once and then stays as it is."""

from functools import partial
from typing import Any

import msgspec
from flask import Response

from rfexposure.model.errors import InputError
from rfexposure.reports import HTML_POLICY, MEDIA_TYPES, STYLES
from rfexposure_service.api import files, inputs, issuing, jobs, lookup, record_views, views
from rfexposure_service.api.context import context
from rfexposure_service.api.operations import Reply, route, route_formats
from rfexposure_service.api.problems import ProblemError
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName, styled, unstyled
from rfexposure_workers.store.review.sign_offs import Standing


class _Details(msgspec.Struct):
    number: str = ""
    revision: str = ""


class _Request(msgspec.Struct):
    report: _Details = msgspec.field(default_factory=_Details)


def _title(assessment: Assessment) -> str:
    """The start of its files' names."""
    details = msgspec.json.decode(
        context().store.assessments.request(assessment) or b"{}", type=_Request
    ).report
    title = (assessment.job.reference or details.number or assessment.job.id)[:60]
    return f"{title} rev {details.revision}" if details.revision.strip() else title


def _cached(assessment: Assessment, name: FileName) -> Response:
    media_type = MEDIA_TYPES[unstyled(name.format)[0]]
    return files.rendered(
        name, assessment.owner, media_type, _title(assessment), partial(issuing.is_large, assessment, name)
    )


def _draft(assessment: Assessment, name: FileName, standing: Standing) -> Response:
    return _cached(assessment, name._replace(document="draft", number=f"content{standing.content_sha256}"))


def _issued(
    assessment: Assessment, first: FileName, asked: int | None, standing: Standing | None
) -> Response:
    store, format, region = context().store, first.format, first.region
    issued = issuing.revisions(assessment, format, region)
    if standing and not (standing.approval or issued or asked):
        return _draft(assessment, first, standing)
    revision = asked or issuing.latest_revision(issued, standing)
    name = FileName.of_report(first.subject, format, region, revision)
    if asked and asked > 1 and asked not in issued and store.files.get(name) is None:
        raise ProblemError(
            404, "not-found", f"There is no revision {revision}. `…/reports` lists those that there are."
        )
    report = issued.get(revision) or issuing.issue(assessment, format, region, revision, standing)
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
    response = files.file_response(name, media_type, _title(assessment), report.sha256, read)
    response.headers["Content-Location"] = record_views.report_view(report).url
    response.headers.update(files.digest_header(report.sha256) if response.status_code == 200 else {})
    return response


@route_formats("/v1/assessments/<id>/report", MEDIA_TYPES, query=inputs.ReportQuery(), tag="assessments")
def get_report(id: str, format: str, query: dict[str, Any]) -> Response:
    """Download a report

    A worker renders it. With an archive, the first download issues it, and later ones give the same bytes until a
    new revision is issued. If the lab requires approval, it is a draft until it is approved, and each new
    approval gives a new revision. The JSON form is the report's layout, for the web page; programs should read
    the result.
    """
    assessment, region = lookup.awaited_assessment(id, jobs.FILE_WAIT_SECONDS), query.get("region", "")
    job, name = assessment.job, FileName(id, "report", styled(format, query.get("style", STYLES[0])), region)
    if not job.finished:
        return views.respond(views.Pending(job.status), 202, jobs.POLL_AGAIN)
    issuing.check_result(assessment)
    standing, is_issued = (
        context().store.sign_offs.standing(assessment),
        context().store.files.is_issued(name),
    )
    if query.get("draft") and (standing is None or "revision" in query):
        raise ProblemError(
            409, "no-draft", "Only a lab that requires approval has drafts, and they have no revision."
        )
    if is_issued and not query.get("draft"):
        response = _issued(assessment, name, query.get("revision"), standing)
    elif "revision" in query:
        raise ProblemError(409, "not-issued", "Revisions need an archive, and the JSON form has none.")
    elif standing and (query.get("draft") or not standing.approval):
        response = _draft(assessment, name, standing)
    elif standing and standing.approval:
        response = _cached(assessment, name._replace(number=f"approval{standing.approval.id}"))
    else:
        # Changing the lab's details must invalidate the cached report.
        changed_ms = context().store.labs.changed_ms(job.tenant)
        response = _cached(assessment, name._replace(number=f"lab{changed_ms}" if changed_ms else ""))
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
    issuing.check_result(assessment)
    format, region = styled(body["format"], body.get("style", STYLES[0])), body.get("region", "")
    issued = issuing.revisions(assessment, format, region)
    next_revision = max(issued, default=0) + 1
    if (revision := body.get("revision", next_revision)) > next_revision:
        raise InputError.at("/revision", f"The next revision is {next_revision}.")
    standing = context().store.sign_offs.standing(assessment)
    report = issued.get(revision) or issuing.issue(assessment, format, region, revision, standing)
    response = views.respond(record_views.report_view(report), 201) if report else files.still_rendering()
    response.headers["Location"] = record_views.report_url(id, format, region, revision)
    return response
