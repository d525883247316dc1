"""A measurement stated on a transmitter was made on one configuration. This finds the modes it does not cover.

It covers a mode only if every field of the mode is known to be the same or weaker. So a field that is in neither of
the two lists below must be equal, and a field that is added to `Mode` later is safe without a change here.
"""

from collections.abc import Sequence
from math import inf, isclose
from typing import NamedTuple

from msgspec import NODEFAULT
from msgspec.structs import fields, replace

from rfexposure.intake.layers import INHERITED_FROM_REQUEST, POWER_KEYS, Layer, inherit
from rfexposure.intake.modes import ModeReader
from rfexposure.model import LOCAL_SAR, MEASURED_FIELDS, MEASURED_KEYS, Mode
from rfexposure.radio import physics
from rfexposure.radio.bands import is_in_band
from rfexposure.radio.quantities import Level

# These name the mode, choose its limits or serve the audit. None changes what a probe would measure.
_NO_BEARING = (
    "transmitter", "name", "given", "regions", "judged_band", "population", "population_was_changed",
    "is_unlicensed", "is_beyond_a_client", "as_a_base_station",
    "uncertainty", "interpolate_distance", "eirp_cap_mw", "off_axis_degrees",
    "has_measurement", "claims", "working", "sar_steps", "zone_verdicts", "unsummed_radio", "usage_factor",
    # A measured figure is raised by these for each mode.
    "push_to_talk", "duty_raised_by", "power_doubt_factor", "gain_doubt_factor", "nearest_in_doubt_cm",
)  # fmt: skip
# These can be weaker as well as equal. `_Strength` compares them, and `is_in_band` the band.
_COMPARED = (
    "band", "distance_cm", "power_input", "level_mw", "tolerance_factor", "loss_factor", "duty_factor",
    "field_measured_at_cm", "gain_linear", "array_gain_factor", "has_cdd_array_gain", "near_zone_factor",
    "reflection_factor", "measured", "chains", "correlation",
)  # fmt: skip
_MUST_BE_EQUAL = {  # each with its default
    each.name: each.default if each.default_factory is NODEFAULT else each.default_factory()
    for each in fields(Mode)
    if each.name not in (*_NO_BEARING, *_COMPARED)
}

Heir = tuple[ModeReader, Mode]


class _Strength(NamedTuple):
    """The figures with which exposure rises. None is a figure that the mode does not give."""

    mean_mw: float | None
    peak_mw: float | None
    per_antenna_mw: float | None  # local SAR follows this where the antennas are far apart
    mean_eirp_mw: float | None
    peak_eirp_mw: float | None
    gain_linear: float | None
    gain_per_antenna: float | None
    coil_current_a: float | None
    coil_power_mw: float | None
    share_sent: float | None  # the duty cycle and tolerance, where there is no power that includes them
    near_zone_factor: float | None
    reflection_factor: float | None
    minus_distance_cm: float | None  # None where each figure says how near it was measured


def mark_uncovered_modes(request: Layer, transmitter: Layer, heirs: Sequence[Heir]) -> list[Mode]:
    """The measurement is assumed to be made as the transmitter states, or else on the weakest mode that inherits it."""
    modes = [mode for _, mode in heirs]
    for key in [key for key in MEASURED_KEYS if key in transmitter.typed]:
        inheriting = {place: heir for place, heir in enumerate(heirs) if heir[0].owners[key] is transmitter}
        if not inheriting:
            continue
        by_default = _taken_by_default(transmitter, list(inheriting.values()))
        stated = [
            _as_the_transmitter_states(request, transmitter, heir, by_default) for heir in inheriting.values()
        ]
        measured = _Measured(key, stated)
        for (place, heir), (_, then) in zip(inheriting.items(), stated, strict=True):
            if not measured.covers(heir) or _own_figures_differ(key, heir, then, transmitter):
                times = _times(key, _strength(key, heir), measured.strength)
                marked = modes[place].measured_on_another_mode | {key: times}
                modes[place] = replace(heir[1], measured_on_another_mode=marked)
    return modes


class _Measured:
    """What is known of the configuration that was measured, from the modes that it may have been."""

    def __init__(self, key: str, candidates: Sequence[Heir]) -> None:
        self.key = key
        strengths = [_strength(key, each) for each in candidates]
        self.strength = _Strength(*(min(each, key=_unknown_first) for each in zip(*strengths, strict=True)))
        ranks = [tuple(map(_unknown_first, each)) for each in strengths]
        lowest = min(ranks)
        weakest = [mode for (_, mode), rank in zip(candidates, ranks, strict=True) if rank == lowest]
        # Where equally weak modes differ, the measurement may have been made on any of them.
        self.bands = {mode.band for mode in weakest}
        builds, of_weakest = [_build(mode) for _, mode in candidates], list(map(_build, weakest))
        self.builds = {
            name: [default]
            if any(getattr(each, name) == default for each in builds)
            else _first_two([getattr(each, name) for each in of_weakest])
            for name, default in _MUST_BE_EQUAL.items()
        }

    def covers(self, heir: Heir) -> bool:
        build = _build(heir[1])
        return (
            all(map(_is_at_most, _strength(self.key, heir), self.strength))
            and all(is_in_band(build.band, band) for band in self.bands)
            and all([getattr(build, name)] == values for name, values in self.builds.items())
        )


