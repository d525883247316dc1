"""A printed figure of SAR, with the radio, the position and the mass that it is about."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rfexposure.audit.agreement import base_value
from rfexposure.model import Band, Printed
from rfexposure.model.results import Location
from rfexposure.radio import bands
from rfexposure.radio import quantities as q
from rfexposure.reading.document import printable
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.radios import CELLULAR, WIFI, Radio, part_of_spectrum
from rfexposure.reading.lexicon.sar import (
    BODY,
    BODY_WORN,
    HOTSPOT,
    Column,
    antenna_in,
    condition_in,
    mass_in,
    named_side,
    radio_in,
    side_in,
)
from rfexposure.reading.lexicon.units import UNIT, is_figure, kind_of_unit, unit_in, without_footnote
from rfexposure.reading.sar.tables import SarRow, SarTable

_LENGTH = re.compile(r"(?<![0-9.])([0-9]+(?:\.[0-9]+)?) ?([cm]m)\b")
_CHANNELS_WITHIN = 0.01
ROUNDING_W_KG = 0.011  # a report may give one SAR to two decimals in one place, and to three in another


class Cell(NamedTuple):
    printed: Printed
    location: Location
    is_a_bound: bool = False

    @property
    def value(self) -> float:
        return base_value(self.printed)


def cell_at(table: SarTable, row: SarRow, place: int, kind: str = "", usual_unit: str = "") -> Cell | None:
    """None for anything but one figure. Its unit is its own, or one of this kind in its heading, or the usual one."""
    text = without_footnote(row.cell(place))
    if not is_figure(text):
        return None
    in_heading = re.findall(rf"(?<![A-Za-z/])({UNIT})", table.heading(place).replace("/ ", "/"))
    units = [each for each in in_heading if kind and kind_of_unit(each) == kind]
    bare = text.lstrip("<≤ +").replace(",", ".")
    try:
        printed = q.parse_printed(bare if unit_in(bare) else f"{bare} {units[-1] if units else usual_unit}")
    except q.QuantityError:
        return None
    return Cell(printed, row.source.locate(place), text[0] in "<≤")


def is_among(w_kg: float, known_w_kg: Iterable[float]) -> bool:
    return any(abs(w_kg - each) <= ROUNDING_W_KG for each in known_w_kg)


def sar_at(table: SarTable, row: SarRow, place: int) -> Cell | None:
    cell = cell_at(table, row, place, "sar", "W/kg")
    return cell if cell and cell.printed.unit in q.SAR_W_KG else None


class Source(NamedTuple):
    """What sends."""

    name: str = ""
    radio: Radio | None = None
    band: Band | None = None  # of its channel, if that is given
    antenna: str = ""

    @property
    def family(self) -> str:
        return self.radio.family if self.radio else "Radio"

    @property
    def spectrum(self) -> str:
        """Only for Wi-Fi, which may send in two parts of it at once."""
        return part_of_spectrum(self.band) if self.family == WIFI and self.band else ""

    def covers(self, other: "Source") -> bool:
        """Whether this name, of a summary or a sum, may mean that row's."""
        if self.antenna and other.antenna and self.antenna != other.antenna:
            return False
        if self.radio and other.radio:
            names = {self.radio.band_name, other.radio.band_name} - {""}
            # 'WCDMA 850' is its band 5.
            is_alias = self.radio.standard == "WCDMA" and self.radio.band == other.radio.band
            if (len(names) > 1 and not is_alias) or not self.radio._replace(band=None).fits(other.radio):
                return False
        elif self.name and other.name and not (self.band and other.band):
            return self.name.lower() in other.name.lower() or other.name.lower() in self.name.lower()
        elif self.radio and not self.band:
            return self.family == CELLULAR  # a licensed radio's rows may give only their frequency
        slack = _CHANNELS_WITHIN if self.family == CELLULAR else 0
        return not (self.band and other.band) or bands.overlap(self.band, other.band, slack)


class Figure(NamedTuple):
    cell: Cell
    source: Source
    condition: str
    side: str
    mass_g: int
    distance: str
    is_guessed: bool  # what it is about

    @property
    def position(self) -> str:
        return ", ".join(filter(None, (self.condition, self.side))).capitalize()


