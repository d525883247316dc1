"""Which radio and which band a name speaks of."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from rfexposure.model import Band
from rfexposure.radio import bands
from rfexposure.reading.lexicon.units import plain_text

WIFI, CELLULAR, BLUETOOTH, BLE = "Wi-Fi", "Cellular", "Bluetooth", "Bluetooth LE"
CHARGER = "Charger"
ANTENNA = re.compile(r"\b(?:ant\w*|chain|port)[ .]?[0-9a-d]\b", re.I)

# fmt: off
_TECHNOLOGIES = {
    BLE:      r"(?:\b(?:bt|bluetooth)[ (_-]*)?(?:(?<![a-z])(?:bt?)?le(?![a-z])\)?|low energy)|\bbt dts",
    BLUETOOTH: r"bluetooth|(?<![a-z])bt(?![a-z])|\bb[dr]r?\b|\bedr\b|8-?dpsk|4[ -]?dqpsk|\b[23]?-?dh[135]\b",
    "Zigbee": r"zig ?bee|802\.15\.4",
    "Thread": r"\bthread\b",
    WIFI:     r"wi-? ?fi|w-?lan|\brlan|802\.11|\b11 ?(?:[abgn]|ac|ax|be)(?![a-z])|u-?nii|\b(?:v?ht|he) ?[248]0\b",
    CELLULAR: r"gsm|gprs|\bedge\b(?! of)|\bdcs|\bpcs|cdma|umts|hs[du]?pa|\blte|e-?utra|nb-?iot"
              r"|cat[ .-]?(?:m|nb)|\bnr\b|wwan"
              r"|cellular|\be?[ft]dd(?![a-z])|\bemtc",
    "LoRa":   r"\blora",
    "Sigfox": r"sigfox",
    "Z-Wave": r"z-?wave",
    "NFC":    r"\bnfc",
    "RFID":   r"\brfid",
    CHARGER:  r"\bwpt\b|\bqi2?\b|(?:wireless|inductive) (?:charg|power)",
    "UWB":    r"\buwb",
    "DECT":   r"\bdect\b",
    "Radar":  r"radar|\bfmcw",
    "SRD":    r"\bsrd\b",
    "Proprietary": r"proprietary(?! (?:info|and conf|to))",
}
_STANDARDS = {
    "NR": r"\bnr\b|\bn[0-9]", "LTE": r"lte|e-?utra|nb-?iot|cat[ .-]?(?:m|nb)|(?<!umts )(?<!cdma )[ft]dd|emtc",
    "WCDMA": r"w-?cdma|umts|hs[du]?pa",
    "GSM": r"gsm|gprs|edge|dcs|pcs", "CDMA": r"cdma",
}
_U_NII_ALIASES = {
    "1": r"u-?nii[ -]?1\b|5\.[12] ?g|w52|\bband ?(1|i)\b",
    "2a": r"u-?nii[ -]?2a?\b(?![ -]?[ce])|5\.3 ?g|w53|\bband ?(2|ii)\b",
    "2c": r"u-?nii[ -]?2[ -]?[ce]|5\.[56] ?g|w56|\bband ?(3|iii)\b",
    "3": r"u-?nii[ -]?3\b|5\.[78] ?g|w58|\bband ?(4|iv)\b",
    "4": r"u-?nii[ -]?4\b|5\.9 ?g", **{number: rf"u-?nii[ -]?{number}\b" for number in "5678"},
}
# fmt: on
# Where radios send whose name alone gives no band.
_UNDER_1_GHZ = (Band(150, 1000),)
USUAL_BANDS = {
    "LoRa": _UNDER_1_GHZ,
    "Sigfox": _UNDER_1_GHZ,
    "Z-Wave": _UNDER_1_GHZ,
    "DECT": (Band(1780, 1930),),
    "UWB": (Band(3100, 10_600),),
    WIFI: (bands.ISM_2400, bands.WIFI_5000, bands.WIFI_6000),
}
_ANY_TECHNOLOGY = re.compile("|".join(f"({pattern})" for pattern in _TECHNOLOGIES.values()))
_BAND_NUMBER = re.compile(
    r"(?:band|\bbc|(?<![a-z])[bn]|[ft]dd|lte|cdma|umts)[ _-]?([0-9]{1,3}(?![0-9.]| ?mhz)|[ivx]+\b)"
)
_BAND_NAMES = {"LTE": "LTE B", "NR": "NR n", "WCDMA": "WCDMA B", "GSM": "GSM", "CDMA": "CDMA BC"}
_DOWNLINK = re.compile(r"\b(?:dl|downlink)\b(?!.*\b(?:ul|uplink|ca)\b)")
_GSM_NUMBER = re.compile(r"(?<![0-9])(850|900|1700|1800|1900|2100)(?![0-9.])")


class Radio(NamedTuple):
    technology: str
    band: Band | None = None  # if the name gives one
    standard: str = ""  # of a cellular radio
    band_name: str = ""  # of a cellular band, as a request spells it

    @property
    def family(self) -> str:
        """Radios of one family take turns."""
        return BLUETOOTH if self.technology == BLE else self.technology

    def fits(self, other: "Radio") -> bool:
        """Whether the two names can be of the same radio in the same band."""
        same_band = not (self.band and other.band) or bands.overlap(self.band, other.band)
        same_standard = not (self.standard and other.standard) or self.standard == other.standard
        return self.family == other.family and same_band and same_standard


def folded(name: str) -> str:
    """Names that differ only in case, spacing or accents fold to the same."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(
        each for each in letters if not (each.isspace() or unicodedata.combining(each) or each in "-_‐‑–")
    )