def _first_two(values: list[object]) -> list[object]:
    """The first value, and one that differs from it if there is one."""
    return [values[0], *[each for each in values if each != values[0]][:1]]


def _build(mode: Mode) -> Mode:
    """The mode without the parts of its coil and its charger that `_Strength` compares."""
    return replace(
        mode,
        coil=mode.coil and replace(mode.coil, current_a=0.0),
        charger=mode.charger and replace(mode.charger, coil_power_mw=None),
    )


def _strength(key: str, heir: Heir) -> _Strength:
    reader, mode = heir
    powers, duty_factor = physics.powers(mode), mode.duty_factor / mode.duty_raised_by
    chains = [
        chain["power"].maximum_mw if "power" in chain else 1.0 for chain in reader.values.get("chains", [{}])
    ]
    peak_mw = powers.delivered_mw / mode.duty_factor if mode.power_input else None
    peak_eirp_mw = powers.eirp_mw and powers.eirp_mw / mode.duty_factor
    return _Strength(
        mean_mw=peak_mw and peak_mw * duty_factor,
        peak_mw=peak_mw,
        per_antenna_mw=peak_mw and peak_mw * duty_factor * max(chains) / sum(chains),
        mean_eirp_mw=peak_eirp_mw and peak_eirp_mw * duty_factor,
        peak_eirp_mw=peak_eirp_mw,
        gain_linear=mode.gain_linear,
        gain_per_antenna=mode.gain_linear and mode.gain_linear / (mode.array_gain_factor or 1),
        coil_current_a=mode.coil.current_a if mode.coil else None,
        coil_power_mw=mode.charger.coil_power_mw if mode.charger else None,
        share_sent=None if mode.power_input else duty_factor * mode.tolerance_factor / mode.loss_factor,
        near_zone_factor=mode.near_zone_factor,
        reflection_factor=mode.reflection_factor,
        minus_distance_cm=None
        if all(each.distance_cm is not None for each in mode.measured[key])
        else -mode.distance_cm,
    )


def _unknown_first(figure: float | None) -> float:
    return -inf if figure is None else figure


def _is_at_most(own: float | None, measured: float | None) -> bool:
    """A figure that only one of the two gives is not known to be lower."""
    if own is None or measured is None:
        return own is measured
    return own <= measured or isclose(own, measured)


def _own_figures_differ(key: str, heir: Heir, as_stated: Mode, transmitter: Layer) -> bool:
    """Whether the mode was measured by itself: for local SAR at all, and else with a higher result."""
    reader, mode = heir
    own = [each for each in mode.measured if reader.owners[each] is not transmitter]
    if key in LOCAL_SAR and any(each in LOCAL_SAR for each in own):
        return True
    return any(mode.highest(each) > as_stated.highest(each) for each in own)


def _times(key: str, own: _Strength, measured: _Strength) -> float:
    """The figure for this mode over the measured one, in power terms, as far as it can be estimated."""

    def over(name: str, exponent: int = 1) -> list[float]:
        mine, theirs = getattr(own, name), getattr(measured, name)
        return [(mine / theirs) ** exponent] if mine and theirs else []

    if key in MEASURED_FIELDS:  # a field is given for the time while the source sends
        ratios = over("peak_mw") + over("peak_eirp_mw")
    else:
        ratios = over("mean_mw") + over("mean_eirp_mw") + (over("per_antenna_mw") if key in LOCAL_SAR else [])
    times = max(ratios + over("coil_current_a", 2) + over("coil_power_mw"), default=1.0)
    # Local SAR follows no simple law of distance.
    return times if key in LOCAL_SAR else times * max([1.0, *over("minus_distance_cm", -2)])


def _taken_by_default(transmitter: Layer, heirs: Sequence[Heir]) -> set[str]:
    """The keys that the measurement takes from the transmitter or else from their defaults, never from a mode."""
    layers = [transmitter, *transmitter.children("chains")]
    if not any(key in layer.typed for layer in layers for key in POWER_KEYS):
        return set()
    # No loss and a full duty cycle are the strongest case, which is assumed only if some mode has it.
    unstated = {key for key in ("duty_cycle", "loss") if any(key not in reader.owners for reader, _ in heirs)}
    return {*POWER_KEYS, "tolerance", *unstated}


def _as_the_transmitter_states(request: Layer, transmitter: Layer, heir: Heir, by_default: set[str]) -> Heir:
    """The mode with the transmitter's and the request's values. It keeps its own where neither states one."""
    reader, mode = heir
    owners = reader.owners | {key: request for key in INHERITED_FROM_REQUEST if key in request.typed}
    owners = inherit(owners, transmitter)
    owners = {key: at for key, at in owners.items() if at is transmitter or key not in by_default}
    chains = owners["chains"].children("chains") if "chains" in owners else []
    has_none = owners.keys().isdisjoint(POWER_KEYS) and not any("power" in chain.typed for chain in chains)
    if has_none and mode.power_input:
        # The transmitter's antennas have displaced the chains that held the mode's power.
        total = Level(mode.level_mw, mode.tolerance_factor)
        owners["power"] = Layer("", {"power": ""}, {"power": total})
    if owners == reader.owners:
        return heir
    stated = ModeReader("", owners, [])
    return stated, stated.read(mode.transmitter, mode.name, request, ())
