"""Which limit each measured figure is held against, and whether it can show compliance there."""

from typing import NamedTuple

from rfexposure.assessment.grounds import NOT_REQUESTED
from rfexposure.assessment.levels import PULSED_UNDER_DUTY_FACTOR, BandLevels
from rfexposure.model import BodyPart, Mode, Population
from rfexposure.rules.exemption import AT_MOST_ONE, outside
from rfexposure.rules.limits import LimitTable, plane_wave_w_m2
from rfexposure.rules.region import MEASURED_DENSITY, MEASURED_SAR, MEASURED_WHOLE_BODY_SAR, Region
from rfexposure.rules.source import Source

# Up to here, E and H must each be shown; a density says nothing of how they divide.
DENSITY_ABOVE_MHZ = 30.0


class Measurement(NamedTuple):
    value: float
    limit: float
    general_factor: float  # the limit over the general population's
    unit: str
    frequency_mhz: float
    source: Source
    refusal: str | None  # why it cannot show compliance
    proves_excess: bool  # whether a value above the limit is a failure

    @property
    def ratio(self) -> float:
        return self.value / self.limit

    @property
    def is_checked(self) -> bool:
        """One that cannot show compliance is still held against its limit if it exceeds it."""
        return not self.refusal or self.ratio > AT_MOST_ONE


def measurements_of(
    region: Region, mode: Mode, levels: BandLevels, methods: frozenset[str] | None, penalty: float
) -> dict[str, Measurement]:
    found = {}
    if mode.measured_sar_1g_w_kg or mode.measured_sar_10g_w_kg:
        found[MEASURED_SAR] = _local_sar(region, mode)
    if whole_body_w_kg := mode.measured_sar_whole_body_w_kg:
        limits = region.sar.whole_body_w_kg
        found[MEASURED_WHOLE_BODY_SAR] = _sar(
            region, mode, whole_body_w_kg, limits[mode.population], limits[Population.GENERAL]
        )
    if mode.measured_power_density_w_m2 and levels.levels:
        found[MEASURED_DENSITY] = _density(region, mode, levels, mode.measured_power_density_w_m2)
    return {
        method: each._replace(
            limit=each.limit / penalty,
            general_factor=each.general_factor if region.mixed_sums_use_general_limit else 1.0,
            refusal=each.refusal or (None if methods is None or method in methods else NOT_REQUESTED),
        )
        for method, each in found.items()
    }


def _sar(
    region: Region, mode: Mode, value_w_kg: float, limit_w_kg: float, general_w_kg: float
) -> Measurement:
    sar, band = region.sar, mode.band
    return Measurement(
        value_w_kg,
        limit_w_kg,
        limit_w_kg / general_w_kg,
        "W/kg",
        mode.judged_band.low_mhz,
        sar.source,
        refusal=None if band.within(sar.low_mhz, sar.high_mhz) else outside(sar.low_mhz, sar.high_mhz),
        proves_excess=band.low_mhz <= sar.high_mhz and band.high_mhz >= sar.low_mhz,
    )


def _local_sar(region: Region, mode: Mode) -> Measurement:
    """The average over 1 g is never below that over 10 g, so each bounds the other from one side."""
    limit = region.sar.limit(mode.population, mode.body_part)
    over_1g, over_10g = mode.measured_sar_1g_w_kg or 0.0, mode.measured_sar_10g_w_kg or 0.0
    value = max(over_1g, over_10g) if limit.mass_g == 1 else over_10g or over_1g
    found = _sar(region, mode, value, limit.w_kg, region.sar.limit(Population.GENERAL, mode.body_part).w_kg)
    if limit.mass_g == 1 and not over_1g:
        return found._replace(refusal="The limit is over 1 g; a figure over 10 g would understate it.")
    return found._replace(proves_excess=False) if limit.mass_g == 10 and not over_10g else found


def _lowest_density(table: LimitTable, mode: Mode) -> tuple[float, float]:
    """With its frequency. Where the table has no density for the band, the plane-wave one of its fields."""
    density = table.curves["power_density"]
    if density.covers(mode.band) and (lowest := density.lowest(mode.judged_band)):
        return lowest
    found = ((quantity, curve.lowest(mode.judged_band)) for quantity, curve in table.curves.items())
    return min(
        (plane_wave_w_m2(quantity, each.value), each.frequency_mhz) for quantity, each in found if each
    )


def _density(region: Region, mode: Mode, levels: BandLevels, value_w_m2: float) -> Measurement:
    tables, mobile = region.levels[mode.population], mode.is_mobile_at(mode.distance_cm)
    applies = mobile or mode.band.low_mhz > region.sar.high_mhz
    table = tables.close if tables.close and applies and not mobile else tables.whole_body
    refusal = None
    if mode.body_part is BodyPart.IMPLANT:
        refusal = "A power density in air says nothing of an implant."
    elif not applies:
        refusal = f"Closer than 20 cm and up to {region.sar.high_mhz:g} MHz, SAR is what must be measured."
    elif mode.band.low_mhz <= DENSITY_ABOVE_MHZ or not table.curves["power_density"].covers(mode.band):
        refusal = "In this band E and H must each be shown."
    elif mode.distance_cm < levels.near_field_ends_cm and not region.near_field.may_pass:
        refusal = "In the reactive near field a power density does not show compliance."
    elif mode.duty_factor < PULSED_UNDER_DUTY_FACTOR and tables.pulse:
        refusal = "At this duty cycle the pulse level governs, which an averaged figure does not show."
    limit_w_m2, frequency_mhz = _lowest_density(table, mode)
    general_w_m2 = _lowest_density(region.levels[Population.GENERAL].whole_body, mode)[0]
    return Measurement(
        value_w_m2,
        limit_w_m2,
        limit_w_m2 / general_w_m2,
        "W/m2",
        frequency_mhz,
        table.source,
        refusal,
        applies,
    )
