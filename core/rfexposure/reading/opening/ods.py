"""The layout of an OpenDocument spreadsheet."""

import zipfile
from collections.abc import Callable
from functools import partial

from rfexposure.model.errors import InputError
from rfexposure.reading.opening.packages import Attributes, scan_xml
from rfexposure.reading.opening.worksheet import Layout, TextAllowance


def ods_layouts(archive: zipfile.ZipFile, allowance: TextAllowance) -> dict[str, Callable[[], Layout]]:
    if "META-INF/manifest.xml" in archive.namelist():
        scan_xml(archive, "META-INF/manifest.xml", _refuse_encryption)
    scan = _Scan(allowance)
    scan_xml(archive, "content.xml", scan.element, scan.text)
    return {name: partial(scan.layouts.__getitem__, name) for name in scan.layouts}


def _refuse_encryption(name: str, _: Attributes) -> None:
    if name == "encryption-data":
        raise InputError.at("", "The file is locked with a password. Save a copy without one.")


def _count(attributes: Attributes, name: str) -> int:
    return _whole(attributes.get(f"table:number-{name}", "1"))


def _whole(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 19 else 1


class _Scan:
    def __init__(self, allowance: TextAllowance) -> None:
        self.allowance, self.copies = allowance, 0  # of the cell that is being read
        self.layouts: dict[str, Layout] = {}
        self.layout = Layout("")
        self.rows, self.column = range(0), 0

    def text(self, part: str) -> None:
        self.allowance.take(len(part) * self.copies, self.layout.name)

    def element(self, name: str, attributes: Attributes) -> None:
        if name == "s":  # a run of spaces
            self.allowance.take(_whole(attributes.get("text:c", "1")) * self.copies, self.layout.name)
        elif name == "table":
            self.layout, self.rows = Layout(attributes.get("table:name", "")), range(0)
            self.layouts[self.layout.name] = self.layout
        elif name == "table-row":
            self.rows = range(self.rows.stop, self.rows.stop + _count(attributes, "rows-repeated"))
            self.column = 0
        elif name in ("table-cell", "covered-table-cell"):
            columns = range(self.column, self.column + _count(attributes, "columns-repeated"))
            self.column, self.copies = columns.stop, 0
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._filled(columns, attributes)

    def _filled(self, columns: range, attributes: Attributes) -> None:
        layout, top = self.layout, self.rows.start
        layout.reach(self.rows.stop - 1, columns.stop - 1)
        self.copies = len(self.rows) * len(columns)
        self.text(attributes.get("office:string-value", ""))
        if attributes.get("office:value-type") == "percentage":
            layout.percent.update((row, column) for row in self.rows for column in columns)
        if attributes.get("calcext:value-type") == "error" or "office:value-type" not in attributes:
            layout.formulas.update((row, column) for row in self.rows for column in columns)
        down, across = _count(attributes, "rows-spanned"), _count(attributes, "columns-spanned")
        if down * across > 1:
            layout.merge(top, columns.start, top + down - 1, columns.start + across - 1)
