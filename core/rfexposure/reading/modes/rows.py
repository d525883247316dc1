"""The rows under the heading: which are modes, and what their blank cells continue."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from math import isclose
from typing import NamedTuple

from rfexposure.radio.quantities import tidy
from rfexposure.reading.document import Row, Unreadable, column_letter
from rfexposure.reading.kinds.sums import is_total_row
from rfexposure.reading.layout.heading_rows import texts_of
from rfexposure.reading.lexicon.roles import (
    CONDUCTED,
    INPUTS,
    MEASURED,
    POWERS,
    PRINTED,
    RADIATED,
    VALUES,
    Role,
)
from rfexposure.reading.lexicon.units import NOTHING, is_figure
from rfexposure.reading.modes.cells import DataRow
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.modes.layout import Layout
from rfexposure.reading.options import Emptied
from rfexposure.reading.policy import Policy

_NOTE = re.compile(
    r"(notes?|remarks?|conclusion|result|verdict|signature|date|page|(tested|approved|prepared|checked|reviewed) by)\b",
    re.I,
)
_LIMITS = re.compile(
    r"(?i)((fcc|ised|ic|eu|mpe|sar|exemption|exclusion) )*(limits?|thresholds?)( ?\([^()]*\))?:?"
)
_FOOTNOTE = re.compile(r"[*#]")
_STARTS_AS_A_NUMBER = re.compile(r"[-+±<>≤≥~(]* ?[.,]?[0-9]")

# What belongs to the whole filing, and so continues from one transmitter to the next.
_OF_THE_FILING = (
    Role.DEVICE,
    Role.MODEL,
    Role.FCC_ID,
    Role.REGIONS,
    Role.POPULATION,
    Role.BODY_PART,
    Role.DISTANCE,
)
# A blank here may as well mean "none", and continuing would then understate exposure.
_DOUBTFUL = {Role.DUTY_CYCLE: "100 %", Role.LOSS: "0 dB", Role.SAR_1G: "-", Role.SAR_10G: "-"}
_BLANK_CHAIN = (
    "The blank could continue the row above, or mean that this chain is off. Fill it in, or write '-'."
)


class OtherRow(NamedTuple):
    """A title, a note or a total."""

    row: Row
    is_total: bool


def _is_numeric(cell: str) -> bool:
    return bool(_STARTS_AS_A_NUMBER.match(tidy(cell[:10])))


def _is_blank(cell: str) -> bool:
    return not cell and not isinstance(cell, Emptied)


def sorted_rows(layout: Layout, rows: Iterable[Row], policy: Policy) -> Iterator[DataRow | OtherRow]:
    width = len(layout.table.headings)
    continuation, sorter, unheaded = _Continuation(layout), _RowSorter(layout, policy), _unheaded(layout)
    title, names_transmitter = "", None
    for source in _with_wrapped_cells_joined(layout, rows):
        source = source._replace(cells=source.cells + [""] * (width - len(source.cells)))
        cells, texts = source.cells, texts_of(source)
        if not layout.table.is_block and not sorter.is_mode(source, texts):
            yield OtherRow(source, is_total_row(source) and not sorter.adds_every_column(cells))
            is_note = is_total_row(source) or any(kind.match(texts[0]) for kind in (_NOTE, _FOOTNOTE))
            if _is_prose(texts) and not is_note:
                title, names_transmitter = texts[0], cells
            continue
        row = DataRow(source, policy, title)
        # A line that only names a transmitter heads the rows below it.
        for column in layout.having(Role.TRANSMITTER):
            if names_transmitter and _is_blank(cells[column.position]):
                cells[column.position] = names_transmitter[column.position]
        names_transmitter = None
        if any(cells[width:]):
            detail = (
                f"The row runs past column {column_letter(width - 1)}. Quote cells that hold the separator."
            )
            row.refuse(None, detail)
        for column in unheaded:
            if _is_numeric(cells[column.position]):
                detail = (
                    "This figure has no heading, so the layout is not understood. "
                    "Give its column one, or ignore it."
                )
                row.refuse(column, detail)
        for column in layout.having(None):
            if (
                column.position
                and not (column.heading.text or column.origin)
                and is_figure(cells[column.position])
            ):
                row.guesses.append(
                    f"The figure at {row.locate(column)} has no heading, so the columns may be amiss."
                )
        continuation.fill(row)
        sorter.remember(cells)
        yield row


def _unheaded(layout: Layout) -> list[Column]:
    """Columns that may lie under the heading of a power or a gain to their left."""
    found, role = [], None
    for column in layout.columns:
        if column.heading.text:
            role = column.role
        elif role in (*POWERS, Role.GAIN, Role.TOLERANCE, Role.FREQUENCY) and not column.role:
            found.append(column)
    return found


def _is_prose(texts: list[str]) -> bool:
    return len(texts) == 1 and not is_figure(texts[0]) and not isinstance(texts[0], Unreadable)


class _RowSorter:
    """Tells modes from titles, notes and totals."""

    def __init__(self, layout: Layout, policy: Policy) -> None:
        measured = MEASURED if layout.table.has_measurements else ()  # they stand in a power's place
        self.inputs, self.powers = layout.having(*INPUTS), layout.having(*POWERS, *measured)
        self.frequencies, self.results = layout.having(Role.FREQUENCY), layout.having(*VALUES)
        self.source = layout.having(Role.REFERENCE, Role.TRANSMITTER, Role.FREQUENCY)
        self.policy = policy
        self.recent: deque[list[str]] = deque(maxlen=2)
        self.count, self.frequency_sum = 0, 0.0

    def remember(self, cells: list[str]) -> None:
        self.recent.append(cells)
        self.count += 1
        self.frequency_sum += self._frequency(cells)

    def _frequency(self, cells: list[str]) -> float:
        try:
            return float(cells[self.frequencies[0].position])
        except (IndexError, ValueError):
            return 0.0

    def adds_every_column(self, cells: list[str]) -> bool:
        """A spreadsheet's row of totals adds the frequencies too, and says nothing of exposure."""
        return (
            self.count > 1
            and bool(self.frequency_sum)
            and isclose(self._frequency(cells), self.frequency_sum)
        )

    def is_mode(self, row: Row, texts: list[str]) -> bool:
        cells = row.cells
        if not any(cells[column.position] for column in self.inputs):
            return False
        if _LIMITS.fullmatch(texts[0]):
            return False
        if _is_prose(texts):
            # A mistyped power, such as 'approx. 27', must be refused and not passed over.
            has_digit = any(re.search("[0-9]", cells[column.position]) for column in self.powers)
            return not cells[0] and len(texts[0]) < 20 and has_digit and cells.count(texts[0]) == 1
        has_power, has_frequency, has_result = (
            any(
                _is_numeric(cells[column.position])
                and (column.position == 0 or cells[column.position] != cells[0])
                for column in columns
            )
            for columns in (self.powers, self.frequencies, self.results)
        )
        is_note, is_total = _NOTE.match(texts[0]), is_total_row(row)
        if not (is_note or is_total or _FOOTNOTE.match(texts[0])):
            # A report lists modes that it does not support, with dashes for their figures.
            is_empty = (
                all(cells[column.position].lower() in NOTHING for column in self.powers) and not has_result
            )
            return self.policy.asks or (not is_empty and any(map(is_figure, cells)))
        if is_total and self.adds_every_column(cells):
            return False
        if not has_power or has_frequency:
            return has_power
        return self._sums_chains(texts[0]) if is_total else not is_note

    def _sums_chains(self, label: str) -> bool:
        """A total under the chains of one radio is what that radio sends."""
        return "mimo" in label.lower() or (
            len(self.recent) == 2
            and all(self.recent[0][c.position] == self.recent[1][c.position] for c in self.source)
        )


