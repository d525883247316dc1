"""The example of a Word template, with more XML or more parts in it."""

import io
import zipfile

from docx.opc.constants import RELATIONSHIP_TYPE

from tests.support.filings import ROOT

EXAMPLE = (ROOT / "examples/lab-template.docx").read_bytes()
BODY, LINKS, TYPES = "word/document.xml", "word/_rels/document.xml.rels", "[Content_Types].xml"


def members(content=EXAMPLE):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(output := io.BytesIO(), "w", method) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return output.getvalue()


def grown(xml, part=BODY, content=EXAMPLE):
    """`xml` goes at the start of the body, or at the end of another part."""
    parts = members(content)
    old = parts[part]
    at = old.index(b"<w:body>") + len(b"<w:body>") if part == BODY else old.rindex(b"</")
    return packed(parts | {part: old[:at] + xml.encode() + old[at:]})


def paragraph(text):
    return f"<w:p><w:r><w:t>{text}</w:t></w:r></w:p>"


def link(name, target, kind=RELATIONSHIP_TYPE.HEADER):
    return f'<Relationship Id="{name}" Type="{kind}" Target="{target}"/>'


def with_part(name, data, content_type, kind, content=EXAMPLE):
    content = grown(f'<Override PartName="/word/{name}" ContentType="{content_type}"/>', TYPES, content)
    return packed(members(grown(link(name, name, kind), LINKS, content)) | {f"word/{name}": data})
