"""A filing as it reads with a reviewer's changes."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import islice
from typing import Any, BinaryIO, get_args

import msgspec
from msgspec.structs import replace

from rfexposure.errors import InputError, quoted
from rfexposure.intake.filing import Account, Filing
from rfexposure.intake.text import load_json
from rfexposure.reading.document import Format
from rfexposure.reading.files import kind_of
from rfexposure.reading.options import Amendments, SheetOptions, UnplacedError
from rfexposure.results import Location, ReadFigure, Reading
from rfexposure.review.changes import Changes, FieldChange

KEYED = "keyed"  # in place of a document's format
# Replacing one of these would move the figures in it away from their places.
_LISTS = ("transmitters", "modes", "claims", "working")
_NAMES = ("id", "name", "region", "method", "figure", "of")


def amendments_of(changes: Changes) -> Amendments:
    return Amendments(changes.cells, changes.columns)


def options_with(options: SheetOptions, changes: Changes) -> SheetOptions:
    supplied = (f"{key}={text}" for key, text in changes.set.items())
    return replace(options, settings=(*options.settings, *supplied))


def reread(file: BinaryIO, options: SheetOptions, changes: Changes, original: Filing) -> Filing:
    """The original's counterpart in the file. Raises UnplacedError if the changes do not fit the file."""
    from rfexposure.reading.steps import read_document  # slow to import

    file.seek(0)
    if kind_of(original.file, file.read(1 << 16)) in ("json", "jsonl"):
        raise UnplacedError.at("", "This filing was submitted as a request, and has no cells. Send `values`.")
    try:
        filings, _ = read_document(
            file, options_with(options, changes), get_args(Format), amendments_of(changes)
        )
        found = _counterpart(filings, original)
    except UnplacedError:
        raise
    except InputError as error:
        found = Filing(original.line, faults=error.errors, reference=original.reference)
    return replace(found, file=original.file, origin=original.origin)


def _counterpart(filings: Iterator[Filing], original: Filing) -> Filing:
    first = list(islice(filings, 2))
    if not first:
        raise InputError.at("", "The file holds no filing.")
    if len(first) == 1:
        return first[0]
    for filing in (each for some in (first, filings) for each in some):
        if filing.line == original.line:
            return filing
    raise UnplacedError.at(
        "",
        "The file then holds several filings, and none starts where this one does. Upload it again with options.",
    )


def keyed(changes: Changes, original: Filing) -> Filing:
    figures = [
        ReadFigure(pointer, text, Location(page))
        for part, page in changes.pages.items()
        for pointer, text in _figures(_at(changes.request, part, "/pages"), part)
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


def _at(node: Any, pointer: str, blamed: str) -> Any:
    for key in pointer.split("/")[1:]:
        if isinstance(node, list) and key.isascii() and key.isdecimal() and int(key) < len(node):
            node = node[int(key)]
        elif isinstance(node, dict) and key in node:
            node = node[key]
        else:
            raise UnplacedError.at(
                blamed, f"The request has no {quoted(pointer)}. See the review's `request`."
            )
    return node


def with_fields(filing: Filing, changes: Changes) -> Filing:
    if not changes.values or filing.faults:
        if any(change.mode is None for change in changes.values):
            raise UnplacedError.at(
                "/values", "No request was read, so it has no fields. Use `set`, or key it in."
            )
        return filing
    request = load_json(filing.request)
    as_read = deepcopy(request)
    for change in changes.values:
        _check_mode(as_read, change)
        parent, _, key = change.pointer.rpartition("/")
        if parent in ("/device", "/report") and isinstance(request, dict):
            request.setdefault(parent[1:], {})
        holder = _at(request, parent, "/values")
        if not isinstance(holder, dict) or key in _LISTS:
            raise UnplacedError.at(
                "/values", f"{quoted(change.pointer)} is no single field. Key the filing in."
            )
        change.was = holder.pop(key, None) if change.value is None else holder.get(key)
        holder |= {} if change.value is None else {key: change.value}
    return replace(filing, request=msgspec.json.encode(request).decode())


def _check_mode(request: Any, change: FieldChange) -> None:
    """Another change can move the modes, and the field must not then land in the wrong one."""
    pointers = dict.fromkeys(["/".join(change.mode_pointer.split("/")[:3]), change.mode_pointer])
    holders = [_at(request, pointer, "/values") for pointer in pointers if pointer]
    names = [str(each.get("id") or each.get("name", "")) for each in holders if isinstance(each, dict)]
    mode = ": ".join(dict.fromkeys(filter(None, names)))
    if change.mode not in (None, mode):
        detail = (
            f"This would move {quoted(change.mode)}, of which a field is corrected. Undo that change first."
        )
        raise UnplacedError.at("/values", detail)
    change.mode = mode