@lru_cache(maxsize=8192)
def radios_in(text: str) -> tuple[Radio, ...]:
    """Each radio that a text names, in order."""
    lower = plain_text(text[:2000]).lower()
    radios = []
    for piece in re.split(r"[+&,;]|/(?=[ a-z0-9.]{3})| and | with ", lower):
        found = [list(_TECHNOLOGIES)[(match.lastindex or 1) - 1] for match in _ANY_TECHNOLOGY.finditer(piece)]
        radios += [_radio(technology, piece) for technology in found]
    return tuple(dict.fromkeys(radios))


@lru_cache(maxsize=8192)
def radio_of(text: str) -> Radio | None:
    """The one radio that a row's or a title's name speaks of."""
    radios = radios_in(text)
    if len({radio.family for radio in radios}) != 1:
        return None
    is_low_energy = all(radio.technology == BLE for radio in radios[-1:]) and not re.search("[&/+]", text)
    technology = BLE if is_low_energy or {r.technology for r in radios} == {BLE} else radios[0].family
    return _radio(technology, plain_text(text[:2000]).lower())


def _radio(technology: str, text: str) -> Radio:
    if technology == CELLULAR:
        standard = next((name for name, pattern in _STANDARDS.items() if re.search(pattern, text)), "")
        return _cellular_radio(standard, text)
    if technology == WIFI:
        return Radio(technology, _wifi_band(text))
    named = {"LoRa": bands.LORA, "UWB": bands.UWB_CHANNELS}.get(technology, {})
    band = next(
        (band for name, band in named.items() if re.search(rf"(ch\w*|us|eu|lora) ?{name}\b", text)), None
    )
    fixed = {BLE: bands.BLUETOOTH, BLUETOOTH: bands.BLUETOOTH, "Zigbee": bands.ZIGBEE, "Thread": bands.ZIGBEE}
    return Radio(technology, band or (fixed | {"NFC": bands.NFC}).get(technology))


def _cellular_radio(standard: str, text: str) -> Radio:
    known = bands.NUMBERED.get(standard, {})
    numbers = _GSM_NUMBER.findall(text) if standard in ("GSM", "WCDMA") else []
    numbers += _BAND_NUMBER.findall(text) if standard != "GSM" else []
    named = (bands.ROMAN.get(each) or (int(each) if each.isdecimal() else -1) for each in numbers)
    found = {known[number]: number for number in named if number in known}
    if len(found) != 1:
        return Radio(CELLULAR, None, standard)
    (links, number), name = found.popitem(), _BAND_NAMES[standard]
    if links.downlink and _DOWNLINK.search(text):
        return Radio(CELLULAR, links.downlink, standard, f"{name}{number} DL")
    return Radio(CELLULAR, links.uplink or links.downlink, standard, f"{name}{number}")


def _wifi_band(text: str) -> Band | None:
    """Wi-Fi's 'Band 4' is U-NII-3, and its '5G' is no cellular band."""
    low = re.search(r"2[.,]4 ?g|2[.,]4\b", text)
    parts = [bands.U_NII[name] for name, pattern in _U_NII_ALIASES.items() if re.search(pattern, text)]
    wholes = {bands.WIFI_5000: r"(?<![0-9.])5 ?g|u-?nii", bands.WIFI_6000: r"(?<![0-9.])6 ?g|\b6e\b"}
    high = parts or [band for band, pattern in wholes.items() if re.search(pattern, text)][:1]
    if low or high:
        return None if low and high else bands.spanning(high) if high else bands.WIFI_2400
    if re.search(r"11 ?(a|ac)(?![a-z])|vht", text):
        return None if re.search(r"[/ ,][bg]\b", text) else bands.WIFI_5000
    return bands.WIFI_2400 if re.search(r"11 ?[bg](?![a-z])(?!.*/ ?a)", text) else None


def unlicensed_band(text: str) -> Band | None:
    """'2.4G' or '5.8 GHz', with no technology. A bare '5G' may be Wi-Fi or cellular, and names none."""
    found = re.search(r"(?i)(?<![0-9.])(2\.4|5\.[1-9]) ?G(?:Hz)?\b", text)
    if found is None:
        return None
    return bands.ISM_2400 if found[1] == "2.4" else _wifi_band(found[0].lower())


def part_of_spectrum(band: Band) -> str:
    """A name for rows that name no radio. One radio does not span two of these."""
    mhz = band.low_mhz
    for name, low_mhz, high_mhz in (("2.4 GHz", 2400, 2500), ("5 GHz", 5150, 5925), ("6 GHz", 5925, 7125)):
        if low_mhz <= mhz < high_mhz:
            return name
    return (
        "LF or HF" if mhz < 30 else "VHF or UHF" if mhz < 1000 else "Microwave" if mhz < 20_000 else "mmWave"
    )
