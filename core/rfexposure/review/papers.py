"""The papers that come of a review: the letter to the lab, and the record for the file."""

from datetime import date

from rfexposure.reports import MEDIA_TYPES
from rfexposure.reports.content.letter import letter
from rfexposure.reports.content.record import record
from rfexposure.reports.renderers import render_document
from rfexposure.review.case import Case

RECORD_TYPES = {format: MEDIA_TYPES[format] for format in ("pdf", "docx")}
LETTER_TYPES = RECORD_TYPES | {"txt": "text/plain; charset=utf-8"}


def render_letter(case: Case, format: str, today: date) -> bytes:
    return render_document(letter(case, today), format)


def render_record(case: Case, format: str, today: date, sha256: str) -> bytes:
    """`sha256` is that of the original file; empty if there is none."""
    return render_document(record(case, today, sha256), format)
