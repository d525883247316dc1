"""A small Word template that would take much time or memory is refused before it is loaded."""

import io
import random
import struct
import zipfile

import docx
import pytest
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from PIL import Image

import rfexposure
from rfexposure.intake import limits
from rfexposure.reports.renderers.docx.template import check_template
from rfexposure_workers.store.records.events import SERVICE
from tests.support.exhibits import ble, exhibit, saved, text_in
from tests.support.templates import (
    BODY,
    EXAMPLE,
    LINKS,
    TYPES,
    grown,
    link,
    members,
    packed,
    paragraph,
    with_part,
)

MANY, SEVERAL = limits.MAX_TEMPLATE_MARKUP, limits.MAX_TEMPLATE_DEFINITIONS + 1
MARKUP, DAMAGED = "XML tags and attributes. Copy only its cover", "not a whole Word document"


def attributes(count):
    return "<w:p {}/>".format(" ".join(f'a{n}=""' for n in range(count)))


def header(xml, name="header9.xml"):
    return with_part(name, xml, CONTENT_TYPE.WML_HEADER, RELATIONSHIP_TYPE.HEADER)


def declaring(content, *, packed_size=None, size=None):
    """The directory lies about the last member."""
    at = content.rindex(b"PK\x01\x02") + 20
    true = struct.unpack_from("<II", content, at)
    return content[:at] + struct.pack("<II", packed_size or true[0], size or true[1]) + content[at + 8 :]


EXCESSES = {
    "paragraphs": (lambda: grown("<w:p/>" * MANY), MARKUP),
    "attributes": (lambda: grown(attributes(100) * (MANY // 100)), MARKUP),
    "comments": (lambda: grown("<!---->" * MANY, "word/settings.xml"), MARKUP),
    "content types": (lambda: grown("<a/>" * MANY, TYPES), MARKUP),
    "two parts together": (lambda: grown(half := "<a/>" * (MANY // 2), LINKS, grown(half)), MARKUP),
    "a header named as a picture": (lambda: header(f"<a>{'<a/>' * MANY}</a>", "a.png"), MARKUP),
    "UTF-16": (lambda: header(f"<a>{'<a/>' * MANY}</a>".encode("utf-16")), MARKUP),
    "an encoding that hides tags": (lambda: header('<?xml version="1.0" encoding="UTF-7"?><a>+ADw-a/></a>'), DAMAGED),
    "an unknown encoding": (lambda: header('<?xml version="1.0" encoding="none"?><a/>'), DAMAGED),
    "entities": (lambda: header('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), DAMAGED),
    "text": (lambda: grown(paragraph("a" * limits.MAX_TEMPLATE_XML_BYTES)), "MiB of text"),
    "nesting": (lambda: grown("<w:p>" * 100 + "</w:p>" * 100), "nested over 100"),
    "one element's attributes": (lambda: grown(attributes(1000)), DAMAGED),
    "a long namespace": (lambda: grown(f'<w:p xmlns:a="{"a" * 1000}"/>'), DAMAGED),
    "styles": (lambda: grown("<w:style/>" * SEVERAL, "word/styles.xml"), "5,000 styles"),
    "lists": (lambda: grown("<w:num/>" * SEVERAL, "word/numbering.xml"), "5,000 lists"),
    "sections": (lambda: grown("<w:sectPr/>" * SEVERAL), "5,000 sections"),
    "links": (lambda: grown(link("a", "header1.xml") * SEVERAL, LINKS), "5,000 links"),
    "parts": (lambda: packed(members() | dict.fromkeys(map(str, range(500)), b"")), "500 parts"),
    "a long part name": (lambda: packed(members() | {"a" * 1000: b""}), DAMAGED),
    "split placeholders": (lambda: grown(paragraph("{</w:t><w:t>{lab}}" * 501)), "500 placeholders"),
    "logos": (lambda: grown(paragraph("{{ Logo }}" * 51)), "over 50 times"),
    "an understated size": (lambda: declaring(packed(members() | {"a": bytes(2**20)}), size=9), DAMAGED),
    "an overstated packed size": (lambda: declaring(EXAMPLE, packed_size=len(EXAMPLE)), DAMAGED),
    "bzip2": (lambda: packed(members(), zipfile.ZIP_BZIP2), DAMAGED),
}  # fmt: skip


@pytest.mark.parametrize("name", EXCESSES)
def test_an_excess_is_refused(name):
    make, said = EXCESSES[name]
    with pytest.raises(rfexposure.InputError, match=said):
        check_template(make())


def test_a_flood_is_refused_before_the_document_is_loaded(fake, monkeypatch):
    monkeypatch.delattr(docx, "Document")
    answer = fake.api.put("/v1/lab/template", data=grown("<w:p/>" * MANY))
    assert (answer.status_code, MARKUP in answer.json()["detail"]) == (422, True)


def test_pictures_do_not_count_as_xml():
    word, photo = docx.Document(io.BytesIO(EXAMPLE)), io.BytesIO()
    Image.frombytes("RGB", (1200, 1200), random.Random(1).randbytes(3 * 1200**2)).save(photo, "BMP")
    word.add_picture(photo)
    drawing = f"<svg>{'<g/>' * MANY}</svg>"
    check_template(with_part("map.svg", drawing, "image/svg+xml", RELATIONSHIP_TYPE.IMAGE, saved(word)))


def test_a_whole_report_can_be_a_template():
    check_template(exhibit(ble(), style="full"))


def test_a_stored_template_over_the_limits_still_downloads_and_gives_reports(fake):
    stored = grown(paragraph("{{model}} " * 501) + attributes(1000))
    fake.store.labs.change("default", SERVICE, template=stored)
    assert fake.api.get("/v1/lab/template").content == stored
    assert text_in(exhibit(ble(), template=stored)).startswith("LG-9 " * 501)


def test_a_header_with_two_links_is_filled_once():
    frame = grown(link("again", "header1.xml"), LINKS)
    assert (
        b"{{lab}}"
        in members(exhibit(ble(), details={"number": "{{lab}}"}, template=frame))["word/header1.xml"]
    )


def test_a_text_box_is_filled_apart_from_the_paragraph_that_holds_it():
    box = f"<w:r><w:txbxContent>{paragraph('in {{model}}')}</w:txbxContent></w:r>"
    frame = grown(f"<w:p><w:r><w:t>out {{{{mo</w:t></w:r>{box}<w:r><w:t>del}}}}</w:t></w:r></w:p>")
    body = members(exhibit(ble(), template=frame))[BODY]
    assert (b">out LG-9<" in body, b">in LG-9<" in body) == (True, True)
