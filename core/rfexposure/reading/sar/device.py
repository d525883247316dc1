"""From the figures of a SAR report to the device: its modes, its transmitters, and which of them send together."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

from rfexposure.model import Band
from rfexposure.model.results import Location
from rfexposure.radio import bands
from rfexposure.reading.lexicon.radios import CELLULAR, Radio, part_of_spectrum
from rfexposure.reading.lexicon.sar import LIMBS, conditions_fit, widest_band
from rfexposure.reading.sar.figures import Cell, Figure, Source
from rfexposure.reading.sar.results import Step
from rfexposure.reading.sar.sums import Sum

_LEAST_W_KG = 0.001  # a request takes no SAR of 0


class Measured(NamedTuple):
    """What counts for one mode at one position."""

    w_kg: float
    text: str
    location: Location | None
    distance: str = ""
    state: str = ""


class Place(NamedTuple):
    condition: str
    side: str
    mass_g: int

    @classmethod
    def of(cls, figure: Figure) -> "Place":
        return cls(figure.condition, figure.side, figure.mass_g)

    @property
    def position(self) -> str:
        return ", ".join(filter(None, self[:2])).capitalize()


@dataclass(eq=False)
class SarMode:
    """One band and antenna of a radio, at the limbs or else at the head and body."""

    source: Source
    is_at_limbs: bool
    band: Band | None
    measured: dict[Place, Measured] = field(default_factory=dict)
    steps: list[tuple[str, Step]] = field(default_factory=list)  # each with its position
    tune_up: Cell | None = None

    @property
    def name(self) -> str:
        own = self.source.name or (part_of_spectrum(self.band) if self.band else "Radio")
        return ", ".join(filter(None, (own, self.source.antenna, "limbs" * self.is_at_limbs)))

    def add(self, place: Place, measured: Measured) -> None:
        if place not in self.measured or measured.w_kg > self.measured[place].w_kg:
            self.measured[place] = measured


class Device:
    def __init__(self, sums: Sequence[Sum]) -> None:
        self.sums = sums
        self._modes: dict[tuple[str, str, bool], SarMode] = {}
        # A radio is several transmitters where a sum adds two of its antennas, or LTE and NR.
        pairs = [pair for each in sums for pair in combinations([term.source for term in each.terms], 2)]
        twins = [(one, other) for one, other in pairs if one.family == other.family]
        self._by_standard = not sums or any(_standard(one) != _standard(other) for one, other in twins)
        self._by_antenna = {
            one.family
            for one, other in twins
            if one.antenna != other.antenna and _standard(one) == _standard(other)
        }

    @property
    def modes(self) -> list[SarMode]:
        return list(self._modes.values())

    def mode_of(self, figure: Figure) -> SarMode:
        """The one that this figure measures."""
        source, is_at_limbs = figure.source, figure.condition == LIMBS
        band = source.band or (widest_band(source.radio) if source.radio else None)
        name = source.name or (part_of_spectrum(band) if band else "")
        key = f"{name} {source.spectrum}", source.antenna, is_at_limbs
        mode = self._modes.setdefault(key, SarMode(source, is_at_limbs, band))
        mode.band = bands.spanning([each for each in (mode.band, band) if each]) if band else mode.band
        return mode

    def covered_by(self, figure: Figure) -> list[SarMode]:
        """Those that a figure of the summary or of a sum may be about."""
        return [
            each
            for each in self._modes.values()
            if each.is_at_limbs == (figure.condition == LIMBS)
            and figure.source.covers(each.source._replace(band=each.band))
        ]

    def transmitter_of(self, source: Source) -> str:
        is_by_antenna = source.family in self._by_antenna or (not self.sums and source.family != CELLULAR)
        standard = _standard(source) * self._by_standard
        return " ".join(
            filter(None, (standard or source.family, source.spectrum, source.antenna * is_by_antenna))
        )

    @property
    def transmitters(self) -> dict[str, list[SarMode]]:
        found: dict[str, list[SarMode]] = {}
        for mode in self._modes.values():
            found.setdefault(self.transmitter_of(mode.source), []).append(mode)
        return found

    def _ids_with(self, radio: Radio) -> list[str]:
        named = Source(radio=radio, band=radio.band)
        modes = (each for each in self._modes.values() if named.covers(each.source._replace(band=each.band)))
        return list(dict.fromkeys(self.transmitter_of(each.source) for each in modes))

    def ids_of(self, term: Figure) -> list[str]:
        return list(dict.fromkeys(self.transmitter_of(each.source) for each in self.covered_by(term)))

    def groups(self, declared: Iterable[list[Radio]]) -> list[list[str]]:
        """What the sums show, and what is declared. A transmitter that is in none may send with any other radio."""
        groups = {frozenset(ids) for each in self.sums for ids in product(*map(self.ids_of, each.terms))}
        families = {name: modes[0].source.family for name, modes in self.transmitters.items()}
        unsummed = [name for name in families if not any(name in each and len(each) > 1 for each in groups)]
        groups |= {
            frozenset((one, other))
            for one in unsummed
            for other in families
            if families[one] != families[other]
        }
        for radios in declared:
            choices = {frozenset(ids) for ids in product(*filter(None, map(self._ids_with, radios)))}
            # 'WLAN' may mean either of its bands, so a sum of one of them shows what is meant.
            groups |= set() if any(each <= group for each in choices for group in groups) else choices
        largest = [each for each in groups if len(each) > 1 and not any(each < other for other in groups)]
        return sorted([name for name in families if name in each] for each in largest)

    def fill_untested(self) -> bool:
        """Gives each mode an upper bound where only others were measured, as the engine would take its highest of all.

        Returns whether the lab's sums leave a transmitter out anywhere.
        """
        places = sorted({place for mode in self._modes.values() for place in mode.measured})
        terms: dict[Place, dict[str, float]] = {}
        for term in (term for each in self.sums for term in each.terms):
            own = terms.setdefault(Place.of(term), {})
            for name in self.ids_of(term):
                own[name] = max(own.get(name, 0.0), term.cell.value)
        at_limbs = {
            name for name, modes in self.transmitters.items() if any(each.is_at_limbs for each in modes)
        }
        if self.sums and len(at_limbs) == 1:  # a lab prints no sum of one term
            terms = {place: {} for place in places if place.condition == LIMBS} | terms
        is_left_out = False
        for name, modes in self.transmitters.items():
            first = modes[0]
            is_on_one_part = all(each.is_at_limbs == first.is_at_limbs for each in modes)
            for mode in [
                *modes,
                *[SarMode(first.source, not first.is_at_limbs, first.band)] * is_on_one_part,
            ]:
                untested = [
                    each
                    for each in places
                    if (each.condition == LIMBS) == mode.is_at_limbs and each not in mode.measured
                ]
                bounds = {place: _bound(name, place, mode.measured, terms) for place in untested}
                if not mode.measured and bounds and None not in bounds.values():
                    self._modes[name, "", mode.is_at_limbs] = mode
                for place, w_kg in bounds.items():
                    if w_kg is not None:
                        mode.measured[place] = Measured(
                            w_kg, f"<{max(w_kg, _LEAST_W_KG):.4g} W/kg", None, state="not tested"
                        )
                is_left_out |= 0 in bounds.values()
        return is_left_out

    def separations(self, limit_w_kg: dict[bool, float]) -> Iterator[tuple[list[str], Place, Sum]]:
        """The closest peaks of each two transmitters at each position. Each band has a peak of its own, so every two
        modes whose sum is over the limit need a separation."""
        by_pair: dict[tuple[frozenset[str], Place], list[Sum]] = {}
        for each in (each for each in self.sums if each.apart and len(each.terms) == 2):
            for ids in product(*map(self.ids_of, each.terms)):
                by_pair.setdefault((frozenset(ids), Place.of(each.terms[0])), []).append(each)
        for (pair, place), sums in by_pair.items():
            given = {
                frozenset(modes) for each in sums for modes in product(*map(self.covered_by, each.terms))
            }
            modes = [
                [each for each in self.transmitters[name] if place in each.measured] for name in sorted(pair)
            ]
            too_high = [
                frozenset(each)
                for each in product(*modes)
                if sum(mode.measured[place].w_kg for mode in each) > limit_w_kg[place.condition == LIMBS]
            ]
            if len(pair) == 2 and all(modes) and given.issuperset(too_high):
                yield sorted(pair), place, min(sums, key=lambda each: each.least_apart_cm)


def _standard(source: Source) -> str:
    """NR may send beside the older standards, which take turns."""
    return "NR" if source.radio and source.radio.standard == "NR" else ""


def _bound(
    name: str, place: Place, tested: dict[Place, Measured], terms: dict[Place, dict[str, float]]
) -> float | None:
    """0 where the lab's sums leave the transmitter out. None where nothing bounds it."""
    alike = [
        own.w_kg
        for at, own in tested.items()
        if at.mass_g == place.mass_g and conditions_fit(at.condition, place.condition)
    ]
    in_condition = [own for at, own in terms.items() if at._replace(side=place.side) == place]
    if place.side and place in terms:
        return min([terms[place].get(name, 0.0), *sorted(alike)[-1:]])
    if alike:
        return max(alike)
    return max(own.get(name, 0.0) for own in in_condition) if in_condition else None
