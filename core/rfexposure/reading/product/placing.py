"""Giving each power and gain of a test report its radio and its band."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from rfexposure.model import Band
from rfexposure.radio import bands
from rfexposure.reading.lexicon.radios import CELLULAR
from rfexposure.reading.product.descriptions import DeclaredBand
from rfexposure.reading.product.measured import Reading
from rfexposure.reading.product.radios import (
    Signal,
    are_one_band,
    family_of,
    fits,
    holds,
    may_be_one,
    may_be_one_radio,
    named,
    signal_of,
    width_mhz,
)

Placed = tuple[Reading, Signal]

_FUNDAMENTAL_WITHIN = 0.002
_SAME_EDGE_MHZ = 4
_WIDEST_BAND_MHZ = 300  # a wider one, such as 5150 to 5850 MHz, is several
_NOT_DECLARED = "its frequency is in none of the bands that the report describes"
_NO_BAND = "the report does not say for which band it holds"


class Placer:
    """The radios and bands of one document."""

    def __init__(self, declared: Sequence[DeclaredBand], mentions: Counter[str]) -> None:
        self.mentions, self.declared = mentions, list[DeclaredBand]()
        self._measured: list[Signal] = []
        # Named ones first, so that 2400 to 2483.5 MHz does not become a radio beside them.
        for each in sorted(declared, key=lambda each: not each.signal.radio):
            self._declare(each)

    def _declare(self, new: DeclaredBand) -> None:
        signal = named(new.signal, self.mentions)
        for place, known in enumerate(self.declared):
            if _is_declared_again(signal, known.signal):
                assert signal.band and known.signal.band
                if new.signal.radio or not known.signal.radio:
                    band = bands.spanning([signal.band, known.signal.band])
                    self.declared[place] = known._replace(signal=known.signal._replace(band=band))
                return
        self.declared.append(new._replace(signal=signal))

    def _candidates(self, signal: Signal) -> list[Signal]:
        declared = (
            each.signal for each in self.declared if may_be_one_radio(signal.radio, each.signal.radio)
        )
        if signal.band:
            return [each for each in declared if are_one_band(signal, each)]
        return [each for each in declared if each.band and fits(signal.radio, each.band)]

    def is_fundamental(self, reading: Reading) -> bool:
        figure = reading.figure
        if figure.bands and self.declared:
            declared = filter(None, (each.signal.band for each in self.declared))
            return any(bands.overlap(figure.bands[0], each, _FUNDAMENTAL_WITHIN) for each in declared)
        titles = " ".join(figure.titles[:2])
        is_called_so = "fundamental" in f"{figure.words} {titles}" and not re.search(
            "harmonic|spurious", titles
        )
        return is_called_so or (bool(self.declared) and not figure.columns and "field" in figure.words)

    def powers(self, readings: Sequence[Reading]) -> list[Placed]:
        """Each with the span of its band: the declared one, or that of the channels that were measured."""
        placed = [self._placed(each) for each in readings]
        for signal in dict.fromkeys(signal for _, signal in placed if signal.band):
            self._widen(signal)
        return [(reading, self._span_of(signal)) for reading, signal in placed]

    def _placed(self, reading: Reading) -> Placed:
        figure = reading.figure
        signal = signal_of(figure.bands, figure.words, figure.titles)
        candidates = self._candidates(signal)
        if not candidates:
            is_stray = self.declared and signal.band and not signal.radio
            return reading._replace(doubt=reading.doubt or (_NOT_DECLARED if is_stray else "")), named(
                signal, self.mentions
            )
        only = candidates[0].band if len(candidates) == 1 else None
        if only and (signal.band is None or holds(signal.band, only)):
            signal = signal._replace(band=only)
        if len({each.radio for each in candidates}) == 1 and signal.radio in (
            "",
            family_of(candidates[0].radio),
        ):
            signal = signal._replace(radio=candidates[0].radio)
        return reading, signal

    def _widen(self, signal: Signal) -> None:
        assert signal.band
        declared = [
            each.band for each in self._candidates(signal) if each.band and holds(each.band, signal.band)
        ]
        whole = min(declared, key=width_mhz, default=None)
        is_a_cellular_band = family_of(signal.radio) == CELLULAR and width_mhz(signal.band) > 0
        if is_a_cellular_band or width_mhz(signal.band) > _WIDEST_BAND_MHZ:
            self._measured.append(signal)
            return
        band = whole if whole and width_mhz(whole) <= _WIDEST_BAND_MHZ else signal.band
        for place, known in enumerate(self._measured):
            if known.radio == signal.radio and known.band and _is_a_channel_of(signal, known):
                self._measured[place] = signal._replace(band=bands.spanning([known.band, band]))
                return
        self._measured.append(signal._replace(band=band))

    def _span_of(self, signal: Signal) -> Signal:
        band = signal.band
        spans = [
            each.band
            for each in self._measured
            if each.radio == signal.radio and each.band and band and holds(each.band, band)
        ]
        return signal._replace(band=min(spans, key=width_mhz, default=band))

    def gains(self, readings: Sequence[Reading]) -> Iterator[Placed]:
        """Call it after `powers`. A gain that names no band holds for each band that has none of its own."""
        only_declared = (each.signal for each in self.declared)
        known = [
            *dict.fromkeys(self._measured),
            *(each for each in only_declared if not any(may_be_one(each, own) for own in self._measured)),
        ]
        placed, unplaced = list[Placed](), list[Reading]()
        for gain in readings:
            figure = gain.figure
            has_its_own_key = not figure.columns and figure.heading.startswith("antenna")
            signal = signal_of(figure.bands, figure.words, () if has_its_own_key else figure.titles[:1])
            if signal.band or family_of(signal.radio):
                own = [each for each in known if _is_for(signal, each)]
                placed += [(gain, each) for each in (own if known else [signal])]
            else:
                unplaced.append(gain)
        yield from placed
        has_several_bands = any(not are_one_band(known[0], each) for each in known[1:])
        doubt = _NO_BAND if has_several_bands and len({each.value for each in readings}) > 1 else ""
        having = {signal for _, signal in placed}
        for signal in known or [Signal()]:
            if not (doubt and signal in having):
                yield from ((gain._replace(doubt=doubt), signal) for gain in unplaced)


def _is_declared_again(one: Signal, other: Signal) -> bool:
    """Cellular bands overlap, as bands 2 and 25 do, and still are two."""
    if family_of(one.radio) == CELLULAR == family_of(other.radio) and one.band and other.band:
        are_alike = all(abs(a - b) < _SAME_EDGE_MHZ for a, b in zip(one.band, other.band, strict=True))
        return are_alike and may_be_one_radio(one.radio, other.radio)
    return may_be_one(one, other)


def _is_a_channel_of(signal: Signal, known: Signal) -> bool:
    band: Band | None = known.band
    return band is not None and width_mhz(band) <= _WIDEST_BAND_MHZ and are_one_band(signal, known)


def _is_for(gain: Signal, radio: Signal) -> bool:
    if gain.band is None:
        return (
            may_be_one_radio(gain.radio, radio.radio)
            and radio.band is not None
            and fits(gain.radio, radio.band)
        )
    # An antenna serves every cellular standard in its band.
    return may_be_one(gain._replace(radio=CELLULAR) if family_of(gain.radio) == CELLULAR else gain, radio)
