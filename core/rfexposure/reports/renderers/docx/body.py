"""The document's blocks, written in the place of one paragraph."""

import io
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from docx.document import Document as WordDocument
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.section import Section
from docx.shared import Mm, Pt, Twips
from docx.text.paragraph import Paragraph as WordParagraph
from docx.text.run import Run
from PIL import Image

from rfexposure.reports.document import (
    Block,
    Equation,
    Fields,
    Heading,
    Paragraph,
    Photograph,
    Picture,
    Signature,
    Table,
)
from rfexposure.reports.notation import Nodes, in_lines, scripts
from rfexposure.reports.renderers.docx.equations import office_math
from rfexposure.reports.renderers.docx.styles import TABLE, Styles, text_width
from rfexposure.reports.renderers.typesetter import typeset
from rfexposure.wording.exhibit_layout import OWN_CHART

_W = nsdecls("w")
_PARAGRAPH_STYLES = {
    "body": "Normal",
    "note": "Note",
    "formula": "Formula",
    "quote": "Quote",
    "verdict": "Verdict",
    "end": "End Mark",
}
_LANGUAGES = {"en": "en-GB", "fr": "fr-CA"}
_SCRIPTS = {"sup": "superscript", "sub": "subscript"}
_KEPT_WHOLE_UP_TO_ROWS = 12
_FLAGGED, _NAME = "FBE3DF", "F3F3F3"
# Shares of the font's size. A template's font may be wider than Arial, whose digits take 0.556.
_TABLE_CHARACTER, _EQUATION_CHARACTER = 0.62, 0.55
_CELL_MARGINS_PT, _SMALLEST_PT = 6, 5.5
_LONGEST_WHOLE_WORD = 14


def add_logo(run: Run, png: bytes, width_mm: float, height_mm: float) -> None:
    width, height = Image.open(io.BytesIO(png)).size
    run.add_picture(io.BytesIO(png), width=Mm(max(min(width_mm, height_mm * width / height), 0.1)))


def _size(size_pt: float | None) -> str:
    return f'<w:sz w:val="{int(2 * size_pt)}"/>' if size_pt else ""


def _unbroken_characters(table: Table, place: int) -> int:
    """The most that must stay on one line of the column: a whole figure, or a word."""
    column, cells = table.columns[place], [row[place] for row in table.rows]
    words = [word for text in (column.title, *cells) for word in text.split()]
    figures = [line for cell in cells for line in cell.split("\n")] if column.align == "right" else []
    return min(max(map(len, [*words, *figures]), default=1), _LONGEST_WHOLE_WORD)


def _runs(text: str, has_formulas: bool, size_pt: float | None = None) -> str:
    def run(own: str, script: str) -> str:
        lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in own.split("\n"))
        position = f'<w:vertAlign w:val="{_SCRIPTS[script]}"/>' if script else ""
        look = _size(size_pt) + position
        return f"<w:r>{look and f'<w:rPr>{look}</w:rPr>'}{lines}</w:r>"

    return "".join(run(*each) for each in scripts(text)) if has_formulas else run(text, "")


