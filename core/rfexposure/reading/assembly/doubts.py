"""Rule 4: a pass must hold under every reading that is left, so also with power that the rows leave out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.radio import physics
from rfexposure.radio import quantities as q
from rfexposure.reading.assembly.account import Account
from rfexposure.reading.assembly.transmitters import Transmitters
from rfexposure.reading.facts import Fact
from rfexposure.reading.layout.sentences import Sentence
from rfexposure.reading.layout.tables import LARGEST_TOLERANCE_DB
from rfexposure.reading.lexicon.radios import ANTENNA, folded
from rfexposure.reading.lexicon.roles import POWERS, RADIATED, Role
from rfexposure.reading.lexicon.units import unit_in
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Entry

_SAME_POWER_FACTOR = physics.from_db(0.1)
_SENDS_WATTS_FROM_MW, _MOST_TIMES_AS_MUCH = 1000, 30
_PER_CHAIN = re.compile(r"\b(?:per|each) (?:tx |transmit )?(?:chain|port|antenna)\b", re.I)
_CHAIN_COUNT = re.compile(
    r"\b([2-8]) ?(?:(?:tx |transmit )?(?:chains|ports|antennas)|tx\b|[x×] ?[1-8]\b)", re.I
)
_CARRIER_COUNT = re.compile(
    r"(?i)\bcarrier(?:s| count)\b[^0-9.]{0,12}([0-9]{1,3})\b(?!\.0*[1-9])|\b([0-9]{1,3}) carriers\b"
)
_OF_ALL_CARRIERS = re.compile(r"(?i)\bpower is the (total|sum)\b|\b(total|composite) (\w+ )?power\b")
_ARRAY_GAIN = re.compile(r"(?:beam.?forming|array) gain\D{0,12}([0-9]{1,2}(?:\.[0-9]+)?) ?dB\b", re.I)
_LEFT_OUT = re.compile(r"\b(?:be added|additional|in addition|not includ|exclud)", re.I)


class Doubt(NamedTuple):
    entry: Entry
    key: str  # power_in_doubt or gain_in_doubt
    factor: float
    message: str
    location: Location


def doubts_about(
    transmitters: Transmitters, account: Account, context: Context, is_alone: bool
) -> Iterator[Doubt]:
    sentences = context.found.sentences if is_alone else []
    yield from _chains_in_rows(transmitters, sentences)
    yield from _carriers(transmitters.entries, sentences)
    for fact, modes in account.unexplained:
        yield from _at_its_worst(
            fact, [each for each in modes if each.mode and each.mode.power_input], context
        )
    for sentence in sentences:
        yield from _in_note(sentence, [entry for entry in transmitters.entries if entry.mode])


def _peak_mw(entry: Entry, *, radiated: bool) -> float:
    """The most that the row shows, before any averaging over time."""
    assert entry.mode
    found = physics.powers(entry.mode)
    levels_mw = [max(found.conducted_mw, (found.eirp_mw or 0) if radiated else 0) / entry.mode.duty_factor]
    for text in [each.text for each in entry.inputs] + [each.text for each in entry.steps]:
        levels_mw += [_maximum_mw(text)] if re.search(r"(dBm|[0-9] ?m?W)$", text) else []
    return max(levels_mw)


def _maximum_mw(text: str) -> float:
    try:
        level = q.parse_field_strength(text) if "V/m" in text else q.parse_power(text)
    except q.QuantityError:
        return 0.0
    return level.maximum_mw


def _at_its_worst(fact: Fact, modes: list[Entry], context: Context) -> Iterator[Doubt]:
    """An unexplained power may be the device's, and an unexplained figure in dB may add to it."""
    roles = {fact.role, *fact.rivals}
    try:
        text = context.numbers.plain(fact.text)
        factor = q.parse_tolerance(text.lstrip("+")) if fact.role is None and Role.TOLERANCE in roles else 1.0
    except q.QuantityError:
        return
    if fact.kind == "dB" and 1 < factor <= physics.from_db(LARGEST_TOLERANCE_DB):
        message = f"The {fact.text} on {fact.location} is unexplained, and may add to the power."
        yield from (Doubt(entry, "power_in_doubt", factor, message, fact.location) for entry in modes)
    if modes and not roles.isdisjoint(POWERS):
        is_radiated = fact.role in RADIATED or not fact.label.says("conducted", "tune_up", "nominal", "power")
        strongest = max(modes, key=lambda entry: _peak_mw(entry, radiated=is_radiated))
        stated_mw = _maximum_mw(text) * (physics.DIPOLE_GAIN if fact.role is Role.ERP else 1)
        peak_mw = _peak_mw(strongest, radiated=is_radiated)
        is_its_burst = fact.label.says("peak") and any(
            each.says("time_averaged") for each in strongest.table.headings
        )
        if stated_mw > _SAME_POWER_FACTOR * peak_mw and not (
            is_its_burst or _is_a_rating(fact, stated_mw, peak_mw)
        ):
            factor = stated_mw / _peak_mw(strongest, radiated=fact.role in RADIATED)
            message = (
                f"{fact.location} gives a power of {fact.text}, which is more than any that is assessed."
            )
            yield Doubt(strongest, "power_in_doubt", factor, message[0].upper() + message[1:], fact.location)


