"""A PDF page's characters with their boxes, turned so that the text is upright."""

import ctypes
import re
from collections import Counter
from collections.abc import Iterator
from math import atan2, hypot, pi

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from rfexposure.reading.opening.geometry import Box, Glyph, turned

_WORD = re.compile("[^\\s\x00\x01\x03-\x1f\u200b\u2060\ufeff]+")
# In any other word a digit may be raised, or two figures may run together.
_PLAIN_WORD = re.compile(r"[^0-9\x02\ufffe]+|[-(]?[0-9]+(?:\.[0-9]+)?[^0-9\x02\ufffe]*")
_HYPHENS = "\x02\ufffe"  # as pdfium marks one at the end of a line
# Above and below the baseline, as shares of the font's size. Fonts state their own too unreliably.
_ASCENT, _DESCENT = 0.9, 0.22


def upright_glyphs(characters: pdfium.PdfTextPage, text: str) -> tuple[int, list[Glyph]]:
    """The quarter turns that set most of the text upright, and its characters after those turns."""
    found = list(_Characters(characters).glyphs(text))
    if not found:
        return 0, []
    commonest = Counter(quarter for quarter, glyph in found for _ in glyph.text).most_common(1)[0][0]
    turns = -commonest % 4
    # What stands at another angle is a watermark, a stamp or the label of an axis.
    return turns, [
        glyph._replace(box=turned(glyph.box, turns)) if turns else glyph
        for quarter, glyph in found
        if quarter == commonest
    ]


class _Characters:
    def __init__(self, characters: pdfium.PdfTextPage) -> None:
        self.handle, self.count = characters.raw, characters.count_chars()
        self.rect, self.matrix, self.x, self.y = (
            raw.FS_RECTF(),
            raw.FS_MATRIX(),
            ctypes.c_double(),
            ctypes.c_double(),
        )

    def _setting(self, index: int) -> tuple[float, float]:
        """A character's size, and its clockwise angle in quarter turns."""
        matrix = self.matrix
        raw.FPDFText_GetMatrix(self.handle, index, matrix)
        size = abs(raw.FPDFText_GetFontSize(self.handle, index)) * hypot(matrix.c, matrix.d)
        return size, -atan2(matrix.b, matrix.a) / (pi / 2)

    def _box(self, index: int, size: float, quarter: int) -> Box:
        rect = self.rect
        raw.FPDFText_GetLooseCharBox(self.handle, index, rect)
        raw.FPDFText_GetCharOrigin(self.handle, index, self.x, self.y)
        left, top, right, bottom = rect.left, -rect.top, rect.right, -rect.bottom
        drawn = right - left if quarter % 2 else bottom - top
        if drawn > 3 * size or size > 100:  # a font that is drawn in units of its own
            return left, top, right, bottom
        before, after = (_ASCENT, _DESCENT) if quarter in (0, 3) else (_DESCENT, _ASCENT)
        if quarter % 2:
            return self.x.value - before * size, top, self.x.value + after * size, bottom
        return left, -self.y.value - before * size, right, -self.y.value + after * size

    def glyphs(self, text: str) -> Iterator[tuple[int, Glyph]]:
        """A plain word is boxed by its ends, which is several times faster than asking for each character's box."""
        if len(text) != self.count:  # it has dropped or joined some, so that the positions do not match
            codes = (raw.FPDFText_GetUnicode(self.handle, index) for index in range(self.count))
            text = "".join(chr(min(code, 0x10FFFF)) for code in codes)
        for word in _WORD.finditer(text):
            start, end = word.span()
            size, quarters = self._setting(start)
            if abs(quarters - round(quarters)) > 0.1:
                continue
            quarter, after_space = round(quarters) % 4, text[start - 1 : start] in (" ", "\t", "\xa0")
            if not quarter and _PLAIN_WORD.fullmatch(word[0]):
                first, last = self._box(start, size, 0), self._box(end - 1, size, 0)
                if abs(first[3] - last[3]) < 0.1 and 0 < last[2] - first[0] < 0.85 * size * (end - start):
                    yield 0, Glyph(word[0], (first[0], first[1], last[2], first[3]), after_space)
                    continue
            for index, character in enumerate(word[0], start):
                box = self._box(index, self._setting(index)[0], quarter)
                if box[3] > box[1] and box[2] >= box[0]:
                    shown = "-" if character in _HYPHENS else character
                    yield quarter, Glyph(shown, box, after_space and index == start)
