"""Quantities as people type them. Each parser returns a finite value or raises QuantityError."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from math import inf
from typing import NamedTuple

from rfexposure.model import Band, MeasuredFigure, Printed
from rfexposure.model.errors import quoted
from rfexposure.radio.physics import IMPEDANCE_OHM, MICROTESLA_PER_A_M, eirp_mw_from_field, from_db, to_db

MAX_LENGTH = 80
DIPOLE_GAIN_DBI = 2.15

# Decimal factors keep "0.2 m" and "6 GHz" exactly on the rules' boundaries.
LENGTH_CM = {"mm": "0.1", "cm": "1", "m": "100", "in": "2.54", "ft": "30.48"}
FREQUENCY_MHZ = {"Hz": "1e-6", "kHz": "1e-3", "MHz": "1", "GHz": "1e3"}
POWER_MW = {"nW": "1e-6", "uW": "1e-3", "mW": "1", "W": "1e3", "kW": "1e6"}
POWER_DBM = {"dBm": 0.0, "dBW": 30.0}
GAIN_DBI = {"dBi": 0.0, "dBd": DIPOLE_GAIN_DBI}
DECIBELS = POWER_DBM | GAIN_DBI
E_FIELD_V_M = {"uV/m": "1e-6", "mV/m": "1e-3", "V/m": "1"}
H_FIELD_A_M = {"uA/m": "1e-6", "mA/m": "1e-3", "A/m": "1"} | {
    unit: repr(microtesla / MICROTESLA_PER_A_M) for unit, microtesla in (("nT", 1e-3), ("uT", 1), ("mT", 1e3))
}
DENSITY_W_M2 = {"W/m2": "1", "mW/m2": "1e-3", "mW/cm2": "10", "uW/cm2": "1e-2"}
SAR_W_KG = {"W/kg": "1", "mW/g": "1", "mW/kg": "1e-3"}
CURRENT_A = {"mA": "1e-3", "A": "1"}

_UNITS = [
    *LENGTH_CM, *FREQUENCY_MHZ, *POWER_MW, *POWER_DBM, *E_FIELD_V_M, *H_FIELD_A_M, *DENSITY_W_M2, *SAR_W_KG,
    *CURRENT_A, "dBuV/m", "dBuA/m", "deg", "dB", "dBi", "dBd", "linear", "%",
]  # fmt: skip
_SPELLINGS = {unit.lower(): unit for unit in _UNITS} | {
    "inch": "in", "inches": "in", "feet": "ft", "foot": "ft", "watt": "W", "watts": "W",
    "numeric": "linear", "dbmw": "dBm", "degrees": "deg",
}  # fmt: skip
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−‐‑‒–—－", "-") | dict.fromkeys("\u00a0\u2009\u202f\t", " ")
    | {"µ": "u", "μ": "u", "％": "%"}
)  # fmt: skip

_SQUARED = re.compile(r"(?<=[mM]) ?(?:²|\^ ?2)")
_NUMBER = r"(?:[0-9]++(?:\.[0-9]*+)?+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,3}+)?+"
_UNIT = r"(?!to(?![A-Za-z]))[A-Za-z%][A-Za-z/]*+(?:(?<=m)2(?![0-9.]))?+"
_SCALAR = re.compile(rf"([-+]?{_NUMBER}) *+({_UNIT})?")
_RANGE = re.compile(rf"({_NUMBER}) *+({_UNIT})? *+(?:-|~|to) *+({_NUMBER}) *+({_UNIT})?")
_FRACTION = re.compile(rf"({_NUMBER}) *+[/:] *+({_NUMBER})")


class QuantityError(ValueError):
    """The message says what is wrong and shows the right form."""


class Level(NamedTuple):
    """A power, and the tune-up that was written into it as in `12±1 dBm`."""

    power_mw: float
    tolerance_factor: float | None = None
    measured_at_cm: float | None = None  # for a field strength

    @property
    def maximum_mw(self) -> float:
        return self.power_mw * (self.tolerance_factor or 1.0)


def tidy(text: str) -> str:
    """The text with typographic minus signs, spaces and superscripts made plain."""
    if not text.isascii() or "^" in text or "\t" in text:
        text = _SQUARED.sub("2", text.translate(_TYPOGRAPHY))
    return text.replace("+/-", "±").replace("+-", "±").strip()


def unit_named(spelling: str) -> str | None:
    """The unit that a spelling means. Case is ignored, except where it tells mega from milli."""
    unit = _SPELLINGS.get(spelling.lower())
    if unit == "MHz" and spelling.startswith("mH"):
        raise QuantityError(f"{spelling!r} is millihertz. For megahertz write 'MHz'.")
    if unit and unit[:2] in ("mW", "mV", "mA", "mT") and spelling[0] == "M":
        raise QuantityError(
            f"{spelling!r} could be mega or milli, a billion apart. For milli write {unit!r}; "
            "give a larger figure in a larger unit."
        )
    return unit


class _Reading:
    """One text being read as one kind of quantity, so that every refusal can show the right form."""

    def __init__(self, text: object, example: str) -> None:
        self.given, self.example = text, example
        if not isinstance(text, str):
            raise self.refuse("is not text with a unit")
        if len(text) > MAX_LENGTH:
            raise self.refuse(f"is longer than {MAX_LENGTH} characters")
        if "," in text:
            raise self.refuse("has a comma: use a point for decimals and no thousands separator")
        self.text = tidy(text)

    def refuse(self, reason: str) -> QuantityError:
        return QuantityError(f"{quoted(self.given)} {reason}. Write it like '{self.example}'.")

    def unit(self, spelling: str | None, *tables: Mapping[str, object] | tuple[str, ...]) -> str:
        unit = unit_named(spelling) if spelling else None
        for table in tables:
            if unit is not None and unit in table:
                return unit
        known = ", ".join(name for table in tables for name in table)
        raise self.refuse(f"has {'the wrong' if spelling else 'no'} unit (use {known})")

    def split(self, text: str) -> tuple[str, str | None]:
        match = _SCALAR.fullmatch(text.strip())
        if not match:
            raise self.refuse("is not a finite number with a unit")
        return match[1], match[2]

    def scaled(self, text: str, factors: Mapping[str, str]) -> float:
        digits, spelling = self.split(text)
        return scale(digits, factors[self.unit(spelling, factors)])

    def between(self, value: float, low: float, high: float, span: str) -> float:
        if not low <= value <= high:
            raise self.refuse(f"is outside {span}")
        return value

    def decibels(self, value: float, low: float, high: float, span: str) -> float:
        return from_db(self.between(value, low, high, span))

    def power_mw(self, digits: str, unit: str) -> float:
        span = "the range of -200 to 150 dBm; a power must be above zero"
        if unit in POWER_DBM:
            return self.decibels(float(digits) + POWER_DBM[unit], -200, 150, span)
        return self.between(scale(digits, POWER_MW[unit]), 1e-20, 1e15, span)

    def excess(self, digits: str, spelling: str | None) -> float:
        """A margin in dB or per cent, as a factor on power."""
        if self.unit(spelling, ("dB", "%")) == "dB":
            return self.decibels(float(digits), 0, 30, "0 to 30 dB")
        return 1 + self.between(float(digits), 0, 1000, "0 to 1000 %") / 100

    def field(self, digits: str, unit: str, factors: Mapping[str, str]) -> float:
        """In V/m or A/m, also from dBµV/m or dBµA/m."""
        if unit.startswith("dBu"):
            return 1e-6 * float(self.decibels(float(digits), -60, 240, f"-60 to 240 {unit}") ** 0.5)
        return self.between(scale(digits, factors[unit]), 1e-9, 1e6, "the range above zero")

    def length_cm(self, text: str, *, positive: bool) -> float:
        length_cm = self.scaled(text, LENGTH_CM)
        if length_cm == 0 and not positive:
            return 0.0
        return self.between(length_cm, 1e-4, 1e8, "0.001 mm to 1000 km")


def scale(digits: str, factor: str) -> float:
    return float(digits) if factor == "1" else float(Decimal(digits) * Decimal(factor))


def parse_power(text: object) -> Level:
    reading = _Reading(text, "16.4 dBm")
    nominal, plus_minus, spread = reading.text.partition("±")
    digits, spelling = reading.split(nominal)
    if not plus_minus:
        return Level(reading.power_mw(digits, reading.unit(spelling, POWER_DBM, POWER_MW)))
    spread_digits, spread_spelling = reading.split(spread)
    unit = reading.unit(spelling or spread_spelling, POWER_DBM, POWER_MW)
    power_mw = reading.power_mw(digits, unit)
    spread_unit = reading.unit(spread_spelling or spelling, (unit, "dB", "%"))
    if spread_unit in POWER_MW:
        spread_digits, spread_unit = str(100 * scale(spread_digits, POWER_MW[unit]) / power_mw), "%"
    return Level(power_mw, reading.excess(spread_digits, "%" if spread_unit == "%" else "dB"))


def parse_field_strength(text: object) -> Level:
    """The EIRP that gives a field strength at a measuring distance."""
    reading = _Reading(text, "96.72 dBuV/m @ 3 m")
    field, at, distance = reading.text.replace(" at ", "@").partition("@")
    if not at:
        raise reading.refuse("lacks the measuring distance")
    digits, spelling = reading.split(field)
    unit = reading.unit(spelling, ("dBuV/m",), E_FIELD_V_M, ("dBuA/m",))
    field_v_m = reading.field(digits, unit, E_FIELD_V_M) * (IMPEDANCE_OHM if unit == "dBuA/m" else 1)
    distance_cm = reading.length_cm(distance, positive=True)
    return Level(eirp_mw_from_field(field_v_m, distance_cm), None, distance_cm)


def parse_frequency(text: object) -> Band:
    reading = _Reading(text, "2402-2480 MHz")
    if match := _RANGE.fullmatch(reading.text):
        high_mhz = scale(match[3], FREQUENCY_MHZ[reading.unit(match[4], FREQUENCY_MHZ)])
        low_mhz = scale(match[1], FREQUENCY_MHZ[reading.unit(match[2] or match[4], FREQUENCY_MHZ)])
        if low_mhz > high_mhz:
            raise reading.refuse("is reversed: put the lower frequency first")
    else:
        low_mhz = high_mhz = reading.scaled(reading.text, FREQUENCY_MHZ)
    span = "1 Hz to 3000 GHz"
    return Band(reading.between(low_mhz, 1e-6, 3e6, span), reading.between(high_mhz, 1e-6, 3e6, span))


def parse_distance_cm(text: object) -> float:
    """A separation. An upper bound promises no separation at all, so it means touching."""
    reading = _Reading(text, "20 cm")
    bound = re.match("[<>≤≥]=?", reading.text)
    length_cm = reading.length_cm(reading.text[bound.end() if bound else 0 :], positive=False)
    return 0.0 if bound and bound[0][0] in "<≤" else length_cm


def parse_length_cm(text: object) -> float:
    reading = _Reading(text, "12 cm")
    return reading.length_cm(reading.text, positive=True)


def parse_gain(text: object) -> float:
    """Linear gain over an isotropic radiator."""
    reading = _Reading(text, "2 dBi")
    digits, spelling = reading.split(reading.text)
    unit = reading.unit(spelling, ("dBi", "dBd", "linear"))
    span = "-100 to 100 dBi; a linear gain must be above zero"
    if unit == "linear":
        return reading.between(float(digits), 1e-10, 1e10, span)
    return reading.decibels(float(digits) + (DIPOLE_GAIN_DBI if unit == "dBd" else 0), -100, 100, span)


def checked_power_or_gain(text: object) -> str:
    """The text itself, once it is known to parse as a power or a gain."""
    (parse_gain if re.search("dB[id]|linear|numeric", str(text), re.I) else parse_power)(text)
    return str(text)


def parse_tolerance(text: object) -> float:
    """The factor by which power may exceed its stated value."""
    reading = _Reading(text, "1 dB")
    return reading.excess(*reading.split(reading.text.removeprefix("±")))


def parse_loss(text: object) -> float:
    reading = _Reading(text, "1 dB")
    digits, spelling = reading.split(reading.text)
    reading.unit(spelling, ("dB",))
    return reading.decibels(float(digits), 0, 100, "0 to 100 dB; a loss is written without a minus sign")


def parse_fraction(text: object) -> float:
    """A share above 0 and up to 1, from `25 %` or `1/8`."""
    reading = _Reading(text, "25 %")
    if match := _FRACTION.fullmatch(reading.text):
        if ":" in reading.text:
            raise reading.refuse("could be on:off or on:total; use a slash or per cent")
        share = float(match[1]) / float(match[2]) if float(match[2]) else 0.0
    else:
        share = reading.scaled(reading.text, {"%": "0.01"})
    return reading.between(share, 1e-12, 1, "the range above 0 % and up to 100 %")


def _measured(text: object, example: str, factors: Mapping[str, str], *in_decibels: str) -> MeasuredFigure:
    reading = _Reading(text, example)
    bound = re.match("(?:<=?|≤)?", reading.text)
    assert bound
    digits, spelling = reading.split(reading.text[bound.end() :])
    unit = reading.unit(spelling, factors, in_decibels)
    if unit in factors and not float(digits):
        raise reading.refuse(
            f"is zero: give what the probe can resolve as an upper bound, such as '<0.01 {unit}'"
        )
    if in_decibels:
        return MeasuredFigure(reading.field(digits, unit, factors), bool(bound[0]))
    value = reading.between(scale(digits, factors[unit]), 1e-12, 1e9, "the range above zero")
    return MeasuredFigure(value, bool(bound[0]))


def parse_sar(text: object) -> MeasuredFigure:
    return _measured(text, "0.8 W/kg", SAR_W_KG)


def parse_density(text: object) -> MeasuredFigure:
    return _measured(text, "0.25 mW/cm2", DENSITY_W_M2)


def parse_e_field(text: object) -> MeasuredFigure:
    return _measured(text, "10 V/m", E_FIELD_V_M, "dBuV/m")


def parse_h_field(text: object) -> MeasuredFigure:
    return _measured(text, "0.4 A/m", H_FIELD_A_M, "dBuA/m")


def parse_current_a(text: object) -> float:
    reading = _Reading(text, "1.2 A")
    return reading.between(reading.scaled(reading.text, CURRENT_A), 1e-12, 1e9, "the range above zero")


def parse_angle_degrees(text: object) -> float:
    reading = _Reading(text, "5 deg")
    degrees = reading.scaled(reading.text.replace("°", " deg"), {"deg": "1"})
    return reading.between(degrees, 1, 180, "1 to 180 deg")


def parse_cap_mw(text: object) -> float:
    return inf if isinstance(text, str) and text.strip().lower() == "none" else parse_power(text).maximum_mw


PRINTED_UNITS: dict[str, Mapping[str, object]] = {
    "W/m2": DENSITY_W_M2,
    "V/m": E_FIELD_V_M,
    "A/m": H_FIELD_A_M,
    "mW": POWER_MW | POWER_DBM,
    "W/kg": SAR_W_KG,
    "A·turns": CURRENT_A,
    "cm": LENGTH_CM,
    "linear": {"linear": "1", **GAIN_DBI},
    "": {"": "1", "%": "0.01"},
}


def parse_printed(text: object) -> Printed:
    """A figure from a filing, kept with its printed precision. Only an index or a ratio has no unit."""
    return _remembered_printed(text) if isinstance(text, str) and len(text) < 40 else _parse_printed(text)


def _parse_printed(text: object) -> Printed:
    reading = _Reading(text, "0.00445 mW/cm2")
    digits, spelling = reading.split(reading.text)
    unit = reading.unit(spelling, *PRINTED_UNITS.values()) if spelling else ""
    low, high = (-200.0, 150.0) if unit in DECIBELS else (0.0, 1e15)
    number = reading.between(float(digits), low, high, f"{low:g} to {high:g}")
    coarsest = 1 if unit in DECIBELS else 15
    exponent = reading.between(
        int(Decimal(digits).as_tuple().exponent), -60, coarsest, "any printed precision"
    )
    return Printed(str(text).strip(), digits, number, 10.0**exponent, unit)


_remembered_printed = lru_cache(maxsize=4096)(_parse_printed)  # the reader tries each figure many times
_TO_BASE = {unit: float(str(factor)) for units in PRINTED_UNITS.values() for unit, factor in units.items()}


def to_base_unit(number: float, unit: str) -> float:
    """A number in a printed unit, in the unit that results use for its kind."""
    return from_db(number + DECIBELS[unit]) if unit in DECIBELS else number * _TO_BASE[unit]


def from_base_unit(value: float, unit: str) -> float:
    return to_db(max(value, 1e-30)) - DECIBELS[unit] if unit in DECIBELS else value / _TO_BASE[unit]
