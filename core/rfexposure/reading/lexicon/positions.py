"""Headings that name where a figure was measured: a charger's sides, or a phone's positions."""

import re
from collections.abc import Sequence

from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.lexicon.radios import radio_of
from rfexposure.reading.lexicon.units import kind_of_unit

MEASURED_KINDS = ("field", "magnetic", "sar", "density")

_NAMED = re.compile(
    r"(?<!whole )\b(?:front|rear|back|left|right|top|bottom|head|body(?! part)|worn|hot ?spot|cheek|tilt(?:ed)?|touch"
    r"|product specific|phablet|extremity|limbs?|hand|edge ?[1-4])\b"
    r"|(?<=\bposition )[a-f1-9]\b|(?<=\bside )[a-f1-9]\b|(?<=\bpoint )[a-f1-9]\b"
)
_LETTER = re.compile(r"(?:^|(?<= ))([a-f])(?: (?:[mu]?[va] m|[mun]t))?(?: at \w+(?: [cm]m)?)?$")
_SOMETHING_ELSE = ("limit", "sum", "ratio", "frequency", "power", "gain", "margin", "size")


def position_in(text: str) -> str:
    """'Right cheek' for the words 'reported sar right cheek 1g'."""
    return " ".join(_NAMED.findall(text)).capitalize()


def positions_of(headings: Sequence[Heading]) -> list[str]:
    """For each heading its position, or ''. A lone 'E' or 'B' is a field, unless A and C stand beside it."""
    letters = [found[1] if (found := _LETTER.search(each.words)) else "" for each in headings]
    are_lettered = {"a", "b", "c"} <= set(letters)
    return [
        ""
        if each.says(*_SOMETHING_ELSE) or (each.units and not _is_measured(each))
        else position_in(each.words) or letter.upper() * are_lettered
        for each, letter in zip(headings, letters, strict=True)
    ]


def axis_of(heading: Heading) -> str:
    found = re.search(r"\b[ehb]?([xyz])\b", heading.words)
    return found[1] if found else ""


def _is_measured(heading: Heading) -> bool:
    return kind_of_unit(heading.unit) in (*MEASURED_KINDS, "level")


def heads_measurements(headings: Sequence[Heading]) -> bool:
    """Such a row may have no heading that the usual roles know."""
    sides, has_unit = sum(map(bool, positions_of(headings))), any(map(_is_measured, headings))
    if sides > 2 or (sides == 2 and (has_unit or any(each.says("mode", "transmitter") for each in headings))):
        return True
    radios = sum(bool(radio_of(each.text)) for each in headings)
    if any(each.says("position", "body_part", "state") for each in headings):
        return has_unit or radios > 1 or any("splsr" in each.words for each in headings)
    return any(each.says("measured") and kind_of_unit(each.unit) == "magnetic" for each in headings)
