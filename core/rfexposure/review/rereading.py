"""A filing as it reads with a reviewer's changes."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, BinaryIO, get_args

import msgspec
from msgspec.structs import replace

from rfexposure.intake.filing import Account, Filing
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location, ReadFigure, Reading
from rfexposure.reading.document import Format
from rfexposure.reading.files import kind_of
from rfexposure.reading.options import Amendments, SheetOptions, UnplacedError
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.review.changes import Changes
from rfexposure.review.overrides import node_at

KEYED = "keyed"  # in place of a document's format
_NAMES = ("id", "name", "region", "method", "figure", "of")


def amendments_of(changes: Changes) -> Amendments:
    return Amendments(changes.cells, changes.columns)


def options_with(options: SheetOptions, changes: Changes) -> SheetOptions:
    supplied = (f"{key}={text}" for key, text in changes.set.items())
    return replace(options, settings=(*options.settings, *supplied))


def reread(file: BinaryIO, options: SheetOptions, changes: Changes, original: Filing) -> Filing:
    """Reads the original filing again with the changes. Raises UnplacedError if they do not fit the file."""
    file.seek(0)
    if kind_of(original.file, file.read(1 << 16)) in ("json", "jsonl"):
        raise UnplacedError.at("", "This filing was submitted as a request, and has no cells. Send `values`.")
    try:
        found = _counterpart(file, options, changes, original)
    except UnplacedError:
        raise
    except InputError as error:
        found = Filing(
            original.line,
            faults=error.errors,
            reference=original.reference,
            printed_names=original.printed_names,
        )
    return replace(found, file=original.file, origin=original.origin)


def _counterpart(file: BinaryIO, options: SheetOptions, changes: Changes, original: Filing) -> Filing:
    from rfexposure.reading.steps import filings_in, laid_out, opened  # slow to import
    from rfexposure.review.boundaries import Boundaries, position_of

    document, position = (
        opened(file, options, get_args(Format), Recogniser(original.recognised, only_stored=True)),
        0,
    )
    filings = filings_in(laid_out(document, amendments_of(changes)), options_with(options, changes))
    if not document.pages:  # a PDF or a picture is always one filing
        cells, before = {each.location for each in changes.cells}, None
        with suppress(InputError):
            before = Boundaries.of(filings_in(laid_out(document), options), cells)
        position = position_of(original, before, Boundaries.of(filings, cells), changes)
    found = next(islice(filings, position, None), None)
    if found is None:
        raise InputError.at("", "The file holds no filing.")
    return found


def keyed(changes: Changes, original: Filing) -> Filing:
    figures = [
        ReadFigure(pointer, text, Location(page))
        for part, page in changes.pages.items()
        for pointer, text in _figures(node_at(changes.request, part, "/pages"), part)
    ]
    account = Account(Reading(KEYED, figures), [], [], is_report=True)
    request = msgspec.json.encode(changes.request).decode()
    return Filing(original.line, request, account=account, file=original.file, origin=original.origin)


def _figures(node: Any, pointer: str) -> Iterator[tuple[str, str]]:
    if isinstance(node, str):
        yield pointer, node
    elif isinstance(node, dict | list):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield from () if key in _NAMES else _figures(inner, f"{pointer}/{key}")
