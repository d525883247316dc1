"""The summary of many filings: a row for each, worst first, and a row for each of their findings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rfexposure.engine.outcomes import TriageRow
from rfexposure.model.figures import decibels_down
from rfexposure.model.results import Finding
from rfexposure.reports.content.view import label, method_title
from rfexposure.reports.document import Worksheet
from rfexposure.reports.tables import render_table

_LONGEST_CELL = 32_000  # Excel's limit


class Listed(NamedTuple):
    finding: Finding
    decision: str = ""
    comment: str = ""


Findings = Mapping[int, Sequence[Listed]]  # by a row's index


def render_summary(rows: Iterable[TriageRow], findings: Findings, format: str, batch_id: str = "") -> bytes:
    """A CSV file holds one table, so each filing's row also has all its findings in one cell."""
    worst_first = sorted(rows, key=TriageRow.gravity)
    more = [_findings(worst_first, findings, batch_id)] if format == "xlsx" else []
    return render_table(_triage(worst_first, findings, batch_id), format, *more)


def _triage(rows: Sequence[TriageRow], findings: Findings, batch_id: str) -> Worksheet:
    head = ["Line", "Reference", "Device", "Verdict", "Margin (dB)", "Regions not passing", "Findings"]
    head += ["A finding changes a verdict", "Causes", "Printed", "Computed", "Error or gravest finding"]
    # Added at the end, since programs read the columns above by their position.
    more = [
        "Audit",
        "Figures checked",
        "Figures not checked",
        "Place of the finding",
        "Notes",
        "Regions",
        "FCC ID",
        "File",
        "Decision",
        "Reading corrected",
        "Every finding",
        "Left to check",
        "Not an exposure report",
    ]
    return Worksheet(
        "Triage",
        [*head, *(["Assessment id"] if batch_id else []), *more],
        (
            [
                row.line,
                row.reference,
                row.device,
                row.verdict or "error",
                None if row.margin_db is None else float(decibels_down(row.margin_db)),
                " ".join(row.regions_not_passing),
                row.findings,
                _yes(row.changes_verdict),
                " ".join(row.causes),
                row.printed,
                row.computed,
                row.remark,
                *([f"{batch_id}-{row.index}"] if batch_id else []),
                row.audit,
                row.checked,
                row.unchecked,
                row.place,
                " ".join(row.notes),
                " ".join(row.regions),
                row.fcc_id,
                row.file,
                (row.review and row.review.decision) or "",
                _yes(bool(row.review and row.review.is_corrected)),
                _in_one_cell(findings.get(row.index, ())),
                row.left_to_check,
                row.seems_to_be,
            ]
            for row in rows
        ),
    )


def _yes(is_so: bool) -> str:
    return "yes" if is_so else "no"


def _in_one_cell(findings: Sequence[Listed]) -> str:
    lines, length = [], 0
    for number, (finding, decision, _) in enumerate(findings, start=1):
        about = [str(finding.location or ""), label(finding.transmitter, finding.mode), decision]
        line = f"{number}. ({', '.join(filter(None, about))}) {finding.message}"
        if (length := length + len(line) + 1) > _LONGEST_CELL:
            lines.append(f"And {len(findings) - number + 1} more, which the XLSX summary lists.")
            break
        lines.append(line)
    return "\n".join(lines)


def _findings(rows: Sequence[TriageRow], findings: Findings, batch_id: str) -> Worksheet:
    def lines() -> Iterator[list[str | float]]:
        for row in rows:
            for number, (finding, decision, comment) in enumerate(findings.get(row.index, ()), start=1):
                yield [
                    row.file, row.reference, row.device, row.fcc_id, number, str(finding.location or ""),
                    finding.region, label(finding.transmitter, finding.mode), method_title(finding.method),
                    finding.figure, *finding.side_by_side(), " ".join(finding.causes) or "unexplained",
                    _yes(finding.lenient), _yes(finding.changes_verdict), decision, comment, finding.query,
                    *([f"{batch_id}-{row.index}"] if batch_id else []),
                ]  # fmt: skip

    head = ["File", "Reference", "Device", "FCC ID", "Finding", "Place", "Region", "Mode", "Method", "Figure"]
    head += [
        "Printed",
        "Computed",
        "Causes",
        "Understates exposure",
        "Changes the verdict",
        "Decision",
        "Comment",
    ]
    return Worksheet("Findings", [*head, "Query", *(["Assessment id"] if batch_id else [])], lines())
