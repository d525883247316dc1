"""The ruled lines of a picture, and the cells that they enclose."""

import cv2
import numpy as np
import tablers

from rfexposure.reading.recognition.ink import LETTER_PIXELS, Marks, PixelBox, Pixels, morphed

_SHORTEST_ACROSS, _SHORTEST_DOWN = int(2.7 * LETTER_PIXELS), int(1.7 * LETTER_PIXELS)
_LONGER_THAN_ANY_LETTER = 6 * LETTER_PIXELS
_THICKEST = 7
_FAINTEST = 22  # of 255
_MEETS_WITHIN = 9
_MOST_LINES = 1500  # more are a plot's or a photograph's


def _runs(darkness: Pixels, width: int, height: int) -> Pixels:
    """1 where the ink is even over this length. Blurred letters run together too, but unevenly."""
    least = morphed(darkness, cv2.MORPH_OPEN, width, height)
    mean = cv2.blur(darkness, (width, height))
    is_even = ((least > _FAINTEST) & (least > mean // 2 + mean // 8)).astype(np.uint8)
    return morphed(morphed(is_even, cv2.MORPH_OPEN, width // 2, height // 2), cv2.MORPH_DILATE, 3, 3)


def without_lines(darkness: Pixels, fills: list[PixelBox]) -> tuple[Pixels, list[PixelBox], list[PixelBox]]:
    """With the lines that ran across, and those that ran down. A dark fill has the lines that it hides."""
    across, down = (
        Marks.of(_runs(darkness, _SHORTEST_ACROSS, 1)),
        Marks.of(_runs(darkness, 1, _SHORTEST_DOWN)),
    )
    # The strokes of a title's large letters are as long as a short line, but thicker.
    is_across = (across.widths > _LONGER_THAN_ANY_LETTER) | (across.areas < _THICKEST * across.widths)
    horizontal = across.boxes[is_across].tolist()
    horizontal += [[left, y, right, y] for left, top, right, bottom in fills for y in (top, bottom)]
    beside = np.zeros_like(darkness)
    for left, top, right, bottom in horizontal:
        cv2.rectangle(beside, (left - 5, top - 5), (right + 5, bottom + 5), 1, -1)
    middles, last_row = (down.boxes[:, 0] + down.boxes[:, 2]) // 2, len(beside) - 1
    is_joined = beside[down.boxes[:, 1], middles] & beside[np.minimum(down.boxes[:, 3], last_row), middles]
    is_down = (down.heights > _LONGER_THAN_ANY_LETTER) | (is_joined == 1)
    is_line = (
        np.concatenate([[False], is_across])[across.labels] | np.concatenate([[False], is_down])[down.labels]
    )
    rest = np.where(is_line, 0, darkness).astype(np.uint8)
    vertical = down.boxes[is_down].tolist()
    return rest, horizontal, vertical + [line for fill in fills for line in _hidden_by(fill, vertical, rest)]


def _hidden_by(fill: PixelBox, vertical: list[PixelBox], darkness: Pixels) -> list[PixelBox]:
    """A column's line goes on through the heading's fill, unless a heading stands across it."""
    left, top, right, bottom = fill
    xs = [
        (a + c) // 2
        for a, b, c, d in vertical
        if left < a < right and b < bottom + _MEETS_WITHIN and d > top - _MEETS_WITHIN
    ]
    free = [x for x in xs if darkness[top:bottom, x - 4 : x + 5].max(initial=0) < 128]
    return [(x, top, x, bottom) for x in (left, right, *free)] if xs else []


def cells_within(horizontal: list[PixelBox], vertical: list[PixelBox]) -> list[tuple[float, ...]]:
    if not (horizontal and vertical) or len(horizontal) + len(vertical) > _MOST_LINES:
        return []
    settings = {
        f"{name}_{axis}_tolerance": pixels
        for name, pixels in (("snap", _THICKEST), ("join", LETTER_PIXELS), ("intersection", _MEETS_WITHIN))
        for axis in "xy"
    }
    cells = tablers.find_all_cells_bboxes(
        None,
        horizontal_strategy="explicit",
        vertical_strategy="explicit",
        explicit_h_edges=[tablers.Edge("h", a, (b + d) / 2, c, (b + d) / 2) for a, b, c, d in horizontal],
        explicit_v_edges=[tablers.Edge("v", (a + c) / 2, b, (a + c) / 2, d) for a, b, c, d in vertical],
        **settings,
    )
    return list(cells)
