"""A figure's ink, held against its reading. Two readings can both miss a small point or a short sign."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from rfexposure.reading.recognition.ink import Numbers
from rfexposure.reading.recognition.model import Character
from rfexposure.reading.recognition.strips import Strip

# As shares of a digit's height. A point adds at least 0.33 to the gap between two digits.
_DIGIT_WIDTHS, _LEAST_GAP_WITH_A_POINT, _MOST_GAP_WITHOUT = (0.52, 0.66), 0.42, 0.23


def rivals_by_ink(strip: Strip, characters: list[Character], boxes: Numbers) -> Iterator[str]:
    printed = [each for each in characters if each.text != " "]
    texts = [each.text for each in printed]
    if texts and texts[0].isdecimal() and _starts_with_a_dash(strip, boxes):
        yield "-" + "".join(texts)
    digits = [place for place, text in enumerate(texts) if text.isdecimal()]
    for before, after in pairwise(digits):
        between = "".join(texts[before + 1 : after])
        if (
            between not in ("", ".")
            or (gap := _gap(strip, boxes, printed[before].x, printed[after].x)) is None
        ):
            continue
        if not between and gap > _LEAST_GAP_WITH_A_POINT:
            yield "".join([*texts[:after], ".", *texts[after:]])
        elif between and gap < _MOST_GAP_WITHOUT:  # the point may be a speck
            yield "".join([*texts[: before + 1], *texts[after:]])


def _starts_with_a_dash(strip: Strip, boxes: Numbers) -> bool:
    left, top, right, bottom = boxes[0]
    if len(boxes) < 2 or right > boxes[1, 0]:  # the bar of a broken 4
        return False
    above_baseline = (strip.baseline - (top + bottom) / 2) / strip.capital
    return bool(
        bottom - top < 0.3 * strip.capital and right - left > bottom - top and 0.2 < above_baseline < 0.7
    )


def _gap(strip: Strip, boxes: Numbers, from_x: float, to_x: float) -> float | None:
    """The widest between tall marks there. A narrow 1 counts as wide as any digit, since it is given as much room."""
    tall = boxes[boxes[:, 3] - boxes[:, 1] > 0.6 * strip.capital]
    if len(tall) < 2:
        return None
    height = float(np.median(tall[:, 3] - tall[:, 1]))
    widths = tall[:, 2] - tall[:, 0]
    spare = np.maximum(np.clip(widths.max() / height, *_DIGIT_WIDTHS) * height - widths, 0) / 2
    ends, starts = (tall[:, 2] + spare)[:-1], (tall[:, 0] - spare)[1:]
    gaps = (starts - ends)[(from_x < (starts + ends) / 2) & ((starts + ends) / 2 < to_x)]
    return float(gaps.max()) / height if len(gaps) else None
