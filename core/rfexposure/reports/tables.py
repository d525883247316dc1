"""A plain table as a CSV or an XLSX file, in which text stays text."""

import csv
import io

from rfexposure.reports.document import Worksheet

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def render_table(worksheet: Worksheet, format: str, *more: Worksheet) -> bytes:
    """The worksheets in `more` are written only to XLSX."""
    return _xlsx(worksheet, *more) if format == "xlsx" else _csv(worksheet)


def inert(cell: object) -> object:
    """Prefixes a quote to text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _csv(worksheet: Worksheet) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(worksheet.head)
    writer.writerows(map(inert, row) for row in worksheet.rows)
    return output.getvalue().encode("utf-8-sig")  # the mark makes Excel read UTF-8


def _xlsx(*worksheets: Worksheet) -> bytes:
    import xlsxwriter

    from rfexposure.reports.renderers.xlsx import add_worksheet

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as workbook:
        for worksheet in worksheets:
            add_worksheet(workbook, worksheet)
    return output.getvalue()
