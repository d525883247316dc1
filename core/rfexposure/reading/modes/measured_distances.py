"""The distance of a measurement, where a title or a name gives it in place of a column."""

import re

from rfexposure.radio import quantities as q

_NUMBER = r"(?<![0-9.])([0-9]+(?:\.[0-9]+|,[0-9])?) ?"
_SHORT = re.compile(rf"{_NUMBER}([cm]m)\b", re.I)
# Metres and inches also give the size of a chamber or a screen, so they count only after these words.
_LONG = re.compile(
    rf"(?:(?i:\bat|distance|separation|gap)[ :=]*|\(){_NUMBER}(m(?=\b|et(?:er|re))(?!/)|in(?=\b|ch)|ft\b)"
)
_HEIGHT = re.compile(r"height|\bhigh\b|above (the )?(ground|floor)", re.I)


def _largest(pattern: re.Pattern[str], text: str) -> str:
    """A figure that is taken to be from nearer than it was would pass too much."""
    found = [f"{number.replace(',', '.')} {unit.lower()}" for number, unit in pattern.findall(text[:300])]
    return max(found, key=q.parse_distance_cm, default="")


def distance_in(*titles: str) -> str:
    """In centimetres or millimetres, from the first title that has one."""
    return next(filter(None, (_largest(_SHORT, title) for title in titles)), "")


def measured_from(*titles: str) -> str:
    """In any unit."""
    return distance_in(*titles) or next(filter(None, (_largest(_LONG, title) for title in titles)), "")


def distance_in_name(name: str) -> str:
    """As in 'Back (15 mm)', but not in 'Front, 150 cm high'."""
    return "" if _HEIGHT.search(name) else measured_from(name)