def _with_wrapped_cells_joined(layout: Layout, rows: Iterable[Row]) -> Iterator[Row]:
    """Tables copied from a PDF put the rest of a long antenna cell, with the gain, on a row of its own."""
    gains = [column.position for column in layout.having(Role.GAIN)]
    held: Row | None = None
    for row in rows:
        filled = [place for place, cell in enumerate(row.cells) if cell]
        if held and len(filled) == 1 and filled[0] in gains:
            above = held.cells[filled[0] : filled[0] + 1]
            if above and above[0] and not re.search("[0-9]", above[0]):
                held = held._replace(cells=list(held.cells))
                held.cells[filled[0]] += f" {row.cells[filled[0]]}"
                continue
        if held:
            yield held
        held = row
    if held:
        yield held


class _Continuation:
    """Fills a blank cell from the row above, as a merged cell would have been."""

    def __init__(self, layout: Layout) -> None:
        self.above: DataRow | None = None
        # A blank among measured figures is a place that was not measured.
        measured = MEASURED if layout.table.has_measurements else ()
        self.columns = [
            each for each in layout.columns if each.role and each.role not in measured and not each.part
        ]
        self.chains = (
            [] if any(each.heading.totals_chains for each in layout.columns) else layout.chain_columns
        )
        self.references = layout.having(Role.REFERENCE) or layout.having(Role.FCC_ID)
        self.transmitters, self.frequencies = layout.having(Role.TRANSMITTER), layout.having(Role.FREQUENCY)

    def fill(self, row: DataRow) -> None:
        above, cells = self.above, row.cells
        self.above = row
        blank = [
            c for c in self.columns if above and _is_blank(cells[c.position]) and above.cells[c.position]
        ]
        if not blank or above is None:
            return

        def same(columns: list[Column]) -> bool:
            return all(cells[column.position] in ("", above.cells[column.position]) for column in columns)

        if not same(self.references):
            return
        same_transmitter, same_frequency = same(self.transmitters), same(self.frequencies)
        stated = {column.role for column in self.columns if cells[column.position]}
        for column in blank:
            role = column.role
            if role in PRINTED and not (role is Role.PRINTED_LIMIT and same_frequency and same_transmitter):
                continue
            if not same_transmitter and role is not Role.REFERENCE and role not in _OF_THE_FILING:
                if role in (Role.GAIN, Role.TOLERANCE):
                    row.warn(
                        "blank_cell",
                        f"{row.place(column)} is blank for a new transmitter, so it has no {role}.",
                    )
                continue
            is_derived = role in RADIATED or stated.isdisjoint(CONDUCTED) or column.heading.totals_chains
            if role in POWERS and not stated.isdisjoint(POWERS) and is_derived:
                continue
            if column in self.chains and any(cells[each.position] for each in self.chains):
                if _matters(above.cells[column.position], "-"):
                    row.refuse(column, _BLANK_CHAIN)
                continue
            if role and role in _DOUBTFUL and _matters(above.cells[column.position], _DOUBTFUL[role]):
                question = f"The blank could continue the row above, or mean '{_DOUBTFUL[role]}'. Fill it in."
                row.ask(
                    column, question, f"a blank is taken as '{_DOUBTFUL[role]}', and not as the row above."
                )
                continue
            cells[column.position] = above.cells[column.position]
            row.continued[column.position] = above.locate(column)
            if role in INPUTS or role is Role.TRANSMITTER:
                row.warn("blank_continues", f"Blank cells in column {column.name} continue the row above.")


def _matters(cell: str, neutral: str) -> bool:
    """Whether continuing the cell would be other than leaving the field out."""
    return cell.lower() not in NOTHING and cell.replace(" ", "") not in (
        neutral.replace(" ", ""),
        neutral.split()[0],
    )
