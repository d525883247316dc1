"""From the figures of one document to its facts: the highest of each kind, for each radio and band."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec.structs import asdict

from rfexposure.model.applications import UNITS, DocumentKind, FactQuantity, ProductFact
from rfexposure.model.results import Location
from rfexposure.reading.document import Grid, Line, printable
from rfexposure.reading.lexicon.radios import CELLULAR
from rfexposure.reading.product import conditions, measured, words
from rfexposure.reading.product.descriptions import DeclaredBand, declared_bands
from rfexposure.reading.product.gains import gains_among
from rfexposure.reading.product.grants import granted
from rfexposure.reading.product.measured import Reading
from rfexposure.reading.product.pages import Survey
from rfexposure.reading.product.placing import Placer
from rfexposure.reading.product.radios import Signal, family_of, may_be_one, named, signal_of
from rfexposure.reading.product.read import GRANTS_CAP
from rfexposure.reading.product.walk import Walk

Blocks = Sequence[Grid | Line]

_MOST_FACTS = 1000
_LONGEST_MODE, _LONGEST_CONDITION_WORDS = 40, 8
_A_MODE = re.compile(r"802\.11|11[abgn]\b|sk\b|qam|gprs|edge")
_IN_A_MANUAL = "a manual may list antennas that this product does not use"
_SLOTS = re.compile(r"\b([2-4]) ?(?:tx|up|ul)?[ -]?(?:time ?)?slots?")
_SEVERAL_BANDS = "the sheet does not say for which of its bands it holds"


def facts_in(blocks: Blocks, survey: Survey) -> list[ProductFact]:
    """Their `file` and `document` are yet to be set."""
    readers = {
        DocumentKind.RADIO_TEST_REPORT: _of_a_test_report,
        DocumentKind.GRANT: _of_a_grant,
        DocumentKind.ANTENNA_SHEET: _of_a_sheet,
        DocumentKind.MANUAL: _of_a_manual,
    }
    of_radios = readers[survey.kind](blocks, survey) if survey.kind in readers else []
    return [*_highest(of_radios)[:_MOST_FACTS], *_of_the_product(blocks, survey)]


def _of_a_test_report(blocks: Blocks, survey: Survey) -> list[ProductFact]:
    walk = Walk(blocks, survey.topics)
    placer = Placer(declared_bands(walk.entries, survey.described), survey.mentions)
    powers = placer.powers(list(measured.powers(walk.figures, survey.usual_kind, survey.described)))
    fields = placer.powers(list(filter(placer.is_fundamental, measured.field_strengths(walk.figures))))
    powers += [
        (field, signal) for field, signal in fields if not any(may_be_one(signal, each) for _, each in powers)
    ]
    gains = placer.gains(list(gains_among(walk.figures, of_a_sheet=False)))
    return [*map(_of_a_band, placer.declared), *(_of_reading(*each) for each in (*powers, *gains))]


def _of_a_grant(blocks: Blocks, survey: Survey) -> list[ProductFact]:
    walk, facts = Walk(blocks, survey.topics), []
    pages = {each.location.page for each in walk.entries}
    rows = list(granted(list(conditions.lines_of(blocks)), "\n".join(survey.lower)))
    for declared, powers in rows:
        signal = named(declared.signal, survey.mentions)
        if (
            family_of(signal.radio) == CELLULAR and not declared.signal.radio
        ):  # each row may be another standard's
            signal = signal._replace(radio=CELLULAR)
        facts += [
            _of_a_band(declared._replace(signal=signal)),
            *(_of_reading(each, signal) for each in powers),
        ]
    placer = Placer([each for each, _ in rows] or declared_bands(walk.entries, pages), survey.mentions)
    if not any(powers for _, powers in rows):  # a certificate of keys and values
        facts = list(map(_of_a_band, placer.declared))
        facts += [
            _of_reading(*each) for each in placer.powers(list(measured.powers(walk.figures, "power", pages)))
        ]
    gains = list(gains_among(walk.figures, of_a_sheet=False))
    stated = [each for each in gains if len(each.figure.sentence.split()) < _LONGEST_CONDITION_WORDS]
    # A sentence among the conditions gives a cap, and not the gain. Of several caps, the bands are too unsure.
    caps = [each._replace(doubt=GRANTS_CAP) for each in gains if each not in stated]
    has_one_cap = not stated and len({each.value for each in caps}) == 1
    return [*facts, *(_of_reading(*each) for each in placer.gains(caps if has_one_cap else stated))]


def _of_a_sheet(blocks: Blocks, survey: Survey) -> list[ProductFact]:
    """Each gain keeps its own frequency, since the sheet does not know which band the product uses."""
    walk, facts = Walk(blocks, survey.topics), []
    declared = declared_bands(walk.entries, {each.location.page for each in walk.entries})
    stated = list(dict.fromkeys(each.signal.band for each in declared))
    for gain in gains_among(walk.figures, of_a_sheet=True):
        figure = gain.figure
        band = signal_of(figure.bands, figure.words, ()).band
        in_its_line = [each[:3] for each in figure.row if each.unit == figure.unit]
        if band or not stated:
            facts.append(_of_reading(gain, Signal("", band)))
        elif len(in_its_line) == len(stated) > 1:  # a list of bands, and a list of gains in the same order
            facts.append(_of_reading(gain, Signal("", stated[in_its_line.index(figure[:3])])))
        else:
            gain = gain._replace(doubt=_SEVERAL_BANDS if len(stated) > 1 else "")
            facts += [_of_reading(gain, Signal("", each)) for each in stated]
    return facts


def _of_a_manual(blocks: Blocks, survey: Survey) -> list[ProductFact]:
    """Its tables and specifications. A sentence gives a cap on the gain, and not an antenna."""
    if not survey.gain_pages:
        return []
    gains = gains_among(Walk(blocks, survey.topics).figures, of_a_sheet=False)
    return [
        _of_reading(
            each._replace(doubt=_IN_A_MANUAL),
            Signal("", signal_of(each.figure.bands, each.figure.words, ()).band),
        )
        for each in gains
        if len(each.figure.sentence.split()) < _LONGEST_CONDITION_WORDS
    ]


def _of_the_product(blocks: Blocks, survey: Survey) -> Iterator[ProductFact]:
    lines = list(conditions.lines_of(blocks))
    said = list(
        conditions.identifiers(
            [each for each in lines if each.locate().page in (None, *survey.identifier_pages)]
        )
    )
    if survey.kind in (DocumentKind.MANUAL, DocumentKind.GRANT):
        for page in sorted(survey.distance_pages):
            said += conditions.distances(
                survey.texts[page - 1], [each for each in lines if each.locate().page in (None, page)]
            )
    first = {
        (each.quantity, each.text if each.value is None else each.value, each.of_a_module): each
        for each in reversed(said)
    }
    for each in reversed(first.values()):
        yield _fact(
            each.quantity, each.value, each.text, each.location, Signal(), of_a_module=each.of_a_module
        )


def _fact(
    quantity: FactQuantity, value: float | None, text: str, location: Location, signal: Signal, **more: Any
) -> ProductFact:
    return ProductFact(
        file="",
        document=0,
        quantity=quantity,
        value=value,
        unit=UNITS.get(quantity, ""),
        text=printable(text, 100),
        radio=signal.radio,
        **asdict(location),
        **(signal.band._asdict() if signal.band else {}),
        **more,
    )


def _of_a_band(declared: DeclaredBand) -> ProductFact:
    return _fact("band", None, declared.text, declared.location, declared.signal)


def _of_reading(reading: Reading, signal: Signal) -> ProductFact:
    figure = reading.figure
    names = (*figure.label.split(" | "), *figure.titles[:1]) if reading.quantity != "gain" else ()
    return _fact(
        reading.quantity,
        round(reading.value, 3),
        figure.text,
        figure.location,
        signal,
        mode=printable(
            next((each for each in names if len(each) < _LONGEST_MODE and _A_MODE.search(each)), "")
        ),
        detector=reading.detector,
        chains=reading.chains,
        slots=int(slots[1]) if (slots := _SLOTS.search(figure.label)) and reading.quantity != "gain" else 0,
        converted_from=reading.converted_from,
        rounding_db=round(reading.rounding_db, 2),
        doubt=reading.doubt,
    )


def _highest(facts: list[ProductFact]) -> list[ProductFact]:
    """Of equal figures the first stays. A peak of 802.11b is kept apart, as it is much nearer to its average."""
    best: dict[object, ProductFact] = {}
    for fact in facts:
        is_802_11b = fact.detector == "peak" and bool(words.IS_802_11B.search(fact.mode))
        key = (
            fact.quantity,
            fact.radio,
            fact.band,
            fact.detector,
            fact.chains > 1,
            fact.slots,
            bool(fact.doubt),
            is_802_11b,
        )
        if key not in best or (fact.value or 0) > (best[key].value or 0):
            best[key] = fact
    return list(best.values())
