"""What a careful reviewer sees across a report's pages. These are notes, and not findings."""

from collections.abc import Iterator

from rfexposure.model import MOBILE_FROM_CM, Band
from rfexposure.model.figures import decibels, significant
from rfexposure.model.results import Location, Note
from rfexposure.radio import bands
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import from_db, to_db
from rfexposure.reading.assembly.account import Account, modes_about
from rfexposure.reading.assembly.doubts import Doubt, doubts_about
from rfexposure.reading.assembly.transmitters import Transmitters
from rfexposure.reading.lexicon.frequencies import as_text
from rfexposure.reading.lexicon.radios import CELLULAR, Radio, part_of_spectrum, radio_of
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.lexicon.rule_values import is_in_a_rule
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.declared import Declared
from rfexposure.reading.modes.entries import Entry
from rfexposure.reading.modes.gains import SAME_WITHIN_DB

METHOD = "reading"
_MOST_OF_A_KIND = 20
_FRONT_PAGES = 10


def notes_on(
    transmitters: Transmitters, account: Account, context: Context, is_unassessed: bool, is_alone: bool
) -> list[Note]:
    kinds = [
        _band_names(transmitters),
        _powers(transmitters, account, context, is_alone),
        _implied(transmitters),
    ]
    if is_alone:
        kinds += [_gains(transmitters, context.declared), _distances(transmitters, context.declared)]
        kinds.append(_unexplained_lengths(transmitters, account, context))
    if not context.policy.asks:
        kinds.append(_missing(transmitters, context.declared))
    notes = [
        note
        for kind in kinds
        for note in list({note.message: note for note in kind}.values())[:_MOST_OF_A_KIND]
    ]
    if is_unassessed and not context.policy.asks:
        message = (
            f"The filing has several radios ({', '.join(transmitters.names)}) and no simultaneous assessment."
        )
        notes.append(_note(transmitters, None, "no_simultaneous_assessment", message, None))
    return notes


def _note(
    transmitters: Transmitters, entry: Entry | None, code: str, message: str, location: Location | None
) -> Note:
    return Note(
        region=next(iter((entry or transmitters.entries[0]).regions), ""),
        transmitter=transmitters.of[entry] if entry else "device",
        mode=entry.fields["name"] if entry and code == "band_name_differs" else None,
        method=METHOD,
        code=code,
        message=message,
        location=location,
    )


def _band_names(transmitters: Transmitters) -> Iterator[Note]:
    for entry in transmitters.entries:
        radio = radio_of(entry.label) or radio_of(entry.row.title)
        # Zigbee has bands under 1 GHz too.
        if radio and radio.band and entry.band and radio.technology not in ("Zigbee", "Thread"):
            usual = (
                bands.ISM_2400
                if bands.overlap(radio.band, bands.ISM_2400) and radio.technology != CELLULAR
                else radio.band
            )
            if not bands.overlap(usual, entry.band, 0.002):
                name = entry.label if radio_of(entry.label) else entry.row.title
                message = (
                    f"'{name}' names {as_text(radio.band)}, but the row is assessed at {as_text(entry.band)}."
                )
                limits = (each.location for each in entry.claims if each.figure == "limit")
                entry.weak_guesses |= dict.fromkeys(limits, message)
                yield _note(transmitters, entry, "band_name_differs", message, entry.row.source.locate(0))


def _gains(transmitters: Transmitters, declared: Declared) -> Iterator[Note]:
    """A higher gain than any that is assessed must not be left to a note alone, so it is put in doubt too."""
    used = {
        entry: to_db(q.parse_gain(entry.fields["gain"]))
        for entry in transmitters.entries
        if "gain" in entry.fields
    }
    # A gain in a mode's own block of keys and values is not declared for the others.
    blocks = {
        entry.row.source.locate(place): entry
        for entry in used
        for place in (entry.table.may_have(Role.GAIN) if entry.table.is_block else ())
    }
    for entry, gain_db in used.items():
        own = [
            each
            for each in declared.gains_of(transmitters.radios[entry], entry.band)
            if "dB" in each.text and blocks.get(each.fact.location, entry) is entry
        ]
        if not own:
            continue
        highest = max(own, key=lambda each: each.value)
        rivals = [
            each
            for other, each in used.items()
            if highest.radio is None or transmitters.of[other] == transmitters.of[entry]
        ]
        excess_db = to_db(highest.value) - max(rivals)
        if excess_db > SAME_WITHIN_DB:
            entry.doubt("gain_in_doubt", from_db(to_db(highest.value) - gain_db))
        elif any(abs(to_db(each.value) - gain_db) <= SAME_WITHIN_DB for each in own) or any(
            heading.says("directional", "array") for heading in entry.table.headings
        ):
            continue
        location = highest.fact.location
        message = (
            f"{transmitters.of[entry]} is assessed with {decibels(gain_db)} dBi, "
            f"but {location} declares {highest.text}."
        )
        yield _note(transmitters, entry, "gain_differs", message, location)


