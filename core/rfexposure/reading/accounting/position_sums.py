"""The sums of a table of SAR by radio: which transmitters they show to send together, and the claims on them."""

import re
from collections.abc import Iterator
from typing import Any

from rfexposure.reading.accounting.transmitters import Transmitters
from rfexposure.reading.document import printable
from rfexposure.reading.finding.tables import PositionSum
from rfexposure.reading.interpreting.entries import Entry
from rfexposure.results import Location, Unchecked

_PLAIN = re.compile(r"[0-9]*\.?[0-9]+")


class PositionSums:
    def __init__(self, transmitters: Transmitters, entries: list[Entry]) -> None:
        """`entries` are the rows before they were joined, which still know every table."""
        self.transmitters = transmitters
        holders = {each.location: entry for entry in transmitters.entries for each in entry.measures}
        self.sums: list[tuple[PositionSum, list[Entry]]] = [
            (each, [holders[place] for place in each.terms if place in holders])
            for table in dict.fromkeys(entry.table for entry in entries)
            for each in table.sums_by_position
        ]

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
                and all(_PLAIN.fullmatch(text) for text, _ in each.printed)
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
                    | {key: f"{text} W/kg" for key, (text, _) in printed.items()},
                    {key: place for key, (_, place) in printed.items()},
                )
            else:
                reason = "The rows that this sum adds cannot be told."
                unchecked += [
                    Unchecked(printable(text, 80), reason, location=place) for text, place in each.printed
                ]
