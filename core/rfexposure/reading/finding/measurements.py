"""Tables of measured fields, SAR or power density. Their columns get their roles from the table as a whole."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rfexposure.errors import InputError
from rfexposure.reading.document import Row
from rfexposure.reading.figures import is_figure, kind_of_unit, unit_in
from rfexposure.reading.finding.positions import MEASURED_KINDS, position_in, positions_of
from rfexposure.reading.finding.tables import Table
from rfexposure.reading.radios import radio_of
from rfexposure.reading.roles import POWERS, Role, likeliest
from rfexposure.reading.vocabulary import Heading, heading_of

_RESULTS = ("limit", "sum", "ratio", "margin", "unused", "general", "occupational")
_CALCULATED = re.compile("calc|predict|estimat")


def measured_unit(text: str) -> str:
    """The unit of a measurement that a title or a cell names."""
    unit = heading_of(text).unit if text else ""
    return unit if kind_of_unit(unit) in (*MEASURED_KINDS, "level") else ""


def unit_of_table(table: Table) -> str:
    """For figures that have none of their own: the title's, or else that of the limits."""
    limits = {each.unit for each in table.headings if each.says("limit") and measured_unit(each.text)}
    by_title = measured_unit(table.above) or measured_unit(table.title)
    return by_title or (limits.pop() if len(limits) == 1 else "W/kg" * heading_of(table.above).says("sar"))


def _kind(table: Table, place: int, is_side: bool) -> str:
    heading, cells = table.headings[place], list(filter(is_figure, table.cells(place)))
    if not cells or heading.says(*_RESULTS) or _CALCULATED.search(heading.words):
        return ""
    if unit := heading.unit or unit_in(cells[0]):
        return kind_of_unit(unit)
    if heading.says("sar", "1g", "10g"):
        return "sar"
    if not (is_side or heading.says("field", "measured", "maximum", "result")) or heading.says(
        "power", "frequency"
    ):
        return ""
    in_rows = (measured_unit(cell) for row in table.kept[:60] for cell in row.cells if not is_figure(cell))
    return kind_of_unit(unit_of_table(table) or next(filter(None, in_rows), ""))


def _naming_positions(table: Table) -> list[int]:
    return [
        place
        for place, heading in enumerate(table.headings)
        if (heading.says("position") and not heading.units)
        or (
            (heading.says("body_part", "label") or not heading.text)
            and len({position_in(cell.lower()) for cell in table.cells(place)} - {"", "Extremity"}) > 1
        )
    ]


def _is_of_measurements(table: Table, kinds: list[str], is_by_position: bool) -> bool:
    """A rule's table of limits has E and H too, and a calculation prints fields that were never measured."""
    headings = [heading for heading, kind in zip(table.headings, kinds, strict=True) if kind]
    if "sar" in kinds:
        return is_by_position or (
            not table.may_have(*POWERS) and any(h.says("measured", "scaled") for h in headings)
        )
    if table.may_have(Role.GAIN) and not any(each.says("measured") for each in headings):
        return False
    if "level" in kinds and "magnetic" not in kinds:  # emissions are measured from metres away
        return sum(map(bool, positions_of(headings))) > 1
    says_so = any(each.says("measured") for each in (*headings, heading_of(table.above)))
    has_state = any(each.says("state") for each in table.headings)
    if "magnetic" in kinds:
        return (
            is_by_position
            or says_so
            or has_state
            or bool(table.may_have(Role.TRANSMITTER) and not table.may_have(*POWERS))
        )
    return (
        bool(headings)
        and not table.may_have(*POWERS[:-1])
        and (is_by_position or has_state or (says_so and "density" in kinds))
    )