def _distances(transmitters: Transmitters, declared: Declared) -> Iterator[Note]:
    used_cm = sorted({q.parse_distance_cm(entry.fields["distance"]) for entry in transmitters.entries})
    for each in declared.distances:
        # Within 2 %, as 8 inches is to 20 cm.
        is_alike = any(abs(max(cm, 0.5) - max(each.value, 0.5)) < 0.02 * cm + 0.001 for cm in used_cm)
        is_about_mobiles = each.value >= MOBILE_FROM_CM > used_cm[-1]
        if each.is_plain and not is_alike and not is_about_mobiles and each.value < 100:
            message = (
                f"The device is assessed at {' and '.join(map(significant, used_cm[:4]))} cm, but "
                f"{each.fact.location} states {each.text}."
            )
            yield _note(transmitters, None, "distance_differs", message, each.fact.location)
            # Reports on mobile devices recite the 5 mm of the rule for portable ones.
            is_recited = each.value < MOBILE_FROM_CM <= used_cm[0] and is_in_a_rule(f"{each.value:g}", "cm")
            if not is_recited or each.fact.label.says("person"):
                for entry in modes_about(each.fact, transmitters.entries):
                    if not entry.measures:  # each position of a measurement has a distance of its own
                        entry.doubt_distance(each.value)


def _unexplained_lengths(transmitters: Transmitters, account: Account, context: Context) -> Iterator[Note]:
    """Where the distance is only assumed, a shorter length that no words explain may be the real one."""
    for fact, modes in account.unexplained:
        if fact.role is not None or Role.DISTANCE not in fact.rivals:
            continue
        try:
            length_cm = q.parse_distance_cm(context.numbers.plain(fact.text))
        except q.QuantityError:
            continue
        for entry in modes:
            is_assumed = any(
                each.code in ("distance_assumed", "distance_implied") for each in entry.row.warnings
            )
            if (
                is_assumed
                and not entry.measures
                and length_cm < q.parse_distance_cm(entry.fields["distance"])
            ):
                entry.doubt_distance(length_cm)
                message = (
                    f"The {fact.text} on {fact.location} is unexplained, and may be the distance to people."
                )
                yield _note(transmitters, None, "distance_differs", message, fact.location)


def _implied(transmitters: Transmitters) -> Iterator[Note]:
    """A slip in every row implies a wrong distance, and that is seldom a round one."""
    for entry in transmitters.entries:
        if any(each.code == "distance_implied" for each in entry.row.warnings):
            text = entry.fields["distance"]
            if (implied_cm := q.parse_distance_cm(text)) > MOBILE_FROM_CM and implied_cm % 5:
                entry.doubt_distance(MOBILE_FROM_CM)
            message = (
                f"No distance is stated. {text} is taken from the printed results, which cannot confirm it."
            )
            yield _note(transmitters, None, "distance_implied", message, None)


def _powers(transmitters: Transmitters, account: Account, context: Context, is_alone: bool) -> Iterator[Note]:
    highest: dict[Entry, Doubt] = {}
    for doubt in sorted(doubts_about(transmitters, account, context, is_alone), key=lambda each: each.factor):
        doubt.entry.doubt(doubt.key, doubt.factor)
        highest[doubt.entry] = doubt
    for doubt in highest.values():
        code = "power_differs" if doubt.key == "power_in_doubt" else "gain_differs"
        yield _note(transmitters, doubt.entry, code, doubt.message, doubt.location)


def _is_of(transmitters: Transmitters, entry: Entry, radio: Radio) -> bool:
    return entry.radio == radio or transmitters.family(entry).endswith(radio.family)


def _missing(transmitters: Transmitters, declared: Declared) -> Iterator[Note]:
    """A band that is declared with its name needs a row. Any other needs one in its part of the spectrum."""
    noted: list[Band] = []
    for each in declared.bands:
        radio, location = each.radio, each.fact.location
        radio = radio if radio and (not radio.band or bands.overlap(radio.band, each.value)) else None
        needed = radio.band if radio else None
        rows = [
            entry
            for entry in transmitters.entries
            if entry.band
            and (not needed or bands.overlap(entry.band, needed, 0.002))
            and part_of_spectrum(entry.band) == part_of_spectrum(each.value)
            and not (radio and transmitters.radios[entry] and not _is_of(transmitters, entry, radio))
        ]
        is_plain = radio or (each.fact.label.says("frequency") and (location.page or 0) <= _FRONT_PAGES)
        if not rows and is_plain and not any(bands.overlap(each.value, band) for band in noted):
            noted.append(each.value)
            name = radio.technology if radio else "A radio"
            message = f"{name} is declared at {as_text(each.value)} on {location}, but has no row."
            yield _note(transmitters, None, "radio_without_row", message, location)
