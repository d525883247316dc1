"""Word, with real styles, heading numbers, tables and equations, on our own pages or in a lab's template."""

import io
from datetime import datetime, time

import docx
from docx.document import Document as WordDocument
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt

from rfexposure.reports.document import Document
from rfexposure.reports.renderers.docx import template
from rfexposure.reports.renderers.docx.body import Body
from rfexposure.reports.renderers.docx.styles import define_styles, embed_font
from rfexposure.reports.renderers.fonts import cjk_subset

_PAPER_MM = {"a4": (210, 297), "letter": (215.9, 279.4)}
_MARGIN_MM = 18


def render(document: Document) -> bytes:
    word = _in_template(document, document.template) if document.template else _on_own_pages(document)
    properties = word.core_properties
    properties.title, properties.author, properties.comments = document.title, "", ""
    properties.created = properties.modified = datetime.combine(document.issued, time())
    output = io.BytesIO()
    word.save(output)
    return output.getvalue()


def _in_template(document: Document, content: bytes) -> WordDocument:
    word = template.open_template(content)
    place = template.fill(word, document.placeholders, document.logo_png)
    body = Body(word, define_styles(word, document.is_exhibit, keeps_own=True), place)
    body.fields(document.cover)
    body.add_all(document.blocks)
    return word


def _on_own_pages(document: Document) -> WordDocument:
    word = docx.Document()
    body_start = word.add_paragraph()
    _lay_out_pages(word, document)
    body = Body(word, define_styles(word, document.is_exhibit, keeps_own=False), body_start)
    if font := cjk_subset(document):
        embed_font(word, font)
    if document.logo_png:
        body.logo(document.logo_png, *((55, 14) if document.is_exhibit else (60, 24)))
    if document.is_exhibit:
        body.paragraph(document.title, "Title")
    elif document.is_brief:
        body.heading(document.title, 1).paragraph_format.space_before = 0
        fields = word.styles["Field"].paragraph_format
        fields.space_before = fields.space_after = Pt(1)
    else:
        body.paragraph(document.title, "Title")
        body.paragraph(document.subtitle, "Subtitle")
    if not document.is_exhibit:
        body.fields(document.cover)
        verdict = body.paragraph(document.verdict, "Verdict" if document.verdict else "Note")
        verdict.paragraph_format.keep_with_next = False
    body.add_all(document.blocks)
    return word


def _lay_out_pages(word: WordDocument, document: Document) -> None:
    section = word.sections[0]
    section.page_width, section.page_height = map(Mm, _PAPER_MM[document.paper])
    section.left_margin = section.right_margin = Mm(_MARGIN_MM)
    section.top_margin = section.bottom_margin = Mm(19 if document.is_exhibit else 22)
    section.header_distance = section.footer_distance = Mm(10)
    has_head = document.is_exhibit or not document.is_brief
    section.different_first_page_header_footer = has_head
    if has_head:
        section.header.paragraphs[0].text = f"{document.title}\t{document.running_head}"
    for footer in (section.footer, *([section.first_page_footer] if document.is_exhibit else [])):
        line = footer.paragraphs[0]
        for text, field in ((f"{document.running_foot}\tPage ", "PAGE"), (" of ", "NUMPAGES")):
            line.add_run(text)
            number = f'<w:fldSimple {nsdecls("w")} w:instr="{field}"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
            line._p.append(parse_xml(number))