def _sar_role(table: Table, heading: Heading) -> Role:
    limits = [
        cell
        for place in range(len(table.headings))
        if table.headings[place].says("limit")
        for cell in table.cells(place)
    ]
    for each in (heading, heading_of(table.above), heading_of(table.title)):
        if each.says("1g") != each.says("10g"):
            return Role.SAR_1G if each.says("1g") else Role.SAR_10G
    if any(cell.startswith("1.6") for cell in limits):
        return Role.SAR_1G
    raise InputError.at(
        str(table.location),
        "This table of measured SAR does not say over which mass. Head it 'SAR 1 g' or 'SAR 10 g'.",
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
            role = _sar_role(table, heading) if heading.says("scaled") or not has_scaled else "ignored"
            heading = heading._replace(
                units=heading.units or ("W/kg",),
                terms=heading.terms | {"scaled"} if is_scaled else heading.terms,
            )
        elif kind:
            role = Role.MEASURED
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
        elif heading.says("distance", "radius") or kind_of_unit(heading.unit) == "length":
            role = Role.DISTANCE * (not heading.says("size", "limit"))
        yield heading._replace(role=str(role))


def as_measurements(table: Table) -> Table | None:
    """The table with the roles of its columns settled, if it holds measurements."""
    naming, sides = _naming_positions(table), positions_of(table.headings)
    kinds = [_kind(table, place, bool(side)) for place, side in enumerate(sides)]
    kinds = [kind * (kind in (*MEASURED_KINDS, "level")) for kind in kinds]
    if naming and (turned := _by_radio(table, naming[0])):
        return as_measurements(turned)
    is_by_position = (
        bool(naming) or sum(bool(side and kind) for side, kind in zip(sides, kinds, strict=True)) > 1
    )
    is_chosen = any(each.role == Role.MEASURED for each in table.headings)
    if not (is_chosen or (any(kinds) and _is_of_measurements(table, kinds, is_by_position))):
        return None
    return replace(table, headings=list(_marked(table, kinds, naming)), has_measurements=True)


def _by_radio(table: Table, naming: int) -> Table | None:
    """A row for each position and a column for each radio, as sums of SAR are tabled. Turned the usual way."""
    headings = table.headings
    sums = [place for place, each in enumerate(headings) if each.says("sum") or "plus" in each.words]
    radios = [
        p
        for p, each in enumerate(headings)
        if radio_of(each.text) and p not in sums and not each.says("limit")
    ]
    units = {headings[place].unit or unit_of_table(table) for place in radios}
    if len(radios) < 2 or {kind_of_unit(unit) for unit in units} != {"sar"}:
        return None
    rows, top = (
        [row for row in table.kept if any(is_figure(row.cell(p)) for p in radios)],
        table.heading_rows[-1],
    )
    distances = table.may_have(Role.DISTANCE)[:1]
    titles = ["Mode", "Position", *(headings[place].text for place in distances)]
    masses = [_sar_role(table, headings[place]) for place in radios]
    titles += [
        f"Reported SAR {'1 g' if role is Role.SAR_1G else '10 g'} ({units.copy().pop()})"
        for role in dict.fromkeys(masses)
    ]
    turned = [
        Row(
            row.number,
            [
                re.sub(
                    r"(?i)\(?\b(?:reported|max\w*|sar|10? ?-?g|w/kg)\b\)?", "", headings[place].text
                ).strip(" ,()"),
                *(row.cell(each) for each in (naming, *distances)),
                *(row.cell(place) if role is mass else "-" for role in dict.fromkeys(masses)),
            ],
            row.sheet,
            dict(
                enumerate(
                    [top.locate(place), *map(row.locate, (naming, *distances, *[place] * len(set(masses))))]
                )
            ),
        )
        for place, mass in zip(radios, masses, strict=True)
        for row in rows
        if is_figure(row.cell(place))
    ]
    printed = [
        (row.cell(naming) * (len(sums) == 1), row.cell(p), row.locate(p)) for row in rows for p in sums
    ]
    return Table(
        [],
        list(map(heading_of, titles)),
        table.title,
        turned,
        table.above,
        sums_by_position=[each for each in printed if is_figure(each[1])],
        is_block=True,
        order=table.order,
    )
