"""The rows of a table, each under the headings in force. One grid may hold several tables, one under another."""

import re
from collections.abc import Iterator
from functools import lru_cache

from rfexposure.model import Band
from rfexposure.model.results import Location
from rfexposure.reading.document import Row
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.radios import radios_in
from rfexposure.reading.lexicon.units import NOTHING, is_figure
from rfexposure.reading.product import words
from rfexposure.reading.product.figures import (
    UNIT_IN_WORDS,
    Figure,
    has_a_value,
    in_a_row,
    stated_in,
    unit_in,
)
from rfexposure.reading.product.topics import Topic

_SPACED_THOUSANDS = re.compile(r"([0-9]{1,2}) ([0-9]{3}(?:\.[0-9]+)?)")
_CHANNEL_AND_FREQUENCY = re.compile(r"(?:ch ?)?[0-9]{1,7} ?(?:/|\| )\W*([0-9]{3,5}(?:\.[0-9]+)?)\W*$")
_DATA_RATES = frozenset(
    ("1", "2", "5.5", "11", "6", "9", "12", "18", "24", "36", "48", "54", "6.5", "13", "19.5")
)
_NAMES_THE_COLUMNS = re.compile(
    r"(?:test |tx |center )?(?:channels?|ch\b|freq|data rate|rate)(?!.*(?:[0-9]|low|mid|high))"
)
_IS_CELLULAR = re.compile(r"gsm|gprs|cdma|lte|rmc|qam|\bqpsk|\brb\b|arfcn")
_A_CONDITION = re.compile(r"[0-9]|low|mid|high|norm")
_HEADS_FIGURES = words.any_of(
    UNIT_IN_WORDS.pattern, words.POWER.pattern, words.INDEX.pattern, words.GAIN.pattern
)
_A_KEY = re.compile(r"(?:operat\w+ frequency|frequency range|antenna gain)(?: \w+)?\W*")
_A_CHANNEL = re.compile(r"(?:low|mid|high|ch)[^:]{0,20}[ (][0-9.]{3,9} ?mhz\)?")
_STATES_A_LEVEL = re.compile(r"[-+]?[0-9.]+ ?db[imd]\b")
_CHANNEL_BEFORE_ITS_FREQUENCY = re.compile(r"(?:arfcn|\bch(?:annel)?)\.? ?[0-9]+(?=[ ;,(/]+[0-9.]+ ?[mg]hz)")
_UNLICENSED_MHZ = Band(2400, 7125)


def cell_text(cell: str) -> str:
    text = words.plain(cell)
    return spaced[1] + spaced[2] if (spaced := _SPACED_THOUSANDS.fullmatch(text)) else text


def filled(cells: list[str]) -> list[str]:
    return [each for each in cells if each and each.lower() not in NOTHING]


def is_keyed(cells: list[str]) -> bool:
    """A row of a key and its value, whatever table it is in."""
    *keys, value = ["", *dict.fromkeys(filled(cells))] if filled(cells) else ["", ""]
    has_its_unit = re.search("[0-9] ?(?:dBi|[MG]Hz)", value)
    is_a_key = keys[-1].endswith(":") or _A_KEY.fullmatch(keys[-1].lower())
    return ":" in cells or bool(has_its_unit and is_a_key)


