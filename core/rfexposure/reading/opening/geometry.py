"""From characters with boxes to words and lines. Boxes are left, top, right, bottom, with y downwards."""

from collections.abc import Iterable, Sequence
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
        overlap, members = max(
            ((min(box[3], other[3]) - max(box[1], other[1]), members) for other, members in lines),
            key=lambda each: each[0],
            default=(0.0, []),
        )
        small = bool(members) and height(box) < 0.8 * height(members[0].box)
        if overlap > (0.4 if small else 0.62) * height(box):
            members += run
        else:
            lines.append((box, run))
    lines.sort(key=lambda line: line[0][1] + line[0][3])
    return [words for _, members in lines if (words := _words(members))]


def _runs(glyphs: Sequence[Glyph]) -> list[list[Glyph]]:
    runs: list[list[Glyph]] = []
    for glyph in glyphs:
        first = runs[-1][0].box if runs else None
        if first and abs(first[1] - glyph.box[1]) < 0.5 and abs(first[3] - glyph.box[3]) < 0.5:
            runs[-1].append(glyph)
        else:
            runs.append([glyph])
    return runs


def _words(glyphs: list[Glyph]) -> list[Phrase]:
    words: list[tuple[list[str], list[Box]]] = []
    last: Glyph | None = None
    for glyph in sorted(glyphs, key=lambda each: each.box[0]):
        box, size = glyph.box, height(last.box) if last else 0.0
        if last and glyph.text == last.text and abs(box[0] - last.box[0]) < 0.3 * (box[2] - box[0]):
            continue  # printed twice, to look bold
        gap = (box[0] - last.box[2]) / max(size, height(box)) if last else 1.0
        if not last or gap > (_SPACE if glyph.after_space else _WORD_GAP):
            words.append(([], []))
        elif height(box) < 0.85 * size and box[3] < last.box[3] - 0.2 * size:
            words[-1][0].append("^")  # or a footnote mark would read as one more digit
        words[-1][0].append(glyph.text)
        words[-1][1].append(box)
        last = glyph
    phrases = (Phrase(cleaned(from_symbol_font("".join(texts))), around(boxes)) for texts, boxes in words)
    return [phrase for phrase in phrases if phrase.text]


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
