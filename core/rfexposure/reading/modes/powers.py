"""Which of a row's powers governs. Those that follow from it are printed working, to be audited."""

import re
from collections.abc import Iterable
from dataclasses import replace
from math import isclose

from rfexposure.model.figures import decibels
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import to_db
from rfexposure.reading.layout.tables import LARGEST_TOLERANCE_DB
from rfexposure.reading.lexicon.roles import CONDUCTED, POWERS, RADIATED, Role
from rfexposure.reading.modes import chains
from rfexposure.reading.modes.cells import CellReader, DataRow
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.modes.conversions import conversions_in, converts, difference, tells_which
from rfexposure.reading.modes.entries import Entry
from rfexposure.reading.modes.layout import Layout
from rfexposure.reading.modes.power_cells import (
    SAME_WITHIN,
    Power,
    field_text,
    is_in_decibels,
    is_printable,
    least_mw,
    maximum_mw,
    power_text,
    role_in_cell,
    shows,
    tolerance_text,
    upward,
)
from rfexposure.reading.modes.radiated import audit_beside_conducted, read_radiated

USUAL_MEASURING_DISTANCE = "3 m"


class PowerColumns:
    def __init__(self, layout: Layout, reader: CellReader, sample: Iterable[DataRow]) -> None:
        self.reader, self.columns = reader, layout.having(*POWERS, Role.PRINTED_POWER)
        self.tolerances, self.measuring = (
            layout.having(Role.TOLERANCE),
            layout.having(Role.MEASURING_DISTANCE),
        )
        self.totals = [column for column in layout.having(*CONDUCTED) if column.heading.totals_chains]
        self.chain_columns = layout.chain_columns
        self.governing: set[int] = set()
        self._recast: dict[tuple[Column, Role, str], Column] = {}
        rows = [self._cells(row.copy())[0] for row in sample] if len(self.columns) > 1 else []
        self.conversions = conversions_in([{cell.column: cell for cell in row} for row in rows])

    def read(self, entry: Entry) -> list[Power]:
        """Returns the printed powers that are yet to be accounted for."""
        row = entry.row
        cells, tolerance_columns = self._cells(row)
        if tolerances := self.reader.read(row, tolerance_columns, q.parse_tolerance, tolerance_text):
            entry.take("tolerance", max(tolerances, key=lambda cell: cell.value))
        cells = self._without_conversions(entry, cells)
        printed = [cell for cell in cells if cell.column.role is Role.PRINTED_POWER]
        conducted = [cell for cell in cells if cell.column.role in CONDUCTED]
        radiated = [cell for cell in cells if cell.column.role in RADIATED]
        if not entry.table.is_block:
            _refuse_twins(row, [*conducted, *radiated])
        if conducted:
            chosen = self._conducted(entry, conducted, radiated)
        elif radiated and len(entry.chain_gains) > 1:
            row.refuse(
                self.chain_columns[0], "The row has a gain for each chain, but no power. Give those too."
            )
            return printed
        elif radiated:
            chosen = read_radiated(entry, radiated)
        else:
            return printed
        self.governing.add(chosen.column.position)
        if chosen.column.is_averaged and entry.fields.pop("duty_cycle", None):
            message = f"Column {chosen.column.name} includes the duty cycle, so that is not applied again."
            row.warn("already_included", message)
        return printed

    def _as(self, column: Column, role: Role, distance: str = "") -> Column:
        """The same object each time, since cells are remembered by their column."""
        heading = column.heading._replace(stated_distance=distance or column.heading.stated_distance)
        return self._recast.setdefault((column, role, distance), replace(column, role=role, heading=heading))

    def _cells(self, row: DataRow) -> tuple[list[Power], list[Column]]:
        cells: list[Power] = []
        tolerances = list(self.tolerances)
        for column in self.columns:
            if not (text := row.text(column)):
                continue
            role = role_in_cell(text) or column.role
            if role is Role.POWER_OR_TOLERANCE:
                role = _power_or_tolerance(row, column)
            if role is Role.TOLERANCE:
                tolerances.append(column)
            elif role is Role.FIELD_STRENGTH:
                column = self._as(column, role, self._measuring_distance(row, column))
                cells += self.reader.read(row, [column], q.parse_field_strength, field_text)
            elif role is Role.PRINTED_POWER:  # a result that cannot be read is no reason to refuse the inputs
                cells += self.reader.read(row.copy(), [column], q.parse_power, power_text)
            elif role:
                column = column if role is column.role else self._as(column, role)
                cells += self.reader.read(row, [column], q.parse_power, power_text)
        return cells, tolerances

    def _measuring_distance(self, row: DataRow, column: Column) -> str:
        for distance in self.reader.read(row, self.measuring, q.parse_length_cm):
            return distance.text
        if (
            not row.policy.asks
            and not column.heading.stated_distance
            and not re.search(r"[0-9] ?m\b", row.text(column))
        ):
            message = (
                f"Column {column.name} gives no measuring distance, "
                f"so the usual {USUAL_MEASURING_DISTANCE} is taken."
            )
            row.warn("unit_assumed", message)
            return USUAL_MEASURING_DISTANCE
        return ""

    def _without_conversions(self, entry: Entry, cells: list[Power]) -> list[Power]:
        by_column = {cell.column: cell for cell in cells}
        for column, source_column in self.conversions.items():
            cell, source = by_column.get(column), by_column.get(source_column)
            if not (cell and source):
                continue
            if not converts(cell, source) and not tells_which(column):  # 'Pi (mW)' is whichever is higher
                source = next(
                    (
                        each
                        for each in cells
                        if each is not cell and is_in_decibels(each) and converts(cell, each)
                    ),
                    source,
                )
            is_same = isclose(cell.value.power_mw, maximum_mw(source), rel_tol=SAME_WITHIN)
            if column.position < source.column.position and not is_same and is_printable(source):
                cell, source = source, cell  # the lab began with the watts
            del by_column[cell.column]
            is_nominal = not shows(cell, maximum_mw(source)) and shows(cell, source.value.power_mw)
            entry.step(
                "power",
                cell,
                re.sub(r" ?± ?[0-9.]+( ?dB\b)?", "", source.text) if is_nominal else source.text,
            )
            if not converts(cell, source):
                entry.doubt("power_in_doubt", least_mw(cell) / maximum_mw(source))
        return list(by_column.values())

    def _conducted(self, entry: Entry, cells: list[Power], radiated: list[Power]) -> Power:
        row, tolerance = entry.row, entry.fields.get("tolerance")
        factor = q.parse_tolerance(tolerance) if tolerance else 1.0
        peaks = [cell for cell in cells if not cell.column.is_averaged] or cells
        averaged = [
            cell for cell in cells if cell not in peaks and least_mw(cell) <= max(map(maximum_mw, peaks))
        ]
        cells = [cell for cell in cells if cell not in averaged]
        chosen, adds = _governing(row, cells, factor)
        entry.fields["power"] = chosen.text
        if self.chain_columns and row.policy.asks:
            chosen = self._by_chain(entry, cells, factor, chosen, adds)
        for cell in cells:
            entry.saw("power", cell)
        _audit_maximum(entry, cells, tolerance, factor)
        self._check_chains(row, cells, maximum_mw(chosen))
        if tolerance and not adds:
            del entry.fields["tolerance"]
            row.warn(
                "tolerance_included",
                f"Column {chosen.column.name} includes tune-up, so the tolerance is not added again.",
            )
        if chosen.column.says("at_antenna") and entry.fields.pop("loss", None):
            row.warn(
                "already_included",
                f"Column {chosen.column.name} includes the loss, so that is not applied again.",
            )
        for cell in averaged:
            _averaged(entry, cell, cells, chosen)
        audit_beside_conducted(entry, radiated, cells, chosen)
        return chosen

    def _by_chain(self, entry: Entry, cells: list[Power], factor: float, chosen: Power, adds: bool) -> Power:
        """The power that governs: a stated total, or else the chains' sum."""
        row, powers = entry.row, dict[str, Power]()
        for name in dict.fromkeys(filter(None, (cell.column.heading.chain for cell in cells))):
            own = [cell for cell in cells if cell.column.heading.chain == name]
            powers[name], own_adds = _governing(row, own, factor)
            if own_adds != adds and not self.totals:
                row.refuse(
                    powers[name].column, "Only some of the chains include the tune-up. Head them alike."
                )
        if not self.totals:
            for column in self.chain_columns:
                if column.heading.chain not in powers and not row.cells[column.position]:
                    row.warn("blank_cell", f"{row.place(column)} is blank, so that chain is taken to be off.")
            self.governing.update(cell.column.position for cell in powers.values())
            chains.combine(entry, powers, total := chains.total_of(powers))
            return total
        if entry.chain_gains:
            if powers and isclose(
                maximum_mw(chains.total_of(powers)), maximum_mw(chosen), rel_tol=SAME_WITHIN
            ):
                chains.combine(entry, powers, chosen)
            elif len(entry.chain_gains) > 1:
                row.refuse(
                    self.totals[0],
                    "This is not the chains' sum. Correct it, or add a 'Directional gain (dBi)' column.",
                )
        return chosen

    def _check_chains(self, row: DataRow, cells: list[Power], governing_mw: float) -> None:
        """A dash for the total says that the chains take turns; otherwise the total must cover their sum."""
        if not self.totals or all(row.cells[c.position] and not row.text(c) for c in self.totals):
            return
        chains_mw: dict[str, float] = {}
        for cell in cells:
            if chain := cell.column.heading.chain:
                chains_mw[chain] = max(chains_mw.get(chain, 0.0), least_mw(cell))
        if (sum_mw := sum(chains_mw.values())) > governing_mw * (1 + 2 * SAME_WITHIN):
            detail = f"The chains add up to {decibels(to_db(sum_mw))} dBm. Give that total, or '-' if they take turns."
            row.refuse(self.totals[0], detail)


