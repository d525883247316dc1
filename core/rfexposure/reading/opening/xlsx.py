"""The layout of an XLSX workbook."""

import posixpath
import re
import zipfile
from collections.abc import Callable
from functools import cache, partial

from rfexposure.reading.opening.packages import Attributes, scan_xml
from rfexposure.reading.opening.worksheet import Layout, TextAllowance

_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_BUILT_IN_PERCENT_FORMATS = ("9", "10")


def xlsx_layouts(archive: zipfile.ZipFile, allowance: TextAllowance) -> dict[str, Callable[[], Layout]]:
    percent_styles, shared_lengths = _percent_styles(archive), _shared_lengths(archive)

    def layout(name: str, path: str) -> Layout:
        scan = _Scan(Layout(name), percent_styles, shared_lengths)
        scan_xml(archive, path, scan.element, scan.text)
        scan.end_cell()
        allowance.take(scan.characters, name)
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


def _shared_lengths(archive: zipfile.ZipFile) -> list[int]:
    """Of the texts that cells refer to by number."""
    lengths = [0]

    def text(part: str) -> None:
        lengths[-1] += len(part)

    for path in archive.namelist():
        if path.lower().replace("\\", "/").endswith("/sharedstrings.xml"):
            scan_xml(archive, path, lambda name, _: lengths.append(0) if name == "si" else None, text)
    return lengths[1:]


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
    def __init__(self, layout: Layout, percent_styles: set[str], shared_lengths: list[int]) -> None:
        self.layout, self.percent_styles, self.shared_lengths = layout, percent_styles, shared_lengths
        self.at, self.is_text, self.is_shared = (-1, -1), False, False
        self.characters, self.shared_number, self.longest_shared = 0, "", max(shared_lengths, default=0)

    def text(self, part: str) -> None:
        if self.is_shared:
            self.shared_number += part
        else:
            self.characters += len(part)

    def end_cell(self) -> None:
        number, self.shared_number = self.shared_number.strip(), ""
        if self.is_shared and number:
            known = number.isdecimal() and len(number) < 12 and int(number) < len(self.shared_lengths)
            self.characters += self.shared_lengths[int(number)] if known else self.longest_shared

    def element(self, name: str, attributes: Attributes) -> None:
        layout = self.layout
        if name == "c":
            if self.shared_number:
                self.end_cell()
            self.is_shared = attributes.get("t") == "s"
            self.at = _position(attributes["r"]) if "r" in attributes else (self.at[0], self.at[1] + 1)
            self.is_text = attributes.get("t") == "str"
            if attributes.get("s") in self.percent_styles:
                layout.percent.add(self.at)
            if attributes.get("t") == "e":
                layout.formulas.add(self.at)
        elif name == "v" or name == "is":
            self.shared_number = "0"  # an empty one stands for the first text
            layout.reach(*self.at)
        elif name == "f" and not self.is_text:
            layout.formulas.add(self.at)
            layout.reach(*self.at)
        elif name == "row":
            self.at = (_position(f"A{attributes['r']}")[0] if "r" in attributes else self.at[0] + 1, -1)
        elif name == "mergeCell" and ":" in attributes["ref"]:
            first, last = map(_position, attributes["ref"].split(":")[:2])
            layout.merge(*first, *last)
