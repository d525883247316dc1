"""What a column may hold, by the terms of its heading and its unit. Every sign that fits gives a candidate."""

from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.lexicon.units import kind_of_unit


class Role(StrEnum):
    REFERENCE = "reference"
    DEVICE = "device name"
    MODEL = "device model"
    FCC_ID = "FCC ID"
    TRANSMITTER = "transmitter"
    MODE = "mode name"
    LABEL = "description"
    ROW_NUMBER = "row number"
    REGIONS = "regions"
    POPULATION = "population"
    BODY_PART = "body part"
    FREQUENCY = "frequency"
    TUNE_UP_MAXIMUM = "conducted power including tune-up"
    TUNE_UP_POWER = "conducted tune-up power"
    NOMINAL_POWER = "nominal conducted power"
    POWER = "conducted power"
    POWER_OR_TOLERANCE = "power with its ±, or tolerance"
    EIRP = "EIRP"
    ERP = "ERP"
    FIELD_STRENGTH = "field strength"
    MEASURING_DISTANCE = "distance of the field strength"
    TOLERANCE = "tune-up tolerance"
    GAIN = "gain"
    ARRAY_GAIN = "gain added to the antenna's"
    LOSS = "loss"
    DUTY_CYCLE = "duty cycle"
    DISTANCE = "distance"
    SAR_1G = "measured SAR over 1 g"
    SAR_10G = "measured SAR over 10 g"
    MEASURED = "measured field or power density"
    POSITION = "position of a measurement"
    STATE = "load state"
    DISH = "size of a dish, or figure of its study"
    PRINTED_GAIN = "printed permitted gain"
    PRINTED_POWER = "printed power"
    PRINTED_DENSITY = "printed power density"
    PRINTED_FIELD = "printed E field"
    PRINTED_H_FIELD = "printed H field"
    PRINTED_INDEX = "printed SAR test exclusion index"
    PRINTED_LIMIT = "printed limit"
    PRINTED_RATIO = "printed ratio"
    PRINTED_SUM = "printed sum"
    PRINTED_DISTANCE = "printed minimum distance"
    PRINTED_VERDICT = "printed result"


IGNORED = "ignored"  # in place of a role
CONDUCTED = (
    Role.TUNE_UP_MAXIMUM,
    Role.TUNE_UP_POWER,
    Role.NOMINAL_POWER,
    Role.POWER,
    Role.POWER_OR_TOLERANCE,
)
RADIATED = (Role.EIRP, Role.ERP, Role.FIELD_STRENGTH)
POWERS = (*CONDUCTED, *RADIATED)
MEASURED = (Role.SAR_1G, Role.SAR_10G, Role.MEASURED)
INPUTS = (
    Role.FREQUENCY, *POWERS, Role.MEASURING_DISTANCE, Role.TOLERANCE, Role.GAIN, Role.ARRAY_GAIN, Role.LOSS,
    Role.DUTY_CYCLE, Role.DISTANCE, *MEASURED,
)  # fmt: skip
PRINTED = tuple(role for role in Role if role.name.startswith("PRINTED_"))
VALUES = (Role.PRINTED_DENSITY, Role.PRINTED_FIELD, Role.PRINTED_H_FIELD, Role.PRINTED_INDEX)


class Sign(NamedTuple):
    role: Role
    kinds: str  # of unit: 'none' for no unit, 'text' for cells that are not figures
    needs: str = ""  # terms; a bar joins alternatives
    unless: str = ""


_NO_INPUT = "unused limit margin required"
_NO_POWER = f"{_NO_INPUT} eirp erp radiated density ratio"
_BARE = f"{_NO_POWER} gain loss signal frequency distance sar mpe field verdict"  # a power with no unit
_NO_DISTANCE = f"{_NO_INPUT} size"
_NO_RESULT = "unused margin required signal"
_NO_VALUE = f"{_NO_RESULT} limit ratio sum"
_QUANTITY = "frequency power eirp erp gain loss duty distance tune_up tolerance"
_NAME = "none text"

