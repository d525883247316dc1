"""Setting a picture upright, level, and at the scale that the other steps expect."""

from math import sqrt
from typing import NamedTuple

import cv2
import numpy as np

from rfexposure.reading.recognition.ink import (
    LETTER_PIXELS,
    Marks,
    Numbers,
    Pixels,
    darkness_of,
    ink_of,
    morphed,
)

_MOST_SKEW_DEGREES = 10
_MOST_PIXELS = 12_000_000  # after scaling
_SAMPLED_POINTS = 20_000
_BORDER = 20
_MARGIN_SHARE = 0.1  # a running head stays upright on a page whose table is turned


class Pose(NamedTuple):
    degrees: float  # to turn the picture by, anticlockwise
    scale: float

    def upside_down(self) -> "Pose":
        return self._replace(degrees=self.degrees + 180)


def pose_of(grey: Pixels) -> Pose | None:
    """None if nothing looks like letters. The ink's shape cannot tell whether the text is then upside down."""
    marks = Marks.of(ink_of(darkness_of(grey)))
    longest = np.maximum(marks.widths, marks.heights)
    is_letter = (marks.areas >= 8) & (longest >= 5) & (longest < 120) & (marks.areas > 1.2 * longest)
    is_letter &= marks.areas < 0.7 * marks.widths * marks.heights  # unlike the dots of a table of contents
    if is_letter.sum() < 2:
        return None
    letters = np.concatenate([[0], is_letter]).astype(np.uint8)[marks.labels]
    size = _typical(longest[is_letter])
    is_sideways = _runs_down(letters, size)
    height = _typical((marks.widths if is_sideways else marks.heights)[is_letter])
    scale = 1.0 if 0.8 <= height / LETTER_PIXELS <= 1.35 else LETTER_PIXELS / height
    degrees = _skew_degrees(np.rot90(marks.labels > 0, int(is_sideways)))
    return Pose(degrees + 90 * is_sideways, min(scale, sqrt(_MOST_PIXELS / grey.size)))


def _typical(lengths: Numbers) -> float:
    """The median, with each counting by its length, so that specks count for little."""
    return float(np.median(np.repeat(lengths, np.minimum(lengths, 2 * LETTER_PIXELS))))


def _runs_down(letters: Pixels, size: float) -> bool:
    """Letters stand closer along a line than across it, so smearing along it joins more of them."""
    top, left = (int(_MARGIN_SHARE * each) for each in letters.shape)
    middle = letters[top : -top or None, left : -left or None]
    part, reach = np.ascontiguousarray(middle) if middle.any() else letters, max(int(0.4 * size), 3)
    across, down = (
        cv2.connectedComponents(morphed(part, cv2.MORPH_DILATE, *kernel))[0]
        for kernel in ((reach, 1), (1, reach))
    )
    return bool(down < 0.8 * across)


def _skew_degrees(ink: Numbers) -> float:
    """The angle at which the ink falls into the sharpest rows."""
    ys, xs = np.nonzero(ink)
    step = len(xs) // _SAMPLED_POINTS + 1
    xs, ys = xs[::step], ys[::step]

    def sharpness(degrees: float) -> float:
        rows = ys - xs * np.tan(np.radians(degrees))
        counts = np.bincount((rows - rows.min() + 0.5).astype(int)).astype(float)
        return float(counts @ counts)

    coarse = max(sorted(np.arange(-_MOST_SKEW_DEGREES, _MOST_SKEW_DEGREES, 0.2), key=abs), key=sharpness)
    return round(float(max(coarse + np.array(sorted(np.arange(-10, 11) / 50, key=abs)), key=sharpness)), 2)


def set_upright(grey: Pixels, pose: Pose) -> tuple[Pixels, Numbers]:
    """With the matrix that takes its pixels to shares of the first picture's width and height."""
    height, width = grey.shape
    if pose.scale != 1:
        method = cv2.INTER_AREA if pose.scale < 1 else cv2.INTER_CUBIC
        height, width = (max(round(each * pose.scale), 1) for each in grey.shape)
        grey = cv2.resize(grey, (width, height), interpolation=method)
    matrix = cv2.getRotationMatrix2D((0, 0), pose.degrees, 1)
    corners = np.array([[0, 0, 1], [width, 0, 1], [0, height, 1], [width, height, 1]]) @ matrix.T
    matrix[:, 2] -= corners.min(axis=0).round() - _BORDER
    size = tuple(int(each) + 2 * _BORDER for each in np.ptp(corners, axis=0))
    paper = float(np.percentile(grey[::8, ::8], 75))
    turned = cv2.warpAffine(grey, matrix, size, flags=cv2.INTER_CUBIC, borderValue=paper)
    return turned, cv2.invertAffineTransform(matrix) / [[width], [height]]
