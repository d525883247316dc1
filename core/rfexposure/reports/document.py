"""The document model that every renderer reads. All text in it is plain text, never markup."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from msgspec import Struct


class Heading(Struct, tag="heading"):
    text: str
    level: Literal[1, 2] = 2
    new_page: bool = False
    key: str = ""  # names a section for the web page: a word, or a region's id


class Paragraph(Struct, tag="paragraph"):
    text: str
    style: Literal["body", "note", "formula", "quote", "verdict"] = "body"
    language: Literal["en", "fr"] = "en"


class Column(Struct):
    title: str
    width: float = 1.0  # relative to the table's other columns
    align: Literal["left", "right"] = "right"


class Table(Struct, tag="table"):
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    note: str = ""
    flagged: Sequence[int] = ()  # rows that do not pass; they say so in words too


class Picture(Struct, tag="picture"):
    svg: str  # drawn by us, and free of users' text
    caption: str


class Signature(Struct, tag="signature"):
    heading: str
    record: Sequence[tuple[str, str]]  # what is being signed for
    lines: Sequence[tuple[str, str]]  # a label, and what is printed on its line


Block = Heading | Paragraph | Table | Picture | Signature


class Formula(NamedTuple):
    """A spreadsheet formula, with the engine's figure as its stored value."""

    expression: str
    value: float


class Worksheet(NamedTuple):
    name: str
    head: Sequence[str]
    rows: Iterable[Sequence[str | float | Formula | None]]


class Document(Struct, kw_only=True):
    title: str
    subtitle: str
    cover: Sequence[tuple[str, str]]
    verdict: str
    logo_png: bytes | None
    running_head: str
    running_foot: str
    issued: date
    blocks: Sequence[Block]
    is_brief: bool = False  # it has no cover page, and its text follows its head at once
    # Built on demand: only XLSX has formulas, and only the web page has room for every mode's working.
    worksheets: Callable[[], Sequence[Worksheet]] = tuple
    workings: Callable[[], dict[str, list[Paragraph]]] = dict


def text_column(title: str, width: float = 1.0) -> Column:
    return Column(title, width, "left")