def _is_a_rating(fact: Fact, stated_mw: float, peak_mw: float) -> bool:
    """Watts with no word of radio beside them are a lamp's or a charger's, unless the radio sends watts itself."""
    is_of_a_radio = fact.role in RADIATED or fact.label.says("of_a_radio", "conducted", "tune_up")
    is_comparable = peak_mw >= _SENDS_WATTS_FROM_MW and stated_mw <= _MOST_TIMES_AS_MUCH * peak_mw
    return unit_in(fact.text).lower() in ("w", "kw", "watt", "watts") and not (is_of_a_radio or is_comparable)


def _in_note(sentence: Sentence, entries: list[Entry]) -> Iterator[Doubt]:
    text, where = sentence.text, sentence.locate()
    count = _CHAIN_COUNT.search(text) if _PER_CHAIN.search(text) and "power" in text.lower() else None
    added = _ARRAY_GAIN.search(text) if _LEFT_OUT.search(text) else None
    for entry in entries if count or added else ():
        headings = entry.table.headings
        if count and not any(
            each.totals_chains or each.chain or each.says("chain_count") for each in headings
        ):
            message = f"By {where} the power is that of each of {count[1]} chains, but one is assessed."
            yield Doubt(entry, "power_in_doubt", int(count[1]), message, where)
        if added and not any(each.says("array", "directional") for each in headings):
            message = f"By {where} an array gain of {added[1]} dB adds to the gain that is assessed."
            yield Doubt(entry, "gain_in_doubt", physics.from_db(float(added[1])), message, where)


def _carriers(entries: list[Entry], sentences: list[Sentence]) -> Iterator[Doubt]:
    """A power 'per carrier', or a dish's that is not called the total, with their number given anywhere."""
    for entry in entries:
        headings, source = entry.table.headings, entry.row.source
        is_said = any("per carrier" in each.words for each in headings)
        if not (is_said or "dish_diameter" in entry.fields) or any(each.totals_chains for each in headings):
            continue
        verb = "is" if is_said else "may be"
        texts = [
            (f"{each.text}: {source.cell(place)}", source.locate(place))
            for place, each in enumerate(headings)
        ]
        texts += [(each.text, each.locate()) for each in sentences]
        if not is_said and any(_OF_ALL_CARRIERS.search(text) for text, _ in texts):
            continue
        for text, where in texts:
            if (found := _CARRIER_COUNT.search(text)) and (count := int(found[1] or found[2])) > 1:
                message = (
                    f"By {where} the power {verb} that of each of {count} carriers, but one is assessed."
                )
                yield Doubt(entry, "power_in_doubt", count, message, where)
                break


def _chains_in_rows(transmitters: Transmitters, sentences: list[Sentence]) -> Iterator[Doubt]:
    """Rows that differ only in their antenna are alternatives, unless they or the text say MIMO."""
    all_are = not any("mimo" in entry.label.lower() for entry in transmitters.entries) and any(
        "MIMO" in each.text and not re.search(r"(?i)\b(no|not|non)\b|n't|\bn/a\b", each.text)
        for each in sentences
    )
    alike: dict[object, dict[str, list[Entry]]] = {}
    for entry in transmitters.entries:
        if (
            ("mimo" in entry.label.lower() or (all_are and "siso" not in entry.label.lower()))
            and len(antennas := ANTENNA.findall(entry.label)) == 1
            and entry.mode
        ):
            key = (transmitters.of[entry], folded(ANTENNA.sub("", entry.label)))
            alike.setdefault(key, {}).setdefault(folded(antennas[0]), []).append(entry)
    for chains in alike.values():
        strongest = [max(rows, key=lambda entry: _peak_mw(entry, radiated=True)) for rows in chains.values()]
        total_mw = sum(_peak_mw(entry, radiated=True) for entry in strongest)
        for entry in strongest if len(strongest) > 1 else ():
            message = "Each MIMO antenna has a row and is assessed alone, but they send together."
            factor = total_mw / _peak_mw(entry, radiated=True)
            yield Doubt(entry, "power_in_doubt", factor, message, entry.row.source.locate(0))
