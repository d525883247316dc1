"""What a caller may say about a document, and what is said back about how it was read."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from rfexposure.results import Notice


class SheetOptions(Struct, frozen=True):
    regions: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()  # each 'field=value'; they supply what the sheet lacks
    ignore: tuple[str, ...] = ()  # columns, by letter or heading
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None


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
