"""The limit tables that were used, the references and the signature."""

from collections.abc import Iterator

from rfexposure.model import ABSORBED_DENSITY, MEASURED_FIELDS, Band, Station
from rfexposure.reports.content.view import RegionView, View
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Column, Heading, Paragraph, Signature, Table, text_column
from rfexposure.rules import prediction
from rfexposure.rules.limits import PrintedTable
from rfexposure.rules.region import MEASURED_DENSITY, MEASURED_SAR
from rfexposure.rules.source import Source


def _tables_used(region: RegionView) -> Iterator[PrintedTable]:
    rules = region.rules
    used = {(region.inputs[m.input].population, method) for m in region.result.modes for method in m.checks}
    methods = {method for _, method in used}
    for population, levels in rules.levels.items():
        tables = [
            level.table for level in rules.level_methods(population) if (population, level.method) in used
        ]
        if (population, MEASURED_DENSITY) in used:
            tables += [levels.whole_body, levels.close or levels.whole_body]
        if (population, ABSORBED_DENSITY) in used and levels.absorbed:
            tables.append(levels.absorbed)
        if any((population, method) in used for method in MEASURED_FIELDS):
            chargers = rules.wireless_power.table if rules.wireless_power and region.result.inquiry else None
            tables += filter(
                None, (chargers, levels.whole_body, levels.stimulation, levels.heating, levels.peak)
            )
        yield from (table.printed() for table in dict.fromkeys(tables))
    if MEASURED_SAR in methods or not all(map(region.is_mobile, region.result.modes)):
        yield rules.sar.printed()
    yield from (exemption.printed() for exemption in rules.exemptions if exemption.method in methods)
    if rules.stimulation_exemption and rules.stimulation_exemption.method in methods:
        yield rules.stimulation_exemption.table


def _further_sources(region: RegionView) -> Iterator[Source]:
    rules, modes = region.rules, region.result.modes
    bases = {each.basis for group in region.result.groups for each in group.positions}
    bases |= {group.basis for group in region.result.groups}
    yield from (rule.source for rule in rules.group_rules if rule.source.citation in bases)
    if rules.wireless_power and region.result.inquiry:
        yield rules.wireless_power.conditions
    if rules.power_caps:
        reads = [region.in_region[mode.input] for mode in modes if mode.gain_cap]
        caps = (
            rules.power_caps.lowest(Band(r.low_mhz, r.high_mhz), r.station or Station.CLIENT) for r in reads
        )
        yield from (cap.source for cap in caps if cap and cap.source)
    if any(mode.dish for mode in modes):
        yield from (prediction.APERTURE, prediction.OFF_AXIS)


def rule_table(table: PrintedTable, regions: str) -> Table:
    def width(column: int) -> float:
        return max(len(table.head[column]), *(len(row[column]) for row in table.rows)) + 4.0

    return Table(
        [Column(title, width(column), "left") for column, title in enumerate(table.head)],
        table.rows,
        caption=f"{regions}: {table.title} ({table.source.citation})",
        note=table.note,
        has_formulas=True,
    )


def rules_applied(view: View, details: Details) -> Iterator[Block]:
    used: dict[tuple[str, Source], tuple[PrintedTable, list[str]]] = {}
    for region in view.regions:
        for table in _tables_used(region):
            used.setdefault((table.title, table.source), (table, []))[1].append(region.rules.id)
    yield Heading("Limits and references", 1, new_page=True)
    yield Paragraph("In the formulas f is in MHz, unless it is marked GHz. A dash means no limit.")
    yield from (rule_table(table, ", ".join(regions)) for table, regions in used.values())
    sources = [prediction.FAR_FIELD, *(source for _, source in used)]
    sources += [region.rules.summation for region in view.regions if region.result.groups]
    sources += [source for region in view.regions for source in _further_sources(region)]
    yield Table(
        [
            text_column("Document and clause", 3.6),
            text_column("In effect from"),
            text_column("Figures seen in", 3),
        ],
        [[each.citation, each.effective, _seen_in(each, details)] for each in dict.fromkeys(sources)],
        caption="References",
    )


def _seen_in(source: Source, details: Details) -> str:
    check = details.check_of(source.citation)
    return f"the published text, by the lab: {check}" if check else source.seen_in or "not confirmed"


def approval(view: View, details: Details) -> Signature:
    _, name, signature, day = details.signatures()[-1]
    prepared = details.sign_off and details.sign_off.prepared
    return Signature(
        "Approval",
        [
            ("Engine", f"rfexposure {view.result.engine_version}"),
            ("Request SHA-256", view.result.request_sha256),
            *([("Prepared by", f"{prepared.name}, {prepared.day}")] if prepared else []),
        ],
        [("Name and title", name), ("Signature", signature), ("Date", day)],
    )
