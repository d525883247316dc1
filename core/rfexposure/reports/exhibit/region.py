"""One region's section: its rule, the method, the results and the sum."""

from collections.abc import Iterator

from rfexposure.exhibit_layout import WEIGHTED
from rfexposure.model import Verdict
from rfexposure.reports.content import dishes, gains, measurements, sums
from rfexposure.reports.content.view import RegionView, method_title, numbers
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Heading, Paragraph
from rfexposure.reports.exhibit import formulas, results
from rfexposure.reports.exhibit.canada import cover_sheet
from rfexposure.results import ModeResult, Notice
from rfexposure.rules.exemption import Compared

# Sources have one line in the conclusion. Which edition to file by is the lab's choice, made before it signs.
_SAID_ELSEWHERE = ("unverified_source", "superseded_edition", "mid_band")


def section(region: RegionView, known: formulas.Formulas, details: Details) -> Iterator[Block]:
    yield Heading(region.rules.name, 1, key=region.rules.id)
    yield Paragraph(f"Rules: {region.result.ruleset}.", "verdict")
    for kind, (modes, methods) in results.by_table(region).items():
        checked = [(mode, mode.checks[each]) for mode in modes for each in methods if each in mode.checks]
        if rule := region.rules.exemption(kind):
            yield from formulas.exemption(region, rule, checked)
            yield results.exemption_table(region, checked, kind)
        else:
            is_predicted = kind == results.FAR_FIELD
            yield from (
                known.far_field(region, modes, methods)
                if is_predicted
                else formulas.measurement(methods, checked)
            )
            yield results.limits_table(region, modes, methods, kind)
            yield from _other_levels(region, modes, methods) if is_predicted else ()
    if groups := region.result.groups:
        reasons = {results.qualifier(region, group, term) for group in groups for term in group.terms}
        yield from known.sum(WEIGHTED in reasons)
    for group in groups:
        yield results.sum_table(region, group)
        yield from [sums.position_table(group)] if group.positions else ()
        yield from sums.pair_table(group)
    yield from _notes(region)
    yield from measurements.checklist(region, tells_source=False)
    yield from gains.gain_table(region) if gains.is_module(region) else ()
    yield from dishes.dish_studies(region, tells_source=False)
    yield from cover_sheet(region, details)


def _other_levels(region: RegionView, modes: list[ModeResult], shown: list[str]) -> Iterator[Paragraph]:
    levels = {
        level.method: level.kind for each in region.rules.levels for level in region.rules.level_methods(each)
    }
    others = [
        (method, check.passed)
        for mode in modes
        for method, check in mode.checks.items()
        if levels.get(method, "whole_body") != "whole_body" and method not in shown
    ]
    if others and all(passed for _, passed in others):
        titles = dict.fromkeys(method_title(method) for method, _ in others)
        listed = ", ".join(title[0].lower() + title[1:] for title in titles)
        yield Paragraph(f"These levels are met too: {listed}.", "note")


def _matters(region: RegionView, mode: ModeResult, notice: Notice) -> bool:
    if notice.code == "gain_assumed":  # only to a threshold that is on the conducted power
        rule = region.rules.exemption(mode.deciding_method or "")
        return bool(rule and rule.compares not in (Compared.EIRP, Compared.ERP))
    return notice.code not in _SAID_ELSEWHERE


def _notes(region: RegionView) -> Iterator[Paragraph]:
    """What stands between the device and a pass, and then each warning that bears on the figures."""
    advice: dict[str, list[int]] = {}
    warnings: dict[str, list[int]] = {}
    for mode in region.result.modes:
        if mode.verdict is not Verdict.PASS and mode.advice:
            advice.setdefault(mode.advice, []).append(mode.input)
        for notice in mode.warnings:
            if _matters(region, mode, notice):
                warnings.setdefault(notice.message, []).append(mode.input)
    groups = region.result.groups
    yield from (Paragraph(f"No. {numbers(places)}: {text}") for text, places in advice.items())
    yield from map(Paragraph, dict.fromkeys(f"The sum: {group.advice}" for group in groups if group.advice))
    yield from (
        Paragraph(f"Note on No. {numbers(places)}: {text}", "note") for text, places in warnings.items()
    )
    of_sums = (
        each.message for group in groups for each in group.warnings if each.code not in _SAID_ELSEWHERE
    )
    yield from (
        Paragraph(f"Note on the sum: {text}", "note")
        for text in dict.fromkeys(of_sums)
        if text not in warnings
    )
