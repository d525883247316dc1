"""The gain that a printed figure implies, where the filing does not print its gain."""

from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.audit.agreement import agrees, base_value
from rfexposure.audit.subjects import ModeSubject, NumericFigure, evaluated
from rfexposure.model import Claim, Mode, Printed
from rfexposure.radio.physics import powers, to_db
from rfexposure.radio.quantities import to_base_unit
from rfexposure.rules.exemption import NEEDS_GAIN
from rfexposure.rules.region import Region

# Large enough that the radiated power governs any "greater of".
_PROBE_GAIN = 1e3


class GainRange(NamedTuple):
    """In dBi: the gains that round to the printed figure, and the one that gives it exactly."""

    low: float
    exact: float
    high: float


def needs_gain(region: Region, mode: Mode, claim: Claim) -> bool:
    """Whether the method needs the missing gain, or the lab compared an EIRP where the rule asks only for the power."""
    if mode.gain_linear is not None:
        return False
    evaluation, exemption = evaluated(region, mode), region.exemption(claim.method)
    check = evaluation.checks.get(claim.method)
    if check is None:
        return evaluation.not_applicable.get(claim.method) == NEEDS_GAIN
    if not (exemption and claim.value and claim.value.unit and mode.power_input == "power"):
        return False
    takes_eirp = exemption.customary_powers_mw(powers(replace(mode, gain_linear=_PROBE_GAIN)))
    as_it_is = (check.value, evaluation.situation.powers.conducted_mw)
    larger = base_value(claim.value) > check.value and not any(agrees(claim.value, mw) for mw in as_it_is)
    return bool(takes_eirp) and larger


def implied_gain(region: Region, mode: Mode, claim: Claim) -> GainRange | None:
    """The gain that the printed value implies, narrowed by the minimum distance where the two are consistent."""
    ranges = [
        _from(region, mode, claim, "value", claim.value),
        _from(region, mode, claim, "min_distance", claim.min_distance),
    ]
    found = [each for each in ranges if each]
    if (common_dbi := common_gain_dbi(found) if found else None) is not None:
        return GainRange(max(each.low for each in found), common_dbi, min(each.high for each in found))
    # If one figure is truncated, the two ranges may not overlap. The narrower range then counts.
    return min(found, key=lambda each: each.high - each.low, default=None)


def _from(
    region: Region, mode: Mode, claim: Claim, figure: NumericFigure, printed: Printed | None
) -> GainRange | None:
    if printed is None or (figure == "min_distance" and region.exemption(claim.method)):
        return None
    subject = ModeSubject(region, claim.method, figure, printed, replace(mode, gain_linear=_PROBE_GAIN))
    by_exemption = region.exemption(claim.method)
    probe = max(subject.accepted(lambda mode: mode), default=None) if by_exemption else subject.computed
    # Fields and distances go with the root of the gain.
    exponent = 2 if figure == "min_distance" or printed.unit.endswith(("V/m", "A/m")) else 1
    figures = [
        to_base_unit(printed.number + half * printed.last_digit, printed.unit) for half in (-0.5, 0, 0.5)
    ]
    if not probe or figures[0] <= 0:
        return None
    return GainRange(*(to_db(_PROBE_GAIN) + exponent * to_db(each / probe) for each in figures))


def common_gain_dbi(ranges: list[GainRange]) -> float | None:
    """One antenna usually serves all of a transmitter's modes, and together their figures narrow its gain down."""
    low, high = max(each.low for each in ranges), min(each.high for each in ranges)
    return (low + high) / 2 if len(ranges) > 1 and low <= high else None
