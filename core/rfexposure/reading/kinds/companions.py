"""A calculation that is spread over several tables. Rows that are about one mode are joined into one row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import isclose
from typing import NamedTuple

from rfexposure.model import Band
from rfexposure.radio import bands
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import DIPOLE_GAIN
from rfexposure.reading.document import Row
from rfexposure.reading.kinds.citations import regulators_in
from rfexposure.reading.kinds.sums import is_about_several
from rfexposure.reading.layout.heading_rows import texts_of
from rfexposure.reading.layout.tables import Table, has_figure
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.radios import Radio, folded, radio_of
from rfexposure.reading.lexicon.roles import CONDUCTED, INPUTS, POWERS, PRINTED, RADIATED, Role
from rfexposure.reading.lexicon.tokens import quantities_in
from rfexposure.reading.lexicon.units import is_figure, plain_text

_NAMING = (Role.TRANSMITTER, Role.MODE, Role.LABEL, Role.DEVICE)
_MOST_COMPARISONS = 40_000
_MOST_LAYERS = 12


class _Named(NamedTuple):
    """A row, with what tells its mode from the others."""

    table: Table
    row: Row
    number: str
    words: frozenset[str]
    radio: Radio | None
    band: Band | None
    about: str  # the population, the regulator or the quantity that the row's figures are for


def _is_about(cell: str) -> bool:
    heading = heading_of(cell)
    return bool(heading.population or regulators_in(heading) or (heading.units and cell.endswith(")")))


def _rows(table: Table) -> Iterator[_Named]:
    naming, title, names = table.may_have(*_NAMING, None), table.title, list[str]()
    naming = [
        place for place in naming if table.roles[place][0] or not any(map(is_figure, table.cells(place)))
    ]
    for row in table.kept:
        if len(texts_of(row)) == 1 and not has_figure(row):
            title = texts_of(row)[0]
        if not has_figure(row) or len(texts_of(row)) < 2 or is_about_several(row):
            continue
        about = [cell for cell in texts_of(row) if not is_figure(cell) and _is_about(cell)]
        own = [cell for place in naming if (cell := row.cell(place)) and cell not in about]
        names = own if own or about else names  # a blank continues the row above
        name = " ".join(dict.fromkeys(names))
        found = [
            band
            for place in table.may_have(Role.FREQUENCY)
            for band in bands_in(row.cell(place), table.headings[place].unit)
        ]
        radio = radio_of(name) or radio_of(title)
        found = found or list(bands_in(name))
        number = "".join(map(row.cell, table.may_have(Role.ROW_NUMBER)))
        words = frozenset(map(folded, re.findall(r"[\w.]+", name)))
        yield _Named(
            table, row, number, words, radio, bands.spanning(found) if found else None, " ".join(about)
        )


def _likeness(one: _Named, other: _Named) -> int:
    """0 where they cannot be about one mode."""
    if one.radio and other.radio and not one.radio.fits(other.radio):
        return 0
    likeness = 1
    if one.band and other.band:
        if not bands.overlap(one.band, other.band, 0.002):
            return 0
        likeness += 6 if one.band == other.band else 2
    if one.words and other.words and (one.words <= other.words or other.words <= one.words):
        likeness += 8 if one.words == other.words else 4
        likeness += 8 if one.number and one.number == other.number else 0
    if one.radio and other.radio:
        likeness += 3 if one.radio == other.radio else 2
    return likeness


def _matches(row: _Named, among: Sequence[_Named]) -> list[_Named]:
    """The rows that it is most like. With no likeness at all, it can only be about a lone mode."""
    likenesses = [_likeness(row, each) for each in among]
    most = max(likenesses)
    if most < (1 if len(among) == 1 else 2):
        return []
    return [each for each, likeness in zip(among, likenesses, strict=True) if likeness == most]


def _values(named: _Named, *roles: Role) -> list[float]:
    """Powers in mW, and anything else as the factor that it is on a power."""
    found = []
    for place in named.table.may_have(*roles):
        role, unit = named.table.roles[place][0], named.table.headings[place].unit
        for quantity in quantities_in(plain_text(named.row.cell(place).replace(",", "."))):
            try:
                if role in (*POWERS, Role.PRINTED_POWER):
                    level = q.parse_power(quantity.text(unit))
                    found += [level.power_mw, level.maximum_mw]
                elif role is Role.GAIN:
                    found.append(q.parse_gain(quantity.text(unit)))
                elif role is Role.DUTY_CYCLE:
                    found.append(q.parse_fraction(quantity.text(unit)))
                else:
                    factor = q.parse_tolerance(quantity.text(unit))
                    found.append(1 / factor if role is Role.LOSS else factor)
            except q.QuantityError:
                continue
    return found


def _repeats_powers(later: _Named, first: _Named) -> bool:
    """Whether the later row's powers follow from the first's, so that it is no mode of its own."""
    if not first.table.may_have(Role.GAIN, *RADIATED, *PRINTED):
        return False  # a list of measured powers adds nothing to it
    gains, own_gains = _values(first, Role.GAIN), _values(later, Role.GAIN)
    if gains and not all(any(isclose(own, each, rel_tol=0.02) for each in gains) for own in own_gains):
        return False
    if gains and not later.table.may_have(*CONDUCTED):
        return True  # a radiated power that does not follow is an error to be found
    factors = [[1.0, *_values(first, role)] for role in (Role.TOLERANCE, Role.DUTY_CYCLE, Role.LOSS)]
    radiating = [1.0, *gains, *(gain / DIPOLE_GAIN for gain in gains)]
    levels_mw = [a * b * c * d * e for a, b, c, d, e in product(_values(first, *POWERS), *factors, radiating)]
    own_mw = _values(later, *CONDUCTED) or _values(later, *RADIATED)
    return bool(own_mw) and all(any(isclose(mw, each, rel_tol=0.02) for each in levels_mw) for mw in own_mw)


def joined(table: Table, earlier: Sequence[Table]) -> dict[Table, Table]:
    """The earlier tables that this one continues, each with what it becomes. Empty if it stands alone."""
    rows, among = list(_rows(table)), [named for each in earlier for named in _rows(each)]
    if not rows or not among or table.rest or any(each.rest for each in earlier):
        return {}
    by_number = {(each.number, each.words): [each] for each in among if each.number}
    if len(rows) * len(among) > _MOST_COMPARISONS and any(
        (each.number, each.words) not in by_number for each in rows
    ):
        return {}
    matches = [by_number.get((row.number, row.words)) or _matches(row, among) for row in rows]
    if len(rows) == len(among):  # rows that nothing tells apart are in the same order
        is_in_order = all(
            each in alike or (not alike and not (row.words and each.words) and _likeness(row, each))
            for row, each, alike in zip(rows, among, matches, strict=True)
        )
        matches = [[each] for each in among] if is_in_order else matches
    if table.may_have(*POWERS):
        matches = [
            [each for each in alike if _repeats_powers(row, each)]
            for row, alike in zip(rows, matches, strict=True)
        ]
    if not all(matches):
        return {}
    layers: dict[int, list[_Named]] = {}
    for row, alike in zip(rows, matches, strict=True):
        for each in alike:
            layers.setdefault(id(each.row), []).append(row)
    sources = list(dict.fromkeys(each.table for alike in matches for each in alike))
    if any(len({_inputs(each) for each in own}) > 1 for own in layers.values()):
        # Each of its rows has an antenna, a channel or a distance of its own, so these are the modes.
        is_whole = all(id(each.row) in layers for each in among if each.table in sources)
        if (
            table.may_have(*POWERS)
            or len(sources) > 1
            or not is_whole
            or any(len(alike) > 1 for alike in matches)
        ):
            return {}
        inverse = {id(row.row): alike for row, alike in zip(rows, matches, strict=True)}
        return {sources[0]: replace(_beside(table, sources[0], inverse), is_block=False)}
    return {source: _beside(source, table, layers) for source in sources}


def _inputs(named: _Named) -> tuple[str, ...]:
    places = named.table.may_have(Role.GAIN, Role.DISTANCE, Role.DUTY_CYCLE, Role.FREQUENCY)
    return tuple(
        named.row.cell(place) for place in places if Role.PRINTED_DISTANCE not in named.table.roles[place]
    )


def _added(first: Table, later: Table) -> Iterator[tuple[int, Heading, bool]]:
    """The later table's columns that say more, and whether each is an input. One that repeats an input is left."""
    for place, heading in enumerate(later.headings):
        role = later.roles[place][0]
        if role in POWERS and first.may_have(*POWERS):
            if role in RADIATED and not first.may_have(*RADIATED, Role.GAIN):
                yield place, heading, True
            else:
                yield place, heading._replace(role=heading.role or Role.PRINTED_POWER), False
        elif role is Role.DISTANCE and Role.PRINTED_DISTANCE in later.roles[place]:
            yield place, heading, False
        elif role and role in INPUTS:
            if role in POWERS or not first.may_have(role):
                yield place, heading, True
        elif role in _NAMING and not first.may_have(*POWERS):
            yield place, heading, True
        elif role in PRINTED and role is not Role.PRINTED_SUM and not heading.says("ratio_limit"):
            yield place, heading, False


