"""Word, with real styles and tables, so that a lab's own template can take the content over."""

import io
import uuid
from collections.abc import Sequence
from datetime import datetime, time
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.document import Document as WordDocument
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor
from PIL import Image

from rfexposure.reports.document import Block, Document, Heading, Paragraph, Picture, Signature, Table
from rfexposure.reports.renderers.fonts import SUBSET_FAMILY, cjk_subset
from rfexposure.reports.renderers.typesetter import typeset

_W = nsdecls("w")
_TEXT_WIDTH_MM = 174
_INK, _GREY, _BLACK = RGBColor(0x17, 0x32, 0x4D), RGBColor(0x50, 0x50, 0x50), RGBColor(0, 0, 0)
_PARAGRAPH_STYLES = {
    "body": "Normal",
    "note": "Note",
    "formula": "Formula",
    "quote": "Quote",
    "verdict": "Verdict",
}
_LANGUAGES = {"en": "en-GB", "fr": "fr-CA"}
_KEPT_WHOLE_UP_TO_ROWS = 12

# fmt: off
_STYLES = (
    # name           size  bold   colour  before after keep with next
    ("Normal",       9.5,  False, _BLACK, 0,     6,    False),
    ("Title",        28,   True,  _INK,   80,    8,    False),
    ("Subtitle",     13,   False, _GREY,  0,     18,   False),
    ("Heading 1",    15,   True,  _INK,   18,    8,    True),
    ("Heading 2",    11,   True,  _INK,   12,    4,    True),
    ("Caption",      8.5,  True,  _BLACK, 9,     3,    True),
    ("Verdict",      10,   True,  _BLACK, 6,     6,    True),
    ("Formula",      9,    False, _BLACK, 0,     6,    False),
    ("Quote",        9.5,  False, _BLACK, 0,     6,    False),
    ("Note",         7.5,  False, _GREY,  3,     4,    False),
    ("Table Text",   8,    False, _BLACK, 1.5,   1.5,  False),
    ("Table Number", 8,    False, _BLACK, 1.5,   1.5,  False),
    ("Field",        9.5,  False, _BLACK, 3,     3,    True),
    ("Header",       8,    False, _GREY,  0,     0,    False),
    ("Footer",       8,    False, _GREY,  0,     0,    False),
)
# fmt: on

_TABLE_STYLE = f"""<w:style {_W} w:type="table" w:customStyle="1" w:styleId="ReportTable">
<w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders><w:bottom w:val="single" w:sz="4" w:color="C3C3C3"/>
<w:insideH w:val="single" w:sz="4" w:color="C3C3C3"/></w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="ECECEC"/></w:tcPr></w:tblStylePr></w:style>"""


def render(document: Document) -> bytes:
    word = docx.Document()
    _define_styles(word)
    if font := cjk_subset(document):
        _embed(word, font)
    _lay_out_pages(word, document)
    if document.logo_png:
        width, height = Image.open(io.BytesIO(document.logo_png)).size
        word.add_picture(io.BytesIO(document.logo_png), width=Mm(min(60, 24 * width / height)))
    if document.is_brief:
        word.add_heading(document.title, 1).paragraph_format.space_before = 0
        fields = word.styles["Field"].paragraph_format
        fields.space_before = fields.space_after = Pt(1)
    else:
        word.add_paragraph(document.title, "Title")
        word.add_paragraph(document.subtitle, "Subtitle")
    _add_fields(word, document.cover)
    verdict = word.add_paragraph(document.verdict, "Verdict" if document.verdict else "Note")
    verdict.paragraph_format.keep_with_next = False
    for block in document.blocks:
        _add(word, block)
    word.add_paragraph(style="Note")  # Word cannot end a document on a table
    properties = word.core_properties
    properties.title, properties.author, properties.comments = document.title, "", ""
    properties.created = properties.modified = datetime.combine(document.issued, time())
    output = io.BytesIO()
    word.save(output)
    return output.getvalue()


