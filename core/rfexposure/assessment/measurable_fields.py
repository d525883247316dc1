"""Measured E and H against their levels, and whether they can show compliance."""

from math import sqrt
from typing import NamedTuple

from rfexposure.assessment.field_levels import FieldLevel, field_levels
from rfexposure.assessment.grounds import MADE_ON_ANOTHER_MODE, NOT_REQUESTED
from rfexposure.assessment.levels import BandLevels
from rfexposure.assessment.measured_figures import Counted, counted, place_of, unmatched
from rfexposure.model import (
    E_FIELD,
    H_FIELD,
    MEASURED_FIELDS,
    SMALL_ANTENNAS_UNDER_MHZ,
    BodyPart,
    Mode,
    Population,
)
from rfexposure.model.results import Check, Effect, FieldCheck
from rfexposure.radio import physics
from rfexposure.rules.exemption import AT_MOST_ONE, outside
from rfexposure.rules.limits import UNITS, Quantity
from rfexposure.rules.region import CloseFields, Region
from rfexposure.rules.source import Source

QUANTITIES: dict[str, Quantity] = {E_FIELD: "e_field", H_FIELD: "h_field"}
_BOTH_FIELDS = "Here E and H must each be shown, and neither follows from the other: give `{}` {}."


class Field(NamedTuple):
    """One measured field."""

    checks: list[FieldCheck]
    strictest: Check
    sources: tuple[Source, ...]  # of the levels that can decide
    general_factor: float  # the heating level over the general population's, in power terms
    proves_excess: bool
    is_exact: bool  # its ratios are the actual exposure, not upper bounds
    refusal: str | None  # why it cannot show compliance

    def ratio(self, effect: Effect) -> float:
        return max((each.check.ratio for each in self.checks if each.effect == effect), default=0.0)


class Fields(NamedTuple):
    by_method: dict[str, Field]
    lacking: str | None  # why the fields together cannot show compliance

    @property
    def are_complete(self) -> bool:
        return bool(self.by_method) and not self.lacking


NO_FIELDS = Fields({}, None)


def close_fields(region: Region, mode: Mode) -> CloseFields | None:
    return (
        region.wireless_power.close_fields if region.wireless_power and mode.charger else region.close_fields
    )


def why_fields_cannot_pass(region: Region, mode: Mode) -> str | None:
    table, band, close = region.levels[mode.population].whole_body, mode.band, close_fields(region, mode)
    low_mhz = region.wireless_power.table.low_mhz if region.wireless_power else table.low_mhz
    if not band.within(low_mhz, table.high_mhz):
        return outside(low_mhz, table.high_mhz)
    if band.low_mhz < table.low_mhz and not mode.charger:
        return f"Under {table.low_mhz:g} MHz only a charger has levels for its fields. For one, set `wireless_power`."
    if mode.body_part is BodyPart.IMPLANT:
        return "A field in air says nothing of an implant."
    if mode.is_mobile_at(mode.distance_cm) or (close and band.high_mhz <= close.to_mhz):
        return None
    above = f" and above {close.to_mhz:g} MHz" if close else ""
    return f"Closer than 20 cm{above}, measured fields do not stand in for SAR."


def _one_is_enough(mode: Mode, levels: BandLevels) -> bool:
    """In the far field E and H are those of a plane wave."""
    size_cm = mode.dish_diameter_cm or mode.antenna_size_cm or 0
    far_from_cm = max(levels.near_field_ends_cm, physics.far_field_from_cm(size_cm, mode.band.high_mhz))
    return (
        mode.band.low_mhz > SMALL_ANTENNAS_UNDER_MHZ and not mode.is_coil and mode.distance_cm >= far_from_cm
    )


def lacking_field(mode: Mode) -> str | None:
    """Says which field is missing. In the near field, each position and state needs both E and H."""
    for given, other in (MEASURED_FIELDS, MEASURED_FIELDS[::-1]):
        if given in mode.measured and other not in mode.measured:
            return _BOTH_FIELDS.format(other, "too")
        if given in mode.measured and (alone := unmatched(mode.measured[given], mode.measured[other])):
            return _BOTH_FIELDS.format(other, f"for {place_of(alone[0])} too")
    return None


def fields_of(
    region: Region,
    mode: Mode,
    levels: BandLevels,
    methods: frozenset[str] | None,
    penalty: float,
    by_sar: bool,
) -> Fields:
    """`by_sar` says that measured SAR settles heating, which leaves the unaveraged levels."""
    given = [method for method in MEASURED_FIELDS if method in mode.measured]
    if not given:
        return NO_FIELDS
    out_of_scope = why_fields_cannot_pass(region, mode)
    requested = methods is None or not methods.isdisjoint(MEASURED_FIELDS)
    found = {}
    for method in given:
        own = field_levels(region, mode.population, mode.band, mode.judged_band, QUANTITIES[method])
        own = tuple(level for level in own if not (by_sar and level.averaged))
        figures = counted(mode, method, mode.distance_cm)
        borrowed = MADE_ON_ANOTHER_MODE if method in mode.measured_on_another_mode else None
        refusal = out_of_scope or borrowed or figures.too_far or (None if requested else NOT_REQUESTED)
        if own:
            field = _field(region, mode, method, own, figures, penalty, refusal)
            is_unproven = out_of_scope or borrowed
            found[method] = field._replace(proves_excess=False, is_exact=False) if is_unproven else field
    lacking = next((each.refusal for each in found.values() if each.refusal), None)
    if found and not (lacking or _one_is_enough(mode, levels)):
        lacking = lacking_field(mode)
    return Fields(found, lacking)


def _field(
    region: Region,
    mode: Mode,
    method: str,
    levels: tuple[FieldLevel, ...],
    figures: Counted,
    penalty: float,
    refusal: str | None,
) -> Field:
    figure, quantity = figures.highest, QUANTITIES[method]
    times = mode.measured_on_another_mode.get(method, 1) * mode.unapplied_tolerance

    def check(level: FieldLevel) -> Check:
        value = figure.value * sqrt(times * (mode.duty_factor if level.averaged else 1))
        limit = level.limit / sqrt(penalty)
        ratio = (value / limit) ** 2
        return Check(
            value,
            limit,
            UNITS[quantity],
            ratio,
            ratio <= AT_MOST_ONE,
            level.frequency_mhz,
            level.source.citation,
            position=figure.position or None,
            upper_bound=figure.upper_bound,
            measured_at_cm=mode.distance_of(figure),
        )

    def heating(levels: tuple[FieldLevel, ...]) -> float:
        return max((check(level).ratio for level in levels if level.effect == "heating"), default=0.0)

    checks = [FieldCheck(method, level.effect, check(level)) for level in levels]
    strictest = max((each.check for each in checks), key=lambda each: each.ratio)
    general_factor = 1.0
    if region.mixed_sums_use_general_limit and heating(levels):
        general = field_levels(region, Population.GENERAL, mode.band, mode.judged_band, quantity)
        general_factor = heating(general) / heating(levels)
    # Without a duty cycle, a peak level cannot be reached before the averaged one is.
    sources = tuple(level.source for level in levels if level.effect != "peak" or mode.duty_factor < 1)
    is_exact = figures.proves and times == 1
    proves = is_exact or strictest.ratio / times * (figures.proven / figure.value) ** 2 > AT_MOST_ONE
    return Field(checks, strictest, sources, general_factor, proves, is_exact, refusal)
