"""The outcome of each filing in a file: a result or an error, and a row of the triage table."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from math import inf
from typing import Annotated, Any, Literal

from marshmallow import ValidationError
from msgspec import Meta, Struct
from msgspec.structs import replace

from rfexposure.assessment.questions import QUESTIONS
from rfexposure.engine import assess
from rfexposure.engine.coverage import AUDITED_ALONE, left_by_counts, left_to_check
from rfexposure.intake.fields import Metadata
from rfexposure.intake.filing import Account, Filing
from rfexposure.intake.limits import MAX_NAME_LENGTH
from rfexposure.intake.text import load_json
from rfexposure.model import Verdict
from rfexposure.model.errors import Fault, InputError
from rfexposure.model.results import Audit, Finding, Note, Result, Unchecked

CHUNK_FILINGS, CHUNK_CHARACTERS = 100, 48_000
SET_APART = "not an exposure report"
_KINDS_IN_WORDS = {
    "sar_report": "a SAR report",
    "radio_test_report": "a radio test report",
    "grant": "a grant or a certificate",
    "manual": "a manual",
    "antenna_sheet": "an antenna's data sheet",
}


class Failure(Struct, omit_defaults=True):
    """Why there is no result."""

    code: Annotated[str, Meta(description="invalid_input, cancelled, erased, internal_error or abandoned.")]
    detail: str
    errors: list[Fault] = []
    line: int | None = None

    @classmethod
    def of_input(cls, faults: list[Fault], line: int | None = None) -> "Failure":
        more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
        return cls("invalid_input", f"{faults[0]}{more}", faults, line)

    @property
    def document_kind(self) -> str:
        return next((each.document_kind for each in self.errors if each.document_kind), "")


class Outcome(Struct):
    line: int
    reference: str
    result: Result | None = None
    error: Failure | None = None
    report_details: dict[str, Any] = {}
    file: str = ""
    metadata: dict[str, str] = {}
    printed_names: dict[str, str] = {}  # of a PDF that was not read


def _metadata(data: Any) -> dict[str, str]:
    """A request that fails for another reason still gets its own back."""
    with suppress(ValidationError):
        if isinstance(data, dict) and "metadata" in data:
            return Metadata().deserialize(data["metadata"]) or {}
    return {}


def assess_filing(filing: Filing, file: str = "") -> Outcome:
    data: Any = None
    try:
        if filing.faults:
            raise InputError(filing.faults)
        data = load_json(filing.request)
        result = assess(data)
    except InputError as error:
        stated = data.get("reference") if isinstance(data, dict) else None
        reference = stated if isinstance(stated, str) else filing.reference
        printable = "".join(filter(str.isprintable, reference[:MAX_NAME_LENGTH]))
        return Outcome(
            filing.line,
            printable,
            error=Failure.of_input(error.errors, filing.line or None),
            file=file,
            metadata=_metadata(data),
            printed_names=filing.printed_names,
        )
    result.warnings[:0] = filing.notices
    if filing.account:
        _add_account(result, filing.account, file)
    return Outcome(
        filing.line,
        result.reference,
        result,
        report_details=data.get("report", {}),
        file=file,
        metadata=data.get("metadata", {}),
    )


def _add_account(result: Result, account: Account, file: str) -> None:
    """Gives each figure of the audit its place in the document, and adds those that the reader left unchecked."""
    result.reading = replace(account.reading, file=file)
    if not (result.audit or account.is_report or account.notes):
        return
    audit = result.audit or Audit({}, [], [])
    if result.reading.certainty == "plain" and (audit.results_checked or 0) > len(audit.findings):
        result.reading = replace(result.reading, certainty="proven")
    places = {figure.pointer: figure.location for figure in account.reading.figures}
    placed: list[Finding | Note | Unchecked] = [*audit.findings, *audit.notes, *audit.unchecked_figures]
    for each in placed:
        each.location = places.get(each.pointer)
    notes, unchecked = [*audit.notes, *account.notes], [*audit.unchecked_figures, *account.unchecked]
    result.audit = replace(audit, notes=notes, unchecked_figures=unchecked, unchecked=len(unchecked))
    result.audit.not_compared = AUDITED_ALONE if account.is_report else ""


def _beside_the_verdict(result: Result) -> Iterator[str]:
    for region in result.regions.values():
        if region.inquiry and region.inquiry.required is not False:
            yield region.inquiry.message
        for mode in region.modes:
            yield from (finding.message for finding in mode.dish.findings) if mode.dish else ()


def chunked(filings: Iterable[Filing]) -> Iterator[list[Filing]]:
    """Chunks of filings that are large enough to be worth sending to another process, yet quick to assess."""
    chunk: list[Filing] = []
    size = 0
    for filing in filings:
        chunk.append(filing)
        size += len(filing.request)
        if len(chunk) == CHUNK_FILINGS or size >= CHUNK_CHARACTERS:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk


Decision = Literal["cleared", "queried"]


class ReviewState(Struct, kw_only=True):
    """How far a filing's review has come. All of it is about the reading in force."""

    decision: Annotated[Decision | None, Meta(description="Null again after a correction, or a new query.")]
    is_corrected: bool
    verdict: Verdict | None
    findings: int
    accepted: int
    dismissed: int
    decided_by: Annotated[str, Meta(description="The name of whoever made the decision that stands.")] = ""
    assignee: Annotated[str, Meta(description="The reviewer who has taken it; empty for nobody.")] = ""
    assignee_name: str = ""
    changed_by: Annotated[str, Meta(description="The name of whoever last did anything to it.")] = ""
    changed_at: Annotated[datetime, Meta(tz=True)] | None = None


