"""A lab's own Word file as the frame of a report. A placeholder is a name that is looked up, and never code."""

import io
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

import docx
from docx.document import Document as WordDocument
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.text.paragraph import Paragraph
from docx.text.run import Run

from rfexposure.intake import limits
from rfexposure.model.errors import InputError, nearest, quoted
from rfexposure.reading.opening.packages import DAMAGE, open_package, verify_sizes
from rfexposure.reports.details import PLACEHOLDERS
from rfexposure.reports.renderers.docx.body import add_logo
from rfexposure.reports.renderers.docx.styles import define_styles
from rfexposure.reports.renderers.docx.template_size import refuse_excess, too_much

_CONTENT, _LOGO = "content", "logo"
_PLACEHOLDER = re.compile(r"\{\{([^{}]{0,200})\}\}|\{%|\{\{")
_LOGO_PLACEHOLDER = re.compile(r"\{\{\s*logo\s*\}\}", re.IGNORECASE)
_KNOWN = (_CONTENT, _LOGO, *PLACEHOLDERS)
_USUALLY_MEANT = {"client": "applicant", "customer": "applicant", "product": "device", "verdict": "result"}
_IN_SINGLE_BRACES = re.compile(r"(?<!\{)\{ ?(\w{1,20}) ?\}(?!\})")
_RUNS_CODE = re.compile(r"vbaProject|activeX/", re.IGNORECASE)
_FETCHES = re.compile(
    r"^[^\S\n]*(DDE|DDEAUTO|INCLUDETEXT|INCLUDEPICTURE|LINK|DATABASE|MACROBUTTON)\b",
    re.IGNORECASE | re.MULTILINE,
)
_TEXT, _PARAGRAPH = qn("w:t"), qn("w:p")
_LOGO_MM = (45, 14)
_NOT_WORD = "The template is not a whole Word document. Save it as .docx, with no password."
_UNREADABLE = (
    *DAMAGE,
    OpcError,
    zipfile.LargeZipFile,
    AttributeError,
    LookupError,
    SyntaxError,
    TypeError,
    ValueError,
)


def _refusal(detail: str) -> InputError:
    return InputError.at("template", detail)


def check_template(content: bytes) -> None:
    """Raises InputError unless a report can be set in this file.

    Only this applies the limits on what it holds, so that a template that is already stored still gives reports.
    """
    try:
        refuse_excess(_package(content), content)
    except InputError:
        raise
    except _UNREADABLE:
        raise _refusal(_NOT_WORD) from None
    word = open_template(content)
    _refuse_many_placeholders(word)
    fill(word, dict.fromkeys(PLACEHOLDERS, ""), None)
    try:
        define_styles(word, is_exhibit=True, keeps_own=True)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise _refusal("The template's styles are damaged. Save it again in Word.") from None


def _refuse_many_placeholders(word: WordDocument) -> None:
    text = "".join(each.text or "" for part in _stories(word) for each in part.element.iter(_TEXT))
    if text.count("{{") > limits.MAX_TEMPLATE_PLACEHOLDERS:
        raise too_much(f"over {limits.MAX_TEMPLATE_PLACEHOLDERS} placeholders")
    if len(_LOGO_PLACEHOLDER.findall(text)) > limits.MAX_TEMPLATE_LOGOS:
        raise too_much(f"{{{{logo}}}} over {limits.MAX_TEMPLATE_LOGOS} times")


def _package(content: bytes) -> zipfile.ZipFile:
    if len(content) > limits.MAX_TEMPLATE_BYTES:
        raise _refusal(f"The template is over {limits.MAX_TEMPLATE_BYTES // 2**20} MiB. Shrink its pictures.")
    try:
        archive = open_package(io.BytesIO(content))
    except InputError:
        raise _refusal(_NOT_WORD) from None
    if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_TEMPLATE_UNPACKED_BYTES:
        raise _refusal(
            f"The template unpacks to over {limits.MAX_TEMPLATE_UNPACKED_BYTES // 2**20} MiB. Shrink it."
        )
    if any(map(_RUNS_CODE.search, archive.namelist())):
        raise _refusal("The template has macros or controls. Save it as a plain .docx.")
    return archive


def open_template(content: bytes) -> WordDocument:
    archive = _package(content)
    try:
        verify_sizes(archive)
        word = docx.Document(io.BytesIO(content))
        if word.element.body is None:
            raise _refusal(_NOT_WORD)
    except _UNREADABLE:
        raise _refusal(_NOT_WORD) from None
    _refuse_links(word)
    return word


