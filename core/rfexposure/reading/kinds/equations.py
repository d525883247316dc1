"""Worked equations. The figures inside their arithmetic are inputs too, known by their place in the formula."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.units import UNIT, kind_of_unit

_N = r"[0-9]+(?:\.[0-9]+)?"
_TERM = re.compile(rf"([-+]?) ?\(?(-?{_N}) ?\(?({UNIT})?\)?")
_SUM = re.compile(rf"[\s(\[]*-?{_N} ?\(?(?:{UNIT})?\)?(?: ?[-+] ?\(?-?{_N} ?\(?(?:{UNIT})?\)?\)?)+[\s)\]]*")
_ARITHMETIC = re.compile(
    rf"[*×·÷√]|log|sqrt|[\w)\]] ?\+ ?[\w(-]|[0-9)\]] ?/|/ ?[0-9(\[]|[0-9)] ?x ?[0-9(]|[0-9)mi] ?- ?{_N} ?(?:$|dB\b)"
)
_TIMES, _ROOT = r" ?[*×·x] ?", r"(?:√|sqrt)[( ]*"
_WHOLE = r"(?![0-9]|\.[0-9])"
# (P mW / d mm) · √f, with the root lost as a drawing too; and P · √f / d.
_INDEX = (
    re.compile(
        rf"(?P<power>{_N}) ?\(?(?:mW)?[)\] ]*/ ?\(?(?P<mm>{_N}){_WHOLE} ?\(?(?:mm)?[)\] ]*[*×·x.]?[(\[ ]*"
        rf"(?:{_ROOT})?(?P<ghz>{_N})",
        re.I,
    ),
    re.compile(
        rf"(?P<power>{_N}) ?\(?(?:mW)?\)?(?:{_TIMES}| )?\(?{_ROOT}(?P<ghz>{_N}) ?(?:GHz)?[)\] ]*/ ?(?P<mm>{_N})",
        re.I,
    ),
)
# 3.0 · d mm / √f: the same rule as a threshold in mW.
_THRESHOLD = re.compile(rf"(?:3(?:\.0)?|7\.5){_TIMES}(?P<mm>{_N}) ?(?:mm)?\)? ?/ ?{_ROOT}(?P<ghz>{_N})")
# P · G / (4πR²)
_DENSITY = re.compile(
    rf"(?<![0-9.*×·x])(?<![*×·x] )(?P<power>{_N}) ?(?P<unit>m?W)?(?:{_TIMES}(?P<gain>{_N}))?[)\] ]*/"
    rf"[(\[ ]*4(?:{_TIMES}| )?(?:π|pi|3\.14[0-9]*)(?:{_TIMES})?[( ]*"
    rf"(?P<distance>{_N}) ?(?P<length>c?m)?\)?(?P<squared> ?\^ ?2|2\b|{_TIMES}(?P=distance))?",
    re.I,
)
# √(30 · P · G) / R, in W and m.
_FIELD = re.compile(
    rf"30{_TIMES}(?P<power>{_N}) ?W?(?:{_TIMES}(?P<gain>{_N}))?\)(?:\^\S+)? ?/ ?(?P<distance>{_N})"
)
_FIELD_CONSTANT = re.compile(r"- ?(95\.2|104\.[78])")


class Derived(NamedTuple):
    offset: int
    label: str
    figure: str
    restates: bool


def without_arithmetic(text: str) -> tuple[str, list[Derived]]:
    """The text with the arithmetic between its equals signs blanked, and the inputs found in that arithmetic."""
    derived: list[Derived] = []
    label = ""
    for step, following in pairwise(re.finditer(r"[^=]+", text)):
        # In 'G = 2, R = 20' the second equals sign starts another equation.
        pieces = re.split(r"[,;]\s(?![^()]*\))", step[0])
        if not step.start() or len(pieces) > 1:
            label = pieces[-1]
        if len(pieces) > 1 or not _ARITHMETIC.search(step[0]):
            continue
        found = [
            Derived(step.start(), *each)
            for each in _inputs(label if step.start() else "", step[0], following[0])
        ]
        if step.start() or found:
            derived += found
            start = step.start() or step[0].rfind(":") + 1
            is_index = any(each.label == "Frequency" for each in found) and not _THRESHOLD.search(step[0])
            text = (
                text[:start] + ("; Index" if is_index else "").ljust(step.end() - start) + text[step.end() :]
            )
    return text, derived


def _inputs(label: str, step: str, result: str) -> Iterator[tuple[str, str, bool]]:
    """Each with its label, and whether it may only repeat what is stated before."""
    label = re.sub(r"(?i).*\b(?:so|then|thus|therefore)\b", "", label).strip()
    heading = heading_of(label)
    is_power = heading.says("power", "eirp", "erp", "tune_up") and not heading.says(
        "density", "limit", "sar", "root"
    )
    if is_power and (constant := _FIELD_CONSTANT.search(step)):
        field, distance = re.match(rf"[\s(]*({_N})", step), re.search(rf"log ?\(?({_N})", step)
        if field and (distance or constant[1] == "95.2" or "9.54" in step):
            yield "Field strength", f"{field[1]} dBuV/m @ {distance[1] if distance else 3} m", True
    elif is_power and _SUM.fullmatch(step):
        yield from _terms(label, step, heading.says("eirp", "erp"))
    elif re.match(rf"\s*{_N} ?(?:[cm]?m|ft|feet|in)\b", result):
        return  # it solves for a distance
    elif found := _whole(_FIELD, step):
        yield from _far_field(found, "W", f"{found['distance']} m")
    elif found := _whole(_DENSITY, step):
        unit = _power_unit(result)
        distance_figure = float(found["distance"]) ** (1 if found["squared"] else 0.5)
        length = found["length"] or ("m" if unit == "W" else "cm")
        yield from _far_field(found, found["unit"] or unit, f"{distance_figure:.4g} {length}")
    elif found := _THRESHOLD.search(step):
        yield "Distance", f"{found['mm']} mm", True
    elif found := next(filter(None, (_whole(pattern, step) for pattern in _INDEX)), None):
        is_in_scope = 0.1 <= float(found["ghz"]) <= 6 and float(found["mm"]) >= 1
        if is_in_scope and "+" not in step and not is_power:
            yield "Power", f"{found['power']} mW", True
            yield "Distance", f"{found['mm']} mm", True
            yield "Frequency", f"{found['ghz']} GHz", True


def _whole(formula: re.Pattern[str], step: str) -> re.Match[str] | None:
    """With another figure beside it, the formula is part of one that is not known."""
    found = formula.search(step)
    rest = step[: found.start()].rpartition(":")[2] + step[found.end() :] if found else ""
    return None if re.search(r"(?:[-+*×·/] ?\(?|x )[0-9]|[0-9]\)? ?[*×·/x+]", rest) else found


def _far_field(found: re.Match[str], power_unit: str, distance: str) -> Iterator[tuple[str, str, bool]]:
    yield "Power" if found["gain"] else "EIRP", f"{found['power']} {power_unit}", True
    if found["gain"]:
        yield "Gain", f"{found['gain']} linear", True
    yield "Distance", distance, True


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
    gains = [term for term in terms if term[1].lower() in ("dbi", "dbd")] or (
        terms[-1:] if is_radiated else []
    )
    added = sum(value for value, _ in terms) - sum(value for value, _ in gains)
    yield "Power" if is_radiated or gains else label.strip(), f"{level + added:.6g} dBm", False
    if gains:
        yield "Gain", f"{gains[0][0]:.6g} {'dBd' if gains[0][1].lower() == 'dbd' else 'dBi'}", False
