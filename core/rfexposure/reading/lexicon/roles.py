"""What a column or a figure can be. A reviewer chooses among the same roles."""

from enum import StrEnum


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


NAMES = (
    Role.REFERENCE, Role.DEVICE, Role.MODEL, Role.FCC_ID, Role.TRANSMITTER, Role.MODE, Role.LABEL, Role.ROW_NUMBER,
    Role.REGIONS, Role.POPULATION, Role.BODY_PART,
)  # fmt: skip
