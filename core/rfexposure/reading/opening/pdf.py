"""PDF. pdfium gives the characters with their boxes, and tablers the cells that ruled lines enclose."""

import ctypes
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from math import pi
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw
import tablers

from rfexposure.errors import InputError
from rfexposure.intake import limits
from rfexposure.reading.document import Document, Grid, Line
from rfexposure.reading.opening.geometry import Box, Glyph, turned
from rfexposure.reading.opening.page import page_blocks
from rfexposure.results import Location

_DAMAGED = "The PDF is damaged and cannot be read. Get the file again, or ask for a new copy."
_LOCKED = "The PDF is locked: it needs a password to open. Ask for a copy without one."
_SCAN = "The PDF is a scan: its pages are pictures, with no text to read. Ask for the original, or type a request."
# A page with no more text than a stamp or a running head has.
_SPARSE_CHARACTERS = 250
_PICTURE_COVERS = 0.2
_MOST_PATHS = 20_000  # past it a page is a plot or a drawing, and its lines are not searched for cells
_MOST_CELLS = 5000
_KEPT_OPEN_PAGES = 20  # parsing a page is most of the work, so a short report's are parsed once
_WORD = re.compile("[^\\s\x00\x01\x03-\x1f\u200b\u2060\ufeff]+")
_PLAIN_WORD = re.compile(r"[^0-9\x02\ufffe]+|[-(]?[0-9]+(?:\.[0-9]+)?[^0-9\x02\ufffe]*")
_HYPHENS = "\x02\ufffe"  # as pdfium marks one at the end of a line
_MAY_HOLD_RESULTS = re.compile(r"dB|[mu]W|Hz|W\b|V ?/ ?m|W ?/|%|[0-9]\.[0-9]+\s+[0-9]+\.[0-9]|[Rr]atio|\+")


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


def open_pdf(content: bytes, choose: Callable[[list[str]], list[int]]) -> Document:
    try:
        with closing(pdfium.PdfDocument(content)) as pdf:
            if len(pdf) > limits.MAX_PAGES:
                raise InputError.at("", f"The PDF has over {limits.MAX_PAGES:,} pages. Split it.")
            kept: dict[int, _Page] = {}
            texts, pictured = _survey(pdf, kept)
            if all(len(text.strip()) < _SPARSE_CHARACTERS for text in texts) and len(pictured) * 2 >= len(
                texts
            ):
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
        locked = getattr(error, "err_code", None) in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        raise InputError.at("", _LOCKED if locked else _DAMAGED) from None
    except RuntimeError:  # from tablers
        raise InputError.at("", _DAMAGED) from None
    return Document(
        "pdf",
        f"a PDF of {len(texts)} page{'s' * (len(texts) > 1)}",
        blocks,
        pages=len(texts),
        pictured_pages=pictured,
    )


def _survey(pdf: pdfium.PdfDocument, kept: dict[int, _Page]) -> tuple[list[str], list[int]]:
    """Every page's text, and the numbers of the pages that are mostly a picture."""
    texts, pictured, characters = [], [], 0
    for index in range(len(pdf)):
        page = _Page.of(pdf, index)
        texts.append(page.text)
        if (characters := characters + len(page.text)) > limits.MAX_TEXT_CHARACTERS:
            raise InputError.at("", f"The PDF has over {limits.MAX_TEXT_CHARACTERS:,} characters. Split it.")
        if len(page.text) < _SPARSE_CHARACTERS and _is_picture(page.page):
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


def _blocks(opened: _Page, ruled: tablers.Document, index: int) -> list[Grid | Line]:
    """Everything is turned so that the text is upright, and each place is turned back to the page as shown."""
    with closing(opened.page) as page:
        left, bottom, right, top = page.get_bbox()
        turns, glyphs = _glyphs(opened)
        shown = page.get_rotation() // 90
        cells = []
        if _MAY_HOLD_RESULTS.search(opened.text) and raw.FPDFPage_CountObjects(page) < _MOST_PATHS:
            # tablers measures down from the height of the page, wherever the page starts.
            found = tablers.find_all_cells_bboxes(ruled.get_page(index))
            cells = [turned((a, b - top + bottom, c, d - top + bottom), turns) for a, b, c, d in found]
    corner = turned((left, -top, right, -bottom), shown)

    def locate(box: Box) -> Location:
        a, b, c, d = turned(box, shown - turns)
        x, y = corner[:2]
        return Location(index + 1, (round(a - x, 1), round(b - y, 1), round(c - x, 1), round(d - y, 1)))

    return page_blocks(glyphs, cells if len(cells) <= _MOST_CELLS else [], locate)


def _glyphs(page: _Page) -> tuple[int, list[Glyph]]:
    """The quarter turns that set most of the text upright, and its characters after those turns."""
    characters = list(_characters(page))
    if not characters:
        return 0, []
    commonest = Counter(quarter for quarter, _ in characters).most_common(1)[0][0]
    turns = -commonest % 4
    # What stands at another angle is a watermark, a stamp or the label of an axis.
    return turns, [
        glyph._replace(box=turned(glyph.box, turns)) if turns else glyph
        for quarter, glyph in characters
        if quarter == commonest
    ]


def _characters(page: _Page) -> Iterator[tuple[int, Glyph]]:
    """A plain word is boxed by its ends, which is several times faster than asking for each character's box."""
    handle, rect = page.characters.raw, raw.FS_RECTF()
    into, count = ctypes.byref(rect), page.characters.count_chars()

    def box_at(index: int) -> Box:
        raw.FPDFText_GetLooseCharBox(handle, index, into)
        return rect.left, -rect.top, rect.right, -rect.bottom

    text = page.text
    if len(text) != count:  # it has dropped or joined some, so that the positions do not match
        text = "".join(chr(min(raw.FPDFText_GetUnicode(handle, index), 0x10FFFF)) for index in range(count))
    for word in _WORD.finditer(text):
        start, end = word.span()
        quarters = raw.FPDFText_GetCharAngle(handle, start) / (pi / 2)
        # Slanted letters lean by up to about 20 degrees.
        if abs(quarters - round(quarters)) > 0.25:
            continue
        quarter, after_space = round(quarters) % 4, text[start - 1 : start] in (" ", "\t", "\xa0")
        first, last = box_at(start), box_at(end - 1)
        size = first[3] - first[1]
        is_level = abs(first[1] - last[1]) < 0.1 and abs(first[3] - last[3]) < 0.1
        if (
            not quarter
            and is_level
            and 0 < last[2] - first[0] < 0.75 * size * (end - start)
            and _is_plain(word[0])
        ):
            yield 0, Glyph(word[0], (first[0], first[1], last[2], first[3]), after_space)
            continue
        for index, character in enumerate(word[0], start):
            box = box_at(index)
            if box[3] > box[1]:
                yield (
                    quarter,
                    Glyph("-" if character in _HYPHENS else character, box, after_space and index == start),
                )


def _is_plain(word: str) -> bool:
    """A digit after a letter or a bracket may be raised, and two figures may run together."""
    return bool(_PLAIN_WORD.fullmatch(word))
