"""Layouts that reviewers have taught: the roles of a table's columns, for any table that has the same headings."""

from collections.abc import Sequence

from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.lexicon.positions import heads_measurements
from rfexposure.reading.lexicon.roles import INPUTS, MEASURED, NAMES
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
        if own.role or (_hides_a_measurement(table, column) and not column.is_confirmed):
            continue
        taught = own._replace(untaught=own, taught_by=layout.credit)
        if column.is_confirmed:
            headings[column.position] = taught._replace(confirmed=(column.role, column.unit))
        else:
            headings[column.position] = taught._replace(
                role=column.role, units=(column.unit,) if column.unit else own.units
            )
    table.headings = headings


def _hides_a_measurement(table: Table, column: TaughtColumn) -> bool:
    """No arithmetic could show that a measured figure was wrongly set aside."""
    own = likeliest(table.headings[column.position])
    is_measured = own in MEASURED or (heads_measurements(table.headings) and own not in (*NAMES, *INPUTS))
    return is_measured and column.role not in MEASURED
