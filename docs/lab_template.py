"""Writes the example of a lab's Word template. usage: python docs/lab_template.py"""

import shutil
from pathlib import Path

import docx
from docx.enum.section import WD_SECTION
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt, RGBColor

ROOT = Path(__file__).parent.parent
GREEN = RGBColor(0x1E, 0x5B, 0x4A)
COVER = {
    "Report": "{{number}}, revision {{revision}}",
    "Date of issue": "{{date}}",
    "Your reference": "{{reference}}",
    "Applicant": "{{applicant}}",
    "Manufacturer": "{{manufacturer}}",
    "Device": "{{device}}, model {{model}}",
    "Antenna": "{{antenna}}",
    "FCC ID": "{{fcc_id}}",
    "ISED ID": "{{ic_id}}",
    "Received": "{{received}}",
    "Assessed": "{{assessed}}",
    "Result": "{{result}}",
    "Prepared by": "{{prepared_by}}",
    "Reviewed by": "{{reviewed_by}}",
    "Approved by": "{{approved_by}}",
}


def template():
    word = docx.Document()
    word.core_properties.author = word.core_properties.comments = ""
    for name, size in (("Normal", 10), ("Title", 30), ("Heading 1", 13), ("Heading 2", 11), ("Caption", 9)):
        style = word.styles[name]
        for element in style.element.xpath("w:rPr/w:rFonts"):
            element.getparent().remove(element)
        style.font.name, style.font.size = "Calibri", Pt(size)
        style.font.color.rgb = None if name == "Normal" else GREEN
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(size / 2), Pt(3)
        style.paragraph_format.line_spacing, style.paragraph_format.keep_with_next = 1, name != "Normal"
    cover = word.sections[0]
    cover.page_width, cover.page_height = Mm(210), Mm(297)
    cover.left_margin = cover.right_margin = Mm(20)
    word.add_paragraph("{{logo}}")
    word.add_paragraph("{{title}}", "Title").paragraph_format.space_before = Pt(70)
    table = word.add_table(0, 2)
    for name, text in COVER.items():
        cells = table.add_row().cells
        cells[0].paragraphs[0].add_run(name).bold = True
        cells[1].text = text
    word.add_paragraph("{{lab}}").paragraph_format.space_before = Pt(40)
    word.add_paragraph("{{accreditation}}")
    body = word.add_section(WD_SECTION.NEW_PAGE)
    body.header.is_linked_to_previous = body.footer.is_linked_to_previous = False
    body.header.paragraphs[0].text = "{{title}} · {{number}} · {{device}}"
    footer = body.footer.paragraphs[0]
    for text, field in (("Page ", "PAGE"), (" of ", "NUMPAGES")):
        footer.add_run(text)
        footer._p.append(
            parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="{field}"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
        )
    word.add_paragraph("{{content}}")
    return word


if __name__ == "__main__":
    template().save(path := ROOT / "examples/lab-template.docx")
    shutil.copy(path, ROOT / "service/rfexposure_service/web/static")  # which the Lab page offers
