"""The review record: what was checked, what was corrected, and who decided what."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from rfexposure.assessment.questions import QUESTIONS
from rfexposure.model import Verdict
from rfexposure.reports.content.review import coverage, unchecked_table
from rfexposure.reports.content.view import VERDICT_WORDS, View
from rfexposure.reports.document import Block, Column, Document, Heading, Paragraph, Table, text_column
from rfexposure.reports.renderers import render_document
from rfexposure.review.case import Act, Case, FindingDecision
from rfexposure.review.papers.letter import brief, place_of, query_of

_WHO = text_column("Who, and when", 2.6)

_REOPENED = "A correction or a new query has reopened the filing, so no decision stands."


def render_record(case: Case, format: str, today: date, sha256: str) -> bytes:
    """`sha256` is that of the original file; empty if there is none."""
    return render_document(_record(case, today, sha256), format)


def _record(case: Case, today: date, sha256: str) -> Document:
    result = case.result
    rows = [("File's SHA-256", sha256), ("Verdict", _verdict(result.verdict if result else None))]
    if case.applied:
        rows.append(("As first read", _verdict(case.first_verdict)))
    rows += [("Checked", coverage(View(result, None))), ("Engine", result.engine_version)] if result else []
    blocks = [*_decisions(case), *_corrections(case), *_points(case), *_lapsed(case), *_limits(case)]
    document = brief(case, "Review record", today, [row for row in rows if row[1]], blocks)
    standing = case.standing
    return replace(document, verdict=f"Decision: {standing.decision if standing else 'none yet'}")


def _verdict(verdict: Verdict | None) -> str:
    return VERDICT_WORDS[verdict] if verdict else "None: the file was not read"


def _signed(act: Act) -> str:
    return f"{act.author}\n{act.created_at:%Y-%m-%d %H:%M} UTC"


def _lines(*texts: str) -> str:
    return "\n".join(filter(None, texts))


def _decisions(case: Case) -> Iterator[Block]:
    if case.reviews:
        yield Heading("Decisions on the filing")
        yield Table(
            [_WHO, text_column("Decision", 1.2), text_column("Comment", 6)],
            [
                [
                    _signed(each),
                    each.decision,
                    _lines(each.comment, each.message and f"To the lab: {each.message}"),
                ]
                for each in case.reviews
            ],
            note="" if case.standing else _REOPENED,
        )


def _corrections(case: Case) -> Iterator[Block]:
    if case.applied:
        yield Heading("Corrections of the reading")
        yield Table(
            [_WHO, text_column("Change", 5.6), text_column("Verdict then", 1.6)],
            [
                [
                    _signed(each),
                    _lines(*each.changes, *(f"Taken back: {text}" for text in each.undone), each.comment),
                    _verdict(each.verdict),
                ]
                for each in case.applied
            ],
        )


def _ruled(ruling: FindingDecision | None, comment: str = "") -> str:
    if ruling is None:
        return _lines("Not decided", comment)
    return _lines(ruling.decision.capitalize(), ruling.comment, _signed(ruling))


def _points(case: Case) -> Iterator[Block]:
    points = [
        (each.location, query_of(case, each), _ruled(each.decision, each.comment)) for each in case.findings
    ]
    points += [(each.location, each.message, _ruled(each.decision, each.comment)) for each in case.notes]
    rows = [
        [str(number), place_of(location), text, ruled]
        for number, (location, text, ruled) in enumerate(points, start=1)
    ]
    count = len(case.findings)
    for title, some in (("Findings", rows[:count]), ("Notes and questions", rows[count:])):
        if some:
            yield Heading(title)
            columns = [
                Column("No.", 0.45),
                text_column("Place", 0.95),
                text_column("Point", 6),
                text_column("Decision", 3),
            ]
            yield Table(columns, some)


def _lapsed(case: Case) -> Iterator[Block]:
    if case.lapsed:
        yield Heading("Decisions that lapsed")
        yield Table(
            [text_column("Point", 7.4), text_column("Decision", 3)],
            [[each.point, _ruled(each)] for each in case.lapsed],
            note="A correction removed or changed these points after they were decided.",
        )


def _limits(case: Case) -> Iterator[Block]:
    remarks = [
        each.message for each in (case.result.warnings if case.result else ()) if each.code not in QUESTIONS
    ]
    remarks += [str(fault) for fault in case.error.errors] or [case.error.detail] if case.error else []
    if remarks:
        yield Heading("What the reader assumed or could not do")
        yield from map(Paragraph, dict.fromkeys(remarks))
    if case.result and (view := View(case.result, None)).unchecked:
        yield unchecked_table(view)
