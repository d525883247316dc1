"""The part of a result that a report covers, and the words and units it is put in."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import inf
from typing import NamedTuple

from msgspec.structs import asdict, replace

from rfexposure.assessment.questions import QUESTIONS
from rfexposure.intake.band_names import is_band_name
from rfexposure.model import MOBILE_FROM_CM, Band, BodyPart, Mode, Verdict, worst
from rfexposure.model.errors import InputError
from rfexposure.model.figures import against, decibels_down, rounded_up, significant
from rfexposure.model.results import (
    Check,
    Conditions,
    GroupResult,
    ModeInput,
    ModeResult,
    Notice,
    RegionResult,
    Result,
    Term,
)
from rfexposure.radio.physics import W_M2_PER_MW_CM2
from rfexposure.reports.document import Column, text_column
from rfexposure.rules import REGIONS
from rfexposure.rules.methods import METHODS
from rfexposure.rules.region import Region
from rfexposure.rules.source import unconfirmed_citation
from rfexposure.wording.exhibit_layout import VERDICT_WORDS as VERDICT_WORDS

NONE = "–"
NUMBER = Column("No.", 0.42)
MODE = text_column("Mode", 2.0)


class Units(NamedTuple):
    """A regulator's customary units, with what one of each is in W/m², cm and mW."""

    density: str
    w_m2: float
    length: str
    cm: float
    power: str
    mw: float

    def distance(self, distance_cm: float) -> str:
        return significant(distance_cm / self.cm, 6)

    def safe_distance(self, distance_cm: float | None) -> str:
        return NONE if distance_cm is None else rounded_up(distance_cm / self.cm)

    def unit_of(self, check: Check) -> str:
        return self.density if check.unit == "W/m2" else check.unit

    def figures(self, check: Check) -> tuple[str, str]:
        scale = self.w_m2 if check.unit == "W/m2" else 1.0
        value, limit = against(check.value / scale, check.limit / scale)
        return ("<" if check.upper_bound else "") + value, limit


UNITS = {
    "mW/cm² and cm": Units("mW/cm²", W_M2_PER_MW_CM2, "cm", 1, "mW", 1),
    "W/m² and m": Units("W/m²", 1, "m", 100, "W", 1000),
}


def _under(inputs: list[ModeInput], conditions: dict[int, Conditions | None]) -> list[ModeInput]:
    return [
        replace(read, **asdict(own)) if (own := conditions.get(place)) else read
        for place, read in enumerate(inputs)
    ]


@dataclass(eq=False)
class RegionView:
    rules: Region
    result: RegionResult
    given: list[ModeInput]

    @cached_property
    def in_region(self) -> list[ModeInput]:
        """The inputs with this region's own distances, and with what its rules overrule."""
        return _under(self.given, {mode.input: mode.in_region for mode in self.result.modes})

    @cached_property
    def inputs(self) -> list[ModeInput]:
        """The inputs that the checks are for."""
        return _under(self.in_region, {mode.input: mode.judged_at for mode in self.result.modes})

    @cached_property
    def modes_by_input(self) -> dict[int, ModeResult]:
        return {mode.input: mode for mode in self.result.modes}

    @property
    def warnings(self) -> list[Notice]:
        judged: list[ModeResult | GroupResult] = [*self.result.modes, *self.result.groups]
        return [notice for each in judged for notice in each.warnings]

    @property
    def units(self) -> Units:
        return UNITS[self.rules.units]

    def name(self, mode: ModeResult) -> list[str]:
        return [str(mode.input + 1), label(mode.transmitter, mode.mode)]

    def worst_mode(self) -> ModeResult:
        return min(self.result.modes, key=gravity)

    def is_mobile(self, mode: ModeResult) -> bool:
        return self.inputs[mode.input].distance_cm >= MOBILE_FROM_CM

    def situation(self, mode: ModeResult) -> Mode:
        """Enough of the mode to look its limits up again, for drawing them."""
        read = self.inputs[mode.input]
        band = Band(read.low_mhz, read.high_mhz)
        return Mode(
            transmitter=read.transmitter,
            name=read.mode,
            band=band,
            judged_band=band.middle() if read.mid_band else band,
            distance_cm=read.distance_cm,
            power_input=read.power_input,
            level_mw=mode.power_mw or inf,
            population=read.population,
            body_part=read.body_part,
            duty_factor=read.duty_cycle,
            reflection_factor=read.reflection_factor,
            dish_diameter_cm=read.dish_diameter_cm,
            near_zone_factor=read.near_zone_factor,
            antenna_bandwidth_percent=read.antenna_bandwidth_percent,
            push_to_talk=read.push_to_talk,
            interpolate_distance=read.interpolate_distance,
        )