def _beside(first: Table, later: Table, layers: dict[int, list[_Named]]) -> Table:
    """The first table, with the later one's columns to its right: once for each of its rows about a mode."""
    width = len(first.headings)
    headings, origins = list(first.headings), dict(first.origins)
    cells = [(row.cells + [""] * width)[:width] for row in first.kept]
    places = [{place: row.locate(place) for place in range(width)} for row in first.kept]
    keyed = [_by_subject(layers.get(id(row), [])) for row in first.kept]
    for number, key in enumerate(list(dict.fromkeys(key for own in keyed for key in own))[:_MOST_LAYERS]):
        origin = replace(later, order=later.order + number / _MOST_LAYERS) if number else later
        for place, heading, is_input in _added(first, later):
            if is_input and number:
                continue
            if not is_input:
                origins[len(headings)] = origin
                heading = _qualified(heading, key[0], later)
            for own, row, row_cells, row_places in zip(keyed, first.kept, cells, places, strict=True):
                source = next(iter(own.values()), None) if is_input else own.get(key)
                row_places[len(headings)] = source.locate(place) if source else row.locate(0)
                blank = "" if len(texts_of(row)) == 1 else "-"
                row_cells.append(source.cell(place) or blank if source else blank)
            headings.append(heading)
    rows = [
        Row(row.number, own, row.sheet, at) for row, own, at in zip(first.kept, cells, places, strict=True)
    ]
    return replace(first, headings=headings, kept=rows, origins=origins)


def _by_subject(rows: list[_Named]) -> dict[tuple[str, int], Row]:
    found: dict[tuple[str, int], Row] = {}
    for each in rows:
        found[each.about, sum(about == each.about for about, _ in found)] = each.row
    return found


def _qualified(heading: Heading, about: str, table: Table) -> Heading:
    """With what its row, or else the table's title, says that the figures are for."""
    said = heading_of(about)
    if said.units and heading.says("result", "limit") and not heading.units:
        return heading_of(f"{heading.text} {about}")._replace(role=heading.role)
    population = heading.population or said.population or heading_of(table.above).population
    terms = heading.terms | {population} if population else heading.terms
    words = f"{heading.words} {said.words}" if regulators_in(said) else heading.words
    return heading._replace(terms=terms, words=words)
