"""The styles and the heading numbers. Where a lab's template has its own, those stay."""

import uuid
from typing import Any, NamedTuple

from docx.document import Document as WordDocument
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart
from docx.shared import Length, Mm, Pt, RGBColor

from rfexposure.reports.renderers.fonts import SUBSET_FAMILY

_W = nsdecls("w")
_INK, _GREY, _BLACK = RGBColor(0x17, 0x32, 0x4D), RGBColor(0x50, 0x50, 0x50), RGBColor(0, 0, 0)

# fmt: off
_STYLES = (
    #                                             full report        exhibit
    # name           bold   colour  keep with next size before after size before after
    ("Normal",       False, _BLACK, False,        (9.5,  0,   6),   (9,    3,   3)),
    ("Title",        True,  _INK,   False,        (28,   80,  8),   (18,   0,   6)),
    ("Subtitle",     False, _GREY,  False,        (13,   0,   18),  (11,   0,   6)),
    ("Heading 1",    True,  _INK,   True,         (15,   18,  8),   (11.5, 10,  2)),
    ("Heading 2",    True,  _INK,   True,         (11,   12,  4),   (9.5,  7,   3)),
    ("Caption",      True,  _BLACK, True,         (8.5,  9,   3),   (8.5,  5,   2)),
    ("Verdict",      True,  _BLACK, True,         (10,   6,   6),   (9,    3,   2)),
    ("Formula",      False, _BLACK, False,        (9,    0,   6),   (9,    0,   3)),
    ("Equation",     False, _BLACK, False,        (10,   3,   6),   (9.5,  1,   2)),
    ("Quote",        False, _BLACK, False,        (9.5,  0,   6),   (9,    0,   3)),
    ("Note",         False, _GREY,  False,        (7.5,  3,   4),   (7.5,  2,   2)),
    ("End Mark",     False, _GREY,  False,        (9.5,  9,   0),   (9,    6,   0)),
    ("Table Text",   False, _BLACK, False,        (8,    1.5, 1.5), (7.5,  1,   1)),
    ("Table Number", False, _BLACK, False,        (8,    1.5, 1.5), (7.5,  1,   1)),
    ("Field",        False, _BLACK, True,         (9.5,  3,   3),   (9,    1,   1)),
    ("Header",       False, _GREY,  False,        (8,    0,   0),   (8,    0,   0)),
    ("Footer",       False, _GREY,  False,        (8,    0,   0),   (8,    0,   0)),
)
# fmt: on
_ALIGNED = {
    "Table Number": WD_ALIGN_PARAGRAPH.RIGHT,
    "Equation": WD_ALIGN_PARAGRAPH.CENTER,
    "End Mark": WD_ALIGN_PARAGRAPH.CENTER,
}
TABLE = "Report Table"


class Styles(NamedTuple):
    ids: dict[str, str]  # by name; Word in another language uses other ids
    heading_numbering: int
    sizes_pt: dict[str, float]  # by name


def text_width(section: Any) -> Length:
    """A template may leave out the size of its pages."""
    margins = (section.left_margin or Mm(25)) + (section.right_margin or Mm(25))
    return Length(max((section.page_width or Mm(210)) - margins, Mm(80)))


def define_styles(word: WordDocument, is_exhibit: bool, *, keeps_own: bool) -> Styles:
    styles: Any = word.styles
    for name, bold, colour, keep, *sizes in _STYLES:
        if name in styles and keeps_own:
            continue
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The default template's theme fonts and rules would override what is set here.
        for element in style.element.xpath("w:rPr | w:pPr"):
            style.element.remove(element)
        size, before, after = sizes[is_exhibit]
        if keeps_own and name != "Normal":
            style.base_style = styles["Normal"]
        else:
            style.font.name = "Arial"
        style.font.size, style.font.color.rgb, style.font.bold = Pt(size), colour, bold or None
        layout = style.paragraph_format
        layout.space_before, layout.space_after, layout.keep_with_next = Pt(before), Pt(after), keep
        layout.line_spacing = 1.35 if name == "Formula" else 1.0
        layout.alignment = _ALIGNED.get(name, WD_ALIGN_PARAGRAPH.LEFT)
        if name in ("Formula", "Quote"):
            layout.left_indent, layout.keep_together = Mm(5), True
        elif name in ("Header", "Footer"):
            layout.tab_stops.add_tab_stop(text_width(word.sections[-1]), WD_TAB_ALIGNMENT.RIGHT)
        elif name.startswith("Heading"):
            style.element.pPr.append(parse_xml(f'<w:outlineLvl {_W} w:val="{int(name[-1]) - 1}"/>'))
    if TABLE not in styles:
        styles.element.append(parse_xml(_table_style(is_exhibit)))
    ids = {name: styles[name].style_id for name in (TABLE, *(name for name, *_ in _STYLES))}
    own = styles["Heading 1"].element.xpath("w:pPr/w:numPr/w:numId/@w:val")
    numbering = int(own[0]) if own and own[0].isdecimal() and int(own[0]) else _add_numbering(word)
    return Styles(ids, numbering, {name: _size_pt(styles, name) for name, *_ in _STYLES})


def _size_pt(styles: Any, name: str) -> float:
    """A template's style may leave its size to Normal, and that to Word."""
    halves = (each for own in (name, "Normal") for each in styles[own].element.xpath("w:rPr/w:sz/@w:val"))
    return next((int(each) / 2 for each in halves if each.isdecimal() and 0 < int(each) < 200), 11)


def _table_style(is_ruled: bool) -> str:
    sides = ("top", "left", "bottom", "right", "insideH", "insideV") if is_ruled else ("bottom", "insideH")
    colour = "969696" if is_ruled else "C3C3C3"
    borders = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="{colour}"/>' for side in sides)
    return f"""<w:style {_W} w:type="table" w:customStyle="1" w:styleId="ReportTable">
<w:name w:val="{TABLE}"/><w:tblPr><w:tblBorders>{borders}</w:tblBorders>
<w:tblCellMar><w:left w:w="50" w:type="dxa"/><w:right w:w="50" w:type="dxa"/></w:tblCellMar></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="ECECEC"/></w:tcPr></w:tblStylePr></w:style>"""


def _add_numbering(word: WordDocument) -> int:
    try:
        numbering: Any = word.part.numbering_part.element
    except NotImplementedError:  # python-docx cannot make the part, which a file with no list lacks
        numbering = parse_xml(f"<w:numbering {_W}/>")
        name = PackURI("/word/numbering.xml")
        part = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, numbering, word.part.package)
        word.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
    taken = [each for each in numbering.xpath("w:abstractNum/@w:abstractNumId") if each.isdecimal()]
    own = max(map(int, taken), default=0) + 1
    numbering.insert(
        len(numbering.xpath("w:numPicBullet")),
        parse_xml(
            f'<w:abstractNum {_W} w:abstractNumId="{own}"><w:multiLevelType w:val="multilevel"/>'
            '<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="decimal"/><w:lvlText w:val="%1"/>'
            '<w:lvlJc w:val="left"/><w:pPr><w:ind w:left="425" w:hanging="425"/></w:pPr></w:lvl></w:abstractNum>'
        ),
    )
    return int(numbering.add_num(own).numId)


def embed_font(word: WordDocument, font: bytes) -> None:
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
