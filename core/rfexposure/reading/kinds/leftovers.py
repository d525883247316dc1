"""Figures in the tables and rows that hold no results, so that none of them is passed over unseen."""

from collections.abc import Iterable, Iterator

from rfexposure.model.results import Unchecked
from rfexposure.reading.document import Line, Row, printable
from rfexposure.reading.kinds.calculations import Results
from rfexposure.reading.kinds.statements import Statement
from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.positions import heads_measurements
from rfexposure.reading.lexicon.radios import radios_in
from rfexposure.reading.lexicon.roles import POWERS, VALUES, Role
from rfexposure.reading.lexicon.units import is_figure, kind_of_unit, plain_text, unit_in

_STRAY_FIGURES = 5


def strays(parts: list[Part], results: Results) -> Iterator[Unchecked]:
    """A results table may have lost its heading, to a picture or a page break. That must not go unsaid."""
    pages = {row.locate(0).page or 0 for table in results.tables for row in table.kept}
    patterns = {tuple(map(is_figure, row.cells)) for table in results.tables for row in table.sample}
    for line in parts:
        if isinstance(line, Line) and not pages.isdisjoint(
            range((page := line.locate().page or 0) - 1, page + 1)
        ):
            cells = line.text.split("\t")
            figures = list(filter(is_figure, cells))
            # The marks of a plot's axis have one digit each, and a look-up table has whole numbers.
            measured = [cell for cell in figures if "." in cell and len(cell.replace(".", "").strip("0")) > 1]
            is_like_a_result = tuple(map(is_figure, cells)) in patterns and bool(measured)
            if len(figures) >= _STRAY_FIGURES and (len(measured) > 1 or is_like_a_result):
                reason = "This row of figures has no heading that is understood."
                yield Unchecked(printable(line.text), reason, location=line.locate())


def without_power(tables: Iterable[Table]) -> Iterator[Unchecked]:
    """A table with all of a calculation but its power has that under a heading that is not understood."""
    for table in tables:
        known = table.may_have(Role.FREQUENCY, Role.GAIN, Role.DISTANCE, Role.ROW_NUMBER, Role.MODE, *VALUES)
        has_more = any(
            is_figure(cell)
            for place in range(len(table.headings))
            if place not in known
            for cell in table.cells(place)
        )
        has_rest = table.may_have(Role.FREQUENCY) and table.may_have(Role.GAIN)
        if has_more and has_rest and table.may_have(Role.DISTANCE, *VALUES) and not table.may_have(*POWERS):
            reason = "This table has no heading that is understood as a power."
            yield Unchecked(printable(" ".join(table.sample[0].cells)), reason, location=table.location)


def unread_measurements(tables: Iterable[Table]) -> Iterator[Unchecked]:
    """Figures by position whose quantity cannot be told, where the table speaks of fields or of SAR."""
    for table in tables:
        about = [*table.headings, heading_of(table.above)]
        is_emission = any(kind_of_unit(each.unit) in ("level", "power") for each in about)
        if (
            heads_measurements(table.headings)
            and not is_emission
            and any(each.says("field", "sar") for each in about)
        ):
            reason = "This table of measured figures has no unit or layout that is understood."
            yield Unchecked(printable(" ".join(table.sample[0].cells)), reason, location=table.location)


def _names(row: Row) -> str:
    return " ".join(dict.fromkeys(cell for cell in row.cells if not is_figure(cell)))


def powers_in(table: Table) -> Iterator[Statement]:
    for row in table.sample:
        names = _names(row)
        for place in table.may_have(*POWERS):
            heading, cell = table.headings[place], plain_text(row.cell(place))
            if is_figure(cell):
                text = cell if unit_in(cell) else f"{cell} {heading.unit}"
                subject = names if radios_in(names) else table.title
                yield Statement(table.roles[place][0], heading, text, row.locate(place), table.order, subject)


def declared_in(table: Table) -> Iterator[Statement]:
    """The gains, bands and distances in a table that holds no results, such as a list of antennas."""
    for row in table.sample:
        names = _names(row)
        for place in table.may_have(Role.GAIN, Role.FREQUENCY, Role.DISTANCE):
            heading, role, cell = (table.headings[place], table.roles[place][0], row.cell(place))
            unit = unit_in(cell) or heading.unit
            subject = next(
                (
                    each
                    for each in (names, heading.text, table.title * (role is Role.GAIN))
                    if radios_in(each)
                ),
                names,
            )
            is_declared = (
                kind_of_unit(unit) == "gain" if role is Role.GAIN else bool(unit and radios_in(subject))
            )
            if role is Role.DISTANCE:  # a look-up table has many, and a list of antennas has their gains too
                is_declared = bool(unit and table.may_have(Role.GAIN))
            if is_figure(cell) and is_declared:
                text = plain_text(cell) if unit_in(cell) else f"{plain_text(cell)} {unit}"
                yield Statement(role, heading, text, row.locate(place), table.order, subject)
