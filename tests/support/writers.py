"""A small document, written as PDF, DOCX, XLSX or CSV.

A document is a list of parts: a string is a paragraph, PAGE starts a page, and a list of rows is a table. In a
table, LEFT and ABOVE merge a cell with its neighbour, and a row of one cell spans the table.
"""

import csv
import io
import json
from functools import cache

import docx
import typst
import xlsxwriter

from rfexposure.reports.renderers.fonts import TEXT_FONT

PAGE, LEFT, ABOVE = "<page>", "<left>", "<above>"

_TEMPLATE = b"""
#let doc = json(bytes(sys.inputs.data))
#set page(paper: "a4", flipped: doc.landscape, margin: 1.6cm, height: if doc.short { 9cm } else { auto },
  header: text(size: 8pt)[Example Test House #h(1fr) #doc.header],
  footer: context text(size: 8pt)[Page #here().page()])
#set text(font: "Roboto", size: 8pt, hyphenate: false)
#for part in doc.parts {
  if part == "<page>" { pagebreak() } else if type(part) == str { par(part) } else {
    let cells(some) = some.map(((body, across, down)) => table.cell(colspan: across, rowspan: down, body))
    let made = table(columns: part.columns, align: center + horizon, inset: (x: 6pt, y: 4pt),
      stroke: if doc.ruled { 0.5pt } else { none },
      table.header(repeat: doc.repeat, ..cells(part.head)), ..cells(part.body))
    if doc.sideways { page(rotate(-90deg, reflow: true, made)) } else { made }
  }
}
"""


def _full(rows):
    width = max(map(len, rows))
    return [[*row, *[LEFT if len(row) == 1 else ""] * (width - len(row))] for row in rows]


def _spans(rows):
    """Each cell that is not merged into another: row, column, text, and how far it reaches across and down."""
    rows = _full(rows)
    for top, row in enumerate(rows):
        for left, text in enumerate(row):
            if text not in (LEFT, ABOVE):
                across = 1 + next(
                    (n for n, each in enumerate(row[left + 1 :]) if each != LEFT), len(row) - left - 1
                )
                below = [each[left] for each in rows[top + 1 :]]
                down = 1 + next((n for n, each in enumerate(below) if each != ABOVE), len(below))
                yield top, left, str(text), across, down


@cache
def _fonts():
    return typst.Fonts(False, False, [TEXT_FONT.parent])


def as_pdf(
    parts, *, ruled=True, repeat=True, short=False, landscape=True, sideways=False, header="Exposure report"
):
    """`short` pages split tables; `repeat` heads each piece; `sideways` turns tables on an upright page."""

    def table(rows):
        cells = list(_spans(rows))
        heading = max(down for top, _, _, _, down in cells if top == 0)
        return {
            "columns": max(map(len, rows)),
            "head": [cell[2:] for cell in cells if cell[0] < heading],
            "body": [cell[2:] for cell in cells if cell[0] >= heading],
        }

    data = {"ruled": ruled, "repeat": repeat, "short": short, "landscape": landscape, "sideways": sideways}
    data["header"] = header
    data["parts"] = [part if isinstance(part, str) else table(part) for part in parts]
    template = _TEMPLATE if short else _TEMPLATE.replace(b"height: if doc.short { 9cm } else { auto },", b"")
    template = template.replace(b"flipped: doc.landscape", b"width: 29.7cm") if short else template
    return typst.compile(
        template, font_paths=_fonts(), ignore_system_fonts=True, sys_inputs={"data": json.dumps(data)}
    )


def as_docx(parts):
    document = docx.Document()
    for part in parts:
        if part == PAGE:
            document.add_page_break()
        elif isinstance(part, str):
            document.add_paragraph(part)
        else:
            table = document.add_table(len(part), max(map(len, part)), "Table Grid")
            grid = [row.cells for row in table.rows]
            for top, left, text, across, down in _spans(part):
                cell = grid[top][left]
                (
                    cell.merge(grid[top + down - 1][left + across - 1]) if across * down > 1 else cell
                ).text = text
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def as_xlsx(parts):
    """A page is a worksheet. Figures stay text, as they were printed."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_formulas": False}) as book:
        sheet, row = book.add_worksheet(), 0
        for part in parts:
            if part == PAGE:
                sheet, row = book.add_worksheet(), 0
            elif isinstance(part, str):
                sheet.write(row, 0, part)
                row += 1
            else:
                for top, left, text, across, down in _spans(part):
                    if across * down > 1:
                        sheet.merge_range(row + top, left, row + top + down - 1, left + across - 1, text)
                    else:
                        sheet.write(row + top, left, text)
                row += len(part) + 1
    return file.getvalue()


def as_csv(parts):
    text = io.StringIO()
    for part in parts:
        rows = [] if part == PAGE else [[part]] if isinstance(part, str) else [*part, []]
        csv.writer(text).writerows(["" if cell in (LEFT, ABOVE) else cell for cell in row] for row in rows)
    return text.getvalue().encode()
