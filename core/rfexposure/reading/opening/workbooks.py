"""Workbooks. calamine reads the values; a scan of the file first bounds its memory."""

import zipfile
from collections.abc import Callable, Iterator
from datetime import date, time, timedelta
from functools import cache
from typing import BinaryIO

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from rfexposure.model.errors import InputError, quoted
from rfexposure.model.results import Location
from rfexposure.reading.document import Document, Format, Grid, Number, Row, Unreadable, cleaned
from rfexposure.reading.opening.ods import ods_layouts
from rfexposure.reading.opening.packages import DAMAGE, open_package, verify_methods, verify_sizes
from rfexposure.reading.opening.panics import is_panic
from rfexposure.reading.opening.worksheet import Layout, TextAllowance
from rfexposure.reading.opening.xlsx import xlsx_layouts

NO_VALUE = Unreadable(
    "holds an error, or a formula that was never calculated; recalculate and save the sheet"
)
DATE = Unreadable("is a date, which a spreadsheet makes of entries such as 1/8; format the cell as text")

Values = Callable[[], Iterator[list[object]]]


def open_workbook(file: BinaryIO, format: Format, only: str | None) -> Document:
    with _Damage(format):
        layouts = _layouts(file, format)
    if only is not None and only not in layouts:
        raise InputError.at("sheet", f"No worksheet is named {quoted(only)}. Use one of {list(layouts)}.")
    names = list(layouts) if only is None else [only]
    grids = [
        Grid(_Worksheet(file, format, name, layouts[name], named=len(names) > 1).rows, name) for name in names
    ]
    source = f"worksheet {names[0]!r}" if len(names) == 1 else f"{len(names)} worksheets"
    return Document(format, source, list(grids))


class _Damage:
    """Turns whatever a parser raises into a refusal."""

    def __init__(self, format: Format) -> None:
        self.name = format.upper()

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, PasswordError):
            raise InputError.at("", "The file is locked with a password. Save a copy without one.") from None
        # A panic in calamine's Rust arrives as a BaseException of no importable class.
        if isinstance(error, (*DAMAGE, CalamineError)) or is_panic(error):
            detail = f"The file is damaged: it is not a readable {self.name} file. Save it again, with no password."
            raise InputError.at("", detail) from None


def _layouts(file: BinaryIO, format: Format) -> dict[str, Callable[[], Layout]]:
    allowance = TextAllowance()
    if format == "xls":
        from rfexposure.reading.opening.xls import xls_layouts  # late, as few files need its library

        try:
            return xls_layouts(file.read(), allowance)
        except zipfile.BadZipFile:
            file.seek(0)
            CalamineWorkbook.from_filelike(file)  # which tells a locked file from a damaged one
            raise
    archive: zipfile.ZipFile = open_package(file)
    verify_methods(archive)
    verify_sizes(archive)
    return (xlsx_layouts if format == "xlsx" else ods_layouts)(archive, allowance)


class _Worksheet:
    def __init__(
        self, file: BinaryIO, format: Format, name: str, layout: Callable[[], Layout], *, named: bool
    ) -> None:
        self.file, self.format, self.name, self.scan = file, format, name, layout
        self.sheet = name if named else None
        self.load = cache(self._load)

    def _load(self) -> tuple[Layout, Values]:
        with _Damage(self.format):
            layout = self.scan()
            self.file.seek(0)
            sheet = CalamineWorkbook.from_filelike(self.file).get_sheet_by_name(self.name)
        if sheet.start is None or sheet.end is None:
            return layout, lambda: iter(())
        if self.format == "xls":
            layout.reach(*sheet.end)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
                layout.merge(top, left, bottom, right)
        # calamine pads empty rows above the first cell, but not empty columns to its left.
        margin: list[object] = [""] * sheet.start[1]
        return layout, lambda: (margin + list(row) for row in sheet.iter_rows())

    def rows(self) -> Iterator[Row]:
        layout, all_values = self.load()
        spreading: list[tuple[int, int, int, str, Location]] = []
        spread = TextAllowance()
        for number, values in enumerate(all_values()):
            values += [""] * (layout.columns - len(values))
            cells = [_text(value, (number, column), layout) for column, value in enumerate(values)]
            row = Row(number + 1, cells, self.sheet)
            places: dict[int, Location] = {}
            spreading = [each for each in spreading if each[0] >= number]
            spreading += [
                (last, left, min(right, len(cells) - 1), cells[left], row.locate(left))
                for last, left, right in layout.merged.get(number, ())
                if left < len(cells)
            ]
            for _, left, right, text, place in spreading:
                spread.take(len(text) * (right - left + 1), self.name)
                cells[left : right + 1] = [text] * (right - left + 1)
                places |= dict.fromkeys(range(left, right + 1), place)
            yield row._replace(places=places) if places else row


def _text(value: object, at: tuple[int, int], layout: Layout) -> str:
    if isinstance(value, str):
        return cleaned(value) or (NO_VALUE if at in layout.formulas else "")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Number(f"{100 * value:.13g} %" if at in layout.percent else f"{value:.15g}")
    return DATE if isinstance(value, date | time | timedelta) else str(value)
