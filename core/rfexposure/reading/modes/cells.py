"""From a cell, with its column's unit, to the text that a request takes."""

import re
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from rfexposure.model.errors import Fault, quoted
from rfexposure.model.results import Location, Notice
from rfexposure.radio import quantities as q
from rfexposure.radio.quantities import QuantityError
from rfexposure.reading.document import Row, Unreadable
from rfexposure.reading.lexicon.numbers import Numbers
from rfexposure.reading.lexicon.units import NOTHING, without_footnote
from rfexposure.reading.modes.columns import IN_BRACKETS, Column, two_figures
from rfexposure.reading.policy import Policy

T = TypeVar("T")

_HAS_UNIT = re.compile(r"%|(?![eE][-+]?[0-9])(?<![0-9.][eE])[A-Za-z]")
_REMARK = re.compile(
    r"(?i)[ ,]*\(?\b(?:max(?:imum)?|peak|avg?|typ\w*|conducted|declared?.*)\.?\)?$|^max\.? ?"
)

_MOST_REMEMBERED = 100_000


class DataRow:
    """A row that is a mode, with what is wrong or doubtful in it."""

    def __init__(self, row: Row, policy: Policy, title: str = "") -> None:
        self.source, self.cells, self.policy = row, row.cells, policy
        self.title = title  # the line that heads it within its table
        self.continued: dict[int, Location] = {}  # blank cells, and the cells above that fill them
        self.faults: list[Fault] = []
        self.warnings: list[Notice] = []
        self.guesses: list[str] = []  # what was guessed of its inputs

    def copy(self) -> "DataRow":
        row = DataRow(self.source, self.policy, self.title)
        row.continued = self.continued
        return row

    def text(self, column: Column) -> str:
        cell = self.cells[column.position]
        if len(cell) < 5 and cell.lower() in NOTHING:
            return ""
        if column.part is None:
            return cell
        return (two_figures(cell) or (cell, ""))[column.part]

    def locate(self, column: Column) -> Location:
        return self.continued.get(column.position) or self.source.locate(column.position)

    def place(self, column: Column) -> str:
        """The cell, as a message calls it."""
        location = self.source.locate(column.position)
        return f"{column.name} on {location}" if location.page else str(location)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def refuse(self, column: Column | None, detail: str) -> None:
        location = self.source.locate(column.position) if column else self.source.location
        if location.page:
            row = quoted(" ".join(" ".join(dict.fromkeys(self.cells)).split()))
            detail = f"{f'Under {column.name}, in' if column else 'In'} the row {row}: {detail}"
        self.faults.append(Fault(str(location), detail))

    def ask(self, column: Column, question: str, meanwhile: str) -> None:
        """A sheet's sender can mend it. A filed report is read the stricter way, and the result says so."""
        if self.policy.asks:
            self.refuse(column, question)
        else:
            self.warn("stricter_reading", f"Column {column.name}: {meanwhile}")


class Cell(NamedTuple, Generic[T]):
    column: Column
    text: str
    value: T


def has_unit(text: str) -> bool:
    return bool(_HAS_UNIT.search(text.replace(" to ", "-")))


def with_unit(text: str, column: Column) -> str:
    if has_unit(text):
        return text
    if not column.unit:
        raise QuantityError(
            f"{quoted(text)} has no unit, nor has its heading. Add one to either, or ignore the column."
        )
    return f"{text} {column.unit}"


class CellReader:
    def __init__(self, numbers: Numbers) -> None:
        self.numbers = numbers
        self._seen: dict[tuple[Column, str, type, object], Cell[Any]] = {}

    def read(
        self,
        row: DataRow,
        columns: list[Column],
        parse: Callable[[str], T],
        complete: Callable[[str, Column], str] = with_unit,
    ) -> list[Cell[T]]:
        """The row's cells in these columns that are neither blank nor faulty. Faults go to the row."""
        found: list[Cell[T]] = []
        for column in columns:
            if not (raw := row.text(column)):
                continue
            key: tuple[Column, str, type, object] = (column, raw, type(raw), parse)
            if cell := self._seen.get(key):
                found.append(cell)
                continue
            try:
                if isinstance(raw, Unreadable):
                    raise QuantityError(f"The cell {raw}.")
                if column.brackets_negate and IN_BRACKETS.fullmatch(raw):
                    raw = f"-{raw[1:-1]}"
                elif column.unit in q.DECIBELS and IN_BRACKETS.fullmatch(raw):
                    question = (
                        f"{quoted(raw)} may be negative, as accountants write it. Write it without brackets."
                    )
                    row.ask(
                        column,
                        question,
                        "a figure in brackets is taken as positive, though it may be negative.",
                    )
                    row.guesses.append(f"The sign of {raw} at {row.locate(column)} is unclear.")
                    key = (column, raw, type(raw), None)  # so that every row is asked
                text = complete(_bare(self.numbers.plain(raw)), column)
                found.append(Cell(column, text, parse(text)))
            except QuantityError as error:
                row.refuse(column, str(error))
                continue
            if len(self._seen) < _MOST_REMEMBERED:
                self._seen[key] = found[-1]
        return found


def _bare(text: str) -> str:
    """Without footnote marks, remarks, or brackets around the whole or around its unit."""
    text = _REMARK.sub("", without_footnote(text))
    text = re.sub(r"^\(([^()]*)\)$", r"\1", text)
    return re.sub(r"(?<=[0-9]) ?\(([A-Za-z/]+2?)\)$", r" \1", re.sub(r"^([-+]) (?=[0-9])", r"\1", text))