class Table:
    def __init__(self, continued: list[str]) -> None:
        """`continued` are the headings of the table before, which hold until this one shows its own."""
        self.headings, self.is_continued = continued, bool(continued)
        self.titles: list[str] = []  # the nearest first
        self.is_in_its_head = False  # the last row was a heading
        self.has_keys = False  # a row of keys and values has been read
        self._heading_places: set[Location] = set()
        self._in_words: list[str] = []  # the headings, before any row of channels

    @property
    def has_figures(self) -> bool:
        """If not, it is a table of keys and values."""
        distinct = set(self.headings)
        is_wide = len(distinct) > 2 and any(map(_HEADS_FIGURES.search, distinct))
        return is_wide or any(map(UNIT_IN_WORDS.search, self.headings[1:]))

    def add_title(self, text: str) -> None:
        self.titles.insert(0, text.lower())

    def is_heading(self, row: Row, cells: list[str]) -> bool:
        figures = [each for each in filled(cells) if is_figure(each.lstrip("="))]
        names = [each.lower() for each in filled(cells) if each not in figures]
        if is_keyed(cells) or any(map(_STATES_A_LEVEL.match, names)):
            return False
        has_a_level = any(re.fullmatch(r"-?[0-9]{1,2}\.[0-9]+", each) for each in set(figures) - _DATA_RATES)
        if (
            self.is_in_its_head
            and not has_a_level
            and any(cell and row.locate(at) in self._heading_places for at, cell in enumerate(cells))
        ):
            return True  # a cell is merged with the heading above it
        return (
            self._heads_by_figures(cells, figures, names) if figures else self._heads_by_words(cells, names)
        )

    def _heads_by_words(self, cells: list[str], names: list[str]) -> bool:
        if self.is_in_its_head:
            return True
        has_units = any(re.search(r"[(\[](?:dbm|dbi|mw|w|mhz)[)\]]", each) for each in names[1:])
        if len({each for each in names[1:] if _A_CHANNEL.fullmatch(each)}) > 1 and not self.has_figures:
            return True
        if any(map(has_a_value, filled(cells))) and not has_units:
            return False
        if self.has_figures:
            return any(map(_HEADS_FIGURES.search, names))
        # Among keys, three words may be a key of two cells and its value, as in 'Antenna, Type, PCB'.
        may_head = not self.has_keys or sum(bool(_HEADS_FIGURES.search(each)) for each in set(names)) > 1
        return has_units or (len(set(names)) > 2 and may_head)

    def _heads_by_figures(self, cells: list[str], figures: list[str], names: list[str]) -> bool:
        """Data rates, channels or frequencies may run across the columns."""
        if len(set(figures)) > 2 and set(figures) <= _DATA_RATES:
            return True
        is_named = bool(names and _NAMES_THE_COLUMNS.match(names[-1]))
        if len(set(figures)) < 2 or not (is_named or self.is_in_its_head or not self.headings):
            return False
        own_columns = {
            self.headings[at] for at, cell in enumerate(cells[: len(self.headings)]) if cell in figures
        }
        if (
            len(own_columns) == len(figures)
            and not is_named
            and any(map(words.FREQUENCY.search, own_columns))
        ):
            return False  # a row of a list of bands or channels
        are_carriers = all(bands_in(each) and not re.search("dB|W", each) for each in figures)
        return are_carriers or (is_named and all(each.isdecimal() for each in figures))

    def add_heading(self, row: Row, cells: list[str], over: list[str]) -> None:
        """`over` has, for each column, any words that stand over it outside the table."""
        has_figures = any(map(is_figure, cells))
        if not self.is_in_its_head or len(self.headings) != len(cells):
            # A row of channels between two blocks of figures leaves the headings above it in force.
            kept = self._in_words if has_figures and len(self._in_words) == len(cells) else over
            self.headings, self.is_continued, self._heading_places = list(kept), False, set()
            self._begin(cells)
        for position, cell in enumerate(cells):
            if cell.lower() not in self.headings[position].split(" | "):
                self.headings[position] = f"{self.headings[position]} | {cell.lower()}".strip(" |")
            self._heading_places.add(row.locate(position))
        if not has_figures:
            self._in_words = list(self.headings)
        self.is_in_its_head = True

    def _begin(self, cells: list[str]) -> None:
        """The corner may name the radio. A later head with no unit of its own keeps the first one's."""
        if cells and radios_in(cells[0]):
            self.add_title(cells[0])
        if len(self._in_words) == len(cells) and not any(unit_in(each.lower()) for each in cells):
            tops = [each.partition(" | ")[0] for each in self._in_words]
            self.headings = [
                own or (top if unit_in(top) else "") for own, top in zip(self.headings, tops, strict=True)
            ]

    def label_of(self, cells: list[str]) -> str:
        names = (_name(heading, cell) for heading, cell in zip(self.headings, cells, strict=False))
        return " | ".join(dict.fromkeys(filter(None, names)))

    def figures(self, row: Row, cells: list[str], titles: tuple[str, ...], topic: Topic) -> list[Figure]:
        label, columns, found, seen = self.label_of(cells), tuple(self.headings), [], set()
        bands = _bands_of_a_row(columns, cells, label)
        for position, heading in enumerate(columns[: len(cells)]):
            if not cells[position] or (location := row.locate(position)) in seen:
                continue
            seen.add(location)
            unit = _unit_of(heading, label, titles, columns)
            for line in row.cells[position].splitlines():
                for digits, own_unit, beside in stated_in(cell_text(line), unit):
                    own = bands_in(beside) or _in_heading(heading, f"{columns} {label}") or bands
                    own_label = f"{beside} | {label}".strip(" |")
                    found.append(
                        Figure(digits, own_unit, location, heading, own_label, own, titles, topic, columns)
                    )
        return in_a_row(found)


