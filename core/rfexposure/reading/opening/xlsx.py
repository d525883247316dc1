"""The layout of an XLSX workbook."""

import posixpath
import re
import zipfile
from collections.abc import Callable
from functools import cache, partial

from rfexposure.reading.opening.packages import Attributes, scan_xml
from rfexposure.reading.opening.worksheet import Layout

_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_BUILT_IN_PERCENT_FORMATS = ("9", "10")


def xlsx_layouts(archive: zipfile.ZipFile) -> dict[str, Callable[[], Layout]]:
    percent_styles = _percent_styles(archive)

    def layout(name: str, path: str) -> Layout:
        scan = _Scan(Layout(name), percent_styles)
        scan_xml(archive, path, scan.element)
        return scan.layout

    return {name: partial(layout, name, path) for name, path in _worksheet_paths(archive).items()}


def _elements(archive: zipfile.ZipFile, path: str, *names: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    scan_xml(
        archive, path, lambda name, attributes: found.append((name, attributes)) if name in names else None
    )
    return found


def _worksheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    targets = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:]
        for _, link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
        if link["Type"].endswith("/worksheet")
    }
    return {
        sheet["name"]: targets[value]
        for _, sheet in _elements(archive, "xl/workbook.xml", "sheet")
        for key, value in sheet.items()
        if key.endswith(":id") and value in targets
    }


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    formats, cell_formats, in_cell_formats = set(_BUILT_IN_PERCENT_FORMATS), [], False
    for name, attributes in _elements(archive, "xl/styles.xml", "numFmt", "cellXfs", "cellStyleXfs", "xf"):
        if name == "numFmt" and "%" in re.sub(r'"[^"]*"|\\.', "", attributes["formatCode"]):
            formats.add(attributes["numFmtId"])
        elif name == "xf" and in_cell_formats:
            cell_formats.append(attributes.get("numFmtId"))
        elif name != "numFmt":
            in_cell_formats = name == "cellXfs"
    return {str(style) for style, number_format in enumerate(cell_formats) if number_format in formats}


@cache
def _column_position(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _position(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference)
    if not match:
        raise zipfile.BadZipFile
    return int(match[2]) - 1, _column_position(match[1])


class _Scan:
    def __init__(self, layout: Layout, percent_styles: set[str]) -> None:
        self.layout, self.percent_styles = layout, percent_styles
        self.at, self.is_text = (-1, -1), False

    def element(self, name: str, attributes: Attributes) -> None:
        layout = self.layout
        if name == "c":
            self.at = _position(attributes["r"]) if "r" in attributes else (self.at[0], self.at[1] + 1)
            self.is_text = attributes.get("t") == "str"
            if attributes.get("s") in self.percent_styles:
                layout.percent.add(self.at)
            if attributes.get("t") == "e":
                layout.formulas.add(self.at)
        elif name == "v" or name == "is":
            layout.reach(*self.at)
        elif name == "f" and not self.is_text:
            layout.formulas.add(self.at)
            layout.reach(*self.at)
        elif name == "row":
            self.at = (_position(f"A{attributes['r']}")[0] if "r" in attributes else self.at[0] + 1, -1)
        elif name == "mergeCell" and ":" in attributes["ref"]:
            first, last = map(_position, attributes["ref"].split(":")[:2])
            layout.merge(*first, *last)
