"""An antenna sheet's gain within the band in use."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from rfexposure.application.points import WITHIN_DB
from rfexposure.application.radios import Radio, highest
from rfexposure.model import Band
from rfexposure.model.applications import ProductFact
from rfexposure.reading.product.radios import Signal, are_one_band, overlap

_NEAR = 0.03  # how far outside a band a sheet's nearest frequency may lie
_WIDEST_ONE_BAND = 1.1  # its upper edge over its lower
_OUTSIDE = "the sheet has no figure within the band, and this is the nearest"
_NO_BAND = "the sheet does not say for which frequency it holds"


def gains_in_band(facts: Sequence[ProductFact], radio: Radio, *, is_the_only_band: bool) -> list[ProductFact]:
    """`facts` are one sheet's. A table by frequency comes before a headline, which covers all of the sheet's bands."""
    gains = [(each, each.band) for each in facts if each.quantity == "gain"]
    within = [(each, band) for each, band in gains if band and overlap(band, radio.band)]
    if gain := highest(each for each, band in within if band.high_mhz < _WIDEST_ONE_BAND * band.low_mhz):
        return [gain]
    if gain := highest(each for each, _ in within):
        is_of_many = gain.band and gain.band.high_mhz > 1.5 * gain.band.low_mhz
        return [replace(gain, doubt=gain.doubt or _NO_BAND) if is_of_many else gain]
    around = Band(radio.band.low_mhz * (1 - _NEAR), radio.band.high_mhz * (1 + _NEAR))
    near = [each for each, band in gains if band and overlap(band, around)]
    if gain := highest(near):
        # The least of the neighbours holds for certain, if one of them is in the same allocation.
        least = min(near, key=lambda each: each.number)
        is_same = any(are_one_band(radio.signal, Signal("", each.band)) for each in near)
        return (
            [least]
            if is_same and least is gain
            else [*([least] if is_same else []), replace(gain, doubt=_OUTSIDE)]
        )
    if gain := highest(each for each, band in gains if band is None):
        is_plain = is_the_only_band and len({each.value for each, _ in gains}) == 1
        return [replace(gain, **radio.band._asdict(), doubt=gain.doubt if is_plain else _NO_BAND)]
    return []


def unless_anothers(
    gain: ProductFact, radio: Radio, reported: Mapping[Radio, ProductFact | None]
) -> ProductFact:
    """Two radios in one band may have an antenna each. `reported` has each radio's gain by its test reports."""
    matching = [
        other
        for other, own in reported.items()
        if own and overlap(other.band, radio.band) and abs(own.number - gain.number) <= WITHIN_DB
    ]
    if matching and reported[radio] and radio not in matching:
        return replace(gain, doubt=gain.doubt or f"that may be the antenna of {matching[0].title}")
    return gain
