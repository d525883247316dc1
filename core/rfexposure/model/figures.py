"""Numbers as text. Rounding goes to the safe side wherever a reader might act on the figure."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from math import isfinite

DIGITS = 4
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _exact(value: float) -> Decimal:
    # Drop the floating-point noise, so that 20.000000000000004 is not rounded up to 20.01.
    return Decimal(f"{value:.13g}")


def _plain(number: Decimal) -> str:
    number = number.normalize()
    if not number:
        return "0"
    if -5 <= number.adjusted() <= 8:
        return f"{number:f}"
    return f"{number.scaleb(-number.adjusted()):f}×10{str(number.adjusted()).translate(_SUPERSCRIPTS)}"


def _significant(value: float, digits: int, rounding: str) -> str:
    if not isfinite(value):
        return "∞"
    number = _exact(value)
    return _plain(number.quantize(Decimal(1).scaleb(number.adjusted() - digits + 1), rounding))


def significant(value: float, digits: int = DIGITS) -> str:
    return _significant(value, digits, ROUND_HALF_UP)


def rounded_up(value: float, digits: int = DIGITS) -> str:
    """For safe distances."""
    return _significant(value, digits, ROUND_CEILING)


def decibels_down(value: float) -> str:
    """For margins and for allowed gains and powers."""
    return f"{_exact(value).quantize(Decimal('0.01'), ROUND_FLOOR) + 0:f}"


def decibels(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}"


def against(value: float, limit: float) -> tuple[str, str]:
    """A value and its limit, with as many digits as it takes for an excess to show."""
    digits = DIGITS
    while value > limit and digits < 13 and significant(value, digits) == significant(limit, digits):
        digits += 1
    return significant(value, digits), significant(limit, digits)


def ratio_text(ratio: float) -> str:
    return against(ratio, 1.0)[0]
