"""A request's frequency, as figures or as the name of a band. A name must be complete and unambiguous."""

import re

from rfexposure.model import Band
from rfexposure.model.errors import quoted
from rfexposure.radio import bands
from rfexposure.radio.quantities import MAX_LENGTH, QuantityError, parse_frequency, tidy

# These patterns are for names in lower case, without spaces and dashes.
_NUMBERED = {
    "LTE": r"(?:4g)?(?:ltem?|eutra|nbiot|(?:lte)?cat(?:m1?|nb[12]?))(?:[ft]dd)?(?:band|b)([0-9]+)|lte([0-9]+)",
    "NR": r"(?:(?:5g)?nr|5g)?(?:band)?n([0-9]+)|(?:5g)?nr(?:band|b)([0-9]+)",
    "WCDMA": r"(?:wcdma|umts|hs[du]?pa)(?:fdd)?(?:band|b)?([0-9]+|[ivx]+)",
    "GSM": r"(?:e?gsm|e?gprs|edge|dcs|pcs)([0-9]+)",
    "CDMA": r"cdma(?:2000)?bc([0-9]+)",
}
_WIFI = "(?:wifi|wlan)"
_NAMED = {
    r"bt|ble|btle|bredr|bluetooth(?:le|lowenergy|classic)?|zigbee|thread": bands.ISM_2400,
    rf"{_WIFI}2\.4g(?:hz)?|2\.4g(?:hz)?{_WIFI}|802\.11[bg]": bands.ISM_2400,
    rf"{_WIFI}5g(?:hz)?|5g(?:hz)?{_WIFI}": bands.WIFI_5000,
    rf"{_WIFI}6(?:e|g(?:hz)?)|6g(?:hz)?{_WIFI}": bands.WIFI_6000,
    "egsm": bands.NUMBERED["GSM"][900],
    "nfc": bands.NFC,
    **{f"{_WIFI}?unii{name}": band for name, band in bands.U_NII.items()},
    **{f"lora(?:wan)?(?:us|eu)?{name}": band for name, band in bands.LORA.items()},
    **{f"dect{name}": band for name, band in bands.DECT.items()},
    **{f"uwb(?:channel|ch){name}": band for name, band in bands.UWB_CHANNELS.items()},
}
_WITH_FIGURES = re.compile(r"[^()]+\(([^()]*Hz)\)", re.I)
_FORMS = "Write it like '2402-2480 MHz', 'LTE B13', 'NR n41', 'WCDMA Band V', 'GSM850', 'U-NII-3' or 'BLE'."


def is_band_name(text: str) -> bool:
    return not re.match(r"[-+.0-9 ]*(?:[eE][-+0-9]+ *)?(?:$|[kmg]?hz(?! ?w)|to|[~,])", tidy(text), re.I)


def _compact(text: str) -> str:
    """Digits stay apart, since 'B2/5' is not band 25."""
    return re.sub(r"(?<![0-9])[\s_/-]+|[\s_/-]++(?![0-9])", "", tidy(text).lower())


def names_cellular_band(text: str) -> bool:
    return any(re.fullmatch(pattern, _compact(text.partition("(")[0])) for pattern in _NUMBERED.values())


def parse_band(text: object) -> Band:
    """A name means the edges of the band in which a user's device sends. Figures in brackets override it."""
    if not isinstance(text, str) or len(text) > MAX_LENGTH or not is_band_name(text):
        return parse_frequency(text)
    if stated := _WITH_FIGURES.fullmatch(text.strip()):
        return parse_frequency(stated[1])
    name = _compact(text)
    for pattern, band in _NAMED.items():
        if re.fullmatch(pattern, name):
            return band
    for standard, pattern in _NUMBERED.items():
        if found := re.fullmatch(pattern, name):
            return _numbered(text, standard, next(filter(None, found.groups())))
    if re.fullmatch(r"(?:band|b)(?:[0-9]+|[ivx]+)", name):
        raise QuantityError(f"{quoted(text)} names no technology, and each numbers its own bands. {_FORMS}")
    raise QuantityError(f"{quoted(text)} is no frequency with a unit, and no band that is known. {_FORMS}")


def _numbered(text: str, standard: str, digits: str) -> Band:
    number = int(digits) if digits.isdecimal() else bands.ROMAN.get(digits, -1)
    if band := bands.NUMBERED[standard].get(number):
        return band
    if standard in ("LTE", "NR") and number in bands.DOWNLINK_ONLY:
        raise QuantityError(
            f"{quoted(text)} is for downlink only, so a device does not send in it. Remove the mode, or for a "
            "base station give the frequencies."
        )
    raise QuantityError(f"{quoted(text)} is no {standard} band that is known. Give its frequencies in MHz.")
