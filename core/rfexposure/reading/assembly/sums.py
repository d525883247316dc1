"""Which rows a printed sum adds."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, islice, product
from typing import NamedTuple

from rfexposure.audit.agreement import agrees, rounds_to
from rfexposure.audit.subjects import evaluated
from rfexposure.intake.layers import POWER_KEYS
from rfexposure.model import Printed
from rfexposure.radio import quantities as q
from rfexposure.reading.assembly.totals import SumOf
from rfexposure.reading.assembly.transmitters import Transmitters
from rfexposure.reading.kinds.contents import PrintedSum
from rfexposure.reading.modes.entries import Entry
from rfexposure.rules import REGIONS

_MOST_TRIED, _MOST_ROWS_FOR_A_TERM = 5000, 8
_SAR_LIMITS_W_KG = (1.6, 4.0)


class Sum(NamedTuple):
    printed: PrintedSum
    rows: list[Entry]  # one of each transmitter
    region: str
    is_milder: bool = False  # another sum is of the same radios, in worse modes
    is_guessed: bool = False  # it leaves out a radio, and nothing shows that it should


class Sums:
    def __init__(self, transmitters: Transmitters) -> None:
        self.transmitters = transmitters
        self.printed, self.computed, self.ratio = (
            cache(self._printed),
            cache(self._computed),
            cache(self._ratio),
        )

    def _printed(self, entry: Entry, region: str) -> list[float]:
        """The row's own figures that a sum may take up."""
        printed = {
            (each.method, each.figure): q.parse_printed(each.text).number
            for each in entry.claims
            if each.region == region and each.figure in ("value", "limit", "ratio")
        }
        found = [number for (_, figure), number in printed.items() if figure != "limit"]
        for (method, figure), number in printed.items():
            if figure == "value" and (limit := printed.get((method, "limit"))):
                found += (
                    [number / limit, (number / limit) ** 2] if method.endswith("field") else [number / limit]
                )
        steps = [step.text for step in entry.steps if step.figure != "gain"]
        powers = [each.text for each in entry.inputs if each.key in POWER_KEYS and each.text.endswith("W")]
        return found + [float(_number(text)) for text in (*steps, *powers) if "dB" not in text]

    def _computed(self, entry: Entry, region: str) -> list[float]:
        if not (entry.mode and region in entry.regions):
            return []
        evaluation = evaluated(REGIONS[region], entry.mode)
        term = evaluation.term
        binds = any(limit.sum_proves_excess for limit in evaluation.limits)
        estimates = [term.ratio * limit for limit in _SAR_LIMITS_W_KG] if term and not binds else []
        return [*(check.ratio for check in evaluation.checks.values()), *estimates]

    def _ratio(self, entry: Entry, region: str) -> float:
        term = evaluated(REGIONS[region], entry.mode).term if entry.mode and region in entry.regions else None
        return term.ratio if term else 0.0

    def resolve(self, found: SumOf, regions: Sequence[str], together: Sequence[str]) -> Sum | None:
        """By its terms, else by the radios that it names or that are said to send `together`, else by what adds up."""
        printed, transmitters = found.printed, self.transmitters
        named = [name for text in printed.names for name in transmitters.named_in(text)]
        is_whole = bool(together) and {*named} <= {*together} and len(printed.terms) < 2
        named = list(together) if is_whole else named
        among = list(found.among or transmitters.entries)
        by_terms = {
            region: rows
            for region in regions
            if len(terms := printed.terms or self._terms_above(found, region)) > 1
            and (rows := self._by_terms(terms, among, named, region))
        }
        if by_terms:
            region = min(by_terms, key=lambda each: not self._gives(printed, by_terms[each], each))
            return self._parted(printed, by_terms[region], region)
        sums = [own for region in regions if (own := self._by_names(printed, among, named, region, is_whole))]
        return min(sums, key=lambda each: not self._gives(printed, each.rows, each.region), default=None)

    def _gives(self, printed: PrintedSum, rows: Sequence[Entry], region: str) -> bool:
        scale = 100 if "%" in printed.total[0] else 1
        ours = scale * sum(self.ratio(row, region) for row in rows)
        # The lab may have summed by another method than the one that is best for each row.
        own = [
            [each.text for each in row.claims if (each.figure, each.region) == ("ratio", region)]
            for row in rows
        ]
        theirs = [sum(float(_number(texts[0])) for texts in own)] if all(own) else []
        return any(_is_about(_number(printed.total[0]), each, len(rows)) for each in (ours, *theirs))

    def _by_names(
        self, printed: PrintedSum, among: list[Entry], named: list[str], region: str, is_whole: bool
    ) -> Sum | None:
        """`is_whole` says that all the named radios send together, even two bands of one."""
        transmitters = self.transmitters
        worst: dict[str, Entry] = {}
        for entry in sorted(among, key=lambda each: self.ratio(each, region)):
            worst[transmitters.of[entry]] = entry
        rows = [worst[name] for name in named if name in worst]
        if len(rows) < 2:
            rows = [entry for entry in among if entry in worst.values()]
        is_open = len(named) < 2 and not transmitters.are_named
        adding_up = self._adding_up(printed, rows, among if named else [], region, is_open=is_open)
        rows = rows if is_whole and len(adding_up) < len(rows) else adding_up
        if len(rows) < 2 or len(printed.terms) not in (0, 1, len(rows)):
            return None
        is_guessed = len(named) < 2 and len(rows) < len(worst) and not self._gives(printed, rows, region)
        return Sum(printed, rows, region, is_guessed=is_guessed)

    def _terms_above(self, found: SumOf, region: str) -> list[str]:
        """All the rows that it stands under, if they add up to it."""
        total = _number(found.printed.total[0])
        for figure in ("ratio", "value") if found.among and not self.transmitters.are_named else ():
            texts = [
                c.text.split()[0]
                for e in found.among
                for c in e.claims
                if (c.figure, c.region) == (figure, region)
            ]
            if len(texts) == len(found.among) and _is_about(
                total, sum(q.parse_printed(text).number for text in texts), len(texts)
            ):
                return texts
        return []

    def _by_terms(
        self, terms: Sequence[str], among: list[Entry], named: list[str], region: str
    ) -> list[Entry]:
        """The likeliest row for each term: one that prints it, of a radio that is named and has no other term."""
        of = self.transmitters.of
        try:
            options = [self._rows_giving(q.parse_printed(_number(term)), among, region) for term in terms]
        except q.QuantityError:  # a term that no row could give
            return []

        def merit(choice: Sequence[tuple[int, Entry]]) -> tuple[int, int, int]:
            radios = {of[row] for _, row in choice}
            return sum(fit for fit, _ in choice), len(radios & set(named)), len(radios)

        choices = (
            each
            for each in islice(product(*options), _MOST_TRIED)
            if len({row for _, row in each}) == len(each)
        )
        best = [row for _, row in max(choices, key=merit, default=())]
        is_apart = len({of[row] for row in best}) == len(best)
        return best if is_apart or not self.transmitters.are_named else []

    def _rows_giving(self, term: Printed, among: list[Entry], region: str) -> list[tuple[int, Entry]]:
        """As it is or in per cent. Each with how well it does; the best first, and among those the worst."""
        found = []
        for entry in among:
            own, ours = (
                [each * scale for each in figures(entry, region) for scale in (1, 100)]
                for figures in (self.printed, self.computed)
            )
            if any(agrees(term, each) for each in (*own, *ours)):
                is_quoted = any(abs(each - term.number) <= 0.01 * term.last_digit for each in own)
                found.append((is_quoted + any(rounds_to(term, each) for each in (*own, *ours)), entry))
        return sorted(found, key=lambda each: (-each[0], -self.ratio(each[1], region)))[
            :_MOST_ROWS_FOR_A_TERM
        ]

    def _parted(self, printed: PrintedSum, rows: list[Entry], region: str) -> Sum:
        for one, other in combinations(rows, 2):
            if self.transmitters.of[one] == self.transmitters.of[other]:
                self.transmitters.part(one, other)
        return Sum(printed, rows, region)

    def _adding_up(
        self, printed: PrintedSum, worst: list[Entry], others: list[Entry], region: str, *, is_open: bool
    ) -> list[Entry]:
        """The worst rows, unless the total shows that it is of fewer, or of other rows of the same radios."""
        of, family = self.transmitters.of, self.transmitters.family
        one_of_each = list(
            {family(entry): entry for entry in sorted(worst, key=lambda e: self.ratio(e, region))}.values()
        )
        one_of_each = [entry for entry in worst if entry in one_of_each]

        def choices() -> Iterator[Sequence[Entry]]:
            yield worst
            for size in range(len(worst) - 1, 1, -1):
                yield from (
                    rows
                    for rows in combinations(worst, size)
                    if is_open or len(set(map(family, rows))) == len(one_of_each)
                )
            yield from product(*([each for each in others if of[each] == of[row]] for row in worst))

        for rows in islice(choices(), _MOST_TRIED):
            if len(printed.terms) in (0, len(rows)) and self._gives(printed, rows, region):
                return list(rows)
        is_each_named = (
            self.transmitters.are_named or len(printed.terms) == len(worst) or len(one_of_each) < 2
        )
        return worst if is_each_named else one_of_each


def _number(text: str) -> str:
    found = re.match(r"[0-9]*\.?[0-9]+(?:[eE]-?[0-9]{1,2})?", text)
    return found[0][:20] if found else "0"


def _is_about(total: str, value: float, terms: int) -> bool:
    printed = q.parse_printed(total)
    return abs(printed.number - value) <= max(0.01 * value, min(terms * printed.last_digit, 0.1 * value))
