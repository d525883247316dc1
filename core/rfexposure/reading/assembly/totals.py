"""Sums that stand inside a results table: in a total row, or in a column beside their terms."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rfexposure.model.results import Location, Unchecked
from rfexposure.reading.document import Row, printable
from rfexposure.reading.kinds.contents import PrintedSum
from rfexposure.reading.kinds.sums import with_heading_unit
from rfexposure.reading.layout.heading_rows import texts_of
from rfexposure.reading.lexicon.roles import VALUES, Role
from rfexposure.reading.lexicon.units import is_figure
from rfexposure.reading.modes.entries import Entry
from rfexposure.reading.modes.layout import Layout


class Total(NamedTuple):
    """A row with figures that is no mode."""

    row: Row
    layout: Layout
    entries_before: int
    is_sum: bool


class SumOf(NamedTuple):
    printed: PrintedSum
    among: Sequence[Entry] = ()  # the rows that it stands under or beside


def sums_in_rows(entries: list[Entry], totals: list[Total], unchecked: list[Unchecked]) -> Iterator[SumOf]:
    start = 0
    for total in totals:
        table, row = total.layout.table, total.row
        figures = {row.locate(place): place for place, cell in enumerate(row.cells) if is_figure(cell)}
        results = [
            each.position
            for roles in ([Role.PRINTED_SUM], [Role.PRINTED_RATIO], VALUES)
            for each in total.layout.having(*roles)
        ]
        places = [place for place in results if is_figure(row.cells[place])] or (
            [*figures.values()] if len(figures) == 1 else []
        )
        if total.is_sum and places and places[0] < len(table.headings):
            place, label = places[0], texts_of(row)[0]
            limits = [
                each.position
                for each in total.layout.having(Role.PRINTED_LIMIT)
                if is_figure(row.cells[each.position])
            ]
            limits = [each for each in limits if row.locate(each) != row.locate(place)]
            # A total of ratios may stand in any column.
            is_ratio = "ratio" in label.lower() or place not in results
            figure = (
                (row.cells[place], row.locate(place))
                if is_ratio
                else with_heading_unit(table, row, place, place)
            )
            is_same_kind = limits and table.headings[limits[0]].units in ((), table.headings[place].units)
            limit = with_heading_unit(table, row, limits[0], place) if is_same_kind and not is_ratio else None
            above = entries[start : total.entries_before] or entries[: total.entries_before]
            yield SumOf(PrintedSum(figure, (), [label], limit, table.order), above)
            figures = {
                key: value for key, value in figures.items() if key not in (figure[1], limit and limit[1])
            }
            start = total.entries_before
        unchecked += [
            _left(row.cells[place], location, "Its row is no mode.") for location, place in figures.items()
        ]
    yield from _in_a_column(entries, unchecked)


def _in_a_column(entries: list[Entry], unchecked: list[Unchecked]) -> Iterator[SumOf]:
    """The sum is merged over its rows, repeated in each, or given in the first alone."""
    figure: tuple[str, Location] | None = None
    keyed = []
    for place, entry in enumerate(entries):
        is_new = not place or entry.table is not entries[place - 1].table
        if entry.sums and not (figure and not is_new and figure[0] == entry.sums[-1][0]):
            figure = entry.sums[-1]
        elif is_new or (not entry.sums and place > 1 and entries[place - 1].sums and entries[place - 2].sums):
            figure = None
        keyed.append((figure, entry))
        unchecked += [_left(*each, "It is a sum of figures within one row.") for each in entry.sums[:-1]]
    for figure, run in groupby(keyed, lambda each: each[0]):
        among = [entry for _, entry in run]
        if figure and len(among) > 1:
            yield SumOf(PrintedSum(figure, order=among[0].table.order), among)
        elif figure:
            unchecked.append(_left(figure[0], figure[1], "It is a sum of figures within one row."))


def _left(text: str, location: Location, reason: str) -> Unchecked:
    return Unchecked(printable(text, 80), reason, location=location)
