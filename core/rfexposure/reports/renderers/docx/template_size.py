"""The limits on what a Word template holds. A small file can unpack to XML that takes gigabytes as a tree."""

import io
import zipfile
from collections import Counter
from xml.parsers import expat

from docx.opc.part import PartFactory
from docx.opc.pkgreader import PackageReader

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.reading.opening.packages import Attributes, verify_methods, verify_sizes

# python-docx searches through all of a kind for each one that it reads or adds.
_SEARCHED = {"style": "styles", "num": "lists", "sectPr": "sections", "Relationship": "links"}
# Word writes a few dozen attributes, and names of under 100 characters. A long name is copied at each use.
_MOST_ATTRIBUTES, _LONGEST_NAME = 200, 500


def too_much(what: str) -> InputError:
    return InputError.at(
        "template",
        f"The template has {what}. Copy only its cover, header and footer into a new Word document.",
    )


def refuse_excess(archive: zipfile.ZipFile, content: bytes) -> None:
    """What Word never writes raises the same errors as a damaged file."""
    entries = archive.infolist()
    if len(entries) > limits.MAX_TEMPLATE_PARTS:
        raise too_much(f"over {limits.MAX_TEMPLATE_PARTS} parts, such as pictures and headers")
    if (
        any(len(each.filename) > _LONGEST_NAME for each in entries)
        or sum(each.compress_size for each in entries) > len(content)  # they overlap
    ):
        raise zipfile.BadZipFile
    verify_methods(archive)
    verify_sizes(archive)
    tally = _Tally()
    for name in archive.namelist():
        if name == "[Content_Types].xml" or name.endswith(".rels"):
            tally.add(archive.read(name))
    # Those say which parts get parsed, whatever their names. The others, such as SVG pictures, are only copied.
    package = PackageReader.from_file(io.BytesIO(content))  # type: ignore[no-untyped-call]
    for _, content_type, _, part in package.iter_sparts():
        if content_type in PartFactory.part_type_for:
            tally.add(part)


class _Tally:
    def __init__(self) -> None:
        self.size = self.markup = self.depth = 0
        self.searched: Counter[str] = Counter()

    def add(self, xml: bytes) -> None:
        # Counted as bytes, because even a streaming parser holds all the attributes of an element at once.
        self.markup += xml.count(b"<") + xml.count(b"=")
        if self.markup > limits.MAX_TEMPLATE_MARKUP:
            raise too_much(f"over {limits.MAX_TEMPLATE_MARKUP:,} XML tags and attributes")
        self.size += len(xml)
        if self.size > limits.MAX_TEMPLATE_XML_BYTES:
            raise too_much(f"over {limits.MAX_TEMPLATE_XML_BYTES // 2**20} MiB of text and formatting")
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.Parse(xml, True)

    def _start(self, name: str, attributes: Attributes) -> None:
        self.depth += 1
        if self.depth > limits.MAX_TEMPLATE_NESTING:
            raise too_much(f"tables or boxes nested over {limits.MAX_TEMPLATE_NESTING} XML elements deep")
        if len(attributes) > _MOST_ATTRIBUTES or any(
            len(value) > _LONGEST_NAME for key, value in attributes.items() if key.startswith("xmlns")
        ):
            raise expat.ExpatError
        if kind := _SEARCHED.get(name.rpartition(":")[2]):
            self.searched[kind] += 1
            if self.searched[kind] > limits.MAX_TEMPLATE_DEFINITIONS:
                raise too_much(f"over {limits.MAX_TEMPLATE_DEFINITIONS:,} {kind}")

    def _end(self, _: str) -> None:
        self.depth -= 1


def _refuse_doctype(*_: object) -> None:
    raise expat.ExpatError
