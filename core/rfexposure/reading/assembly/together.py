"""Which transmitters send together: as the caller says, as the document says, or left as a question."""

import re
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any

from rfexposure.audit.agreement import base_value
from rfexposure.audit.subjects import evaluated
from rfexposure.intake import limits
from rfexposure.model.results import Location, Notice, Unchecked
from rfexposure.radio import quantities as q
from rfexposure.reading.assembly.sums import Sum, Sums
from rfexposure.reading.assembly.totals import SumOf
from rfexposure.reading.assembly.transmitters import Transmitters, unit_of
from rfexposure.reading.document import printable
from rfexposure.reading.kinds.contents import Figure
from rfexposure.reading.kinds.together import Together
from rfexposure.reading.lexicon.radios import WIFI, radios_in
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Entry
from rfexposure.rules import REGIONS

_MOST_GROUPS = 50
_ONE_TRANSMITTER = Notice(
    "one_transmitter",
    "The sheet has no transmitter column, so its rows are modes of one transmitter and are not summed. Add the "
    "column if any of them send together.",
)
_BY_TITLES = Notice(
    "radios_from_titles",
    "Each title names a radio, and the radios are summed. Set simultaneous if they take turns.",
)


@dataclass
class Simultaneous:
    groups: list[list[str]] | None = None  # None: all together
    claims: list[tuple[dict[str, Any], dict[str, Location]]] = field(default_factory=list)
    guessed_sums: list[Location] = field(default_factory=list)  # whose terms nothing shows
    unsummed: dict[Entry, str] = field(default_factory=dict)
    unchecked: list[Unchecked] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)  # if the sums are to be by the filing's own
    question: str = ""  # about a printed sum that is over its limit, and of rows that cannot be told
    is_unassessed: bool = False  # the document has several radios, and no sum


def simultaneous(
    transmitters: Transmitters,
    printed: list[SumOf],
    tabled: list[list[str]],
    context: Context,
    is_alone: bool,
) -> Simultaneous:
    """`tabled` are the groups that a table of SAR by radio shows."""
    found, is_sheet = Simultaneous(), context.policy.asks
    is_set = context.settings.request.get("simultaneous")
    if is_sheet and not transmitters.are_named and transmitters.are_titled:
        transmitters.call_by_titles()
    if is_set is not None:
        ids = transmitters.call_rows_by([name for group in is_set for name in group])
        found.groups = [[ids[name] for name in group] for group in is_set]
    said = context.found.together if is_alone else []
    sums = _resolved(transmitters, printed, said, context, found)
    stated = [[transmitters.of[row] for row in each.rows] for each in sums] + tabled
    if is_set is not None:
        if not (is_set or not is_sheet or transmitters.are_named or transmitters.are_titled):
            transmitters.merge()
    elif is_sheet and not stated and (transmitters.are_named or transmitters.are_titled):
        found.notices += [] if transmitters.are_named else [_BY_TITLES]
    else:
        affirmed = [
            group for each in said if each.does and not stated for group in _groups(each, transmitters)
        ]
        found.groups = list({frozenset(group): group for group in [*stated, *affirmed]}.values())[
            : limits.MAX_GROUPS
        ]
        _leave_open(found, transmitters, said, is_sheet)
        if is_sheet and not found.groups and len(set(map(unit_of, transmitters.entries))) < 2:
            transmitters.merge()
            found.groups = None
            found.notices += [_ONE_TRANSMITTER] if len(transmitters.entries) > 1 else []
    found.is_unassessed = not (printed or tabled) and bool(
        found.unsummed or (not is_sheet and found.groups and is_set is None)
    )
    _claim(found, sums, transmitters)
    found.methods = _exemptions_filed_by(transmitters) if not is_sheet and found.claims else []
    return found


def _exemptions_filed_by(transmitters: Transmitters) -> list[str]:
    """A report that sums exemptions is shown by them, provided that they do show every radio and all together."""
    worst: dict[tuple[str, str], float] = {}
    methods = sorted({claim.method for entry in transmitters.entries for claim in entry.claims})
    for entry in transmitters.entries:
        for name in entry.regions:
            region = REGIONS[name]
            term = entry.mode and evaluated(region, entry.mode, frozenset(methods)).term
            if not (term and term.kind == "exemption"):
                return []
            worst[name, transmitters.of[entry]] = max(
                worst.get((name, transmitters.of[entry]), 0.0), term.ratio
            )
    return methods if sum(worst.values()) <= 1 else []


def _resolved(
    transmitters: Transmitters,
    printed: list[SumOf],
    said: list[Together],
    context: Context,
    found: Simultaneous,
) -> list[Sum]:
    sums, resolved = Sums(transmitters), []
    regions = list(dict.fromkeys(region for entry in transmitters.entries for region in entry.regions))
    # A report's only sum is that of the only group that it speaks of.
    is_plain = len(printed) == len(said) == 1 and said[0].does and not printed[0].among
    groups = _groups(said[0], transmitters) if is_plain else []
    together = groups[0] if len(groups) == 1 else []
    for place, each in enumerate(printed):
        cited = context.found.rules.cited_before(each.printed.order + 1)
        likeliest = sorted(regions, key=lambda name: name not in cited and REGIONS[name].family not in cited)
        if (
            place < limits.MAX_CLAIMS
            and regions
            and _fits(each.printed.total)
            and (one := sums.resolve(each, likeliest, together))
        ):
            resolved.append(one)
        else:
            _leave(
                found, [each.printed.total, each.printed.limit], "The rows that this sum adds cannot be told."
            )
            text, location = each.printed.total
            if (
                _fits(each.printed.total)
                and (total := q.parse_printed(text)).unit in ("", "%")
                and base_value(total) > 1
            ):
                found.question = (
                    f"Which radios make up the sum of {text} on {location}? It is over the limit."
                )
    for place, one in enumerate(resolved):
        # Of several sums over the same radios, the highest must be that of their worst modes.
        group = {transmitters.of[row] for row in one.rows}
        alike = [
            each
            for each in resolved
            if each.region == one.region and {transmitters.of[row] for row in each.rows} == group
        ]
        highest = max(sum(sums.ratio(row, each.region) for row in each.rows) for each in alike)
        if sum(sums.ratio(row, one.region) for row in one.rows) < highest:
            resolved[place] = one._replace(is_milder=True)
    return resolved


