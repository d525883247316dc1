"""When a printed figure counts as the same as a computed one."""

from itertools import pairwise

from rfexposure.model import Printed
from rfexposure.radio.quantities import from_base_unit, to_base_unit

AGREES_WITHIN = 0.01
LIMIT_AGREES_WITHIN_AT_MOST = 0.10
# Tighter, because among dozens of slips one would often fit within 1 % by chance.
REPRODUCES_WITHIN = 0.003
# π as 3.14, 377 Ω and 2.15 dB can tip a truncated figure over its last digit.
_CONSTANTS = 0.0006


def base_value(printed: Printed) -> float:
    return to_base_unit(printed.number, printed.unit)


def base_range(printed: Printed) -> tuple[float, float]:
    """The range of values that round to the printed figure."""
    low, high = (
        to_base_unit(printed.number + half * printed.last_digit, printed.unit) for half in (-0.5, 0.5)
    )
    return max(low, 0.0), high


def agrees(
    printed: Printed, computed: float, *, is_limit: bool = False, within: float = AGREES_WITHIN
) -> bool:
    difference = abs(base_value(printed) - computed)
    if difference <= within * computed * (1 + 1e-9):
        return True
    if is_limit and difference > LIMIT_AGREES_WITHIN_AT_MOST * computed * (1 + 1e-9):
        return False
    low, high = (from_base_unit(computed * (1 + sign * _CONSTANTS), printed.unit) for sign in (-1, 1))
    return low - printed.last_digit <= printed.number <= high + printed.last_digit


def reproduces(printed: Printed, candidate: float, *, is_limit: bool = False) -> bool:
    return agrees(printed, candidate, is_limit=is_limit, within=REPRODUCES_WITHIN)


def agrees_between(printed: Printed, one: float, other: float, *, is_limit: bool = False) -> bool:
    """Whether any figure from `one` to `other` reproduces it."""
    nearest = min(max(base_value(printed), min(one, other)), max(one, other))
    return reproduces(printed, nearest, is_limit=is_limit)


def rounds_to(printed: Printed, candidate: float) -> bool:
    return abs(from_base_unit(candidate, printed.unit) - printed.number) <= 0.51 * printed.last_digit


def nearly_is(printed: Printed, candidate: float) -> bool:
    """Within 1 %, or cut off at the last digit. Being one digit off says little of a figure with one or two."""
    cut_off = from_base_unit(candidate, printed.unit) - printed.number
    return (
        abs(base_value(printed) - candidate) <= AGREES_WITHIN * candidate or 0 <= cut_off < printed.last_digit
    )


def transpositions(digits: str) -> list[float]:
    """The numbers that differ from these digits by one swap of neighbours, across the point too."""
    mantissa, mark, exponent = digits.lower().partition("e")
    places = [place for place, character in enumerate(mantissa) if character.isdigit()]
    numbers = []
    for first, second in pairwise(places):
        swapped = list(mantissa)
        swapped[first], swapped[second] = swapped[second], swapped[first]
        if swapped[first] != swapped[second]:
            numbers.append(float("".join(swapped) + mark + exponent))
    return numbers
