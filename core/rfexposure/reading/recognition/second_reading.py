"""Each figure and unit is read again, at other proportions, until two readings agree."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from rfexposure.reading.document import CLEAR_FROM
from rfexposure.reading.lexicon.lookalikes import shapes_in, spelled
from rfexposure.reading.lexicon.units import UNIT
from rfexposure.reading.recognition.figures import rivals_by_ink
from rfexposure.reading.recognition.model import Character
from rfexposure.reading.recognition.strips import Strip
from rfexposure.reading.recognition.words import Piece, Way, count_of_letters, pieces_of, read

_ALONE, _WIDER = Way(1.0, 0.25), Way(1.1, 0.1)
_MATTERS = re.compile(rf"[0-9]|(?<![A-Za-z])(?!in\b){UNIT}")
_LONGEST_UNIT = 3
_GAP_OF_A_POINT = 0.8  # as a share of a digit's height
_WITH_INK_LEFT_OVER = 0.5  # the most confidence


def checked(strip: Strip, pieces: list[Piece]) -> Iterator[Piece]:
    """Any other word that leaves some of its ink unexplained is read again too, since that may be a digit."""
    before, (left, _, right, _) = "", strip.box
    whole = cache(
        lambda: _with_split_figures_joined(strip, pieces_of(strip, read(strip, left, right, _WIDER)))
    )
    for piece in _with_split_figures_joined(strip, pieces):
        may_be_a_unit = before[-1:].isdecimal() and len(piece.text) <= _LONGEST_UNIT and piece.text.isalpha()
        if _MATTERS.search(piece.text) or may_be_a_unit or not _explains_its_ink(strip, piece):
            piece = _with_raised_digits(strip, _read_again(strip, piece, whole))
        before = piece.text
        yield piece


def _explains_its_ink(strip: Strip, piece: Piece) -> bool:
    letters = re.sub("[ .,:-]", "", piece.text)
    may_break_in_two = re.findall("[A-HJ-Zmw%½]", letters)
    return count_of_letters(piece.boxes, strip.capital) <= len(letters) + len(may_break_in_two)


def _with_split_figures_joined(strip: Strip, pieces: list[Piece]) -> list[Piece]:
    """A lost decimal point leaves a gap as wide as a space."""
    joined = pieces[:1]
    for piece in pieces[1:]:
        last = joined[-1]
        is_close = piece.boxes[0, 0] - last.boxes[:, 2].max() < _GAP_OF_A_POINT * strip.capital
        if is_close and re.fullmatch(r"\W*[0-9]+ [0-9]+[^0-9.]*", f"{last.text} {piece.text}"):
            space = Character(" ", float(piece.boxes[0, 0]), 1.0, "")
            joined[-1] = Piece(
                [*last.characters, space, *piece.characters], np.vstack([last.boxes, piece.boxes])
            )
        else:
            joined.append(piece)
    return joined


def _readings_of(strip: Strip, first: Piece, whole: Callable[[], list[Piece]]) -> Iterator[Piece]:
    """The last is of the whole strip again, which does not depend on where the word was cut."""
    left, right = first.boxes[0, 0], first.boxes[:, 2].max()
    yield Piece(read(strip, left, right, _ALONE), first.boxes)
    characters = [
        each for piece in whole() if left <= piece.boxes[:, ::2].mean() <= right for each in piece.characters
    ]
    yield Piece(characters, first.boxes)


def _read_again(strip: Strip, first: Piece, whole: Callable[[], list[Piece]]) -> Piece:
    readings, rivals = [first], list[str]()
    for last in _readings_of(strip, first, whole):
        alike = [each for each in readings if _same(each.text, last.text)]
        readings.append(last)
        best = max([*alike, last], key=lambda each: each.confidence)
        if alike and best.confidence >= CLEAR_FROM and _explains_its_ink(strip, best):
            rivals += (
                [first.text] if first.confidence >= CLEAR_FROM and _explains_its_ink(strip, first) else []
            )
            break
    else:
        best = max(readings, key=partial(_support, strip, readings))
        rivals += [*(each.text for each in readings if each.text), _with_runner_up(best)]
        best = best if _explains_its_ink(strip, best) else best.with_confidence(_WITH_INK_LEFT_OVER)
    rivals += rivals_by_ink(strip, best.characters, best.boxes)
    if first.text.lower() == best.text.lower():  # only its neighbours show whether a W is a capital
        best = first.with_confidence(best.confidence)
    others = [spelled(each) for each in rivals if not _same(each, best.text)]
    return best._replace(
        rivals=tuple(dict.fromkeys(each for each in others if _MATTERS.search(f"{each} {best.text}")))
    )


def _support(strip: Strip, readings: list[Piece], own: Piece) -> tuple[bool, float]:
    return _explains_its_ink(strip, own), sum(
        each.confidence for each in readings if _same(each.text, own.text)
    )


def _same(one: str, other: str) -> bool:
    return _key(one) == _key(other)


def _key(text: str) -> str:
    """Without the differences that cannot change a figure."""
    return shapes_in(re.sub(r"(?<![0-9]) | (?![0-9])", "", spelled(text)))


def _with_runner_up(piece: Piece) -> str:
    weakest = min(piece.characters, key=lambda each: (each.text == " ", each.confidence), default=None)
    return "".join(each.runner_up if each is weakest else each.text for each in piece.characters).strip()


def _with_raised_digits(strip: Strip, piece: Piece) -> Piece:
    """Marked as in a PDF's text, or an exponent or a footnote's number would read as one more digit."""
    lefts, rights = piece.boxes[:, 0], piece.boxes[:, 2]
    tops, bottoms = ((strip.baseline - piece.boxes[:, side]) / strip.capital for side in (1, 3))
    # The top of a broken digit has the rest of it below.
    is_over_another = ((lefts[:, None] < rights) & (lefts < rights[:, None]) & (bottoms < 0.2)).any(axis=1)
    is_raised = (
        (bottoms > 0.25) & (tops > 0.9) & (tops - bottoms > 0.35) & (tops - bottoms < 0.85) & ~is_over_another
    )
    middles = (piece.boxes[:, 0] + piece.boxes[:, 2]) / 2
    characters, was_raised = list[Character](), False
    for place, each in enumerate(piece.characters):
        mark = place if len(middles) == len(piece.characters) else int(np.abs(middles - each.x).argmin())
        if each.text.isdecimal() and is_raised[mark] and not was_raised:
            characters.insert(
                len(characters) - (bool(characters) and characters[-1].text == "-"), each._replace(text="^")
            )
        characters.append(each)
        was_raised = bool(is_raised[mark]) or (was_raised and each.text == ".")
    return piece._replace(characters=characters)
