"""Layouts that reviewers have taught: the roles of a table's columns, for any table that has the same headings."""

from collections.abc import Sequence

from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.lexicon.positions import heads_measurements
from rfexposure.reading.lexicon.roles import IGNORED, INPUTS, MEASURED, NAMES, PRINTED, Role
from rfexposure.reading.lexicon.weights import likeliest
from rfexposure.reading.options import TaughtColumn, TaughtLayout, layout_id


def teach(parts: Sequence[Part], layouts: Sequence[TaughtLayout]) -> None:
    """Before anything has asked a table for its roles. A correction of this very document wins."""
    by_id = {layout_id(each.headings): each for each in layouts}
    for table in (part for part in parts if isinstance(part, Table) and layouts):
        if layout := by_id.get(layout_id([each.text for each in table.headings])):
            _apply(table, layout)


def _apply(table: Table, layout: TaughtLayout) -> None:
    headings = list(table.headings)  # a table that continues another shares its list
    for column in (each for each in layout.columns if each.position < len(headings)):
        own = headings[column.position]
        if not own.role and not _hides_a_result(table, column):
            units = (column.unit,) if column.unit else own.units
            headings[column.position] = own._replace(
                role=column.role, units=units, untaught=own, taught_by=layout.credit
            )
    table.headings = headings


def _hides_a_result(table: Table, column: TaughtColumn) -> bool:
    """No arithmetic could show that a measurement or a printed verdict was wrongly set aside."""
    own = likeliest(table.headings[column.position])
    if own is Role.PRINTED_VERDICT:
        return column.role != own
    is_measured = own in MEASURED or (heads_measurements(table.headings) and own not in (*NAMES, *INPUTS))
    return is_measured and column.role in (IGNORED, *NAMES, *PRINTED)
