"""A row of measured figures, and the limits and results that it prints beside them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import hypot, prod
from typing import NamedTuple

from rfexposure.audit.agreement import base_range, base_value
from rfexposure.model import (
    ABSORBED_DENSITY,
    E_FIELD,
    H_FIELD,
    INCIDENT_DENSITY,
    LOCAL_SAR,
    MEASURED_FIELDS,
    SAR_1G,
    SAR_10G,
    MeasuredFigure,
    Verdict,
)
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import from_db
from rfexposure.reading.document import printable
from rfexposure.reading.kinds.measured_units import measured_unit, unit_of_table
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.positions import axis_of, positions_of
from rfexposure.reading.lexicon.roles import CONDUCTED, MEASURED, PRINTED, Role
from rfexposure.reading.lexicon.sar import mass_in
from rfexposure.reading.lexicon.units import is_figure, kind_of_unit, unit_in
from rfexposure.reading.lexicon.verdicts import verdict_in
from rfexposure.reading.modes.cells import CellReader, DataRow, has_unit
from rfexposure.reading.modes.claims import holds
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.modes.entries import Claimed, ClaimedFigure, Entry, Measure
from rfexposure.reading.modes.layout import Layout
from rfexposure.reading.modes.measured_distances import distance_in_name, measured_from
from rfexposure.reading.modes.printed import PrintedColumns
from rfexposure.rules.methods import METHODS
from rfexposure.rules.region import MEASURED_SAR

_PARSERS: dict[str, Callable[[object], MeasuredFigure]] = {
    SAR_1G: q.parse_sar,
    SAR_10G: q.parse_sar,
    INCIDENT_DENSITY: q.parse_density,
    ABSORBED_DENSITY: q.parse_density,
    E_FIELD: q.parse_e_field,
    H_FIELD: q.parse_h_field,
}
_BASE_UNITS = {E_FIELD: "V/m", H_FIELD: "A/m"}
_ZERO = re.compile(r"0(?:\.(0*))?(?= |$)")
_AXIS = re.compile(r"(?:axis )?[ehb]?([xyz])(?:[ -]axis)?", re.I)
_FACTOR = re.compile(r"factor|correction|calibration|\bcf\b")
_CORRECTED = re.compile(r"\b(corrected|final)\b")


class _Read(NamedTuple):
    column: Column
    measure: Measure
    value: float


def _method(key: str) -> str:
    return MEASURED_SAR if key in (SAR_1G, SAR_10G) else key


def _by_its_position(position: str) -> str:
    """A position may name its own mass. A phablet is tested at the hand, over 10 g, whatever the table is headed."""
    mass_g = mass_in(position) or (10 if re.search("(?i)phablet|product.specific", position) else 0)
    return {1: SAR_1G, 10: SAR_10G}.get(mass_g, "")


def _named(cell: str, column: Column) -> str:
    """A bare figure gets a word. It is not the heading's own, as the tables of E and of H may word that differently."""
    if not is_figure(cell) or column.role in (Role.MODE, Role.LABEL):
        return cell
    if column.role in CONDUCTED:
        return cell if has_unit(cell) else f"{cell} {column.unit}"
    word = (
        "Position"
        if column.role is Role.POSITION
        else "Battery"
        if "batter" in column.heading.words
        else "Load"
    )
    return f"{word} {cell}"


def _as_a_factor(text: str) -> float:
    """Of a field, in power terms."""
    number = q.parse_printed(text.removesuffix("dB").strip().lstrip("+x×")).number
    number = 1 + number / 100 if text.endswith("%") else number
    return from_db(min(number, 100)) if text.endswith("dB") else min(number, 1e5) ** 2


def _with_own_unit(text: str, column: Column) -> str:
    return text if text.endswith(("dB", "%")) else f"{text} {column.unit}".strip()


def _as_a_bound(text: str) -> str:
    """A probe that shows 0.00 has seen less than 0.01."""
    zero = _ZERO.match(text)
    return f"<{10 ** -len(zero[1] or ''):.10f}".rstrip("0").rstrip(".") + text[zero.end() :] if zero else text


