"""A document as every format gives it: tables and lines of text in reading order, each part with its place."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from rfexposure.model.results import Location

Format = Literal["pdf", "picture", "docx", "xlsx", "xls", "ods", "csv"]
# From the text of every page to the pages that are worth laying out, from 0.
PageChoice = Callable[[list[str]], list[int]]

CLEAR_FROM = 0.9  # the confidence of a recognised character
# Up to this many pages, a document is an exposure report as a whole. A longer one has exposure as a section.
WHOLE_REPORT_PAGES = 20

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_LOOKALIKES = {
    "˂": "<",
    "˃": ">",
    "≦": "≤",
    "≧": "≥",
    "⩽": "≤",
    "∼": "~",
    "〜": "~",
    "\u200b": "",
    "\u00ad": "",
}
_PLAIN = str.maketrans(_FULL_WIDTH | {ord(key): value for key, value in _LOOKALIKES.items()})
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Number(str):
    """A cell that the spreadsheet held as a number, so its point is a decimal point."""


class Unreadable(str):
    """A cell with no usable value. The text says why."""


class Row(NamedTuple):
    """A merged cell's text and place stand in every position that it covers."""

    number: int  # from 1
    cells: list[str]
    sheet: str | None = None
    places: Mapping[int, Location] = {}  # where that is not the position's own cell

    def cell(self, position: int) -> str:
        """Empty past the end of a short row."""
        return self.cells[position] if position < len(self.cells) else ""

    def locate(self, position: int) -> Location:
        return self.places.get(position) or Location(
            sheet=self.sheet, cell=f"{column_letter(position)}{self.number}"
        )

    @property
    def location(self) -> Location:
        page = self.locate(0).page
        return Location(page) if page else Location(sheet=self.sheet, cell=f"row {self.number}")


class Grid(NamedTuple):
    """A worksheet, a text file, or one table of a page."""

    rows: Callable[[], Iterable[Row]]  # can be read more than once, but by one reader at a time
    name: str = ""  # a worksheet's


class Line(NamedTuple):
    """Text outside a table. Tabs stand between what were cells or far-apart words."""

    text: str
    places: Sequence[tuple[int, Location]]  # each from an offset in the text on

    def locate(self, offset: int = 0) -> Location:
        return next(place for start, place in reversed(self.places) if start <= offset)

    def pieces(self) -> list[tuple[str, Location]]:
        ends = [start - 1 for start, _ in self.places[1:]] + [len(self.text)]
        return [(self.text[start:end], place) for (start, place), end in zip(self.places, ends, strict=True)]

    @classmethod
    def of(cls, pieces: Iterable[tuple[str, Location]], between: str = "\t") -> "Line":
        texts, places, offset = [], [], 0
        for text, place in pieces:
            texts.append(text)
            places.append((offset, place))
            offset += len(text) + len(between)
        return cls(between.join(texts), places)


class Recognition(NamedTuple):
    """A cell or a phrase that was read from a picture."""

    text: str
    confidence: float | None  # from 0 to 1; None for the text that a scanner laid under its picture
    rivals: tuple[str, ...] = ()  # what else it may say

    @property
    def is_sure(self) -> bool:
        """A second reading agrees."""
        return (self.confidence or 0) >= CLEAR_FROM and not self.rivals


class Pictures(NamedTuple):
    """What was read from a document's pictures, and what was not."""

    cells: Mapping[Location, Recognition] = {}
    illegible: Sequence[Location] = ()
    skimmed_pages: Sequence[int] = ()  # which did not seem to matter
    unread: Sequence[Location] = ()  # they look like print, and the extra `ocr` is not installed


class Document(NamedTuple):
    format: Format
    source: str  # how the file was decoded, for the user
    blocks: list[Grid | Line]
    suggests_decimal_comma: bool = False
    pages: int = 0
    has_separator: bool = False  # a text file whose cells are parted by another mark than the tab
    pictured_pages: Sequence[int] = ()  # pages that hold a picture in place of text
    pictures: Pictures = Pictures()
    is_a_sar_report: bool = False

    @property
    def is_a_sheet(self) -> bool:
        return self.format not in ("pdf", "picture", "docx")


def texts_in(blocks: Iterable[Grid | Line]) -> Iterator[tuple[str, Location]]:
    """Each cell and each phrase."""
    for block in blocks:
        if isinstance(block, Line):
            yield from block.pieces()
        else:
            yield from ((text, row.locate(at)) for row in block.rows() for at, text in enumerate(row.cells))


def place_of(block: Grid | Line) -> Location:
    return block.locate() if isinstance(block, Line) else next(iter(block.rows())).locate(0)


def cleaned(cell: str) -> str:
    """Without padding and invisible marks, and with the full-width forms of East Asian keyboards made plain."""
    if not cell.isascii():
        cell = _plain(cell)
    return cell.strip().strip("\x1a")


@lru_cache(maxsize=64)
def _plain(cell: str) -> str:
    """Translating is slow, and a long note may stand in every row."""
    return cell.translate(_PLAIN).strip().strip("\ufeff")


def printable(text: str, most: int = 200) -> str:
    """Text from a document on one line, as a request takes it."""
    return " ".join(_CONTROL.sub(" ", text[: 4 * most]).split())[:most]


def page_ranges(pages: Sequence[int]) -> str:
    """Such as '2, 5 to 9'."""
    firsts, lasts = ([page for page in pages if page + step not in pages] for step in (-1, 1))
    return ", ".join(f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))


def column_letter(position: int) -> str:
    letters = ""
    position += 1
    while position:
        position, remainder = divmod(position - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters
