"""Which radio and which band a figure belongs to, and whether two are the same."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from rfexposure.model import Band
from rfexposure.radio import bands
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.radios import (
    BLE,
    BLUETOOTH,
    CELLULAR,
    USUAL_BANDS,
    WIFI,
    radios_in,
    unlicensed_band,
)

CLASSIC = "Bluetooth BR/EDR"

_STANDARDS = tuple(bands.NUMBERED)
_FAMILIES = {
    BLE: BLUETOOTH,
    CLASSIC: BLUETOOTH,
    "Thread": "Zigbee",
    "RFID": "NFC",
    "SRD": "",
    "Proprietary": "",
}
_FAMILIES |= dict.fromkeys(_STANDARDS, CELLULAR)
_SENDS_IN = USUAL_BANDS | {BLUETOOTH: (bands.ISM_2400,), "Zigbee": (bands.ISM_2400, Band(860, 930))}
# A radio that is tested on one channel of one of these may send anywhere in it.
_SHARED_BANDS = (
    Band(13.11, 14.01),
    Band(433.05, 434.79),
    *bands.LORA.values(),
    *bands.DECT.values(),
    bands.ISM_2400,
    *(bands.U_NII[name] for name in ("1", "2a", "2c")),
    Band(5725, 5895),
    bands.WIFI_6000,
)
# For a cellular channel whose band is not named: the commonest first, as some of them overlap.
_UPLINKS = tuple(
    filter(
        None,
        (
            bands.NUMBERED["LTE"][number].uplink
            for number in (5, 25, 3, 8, 1, 7, 12, 13, 14, 20, 28, 71, 26, 41, 40, 48, 42)
        ),
    )
)
_CLASSIC = re.compile(r"\bedr\b|\bbd?r\b|dpsk|dqpsk|\b[123]?-?dh[135]\b|classic")
_EDGE, _NEAR = (
    0.005,
    0.02,
)  # how far a channel may overhang a band, and lie from another of a band that is not known
_LONGEST_TITLE, _MOST_WORDS_OF_A_NAME = 120, 5
_MENTIONED_TIMES_MORE = 4


class Signal(NamedTuple):
    """A radio's name, which may be empty, and where it sends."""

    radio: str = ""
    band: Band | None = None


def family_of(radio: str) -> str:
    """Radios of one family take turns. Empty for a name that could be any radio's."""
    return _FAMILIES.get(radio, radio)


def width_mhz(band: Band) -> float:
    return band.high_mhz - band.low_mhz


def holds(outer: Band, inner: Band) -> bool:
    return inner.within(outer.low_mhz * (1 - _EDGE), outer.high_mhz * (1 + _EDGE))


def overlap(one: Band, other: Band) -> bool:
    """Two bands that only meet at an edge do not."""
    low_mhz, high_mhz = max(one.low_mhz, other.low_mhz), min(one.high_mhz, other.high_mhz)
    return low_mhz < high_mhz or (low_mhz == high_mhz and not (width_mhz(one) and width_mhz(other)))


@lru_cache(maxsize=4096)
def _home(band: Band, is_cellular: bool) -> Band | None:
    """The allocation that holds it."""
    among = _UPLINKS if is_cellular else _SHARED_BANDS
    return next((each for each in among if band.middle().within(*each) and holds(each, band)), None)


def is_allocated(band: Band) -> bool:
    """To unlicensed radios, or to a cellular uplink."""
    return bool(_home(band, False) or _home(band, True))


def are_one_band(one: Signal, other: Signal) -> bool:
    if not (one.band and other.band):
        return False
    is_cellular = CELLULAR in (family_of(one.radio), family_of(other.radio))
    own, others = _home(one.band, is_cellular), _home(other.band, is_cellular)
    if is_cellular:
        has_a_channel = not (width_mhz(one.band) and width_mhz(other.band))
        return overlap(one.band, other.band) or (has_a_channel and own is not None and own == others)
    if own or others:
        return own == others if own and others else overlap(own or one.band, others or other.band)
    return bands.overlap(one.band, other.band, _NEAR)


def may_be_one_radio(one: str, other: str) -> bool:
    """By their names alone."""
    if (one in _STANDARDS and other in _STANDARDS) or {one, other} == {BLE, CLASSIC}:
        return one == other
    return not (family_of(one) and family_of(other)) or family_of(one) == family_of(other)


def may_be_one(one: Signal, other: Signal) -> bool:
    return may_be_one_radio(one.radio, other.radio) and are_one_band(one, other)


def fits(radio: str, band: Band) -> bool:
    """Whether a radio of that name can send there."""
    if family_of(radio) == CELLULAR:
        standards = [bands.NUMBERED["GSM"]] if radio == "GSM" else bands.NUMBERED.values()
        links = (link for numbered in standards for each in numbered.values() for link in each[:2])
        return not band.within(*bands.WIFI_5000) and any(link and holds(link, band) for link in links)
    usual = _SENDS_IN.get(family_of(radio))
    return usual is None or any(bands.overlap(band, each, 0.01) for each in usual)


