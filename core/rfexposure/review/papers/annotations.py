"""The lab's own PDF, with our queries as annotations. They are appended, so its bytes stay as they were."""

import ctypes
import io
from collections.abc import Sequence
from contextlib import closing
from typing import BinaryIO

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.opening.kinds import format_of
from rfexposure.reading.opening.pdf import refusal
from rfexposure.reading.opening.picture_files import PictureFile

_RED = (200, 30, 20)
_STEPS_PER_POINT = 10  # pdfium takes places on the shown page as whole numbers
_PADDING, _ICON = 1.5, 18.0  # points

Box = tuple[float, float, float, float]


def annotated(file: BinaryIO, queries: Sequence[tuple[int, Location | None, str]]) -> bytes:
    """A figure gets a frame. A query with no place of its own is a note in the margin of its page, or of the first."""
    if (format := format_of(file)) not in ("pdf", "picture"):
        raise InputError.at(
            "",
            "The original is not a PDF or a picture, so it cannot be annotated. The letter names each cell.",
        )
    by_place: dict[tuple[int, tuple[float, ...] | None], list[str]] = {}
    for number, location, text in queries:
        place = (location.page, location.box) if location and location.page else (1, None)
        by_place.setdefault(place, []).append(f"{number}. {text}")
    file.seek(0)
    content, output = file.read() if format == "pdf" else PictureFile(file.read()).as_pdf(), io.BytesIO()
    try:
        with closing(pdfium.PdfDocument(content)) as pdf:
            for (number, box), texts in by_place.items():
                with closing(pdf[min(number, len(pdf)) - 1]) as page:
                    _annotate(page, box, "\n\n".join(texts))
            # An incremental save refers to the file's cross-reference table, so it cannot be used if that had to be
            # rebuilt.
            is_sound = raw.FPDF_DocumentHasValidCrossReferenceTable(pdf)
            pdf.save(output, flags=raw.FPDF_INCREMENTAL if is_sound else raw.FPDF_NO_INCREMENTAL)
    except pdfium.PdfiumError as error:
        raise refusal(error) from None
    return output.getvalue() if by_place else content


def _on_page(page: pdfium.PdfPage, shown: Box) -> Box:
    """From the page as shown to its own coordinates, whatever its rotation and its crop box."""
    width, height = (round(side * _STEPS_PER_POINT) for side in page.get_size())
    to_page = pdfium.PdfPosConv(page, (0, 0, width, height, 0)).to_page
    (xs, ys) = zip(
        *(to_page(*(round(each * _STEPS_PER_POINT) for each in corner)) for corner in (shown[:2], shown[2:])),
        strict=True,
    )
    return min(xs), min(ys), max(xs), max(ys)


def _wide(text: str) -> ctypes.Array[ctypes.c_ushort]:
    encoded = f"{text}\0".encode("utf-16-le", "replace")
    return (ctypes.c_ushort * (len(encoded) // 2)).from_buffer_copy(encoded)


def _annotate(page: pdfium.PdfPage, box: Sequence[float] | None, text: str) -> None:
    shown = (_ICON, _ICON, 2 * _ICON, 2 * _ICON)
    if box:
        shown = (box[0] - _PADDING, box[1] - _PADDING, box[2] + _PADDING, box[3] + _PADDING)
    left, bottom, right, top = _on_page(page, shown)
    annotation = raw.FPDFPage_CreateAnnot(page, raw.FPDF_ANNOT_SQUARE if box else raw.FPDF_ANNOT_TEXT)
    try:
        raw.FPDFAnnot_SetRect(annotation, raw.FS_RECTF(left, top, right, bottom))
        raw.FPDFAnnot_SetColor(annotation, raw.FPDFANNOT_COLORTYPE_Color, *_RED, 255)
        raw.FPDFAnnot_SetFlags(annotation, raw.FPDF_ANNOT_FLAG_PRINT)
        raw.FPDFAnnot_SetStringValue(annotation, b"Contents", _wide(text))
        raw.FPDFAnnot_SetStringValue(annotation, b"T", _wide("Review"))
        if box:  # not every viewer draws a frame that has no appearance of its own
            colour = " ".join(f"{each / 255:.3f}" for each in _RED)
            frame = f"{left + 0.75:.2f} {bottom + 0.75:.2f} {right - left - 1.5:.2f} {top - bottom - 1.5:.2f}"
            raw.FPDFAnnot_SetAP(
                annotation, raw.FPDF_ANNOT_APPEARANCEMODE_NORMAL, _wide(f"{colour} RG 1.5 w {frame} re S")
            )
    finally:
        raw.FPDFPage_CloseAnnot(annotation)
