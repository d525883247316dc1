"""The columns of a row that print its results."""

import re

from rfexposure.audit.agreement import base_value
from rfexposure.model import Verdict, WorkingFigure
from rfexposure.model.errors import quoted
from rfexposure.radio import physics
from rfexposure.radio import quantities as q
from rfexposure.reading.lexicon.roles import PRINTED, VALUES, Role
from rfexposure.reading.lexicon.units import is_figure, unit_in
from rfexposure.reading.lexicon.verdicts import verdict_in
from rfexposure.reading.modes.cells import CellReader, has_unit
from rfexposure.reading.modes.claims import check_of, claim, regions_for, scope_of
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Claimed, Entry
from rfexposure.reading.modes.layout import Layout
from rfexposure.reading.modes.power_cells import Power, is_printable, maximum_mw, shows

_NO_FIGURE = "it is no plain figure"
_LONGEST_KEY_WORDS = 9


class PrintedColumns:
    def __init__(self, layout: Layout, reader: CellReader, context: Context) -> None:
        self.layout, self.reader, self.rules = layout, reader, context.found.rules
        self.applies_kdb_v06 = context.applies_kdb_v06
        self.columns = [
            column
            for column in layout.having(*PRINTED)
            if column.role not in (Role.PRINTED_POWER, Role.PRINTED_GAIN)
        ]
        self.limited = {column: self._limited(column) for column in layout.having(Role.PRINTED_LIMIT)}

    def _limited(self, limit: Column) -> Column | None:
        """The result that a limit is for: the nearest before it, or else after it."""
        results = self.layout.having(*VALUES, Role.PRINTED_POWER, Role.PRINTED_RATIO, Role.PRINTED_SUM)
        results = [each for each in results if each.origin is limit.origin]
        return next(
            reversed([each for each in results if each.position < limit.position] or results[::-1]), None
        )

    def _complete(self, text: str, column: Column) -> str:
        """A limit with no unit is in that of its result."""
        text, unit = text.lstrip("≤<= ") if column in self.limited else text, column.unit
        is_of_an_index = self.applies_kdb_v06 and self.layout.table.shows(column.position, "kdb_limit")
        if (
            not unit
            and (result := self.limited.get(column))
            and not (is_of_an_index and result.role is Role.PRINTED_POWER)
        ):
            unit = result.unit or unit_in("".join(self.layout.table.cells(result.position)[:1]))
        return text if has_unit(text) else f"{text} {unit}".strip()

    def regions_for(self, entry: Entry, column: Column) -> list[str]:
        return regions_for(entry, column.heading, (column.origin or entry.table).order, self.rules)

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
            result = self.limited.get(column)
            if not cells:
                self._leave(entry, column, _NO_FIGURE)
            elif column.role is Role.PRINTED_SUM:
                entry.sums.append((cells[0].text, row.locate(column)))
            elif (
                result
                and result.role in (Role.PRINTED_RATIO, Role.PRINTED_SUM)
                and cells[0].value.unit in ("", "%")
            ):
                entry.leave(column, "it limits a ratio")
            elif reason := claim(entry, entry.fact(column, cells[0].text), self.rules, column.group):
                self._leave(entry, column, reason)
            elif self._is_unclear(column):
                entry.guess_at(column)
        self._add_powers(entry, powers)
        for column in verdicts:
            self._add_verdict(entry, column)

    def _is_unclear(self, column: Column) -> bool:
        """The words of a whole sentence may be about something else than its figure."""
        table = self.layout.table
        if column.heading.role or column.role is Role.PRINTED_INDEX:
            return False
        source = self.limited.get(column) if not column.unit else column
        is_unit_assumed = source and source.unit and not source.heading.units and source.part is None
        return bool(column.is_unclear or is_unit_assumed) or (
            not table.heading_rows and len(column.heading.words.split()) > _LONGEST_KEY_WORDS
        )

    def _leave(self, entry: Entry, column: Column, reason: str) -> None:
        entry.leave(column, reason)
        what = "A cell of column" if reason == _NO_FIGURE else "Column"
        entry.row.warn("not_audited", f"{what} {column.name} is not audited: {reason}.")

    def _add_powers(self, entry: Entry, powers: list[Power]) -> None:
        """A power that is printed as a result is the mode's at some stage, or else a wrong value."""
        found = physics.powers(entry.mode) if powers and entry.mode else None
        stages: dict[WorkingFigure, float | None] = (
            {"power": found.conducted_mw, "eirp": found.eirp_mw, "erp": found.erp_mw} if found else {}
        )
        for cell in filter(is_printable, powers):
            column = cell.column
            named = [name for name in stages if column.says("conducted" if name == "power" else name)]
            fitting = [name for name, power_mw in stages.items() if power_mw and shows(cell, power_mw)]
            thresholds = [each for each in entry.claims if each.group == column.group and _is_threshold(each)]
            if len(named) == 1 and not column.says("greater"):
                entry.step(named[0], cell)
            elif fitting:
                entry.step(fitting[0], cell)
            elif thresholds and (not column.origin or column.says("greater")):
                place = entry.row.locate(column)
                entry.claims.append(thresholds[0]._replace(figure="value", text=cell.text, location=place))
            else:
                entry.leave(column, "it is none of the mode's powers")
            if found and not fitting and not column.origin:
                entry.doubt("power_in_doubt", maximum_mw(cell) / max(found.conducted_mw, found.eirp_mw or 0))

    def add_compared_power(self, entry: Entry) -> None:
        """Where a threshold is missed, the lower power that the lab set against it is the figure to query."""
        for limit in [each for each in entry.claims if _is_threshold(each) and not each.group]:
            limit_mw = base_value(q.parse_printed(limit.text))
            powers = [step for step in entry.steps if step.figure in ("power", "eirp", "erp")]
            under = [step for step in powers if base_value(q.parse_printed(step.text)) <= limit_mw]
            is_compared = any(each.figure == "value" and each.method == limit.method for each in entry.claims)
            if is_compared or not under or under != powers or limit.method == "low_power_exemption":
                continue
            if (check := check_of(entry, limit)) and not check.passed:
                entry.steps.remove(under[-1])
                entry.claims.append(
                    limit._replace(figure="value", text=under[-1].text, location=under[-1].location)
                )

    def _add_verdict(self, entry: Entry, column: Column) -> None:
        text, location = entry.row.text(column), entry.row.locate(column)
        verdict, scope = verdict_in(text, column.heading), scope_of(entry, column.heading)
        regions = self.regions_for(entry, column)
        about = {
            (each.region, each.method): each
            for each in entry.claims
            if (each.group, each.scope) == (column.group, scope) and each.region in regions
        }
        # A row that shows several methods passes by one of them.
        passing = {
            key: (check := check_of(entry, each)) and check.passed
            for key, each in about.items()
            if len(about) > 1
        }
        is_exempt = any(passing.get(key) for key in about)
        meant = [
            each
            for key, each in about.items()
            if len(about) == 1
            or (passing[key] or not (is_exempt and _is_exemption(each)) if verdict is Verdict.PASS else False)
        ]
        if verdict and meant:
            entry.claims += [
                each._replace(figure="verdict", text=verdict.value, location=location) for each in meant
            ]
        elif verdict is Verdict.FAIL and not scope:
            entry.printed_failures.append(location)
        else:
            reason = (
                "no printed figure shows its method"
                if verdict
                else f"{quoted(text)} is neither a pass nor a fail"
            )
            entry.row.warn("not_audited", f"Column {column.name} is not audited: {reason}.")


def _is_threshold(claimed: Claimed) -> bool:
    return claimed.figure == "limit" and q.parse_printed(claimed.text).unit in q.PRINTED_UNITS["mW"]


def _is_exemption(claimed: Claimed) -> bool:
    return not re.search("density|field", claimed.method)