class TriageRow(Struct):
    """One filing in brief."""

    index: Annotated[int, Meta(description="Its place among the file's filings, from 0.")]
    line: int
    reference: str
    device: str = ""
    verdict: Verdict | None = None
    margin_db: float | None = None
    regions_not_passing: list[str] = []
    findings: int = 0
    changes_verdict: bool = False
    causes: Annotated[list[str], Meta(description="Of its findings; 'unexplained' where none is known.")] = []
    remark: Annotated[str, Meta(description="The error, the gravest finding, or an open question.")] = ""
    printed: Annotated[str, Meta(description="The gravest finding's printed figure, with its unit.")] = ""
    computed: str = ""
    # Null in rows that were stored without them.
    checked: Annotated[int | None, Meta(description="How many printed figures were compared.")] = None
    unchecked: Annotated[int | None, Meta(description="How many were seen, but could not be.")] = None
    is_read: Annotated[bool, Meta(description="It was read from a sheet or a report.")] = False
    file: str = ""
    fcc_id: str = ""
    regions: list[str] = []
    place: Annotated[str, Meta(description="The gravest finding's page or cell.")] = ""
    notes: Annotated[list[str], Meta(description="The codes of the audit's notes, and one_transmitter.")] = []
    audit: Annotated[
        str, Meta(description="verified, partly checked, findings, nothing checked or not read.")
    ] = ""
    review: Annotated[ReviewState | None, Meta(description="Null until somebody has reviewed it.")] = None
    revises: Annotated[str | None, Meta(description="The earlier filing that it seems to revise.")] = None
    is_keyed: Annotated[bool, Meta(description="A reviewer keyed its figures in.")] = False
    results_checked: Annotated[
        int | None, Meta(description="Those of `checked` that are no limit and no step of the working.")
    ] = None
    left_to_check: Annotated[str, Meta(description="In words, what is not verified, findings aside.")] = ""
    document_kind: Annotated[
        str, Meta(description="Set for a file that is not an exposure report. Such rows come last.")
    ] = ""
    seems_to_be: Annotated[str, Meta(description="The `document_kind` in words.")] = ""
    applicant: str = ""
    metadata: Annotated[dict[str, str], Meta(description="Its request's own.")] = {}

    def __post_init__(self) -> None:
        if self.checked and not self.left_to_check:
            self.left_to_check = left_by_counts(self.unchecked or 0, self.results_checked, self.notes)
        if self.document_kind:
            self.seems_to_be = _KINDS_IN_WORDS.get(self.document_kind, "a document of another kind")
        self.audit = self._audit()

    def _audit(self) -> str:
        """How far the printed figures are verified. A filing with nothing checked must never look verified."""
        if self.verdict is None:
            return "not read"
        if self.checked is None:
            return ""
        if not self.checked:
            return "nothing checked"
        return "findings" if self.findings else "partly checked" if self.left_to_check else "verified"

    @classmethod
    def of(cls, index: int, outcome: Outcome) -> "TriageRow":
        result = outcome.result
        if result is None:
            remark, kind = (outcome.error.detail, outcome.error.document_kind) if outcome.error else ("", "")
            names = outcome.printed_names
            return cls(
                index,
                outcome.line,
                outcome.reference,
                names.get("name") or names.get("model", ""),
                remark=remark,
                file=outcome.file,
                document_kind=kind,
                fcc_id=names.get("fcc_id", ""),
                applicant=names.get("applicant", ""),
                metadata=outcome.metadata,
            )
        findings, audit = result.findings, result.audit or Audit({}, [], [])
        questions = [each.message for each in result.warnings if each.code in QUESTIONS]
        questions += _beside_the_verdict(result)
        unsummed = [each.code for each in result.warnings if each.code == "one_transmitter"]
        remark, printed, computed = (
            (findings[0].message, *findings[0].side_by_side()) if findings else ("", "", "")
        )
        return cls(
            index,
            outcome.line,
            outcome.reference,
            result.device.name or result.device.model,
            result.verdict,
            result.margin_db,
            [name for name, region in result.regions.items() if region.verdict is not Verdict.PASS],
            len(findings),
            any(finding.changes_verdict for finding in findings),
            list(dict.fromkeys(finding.cause or "unexplained" for finding in findings)),
            remark or "".join(questions[:1]),
            printed,
            computed,
            audit.checked,
            audit.unchecked,
            result.reading is not None,
            outcome.file,
            result.device.fcc_id,
            list(result.regions),
            str(findings[0].location or "") if findings else "",
            list(dict.fromkeys([*(note.code for note in audit.notes), *unsummed])),
            results_checked=audit.results_checked,
            left_to_check=left_to_check(audit),
            applicant=outcome.report_details.get("applicant", "")[:MAX_NAME_LENGTH],
            metadata=outcome.metadata,
        )

    def gravity(self) -> tuple[int, bool, bool, bool, bool, bool, float, int]:
        """Sorts the worst first. A filing that could not be read has not passed, so it comes before the passes.

        A file that is not an exposure report has nothing to pass, and comes after them.
        """
        ranks = (Verdict.FAIL, Verdict.EVALUATION_REQUIRED, None, Verdict.PASS)
        rank = len(ranks) if self.document_kind else ranks.index(self.verdict)
        margin_db = -inf if self.margin_db is None else self.margin_db
        checking = bool(self.checked), not self.unchecked and self.audit != "partly checked", not self.notes
        return rank, not self.changes_verdict, not self.findings, *checking, margin_db, self.index
