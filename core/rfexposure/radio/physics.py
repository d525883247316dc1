"""Formulas that hold in every region. Powers are in mW, distances in cm and densities in W/m²."""

from collections.abc import Sequence
from math import inf, log10, pi, sqrt
from typing import Literal, NamedTuple

from msgspec import Struct

from rfexposure.model import DishZone, Mode

LIGHT_SPEED_CM_MHZ = 29_979.2458
IMPEDANCE_OHM = 120 * pi
DIPOLE_GAIN = 1.64  # ERP = EIRP / 1.64, as 47 CFR 1.1307(b)(3) has it
W_M2_PER_MW_CM2 = 10.0
MICROTESLA_PER_A_M = 0.4 * pi

# OET Bulletin 65, equations 3, 7 and 6.
REFLECTION_FACTORS = {"none": 1.0, "ground": 2.56, "full": 4.0}

CDD_FREE_CHAINS = 4

Correlation = Literal["correlated", "uncorrelated", "cdd"]


def from_db(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def to_db(ratio: float) -> float:
    return 10 * log10(ratio)


def wavelength_cm(frequency_mhz: float) -> float:
    return LIGHT_SPEED_CM_MHZ / frequency_mhz


def far_field_from_cm(size_cm: float, frequency_mhz: float) -> float:
    """2D²/λ, where the radiating near field ends."""
    return 2 * size_cm**2 / wavelength_cm(frequency_mhz)


def far_zone_from_cm(size_cm: float, frequency_mhz: float) -> float:
    """OET 65: from here on, an aperture's beam has formed."""
    return 0.6 * size_cm**2 / wavelength_cm(frequency_mhz)


class Powers(Struct, frozen=True, gc=False):
    """Time-averaged, with tune-up. The radiated ones are unknown for a conducted power with no gain."""

    conducted_mw: float
    delivered_mw: float
    eirp_mw: float | None
    erp_mw: float | None


def powers(mode: Mode) -> Powers:
    if mode.power_input is None:
        return Powers(inf, inf, None, None)
    averaged_mw = mode.level_mw * mode.tolerance_factor * mode.duty_factor
    if mode.power_input == "power":
        delivered_mw = averaged_mw / mode.loss_factor
        if mode.gain_linear is None:
            return Powers(averaged_mw, delivered_mw, None, None)
        eirp_mw = delivered_mw * mode.gain_linear
        return Powers(averaged_mw, delivered_mw, eirp_mw, eirp_mw / DIPOLE_GAIN)
    eirp_mw = averaged_mw * DIPOLE_GAIN if mode.power_input == "erp" else averaged_mw
    delivered_mw = eirp_mw / (mode.gain_linear or 1.0)
    return Powers(delivered_mw * mode.loss_factor, delivered_mw, eirp_mw, eirp_mw / DIPOLE_GAIN)


def eirp_mw_from_field(field_v_m: float, distance_cm: float) -> float:
    """EIRP = (E·d)² / 30, in the far field."""
    return 1000 * (field_v_m * distance_cm / 100) ** 2 / 30


def point_source_density_w_m2(eirp_mw: float, distance_cm: float) -> float:
    """S = EIRP / (4πR²): OET Bulletin 65, equation 3."""
    return W_M2_PER_MW_CM2 * eirp_mw / (4 * pi * distance_cm * distance_cm)


def point_source_distance_cm(eirp_mw: float, density_w_m2: float) -> float:
    return sqrt(W_M2_PER_MW_CM2 * eirp_mw / (4 * pi * density_w_m2))


def e_field_v_m(density_w_m2: float) -> float:
    return sqrt(density_w_m2 * IMPEDANCE_OHM)


def h_field_a_m(density_w_m2: float) -> float:
    return sqrt(density_w_m2 / IMPEDANCE_OHM)


def mean_density_w_m2(power_mw: float, diameter_cm: float) -> float:
    """S = P/A, over a circle."""
    return W_M2_PER_MW_CM2 * power_mw / (pi * diameter_cm**2 / 4)


class Dish(NamedTuple):
    """The on-axis aperture model of OET Bulletin 65. A band's lowest frequency is its worst."""

    diameter_cm: float
    frequency_mhz: float
    near_zone_factor: float = 1.0

    @property
    def ideal_gain(self) -> float:
        """The gain at an aperture efficiency of 1: η = G / (πD/λ)²."""
        return (pi * self.diameter_cm / wavelength_cm(self.frequency_mhz)) ** 2

    @property
    def near_zone_to_cm(self) -> float:
        return self.diameter_cm**2 / (4 * wavelength_cm(self.frequency_mhz))

    @property
    def far_zone_from_cm(self) -> float:
        return far_zone_from_cm(self.diameter_cm, self.frequency_mhz)

    def zone(self, distance_cm: float) -> DishZone:
        if distance_cm >= self.far_zone_from_cm:
            return "far"
        return "near" if distance_cm <= self.near_zone_to_cm else "transition"

    def surface_density_w_m2(self, delivered_mw: float) -> float:
        """S = 4P/A."""
        return 4 * mean_density_w_m2(delivered_mw, self.diameter_cm)

    def near_density_w_m2(self, eirp_mw: float) -> float:
        """Snf = 16ηP / (πD²)."""
        return (
            W_M2_PER_MW_CM2
            * 16
            * (self.near_zone_factor * eirp_mw / self.ideal_gain)
            / (pi * self.diameter_cm**2)
        )

    def density_w_m2(self, eirp_mw: float, distance_cm: float) -> float:
        if distance_cm >= self.far_zone_from_cm:
            return point_source_density_w_m2(eirp_mw, distance_cm)
        return self.near_density_w_m2(eirp_mw) * min(1.0, self.near_zone_to_cm / distance_cm)

    def distance_cm(self, eirp_mw: float, density_w_m2: float) -> float:
        far_cm = point_source_distance_cm(eirp_mw, density_w_m2)
        if far_cm >= self.far_zone_from_cm:
            return far_cm
        excess = self.near_density_w_m2(eirp_mw) / density_w_m2
        return 0.0 if excess <= 1 else min(self.near_zone_to_cm * excess, self.far_zone_from_cm)


def dish_of(mode: Mode) -> Dish | None:
    return (
        Dish(mode.dish_diameter_cm, mode.band.low_mhz, mode.near_zone_factor)
        if mode.dish_diameter_cm
        else None
    )


def density_w_m2(mode: Mode, eirp_mw: float, distance_cm: float) -> float:
    """The predicted density of a mode, with its dish and its ground reflection."""
    eirp_mw *= mode.reflection_factor
    if mode.dish_diameter_cm is None:
        return point_source_density_w_m2(eirp_mw, distance_cm)
    return Dish(mode.dish_diameter_cm, mode.band.low_mhz, mode.near_zone_factor).density_w_m2(
        eirp_mw, distance_cm
    )


def distance_cm(mode: Mode, eirp_mw: float, limit_w_m2: float) -> float:
    """The distance from which the predicted density of a mode stays within a limit."""
    eirp_mw *= mode.reflection_factor
    if mode.dish_diameter_cm is None:
        return point_source_distance_cm(eirp_mw, limit_w_m2)
    return Dish(mode.dish_diameter_cm, mode.band.low_mhz, mode.near_zone_factor).distance_cm(
        eirp_mw, limit_w_m2
    )


def directional_gain(
    gains: Sequence[float],
    correlation: Correlation,
    spatial_streams: int = 1,
    powers_mw: Sequence[float] | None = None,
) -> float:
    """The gain to apply to the power summed over MIMO chains, by KDB 662911.

    The KDB assumes equal powers. Where they differ, the sum weighted by power counts if it is higher.
    """
    count = len(gains)
    if correlation == "cdd":
        # Beyond four chains the array gain depends on the channel width; 20 MHz is the worst.
        array_db = 0.0 if count <= CDD_FREE_CHAINS else min(5 * log10(count / spatial_streams), 3.0)
        return max(gains) * from_db(array_db)
    if correlation == "correlated" and spatial_streams > 1:
        return max(gains) * count / spatial_streams

    def weighted(shares: Sequence[float]) -> float:
        pairs = list(zip(shares, gains, strict=True))
        if correlation == "correlated":
            return sum(sqrt(share * gain) for share, gain in pairs) ** 2 / sum(shares)
        return sum(share * gain for share, gain in pairs) / sum(shares)

    equal = [1.0] * count
    return max(weighted(equal), weighted(powers_mw or equal))
