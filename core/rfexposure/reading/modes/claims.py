"""A row's printed results, as claims on a method of a region."""

import re
from collections.abc import Iterator, Sequence
from math import log
from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.audit.agreement import agrees, agrees_between, base_value
from rfexposure.audit.rounding import rounding_explains
from rfexposure.audit.subjects import ModeSubject, NumericFigure, evaluated
from rfexposure.audit.working import working_subject
from rfexposure.model import Claim, Mode, Printed, Verdict, Working, WorkingFigure
from rfexposure.model.errors import quoted
from rfexposure.radio import physics
from rfexposure.radio import quantities as q
from rfexposure.reading.kinds.citations import REGULATORS
from rfexposure.reading.lexicon.roles import PRINTED, VALUES, Role
from rfexposure.reading.lexicon.units import is_figure
from rfexposure.reading.modes.cells import CellReader, has_unit
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Claimed, Entry, Step
from rfexposure.reading.modes.layout import Layout
from rfexposure.reading.modes.power_cells import Power, is_printable, maximum_mw, shows
from rfexposure.rules import REGIONS
from rfexposure.rules.us_kdb447498_v06 import SarTestExclusion

_VERDICTS = {
    Verdict.PASS: r"pass(ed)?|yes|ok|compl(y|ies|ied|iant|iance)|compiles|exempt(ed)?|excluded|conforms?",
    Verdict.FAIL: r"fail(ed)?|not compliant|non-?compliant",
    Verdict.EVALUATION_REQUIRED: r"no|not exempt|evaluation.required",
}
_FIGURES: dict[Role | None, NumericFigure] = {
    Role.PRINTED_LIMIT: "limit",
    Role.PRINTED_DISTANCE: "min_distance",
    Role.PRINTED_RATIO: "ratio",
}
_LEVELS: dict[WorkingFigure, Sequence[str]] = {
    "power_density": list(q.DENSITY_W_M2),
    "e_field": list(q.E_FIELD_V_M),
    "h_field": list(q.H_FIELD_A_M),
}
_NO_FIGURE = "it is no plain figure"
# Words that tell the exemptions of one region apart.
_HINTS = {"fcc_1mw": r"\b1 ?mw", "fcc_sar_exemption": r"sar|p ?th", "fcc_mpe_exemption": r"mpe|erp"}


class _Figure(NamedTuple):
    column: Column
    text: str
    printed: Printed

    @property
    def name(self) -> NumericFigure:
        return _FIGURES.get(self.column.role, "value")


def verdict_in(cell: str) -> Verdict | None:
    return next(
        (each for each, words in _VERDICTS.items() if re.fullmatch(words, cell.rstrip(".*"), re.I)), None
    )


def holds(entry: Entry, claimed: Claimed) -> bool:
    """Whether the audit would find that the figure agrees."""
    if entry.mode is None or claimed.figure == "verdict":
        return False
    printed, claim = q.parse_printed(claimed.text), Claim("", "", any_channel=entry.any_channel)
    is_limit = claimed.figure == "limit"
    mode = _with_some_gain(entry.mode) if is_limit else entry.mode
    subject = ModeSubject(REGIONS[claimed.region], claimed.method, claimed.figure, printed, mode, claim=claim)
    return (
        any(agrees(printed, each, is_limit=is_limit) for each in subject.accepted(lambda mode: mode))
        or any(agrees_between(printed, *edges, is_limit=is_limit) for edges in subject.on_other_channels())
        or rounding_explains(subject)
    )


def _with_some_gain(mode: Mode) -> Mode:
    """A limit does not depend on the gain, yet a method that needs one gives no check without it."""
    return mode if mode.gain_linear else replace(mode, gain_linear=1.0)


def step_holds(entry: Entry, step: Step) -> bool:
    if entry.mode is None:
        return False
    printed = q.parse_printed(step.text)
    subject = working_subject(
        REGIONS[step.region or "US"], entry.mode, Working(step.figure, printed, step.of)
    )
    return any(agrees(printed, each) for each in subject.accepted(lambda mode: mode)) or rounding_explains(
        subject
    )


