"""A measurement stated on a transmitter was made on one configuration. This finds the modes that go beyond it."""

from collections.abc import Sequence
from math import isclose
from typing import NamedTuple

from msgspec.structs import replace

from rfexposure import physics
from rfexposure.intake.layers import POWER_KEYS, Layer, inherit
from rfexposure.intake.modes import ModeReader
from rfexposure.model import Mode
from rfexposure.quantities import Level

_LOCAL_SAR = ("measured_sar_1g", "measured_sar_10g")
_MEASURED = (*_LOCAL_SAR, "measured_sar_whole_body", "measured_power_density")
_GO_WITH_THE_POWER = (*POWER_KEYS, "tolerance", "duty_cycle", "loss")
_SAME_BAND = 1.1  # channels of one band lie within this factor of each other

Heir = tuple[ModeReader, Mode]


def mark_stronger_modes(request: Layer, transmitter: Layer, heirs: Sequence[Heir]) -> list[Mode]:
    """The measurement is taken to be for what the transmitter states, and else for its weakest heir."""
    modes = [mode for _, mode in heirs]
    one_body_part = len({mode.body_part for mode in modes}) == 1
    for key in [key for key in _MEASURED if key in transmitter.typed]:
        stated = {
            place: _as_the_transmitter_states(request, transmitter, heir, one_body_part)
            for place, heir in enumerate(heirs)
            if heir[0].owners[key] is transmitter
        }
        if not stated:
            continue
        weakest = _Strength(*map(min, zip(*map(_strength, stated.values()), strict=True)))
        for place, then in stated.items():
            mode, owners = modes[place], heirs[place][0].owners
            own = _strength(mode)
            stronger = any(
                figure > least and not isclose(figure, least)
                for figure, least in zip(own, weakest, strict=True)
            )
            has_its_own = key in _LOCAL_SAR and any(
                owners.get(k, transmitter) is not transmitter for k in _LOCAL_SAR
            )
            if stronger or has_its_own or not _is_same_use(mode, then):
                marked = mode.measured_on_another_mode | {key: _times(own, weakest, key in _LOCAL_SAR)}
                modes[place] = replace(mode, measured_on_another_mode=marked)
    return modes


class _Strength(NamedTuple):
    """The figures with which exposure rises. A gain that is unknown is 0, so that it covers no stated one."""

    power_mw: float
    eirp_mw: float
    gain_linear: float
    minus_distance_cm: float


def _strength(mode: Mode) -> _Strength:
    powers, as_stated = physics.powers(mode), 1 / mode.duty_raised_by
    return _Strength(
        powers.delivered_mw * as_stated,
        (powers.eirp_mw or 0) * as_stated,
        mode.gain_linear or 0,
        -mode.distance_cm,
    )


def _times(own: _Strength, measured: _Strength, local_sar: bool) -> float:
    """How much higher the figure may be for this mode. Local SAR follows no simple law of distance."""
    times = max(own.power_mw / measured.power_mw, own.eirp_mw / measured.eirp_mw if measured.eirp_mw else 0)
    if own.minus_distance_cm and not local_sar:
        times *= max(1, measured.minus_distance_cm / own.minus_distance_cm) ** 2
    return max(times, 1.0)


def _is_same_use(mode: Mode, measured: Mode) -> bool:
    near_it = mode.band.within(measured.band.low_mhz / _SAME_BAND, measured.band.high_mhz * _SAME_BAND)
    return near_it and mode.body_part is measured.body_part


def _as_the_transmitter_states(request: Layer, transmitter: Layer, heir: Heir, one_body_part: bool) -> Mode:
    """What neither the transmitter nor the request states is the mode's own."""
    reader, mode = heir
    owners = inherit(reader.owners, transmitter)
    layers = [transmitter, *transmitter.children("chains")]
    if any(key in layer.typed for layer in layers for key in POWER_KEYS):
        owners = {key: at for key, at in owners.items() if at is transmitter or key not in _GO_WITH_THE_POWER}
    elif owners.keys().isdisjoint(POWER_KEYS) and owners.get("chains") is not reader.owners["chains"]:
        # The transmitter's antennas have displaced the chains that held the mode's power.
        total = Level(mode.level_mw, mode.tolerance_factor)
        owners["power"] = Layer("", {"power": ""}, {"power": total})
    if not one_body_part and "body_part" not in transmitter.typed:
        owners.pop("body_part", None)
    owners |= {
        key: request
        for key in ("distance", "body_part")
        if key in request.typed and key not in transmitter.typed
    }
    return ModeReader("", owners, []).read(mode.transmitter, mode.name, request, ())
