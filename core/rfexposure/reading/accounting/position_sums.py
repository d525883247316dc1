"""The sums of a table of SAR by radio: which transmitters they show to send together, and the claims on them."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from rfexposure import quantities as q
from rfexposure.reading.accounting.transmitters import Transmitters
from rfexposure.reading.document import printable
from rfexposure.reading.finding.tables import PositionSum
from rfexposure.reading.interpreting.entries import Entry
from rfexposure.reading.interpreting.numbers import Numbers
from rfexposure.results import Location, Unchecked

ROUNDING_W_KG = 0.011  # of a sum of figures that are printed to hundredths


class PositionSums:
    def __init__(self, transmitters: Transmitters, entries: list[Entry], numbers: Numbers) -> None:
        """`entries` are the rows before they were joined, which still know every table."""
        self.transmitters, self.numbers = transmitters, numbers
        self._unexplained = [each for entry in entries for each in entry.sar_sums]
        holders = {each.location: entry for entry in transmitters.entries for each in entry.measures}
        self.sums: list[tuple[PositionSum, list[Entry]]] = [
            (each, [holders[place] for place in each.terms if place in holders])
            for table in dict.fromkeys(entry.table for entry in entries)
            for each in table.sums_by_position
        ]
        for each, rows in self.sums:
            if each.names_its_terms or self._adds_more_than_the_highest(each, rows):
                self._tell_apart(rows)

    def _w_kg(self, text: str) -> float | None:
        try:
            printed = q.parse_printed(self.numbers.plain(text))
        except q.QuantityError:
            return None
        return None if printed.unit else printed.number

    def _adds_more_than_the_highest(self, each: PositionSum, rows: list[Entry]) -> bool:
        highest_w_kg = sum(
            max(row.sar_w_kg(each.position) for row in rows if self.transmitters.of[row] == name)
            for name in self._ids(rows)
        )
        return any((self._w_kg(text) or 0) > highest_w_kg + ROUNDING_W_KG for text, _ in each.printed[:1])

    def _tell_apart(self, rows: list[Entry]) -> None:
        """LTE beside NR, or two antennas of one Wi-Fi radio, are no alternatives where a sum adds them."""
        for kept, moved in combinations(dict.fromkeys(rows), 2):
            if self.transmitters.of[kept] == self.transmitters.of[moved]:
                self.transmitters.part(kept, moved)

    def question(self) -> str:
        """About a sum that was not audited, and is both over the limit and more than all the radios give."""
        measured = [entry for entry in self.transmitters.entries if entry.sar_w_kg()]
        most_w_kg = sum(
            max(row.sar_w_kg() for row in self.transmitters.rows_of(name)) for name in self._ids(measured)
        )
        limit_w_kg = min((entry.least_sar_limit_w_kg for entry in measured), default=0.0)
        for w_kg, place in self._unexplained:
            if w_kg > max(limit_w_kg, most_w_kg + ROUNDING_W_KG):
                return f"Which radios make up the sum at {place}? It is over the limit, and more than these give."
        return ""

    def _ids(self, rows: list[Entry]) -> list[str]:
        return list(dict.fromkeys(self.transmitters.of[row] for row in rows))

    def groups(self) -> list[list[str]]:
        """A row with a blank shows part of another's group."""
        groups = {frozenset(ids): ids for _, rows in self.sums if len(ids := self._ids(rows)) > 1}
        return [ids for key, ids in groups.items() if not any(key < other for other in groups)]

    def claims(
        self, groups: list[list[str]] | None, unchecked: list[Unchecked]
    ) -> Iterator[tuple[dict[str, Any], dict[str, Location]]]:
        known = list(map(set, [self.transmitters.names] if groups is None else groups))
        for each, rows in self.sums:
            ids = self._ids(rows)
            if (
                each.printed
                and len(ids) == len(rows)
                and set(ids) in known
                and all(self._w_kg(text) is not None for text, _ in each.printed)
            ):
                modes = [
                    self.transmitters.rows_of(name).index(row) + 1
                    for name, row in zip(ids, rows, strict=True)
                ]
                claim = {
                    "region": rows[0].regions[0],
                    "transmitters": ids,
                    "modes": modes,
                    "position": printable(each.position, 150),
                }
                printed = dict(zip(("value", "limit"), each.printed, strict=False))
                yield (
                    {key: value for key, value in claim.items() if value}
                    | {key: f"{self.numbers.plain(text)} W/kg" for key, (text, _) in printed.items()},
                    {key: place for key, (_, place) in printed.items()},
                )
            else:
                reason = "The rows that this sum adds cannot be told."
                self._unexplained += [(self._w_kg(text) or 0, place) for text, place in each.printed[:1]]
                unchecked += [
                    Unchecked(printable(text, 80), reason, location=place) for text, place in each.printed
                ]
