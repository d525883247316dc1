"""What must be answered before a filing passes, as no figure can stand in for the answer."""

from collections.abc import Iterator

from rfexposure.audit.agreement import base_value
from rfexposure.audit.subjects import evaluated
from rfexposure.model.results import Unchecked
from rfexposure.radio import quantities as q
from rfexposure.reading.assembly.account import Account
from rfexposure.reading.assembly.measurements import lacks_its_charger
from rfexposure.reading.document import printable
from rfexposure.reading.facts import Certainty, Fact
from rfexposure.reading.kinds.survey import Found
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.positions import heads_measurements
from rfexposure.reading.lexicon.roles import POWERS, VALUES, Role
from rfexposure.reading.lexicon.rule_values import are_a_rules
from rfexposure.reading.lexicon.units import is_figure, kind_of_unit
from rfexposure.reading.lexicon.verdicts import concludes_failure
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Entry
from rfexposure.rules import REGIONS

_STRAY_FIGURES = 5


def questions(
    entries: list[Entry], account: Account, unread: list[Unchecked], context: Context, is_alone: bool
) -> Iterator[str]:
    for each in unread:
        yield f"Are the figures on {each.location} further modes? {each.reason}"
    if is_alone and lacks_its_charger(entries, context):
        yield "Is the device a wireless charger? The document speaks of one, and no figures of one were found."
    for fact, modes in account.unexplained:
        if fact.certainty is Certainty.PLAIN and _is_an_excess(fact, modes, context):
            yield f"What is the {fact.text} on {fact.location}? It is over the limit, and follows from no input."
    failures = [place for entry in entries for place in entry.printed_failures]
    for sentence in context.found.sentences if is_alone else ():
        if (
            sentence.order in context.found.scope
            and not sentence.is_rule
            and concludes_failure(sentence.text)
        ):
            failures.append(sentence.locate())
    for place in failures:
        yield f"Why does {place} say that the device does not comply?"


def _is_an_excess(fact: Fact, modes: list[Entry], context: Context) -> bool:
    try:
        printed = q.parse_printed(context.numbers.plain(fact.text))
    except q.QuantityError:
        return False
    if any(
        each.sar_w_kg() for each in modes
    ):  # a bare figure may be in W/kg, and sums of SAR are asked about apart
        return False
    if fact.role in (Role.SAR_1G, Role.SAR_10G) and fact.kind == "sar":
        return any(base_value(printed) > each.least_sar_limit_w_kg for each in modes)
    if fact.role in (Role.PRINTED_RATIO, Role.PRINTED_SUM) and printed.unit in ("", "%"):
        return base_value(printed) > 1
    checks = [
        check
        for entry in modes[:1] if entry.mode and fact.role in VALUES
        for name in entry.regions
        for check in evaluated(REGIONS[name], entry.mode).checks.values()
        if (printed.unit in q.PRINTED_UNITS[check.unit] if printed.unit else check.index_limit)
    ]  # fmt: skip
    return any(
        base_value(printed) > (each.limit if printed.unit else each.index_limit or 0) for each in checks
    )


def unread_modes(found: Found) -> Iterator[Unchecked]:
    """Figures that look like modes, and were not read as any."""
    for table, error in found.not_understood.items():
        yield _of_table(table, f"Their table is not understood. {error.errors[0].detail}")
    for table in found.results.unread:
        known = table.may_have(Role.FREQUENCY, Role.GAIN, Role.DISTANCE, Role.ROW_NUMBER, Role.MODE, *VALUES)
        has_more = any(place not in known for place in table.with_figures())
        has_rest = (
            table.may_have(Role.FREQUENCY)
            and table.may_have(Role.GAIN)
            and table.may_have(Role.DISTANCE, *VALUES)
        )
        if has_more and has_rest and not table.may_have(*POWERS):
            yield _of_table(table, "Their table has no heading that is understood as a power.")
    for table in filter(_is_by_position, found.others):
        yield _of_table(table, "They are measured figures with no unit or layout that is understood.")
    if not found.policy.asks:
        yield from _without_a_heading(found)


def _of_table(table: Table, reason: str) -> Unchecked:
    return Unchecked(printable(" ".join(table.sample[0].cells)), reason, location=table.location)


def _is_by_position(table: Table) -> bool:
    about = [*table.headings, heading_of(table.above)]
    is_emission = any(kind_of_unit(each.unit) in ("level", "power") for each in about)
    return (
        heads_measurements(table.headings)
        and not is_emission
        and any(each.says("field", "sar") for each in about)
    )


def _without_a_heading(found: Found) -> Iterator[Unchecked]:
    """A results table may have lost its heading, to a picture or a page break."""
    tables = found.results.tables
    pages = {row.locate(0).page or 0 for table in tables for row in table.kept}
    patterns = {tuple(map(is_figure, row.cells)) for table in tables for row in table.sample}
    for line in found.lines:
        page, cells = line.locate().page or 0, line.text.split("\t")
        figures = list(filter(is_figure, cells))
        if len(figures) >= _STRAY_FIGURES and not (pages.isdisjoint((page - 1, page)) or are_a_rules(cells)):
            # The marks of a plot's axis have one digit each, and a look-up table has whole numbers.
            measured = [cell for cell in figures if "." in cell and len(cell.replace(".", "").strip("0")) > 1]
            if len(measured) > 1 or (measured and tuple(map(is_figure, cells)) in patterns):
                yield Unchecked(
                    printable(line.text), "They have no heading that is understood.", location=line.locate()
                )
