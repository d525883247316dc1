"""A printed result, as a claim on a method of a region. Of the methods that fit, the one that gives it counts."""

import re
from collections.abc import Iterator, Sequence
from math import log

from msgspec.structs import replace

from rfexposure.audit.agreement import agrees, agrees_between, base_value
from rfexposure.audit.rounding import rounding_explains
from rfexposure.audit.subjects import ModeSubject, NumericFigure, as_exposed, evaluated
from rfexposure.audit.working import working_subject
from rfexposure.model import BodyPart, Claim, Mode, Population, Printed, Working, WorkingFigure
from rfexposure.model.results import Check
from rfexposure.radio import quantities as q
from rfexposure.reading.facts import Fact
from rfexposure.reading.kinds.citations import Rules, regulators_in
from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.modes.entries import Claimed, Entry, Scope, Step
from rfexposure.rules import REGIONS
from rfexposure.rules.us_kdb447498_v06 import SarTestExclusion

_FIGURES: dict[Role | None, NumericFigure] = {
    Role.PRINTED_LIMIT: "limit",
    Role.PRINTED_DISTANCE: "min_distance",
    Role.PRINTED_RATIO: "ratio",
}
_LEVELS: dict[WorkingFigure, Sequence[str]] = {
    "power_density": list(q.DENSITY_W_M2),
    "e_field": list(q.E_FIELD_V_M),
    "h_field": list(q.H_FIELD_A_M),
}
# Words that tell the exemptions of one region apart.
_HINTS = {"fcc_1mw": r"\b1 ?mw", "fcc_sar_exemption": r"sar|p ?th", "fcc_mpe_exemption": r"mpe|erp"}
_ROUNDED_APART = 0.04
_CAPS_MW = (125, 250, 1000)  # that other rules set on conducted power


def exposed(entry: Entry, scope: Scope) -> Mode | None:
    """The mode for the population and the part of the body that a figure is about."""
    if not (entry.mode and scope):
        return entry.mode
    about = dict(scope)
    population = Population(about["population"]) if "population" in about else None
    body_part = BodyPart(about["body_part"]) if "body_part" in about else None
    return as_exposed(entry.mode, Claim("", "", population=population, body_part=body_part))


def check_of(entry: Entry, claimed: Claimed) -> Check | None:
    mode = exposed(entry, claimed.scope)
    return (
        evaluated(REGIONS[claimed.region], _with_some_gain(mode)).checks.get(claimed.method) if mode else None
    )


def holds(entry: Entry, claimed: Claimed) -> bool:
    """Whether the audit would find that the figure agrees."""
    mode = exposed(entry, claimed.scope)
    if mode is None or claimed.figure == "verdict":
        return False
    printed, claim = q.parse_printed(claimed.text), Claim("", "", any_channel=entry.any_channel)
    is_limit = claimed.figure == "limit"
    mode = _with_some_gain(mode) if is_limit else mode
    subject = ModeSubject(REGIONS[claimed.region], claimed.method, claimed.figure, printed, mode, claim=claim)
    return (
        any(agrees(printed, each, is_limit=is_limit) for each in subject.accepted(lambda mode: mode))
        or any(agrees_between(printed, *edges, is_limit=is_limit) for edges in subject.on_other_channels())
        or rounding_explains(subject)
    )


def _with_some_gain(mode: Mode) -> Mode:
    """A limit does not depend on the gain, yet a method that needs one gives no check without it."""
    return mode if mode.gain_linear else replace(mode, gain_linear=1.0)


def step_holds(entry: Entry, step: Step) -> bool:
    if entry.mode is None:
        return False
    printed = q.parse_printed(step.text)
    subject = working_subject(
        REGIONS[step.region or "US"], entry.mode, Working(step.figure, printed, step.of)
    )
    return any(agrees(printed, each) for each in subject.accepted(lambda mode: mode)) or rounding_explains(
        subject
    )


def figure_holds(entry: Entry, figure: Claimed | Step) -> bool:
    return holds(entry, figure) if isinstance(figure, Claimed) else step_holds(entry, figure)


def regions_for(entry: Entry, label: Heading, order: float, rules: Rules) -> list[str]:
    """The regions that a figure may be for, the likeliest first."""

    def of_families(families: Sequence[str]) -> list[str]:
        return [each for each in entry.regions if each in families or REGIONS[each].family in families]

    if named := regulators_in(label):
        return of_families(named)
    return list(
        dict.fromkeys(
            [*of_families(rules.titled(order)), *of_families(rules.cited_before(order)), *entry.regions]
        )
    )


def scope_of(entry: Entry, label: Heading) -> Scope:
    """Whom a figure is for, where its label names others than the mode is assessed for."""
    scope = []
    if label.population not in ("", entry.fields.get("population", "general")):
        scope.append(("population", label.population))
    is_limb = entry.fields.get("body_part") == "extremity"
    # Outside the US, 10 g is also the mass for the head and the trunk.
    tells_part = label.says("limb", "1g") or any(REGIONS[each].family == "US" for each in entry.regions)
    if tells_part and label.says("10g", "limb") != label.says("1g") and label.says("1g") == is_limb:
        scope.append(("body_part", "head_body" if is_limb else "extremity"))
    return tuple(scope)


