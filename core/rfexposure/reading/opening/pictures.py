"""A page of the original, to be shown."""

import io
from contextlib import closing
from math import ceil
from typing import BinaryIO

import pypdfium2 as pdfium

from rfexposure.intake.limits import MAX_PAGES
from rfexposure.model.errors import InputError
from rfexposure.reading.opening.kinds import format_of
from rfexposure.reading.opening.pdf import refusal
from rfexposure.reading.opening.picture_files import PictureFile

_PIXELS_PER_POINT = 2
_LONGEST_SIDE_PIXELS = 4000


def page_sizes(file: BinaryIO) -> list[tuple[float, float]]:
    """The width and height of each page as it is shown, in points. Only a PDF and a picture have pages."""
    format = format_of(file)
    file.seek(0)
    if format != "pdf":
        return PictureFile(file.read()).sizes if format == "picture" else []
    try:
        with closing(pdfium.PdfDocument(file.read())) as pdf:
            return [pdf.get_page_size(index) for index in range(min(len(pdf), MAX_PAGES))]
    except pdfium.PdfiumError as error:
        raise refusal(error) from None


def page_png(file: BinaryIO, number: int) -> bytes:
    """The page as it is shown, counted from 1."""
    if not (sizes := page_sizes(file)):
        raise InputError.at(
            "", "The original is not a PDF or a picture, so it has no fixed pages. Download it instead."
        )
    if not 1 <= number <= len(sizes):
        raise InputError.at("", f"The original has no page {number}. Its last is page {len(sizes)}.")
    width, height = sizes[number - 1]
    scale, is_a_pdf = (
        min(_PIXELS_PER_POINT, _LONGEST_SIDE_PIXELS / max(width, height, 1)),
        format_of(file) == "pdf",
    )
    file.seek(0)
    if is_a_pdf:
        try:
            with closing(pdfium.PdfDocument(file.read())) as pdf:
                image = pdf[number - 1].render(scale=scale).to_pil().copy()
        except pdfium.PdfiumError as error:
            raise refusal(error) from None
    else:
        image = PictureFile(file.read()).image(number - 1).resize((ceil(width * scale), ceil(height * scale)))
    image.save(output := io.BytesIO(), "PNG", compress_level=3)
    return output.getvalue()
