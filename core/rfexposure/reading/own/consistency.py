"""Whether an exhibit's sentences say what its tables do, and whether the tables are complete."""

import re
from collections.abc import Iterator
from contextlib import suppress

from rfexposure.model import MOBILE_FROM_CM, STANDS_FOR_CONTACT_CM, BodyPart, Population, Verdict, worst
from rfexposure.model.results import Unchecked
from rfexposure.radio.quantities import QuantityError, parse_distance_cm
from rfexposure.reading.own.inputs import Inputs, ModeRow
from rfexposure.reading.own.results import Results, verdict_of
from rfexposure.rules import REGIONS
from rfexposure.wording import exhibit_layout as layout

_CLASS = re.compile(r"The device is (mobile|fixed|portable)(?: \(|:)")
_IN_CONTACT = "with no minimum separation"
_MANUAL = re.compile(rf"at least ([0-9.]+ ?[cm]?m) from (all persons|the body)|{_IN_CONTACT}")
_BOUNDARY = re.compile(r"(?:(Operators|Workers)|Bystanders|General public): ([0-9]+(?:\.[0-9]+)? ?c?m)")


def doubt_contact(inputs: Inputs, prose: str) -> None:
    """Where the manual allows contact with what was assessed at 5 mm, the pass must hold in contact too."""
    for mode in inputs.modes.values() if _IN_CONTACT in prose else ():
        if 0 < (mode.distance_cm() or 0) <= STANDS_FOR_CONTACT_CM:
            mode.fields["distance_in_doubt"] = "0 mm"


def questions(results: Results, prose: str, stated_result: str, regions: list[str]) -> Iterator[str]:
    """`prose` is all the text outside the tables."""
    yield from _on_the_conclusion(results, prose, stated_result, regions)
    yield from _on_the_class(results, prose)
    yield from _on_the_manual(results, prose)
    yield from _on_the_boundaries(results, prose)


def _on_the_conclusion(results: Results, prose: str, stated_result: str, regions: list[str]) -> Iterator[str]:
    concluded = {
        verdict: named
        for verdict, sentence in layout.CONCLUSIONS.items()
        if (named := re.findall(re.escape(sentence.partition("{")[0]) + "([^.:]*)", prose))
    }
    stated = {worst(list(concluded)) if concluded else None, verdict_of(stated_result)} - {None}
    if results.verdicts and stated - {worst(results.verdicts)}:
        yield "Which is right: the overall result, or the tables of results? They do not agree."
    named_regions = " ".join(text for texts in concluded.values() for text in texts)
    with_a_section = {_country(name) for name in regions}
    for country in dict.fromkeys(map(_country, REGIONS)):
        if country in named_regions and country not in with_a_section:
            yield f"By which rules was {country} assessed? The conclusion names it, but it has no section."


def _country(region: str) -> str:
    return REGIONS[region].name.partition(",")[0]


def _is_mobile(mode: ModeRow, region: str = "") -> bool:
    return (mode.distance_cm(region) or 0) >= MOBILE_FROM_CM


def _on_the_class(results: Results, prose: str) -> Iterator[str]:
    for name in _CLASS.findall(prose):
        if any(_is_mobile(mode) == (name == "portable") for mode in results.inputs.modes.values()):
            yield f"Is the device {name}, as the exhibit says? Its table of inputs has a distance that is not."


def _on_the_manual(results: Results, prose: str) -> Iterator[str]:
    """A statement is for one use in one region, and keeps people at least as far away as was assessed."""
    farthest_cm: dict[tuple[bool, bool, str], float] = {}
    for region, numbers in results.shown.items():
        for mode in map(results.inputs.modes.__getitem__, numbers):
            on_limbs = not _is_mobile(mode, region) and mode.fields.get("body_part") == BodyPart.EXTREMITY
            use = _is_mobile(mode, region), on_limbs, region
            distance_cm = 0.0 if "distance_in_doubt" in mode.fields else mode.distance_cm(region) or 0.0
            farthest_cm[use] = max(farthest_cm.get(use, 0.0), distance_cm)
    for found in _MANUAL.finditer(prose):
        is_mobile = found[2] == "all persons"
        assessed_cm = [each for (mobile, _, _), each in farthest_cm.items() if mobile == is_mobile]
        with suppress(QuantityError):
            if assessed_cm and parse_distance_cm(found[1] or "0 mm") >= min(assessed_cm) * (1 - 1e-6):
                continue
        yield f"Does the device comply “{found[0]}”, as its manual is to say? It was not assessed there."


def _on_the_boundaries(results: Results, prose: str) -> Iterator[str]:
    """Each distance that was assessed for workers or the public must be within a boundary of theirs."""
    stated_cm: dict[bool, float] = {}
    for found in _BOUNDARY.finditer(prose):
        with suppress(QuantityError):
            stated_cm[bool(found[1])] = max(stated_cm.get(bool(found[1]), 0.0), parse_distance_cm(found[2]))
    for region, numbers in (
        results.shown.items() if stated_cm and set(results.verdicts) == {Verdict.PASS} else ()
    ):
        for number in sorted(numbers):
            mode = results.inputs.modes[number]
            boundary_cm = stated_cm.get(mode.fields.get("population") == Population.OCCUPATIONAL, 0.0)
            if _is_mobile(mode, region) and boundary_cm < (mode.distance_cm(region) or 0) * (1 - 1e-6):
                yield f"Does No. {number} comply at the distance that its manual is to give? It was not assessed there."


def omissions(results: Results, prose: str, regions: list[str]) -> Iterator[Unchecked]:
    """The device is assessed in full all the same, but the exhibit cannot count as verified."""
    for region in dict.fromkeys(regions):
        names = (region, REGIONS[region].family)
        own = {
            number: mode
            for number, mode in results.inputs.modes.items()
            if any(str(each).upper() in names for each in mode.fields.get("regions", [region]))
        }
        for number in sorted(own.keys() - results.shown.get(region, ())):
            reason = f"The mode has no row of results for {region}."
            yield Unchecked(f"No. {number}", reason, location=own[number].row.locate(0))
        transmitters = {mode.transmitter for mode in own.values()}
        groups = results.inputs.request.get("simultaneous", [transmitters])
        needs_a_sum = any(len(transmitters.intersection(group)) > 1 for group in groups)
        if needs_a_sum and region not in results.summed and layout.WITHOUT_A_SUM not in prose:
            reason = f"Transmitters send together, but there is no sum for {region}."
            yield Unchecked(layout.SUM, reason, location=next(iter(own.values())).row.locate(1))
