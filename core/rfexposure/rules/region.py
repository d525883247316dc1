"""What a region's rules consist of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import is_
from typing import Literal, NamedTuple

from msgspec.structs import replace

from rfexposure.model import (
    ABSORBED_DENSITY,
    INCIDENT_DENSITY,
    MEASURED_FIELDS,
    WHOLE_BODY_SAR,
    Band,
    Mode,
    Population,
    Request,
)
from rfexposure.model.results import Check, Notice, PairRatio
from rfexposure.radio.physics import wavelength_cm
from rfexposure.rules.exemption import Exemption, Summand
from rfexposure.rules.limits import Levels, LimitTable, PrintedTable, Quantity, SarLimits
from rfexposure.rules.power_caps import PowerCaps
from rfexposure.rules.source import Source

STIMULATION_UNDER_MHZ = 10.0

MEASURED_SAR = "measured_sar"
# The other measurements are methods of the same name as their key in the request.
MEASURED_WHOLE_BODY_SAR, MEASURED_DENSITY = WHOLE_BODY_SAR, INCIDENT_DENSITY


class NearField(NamedTuple):
    """Where the reactive near field ends, and what can show compliance inside it."""

    wavelengths: float
    name: str
    formula_may_pass: Callable[[Band], bool] = lambda band: False
    measurements_count: bool = False  # a field strength or a power density that was measured there
    density_counts_above_sar: bool = False  # where the density is itself the basic restriction

    def ends_cm(self, band: Band) -> float:
        return self.wavelengths * wavelength_cm(band.low_mhz)


class Member(NamedTuple):
    """A mode as a group rule sees it."""

    mode: Mode
    power_mw: float | None  # conducted; None where it is not known
    term: Summand | None
    ratio: float  # its term as the group counts it
    measured_ratio: float  # likewise, of its highest measurement; 0 if there is none
    sar_w_kg: float  # its measured local SAR; 0 if there is none


class GroupRule(NamedTuple):
    """A way for a group to pass other than the sum of ratios."""

    source: Source
    text: str
    # Takes each transmitter's modes. Returns a power ratio: at most 1 if the rule holds, infinite if it does not apply.
    ratio: Callable[[Sequence[Sequence[Member]], Request], float]
    pair_formula: str = ""
    pairs: Callable[[Sequence[Sequence[Member]], Request], list[PairRatio]] | None = None


class DeviceClasses(NamedTuple):
    """The clauses that say which devices are mobile, portable and fixed."""

    mobile: Source
    portable: Source
    fixed: Source


class CloseFields(NamedTuple):
    """Up to which frequency measured E and H can pass a portable device."""

    to_mhz: float
    source: Source


class WirelessPowerRules(NamedTuple):
    """Where chargers have levels and conditions of their own."""

    table: LimitTable  # for frequencies below the region's own table
    close_fields: CloseFields
    conditions: Source


class StimulationExemption(NamedTuple):
    method: str
    title: str
    table: PrintedTable
    check: Callable[[Mode], Check | str]


class LevelMethod(NamedTuple):
    """One column of one table, as a method."""

    method: str
    table: LimitTable
    quantity: Quantity
    kind: Literal["whole_body", "local", "stimulation", "pulse"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Region:
    id: str
    name: str
    ruleset: str
    levels: Mapping[Population, Levels]
    sar: SarLimits
    near_field: NearField
    summation: Source
    article: str = ""  # before its name in a sentence
    stimulation_summation: Source | None = None  # where that sum has a source of its own
    device_classes: DeviceClasses | None = None
    close_fields: CloseFields | None = None
    close_density_source: Source | None = None  # only where the density level near the body is unconfirmed
    sar_beside_density_to_mhz: float = 0.0  # past the SAR limits' end, a portable needs both up to here
    wireless_power: WirelessPowerRules | None = None
    power_caps: PowerCaps | None = None
    family: str | None = None  # a region id that, in a mode's `regions`, selects this edition too
    same_figures_as: str | None = None  # a region whose rules these are, under another name
    exemptions: Sequence[Exemption] = ()
    # A source whose whole power is within this exemption cannot deposit enough to exceed a limit, whatever its gain.
    harmless_within: Exemption | None = None
    own_reading: Callable[[Mode], Mode] | None = None  # where the rules overrule an input
    group_rules: Sequence[GroupRule] = ()
    stimulation_exemption: StimulationExemption | None = None
    uncertainty_rule: Callable[[float], tuple[float, Notice] | None] | None = None
    predicts_when_portable: bool = False  # above the SAR range, the far-field figure counts under 20 cm
    needs_gain_of_small_antennas: bool = False  # to recover conducted power from a radiated input
    mixed_sums_use_general_limit: bool = False
    warns_on_density_sums: bool = False  # it is unconfirmed even that density ratios are added
    sums_fields_apart: bool = False  # E and H have sums of their own; else each source adds its higher ratio
    reminders: Sequence[tuple[Callable[[Mode], bool], Notice]] = ()  # of requirements that are not calculated
    superseded: Notice | None = None
    units: Literal["mW/cm² and cm", "W/m² and m"] = "W/m² and m"
    has_cover_sheet: bool = False  # the applicant copies figures from the exhibit into RSS-102's forms
    legal_basis: str = ""  # for reports, where the ruleset leaves out the law or the standards' editions
    restricts_colocation: bool = (
        False  # a mobile device is authorised only with the radios it was assessed with
    )
    manual_languages: Sequence[Literal["en", "fr"]] = ("en",)

    def covers(self, mode: Mode) -> bool:
        return mode.regions is None or self.id in mode.regions or self.family in mode.regions

    def distance_cm(self, mode: Mode) -> float:
        by_region_cm = mode.distance_by_region_cm
        return by_region_cm.get(self.id, by_region_cm.get(self.family or "", mode.distance_cm))

    def as_read(self, mode: Mode) -> Mode:
        """The mode with its distance in this region, and with any input that these rules overrule."""
        if mode.distance_by_region_cm:
            mode = replace(mode.moved_to(self.distance_cm(mode)), distance_by_region_cm={})
        return self.own_reading(mode) if self.own_reading else mode

    def request_as_read(self, request: Request) -> Request:
        if not (self.own_reading or [mode for mode in request.modes if mode.distance_by_region_cm]):
            return request
        modes = tuple(map(self.as_read, request.modes))
        return request if all(map(is_, modes, request.modes)) else replace(request, modes=modes)

    def level_methods(self, population: Population) -> list[LevelMethod]:
        levels = self.levels[population]
        tables: list[
            tuple[str, LimitTable | None, Literal["whole_body", "local", "stimulation", "pulse"]]
        ] = [
            ("", levels.whole_body, "whole_body"),
            ("local_", levels.local, "local"),
            ("peak_", levels.stimulation, "stimulation"),
            ("peak_", levels.pulse, "pulse"),
        ]
        return [
            LevelMethod(prefix + quantity, table, quantity, kind)
            for prefix, table, kind in tables
            if table
            for quantity, curve in table.curves.items()
            if curve.segments
        ]

    @cached_property
    def methods(self) -> tuple[str, ...]:
        names = [level.method for population in Population for level in self.level_methods(population)]
        names += [exemption.method for exemption in self.exemptions]
        names += [self.stimulation_exemption.method] if self.stimulation_exemption else []
        return tuple(dict.fromkeys([*names, *self.measured_methods, *MEASURED_FIELDS]))

    @cached_property
    def measured_methods(self) -> tuple[str, ...]:
        """The methods for measured SAR and measured power density."""
        absorbed = [ABSORBED_DENSITY] if self.levels[Population.GENERAL].absorbed else []
        return (MEASURED_SAR, MEASURED_WHOLE_BODY_SAR, MEASURED_DENSITY, *absorbed)

    def exemption(self, method: str) -> Exemption | None:
        return next((each for each in self.exemptions if each.method == method), None)

    def tables(self) -> list[PrintedTable]:
        """Every rule of the region, as text."""
        tables = [table.printed() for levels in self.levels.values() for table in levels.tables()]
        tables += [self.sar.printed(), *(exemption.printed() for exemption in self.exemptions)]
        tables += [self.wireless_power.table.printed()] if self.wireless_power else []
        tables += self.power_caps.printed() if self.power_caps else []
        return tables + ([self.stimulation_exemption.table] if self.stimulation_exemption else [])

    def sources(self) -> list[Source]:
        sources = [table.source for table in self.tables()]
        sources += [source for each in self.exemptions for source in each.other_sources]
        sources += filter(None, [levels.whole_body.h_source for levels in self.levels.values()])
        sources += filter(None, [self.sar.whole_body_source, self.close_density_source])
        sources += filter(None, [self.close_fields and self.close_fields.source, self.stimulation_summation])
        if self.wireless_power:
            sources += [self.wireless_power.close_fields.source, self.wireless_power.conditions]
        sources += [each.sum_source for each in self.exemptions if each.sum_source]
        return list(dict.fromkeys([*sources, self.summation, *(rule.source for rule in self.group_rules)]))
