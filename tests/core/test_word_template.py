"""A lab's own Word file as the frame of a report."""

import base64
import io
import zipfile

import docx
import pytest
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt
from PIL import Image

import rfexposure
from rfexposure.reports.details import PLACEHOLDERS
from rfexposure.reports.renderers.docx.template import check_template
from tests.support.exhibits import DETAILS, FILED, ble, exhibit, saved, text_in, word_of
from tests.support.filings import ROOT
from tests.support.reading import result
from tests.support.templates import EXAMPLE


def template(*paragraphs, change=lambda word: None):
    """A paragraph is the text of its runs."""
    word = docx.Document()
    for runs in paragraphs:
        paragraph = word.add_paragraph()
        for run in [runs] if isinstance(runs, str) else runs:
            paragraph.add_run(run)
    change(word)
    return saved(word)


def with_member(content, name, data):
    with zipfile.ZipFile(output := io.BytesIO(content), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return output.getvalue()


def test_the_example_has_every_placeholder_and_is_the_one_on_the_page():
    assert [
        name for name in ("content", "logo", *PLACEHOLDERS) if f"{{{{{name}}}}}" not in text_in(EXAMPLE)
    ] == []
    assert (ROOT / "service/rfexposure_service/web/static/lab-template.docx").read_bytes() == EXAMPLE


@pytest.mark.parametrize("style", ["exhibit", "full"])
def test_the_cover_the_header_and_the_styles_are_the_labs(style):
    Image.new("RGB", (40, 10)).save(logo := io.BytesIO(), "PNG")
    details = DETAILS | {"logo": base64.b64encode(logo.getvalue()).decode()}
    content = exhibit(FILED["two radios"][1], details=details, template=EXAMPLE, style=style)
    word, text = word_of(content), text_in(content)
    assert "{{" not in text
    assert text.index("R-1042, revision B") < text.index("0.06964")
    assert word.sections[-1].header.paragraphs[0].text.endswith("R-1042 · Level gauge")
    assert (word.styles["Heading 1"].font.size, len(word.inline_shapes)) == (Pt(13), 1 + (style == "full"))
    assert result(content).findings == []


def test_a_placeholder_may_be_split_and_its_value_is_never_read_as_one():
    frame = template(
        ["No. {", "{ Num", "ber }} for {{appl", "icant}}{{model}}."], "{{content}}", "Last words"
    )
    word = word_of(
        exhibit(ble(), details={"number": "{{lab}}", "applicant": "A & <B>\nC", "lab": "L"}, template=frame)
    )
    assert (word.paragraphs[0].text, word.paragraphs[-1].text) == (
        "No. {{lab}} for A & <B>\nCLG-9.",
        "Last words",
    )


def test_with_no_place_for_the_content_it_follows_the_template():
    assert text_in(exhibit(ble(), template=template("Cover"))).startswith("Cover Test lab")


def test_a_template_with_no_numbering_and_no_heading_styles_gets_them():
    def strip(word):
        word.styles["Heading 1"].delete()
        (key,) = [key for key, link in word.part.rels.items() if link.reltype == RELATIONSHIP_TYPE.NUMBERING]
        del word.part.rels[key]

    word = word_of(exhibit(ble(), template=template("{{content}}", change=strip)))
    heading = next(each for each in word.paragraphs if each.text == "The device")
    assert word.part.numbering_part.element.num_having_numId(heading._p.pPr.numPr.numId.val) is not None


def field(code):
    return lambda word: word.paragraphs[0]._p.append(
        parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="{code}"/>')
    )


def linked(word):
    word.part.relate_to("file:///logo.png", RELATIONSHIP_TYPE.IMAGE, is_external=True)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (template("{{fccid}}"), "The nearest is {{fcc_id}}"),
        (template("{{client}}"), "The nearest is {{applicant}}"),
        (template("For {applicant}"), "takes two braces: {{applicant}}"),
        (template("{{ 7*7 }}"), "takes no expression"),
        (template("{{lab.__class__}}"), "takes no expression"),
        (template("{% for x in y %}"), "no placeholder"),
        (template("{{lab}"), "no placeholder"),
        (template("See {{content}}"), "paragraph of its own"),
        (template("{{content}}", "{{content}}"), "once"),
        (template("", change=field("DDEAUTO x")), "DDEAUTO"),
        (template("", change=linked), "links to"),
        (with_member(template(""), "word/vbaProject.bin", b""), "macros"),
        (with_member(template(""), "big", bytes(33 * 2**20)), "unpacks to over"),
        (template("")[:-200], "not a whole Word document"),
        (b"%PDF-1.7", "not a whole Word document"),
        (b"", "not a whole Word document"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_faulty_template_is_refused(content, said):
    with pytest.raises(rfexposure.InputError) as refusal:
        check_template(content)
    assert said in str(refusal.value)
