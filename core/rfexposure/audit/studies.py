"""The printed figures of a module's table of gains, and of a dish study."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from rfexposure.assessment.dish_study import dish_study, zone_densities_w_m2
from rfexposure.assessment.permitted_gain import cap_of, gain_cap, with_an_antenna
from rfexposure.assessment.solver import headroom
from rfexposure.audit.agreement import base_value
from rfexposure.audit.findings import WORKING, Ledger, Place, figure_name
from rfexposure.audit.subjects import Change, Subject, evaluated
from rfexposure.model import Mode, Population, Verdict, ZoneVerdict
from rfexposure.model.figures import against
from rfexposure.model.results import DishStudy
from rfexposure.radio import physics
from rfexposure.rules.exemption import AT_MOST_ONE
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
        yield from _dish_figures(mode, self.figure) if mode else ()


def _dish_figures(mode: Mode, name: str) -> Iterator[float]:
    """A study is made at one frequency of the band."""
    edges_mhz = (mode.band.low_mhz, mode.band.middle().low_mhz, mode.band.high_mhz)
    for frequency_mhz in dict.fromkeys(edges_mhz) if physics.dish_of(mode) else ():
        dish = physics.Dish(mode.dish_diameter_cm or 0, frequency_mhz)
        if mode.aperture_efficiency and mode.gain_linear:  # a study goes by the efficiency that it states
            dish = dish._replace(
                near_zone_factor=mode.aperture_efficiency * dish.ideal_gain / mode.gain_linear
            )
        figures = {f"{zone}_density": value for zone, value in zone_densities_w_m2(mode, dish).items()}
        figures |= {"near_zone_end": dish.near_zone_to_cm, "far_zone_start": dish.far_zone_from_cm}
        # Studies that do not name an angle take off a fixed amount, or use an angle of their own.
        if (figure := figures[name]) and (name != "off_axis_far_density" or mode.off_axis_degrees):
            yield figure


def audit_zones(ledger: Ledger, region: Region, mode: Mode) -> None:
    if mode.zone_verdicts and (study := dish_study(evaluated(region, mode).situation)):
        for printed in mode.zone_verdicts:
            place = Place(region.id, mode.transmitter, mode.name, WORKING, printed.pointer)
            _audit_zone(ledger, place, study, mode, printed)


def _audit_zone(ledger: Ledger, place: Place, study: DishStudy, mode: Mode, printed: ZoneVerdict) -> None:
    """A conclusion that names no population can be checked only where it is the same for both."""
    densities_w_m2 = list(_dish_figures(mode, printed.figure))
    if not densities_w_m2:
        return
    populations = [printed.population] if printed.population else list(Population)
    verdicts = [
        {
            Verdict.PASS if each <= study.limit_w_m2[who] * AT_MOST_ONE else Verdict.FAIL
            for each in densities_w_m2
        }
        for who in populations
    ]
    claimed = Verdict.PASS if printed.verdict is Verdict.PASS else Verdict.FAIL
    agreeing = {claimed in each for each in verdicts}
    if len(agreeing) > 1:
        ledger.discount(place, f"{printed.pointer}/verdict", "It does not say whose limit it is about.")
        return
    ledger.count(place, f"{printed.pointer}/verdict")
    if agreeing == {False}:
        who = populations[-1 if claimed is Verdict.PASS else 0]
        value, limit = against(max(densities_w_m2), study.limit_w_m2[who])
        why = f"The {figure_name(printed.figure)} is {value} W/m², and the {who} limit is {limit} W/m²."
        ledger.verdict(place, printed.verdict, verdicts[0].pop(), True, why)
