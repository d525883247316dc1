"""The results tables: for each mode the method that decides, and nothing that it did not need."""

from collections.abc import Iterator, Sequence
from math import isclose

from rfexposure.model import MEASURED_FIELDS, Verdict, name_key
from rfexposure.model.figures import ratio_text, significant
from rfexposure.model.results import Check, GroupResult, ModeResult, Term
from rfexposure.reports.content.sums import worn_at
from rfexposure.reports.content.view import NONE, RegionView, flagged, label, method_title
from rfexposure.reports.document import Table
from rfexposure.reports.exhibit.formulas import weighting
from rfexposure.reports.exhibit.tables import fitted
from rfexposure.rules.limits import UNITS
from rfexposure.rules.region import GroupRule
from rfexposure.wording import exhibit_layout as layout

FAR_FIELD = "far field"
_NAME = ("No.", "Mode")
_FREQUENCY = f"{layout.FREQUENCY}\n(MHz)"
_SAME_WITHIN = 1.0005


def _only_bounds(mode: ModeResult) -> set[str]:
    """In the near field a far-field figure may still be summed, to be safe, but it shows nothing."""
    is_near = any(notice.code == "near_field" for notice in mode.warnings)
    return set(UNITS) if is_near and mode.deciding_method not in UNITS else set()


def _methods_shown(region: RegionView, mode: ModeResult, terms: Sequence[Term]) -> list[str]:
    """The method that decides, the one by which the mode is summed, and whatever was measured.

    `terms` are those of the mode's transmitter.
    """
    coil = region.rules.stimulation_exemption
    summed = {term.method for term in terms if term.input == mode.input} - _only_bounds(mode)
    deciding = mode.deciding_method
    if (rule := region.rules.exemption(deciding or "")) and rule.stands_alone:  # so show the sum's exemption
        passed = {
            method for method, check in mode.checks.items() if check.passed and region.rules.exemption(method)
        }
        deciding = next((term.method for term in terms if term.method in passed), deciding)
    return [
        method
        for method, check in mode.checks.items()
        if method == deciding
        or method.startswith("measured")
        or (check.passed and (method in summed or (coil and method == coil.method)))
    ]


def by_table(region: RegionView) -> dict[str, tuple[list[ModeResult], list[str]]]:
    """The modes and the methods of each table. E and H share a table, with each other and with the density."""
    levels = {level.method for each in region.rules.levels for level in region.rules.level_methods(each)}
    terms: dict[str, list[Term]] = {}
    for group in region.result.groups:
        for term in () if rule_in_place_of_a_sum(region, group) else group.terms:
            terms.setdefault(term.transmitter, []).append(term)
    tables: dict[str, tuple[dict[int, ModeResult], set[str]]] = {}
    for mode in region.result.modes:
        for method in _methods_shown(region, mode, terms.get(mode.transmitter, ())):
            kind = (
                FAR_FIELD if method in levels else MEASURED_FIELDS[0] if method in MEASURED_FIELDS else method
            )
            modes, methods = tables.setdefault(kind, ({}, set()))
            modes[mode.input] = mode
            methods.add(method)
            if kind == FAR_FIELD and (method != "power_density" or _a_field_is_stricter(mode)):
                methods.update(each for each in UNITS if each in mode.checks)
    return {
        kind: (list(modes.values()), [method for method in region.rules.methods if method in methods])
        for kind, (modes, methods) in tables.items()
    }


def _a_field_is_stricter(mode: ModeResult) -> bool:
    ratios = [mode.checks[each].ratio for each in UNITS if each in mode.checks]
    return max(ratios) > _SAME_WITHIN * mode.checks["power_density"].ratio


def _with_unit(title: str, unit: str) -> str:
    return f"{title}\n({unit})"


def _table(
    region: RegionView,
    caption: str,
    modes: Sequence[ModeResult],
    head: Sequence[str],
    cells: Sequence[Sequence[str]],
    note: str = "",
) -> Table:
    titles = [*_NAME, *head, layout.RESULT]
    return fitted(
        titles,
        [
            [*region.name(mode), *own, layout.VERDICT_WORDS[mode.verdict]]
            for mode, own in zip(modes, cells, strict=True)
        ],
        text=[
            place for place, title in enumerate(titles) if title in ("Mode", layout.POSITION, layout.RESULT)
        ],
        caption=caption,
        note=note,
        flagged=flagged(mode.verdict is Verdict.PASS for mode in modes),
    )


def limits_table(region: RegionView, modes: Sequence[ModeResult], methods: Sequence[str], kind: str) -> Table:
    """Predicted or measured figures against their limits."""
    units, is_predicted = region.units, kind == FAR_FIELD
    has_power = (
        is_predicted
        and len(methods) == 1
        and all(m.power_mw and region.inputs[m.input].power_input == "power" for m in modes)
    )
    shown = [mode.checks[each] for mode in modes for each in methods if each in mode.checks]
    has_positions = any(check.position for check in shown)
    has_distances = any(check.measured_at_cm is not None for check in shown)

    def row(mode: ModeResult) -> Iterator[str]:
        checks = [mode.checks.get(method) for method in methods]
        strictest = max(filter(None, checks), key=lambda check: check.ratio)
        yield significant(strictest.frequency_mhz, 7)
        if is_predicted:
            if has_power:
                yield significant((mode.power_mw or 0) / units.mw)
            yield significant((mode.eirp_mw or 0) / units.mw)
            yield units.distance(region.inputs[mode.input].distance_cm)
        if has_positions:
            yield strictest.position or NONE
        if has_distances:
            distances_cm = (check.measured_at_cm for check in checks if check)
            yield (
                " / ".join(dict.fromkeys(significant(cm, 6) for cm in distances_cm if cm is not None)) or NONE
            )
        for check in checks:
            yield from units.figures(check) if check else (NONE, NONE)
        yield ratio_text(strictest.ratio)

    head = [_FREQUENCY, *([_with_unit(layout.CONDUCTED, units.power)] if has_power else [])]
    if is_predicted:
        head += [_with_unit(layout.EIRP, units.power), _with_unit(layout.RANGE, units.length)]
    if has_positions:
        head.append(layout.POSITION)
    if has_distances:
        head.append(_with_unit(layout.MEASURED_AT, "cm"))
    for method in methods:
        unit = units.unit_of(next(mode.checks[method] for mode in modes if method in mode.checks))
        head += [_with_unit(layout.quantity_heading(method), unit), _with_unit(layout.LIMIT, unit)]
    note = "The ratio is the highest of the figures over their limits; for a field it is squared."
    return _table(
        region,
        "Predicted exposure"
        if is_predicted
        else "Measured fields"
        if len(methods) > 1
        else method_title(methods[0]),
        modes,
        [*head, layout.RATIO],
        [list(row(mode)) for mode in modes],
        note if len(methods) > 1 else "",
    )


