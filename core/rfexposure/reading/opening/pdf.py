"""PDF. pdfium gives the characters with their boxes, and tablers the cells that ruled lines enclose."""

import re
from contextlib import closing

import pypdfium2 as pdfium
import pypdfium2.raw as raw
import tablers

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import Document, Grid, Line, PageChoice, place_of
from rfexposure.reading.opening.geometry import Box, turned
from rfexposure.reading.opening.glyphs import upright_glyphs
from rfexposure.reading.opening.page import page_blocks
from rfexposure.reading.opening.panics import is_panic
from rfexposure.reading.opening.pdf_pictures import (
    pasted_pictures,
    scanned_page,
)
from rfexposure.reading.opening.pdf_survey import Page, Survey
from rfexposure.reading.opening.recognised import PictureReader, check_count
from rfexposure.reading.recognition.recogniser import Recogniser

_DAMAGED = "The PDF is damaged and cannot be read. Get the file again, or ask for a new copy."
_LOCKED = "The PDF is locked: it needs a password to open. Ask for a copy without one."
_MOST_PATHS = 20_000
_OBJECTS_OF_A_PLOT = 1  # for each character of the page
_ANALYSER, _HEADS_A_TABLE = re.compile(r"\bVBW\b"), re.compile(r"[(\[](?:dB|MHz|mW)")
_MOST_CELLS = 5000
_MAY_HOLD_RESULTS = re.compile(
    r"dB|[mu]W|Hz|W\b|V ?/ ?m|W ?/|%|[0-9]\.[0-9]+\s+[0-9]+\.[0-9]|\b[Rr]atio|Applies to|\+(?! ?\(?[0-9]{2,3}[-) ])"
)


def refusal(error: pdfium.PdfiumError) -> InputError:
    locked = getattr(error, "err_code", None) in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
    return InputError.at("", _LOCKED if locked else _DAMAGED)


def open_pdf(content: bytes, choose: PageChoice, recogniser: Recogniser) -> Document:
    try:
        with closing(pdfium.PdfDocument(content)) as pdf:
            if len(pdf) > limits.MAX_PAGES:
                raise InputError.at("", f"The PDF has over {limits.MAX_PAGES:,} pages. Split it.")
            survey, pictures = Survey(pdf), PictureReader(recogniser)
            if not recogniser.is_available:
                survey.refuse_without_text()
            scanned = survey.scanned_pages() if recogniser.is_available else []
            check_count(len(scanned), limits.MAX_SCANNED_PAGES, "scanned pages")
            scans = {index: scanned_page(pdf, index) for index in scanned}
            chosen = pictures.choose_among(survey.texts, scans, choose)
            typed = [index for index in survey.of_exposure(chosen) if index not in scans]
            pasted = pasted_pictures(pdf, {index: survey.page(index)[:2] for index in typed})
            pictures.expect([each for own in pasted.values() for each in own])
            blocks: list[Grid | Line] = []
            with tablers.Document(bytes=content) as ruled:
                for index in sorted({*chosen, *pasted}):
                    own = (
                        pictures.blocks(scans[index])
                        if index in scans
                        else _blocks(survey.page(index), ruled, index)
                    )
                    if index in survey.hiding_text and index not in scans:
                        pictures.distrust(own)
                    for picture in pasted.get(index, ()):
                        own = _with_pasted(own, pictures.blocks(picture))
                    blocks += own
    except pdfium.PdfiumError as error:
        raise refusal(error) from None
    except RuntimeError:  # from tablers
        raise InputError.at("", _DAMAGED) from None
    count, read = len(survey.texts), {*scans, *(pasted if recogniser.is_available else ())}
    return Document(
        "pdf",
        f"a PDF of {count} page{'s' * (count > 1)}",
        blocks,
        pages=count,
        pictured_pages=[index + 1 for index in survey.pictured if index in survey.bare and index not in read],
        pictures=pictures.found,
    )


def _with_pasted(blocks: list[Grid | Line], pasted: list[Grid | Line]) -> list[Grid | Line]:
    def top(block: Grid | Line) -> float:
        return (place_of(block).box or (0, 0))[1]

    place = sum(top(each) < top(pasted[0]) for each in blocks) if pasted else 0
    return [*blocks[:place], *pasted, *blocks[place:]]


def _is_a_drawing(opened: Page) -> bool:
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


def _blocks(opened: Page, ruled: tablers.Document, index: int) -> list[Grid | Line]:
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
