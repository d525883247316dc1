"""DOCX: paragraphs and tables, with tracked changes accepted."""

import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

from docx.oxml import parse_xml
from docx.oxml.ns import qn

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import Document, Grid, Line, Row, cleaned
from rfexposure.reading.opening.packages import DAMAGE, open_package
from rfexposure.reading.opening.recognised import PictureReader
from rfexposure.reading.opening.symbols import from_symbol_font
from rfexposure.reading.opening.word_pictures import with_pictures_read
from rfexposure.reading.recognition.recogniser import INSTALL_THE_EXTRA, Recogniser
from rfexposure.wording.exhibit_layout import OWN_CHART

_P, _TABLE, _ROW, _CELL, _RUN, _TEXT = map(qn, ("w:p", "w:tbl", "w:tr", "w:tc", "w:r", "w:t"))
_VALUE, _SYMBOL, _MATH_TEXT = qn("w:val"), qn("w:sym"), qn("m:t")
_MARKS = {qn("w:tab"): "\t", qn("w:br"): "\n", qn("w:cr"): "\n", qn("w:noBreakHyphen"): "-"}
_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_LEFT_OUT = frozenset((qn("w:del"), qn("w:moveFrom"), qn("w:pPr"), qn("w:txbxContent"), _FALLBACK))
_EMBEDDED, _PICTURE_TAGS = qn("r:embed"), (qn("a:blip"), "{urn:schemas-microsoft-com:vml}imagedata")
_INLINE, _NAMING = qn("wp:inline"), qn("wp:docPr")
_MATH = {qn("m:den"): ("/(", ")"), qn("m:sup"): ("^", ""), qn("m:rad"): ("√", ""), qn("m:d"): ("(", ")")}


def open_docx(file: BinaryIO, recogniser: Recogniser) -> Document:
    archive = open_package(file)
    try:
        headers = [name for name in archive.namelist() if name.startswith("word/header")]
        main = min((name for name in archive.namelist() if name.startswith("word/document")), default="")
        if sum(archive.getinfo(name).file_size for name in (*headers, main)) > limits.MAX_WORD_XML_BYTES:
            raise InputError.at(
                "", f"The text unpacks to over {limits.MAX_WORD_XML_BYTES // 2**20} MiB. Split it."
            )
        reader, pictures = _Reader(), PictureReader(recogniser)
        parts = [part for name in headers for part in reader.blocks(parse_xml(_read(archive, name)))]
        parts = [part for part in parts if not isinstance(part, str)]  # a header's picture is a logo
        parts += reader.blocks(parse_xml(_read(archive, main)))
        blocks = with_pictures_read(parts, archive, main, pictures)
    except (*DAMAGE, SyntaxError):
        detail = "The file is damaged: it is not a readable DOCX file. Save it again, with no password."
        raise InputError.at("", detail) from None
    if not blocks and any(name.startswith("word/media/") for name in archive.namelist()):
        mend = "Ask for the report with its text." if recogniser.is_available else INSTALL_THE_EXTRA
        raise InputError.at("", f"The file holds only pictures, such as a scan. {mend}")
    return Document("docx", "a Word document", blocks, pictures=pictures.found)


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(limits.MAX_WORD_XML_BYTES)


def _setting(element: Any, path: str) -> str | None:
    """A property's value; empty if it is there without one."""
    found = element.find("/".join(map(qn, path.split("/"))))
    return None if found is None else str(found.get(_VALUE, ""))


def _text(element: Any) -> str:
    if element.tag in (_TEXT, _MATH_TEXT):
        return str(element.text or "")
    if element.tag == _SYMBOL:
        code = element.get(qn("w:char"), "")
        return (
            chr(0xF000 | int(code, 16) & 0xFF)
            if len(code) == 4 and set(code) <= set("0123456789ABCDEFabcdef")
            else ""
        )
    if element.tag in _LEFT_OUT or (element.tag == _RUN and _setting(element, "w:rPr/w:vanish") == ""):
        return ""
    text = _MARKS.get(element.tag) or "".join(map(_text, element))
    if element.tag == _RUN and text.strip() and _setting(element, "w:rPr/w:vertAlign") == "superscript":
        return f"^{text}"
    before, after = _MATH.get(element.tag, ("", ""))
    return before + text + after


def _within(element: Any, *tags: str) -> Iterator[Any]:
    """The outermost such elements, through the content controls and text boxes that Word wraps them in."""
    for child in element:
        if child.tag in tags:
            yield child
        elif child.tag not in (_FALLBACK, qn("w:del")):
            yield from _within(child, *tags)


def _pictures(element: Any) -> Iterator[str]:
    for picture in _within(element, *_PICTURE_TAGS):
        names = (each.get("name") for frame in picture.iterancestors(_INLINE) for each in frame.iter(_NAMING))
        if OWN_CHART not in names:
            yield picture.get(_EMBEDDED) or picture.get(qn("r:id"), "")


class _Reader:
    def __init__(self) -> None:
        self.paragraphs, self.tables = 0, 0

    def blocks(self, parent: Any) -> Iterator[Grid | Line | str]:
        """A picture is given as the id by which the file refers to it."""
        for element in _within(parent, _P, _TABLE):
            if element.tag == _TABLE:
                yield from self._table(element)
                continue
            self.paragraphs += 1
            place = Location(cell=f"paragraph {self.paragraphs}")
            texts = map(cleaned, from_symbol_font(_text(element)).split("\n"))
            yield from (Line(text, [(0, place)]) for text in texts if text)
            yield from _pictures(element)
            yield from self.blocks(element)

    def _table(self, table: Any) -> Iterator[Grid | Line | str]:
        if next(_within(table, _TABLE), None) is not None:  # a frame around other tables
            yield from self.blocks(table)
            return
        self.tables += 1
        rows: list[Row] = []
        for element in _within(table, _ROW):
            if _setting(element, "w:trPr/w:del") is None:
                rows.append(self._row(element, len(rows) + 1, rows[-1] if rows else None))
        yield Grid(partial(iter, rows))
        yield from _pictures(table)

    def _row(self, element: Any, number: int, above: Row | None) -> Row:
        places: dict[int, Location] = {}
        row = Row(number, [""] * _span(element, "w:trPr/w:gridBefore", 0), f"table {self.tables}", places)
        for cell in _within(element, _CELL):
            position = len(row.cells)
            text = cleaned(from_symbol_font("\n".join(map(_text, _within(cell, _P)))))
            place = row.locate(position)
            if (
                above
                and position < len(above.cells)
                and _setting(cell, "w:tcPr/w:vMerge") in ("", "continue")
            ):
                text, place = above.cells[position], above.locate(position)
            row.cells.extend([text] * _span(cell, "w:tcPr/w:gridSpan", 1))
            places.update(dict.fromkeys(range(position, len(row.cells)), place))
            if len(row.cells) > limits.MAX_SHEET_COLUMNS:
                raise InputError.at(
                    str(row.location), f"The row has over {limits.MAX_SHEET_COLUMNS} columns."
                )
        return row


def _span(element: Any, path: str, default: int) -> int:
    text = _setting(element, path) or ""
    return int(text) if text.isdecimal() and len(text) < 4 else default
