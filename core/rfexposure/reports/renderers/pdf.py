"""PDF/A-2b, by Typst."""

import re
import unicodedata
from collections.abc import Callable
from datetime import UTC, datetime, time
from typing import Any

import msgspec
import typst
from msgspec.structs import asdict

from rfexposure.reports.document import Document
from rfexposure.reports.renderers.fonts import code_point, substitutes
from rfexposure.reports.renderers.typesetter import typeset

# Typst does not wrap inside a word, so a long identifier would run out of its cell.
_LONG_WORD = re.compile(r"[^\s/\-\u2e80-\ua4cf]{19,}")
_CLAUSE = re.compile(r"[0-9.]{3,7}(\([a-zA-Z0-9]{1,3}\)){1,5}[.,;)]*")  # Typst wraps it between its brackets
_DIGEST = re.compile(r"[0-9a-f]{64}")
_NOT_AS_JSON = ("worksheets", "workings", "logo_png", "template", "placeholders")
_OUR_OWN = ("svg", "nodes")  # no user's text is in them
_ZERO_WIDTH_SPACE = "\u200b"


def render(document: Document) -> bytes:
    content = msgspec.to_builtins(asdict(document) | dict.fromkeys(_NOT_AS_JSON), builtin_types=[bytes])
    try:
        return _typeset(document, _each_text(content, _printable))
    except typst.TypstError:
        # Some font has each character, but none has a whole cluster, such as a letter with a foreign mark.
        return _typeset(document, _each_text(content, lambda text: _printable(_without_marks(text))))


def _typeset(document: Document, content: dict[str, Any]) -> bytes:
    has_code_points = b"[U+" in msgspec.json.encode(content)
    extras = {"logo_png": list(document.logo_png or b""), "has_code_points": has_code_points}
    data = msgspec.json.encode(content | extras).decode()
    timestamp = datetime.combine(document.issued, time(), UTC)
    return typeset(
        "report.typ", data, format="pdf", pdf_standards="a-2b", timestamp=timestamp, pdf_tags=False
    )


def _each_text(node: Any, change: Callable[[str], str]) -> Any:
    if isinstance(node, str):
        return change(node)
    if isinstance(node, bytes):  # Typst has no decoder for base64
        return list(node)
    if isinstance(node, dict):
        return {key: item if key in _OUR_OWN else _each_text(item, change) for key, item in node.items()}
    return [_each_text(item, change) for item in node] if isinstance(node, list | tuple) else node


def _printable(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        text = text.translate(substitutes(text))
    if len(text) > 18 and not _DIGEST.fullmatch(text):
        text = _LONG_WORD.sub(_breakable, text)
    return text.replace("\t", " ")


def _breakable(word: re.Match[str]) -> str:
    return word[0] if _CLAUSE.fullmatch(word[0]) else _ZERO_WIDTH_SPACE.join(re.findall(".{1,6}", word[0]))


def _without_marks(text: str) -> str:
    composed = unicodedata.normalize("NFC", text)
    return "".join(code_point(each) if unicodedata.category(each)[0] == "M" else each for each in composed)