class ClaimColumns:
    def __init__(self, layout: Layout, reader: CellReader, context: Context) -> None:
        self.layout, self.reader, self.context = layout, reader, context
        self.columns = [
            column
            for column in layout.having(*PRINTED)
            if column.role not in (Role.PRINTED_POWER, Role.PRINTED_GAIN)
        ]
        self.units = {column: self._unit(column) for column in self.columns}
        self.has_levels = bool(layout.having(Role.PRINTED_DENSITY, Role.PRINTED_FIELD))

    def _unit(self, column: Column) -> str:
        """A limit with no unit is in that of the result before it."""
        if column.unit or column.role not in (Role.PRINTED_LIMIT, Role.PRINTED_SUM):
            return column.unit
        results = self.layout.having(*VALUES, Role.PRINTED_POWER, Role.PRINTED_RATIO, Role.PRINTED_SUM)
        results = [each for each in results if each.origin is column.origin and each is not column]
        before = [each for each in results if each.position < column.position] or results[::-1]
        if column.role is Role.PRINTED_SUM or not before:
            return ""
        cells = self.layout.table.cells(before[-1].position)
        return before[-1].unit or next(iter(re.findall(r"[A-Za-z/]+2?$", cells[0] if cells else "")), "")

    def _complete(self, text: str, column: Column) -> str:
        text = text.lstrip("≤<= ") if column.role is Role.PRINTED_LIMIT else text
        return text if has_unit(text) else f"{text} {self.units[column]}".strip()

    def read(self, entry: Entry, powers: list[Power]) -> None:
        """`powers` are printed as results, and convert no other column."""
        row, verdicts = entry.row, []
        for column in self.columns:
            if not (text := row.text(column)):
                continue
            if not is_figure(text) and column.role in (Role.PRINTED_VERDICT, Role.PRINTED_INDEX):
                verdicts.append(column)
                continue
            # A result that cannot be read, such as '<0.001', is no reason to refuse the inputs.
            cells = self.reader.read(row.copy(), [column], q.parse_printed, self._complete)
            reason = self._about_something_else(entry, column) if cells else _NO_FIGURE
            if cells and column.role is Role.PRINTED_SUM:
                entry.sums.append((cells[0].text, row.locate(column)))
            elif reason := reason or self._claim(entry, _Figure(*cells[0])):
                self._leave(entry, column, reason)
        self._add_powers(entry, powers)
        for column in verdicts:
            self._add_verdict(entry, column)

    def _leave(self, entry: Entry, column: Column, reason: str) -> None:
        entry.leave(column, reason)
        what = "A cell of column" if reason == _NO_FIGURE else "Column"
        entry.row.warn("not_audited", f"{what} {column.name} is not audited: {reason}.")

    def _about_something_else(self, entry: Entry, column: Column) -> str | None:
        named = [each for each in ("general", "occupational") if column.says(each)]
        if named and entry.fields.get("population", "general") not in named:
            return f"it is for {named[0]} exposure"
        is_limb, limbs = entry.fields.get("body_part") == "extremity", column.says("10g", "limb")
        others = [each for each in self.layout.having(column.role) if each.says("10g", "limb") != limbs]
        if others and limbs != is_limb and column.says("1g", "10g", "limb"):
            return "it is for another part of the body"
        stated = column.heading.stated_distance
        if stated and q.parse_distance_cm(stated) != q.parse_distance_cm(entry.fields["distance"]):
            return f"it is for {stated}"
        return None

    def regions_for(self, entry: Entry, column: Column) -> list[str] | str:
        """The regions that a column may be for, the likeliest first; or why there is none."""
        named = [family for family, words in REGULATORS.items() if re.search(words, column.heading.words)]
        if named and not (own := _of_families(entry.regions, named)):
            return f"{named[0]} is not requested"
        if named:
            return own
        cited = self.context.found.rules.cited_before((column.origin or entry.table).order)
        return list(dict.fromkeys([*_of_families(entry.regions, cited), *entry.regions]))

    def _claim(self, entry: Entry, figure: _Figure) -> str | None:
        """Returns why the figure cannot be claimed, if it cannot."""
        column, regions = figure.column, self.regions_for(entry, figure.column)
        if isinstance(regions, str):
            return regions
        group = column.origin.order if column.origin else 0
        options = [
            Claimed(region, method, figure.name, figure.text, entry.row.locate(column), group)
            for region, method in self._methods(entry, figure, regions, group)
        ]
        level = next((name for name, units in _LEVELS.items() if figure.printed.unit in units), None)
        if (
            level
            and figure.name == "value"
            and (len(options) > 1 or level != "power_density" or column.origin)
        ):
            options = [each for each in options if _has_level(entry, each)] or options[
                : level == "power_density"
            ]
            if not options:  # no limit is set on it here, yet it follows from the inputs
                entry.steps.append(Step(level, figure.text, None, entry.row.locate(column)))
                return None
        if figure.name == "limit" and level and level != "power_density":
            options = [each for each in options if _has_level(entry, each)]
        if not options:
            return f"it names no method of {' or '.join(regions)} that can be told from its unit"
        is_power_limit = figure.name == "limit" and figure.printed.unit in q.PRINTED_UNITS["mW"]
        chosen = next(
            (each for each in options if (len(options) > 1 or is_power_limit) and holds(entry, each)), None
        )
        if chosen is None and is_power_limit:
            if not self._is_threshold(figure):
                return "it may be another rule's cap on power, and is no threshold of exposure"
            chosen = self._nearest_threshold(entry, figure, options)
        entry.claims.append(chosen or options[0])
        return None

    def _methods(
        self, entry: Entry, figure: _Figure, regions: list[str], group: int
    ) -> Iterator[tuple[str, str]]:
        unit = figure.printed.unit
        if figure.name == "ratio":
            before = [each for each in entry.claims if each.group == group and each.region in regions]
            yield from dict.fromkeys((each.region, each.method) for each in reversed(before))
            if before:
                return
        elif figure.name == "limit" and unit in ("", "%") and self._limits_a_ratio(figure.column):
            return
        for region in regions:
            own = REGIONS[region]
            exemptions = [each.method for each in own.exemptions]
            if figure.name == "ratio":
                methods = ["power_density", "e_field", *exemptions]
            elif figure.name == "min_distance":
                methods = ["power_density"] * (unit in q.LENGTH_CM)
            elif unit in q.PRINTED_UNITS["mW"]:
                methods = exemptions
            elif unit:
                methods = [
                    m for level, units in _LEVELS.items() if unit in units for m in (level, f"local_{level}")
                ]
            else:
                methods = [SarTestExclusion.method] * (figure.column.role is not Role.PRINTED_DENSITY)
            yield from ((region, method) for method in methods if method in own.methods or method in _LEVELS)

    def _limits_a_ratio(self, column: Column) -> bool:
        before = [
            each for each in self.columns if each.position < column.position and each.role is not column.role
        ]
        return bool(before) and before[-1].role in (Role.PRINTED_RATIO, Role.PRINTED_SUM)

    def _is_threshold(self, figure: _Figure) -> bool:
        """Reports also table the 1 W or 30 dBm that another rule allows."""
        column = figure.column
        if column.says("exemption", "sar"):
            return True
        is_cap = self.has_levels or base_value(figure.printed) in (125, 250, 1000) or column.says("conducted")
        return not is_cap and (
            self.context.found.is_report or (column.says("erp") and "W" in figure.printed.unit)
        )

    def _nearest_threshold(self, entry: Entry, figure: _Figure, options: list[Claimed]) -> Claimed:
        title = (figure.column.origin or entry.table).title.lower()
        for words in (figure.column.heading.words, title):
            if hinted := [each for each in options if re.search(_HINTS.get(each.method, "(?!)"), words)]:
                return hinted[0]

        def remoteness(claimed: Claimed) -> float:
            mode = entry.mode and _with_some_gain(entry.mode)
            check = mode and evaluated(REGIONS[claimed.region], mode).checks.get(claimed.method)
            return abs(log(check.limit / max(base_value(figure.printed), 1e-9))) if check else 99.0

        return min(options, key=remoteness)

    def _add_powers(self, entry: Entry, powers: list[Power]) -> None:
        """A power that is printed as a result is the mode's at some stage, or else a wrong value."""
        found = physics.powers(entry.mode) if powers and entry.mode else None
        for cell in filter(is_printable, powers):
            group = cell.column.origin.order if cell.column.origin else 0
            stages: dict[WorkingFigure, float | None] = (
                {"power": found.conducted_mw, "eirp": found.eirp_mw, "erp": found.erp_mw} if found else {}
            )
            named = [name for name in stages if cell.column.says("conducted" if name == "power" else name)]
            named = [] if cell.column.says("greater") else named
            fitting = [name for name, power_mw in stages.items() if power_mw and shows(cell, power_mw)]
            thresholds = [each for each in entry.claims if each.group == group and _is_power_limit(each)]
            if named or fitting:
                entry.step((named or fitting)[0], cell)
            elif thresholds:
                entry.claims.append(
                    thresholds[0]._replace(
                        figure="value", text=cell.text, location=entry.row.locate(cell.column)
                    )
                )
            else:
                self._leave(entry, cell.column, "it is none of the mode's powers")
            if found and not fitting and not cell.column.origin:
                entry.doubt("power_in_doubt", maximum_mw(cell) / max(found.conducted_mw, found.eirp_mw or 0))
        self._add_compared_power(entry)

    def _add_compared_power(self, entry: Entry) -> None:
        """Where a threshold is missed, the lower power that the lab set against it is the figure to query."""
        for limit in [each for each in entry.claims if _is_power_limit(each) and not each.group]:
            check = entry.mode and evaluated(REGIONS[limit.region], entry.mode).checks.get(limit.method)
            under = [
                step
                for step in entry.steps
                if step.figure in ("power", "eirp", "erp")
                and base_value(q.parse_printed(step.text)) <= base_value(q.parse_printed(limit.text))
            ]
            has_value = any(each.figure == "value" and each.method == limit.method for each in entry.claims)
            if (
                check
                and not check.passed
                and under
                and not has_value
                and limit.method != "low_power_exemption"
            ):
                entry.steps.remove(under[-1])
                entry.claims.append(
                    limit._replace(figure="value", text=under[-1].text, location=under[-1].location)
                )

    def _add_verdict(self, entry: Entry, column: Column) -> None:
        text = entry.row.text(column).rstrip(".*")
        verdict = verdict_in(text)
        group = column.origin.order if column.origin else 0
        about = {(each.region, each.method): each for each in entry.claims if each.group == group}
        if verdict is None or not about:
            reason = (
                "no printed figure shows its method"
                if verdict
                else f"{quoted(text)} is neither a pass nor a fail"
            )
            entry.row.warn("not_audited", f"Column {column.name} is not audited: {reason}.")
        elif verdict is Verdict.PASS or len(about) == 1:
            location = entry.row.locate(column)
            entry.claims += [
                each._replace(figure="verdict", text=verdict.value, location=location)
                for each in about.values()
            ]


def _is_power_limit(claimed: Claimed) -> bool:
    return claimed.figure == "limit" and q.parse_printed(claimed.text).unit in q.PRINTED_UNITS["mW"]


def _has_level(entry: Entry, claimed: Claimed) -> bool:
    if entry.mode is None:
        return False
    levels = evaluated(REGIONS[claimed.region], entry.mode).situation.levels
    return any(each.method == claimed.method for each in levels.levels)


def _of_families(regions: Sequence[str], families: Sequence[str]) -> list[str]:
    return [each for each in regions if each in families or REGIONS[each].family in families]