def _fits(figure: Figure | None) -> bool:
    try:
        unit = q.parse_printed(figure[0]).unit if figure else "?"
    except q.QuantityError:
        return False
    return any(unit in q.PRINTED_UNITS[base] for base in ("", "W/kg", "W/m2", "V/m", "mW"))


def _leave(found: Simultaneous, figures: list[Figure | None], reason: str) -> None:
    found.unchecked += [
        Unchecked(printable(text, 80), reason, location=at) for text, at in filter(None, figures)
    ]


def _claim(found: Simultaneous, sums: list[Sum], transmitters: Transmitters) -> None:
    groups = [set(group) for group in found.groups] if found.groups is not None else [set(transmitters.names)]
    for each in sums:
        ids, printed = [transmitters.of[row] for row in each.rows], each.printed
        if set(ids) not in groups or len(set(ids)) < len(ids):
            _leave(
                found,
                [printed.total, printed.limit],
                "These radios are not among those set to send together.",
            )
            continue
        claim: dict[str, Any] = {"region": each.region, "transmitters": ids, "value": printed.total[0]}
        places = {"value": printed.total[1]}
        if each.is_guessed:
            found.guessed_sums.append(printed.total[1])
        if each.is_milder:
            claim["modes"] = [
                transmitters.rows_of(name).index(row) + 1 for name, row in zip(ids, each.rows, strict=True)
            ]
        if printed.limit and _fits(printed.limit):
            claim["limit"], places["limit"] = printed.limit
        else:
            _leave(found, [printed.limit], "It is no plain figure.")
        found.claims.append((claim, places))


def _groups(said: Together, transmitters: Transmitters) -> list[list[str]]:
    """One transmitter of each item or family that the sentence names; of every family if it names none."""
    is_one_list = " with " not in said.text and not ("+" in said.text and re.search("[,;]", said.text))
    if is_one_list and len(items := transmitters.listed_in(said.text)) > 1:
        choices = [choice for item in items for choice in _by_family(item, transmitters, by_band=False)]
        groups = (list(dict.fromkeys(group)) for group in islice(product(*choices), _MOST_GROUPS))
        return [group for group in groups if len(group) > 1]
    named = transmitters.named_in(said.text)
    if radios_in(said.text) and len(named) < 2:
        return []
    by_band = len({transmitters.family(transmitters.rows_of(name)[0]) for name in named}) == 1
    choices = _by_family(named or transmitters.names, transmitters, by_band=by_band)
    return [list(group) for group in islice(product(*choices), _MOST_GROUPS) if len(group) > 1]


def _by_family(names: list[str], transmitters: Transmitters, *, by_band: bool) -> list[list[str]]:
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(transmitters.family(transmitters.rows_of(name)[0], by_band=by_band), []).append(
            name
        )
    return list(families.values())


def _leave_open(
    found: Simultaneous, transmitters: Transmitters, said: list[Together], is_sheet: bool
) -> None:
    """Marks the radios of which nobody says whether they send with the others."""
    entries, groups = transmitters.entries, found.groups or []
    radio = {entry: transmitters.family(entry, by_band=True) for entry in entries}
    if is_sheet and not groups:  # a sheet's rows that name no radio are modes of one
        radio = {
            entry: name if transmitters.radios[entry] or unit_of(entry) else "radio"
            for entry, name in radio.items()
        }
    for group in groups:
        if len({radio[transmitters.rows_of(name)[0]] for name in group}) < len(group):
            radio |= {entry: transmitters.of[entry] for entry in entries if transmitters.of[entry] in group}
    denials = [each for each in said if not each.does]
    for denial in denials:
        is_of_wifi = bool(re.search(r"2\.4 ?G.*5 ?G|5 ?G.*2\.4 ?G", denial.text, re.I))
        named = transmitters.named_in(denial.text)
        apart = [
            e
            for e in entries
            if transmitters.of[e] in named or (is_of_wifi and transmitters.family(e) == WIFI)
        ]
        if radios_in(denial.text) and not is_of_wifi and len(set(map(transmitters.family, apart))) > 1:
            # 'Bluetooth and Wi-Fi cannot' says nothing of Wi-Fi's two bands.
            wifi = [radio[entry] for entry in apart if transmitters.family(entry) == WIFI]
            apart = [entry for entry in apart if radio[entry] not in set(wifi) - set(wifi[:1])]
        if not radios_in(denial.text) and not is_of_wifi:
            apart = [] if any(each.does for each in said) else entries
        if not any(len({transmitters.of[entry] for entry in apart} & set(group)) > 1 for group in groups):
            joint = {radio[entry] for entry in apart}
            radio |= {entry: radio[apart[0]] for entry in entries if radio[entry] in joint}
    summed = {name for group in groups for name in group}
    open_radios = {radio[entry] for entry in entries if transmitters.of[entry] not in summed}
    if len(set(radio.values())) > 1:
        found.unsummed = {entry: radio[entry] for entry in entries if radio[entry] in open_radios}
