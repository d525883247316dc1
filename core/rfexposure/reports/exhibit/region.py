"""One region's section: its rule, the method, the results and the sum."""

from collections.abc import Iterator

from rfexposure.model.results import ModeResult
from rfexposure.reports.content import dishes, distances, gains, measurements, sums
from rfexposure.reports.content.region import scope
from rfexposure.reports.content.view import RegionView, method_title
from rfexposure.reports.document import Block, Heading, Paragraph
from rfexposure.reports.exhibit import formulas, results
from rfexposure.reports.exhibit.notes import notes
from rfexposure.wording.exhibit_layout import WITHOUT_A_SUM


def section(region: RegionView, known: formulas.Formulas) -> Iterator[Block]:
    yield Heading(region.rules.name, 1, key=region.rules.id)
    yield Paragraph(f"Rules: {region.result.ruleset}.", "verdict")
    yield from scope(region)
    yield from distances.other_conditions(region)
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
    yield from measurements.stand_ins(region)
    yield from results.unsettled_table(region)
    alone = [group for group in region.result.groups if results.is_worn_alone(group)]
    if alone:
        names = dict.fromkeys(f"{group.transmitters[0]}{sums.worn_at(group)}" for group in alone)
        yield Paragraph(f"{WITHOUT_A_SUM} for a radio that is alone where it is worn: {'; '.join(names)}.")
    for group in (each for each in region.result.groups if each not in alone):
        if group_rule := results.rule_in_place_of_a_sum(region, group):
            together = " + ".join(group.transmitters)
            yield Paragraph(f"{WITHOUT_A_SUM} for {together}, which pass by {group.basis}. {group_rule.text}")
            continue
        yield from known.sum(results.weightings(region, group))
        yield results.sum_table(region, group)
        yield from [sums.position_table(group)] if group.positions else ()
        yield from sums.pair_table(region, group)
    yield from notes(region)
    yield from measurements.checklist(region, tells_source=False)
    yield from gains.gain_table(gains.without_assumed_caps(region)) if gains.is_module(region) else ()
    yield from distances.compliance_table(region)
    yield from dishes.dish_studies(region, tells_source=False)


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
