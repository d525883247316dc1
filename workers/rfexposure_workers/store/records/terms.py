"""What sets some of a batch's filings apart from the rest: a hold, a later expiry, or being erased."""

from bisect import bisect_right
from collections.abc import Collection, Iterator
from functools import lru_cache

import msgspec
from msgspec import Struct
from msgspec.structs import replace


class Terms(Struct, frozen=True, omit_defaults=True):
    """Each names a filing by its position in the batch."""

    held: frozenset[int] = frozenset()
    until_ms: dict[int, int | None] = {}  # None keeps it until it is erased
    erased: tuple[tuple[int, int], ...] = ()  # ranges in order, each from its first position to past its last

    @property
    def text(self) -> str:
        """Empty if no filing is set apart."""
        return "" if self == Terms() else msgspec.json.encode(self).decode()

    @property
    def keeps_filings(self) -> bool:
        return bool(self.held or self.until_ms)

    @property
    def kept(self) -> frozenset[int]:
        return self.held.union(self.until_ms)

    @property
    def erased_count(self) -> int:
        return sum(stop - start for start, stop in self.erased)

    def erased_around(self, position: int) -> range:
        """The run of erased filings that it is in. Empty if it is not erased."""
        place = bisect_right(self.erased, position, key=lambda each: each[0])
        run = range(*self.erased[place - 1]) if place else range(0)
        return run if position in run else range(0)

    def remaining(self, total: int) -> Iterator[int]:
        """The positions that are not erased."""
        start = 0
        for first, past_last in (*self.erased, (total, total)):
            yield from range(start, first)
            start = past_last

    def without(self, positions: Collection[int]) -> "Terms":
        runs: list[tuple[int, int]] = []
        for start, stop in sorted([*self.erased, *((position, position + 1) for position in positions)]):
            if runs and start <= runs[-1][1]:
                runs[-1] = runs[-1][0], max(stop, runs[-1][1])
            else:
                runs.append((start, stop))
        until_ms = {position: each for position, each in self.until_ms.items() if position not in positions}
        return replace(self, until_ms=until_ms, erased=tuple(runs))


@lru_cache(maxsize=256)
def terms_of(text: str) -> Terms:
    return msgspec.json.decode(text or "{}", type=Terms)
