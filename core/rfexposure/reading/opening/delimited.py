"""Delimited text, in the encodings and with the separators that spreadsheets save."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import BinaryIO

import charset_normalizer

from rfexposure.intake import limits
from rfexposure.intake.text import unicode_encoding
from rfexposure.model.errors import InputError, quoted
from rfexposure.reading.document import Document, Grid, Row, cleaned, column_letter
from rfexposure.reading.lexicon.units import is_figure

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}

_MOST_PIECES = 100
_UNDECODED = re.compile("[\udc80-\udcff]")
_FIGURE = re.compile(r"\s*+-?[0-9][-0-9.,]*+\s*+")
_WESTERN = ("cp1252", "mac_roman", "cp850")
_USUAL_WESTERN = set("±–—µ²°äöüßéèêàâçñáíóúåøæÄÖÜ’\u00a0")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "gb18030", "cp932", "cp949", "big5"]


def open_delimited(file: BinaryIO, encoding: str | None, merit: Callable[[Grid], int]) -> Document:
    """With the separator under which the most of a table shows."""
    if encoding:
        try:
            encoding = codecs.lookup(encoding).name
            b"a".decode(encoding, "ignore")
        except (LookupError, ValueError):
            raise InputError.at(
                "encoding", f"Unknown encoding {quoted(encoding)}. Write it like 'cp1252'."
            ) from None
        described = encoding
    else:
        encoding, described = _detect_encoding(file)
    grids = {separator: Grid(partial(_joined_rows, file, encoding, separator)) for separator in SEPARATORS}
    merits, errors = {}, []
    for separator, grid in grids.items():
        try:
            merits[separator] = merit(grid)
        except InputError as error:  # perhaps only because this is not the file's separator
            errors.append(error)
    if errors and not any(merits.values()):
        raise errors[0]
    separator = max(merits, key=merits.__getitem__)
    if not merits[separator]:  # sentences, whose commas part nothing
        return Document("csv", f"{described} text", [grids["\t"]])
    source = f"{described}, separated by {SEPARATORS[separator]}"
    return Document("csv", source, [grids[separator]], separator == ";", has_separator=separator != "\t")


def _detect_encoding(file: BinaryIO) -> tuple[str, str]:
    file.seek(0)
    encoding = unicode_encoding(file.read(200))
    if encoding != "utf-8":
        return encoding, encoding
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    while block := file.read(1 << 16):
        try:
            decoder.decode(block)
        except UnicodeDecodeError:
            guess = _legacy_encoding(block)
            return guess, f"{guess} (assumed, as it is not UTF-8; the encoding option overrides it)"
    return encoding, encoding


def _legacy_encoding(sample: bytes) -> str:
    """A wrong guess garbles names and symbols, which is then refused; it cannot change a digit."""
    if re.search(rb"[\x80-\xff]{3}", sample):
        whole_lines = (
            sample[sample.find(b"\n") + 1 : sample.rfind(b"\n")] if len(sample) == 1 << 16 else sample
        )
        if best := charset_normalizer.from_bytes(whole_lines, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    high = bytes(byte for byte in sample if byte >= 0x80)
    return max(
        _WESTERN, key=lambda name: sum(each in _USUAL_WESTERN for each in high.decode(name, "replace"))
    )


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """An unclosed quote swallows the rows after it, and with them their transmitters."""
    lines = cell.split("\n")[1:]
    figures = max(sum(bool(_FIGURE.fullmatch(part)) for part in line.split(separator)) for line in lines)
    return cell.count(separator) >= width > 1 or len(lines) > 20 or figures > 1


def _joined_rows(file: BinaryIO, encoding: str, separator: str) -> Iterator[Row]:
    """Word pastes a heading's line breaks as they are, so that its row arrives in pieces."""
    pieces: list[Row] = []
    for row in _rows(file, encoding, separator):
        if (
            separator == "\t"
            and any(row.cells)
            and len(pieces) < _MOST_PIECES
            and not any(map(is_figure, row.cells))
        ):
            pieces.append(row)
            continue
        yield from _mended(pieces, len(row.cells))
        yield row
        pieces = []
    yield from pieces


def _mended(pieces: list[Row], width: int) -> list[Row]:
    for start in range(len(pieces) - 2, -1, -1):
        cells = list(pieces[start].cells)
        for piece in pieces[start + 1 :]:
            cells[-1:] = [f"{cells[-1]} {piece.cells[0]}", *piece.cells[1:]]
        # A title above a whole heading, or a radio's name below it, is no piece of it.
        if len(cells) == width and all(
            len(piece.cells) < width or pieces[-1].cells[0][:1] in "([" for piece in pieces[start:]
        ):
            return [*pieces[:start], pieces[start]._replace(cells=cells)]
    return pieces


def _rows(file: BinaryIO, encoding: str, separator: str) -> Iterator[Row]:
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, errors="surrogateescape", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    undecodable = f"The text is not valid {encoding}. Save the file as UTF-8, or name its encoding."
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if len(cells) > limits.MAX_SHEET_COLUMNS and any(cells[limits.MAX_SHEET_COLUMNS :]):
                raise InputError.at(f"row {number}", f"The row has over {limits.MAX_SHEET_COLUMNS} columns.")
            if any("\n" in cell and _holds_rows(cell, separator, len(cells)) for cell in cells):
                raise InputError.at(f"row {number}", "A quotation mark is not closed. Close or remove it.")
            for place, cell in enumerate(cells):
                if not cell.isascii() and _UNDECODED.search(cell):
                    raise InputError.at(f"{column_letter(place)}{number}", undecodable)
            yield Row(number, [cleaned(cell) for cell in cells])
    except UnicodeError:
        raise InputError.at(f"after row {number}", undecodable) from None
    except csv.Error as error:
        raise InputError.at(f"row {number + 1}", f"This is not valid CSV: {error}.") from None
    finally:
        if not file.closed:
            text.detach()
