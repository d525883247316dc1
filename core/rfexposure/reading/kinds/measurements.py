"""Tables of measured fields, SAR or power density. Their columns get their roles from the table as a whole."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rfexposure.reading.document import Row
from rfexposure.reading.kinds.contents import Contents
from rfexposure.reading.kinds.measured_units import (
    is_between_antennas,
    measured_unit,
    sar_role,
    unit_of_table,
)
from rfexposure.reading.kinds.sar_by_radio import turned_by_radio, with_labelled_sar_parted
from rfexposure.reading.kinds.sums import is_total_row
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.positions import MEASURED_KINDS, axis_of, position_in, positions_of
from rfexposure.reading.lexicon.roles import IGNORED, POWERS, Role
from rfexposure.reading.lexicon.tokens import numbers_in
from rfexposure.reading.lexicon.units import NOTHING, is_figure, kind_of_unit, unit_in
from rfexposure.reading.lexicon.weights import likeliest

_RESULTS = ("limit", "ratio", "margin", "unused", "general", "occupational")
_LAST_DIGIT_W_KG = 0.01
_CALCULATED = re.compile("calc|predict|estimat")


def _kind(table: Table, place: int, is_side: bool) -> str:
    heading, cells = table.headings[place], list(filter(is_figure, table.cells(place)))
    is_raw = heading.says("aside") and any(
        each.unit == heading.unit and not each.says("aside", "limit") for each in table.headings
    )
    if not cells or is_raw or heading.says(*_RESULTS) or _CALCULATED.search(heading.words):
        return ""
    unit = heading.unit or unit_in(cells[0])
    # A probe's total is a measured field. Any other sum is a result.
    if heading.says("sum") and not (
        heading.says("field")
        or kind_of_unit(unit) in ("field", "magnetic")
        or any(map(axis_of, table.headings))
    ):
        return ""
    if unit:
        return kind_of_unit(unit)
    if heading.says("sar", "1g", "10g"):
        return "sar"
    if not (
        is_side or axis_of(heading) or heading.says("field", "measured", "maximum", "result", "sum")
    ) or heading.says("power", "frequency"):
        return ""
    in_rows = (measured_unit(cell) for row in table.kept[:60] for cell in row.cells if not is_figure(cell))
    return kind_of_unit(unit_of_table(table) or next(filter(None, in_rows), ""))


def naming_positions(table: Table) -> list[int]:
    return [
        place
        for place, heading in enumerate(table.headings)
        if (heading.says("position") and not heading.units)
        or (
            (heading.says("body_part", "label") or not heading.text)
            and len({position_in(cell.lower()) for cell in table.cells(place)} - {"", "Extremity"}) > 1
        )
    ]


def _is_from_close_by(table: Table) -> bool:
    """Emissions are measured from metres away."""
    units = [table.headings[place].unit for place in table.may_have(Role.DISTANCE)]
    texts = [*units, table.above, *(each.stated_distance for each in table.headings)]
    return any(re.search(r"(?:^|[0-9] ?)[cm]m\b", text) for text in texts)


def _is_of_measurements(table: Table, kinds: list[str], is_by_position: bool) -> bool:
    """A rule's table of limits has E and H too, and a calculation prints fields that were never measured."""
    headings = [heading for heading, kind in zip(table.headings, kinds, strict=True) if kind]
    if "sar" in kinds:
        return is_by_position or (
            not table.may_have(*POWERS) and any(h.says("measured", "scaled") for h in headings)
        )
    if table.may_have(Role.GAIN) and not any(each.says("measured") for each in headings):
        return False
    if "level" in kinds and "magnetic" not in kinds:
        units = {each.unit.lower() for each in headings}
        has_both = "dbua/m" in units and (
            "field" in kinds or ("dbuv/m" in units and _is_from_close_by(table))
        )
        return has_both or sum(map(bool, positions_of(headings))) > 1
    says_so = any(each.says("measured") for each in (*headings, heading_of(table.above)))
    has_state = any(each.says("state") for each in table.headings)
    if "magnetic" in kinds:
        return (
            is_by_position
            or says_so
            or has_state
            or bool(table.may_have(Role.TRANSMITTER) and not table.may_have(*POWERS, Role.PRINTED_DENSITY))
        )
    return (
        bool(headings)
        and not table.may_have(*POWERS[:-1])
        and (is_by_position or has_state or (says_so and "density" in kinds))
    )


def _marked(table: Table, kinds: list[str], naming: list[int]) -> Iterator[Heading]:
    is_scaled = heading_of(table.above).says("scaled")
    has_scaled = any(
        each.says("scaled") for each, kind in zip(table.headings, kinds, strict=True) if kind == "sar"
    )
    for place, (heading, kind) in enumerate(zip(table.headings, kinds, strict=True)):
        role = ""
        if heading.role:
            role = heading.role
        elif kind == "sar":
            role = sar_role(table, heading) if heading.says("scaled") or not has_scaled else "ignored"
            heading = heading._replace(
                units=heading.units or ("W/kg",),
                terms=heading.terms | {"scaled"} if is_scaled else heading.terms,
            )
        elif kind:
            role = Role.MEASURED
        elif "sar" in kinds and heading.says("limit", "allowed") and kind_of_unit(heading.unit) == "power":
            role = Role.TUNE_UP_MAXIMUM  # as in 'Max. allowed power'
        elif heading.says("limit") and re.search(
            "[0-9] ?%", heading.text
        ):  # a share of it, as in '50 % limit'
            role, heading = Role.PRINTED_LIMIT, heading._replace(units=tuple(set(heading.units) - {"%"}))
        elif heading.says("limit") and not heading.says("ratio", "distance") and heading.unit != "%":
            role = Role.PRINTED_LIMIT
        elif place in naming:
            role = Role.POSITION
        elif heading.says("state") and likeliest(heading) not in POWERS:
            role = Role.STATE
        elif "sar" in kinds and heading.says("distance") and is_between_antennas(heading):
            role = IGNORED
        elif heading.says("distance", "radius") or kind_of_unit(heading.unit) == "length":
            role = "" if heading.says("size", "limit") else Role.DISTANCE
        yield heading._replace(role=str(role))


def recognise(table: Table) -> bool:
    return as_measurements(table) is not None


def read(table: Table) -> Contents:
    return Contents(measurements=list(filter(None, [as_measurements(table)])))


def as_measurements(table: Table) -> Table | None:
    """The table with the roles of its columns settled, if it holds measurements."""
    table = with_labelled_sar_parted(table)
    naming, sides = naming_positions(table), positions_of(table.headings)
    kinds = [_kind(table, place, bool(side)) for place, side in enumerate(sides)]
    kinds = [kind if kind in (*MEASURED_KINDS, "level") else "" for kind in kinds]
    if naming and (turned := turned_by_radio(table, naming[0])):
        return as_measurements(turned)
    is_by_position = (
        bool(naming) or sum(bool(side and kind) for side, kind in zip(sides, kinds, strict=True)) > 1
    )
    is_chosen = any(each.role == Role.MEASURED for each in table.headings)
    if not (is_chosen or (any(kinds) and _is_of_measurements(table, kinds, is_by_position))):
        return None
    headings = list(_marked(table, kinds, naming))
    return replace(table, headings=headings, kept=_bounded(table, kinds), has_measurements=True)


def _bounded(table: Table, kinds: list[str]) -> list[Row]:
    """Where a radio has no SAR at a position, the highest sum that is printed there says how much it can add."""
    total, rows = next(filter(is_total_row, table.kept), None), table.kept
    for place in (place for place, kind in enumerate(kinds) if kind == "sar"):
        own = [w_kg for row in table.kept if row is not total for w_kg in numbers_in(row.cell(place))]
        if not (total and own and is_figure(total.cell(place))):
            continue
        bound = f"<{max(numbers_in(total.cell(place))[0] - max(own), 0) + _LAST_DIGIT_W_KG:.3f}"
        rows = [
            row._replace(cells=[bound if at == place else cell for at, cell in enumerate(row.cells)])
            if row.cell(place).lower() in NOTHING
            else row
            for row in rows
        ]
    return rows
