"""From a result to the document model."""

import io
from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import Any

from PIL import Image

from rfexposure.intake.fields import decode_logo
from rfexposure.reports.content import back, front, region, review
from rfexposure.reports.content.view import VERDICT_WORDS, View
from rfexposure.reports.content.working import working
from rfexposure.reports.content.worksheets import worksheets
from rfexposure.reports.document import Block, Document, Heading
from rfexposure.results import Result

TITLE = "RF exposure assessment"
_RUNNING_HEAD_LENGTH = 60


def build_document(result: Result, details: Mapping[str, Any], issued: date, only: str | None) -> Document:
    view, device = View(result, only), result.device
    number = details.get("number") or result.reference
    cover = [
        ("Device", device.name),
        ("Model", device.model),
        ("Manufacturer", device.manufacturer),
        ("FCC ID", device.fcc_id),
        ("ISED ID", device.ic_id),
        ("Applicant", details.get("applicant", "")),
        ("Test lab", details.get("lab", "")),
        ("Report number", number),
        ("Reference", result.reference if result.reference != number else ""),
        ("Revision", details.get("revision", "")),
        ("Date", details.get("date") or issued.isoformat()),
    ]
    blocks: list[Block] = [
        *front.summary(view),
        *front.method(view, details.get("test_reports", ())),
        *front.inputs(view),
        *review.review(view),
        *(block for each in view.regions for block in region.section(each)),
        *back.rules_applied(view),
        back.approval(view, details.get("signatory", "")),
    ]
    for count, heading in enumerate((b for b in blocks if isinstance(b, Heading) and b.level == 1), start=1):
        heading.text = f"{count}  {heading.text}"
    named = " · ".join(" ".join(text.split()) for text in (number, device.name or device.model) if text)
    return Document(
        title=TITLE,
        subtitle="; ".join(each.rules.name for each in view.regions),
        cover=[(name, text) for name, text in cover if text],
        verdict=f"Verdict: {VERDICT_WORDS[view.verdict]}",
        logo_png=_as_png(details["logo"]) if "logo" in details else None,
        running_head=named if len(named) <= _RUNNING_HEAD_LENGTH else f"{named[:_RUNNING_HEAD_LENGTH]}…",
        running_foot=f"rfexposure {result.engine_version} · request {result.request_sha256[:12]}",
        issued=issued,
        blocks=blocks,
        worksheets=partial(worksheets, view),
        workings=lambda: {
            each.rules.id: [working(each, mode) for mode in each.result.modes] for each in view.regions
        },
    )


def _as_png(logo: str) -> bytes:
    """Encoded afresh as plain RGBA, which PDF/A and Word take whatever the upload's colour space was."""
    with Image.open(io.BytesIO(decode_logo(logo)), formats=["PNG", "JPEG"]) as image:
        plain = image.convert("RGBA")
    plain.thumbnail((1200, 600))
    plain.info.clear()
    output = io.BytesIO()
    plain.save(output, "PNG")
    return output.getvalue()