def _name(heading: str, cell: str) -> str:
    """The words that a cell gives its row. A band's number gets its heading."""
    if cell.isdecimal() and re.search(r"\bband$", heading):
        return f"{heading.rpartition('| ')[2]} {cell}"
    is_a_name = not is_figure(cell) or radios_in(cell) or re.fullmatch(r"[256](?:\.[0-9])? ?GHz", cell)
    has_levels = len(re.findall("[0-9] ?dB[im]", cell)) > 1  # each has its own words
    return cell.lower() if is_a_name and filled([cell]) and not has_levels else ""


def _bands_of_a_row(columns: tuple[str, ...], cells: list[str], label: str) -> tuple[Band, ...]:
    """A column of frequencies counts over a number in a name, such as that of a model."""
    found = [
        (bool(words.FREQUENCY.search(heading)), band)
        for heading, cell in zip(columns, cells, strict=False)
        if not (is_figure(cell) and re.search(r"[0-9]{3}(?:\.[0-9]+)? ?mhz", heading))  # a channel's results
        for band in _carriers(heading, cell, label)
    ]
    return tuple([band for is_headed, band in found if is_headed] or [band for _, band in found])


def _carriers(heading: str, cell: str, label: str) -> Iterator[Band]:
    if words.NOT_A_CARRIER.search(heading.rpartition("|")[2]) or not re.search("[0-9]", cell) or "dB" in cell:
        return
    cell = cell.replace("_", " ")
    is_of_channels = re.search(r"channel|\bch\b|arfcn", heading) and not re.search("freq|hz", heading)
    if "Hz" in cell or not (is_figure(cell) or is_of_channels):
        yield from bands_in(cell, "GHz" if "Hz" not in cell and "ghz)" in heading else "")
    elif is_of_channels:
        # Some labs put the frequency under 'Channel'. A cellular channel's number can look like one.
        yield from (
            ()
            if _IS_CELLULAR.search(label)
            else (each for each in bands_in(cell) if each.within(*_UNLICENSED_MHZ))
        )
    elif words.FREQUENCY.search(heading) and not unit_in(heading):
        unit = next((each for each in ("GHz", "kHz", "MHz") if each.lower() in heading), "")
        if paired := _CHANNEL_AND_FREQUENCY.fullmatch(cell) if "ch" in heading else None:
            cell = paired[1]
        # With more digits, 5.2 GHz is a frequency and not the name of a band.
        yield from bands_in(f"{float(cell):.4f}" if re.fullmatch(r"[0-9]+\.[0-9]+", cell) else cell, unit)


@lru_cache(maxsize=4096)
def _in_heading(heading: str, around: str) -> tuple[Band, ...]:
    """Channels may run across the columns, by their frequencies, their numbers or both."""
    if not re.search("[0-9]{3}", heading):
        return ()
    if paired := _CHANNEL_AND_FREQUENCY.search(heading):
        return bands_in(paired[1])
    parts = _CHANNEL_BEFORE_ITS_FREQUENCY.sub("", heading).split(" | ")
    stated = [band for each in parts if "hz" in each for band in bands_in(each)]
    is_cellular = _IS_CELLULAR.search(around) and not words.FREQUENCY.search(around)
    return tuple(
        stated or [band for each in parts for band in bands_in(each) if "." in each or not is_cellular][-1:]
    )


@lru_cache(maxsize=4096)
def _unit_of(heading: str, label: str, titles: tuple[str, ...], columns: tuple[str, ...]) -> str:
    """Of a bare number: from its column, its row, its table's title, or the table's other columns."""
    lowest = heading.rpartition("|")[2]
    if unit_in(lowest) == "dB":
        return "dB"
    if unit := unit_in(heading):
        return unit
    is_an_index = words.INDEX.search(lowest) and not (
        words.POWER.search(heading) or _A_CONDITION.search(lowest)
    )
    if is_an_index:
        return ""
    if unit := unit_in(label):
        return unit
    if unit_in(heading) is not None or re.search("numeric|linear", lowest):
        return ""
    if words.GAIN.search(f"{heading} {label}"):
        return "dB"
    is_a_result = words.POWER.search(heading) or re.search("result|measured|total", heading)
    near = [
        each for each in (*titles[:3], *(columns if is_a_result else ())) if not re.search("[0-9] ?db", each)
    ]
    units = (unit_in(each) for each in near if len(each) < 90)
    # The unit may stand under the table. A lab that gives milliwatts says so in the heading.
    is_in_dbm = words.POWER_TEST.search(heading) and not any(
        "w" in (unit_in(each) or "").lower() for each in near
    )
    return next((each for each in units if each in ("dBm", "dBi")), None) or ("dBm" if is_in_dbm else "")
