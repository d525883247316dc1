"""From a file to its filings: open, find, interpret, account."""

from collections.abc import Container, Iterator
from typing import BinaryIO

from rfexposure.intake.filing import Filing
from rfexposure.reading.accounting import Filings
from rfexposure.reading.document import Format
from rfexposure.reading.finding import find
from rfexposure.reading.finding.pages import pages_to_read
from rfexposure.reading.finding.tables import grid_merit
from rfexposure.reading.interpreting.context import Context
from rfexposure.reading.opening.formats import open_document
from rfexposure.reading.options import SheetOptions, SheetReading
from rfexposure.reading.settings import read_settings


def read_document(
    file: BinaryIO, options: SheetOptions, formats: Container[Format]
) -> tuple[Iterator[Filing], SheetReading]:
    """`file` must be seekable. A fault of the whole file raises InputError, possibly while iterating."""
    settings = read_settings(options)
    document = open_document(file, options, formats, pages_to_read, grid_merit)
    found = find(document, has_power=bool(settings.power) or "chains" in settings.mode)
    filings = Filings(document, Context(document, found, options, settings))
    return iter(filings), filings.reading