# Where several fit, the first is the likeliest, and the table's arithmetic may choose another.
# fmt: off
SIGNS = (
    Sign(Role.FREQUENCY,          "frequency", "",                       "signal unused"),
    Sign(Role.FREQUENCY,          "none text", "frequency",              "signal unused limit density power"),
    Sign(Role.PRINTED_POWER,      "power",     "greater",                _NO_INPUT),
    Sign(Role.POWER,              "power",     "without_tune_up",        _NO_POWER),
    Sign(Role.POWER_OR_TOLERANCE, "power",     "or_tolerance",           f"{_NO_POWER} without_tune_up"),
    Sign(Role.POWER_OR_TOLERANCE, "none",      "or_tolerance",           f"{_BARE} without_tune_up"),
    Sign(Role.TUNE_UP_MAXIMUM,    "power",     "with_tune_up",           f"{_NO_POWER} or_tolerance"),
    Sign(Role.TUNE_UP_MAXIMUM,    "none",      "with_tune_up",           f"{_BARE} or_tolerance"),
    Sign(Role.NOMINAL_POWER,      "power",     "nominal",                f"{_NO_POWER} or_tolerance with_tune_up without_tune_up"),
    Sign(Role.NOMINAL_POWER,      "none",      "nominal power",          f"{_BARE} or_tolerance with_tune_up without_tune_up"),
    Sign(Role.TUNE_UP_POWER,      "power",     "tune_up",                f"{_NO_POWER} tolerance with_tune_up without_tune_up nominal or_tolerance"),
    Sign(Role.TUNE_UP_POWER,      "none",      "tune_up",                f"{_BARE} tolerance with_tune_up without_tune_up nominal or_tolerance"),
    Sign(Role.PRINTED_POWER,      "power",     "result",                 f"{_NO_POWER} tune_up tolerance conducted measured sum"),
    Sign(Role.PRINTED_LIMIT,      "power",     "exemption",              f"{_NO_RESULT} tune_up result maximum ratio"),
    Sign(Role.POWER,              "power",     "",                       f"{_NO_POWER} tune_up tolerance nominal"),
    Sign(Role.POWER,              "none dB",   "power",                  f"{_BARE} tune_up tolerance nominal duty"),
    Sign(Role.POWER,              "other",     "power",                  f"{_BARE} duty"),
    Sign(Role.EIRP,               "power none", "eirp",                  f"{_NO_INPUT} gain ratio"),
    Sign(Role.ERP,                "power none", "erp|radiated",          f"{_NO_INPUT} eirp gain ratio"),  # the stricter of the two
    Sign(Role.FIELD_STRENGTH,     "level",     "",                       _NO_INPUT),
    Sign(Role.PRINTED_FIELD,      "field",     "",                       f"{_NO_VALUE} measured"),
    Sign(Role.FIELD_STRENGTH,     "field",     "",                       f"{_NO_INPUT} result sum ratio"),
    Sign(Role.PRINTED_FIELD,      "none",      "field",                  _NO_VALUE),
    Sign(Role.TOLERANCE,          "dB %",      "tolerance|tune_up",      "unused limit with_tune_up"),
    Sign(Role.TUNE_UP_MAXIMUM,    "dB",        "with_tune_up",           _BARE),
    Sign(Role.TOLERANCE,          "power none", "tolerance_first",       "unused"),
    Sign(Role.PRINTED_GAIN,       "gain",      "allowed"),
    Sign(Role.PRINTED_GAIN,       "dB none",   "allowed gain"),
    Sign(Role.ARRAY_GAIN,         "gain dB",   "array",                  _NO_INPUT),
    Sign(Role.GAIN,               "gain dB none text", "gain",           f"{_NO_INPUT} array duty eirp erp power"),
    Sign(Role.GAIN,               "gain",      "",                       f"{_NO_INPUT} array duty factor"),
    Sign(Role.GAIN,               "dB",        "radius|antenna gain",    f"{_NO_INPUT} array"),
    Sign(Role.LOSS,               "dB none",   "loss",                   f"{_NO_INPUT} path"),
    Sign(Role.DUTY_CYCLE,         "% gain none dB", "duty",              f"{_NO_INPUT} power eirp erp"),
    Sign(Role.DUTY_CYCLE,         "%",         "share_of_time",          _NO_INPUT),
    Sign(Role.PRINTED_DISTANCE,   "length none", "safe",                 f"{_NO_RESULT} size"),
    Sign(Role.DISTANCE,           "length none", "distance",             f"{_NO_DISTANCE} signal"),
    Sign(Role.DISTANCE,           "length",    "radius|person",          f"{_NO_DISTANCE} safe"),
    Sign(Role.SAR_10G,            "sar none",  "measured|scaled 10g",    _NO_INPUT),
    Sign(Role.SAR_1G,             "sar none",  "measured|scaled 1g",     f"{_NO_INPUT} 10g"),
    Sign(Role.PRINTED_SUM,        "none % density field sar", "sum",     f"{_NO_RESULT} limit {_QUANTITY} mode label"),
    Sign(Role.PRINTED_SUM,        "none %",    "sum ratio",              _NO_RESULT),
    Sign(Role.PRINTED_SUM,        "density",   "sum",                    f"{_NO_RESULT} limit"),
    Sign(Role.PRINTED_RATIO,      "none %",    "ratio",                  f"{_NO_RESULT} sum gain duty"),
    Sign(Role.PRINTED_RATIO,      "%",         "mpe|limit|result|density", f"{_NO_RESULT} sum duty"),
    Sign(Role.PRINTED_LIMIT,      "none density field magnetic power", "limit", f"{_NO_RESULT} ratio gain distance"),
    Sign(Role.PRINTED_LIMIT,      "density field", "general|occupational", f"{_NO_RESULT} density ratio"),
    Sign(Role.PRINTED_DENSITY,    "density",   "",                       f"{_NO_RESULT} limit sum"),
    Sign(Role.PRINTED_DENSITY,    "none",      "density|mpe",            f"{_NO_VALUE} distance"),
    Sign(Role.MEASURED,           "magnetic",  "measured",               _NO_INPUT),
    Sign(Role.PRINTED_H_FIELD,    "magnetic",  "",                       f"{_NO_VALUE} measured"),
    Sign(Role.PRINTED_INDEX,      "none",      "result|exemption",       f"{_NO_RESULT} {_QUANTITY} ratio sum density mpe field"),
    Sign(Role.PRINTED_LIMIT,      "none",      "sar|1g|10g|exemption",   f"{_NO_RESULT} {_QUANTITY} ratio sum measured scaled"),
    Sign(Role.PRINTED_INDEX,      "none",      "sar|1g|10g",             f"{_NO_RESULT} {_QUANTITY} ratio sum measured scaled"),
    Sign(Role.PRINTED_DENSITY,    "none",      "result",                 f"{_NO_VALUE} {_QUANTITY} sar exemption field"),
    Sign(Role.PRINTED_FIELD,      "none",      "result",                 f"{_NO_VALUE} {_QUANTITY} sar exemption density"),
    Sign(Role.PRINTED_RATIO,      "none",      "result|mpe",             f"{_NO_VALUE} {_QUANTITY} sar density field"),
    Sign(Role.PRINTED_POWER,      "none",      "result",                 f"{_NO_VALUE} {_QUANTITY} sar density field mpe"),
    Sign(Role.PRINTED_LIMIT,      "density",   "mpe",                    f"{_NO_RESULT} result density sum"),
    Sign(Role.PRINTED_LIMIT,      "power",     "level|sar|1g|10g",       f"{_NO_RESULT} tune_up tolerance conducted measured nominal"),
    Sign(Role.PRINTED_VERDICT,    "text",      "verdict",                "required"),
    Sign(Role.PRINTED_LIMIT,      "text",      "limit",                  f"{_NO_RESULT} verdict"),
    Sign(Role.REFERENCE,          _NAME,       "reference"),
    Sign(Role.FCC_ID,             _NAME,       "fcc_id"),
    Sign(Role.MODEL,              _NAME,       "model"),
    Sign(Role.DEVICE,             _NAME,       "device"),
    Sign(Role.TRANSMITTER,        _NAME,       "transmitter"),
    Sign(Role.REGIONS,            _NAME,       "regions"),
    Sign(Role.POPULATION,         _NAME,       "population"),
    Sign(Role.BODY_PART,          _NAME,       "body_part"),
    Sign(Role.ROW_NUMBER,         "none",      "row_number"),
    Sign(Role.MODE,               _NAME,       "mode",                   f"{_NO_RESULT} {_QUANTITY} limit ratio density"),
    Sign(Role.LABEL,              _NAME,       "label",                  "row_number"),
)
# fmt: on


def candidates(heading: Heading, cell_kind: str = "") -> tuple[Role, ...]:
    """`cell_kind` is what the cells under a heading with no unit show: a kind of unit, or 'text'."""
    if heading.role:
        return () if heading.role == IGNORED else (Role(heading.role),)
    return _roles(heading.terms, kind_of_unit(heading.units[-1]) if heading.units else cell_kind or "none")


@lru_cache(maxsize=8192)
def _roles(terms: frozenset[str], kind: str) -> tuple[Role, ...]:
    return tuple(
        dict.fromkeys(
            sign.role
            for sign in SIGNS
            if kind in sign.kinds.split()
            and not any(terms.isdisjoint(needed.split("|")) for needed in sign.needs.split())
            and terms.isdisjoint(sign.unless.split())
        )
    )


def likeliest(heading: Heading, cell_kind: str = "") -> Role | None:
    return next(iter(candidates(heading, cell_kind)), None)
