"""A measurement stated on a transmitter was made on one configuration. This finds the modes that go beyond it."""

from collections.abc import Sequence

from msgspec.structs import replace

from rfexposure import physics
from rfexposure.intake.layers import POWER_KEYS, Layer, inherit
from rfexposure.intake.modes import ModeReader
from rfexposure.model import Mode
from rfexposure.rules.exemption import AT_MOST_ONE
from rfexposure.rules.region import MEASURED_DENSITY, MEASURED_SAR, MEASURED_WHOLE_BODY_SAR

_METHODS = {
    "measured_sar_1g": MEASURED_SAR,
    "measured_sar_10g": MEASURED_SAR,
    "measured_sar_whole_body": MEASURED_WHOLE_BODY_SAR,
    "measured_power_density": MEASURED_DENSITY,
}
_GO_WITH_THE_POWER = (*POWER_KEYS, "tolerance", "duty_cycle", "loss")
_SAME_BAND = 1.1  # channels of one band lie within this factor of each other

Heir = tuple[ModeReader, Mode]


def mark_stronger_modes(request: Layer, transmitter: Layer, heirs: Sequence[Heir]) -> list[Mode]:
    """The measurement is taken to be for what the transmitter states, and else for its weakest heir."""
    modes = [mode for _, mode in heirs]
    for key in _METHODS.keys() & transmitter.typed.keys():
        stated = {
            place: _as_the_transmitter_states(request, transmitter, heir)
            for place, heir in enumerate(heirs)
            if heir[0].owners[key] is transmitter
        }
        measured = [min(figures) for figures in zip(*map(_strength, stated.values()), strict=True)]
        for place, then in stated.items():
            mode = modes[place]
            pairs = list(zip(_strength(mode), measured, strict=True))
            if any(own > least * AT_MOST_ONE for own, least in pairs) or not _is_same_use(mode, then):
                times = max(1.0, *(own / least for own, least in pairs[:2] if least))
                marked = mode.measured_on_another_mode | {_METHODS[key]: times}
                modes[place] = replace(mode, measured_on_another_mode=marked)
    return modes


def _strength(mode: Mode) -> tuple[float, ...]:
    """Power, EIRP, gain and closeness. A gain that is unknown is 0, so that it covers no stated one."""
    powers = physics.powers(mode)
    return powers.delivered_mw, powers.eirp_mw or 0, mode.gain_linear or 0, 1 / (1 + mode.distance_cm)


def _is_same_use(mode: Mode, measured: Mode) -> bool:
    near_it = mode.band.within(measured.band.low_mhz / _SAME_BAND, measured.band.high_mhz * _SAME_BAND)
    return near_it and mode.body_part is measured.body_part


def _as_the_transmitter_states(request: Layer, transmitter: Layer, heir: Heir) -> Mode:
    reader, mode = heir
    owners = inherit(reader.owners, transmitter)
    layers = [transmitter, *transmitter.children("chains")]
    if any(key in layer.typed for layer in layers for key in POWER_KEYS):
        owners = {key: at for key, at in owners.items() if at is transmitter or key not in _GO_WITH_THE_POWER}
    if "distance" in request.typed and "distance" not in transmitter.typed:
        owners["distance"] = request
    stated = ModeReader("", owners, [])
    stated.check_presence()
    return mode if stated.faults else stated.read(mode.transmitter, mode.name, request, ())
