"""A page of a PDF as a picture."""

import io
from contextlib import closing
from typing import BinaryIO

import pypdfium2 as pdfium

from rfexposure.intake.limits import MAX_PAGES
from rfexposure.model.errors import InputError
from rfexposure.reading.opening.kinds import format_of
from rfexposure.reading.opening.pdf import refusal

_PIXELS_PER_POINT = 2
_LONGEST_SIDE_PIXELS = 4000


def page_sizes(file: BinaryIO) -> list[tuple[float, float]]:
    """The width and height of each page as it is shown, in points."""
    file.seek(0)
    try:
        with closing(pdfium.PdfDocument(file.read())) as pdf:
            return [pdf.get_page_size(index) for index in range(min(len(pdf), MAX_PAGES))]
    except pdfium.PdfiumError as error:
        raise refusal(error) from None


def page_png(file: BinaryIO, number: int) -> bytes:
    """The page as it is shown, counted from 1."""
    if format_of(file) != "pdf":
        raise InputError.at("", "The original is not a PDF, so it has no fixed pages. Download it instead.")
    file.seek(0)
    try:
        with closing(pdfium.PdfDocument(file.read())) as pdf:
            if not 1 <= number <= len(pdf):
                raise InputError.at("", f"The original has no page {number}. Its last is page {len(pdf)}.")
            page, picture = pdf[number - 1], io.BytesIO()
            scale = min(_PIXELS_PER_POINT, _LONGEST_SIDE_PIXELS / max(*page.get_size(), 1))
            page.render(scale=scale).to_pil().save(picture, "PNG", compress_level=3)
    except pdfium.PdfiumError as error:
        raise refusal(error) from None
    return picture.getvalue()
