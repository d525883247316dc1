"""One region's section."""

from collections.abc import Iterator

from rfexposure.model.results import InGroup
from rfexposure.reports.content import checks, dishes, distances, gains, measurements, sums
from rfexposure.reports.content.front import CONCLUSIONS
from rfexposure.reports.content.manual import manual_statement
from rfexposure.reports.content.plots import picture
from rfexposure.reports.content.view import RegionView, numbers
from rfexposure.reports.content.working import working
from rfexposure.reports.document import Block, Heading, Paragraph, Table, text_column


def section(region: RegionView) -> Iterator[Block]:
    result = region.result
    yield Heading(region.rules.name, 1, new_page=True, key=region.rules.id)
    yield Paragraph(f"{CONCLUSIONS[result.verdict]} Rules: {result.ruleset}.", "verdict")
    yield from scope(region)
    yield checks.verdict_table(region)
    yield from distances.other_conditions(region)
    yield from remarks(region)
    yield from measurements.checklist(region)
    yield from manual_statement(region)
    yield from distances.compliance_table(region)
    yield from gains.gain_table(region)
    yield from dishes.dish_studies(region)
    yield Heading("Worst case")
    yield working(region, region.worst_mode())
    if drawn := picture(region):
        yield drawn
    yield Heading("Figures against limits")
    yield from checks.check_tables(region)
    yield from measurements.stand_ins(region)
    yield from measurements.field_table(region)
    yield checks.not_applicable_table(region)
    if result.groups:
        yield Heading("Simultaneous transmission")
        yield from sums.sum_tables(region)
        if any(mode.in_group and mode.in_group != InGroup(None, None, None) for mode in result.modes):
            yield checks.in_group_table(region)


def scope(region: RegionView) -> Iterator[Paragraph]:
    """The law that the section is for, and why a mode's number is missing from it."""
    others = [place for place in range(len(region.given)) if place not in region.modes_by_input]
    sentences = (
        region.rules.legal_basis,
        f"Not used in this region: No. {numbers(others)}." if others else "",
    )
    if text := " ".join(filter(None, sentences)):
        yield Paragraph(text)


def remarks(region: RegionView) -> Iterator[Table]:
    """What to do about each mode that does not pass, and every warning."""
    advice: dict[str, list[int]] = {}
    warnings: dict[str, list[int]] = {}
    for mode in region.result.modes:
        if mode.advice:
            advice.setdefault(mode.advice, []).append(mode.input)
        for notice in mode.warnings:
            warnings.setdefault(notice.message, []).append(mode.input)
    of_sums = dict.fromkeys(notice.message for group in region.result.groups for notice in group.warnings)
    for caption, title, rows in (
        ("What to do", "Advice", [[numbers(places), text] for text, places in advice.items()]),
        (
            "Warnings",
            "Warning",
            [[numbers(places), text] for text, places in warnings.items()]
            + [["Sum", text] for text in of_sums],
        ),
    ):
        if rows:
            yield Table([text_column("Modes"), text_column(title, 7)], rows, caption=caption)
