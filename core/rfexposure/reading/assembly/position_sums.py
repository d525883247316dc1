"""The sums of a table of SAR by radio: which transmitters they show to send together, and the claims on them."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

from rfexposure.audit.agreement import base_value
from rfexposure.model import Printed
from rfexposure.model.results import Location, Unchecked
from rfexposure.radio import quantities as q
from rfexposure.reading.assembly.totals import Total
from rfexposure.reading.assembly.transmitters import Transmitters, antennas_in
from rfexposure.reading.document import printable
from rfexposure.reading.layout.tables import PositionSum
from rfexposure.reading.lexicon.numbers import Numbers
from rfexposure.reading.lexicon.positions import positions_of
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.lexicon.units import unit_in, without_footnote
from rfexposure.reading.modes.entries import Entry

_MOST_RADIOS = 8
ROUNDING_W_KG = 0.011  # of a sum of figures that are printed to hundredths

# What may make two columns of one radio two transmitters, from the least to the most. The printed sum chooses.
_Trait = Callable[[Entry], object]
_TRAITS: tuple[_Trait, ...] = (
    lambda row: None,
    lambda row: row.radio and row.radio.standard,
    lambda row: antennas_in(row.label),
    lambda row: (row.radio and row.radio.standard, antennas_in(row.label)),
    lambda row: row,
)


def _is_nr(row: Entry) -> bool:
    """Where no sum says otherwise, NR sends beside the older standards."""
    return bool(row.radio and row.radio.standard == "NR")


class PositionSums:
    def __init__(
        self, transmitters: Transmitters, entries: list[Entry], totals: list[Total], numbers: Numbers
    ) -> None:
        """`entries` are the rows before they were joined, which still know every table."""
        self.transmitters, self.numbers = transmitters, numbers
        holders = {each.location: entry for entry in transmitters.entries for each in entry.measures}
        self.sums: list[tuple[PositionSum, list[Entry]]] = [
            (each, [holders[place] for place in each.terms if place in holders])
            for table in dict.fromkeys(entry.table for entry in entries)
            for each in table.sums_by_position
        ]
        self.printed: list[tuple[float, PositionSum, list[Entry]]] = []  # each with its figure in W/kg
        self._all_w_kg = [each for entry in entries for each in entry.sar_sums]  # those without terms too
        for each, rows in self.sums:
            printed = self._printed(each.printed[0][0]) if each.printed and not each.is_of_ratios else None
            self._tell_apart(each, list(dict.fromkeys(rows)), printed)
            if printed:
                self.printed.append((base_value(printed), each, rows))
                self._all_w_kg.append((base_value(printed), each.printed[0][1]))

        self.highest_w_kg: dict[str, float] = {}  # by position, from a row of the highest sums
        for total in (each for each in totals if each.is_sum):
            sides = positions_of(total.layout.table.headings)
            for column in total.layout.having(Role.SAR_1G, Role.SAR_10G):
                if sides[column.position] and (printed := self._printed(total.row.cell(column.position))):
                    self.highest_w_kg[sides[column.position]] = base_value(printed)
                    self._all_w_kg += (
                        []
                        if column.role is Role.SAR_10G
                        else [(base_value(printed), total.row.locate(column.position))]
                    )

    def _under_the_highest(self) -> Iterator[list[str]]:
        """The radios that a row of the highest sums leaves free to send together, if some of them give a sum."""
        names = self.transmitters.names[:_MOST_RADIOS]

        def excesses_w_kg(group: tuple[str, ...]) -> Iterator[float]:
            for position, highest_w_kg in self.highest_w_kg.items():
                rows = (self.transmitters.rows_of(name) for name in group)
                own = (
                    [
                        q.parse_sar(m.text).value
                        for row in some
                        for m in row.measures
                        if m.position == position
                    ]
                    for some in rows
                )
                yield sum(max(each, default=0.0) for each in own) - highest_w_kg

        groups = [group for size in range(2, len(names) + 1) for group in combinations(names, size)]
        excesses = {group: list(excesses_w_kg(group)) for group in (groups if self.highest_w_kg else ())}
        within = [group for group, own in excesses.items() if max(own) <= ROUNDING_W_KG]
        if any(abs(each) <= ROUNDING_W_KG for group in within for each in excesses[group]):
            yield from map(list, within)

    def _printed(self, text: str, *, is_a_ratio: bool = False) -> Printed | None:
        """In W/kg. An upper bound counts as its figure."""
        try:
            text = without_footnote(self.numbers.plain(text)).lstrip("<≤ ")
            printed = q.parse_printed(text if unit_in(text) or is_a_ratio else f"{text} W/kg")
        except q.QuantityError:
            return None
        return printed if printed.unit in q.PRINTED_UNITS["" if is_a_ratio else "W/kg"] else None

    def _tell_apart(self, each: PositionSum, rows: list[Entry], printed: Printed | None) -> None:
        """LTE beside NR, or two antennas of one Wi-Fi radio, are no alternatives where a sum adds them."""
        of = self.transmitters.of

        def missed_by_w_kg(trait: _Trait) -> float:
            highest_w_kg: dict[object, float] = {}
            for row in rows:
                key = of[row], trait(row)
                highest_w_kg[key] = max(highest_w_kg.get(key, 0.0), row.sar_w_kg(each.position))
            return round(abs(sum(highest_w_kg.values()) - base_value(printed)), 9) if printed else 0.0

        trait = (
            _TRAITS[-1] if each.names_its_terms else min(_TRAITS, key=missed_by_w_kg) if printed else _is_nr
        )
        for kept, moved in combinations(rows, 2):
            if of[kept] == of[moved] and trait(kept) != trait(moved):
                self.transmitters.part(kept, moved)

    def question(self) -> str:
        """About a sum that is both over the limit and more than all the radios give."""
        if not self._all_w_kg:
            return ""
        measured = [entry for entry in self.transmitters.entries if entry.sar_w_kg()]
        most_w_kg = sum(
            max(row.sar_w_kg() for row in self.transmitters.rows_of(name)) for name in self._ids(measured)
        )
        limit_w_kg = min((entry.least_sar_limit_w_kg for entry in measured), default=0.0)
        for w_kg, place in self._all_w_kg:
            if w_kg > max(limit_w_kg, most_w_kg + ROUNDING_W_KG):
                return f"Which radios make up the sum at {place}? It is over the limit, and more than these give."
        return ""

    def _ids(self, rows: list[Entry]) -> list[str]:
        return list(dict.fromkeys(self.transmitters.of[row] for row in rows))

    def groups(self) -> list[list[str]]:
        """A row with a blank shows part of another's group."""
        groups = {frozenset(ids): ids for _, rows in self.sums if len(ids := self._ids(rows)) > 1}
        groups |= {frozenset(ids): ids for ids in self._under_the_highest()}
        return [ids for key, ids in groups.items() if not any(key < other for other in groups)]

    def claims(
        self, groups: list[list[str]] | None, unchecked: list[Unchecked]
    ) -> Iterator[tuple[dict[str, Any], dict[str, Location]]]:
        known = list(map(set, [self.transmitters.names] if groups is None else groups))
        for each, rows in self.sums:
            ids = self._ids(rows)
            figures = [
                (own, place)
                for text, place in each.printed
                if (own := self._printed(text, is_a_ratio=each.is_of_ratios))
            ]
            is_plain = len(figures) == len(each.printed) and not any(
                "<" in text for text, _ in each.printed[:1]
            )
            if figures and is_plain and len(ids) == len(rows) and set(ids) in known:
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
                printed = dict(zip(("value", "limit"), figures, strict=False))
                yield (
                    {key: value for key, value in claim.items() if value}
                    | {key: own.text for key, (own, _) in printed.items()},
                    {key: place for key, (_, place) in printed.items()},
                )
            else:
                reason = "The rows that this sum adds cannot be told."
                unchecked += [
                    Unchecked(printable(text, 80), reason, location=place) for text, place in each.printed
                ]
