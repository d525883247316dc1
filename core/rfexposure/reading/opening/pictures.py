"""A page of the original, to be shown."""

import io
from contextlib import closing
from math import ceil
from typing import TYPE_CHECKING, BinaryIO

import pypdfium2 as pdfium

from rfexposure.intake.limits import MAX_PAGES
from rfexposure.model.errors import InputError
from rfexposure.reading.opening.kinds import format_of
from rfexposure.reading.opening.pdf import refusal
from rfexposure.reading.opening.picture_files import PictureFile

if TYPE_CHECKING:
    from PIL.Image import Image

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
    format = format_of(file)
    if format not in ("pdf", "picture"):
        raise InputError.at(
            "", "The original is not a PDF or a picture, so it has no fixed pages. Download it instead."
        )
    file.seek(0)
    image = (_of_pdf if format == "pdf" else _of_picture_file)(file.read(), number)
    image.save(output := io.BytesIO(), "PNG", compress_level=3)
    return output.getvalue()


def _of_pdf(content: bytes, number: int) -> "Image":
    try:
        with closing(pdfium.PdfDocument(content)) as pdf:
            page = pdf[_index(number, len(pdf))]
            image: Image = page.render(scale=_scale(*page.get_size())).to_pil().copy()
    except pdfium.PdfiumError as error:
        raise refusal(error) from None
    return image


def _of_picture_file(content: bytes, number: int) -> "Image":
    file = PictureFile(content)
    index = _index(number, len(file.sizes))
    width, height = file.sizes[index]
    scale = _scale(width, height)
    return file.image(index).resize((ceil(width * scale), ceil(height * scale)))


def _index(number: int, pages: int) -> int:
    if not 1 <= number <= pages:
        raise InputError.at("", f"The original has no page {number}. Its last is page {pages}.")
    return number - 1


def _scale(width: float, height: float) -> float:
    return min(_PIXELS_PER_POINT, _LONGEST_SIDE_PIXELS / max(width, height, 1))
