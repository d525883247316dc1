"""Giving each power and gain of a test report its radio and its band."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from rfexposure.model import Band
from rfexposure.radio import bands
from rfexposure.reading.lexicon.radios import CELLULAR, WIFI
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
    signals_in,
    width_mhz,
)

Placed = tuple[Reading, Signal]

_FUNDAMENTAL_WITHIN = 0.002
# At 3 m, as an average and as a peak: 47 CFR 15.209 and 15.407(b) for the first, and 15.249 for the second.
_SPURIOUS_LIMITS_DBUV_M, _FUNDAMENTAL_LIMITS_DBUV_M = {54, 74, 68.2}, {94, 114}
_LIMITS_TELL_FROM_MHZ = 900
_SAME_EDGE_MHZ, _WIDEST_CHANNEL_MHZ = 4, 161
_BAND_NUMBER = re.compile(r"\b(?:band ?|b)[0-9]{1,2}\b")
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
        limits = {each.number for each in figure.row if "limit" in each.heading and each.unit == figure.unit}
        if figure.bands and figure.bands[0].low_mhz > _LIMITS_TELL_FROM_MHZ:
            if limits & _SPURIOUS_LIMITS_DBUV_M and figure.number < max(limits):
                return False
            if limits & _FUNDAMENTAL_LIMITS_DBUV_M and not self.declared:
                return True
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
        # Beside a radio at some hundred MHz or more, 20 MHz is a bandwidth.
        lowest_mhz = min((each.signal.band.low_mhz for each in self.declared if each.signal.band), default=0)
        stated = [
            each
            for each in figure.bands
            if each.low_mhz > _WIDEST_CHANNEL_MHZ or lowest_mhz < _WIDEST_CHANNEL_MHZ
        ]
        signal = signal_of(
            stated, self._with_its_standard(figure.words), map(self._with_its_standard, figure.titles)
        )
        candidates = self._candidates(signal)
        is_only_named = not stated and family_of(signal.radio) not in ("", CELLULAR)
        if is_only_named and not candidates and self._candidates(Signal(signal.radio)):
            signal = Signal(signal.radio)  # the description knows the band better than a name does
            candidates = self._candidates(signal)
        if not candidates:
            is_plain = signal.radio and figure.columns and figure.topic.test == "power"
            doubt = _NOT_DECLARED if self.declared and signal.band and not is_plain else ""
            return reading._replace(doubt=reading.doubt or doubt), named(signal, self.mentions)
        only = candidates[0].band if len(candidates) == 1 else None
        if only and (signal.band is None or holds(signal.band, only)):
            signal = signal._replace(band=only)
        if len({each.radio for each in candidates}) == 1 and signal.radio in (
            "",
            family_of(candidates[0].radio),
        ):
            signal = signal._replace(radio=candidates[0].radio)
        return reading, signal

    def _with_its_standard(self, words: str) -> str:
        """In a report on LTE, 'Band 2' and 'B2' are LTE's."""
        declared = {each.signal.radio for each in self.declared} or set(self.mentions) - {CELLULAR}
        standards = declared & {"LTE", "WCDMA"}
        if not (standards and _BAND_NUMBER.search(words)) or signals_in(words):
            return words
        has_wifi = WIFI in declared  # which numbers its bands too
        return words if has_wifi or len(standards) > 1 else f"{standards.pop().lower()} {words}"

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
        by_signal: dict[Signal, list[Reading]] = {}
        for gain in readings:
            by_signal.setdefault(self._signal_of_a_gain(gain), []).append(gain)
        unplaced, having = by_signal.pop(Signal(), []), set[Signal]()
        for signal, gains in by_signal.items():
            radios = [each for each in known if _is_for(signal, each)] if known else [signal]
            family = family_of(signal.radio)
            kin = [gain for each, own in by_signal.items() if family_of(each.radio) == family for gain in own]
            doubt = "" if signal.band else _doubt_of_the_band(kin, radios)
            having.update(radios)
            yield from (
                (gain._replace(doubt=gain.doubt or doubt), radio) for gain in gains for radio in radios
            )
        doubt = _doubt_of_the_band(readings, known)
        for radio in known or [Signal()]:
            if not (doubt and radio in having):
                yield from ((gain._replace(doubt=gain.doubt or doubt), radio) for gain in unplaced)

    def _signal_of_a_gain(self, gain: Reading) -> Signal:
        figure = gain.figure
        has_its_own_key = not figure.columns and figure.heading.startswith("antenna")
        titles = () if has_its_own_key else figure.titles[: 1 if self.declared else None]
        signal = signal_of(figure.bands, self._with_its_standard(figure.words), titles)
        return signal if signal.band or family_of(signal.radio) else Signal()


def _doubt_of_the_band(gains: Sequence[Reading], radios: Sequence[Signal]) -> str:
    """Several gains and several bands may go together in a way that was not read."""
    has_several_bands = any(not are_one_band(radios[0], each) for each in radios[1:])
    return _NO_BAND if has_several_bands and len({each.value for each in gains}) > 1 else ""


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