def _refuse_links(word: WordDocument) -> None:
    """A report must not fetch anything on the reviewer's machine."""
    settings = word.settings.element
    for attached in settings.findall(qn("w:attachedTemplate")):  # the .dotx that the file was once made from
        settings.remove(attached)
    for part in word.part.package.iter_parts():
        for key, link in list(part.rels.items()):
            if link.reltype.endswith("/attachedTemplate"):
                del part.rels[key]
            elif link.is_external and link.reltype != RELATIONSHIP_TYPE.HYPERLINK:
                raise _refusal(f"The template links to {quoted(link.target_ref)}. Embed that, or remove it.")
    for part in _stories(word):
        marks = _by_paragraph(part, qn("w:instrText"), qn("w:fldChar")).values()
        for code in (
            *("".join(each.text or "\n" for each in own) for own in marks),
            *(each.get(qn("w:instr"), "") for each in part.element.iter(qn("w:fldSimple"))),
        ):
            if found := _FETCHES.search(code):
                raise _refusal(f"The template has a field of the kind {found[1].upper()}. Remove it.")


def _stories(word: WordDocument) -> Iterator[Any]:
    """The body, the headers and the footers, each once however many links lead to it."""
    kinds = (RELATIONSHIP_TYPE.HEADER, RELATIONSHIP_TYPE.FOOTER)
    parts = (
        link.target_part for link in word.part.rels.values() if link.reltype in kinds and not link.is_external
    )
    return (part for part in dict.fromkeys((word.part, *parts)) if hasattr(part, "element"))


def _by_paragraph(part: Any, *tags: str) -> dict[Any, list[Any]]:
    """What is in a text box belongs to the box's own paragraph, and not to the one that holds the box."""
    found: dict[Any, list[Any]] = {}
    for element in part.element.iter(*tags):
        if (paragraph := next(element.iterancestors(_PARAGRAPH), None)) is not None:
            found.setdefault(paragraph, []).append(element)
    return found


def fill(word: WordDocument, values: Mapping[str, str], logo_png: bytes | None) -> Paragraph:
    """Returns the paragraph in whose place the report goes: {{content}}, or else a new one at the end."""
    places = []
    for part in _stories(word):
        for element, pieces in _by_paragraph(part, _TEXT).items():
            paragraph = Paragraph(element, part)
            if _fill(paragraph, pieces, values, logo_png):
                places.append(paragraph)
    if len(places) > 1 or any(each._p.getparent() is not word.element.body for each in places):
        raise _refusal(
            "Put {{content}} once, in the body of the page, and not in a table, a box or a header."
        )
    return places[0] if places else word.add_paragraph()


def _fill(
    paragraph: Paragraph, pieces: Sequence[Any], values: Mapping[str, str], logo_png: bytes | None
) -> bool:
    """Fills in the placeholders, and says whether this is the {{content}} paragraph.

    Word may have split a placeholder over several runs.
    """
    text = "".join(each.text or "" for each in pieces).replace("\n", " ")  # only a value breaks a line
    if "{" not in text:
        return False
    if (single := _IN_SINGLE_BRACES.search(text)) and single[1].lower() in _KNOWN:
        raise _refusal(
            f"The template has {quoted(single[0])}. A placeholder takes two braces: {{{single[0]}}}."
        )
    pieces = [each for each in pieces if each.text]
    starts = [0, *accumulate(len(each.text) for each in pieces)]
    filled: list[list[str]] = [[] for _ in pieces]

    def keep(start: int, end: int) -> None:
        for at in range(bisect_right(starts, start) - 1, bisect_left(starts, end)):
            filled[at].append(text[max(start, starts[at]) : min(end, starts[at + 1])])

    done = 0
    for found in _PLACEHOLDER.finditer(text):
        name = _name_of(found)
        if name == _CONTENT:
            if text.strip() != found[0]:
                raise _refusal("Put {{content}} in a paragraph of its own.")
            return True
        keep(done, found.start())
        done = found.end()
        # The value takes the look of the placeholder's first character.
        first = bisect_right(starts, found.start()) - 1
        filled[first].append(values.get(name, ""))
        if name == _LOGO and logo_png:
            add_logo(Run(pieces[first].getparent(), paragraph), logo_png, *_LOGO_MM)
    if done:
        keep(done, len(text))
        for piece, texts in zip(pieces, filled, strict=True):
            _write(piece, "".join(texts))
    return False


def _name_of(found: re.Match[str]) -> str:
    name = (found[1] or "").strip().lower()
    if name not in _KNOWN:
        shown = found[0] if found[1] is not None else found.string[found.start() :]
        raise _refusal(
            f"The template has {quoted(shown)}, which is no placeholder. The nearest is "
            f"{{{{{_USUALLY_MEANT.get(name) or nearest(name, _KNOWN)}}}}}. A placeholder is only a name: it "
            "takes no expression."
        )
    return name


def _write(piece: Any, text: str) -> None:
    piece.text, *lines = text.split("\n")
    piece.set(qn("xml:space"), "preserve")
    for line in reversed(lines):
        following = parse_xml(f'<w:t {nsdecls("w")} xml:space="preserve"/>')
        following.text = line
        piece.addnext(following)
        piece.addnext(parse_xml(f"<w:br {nsdecls('w')}/>"))
