"""From the modes that were read to filings, with the place of every figure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from rfexposure.intake import limits
from rfexposure.intake.filing import Filing
from rfexposure.model import Verdict
from rfexposure.model.errors import Fault, InputError, quoted
from rfexposure.model.results import Notice
from rfexposure.reading.assembly.request import NOT_UNDERSTOOD, Draft, finished
from rfexposure.reading.assembly.totals import Total
from rfexposure.reading.assembly.untaught import Untaught
from rfexposure.reading.document import Document, Unreadable, column_letter, page_ranges, printable
from rfexposure.reading.layout.heading_rows import texts_of
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.radios import folded
from rfexposure.reading.lexicon.roles import INPUTS, POWERS, PRINTED, Role
from rfexposure.reading.lexicon.verdicts import verdict_in
from rfexposure.reading.modes.arithmetic import interpret
from rfexposure.reading.modes.cells import CellReader, DataRow
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.reader import ModeReader
from rfexposure.reading.modes.rows import OtherRow, sorted_rows
from rfexposure.reading.options import ColumnReading, SheetReading
from rfexposure.reading.recognition.recogniser import INSTALL_THE_EXTRA
from rfexposure.reading.taught import credits_for
from rfexposure.rules import NOT_COVERED

_MOST_WARNINGS_OF_A_KIND = 20
_MODULES = Notice(
    "split_by_fcc_id",
    "Each FCC ID is a filing of its own, so the transmitters are not summed. If they are modules of one product, "
    "add a reference column that names it.",
)
_DEVICE_KEYS = {Role.DEVICE: "name", Role.MODEL: "model", Role.FCC_ID: "fcc_id"}


@dataclass
class _Source:
    table: Table
    modes: ModeReader
    notices: list[Notice]
    splits_by: Role | None
    columns: list[ColumnReading] = field(default_factory=list)


class Filings:
    """A document's filings. `reading` is complete once they have been iterated."""

    def __init__(self, document: Document, context: Context, untaught: Untaught | None = None) -> None:
        self.document, self.context, self.policy = document, context, context.policy
        self.untaught = untaught
        # Each may take a pass or a finding from a filing, by holding it against other readings.
        self.checks: list[Callable[[Filing], Filing]] = [untaught.held_against] if untaught else []
        tables = context.found.results.tables
        has_rows = tables[0].heading_rows and document.is_a_sheet
        self.reading = SheetReading(
            document.source, tables[0].heading_rows[0].number if has_rows else 0, [], []
        )
        self._warned: dict[str, set[str]] = {}
        self._observe_numbers()
        if not context.regions and not any(table.may_have(Role.REGIONS) for table in tables):
            raise InputError(self._lacking())
        reader = CellReader(context.numbers)
        self.sources = list(self._sources(reader))
        self.common = list(self._notices_of_the_document())
        for notice in (*self.common, *(notice for source in self.sources for notice in source.notices)):
            self._warn(notice)

    def _lacking(self) -> Iterator[Fault]:
        """With no region nothing can be read. A distance that is plainly missing too is named at the same time."""
        if market := self.context.found.rules.uncovered_market:
            yield Fault(
                "region", f"The document cites the rules of {NOT_COVERED[market]}, which are not covered."
            )
            return
        if not self.policy.asks:
            yield Fault("region", "The document names no rule that is known here. Choose a region.")
            return
        yield Fault("region", "The sheet has no regions column. Choose a region, or add one.")
        has_column = any(
            table.may_have(Role.DISTANCE, *PRINTED) for table in self.context.found.results.tables
        )
        if not (has_column or self.context.declared.distances or "distance" in self.context.settings.mode):
            yield Fault("distance", "The sheet has no distance column. Give one, or set distance='20 cm'.")

    def _observe_numbers(self) -> None:
        """The document's decimal mark must be known before any figure is read."""
        for table in self.context.found.results.tables:
            numeric = table.may_have(*INPUTS, *PRINTED)
            for row in table.rows():
                for position in numeric:
                    if position < len(row.cells):
                        self.context.numbers.observe(row.cells[position])

    def _sources(self, reader: CellReader) -> Iterator[_Source]:
        """In a report, a table that is not understood costs that table, and raises a question."""
        found, interpreted, failed = self.context.found, [], {}
        for table in found.results.tables:
            try:
                interpreted.append((table, *interpret(table, self.context, reader)))
            except InputError as error:
                failed[table] = error
        for table, fault in failed.items():
            if self.policy.asks or not interpreted:
                is_plain_sheet = self.policy.asks and not table.is_block
                raise InputError([*fault.errors, *([] if is_plain_sheet else [NOT_UNDERSTOOD])])
        found.not_understood |= failed
        return (self._source(*each) for each in interpreted)

    def _source(self, table: Table, modes: ModeReader, notices: list[Notice]) -> _Source:
        splitting = [
            role for role in (Role.REFERENCE, Role.FCC_ID) if modes.layout.having(role) and self.policy.asks
        ]
        source = _Source(table, modes, notices, next(iter(splitting), None))
        for column in modes.layout.columns:
            if column.heading.text and not column.origin and not (table.is_block and not column.position):
                read_as = column.role and (
                    f"{column.role} in {column.unit}" if column.unit else str(column.role)
                )
                where = (
                    str(table.kept[0].locate(column.position))
                    if table.is_block
                    else column_letter(column.position)
                )
                source.columns.append(ColumnReading(where, printable(column.heading.text, 300), read_as))
        known = {(each.column, each.heading, each.read_as) for each in self.reading.columns}
        source.columns = [
            each for each in source.columns if (each.column, each.heading, each.read_as) not in known
        ]
        self.reading.columns += source.columns
        return source

    def _notices_of_the_document(self) -> Iterator[Notice]:
        yield from credits_for(self.untaught.lessons) if self.untaught else ()
        for table in self.context.found.results.passed_over if self.policy.asks else ():
            if not table.is_block:
                message = f"The table at {table.location} has a power, but no frequency or no gain, and is not read."
                yield Notice("table_skipped", message)
        if pages := self.document.pictured_pages if self.document.pages <= 20 else ():
            message = f"These pages are pictures, and nothing on them is read: {page_ranges(pages)}."
            yield Notice("pages_not_read", message)
        if unread := list(dict.fromkeys(map(str, self.document.pictures.unread))):
            message = f"A picture on {', '.join(unread[:10])} looks like print, and is not read. {INSTALL_THE_EXTRA}"
            yield Notice("pictures_not_read", message)
        if pages := self.document.pictures.skimmed_pages:
            message = (
                f"These scanned pages did not seem to matter, and were only skimmed: {page_ranges(pages)}."
            )
            yield Notice("pages_skimmed", message)
        is_given = (
            self.context.found.rules.are_cited
            or self.context.settings.regions
            or self.context.settings.default_regions
        )
        has_column = any(source.modes.layout.having(Role.REGIONS) for source in self.sources)
        if self.context.regions and not (is_given or has_column):
            message = f"No exposure rule is cited, so {self.context.regions[0]} is taken from the wording."
            yield Notice("region_assumed", message)

    def _warn(self, notice: Notice) -> None:
        said = self._warned.setdefault(notice.code, set())
        if notice.message not in said and len(said) <= _MOST_WARNINGS_OF_A_KIND:
            said.add(notice.message)
            more = Notice(notice.code, f"More warnings of the kind {notice.code} follow.")
            self.reading.warnings.append(more if len(said) > _MOST_WARNINGS_OF_A_KIND else notice)

    def choices(self) -> list[object]:
        """What was chosen where headings leave a choice, and what stays in doubt."""
        return [
            (
                [(each.role, each.unit, each.is_unclear, each.is_averaged) for each in modes.layout.columns],
                modes.layout.supplied,
            )
            for source in self.sources
            for modes in (source.modes, *(rival for _, rival in source.modes.rivals))
        ]

    def keyed_rows(self) -> Iterator[tuple[str, str, DataRow | OtherRow]]:
        """Each with the key and the name of its filing."""
        return ((self._key(source, name), name, row) for source, name, row in self._rows())

    def _rows(self) -> Iterator[tuple[_Source, str, DataRow | OtherRow]]:
        """Each with the name of its filing."""
        name = ""
        for source in self.sources:
            for row in sorted_rows(source.modes.layout, source.table.rows(), self.policy):
                if isinstance(row, DataRow):
                    name = source.modes.label(row, source.splits_by) if source.splits_by else ""
                yield source, name, row

    def _key(self, source: _Source, name: str) -> str:
        return folded(name) if source.splits_by is Role.FCC_ID else name

    def _last_rows(self) -> dict[str, int]:
        """A filing's rows may be scattered, so a first pass finds where each ends."""
        last_rows: dict[str, int] = {}
        for count, (source, name, row) in enumerate(
            self._rows() if any(s.splits_by for s in self.sources) else ()
        ):
            if isinstance(row, DataRow) or (row.is_total and last_rows):
                last_rows[self._key(source, name)] = count
            if len(last_rows) > limits.MAX_FILINGS:
                raise InputError.at("", f"The sheet has over {limits.MAX_FILINGS:,} filings. Split it.")
        return last_rows

    def _may_be_modules(self) -> bool:
        """Each FCC ID has one transmitter, and no two have the same."""
        if not all(
            each.splits_by is Role.FCC_ID and each.modes.layout.having(Role.TRANSMITTER)
            for each in self.sources
        ):
            return False
        pairs = {
            (folded(name), folded(source.modes.label(row, Role.TRANSMITTER)))
            for source, name, row in self._rows()
            if isinstance(row, DataRow)
        }
        return len(pairs) == len(dict(pairs)) == len({transmitter for _, transmitter in pairs})

    def __iter__(self) -> Iterator[Filing]:
        if self.untaught:
            self.untaught.read_rivals(self)
        last_rows = self._last_rows()
        drafts: dict[str, Draft] = {}
        is_alone = len(last_rows) < 2
        if not is_alone and self._may_be_modules():
            self.common.append(_MODULES)
            self._warn(_MODULES)
        if not is_alone and self.context.found.sums:
            self._warn(
                Notice("not_audited", "Sums outside the table are not audited, as it holds several filings.")
            )
        for count, (source, name, row) in enumerate(self._rows()):
            key = self._key(source, name)
            if isinstance(row, DataRow):
                reference = name if source.splits_by is Role.REFERENCE or not is_alone else ""
                line = row.source.locate(0).page or row.source.number
                self._add(
                    drafts.setdefault(key, Draft(line, reference, dict.fromkeys(self.common))), source, row
                )
            else:
                self._add_other(drafts.get(key), source, row)
            while last_rows and drafts and last_rows[first := next(iter(drafts))] <= count:
                yield self._finish(drafts.pop(first), is_alone)
        yield from (self._finish(draft, is_alone) for draft in drafts.values())
        self._say_which_power_governs()

    def _finish(self, draft: Draft, is_alone: bool) -> Filing:
        filing = finished(draft, self.context, self.document.format, is_alone)
        for notice in filing.notices:
            self._warn(notice)
        for check in self.checks:
            filing = check(filing)
        return filing

    def _add(self, draft: Draft, source: _Source, row: DataRow) -> None:
        draft.count += 1
        if draft.count > limits.MAX_MODES:
            detail = f"The filing has over {limits.MAX_MODES} rows. Add a reference column to split it."
            if draft.count == limits.MAX_MODES + 1:
                draft.faults.append(Fault(str(row.source.location), detail))
            return
        modes = source.modes
        entry = modes.read(row)
        if not entry.transmitter and self.policy.asks and (columns := modes.layout.having(Role.TRANSMITTER)):
            row.refuse(columns[0], "The transmitter is missing. Name it, so that the right rows are summed.")
        for column in modes.layout.having(Role.TRANSMITTER, source.splits_by or Role.REFERENCE):
            if isinstance(cell := row.text(column), Unreadable):
                row.refuse(column, f"The cell {cell}.")
        draft.entries.append(entry)
        draft.faults += row.faults[: max(limits.MAX_FAULTS - len(draft.faults), 0)]
        draft.notices |= dict.fromkeys([*source.notices, *row.warnings])
        for role, key in _DEVICE_KEYS.items() if self.policy.asks else ():
            if text := modes.label(row, role):
                draft.device.setdefault(key, text)

    def _add_other(self, draft: Draft | None, source: _Source, other: OtherRow) -> None:
        row, texts = other.row, texts_of(other.row)
        if draft and len(texts) > 1:
            draft.totals.append(Total(row, source.modes.layout, len(draft.entries), other.is_total))
        if (
            draft
            and draft.entries
            and len(texts) == 2
            and verdict_in(texts[1], heading_of(texts[0])) is Verdict.FAIL
        ):
            draft.entries[-1].printed_failures.append(row.location)
        if self.policy.asks and not other.is_total:
            self._warn(
                Notice("row_skipped", f"Row {row.number} is not read as a mode: {quoted(' '.join(texts))}.")
            )

    def _say_which_power_governs(self) -> None:
        for source in self.sources:
            powers = {
                column_letter(column.position): column for column in source.modes.layout.having(*POWERS)
            }
            for column in source.columns if len(powers) > 1 and not source.table.is_block else ():
                if column.column in powers:
                    governs = powers[column.column].position in source.modes.powers.governing
                    column.read_as = f"{column.read_as}; {'governs' if governs else 'cross-checked only'}"
