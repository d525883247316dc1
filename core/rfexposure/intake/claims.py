"""Claims must be about something that the request assesses, in a unit that fits."""

from typing import Any, get_args

from msgspec.structs import replace

from rfexposure.errors import Fault
from rfexposure.intake.layers import Layer
from rfexposure.intake.positions import check_position
from rfexposure.model import Claim, DishFigure, GainFigure, GroupClaim, Mode, Printed, Request, Working
from rfexposure.quantities import PRINTED_UNITS, QuantityError, parse_gain, parse_power
from rfexposure.rules import REGIONS
from rfexposure.rules.methods import METHODS
from rfexposure.rules.us_kdb447498_v06 import SarTestExclusion

_FIGURES = ("value", "limit", "ratio", "min_distance", "verdict")
_WORKING_UNITS = {
    **{"power_density": "W/m2", "e_field": "V/m", "h_field": "A/m"},
    **dict.fromkeys(("gain", *get_args(GainFigure)), "linear"),
    **{figure: "W/m2" if figure.endswith("density") else "cm" for figure in get_args(DishFigure)},
}


def _pointed(claim: Layer) -> dict[str, Any]:
    """The claim's fields, each printed figure with its place in the request."""
    return {
        key: replace(value, pointer=f"{claim.pointer}/{key}") if isinstance(value, Printed) else value
        for key, value in claim.parsed.items()
    }


def _check_figures(claim: Layer, units: list[str], faults: list[Fault]) -> None:
    if not any(figure in claim.parsed for figure in _FIGURES):
        faults.append(Fault(claim.pointer, f"The claim is empty. Give one of {', '.join(_FIGURES)}."))
    for figure, bases in (("value", units), ("limit", units), ("ratio", [""]), ("min_distance", ["cm"])):
        printed = claim.parsed.get(figure)
        fitting = [unit for base in bases for unit in PRINTED_UNITS[base]]
        if printed and printed.unit not in fitting:
            known = ", ".join(unit or "no unit" for unit in fitting)
            faults.append(
                Fault(f"{claim.pointer}/{figure}", f"{printed.text!r} does not fit here. Use {known}.")
            )


def read_claims(owner: Layer, faults: list[Fault]) -> tuple[Claim, ...]:
    claims = owner.children("claims")
    for claim in claims:
        method = claim.parsed["method"]
        _check_figures(claim, [METHODS[method].unit] + [""] * (method == SarTestExclusion.method), faults)
    return tuple(Claim(**_pointed(claim), pointer=claim.pointer) for claim in claims)


def read_working(owner: Layer, faults: list[Fault]) -> tuple[Working, ...]:
    steps = owner.children("working")
    for step in steps:
        figure = step.parsed["figure"]
        _check_figures(step, [_WORKING_UNITS.get(figure, "mW")], faults)
        try:
            if "of" in step.parsed:
                (parse_gain if figure == "gain" else parse_power)(step.parsed["of"])
        except QuantityError as error:
            faults.append(Fault(f"{step.pointer}/of", str(error)))
    return tuple(Working(**_pointed(step)) for step in steps)


def check_claimed_regions(
    owner: Layer, modes: list[Mode], regions: tuple[str, ...], faults: list[Fault]
) -> None:
    """`modes` are those that inherit the owner's claims. A claim that none can answer would go unchecked."""
    for claim in owner.children("claims"):
        region = claim.parsed["region"]
        check_position(claim, modes, faults)
        if region not in regions:
            faults.append(Fault(f"{claim.pointer}/region", f"{region} is not requested. Add it to /regions."))
        elif not any(REGIONS[region].covers(mode) for mode in modes):
            faults.append(Fault(f"{claim.pointer}/region", f"The mode's regions leave out {region}. Add it."))


def read_group_claims(owner: Layer, request: Request, faults: list[Fault]) -> tuple[GroupClaim, ...]:
    claims = []
    for claim in owner.children("claims"):
        _check_figures(claim, ["", "W/kg", "W/m2", "V/m", "mW"], faults)
        region, named = claim.parsed["region"], claim.parsed.get("transmitters")
        if region not in request.regions:
            faults.append(Fault(f"{claim.pointer}/region", f"{region} is not requested. Add it to /regions."))
            continue
        groups = request.groups_among({m.transmitter for m in request.modes if REGIONS[region].covers(m)})
        matching = [group for group in groups if named is None or set(group) == set(named)]
        if len(matching) != 1:
            listed = "; ".join(" + ".join(group) for group in groups[:10]) or "none, so there is no sum"
            detail = f"Name one of the groups that send together in {region}: {listed}."
            faults.append(Fault(f"{claim.pointer}/transmitters", detail))
            continue
        figures = {figure: value for figure, value in _pointed(claim).items() if figure in _FIGURES}
        numbers = _summed_modes(claim, matching[0], request, faults)
        method, position = claim.parsed.get("method"), claim.parsed.get("position", "")
        check_position(claim, [mode for mode in request.modes if mode.transmitter in matching[0]], faults)
        claims.append(
            GroupClaim(
                region,
                matching[0],
                method,
                **figures,
                modes=numbers,
                position=position,
                pointer=claim.pointer,
            )
        )
    return tuple(claims)


def _summed_modes(
    claim: Layer, group: tuple[str, ...], request: Request, faults: list[Fault]
) -> tuple[int, ...]:
    """In the order of the group, which may not be that of the claim."""
    if "modes" not in claim.parsed:
        return ()
    numbers = dict(zip(claim.parsed.get("transmitters", ()), claim.parsed["modes"], strict=False))
    region = REGIONS[claim.parsed["region"]]
    for name in group:
        own, number = [mode for mode in request.modes if mode.transmitter == name], numbers.get(name, 0)
        if (
            len(claim.parsed["modes"]) != len(group)
            or not 0 < number <= len(own)
            or not region.covers(own[number - 1])
        ):
            detail = f"Name the transmitters, and for each the number of one of its modes in {region.id}."
            faults.append(Fault(f"{claim.pointer}/modes", detail))
            return ()
    return tuple(numbers[name] for name in group)
