"""Characters that print alike, told apart by the field's own words and units."""

import re
import unicodedata

from rfexposure.reading.lexicon.units import UNIT

_PLAIN = str.maketrans("–—−‐（）：，＜＞＝％［］ΑΒΕΖΗΙΚΜΝΟΡΤΥΧº", "----():,<>=%[]ABEZHIKMNOPTYX⁰")
_AS_DIGITS = str.maketrans("OoIl", "0011")
_SAME_MEANING = str.maketrans("o×~", "0x-")
_ALIKE_IN_CODES = str.maketrans("ODQILZSGB", "000112568")
# A run of digits and their lookalikes that is a word of its own, or has a unit after it.
_FIGURE = re.compile(rf"(?<![A-Za-z])[0-9OoIl][0-9OoIl.]*(?=(?P<unit>{UNIT})|[^A-Za-z]|$)")


def _figure(found: re.Match[str]) -> str:
    is_one = re.search("[0-9]", found[0]) or (found["unit"] or "").startswith("dB")
    return found[0].translate(_AS_DIGITS) if is_one else found[0]


def spelled(word: str) -> str:
    """'OdBi' is 0dBi, and '1O.5' is 10.5. A letter alone has no neighbour to show its size."""
    word = {"O": "0", "w": "W"}.get(word, word)
    return _FIGURE.sub(_figure, re.sub("-(?=[⁰¹²³⁴-⁹])", "⁻", word.translate(_PLAIN)))


def shapes_in(text: str) -> str:
    """The same for two readings that differ only in case, accents, or signs that mean the same."""
    letters = unicodedata.normalize("NFKD", text.translate(_PLAIN))
    return (
        "".join(each for each in letters if not unicodedata.combining(each)).lower().translate(_SAME_MEANING)
    )


def shapes_of(code: str) -> str:
    """The same for two codes that differ only in capitals and digits that print alike."""
    return code.upper().translate(_ALIKE_IN_CODES)
