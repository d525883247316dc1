"""The review record: what was checked, what was corrected, and who decided what."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec.structs import replace

from rfexposure.assessment.questions import QUESTIONS
from rfexposure.model import Verdict
from rfexposure.reports.content.review import coverage, unchecked_table
from rfexposure.reports.content.view import VERDICT_WORDS, View
from rfexposure.reports.document import Block, Column, Document, Heading, Paragraph, Table, text_column
from rfexposure.reports.renderers import render_document
from rfexposure.review.acts import Act, CorrectionView, FindingDecision, ReviewView, ThreadEntry, activity_of
from rfexposure.review.case import Case, UnderReview
from rfexposure.review.papers.letter import brief, place_of, query_of

_WHO = text_column("Who, and when", 2.6)


def render_record(case: Case, format: str, today: date, sha256: str) -> bytes:
    """`sha256` is that of the original file; empty if there is none."""
    return render_document(_record(case, today, sha256), format)


def _record(case: Case, today: date, sha256: str) -> Document:
    result = case.result
    rows = [("File's SHA-256", sha256), ("Verdict", _verdict(result.verdict if result else None))]
    if case.applied:
        rows.append(("As first read", _verdict(case.first_verdict)))
    rows += [("Checked", coverage(View(result, None))), ("Engine", result.engine_version)] if result else []
    blocks = [
        *decisions(case.reviews, is_standing=case.standing is not None, of="filing"),
        *corrections(case.applied),
        *_points(case),
        *lapsed(
            case.lapsed_threads(
                [each.id for each in case.findings] + [each.id for each in case.notes], case.lapsed
            )
        ),
        *handling(case),
        *_limits(case),
    ]
    document = brief(case, "Review record", today, [row for row in rows if row[1]], blocks)
    standing = case.standing
    return replace(document, verdict=f"Decision: {standing.decision if standing else 'none yet'}")


def _verdict(verdict: Verdict | None) -> str:
    return VERDICT_WORDS[verdict] if verdict else "None: the file was not read"


def _signed(act: Act) -> str:
    return f"{act.author}\n{act.created_at:%Y-%m-%d %H:%M} UTC"


def _lines(*texts: str) -> str:
    return "\n".join(filter(None, texts))


def decisions(reviews: Sequence[ReviewView], *, is_standing: bool, of: str) -> Iterator[Block]:
    if reviews:
        yield Heading(f"Decisions on the {of}")
        yield Table(
            [_WHO, text_column("Decision", 1.2), text_column("Comment", 6)],
            [
                [
                    _signed(each),
                    each.decision,
                    _lines(each.comment, each.message and f"To the lab: {each.message}"),
                ]
                for each in reviews
            ],
            note=""
            if is_standing
            else f"A correction or a new query has reopened the {of}, so no decision stands.",
        )


def corrections(applied: Sequence[CorrectionView]) -> Iterator[Block]:
    if applied:
        yield Heading("Corrections of the reading")
        yield Table(
            [_WHO, text_column("Change", 5.6), text_column("Verdict then", 1.6)],
            [
                [
                    _signed(each),
                    _lines(*each.changes, *(f"Taken back: {text}" for text in each.undone), each.comment),
                    _verdict(each.verdict),
                ]
                for each in applied
            ],
        )


def _entry_text(entry: ThreadEntry) -> str:
    title = "Reopened" if entry.decision == "open" else (entry.decision or "comment").capitalize()
    return _lines(title, entry.comment, _signed(entry))


def thread_text(thread: Sequence[ThreadEntry], standing: FindingDecision | None) -> str:
    """What holds, and then all else that was said, newest first."""
    is_standing = [each for each in thread if standing and each.id == standing.id]
    others = [_entry_text(each) for each in reversed(thread) if each not in is_standing]
    now = _entry_text(is_standing[0]) if is_standing else "Not decided"
    return _lines(now, *(["— Also on record —", *others] if others else []))


def _points(case: Case) -> Iterator[Block]:
    points = [
        (each.location, query_of(case, each), thread_text(each.thread, each.decision))
        for each in case.findings
    ]
    points += [(each.location, each.message, thread_text(each.thread, each.decision)) for each in case.notes]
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


def lapsed(threads: Sequence[Sequence[ThreadEntry]]) -> Iterator[Block]:
    if threads:
        yield Heading("Decisions that lapsed")
        yield Table(
            [text_column("Point", 7.4), text_column("Decision", 3)],
            [[thread[-1].point, _lines(*map(_entry_text, reversed(thread)))] for thread in threads],
            note="A correction removed or changed these points after they were decided or commented on.",
        )


def handling(case: UnderReview) -> Iterator[Block]:
    acts = {each.id: each for each in list[Act]([*case.threads.get("", ()), *case.assignments])}
    if acts:
        yield Heading("Comments, and who took it")
        yield Table(
            [_WHO, text_column("What", 7.2)],
            [
                [_signed(acts[each.id]), each.text[0].upper() + each.text[1:]]
                for each in activity_of(acts.values())
            ],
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
