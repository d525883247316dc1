"""A running head or foot is read once. Its small print may be a third of a report's text."""

import cv2
import numpy as np

from rfexposure.reading.lexicon.tokens import quantities_in
from rfexposure.reading.recognition.strips import Strip
from rfexposure.reading.recognition.words import Piece

_MARGIN_SHARE = 0.15
_LEAST_MARKS = 20  # a shorter strip is cheap, and may be a page's number
_ALIKE_FROM = 0.9


RunningLines = list[tuple[Strip, list[Piece]]]


def is_in_a_margin(strip: Strip, page_height: int) -> bool:
    return not _MARGIN_SHARE < strip.baseline / page_height < 1 - _MARGIN_SHARE


def remember(lines: RunningLines, strip: Strip, pieces: list[Piece]) -> None:
    """Never a line with a quantity, since one digit hardly changes how a line looks."""
    text = " ".join(each.text for each in pieces)
    if len(strip.boxes) >= _LEAST_MARKS and not any(
        each.unit or "." in each.number for each in quantities_in(text)
    ):
        lines.append((strip, pieces))


def recalled(lines: RunningLines, strip: Strip) -> list[Piece] | None:
    for known, pieces in lines:
        if abs(known.darkness.shape[1] - strip.darkness.shape[1]) <= 4 and _look_alike(known, strip):
            shift = np.array([strip.left - known.left, 0] * 2)
            return [each._replace(boxes=each.boxes + shift) for each in pieces]
    return None


def _look_alike(one: Strip, other: Strip) -> bool:
    inner = cv2.blur(one.darkness, (3, 3))[4:-4, 4:-4]
    outer = np.pad(cv2.blur(other.darkness, (3, 3)), 4)
    if inner.shape[0] > outer.shape[0] or not inner.size:
        return False
    return bool(cv2.matchTemplate(outer, inner, cv2.TM_CCOEFF_NORMED).max() > _ALIKE_FROM)