@lru_cache(maxsize=4096)
def signals_in(text: str) -> tuple[Signal, ...]:
    """The radios that a text names, each with the band that its name stands for."""
    lower = re.sub(r"band.?edge|\b[0-9]+ ?pcs\b", "", text.lower().replace("_", " ").replace("rmc", "wcdma"))
    if len(lower.split()) > _MOST_WORDS_OF_A_NAME:  # in a sentence, 'le' is French
        lower = re.sub(r"(?<!bt )(?<!tooth )\ble\b", "", lower)
    found = [
        Signal(
            CLASSIC
            if each.technology == BLUETOOTH and _CLASSIC.search(lower)
            else each.standard or each.technology,
            each.band,
        )
        for each in radios_in(lower)
    ]
    is_told_apart = any(each.radio in (BLE, CLASSIC) for each in found)
    return tuple(each for each in found if not (is_told_apart and each.radio == BLUETOOTH))


@lru_cache(maxsize=4096)
def one_signal(text: str) -> Signal | None:
    """None unless the text names exactly one family."""
    found = signals_in(text)
    if len({family_of(each.radio) for each in found}) != 1:
        return None
    radio = found[0].radio if len({each.radio for each in found}) == 1 else family_of(found[0].radio)
    named = [each.band for each in found if each.band]
    narrowest = min(named, key=width_mhz, default=None)
    return Signal(
        radio, narrowest if narrowest and all(bands.overlap(narrowest, each) for each in named) else None
    )


def signal_of(stated: Sequence[Band], own: str, titles: Iterable[str]) -> Signal:
    """From the frequencies beside a figure, its own words, and then the titles above it, the nearest first."""
    alike = [each for each in stated if are_one_band(Signal("", stated[0]), Signal("", each))]
    band = bands.spanning(alike) if alike else None
    radio, named_band, seen = "", None, ""
    for text in filter(None, (own, *(each for each in titles if len(each) <= _LONGEST_TITLE))):
        seen = f"{text} {seen}"
        found = one_signal(text)
        if found and not found.band and (whole := one_signal(seen)):  # 'Band 4' in a row, under a title 'LTE'
            found = found._replace(band=whole.band)
        if found and may_be_one_radio(radio, found.radio) and (band is None or _may_send(found, band)):
            radio = radio if radio not in ("", CELLULAR, BLUETOOTH) else found.radio
            named_band = named_band or found.band
        if band is None:
            band = _band_in_a_title(text, radio)
            named_band = named_band or unlicensed_band(text) or _all_of_5_ghz(text)
    if (
        family_of(radio) == CELLULAR and named_band
    ):  # its channels, and any number that looks like one, add nothing
        return Signal(radio, band if band and width_mhz(band) and holds(named_band, band) else named_band)
    return Signal(radio, band or named_band)


def _may_send(named: Signal, band: Band) -> bool:
    """A frequency that no radio of the name could use is a cellular channel's number, or else another radio's."""
    if family_of(named.radio) == CELLULAR and named.band:
        return holds(named.band, band) or not (fits(CELLULAR, band) or _home(band, False))
    return fits(named.radio, band)


def _band_in_a_title(text: str, radio: str) -> Band | None:
    found = [each for each in bands_in(text.replace("_", " ")) if 100 < each.low_mhz > each.high_mhz / 1.25]
    return found[0] if "hz" in text and len(found) == 1 and fits(radio, found[0]) else None


def _all_of_5_ghz(text: str) -> Band | None:
    return bands.WIFI_5000 if re.search(r"(?<![0-9.])5 ?g(?:hz)?\b(?! ?nr)", text) else None


def by_its_channels(band: Band) -> str:
    """Wi-Fi's channels at 2.4 GHz are its own, and those of Bluetooth nearly so. Otherwise empty."""
    if band.low_mhz in (2412, 2422) and band.high_mhz in (2452, 2462, 2467, 2472, 2484):
        return WIFI
    return BLUETOOTH if band == bands.BLUETOOTH else ""


def named(signal: Signal, mentions: Counter[str]) -> Signal:
    """With a name from its channels, or from how often its document names each radio that could send there."""
    if signal.band is None:
        return signal
    by_channels = by_its_channels(signal.band)
    if by_channels == WIFI:  # whatever a key says
        return signal._replace(radio=WIFI)
    if signal.radio:
        return signal
    possible = Counter(
        {radio: count for radio, count in mentions.items() if _is_possible(radio, signal.band, by_channels)}
    )
    families = Counter[str]()
    for radio, count in possible.items():
        families[family_of(radio)] += count
    (family, count), (_, second) = [*families.most_common(2), ("", 0), ("", 0)][:2]
    if count < _MENTIONED_TIMES_MORE * second:
        return signal
    names = {radio for radio in possible if family_of(radio) == family} - {BLUETOOTH, CELLULAR}
    return signal._replace(radio=names.pop() if len(names) == 1 else family)


def _is_possible(radio: str, band: Band, by_channels: str) -> bool:
    family = family_of(radio)
    if (
        not family
        or (by_channels and family == WIFI)
        or (family == CELLULAR and band.within(*bands.LORA["915"]))
    ):
        return False
    return fits(radio, band) and (
        family in _SENDS_IN or family == CELLULAR or (family == "NFC") == (band.high_mhz < 30)
    )
