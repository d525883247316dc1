"""Rule 5: the printed result is the reading's checksum. And the part of rule 4 that is about printed excesses."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, get_args

import msgspec

from rfexposure.audit.agreement import base_value
from rfexposure.engine import assess
from rfexposure.model import SarFigure, Verdict
from rfexposure.model.errors import InputError
from rfexposure.model.results import Finding, Location
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import to_db
from rfexposure.reading.assembly.account import Account
from rfexposure.reading.facts import Certainty
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.roles import INPUTS
from rfexposure.reading.lexicon.units import kind_of_unit, unit_in
from rfexposure.reading.modes.claims import check_of, figure_holds
from rfexposure.reading.modes.entries import MOST_DOUBT_DB, Claimed, Entry, Step

# These slips give so many figures that they confirm no reading.
_FIT_BY_CHANCE = ("digits_transposed", "limit_of_other_region")
RESULTS = ("value", "ratio", "min_distance", "power_density", "e_field", "h_field")


def certainty_of(entries: list[Entry]) -> Certainty:
    """Before the audit, which may yet prove it."""
    return Certainty.GUESSED if any(each.guesses for each in entries) else Certainty.PLAIN


def weigh_mismatches(
    request: dict[str, Any],
    modes: Mapping[str, Entry],
    places: Mapping[str, Location],
    account: Account,
    guessed_sums: list[Location],
) -> None:
    """Marks the claims that rest on a guess, and asks about a printed excess. `modes` and `places` are by pointer."""
    entries = list(modes.values())
    unexplained = next(
        (fact for fact, _ in account.unexplained if {fact.role, *fact.rivals} & {*INPUTS}), None
    )
    has_guess = unexplained or guessed_sums or any(each.guesses for each in entries)
    if not (
        has_guess
        or any(map(_may_exceed, request.get("claims", ())))
        or any(_may_be_an_excess(entry, each) for entry in entries for each in entry.claims)
        or any(map(_may_be_in_doubt, entries))
    ):
        return  # which spares most filings a second audit
    try:
        findings = assess(msgspec.to_builtins(request, enc_hook=str)).findings
    except InputError:  # it is reported when the filing is assessed
        return
    mismatched = {places.get(each.pointer) for each in findings}
    proven = set(_proven_tables(entries, mismatched))
    doubted: dict[Entry, str] = {}
    for finding in sorted(findings, key=lambda each: each.mode is None):
        entry, place = modes.get(mode_pointer(finding.pointer)[:-1]), places.get(finding.pointer)
        guess = ""
        if entry is None:  # a sum is no surer than its terms
            guess = next(iter(doubted.values()), "")
            if place in guessed_sums and finding.cause is None:
                guess = guess or "Nothing shows which radios this sum adds."
        elif claim_of(request, finding).get("of"):  # a conversion rests only on which figure is its source
            guess = entry.table.guess
        else:
            is_proven = entry.table in proven
            guess = "" if is_proven else next(iter(entry.guesses), "")
            if not guess and place:
                guess = _guess_at(entry, place, finding, entries, mismatched)
            if not (guess or is_proven or finding.cause) and unexplained and finding.figure in RESULTS:
                guess = (
                    f"The {unexplained.text} on {unexplained.location} is unexplained, and may bear on it."
                )
        if guess:
            set_aside(request, finding, guess, place)
            doubted |= {entry: guess} if entry else {}
        elif finding.cause is None:
            _ask_about_an_excess(request, finding, place)


def set_aside(request: dict[str, Any], finding: Finding, guess: str, place: Location | None) -> None:
    """Makes a finding our doubt. A pass must then hold if the lab is right."""
    claim_of(request, finding)["guess"] = guess
    if mode_pointer(finding.pointer):
        _doubt_power(request, finding)
    _ask_about_an_excess(request, finding, place)


def _ask_about_an_excess(request: dict[str, Any], finding: Finding, place: Location | None) -> None:
    if finding.changes_verdict and not finding.lenient:
        printed = finding.side_by_side()[0]
        question = f"Why does {place} print {printed}? That is no pass, and no known slip explains it."
        request.setdefault("open_question", question)


def mode_pointer(pointer: str) -> str:
    """Of the mode that holds this figure, with a slash at its end. Empty for a figure of the whole request."""
    parts = pointer.split("/")
    return "/".join([*parts[:5], ""]) if parts[1:2] == ["transmitters"] else ""


def claim_of(request: dict[str, Any], finding: Finding, depth: int | None = None) -> dict[str, Any]:
    """The claim that the finding is on, or what holds it at this depth."""
    node: Any = request
    for part in finding.pointer.split("/")[1 : depth or -1]:
        node = node[int(part) if isinstance(node, list) else part]
    assert isinstance(node, dict)
    return node


def _may_exceed(printed_sum: dict[str, Any]) -> bool:
    total = q.parse_printed(printed_sum.get("value", "2"))
    return total.unit not in ("", "%") or base_value(total) > 1 or "verdict" in printed_sum


def _may_be_in_doubt(entry: Entry) -> bool:
    """Whether a figure differs that `_guess_at` could set aside."""
    printed = _printed(entry)
    kinds = Counter(map(_kind, printed))
    return any(
        not figure_holds(entry, each)
        for each in printed
        if each.figure != "verdict"
        and (
            each.location in entry.weak_guesses
            or kinds[_kind(each)] > 1
            or (isinstance(each, Claimed) and each.group)
        )
    ) or any(each.of and each.location in entry.weak_guesses for each in entry.steps)


def _may_be_an_excess(entry: Entry, claimed: Claimed) -> bool:
    if claimed.figure == "verdict":
        return claimed.text != Verdict.PASS
    printed = q.parse_printed(claimed.text)
    if claimed.figure == "ratio":
        return base_value(printed) > 1
    if claimed.figure == "min_distance":
        return base_value(printed) > q.parse_distance_cm(entry.fields["distance"])
    if not (check := check_of(entry, claimed)):
        return True
    value, limit = (check.value, check.limit) if printed.unit else (check.index, check.index_limit)
    if claimed.figure != "limit":
        return base_value(printed) > (limit or 0)
    own = (each for each in entry.claims if (each.figure, each.method) == ("value", claimed.method))
    return base_value(printed) < max([value or 0, *(base_value(q.parse_printed(each.text)) for each in own)])


def _guess_at(
    entry: Entry, place: Location, finding: Finding, entries: list[Entry], mismatched: set[Location | None]
) -> str:
    """About one printed figure. A known slip that gives the figure confirms how it was read."""
    if finding.figure in ("power", "eirp", "erp") and place in entry.weak_guesses:
        return entry.weak_guesses[place]  # an EIRP with its gain left out is just as well a power
    if finding.cause and finding.cause not in _FIT_BY_CHANCE:
        return ""
    is_weak = place in entry.weak_guesses and not _agrees_in_another_row(entry, place, entries, mismatched)
    return (
        (entry.weak_guesses[place] if is_weak else "")
        or _second_of_its_kind(entry, place, mismatched)
        or _joined_in_vain(entry, place, entries, mismatched)
    )


def _agrees_in_another_row(
    entry: Entry, place: Location, entries: list[Entry], mismatched: set[Location | None]
) -> bool:
    columns = entry.table.positions()
    return place in columns and any(
        each.location not in mismatched and columns.get(each.location) == columns[place]
        for other in entries
        for each in other.claims
    )


def _joined_in_vain(
    entry: Entry, place: Location, entries: list[Entry], mismatched: set[Location | None]
) -> str:
    """Where nothing of a second table agrees, its rows may not be those of the first."""
    groups = {each.group for each in entry.claims if each.location == place and each.group}
    joined = [each for other in entries for each in other.claims if each.group in groups]
    if joined and all(each.location in mismatched for each in joined):
        return f"The figures on {place} are taken to be about this mode, and none of them agrees."
    return ""


def _printed(entry: Entry) -> list[Claimed | Step]:
    """Without the conversions, which are checked against their sources."""
    return [*entry.claims, *(each for each in entry.steps if not each.of)]


def _kind(figure: Claimed | Step) -> tuple[object, ...]:
    about = (figure.region, figure.method, figure.scope, figure.group) if isinstance(figure, Claimed) else ()
    return figure.figure, unit_in(figure.text), *about


def _second_of_its_kind(entry: Entry, place: Location, mismatched: set[Location | None]) -> str:
    """A lab that prints a figure rightly does not also print it wrongly in the same unit, unless by a slip."""
    printed = _printed(entry)
    own = {_kind(each) for each in printed if each.location == place}
    right = next((each for each in printed if each.location not in mismatched and _kind(each) in own), None)
    return f"The {right.text} on {right.location} agrees, so this may be another quantity." if right else ""


def _proven_tables(entries: list[Entry], mismatched: set[Location | None]) -> Iterator[Table]:
    """Those with a printed result that follows from the reading."""
    for entry in entries:
        results = [
            each for each in entry.figures() if isinstance(each, Claimed | Step) and each.figure in RESULTS
        ]
        # A power that is set against a threshold is the same at any distance and frequency.
        if any(
            each.location not in mismatched and kind_of_unit(unit_in(each.text)) != "power"
            for each in results
        ):
            yield entry.table


def _doubt_power(request: dict[str, Any], finding: Finding) -> None:
    """If the lab is right and our guess is wrong, exposure is as high as it prints."""
    claimed, computed = finding.claimed, finding.computed
    if (
        finding.lenient
        or finding.figure
        in ("limit", *get_args(SarFigure))  # a printed SAR already counts where it is the higher
        or not (isinstance(claimed, float) and isinstance(computed, float))
    ):
        return
    factor = q.to_base_unit(claimed, finding.unit) / max(q.to_base_unit(computed, finding.unit), 1e-30)
    is_linear = finding.figure == "min_distance" or finding.unit.endswith(("V/m", "A/m"))
    decibels, mode = (
        min(to_db(max(factor, 1.0)) * (2 if is_linear else 1), MOST_DOUBT_DB),
        claim_of(request, finding, 5),
    )
    if decibels > to_db(q.parse_tolerance(mode.get("power_in_doubt", "0 dB"))):
        mode["power_in_doubt"] = f"{decibels:.2f} dB"
