"""SAR with a row for each position and a column for each radio, as its sums are tabled."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import inf

from rfexposure.model.errors import InputError
from rfexposure.reading.document import Row, Unreadable
from rfexposure.reading.kinds.measured_units import NOT_SCALED, is_between_antennas, sar_role, unit_of_table
from rfexposure.reading.layout.tables import PositionSum, Table
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.positions import position_in
from rfexposure.reading.lexicon.radios import radio_of, radios_in
from rfexposure.reading.lexicon.roles import IGNORED, Role
from rfexposure.reading.lexicon.tokens import numbers_in
from rfexposure.reading.lexicon.units import is_figure, kind_of_unit

_NO_NAME = re.compile(r"(?i)\(?\b(?:reported|max\w*|sar|10? ?-?g|w/kg)\b\)?")
_NO_TERM = (
    "limit",
    "sum",
    "ratio",
    "margin",
    "frequency",
    "distance",
    "scaling",
    "power",
    "duty",
    "unused",
    "aside",
)
_NO_RADIO = re.compile(r"\b(no|plot|section|clause|page|case|table|splsr|highest|worst|result)\b")
_SAR = r"<? ?[0-9]+\.[0-9]+ ?W/[kK]g"
_LABELLED = re.compile(rf"(?=.*\b10? ?-?g\b)(?=.*{_SAR})")
_MASSES = {Role.SAR_1G: "1 g", Role.SAR_10G: "10 g"}


def turned_by_radio(table: Table, naming: int) -> Table | None:
    """With a row for each figure, if it is such a table. Column `naming` has the positions."""
    headings = table.headings
    figures = table.with_figures()
    limits = [place for place in figures if headings[place].says("limit")]
    sums = [
        p for p in figures if p not in limits and (headings[p].says("sum") or "plus" in headings[p].words)
    ]
    radios = [place for place in figures if radio_of(headings[place].text) and place not in (*sums, *limits)]
    units = list({headings[place].unit or unit_of_table(table) for place in radios})
    if len(radios) < 2 or len(units) > 1 or kind_of_unit(units[0]) != "sar":
        return None
    _refuse_unscaled(table, figures, radios)
    radios = [
        place
        for place in figures
        if place in radios or (place not in sums and place < max(sums, default=inf) and _is_sar(table, place))
    ]
    rows = _continued(
        [row for row in table.kept if any(is_figure(row.cell(place)) for place in radios)], figures
    )
    distances = [place for place in table.may_have(Role.DISTANCE) if not is_between_antennas(headings[place])]
    masses = {place: sar_role(table, headings[place]) for place in radios}
    shared, kinds = [naming, *distances[:1]], list(dict.fromkeys(masses.values()))
    titles = ["Mode", "Position", *(headings[place].text for place in shared[1:])]
    titles += [f"Reported SAR {_MASSES[kind]} ({units[0]})" for kind in kinds]
    top = table.heading_rows[-1]
    turned = [
        Row(
            row.number,
            [
                _name(headings[place], row),
                *map(row.cell, shared),
                *(row.cell(place) if kind is masses[place] else "-" for kind in kinds),
            ],
            row.sheet,
            dict(enumerate([top.locate(place), *map(row.locate, [*shared, *[place] * len(kinds)])])),
        )
        for place in radios
        for row in rows
        if _may_be_a_figure(row.cell(place))
    ]
    printed = [
        PositionSum(
            row.cell(naming),
            [row.locate(place) for place in members if is_figure(row.cell(place))],
            [
                (row.cell(place), row.locate(place))
                for place in own
                if is_figure(row.cell(own[0])) and is_figure(row.cell(place))
            ],
            are_named,
            is_of_ratios,
        )
        for row in rows
        for members, total, are_named in _sums(headings, radios, sums)
        for is_of_ratios in [any(headings[place].says("ratio") for place in total)]
        for own in [[*total, *(p for p in limits[:1] if total and _is_one(row.cell(p)) == is_of_ratios)]]
    ]
    return Table(
        [],
        list(map(heading_of, titles)),
        table.title,
        turned,
        table.above,
        sums_by_position=printed,
        is_block=True,
        order=table.order,
    )


def with_labelled_sar_parted(table: Table) -> Table:
    """Cells such as '0.15 W/kg 10 g head' say what their figures are. Each figure gets a row."""
    is_labelled = [
        any(_LABELLED.match(cell) for cell in table.cells(place)) for place in range(len(table.headings))
    ]
    if sum(is_labelled) != 1:
        return table
    place, rows = is_labelled.index(True), []
    for row in table.kept:
        cells, places = row.cells, {each: row.locate(each) for each in range(len(row.cells))}
        for line in re.split("[\n;]", row.cell(place)):
            figure = re.search(_SAR, line)
            label = heading_of(line.replace(figure[0], " ") if figure else "")
            by_mass = [
                figure[0] if figure and label.says("10g") == is_10g else "-" for is_10g in (False, True)
            ]
            own = [*cells[:place], position_in(label.words), *cells[place + 1 : len(table.headings)]]
            own += [""] * (len(table.headings) - len(own))
            more = dict.fromkeys((len(own), len(own) + 1), row.locate(place))
            rows.append(
                Row(row.number, [*own, *(by_mass if figure else (line, "-"))], row.sheet, places | more)
            )
    headings = [*table.headings, *(heading_of(f"Reported SAR {mass} (W/kg)") for mass in _MASSES.values())]
    headings[place] = heading_of("Position")
    return replace(table, headings=headings, kept=rows)


def _is_one(cell: str) -> bool:
    """The limit of a sum of ratios, such as a total exposure ratio."""
    return numbers_in(cell) == [1]


def _may_be_a_figure(cell: str) -> bool:
    """'#REF!' and 'about 1.7' go on, to be refused. Left out, they would count as not measured."""
    return isinstance(cell, Unreadable) or cell.startswith("#") or bool(re.search("[0-9]", cell))


def _is_sar(table: Table, place: int) -> bool:
    """A column of figures like the radios' is another radio's, though its name is not known."""
    heading = table.headings[place]
    return (
        kind_of_unit(heading.unit or "W/kg") == "sar"
        and heading.role != IGNORED
        and not (heading.says(*_NO_TERM) or _NO_RADIO.search(heading.words))
        and bool(_own_words(heading))
        and any(re.search("[0-9][.,][0-9]", cell) for cell in filter(is_figure, table.cells(place)))
    )


def _refuse_unscaled(table: Table, figures: list[int], radios: list[int]) -> None:
    about = [heading_of(table.above), *(table.headings[place] for place in radios)]
    if any(table.headings[p].says("scaling") for p in figures) and not any(
        each.says("scaled") for each in about
    ):
        raise InputError.at(str(table.location), NOT_SCALED)


def _continued(rows: list[Row], figures: list[int]) -> list[Row]:
    """A band is named once for all its positions."""
    filled: list[Row] = []
    for row in rows:
        above = filled[-1].cells if filled else []
        cells = [
            cell or (above[n] if n < len(above) and n not in figures else "")
            for n, cell in enumerate(row.cells)
        ]
        filled.append(row._replace(cells=cells))
    return filled


def _own_words(heading: Heading) -> str:
    return " ".join(_NO_NAME.sub("", heading.text).split()).strip(" ,().")


def _name(heading: Heading, row: Row) -> str:
    """Under 'WWAN', the row says which band it is."""
    radio = radio_of(heading.text)
    named = [(cell, own) for cell in row.cells if not is_figure(cell) and (own := radio_of(cell))]
    bands = [cell for cell, own in named if radio and not radio.band and own.family == radio.family]
    return bands[0] if bands else _own_words(heading)


def _sums(
    headings: list[Heading], radios: list[int], sums: list[int]
) -> Iterator[tuple[list[int], list[int], bool]]:
    """The columns of each sum's terms, that of the sum, and whether its heading names each term.

    '1+3' counts the radios' columns.
    """
    for place in sums:
        numbers = re.search(r"[1-9](?: ?\+ ?[1-9])+", headings[place].text)
        named = radios_in(headings[place].text)
        members = [
            p for p in radios if any((own := radio_of(headings[p].text)) and own.fits(each) for each in named)
        ]
        if numbers and all(int(each) <= len(radios) for each in numbers[0].split("+")):
            members = [radios[int(each) - 1] for each in numbers[0].split("+")]
        are_named = len(members) == headings[place].text.count("+") + 1 > 1
        yield members if len(members) > 1 else radios, [place], are_named
    if not sums:
        yield radios, [], False
