"""What a caller may say about a document, and what is said back about how it was read."""

import hashlib
import unicodedata
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from rfexposure.model.errors import InputError
from rfexposure.model.results import Location, Notice
from rfexposure.reading.document import printable


class TaughtColumn(Struct, frozen=True):
    """What one column of a layout holds."""

    position: Annotated[int, Meta(description="Among the headings, from 0.")]
    role: str
    unit: Annotated[str, Meta(description="Of its bare numbers; empty for that of its heading.")] = ""
    is_confirmed: Annotated[
        bool,
        Meta(description="The reader chose this itself, so it only settles the choices that the reader has."),
    ] = False


class TaughtLayout(Struct, frozen=True, kw_only=True):
    """How to read any table that has exactly these headings. A column that is not listed is left to the reader."""

    id: Annotated[str, Meta(description="It follows from the headings.")] = ""
    headings: list[str]
    columns: list[TaughtColumn]
    taught_by: Annotated[str, Meta(description="As the audit trail names them.")] = ""
    taught_by_name: str = ""
    taught_at: Annotated[datetime, Meta(tz=True)] | None = None
    version: Annotated[str, Meta(description="It changes whenever the layout is taught again.")] = ""

    @property
    def credit(self) -> str:
        teacher = printable(self.taught_by_name or self.taught_by) or "a reviewer"
        return f"{teacher} on {self.taught_at:%Y-%m-%d}" if self.taught_at else teacher


def layout_id(headings: Sequence[str]) -> str:
    """Spaces do not count, since the same heading breaks into lines in many ways. Case does: mW is not MW."""
    text = "\t".join("".join(unicodedata.normalize("NFKC", each).split()) for each in headings)
    return hashlib.sha256(text.rstrip("\t").encode(errors="replace")).hexdigest()[:16]


class SheetOptions(Struct, frozen=True):
    regions: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()  # each 'field=value'; they supply what the sheet lacks
    ignore: tuple[str, ...] = ()  # columns, by letter or heading
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    layouts: tuple[TaughtLayout, ...] = ()


class ColumnReading(Struct):
    column: str
    heading: str
    read_as: str | None  # null: ignored


class SheetReading(Struct):
    """How a document was read."""

    source: str
    heading_row: Annotated[int, Meta(description="Of the first table; 0 where there is no such row.")]
    columns: list[ColumnReading]
    warnings: list[Notice]

    @property
    def warnings_of_no_filing(self) -> list[Notice]:
        """No result has these, so they must be told some other way where the reading is not shown."""
        return [each for each in self.warnings if each.code in ("row_skipped", "not_audited")]


Was = Annotated[str, Meta(description="What stood there before.")]


class CellChange(Struct):
    """Another text for a cell, or for a phrase outside the tables."""

    location: Location
    text: str
    was: Was | None = None  # known once it has been applied

    def fits(self, location: Location, text: str | None) -> bool:
        """The lines of one Word paragraph share a location, and only their text tells them apart."""
        return location == self.location and (None in (self.was, text) or self.was == text)


class Emptied(str):
    """A cell of which a reviewer says that it holds nothing. Unlike a blank one, it continues no other."""


class ColumnChange(Struct):
    """Another role for the column that has a cell at this location."""

    location: Location
    role: str
    unit: str = ""
    heading: str = ""  # known once it has been applied


class Amendments(NamedTuple):
    """Applying them notes in each what it replaced. One that fits nowhere raises UnplacedError."""

    cells: Sequence[CellChange] = ()
    columns: Sequence[ColumnChange] = ()


class UnplacedError(InputError):
    """The fault is the correction's, and not the document's."""
