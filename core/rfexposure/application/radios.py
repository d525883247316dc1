"""The product's radios, each in one band, as its test reports and grants show them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf

from msgspec.structs import replace

from rfexposure.application.assessed import Row
from rfexposure.model import Band
from rfexposure.model.applications import POWER_QUANTITIES, ProductFact
from rfexposure.model.figures import significant
from rfexposure.radio import bands
from rfexposure.reading.lexicon.radios import BLUETOOTH, CELLULAR, WIFI
from rfexposure.reading.product.radios import (
    Signal,
    are_one_band,
    by_its_channels,
    family_of,
    may_be_one,
    may_be_one_radio,
    overlap,
    width_mhz,
)

# How far the peak of Wi-Fi, WCDMA or LTE can lie over its average. Other radios send at a nearly constant level.
PEAK_OVER_AVERAGE_DB, PEAK_OVER_AVERAGE_802_11B_DB = 13.0, 5.0

_SAME_FIGURE_DB = 0.1
_SAME_EDGE_MHZ = 12  # a cellular band's outer channels lie up to half a channel inside it
_SEVERAL_BANDS_MHZ = 100  # a wider span may cover several


@dataclass(eq=False)
class Radio:
    name: str  # such as Wi-Fi or LTE; empty if no document names it
    band: Band
    facts: list[ProductFact] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)  # of the exposure reports, that assess it

    @property
    def signal(self) -> Signal:
        return Signal(self.name, self.band)

    @property
    def family(self) -> str:
        return family_of(self.name)

    @property
    def title(self) -> str:
        return f"{self.name} {band_text(self.band)}".strip()

    @property
    def powers(self) -> list[ProductFact]:
        return [each for each in self.facts if each.quantity in POWER_QUANTITIES]

    @property
    def gains(self) -> list[ProductFact]:
        return [each for each in self.facts if each.quantity == "gain"]

    @property
    def gain(self) -> ProductFact | None:
        """The highest of one antenna that is not in doubt."""
        return highest(each for each in self.gains if not each.doubt and each.chains == 1)

    def powers_that_count(self) -> list[ProductFact]:
        """Exposure goes by the average, so a peak counts only where no average of its kind was measured."""
        known = [self._with_its_detector(each) for each in self.powers]
        counted = [each for each in map(self._unless_averaged, known) if each]
        # A field strength is the roughest way to a power.
        return [each for each in counted if each.converted_from != "field_strength"] or counted

    def power_behind_the_eirp(self) -> ProductFact | None:
        """Where only an EIRP was measured: what goes into the antenna, by the same report's gain."""
        powers = self.powers_that_count()
        eirp = highest(each for each in powers if each.converted_from != "field_strength")
        if eirp is None or any(each.quantity != "eirp" for each in powers):
            return None
        gain = highest(each for each in self.gains if each.document == eirp.document)
        return gain and replace(
            eirp,
            quantity="conducted_power",
            value=round(eirp.number - gain.number, 3),
            text=f"{eirp.text} radiated, less the gain",
            converted_from="",
            doubt="that power is worked out from the EIRP and the gain",
        )

    def _with_its_detector(self, fact: ProductFact) -> ProductFact:
        """A summary or a grant repeats a measured figure, and often does not say that it is a peak."""
        within_db = _SAME_FIGURE_DB + fact.rounding_db
        alike = {each.detector for each in self.powers if abs(fact.number - each.number) <= within_db} - {""}
        return replace(fact, detector=alike.pop()) if len(alike) == 1 and not fact.detector else fact

    def _unless_averaged(self, fact: ProductFact) -> ProductFact | None:
        # A conducted average and the gain give the radiated one.
        kinds = {fact.quantity, *(["conducted_power"] if self.gains or fact.quantity == "power" else [])}
        average = highest(
            each
            for each in self.powers
            if each.detector == "average"
            and each.quantity in kinds
            and each.chains >= fact.chains
            and not each.doubt
        )
        if fact.detector != "peak" or average is None:
            return fact
        is_alike = average.quantity == fact.quantity and fact.converted_from != "field_strength"
        if is_alike and fact.number - average.number > PEAK_OVER_AVERAGE_DB:
            return replace(fact, doubt="that is a peak, though far over every average that was measured")
        return None


