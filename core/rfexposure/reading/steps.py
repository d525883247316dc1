"""From a file to its filings: open it, lay it out, survey it, read its modes, and assemble the requests."""

from collections.abc import Container, Iterator
from typing import BinaryIO

from rfexposure.intake.filing import Filing
from rfexposure.intake.layers import POWER_KEYS
from rfexposure.reading.amendments import assign_roles, with_cells
from rfexposure.reading.assembly.filings import Filings
from rfexposure.reading.document import Document, Format
from rfexposure.reading.kinds.survey import survey
from rfexposure.reading.layout.pages import pages_to_read
from rfexposure.reading.layout.scan import grid_merit, parts_of
from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.modes.context import Context
from rfexposure.reading.opening.formats import open_document
from rfexposure.reading.options import Amendments, SheetOptions, SheetReading, UnplacedError
from rfexposure.reading.own.exhibit import Exhibit, exhibit_in
from rfexposure.reading.own.report import as_any_report
from rfexposure.reading.settings import read_settings
from rfexposure.reading.taught import teach


def read_document(
    file: BinaryIO, options: SheetOptions, formats: Container[Format], amendments: Amendments | None = None
) -> tuple[Iterator[Filing], SheetReading]:
    """`file` must be seekable. A fault of the whole file raises InputError, possibly while iterating."""
    read_settings(options)  # a faulty option is named before the file is opened
    document = opened(file, options, formats)
    filings = filings_in(*amended(document, amendments or Amendments()), options)
    return iter(filings), filings.reading


def opened(file: BinaryIO, options: SheetOptions, formats: Container[Format]) -> Document:
    return open_document(file, options, formats, pages_to_read, grid_merit)


def amended(document: Document, amendments: Amendments) -> tuple[Document, list[Part]]:
    document = with_cells(document, amendments.cells)
    parts = parts_of(document)
    assign_roles(parts, amendments.columns)
    return document, parts


def filings_in(document: Document, parts: list[Part], options: SheetOptions) -> Filings | Exhibit:
    settings = read_settings(options)
    if exhibit := exhibit_in(document, settings):
        if any(heading.role for part in parts if isinstance(part, Table) for heading in part.headings):
            raise UnplacedError.at(
                "/columns", "The columns of this product's own exhibit are fixed. Correct its cells."
            )
        return exhibit
    teach(parts, options.layouts)
    parts, settings = as_any_report(parts, settings)
    found = survey(document, parts, has_power=settings.gives(*POWER_KEYS, "chains"))
    return Filings(document, Context(document, found, options, settings))
