"""The full report: the working record, with every method's figures."""

from functools import partial

from rfexposure.reports.content import back, front, region, review
from rfexposure.reports.content.measurement_record import measurement_record
from rfexposure.reports.content.view import VERDICT_WORDS, View
from rfexposure.reports.content.working import working
from rfexposure.reports.content.worksheets import worksheets
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Document, finish

TITLE = "RF exposure assessment"


def build_document(details: Details, only: str | None) -> Document:
    result = details.result
    view, device = View(result, only), result.device
    cover = [
        ("Device", device.name),
        ("Model", device.model),
        ("Manufacturer", device.manufacturer),
        ("FCC ID", device.fcc_id),
        ("ISED ID", device.ic_id),
        ("Modules", details.modules),
        ("Antenna type", details.text("antenna")),
        ("Applicant", details.text("applicant")),
        ("Test lab", details.text("lab")),
        ("Accreditation", details.text("accreditation")),
        ("Report number", details.number),
        ("Reference", result.reference if result.reference != details.number else ""),
        ("Revision", details.text("revision")),
        ("Date", details.date),
        ("Status", details.status),
    ]
    blocks: list[Block] = [
        *front.summary(view, details),
        *front.method(view, details.stated.get("test_reports", ())),
        *front.inputs(view),
        *measurement_record(details),
        *review.review(view),
        *(block for each in view.regions for block in region.section(each)),
        back.approval(view, details),
        *back.rules_applied(view, details),
    ]
    finish(blocks)
    return Document(
        title=details.title(TITLE),
        subtitle="; ".join(each.rules.name for each in view.regions),
        cover=[(name, text) for name, text in cover if text],
        verdict=f"Verdict: {VERDICT_WORDS[view.verdict]}",
        logo_png=details.logo_png(),
        running_head=details.running_head,
        running_foot=details.running_foot,
        issued=details.issued,
        blocks=blocks,
        paper=details.paper,
        placeholders=details.placeholders(TITLE, VERDICT_WORDS[view.verdict]),
        worksheets=partial(worksheets, view),
        workings=lambda: {
            each.rules.id: [working(each, mode) for mode in each.result.modes] for each in view.regions
        },
    )
