"""The exhibit: the short report that a lab signs and files. The full report is its working record."""

from rfexposure.reports.content.measurement_record import measurement_record
from rfexposure.reports.content.view import VERDICT_WORDS, View
from rfexposure.reports.details import Details
from rfexposure.reports.document import Document, finish
from rfexposure.reports.exhibit import canada, closing, device, region
from rfexposure.reports.exhibit.formulas import Formulas

TITLE = "RF exposure evaluation"


def build_exhibit(details: Details, only: str | None) -> Document:
    view, formulas = View(details.result, only), Formulas()
    annexes = [block for each in view.regions for block in canada.cover_sheet(each, details)]
    blocks = [
        device.identification(view, details),
        *device.section(view),
        *measurement_record(details),
        *(block for each in view.regions for block in region.section(each, formulas)),
        *closing.conclusion(view, details),
        *closing.statements(view, details, has_annex=bool(annexes)),
        *annexes,
    ]
    finish(blocks)
    return Document(
        title=details.title(TITLE),
        subtitle="",
        cover=[],
        verdict="",
        logo_png=details.logo_png(),
        running_head=details.running_head,
        running_foot=details.running_foot,
        issued=details.issued,
        blocks=blocks,
        is_brief=True,
        is_exhibit=True,
        paper=details.paper,
        placeholders=details.placeholders(TITLE, VERDICT_WORDS[view.verdict]),
    )
