"""The audit's findings, each with a query for the lab."""

from collections.abc import Iterator

from rfexposure.audit.findings import figure_name
from rfexposure.engine.coverage import left_to_check
from rfexposure.model.results import Finding
from rfexposure.reports.content.view import View, label, method_title
from rfexposure.reports.document import Block, Column, Heading, Paragraph, Table, text_column

_MOST_LISTED = 40


def _effect(finding: Finding) -> str:
    direction = "Understates exposure" if finding.lenient else "Overstates exposure"
    return direction + ("; changes the verdict" if finding.changes_verdict else "")


def coverage(view: View) -> str:
    """How far the printed figures are verified, in words that do not overstate it."""
    alone = view.result.audit.not_compared if view.result.audit else ""
    return f"{_checked(view)} {alone}".strip()


def _checked(view: View) -> str:
    seen = view.figures_checked + len(view.unchecked)
    if not view.figures_checked:
        reason = f"none of {seen} printed figures could be" if seen else "no printed result was found to be"
        return f"Nothing was checked: {reason} recomputed."
    done = f"Printed figures checked: {view.figures_checked} of {seen}. Findings: {len(view.findings) or 'none'}."
    left = left_to_check(view.result.audit) if view.result.audit else ""
    return f"{done} Partly checked: {left}." if left else done


def review(view: View) -> Iterator[Block]:
    if not (
        view.figures_checked or view.notes or view.unchecked or (view.result.audit and view.result.reading)
    ):
        return
    yield Heading("Review of the printed figures", 1, key="review")
    yield Paragraph(
        f"{coverage(view)} A figure agrees when it is within 1 %, or within one unit of its last printed digit, or "
        "when the rounding of the printed inputs explains it."
    )
    if view.findings:
        yield Table(
            [
                Column("", 0.4),
                text_column("Where", 2.2),
                text_column("Figure", 0.9),
                Column("Printed", 1.3),
                Column("Computed", 1.3),
                text_column("Cause", 1.6),
                text_column("Effect", 1.6),
            ],
            [
                [
                    f"F{number}",
                    f"{label(finding.transmitter, finding.mode)}\n{finding.region}, {method_title(finding.method)}"
                    + (f"\n{finding.location}" if finding.location else ""),
                    figure_name(finding.figure),
                    *finding.side_by_side(),
                    "; ".join(finding.causes).replace("_", " ") or "none known",
                    _effect(finding),
                ]
                for number, finding in enumerate(view.findings, start=1)
            ],
            caption="Findings, gravest first",
            flagged=[place for place, finding in enumerate(view.findings) if finding.changes_verdict],
        )
        asked: dict[str, list[str]] = {}
        for number, finding in enumerate(view.findings, start=1):
            asked.setdefault(finding.query, []).append(f"F{number}")
        yield Table(
            [text_column("", 0.9), text_column("Query", 8.5)],
            [[", ".join(numbers), query] for query, numbers in asked.items()],
            caption="Queries for the lab",
        )
    if view.notes:
        yield Table(
            [text_column("Where", 2.4), text_column("Note", 5)],
            [[f"{label(note.transmitter, note.mode)} ({note.region})", note.message] for note in view.notes],
            caption="Notes, which are not findings",
        )
    if view.unchecked:
        yield unchecked_table(view)


def unchecked_table(view: View) -> Table:
    by_reason: dict[str, list[str]] = {}
    for each in view.unchecked:
        by_reason.setdefault(each.reason, []).append(
            f"{each.text} ({each.location})" if each.location else each.text
        )
    return Table(
        [text_column("Why", 3), text_column("Figures", 4.4)],
        [[reason, _some(figures)] for reason, figures in by_reason.items()],
        caption="Printed figures that were not checked",
    )


def _some(figures: list[str]) -> str:
    more = len(figures) - _MOST_LISTED
    return "; ".join(figures[:_MOST_LISTED]) + (f"; and {more} more" if more > 0 else "")
