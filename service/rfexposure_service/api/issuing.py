"""Having an assessment's reports rendered and issued."""

from functools import partial

import msgspec

from rfexposure.reports import check_report
from rfexposure_service.api import files, lookup
from rfexposure_service.api.context import context
from rfexposure_service.api.problems import ProblemError
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.queue.file_names import FileName, unstyled
from rfexposure_workers.store.records.job import Status
from rfexposure_workers.store.records.reports import Report
from rfexposure_workers.store.review.sign_offs import Standing

_LARGE_REPORT_ROWS = 300  # modes and groups, over all regions: about a second as a PDF


class _RegionOutline(msgspec.Struct):
    modes: list[msgspec.Raw]
    groups: list[msgspec.Raw]


class _Outline(msgspec.Struct):
    """As much of a result as it takes to know which reports it can have."""

    regions: dict[str, _RegionOutline]


def check_result(assessment: Assessment) -> None:
    if assessment.job.status is not Status.SUCCEEDED:
        raise ProblemError(
            409, "no-result", f"The assessment is {assessment.job.status}, so it has no report."
        )


def is_large(assessment: Assessment, name: FileName) -> bool:
    regions = msgspec.msgpack.decode(lookup.documents(assessment).result or b"", type=_Outline).regions
    rows = {region: len(found.modes) + len(found.groups) for region, found in regions.items()}
    format, style = unstyled(name.format)
    check_report(rows, format, name.region or None, style)
    return (rows[name.region] if name.region else sum(rows.values())) > _LARGE_REPORT_ROWS


def revisions(assessment: Assessment, format: str, region: str) -> dict[int, Report]:
    archive, id = context().store.archive.required(), assessment.job.id
    found = {
        each.revision: each
        for each in archive.reports.of(id)
        if (each.format, each.region) == (format, region)
    }
    if not found and archive.reports.adopt(FileName.of_report(id, format, region, 1), assessment.owner):
        return revisions(assessment, format, region)
    return found


def issue(
    assessment: Assessment, format: str, region: str, revision: int, standing: Standing | None
) -> Report | None:
    """None while a worker is still rendering the report."""
    if standing and not standing.approval:
        detail = "The lab requires approval, and this content has none. POST one to `…/approvals` first."
        raise ProblemError(409, "not-approved", detail)
    name = FileName.of_report(assessment.job.id, format, region, revision)
    files.have_rendered(name, assessment.owner, partial(is_large, assessment, name))
    return revisions(assessment, format, region).get(revision)


def latest_revision(issued: dict[int, Report], standing: Standing | None) -> int:
    """A new approval gives a new revision, which may be yet to issue."""
    latest, approval = max(issued, default=1), standing.approval if standing else None
    return latest + 1 if issued and approval and issued[latest].approval_id != approval.id else latest
