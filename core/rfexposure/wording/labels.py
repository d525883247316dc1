"""The request's fields and choices in words, as reports and the form show them and the reader parses them."""

import re

from rfexposure.model import WORN_AT, BodyPart, Population, Station

# Titles for the keys that would not read well with spaces in place of their underscores.
_TITLES = {
    "eirp": "EIRP",
    "erp": "ERP",
    "power": "Conducted power",
    "tolerance": "Tune-up",
    "power_source": "Source of the power",
    "gain_source": "Source of the gain",
    "chains": "MIMO chains",
    "correlation": "Correlation of the chains",
    "eirp_cap": "EIRP cap",
    "off_axis_angle": "Off-axis angle",
    "push_to_talk": "Push-to-talk",
    "measured_sar_1g": "Measured SAR over 1 g",
    "measured_sar_10g": "Measured SAR over 10 g",
    "measured_sar_whole_body": "Measured whole-body SAR",
    "measured_e_field": "Measured E field",
    "measured_h_field": "Measured H field",
    "sar_peak_separation": "SAR peak separation",
    "simultaneous": "Sending together",
    "band_frequency": "Limits taken at",
    "interpolate_distance": "Interpolate between distances",
    "claims": "Printed figures",
    "working": "Printed conversions",
    "min_distance": "Safe distance",
    "lab": "Test lab",
    "number": "Report number",
    "antenna": "Antenna type",
    "history": "Revision history",
    "source_checks": "Checked sources",
    "fcc_id": "FCC ID",
    "ic_id": "ISED ID",
    "modules": "Contained modules",
    "instruments": "Instruments and probes",
    "setup_pictures": "Set-up pictures",
    "ised": "Names for ISED",
    "pmn": "PMN",
    "hvin": "HVIN",
    "fvin": "FVIN",
    "hmn": "HMN",
}
CHOICES: dict[str, dict[str, str]] = {
    "population": {Population.GENERAL: "general public", Population.OCCUPATIONAL: "workers (occupational)"},
    "body_part": {BodyPart.HEAD_BODY: "head and body", BodyPart.EXTREMITY: "limbs (extremity)"},
    "station": {Station.ACCESS_POINT: "access point", Station.BASE_STATION: "base station"},
    "worn_at": {place: place.replace("_", " ") for place in WORN_AT},
    "correlation": {"cdd": "cyclic delay diversity"},
    "ground_reflection": {"ground": "typical ground", "full": "full reflection"},
    "band_frequency": {"worst": "the strictest frequency", "mid": "the middle of each band"},
}
_FLAGS = {"true": "yes", "false": "no"}
# A charger's conditions are typed as "coils 1, client in contact true".
_OF_A_CHARGER = {
    "client in contact true": "the client touches the charger",
    "client in contact false": "the client does not touch the charger",
    "measured with all coils true": "measured with all coils at full load",
    "measured with all coils false": "not measured with all coils at full load",
}
_KEY = re.compile(r"`([a-z0-9_]+)`")


def title_of(key: str) -> str:
    return _TITLES.get(key) or key.replace("_", " ").capitalize()


def key_of(title: str) -> str:
    return next((key for key, own in _TITLES.items() if own == title), title.lower().replace(" ", "_"))


def value_in_words(key: str, text: str) -> str:
    if key == "charger":
        return ", ".join(map(_condition_in_words, text.split(", ")))
    return (CHOICES.get(key) or _FLAGS).get(text.strip().lower(), text)


def value_as_typed(key: str, words: str) -> str:
    if key == "charger":
        return ", ".join(map(_condition_as_typed, words.split(", ")))
    return next((str(value) for value, own in (CHOICES.get(key) or _FLAGS).items() if own == words), words)


def _condition_in_words(text: str) -> str:
    name, _, count = text.partition(" ")
    if name == "coils":
        return f"{count} {'coil' if count == '1' else 'coils'} at a time"
    return _OF_A_CHARGER.get(text, text)


def _condition_as_typed(words: str) -> str:
    count, _, rest = words.partition(" ")
    if count.isascii() and count.isdecimal() and rest in ("coil at a time", "coils at a time"):
        return f"coils {count}"
    return next((text for text, own in _OF_A_CHARGER.items() if own == words), words)


def without_keys(message: str) -> str:
    """A message names a field by its key, for programmers. A report names it as the form does."""
    return _KEY.sub(lambda found: f"“{title_of(found[1])}”", message) if "`" in message else message
