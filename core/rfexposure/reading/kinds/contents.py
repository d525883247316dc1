"""What a table holds, once its kind is known."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.reading.layout.tables import Table

Figure = tuple[str, Location]


class PrintedSum(NamedTuple):
    total: Figure
    terms: Sequence[str] = ()  # as printed; of a quotient, its numerator
    names: Sequence[str] = ()  # words that may name its radios
    limit: Figure | None = None
    order: float = 0


@dataclass
class Contents:
    calculations: list[Table] = field(default_factory=list)  # their rows may be modes, or results for modes
    measurements: list[Table] = field(default_factory=list)
    sums: list[PrintedSum] = field(default_factory=list)
    lists: list[Table] = field(default_factory=list)  # each of their figures is a fact by itself

    def add(self, other: "Contents") -> None:
        self.calculations += other.calculations
        self.measurements += other.measurements
        self.sums += other.sums
        self.lists += other.lists