def _power_or_tolerance(row: DataRow, column: Column) -> Role | None:
    """Under 'Tune-up tolerance (dBm)' labs write 12±1, or ±1, or a bare figure that could be either."""
    text = upward(q.tidy(row.text(column)[:200]))
    if "±" in text[1:]:
        return Role.POWER_OR_TOLERANCE
    if text.startswith("±") or text.endswith(("dB", "%")):
        return Role.TOLERANCE
    whole = re.match(r"-?[0-9]+", text)
    is_too_large = bool(whole and (text[0] == "-" or int(whole[0]) > LARGEST_TOLERANCE_DB))
    is_power = bool(re.search("~|to", text)) or (
        bool(re.search("dBm|W", text)) and not column.says("tolerance")
    )
    if is_power or (column.says("with_tune_up") if "W" in text + column.unit else is_too_large):
        return Role.TUNE_UP_MAXIMUM if column.says("with_tune_up") else Role.TUNE_UP_POWER
    question = "This could be a power or a tolerance. Head it 'Max tune-up power (dBm)' or 'Tolerance (dB)'."
    row.ask(column, question, "it is taken as the highest power.")
    return None if row.policy.asks else Role.TUNE_UP_MAXIMUM


def _refuse_twins(row: DataRow, cells: list[Power]) -> None:
    """Two powers under one heading are chains, channels or tables side by side."""
    first: dict[str, Power] = {}
    for cell in cells:
        twin = first.setdefault(f"{cell.column.heading.words} {is_in_decibels(cell)}", cell)
        if twin.value != cell.value and not converts(cell, twin):
            row.refuse(
                cell.column,
                f"Column {twin.column.name} has the same heading. Tell them apart, or give each a row.",
            )


