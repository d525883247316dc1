"""The printed figures of a module's table of gains, and of a dish study."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from rfexposure import physics
from rfexposure.assessment.dish_study import zone_densities_w_m2
from rfexposure.assessment.permitted_gain import cap_of, gain_cap, with_an_antenna
from rfexposure.assessment.solver import headroom
from rfexposure.audit.agreement import base_value
from rfexposure.audit.subjects import Change, Subject, evaluated
from rfexposure.model import Mode
from rfexposure.rules.region import Region


@dataclass(frozen=True)
class OfOneMode(Subject):
    mode: Mode

    @property
    def all_modes(self) -> list[Mode]:
        return [self.mode]

    def changed(self, change: Change, region: Region | None = None) -> list[float]:
        return list(self.accepted(change))[:1]


@dataclass(frozen=True)
class GainSubject(OfOneMode):
    slip_ids: ClassVar[frozenset[str] | None] = frozenset((
        "cap_left_out", "tune_up_left_out", "erp_as_eirp", "eirp_as_erp", "duty_cycle_left_out", "loss_doubled",
        "limit_of_other_population", "wrong_band_edge", "digits_transposed",
    ))  # fmt: skip

    @property
    def is_a_maximum(self) -> bool:
        return True

    def follows_as_printed(self) -> bool:
        """A manual may permit less than it could, for instance to leave room for other radios."""
        return self.figure != "cap_gain" and base_value(self.printed) <= (self.computed or 0)

    def accepted(self, change: Change) -> Iterator[float]:
        mode = change(self.mode)
        if mode is None:
            return
        evaluation = with_an_antenna(evaluated(self.region, mode))
        cap = cap_of(evaluation.situation)
        by_cap = gain_cap(evaluation.situation, cap) if cap else None
        gains_dbi = {
            "exposure_gain": headroom(evaluation).max_gain_dbi,
            "cap_gain": by_cap.gain_dbi if by_cap else None,
        }
        if gains_dbi["exposure_gain"] is not None and not (by_cap and by_cap.gain_dbi is None):
            gains_dbi["permitted_gain"] = min(each for each in gains_dbi.values() if each is not None)
        if (gain_dbi := gains_dbi.get(self.figure)) is not None:
            yield physics.from_db(gain_dbi)


@dataclass(frozen=True)
class DishSubject(OfOneMode):
    slip_ids: ClassVar[frozenset[str] | None] = frozenset((
        "tune_up_left_out", "loss_left_out", "duty_cycle_left_out", "density_in_wrong_unit", "surface_factor",
        "efficiency_left_out", "digits_transposed",
    ))  # fmt: skip

    def accepted(self, change: Change) -> Iterator[float]:
        mode = change(self.mode)
        if mode is None or not physics.dish_of(mode):
            return
        # A study is made at one frequency of the band.
        for frequency_mhz in dict.fromkeys(
            (mode.band.low_mhz, mode.band.middle().low_mhz, mode.band.high_mhz)
        ):
            dish = physics.Dish(mode.dish_diameter_cm or 0, frequency_mhz)
            if mode.aperture_efficiency and mode.gain_linear:  # a study goes by the efficiency that it states
                dish = dish._replace(
                    near_zone_factor=mode.aperture_efficiency * dish.ideal_gain / mode.gain_linear
                )
            figures = {f"{zone}_density": value for zone, value in zone_densities_w_m2(mode, dish).items()}
            figures |= {"near_zone_end": dish.near_zone_to_cm, "far_zone_start": dish.far_zone_from_cm}
            # Studies that do not name an angle take off a fixed amount, or use an angle of their own.
            if (figure := figures[self.figure]) and (
                self.figure != "off_axis_far_density" or mode.off_axis_degrees
            ):
                yield figure
