"""An exhibit's tables, each with the caption and the region that it stands under."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rfexposure.reading.document import Document, Line, Row
from rfexposure.rules import REGIONS
from rfexposure.rules.methods import METHODS
from rfexposure.wording import exhibit_layout as layout

_CAPTIONS = {layout.INPUTS_CAPTION, *(method.title for method in METHODS.values())}
_SECTIONS = {
    text: region.id for region in REGIONS.values() for text in (region.name, f"Rules: {region.ruleset}.")
}
_ANNEXES = {
    layout.cover_sheet_heading(each.ruleset): each.id for each in REGIONS.values() if each.has_cover_sheet
}
_FIELD_NAMES = (layout.RESULT, "Date of issue", "Test lab", "Standard")
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_DASHES = ("–", "-")


def text_of(row: Row, position: int) -> str:
    """On one line again, and empty for a dash."""
    text = " ".join(re.sub(r"(?<=[-/])\n", "", row.cell(position)).split())
    return "" if text in _DASHES else text


def number_of(row: Row, position: int) -> str:
    """As a request writes it."""
    return re.sub(r" ?× ?10 ?\^?", "e", text_of(row, position).translate(_SUPERSCRIPTS)).replace(" ", "")


class Printed(NamedTuple):
    rows: list[Row]  # with its heading
    caption: str
    regions: list[str]  # those whose sections have begun; after the last table, all of them
    region: str

    @property
    def head(self) -> list[str]:
        return [text_of(self.rows[0], position) for position in range(len(self.rows[0].cells))]

    @property
    def body(self) -> list[Row]:
        return [row for row in self.rows[1:] if any(row.cells) and row.cells != self.rows[0].cells]

    @property
    def is_inputs(self) -> bool:
        return tuple(self.head[: len(layout.INPUTS_HEAD)]) == layout.INPUTS_HEAD

    @property
    def is_fields(self) -> bool:
        return len(self.head) == 4 and any(name in _FIELD_NAMES for name, _, _ in self.fields())

    def fields(self) -> Iterator[tuple[str, Row, int]]:
        """Each name, with the place of its value."""
        return ((text_of(row, at), row, at + 1) for row in self.rows for at in (0, 2))

    def texts(self) -> Iterator[str]:
        return (cell for row in self.rows for cell in row.cells)


def tables_in(document: Document) -> Iterator[Printed]:
    """A table that runs on to the next page comes as two, with the same caption."""
    caption, region, regions = "", "", list[str]()
    for block in document.blocks:
        if not isinstance(block, Line):
            if rows := [row for row in block.rows() if row.cells]:
                yield Printed(rows, caption, regions, region)
        elif (text := " ".join(block.text.split())) in _CAPTIONS or text.startswith(layout.MEASURED_CAPTION):
            caption = text
        elif found := _SECTIONS.get(re.sub(r"^[0-9.]+ ", "", text)):
            regions.append(region := found)
        else:
            region = _ANNEXES.get(re.sub(r"^[0-9.]+ ", "", text), region)