def _is_maximum_of(cell: Power, cells: list[Power], factor: float) -> bool:
    """Its heading hints at the maximum, and it is another cell plus the tolerance."""
    return cell.column.says("maximum", "tune_up") and any(
        isclose(other.value.power_mw * factor, cell.value.power_mw, rel_tol=SAME_WITHIN)
        for other in cells
        if other is not cell
    )


def _governing(row: DataRow, cells: list[Power], factor: float) -> tuple[Power, bool]:
    """The cell with the tune-up maximum, and whether the tolerance is still to be added to it."""

    def is_final(cell: Power) -> bool:
        role = cell.column.role
        if cell.value.tolerance_factor or role is Role.TUNE_UP_MAXIMUM:
            return True
        return (
            role in (Role.TUNE_UP_POWER, Role.NOMINAL_POWER)
            if factor == 1
            else _is_maximum_of(cell, cells, factor)
        )

    final = [cell for cell in cells if is_final(cell)]
    nominal = [cell for cell in cells if cell.column.role is Role.NOMINAL_POWER and cell not in final]
    doubtful = next((cell for cell in cells if cell.column.role is Role.TUNE_UP_POWER), None)
    if doubtful and not final:
        question = "This may or may not include the tolerance. Head it 'Max tune-up power' or 'Target power'."
        row.ask(doubtful.column, question, "the tolerance is added to it, though it may include that.")
        nominal.append(doubtful)

    def adds(cell: Power) -> bool:
        return cell in nominal or not (final or nominal)

    def added(cell: Power) -> float:
        return factor if adds(cell) else 1.0

    chosen = max(
        final or nominal or cells,
        key=lambda c: (round(to_db(least_mw(c)), 1), "±" not in c.text, "dB" in c.text),
    )
    highest = max(cells, key=lambda cell: least_mw(cell) * added(cell))
    if least_mw(highest) * added(highest) > maximum_mw(chosen) * added(chosen) * (1 + SAME_WITHIN):
        row.warn(
            "power_above_maximum",
            f"{row.place(highest.column)} is used, as it is above column {chosen.column.name}.",
        )
        chosen = highest
    return chosen, adds(chosen)