def _define_styles(word: WordDocument) -> None:
    styles: Any = word.styles
    for name, size, bold, colour, before, after, keep in _STYLES:
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The default template's theme fonts and rules would override what is set here.
        for part in ("w:rPr", "w:pPr"):
            for element in style.element.findall(qn(part)) if not name.startswith("Heading") else ():
                style.element.remove(element)
        for element in style.element.xpath("w:rPr/w:rFonts"):
            element.getparent().remove(element)
        style.font.name, style.font.size, style.font.color.rgb = "Arial", Pt(size), colour
        style.font.bold = bold or None
        layout = style.paragraph_format
        layout.space_before, layout.space_after, layout.keep_with_next = Pt(before), Pt(after), keep
        layout.line_spacing = 1.35 if name == "Formula" else 1.0
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for name in ("Formula", "Quote"):
        styles[name].paragraph_format.left_indent, styles[name].paragraph_format.keep_together = Mm(5), True
    for name in ("Header", "Footer"):
        styles[name].paragraph_format.tab_stops.add_tab_stop(Mm(_TEXT_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)
    styles.element.append(parse_xml(_TABLE_STYLE))


def _embed(word: WordDocument, font: bytes) -> None:
    """Carry the East Asian glyphs along, obfuscated as ECMA-376 part 1, 17.8.1 prescribes."""
    key = uuid.uuid4()
    masked = bytes(byte ^ mask for byte, mask in zip(font, key.bytes[::-1] * 2, strict=False)) + font[32:]
    table: Any = word.part.part_related_by(RELATIONSHIP_TYPE.FONT_TABLE)
    media_type = "application/vnd.openxmlformats-officedocument.obfuscatedFont"
    link = table.relate_to(
        Part(PackURI("/word/fonts/font1.odttf"), media_type, masked), RELATIONSHIP_TYPE.FONT
    )
    table._blob = (
        f'<w:fonts {nsdecls("w", "r")}><w:font w:name="{SUBSET_FAMILY}">'
        f'<w:embedRegular r:id="{link}" w:fontKey="{{{str(key).upper()}}}"/></w:font></w:fonts>'
    ).encode()
    word.settings.element.insert(1, parse_xml(f"<w:embedTrueTypeFonts {_W}/>"))
    for name, *_ in _STYLES:
        word.styles[name].element.rPr.rFonts.set(qn("w:eastAsia"), SUBSET_FAMILY)


def _lay_out_pages(word: WordDocument, document: Document) -> None:
    section = word.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm((210 - _TEXT_WIDTH_MM) / 2)
    section.top_margin = section.bottom_margin = Mm(22)
    section.different_first_page_header_footer = not document.is_brief
    if not document.is_brief:
        section.header.paragraphs[0].text = f"{document.title}\t{document.running_head}"
    footer = section.footer.paragraphs[0]
    for text, field in ((f"{document.running_foot}\tPage ", "PAGE"), (" of ", "NUMPAGES")):
        footer.add_run(text)
        footer._p.append(
            parse_xml(f'<w:fldSimple {_W} w:instr="{field}"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
        )


def _add(word: WordDocument, block: Block) -> None:
    match block:
        case Heading(text, level, new_page):
            word.add_heading(text, level).paragraph_format.page_break_before = new_page
        case Paragraph(text, style, language):
            run = word.add_paragraph(style=_PARAGRAPH_STYLES[style]).add_run(text)
            run._r.get_or_add_rPr().append(parse_xml(f'<w:lang {_W} w:val="{_LANGUAGES[language]}"/>'))
        case Table():
            _add_table(word, block)
        case Picture(svg, caption):
            word.add_picture(
                io.BytesIO(typeset("picture.typ", svg, format="png", ppi=220)), width=Mm(_TEXT_WIDTH_MM - 6)
            )
            word.paragraphs[-1].paragraph_format.keep_with_next = True
            word.add_paragraph(caption, "Note")
        case Signature(heading, record, lines):
            word.add_heading(heading, 1)
            _add_fields(word, [*record, *((f"\n{name}", f"\n{text or '_' * 50}") for name, text in lines)])


def _cell(text: str, style: str, width: int, *, keep: bool = False, flagged: bool = False) -> str:
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    shade = '<w:shd w:val="clear" w:color="auto" w:fill="FBE3DF"/>' * flagged
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shade}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{"<w:keepNext/>" * keep}</w:pPr><w:r>{lines}</w:r></w:p></w:tc>'
    )


def _twips(shares: Sequence[float]) -> list[int]:
    return [round(Mm(_TEXT_WIDTH_MM).twips * share / sum(shares)) for share in shares]


def _append_table(word: WordDocument, style: str, widths: Sequence[int], rows: Sequence[str]) -> None:
    """Built as XML, because python-docx takes quadratic time to fill a long table."""
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    body: Any = word.element.body
    body.sectPr.addprevious(
        parse_xml(
            f'<w:tbl {_W}><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
            '<w:tblLayout w:type="fixed"/><w:tblLook w:val="0620" w:firstRow="1"/></w:tblPr>'
            f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )
    )


def _add_fields(word: WordDocument, fields: Sequence[tuple[str, str]]) -> None:
    widths = _twips([1, 4.4])
    rows = [
        f"<w:tr>{''.join(_cell(text, 'Field', width) for text, width in zip(row, widths, strict=True))}</w:tr>"
        for row in fields
    ]
    _append_table(word, "TableNormal", widths, rows)


def _add_table(word: WordDocument, table: Table) -> None:
    widths, flagged, last = (
        _twips([column.width for column in table.columns]),
        set(table.flagged),
        len(table.rows) - 1,
    )
    styles = ["TableNumber" if column.align == "right" else "TableText" for column in table.columns]

    def row(cells: Sequence[str], place: int) -> str:
        keep = bool(table.note) if place == last else place < 1 or last < _KEPT_WHOLE_UP_TO_ROWS
        content = "".join(
            _cell(text, style, width, keep=keep, flagged=place in flagged)
            for text, style, width in zip(cells, styles, widths, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (place < 0)}</w:trPr>{content}</w:tr>"

    if table.caption:
        word.add_paragraph(table.caption, "Caption")
    head = row([column.title for column in table.columns], -1)
    _append_table(
        word, "ReportTable", widths, [head, *(row(cells, place) for place, cells in enumerate(table.rows))]
    )
    if table.note:
        word.add_paragraph(table.note, "Note")
