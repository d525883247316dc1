"""From bytes to text and to JSON data, for files as editors and spreadsheets save them."""

import codecs
import json
import re
from typing import Any

from rfexposure.intake import limits
from rfexposure.model.errors import InputError, quoted

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRINGS = re.compile(r'"(?:[^"\\]++|\\.?)*+"?', re.DOTALL)
_NOT_BRACKETS = re.compile(r"[^][{}]++")


def unicode_encoding(start: bytes) -> str:
    """The encoding that a file's first bytes show; UTF-8 if they show none."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:200:2].count(0), start[1:200:2].count(0)
    if max(even, odd) * 4 > len(start[:200]) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def load_json(content: bytes | str) -> Any:
    text = content if isinstance(content, str) else decode_json_text(content)
    _refuse_bulk(text)
    try:
        return json.loads(text.strip("\ufeff\x1a"), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}" if error.lineno > 1 else f"column {error.colno}"
        raise InputError.at("", f"This is not valid JSON at {place}: {error.msg}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError.at(
            "", "A number has too many digits. Write quantities as text with a unit."
        ) from None


def decode_json_text(content: bytes) -> str:
    if len(content) > limits.MAX_REQUEST_BYTES:
        raise InputError.at(
            "", f"The request is over {limits.MAX_REQUEST_BYTES // 2**20} MiB. Split the filing."
        )
    encoding = unicode_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        place = f"Line {line}" if line > 1 else f"Byte {error.start + 1}"
        raise InputError.at("", f"{place} is not valid {encoding.upper()}. Save the file as UTF-8.") from None


def _refuse_bulk(text: str) -> None:
    if text.count("[") + text.count("{") <= limits.MAX_NESTING and text.count(",") <= limits.MAX_VALUES:
        return
    structure = _STRINGS.sub("", text)
    if structure.count(",") > limits.MAX_VALUES:
        raise InputError.at("", f"The request has over {limits.MAX_VALUES:,} values. Split the filing.")
    depth = 0
    for bracket in _NOT_BRACKETS.sub("", structure):
        depth += 1 if bracket in "[{" else -1
        if depth > limits.MAX_NESTING:
            raise InputError.at("", f"The JSON is nested over {limits.MAX_NESTING} deep; no request is.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError.at("", f"The key {quoted(key)} stands twice in one object. Keep one.")
            seen.add(key)
    return found
