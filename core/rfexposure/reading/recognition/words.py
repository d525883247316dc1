"""From a strip to its words, by one quick reading."""

from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from rfexposure.reading.lexicon.lookalikes import spelled
from rfexposure.reading.recognition.ink import Numbers
from rfexposure.reading.recognition.model import Character, characters_in
from rfexposure.reading.recognition.strips import Strip

LEGIBLE_FROM = 0.75
# As shares of a digit's height: from one letter to the next, and a gap that always parts two words.
_USUAL_PITCH, _WIDE_GAP = 0.85, 0.75
_WIDEST_DIGIT = 0.8
_LAG = 0.1  # by which the model places a character past its middle
_MOST_WIDENING = 1.5


class Way(NamedTuple):
    """How a strip is shown to the model."""

    stretch: float
    margin: float  # as a share of a digit's height


_QUICK = Way(0.7, 0.15)


class Piece(NamedTuple):
    """A word of a strip."""

    characters: list[Character]
    boxes: Numbers  # of its marks
    rivals: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return spelled("".join(each.text for each in self.characters).strip())

    @property
    def confidence(self) -> float:
        return min((each.confidence for each in self.characters if each.text != " "), default=0.0)

    def with_confidence(self, confidence: float) -> "Piece":
        return self._replace(characters=[each._replace(confidence=confidence) for each in self.characters])


def count_of_letters(boxes: Numbers, capital: float) -> int:
    """The least that these marks can be. Letters that touch count as one, and so do the stems of a broken one."""
    count, start, end = 0, -np.inf, -np.inf
    for left, _, right, _ in boxes[boxes[:, 3] - boxes[:, 1] > 0.6 * capital].tolist():
        if left >= end and right - start > _WIDEST_DIGIT * capital:
            count, start = count + 1, left
        end = max(end, right)
    return count


def read(strip: Strip, left: float, right: float, way: Way) -> list[Character]:
    """Narrow type is widened, or the model would drop characters."""
    picture, start = strip.cut(left, right, way.margin)
    pitch = (
        (strip.box[2] - strip.box[0]) / max(count_of_letters(strip.boxes, strip.capital), 1) / strip.capital
    )
    stretch = way.stretch * min(max(_USUAL_PITCH / pitch, 1), _MOST_WIDENING)
    return [
        each._replace(x=each.x + start - _LAG * strip.capital) for each in characters_in(picture, stretch)
    ]


def read_quickly(strip: Strip, most_pixels: float = np.inf) -> list[Character]:
    left, _, right, _ = strip.box
    if sign := strip.sign:
        return [Character(sign, (left + right) / 2, 1.0, "")]
    return read(strip, left, min(right, left + most_pixels), _QUICK)


def mean_confidence(characters: list[Character]) -> float:
    return fmean([each.confidence for each in characters if each.text != " "] or [0.0])


def pieces_of(strip: Strip, characters: list[Character]) -> list[Piece]:
    """The model places a character only roughly, so a word ends at a wide gap in the ink nearby."""
    boxes = strip.boxes
    ends = np.maximum.accumulate(boxes[:, 2])[:-1]
    gaps, middles = boxes[1:, 0] - ends, (boxes[1:, 0] + ends) / 2
    printed = [(place, each) for place, each in enumerate(characters) if each.text != " "]
    pieces, first_character, first_mark = [], 0, 0
    for (place, before), (next_place, after) in pairwise(printed):
        has_space = next_place > place + 1
        slack = 0.4 * strip.capital if has_space else 0
        is_between = (before.x - slack < middles) & (middles < after.x + slack) & (gaps > 0)
        if not len(between := np.flatnonzero(is_between[first_mark:]) + first_mark):
            continue
        off_centre = np.abs(middles[between] - (before.x + after.x) / 2)
        gap = int(between[(1.5 * gaps[between] - off_centre).argmax()])
        if has_space or gaps[gap] > _WIDE_GAP * strip.capital:
            pieces.append(Piece(characters[first_character : place + 1], boxes[first_mark : gap + 1]))
            first_character, first_mark = next_place, gap + 1
    return [*pieces, Piece(characters[first_character:], boxes[first_mark:])] if printed else []
