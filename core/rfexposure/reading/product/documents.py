"""One file of an application, read once: its kind, its facts, and any assessment of exposure that it holds."""

import re
from collections.abc import Iterable
from itertools import islice
from os import SEEK_END
from typing import BinaryIO, get_args

from msgspec.structs import replace

from rfexposure.intake.filing import Filing
from rfexposure.intake.limits import MAX_DOCUMENT_BYTES
from rfexposure.model.applications import ASSESSMENTS, Detector, DocumentKind
from rfexposure.model.errors import InputError
from rfexposure.reading.document import WHOLE_REPORT_PAGES, Document, Format, place_of
from rfexposure.reading.files import kind_of, read_filings
from rfexposure.reading.kinds.identifiers import identifiers_in
from rfexposure.reading.layout.pages import pages_to_read
from rfexposure.reading.layout.scan import grid_merit
from rfexposure.reading.layout.sentences import sentences_of
from rfexposure.reading.lexicon.exposure import is_about_exposure
from rfexposure.reading.opening.formats import open_document
from rfexposure.reading.opening.pictures import page_sizes
from rfexposure.reading.options import ColumnReading, SheetOptions
from rfexposure.reading.product import conditions, words
from rfexposure.reading.product.facts import facts_in
from rfexposure.reading.product.pages import Survey
from rfexposure.reading.product.read import ReadDocument
from rfexposure.reading.product.recognised import as_recognised
from rfexposure.reading.recognition.recogniser import TOO_UNCLEAR, Recogniser
from rfexposure.reading.steps import filings_in, laid_out

_MOST_FILINGS, _MOST_LINES, _MOST_FRONT_LINES = 20, 5000, 300


def read_product_document(
    file: BinaryIO,
    name: str,
    options: SheetOptions,
    kind: DocumentKind | None = None,
    recogniser: Recogniser | None = None,
) -> ReadDocument:
    """`kind` is a reviewer's word on what the file is. A file that cannot be read is no error."""
    try:
        file.seek(0)
        text_kind = kind_of(name, file.read(1 << 16))
        file.seek(0)
        if text_kind == "json" or text_kind == "jsonl":
            return _with_filings(
                ReadDocument(kind=DocumentKind.EXPOSURE_REPORT), read_filings(file, text_kind).filings
            )
        return _Reading(options, kind).read(file, recogniser or Recogniser())
    except InputError as error:
        return replace(ReadDocument.unread(error.errors, kind), pages=_pages_to_show(file))


def _pages_to_show(file: BinaryIO) -> int:
    """Of a file that was not read. A reviewer can still key in a scan's facts from its pages."""
    try:
        return len(page_sizes(file)) if file.seek(0, SEEK_END) <= MAX_DOCUMENT_BYTES else 0
    except InputError:
        return 0


def _with_filings(read: ReadDocument, filings: Iterable[Filing]) -> ReadDocument:
    some = list(islice(filings, _MOST_FILINGS + 1))
    if len(some) > _MOST_FILINGS:
        raise InputError.at(
            "",
            f"The file has over {_MOST_FILINGS} filings, but an application has one product. Submit it as a batch.",
        )
    faults = [fault for each in some for fault in each.faults]
    return replace(read, filings=[each for each in some if not each.faults], faults=faults[:5])