def exemption_table(region: RegionView, checked: Sequence[tuple[ModeResult, Check]], method: str) -> Table:
    units = region.units
    has_index = any(check.index is not None for _, check in checked)
    has_threshold = any(check.index is None for _, check in checked)

    def row(mode: ModeResult, check: Check) -> Iterator[str]:
        judged, threshold = units.figures(check)
        yield from (significant(check.frequency_mhz, 7), judged)
        if check.index is None:
            yield from (threshold, ratio_text(check.ratio), *([NONE] * 3 if has_index else []))
        else:
            if has_threshold:
                yield from [NONE] * 2
            yield from (significant(check.index), f"{check.rounded_index:.1f}", f"{check.index_limit:.1f}")

    head = [_FREQUENCY, _with_unit(layout.JUDGED, "mW")]
    if has_threshold:
        head += [_with_unit(layout.THRESHOLD, "mW"), layout.RATIO]
    if has_index:
        head += [layout.INDEX, layout.ROUNDED_INDEX, layout.LIMIT]
    modes = [mode for mode, _ in checked]
    return _table(region, method_title(method), modes, head, [list(row(*each)) for each in checked])


def unsettled_table(region: RegionView) -> Iterator[Table]:
    """Lists the modes that no method has a figure for, so that every mode has a row."""
    shown = {mode.input for modes, _ in by_table(region).values() for mode in modes}
    if modes := [mode for mode in region.result.modes if mode.input not in shown]:
        yield _table(region, "Modes that no method settles", modes, [], [[]] * len(modes))


def is_worn_alone(group: GroupResult) -> bool:
    """Such as one of two earbuds. Its sum would only repeat its row."""
    return len(group.transmitters) == 1 and group.verdict is Verdict.PASS


def rule_in_place_of_a_sum(region: RegionView, group: GroupResult) -> GroupRule | None:
    """A rule on pairs of SAR peaks does not take the sum's place: it starts from a sum over 1."""
    rules = (rule for rule in region.rules.group_rules if not (rule.pairs or group.positions))
    return next((rule for rule in rules if rule.source.citation == group.basis), None)


def weightings(region: RegionView, group: GroupResult) -> Iterator[str]:
    """How each weighted term follows from its mode's row."""
    for term in group.terms:
        if _qualifier(region, group, term) == layout.WEIGHTED:
            is_a_bound = term.method in _only_bounds(region.modes_by_input[term.input])
            yield weighting(region.rules.exemption(term.method or ""), is_a_bound)


def _qualifier(region: RegionView, group: GroupResult, term: Term) -> str:
    """Why a term is not the ratio that the mode has in its results table, if it is not."""
    mode = region.modes_by_input[term.input]
    check = None if term.method in _only_bounds(mode) else mode.checks.get(term.method or "")
    if term.ratio is None or (check and isclose(term.ratio, check.ratio, rel_tol=1e-6)):
        return ""
    if check and term.ratio > check.ratio:  # a worker's figure, held against the public's limit
        return layout.WEIGHTED
    if check and check.position and group.position and name_key(check.position) != name_key(group.position):
        measured = region.inputs[term.input].measured.values()
        # Where the mode has no figure, its highest counts.
        if name_key(group.position) in {name_key(each.position) for figures in measured for each in figures}:
            return layout.AT_POSITION + group.position
    return layout.FOR_HEATING if term.method in MEASURED_FIELDS else layout.WEIGHTED


def sum_table(region: RegionView, group: GroupResult) -> Table:
    def ratio(figure: float | None) -> str:
        return NONE if figure is None else ratio_text(figure)

    rows = [
        [
            str(term.input + 1),
            label(term.transmitter, term.mode),
            method_title(term.method) + _qualifier(region, group, term),
            ratio(term.ratio),
            "",
        ]
        for term in group.terms
    ]
    by_another_rule = bool(group.basis and group.basis != group.clause)
    verdict = layout.VERDICT_WORDS[group.verdict] + (", as noted" if by_another_rule else "")
    rows.append(["", layout.SUM, "", ratio(group.ratio), verdict])
    notes = [
        group.position and f"This is the sum at the worst position: {group.position}.",
        by_another_rule and f"The group passes by {group.basis}.",
        group.stimulation_ratio is not None
        and f"The sum for nerve stimulation, also at most 1, is {ratio(group.stimulation_ratio)}.",
    ]
    return fitted(
        layout.SUM_HEAD,
        rows,
        text=(1, 2, 4),
        caption=f"Sending together{worn_at(group)}, {group.clause}",
        note=" ".join(note for note in notes if note),
        flagged=[len(rows) - 1] if group.verdict is not Verdict.PASS else [],
    )
