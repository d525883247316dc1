"""What every method is given: a mode, a region, and what follows from the two before anything is judged."""

from msgspec import Struct

from rfexposure.assessment.levels import PULSED_UNDER_DUTY_FACTOR, BandLevels, band_levels
from rfexposure.assessment.measurable import Measurement, measurements_of
from rfexposure.model import Mode
from rfexposure.physics import Powers
from rfexposure.rules.region import Region


class Situation(Struct, frozen=True, gc=False):
    region: Region
    mode: Mode
    powers: Powers
    levels: BandLevels
    methods: frozenset[str] | None  # those that the lab files by; None for all
    mobile: bool
    penalty: float  # divides every limit, for uncertainty
    measured: dict[str, Measurement]  # by method

    def may_use(self, method: str) -> bool:
        return self.methods is None or method in self.methods


def situation_of(region: Region, mode: Mode, powers: Powers, methods: frozenset[str] | None) -> Situation:
    pulsed = mode.duty_factor < PULSED_UNDER_DUTY_FACTOR
    levels = band_levels(region, mode.population, mode.band, mode.judged_band, pulsed)
    uncertain = mode.uncertainty and region.uncertainty_rule and region.uncertainty_rule(mode.uncertainty)
    penalty = uncertain[0] if uncertain else 1.0
    measured = measurements_of(region, mode, levels, methods, penalty) if mode.has_measurement else {}
    return Situation(
        region, mode, powers, levels, methods, mode.is_mobile_at(mode.distance_cm), penalty, measured
    )
