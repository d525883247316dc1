"""A first pass over a PDF: the bare text of each page, and which pages are pictures."""

from typing import NamedTuple

import pypdfium2 as pdfium

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.reading.document import WHOLE_REPORT_PAGES
from rfexposure.reading.lexicon.exposure import is_a_sar_report, is_about_exposure
from rfexposure.reading.opening.pdf_pictures import hides_its_text, is_drawn, is_mostly_picture
from rfexposure.reading.recognition.recogniser import INSTALL_THE_EXTRA

_SCAN = f"The PDF is a scan. {INSTALL_THE_EXTRA} Or ask for the original, or type a request."
# A page with no more text than a stamp or a running head has.
_SPARSE_CHARACTERS = 250
_HEADING_CHARACTERS = 120  # with more, a large picture is likelier a watermark
_KEPT_OPEN_PAGES = 20  # parsing a page is most of the work, so a short report's are parsed once


class Page(NamedTuple):
    page: pdfium.PdfPage
    characters: pdfium.PdfTextPage
    text: str

    @classmethod
    def of(cls, pdf: pdfium.PdfDocument, index: int) -> "Page":
        characters = (page := pdf[index]).get_textpage()
        if characters.count_chars() > limits.MAX_PAGE_CHARACTERS:
            detail = f"The page has over {limits.MAX_PAGE_CHARACTERS:,} characters. Remove it, or split it."
            raise InputError.at(f"page {index + 1}", detail)
        return cls(page, characters, characters.get_text_range())


class Survey:
    """Pages count from 0."""

    def __init__(self, pdf: pdfium.PdfDocument) -> None:
        self.pdf, self._open = pdf, dict[int, Page]()
        self.texts: list[str] = []
        self.pictured: list[int] = []
        self.drawn: list[int] = []
        self.hiding_text: set[int] = set()
        characters, has_text = 0, False
        for index in range(len(pdf)):
            page = Page.of(pdf, index)
            self.texts.append(page.text)
            if (characters := characters + len(page.text)) > limits.MAX_TEXT_CHARACTERS:
                raise InputError.at(
                    "", f"The PDF has over {limits.MAX_TEXT_CHARACTERS:,} characters. Split it."
                )
            # Once a page has shown that the file is no scan, only a page with no more than a heading matters.
            has_text = has_text or len(page.text.strip()) >= _SPARSE_CHARACTERS
            if hides_its_text(page.page, page.characters):
                self.hiding_text.add(index)
            elif len(page.text) < (_HEADING_CHARACTERS if has_text else _SPARSE_CHARACTERS):
                self.pictured += [index] if is_mostly_picture(page.page) else []
                self.drawn += [index] if not page.text.strip() and is_drawn(page.page) else []
            if index < _KEPT_OPEN_PAGES:
                self._open[index] = page
            else:
                page.page.close()
        self.bare = {
            index for index, text in enumerate(self.texts) if len(text.strip()) < _HEADING_CHARACTERS
        }
        self.is_a_scan = len({*self.bare, *self.pictured}) == len(pdf) <= 2 * len(self.pictured)

    def page(self, index: int) -> Page:
        if index not in self._open:
            self._open[index] = Page.of(self.pdf, index)
        return self._open[index]

    def refuse_without_text(self) -> None:
        if self.is_a_scan:
            raise InputError.at("", _SCAN)
        if not any(map(str.strip, self.texts)):
            raise InputError.at(
                "", f"The PDF has no text: it is empty, a scan, or drawn as outlines. {INSTALL_THE_EXTRA}"
            )

    def scanned_pages(self) -> list[int]:
        """In a long report of text, a page with none is a plot or a certificate."""
        empty = [index for index, text in enumerate(self.texts) if not text.strip()]
        is_mostly_scanned = 2 * len({*empty, *self.hiding_text}) >= len(self.texts)
        pages = {*self.hiding_text, *(self.pictured if self.is_a_scan else ())}
        if is_mostly_scanned or len(self.texts) <= WHOLE_REPORT_PAGES:
            pages |= set(empty) & {*self.pictured, *self.drawn}
        if not pages and len(empty) == len(self.texts):
            if len(empty) > WHOLE_REPORT_PAGES:
                raise InputError.at("", "The PDF has no text, and no picture of any. Get the file again.")
            return empty
        return sorted(pages)

    def of_exposure(self, chosen: list[int]) -> list[int]:
        """The pages on which a picture may be part of the calculation. A SAR report's are plots."""
        front = "\n".join(self.texts[:2])
        if is_a_sar_report("\n".join(self.texts[:WHOLE_REPORT_PAGES])):
            return []
        if len(self.texts) <= WHOLE_REPORT_PAGES and is_about_exposure(front):
            return [index for index in range(len(self.texts)) if index not in self.hiding_text]
        about = {index for index in chosen if is_about_exposure(self.texts[index])}
        return sorted((about | {index for index in self.pictured if index - 1 in about}) - self.hiding_text)
