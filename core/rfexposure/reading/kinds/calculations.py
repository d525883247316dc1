"""Tables of modes. Which of them are the calculation, and which only continue it or stand beside it."""

from dataclasses import dataclass, field
from enum import IntEnum

from rfexposure.reading.kinds.companions import joined
from rfexposure.reading.kinds.contents import Contents
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.radios import part_of_spectrum, radio_of
from rfexposure.reading.lexicon.roles import INPUTS, POWERS, PRINTED, VALUES, Role
from rfexposure.reading.lexicon.units import is_figure, kind_of_unit, unit_in
from rfexposure.reading.policy import Policy

_MOST_JOINED_TABLES = 80


def recognise(table: Table) -> bool:
    return bool(table.may_have(*INPUTS, *PRINTED))


def read(table: Table) -> Contents:
    """Its rows are read later, when all that the document says about them is known."""
    return Contents(calculations=[table])


class Rank(IntEnum):
    """How plainly a table is an exposure calculation."""

    INPUTS = 0
    COMPARED = 1  # a power against a limit, which may be another rule's
    CALCULATED = 2


@dataclass
class Results:
    tables: list[Table] = field(default_factory=list)  # a row of each is a mode
    companions: list[Table] = field(default_factory=list)  # joined on to those
    passed_over: list[Table] = field(default_factory=list)  # with a power, yet not read
    unread: list[Table] = field(default_factory=list)  # with no power, and joined to nothing

    def add_measured(self, tables: list[Table]) -> None:
        """A power that only a sentence gives, with no result, is then a rating: a charger's '15 W'."""
        ratings = [
            each
            for each in self.tables
            if not each.heading_rows and rank(each) is Rank.INPUTS and not each.may_have(Role.GAIN)
        ]
        self.tables = sorted(
            [*(each for each in self.tables if each not in ratings), *tables], key=lambda each: each.order
        )


def results_among(tables: list[Table], records: list[Table], policy: Policy, *, has_power: bool) -> Results:
    """`records` are made from sentences. They repeat what tables show, so the tables go first."""
    results = Results()
    powered = [table for table in tables if _gives_modes(table, has_power)]
    if policy.asks:
        powered = powered or [table for table in tables if table.may_have(*POWERS)]
    joining = powered or records
    chains = _joined(sorted({*tables, *joining}, key=lambda each: each.order), joining, results)
    is_by_table = bool(powered)
    powered, records = (chains, records) if is_by_table else ([], chains)
    others = powered if is_by_table and policy.asks else [*powered, *records]
    best = max(map(rank, others), default=Rank.INPUTS)
    for table in sorted(others, key=lambda each: (-rank(each), each in records)):
        if rank(table) is best and not (table in records and any(each in powered for each in results.tables)):
            is_read = True
        elif policy.asks:
            is_read = bool(table.may_have(Role.FREQUENCY) and table.may_have(Role.GAIN, Role.EIRP, Role.ERP))
        else:
            is_read = rank(table) > Rank.INPUTS and _is_about_another_radio(table, results.tables)
            is_read = is_read or (table in powered and _lists_powers_for(table, results.tables, records))
            is_read = is_read or (
                table in records and any(_is_laid_out_as(table, each) for each in results.tables)
            )
        if is_read:
            results.tables.append(table)
    for table in [*powered, *records]:
        if table not in results.tables:
            (results.tables if _adds_modes(table, results.tables) else results.passed_over).append(table)
    results.tables.sort(key=lambda table: table.order)
    return results


def _joined(tables: list[Table], powered: list[Table], results: Results) -> list[Table]:
    """The tables with a power, each with the later ones that continue it."""
    chains: list[Table] = []
    for table in tables:
        may_continue = bool(table.heading_rows) and len(chains) < _MOST_JOINED_TABLES
        if table in powered:  # with no results it is a list of inputs, and continues nothing
            may_continue = may_continue and (
                rank(table) > Rank.INPUTS or bool(table.may_have(Role.ROW_NUMBER))
            )
        if may_continue and (longer := joined(table, chains) or joined(table, chains[-1:])):
            chains = [longer.get(each, each) for each in chains]
            results.companions.append(table)
        else:
            (chains if table in powered else results.unread).append(table)
    return chains


def _has_figures(table: Table, place: int) -> bool:
    return any(is_figure(cell) or unit_in(cell) for cell in table.cells(place))


