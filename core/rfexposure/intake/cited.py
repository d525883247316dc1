"""A power or a gain that is lower than the source that it cites, as after a slip in a drafted request."""

import re

from msgspec.structs import replace

from rfexposure.model import Mode
from rfexposure.radio.physics import from_db

_CITED = re.compile(r"(-?[0-9]{1,3}(?:\.[0-9]+)?) (dBm conducted|dBm EIRP|dBi)\b")
_POWER_UNITS = {"power": "dBm conducted", "eirp": "dBm EIRP"}
_ROUNDING = from_db(0.01)


def with_what_it_cites(mode: Mode) -> Mode:
    """A pass must then hold with the cited figure too."""
    unit = _POWER_UNITS.get(mode.power_input or "")
    power = _cited_over(mode.given.get("power_source"), unit, mode.level_mw * mode.tolerance_factor)
    gain = _cited_over(mode.given.get("gain_source"), "dBi", mode.gain_linear)
    return replace(
        mode,
        power_doubt_factor=max(mode.power_doubt_factor, power),
        gain_doubt_factor=max(mode.gain_doubt_factor, gain),
    )


def _cited_over(source: str | None, unit: str | None, stated: float | None) -> float:
    found = _CITED.match(source or "")
    factor = from_db(float(found[1])) / stated if found and found[2] == unit and stated else 1.0
    return factor if factor > _ROUNDING else 1.0
