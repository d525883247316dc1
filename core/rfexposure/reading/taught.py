"""Layouts that reviewers have taught: the roles of a table's columns, for any table that has the same headings."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rfexposure.model.results import Location, Notice
from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.options import TaughtColumn, TaughtLayout, layout_id


class Lesson(NamedTuple):
    """One taught column, and the tables of a document that have it."""

    layout: TaughtLayout
    column: TaughtColumn
    heading: Heading  # as the document has it
    location: Location  # of the first of those tables
    tables: list[int]  # their places among the document's parts


def lessons_for(parts: Sequence[Part], layouts: Sequence[TaughtLayout]) -> list[Lesson]:
    """A correction of this very document wins."""
    by_id = {layout_id(each.headings): each for each in layouts}
    lessons: dict[tuple[str, int], Lesson] = {}
    for place, table in _tables(parts).items() if layouts else ():
        key = layout_id([each.text for each in table.headings])
        for column in by_id[key].columns if key in by_id else ():
            if column.position < len(table.headings) and not table.headings[column.position].role:
                first = Lesson(by_id[key], column, table.headings[column.position], table.location, [])
                lessons.setdefault((key, column.position), first).tables.append(place)
    return list(lessons.values())


def _tables(parts: Sequence[Part]) -> dict[int, Table]:
    return {place: part for place, part in enumerate(parts) if isinstance(part, Table) and part.kept}


def as_taught(parts: Sequence[Part], lessons: Iterable[Lesson]) -> list[Part]:
    """With tables of its own, since reading a table changes it."""
    copies = [
        replace(part, headings=list(part.headings), kept=list(part.kept)) if isinstance(part, Table) else part
        for part in parts
    ]
    tables = _tables(copies)
    for _, column, own, _, places in lessons:
        if column.is_confirmed:
            heading = own._replace(confirmed=(column.role, column.unit))
        else:
            heading = own._replace(role=column.role, units=(column.unit,) if column.unit else own.units)
        for place in places:
            tables[place].headings[column.position] = heading
    return copies


def credits_for(lessons: Iterable[Lesson]) -> Iterator[Notice]:
    for place, teacher in dict.fromkeys((each.location, each.layout.credit) for each in lessons):
        yield Notice(
            "layout_taught", f"The table at {place} is read by a layout that was taught by {teacher}."
        )