def source_in(texts: Iterable[str], channel: Band | None = None) -> Source:
    """`texts` run from the nearest on. The first that names a band counts, unless the channel is in another."""
    texts = [each for each in texts if each]
    named = [(text, radio) for text in texts if (radio := radio_in(text))]
    fitting = [
        each for each in named if not (channel and each[1].band) or bands.overlap(each[1].band, channel, 0.03)
    ]
    if fitting:
        first = fitting[0][1]
        is_same = first._replace(standard="").fits
        text, radio = next((each for each in fitting if each[1].band and is_same(each[1])), fitting[0])
        is_a_mode = re.search(r"(?i)802\.11|gfsk|dh[135]", text)
        text, radio = next(
            (each for each in fitting if is_a_mode and each[1].band and each[0] != text and is_same(each[1])),
            (text, radio),
        )
        return Source(
            _name(radio, text), radio, channel or radio.band, next(filter(None, map(antenna_in, texts)), "")
        )
    ranges = [
        (text, found) for text in texts for found in bands_in(text) if "Hz" in text and found.low_mhz >= 1
    ]
    text, band = next((each for each in ranges if not channel or bands.overlap(each[1], channel)), ("", None))
    return Source(printable(text, 60), None, channel or band)


def _name(radio: Radio, text: str) -> str:
    if radio.band_name:
        return radio.band_name
    if radio.technology == WIFI and radio.band:
        return f"{WIFI} " + next(
            (f"U-NII-{name.upper()}" for name, band in bands.U_NII.items() if band == radio.band),
            part_of_spectrum(radio.band),
        )
    return radio.standard or radio.family


def _channel(table: SarTable, row: SarRow) -> Band | None:
    """Of '190/836.6' and '190 (836.6)', the frequency."""
    for place in table.places(Column.FREQUENCY):
        text, heading = row.cell(place), table.heading(place)
        if re.fullmatch(r"[0-9] [0-9]{3}(\.[0-9]+)?", text) and "ch" not in heading.lower():
            text = text.replace(" ", "")
        numbers = re.findall(r"[0-9]+(?:\.[0-9]+)?", text.replace(",", ".")) if is_figure(text) else []
        is_reversed = re.search(r"(?i)(freq|MHz).*\bch", heading)
        number = (numbers[0] if is_reversed else numbers[-1]) if numbers else ""
        if found := bands_in(text if "-" in text else number, "GHz" if "GHz" in heading else "MHz"):
            return found[0]
    return None


def _distance(table: SarTable, row: SarRow, texts: Sequence[str]) -> str:
    for place in table.places(Column.DISTANCE) if not table.places(Column.SEPARATION_RATIO) else ():
        if (cell := cell_at(table, row, place, "length")) and cell.printed.unit in q.LENGTH_CM:
            return cell.printed.text
    return next((" ".join(found[0]) for text in texts if len(found := _LENGTH.findall(text)) == 1), "")


def figure_at(table: SarTable, row: SarRow, place: int, cell: Cell, own_names: Sequence[str] = ()) -> Figure:
    """`own_names` are cells that name this one's radio, where the row has several."""
    heading = list(reversed(table.headings[place]))
    positions = [row.cells[at] for at in table.places(Column.POSITION) if at < len(row.cells)]
    names = [row.cells[at] for at in table.places(Column.NAME) if at < len(row.cells)]
    around = [*row.banners, *table.titles]
    source = source_in([*own_names, *heading[:1], *names, *heading[1:], *around], _channel(table, row))
    antennas = (row.cells[at] for at in table.places(Column.NAME) if "ant" in table.heading(at).lower()[:3])
    if not source.antenna and (number := next(filter(str.isdecimal, antennas), "")):
        source = source._replace(antenna=f"Ant {number}")
    if not (source.radio or source.name):
        labels = [
            row.cells[at]
            for at in table.places(Column.NAME)
            if re.search("(?i)band(?! ?width)", table.heading(at))
        ]
        source = source._replace(name=printable(next(iter(labels), ""), 60))
    texts = [*heading, *positions, *(each for each in names if not radio_in(each)), *around]
    conditions = list(filter(None, map(condition_in, texts)))
    # A row may say only 'body' where its table says which condition of the body.
    narrower = [each for each in conditions[:2] if each in (BODY_WORN, HOTSPOT) and BODY in conditions[:1]]
    sides = [side for each in positions if (side := side_in(each))] or [
        named_side(each) for each in heading[:1]
    ]
    limits = [table.heading(at) for at in table.places(Column.LIMIT)]
    return Figure(
        cell,
        source,
        next(iter([*narrower, *conditions]), ""),
        sides[-1] if sides else "",
        next(filter(None, map(mass_in, [*texts, *limits])), 0),
        _distance(table, row, [*heading[:1], *positions, *around[:1]]),
        table.has_guessed_names,
    )