def _gives_modes(table: Table, has_power: bool) -> bool:
    """Emissions are tabled against a limit in dBµV/m, or as a spectral density."""
    kinds = [
        kind_of_unit(heading.units[-1])
        for heading in table.headings
        if heading.units and heading.says("limit")
    ]
    powers = [place for place in table.may_have(*POWERS) if _has_figures(table, place)]
    if table.may_have(*VALUES) and not table.may_have(
        *(role for role in POWERS if role is not Role.FIELD_STRENGTH)
    ):
        powers = [
            place
            for place in powers
            if not table.headings[place].units or "dB" in table.headings[place].units[-1]
        ]
    if "level" in kinds or "other" in kinds:
        return False
    return bool(powers) or (has_power and bool(table.may_have(Role.GAIN, Role.DISTANCE)))


def rank(table: Table) -> Rank:
    printed = [place for place in table.may_have(*PRINTED) if _has_figures(table, place)]
    limits = [table.headings[place] for place in printed if table.roles[place][0] is Role.PRINTED_LIMIT]
    if any(heading.says("exemption", "sar", "mpe", "1g", "10g", "density") for heading in limits):
        return Rank.CALCULATED
    if any(
        table.roles[place][0] not in (Role.PRINTED_LIMIT, Role.PRINTED_POWER, Role.PRINTED_VERDICT)
        for place in printed
    ):
        return Rank.CALCULATED
    maybe_limit = (
        any(Role.PRINTED_LIMIT in roles for roles in table.roles) and len(table.may_have(*POWERS)) > 1
    )
    return Rank.COMPARED if limits or maybe_limit else Rank.INPUTS


def _spectrum(table: Table) -> set[str]:
    """The radios and the parts of the spectrum that its rows speak of."""
    found = set()
    for row in table.kept:
        radio = radio_of(" ".join(cell for cell in row.cells if not is_figure(cell)))
        bands = [
            band
            for place in table.may_have(Role.FREQUENCY)
            for band in bands_in(row.cell(place), table.headings[place].unit)
        ]
        found |= {radio.family} if radio else set()
        found |= set(map(part_of_spectrum, bands or ([radio.band] if radio and radio.band else [])))
    return found


def _is_laid_out_as(record: Table, other: Table) -> bool:
    """A block with the keys of one that is read is a further mode, even where its result is not understood."""
    keys = [
        [each.headings[place].words for place in each.may_have(*POWERS, Role.GAIN)]
        for each in (record, other)
    ]
    has_own_band = bool(record.may_have(Role.FREQUENCY)) and _spectrum(record) != _spectrum(other)
    return other.is_block and len(keys[0]) > 1 and keys[0] == keys[1] and has_own_band


def _lists_powers_for(table: Table, read: list[Table], records: list[Table]) -> bool:
    """A sentence works out the worst case, and a table on its page has the power of every channel."""
    beside = any(each.location.page == table.location.page for each in read)
    return beside and all(each in records for each in read) and bool(table.may_have(Role.FREQUENCY))


def _adds_modes(table: Table, read: list[Table]) -> bool:
    """All the inputs of a further radio, after the results. Before them they would be a product's description."""
    has_distance = bool(table.may_have(Role.DISTANCE))
    is_whole = table.may_have(Role.FREQUENCY) and (
        has_distance or table.may_have(Role.GAIN, Role.EIRP, Role.ERP)
    )
    if not is_whole or table.order < min(each.order for each in read):
        return False
    if not all(is_figure(cell) for place in table.may_have(*POWERS) for cell in table.cells(place)):
        return False  # a rule's table has formulas
    is_new = all(_powers(table).isdisjoint(_powers(each)) for each in read)
    return _is_about_another_radio(table, read) or (has_distance and is_new)


def _powers(table: Table) -> set[str]:
    return {cell.split(" ")[0] for place in table.may_have(*POWERS) for cell in table.cells(place)}


def _is_about_another_radio(table: Table, others: list[Table]) -> bool:
    own, covered = _spectrum(table), {each for other in others for each in _spectrum(other)}
    titles = {radio.family for other in others if (radio := radio_of(other.title))}
    names_radios = any(radio_of(each) for each in covered | titles)
    return bool(covered) and any(
        each not in covered | titles and (names_radios or not radio_of(each)) for each in own
    )
