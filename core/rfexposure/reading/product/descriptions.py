"""The bands that a description of the product declares."""

import re
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rfexposure.model import Band
from rfexposure.model.results import Location
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.product import words
from rfexposure.reading.product.figures import Entry
from rfexposure.reading.product.radios import Signal, signal_of, signals_in

# A band's upper edge over its lower. A range of measurement is wider.
_WIDEST_BAND, _WIDEST_LF_BAND, _WIDEST_UWB_BAND = 1.25, 2, 3.5
_LONGEST_UNKEYED_WORDS, _LONGEST_TITLE = 9, 60
_BETWEEN_BANDS = re.compile(r"[;\t](?![^(]*\))|,(?= ?[A-Za-z(])(?![^(]*\))|(?<=Hz) (?=\(?[RD][XxL]\b)")
_CHANNEL_NUMBER = re.compile(r"(?i) ?\((?:ch ?[0-9]+|[0-9]+ ?ch)\)")


class DeclaredBand(NamedTuple):
    signal: Signal
    text: str
    location: Location


def is_a_band(band: Band, text: str) -> bool:
    widest = (
        _WIDEST_UWB_BAND if "uwb" in text.lower() else _WIDEST_LF_BAND if band.high_mhz < 1 else _WIDEST_BAND
    )
    return (
        band.low_mhz > 0.05
        and band.high_mhz <= widest * band.low_mhz
        and (band.low_mhz > 100 or "Hz" in text)
    )


def declared_bands(entries: Sequence[Entry], described: Container[int | None]) -> list[DeclaredBand]:
    own = [each for each in entries if each.location.page in described and not words.receives_only(each.key)]
    return list(_under_keys(own)) or list(_in_sentences(own))


def _in_sentences(entries: Sequence[Entry]) -> Iterator[DeclaredBand]:
    """As in 'The EUT operates from 2410 MHz to 2473 MHz', which may be broken over two lines."""
    for above, entry in pairwise(entries):
        text = f"{above.text} {entry.text}".lower()
        if words.SAYS_WHERE_IT_SENDS.search(text) and not words.RULE_WORDING.search(text):
            yield from _bands_of(entry._replace(key=""))


def _under_keys(entries: Sequence[Entry]) -> Iterator[DeclaredBand]:
    for entry in entries:
        if words.OPERATING_FREQUENCY.search(entry.key):
            yield from _bands_of(entry)
        elif not entry.key and len(entry.text.split()) <= _LONGEST_UNKEYED_WORDS and signals_in(entry.text):
            # A key that is centred beside several lines comes after the first of them.
            yield from (
                each
                for each in _bands_of(entry)
                if each.signal.band and each.signal.band[0] < each.signal.band[1]
            )


def _bands_of(entry: Entry) -> Iterator[DeclaredBand]:
    titles = (
        (entry.key, *(each for each in entry.titles[:1] if len(each) < _LONGEST_TITLE)) if entry.key else ()
    )
    # Beside a carrier, a figure in kHz is a bandwidth.
    least_mhz = 1 if re.search("[MG]Hz", entry.text) else 0
    name = ""  # a piece with no band names the next one
    for piece in _BETWEEN_BANDS.split(_CHANNEL_NUMBER.sub("", entry.text)):
        if words.receives_only(piece.lower()):
            continue
        unit = "MHz" if "mhz" in entry.key and re.search(r"[0-9]{3}|\.[0-9]", piece) else ""
        found = [
            each for each in bands_in(piece, unit) if is_a_band(each, piece) and each.low_mhz > least_mhz
        ]
        name = f"{name} {piece}"
        for band in found[:1] if words.RECEIVES_ONLY.search(piece.lower()) else found:
            signal = signal_of([band], name.lower(), titles)
            yield DeclaredBand(signal._replace(band=band), " ".join(piece.split()), entry.location)
        name = "" if found else name
