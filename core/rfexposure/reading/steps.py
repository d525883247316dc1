"""From a file to its filings: open it, lay it out, survey it, read its modes, and assemble the requests."""

from collections.abc import Container, Iterator, Sequence
from typing import BinaryIO, NamedTuple

from rfexposure.intake.filing import Filing
from rfexposure.intake.layers import POWER_KEYS
from rfexposure.reading.amendments import assign_roles, with_cells
from rfexposure.reading.assembly.filings import Filings
from rfexposure.reading.assembly.recognised import Recognitions
from rfexposure.reading.assembly.untaught import Untaught
from rfexposure.reading.document import Document, Format
from rfexposure.reading.kinds.survey import survey
from rfexposure.reading.layout.pages import pages_to_read
from rfexposure.reading.layout.scan import grid_merit, parts_of
from rfexposure.reading.layout.tables import Part
from rfexposure.reading.modes.context import Context
from rfexposure.reading.one_filing import OneFiling
from rfexposure.reading.opening.formats import open_document
from rfexposure.reading.options import Amendments, ColumnChange, SheetOptions, SheetReading, UnplacedError
from rfexposure.reading.own.exhibit import exhibit_in
from rfexposure.reading.own.report import as_any_report
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.sar.report import SarReport
from rfexposure.reading.settings import read_settings
from rfexposure.reading.taught import Lesson, as_taught, lessons_for


class LaidOut(NamedTuple):
    document: Document
    parts: list[Part]
    columns: Sequence[ColumnChange]  # which the parts already have


def read_document(
    file: BinaryIO, options: SheetOptions, formats: Container[Format], recogniser: Recogniser
) -> tuple[Iterator[Filing], SheetReading]:
    """`file` must be seekable. A fault of the whole file raises InputError, possibly while iterating."""
    read_settings(options)  # a faulty option is named before the file is opened
    filings = filings_in(laid_out(opened(file, options, formats, recogniser)), options)
    return iter(filings), filings.reading


def opened(
    file: BinaryIO, options: SheetOptions, formats: Container[Format], recogniser: Recogniser
) -> Document:
    return open_document(file, options, formats, pages_to_read, grid_merit, recogniser)


def laid_out(document: Document, amendments: Amendments | None = None) -> LaidOut:
    cells, columns = amendments or Amendments()
    document = with_cells(document, cells)
    parts = parts_of(document)
    assign_roles(parts, columns)
    return LaidOut(document, parts, columns)


def filings_in(laid: LaidOut, options: SheetOptions) -> Filings | OneFiling:
    if not (laid.document.pictures.cells or laid.document.pictures.illegible):
        return _filings_in(laid, options)

    def read(document: Document) -> Filings | OneFiling:
        return _filings_in(laid_out(document, Amendments(columns=laid.columns)), options)

    recognitions = Recognitions(laid.document, read)
    filings = read(recognitions.document)
    filings.checks.append(recognitions.held_against)
    return filings


def _filings_in(laid: LaidOut, options: SheetOptions) -> Filings | OneFiling:
    document, parts, columns = laid
    settings = read_settings(options)
    if own := exhibit_in(document, settings) or (
        SarReport(document, settings) if document.is_a_sar_report else None
    ):
        if columns:
            what = "this product's own exhibit" if not document.is_a_sar_report else "a SAR report"
            raise UnplacedError.at(
                "/columns", f"The columns of {what} take no role. Correct its cells or headings."
            )
        return own
    if not (lessons := lessons_for(parts, options.layouts)):
        return Filings(document, _context(document, parts, options))

    def read(taught: list[Lesson], untaught: Untaught | None = None) -> Filings:
        return Filings(document, _context(document, as_taught(parts, taught), options), untaught)

    return read(lessons, Untaught(lessons, read))


def _context(document: Document, parts: list[Part], options: SheetOptions) -> Context:
    parts, settings = as_any_report(parts, read_settings(options))
    found = survey(document, parts, has_power=settings.gives(*POWER_KEYS, "chains"))
    return Context(document, found, options, settings)
