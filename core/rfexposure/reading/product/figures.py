"""A figure with the words around it, and the figures in a piece of text. What a figure is, is decided elsewhere."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from rfexposure.model import Band
from rfexposure.model.results import Location
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.tokens import Quantity, quantities_in
from rfexposure.reading.lexicon.units import is_figure, without_footnote
from rfexposure.reading.product.topics import Topic

UNIT_IN_WORDS = re.compile(
    r"(?<![a-z/])(dbuv/m|dbm|dbw|dbi|dbd|mw|watts?|(?<=[(\[])w(?=[)\]])|db(?!/)|dbuv|db/m|%|[mkg]hz|mbps|ppm|ms)(?![a-z])"
)

_UNITS = {unit.lower(): unit for unit in ("dBm", "dBW", "mW", "W", "dBi", "dBd", "dBuV/m", "dB")}
_BARE = re.compile(r"[=:]? ?([-+]? ?[0-9]+(?:\.[0-9]+)?)(?: ?\((?i:max|peak|av)\w*\.?\))?")
_LIST_WITH_ONE_UNIT = re.compile(r"(?:-?[0-9.]+ ?[,/] ?)+-?[0-9.]+ ?(dBm|dBi|mW|W)")
# Or "Band 12 -0.6 dBi" would be a range.
_NAME_BEFORE_A_MINUS = re.compile(r"(?i)(\b(?:band ?|b|ant\w* ?)[0-9]{1,2}) (?=-[0-9])")
_IS_FOR = re.compile(r" ?(?:gain )?(?:for|at|@) ?")
_ONE_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?(?:±[0-9.]+)?")
_A_VALUE = re.compile(
    r"[0-9] ?\(?(?:dB[mid]|m?W\b)|[0-9]{3}(?:\.[0-9]+)? ?MHz|[0-9]\.[0-9]{2,} ?[MG]Hz|[0-9]{3} ?[-~] ?[0-9]{3}"
)


class Figure(NamedTuple):
    """All words are in lower case. Those of several cells are joined by ' | '."""

    digits: str
    unit: str
    location: Location
    heading: str  # its column's, from the top down; in a line of text, its key
    label: str  # the words next to it, and then those of its row
    bands: tuple[Band, ...]  # that its row or its column gives
    titles: tuple[str, ...]  # of the rows above it, of its table and of its section; the nearest first
    topic: Topic
    columns: tuple[str, ...] = ()  # all the headings of its table; none in a line of text
    row: tuple["Figure", ...] = ()  # the figures of its row or its line, without their own `row`
    sentence: str = ""  # in a line of text, all of that line

    @property
    def number(self) -> float:
        return float(self.digits)

    @property
    def words(self) -> str:
        return f"{self.heading} | {self.label}"

    @property
    def text(self) -> str:
        return f"{self.digits} {self.unit}"


class Entry(NamedTuple):
    """A line of text, or one line of a cell, with its key in lower case."""

    key: str
    text: str
    location: Location
    titles: tuple[str, ...]
    topic: Topic


class Stated(NamedTuple):
    digits: str
    unit: str
    beside: str  # the words that go with it


def in_a_row(figures: list[Figure]) -> list[Figure]:
    return [each._replace(row=tuple(figures)) for each in figures]


def figures_in(entry: Entry, bands: tuple[Band, ...] = ()) -> list[Figure]:
    """`bands` are those that stand over it."""
    if not re.search("[0-9]", entry.text):
        return []
    found = [
        Figure(
            digits, unit, entry.location, entry.key, beside, bands_in(beside) or bands_in(entry.key) or bands,
            entry.titles, entry.topic, sentence=entry.text.lower(),
        )
        for digits, unit, beside in stated_in(entry.text.replace("\t", " "), unit_in(entry.key) or "")
    ]  # fmt: skip
    return in_a_row(found)


def has_a_value(text: str) -> bool:
    return is_figure(text.lstrip("=: ")) or bool(_A_VALUE.search(text))


@lru_cache(maxsize=4096)
def unit_in(words: str) -> str | None:
    """Empty for a unit in which no fact is given, and None for no unit."""
    found = UNIT_IN_WORDS.findall(re.sub(r"[0-9.]+ ?[mkg]hz", "", words))
    known = [_UNITS.get("w" if each.startswith("watt") else each, "") for each in found]
    return next((each for each in reversed(known) if each not in ("", "dB")), known[-1]) if known else None


def stated_in(text: str, unit: str) -> Iterator[Stated]:
    """`unit` is that of its heading or its key, for numbers that have none."""
    if bare := _BARE.fullmatch(without_footnote(text)):
        yield from [Stated(bare[1].replace(" ", ""), unit, "")] if unit else []
        return
    text = _NAME_BEFORE_A_MINUS.sub(r"\1: ", text)
    if listed := _LIST_WITH_ONE_UNIT.fullmatch(text):
        unit = listed[1]
    found = [each for each in quantities_in(text) if _is_one(each, text, unit)]
    # A name either comes before each figure, or after each.
    names_follow = bool(found) and not re.search(r"\w{2}", text[: found[0].start])
    says_for = len(found) > 1 and all(_IS_FOR.match(text, each.end) for each in found)
    for place, each in enumerate(found):
        is_last = place + 1 == len(found)
        before = text[found[place - 1].end if place else 0 : each.start]
        after = text[each.end : None if is_last else found[place + 1].start]
        is_in_brackets = re.fullmatch(r" ?\(.*\)\W*", after)
        beside = (
            after
            if names_follow or says_for
            else f"{before} {after}"
            if is_last or is_in_brackets
            else before
        )
        own_unit = _UNITS.get(each.unit.lower()) or unit
        bound = "limit" if each.bound else ""
        words = f"{bound} {beside} {each.radiated}".strip(" ,;:").lower()
        yield Stated(each.number.partition("±")[0].lstrip("+"), own_unit, words)


def _is_one(quantity: Quantity, text: str, unit: str) -> bool:
    """A number with no unit counts where it is a whole phrase, as in 'Wi-Fi: 2.1' under 'Gain (dBi)'."""
    if not _ONE_NUMBER.fullmatch(quantity.number):
        return False
    if quantity.unit:
        return quantity.unit.lower() in _UNITS
    is_a_phrase = re.search(r"(?:^|[:=,;/] ?)$", text[: quantity.start]) and re.match(
        r"$|[,;/]| ?\(", text[quantity.end :]
    )
    return bool(unit and is_a_phrase and "." in quantity.number)
