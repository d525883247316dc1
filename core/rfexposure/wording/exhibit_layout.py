"""The exhibit's captions and headings. The exhibit prints them, and the reader finds its figures by them."""

from rfexposure.model import (
    ABSORBED_DENSITY,
    E_FIELD,
    H_FIELD,
    INCIDENT_DENSITY,
    SAR_1G,
    SAR_10G,
    WHOLE_BODY_SAR,
    Verdict,
)
from rfexposure.rules.methods import METHODS

OWN_CHART = (
    "Chart by rfexposure"  # names our pictures in a Word file, so that the reader need not recognise them
)
INPUTS_CAPTION = "Transmitters and their declared inputs"
INPUTS_HEAD = ("No.", "Transmitter", "Mode", "Frequency")
POWER, DISTANCE, NO_POWER, BY_CHAIN = "Power", "Distance", "not given", "by chain"
POWER_KINDS = {"power": "conducted", "eirp": "EIRP", "erp": "ERP", "field_strength": "radiated"}
OPTIONAL_INPUTS = ("tolerance", "gain", "loss", "duty_cycle")
FURTHER_HEAD = ("Applies to", "Input", "Value")
EVERY_MODE, NEVER_TOGETHER, NOT_STATED = "All", "never", "not stated"
ON_ANOTHER_MODE = "Measured on another mode"
CHAINS_HEAD = ("No.", "Mode", "Chain", "Conducted power", "With tune-up", "Gain", "Gains combined as")
ALL_CHAINS = "Total"
INSTRUMENTS_HEAD = ("Instrument", "Model", "Serial number", "Calibrated", "Calibration due")
MEASURED_CAPTION, ANYWHERE = "Measured figures", "Anywhere"
STATE, MEASURED_FROM = "State", "From (cm)"
MEASURED_QUANTITIES = {
    SAR_1G: "SAR over 1 g (W/kg)",
    SAR_10G: "SAR over 10 g (W/kg)",
    WHOLE_BODY_SAR: "whole-body SAR (W/kg)",
    INCIDENT_DENSITY: "incident power density (W/m²)",
    ABSORBED_DENSITY: "absorbed power density (W/m²)",
    E_FIELD: "E field (V/m)",
    H_FIELD: "H field (A/m)",
}

RATIO, RESULT, POSITION = "Ratio", "Result", "Highest at"
# Each is followed by its unit in brackets.
FREQUENCY, CONDUCTED, EIRP, RANGE = "f", "P", "EIRP", "R"
MEASURED_AT = "Measured at"
JUDGED, THRESHOLD, LIMIT = "Power", "Threshold", "Limit"
INDEX, ROUNDED_INDEX = "Index", "Rounded"
SUM_HEAD = ("No.", "Worst mode of each transmitter", "Method", RATIO, RESULT)
SUM = "Sum (limit 1)"
# Why a term of a sum is not the ratio in its mode's row.
WEIGHTED, AT_POSITION, FOR_HEATING = ", weighted", ", at ", ", for heating"
JUDGED_OTHERWISE = "Here No. {} is judged"
COMPLIANCE_DISTANCES = "Compliance distances"
WITHOUT_A_SUM = "No sum is needed"
DECLARATION_HEAD = ("Declared by", "Name and title", "Signature", "Date")
COVER_SHEET_HEAD = (
    "Use",
    "Limits",
    "No.",
    "Duty cycle",
    "Separation",
    "Highest figure",
    "Method",
    "Obtained by",
)

VERDICT_WORDS = {
    Verdict.PASS: "Pass",
    Verdict.FAIL: "Fail",
    Verdict.EVALUATION_REQUIRED: "Evaluation required",
}
CONCLUSIONS = {
    Verdict.PASS: "The device meets the RF exposure requirements for {}.",
    Verdict.FAIL: "The device does not comply for {}: a limit is exceeded.",
    Verdict.EVALUATION_REQUIRED: "Compliance is not shown for {}: a further evaluation is required.",
}
_SYMBOLS = {"power_density": "S", "e_field": "E", "h_field": "H"}


def standard_of(ruleset: str) -> str:
    return ruleset.partition(" and ")[0]


def cover_sheet_heading(ruleset: str) -> str:
    return f"Annex: cover sheet and declaration for {standard_of(ruleset)}"


def quantity_heading(method: str) -> str:
    return _SYMBOLS.get(method) or METHODS[method].title