def band_text(band: Band) -> str:
    return "–".join(significant(mhz, 6) for mhz in dict.fromkeys(band)) + " MHz"


def highest(facts: Iterable[ProductFact | None]) -> ProductFact | None:
    return max(filter(None, facts), key=lambda each: each.number, default=None)


def radios_of(facts: Sequence[ProductFact]) -> list[Radio]:
    """`facts` are those of test reports and grants that have a band. The most exact ones found a radio first."""
    radios: list[Radio] = []
    for fact in sorted(facts, key=_vagueness):
        assert fact.band
        holding = [each for each in radios if _holds(each, fact)]
        if not holding and fact.quantity != "gain":
            radios.append(Radio(fact.radio, fact.band, [fact]))
        elif fact.quantity in POWER_QUANTITIES and len(holding) > 1:
            min(holding, key=lambda each: _distance_db(each, fact)).facts.append(fact)
        else:
            for radio in holding:
                radio.facts.append(fact)
            if len(holding) == 1 and fact.quantity != "gain":
                _take_on(holding[0], fact)
    return sorted(radios, key=lambda each: (each.band, each.name))


def _vagueness(fact: ProductFact) -> tuple[bool, ...]:
    is_wide = bool(fact.band and width_mhz(fact.band) > 3 * _SEVERAL_BANDS_MHZ)
    is_unnamed = fact.radio in ("", CELLULAR)
    return fact.quantity == "gain", is_wide, is_unnamed, fact.quantity == "band", fact.radio == BLUETOOTH


def _distance_db(radio: Radio, power: ProductFact) -> float:
    """A power that could be several radios' goes to the one whose own figures are nearest to it."""
    return min((abs(power.number - each.number) for each in radio.powers), default=inf)


def _holds(radio: Radio, fact: ProductFact) -> bool:
    band = fact.band
    if band is None or not may_be_one(radio.signal, Signal(fact.radio, band)):
        return False
    if (
        radio.family == CELLULAR
        and fact.radio == radio.name != CELLULAR
        and width_mhz(band)
        and width_mhz(radio.band)
    ):
        return all(abs(a - b) <= _SAME_EDGE_MHZ for a, b in zip(band, radio.band, strict=True))
    return bool(fact.radio) or radio.family != WIFI or not _is_no_wifi(band)


def _is_no_wifi(band: Band) -> bool:
    """A grant names no radio, but its 2402 to 2480 MHz has other channels than Wi-Fi."""
    return 2402 <= band.low_mhz < 2410 and 2474 <= band.high_mhz <= 2481


def _take_on(radio: Radio, fact: ProductFact) -> None:
    """The radio gets a more exact name from the fact, or more of its channels."""
    assert fact.band
    if radio.name in ("", CELLULAR) or (radio.name == BLUETOOTH and not radio.powers):
        radio.name = fact.radio or radio.name
    if not (width_mhz(radio.band) and width_mhz(fact.band)) and width_mhz(fact.band) < _SEVERAL_BANDS_MHZ:
        radio.band = bands.spanning([radio.band, fact.band])


def rows_of(radio: Radio, rows: Sequence[Row]) -> list[Row]:
    """Those that name it, or else those in its band that name no other radio."""
    in_band = [
        row for row in rows if is_in_band(radio, row) and may_be_one_radio(radio.name, row.signal.radio)
    ]
    family = radio.family or by_its_channels(radio.band)
    if not radio.family and _is_no_wifi(radio.band):
        in_band = [row for row in in_band if row.family != WIFI]
    return [row for row in in_band if family and row.family == family] or in_band


def is_in_band(radio: Radio, row: Row) -> bool:
    band = row.signal.band or row.mode.band
    return are_one_band(radio.signal, row.signal) or (
        overlap(radio.band, band) and width_mhz(band) > _SEVERAL_BANDS_MHZ
    )
