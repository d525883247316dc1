"""The files that come of a review: the letter to the lab, the annotated original, and the review record."""

from rfexposure.reports import MEDIA_TYPES

RECORD_TYPES = {format: MEDIA_TYPES[format] for format in ("pdf", "docx")}
LETTER_TYPES = RECORD_TYPES | {"txt": "text/plain; charset=utf-8"}
