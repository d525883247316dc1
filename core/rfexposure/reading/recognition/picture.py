"""Recognising one picture: set it upright, take out its lines, and read its strips of text."""

import re
from typing import NamedTuple

import numpy as np
from PIL import Image

from rfexposure.reading.recognition.ink import (
    LETTER_PIXELS,
    Numbers,
    PixelBox,
    Pixels,
    darkness_of,
    is_blank,
    with_fills_cleared,
)
from rfexposure.reading.recognition.lost_rows import has_a_lost_row
from rfexposure.reading.recognition.recogniser import Depth
from rfexposure.reading.recognition.results import Box, Recognised, Word
from rfexposure.reading.recognition.ruling import cells_within, without_lines
from rfexposure.reading.recognition.running import RunningLines, is_in_a_margin, recalled, remember
from rfexposure.reading.recognition.second_reading import checked
from rfexposure.reading.recognition.strips import Strip, strips_in
from rfexposure.reading.recognition.upright import Pose, pose_of, set_upright
from rfexposure.reading.recognition.words import (
    LEGIBLE_FROM,
    Piece,
    mean_confidence,
    pieces_of,
    read_quickly,
)

_POINTS_PER_PIXEL = 72 / 200
# A line's box, as a PDF's text gets it, in heights of a digit.
_ASCENT, _DESCENT, _BEARING = 1.25, 0.3, 0.04
_SAMPLE_STRIPS, _SAMPLE_PIXELS = 3, 12 * LETTER_PIXELS
_PLAINLY_UPRIGHT = 0.95
_MOST_STRIPS = 2500
_ILLEGIBLE_SHARE, _MARKS_OF_A_LOGO = 0.2, 25
_MARKS_OF_A_LINE, _MARKS_OF_DENSE_PROSE = 50, 2200
_SKIMMED_PIXELS, _SKIMMED_OF_A_STRIP, _SKIMMED_LINES = 4500, 26 * LETTER_PIXELS, 10


class _View(NamedTuple):
    strips: list[Strip]
    horizontal_lines: list[PixelBox]
    vertical_lines: list[PixelBox]
    to_picture: Numbers
    darkness: Pixels

    @classmethod
    def of(cls, grey: Pixels, pose: Pose) -> "_View":
        upright, to_picture = set_upright(grey, pose)
        upright, fills = with_fills_cleared(upright)
        darkness, horizontal, vertical = without_lines(darkness_of(upright), [each.box for each in fills])
        strips = strips_in(darkness, vertical)
        for left, top, right, bottom in (each.box for each in fills if each.is_blank):
            darkness[top:bottom, left:right] = 255
        return cls(strips, horizontal, vertical, to_picture, darkness)

    @property
    def height(self) -> int:
        return len(self.darkness)

    def has_a_lost_row(self, words: list[Word]) -> bool:
        boxes = [(word.text, _in_pixels(word.box)) for word in words]
        figures = [box for text, box in boxes if re.fullmatch("-?[0-9.,]+", text)]
        return has_a_lost_row(self.darkness, [box for _, box in boxes], figures)

    def is_dense_prose(self) -> bool:
        """As terms of sale are, with no room for a table or a list of figures."""
        counts = [len(each.boxes) for each in self.strips]
        in_lines = sum(count for count in counts if count > _MARKS_OF_A_LINE)
        return in_lines > max(_MARKS_OF_DENSE_PROSE, 0.85 * sum(counts))

    def legibility(self) -> float:
        longest = sorted(
            self.strips, key=lambda each: -min(len(each.boxes), 12) * min(each.capital, LETTER_PIXELS)
        )
        read = [each for strip in longest[:_SAMPLE_STRIPS] for each in read_quickly(strip, _SAMPLE_PIXELS)]
        return mean_confidence(read)