def _renumbered(result: Result, region: str) -> Result:
    """With that region's modes alone as its inputs, so that their numbers have no gaps."""
    own = result.regions[region]
    places = {mode.input: place for place, mode in enumerate(own.modes)}

    def moved(terms: list[Term]) -> list[Term]:
        return [replace(term, input=places[term.input]) for term in terms]

    groups = [
        replace(
            group,
            terms=moved(group.terms),
            positions=[replace(each, terms=moved(each.terms)) for each in group.positions],
        )
        for group in own.groups
    ]
    own = replace(own, modes=[replace(mode, input=places[mode.input]) for mode in own.modes], groups=groups)
    return replace(
        result, inputs=[result.inputs[place] for place in places], regions=result.regions | {region: own}
    )


class View:
    def __init__(self, result: Result, region: str | None) -> None:
        if region is not None and region not in result.regions:
            raise InputError.at(
                "region", f"The result has no {region!r}. Use one of {', '.join(result.regions)}."
            )
        self.result = result = result if region is None else _renumbered(result, region)
        self.regions = [
            RegionView(REGIONS[name], found, result.inputs)
            for name, found in result.regions.items()
            if region in (None, name)
        ]
        self.verdict = worst([each.result.verdict for each in self.regions])
        self.inputs = list(enumerate(result.inputs))
        self.warnings = result.warnings if region is None else []
        self.findings = [finding for finding in result.findings if region in (None, finding.region)]
        self.notes = [
            note for note in (result.audit.notes if result.audit else []) if region in (None, note.region)
        ]
        self.unchecked = result.audit.unchecked_figures if result.audit else []
        self.figures_checked = sum(
            count
            for name, count in (result.audit.figures_checked if result.audit else {}).items()
            if region in (None, name)
        )

    @property
    def modes_by_transmitter(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, read in self.inputs:
            places.setdefault(read.transmitter, []).append(place)
        return places

    def warned(self, code: str) -> list[str]:
        """The messages of the regions' warnings with this code, once each."""
        notices = (notice for region in self.regions for notice in region.warnings)
        return list(dict.fromkeys(notice.message for notice in notices if notice.code == code))

    @property
    def questions(self) -> list[str]:
        """What the filing leaves open, once each. Each such warning starts with its region's name."""
        shown = {region.rules.id for region in self.regions}
        asked = (each.message.partition(": ") for each in self.result.warnings if each.code in QUESTIONS)
        return list(dict.fromkeys(question for region, _, question in asked if region in shown))

    @property
    def unconfirmed(self) -> list[str]:
        """The citations of the unconfirmed sources on which a pass rests."""
        notices = dict.fromkeys(notice for region in self.regions for notice in region.warnings)
        return list(filter(None, map(unconfirmed_citation, notices)))


def gravity(judged: ModeResult | GroupResult) -> tuple[bool, bool, float]:
    """Sorts the worst first."""
    margin_db = -inf if judged.margin_db is None else judged.margin_db
    return judged.verdict is not Verdict.FAIL, judged.verdict is Verdict.PASS, margin_db


def label(transmitter: str, mode: str | None) -> str:
    return transmitter if mode in (None, transmitter) else f"{transmitter}: {mode}"


def method_title(method: str | None) -> str:
    return NONE if method is None else METHODS[method].title if method in METHODS else method.capitalize()


def allowed(decibels: float | None) -> str:
    return NONE if decibels is None else decibels_down(decibels)


def power(power_mw: float | None) -> str:
    return NONE if power_mw is None else significant(power_mw)


def frequency(read: ModeInput) -> str:
    """The frequency as given. A band's name is followed by its range in MHz."""
    given = read.given["frequency"]
    if not is_band_name(given) or "(" in given or read.other_direction_mhz:
        return given
    return f"{given} ({edges_mhz(read)})"


def edges_mhz(read: ModeInput) -> str:
    return "-".join(significant(mhz, 7) for mhz in dict.fromkeys((read.low_mhz, read.high_mhz))) + " MHz"


def separation(read: ModeInput) -> str:
    if read.body_part is BodyPart.IMPLANT:
        return "implanted"
    return f"{significant(read.distance_cm, 6)} cm" if read.distance_cm else "touching"


def numbers(inputs: Iterable[int]) -> str:
    """Mode numbers with their runs joined: 1–4, 7."""
    runs = [
        [place + 1 for _, place in run] for _, run in groupby(enumerate(inputs), lambda at: at[1] - at[0])
    ]
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def flagged(passing: Iterable[bool]) -> list[int]:
    return [place for place, passes in enumerate(passing) if not passes]
