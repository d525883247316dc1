"""Layouts that reviewers have taught: the roles of a table's columns, for any table that has the same headings."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from msgspec import structs

from rfexposure.model.results import Location, Notice
from rfexposure.reading.document import Line
from rfexposure.reading.layout.heading_rows import texts_of
from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.lexicon.units import UNIT, kind_of_unit, unit_in
from rfexposure.reading.options import TaughtColumn, TaughtLayout, layout_id

_SAYS_A_UNIT = re.compile(rf"(?:\bin |\bunits?\W{{1,3}})\(?({UNIT})|\b(numeric)", re.I)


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
    in_prose = _units_said(part.text for part in parts if lessons and isinstance(part, Line))
    return [_without_a_disputed_unit(each, _tables(parts), in_prose) for each in lessons.values()]


def _units_said(texts: Iterable[str]) -> set[str]:
    return {unit or "linear" for text in texts for unit, _ in _SAYS_A_UNIT.findall(text)}


def _without_a_disputed_unit(lesson: Lesson, tables: Mapping[int, Table], in_prose: set[str]) -> Lesson:
    """Where the document states another unit, as in 'All powers are in dBm', it is read as if none were taught."""
    column, stated = lesson.column, set(in_prose)
    for table in (tables[place] for place in lesson.tables if column.unit):
        stated |= _units_said(texts[0] for texts in map(texts_of, table.kept) if len(texts) == 1)
        stated |= set(map(unit_in, table.cells(column.position)))
    alike = {unit.lower() for unit in stated if kind_of_unit(unit) == kind_of_unit(column.unit)}
    is_disputed = column.unit and alike - {column.unit.lower()}
    return lesson._replace(column=structs.replace(column, unit="")) if is_disputed else lesson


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
