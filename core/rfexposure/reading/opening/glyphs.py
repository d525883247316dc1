"""A PDF page's characters with their boxes, turned so that the text is upright."""

import ctypes
import re
import struct
import unicodedata
from collections.abc import Iterator
from math import atan2, hypot, pi
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from rfexposure.reading.opening.geometry import Box, Glyph, turned

_WORD = re.compile("[^\\s\x00\x01\x03-\x1f\u200b\u2060\ufeff]+")
# In any other word a digit may be raised, two figures may run together, or a letter may come in two halves.
_PLAIN_LETTER = r"[^0-9\x02\ufffe\ud800-\udfff]"
_PLAIN_WORD = re.compile(rf"{_PLAIN_LETTER}+|[-(]?[0-9]+(?:\.[0-9]+)?{_PLAIN_LETTER}*")
_HYPHENS = "\x02\ufffe"  # as pdfium marks one at the end of a line
# Above and below the baseline, as shares of the font's size. Fonts state their own too unreliably.
_ASCENT, _DESCENT = 0.9, 0.22
_unpack_rect = struct.Struct("4f").unpack


class _Setting(NamedTuple):
    size: float
    quarter: int | None  # clockwise turns; None at any other angle
    start: float  # of its extent across the line
    end: float


def upright_glyphs(characters: pdfium.PdfTextPage, text: str) -> tuple[int, list[Glyph]]:
    """The quarter turns that set most of the text upright, and its characters after those turns."""
    found = list(_Characters(characters).glyphs(text))
    if not found:
        return 0, []
    lengths = [0, 0, 0, 0]
    for quarter, glyph in found:
        lengths[quarter] += len(glyph.text)
    commonest = lengths.index(max(lengths))
    turns = -commonest % 4
    # What stands at another angle is a watermark, a stamp or the label of an axis.
    return turns, [
        glyph._replace(box=turned(glyph.box, turns)) if turns else glyph
        for quarter, glyph in found
        if quarter == commonest
    ]


def _whole(halves: str) -> str:
    """pdfium gives a character past U+FFFF in two halves. Most are the italic letters of an equation."""
    joined = halves.encode("utf-16", "surrogatepass").decode("utf-16", "ignore")
    return unicodedata.normalize("NFKC", joined) if joined > "\uffff" else ""


class _Characters:
    def __init__(self, characters: pdfium.PdfTextPage) -> None:
        self.handle, self.count = characters.raw, characters.count_chars()
        self.rect, self.matrix = raw.FS_RECTF(), raw.FS_MATRIX()
        self.x, self.y = ctypes.c_double(), ctypes.c_double()
        self._rect_pointer = ctypes.byref(self.rect)
        self._upright: dict[tuple[float, float], _Setting] = {}

    def _placed(self, index: int) -> tuple[_Setting, Box]:
        """Upright characters with the same top and bottom are set alike, so only the first of them is asked."""
        raw.FPDFText_GetLooseCharBox(self.handle, index, self._rect_pointer)
        left, top, right, bottom = _unpack_rect(self.rect)
        if not (setting := self._upright.get((top, bottom))):
            setting = self._setting(index, (left, -top, right, -bottom))
            if setting.quarter == 0:
                self._upright[top, bottom] = setting
        if setting.quarter in (1, 3):
            return setting, (setting.start, -top, setting.end, -bottom)
        return setting, (left, setting.start, right, setting.end)

    def _setting(self, index: int, box: Box) -> _Setting:
        matrix = self.matrix
        raw.FPDFText_GetMatrix(self.handle, index, matrix)
        size = abs(raw.FPDFText_GetFontSize(self.handle, index)) * hypot(matrix.c, matrix.d)
        quarters = -atan2(matrix.b, matrix.a) / (pi / 2)
        if abs(quarters - round(quarters)) > 0.1:
            return _Setting(size, None, 0.0, 0.0)
        quarter = round(quarters) % 4
        start, end = box[::2] if quarter % 2 else box[1::2]
        if end - start > 3 * size or size > 100:  # a font that is drawn in units of its own
            return _Setting(size, quarter, start, end)
        raw.FPDFText_GetCharOrigin(self.handle, index, self.x, self.y)
        baseline = self.x.value if quarter % 2 else -self.y.value
        before, after = (_ASCENT, _DESCENT) if quarter in (0, 3) else (_DESCENT, _ASCENT)
        return _Setting(size, quarter, baseline - before * size, baseline + after * size)

    def glyphs(self, text: str) -> Iterator[tuple[int, Glyph]]:
        """A plain word is boxed by its ends, which is several times faster than asking for each character's box."""
        if len(text) != self.count:  # it has dropped or joined some, so that the positions do not match
            codes = (raw.FPDFText_GetUnicode(self.handle, index) for index in range(self.count))
            text = "".join(chr(min(code, 0x10FFFF)) for code in codes)
        for found in _WORD.finditer(text):
            (start, end), word = found.span(), found[0]
            (size, quarter, _, _), first = self._placed(start)
            if quarter is None:
                continue
            after_space = text[start - 1 : start] in (" ", "\t", "\xa0")
            if not quarter and _PLAIN_WORD.fullmatch(word):
                last = self._placed(end - 1)[1] if len(word) > 1 else first
                if abs(first[3] - last[3]) < 0.1 and 0 < last[2] - first[0] < 0.85 * size * len(word):
                    yield 0, Glyph(word, (first[0], first[1], last[2], first[3]), after_space)
                    continue
            for index, character in enumerate(word, start):
                box = self._placed(index)[1]
                if "\ud800" <= character <= "\udfff":
                    character = _whole(word[index - start : index - start + 2])
                if character and box[3] > box[1] and box[2] >= box[0]:
                    shown = "-" if character in _HYPHENS else character
                    yield quarter, Glyph(shown, box, after_space and index == start)
