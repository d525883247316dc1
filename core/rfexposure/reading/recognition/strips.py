"""Grouping marks of ink into strips: words of one line that stand close together, with no ruled line between."""

from dataclasses import dataclass

import cv2
import numpy as np

from rfexposure.reading.recognition.ink import (
    LETTER_PIXELS,
    Marks,
    Numbers,
    PixelBox,
    Pixels,
    ink_of,
    morphed,
)

_LEAST_LETTER, _TALLEST_LETTER = 8, 7 * LETTER_PIXELS
_FEW_MARKS, _LEAST_LEADERS = 6, 5
_MOST_MARKS = 40_000  # a page of small print has a quarter as many


@dataclass(eq=False)
class Strip:
    boxes: Numbers  # of its marks, from the left
    darkness: Pixels  # of its own ink, with some paper around
    left: int  # where `darkness` starts
    top: int
    baseline: float
    capital: float  # the height of a digit
    is_pale: bool  # beside the picture's other text

    @property
    def box(self) -> PixelBox:
        return _around(self.boxes)

    @property
    def sign(self) -> str:
        """Empty for the darkest stroke of a thin sign, such as ≥, and for anything with a letter."""
        _, top, _, bottom = self.box
        if len(self.boxes) == 1 and _is_a_slash(self.darkness):
            return "/"
        return _sign(self.boxes) if (self.darkness > 70).any(axis=1).sum() < bottom - top + 5 else ""

    def cut(self, left: float, right: float, margin: float) -> tuple[Pixels, int]:
        """With the pixel at which the cut starts. `margin` is paper to put around it, as a share of a digit."""
        around = round(margin * self.capital)
        top = round(self.baseline - 1.1 * self.capital) - self.top
        bottom = round(self.baseline + 0.3 * self.capital) - self.top
        start = max(int(left) - 2 - self.left, 0)
        part = self.darkness[max(top - around, 0) : bottom + around, start : int(right) + 2 - self.left]
        side = round(0.3 * self.capital)
        return np.pad(part, ((0, 0), (side, side))), start + self.left - side


def _around(boxes: Numbers) -> PixelBox:
    return int(boxes[:, 0].min()), int(boxes[:, 1].min()), int(boxes[:, 2].max()), int(boxes[:, 3].max())


def _are_dashes(boxes: Numbers) -> Numbers:
    widths, heights = boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1]
    return np.asarray((heights < _LEAST_LETTER) & (widths >= 5) & (widths >= 1.6 * heights))


def _sign(boxes: Numbers) -> str:
    """Marks with no letter beside them are known by their shape, since the model needs some context."""
    is_a_stack = len(boxes) == 2 and np.abs(boxes[0, ::2] - boxes[1, ::2]).max() <= 2
    if _are_dashes(boxes).all():
        return "=" if is_a_stack else "-"
    return ":" if is_a_stack and (boxes[:, 3] - boxes[:, 1]).max() < _LEAST_LETTER else ""


def _is_a_slash(darkness: Pixels) -> bool:
    moments = cv2.moments((darkness > 128).astype(np.uint8))
    is_thin = moments["mu11"] ** 2 > 0.7 * moments["mu20"] * moments["mu02"]
    return bool(is_thin and moments["mu11"] < -0.2 * moments["mu02"])


def strips_in(darkness: Pixels, vertical_lines: list[PixelBox]) -> list[Strip]:
    """From the top. Empty for a picture that is all speckles."""
    marks = Marks.of(ink_of(darkness))
    if len(marks.boxes) > _MOST_MARKS:
        return []
    is_kept = (marks.areas >= 3) & (marks.heights <= _TALLEST_LETTER)
    is_letter = is_kept & (marks.heights >= _LEAST_LETTER) & (marks.areas >= 12)
    is_kept &= ~_are_leaders(marks, is_kept & ~is_letter)
    groups = _along_lines(marks, np.flatnonzero(is_letter), vertical_lines)
    groups += _stacked(marks, np.flatnonzero(is_kept & ~is_letter))
    groups = [
        group
        for group in _with_small_ones_joined(groups, marks.boxes, vertical_lines)
        if is_letter[group].any() or _sign(marks.boxes[group]) or _is_a_broken_letter(marks, group)
    ]
    usual = float(np.percentile(marks.heights[is_letter], 70)) if is_letter.any() else LETTER_PIXELS
    usual_darkness = float(np.percentile(darkness[marks.labels > 0], 80)) if groups else 0.0
    strips = [_strip(group, marks, darkness, usual, usual_darkness) for group in groups]
    return sorted(strips, key=lambda each: (each.baseline, each.left))


def _is_a_broken_letter(marks: Marks, group: list[int]) -> bool:
    _, top, _, bottom = _around(marks.boxes[group])
    return bool(bottom - top > 0.6 * LETTER_PIXELS and marks.areas[group].sum() > LETTER_PIXELS)


def _are_leaders(marks: Marks, is_small: Numbers) -> Numbers:
    """The last of a row of dots would read as a decimal point."""
    dots = np.flatnonzero(is_small & (marks.widths < _LEAST_LETTER))
    xs, ys = marks.boxes[dots, 0], marks.boxes[dots, 3]
    is_a_leader = np.zeros(len(is_small), bool)
    for y in np.unique(ys):
        row = np.sort(xs[np.abs(ys - y) <= 2])
        for run in np.split(row, np.flatnonzero(np.diff(row) > LETTER_PIXELS) + 1):
            if len(run) >= _LEAST_LEADERS:
                is_a_leader[dots[(ys == y) & (run[0] <= xs) & (xs <= run[-1])]] = True
    return is_a_leader