def recognise(image: Image.Image, running: RunningLines, depth: Depth) -> Recognised:
    grey = np.asarray(image.convert("L"))
    if (pose := pose_of(grey)) is None:
        return Recognised(is_illegible=not is_blank(grey))
    view = _View.of(grey, pose)
    if (legibility := view.legibility()) < _PLAINLY_UPRIGHT:
        other = _View.of(grey, pose.upside_down())
        view = other if other.legibility() > legibility else view
    marks = sum(len(strip.boxes) for strip in view.strips)
    if len(view.strips) > _MOST_STRIPS:
        return Recognised(is_illegible=True)
    cells = [_in_points(each) for each in cells_within(view.horizontal_lines, view.vertical_lines)]
    to_picture = tuple((view.to_picture / [_POINTS_PER_PIXEL, _POINTS_PER_PIXEL, 1]).ravel().tolist())
    if depth == "skim" or (depth == "skim prose" and len(cells) < 2 and view.is_dense_prose()):
        return Recognised(_skimmed(view), [], to_picture, is_skimmed=True)
    words, unread_marks = [], 0
    for strip in view.strips:
        is_running = is_in_a_margin(strip, view.height)
        if (pieces := recalled(running, strip) if is_running else None) is None:
            pieces = _pieces(strip, cells)
            if is_running:
                remember(running, strip, pieces)
        words += [_word(strip, each) for each in pieces if each.text]
        if len(strip.boxes) > 3 and not strip.is_pale:
            unread_marks += len(strip.boxes) - sum(
                len(each.boxes) for each in pieces if mean_confidence(each.characters) >= LEGIBLE_FROM
            )
    is_mostly_read = unread_marks <= max(_ILLEGIBLE_SHARE * marks, _MARKS_OF_A_LOGO)
    return Recognised(words, cells, to_picture, not is_mostly_read or view.has_a_lost_row(words))


def _pieces(strip: Strip, cells: list[Box]) -> list[Piece]:
    """None for a logo, a signature or a watermark. A cell or a figure is kept however unclear, to be doubted."""
    characters = read_quickly(strip)
    text, confidence = "".join(each.text for each in characters), mean_confidence(characters)
    if strip.is_pale and (confidence < _PLAINLY_UPRIGHT or len(text) < 2):
        return []
    left, top, right, bottom = _in_points(strip.box)
    is_in_a_cell = len(cells) > 1 and any(
        a < left and b < top and right < c and bottom < d for a, b, c, d in cells
    )
    if confidence < LEGIBLE_FROM and not (is_in_a_cell or 2 * sum(map(str.isdecimal, text)) >= len(text)):
        return []
    if is_in_a_cell and text.strip() == "o":  # elsewhere it may be a bullet
        characters = [each._replace(text=each.text.replace("o", "0")) for each in characters]
    return list(checked(strip, pieces_of(strip, characters)))


def _skimmed(view: _View) -> list[Word]:
    """The starts of some strips: first the likeliest headings, and then lines from all over the page."""
    words, pixels_left = [], _SKIMMED_PIXELS
    strips = [each for each in view.strips if len(each.boxes) > 4 and not is_in_a_margin(each, view.height)]
    headings = sorted(
        (
            each
            for each in view.strips
            if 4 < len(each.boxes) <= _MARKS_OF_A_LINE and each.baseline > 0.07 * view.height
        ),
        key=lambda each: (-round(each.capital / 3), -min(len(each.boxes) // 8, 1), each.baseline),
    )
    lines = [each for each in strips if len(each.boxes) > _MARKS_OF_A_LINE]
    for strip in [*headings, *lines[:: len(lines) // _SKIMMED_LINES + 1]]:
        if pixels_left > 0:
            pixels_left -= min(strip.box[2] - strip.box[0], _SKIMMED_OF_A_STRIP)
            words += [
                _word(strip, each) for each in pieces_of(strip, read_quickly(strip, _SKIMMED_OF_A_STRIP))
            ]
    return words


def _word(strip: Strip, piece: Piece) -> Word:
    capital = strip.capital
    left, right = piece.boxes[0, 0] - _BEARING * capital, piece.boxes[:, 2].max() + _BEARING * capital
    box = (left, strip.baseline - _ASCENT * capital, right, strip.baseline + _DESCENT * capital)
    return Word(piece.text, _in_points(box), round(piece.confidence, 3), list(piece.rivals))


def _in_pixels(box: Box) -> PixelBox:
    left, top, right, bottom = (round(each / _POINTS_PER_PIXEL) for each in box)
    return left, top, right, bottom


def _in_points(box: tuple[float, ...]) -> Box:
    left, top, right, bottom = (round(float(each) * _POINTS_PER_PIXEL, 1) for each in box)
    return left, top, right, bottom
