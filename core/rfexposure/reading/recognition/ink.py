"""Telling ink from paper, under shading, watermarks and uneven light."""

from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]
Numbers = NDArray[Any]
PixelBox = tuple[int, int, int, int]

# Every picture is scaled so that its median letter is about this high, which is 10 pt text at 200 dpi.
# All other lengths in this package are pixels at that scale.
LETTER_PIXELS = 17
_WIDEST_STROKE = 13
_FAINTEST_INK = 60  # of 255
_DARK_FILL = 125  # a grey level
_LEAST_TEXT_SHARE = 0.001


class Marks(NamedTuple):
    """The patches of ink that hang together. The patch with label n + 1 is row n of `boxes`."""

    labels: Numbers
    boxes: Numbers  # left, top, right, bottom
    areas: Numbers

    @classmethod
    def of(cls, ink: Pixels) -> "Marks":
        _, labels, stats, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
        left, top, width, height, area = stats[1:].T
        return cls(labels, np.stack([left, top, left + width, top + height], axis=1), area)

    @property
    def widths(self) -> Numbers:
        return np.asarray(self.boxes[:, 2] - self.boxes[:, 0])

    @property
    def heights(self) -> Numbers:
        return np.asarray(self.boxes[:, 3] - self.boxes[:, 1])


def morphed(pixels: Pixels, operation: int, width: int, height: int) -> Pixels:
    """The sizes are made odd, since an even one would shift the picture."""
    return np.asarray(cv2.morphologyEx(pixels, operation, np.ones((height | 1, width | 1), np.uint8)))


def darkness_of(grey: Pixels) -> Pixels:
    """How much darker than the paper around it each pixel is."""
    paper = morphed(cv2.blur(grey, (3, 3)), cv2.MORPH_CLOSE, _WIDEST_STROKE, _WIDEST_STROKE)
    return np.asarray(255 - cv2.divide(grey, np.maximum(paper, 1), scale=255))


def ink_of(darkness: Pixels) -> Pixels:
    """1 for ink. Pale text counts where it stands alone, and a pale watermark behind dark text does not."""
    darkest = morphed(darkness, cv2.MORPH_DILATE, 3 * LETTER_PIXELS, LETTER_PIXELS)
    ink = np.asarray(darkness > np.maximum(darkest // 2 - darkest // 16, _FAINTEST_INK), np.uint8)
    # A hairline is paler than the strokes that it joins.
    return np.asarray(ink | morphed(ink, cv2.MORPH_CLOSE, 1, 7) & (darkness > darkest // 5), np.uint8)


class Fill(NamedTuple):
    box: PixelBox
    is_blank: bool  # a bar, or a row that is blacked out


def with_fills_cleared(grey: Pixels) -> tuple[Pixels, list[Fill]]:
    """Text on a dark fill becomes dark on white, whether it was white or black."""
    step = 3
    small = cv2.resize(grey, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA)
    is_dark = (cv2.medianBlur(small, 11) < _DARK_FILL).astype(np.uint8)
    patches = Marks.of(morphed(is_dark, cv2.MORPH_OPEN, 21, 7))
    is_oblong = patches.areas > 0.75 * patches.widths * patches.heights
    cleared, fills = grey.copy(), []
    for left, top, right, bottom in (patches.boxes[is_oblong] * step).tolist():
        fill = grey[top:bottom, left:right]
        shade = float(np.median(fill))
        if np.mean(np.abs(fill - shade) < 30) > 0.55:  # unlike a photograph, or large bold type
            inner = fill[2 * step : -2 * step, 3 * step : -3 * step]
            lighter, darker = np.mean(inner > shade + 50), np.mean(inner < min(shade - 25, shade / 2))
            ink = (fill - shade) / (255 - shade) if lighter >= darker else (shade - fill) / shade
            cleared[top:bottom, left:right] = 255 - 255 * np.clip(ink, 0, 1)
            if lighter >= darker:  # the paper at its edge has turned black
                cv2.rectangle(cleared, (left, top), (right, bottom), 255, 3 * step)
            fills.append(Fill((left, top, right, bottom), bool(lighter + darker < _LEAST_TEXT_SHARE)))
    return cleared, fills


def is_blank(grey: Pixels) -> bool:
    """But for its edges, where a scanner leaves shadows."""
    top, left = (each // 12 for each in grey.shape)
    middle = cv2.blur(grey[top : -top or None, left : -left or None], (5, 5))
    return bool(np.mean(middle < float(np.median(middle)) - 30) < _LEAST_TEXT_SHARE)
