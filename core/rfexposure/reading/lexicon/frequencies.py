"""Frequencies in cells and names: 'Lowest (2402MHz)', 'WLAN 2412-2462', '2402/2441/2480'."""

import re
from functools import lru_cache

from rfexposure.model import Band
from rfexposure.model.figures import significant
from rfexposure.radio import quantities as q
from rfexposure.reading.lexicon.numbers import joined_thousands
from rfexposure.reading.lexicon.units import plain_text

_FIGURE = r"[0-9]+(?:\.[0-9]+)?"
_HZ = r"[kMG]Hz"
_SPAN = re.compile(
    rf"(?<![\w.])({_FIGURE}) ?({_HZ})?(?: ?(?:-+|~|to) ?({_FIGURE}) ?({_HZ})?)?"
    r"(?![\w.%]| ?(?:dB|[cm]?m\b|m?W\b|[kM]bps))",
    re.I,
)
# Numbers that are part of a name, a channel's number, or a width; and what is received.
_NAMES = re.compile(
    r"802\.1[0-9.]*\w*|\b(?:e-?gsm|gsm|e?gprs|edge|dcs|pcs|w?cdma|umts)[ -]?[0-9]{3,4}\b(?![.~-][0-9])"
    r"|\b(?:band|ch|channel|ant|antenna|module|mode|bw|ht)[ .:#]?[0-9]{1,3}\b(?![.~-][0-9])(?: ?MHz)?"
    r"|(?<![0-9.~-])(?<![~-] )(?<!to )(?:2\.4|5|5\.[2-8]|6) ?G(?:Hz)?\b(?! ?(?:[-~]|to) ?[0-9])"
    r"|(?<![0-9.~-])(?:1\.4|3|5|10|15|20|40|80|160) ?MHz\b(?! ?[-~])"
    r"|\b(?:rx|receiv\w+|downlink|dl)\b[^,;]*?Hz(?![ ]?[-~])",
    re.I,
)
# Under this, a number with no unit is a channel, or may be in GHz.
PLAINLY_MHZ_FROM = 300


@lru_cache(maxsize=8192)
def bands_in(text: str, unit: str = "") -> tuple[Band, ...]:
    """A number with no unit is in `unit`. Without that, it counts only if it is plainly in MHz."""
    found = []
    for low, low_unit, high, high_unit in _SPAN.findall(
        _NAMES.sub(" ", joined_thousands(plain_text(text[:500])))
    ):
        own = low_unit or high_unit or unit or ("MHz" if float(low) >= PLAINLY_MHZ_FROM else "")
        try:
            found.append(q.parse_frequency(f"{low} {own}" + (f"-{high} {high_unit or own}" if high else "")))
        except q.QuantityError:
            continue
    return tuple(found)


def as_text(band: Band) -> str:
    return "-".join(significant(mhz, 10) for mhz in dict.fromkeys(band)) + " MHz"
