"""The letter to the lab, with every point that the reviewer has not dismissed."""

from collections.abc import Iterator
from datetime import date

from rfexposure.audit.findings import WORKING, figure_name
from rfexposure.reports.content.view import label, method_title
from rfexposure.reports.document import Block, Column, Document, Paragraph, Table, text_column
from rfexposure.results import Location
from rfexposure.review.case import Case, ReviewedFinding
from rfexposure.version import __version__

# More than these would not fit on one page in whole sentences.
_MOST_IN_FULL = 15
_REQUEST = "Please answer each point below, or send a corrected report."


def about(case: Case) -> list[tuple[str, str]]:
    device = case.device
    rows = [
        ("Report", case.report_number),
        ("Device", ", ".join(dict.fromkeys(filter(None, (device.name, device.model))))),
        ("FCC ID", device.fcc_id),
        ("ISED ID", device.ic_id),
        ("Applicant", case.details.get("applicant", "")),
        ("Test lab", case.details.get("lab", "")),
        ("File", case.file_name),
        ("Rule", "; ".join(each.ruleset for each in case.result.regions.values()) if case.result else ""),
    ]
    return [(name, " ".join(text.split())) for name, text in rows if text]


def brief(case: Case, title: str, today: date, rows: list[tuple[str, str]], blocks: list[Block]) -> Document:
    return Document(
        title=title,
        subtitle="",
        cover=[("Date", today.isoformat()), *about(case), *rows],
        verdict="",
        logo_png=None,
        running_head=case.title,
        running_foot=f"rfexposure {__version__} · filing {case.id}",
        issued=today,
        blocks=blocks,
        is_brief=True,
    )


def place_of(location: Location | None) -> str:
    text = str(location or "")
    return text.capitalize() if location and location.page else text


def query_of(case: Case, finding: ReviewedFinding, *, is_short: bool = False) -> str:
    name = label(finding.transmitter, finding.mode) if finding.mode else f"Sum of {finding.transmitter}"
    regions = [finding.region] if case.result and len(case.result.regions) > 1 else []
    within = (
        [] if finding.method == WORKING else regions + [method_title(finding.method)] * bool(finding.mode)
    )
    name += f" ({', '.join(within)})" if within else ""
    if not is_short or finding.changes_verdict or not isinstance(finding.computed, float):
        return f"{name}. {finding.message}"
    printed, computed = finding.side_by_side()
    cause = f" ({finding.cause.replace('_', ' ')}?)" if finding.cause else ""
    return f"{name}: {figure_name(finding.figure)} {printed}, recomputed {computed}{cause}"


def queries(case: Case, *, is_short: bool = False) -> list[tuple[int, Location | None, str]]:
    """Findings keep their numbers when others are dismissed, so that every document calls them the same."""
    findings = [each for each in case.findings if each.in_letter]
    found = [(each.number, each.location, query_of(case, each, is_short=is_short)) for each in findings]
    numbered = enumerate(case.notes, start=len(case.findings) + 1)
    return found + [(number, each.location, each.message) for number, each in numbered if each.in_letter]


def letter(case: Case, today: date) -> Document:
    return brief(case, "Queries on an RF exposure report", today, [], list(_body(case)))


def _body(case: Case) -> Iterator[Block]:
    listed = queries(case, is_short=len(queries(case)) > _MOST_IN_FULL)
    rows = [[str(number), place_of(location), text] for number, location, text in listed]
    audit = case.result.audit if case.result else None
    if audit and audit.checked:
        seen = audit.checked + audit.unchecked
        done = f"We recomputed {audit.checked} of this report's {seen} printed figures from its own inputs."
    else:
        done = "We could not recompute any printed figure of this report."
    yield Paragraph(
        f"{done} {_REQUEST}" if rows else done if case.message else f"{done} This letter raises no query."
    )
    if rows:
        yield Table([Column("No.", 0.45), text_column("Place", 0.95), text_column("Query", 9.6)], rows)
    yield from map(Paragraph, filter(str.strip, case.message.splitlines()))
    if case.reviews and (name := case.reviews[-1].reviewer_name):
        yield Paragraph(f"Reviewer: {name}")
