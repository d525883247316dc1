"""The names that a PDF prints, so that it can be found even though its figures were not read."""

from contextlib import closing, suppress
from typing import BinaryIO

import pypdfium2 as pdfium

from rfexposure.intake import limits
from rfexposure.reading.kinds.identifiers import identifiers_in
from rfexposure.reading.opening.recognised import text_of
from rfexposure.reading.recognition.recogniser import Recogniser

_FIRST_PAGES, _MOST_CHARACTERS = 4, 5000


def printed_names(file: BinaryIO, recogniser: Recogniser) -> dict[str, str]:
    """As `identifiers_in` gives them. Empty for any file but a PDF or a scan."""
    if recognised := recogniser.found[:_FIRST_PAGES]:
        return identifiers_in([line for each in recognised for line in text_of(each).splitlines()])
    size_bytes = file.seek(0, 2)
    file.seek(0)
    if size_bytes > limits.MAX_DOCUMENT_BYTES or b"%PDF-" not in file.read(1024):
        return {}
    file.seek(0)
    lines = []
    with suppress(pdfium.PdfiumError), closing(pdfium.PdfDocument(file.read())) as pdf:
        for index in range(min(len(pdf), _FIRST_PAGES)):
            lines += pdf[index].get_textpage().get_text_range()[:_MOST_CHARACTERS].splitlines()
    return identifiers_in([line.strip() for line in lines])
