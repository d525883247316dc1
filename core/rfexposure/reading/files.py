"""Files of filings: JSON and JSON Lines, which state their requests, and documents, which are read."""

import io
import json
from collections.abc import Iterator
from typing import BinaryIO, Literal, NamedTuple, get_args

from msgspec.structs import replace

from rfexposure.intake import limits
from rfexposure.intake.filing import Filing
from rfexposure.intake.text import decode_json_text, load_json, unicode_encoding
from rfexposure.model.errors import Fault, InputError
from rfexposure.reading.document import Format
from rfexposure.reading.opening.kinds import PICTURE_STARTS
from rfexposure.reading.options import SheetOptions, SheetReading
from rfexposure.reading.recognition.recogniser import Recogniser

Kind = Literal["json", "jsonl", "csv", "xlsx"]

MEDIA_TYPES: dict[Kind, str] = {
    "jsonl": "application/x-ndjson",
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
DOCUMENT_MEDIA_TYPES: dict[str, str] = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xls": "application/vnd.ms-excel",
    "ods": "application/vnd.oasis.opendocument.spreadsheet",
    "png": "image/png",
    "jpeg": "image/jpeg",
    "tiff": "image/tiff",
    "zip": "application/zip",
}
_SUFFIXES: dict[str, Kind] = {"jsonl": "jsonl", "ndjson": "jsonl", "json": "json", "csv": "csv", "tsv": "csv"}


class Filings(NamedTuple):
    filings: Iterator[Filing]
    reading: SheetReading | None  # for a spreadsheet, how it was read; complete once `filings` is exhausted


def kind_of(name: str, start: bytes) -> Kind:
    """By the content where that is unmistakable, else by the name."""
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "xlsx"
    if start.startswith((b"%PDF-", b"{\\rtf", *PICTURE_STARTS)):
        return "csv"  # the reader of documents goes by the content itself
    lines = start.decode(unicode_encoding(start), errors="ignore").strip().splitlines() or [""]
    if kind := _SUFFIXES.get(name.rpartition(".")[2].lower()):
        return "json" if kind == "jsonl" and lines[0].strip() == "[" else kind
    if not lines[0].startswith(("{", "[")):
        return "csv"
    return "jsonl" if lines[0].rstrip().endswith("}") or len(lines) == 1 else "json"


def read_filings(file: BinaryIO, kind: Kind, options: SheetOptions | None = None) -> Filings:
    """JSON, CSV or XLSX. `file` must be seekable. A fault of the whole file raises InputError, possibly late."""
    options = options or SheetOptions()
    if kind in ("csv", "xlsx"):
        return _read(file, options, ("csv", "xlsx"))
    if replace(options, layouts=()) != SheetOptions():
        raise InputError.at("", "Regions and other sheet options are for spreadsheets; JSON states its own.")
    return Filings(_counted(_lines(file) if kind == "jsonl" else _document(file)), None)


def read_any(
    file: BinaryIO,
    name: str,
    options: SheetOptions,
    is_one_of_many: bool,
    recogniser: Recogniser | None = None,
) -> tuple[Literal["json", "jsonl", "document"], Filings]:
    """Any format. Among many files, the options are for those that can use them."""
    file.seek(0)
    kind = kind_of(name, file.read(1 << 16))
    file.seek(0)
    if kind == "json" or kind == "jsonl":
        return kind, read_filings(file, kind, None if is_one_of_many else options)
    return "document", _read(file, options, get_args(Format), recogniser)


def _read(
    file: BinaryIO, options: SheetOptions, formats: tuple[Format, ...], recogniser: Recogniser | None = None
) -> Filings:
    from rfexposure.reading.steps import read_document  # slow to import, and JSON does not need it

    filings, reading = read_document(file, options, formats, recogniser or Recogniser())
    return Filings(_counted(filings), reading)


def _counted(filings: Iterator[Filing]) -> Iterator[Filing]:
    count = 0
    for count, filing in enumerate(filings, start=1):
        if count > limits.MAX_FILINGS:
            raise InputError.at("", f"The file has over {limits.MAX_FILINGS:,} filings. Split it.")
        yield filing
    if not count:
        raise InputError.at("", "The file holds no filing.")


def _filing(line: int, content: bytes) -> Filing:
    try:
        return Filing(line, decode_json_text(content))
    except InputError as error:
        return Filing(line, faults=error.errors)


def _document(file: BinaryIO) -> Iterator[Filing]:
    """One request, or a list of them."""
    content = file.read(limits.MAX_REQUEST_BYTES + 1)
    if not content.decode(unicode_encoding(content), "ignore").lstrip().startswith("["):
        yield _filing(1, content)
        return
    for number, item in enumerate(load_json(content), start=1):
        yield Filing(number, json.dumps(item))


def _lines(file: BinaryIO) -> Iterator[Filing]:
    encoding = unicode_encoding(file.read(200))
    file.seek(0)
    # A bad byte is kept, so that it spoils its own line and no other.
    text = io.TextIOWrapper(file, encoding, errors="surrogateescape")
    number = 0
    try:
        while line := text.readline(limits.MAX_REQUEST_BYTES + 1):
            number += 1
            if len(line) > limits.MAX_REQUEST_BYTES:
                while line and not line.endswith("\n"):
                    line = text.readline(limits.MAX_REQUEST_BYTES)
                detail = f"The line is over {limits.MAX_REQUEST_BYTES // 2**20} MiB. Split the filing."
                yield Filing(number, faults=[Fault("", detail)])
            elif line := line.strip().strip("\ufeff\x1a"):
                yield _filing(number, line.encode(errors="surrogateescape"))
    except UnicodeError:
        raise InputError.at(
            "", f"After line {number} the file is not valid {encoding}. Save it as UTF-8."
        ) from None
    finally:
        if not file.closed:
            text.detach()
