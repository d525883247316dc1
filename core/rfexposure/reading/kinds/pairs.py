"""The gaps between two radios' SAR peaks, in a table of their own or beside the sums of a table by radio."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.reading.document import Row
from rfexposure.reading.kinds.measurements import as_measurements, naming_positions
from rfexposure.reading.kinds.sar_by_radio import turned_by_radio
from rfexposure.reading.layout.tables import Table, has_figure
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.radios import ANTENNA, radio_of, radios_in
from rfexposure.reading.lexicon.roles import IGNORED, Role
from rfexposure.reading.lexicon.units import is_figure, kind_of_unit, plain_text, unit_in, without_footnote

_RATIO = re.compile(r"splsr|separation ratio")
_OF_PEAKS = re.compile(r"peak|\b3 ?d\b|^r ?i\b")
_A_GAP = re.compile(r"dist|separ|spacing|^r ?i?\b")
_NO_GAP = re.compile(r"\b([xyz][12]?|test|limit|ant|antennas?)\b|coordinate")
_JOINS = re.compile(r"[+&]| and ")


class PairFigure(NamedTuple):
    text: str
    location: Location


class PrintedPair(NamedTuple):
    names: list[str]  # of the radios, a band or a mode each
    position: str
    distance: PairFigure
    sars: list[PairFigure]
    results: dict[str, PairFigure]  # by their keys in a claim
    coordinates: list[list[PairFigure]]  # for each axis


def _gaps(table: Table) -> list[int]:
    """The columns of peak separations. Taken for the distance to people, one would misplace every figure."""
    headings = table.headings
    has_ratio = any(_RATIO.search(each.words) for each in headings)
    lengths = [
        place
        for place, each in enumerate(headings)
        if _A_GAP.search(each.words)
        and (kind_of_unit(each.unit) == "length" or (has_ratio and not each.unit))
        and not (each.role or _NO_GAP.search(each.words) or _RATIO.search(each.words))
    ]
    named = [place for place in lengths if _OF_PEAKS.search(headings[place].words)]
    about = [*headings, heading_of(table.above), heading_of(table.title)] if named else []
    if named and (has_ratio or any(each.says("sar") or kind_of_unit(each.unit) == "sar" for each in about)):
        return named
    # A plain 'Distance' is the test's, unless the ratios that follow from it stand right beside it.
    ratios = [
        place for place in (table.with_figures() if has_ratio else ()) if _RATIO.search(headings[place].words)
    ]
    return [place for place in lengths if place + 1 in ratios]


class _Columns:
    def __init__(self, table: Table, gaps: list[int]) -> None:
        self.table, self.gaps, headings = table, gaps, table.headings
        figures = [place for place in table.with_figures() if place not in gaps]
        self.ratios = [
            p for p in figures if _RATIO.search(headings[p].words) and not headings[p].says("limit")
        ]
        # A limit for SAR is at least 1.6, and one for the ratio at most 0.10.
        self.limits = [
            place
            for place in figures
            if headings[place].says("limit")
            and all(re.search(r"\b0[.,]", each) for each in table.cells(place))
        ]
        rest = [place for place in figures if place not in (*self.ratios, *self.limits)]
        self.sums = [p for p in rest if headings[p].says("sum") and not headings[p].says("limit")]
        self.sars = [
            place
            for place in rest
            if place not in self.sums
            and not headings[place].says("limit")
            and kind_of_unit(headings[place].unit or "W/kg" * headings[place].says("sar")) == "sar"
        ]
        self.axes = [[p for p in rest if re.search(rf"\b{axis}[12]?\b", headings[p].words)] for axis in "xyz"]
        self.positions = naming_positions(table)
        self._places = {row.locate(gaps[0]): place for place, row in enumerate(table.kept)}

    def figures(self, rows: Sequence[Row], places: Sequence[int], unit: str = "") -> list[PairFigure]:
        """A cell that is merged over both rows counts once."""
        found = {
            row.locate(place): text if unit_in(text) else f"{text} {self.table.headings[place].unit or unit}"
            for row in rows
            for place in places
            if is_figure(text := without_footnote(plain_text(row.cell(place))))
        }
        return [PairFigure(text.strip(), location) for location, text in found.items()]

    def _position(self, row: Row) -> str:
        """A position is named once for all its pairs."""
        above = self.table.kept[: self._places[row.locate(self.gaps[0])] + 1]
        names = (
            next(filter(None, (each.cell(place) for each in reversed(above))), "") for place in self.positions
        )
        return ", ".join(dict.fromkeys(filter(None, names)))

    def pair(self, rows: Sequence[Row], gap: int, names: list[str], *, with_sar: bool) -> PrintedPair:
        def nearest(places: list[int]) -> list[int]:
            return sorted(places, key=lambda place: (abs(place - gap), place < gap))[:1]

        results = {
            "value": self.figures(rows, nearest(self.sums) * with_sar, "W/kg"),
            "separation_ratio": self.figures(rows, nearest(self.ratios)),
            "limit": self.figures(rows, nearest(self.limits)),
        }
        return PrintedPair(
            names,
            self._position(rows[0]),
            self.figures(rows, [gap])[0],
            self.figures(rows, self.sars * with_sar, "W/kg"),
            {key: own[0] for key, own in results.items() if own},
            [self.figures(rows, places) for places in self.axes if places],
        )

    def without(self, *more: int) -> Table:
        """The table as it would be without the columns about peaks."""
        gone = {*self.gaps, *self.ratios, *self.limits, *chain(*self.axes), *more}
        return replace(
            self.table,
            headings=[
                each._replace(role=IGNORED) if place in gone else each
                for place, each in enumerate(self.table.headings)
            ],
            kept=[
                row._replace(cells=[cell * (place not in gone) for place, cell in enumerate(row.cells)])
                for row in self.table.kept
            ],
        )


def _beside_sums(columns: _Columns, by_radio: Table) -> Iterator[PrintedPair]:
    """A separation is of the two radios in the nearest sum to its left."""
    names = {row.locate(place): row.cell(0) for row in by_radio.kept for place in range(len(row.cells))}
    for row in columns.table.kept:
        gaps = [gap for gap in columns.gaps if is_figure(row.cell(gap))]
        places = {row.locate(place): place for place in range(len(row.cells))} if gaps else {}
        for gap in gaps:
            sums = {
                place: each.terms
                for each in by_radio.sums_by_position
                if each.terms and set(each.terms) <= places.keys()
                if (place := places[each.printed[0][1] if each.printed else each.terms[-1]]) < gap
            }
            # One column for several sums does not say which of them it is for.
            terms = sums[max(sums)] if sums and len(sums) <= len(columns.gaps) else []
            yield columns.pair([row], gap, [names[each] for each in terms], with_sar=False)


def _names(row: Row) -> list[str]:
    pieces = (piece.strip() for cell in row.cells if not is_figure(cell) for piece in _JOINS.split(cell))
    antennas = [cell for cell in row.cells if ANTENNA.fullmatch(cell)]
    own = antennas if len(antennas) == 1 else []
    return [" ".join([piece, *own]) for piece in dict.fromkeys(pieces) if radio_of(piece)]


def _names_both(row: Row) -> bool:
    families = {radio.family for name in _names(row) for radio in radios_in(name)}
    return len(families) > 1 or any(_JOINS.search(cell) and len(radios_in(cell)) > 1 for cell in row.cells)


def _paired_rows(columns: _Columns) -> list[list[Row]]:
    """A pair has one row, or a row for each radio with the separation in the first."""
    gap, rows = columns.gaps[0], list(filter(has_figure, columns.table.kept))
    starts_with_one = bool(rows) and is_figure(rows[0].cell(gap))
    pairs: list[list[Row]] = []
    for above, row in zip([None, *rows], rows, strict=False):
        if (
            above is not None
            and pairs[-1:] == [[above]]
            and not _names_both(above)
            and row.cell(gap) in (above.cell(gap), *[""] * starts_with_one)
            and all(row.cell(place) in ("", above.cell(place)) for place in columns.positions)
        ):
            pairs[-1].append(row)
        elif is_figure(row.cell(gap)):
            pairs.append([row])
    return pairs


def _has_sar(table: Table) -> bool:
    measured = as_measurements(table)
    return bool(measured and measured.may_have(Role.SAR_1G, Role.SAR_10G))


def printed_pairs(tables: list[Table]) -> tuple[list[PrintedPair], list[Table]]:
    """With the tables left to be read. One that holds only pairs is left out if another has the SAR."""
    found = {table: _Columns(table, gaps) for table in tables if (gaps := _gaps(table))}
    if not found:
        return [], tables
    pairs, left, of_pairs = list[PrintedPair](), {table: table for table in tables}, list[Table]()
    for table, columns in found.items():
        plain = columns.without()
        if by_radio := columns.positions and turned_by_radio(plain, columns.positions[0]):
            pairs += _beside_sums(columns, by_radio)
            left[table] = plain
        else:
            paired = _paired_rows(columns)
            pairs += (
                columns.pair(
                    rows, columns.gaps[0], [name for row in rows for name in _names(row)], with_sar=True
                )
                for rows in paired
            )
            left[table] = columns.without(*columns.sums)
            if sum(map(len, paired)) == sum(map(has_figure, table.rows())):
                of_pairs.append(table)
    others = [own for table, own in left.items() if table not in of_pairs]
    return pairs, others if any(map(_has_sar, others)) else list(left.values())