def _audit_maximum(entry: Entry, cells: list[Power], tolerance: str | None, factor: float) -> None:
    """Maximum = nominal + tolerance. A measured power is no nominal one, so that counts only where it fits."""
    for cell in cells:
        if not (is_printable(cell) and cell.column.says("maximum", "with_tune_up")):
            continue
        others = [
            each
            for each in cells
            if each is not cell and each.column.heading.chain == cell.column.heading.chain
        ]
        targets = {each.text: maximum_mw(each) for each in others if each.value.tolerance_factor}
        for each in others if tolerance and not targets else ():
            if each.column.role is Role.NOMINAL_POWER or shows(cell, maximum_mw(each) * factor):
                targets[f"{each.text} ± {str(tolerance).lstrip('±')}"] = maximum_mw(each) * factor
        fitting = [text for text, power_mw in targets.items() if shows(cell, power_mw)]
        if fitting or (
            targets and cell.column.role is Role.TUNE_UP_MAXIMUM and not cell.column.heading.totals_chains
        ):
            entry.step("power", cell, (fitting or list(targets))[0])


def _averaged(entry: Entry, cell: Power, peaks: list[Power], chosen: Power) -> None:
    """Average = burst × duty. With no duty cycle given, the two powers give it."""
    burst = min(peaks, key=lambda each: (difference(each.column, cell.column), each is not chosen))
    if "duty_cycle" not in entry.fields:
        share = maximum_mw(cell) / maximum_mw(burst)
        entry.saw("duty_cycle", cell)
        if share < 1 - SAME_WITHIN:
            entry.fields["duty_cycle"] = f"{100 * share:.4g} %"
            entry.row.warn(
                "duty_cycle_derived",
                f"The duty cycle is column {cell.column.name} over column {burst.column.name}.",
            )
        return
    duty = q.parse_fraction(entry.fields["duty_cycle"])
    source = next((each for each in peaks if shows(cell, maximum_mw(each) * duty)), burst)
    if is_printable(cell):
        entry.step("average_power", cell, None if source is chosen else source.text)
    if source is burst and not shows(cell, maximum_mw(burst) * duty) and "tolerance" not in entry.fields:
        entry.doubt("power_in_doubt", least_mw(cell) / (maximum_mw(chosen) * duty))
