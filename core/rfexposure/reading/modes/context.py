"""What holds for every table of a document: the caller's settings, the regions, and how numbers are written."""

import re
from functools import cached_property

from rfexposure.reading.document import Document
from rfexposure.reading.kinds.citations import KDB_V06, regulators_in
from rfexposure.reading.kinds.survey import Found
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.numbers import Numbers
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.modes.declared import Declared
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.settings import Settings
from rfexposure.rules import REGIONS


class Context:
    def __init__(self, document: Document, found: Found, options: SheetOptions, settings: Settings) -> None:
        self.found, self.options, self.settings = found, options, settings
        self.policy = found.policy
        self.numbers = Numbers(options.decimal, document.suggests_decimal_comma)
        self.declared = Declared(found, self.numbers)

    @cached_property
    def regions(self) -> tuple[str, ...]:
        """A report's own, with any that the caller adds. A sheet's are the caller's, if any are given."""
        asked, rules = self.settings.regions, self.found.rules
        if not rules.are_cited:
            asked = asked or self.settings.default_regions
        if asked and (self.policy.asks or not rules.are_cited):
            return asked
        editions = {"US": KDB_V06 if self._is_by_kdb_v06() else "US", "CA": rules.canadian_edition}
        cited = dict.fromkeys([*rules.families(), *self._families_in_headings(), *self._families_in_titles()])
        own = [editions.get(family, family) for family in cited]
        if not own and self._is_by_kdb_v06():
            own = [KDB_V06]
        families = {REGIONS[name].family for name in own}
        return (*own, *(name for name in asked if name not in own and name not in families))

    def _families_in_headings(self) -> list[str]:
        """A report with a column of one regulator's limits applies that regulator's rule, cited or not."""
        return [
            family
            for table in (() if self.policy.asks else self.found.results.tables)
            for place in table.may_have(Role.PRINTED_LIMIT)
            for family in regulators_in(table.headings[place])
            if family in ("US", "CA")
        ]

    def _families_in_titles(self) -> list[str]:
        results = self.found.results
        tables = () if self.policy.asks else (*results.tables, *results.companions)
        return [family for table in tables for family in self.found.rules.titled(table.order)]

    @cached_property
    def may_be_by_issue_5(self) -> bool:
        is_open = not (
            self.policy.asks or self.settings.regions or re.search(r"(?i)issue ?6", self.found.rules.text)
        )
        return is_open and "CA" in self.regions

    @cached_property
    def defines_gain_as_numeric(self) -> bool:
        return bool(
            re.search(
                r"(?i)(numeric\w*|linear) (\w+ ){0,2}gain|gain\b[^.;]{0,40}(numeric|linear)",
                self.found.rules.text,
            )
        )

    @cached_property
    def speaks_of_reflection(self) -> bool:
        headings = (each for table in self.found.results.tables for each in table.headings)
        return "reflect" in self.found.rules.text.lower() or any(each.says("reflection") for each in headings)

    @property
    def applies_kdb_v06(self) -> bool:
        return KDB_V06 in self.regions

    def _is_by_kdb_v06(self) -> bool:
        """Reports on mobile devices cite the KDB too, so the tables decide."""
        rules, tables = self.found.rules, self.found.results.tables
        if any(map(_has_an_index, tables)):
            return True
        is_mobile = any(map(_is_far_field, tables))
        return rules.cites_kdb_v06 and not rules.cites_us_exemptions and not is_mobile


def _is_far_field(table: Table) -> bool:
    has_safe_distance = table.may_have(Role.PRINTED_DISTANCE) and not _has_unit(table, "mm")
    return bool(
        has_safe_distance
        or table.may_have(Role.PRINTED_DENSITY, Role.PRINTED_FIELD)
        or _has_unit(table, "W/")
    )


def _has_unit(table: Table, part: str) -> bool:
    return any(part in unit and "kg" not in unit for heading in table.headings for unit in heading.units)


def _has_an_index(table: Table) -> bool:
    limits = [
        place
        for place, roles in enumerate(table.roles)
        if Role.PRINTED_LIMIT in roles and not table.headings[place].units
    ]
    is_index_limit = any(
        re.fullmatch(r"[<≤]? ?(3|3\.0+|7\.50*)", cell) for place in limits for cell in table.cells(place)
    )
    indexes = [table.headings[place] for place in table.may_have(Role.PRINTED_INDEX)]
    return is_index_limit or any(each.says("sar", "exemption") or "index" in each.words for each in indexes)
