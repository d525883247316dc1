"""Worked equations. The figures inside their arithmetic are inputs too, known by their place in the formula."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rfexposure.reading.figures import UNIT, kind_of_unit
from rfexposure.reading.vocabulary import heading_of

_N = r"[0-9]+(?:\.[0-9]+)?"
_TERM = re.compile(rf"([-+]?) ?\(?(-?{_N}) ?\(?({UNIT})?\)?")
_SUM = re.compile(rf"[\s(\[]*-?{_N} ?\(?(?:{UNIT})?\)?(?: ?[-+] ?\(?-?{_N} ?\(?(?:{UNIT})?\)?\)?)+[\s)\]]*")
_ARITHMETIC = re.compile(
    rf"[0-9A-Za-z)\]] ?[*×·÷/+] ?[(\[√-]*(?:[0-9]|π|sqrt)|[0-9)] ?x ?[0-9(]|√|log|[0-9)] ?- ?{_N} ?(?:$|dB\b)"
)
# (P mW / d mm) · √f, also with the root first, or lost as a drawing.
_INDEX = re.compile(
    rf"(?P<power>{_N}) ?\(?(?:mW)?\)?\]? ?/ ?\(?(?P<mm>{_N}) ?\(?(?:mm)?[)\] ]*[*×·x.]? ?[(\[ ]*(?:√|sqrt)?[( ]*"
    rf"(?P<ghz>{_N})|(?P<power2>{_N}) ?\(?(?:mW)?\)? ?[*×·x]? ?\(?(?:√|sqrt)[( ]*(?P<ghz2>{_N}) ?(?:GHz)?[)\] ]*/ ?(?P<mm2>{_N})",
    re.I,
)
# P · G / (4πR²)
_DENSITY = re.compile(
    rf"(?P<power>{_N}) ?(?P<unit>m?W)?(?: ?[*×·x] ?(?P<gain>{_N}))?[)\] ]*/[(\[ ]*4 ?[*×·x]? ?(?:π|pi|3\.14[0-9]*) ?[*×·x]?[( ]*"
    rf"(?P<distance>{_N}) ?(?P<length>c?m)?\)?(?P<squared> ?\^ ?2|2\b| ?[*×·x] ?(?P=distance))?",
    re.I,
)
_FIELD_CONSTANT = re.compile(r"- ?(95\.2|104\.[78])")


class Derived(NamedTuple):
    offset: int
    label: str
    figure: str
    restates: bool


def without_arithmetic(text: str) -> tuple[str, list[Derived]]:
    """The text with the arithmetic between its equals signs blanked, and the inputs found in that arithmetic."""
    if "=" not in text and not ("√" in text and _INDEX.search(text)):
        return text, []
    derived: list[Derived] = []
    steps = list(re.finditer(r"[^=]+", text))
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        if following is None or not _ARITHMETIC.search(step[0]) or re.search(r"[,;] ", step[0]):
            continue
        label = re.split(r"[,;]", steps[0][0])[-1] if step.start() else ""
        found = [Derived(step.start(), *each) for each in _inputs(label, step[0], following[0])]
        start = step.start() or (re.match(r"(?:[^=]*:)?", step[0]) or step).end()
        if step.start() or found:
            derived += found
            name = (
                "Index"
                if any(each.label == "Distance" and each.figure.endswith("mm") for each in found)
                else ""
            )
            blank = (f"; {name}" if name else "").ljust(step.end() - start)
            text = text[:start] + blank + text[step.end() :]
    return text, derived


def _inputs(label: str, step: str, result: str) -> Iterator[tuple[str, str, bool]]:
    heading = heading_of(label.strip())
    is_power = heading.says("power", "eirp", "erp", "tune_up") and not heading.says("density", "limit", "sar")
    if (
        is_power
        and (field := re.match(rf"[\s(]*({_N})", step))
        and (constant := _FIELD_CONSTANT.search(step))
    ):
        distance = re.search(rf"log ?\(?({_N})", step)
        if distance or constant[1] == "95.2" or "9.54" in step:
            yield "Field strength", f"{field[1]} dBuV/m @ {distance[1] if distance else 3} m", True
    elif is_power and _SUM.fullmatch(step):
        yield from _terms(label, step, heading.says("eirp", "erp"))
    elif found := _DENSITY.search(step):
        yield (
            "Power" if found["gain"] else "EIRP",
            f"{found['power']} {found['unit'] or _power_unit(result)}",
            True,
        )
        if found["gain"]:
            yield "Gain", f"{found['gain']} linear", True
        distance_figure = float(found["distance"]) ** (1 if found["squared"] else 0.5)
        yield (
            "Distance",
            f"{distance_figure:.4g} {found['length'] or ('m' if _power_unit(result) == 'W' else 'cm')}",
            True,
        )
    elif (found := _INDEX.search(step)) and 0.1 <= float(ghz := found["ghz"] or found["ghz2"]) <= 6:
        if "+" not in step:
            yield "Power", f"{found['power'] or found['power2']} mW", True
            yield "Distance", f"{found['mm'] or found['mm2']} mm", True
            yield "Frequency", f"{ghz} GHz", True


def _power_unit(result: str) -> str:
    return "W" if re.search(r"[0-9] ?\(?W/m2", result) else "mW"


def _terms(label: str, step: str, is_radiated: bool) -> Iterator[tuple[str, str, bool]]:
    """A power in dBm, with a gain or an allowance added to it."""
    (_, first, unit), *others = [(sign, number, unit) for sign, number, unit in _TERM.findall(step)]
    if unit and (kind_of_unit(unit) != "power" or "W" in unit):
        return
    level = -float(first) if step.lstrip(" ([").startswith("-") and float(first) > 0 else float(first)
    terms = [(float(number) * (-1 if sign == "-" else 1), unit) for sign, number, unit in others]
    terms = [term for term in terms if term[0] != -2.15]
    gains = [term for term in terms if term[1].lower() in ("dbi", "dbd")] or terms[-1:] * is_radiated
    added = sum(value for value, _ in terms) - sum(value for value, _ in gains)
    yield "Power" if is_radiated or gains else label.strip(), f"{level + added:.6g} dBm", False
    if gains:
        yield "Gain", f"{gains[0][0]:.6g} {'dBd' if gains[0][1].lower() == 'dbd' else 'dBi'}", False
