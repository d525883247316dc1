"""The one letter and the one record of an application."""

from collections.abc import Iterator, Mapping
from datetime import date

from rfexposure.model.applications import file_name
from rfexposure.reports.content.review import coverage
from rfexposure.reports.content.view import View
from rfexposure.reports.document import Block, Column, Document, Heading, Paragraph, Table, text_column
from rfexposure.reports.renderers import render_document
from rfexposure.review.applications.case import ApplicationCase, ApplicationPoint
from rfexposure.review.applications.summary import comparison, documents_table, verdict_text
from rfexposure.review.papers import record
from rfexposure.version import __version__
from rfexposure.wording.labels import without_keys

_REQUEST = "Please answer each point below, or send corrected documents."


def _brief(
    case: ApplicationCase,
    title: str,
    today: date,
    rows: list[tuple[str, str]],
    blocks: list[Block],
    verdict: str = "",
) -> Document:
    device = case.result.device
    about = [
        ("Date", today.isoformat()),
        ("Application", case.reference),
        ("Device", ", ".join(dict.fromkeys(filter(None, (device.name, device.model))))),
        ("FCC ID", device.fcc_id),
        ("ISED ID", device.ic_id),
        *rows,
    ]
    return Document(
        title=title,
        subtitle="",
        cover=[(name, " ".join(text.split())) for name, text in about if text],
        verdict=verdict,
        logo_png=None,
        running_head=case.title,
        running_foot=f"rfexposure {__version__} · application {case.id}",
        issued=today,
        blocks=blocks,
        is_brief=True,
    )


def _places(point: ApplicationPoint) -> str:
    return "; ".join(dict.fromkeys(map(str, point.places)))


def letter_of(case: ApplicationCase, today: date) -> Document:
    files = [
        ("Documents", ", ".join(f"{each.number}. {file_name(each.file)}" for each in case.result.documents))
    ]
    return _brief(case, "Queries on an application", today, files, list(_letter(case)))


def _letter(case: ApplicationCase) -> Iterator[Block]:
    rows = [
        [str(each.number), _places(each), without_keys(each.message)]
        for each in case.points
        if each.in_letter
    ]
    message = case.standing.message if case.standing else ""
    done = (
        "We compared the documents of this application with each other"
        if case.result.compared
        else "We read the documents of this application"
    )
    if any(each.result.audit and each.result.audit.checked for each in case.result.audits):
        done += ", and recomputed the figures of its RF exposure report"
    yield Paragraph(
        f"{done}. {_REQUEST}" if rows else f"{done}." if message else f"{done}. This letter raises no query."
    )
    if rows:
        yield Table([text_column("No.", 0.6), text_column("Place", 2.4), text_column("Query", 8)], rows)
    yield from map(Paragraph, filter(str.strip, message.splitlines()))
    if case.reviews and (name := case.reviews[-1].reviewer_name):
        yield Paragraph(f"Reviewer: {name}")


def render_record(case: ApplicationCase, format: str, today: date, sha256: Mapping[int, str]) -> bytes:
    """`sha256` has the hash of each document's file, by its number."""
    result, standing = case.result, case.standing
    rows = [("Verdict", verdict_text(result)), ("Engine", result.engine_version)]
    blocks = [
        *record.decisions(case.reviews, is_standing=standing is not None, of="application"),
        *_documents(case, sha256),
        *record.corrections(case.applied),
        *comparison(result),
        *(
            Paragraph(f"{file_name(each.file)}: {coverage(View(each.result, None))}")
            for each in result.audits
        ),
        *_points(case),
        *record.lapsed(case.lapsed_threads([each.id for each in case.points], case.lapsed)),
        *record.handling(case),
    ]
    decision = f"Decision: {standing.decision if standing else 'none yet'}"
    return render_document(
        _brief(case, "Review record of an application", today, rows, blocks, decision), format
    )


def _documents(case: ApplicationCase, sha256: Mapping[int, str]) -> Iterator[Block]:
    table = documents_table(case.result)
    hashes = (sha256.get(each.number, "") for each in case.result.documents)
    # In halves, so that a hash can wrap.
    rows = [[*row, f"{own[:32]} {own[32:]}"] for row, own in zip(table.rows, hashes, strict=True)]
    yield Heading("Documents")
    yield Table([*table.columns, text_column("SHA-256", 4.4)], rows, text_scale=0.85)


def _points(case: ApplicationCase) -> Iterator[Block]:
    if case.points:
        yield Heading("Points")
        yield Table(
            [
                Column("No.", 0.45),
                text_column("Kind and place", 2.2),
                text_column("Point", 5.4),
                text_column("Decision", 2.6),
            ],
            [
                [
                    str(each.number),
                    f"{each.kind.capitalize()}\n{_places(each)}".strip(),
                    each.message,
                    record.thread_text(each.thread, each.decision),
                ]
                for each in case.points
            ],
        )