class Body:
    def __init__(self, word: WordDocument, styles: Styles, place: WordParagraph) -> None:
        self.styles, self.place = styles, place
        sections = place._p.xpath("w:pPr/w:sectPr | following::w:sectPr")
        self.width = text_width(
            Section(sections[0] if sections else parse_xml(f"<w:sectPr {_W}/>"), word.part)
        )
        self.last: WordParagraph | None = None  # None after a table
        self.keeps_the_rest = False

    def add_all(self, blocks: Sequence[Block]) -> None:
        for block in blocks:
            self._add(block)
        element: Any = self.place._p
        element.clear_content()
        # Word cannot end a document on a table, and a paragraph may end a section.
        if self.last is not None and not element.xpath("w:pPr/w:sectPr"):
            element.getparent().remove(element)

    def paragraph(self, text: str, style: str) -> WordParagraph:
        self.last = self.place.insert_paragraph_before(text)
        self.last._p.style = self.styles.ids[style]
        if self.keeps_the_rest and style != "End Mark":
            self.last.paragraph_format.keep_with_next = True
        return self.last

    def heading(self, text: str, level: int, is_numbered: bool = False) -> WordParagraph:
        heading = self.paragraph(text, f"Heading {level}")
        if level == 1:
            number: Any = heading._p.get_or_add_pPr()
            number.get_or_add_numPr().get_or_add_ilvl().val = 0
            number.numPr.get_or_add_numId().val = self.styles.heading_numbering if is_numbered else 0
        return heading

    def logo(self, png: bytes, width_mm: float, height_mm: float) -> None:
        add_logo(self.paragraph("", "Normal").add_run(), png, width_mm, height_mm)

    def _add(self, block: Block) -> None:
        match block:
            case Heading():
                self.keeps_the_rest = block.keeps_the_rest
                heading = self.heading(block.title, block.level, bool(block.number))
                heading.paragraph_format.page_break_before = block.new_page or None
            case Paragraph(text, style, language):
                run = self.paragraph("", _PARAGRAPH_STYLES[style]).add_run(text)
                run._r.get_or_add_rPr().append(parse_xml(f'<w:lang {_W} w:val="{_LANGUAGES[language]}"/>'))
            case Table():
                self._table(block)
            case Equation(nodes):
                self._equation(nodes)
            case Fields():
                self._ruled_fields(block)
            case Picture(svg, caption):
                self._picture(typeset("picture.typ", svg, format="png", ppi=220), self.width - Mm(6), caption)
            case Photograph(jpeg, width_mm, caption):
                self._picture(jpeg, min(Mm(width_mm), self.width), caption, WD_ALIGN_PARAGRAPH.CENTER)
            case Signature(title, record, lines):
                self.heading(title, 1)
                self.fields([*record, *((f"\n{name}", f"\n{text or '_' * 50}") for name, text in lines)])

    def _equation(self, nodes: Nodes) -> None:
        own_pt = self.styles.sizes_pt["Equation"]
        for line in in_lines(nodes, self.width.pt / (own_pt * _EQUATION_CHARACTER)):
            if self.last is not None:
                self.last.paragraph_format.keep_with_next = True
            self.paragraph("", "Equation")._p.append(parse_xml(office_math(line)))

    def _picture(
        self,
        content: bytes,
        width: int,
        caption: str,
        alignment: WD_ALIGN_PARAGRAPH = WD_ALIGN_PARAGRAPH.LEFT,
    ) -> None:
        holder = self.paragraph("", "Normal")
        holder.add_run().add_picture(io.BytesIO(content), width=width)._inline.docPr.set("name", OWN_CHART)
        holder.paragraph_format.keep_with_next = True
        holder.alignment = self.paragraph(caption, "Note").alignment = alignment

    def _smaller_pt(self, table: Table, widths: Sequence[int]) -> float | None:
        """The size at which no figure breaks over two lines; None if the style's own will do."""
        fitting_pt = min(
            (Twips(twips).pt - _CELL_MARGINS_PT) / (_unbroken_characters(table, place) * _TABLE_CHARACTER)
            for place, twips in enumerate(widths)
        )
        own_pt = max(self.styles.sizes_pt[name] for name in ("Table Text", "Table Number"))
        return max(fitting_pt, _SMALLEST_PT) if fitting_pt < own_pt else None

    def _cell(self, runs: str, style: str, width: int, *, keep: bool = False, shade: str = "") -> str:
        fill = f'<w:shd w:val="clear" w:color="auto" w:fill="{shade}"/>' if shade else ""
        keep_next = "<w:keepNext/>" if keep else ""
        return (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{fill}</w:tcPr><w:p><w:pPr>'
            f"<w:pStyle w:val={quoteattr(self.styles.ids[style])}/>{keep_next}</w:pPr>{runs}</w:p></w:tc>"
        )

    def _twips(self, shares: Sequence[float]) -> list[int]:
        return [round(self.width.twips * share / sum(shares)) for share in shares]

    def _append(self, widths: Sequence[int], rows: Sequence[str], *, is_styled: bool, has_head: bool) -> None:
        """Built as XML, because python-docx takes quadratic time to fill a long table."""
        before = self.place._p.getprevious()
        if before is not None and before.tag.endswith("}tbl"):  # Word would join the two
            gap = self.paragraph("", "Note").paragraph_format
            gap.line_spacing, gap.keep_with_next = Pt(2), True
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        style = f"<w:tblStyle w:val={quoteattr(self.styles.ids[TABLE])}/>" if is_styled else ""
        look = 'w:val="0620" w:firstRow="1"' if has_head else 'w:val="0600" w:firstRow="0"'
        self.place._p.addprevious(
            parse_xml(
                f'<w:tbl {_W}><w:tblPr>{style}<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
                f"<w:tblLook {look}/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
            )
        )
        self.last = None

    def fields(self, fields: Sequence[tuple[str, str]]) -> None:
        widths = self._twips([1, 4.4])
        rows = [
            "".join(
                self._cell(_runs(text, False), "Field", width)
                for text, width in zip(row, widths, strict=True)
            )
            for row in fields
        ]
        if rows:
            self._append(widths, [f"<w:tr>{row}</w:tr>" for row in rows], is_styled=False, has_head=False)

    def _ruled_fields(self, fields: Fields) -> None:
        widths = self._twips([1, 2.5, 1, 2.5])
        rows = [
            "".join(
                self._cell(
                    _runs(text, False),
                    "Table Text",
                    widths[at],
                    keep=True,
                    shade=_NAME if at % 2 == 0 else "",
                )
                for at, text in enumerate(line)
            )
            for line in fields.lines
        ]
        self._append(widths, [f"<w:tr>{row}</w:tr>" for row in rows], is_styled=True, has_head=False)

    def _table(self, table: Table) -> None:
        widths = self._twips([column.width for column in table.columns])
        flagged, last, size_pt = set(table.flagged), len(table.rows) - 1, self._smaller_pt(table, widths)
        styles = ["Table Number" if column.align == "right" else "Table Text" for column in table.columns]

        def row(cells: Sequence[str], place: int) -> str:
            keep = bool(table.note) if place == last else place < 1 or last < _KEPT_WHOLE_UP_TO_ROWS
            shade = _FLAGGED if place in flagged else ""
            content = "".join(
                self._cell(
                    _runs(text, table.has_formulas, size_pt),
                    style,
                    width,
                    keep=keep or self.keeps_the_rest,
                    shade=shade,
                )
                for text, style, width in zip(cells, styles, widths, strict=True)
            )
            height = '<w:trHeight w:val="440"/>' if table.is_to_sign else ""
            kind = "<w:tblHeader/>" if place < 0 else height
            return f"<w:tr><w:trPr><w:cantSplit/>{kind}</w:trPr>{content}</w:tr>"

        if table.caption:
            self.paragraph(table.caption, "Caption")
        head = row([column.title for column in table.columns], -1)
        rows = [head, *(row(cells, place) for place, cells in enumerate(table.rows))]
        self._append(widths, rows, is_styled=True, has_head=True)
        if table.note:
            note = parse_xml(f"<w:p {_W}>{_runs(table.note, table.has_formulas)}</w:p>")
            self.paragraph("", "Note")._p.extend(list(note))
