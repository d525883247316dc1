"""What the API says about a filing under review."""

from typing import Annotated, Any

from msgspec import Meta, Struct

from rfexposure.engine.outcomes import Failure, Outcome, TriageRow
from rfexposure.model.results import Result
from rfexposure.review.acts import Activity, CorrectionView, FindingDecision, ReviewView, ThreadEntry
from rfexposure.review.case import (
    Case,
    ReviewedFinding,
    ReviewedNote,
)
from rfexposure.review.changes import ChangeInForce, Changes
from rfexposure.review.figures import ReviewedMode, modes_of
from rfexposure.review.revisions import Comparison
from rfexposure.review.workings import ReviewedSum, Workings
from rfexposure_service.api.views import AssessmentSummary
from rfexposure_workers.store.review.history import History

Version = Annotated[
    str, Meta(description="Send it as `seen` with whatever you do on the strength of this review.")
]


Comments = Annotated[list[ThreadEntry], Meta(description="Those on the whole, oldest first.")]


class ReviewList(Struct):
    """Oldest first. The last one stands, unless the filing has been reopened since."""

    items: list[ReviewView]


class CorrectionList(Struct):
    """Oldest first. The last one that is applied is in force."""

    items: list[CorrectionView]


class FilingReview(Struct, kw_only=True):
    """A filing as it reads with its corrections, and what has been decided about it."""

    assessment: Annotated[
        AssessmentSummary, Meta(description="Its own verdict is that of the original reading.")
    ]
    correction: Annotated[str, Meta(description="The id of the correction in force; empty for none.")]
    row: Annotated[TriageRow, Meta(description="The reading in force, in brief.")]
    request: dict[str, Any] | None
    result: Result | None
    error: Failure | None
    findings: list[ReviewedFinding]
    notes: list[ReviewedNote]
    lapsed: Annotated[
        list[FindingDecision], Meta(description="Decisions on points that a correction removed or changed.")
    ]
    modes: list[ReviewedMode]
    changes: Changes
    corrections: list[CorrectionView]
    reviews: list[ReviewView]
    version: Version
    activity: Annotated[list[Activity], Meta(description="Every act of a reviewer, oldest first.")]
    comments: Comments
    changes_in_force: list[ChangeInForce]
    sums: list[ReviewedSum]


class EarlierFiling(Struct):
    """A filing that was submitted before, under the same name."""

    assessment: AssessmentSummary
    shares: Annotated[list[str], Meta(description="`fcc_id`, `report_number` or both.")]


class RevisionView(Struct):
    """What has changed since an earlier report."""

    earlier: Annotated[list[EarlierFiling], Meta(description="The likeliest first.")]
    comparison: Annotated[Comparison | None, Meta(description="Null if no earlier filing is a likely one.")]


class CallerView(Struct):
    """Who is asking."""

    tenant: str
    actor: str
    role: str
    name: str
    has_archive: Annotated[bool, Meta(description="Without one, nothing can be corrected or decided.")]


class ColumnChoices(Struct):
    """What a column can be read as."""

    roles: list[str]
    units: list[str]


def filing_review(summary: AssessmentSummary, case: Case, history: History, position: int) -> FilingReview:
    modes, sums, reference = [], [], case.result.reference if case.result else case.reference
    if case.request and case.result:
        modes = modes_of(case.request, case.result)
        workings = Workings(case.request, case.result, modes)
        workings.add_to_modes()
        sums = workings.sums()
        for finding in case.findings:
            finding.working = workings.of(finding)
    row = TriageRow.of(position, Outcome(0, reference, case.result, case.error, file=case.file))
    row.is_keyed = case.changes.request is not None
    return FilingReview(
        assessment=summary,
        correction=case.correction,
        row=row,
        request=case.request,
        result=case.result,
        error=case.error,
        findings=case.findings,
        notes=case.notes,
        lapsed=case.lapsed,
        modes=modes,
        changes=case.changes,
        corrections=list(case.corrections),
        reviews=list(case.reviews),
        version=history.version,
        comments=case.threads.get("", []),
        activity=history.activity(),
        changes_in_force=case.changes_in_force,
        sums=sums,
    )
