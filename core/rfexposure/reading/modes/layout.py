"""One way to read a table: a role and a unit for each column, and what the document supplies to its rows."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from rfexposure.intake.layers import POWER_KEYS
from rfexposure.model.errors import Fault
from rfexposure.model.results import Location, Notice
from rfexposure.reading.kinds.measured_units import NOT_SCALED
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.roles import CONDUCTED, MEASURED, POWERS, Role
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.policy import Policy
from rfexposure.reading.settings import Settings

_MAY_ADD = ("dB", "gain", "%", "power")


class Supplied(NamedTuple):
    """A field of every row, from outside the table."""

    text: str
    location: Location | None = None
    notice: Notice | None = None


EDITION = "edition"  # supplied like a field, yet it chooses among the regions
AT_SAFE_DISTANCE = Supplied(
    "",
    None,
    Notice(
        "distance_assumed",
        "No distance is stated, so each mode is judged at the safe distance that is printed.",
    ),
)


class Layout:
    def __init__(self, table: Table, columns: Sequence[Column], supplied: Mapping[str, Supplied]) -> None:
        self.table, self.columns, self.supplied = table, columns, supplied
        self._by_role: dict[tuple[Role | None, ...], list[Column]] = {}

    def having(self, *roles: Role | None) -> list[Column]:
        if roles not in self._by_role:
            self._by_role[roles] = [column for column in self.columns if column.role in roles]
        return self._by_role[roles]

    @cached_property
    def chain_columns(self) -> list[Column]:
        """The conducted powers, if each is that of a chain or their total."""
        conducted = self.having(*CONDUCTED)
        own = [column for column in conducted if column.heading.chain]
        is_whole = all(column.heading.chain or column.heading.totals_chains for column in conducted)
        return own if is_whole and len({column.heading.chain for column in own}) > 1 else []

    def faults(self, settings: Settings, policy: Policy) -> Iterator[Fault]:
        """What keeps every row from being read."""
        is_supplied = settings.gives(*POWER_KEYS, "chains")
        if not (
            self.having(*POWERS) or is_supplied or (self.table.has_measurements and self.having(*MEASURED))
        ):
            yield Fault("ignore", "No power column is left. Ignore fewer columns.")
        for column, detail in self._doubtful_headings(policy):
            yield Fault(str((self.table.heading_rows or self.table.kept)[0].locate(column.position)), detail)

    def _doubtful_headings(self, policy: Policy) -> Iterator[tuple[Column, str]]:
        conducted = self.having(*CONDUCTED)
        powers = conducted or self.having(*POWERS)
        chains = {column.heading.chain for column in powers} - {None}
        is_by_chain = len(chains) > 1 or any(column.says("per_chain") for column in powers)
        has_total = any(column.heading.totals_chains for column in powers)
        if is_by_chain and not has_total and not (self.chain_columns and policy.asks):
            yield (
                powers[0],
                "The power is given for each antenna chain. Add a 'Total power' column, or give each a row as a "
                "transmitter.",
            )
        has_factor = any(column.says("scaling") for column in self.columns)
        if has_factor or self.having(Role.TOLERANCE, *(role for role in CONDUCTED if role is not Role.POWER)):
            for column in self.having(Role.SAR_1G, Role.SAR_10G):
                if not column.says("scaled"):
                    yield column, NOT_SCALED

    def ignored_yet_may_add(self) -> Iterator[Notice]:
        for column in self.having(None):
            if column.origin or column.says("limit", "margin", "unused"):
                continue
            if column.kind in _MAY_ADD:
                message = (
                    f"Column {column.name} is in {column.unit} but is not used. Check that it adds nothing."
                )
            elif column.kind == "length" and not self.having(Role.DISTANCE):
                message = (
                    f"Column {column.name} is not used. If it is the distance to people, head it 'Distance'."
                )
            elif column.says("chain_count"):
                message = (
                    f"Column {column.name} is not used. Check that power and gain are those of all chains."
                )
            else:
                continue
            yield Notice("column_ignored", message)
