"""The filters of lists, searches and rechecks."""

from collections.abc import Mapping
from typing import Any, get_args

from marshmallow import fields

from rfexposure.audit.slips import CAUSES
from rfexposure.engine.outcomes import Decision
from rfexposure.intake.fields import Choice, StrictSchema, Text, region_choice
from rfexposure.model import Verdict
from rfexposure.rules import REGIONS
from rfexposure_service.api.context import caller
from rfexposure_service.api.inputs import MOST_LINES, DateQuery, Moment, PageQuery, whole_number
from rfexposure_workers.store.records.filters import NONE, Filter
from rfexposure_workers.store.records.job import Status

FINDING_FILTERS = ("any", "changes_verdict", "unexplained", *(cause.id for cause in CAUSES))
REVISIONS_WITHIN_SECONDS = 5  # finding a filing's earlier revision takes one search per row

_ME = "me"
_FAMILIES = tuple(name for name, each in REGIONS.items() if not each.family)
_OF_A_READING = ("verdict", "region", "finding")
# With any of these, batches' filings are listed too.
_SEARCHES = (
    *("q", "region", "finding", "legal_hold"),
    *("current", "rule_family", "is_read", "decision", "assignee", "updated_after"),
)


def _flag(description: str) -> fields.Boolean:
    return fields.Boolean(metadata={"description": description})


def _legal_hold() -> fields.Boolean:
    return _flag("Only those under a legal hold, or only the others.")


class _ReviewQuery(StrictSchema):
    decision = Choice("decision", (*get_args(Decision), NONE), "Only those with this standing decision.")
    assignee = Text(
        f"Only those taken by `{_ME}`, by `{NONE}`, or by a reviewer such as `key:4163f907`.",
        max_length=300,
        blank=False,
    )


class _JobListQuery(DateQuery, PageQuery):
    status = Choice("status", Status, "Only jobs in this state.")
    reference = Text("Only jobs with exactly this reference.")
    search = Text("Only jobs whose reference, device or id contains this, in any case.")
    legal_hold = _legal_hold()
    updated_after = Moment("Only those whose `updated_at` is this date or time, or later.")


class BatchListQuery(_JobListQuery):
    q = Text(
        "Part of the batch's reference or id, or anything that finds one of its filings, such as a file name."
    )


class ApplicationListQuery(_ReviewQuery, _JobListQuery):
    q = Text("Its id, or part of a reference, FCC or ISED ID, device, model, report number or file name.")
    verdict = Choice("verdict", Verdict, "Only those with this verdict, after any changes.")


class _FilingQuery(StrictSchema):
    q = Text(
        "An id, or part of a reference, FCC or ISED ID, device, model, applicant or file name, in any case."
    )
    verdict = Choice("verdict", Verdict, "Only filings with this overall verdict.")
    region = region_choice("Only filings that were assessed for this region.")
    finding = Choice(
        "finding", FINDING_FILTERS, "Only filings with such a finding: a cause's id, or one of the first two."
    )


class AssessmentListQuery(_FilingQuery, _ReviewQuery, _JobListQuery):
    current = _flag(
        "Whether `verdict`, `region` and `finding` go by the corrected reading, and not by the first."
    )
    rule_family = Choice(
        "rule family", _FAMILIES, "Only filings under any edition of this rule, such as `US` or `CA`."
    )
    is_read = _flag(
        "Only filings that have a verdict after any corrections, or only those that could not be read."
    )
    names = _flag("Fill in each item's `names`, which takes longer.")
    in_batches = _flag(
        f"Whether batches' filings are listed too. Default: with any of {', '.join(f'`{each}`' for each in _SEARCHES)}."
    )


class RecheckQuery(_FilingQuery, DateQuery):
    pass


class TriageQuery(_ReviewQuery):
    verdict = Choice("verdict", (*Verdict, "error"), "Only filings with this outcome.")
    set_apart = _flag("Only the files that are not exposure reports, or only the others.")
    search = Text("Only filings whose reference, device, FCC ID or file name contains this, in any case.")
    legal_hold = _legal_hold()
    revisions = _flag(f"Fill in `revises`, for as many items as {REVISIONS_WITHIN_SECONDS} s allow.")
    finding = Text("Only filings with a finding: `any`, `changes_verdict`, or a cause's id.")
    offset = whole_number("Items to skip.", 0, MOST_LINES, 0)
    limit = whole_number("The most items.", 1, 500, 50)


def assignee_in(query: Mapping[str, Any]) -> str | None:
    return caller().actor if query.get("assignee") == _ME else query.get("assignee")


def job_filter(query: Mapping[str, Any]) -> Filter:
    prefix = "current_" if query.get("current") else ""
    named = ("status", "reference", "search", "q", "legal_hold", "rule_family", "is_read", "decision")
    return Filter(
        **{name: query.get(name) for name in named},
        **{prefix + name: query.get(name) for name in _OF_A_READING},
        assignee=assignee_in(query),
        created_after_ms=query.get("created_after"),
        created_before_ms=query.get("created_before"),
        updated_after_ms=query.get("updated_after"),
        in_batches=query.get("in_batches", any(name in query for name in _SEARCHES)),
    )
