"""A measurement stated on a transmitter was made on one configuration. This finds the modes that go beyond it."""

from collections.abc import Sequence
from math import inf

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
_GO_WITH_THE_POWER = ("tolerance", "duty_cycle", "loss")

Heir = tuple[ModeReader, Mode]


def mark_stronger_modes(request: Layer, transmitter: Layer, heirs: Sequence[Heir]) -> list[Mode]:
    """The measurement is taken to be for what the transmitter states, and else for its weakest heir."""
    modes = [mode for _, mode in heirs]
    for key in _METHODS.keys() & transmitter.typed.keys():
        places = [place for place, (reader, _) in enumerate(heirs) if reader.owners[key] is transmitter]
        stated = [
            _strength(_as_the_transmitter_states(request, transmitter, heirs[place])) for place in places
        ]
        measured = [min(figures) for figures in zip(*stated, strict=True)]
        for place in places:
            mode = modes[place]
            if any(
                inf > own > then * AT_MOST_ONE for own, then in zip(_strength(mode), measured, strict=True)
            ):
                modes[place] = replace(
                    mode, measured_on_another_mode=mode.measured_on_another_mode | {_METHODS[key]}
                )
    return modes


def _strength(mode: Mode) -> tuple[float, ...]:
    """The figures with which exposure rises; infinite where unknown."""
    powers = physics.powers(mode)
    return powers.delivered_mw, powers.eirp_mw or inf, mode.gain_linear or inf, 1 / (1 + mode.distance_cm)


def _as_the_transmitter_states(request: Layer, transmitter: Layer, heir: Heir) -> Mode:
    reader, mode = heir
    owners = inherit(reader.owners, transmitter)
    if not transmitter.typed.keys().isdisjoint(POWER_KEYS):
        owners = {key: at for key, at in owners.items() if at is transmitter or key not in _GO_WITH_THE_POWER}
    if "distance" in request.typed and "distance" not in transmitter.typed:
        owners["distance"] = request
    stated = ModeReader("", owners, [])
    stated.check_presence()
    return mode if stated.faults else stated.read(mode.transmitter, mode.name, request, ())