def claim(entry: Entry, fact: Fact, rules: Rules, group: float = 0) -> str:
    """Adds the fact to the mode's printed results. Returns why that cannot be done, if it cannot."""
    printed, figure = q.parse_printed(fact.text), _FIGURES.get(fact.role, "value")
    stated = fact.label.stated_distance
    if stated and q.parse_distance_cm(stated) != q.parse_distance_cm(entry.fields["distance"]):
        return f"it is for {stated}"
    if not (regions := regions_for(entry, fact.label, fact.order, rules)):
        return f"{regulators_in(fact.label)[0] if entry.regions else 'its region'} is not requested"
    options = [
        Claimed(region, method, figure, fact.text, fact.location, group, scope_of(entry, fact.label))
        for region, method in dict.fromkeys(_methods(entry, fact, printed, regions, group))
    ]
    level = next((name for name, units in _LEVELS.items() if printed.unit in units), None)
    is_for_others = bool(scope_of(entry, fact.label))
    if level and (len(options) > 1 or level != "power_density" or is_for_others):
        has_level = [each for each in options if _has_level(entry, each)]
        options = has_level or (options[:1] if level == "power_density" and not is_for_others else [])
        if not options and figure == "value":  # no limit is set on it here, yet it follows from the inputs
            entry.steps.append(Step(level, fact.text, None, fact.location))
            return ""
    if not options:
        return f"it names no method of {' or '.join(regions)} that can be told from its unit"
    is_threshold = figure == "limit" and printed.unit in q.PRINTED_UNITS["mW"]
    if is_threshold:
        options.sort(key=lambda each: not re.search(_HINTS.get(each.method, "(?!)"), fact.label.words))
    chosen = next(
        (each for each in options if (len(options) > 1 or is_threshold) and holds(entry, each)), None
    )
    if chosen is None and is_threshold:
        if not _is_a_threshold(entry, fact, printed):
            return "it may be another rule's cap on power, and is no threshold of exposure"
        chosen = min(options, key=lambda each: _remoteness(entry, each, fact.label, printed))
        if not fact.label.says("exemption", "sar"):
            entry.weak_guesses[fact.location] = "No words say which rule's limit it is."
    is_off_in_tesla = (
        figure == "limit" and printed.unit.endswith("T") and not holds(entry, chosen or options[0])
    )
    if is_off_in_tesla and _remoteness(entry, options[0], fact.label, printed) < _ROUNDED_APART:
        return "rules round their limits of B and of H apart, and only those of H are held here"
    entry.claims.append(chosen or options[0])
    return ""


def _methods(
    entry: Entry, fact: Fact, printed: Printed, regions: list[str], group: float
) -> Iterator[tuple[str, str]]:
    if fact.role is Role.PRINTED_RATIO:  # of the figures before it
        before = (each for each in reversed(entry.claims) if each.group == group and each.region in regions)
        yield from ((each.region, each.method) for each in before)
    is_mobile = bool(entry.mode and entry.mode.is_mobile_at(entry.mode.distance_cm))
    for region in regions:
        exemptions = [each.method for each in REGIONS[region].exemptions]
        if fact.role is Role.PRINTED_RATIO:
            methods = [*_LEVELS, *exemptions] if is_mobile else exemptions[::-1]
        elif fact.role is Role.PRINTED_DISTANCE:
            methods = ["power_density", "e_field", *exemptions] if printed.unit in q.LENGTH_CM else []
        elif printed.unit in q.PRINTED_UNITS["mW"]:
            methods = exemptions
        elif printed.unit:
            levels = [level for level, units in _LEVELS.items() if printed.unit in units]
            methods = [*levels, *(f"local_{level}" for level in levels)]
        else:
            methods = [] if fact.role is Role.PRINTED_DENSITY else [SarTestExclusion.method]
        yield from ((region, each) for each in methods if each in REGIONS[region].methods or each in _LEVELS)


def _is_a_threshold(entry: Entry, fact: Fact, printed: Printed) -> bool:
    """Reports also table the 1 W or 30 dBm that another rule allows."""
    if fact.label.says("exemption", "sar"):
        return True
    has_levels = entry.table.may_have(Role.PRINTED_DENSITY, Role.PRINTED_FIELD, Role.PRINTED_GAIN)
    if has_levels or base_value(printed) in _CAPS_MW or fact.label.says("conducted", "allowed"):
        return False
    return not entry.row.policy.asks or (fact.label.says("erp") and "W" in printed.unit)


def _remoteness(entry: Entry, claimed: Claimed, label: Heading, printed: Printed) -> float:
    """Of a threshold that no method gives: the method that its words name is meant, and else the nearest."""
    if re.search(_HINTS.get(claimed.method, "(?!)"), label.words):
        return -1.0
    check = check_of(entry, claimed)
    return abs(log(check.limit / max(base_value(printed), 1e-9))) if check else 99.0


def _has_level(entry: Entry, claimed: Claimed) -> bool:
    mode = exposed(entry, claimed.scope)
    levels = evaluated(REGIONS[claimed.region], mode).situation.levels.levels if mode else ()
    return any(each.method == claimed.method for each in levels)
