"""Claims must be about something that the request assesses, in a unit that fits."""

import re
from typing import Any, get_args

from msgspec.structs import replace

from rfexposure.intake.layers import Layer
from rfexposure.intake.positions import check_position
from rfexposure.model import (
    Claim,
    DishFigure,
    GainFigure,
    GroupClaim,
    Mode,
    Printed,
    Request,
    SarStep,
    Working,
    ZoneVerdict,
)
from rfexposure.model.errors import Fault
from rfexposure.radio.quantities import DECIBELS, PRINTED_UNITS, QuantityError, parse_gain, parse_power
from rfexposure.rules import REGIONS
from rfexposure.rules.methods import METHODS
from rfexposure.rules.us_kdb447498_v06 import SarTestExclusion

_FIGURES = ("value", "limit", "ratio", "min_distance", "verdict")
_OF_A_PAIR = ("value", "limit", "separation_ratio")
_OF_A_ZONE = ("verdict", "population")
_ZONE_DENSITIES: list[DishFigure] = [each for each in get_args(DishFigure) if each.endswith("density")]
_WORKING_UNITS = {
    **{"power_density": "W/m2", "e_field": "V/m", "h_field": "A/m"},
    **dict.fromkeys(("gain", *get_args(GainFigure)), "linear"),
    **{figure: "W/m2" if figure in _ZONE_DENSITIES else "cm" for figure in get_args(DishFigure)},
}
_SIGNS = {"W/kg": "S", "mW": "P", "cm": "L", "": "f"}
# The unit of each figure, and the kinds of its terms as a pattern of those signs and in words.
_SAR_UNITS = {
    "tune_up_scaling": ("", "PP", "the tune-up limit and the measured power"),
    "duty_scaling": ("", "f", "the duty cycle"),
    "reported_sar": (
        "W/kg",
        "S(PP)?f*",
        "the measured SAR, then any tune-up limit and measured power, then any factors",
    ),
    "highest_sar": ("W/kg", "S+", "the SAR of each row"),
    "sar_sum": ("W/kg", "S+", "the SAR of each transmitter"),
    "peak_separation_ratio": (
        "",
        "S+L",
        "the SAR of each transmitter, and then the distance between their peaks",
    ),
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
    _check_units(claim, {"value": units, "limit": units, "ratio": [""], "min_distance": ["cm"]}, faults)


def _check_units(claim: Layer, base_units: dict[str, list[str]], faults: list[Fault]) -> None:
    for figure, bases in base_units.items():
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
        unit = METHODS[method].unit
        _check_figures(claim, [unit, ""] if method == SarTestExclusion.method else [unit], faults)
    return tuple(Claim(**_pointed(claim), pointer=claim.pointer) for claim in claims)


def read_working(owner: Layer, faults: list[Fault]) -> tuple[Working, ...]:
    steps = [each for each in owner.children("working") if each.parsed["figure"] not in _SAR_UNITS]
    for step in steps:
        figure = step.parsed["figure"]
        if not step.parsed.keys().isdisjoint(("terms", "position")):
            faults.append(
                Fault(step.pointer, "Only a figure of a SAR report has terms or a position. Remove them.")
            )
            return ()
        if "value" in step.parsed:
            _check_figures(step, [_WORKING_UNITS.get(figure, "mW")], faults)
        elif "verdict" not in step.parsed:
            faults.append(Fault(f"{step.pointer}/value", "It is missing. Give the figure as it was printed."))
        try:
            if "of" in step.parsed:
                (parse_gain if figure == "gain" else parse_power)(step.parsed["of"])
        except QuantityError as error:
            faults.append(Fault(f"{step.pointer}/of", str(error)))
    return tuple(
        Working(**{key: value for key, value in _pointed(step).items() if key not in _OF_A_ZONE})
        for step in steps
        if "value" in step.parsed
    )


def read_sar_steps(owner: Layer, faults: list[Fault]) -> tuple[SarStep, ...]:
    found = []
    for step in (each for each in owner.children("working") if each.parsed["figure"] in _SAR_UNITS):
        unit, pattern, wanted = _SAR_UNITS[step.parsed["figure"]]
        terms = tuple(step.parsed.get("terms", ()))
        kinds = "".join(
            next((sign for base, sign in _SIGNS.items() if each.unit in PRINTED_UNITS[base]), "?")
            for each in terms
        )
        divisors = [
            each for each in terms if each.unit not in PRINTED_UNITS["W/kg"] and each.unit not in DECIBELS
        ]
        if "value" not in step.parsed:
            faults.append(Fault(f"{step.pointer}/value", "It is missing. Give the figure as it was printed."))
        elif not (re.fullmatch(pattern, kinds) and all(each.number for each in divisors)):
            faults.append(Fault(f"{step.pointer}/terms", f"Give {wanted}. Only a SAR may be 0."))
        else:
            _check_units(step, {"value": [unit]}, faults)
            own = {key: value for key, value in _pointed(step).items() if key in SarStep.__struct_fields__}
            own["terms"] = terms
            found.append(SarStep(**own))
    return tuple(found)


def read_zone_verdicts(owner: Layer, faults: list[Fault]) -> tuple[ZoneVerdict, ...]:
    found = []
    for step in owner.children("working"):
        figure, verdict, population = map(step.parsed.get, ("figure", *_OF_A_ZONE))
        if verdict and figure in _ZONE_DENSITIES:
            found.append(ZoneVerdict(figure, verdict, population, step.pointer))
        elif verdict or population:
            detail = "It needs a verdict on a zone of a dish, such as surface_density. Other verdicts are `claims`."
            faults.append(Fault(f"{step.pointer}/{'verdict' if verdict else 'population'}", detail))
    return tuple(found)


def check_claimed_regions(
    owner: Layer, modes: list[Mode], regions: tuple[str, ...], faults: list[Fault]
) -> None:
    """`modes` are those that inherit the owner's claims. A claim that fits none would go unchecked."""
    for claim in owner.children("claims"):
        region = claim.parsed["region"]
        check_position(claim, modes, faults)
        if region not in regions:
            faults.append(Fault(f"{claim.pointer}/region", f"{region} is not requested. Add it to /regions."))
        elif not any(REGIONS[region].covers(mode) for mode in modes):
            faults.append(Fault(f"{claim.pointer}/region", f"The mode's regions leave out {region}. Add it."))


def _check_pair(claim: Layer, faults: list[Fault]) -> None:
    given = claim.parsed.keys()
    if "peak_separation" not in given:
        faults.append(Fault(f"{claim.pointer}/peak_separation", "It is missing. The ratio follows from it."))
    if given.isdisjoint(_OF_A_PAIR) or not given.isdisjoint(("verdict", "min_distance", "method")):
        detail = f"A claim on two SAR peaks has one or more of {', '.join(_OF_A_PAIR)}, and no other figure."
        faults.append(Fault(claim.pointer, detail))
    _check_units(claim, {"value": ["W/kg"], "limit": [""], "separation_ratio": [""]}, faults)


def read_group_claims(owner: Layer, request: Request, faults: list[Fault]) -> tuple[GroupClaim, ...]:
    claims = []
    for claim in owner.children("claims"):
        is_of_a_pair = "peak_separation" in claim.parsed or "separation_ratio" in claim.parsed
        if is_of_a_pair:
            _check_pair(claim, faults)
        else:
            _check_figures(claim, ["", "W/kg", "W/m2", "V/m", "mW"], faults)
        region, named = claim.parsed["region"], claim.parsed.get("transmitters")
        if region not in request.regions:
            faults.append(Fault(f"{claim.pointer}/region", f"{region} is not requested. Add it to /regions."))
            continue
        covered = {mode.transmitter for mode in request.modes if REGIONS[region].covers(mode)}
        groups = list(dict.fromkeys(each.transmitters for each in request.sums_among(covered)))
        if is_of_a_pair:  # any two that the region covers
            if len(covered.intersection(named or ())) != 2 or len(named or ()) != 2:
                faults.append(Fault(f"{claim.pointer}/transmitters", f"Name two transmitters in {region}."))
                continue
            groups = [tuple(named or ())]
        matching = [group for group in groups if named is None or set(group) == set(named)]
        if len(matching) != 1:
            listed = "; ".join(" + ".join(group) for group in groups[:10]) or "none, so there is no sum"
            detail = f"Name one of the groups that send together in {region}: {listed}."
            faults.append(Fault(f"{claim.pointer}/transmitters", detail))
            continue
        figures = {
            figure: value for figure, value in _pointed(claim).items() if figure in _FIGURES + _OF_A_PAIR
        }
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
                peak_separation_cm=claim.parsed.get("peak_separation"),
                guess=claim.parsed.get("guess", ""),
            )
        )
    return tuple(claims)


def _summed_modes(
    claim: Layer, group: tuple[str, ...], request: Request, faults: list[Fault]
) -> tuple[int, ...]:
    """The claim's mode numbers in the group's order, which may differ from the claim's."""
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