class MeasuredColumns:
    def __init__(self, layout: Layout, reader: CellReader, claims: PrintedColumns) -> None:
        self.layout, self.reader, self.claims = layout, reader, claims
        self.table: Table = layout.table
        self.columns, self.unit = layout.having(*MEASURED), unit_of_table(layout.table)
        self.sides = positions_of(self.table.headings)

    def _joined(self, row: DataRow, *roles: Role) -> str:
        texts = [_named(text, column) for column in self.layout.having(*roles) if (text := row.text(column))]
        return printable(", ".join(dict.fromkeys(texts)), 150)

    def _unit(self, row: DataRow, column: Column) -> str:
        in_row = (measured_unit(cell) for cell in (*row.cells, row.title) if not is_figure(cell))
        return unit_in(row.text(column)) or column.unit or next(filter(None, in_row), self.unit)

    def _key(self, column: Column, unit: str) -> str:
        kind = kind_of_unit(unit)
        if kind == "sar":
            return SAR_10G if column.role is Role.SAR_10G else SAR_1G
        if kind == "density":
            is_absorbed = column.says("absorbed") or heading_of(self.table.above).says("absorbed")
            return ABSORBED_DENSITY if is_absorbed else INCIDENT_DENSITY
        return H_FIELD if kind == "magnetic" or unit.lower() == "dbua/m" else E_FIELD

    def _cells(self, entry: Entry) -> Iterator[_Read]:
        row = entry.row
        position = self._joined(row, Role.POSITION)
        has_distance = any(map(row.text, self.layout.having(Role.DISTANCE)))
        distance = (
            entry.fields.get("distance", "") if has_distance else measured_from(row.title, self.table.above)
        )
        words = (row.text(each) for each in self.layout.having(None, Role.POSITION, Role.STATE, Role.LABEL))
        axis = next((found[1].lower() for found in map(_AXIS.fullmatch, words) if found), "")
        for column in self.columns:
            unit = self._unit(row, column)
            key = self._key(column, unit)
            if (
                key in LOCAL_SAR
                and len({each.role for each in self.columns} & {Role.SAR_1G, Role.SAR_10G}) == 1
            ):
                key = _by_its_position(f"{position} {self.sides[column.position]}") or key
            elif key == SAR_1G and not column.says("1g"):
                key = _by_its_position(self.sides[column.position]) or key
            own = distance
            if not has_distance:
                mode = "" if key in MEASURED_FIELDS else self._joined(row, Role.MODE)
                named = map(distance_in_name, (column.heading.text, position, mode))
                own = next(filter(None, named), distance)
            # What names a row is a state of one charger, but a mode of a phone.
            names = (Role.MODE, Role.LABEL, *CONDUCTED) if key in MEASURED_FIELDS else ()

            def complete(text: str, _: Column, unit: str = unit) -> str:
                if not text:
                    raise q.QuantityError("The cell has a note in place of a figure. Give the figure.")
                return _as_a_bound(text if has_unit(text) else f"{text} {unit}".strip())

            for cell in self.reader.read(row, [replace(column, unit=unit)], _PARSERS[key], complete):
                measure = Measure(
                    key,
                    cell.text,
                    row.locate(column),
                    ", ".join(filter(None, (position, self.sides[column.position]))),
                    self._joined(row, *names, Role.STATE),
                    column.heading.stated_distance or own,
                    axis,
                )
                yield _Read(column, measure, cell.value.value)

    def read(self, entry: Entry) -> list[_Read]:
        """Returns the cells that should follow from the others: a maximum, a total, or SAR that is not scaled."""
        cells = list(self._cells(entry))
        maxima = [each for each in cells if self._repeats_the_highest(each, cells)]
        figures = [each for each in cells if each not in maxima]
        columns = {each.measure.location: each.column for each in figures}
        in_columns = [each.measure._replace(axis=axis_of(each.column.heading)) for each in figures]
        figures += [
            _Read(columns[each.location], each, _PARSERS[each.key](each.text).value)
            for each in vector_sums(in_columns)
        ]
        self._doubt_factors(entry, figures)
        if unscaled := self._unscaled(entry, figures):
            maxima, figures = figures, [unscaled]
        entry.measures = [each.measure for each in figures]
        # One that is higher than all the figures stands for one that is not shown.
        entry.measures += [
            each.measure
            for each in maxima
            if each.value
            > 1.01 * max(other.value for other in figures if other.measure.key == each.measure.key)
        ]
        entry.fields |= entry.measured_fields()
        return maxima

    def _doubt_factors(self, entry: Entry, figures: list[_Read]) -> None:
        """A probe's factor beside a field may not be in it yet, unless the table shows a reading before it."""
        others = self.layout.having(None)
        fields = [each.column.heading.words for each in figures if each.measure.key in MEASURED_FIELDS]
        has_reading = any(
            "reading" in each.heading.words and measured_unit(each.heading.text) for each in others
        )
        if has_reading or all(map(_CORRECTED.search, fields)):
            return
        columns = [
            each for each in others if _FACTOR.search(each.heading.words) and each.unit in ("", "dB", "%")
        ]
        for cell in self.reader.read(entry.row.copy(), columns, _as_a_factor, _with_own_unit):
            if (factor := cell.value) > 1:
                entry.doubt("power_in_doubt", factor)
                message = (
                    f"Column {cell.column.name} may not be applied yet, so a pass must hold with it too."
                )
                entry.row.warn("stricter_reading", message)

    def _repeats_the_highest(self, cell: _Read, cells: list[_Read]) -> bool:
        def is_a_part(each: _Read) -> bool:
            return bool(self.sides[each.column.position] or axis_of(each.column.heading))

        return not is_a_part(cell) and any(
            is_a_part(each) for each in cells if each.measure.key == cell.measure.key
        )

    def _unscaled(self, entry: Entry, figures: list[_Read]) -> _Read | None:
        """The measured SAR times the row's scaling to tune-up, where the reported SAR falls short of that."""
        row, others = entry.row, self.layout.having(None, Role.DUTY_CYCLE)
        measured = [each for each in others if each.says("sar") and not each.says("limit", "scaling")]
        if len(figures) != 1 or not figures[0].measure.is_sar or len(measured) != 1:
            return None
        columns = [
            replace(each, unit="") for each in (*measured, *(each for each in others if each.says("scaling")))
        ]
        cells = self.reader.read(row.copy(), columns, q.parse_printed, lambda text, _: text)
        least_w_kg = prod(base_range(cell.value)[0] for cell in cells)
        w_kg = prod(cell.value.number for cell in cells)
        if len(cells) == 1:
            least, exact = self._tune_up_factors(row)
            least_w_kg, w_kg = least_w_kg * least, w_kg * exact
        if not cells or cells[0].column is not columns[0]:
            return None
        (reported,) = figures
        if least_w_kg <= 1.02 * reported.value + 0.01:
            return None
        row.warn(
            "stricter_reading",
            "A reported SAR is less than the measured one with its scaling, which is taken.",
        )
        return _Read(reported.column, reported.measure._replace(text=f"{w_kg:.4g} W/kg"), w_kg)

    def _tune_up_factors(self, row: DataRow) -> tuple[float, float]:
        """The tune-up maximum over the measured power: the least that their rounding allows, and as printed."""
        maxima, measured = (
            self.reader.read(row.copy(), self.layout.having(*roles), q.parse_printed)
            for roles in ((Role.TUNE_UP_MAXIMUM, Role.TUNE_UP_POWER), (Role.POWER,))
        )
        if (
            len(maxima) != 1
            or len(measured) != 1
            or not measured[0].value.unit
            or not base_value(measured[0].value)
        ):
            return 1.0, 1.0
        high, low = maxima[0].value, measured[0].value
        return max(base_range(high)[0] / base_range(low)[1], 1.0), max(
            base_value(high) / base_value(low), 1.0
        )

    def claim(self, entry: Entry, maxima: list[_Read]) -> None:
        row = entry.row
        for each in maxima:
            if not self._add(entry, each.column, each.measure.key, "value", each.measure.text):
                entry.leave(each.column, "it is no plain figure")
        sums = self.layout.having(Role.PRINTED_SUM) if any(each.is_sar for each in entry.measures) else []
        for cell in self.reader.read(row.copy(), sums, q.parse_printed, lambda text, _: text):
            entry.sar_sums.append((cell.value.number, row.locate(cell.column)))
        for column in self.layout.having(*PRINTED):
            if not (text := row.text(column)):
                continue
            keys = self._keys_for(entry, column)
            if not is_figure(text):
                verdict = verdict_in(text, column.heading)
                if verdict and (verdict is Verdict.PASS or len(keys) == 1):
                    for key in keys:
                        self._add(entry, column, key, "verdict", verdict.value)
            elif not (len(keys) == 1 and self._add_figure(entry, column, keys[0])):
                entry.leave(column, "it cannot be told which measured figure it is for")

    def _keys_for(self, entry: Entry, column: Column) -> list[str]:
        """By its unit, or else that of the measured column before it."""
        keys = list(dict.fromkeys(each.key for each in entry.measures))
        if len(keys) < 2 or column.role is Role.PRINTED_VERDICT:
            return keys
        unit = unit_in(entry.row.text(column)) or column.unit
        filled = [each for each in self.columns if entry.row.text(each)]
        own = {each: self._key(each, self._unit(entry.row, each)) for each in filled}
        if measured_unit(f"({unit})"):
            return list({key for each, key in own.items() if key == self._key(each, unit)})
        before = [key for each, key in own.items() if each.position < column.position]
        return before[-1:] if len(self.layout.having(column.role)) > 1 else []

    def _add_figure(self, entry: Entry, column: Column, key: str) -> bool:
        is_limit = column.role is Role.PRINTED_LIMIT
        own = next(unit_in(each.text) for each in entry.measures if each.key == key)
        unit = column.unit or (_BASE_UNITS.get(key, own) if is_limit else "")

        def complete(text: str, _: Column) -> str:
            return text.lstrip("≤<= ") if has_unit(text) else f"{text.lstrip('≤<= ')} {unit}".strip()

        cells = self.reader.read(entry.row.copy(), [replace(column, unit=unit)], q.parse_printed, complete)
        if not cells or column.role not in (Role.PRINTED_LIMIT, Role.PRINTED_RATIO):
            return False
        return self._add(entry, column, key, "limit" if is_limit else "ratio", cells[0].text)

    def _add(self, entry: Entry, column: Column, key: str, figure: ClaimedFigure, text: str) -> bool:
        regions, method = self.claims.regions_for(entry, column), _method(key)
        if not regions or (figure != "verdict" and not _fits(text, figure, method)):
            return False
        own = [each for each in entry.measures if each.key == key]
        places = {name: {getattr(each, name) for each in own} for name in ("position", "state", "distance")}
        scope = tuple(
            (name, texts.pop()) for name, texts in places.items() if len(texts) == 1 and "" not in texts
        )
        options = [
            Claimed(name, method, figure, text, entry.row.locate(column), self.table.order, scope)
            for name in regions
        ]
        entry.claims.append(
            next((each for each in options if len(options) > 1 and holds(entry, each)), options[0])
        )
        return True


