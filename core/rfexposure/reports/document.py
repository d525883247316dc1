"""The document model that every renderer reads. All text in it is plain text, never markup."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from msgspec import Struct

from rfexposure.reports.notation import Nodes
from rfexposure.wording.labels import without_keys

Paper = Literal["a4", "letter"]


class Heading(Struct, tag="heading"):
    text: str
    level: Literal[1, 2] = 2
    new_page: bool = False
    key: str = ""  # names a section for the web page: a word, or a region's id
    keeps_the_rest: bool = False  # keeps its section on one page, so that no signature stands alone
    number: int = 0  # the section number with which `text` starts

    @property
    def title(self) -> str:
        return self.text.removeprefix(f"{self.number}  ")


class Paragraph(Struct, tag="paragraph"):
    text: str
    style: Literal["body", "note", "formula", "quote", "verdict", "end"] = "body"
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
    has_formulas: bool = False  # a rule's table, in which ^ and fG become superscripts and subscripts
    is_to_sign: bool = False  # its rows have room for a signature
    text_scale: float = 1.0  # under 1 where its figures would not fit otherwise


class Equation(Struct, tag="equation"):
    nodes: Nodes


class Fields(Struct, tag="fields"):
    """Names and values in a ruled box, two to a line."""

    pairs: Sequence[tuple[str, str]]

    @property
    def lines(self) -> list[list[str]]:
        cells = [text for pair in self.pairs for text in pair] + [""] * 2 * (len(self.pairs) % 2)
        return [cells[start : start + 4] for start in range(0, len(cells), 4)]


class Picture(Struct, tag="picture"):
    svg: str  # drawn by us, and free of users' text
    caption: str


class Photograph(Struct, tag="photograph"):
    jpeg: bytes
    width_mm: float
    caption: str


class Signature(Struct, tag="signature"):
    heading: str
    record: Sequence[tuple[str, str]]  # what is being signed for
    lines: Sequence[tuple[str, str]]  # a label, and what is printed on its line


Block = Heading | Paragraph | Table | Equation | Fields | Picture | Photograph | Signature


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
    is_exhibit: bool = False  # brief, tightly spaced, and with fully ruled tables
    paper: Paper = "a4"
    template: bytes | None = None  # a lab's own Word file
    placeholders: dict[str, str] = {}  # the values for the template's placeholders
    # Built on demand: only XLSX has formulas, and only the web page has room for every mode's working.
    worksheets: Callable[[], Sequence[Worksheet]] = tuple
    workings: Callable[[], dict[str, list[Paragraph]]] = dict


def text_column(title: str, width: float = 1.0) -> Column:
    return Column(title, width, "left")


def finish(blocks: Sequence[Block]) -> None:
    """Numbers the sections, and replaces the request keys in the engine's messages with their titles."""
    for block in blocks:
        if isinstance(block, Paragraph):
            block.text = without_keys(block.text)
        elif isinstance(block, Table):
            block.rows = [[without_keys(cell) for cell in row] for row in block.rows]
            block.note = without_keys(block.note)
    sections = (block for block in blocks if isinstance(block, Heading) and block.level == 1)
    for number, heading in enumerate(sections, start=1):
        heading.number, heading.text = number, f"{number}  {heading.text}"