class _Reading:
    def __init__(self, options: SheetOptions, kind: DocumentKind | None) -> None:
        self.options, self.kind = options, kind
        self.survey: Survey | None = None
        self.exposure_pages: set[int] = set()

    def _choose(self, texts: list[str]) -> list[int]:
        """From 0."""
        survey = self.survey = Survey(texts, self.kind)
        self.exposure_pages = set()
        if self._may_assess(survey):
            self.exposure_pages = {index + 1 for index in pages_to_read(texts)}
        if self.exposure_pages and survey.kind is DocumentKind.RADIO_TEST_REPORT:
            # Before its calculation, only the cover, the description and what names exposure can bear on it.
            kept = {1, 2, *survey.described, *range(min(survey.calculating_pages), len(texts) + 1)}
            self.exposure_pages = {
                page for page in self.exposure_pages if page in kept or is_about_exposure(texts[page - 1])
            }
        return sorted(page - 1 for page in survey.pages_with_facts() | self.exposure_pages)

    def _may_assess(self, survey: Survey) -> bool:
        if survey.kind is DocumentKind.OTHER:
            is_short = len(survey.texts) <= WHOLE_REPORT_PAGES and not survey.only_lists_standards
            has_figures = re.search("[0-9]", survey.front)  # a cover note has none
            return self.kind is None and bool((is_short and has_figures) or survey.calculates_exposure)
        if survey.kind is DocumentKind.MANUAL:
            return self.kind is None and survey.states_a_density
        return survey.kind in ASSESSMENTS or (
            survey.kind is DocumentKind.RADIO_TEST_REPORT and survey.calculates_exposure
        )

    def read(self, file: BinaryIO, recogniser: Recogniser) -> ReadDocument:
        document = open_document(file, self.options, get_args(Format), self._choose, grid_merit, recogniser)
        lines = list(islice(conditions.lines_of(document.blocks), _MOST_LINES))
        is_a_sheet, pictures = document.is_a_sheet, document.pictures
        if document.pages and not (lines or document.pictured_pages):
            raise InputError.at("", TOO_UNCLEAR)
        survey = self.survey or Survey(
            ["\n".join(each.text for each in lines)], self.kind, is_a_sheet=is_a_sheet
        )
        may_have_facts = not is_a_sheet or survey.kind not in (
            DocumentKind.OTHER,
            DocumentKind.EXPOSURE_REPORT,
        )
        front = [each for each in lines if each.locate().page in (1, *survey.described)]
        read = ReadDocument(
            kind=survey.kind,
            pages=document.pages,
            report_number=survey.report_number,
            regions=survey.regions,
            facts=[as_recognised(each, pictures) for each in facts_in(document.blocks, survey)]
            if may_have_facts
            else [],
            names=identifiers_in([each.text for each in sentences_of(front[:_MOST_FRONT_LINES])]),
            is_of_a_module=bool(re.search(r"modul[ea]r?\b", survey.cover)),
            may_calculate_exposure=survey.kind is DocumentKind.MANUAL and survey.may_calculate_exposure,
            together=conditions.together(survey.texts),
            pictured_pages=list(document.pictured_pages),
            skimmed_pages=list(pictures.skimmed_pages),
            illegible_places=list(map(str, pictures.illegible)),
        )
        return self._with_assessment(read, document, survey) if self._may_assess(survey) else read

    def _with_assessment(self, read: ReadDocument, document: Document, survey: Survey) -> ReadDocument:
        if survey.kind is DocumentKind.SAR_REPORT:  # which a reviewer may have said
            document = document._replace(is_a_sar_report=True)
        if document.pages:
            pictures = document.pictures
            document = document._replace(
                blocks=[each for each in document.blocks if place_of(each).page in self.exposure_pages],
                pictures=pictures._replace(
                    cells={at: each for at, each in pictures.cells.items() if at.page in self.exposure_pages}
                ),
            )
        try:
            filings = filings_in(laid_out(document), self.options)
            read = _with_filings(read, filings)
        except InputError as error:
            is_not_one = any(each.document_kind for each in error.errors)
            if survey.kind is DocumentKind.MANUAL or (is_not_one and survey.kind not in ASSESSMENTS):
                return read
            read = replace(read, faults=error.errors[:5])
        else:
            read.assessed_detector = (
                "average" if document.is_a_sar_report else _detector_of(filings.reading.columns)
            )
        return replace(read, kind=DocumentKind.EXPOSURE_REPORT) if read.kind is DocumentKind.OTHER else read


def _detector_of(columns: Iterable[ColumnReading]) -> Detector:
    """What an exposure report calls its powers."""
    headings = " ".join(
        each.heading.lower()
        for each in columns
        if re.search("power|[EI]RP", each.read_as or "") and "printed" not in (each.read_as or "")
    )
    return "average" if words.AVERAGE.search(headings) else "peak" if words.PEAK.search(headings) else ""
