"""Opening a file by its format."""

from collections.abc import Callable, Container
from typing import BinaryIO

from rfexposure.model.errors import InputError
from rfexposure.reading.document import Document, Format, Grid, PageChoice, texts_in
from rfexposure.reading.lexicon.exposure import is_a_sar_report
from rfexposure.reading.opening.delimited import open_delimited
from rfexposure.reading.opening.kinds import check_size, format_of
from rfexposure.reading.opening.workbooks import open_workbook
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.recognition.recogniser import Recogniser

# How much of a table a grid shows. It chooses a text file's separator.
Merit = Callable[[Grid], int]


def open_document(
    file: BinaryIO,
    options: SheetOptions,
    formats: Container[Format],
    pages: PageChoice,
    merit: Merit,
    recogniser: Recogniser,
) -> Document:
    format = format_of(file)
    if format not in formats:
        name = "a picture" if format == "picture" else format.upper()
        raise InputError.at("", f"Only CSV and XLSX are read here, not {name}. Submit it as a batch.")
    check_size(file, format)
    texts: list[str] = []

    def choose(own: list[str]) -> list[int]:
        texts[:] = own  # with those of the pages that are not laid out
        return pages(own)

    document = _open(file, format, options, choose, merit, recogniser)
    if format == "docx":
        texts = [text for text, _ in texts_in(document.blocks)]
    return document._replace(is_a_sar_report=is_a_sar_report("\n".join(texts)))


def _open(
    file: BinaryIO,
    format: Format,
    options: SheetOptions,
    pages: PageChoice,
    merit: Merit,
    recogniser: Recogniser,
) -> Document:
    # These are imported late, as their libraries are slow to load.
    if format == "pdf":
        from rfexposure.reading.opening.pdf import open_pdf

        return open_pdf(file.read(), pages, recogniser)
    if format == "picture":
        from rfexposure.reading.opening.picture_files import open_picture_file

        return open_picture_file(file.read(), pages, recogniser)
    if format == "docx":
        from rfexposure.reading.opening.word import open_docx

        return open_docx(file, recogniser)
    if format == "csv":
        return open_delimited(file, options.encoding, merit)
    return open_workbook(file, format, options.sheet)
