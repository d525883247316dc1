"""PDF. pdfium gives the characters with their boxes, and tablers the cells that ruled lines enclose."""

import re
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw
import tablers

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import Document, Grid, Line
from rfexposure.reading.opening.geometry import Box, turned
from rfexposure.reading.opening.glyphs import upright_glyphs
from rfexposure.reading.opening.page import page_blocks
from rfexposure.reading.opening.panics import is_panic

_DAMAGED = "The PDF is damaged and cannot be read. Get the file again, or ask for a new copy."
_LOCKED = "The PDF is locked: it needs a password to open. Ask for a copy without one."
_SCAN = "The PDF is a scan: its pages are pictures, with no text to read. Ask for the original, or type a request."
# A page with no more text than a stamp or a running head has.
_SPARSE_CHARACTERS = 250
_HEADING_CHARACTERS = 120  # with more, a large picture is likelier a watermark
_PICTURE_COVERS = 0.2
_MOST_PATHS = 20_000
_OBJECTS_OF_A_PLOT = 1  # for each character of the page
_ANALYSER, _HEADS_A_TABLE = re.compile(r"\bVBW\b"), re.compile(r"[(\[](?:dB|MHz|mW)")
_MOST_CELLS = 5000
_KEPT_OPEN_PAGES = 20  # parsing a page is most of the work, so a short report's are parsed once
_MAY_HOLD_RESULTS = re.compile(
    r"dB|[mu]W|Hz|W\b|V ?/ ?m|W ?/|%|[0-9]\.[0-9]+\s+[0-9]+\.[0-9]|\b[Rr]atio|Applies to|\+(?! ?\(?[0-9]{2,3}[-) ])"
)


class _Page(NamedTuple):
    page: pdfium.PdfPage
    characters: pdfium.PdfTextPage
    text: str

    @classmethod
    def of(cls, pdf: pdfium.PdfDocument, index: int) -> "_Page":
        characters = (page := pdf[index]).get_textpage()
        if characters.count_chars() > limits.MAX_PAGE_CHARACTERS:
            detail = f"The page has over {limits.MAX_PAGE_CHARACTERS:,} characters. Remove it, or split it."
            raise InputError.at(f"page {index + 1}", detail)
        return cls(page, characters, characters.get_text_range())


def refusal(error: pdfium.PdfiumError) -> InputError:
    locked = getattr(error, "err_code", None) in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
    return InputError.at("", _LOCKED if locked else _DAMAGED)


def open_pdf(content: bytes, choose: Callable[[list[str]], list[int]]) -> Document:
    try:
        with closing(pdfium.PdfDocument(content)) as pdf:
            if len(pdf) > limits.MAX_PAGES:
                raise InputError.at("", f"The PDF has over {limits.MAX_PAGES:,} pages. Split it.")
            kept: dict[int, _Page] = {}
            texts, pictured = _survey(pdf, kept)
            typed = [page for page, text in enumerate(texts, 1) if len(text.strip()) >= _HEADING_CHARACTERS]
            if set(typed) <= set(pictured) and len(pictured) * 2 >= len(texts):
                raise InputError.at("", _SCAN)
            if not any(map(str.strip, texts)):
                raise InputError.at("", "The PDF has no text: it is empty, a scan, or drawn as outlines.")
            with tablers.Document(bytes=content) as ruled:
                blocks = [
                    block
                    for index in choose(texts)
                    for block in _blocks(kept.get(index) or _Page.of(pdf, index), ruled, index)
                ]
    except pdfium.PdfiumError as error:
        raise refusal(error) from None
    except RuntimeError:  # from tablers
        raise InputError.at("", _DAMAGED) from None
    return Document(
        "pdf",
        f"a PDF of {len(texts)} page{'s' * (len(texts) > 1)}",
        blocks,
        pages=len(texts),
        pictured_pages=[page for page in pictured if len(texts[page - 1]) < _HEADING_CHARACTERS],
    )


def _survey(pdf: pdfium.PdfDocument, kept: dict[int, _Page]) -> tuple[list[str], list[int]]:
    """Every page's text, and the numbers of the pages that are mostly a picture."""
    texts, pictured, characters, has_text = [], [], 0, False
    for index in range(len(pdf)):
        page = _Page.of(pdf, index)
        texts.append(page.text)
        if (characters := characters + len(page.text)) > limits.MAX_TEXT_CHARACTERS:
            raise InputError.at("", f"The PDF has over {limits.MAX_TEXT_CHARACTERS:,} characters. Split it.")
        # Once a page has shown that the file is no scan, only a page with no more than a heading matters.
        has_text = has_text or len(page.text.strip()) >= _SPARSE_CHARACTERS
        if len(page.text) < (_HEADING_CHARACTERS if has_text else _SPARSE_CHARACTERS) and _is_picture(
            page.page
        ):
            pictured.append(index + 1)
        if index < _KEPT_OPEN_PAGES:
            kept[index] = page
        else:
            page.page.close()
    return texts, pictured


def _is_picture(page: pdfium.PdfPage) -> bool:
    boxes = (each.get_bounds() for each in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=3))
    area = sum((right - left) * (top - bottom) for left, bottom, right, top in boxes)
    return bool(area > _PICTURE_COVERS * page.get_width() * page.get_height())


def _is_a_drawing(opened: _Page) -> bool:
    """Searching its lines for cells would be slow, and find only a plot's grid."""
    objects = raw.FPDFPage_CountObjects(opened.page)
    is_of_plots = objects > _OBJECTS_OF_A_PLOT * len(opened.text) and _ANALYSER.search(opened.text)
    return objects >= _MOST_PATHS or bool(is_of_plots and not _HEADS_A_TABLE.search(opened.text))


def _ruled_cells(ruled: tablers.Document, index: int) -> list[Box]:
    try:
        return list(tablers.find_all_cells_bboxes(ruled.get_page(index)))
    except BaseException as error:
        if not is_panic(error):
            raise
        raise InputError.at(f"page {index + 1}", _DAMAGED) from None


def _blocks(opened: _Page, ruled: tablers.Document, index: int) -> list[Grid | Line]:
    """Everything is turned so that the text is upright, and each place is turned back to the page as shown."""
    with closing(opened.page) as page:
        left, bottom, right, top = page.get_bbox()
        turns, glyphs = upright_glyphs(opened.characters, opened.text)
        shown = page.get_rotation() // 90
        cells = []
        if _MAY_HOLD_RESULTS.search(opened.text) and not _is_a_drawing(opened):
            # tablers measures down from the height of the page, wherever the page starts.
            found = _ruled_cells(ruled, index)
            cells = [turned((a, b - top + bottom, c, d - top + bottom), turns) for a, b, c, d in found]
    corner = turned((left, -top, right, -bottom), shown)

    def locate(box: Box) -> Location:
        a, b, c, d = turned(box, shown - turns)
        x, y = corner[:2]
        return Location(index + 1, (round(a - x, 1), round(b - y, 1), round(c - x, 1), round(d - y, 1)))

    return page_blocks(glyphs, cells if len(cells) <= _MOST_CELLS else [], locate)
