"""Decimal commas and thousands separators. The sheet's other cells decide what an unclear one means."""

import re
from typing import Literal

from rfexposure.model.errors import quoted
from rfexposure.radio.quantities import QuantityError
from rfexposure.reading.document import Number
from rfexposure.reading.lexicon.units import SPACED_DECIMALS, plain_text

Mark = Literal["point", "comma"]

_SPACED_THOUSANDS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?![0-9])")
_IN_PROSE = re.compile(
    r"(?<![\w.,-])(?<![Bb]and )(?<!annel )(?<!C[hH] )(?<!Ant )(?<!adio )([1-9][0-9]?) ([0-9]{3})"
    r"(?=(?:[.,][0-9]+)? ?(?:mW|MHz|[-~] ?[0-9]))"
    r"|(?<=[0-9]{3} [-~] )([1-9][0-9]?) ([0-9]{3})$"  # the end of a range whose unit has a cell of its own
)
_MARKED_NUMBER = re.compile(r"(?<![0-9])[0-9]++(?:[.,][0-9]++)++")
_UNCLEAR = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_LIST = re.compile(r"([0-9]{3,}),([0-9]{3,})")
_GROUPED: dict[Mark, re.Pattern[str]] = {
    "point": re.compile(r"[0-9]+\.[0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?"),
    "comma": re.compile(r"[0-9]+,[0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?"),
}


def _own_mark(digits: str) -> Mark | None:
    """The decimal mark that a number shows by itself."""
    if _UNCLEAR.fullmatch(digits) or _looks_like_a_list(digits):
        return None
    return next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)), None)


def _looks_like_a_list(digits: str) -> bool:
    """2402,2480 is more likely two channels than one frequency."""
    match = _LIST.fullmatch(digits)
    return bool(match and len(match[1]) == len(match[2]) and match[1] < match[2] < str(int(match[1][0]) + 2))


def joined_thousands(text: str) -> str:
    """'2 402 MHz' is one figure, and 'Band 5 824 MHz' is two."""
    return _IN_PROSE.sub(r"\1\2\3\4", text)


class Numbers:
    def __init__(self, stated: Mark | None, suggests_comma: bool) -> None:
        self.stated, self.suggests_comma = stated, suggests_comma
        self.seen: set[Mark] = set()

    def observe(self, cell: str) -> None:
        if ("," in cell or "." in cell) and not isinstance(cell, Number) and len(cell) < 200:
            self.seen.update(filter(None, map(_own_mark, _MARKED_NUMBER.findall(cell))))

    def plain(self, cell: str) -> str:
        """The cell with decimal points and no thousands separators."""
        if isinstance(cell, Number) or cell.isdecimal():
            return cell
        text = _SPACED_THOUSANDS.sub(lambda found: re.sub(r"\D", "", found[0]), plain_text(cell[:200]))
        text = SPACED_DECIMALS.sub(lambda found: found[0].replace(" ", ""), text)
        return _MARKED_NUMBER.sub(lambda found: self._plain_number(found[0]), text)

    def in_prose(self, text: str) -> str:
        """A number that stays in doubt is left as it is, as are a clause and a list."""

        def plain(found: re.Match[str]) -> str:
            try:
                return self._plain_number(found[0]) if "," in found[0] else found[0]
            except QuantityError:
                return found[0]

        text = SPACED_DECIMALS.sub(lambda found: found[0].replace(" ", ""), joined_thousands(text))
        return _MARKED_NUMBER.sub(plain, text) if "," in text else text

    def _plain_number(self, digits: str) -> str:
        mark = _own_mark(digits) or self.stated
        if mark is None and _UNCLEAR.fullmatch(digits):
            if len(self.seen) == 1:
                (mark,) = self.seen
            elif "." in digits and not self.seen and not self.suggests_comma:
                mark = "point"
        if mark is None or not _GROUPED[mark].fullmatch(digits):
            raise QuantityError(
                f"{quoted(digits)} is ambiguous: its mark could be a decimal mark, a thousands separator or a "
                "list. Write the number without doubt, or set the decimal option to point or comma."
            )
        return digits.replace(",", "") if mark == "point" else digits.replace(".", "").replace(",", ".")
