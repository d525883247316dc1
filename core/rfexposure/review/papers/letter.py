"""The letter to the lab, with every query that the reviewer has not dismissed and every note that they accepted."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from rfexposure.audit.findings import WORKING, figure_name
from rfexposure.audit.slips import MID_BAND, SLIPS
from rfexposure.model.results import Location
from rfexposure.reports.content.view import label, method_title
from rfexposure.reports.document import Block, Document, Paragraph, Table, text_column
from rfexposure.reports.renderers import render_document
from rfexposure.review.case import Case, ReviewedFinding
from rfexposure.version import __version__
from rfexposure.wording.labels import without_keys

# More than these would not fit on one page in whole sentences.
_MOST_IN_FULL = 15
_REQUEST = "Please answer each point below, or send a corrected report."
_DECLARED = re.compile(r"(.* declares )(.+)\.")
_SLIPS_IN_WORDS = {slip.id: slip.description for slip in (*SLIPS, MID_BAND)}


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


def _name(case: Case, finding: ReviewedFinding) -> str:
    name = label(finding.transmitter, finding.mode) if finding.mode else f"Sum of {finding.transmitter}"
    within = []
    if finding.method != WORKING:
        if case.result and len(case.result.regions) > 1:
            within.append(finding.region)
        if finding.mode:
            within.append(method_title(finding.method))
    return f"{name} ({', '.join(within)})" if within else name


def _in_brief(case: Case, finding: ReviewedFinding) -> str:
    printed, computed = finding.side_by_side()
    return f"{_name(case, finding)}: {figure_name(finding.figure)} {printed}, recomputed {computed}"


def query_of(case: Case, finding: ReviewedFinding, *, is_short: bool = False) -> str:
    if not is_short or finding.changes_verdict or not isinstance(finding.computed, float):
        return f"{_name(case, finding)}. {finding.message}"
    cause = f" ({finding.cause.replace('_', ' ')}?)" if finding.cause else ""
    return _in_brief(case, finding) + cause


def queries(case: Case, *, is_short: bool = False) -> list[tuple[int, Location | None, str]]:
    """Findings keep their numbers when others are dismissed, so that every document calls them the same."""
    findings = [each for each in case.findings if each.in_letter]
    found = [(each.number, each.location, query_of(case, each, is_short=is_short)) for each in findings]
    numbered = enumerate(case.notes, start=len(case.findings) + 1)
    return found + [
        (number, each.location, without_keys(each.message)) for number, each in numbered if each.in_letter
    ]


def letter_of(case: Case, today: date) -> Document:
    return brief(case, "Queries on an RF exposure report", today, [], list(_body(case)))


def render_letter(case: Case, format: str, today: date) -> bytes:
    return render_document(letter_of(case, today), format)


def _span(numbers: Sequence[int]) -> str:
    runs = (
        [number for _, number in run]
        for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0])
    )
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _with_one_slip(case: Case) -> list[list[ReviewedFinding]]:
    """The findings in the letter that the audit gave the same query, where there are several."""
    by_query: dict[str, list[ReviewedFinding]] = {}
    for each in case.findings:
        if each.in_letter and each.cause in _SLIPS_IN_WORDS and isinstance(each.computed, float):
            by_query.setdefault(each.query, []).append(each)
    return [alike for alike in by_query.values() if len(alike) > 1]


def _shared_row(case: Case, alike: list[ReviewedFinding]) -> list[str]:
    """The audit's own query will not do, as it lists dismissed findings too, and only the first few."""
    places = {place_of(each.location) for each in alike}
    lines = []
    for each in alike:
        where = f", {each.location}" if len(places) > 1 and each.location else ""
        effect = ". This changes the verdict" if each.changes_verdict else ""
        lines.append(f"({each.number}{where}) {_in_brief(case, each)}{effect}.")
    opening = (
        f"These {len(alike)} printed figures do not follow from the stated inputs, but all of them follow if "
        f"{_SLIPS_IN_WORDS[alike[0].cause or '']}."
    )
    text = ("\n" if len(alike) <= _MOST_IN_FULL else " ").join([opening, *lines])
    return [_span([each.number for each in alike]), places.pop() if len(places) == 1 else "", text]


def _rows(case: Case, *, is_short: bool = False) -> list[list[str]]:
    """Findings with one slip are one query, in the place of the gravest of them."""
    shared = _with_one_slip(case)
    taken = {each.number for alike in shared for each in alike}
    rows = dict(_own_rows([each for each in queries(case, is_short=is_short) if each[0] not in taken]))
    rows |= {alike[0].number: _shared_row(case, alike) for alike in shared}
    return [rows[number] for number in sorted(rows)]


def _own_rows(listed: list[tuple[int, Location | None, str]]) -> Iterator[tuple[int, list[str]]]:
    """Consecutive queries that differ only in the figure that a page declares share one row."""

    def likeness(query: tuple[int, Location | None, str]) -> tuple[str, str | int]:
        found = _DECLARED.fullmatch(query[2])
        return place_of(query[1]), found[1] if found else query[0]

    for (place, start), group in groupby(listed, likeness):
        numbers, _, texts = zip(*group, strict=True)
        if len(texts) == 1:
            yield numbers[0], [str(numbers[0]), place, texts[0]]
        else:
            *some, last = (text.removeprefix(str(start)).removesuffix(".") for text in texts)
            yield numbers[0], [_span(numbers), place, f"{start}{', '.join(some)} and {last}."]


def _body(case: Case) -> Iterator[Block]:
    rows = _rows(case)
    if sum(1 + row[2].count("\n") for row in rows) > _MOST_IN_FULL:
        rows = _rows(case, is_short=True)
    changes = [each.text for each in case.changes_in_force if each.is_for_the_lab] if case.result else []
    audit = case.result.audit if case.result else None
    if audit and audit.checked:
        seen = audit.checked + audit.unchecked
        inputs = "its own inputs" if case.changes.request is None else "inputs that we keyed in from it"
        inputs = "its inputs, with our changes below" if changes and case.changes.request is None else inputs
        done = f"We recomputed {audit.checked} of this report's {seen} printed figures from {inputs}."
    else:
        done = "We could not recompute any printed figure of this report."
    done += f" {audit.not_compared}" if audit and audit.not_compared else ""
    yield Paragraph(
        f"{done} {_REQUEST}" if rows else done if case.message else f"{done} This letter raises no query."
    )
    if rows:
        yield Table([text_column("No.", 0.65), text_column("Place", 0.95), text_column("Query", 9.4)], rows)
    if changes:
        yield Paragraph(f"Our reviewer supplied or changed the following. {' '.join(changes)}")
    yield from map(Paragraph, filter(str.strip, case.message.splitlines()))
    if case.reviews and (name := case.reviews[-1].reviewer_name):
        yield Paragraph(f"Reviewer: {name}")