def _stacked(marks: Marks, small: Numbers) -> list[list[int]]:
    """The two halves of = and : are one sign, and the pieces of a broken digit are one digit."""
    groups: list[list[int]] = []
    boxes, left_over = marks.boxes[small], np.ones(len(small), bool)
    for place, (left, top, right, _) in enumerate(boxes.tolist()):
        if left_over[place]:
            is_below = (boxes[:, 0] < right + 2) & (left - 2 < boxes[:, 2]) & (boxes[:, 1] >= top)
            is_own = left_over & is_below & (boxes[:, 3] - top <= LETTER_PIXELS + 2)
            groups.append(small[is_own].tolist())
            left_over &= ~is_own
    return groups


def _along_lines(marks: Marks, letters: Numbers, vertical_lines: list[PixelBox]) -> list[list[int]]:
    """Only a band through the middle of each letter is smeared, so that close lines stay apart."""
    bands, starts = np.zeros(marks.labels.shape, np.uint8), []
    for left, top, right, bottom in marks.boxes[letters].tolist():
        height, middle = bottom - top, (top + bottom) // 2
        reach, half = round(0.65 * height), round(0.2 * min(height, max(LETTER_PIXELS, height / 2)))
        bands[middle - half : middle + half + 1, max(left - reach, 0) : right + reach] = 1
        starts.append((middle, (left + right) // 2))
    for left, top, right, bottom in vertical_lines:
        bands[top:bottom, min((left + right) // 2, len(bands[0]) - 1)] = 0  # a fill may reach the edge
    labels = cv2.connectedComponents(bands, connectivity=4)[1]
    groups: dict[int, list[int]] = {}
    for letter, start in zip(letters.tolist(), starts, strict=True):
        groups.setdefault(int(labels[start]) or -letter, []).append(letter)
    return list(groups.values())


def _with_small_ones_joined(
    groups: list[list[int]], boxes: Numbers, vertical_lines: list[PixelBox]
) -> list[list[int]]:
    """A point, a sign or a raised digit joins the nearest letters, and joins those on its two sides together."""
    lines, spans = (
        np.array(vertical_lines).reshape(-1, 4),
        np.array([_around(boxes[each]) for each in groups], float),
    )
    heights = spans[:, 3] - spans[:, 1] if groups else spans
    for small in sorted(range(len(groups)), key=lambda each: spans[each, 0]):
        if not 0 < len(groups[small]) < 4:
            continue
        left, top, right, bottom = spans[small]
        gaps = np.maximum(spans[:, 0] - right, left - spans[:, 2])
        beyond = np.maximum(spans[:, 1] - (top + bottom) / 2, (top + bottom) / 2 - spans[:, 3])
        is_near = (gaps < 0.6 * heights) & (beyond < 0.3 * heights) & (bottom - top < 0.85 * heights)
        # A piece of a broken letter touches the rest of its word.
        is_near |= (gaps < 3) & (beyond < 0) & (spans[:, 2] - spans[:, 0] > right - left)
        crossed = lines[(lines[:, 1] < bottom) & (top < lines[:, 3]), ::2].mean(axis=1)
        near = [
            each
            for each in np.flatnonzero(is_near & (heights >= _LEAST_LETTER)).tolist()
            if gaps[each] < 0
            or not ((min(right, spans[each, 2]) < crossed) & (crossed < max(left, spans[each, 0]))).any()
        ]
        near.sort(key=lambda each: max(gaps[each], 0) + 3 * max(beyond[each], 0))
        in_line = [each for each in near[1:] if abs(spans[each, 3] - spans[near[0], 3]) < 0.4 * heights[each]]
        for each in [small, *in_line] if near else ():
            groups[near[0]], groups[each], heights[each] = groups[near[0]] + groups[each], [], 0
            spans[near[0], ::2] = (
                min(spans[near[0], 0], spans[each, 0]),
                max(spans[near[0], 2], spans[each, 2]),
            )
    return [each for each in groups if each]


def _strip(
    group: list[int], marks: Marks, darkness: Pixels, usual_capital: float, usual_darkness: float
) -> Strip:
    boxes = marks.boxes[sorted(group, key=lambda each: marks.boxes[each, 0])]
    heights = boxes[:, 3] - boxes[:, 1]
    letters = boxes[heights >= 0.5 * heights.max()]
    baseline = float(np.percentile(letters[:, 3], 35))
    capital = baseline - float(np.percentile(letters[:, 1], 10))
    if _sign(boxes):
        baseline, capital = float(boxes[:, 1::2].mean()) + 0.4 * usual_capital, usual_capital
    elif len(boxes) == 1 and 1.15 < capital / usual_capital < 1.7 and np.ptp(boxes[0, ::2]) < 0.4 * capital:
        baseline, capital = baseline - 0.22 * capital, 0.78 * capital  # a bracket
    elif len(letters) <= _FEW_MARKS and np.ptp(letters[:, 1]) < 3:  # 'cm' has no tall letter
        capital = max(capital, min(usual_capital, 1.35 * capital))
    left, _, right, _ = _around(boxes)
    left, top = max(left - 3, 0), max(round(baseline - 1.6 * capital), 0)
    window = np.s_[top : round(baseline + 0.8 * capital), left : right + 3]
    labels = marks.labels[window]
    is_own = np.isin(labels, np.array(group) + 1)
    is_anothers = morphed(((labels > 0) & ~is_own).astype(np.uint8), cv2.MORPH_DILATE, 5, 5)
    own = np.where(is_own | (is_anothers == 0), darkness[window], 0)
    darkest = float(np.percentile(own[is_own], 90)) if is_own.any() else 255
    stretched = np.clip(own * (255 / max(darkest, 1)), 0, 255).astype(np.uint8)
    return Strip(boxes, stretched, left, top, baseline, capital, darkest < 0.5 * usual_darkness)
