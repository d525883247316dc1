"""Printed peak separations: the modes that each is for, and whether it may stand for their transmitters."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, product
from math import hypot, inf
from typing import Any, NamedTuple

from rfexposure.audit.agreement import agrees, base_range, base_value
from rfexposure.model import Printed, name_key
from rfexposure.model.results import Location, Notice, ReadFigure, Unchecked
from rfexposure.radio import quantities as q
from rfexposure.reading.assembly.position_sums import ROUNDING_W_KG, PositionSums
from rfexposure.reading.assembly.transmitters import Transmitters, antennas_in
from rfexposure.reading.document import printable
from rfexposure.reading.kinds.pairs import PairFigure, PrintedPair
from rfexposure.reading.lexicon.radios import CELLULAR, folded, radio_of
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Entry
from rfexposure.rules import REGIONS

_TOUCHING_CM = 0.01  # a separation cannot be stated as zero


class _Row(NamedTuple):
    printed: PrintedPair
    modes: dict[str, Entry]  # by transmitter
    position: str
    distance: str


def _share(entry: Entry, position: str) -> float:
    """Of the limit. One that is not measured could be anything."""
    w_kg, limit_w_kg = entry.sar_w_kg(position), entry.least_sar_limit_w_kg
    return w_kg / limit_w_kg if w_kg and limit_w_kg else inf


def _strongest(entries: Iterable[Entry], position: str) -> Entry:
    return max(entries, key=lambda entry: entry.sar_w_kg(position))


@dataclass
class PeakSeparations:
    transmitters: Transmitters
    sums: PositionSums
    groups: list[list[str]] | None
    context: Context
    unchecked: list[Unchecked]
    is_alone: bool  # the document holds no other filing that the pairs could be of

    def __post_init__(self) -> None:
        self.question, self.rows, self.notices = "", list[_Row](), list[Notice]()
        for pair in self.context.found.pairs:
            modes = self._modes(pair.names) if self.is_alone else {}
            position, distance = self._position(pair, modes), self._printed(pair.distance, "cm")
            self._ask_about_higher_sar(pair, modes, position or "")
            if len(modes) == 2 and position is not None and distance and distance.number > 0:
                # A row is of two peaks, however many modes its names fit.
                strongest = {name: _strongest(own, position) for name, own in modes.items()}
                self.rows.append(_Row(pair, strongest, position, self._least_distance(pair, distance)))
            else:
                self._leave(
                    [pair.distance, *pair.results.values(), *chain(*pair.coordinates)],
                    "The two radios, the position or the unit of this peak separation cannot be told.",
                )

    def _printed(self, figure: PairFigure, base_unit: str) -> Printed | None:
        try:
            printed = q.parse_printed(
                self.context.numbers.plain(figure.text).lstrip("≥> " if base_unit == "cm" else "≤<= ")
            )
        except q.QuantityError:
            return None
        return printed if printed.unit in q.PRINTED_UNITS[base_unit] else None

    def _least_distance(self, pair: PrintedPair, printed: Printed) -> str:
        """The printed one, unless the peaks' coordinates lie closer together."""
        axes_cm = [
            [
                base_value(own) * (-1 if text.startswith("-") else 1)
                for text, location in axis
                if (own := self._printed(PairFigure(text.removeprefix("-"), location), "cm"))
            ]
            for axis in pair.coordinates
        ]
        if len(axes_cm) < 2 or {*map(len, axes_cm), *map(len, pair.coordinates)} != {2}:
            self._leave(
                chain(*pair.coordinates), "These are not the coordinates of two peaks, with their unit."
            )
            return printed.text
        apart_cm = max(hypot(*(one - other for one, other in axes_cm)), _TOUCHING_CM)
        if apart_cm >= base_value(printed) or agrees(printed, apart_cm):
            return printed.text
        message = f"The peaks' coordinates are closer than the separation at {pair.distance.location}, and are used."
        self.notices.append(Notice("stricter_reading", message))
        return f"{10 * apart_cm:.4g} mm"

    def _leave(self, figures: Iterable[PairFigure], reason: str) -> None:
        self.unchecked += [Unchecked(printable(text, 80), reason, location=at) for text, at in figures]

    def _named(self, name: str) -> list[Entry]:
        """Bands overlap, so the closest kind of match counts. Another antenna has another peak."""
        radio, antennas = radio_of(name), antennas_in(name)
        radios = {
            each: own
            for each, own in self.transmitters.radios.items()
            if not antennas or antennas_in(each.label) in (antennas, frozenset())
        }
        is_vague = radio and not (radio.band and radio.technology == CELLULAR)
        return (
            [each for each in radios if folded(each.fields["name"]) == folded(name)]
            or [each for each, own in radios.items() if radio and own == radio]
            or [each for each, own in radios.items() if is_vague and radio and own and own.fits(radio)]
        )

    def _modes(self, names: list[str]) -> dict[str, list[Entry]]:
        """Two names of one transmitter, such as 'WWAN' and 'LTE B2', narrow each other."""
        found: dict[str, list[Entry]] = {}
        for named in map(self._named, names):
            for transmitter in dict.fromkeys(self.transmitters.of[each] for each in named):
                own = found.get(transmitter, self.transmitters.rows_of(transmitter))
                found[transmitter] = [each for each in own if each in named]
        return found if all(found.values()) else {}

    def _position(self, pair: PrintedPair, modes: dict[str, list[Entry]]) -> str | None:
        """As the measurements name it. None if that is in doubt."""
        measures = [each for own in modes.values() for entry in own for each in entry.measures]
        known = {name_key(each.position): each.position for each in measures if each.position}
        key = name_key(pair.position)
        fitting = [own for own in known.values() if not key or key in map(name_key, own.split(", "))]
        return known.get(key) or (fitting[0] if len(fitting) == 1 else None if known else "")

    def _ask_about_higher_sar(self, pair: PrintedPair, modes: dict[str, list[Entry]], position: str) -> None:
        """The table of pairs is not read as measurements, so it must not hold more SAR than those."""

        def least_w_kg(figures: Iterable[PairFigure]) -> float:
            return sum(base_range(own)[0] for each in figures if (own := self._printed(each, "W/kg")))

        printed_w_kg = least_w_kg(pair.sars) or least_w_kg(filter(None, [pair.results.get("value")]))
        read_w_kg = sum(_strongest(own, position).sar_w_kg(position) for own in modes.values())
        if printed_w_kg > read_w_kg + ROUNDING_W_KG and not self.question:
            place = pair.distance.location
            self.question = f"Which SAR is right? The pair at {place} has more than the measurements show."

    def _covers(self, ids: list[str], position: str, rows: list[_Row]) -> bool:
        """Each band has a peak of its own, so every two modes whose sum is too high need a row."""
        rows_of = self.transmitters.rows_of
        others = max(
            (
                sum(max(_share(each, position) for each in rows_of(name)) for name in set(group) - set(ids))
                for group in ([self.transmitters.names] if self.groups is None else self.groups)
                if set(ids) <= set(group)
            ),
            default=0,
        )
        given = Counter(tuple(row.modes[name] for name in ids) for row in rows)
        # Two antennas or channels of one mode have a sum each.
        too_high = [
            own
            for w_kg, each, own in self.sums.printed
            if name_key(each.position) == name_key(position) and own and w_kg > own[0].least_sar_limit_w_kg
        ]
        if any(sum(set(pair) == set(own) for own in too_high) > count for pair, count in given.items()):
            return False
        parts = {entry.fields.get("body_part") for pair in given for entry in pair}
        shares = [
            {each: _share(each, position) for each in rows_of(name) if each.fields.get("body_part") in parts}
            for name in ids
        ]
        return all(
            (one, other) in given or shares[0][one] + shares[1][other] + others <= 1
            for one, other in product(*shares)
        )

    def entries(self, figures: list[ReadFigure]) -> list[dict[str, Any]]:
        """For `sar_peak_separation`: the least of each pair of transmitters at each position."""
        if len(self.rows) < len(self.context.found.pairs):  # the one that was not read may be the closest
            reason = "It is not used, as another peak separation could not be read."
            self._leave([row.printed.distance for row in self.rows], reason)
            return []
        by_pair: dict[tuple[frozenset[str], str], list[_Row]] = {}
        for row in self.rows:
            by_pair.setdefault((frozenset(row.modes), row.position), []).append(row)
        found: list[dict[str, Any]] = []
        for (_, position), rows in by_pair.items():
            least = min(rows, key=lambda row: q.parse_length_cm(row.distance))
            if not self._covers(list(least.modes), position, rows):
                reason = (
                    "It is not used, as other modes of these radios need a peak separation too and have none."
                )
                self._leave([row.printed.distance for row in rows], reason)
                continue
            pointer = f"/sar_peak_separation/{len(found)}/distance"
            figures += [ReadFigure(pointer, row.distance, row.printed.distance.location) for row in rows]
            entry = {"transmitters": list(least.modes), "position": position, "distance": least.distance}
            found.append({key: value for key, value in entry.items() if value})
        return found

    def claims(self) -> Iterator[tuple[dict[str, Any], dict[str, Location]]]:
        for row in self.rows:
            modes = row.modes
            regions = [
                name
                for name in next(iter(modes.values())).regions
                if any(rule.pairs for rule in REGIONS[name].group_rules)
                and all(name in each.regions for each in modes.values())
            ]
            results = row.printed.results
            printed = {
                key: own.text
                for key, figure in results.items()
                if regions and (own := self._printed(figure, "W/kg" if key == "value" else ""))
            }
            self._leave(
                [figure for key, figure in results.items() if key not in printed],
                "It is no plain figure." if regions else "Only the US rules test the separation of peaks.",
            )
            if printed:
                claim = {
                    "region": regions[0],
                    "transmitters": list(modes),
                    "modes": [self.transmitters.rows_of(name).index(own) + 1 for name, own in modes.items()],
                    "position": row.position,
                    "peak_separation": row.distance,
                }
                places = {key: results[key].location for key in printed}
                yield (
                    {key: value for key, value in claim.items() if value} | printed,
                    places | {"peak_separation": row.printed.distance.location},
                )
