"""A measurement stated on a transmitter was made on one configuration. This finds the modes it does not cover."""

from collections.abc import Sequence
from math import inf, isclose
from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.intake.layers import POWER_KEYS, Layer, inherit
from rfexposure.intake.modes import ModeReader
from rfexposure.model import MEASURED_KEYS, SAR_1G, SAR_10G, Band, BodyPart, Mode
from rfexposure.radio import physics
from rfexposure.radio.quantities import Level

_LOCAL_SAR = (SAR_1G, SAR_10G)
_SAME_BAND = 1.1  # channels of one band lie within this factor of each other

Heir = tuple[ModeReader, Mode]


def mark_stronger_modes(request: Layer, transmitter: Layer, heirs: Sequence[Heir]) -> list[Mode]:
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
        strengths = list(map(_strength, stated))
        weakest = _Strength(*map(min, zip(*strengths, strict=True)))
        # If equally weak modes lie in different bands, the measurement may have been made in any of them.
        lowest = min(strengths)
        candidates = {
            (then.band, then.body_part)
            for (_, then), each in zip(stated, strengths, strict=True)
            if each == lowest
        }
        for place, (reader, mode) in inheriting.items():
            own = _strength((reader, mode))
            stronger = any(
                figure > least and not isclose(figure, least)
                for figure, least in zip(own, weakest, strict=True)
            )
            has_its_own = key in _LOCAL_SAR and any(
                reader.owners.get(k, transmitter) is not transmitter for k in _LOCAL_SAR
            )
            if stronger or has_its_own or not all(_is_same_use(mode, *use) for use in candidates):
                marked = modes[place].measured_on_another_mode | {
                    key: _times(own, weakest, key in _LOCAL_SAR)
                }
                modes[place] = replace(mode, measured_on_another_mode=marked)
    return modes


class _Strength(NamedTuple):
    """The figures with which exposure rises. An unknown gain is 0, so that any stated gain is stronger."""

    power_mw: float
    eirp_mw: float
    gain_linear: float
    minus_distance_cm: float
    coil_power_mw: float
    duty_factor: float  # only where no power is stated, since a power includes it
    per_antenna_mw: float  # local SAR follows this where the antennas are far apart


def _strength(heir: Heir) -> _Strength:
    reader, mode = heir
    powers, as_stated = physics.powers(mode), 1 / mode.duty_raised_by
    chains = [
        chain["power"].maximum_mw if "power" in chain else 1.0 for chain in reader.values.get("chains", [{}])
    ]
    return _Strength(
        powers.delivered_mw * as_stated,
        (powers.eirp_mw or 0) * as_stated,
        mode.gain_linear or 0,
        -mode.distance_cm,
        (mode.charger and mode.charger.coil_power_mw) or 0.0,
        0.0 if mode.power_input else mode.duty_factor * mode.tolerance_factor * as_stated,
        powers.delivered_mw * as_stated * max(chains) / sum(chains),
    )


def _times(own: _Strength, measured: _Strength, local_sar: bool) -> float:
    """How much higher the figure may be for this mode. Local SAR follows no simple law of distance."""
    if inf in (own.power_mw, measured.power_mw):  # no power is stated, so nothing can be scaled
        return 1.0
    times = max(own.power_mw / measured.power_mw, own.eirp_mw / measured.eirp_mw if measured.eirp_mw else 0)
    if local_sar:
        times = max(times, own.per_antenna_mw / measured.per_antenna_mw)
    elif own.minus_distance_cm:
        times *= max(1, measured.minus_distance_cm / own.minus_distance_cm) ** 2
    return max(times, 1.0)


def _is_same_use(mode: Mode, band: Band, body_part: BodyPart) -> bool:
    return (
        mode.band.within(band.low_mhz / _SAME_BAND, band.high_mhz * _SAME_BAND)
        and mode.body_part is body_part
    )


def _taken_by_default(transmitter: Layer, heirs: Sequence[Heir]) -> set[str]:
    """The keys that the measurement takes from the transmitter or else from their defaults, never from a mode."""
    keys = {"body_part"} if len({mode.body_part for _, mode in heirs}) > 1 else set()
    layers = [transmitter, *transmitter.children("chains")]
    if any(key in layer.typed for layer in layers for key in POWER_KEYS):
        keys |= {*POWER_KEYS, "tolerance"}
        # No loss and a full duty cycle are the strongest case, which is assumed only if some mode has it.
        keys |= {
            key for key in ("duty_cycle", "loss") if any(key not in reader.owners for reader, _ in heirs)
        }
    return keys


def _as_the_transmitter_states(request: Layer, transmitter: Layer, heir: Heir, by_default: set[str]) -> Heir:
    """The mode with the transmitter's and the request's values. It keeps its own where neither states one."""
    reader, mode = heir
    owners = inherit(reader.owners, transmitter)
    owners = {key: at for key, at in owners.items() if at is transmitter or key not in by_default}
    chains = owners["chains"].children("chains") if "chains" in owners else []
    has_none = owners.keys().isdisjoint(POWER_KEYS) and not any("power" in chain.typed for chain in chains)
    if has_none and mode.power_input:
        # The transmitter's antennas have displaced the chains that held the mode's power.
        total = Level(mode.level_mw, mode.tolerance_factor)
        owners["power"] = Layer("", {"power": ""}, {"power": total})
    owners |= {
        key: request
        for key in ("distance", "body_part")
        if key in request.typed and key not in transmitter.typed
    }
    stated = ModeReader("", owners, [])
    return stated, stated.read(mode.transmitter, mode.name, request, ())
