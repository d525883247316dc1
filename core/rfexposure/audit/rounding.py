"""How far a result can move because the filing printed its inputs rounded."""

import re

from msgspec.structs import replace

from rfexposure.audit.agreement import agrees_between, base_range, base_value, rounds_to
from rfexposure.audit.subjects import Change, Subject
from rfexposure.model import Mode
from rfexposure.radio import physics
from rfexposure.radio.quantities import QuantityError, parse_printed, tidy

Factors = tuple[float, float]
_EXACT = (1.0, 1.0)


def rounding_explains(subject: Subject) -> bool:
    if subject.figure == "limit":
        return False
    lowest, highest = subject.accepted(_at_end(0)), subject.accepted(_at_end(1))
    return any(agrees_between(subject.printed, *ends) for ends in zip(lowest, highest, strict=False))


def _at_end(end: int) -> Change:
    def change(mode: Mode) -> Mode:
        level, gain = _factors(mode, mode.power_input or "power"), _factors(mode, "gain")
        return replace(
            mode,
            level_mw=mode.level_mw * level[end],
            gain_linear=mode.gain_linear and mode.gain_linear * gain[end],
        )

    return change


def _factors(mode: Mode, key: str) -> Factors:
    """The least and the most that an input may be, as factors on the stated value."""
    factors = [*_of_input(mode.given.get(key, "")), *_as_converted(mode, key)]
    return min(factors), max(factors)


def _of_input(text: str) -> Factors:
    """A whole number, or a figure with its ±, was chosen and not rounded."""
    if "." not in text or "±" in tidy(text):
        return _EXACT
    try:
        printed = parse_printed(re.sub(r"dBuV/m.*", "dBm", tidy(text), flags=re.I))
    except QuantityError:
        return _EXACT
    low, high = base_range(printed)
    stated = base_value(printed)
    return (low / stated, high / stated)


def _as_converted(mode: Mode, key: str) -> list[float]:
    """A lab calculates on from the rounded power in mW, or numeric gain, that it printed. These are the factors."""
    found = physics.powers(mode)
    exact = (
        {"gain": mode.gain_linear} if key == "gain" else {"power": found.conducted_mw, "eirp": found.eirp_mw}
    )
    return [
        base_value(step.value) / value
        for step in mode.working
        if (value := exact.get(step.figure)) and step.value.number > 0 and rounds_to(step.value, value)
    ]
