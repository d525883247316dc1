"""One filing's rows as a request, with an account of every figure in them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import msgspec

from rfexposure.intake import limits
from rfexposure.intake.filing import Account, Filing
from rfexposure.model.errors import Fault, quoted
from rfexposure.model.results import Location, Notice, ReadFigure, Reading, Unchecked
from rfexposure.radio import physics
from rfexposure.radio.quantities import QuantityError
from rfexposure.reading.assembly.account import account_for
from rfexposure.reading.assembly.checksum import certainty_of, weigh_mismatches
from rfexposure.reading.assembly.measurements import distances_taken, joined_measurements
from rfexposure.reading.assembly.notes import notes_on
from rfexposure.reading.assembly.peak_separations import PeakSeparations
from rfexposure.reading.assembly.position_sums import PositionSums
from rfexposure.reading.assembly.questions import questions, unread_modes
from rfexposure.reading.assembly.together import simultaneous
from rfexposure.reading.assembly.totals import SumOf, Total, sums_in_rows
from rfexposure.reading.assembly.transmitters import Transmitters
from rfexposure.reading.document import Format, printable
from rfexposure.reading.modes.claims import figure_holds
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Claimed, Entry, Step

_MOST_NOTICES, _MOST_EXPLAINED = 60, 500
NOT_UNDERSTOOD = Fault(
    "",
    "The layout could not be read with certainty. Supply what is lacking with --set, or type the figures as a request.",
)


@dataclass
class Draft:
    """A filing whose rows are still being collected."""

    line: int
    reference: str
    notices: dict[Notice, None]
    count: int = 0
    entries: list[Entry] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    device: dict[str, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)


def finished(draft: Draft, context: Context, format: Format, is_alone: bool) -> Filing:
    """`is_alone` says that the document holds no other filing, so that all of it is about this one."""
    found, entries = context.found, draft.entries
    reference = draft.reference or found.identifiers.get("reference", "")
    if draft.faults:
        is_plain_sheet = found.policy.asks and not any(entry.table.is_block for entry in entries)
        faults = [*dict.fromkeys(draft.faults), *([] if is_plain_sheet else [NOT_UNDERSTOOD])]
        return Filing(draft.line, faults=faults, reference=reference)
    _claim_merged_cells_once(entries)
    unchecked = list({each.location: each for entry in entries for each in entry.unchecked}.values())
    printed = [*sums_in_rows(entries, draft.totals, unchecked), *map(SumOf, found.sums if is_alone else ())]
    printed = [_in_plain_figures(each, context) for each in printed]
    unread = list(unread_modes(found))
    transmitters = Transmitters(joined_measurements(entries, context))
    account = account_for(transmitters.entries, context, _figures_of(printed), is_alone)
    draft.notices |= dict.fromkeys(distances_taken(transmitters.entries, context))
    by_position = PositionSums(transmitters, entries, draft.totals, context.numbers)
    together = simultaneous(transmitters, printed, by_position.groups(), context, is_alone)
    together.claims += by_position.claims(together.groups, unchecked)
    separations = PeakSeparations(transmitters, by_position, together.groups, context, unchecked, is_alone)
    together.claims += separations.claims()
    for claim, places in together.claims[limits.MAX_CLAIMS :]:
        unchecked += [
            Unchecked(claim[key], "There are too many sums.", location=at) for key, at in places.items()
        ]
    del together.claims[limits.MAX_CLAIMS :]
    notes = notes_on(transmitters, account, context, together.is_unassessed, is_alone)
    figures: list[ReadFigure] = []
    request = _head(draft, reference, context)
    request["transmitters"], pointed = [], dict[str, Entry]()
    for number, name in enumerate(transmitters.names):
        modes = []
        for place, entry in enumerate(transmitters.rows_of(name)):
            pointed[pointer := f"/transmitters/{number}/modes/{place}"] = entry
            modes.append(_mode(entry, pointer, figures, unchecked))
            if entry in together.unsummed:
                modes[-1].setdefault("unsummed_radio", together.unsummed[entry])
        request["transmitters"].append({"id": name, "modes": modes})
    if together.groups is not None and (together.groups or len(transmitters.names) > 1):
        request["simultaneous"] = together.groups
    if "sar_peak_separation" not in request and (pairs := separations.entries(figures)):
        request["sar_peak_separation"] = pairs
    asked = [
        separations.question,
        by_position.question(),
        *questions(entries, account, unread, context, is_alone),
    ]
    if question := next(filter(None, [*asked, together.question]), ""):
        request.setdefault("open_question", printable(question, limits.MAX_TEXT_LENGTH))
    if together.methods:
        request.setdefault("methods", together.methods)
    if together.claims:
        request["claims"] = [claim for claim, _ in together.claims]
    for number, (claim, places) in enumerate(together.claims):
        figures += [
            ReadFigure(f"/claims/{number}/{key}", str(claim[key]), place) for key, place in places.items()
        ]
    weigh_mismatches(
        request, pointed, {each.pointer: each.location for each in figures}, account, together.guessed_sums
    )
    reading = Reading(
        format,
        figures,
        certainty=certainty_of(entries),
        explained=account.explained[:_MOST_EXPLAINED],
        revision=found.revision,
        issued=found.issued,
    )
    unchecked += [*account.unchecked, *together.unchecked, *unread]
    notices = [*together.notices, *separations.notices, *_unused_settings(entries, context), *draft.notices][
        :_MOST_NOTICES
    ]
    return Filing(
        draft.line,
        msgspec.json.encode(request, enc_hook=str).decode(),
        [],
        notices,
        reference,
        Account(reading, unchecked, notes, not found.policy.asks),
    )


def _unused_settings(entries: list[Entry], context: Context) -> Iterator[Notice]:
    used = {name for entry in entries for name in entry.set_as}
    for name in context.settings.of_radios:
        if name not in used:
            yield Notice(
                "setting_not_used",
                f"What was set for {quoted(name)} is not used: no radio or row has that name.",
            )


def _in_plain_figures(found: SumOf, context: Context) -> SumOf:
    """With a point for the document's decimal mark."""
    text, location = found.printed.total
    try:
        return found._replace(
            printed=found.printed._replace(total=(str(context.numbers.plain(text)), location))
        )
    except QuantityError:
        return found


