"""The old binary Excel format. calamine drops number formats, so xlrd says which cells show per cent."""

import io
import re
import zipfile
from collections.abc import Callable
from functools import partial

import xlrd

from rfexposure.reading.opening.worksheet import Layout, TextAllowance

_LITERAL = re.compile(r'"[^"]*"|\\.')


def xls_layouts(content: bytes, allowance: TextAllowance) -> dict[str, Callable[[], Layout]]:
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # it meets damage with errors of every kind
        raise zipfile.BadZipFile from error
    for sheet in book.sheets():
        texts = (
            value for row in range(sheet.nrows) for value in sheet.row_values(row) if isinstance(value, str)
        )
        allowance.take(sum(map(len, texts)), sheet.name)
    per_cent = {
        key for key, each in book.format_map.items() if "%" in _LITERAL.sub("", each.format_str or "")
    }
    styles = {place for place, style in enumerate(book.xf_list) if style.format_key in per_cent}
    return {sheet.name: partial(_layout, sheet, styles) for sheet in book.sheets()}


def _layout(sheet: xlrd.sheet.Sheet, per_cent_styles: set[int]) -> Layout:
    layout = Layout(sheet.name)
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                layout.formulas.add((row, column))
            elif cell.xf_index in per_cent_styles:
                layout.percent.add((row, column))
    return layout
