"""The one tokenizer: each number of a text, with its bound, its unit and what belongs to it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rfexposure.reading.lexicon.units import NUMBER, UNIT, kind_of_unit

_QUANTITY = re.compile(
    rf"(?:(?P<bound>[<>≤≥]=? ?)|(?<![\w.§^√])(?<!f/))"
    rf"(?P<number>[-+±]? ?{NUMBER}(?: ?(?P<first_unit>{UNIT})? ?(?:±|~|-+|to) ?[-+]?{NUMBER})?)(?![0-9])"
    rf"(?:(?: |\t(?=\(?{UNIT}\)?(?:\t|$| \()))?\(?(?P<unit>{UNIT})(?!/)\)?)?"
    rf"(?: ?\(?(?P<spread>± ?{NUMBER} ?dB)m?\b\)?)?"
    rf"(?:(?<=[m)]) ?(?:@|at|\(|\(at) ?(?P<at>{NUMBER} ?m)\b\)?)?"
    r"(?:,? ?\(?(?P<radiated>conducted|e\.?i\.?r\.?p|e\.?r\.?p)\b\.?\)?(?! ?[=:(\w]))?",
    re.I,
)
_SEPARATING_DASH = re.compile(
    r"(?<=[A-Za-z] )(?<!\b(?:is|of|to|at|or) )(?<!\bwas )(?<!dBm )(?<!dBi )(?<!dB )(?<!Hz )(?<!W )- (?=-?[0-9])"
)
_BETWEEN = re.compile(rf"(\bbetween {NUMBER}(?: ?[kMG]Hz)?) and (?={NUMBER} ?[kMG]Hz)")
_NUMBER = re.compile(NUMBER)


class Quantity(NamedTuple):
    start: int
    end: int
    bound: str  # such as '<'
    number: str  # also a range, or a figure with its ±
    unit: str
    spread: str  # the '± 1 dB' after a power
    measured_at: str  # the '3 m' after a field strength
    radiated: str  # the 'EIRP' or 'conducted' after a power

    @property
    def kind(self) -> str:
        return kind_of_unit(self.unit)

    def text(self, unit: str = "") -> str:
        """As a request takes it. `unit` is for a number that has none of its own."""
        unit = self.unit or unit
        kind = kind_of_unit(unit)
        parts = [f"{self.bound.strip() if kind in ('length', 'sar') else ''}{self.number}", unit]
        if self.measured_at and kind in ("level", "field"):
            parts += ["@", self.measured_at]
        if kind == "power":
            parts.append(self.spread)
        return " ".join(filter(None, parts))


def unambiguous(text: str) -> str:
    """'Power - 36 dBm' is not negative, and 'between 1 and 2' is a range. The length stays, for the offsets."""
    text = _BETWEEN.sub(r" \1 to ", text)
    return text if "=" in text else _SEPARATING_DASH.sub(": ", text)


def quantities_in(text: str) -> Iterator[Quantity]:
    """`text` has been through `plain_text`."""
    position = 0
    while found := _QUANTITY.search(text, position):
        if (
            found["first_unit"]
            and "±" not in found["number"]
            and kind_of_unit(found["first_unit"]) != kind_of_unit(found["unit"] or "")
        ):
            # '2480 MHz - 1.6 mW' is no range.
            found = _QUANTITY.match(text, found.start(), found.end("first_unit")) or found
            dash = re.match(" ?-", text[found.end() :])
            unit, position = found["unit"] or "", found.end() + (dash.end() if dash else 0)
        else:
            unit, position = found["unit"] or "", found.end()
        is_a_word = unit in ("M", "IN", "In") or (
            unit == "in" and text[position : position + 2].strip().isalnum()
        )
        if is_a_word:
            continue
        at = found["at"] or ""
        if at and kind_of_unit(unit) not in ("level", "field"):  # '5 ft (1.5 m)' has two lengths
            at, position = "", found.end("unit") if unit else found.end("number")
        number = found["number"].strip() if "to" in found["number"] else found["number"].replace(" ", "")
        yield Quantity(
            found.start(),
            position,
            found["bound"] or "",
            number,
            unit,
            found["spread"] or "",
            at,
            found["radiated"] or "",
        )


def numbers_in(text: str) -> list[float]:
    """Without their signs. A comma is taken for a decimal mark, unless three digits follow it."""
    found = []
    for digits in _NUMBER.findall(text[:2000]):
        whole, comma, rest = digits.rpartition(",")
        is_decimal = comma and (len(rest) != 3 or whole == "0") and "." not in digits and "," not in whole
        try:
            found.append(float(f"{whole}.{rest}" if is_decimal else digits.replace(",", "")))
        except ValueError:  # a clause or a date, such as 4.3.1
            continue
    return found
