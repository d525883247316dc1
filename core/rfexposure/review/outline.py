"""A document as the reader sees it: its pages, its cells with their places, and its columns with their roles."""

from typing import Annotated

from msgspec import Meta, Struct

from rfexposure.model.results import Confidence, Location
from rfexposure.reading.options import TaughtColumn


class PageSize(Struct):
    """In points, as the page is shown."""

    width: float
    height: float


class OutlineCell(Struct, omit_defaults=True, gc=False):
    """A cell, or a phrase outside the tables, with the text that the file has."""

    text: str
    location: Location
    column: Annotated[int | None, Meta(description="Its position in `columns`.")] = None
    confidence: Confidence = None
    rivals: Annotated[list[str], Meta(description="What else a recognised cell may say.")] = []


class OutlineRow(Struct, gc=False):
    """A merged cell stands in every position that it covers."""

    number: int
    cells: list[OutlineCell]


class OutlineBlock(Struct):
    """A table, a worksheet, or one line of text."""

    is_table: bool
    name: str
    rows: list[OutlineRow]


class OutlineColumn(Struct):
    """How a column is read, with the corrections that are in force."""

    heading: str
    location: Annotated[Location, Meta(description="A cell by which a correction can name the column.")]
    role: Annotated[str | None, Meta(description="Null if it is not used.")]
    unit: str


class OutlineLayout(Struct):
    """A table's headings and how its columns are read. `POST /v1/layouts` takes the two."""

    id: str
    headings: list[str]
    columns: list[TaughtColumn]
    location: Location
    is_corrected: Annotated[bool, Meta(description="A correction in force changes one of its columns.")]


class Outline(Struct, kw_only=True):
    """What can be shown of the original, and what a correction can point at."""

    pages: Annotated[list[PageSize], Meta(description="Only a PDF and a picture have them.")] = []
    blocks: Annotated[
        list[OutlineBlock], Meta(description="Of a long PDF, only the pages that are read.")
    ] = []
    columns: list[OutlineColumn] = []
    layouts: list[OutlineLayout] = []
    is_partial: Annotated[bool, Meta(description="Rows that are far from this filing are left out.")] = False
