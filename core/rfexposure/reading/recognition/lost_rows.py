"""A row that is faded, smudged or blotted out gives no words, and its table would read as whole without it."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from rfexposure.reading.recognition.ink import LETTER_PIXELS, PixelBox, Pixels, morphed

_LEAST_FIGURES, _SHARE_OF_FIGURES = 3, 0.75
_FAINTEST_TRACE, _COVERED_SHARE = 8, 0.15
_FURTHEST_ROW = 5 * LETTER_PIXELS


def has_a_lost_row(darkness: Pixels, words: Sequence[PixelBox], figures: Sequence[PixelBox]) -> bool:
    """Whether unread ink stands above or below most figures of some row. `darkness` has no ruled lines."""
    smooth = cv2.blur(darkness, (9, 3))
    grain = float(np.median(smooth[::4, ::4]))
    traces = (smooth > _FAINTEST_TRACE + 2 * grain).astype(np.uint8)
    for left, top, right, bottom in words:
        cv2.rectangle(traces, (left - 6, top - 4), (right + 6, bottom + 4), 0, -1)
    traces = morphed(traces, cv2.MORPH_OPEN, 9, 7)  # what is left of a ruled line is thinner
    for row in _rows(figures):
        for shift in range(-_FURTHEST_ROW, _FURTHEST_ROW + 1, 4):
            places = (
                traces[max(top + shift, 0) : max(bottom + shift, 0), left:right]
                for left, top, right, bottom in row
            )
            covered = sum(each.sum() > _COVERED_SHARE * each.size for each in places)
            if covered >= max(_LEAST_FIGURES, _SHARE_OF_FIGURES * len(row)):
                return True
    return False


def _rows(figures: Sequence[PixelBox]) -> Iterator[list[PixelBox]]:
    rows: list[list[PixelBox]] = []
    for box in sorted(figures, key=lambda each: each[3]):
        if not rows or box[3] - rows[-1][0][3] > LETTER_PIXELS // 2:
            rows.append([])
        rows[-1].append(box)
    return (row for row in rows if len(row) >= _LEAST_FIGURES)
