"""The exhibit: the short report that a lab signs and files. The full report is its working record."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from rfexposure.model.results import Result
from rfexposure.reports.content.view import VERDICT_WORDS, View
from rfexposure.reports.details import Details
from rfexposure.reports.document import Document, finish
from rfexposure.reports.exhibit import closing, device, region
from rfexposure.reports.exhibit.formulas import Formulas

TITLE = "RF exposure evaluation"


def build_exhibit(result: Result, stated: Mapping[str, Any], issued: date, only: str | None) -> Document:
    view, details, formulas = View(result, only), Details(stated, result, issued), Formulas()
    blocks = [
        device.identification(view, details),
        *device.section(view),
        *(block for each in view.regions for block in region.section(each, formulas, details)),
        *closing.conclusion(view, details),
        *closing.statements(view, details),
    ]
    finish(blocks)
    return Document(
        title=TITLE,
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
