"""From characters with boxes to words and lines. Boxes are left, top, right, bottom, with y downwards."""

from collections.abc import Iterable, Sequence
from math import inf
from operator import itemgetter
from typing import NamedTuple

from rfexposure.reading.document import cleaned
from rfexposure.reading.opening.symbols import from_symbol_font

Box = tuple[float, float, float, float]

# Gaps, as shares of the height of a line.
_SPACE = 0.03  # where the file has a space, or pdfium sees one
_WORD_GAP = 0.17
COLUMN_GAP = 0.62


class Glyph(NamedTuple):
    """A character, or a word whose characters need not be told apart."""

    text: str
    box: Box
    after_space: bool = False


class Phrase(NamedTuple):
    """A word, or words that stand close together."""

    text: str
    box: Box

    @property
    def middle(self) -> float:
        return (self.box[0] + self.box[2]) / 2


def turned(box: Box, quarters: int) -> Box:
    """Clockwise, about the origin."""
    left, top, right, bottom = box
    for _ in range(quarters % 4):
        left, top, right, bottom = -bottom, left, -top, right
    return left, top, right, bottom


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def height(box: Box) -> float:
    return box[3] - box[1]


def lines_of(glyphs: Sequence[Glyph]) -> list[list[Phrase]]:
    """The words of each line, from the top."""
    lines: list[tuple[Box, list[Glyph]]] = []
    # The tallest first, so that a raised or lowered character finds its line already there.
    for run in sorted(_runs(glyphs), key=lambda run: -round(height(run[0].box))):
        box = run[0].box
        crossed = [line for line in lines if line[0][1] < box[3] and box[1] < line[0][3]]
        overlaps = [(min(box[3], other[3]) - max(box[1], other[1]), members) for other, members in crossed]
        overlap, members = max(overlaps, key=itemgetter(0), default=(0.0, []))
        small = bool(members) and height(box) < 0.8 * height(members[0].box)
        if overlap > (0.4 if small else 0.62) * height(box):
            members += run
        else:
            lines.append((box, run))
    lines.sort(key=lambda line: line[0][1] + line[0][3])
    return [words for _, members in lines if (words := _words(members))]


def _runs(glyphs: Sequence[Glyph]) -> list[list[Glyph]]:
    runs: list[list[Glyph]] = []
    top = bottom = inf
    for glyph in glyphs:
        box = glyph.box
        if abs(top - box[1]) < 0.5 and abs(bottom - box[3]) < 0.5:
            runs[-1].append(glyph)
        else:
            runs.append([glyph])
            top, bottom = box[1], box[3]
    return runs


def _words(glyphs: list[Glyph]) -> list[Phrase]:
    words: list[Phrase] = []
    last_text, last = "", (0.0, 0.0, 0.0, 0.0)
    for text, box, after_space in sorted(glyphs, key=itemgetter(1)):
        if text == last_text and abs(box[0] - last[0]) < 0.3 * (box[2] - box[0]):
            continue  # printed twice, to look bold
        size, last_size = box[3] - box[1], last[3] - last[1]
        if not words or box[0] - last[2] > (_SPACE if after_space else _WORD_GAP) * max(size, last_size):
            words.append(Phrase(text, box))
        else:
            # Marked, or a footnote's number would read as one more digit.
            is_raised = size < 0.85 * last_size and box[3] < last[3] - 0.2 * last_size
            begun, (left, top, right, bottom) = words[-1]
            whole = (left, min(top, box[1]), max(right, box[2]), max(bottom, box[3]))
            words[-1] = Phrase(begun + "^" * is_raised + text, whole)
        last_text, last = text, box
    plain = (
        word if word.text.isascii() else Phrase(cleaned(from_symbol_font(word.text)), word.box)
        for word in words
    )
    return [word for word in plain if word.text]


def joined(words: Sequence[Phrase], between: str = " ") -> Phrase:
    return Phrase(between.join(word.text for word in words), around(word.box for word in words))


def phrases_of(words: Sequence[Phrase]) -> list[Phrase]:
    """A line, split where the gaps are wider than a space."""
    groups: list[list[Phrase]] = []
    for word in words:
        if not groups or word.box[0] - groups[-1][-1].box[2] > COLUMN_GAP * height(word.box):
            groups.append([])
        groups[-1].append(word)
    return [joined(group) for group in groups]