def _figures_of(sums: list[SumOf]) -> Iterator[tuple[str, Location]]:
    for printed in (each.printed for each in sums):
        yield from filter(None, (printed.total, printed.limit))
        yield from ((term, printed.total[1]) for term in printed.terms)


def _head(draft: Draft, reference: str, context: Context) -> dict[str, Any]:
    request = {key: value for key, value in context.settings.request.items() if key != "simultaneous"}
    stated = dict(context.found.identifiers)
    details = {"applicant": stated.pop("applicant")} if "applicant" in stated else {}
    stated.pop("reference", None)
    request |= {"reference": reference} if reference else {}
    for key, own in (("device", stated | draft.device), ("report", details)):
        request |= {key: request.get(key, {}) | own} if own else {}
    regions = (
        context.regions
        if context.settings.regions
        else [each for entry in draft.entries for each in entry.regions]
    )
    return request | {"regions": list(dict.fromkeys(regions))}


def _claim_merged_cells_once(entries: list[Entry]) -> None:
    """A result that is merged over several rows is for the one that it fits, or else for the strongest."""
    sharing: dict[tuple[Location, str], list[tuple[Entry, Claimed | Step]]] = {}
    for entry in entries if len(entries) > 1 else ():
        figures: list[Claimed | Step] = [*entry.claims, *entry.steps]
        for figure in figures:
            if figure.figure not in ("limit", "verdict"):
                sharing.setdefault((figure.location, figure.text), []).append((entry, figure))
    for uses in sharing.values():
        for entry, figure in sorted(uses, key=_fit, reverse=True)[1:] if len(uses) > 1 else ():
            entry.claims = [each for each in entry.claims if each is not figure]
            entry.steps = [each for each in entry.steps if each is not figure]


def _fit(use: tuple[Entry, Claimed | Step]) -> tuple[bool, float]:
    entry, figure = use
    found = physics.powers(entry.mode) if entry.mode else None
    return figure_holds(entry, figure), (found.eirp_mw or found.conducted_mw) if found else 0.0


def _mode(
    entry: Entry, pointer: str, figures: list[ReadFigure], unchecked: list[Unchecked]
) -> dict[str, Any]:
    mode = {"name": entry.fields["name"]} | entry.fields
    figures += [ReadFigure(f"{pointer}/{each.key}", each.text, each.location) for each in entry.inputs]
    claims: list[tuple[object, dict[str, Any]]] = []
    for each in entry.claims:
        alike = [
            place
            for place, (group, claim) in enumerate(claims)
            if (group, claim["region"], claim["method"])
            == ((each.group, each.scope), each.region, each.method)
            and each.figure not in claim
        ]
        if not alike and len(claims) == limits.MAX_CLAIMS:
            unchecked.append(Unchecked(each.text, "The row has too many results.", location=each.location))
            continue
        if not alike:
            channel = {"any_channel": True} if entry.any_channel else {}
            claim = {"region": each.region, "method": each.method, **dict(each.scope), **channel}
            claims.append(((each.group, each.scope), claim))
        place = alike[0] if alike else len(claims) - 1
        claims[place][1][each.figure] = each.text
        figures.append(ReadFigure(f"{pointer}/claims/{place}/{each.figure}", each.text, each.location))
    working = _working(entry, f"{pointer}/working", figures, unchecked)
    return (
        mode
        | ({"claims": [claim for _, claim in claims]} if claims else {})
        | ({"working": working} if working else {})
    )


def _working(
    entry: Entry, pointer: str, figures: list[ReadFigure], unchecked: list[Unchecked]
) -> list[dict[str, str]]:
    printed = [
        (each.figure, "value", each.text, each.location, {"of": each.of, "region": each.region})
        for each in entry.steps
    ] + [
        (each.figure, "verdict", each.verdict, each.location, {"population": each.population})
        for each in entry.zone_results
    ]
    working: list[dict[str, str]] = []
    for figure, key, text, location, more in printed:
        if len(working) == limits.MAX_CLAIMS:
            unchecked.append(Unchecked(text, "The row has too many results.", location=location))
        else:
            figures.append(ReadFigure(f"{pointer}/{len(working)}/{key}", text, location))
            working.append({"figure": figure, key: text} | {name: own for name, own in more.items() if own})
    return working
