"""`power_understated`. Like is compared with like: a power is understated only if it is so under every reading."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from rfexposure.application.assessed import Row
from rfexposure.application.points import WITHIN_DB, Compared, figure_text, raised
from rfexposure.application.radios import PEAK_OVER_AVERAGE_802_11B_DB, PEAK_OVER_AVERAGE_DB, Radio
from rfexposure.model import SMALL_ANTENNAS_UNDER_MHZ
from rfexposure.model.applications import ProductFact
from rfexposure.model.figures import decibels
from rfexposure.radio.physics import DIPOLE_GAIN, to_db
from rfexposure.reading.lexicon.radios import CELLULAR, WIFI
from rfexposure.reading.product.words import IS_802_11B

_ONE_SLOT_IN_EIGHT_DB, _MOST_TUNE_UP_DB = 9.03, 2.0
_GSM_SLOTS = 8
_LEAST_ARRAY_GAIN_DB = 2.0
_GROUND_REFLECTION_DB = 4.7  # which some labs take off a field strength under 1 GHz
_ROUNDED_CONSTANT_DB = 0.1  # labs convert a field strength with 95.2 or 95.3 dB
_REQUEST = "Please assess the highest power, with its tune-up."


class Gap(NamedTuple):
    """How far a measured figure lies over an assessed one, once the gain is the declared one."""

    db: float  # by the plainest reading
    least_db: float  # by the reading that is kindest to the exposure report
    doubt: str  # why those two differ
    fact: ProductFact
    row: Row

    @property
    def is_sure(self) -> bool:
        return self.least_db > WITHIN_DB


def gaps_of(radio: Radio, rows: list[Row]) -> list[Gap]:
    """For each power that counts. The row that comes nearest to it is the one that answers for it."""
    rows = [row for row in rows if row.level_dbm is not None]
    facts = radio.powers_that_count()
    if radio.band.low_mhz < SMALL_ANTENNAS_UNDER_MHZ:  # what a coil radiates says nothing of its power
        facts = [each for each in facts if each.quantity == "conducted_power"]
        rows = [row for row in rows if not (row.mode.is_coil or row.is_radiated)]
    if not rows:
        return []
    return [
        min((_gap(radio, fact, row) for row in rows), key=lambda each: (each.is_sure, each.db))
        for fact in facts
    ]


def hidden_db(radio: Radio, rows: list[Row], row: Row) -> float:
    """How much more a row may have to bear than its comparison shows. A pass must hold with it."""
    if row.level_dbm is None:
        return 0.0
    powers = radio.powers_that_count()
    # Another mode's row, with a lower duty cycle or further away, may cover this mode's power.
    found = [_gap(radio, each, row).db for each in powers if each.mode and each.mode == row.mode.name.lower()]
    if (behind := radio.power_behind_the_eirp()) and row is max(
        rows, key=lambda each: each.level_dbm or -inf
    ):
        found.append(_gap(radio, behind, row).db)
    # GSM in several time slots may send more on average than at its highest power in one.
    averaged_dbm = max(
        each.level_dbm + to_db(each.mode.duty_factor) for each in rows if each.level_dbm is not None
    )
    found += [
        each.number + to_db(each.slots / _GSM_SLOTS) - averaged_dbm
        for each in powers
        if each.slots and (each.quantity == "eirp") == row.is_radiated
    ]
    # From 300 to 1500 MHz a limit falls with the frequency, and the lowest channel may have no row.
    lowest_mhz = min(each.mode.band.low_mhz for each in rows)
    if 300 <= radio.band.low_mhz < lowest_mhz <= 1500:
        return max(found, default=0.0) + to_db(lowest_mhz / radio.band.low_mhz)
    return max(found, default=0.0)


def _widest_gap(radio: Radio, rows: list[Row]) -> Gap | None:
    return max(gaps_of(radio, rows), key=lambda each: (each.is_sure, each.db), default=None)


def _gap_of_one_report(radio: Radio) -> Gap | None:
    """Of a report and its revision, only one may have the power."""
    for number in dict.fromkeys(row.assessment.document.number for row in radio.rows):
        gap = _widest_gap(radio, [row for row in radio.rows if row.assessment.document.number == number])
        if gap and gap.is_sure:
            return gap._replace(
                least_db=0.0, doubt="another exposure report has a higher power, and may replace this"
            )
    return None


def power_understated(radio: Radio) -> Iterator[Compared]:
    gap = _widest_gap(radio, radio.rows)
    if gap and gap.db <= WITHIN_DB:
        gap = _gap_of_one_report(radio) or gap
    if gap is None or (assessed := gap.row.power()) is None:
        return
    if gap.db <= WITHIN_DB:
        with_gain = "" if assessed.quantity == gap.fact.quantity else ", allowing for the gain"
        yield Compared(
            "power", f"Power: {figure_text(assessed)} covers {figure_text(gap.fact)}{with_gain}.", radio
        )
        return
    statement = (
        f"{radio.title} is assessed at {figure_text(assessed)} ({assessed.place}), "
        f"but {gap.fact.place} gives {figure_text(gap.fact)}."
    )
    point = raised(
        "power_understated", statement, _REQUEST, "" if gap.is_sure else gap.doubt, assessed, gap.fact
    )
    yield Compared(
        "power",
        f"Power: {'assessed' if gap.is_sure else 'may be'} {decibels(gap.db)} dB too low.",
        radio,
        point,
    )


def _gap(radio: Radio, fact: ProductFact, row: Row) -> Gap:
    db, least_db, doubt = _by_kind(radio, fact, row)
    for allowance_db, reason in _allowances(radio, fact, row, db):
        least_db, doubt = least_db - allowance_db, reason
    # A figure that is rounded in watts agrees with any that rounds to it.
    is_rounded = 0 < db <= fact.rounding_db + WITHIN_DB
    return Gap(0.0 if is_rounded else db, least_db - fact.rounding_db, doubt, fact, row)


def _by_kind(radio: Radio, fact: ProductFact, row: Row) -> tuple[float, float, str]:
    """The gap by the plainest reading and by the kindest, and why they differ."""
    assert row.level_dbm is not None
    gap_db, own_kind = fact.number - row.level_dbm, "eirp" if row.is_radiated else "conducted_power"
    if fact.quantity == own_kind:
        return gap_db, gap_db, ""
    gains = [each for each in (row.gain_dbi, radio.gain.number if radio.gain else None) if each is not None]
    gain_db = max(gains, default=0.0)  # too low a gain is a discrepancy of its own
    converted_db = gap_db + gain_db if row.is_radiated else gap_db - gain_db + to_db(row.mode.loss_factor)
    least_db = min(gap_db, converted_db) if gains or row.is_radiated else -inf
    if any(each.quantity == own_kind and not each.doubt for each in radio.powers):
        least_db = -inf  # like with like is compared too, and decides
    if fact.quantity != "power":
        # Many an exposure report takes the EIRP as its power, and does not say so.
        is_taken = abs(gap_db) <= WITHIN_DB and not row.is_radiated and row.gain_dbi is None
        return (0.0 if is_taken else converted_db), least_db, "one power is conducted and the other radiated"
    is_explained = min(abs(gap_db), abs(converted_db)) <= WITHIN_DB + fact.rounding_db or _repeats_a_known(
        radio, fact
    )
    doubt = "nothing says whether that power is conducted or radiated"
    return (0.0 if is_explained else max(gap_db, converted_db)), least_db, doubt


def _repeats_a_known(radio: Radio, fact: ProductFact) -> bool:
    known = (each for each in radio.powers if each.quantity != "power")
    return any(abs(each.number - fact.number) <= WITHIN_DB + fact.rounding_db for each in known)


def _allowances(radio: Radio, fact: ProductFact, row: Row, gap_db: float) -> Iterator[tuple[float, str]]:
    """Each thing that could rightly make the assessed power the lower one, with how much it could explain."""
    called = row.assessment.document.assessed_detector
    has_an_average = any(each.detector == "average" for each in radio.powers)
    varies = (radio.family or row.family) in (WIFI, CELLULAR) and radio.name != "GSM"
    if fact.detector != "average" and (called == "average" or (has_an_average and not fact.detector)):
        yield inf, "the assessed power may be an average, and the other is not said to be one"
    elif fact.detector == "peak" and called != "peak" and varies:
        most_db = PEAK_OVER_AVERAGE_802_11B_DB if IS_802_11B.search(fact.mode) else PEAK_OVER_AVERAGE_DB
        yield most_db, "that is a peak, and the assessed power may be an average"
    if (
        "GSM" in (radio.name, row.signal.radio)
        and -_MOST_TUNE_UP_DB <= gap_db - _ONE_SLOT_IN_EIGHT_DB <= WITHIN_DB
    ):
        yield _ONE_SLOT_IN_EIGHT_DB, "the assessed power may be averaged over the frame"
    if fact.chains > 1 and _may_add_up_the_chains(radio, row):
        yield (
            to_db(fact.chains),
            "that is the total of all chains, which the assessment may add up in another way",
        )
    if fact.converted_from == "field_strength":
        under_1_ghz_db = _GROUND_REFLECTION_DB + to_db(DIPOLE_GAIN) if radio.band.high_mhz < 1000 else 0
        yield _ROUNDED_CONSTANT_DB + under_1_ghz_db, "labs convert a field strength in several ways"
    if fact.converted_from == "erp" and row.mode.power_input != "erp":
        yield to_db(DIPOLE_GAIN), "one power is an ERP, and the other may be one too"
    if fact.doubt:
        yield inf, fact.doubt


def _may_add_up_the_chains(radio: Radio, row: Row) -> bool:
    """As a transmitter for each, or by a directional gain."""
    transmitters = {each.mode.transmitter for each in radio.rows if each.mode.band == row.mode.band}
    has_an_array_gain = (
        radio.gain and row.gain_dbi is not None and row.gain_dbi > radio.gain.number + _LEAST_ARRAY_GAIN_DB
    )
    return len(transmitters) > 1 or row.names_a_chain or bool(has_an_array_gain)
