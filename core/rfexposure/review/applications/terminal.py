"""An application's result as text for a terminal."""

from collections.abc import Iterator

from rfexposure.model.applications import ApplicationResult
from rfexposure.reports.document import Block, Heading, Paragraph
from rfexposure.reports.renderers.terminal import blocks_as_text
from rfexposure.review.applications.case import ApplicationCase
from rfexposure.review.applications.summary import comparison, documents_table, verdict_text

_TITLES = {
    "discrepancy": "Discrepancies",
    "finding": "Findings in the exposure report",
    "question": "Questions",
    "note": "Notes",
}


def as_text(result: ApplicationResult) -> str:
    return blocks_as_text(_blocks(result))


def _blocks(result: ApplicationResult) -> Iterator[Block]:
    yield Heading("Documents")
    yield documents_table(result)
    yield from comparison(result)
    points = ApplicationCase("", "", result).points
    for kind, title in _TITLES.items():
        if own := [each for each in points if each.kind == kind]:
            yield Heading(title)
            yield from (Paragraph(f"{each.number}. [{each.code}] {each.message}") for each in own)
    yield Heading("Verdict")
    yield Paragraph(verdict_text(result))