def _fits(text: str, figure: str, method: str) -> bool:
    try:
        return (
            q.parse_printed(text).unit in q.PRINTED_UNITS["" if figure == "ratio" else METHODS[method].unit]
        )
    except q.QuantityError:
        return False


def _without_axis(name: str) -> str:
    return ", ".join(part for part in name.split(", ") if not _AXIS.fullmatch(part))


def vector_sums(measures: list[Measure]) -> list[Measure]:
    """A probe's three axes are parts of one field."""
    by_place: dict[tuple[str, ...], dict[str, list[Measure]]] = {}
    for each in measures:
        if each.axis and each.key in MEASURED_FIELDS:
            place = each.key, _without_axis(each.position), _without_axis(each.state), each.distance
            by_place.setdefault(place, {}).setdefault(each.axis, []).append(each)
    sums = []
    for (key, position, *_), axes in by_place.items():
        parts = [[_PARSERS[key](each.text) for each in own] for own in axes.values()]
        total, first = (
            hypot(*(max(each.value for each in own) for own in parts)),
            next(iter(axes.values()))[0],
        )
        if len(axes) > 1:
            # X, Y and Z as the only positions may be three places.
            bound = "<" if first.position and not position else ""
            sums.append(first._replace(text=f"{bound}{total:.4g} {_BASE_UNITS[key]}", axis=""))
    return sums
