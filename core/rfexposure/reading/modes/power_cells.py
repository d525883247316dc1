"""A power as labs write it in a cell: '13±1', '23 +1/-2', '-2dBm to 0dBm', '20 dBm, EIRP', '2 x 5 W'."""

import re
from dataclasses import replace

from rfexposure.audit.agreement import agrees, agrees_between, base_range
from rfexposure.radio import quantities as q
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.modes.cells import Cell, with_unit
from rfexposure.reading.modes.columns import Column

Power = Cell[q.Level]

SAME_WITHIN = 0.015

_FIGURE = r"[0-9]+(?:\.[0-9]+)?"
_UNEVEN = re.compile(
    rf"\(?\+ ?({_FIGURE}) ?(?:dB)? ?[/~] ?- ?{_FIGURE}\)?|\(?-{_FIGURE} ?[/~] ?\+({_FIGURE})\)?"
)
_SPAN = re.compile(rf"^\(?(-?{_FIGURE})\)? ?(?:dBm|m?W)? ?(?:~|to|-(?= ?[0-9(-])) ?\(?([-+]?{_FIGURE})\)?")
_KINDS = {"eirp": Role.EIRP, "erp": Role.ERP, "radiated": Role.ERP}  # the stricter of the two
_NAMES_ITS_KIND = re.compile(r"(?i)[ ,]*\(?\b(e\.?i\.?r\.?p|e\.?r\.?p|radiated)\.?\)?$")


def upward(text: str) -> str:
    """Of '+1/-2' only the upper side bears on exposure."""
    return re.sub(r"\((±[^()]*)\)", r"\1", _UNEVEN.sub(lambda found: f"±{found[1] or found[2]}", text))


def power_text(text: str, column: Column) -> str:
    if ports := re.fullmatch(rf"([2-9]|[1-9][0-9]) ?[x×] ?({_FIGURE}) ?(m?W)", text):
        return f"{int(ports[1]) * float(ports[2]):.6g} {ports[3]}"
    text = _SPAN.sub(lambda found: max(found[1], found[2], key=float), upward(_NAMES_ITS_KIND.sub("", text)))
    if column.unit and re.fullmatch(rf"[-+]?{_FIGURE} ?± ?{_FIGURE} ?dB", text):
        text = text.replace("±", f" {column.unit} ±")
    return with_unit(text.lstrip("<≤ "), column)


def tolerance_text(text: str, column: Column) -> str:
    """Labs often head a tolerance 'dBm', or give it no unit beside a ±."""
    text = re.sub(r"dBm$", "dB", upward(text))
    if column.unit.lower() == "dbm" or (not column.unit and text.startswith("±")):
        column = replace(column, unit="dB")
    return with_unit(text, column)


def field_text(text: str, column: Column) -> str:
    text = re.sub(r" ?\((?:at )?([0-9.]+ ?m)\)$", r" @ \1", _NAMES_ITS_KIND.sub("", text).rstrip(","))
    level, at, distance = text.replace(" at ", "@").partition("@")
    distance = distance.strip() if at else column.heading.stated_distance
    return f"{with_unit(level.strip(), column)} @ {distance}" if distance else with_unit(text, column)


def role_in_cell(text: str) -> Role | None:
    """Where one column holds conducted and radiated powers, and each cell says which it is."""
    if "V/m" in text:
        return Role.FIELD_STRENGTH
    found = _NAMES_ITS_KIND.search(text[-14:])
    return _KINDS[found[1].lower().replace(".", "")] if found else None


def maximum_mw(cell: Power) -> float:
    return cell.value.maximum_mw


def is_in_decibels(cell: Power) -> bool:
    return "db" in cell.text.lower()


def least_mw(cell: Power) -> float:
    """The least that a rounded cell may stand for."""
    # A figure in dBm is what the lab chose; one in mW is usually that figure, converted and rounded.
    if is_in_decibels(cell) or cell.value.tolerance_factor or cell.value.measured_at_cm:
        return maximum_mw(cell)
    return base_range(q.parse_printed(cell.text))[0] or maximum_mw(cell) / 2


def shows(cell: Power, power_mw: float) -> bool:
    """Whether the cell is this power, as far as its digits tell. A whole number of dBm is exact."""
    if (
        cell.value.tolerance_factor
        or cell.value.measured_at_cm
        or (is_in_decibels(cell) and "." not in cell.text)
    ):
        return abs(maximum_mw(cell) / power_mw - 1) <= SAME_WITHIN
    printed = q.parse_printed(cell.text)
    if is_in_decibels(cell):
        return agrees(printed, power_mw)
    return agrees_between(printed, power_mw / (1 + SAME_WITHIN), power_mw * (1 + SAME_WITHIN))


def is_printable(cell: Power) -> bool:
    return not (cell.value.tolerance_factor or cell.value.measured_at_cm)
