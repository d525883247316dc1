"""The layout of an OpenDocument spreadsheet."""

import zipfile
from collections.abc import Callable
from functools import partial

from rfexposure.errors import InputError
from rfexposure.reading.opening.packages import Attributes, scan_xml
from rfexposure.reading.opening.worksheet import Layout


def ods_layouts(archive: zipfile.ZipFile) -> dict[str, Callable[[], Layout]]:
    if "META-INF/manifest.xml" in archive.namelist():
        scan_xml(archive, "META-INF/manifest.xml", _refuse_encryption)
    scan = _Scan()
    scan_xml(archive, "content.xml", scan.element)
    return {name: partial(scan.layouts.__getitem__, name) for name in scan.layouts}


def _refuse_encryption(name: str, _: Attributes) -> None:
    if name == "encryption-data":
        raise InputError.at("", "The file is locked with a password. Save a copy without one.")


def _count(attributes: Attributes, name: str) -> int:
    text = attributes.get(f"table:number-{name}", "1")
    return int(text) if text.isdecimal() and len(text) < 10 else 1


class _Scan:
    def __init__(self) -> None:
        self.layouts: dict[str, Layout] = {}
        self.layout = Layout("")
        self.rows, self.column = range(0), 0

    def element(self, name: str, attributes: Attributes) -> None:
        if name == "table":
            self.layout, self.rows = Layout(attributes.get("table:name", "")), range(0)
            self.layouts[self.layout.name] = self.layout
        elif name == "table-row":
            self.rows = range(self.rows.stop, self.rows.stop + _count(attributes, "rows-repeated"))
            self.column = 0
        elif name in ("table-cell", "covered-table-cell"):
            columns = range(self.column, self.column + _count(attributes, "columns-repeated"))
            self.column = columns.stop
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._filled(columns, attributes)

    def _filled(self, columns: range, attributes: Attributes) -> None:
        layout, top = self.layout, self.rows.start
        layout.reach(self.rows.stop - 1, columns.stop - 1)
        if attributes.get("office:value-type") == "percentage":
            layout.percent.update((row, column) for row in self.rows for column in columns)
        if attributes.get("calcext:value-type") == "error" or "office:value-type" not in attributes:
            layout.formulas.update((row, column) for row in self.rows for column in columns)
        down, across = _count(attributes, "rows-spanned"), _count(attributes, "columns-spanned")
        if down * across > 1:
            layout.merge(top, columns.start, top + down - 1, columns.start + across - 1)
