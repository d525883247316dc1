"""The bands, gains and distances that a document declares outside its results."""

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from rfexposure.model import Band
from rfexposure.radio import bands
from rfexposure.radio import quantities as q
from rfexposure.reading.facts import Certainty, Fact
from rfexposure.reading.kinds.survey import Found
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.numbers import Numbers
from rfexposure.reading.lexicon.radios import CELLULAR, Radio, part_of_spectrum, radio_of
from rfexposure.reading.lexicon.roles import Role

T = TypeVar("T")

_NEAR_LINES = 6
_SMALLEST_BOUND_CM = 0.5


class Declaration(NamedTuple, Generic[T]):
    value: T
    text: str
    radio: Radio | None
    fact: Fact

    @property
    def is_plain(self) -> bool:
        """Clear words say it of this device."""
        return self.fact.certainty is Certainty.PLAIN and not self.fact.is_rule_text


class Declared:
    def __init__(self, found: Found, numbers: Numbers) -> None:
        self.found, self.numbers = found, numbers
        self.gains = [each for each in self.parsed(Role.GAIN, q.parse_gain) if not each.fact.is_rule_text]
        self.bands = [each for each in self.parsed(Role.FREQUENCY, _band) if each.is_plain]
        self.mentioned_bands = [
            each for each in self.parsed(Role.FREQUENCY, _band) if not each.fact.is_rule_text
        ]
        # 'Up to 50 mm' is a rule's range. 'Under 5 mm' is a device that touches.
        self.distances = [
            each
            for each in self.parsed(Role.DISTANCE, q.parse_distance_cm)
            if each.value or q.parse_distance_cm(each.text.lstrip("<≤= ")) <= _SMALLEST_BOUND_CM
        ]

    def parsed(self, role: Role, parse: Callable[[str], T]) -> Iterator[Declaration[T]]:
        for fact in self.found.stated(role):
            try:
                text = self.numbers.plain(fact.text)
                yield Declaration(parse(text), text, radio_of(fact.subject), fact)
            except q.QuantityError:
                continue

    def gains_for(self, radio: Radio | None, band: Band | None, order: float) -> list[Declaration[float]]:
        """Those just above the table, else those of this radio, else those of no radio in particular."""
        fitting = self.gains_of(radio, band)
        above = [each for each in fitting if 0 <= order - each.fact.order <= _NEAR_LINES]
        if above:
            nearest = max(each.fact.order for each in above)
            return [each for each in above if each.fact.order == nearest]
        return fitting or [each for each in self.gains if each.radio is None]

    def gains_of(self, radio: Radio | None, band: Band | None) -> list[Declaration[float]]:
        def fits(other: Radio) -> bool:
            in_band = not (band and other.band) or bands.overlap(band, other.band, 0.01)
            return in_band and (radio is None or radio.fits(other))

        named = [each for each in self.gains if each.radio and fits(each.radio)]
        if radio is None:
            return [each for each in self.gains if each.radio is None or each in named]
        exact = [each for each in named if each.radio and each.radio.technology == radio.technology]
        return exact or named or [each for each in self.gains if each.radio is None]

    def band_for(self, radio: Radio | None, order: float) -> tuple[Band, Fact | None] | None:
        """A cellular band is what its name says. Others are as declared, else as their name says."""
        if radio and radio.technology == CELLULAR and radio.band:
            return radio.band, None
        found = self._bands_of(radio) if radio else []
        if not found and radio and radio.band:
            return radio.band, None
        found = found or self._bands_of_any(radio, order)
        return (bands.spanning([each.value for each in found]), found[0].fact) if found else None

    def _bands_of(self, radio: Radio) -> list[Declaration[Band]]:
        usual = radio.band
        within = [each for each in self.bands if not usual or bands.overlap(each.value, usual)]
        if named := [each for each in within if each.radio and each.radio.fits(radio)]:
            return named
        unnamed = [each for each in within if usual and not (each.radio and radio.technology)]
        if usual and unnamed and part_of_spectrum(usual) == "2.4 GHz":  # which several technologies share
            return [
                min(unnamed, key=lambda each: abs(each.value[0] - usual[0]) + abs(each.value[1] - usual[1]))
            ]
        return unnamed

    def _bands_of_any(self, radio: Radio | None, order: float) -> list[Declaration[Band]]:
        found = [each for each in self.bands or self.mentioned_bands if not (radio and each.radio)]
        above = [each for each in found if 0 <= order - each.fact.order <= _NEAR_LINES]
        ranges = [each for each in found if each.value.low_mhz < each.value.high_mhz]
        # A table's caption counts though no word in it says 'frequency'.
        captions = [
            each
            for each in self.mentioned_bands
            if 0 <= order - each.fact.order <= 1 and each.value.low_mhz < each.value.high_mhz and not radio
        ]
        found = (
            captions[-1:]
            or above[-1:]
            or ranges
            or [each for each in found if each.fact.label.says("frequency")]
            or found
        )
        # A coil's band is not that of a power in dBm.
        return [each for each in found if each.value.low_mhz > 30] or found


def _band(text: str) -> Band:
    return next(iter(bands_in(text)), None) or q.parse_frequency(text)
