"""The rows of a grant or a certificate: each a band, and often its power."""

import re
from collections.abc import Iterator, Sequence

from rfexposure.model import Band
from rfexposure.model.results import Location
from rfexposure.reading.document import Line
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.opening.geometry import around
from rfexposure.reading.product import words
from rfexposure.reading.product.descriptions import DeclaredBand, is_a_band
from rfexposure.reading.product.figures import Figure
from rfexposure.reading.product.measured import PowerKind, Reading, kind_in, power_reading
from rfexposure.reading.product.radios import signal_of
from rfexposure.reading.product.topics import Topic

_LONGEST_ROW_WORDS = 24
_NUMBER, _HZ = r"[0-9]+(?:\.[0-9]+)?", "MHz|GHz|kHz"
# A range, or a column each for its two ends.
_BAND = re.compile(
    rf"(?<![\w.§/-])({_NUMBER}) ?({_HZ})?(?: ?(?:-|~|to) ?|(?<=Hz) |(?<=[0-9]{{3}}) )({_NUMBER}) ?({_HZ})?(?![\w.])"
)
_POWER = re.compile(
    rf"(?<![\w.])(-?{_NUMBER}) ?(dBm|mW|W)\b|^\W*([0-9]*\.[0-9]+)(?![\w.]| ?(?:dB|PM|ppm|%|Hz))"
)
_RULE = re.compile(r"\b15\.[0-9]{3}\b")  # which is no band's edge
_LISTED_AS = re.compile(
    r"(?:power|output)[^.]{0,40}\b(?:is|are|as)\b[^.]{0,80}|(?:e\.?i?\.?r\.?p|conducted)[^.]{0,20}power"
)


def granted(lines: Sequence[Line], text: str) -> Iterator[tuple[DeclaredBand, list[Reading]]]:
    """`text` is the whole grant, in lower case. Its table has no rules and its headings overlap, so rows are text."""
    is_in_watts = bool(re.search(r"watts?\b|\(w\)", text))
    listed = set(filter(None, map(kind_in, _LISTED_AS.findall(" ".join(text.split())))))
    for line in lines:
        row = words.plain(line.text.replace("\t", " "))
        if (
            len(row.split()) > _LONGEST_ROW_WORDS
            or words.receives_only(row.lower())
            or re.search(r"\b15B\b", row)
        ):
            continue
        for found in _BAND.finditer(_RULE.sub(lambda rule: " " * len(rule[0]), row)):
            rest = row[found.end() :]
            if band := _band(found, has_a_power=bool(_POWER.search(rest))):
                declared = DeclaredBand(
                    signal_of([band], row.lower(), ())._replace(band=band), found[0], _whole(line)
                )
                yield declared, list(_powers(declared, row, rest, is_in_watts, listed))
                break


def _band(found: re.Match[str], *, has_a_power: bool) -> Band | None:
    unit = found[4] or found[2]
    if not (unit or has_a_power or ("." in found[1] and "." in found[3])):
        return None
    stated = bands_in(f"{found[1]} {found[2] or unit or 'MHz'}-{found[3]} {unit or 'MHz'}")
    return next((each for each in stated if is_a_band(each, "Hz")), None)


def _whole(line: Line) -> Location:
    boxes = [(box[0], box[1], box[2], box[3]) for _, place in line.places if (box := place.box)]
    return Location(line.locate().page, around(boxes)) if boxes else line.locate()


def _powers(
    declared: DeclaredBand, row: str, rest: str, is_in_watts: bool, listed: set[PowerKind]
) -> Iterator[Reading]:
    for found in _POWER.finditer(rest):
        if not (found[2] or is_in_watts):
            continue
        figure = Figure(
            found[1] or found[3], found[2] or "W", declared.location, "", row.lower(), (), (), Topic()
        )
        if reading := power_reading(figure, kind_in(row.lower()) or _listed_kind(listed, row)):
            is_a_floor = figure.unit == "W" and figure.number == 0.001
            yield reading._replace(doubt="a grant may list 1 mW for any lower power" if is_a_floor else "")


def _listed_kind(listed: set[PowerKind], row: str) -> PowerKind:
    """The FCC lists conducted power for Part 15, unless the grant's notes say otherwise."""
    if len(listed) == 1:
        return next(iter(listed))
    return "conducted_power" if not listed and re.search(r"\b15[CE]\b", row) else "power"
