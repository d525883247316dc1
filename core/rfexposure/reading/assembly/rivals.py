"""The other ways in which a document may be read than a layout teaches."""

from collections.abc import Iterator

from msgspec.structs import replace

from rfexposure.intake.filing import Filing
from rfexposure.reading.assembly.standing import is_printed
from rfexposure.reading.lexicon.roles import INPUTS, MEASURED, Role
from rfexposure.reading.lexicon.tokens import numbers_in
from rfexposure.reading.lexicon.units import kind_of_unit
from rfexposure.reading.lexicon.weights import candidates, likeliest
from rfexposure.reading.taught import Lesson

_MOST_GROUPS = 4  # each costs a whole reading, so more columns than this are changed in groups
# Results that leave one of these out may be the very error that we look for.
_ONLY_ADD = (Role.GAIN, Role.ARRAY_GAIN, Role.TOLERANCE, Role.TUNE_UP_MAXIMUM, Role.TUNE_UP_POWER, *MEASURED)
# The unit of most such columns, and the figures that are common in it. A 20 that was taught as metres may well be cm.
_USUAL_UNITS = {"power": ("dBm", 0, 60), "gain": ("dBi", 0, 30), "length": ("cm", 5, 300)}
# These say where a filing ends, which must be the same in every reading.
_SPLITTING = (Role.REFERENCE, Role.FCC_ID)


def ways_to_differ(lessons: list[Lesson]) -> Iterator[list[Lesson]]:
    """Each unusual unit and each corrected column alone, so that a right one cannot shelter a wrong one. Then all."""
    units = [each for each in lessons if gives_a_unit(each)]
    yield from _in_groups([each for each in units if each != in_the_usual_unit(each)])
    roles = [
        each
        for each in lessons
        if each not in units and {each.column.role, likeliest(each.heading)}.isdisjoint(_SPLITTING)
    ]
    groups = _in_groups([each for each in roles if not each.column.is_confirmed])
    yield from groups
    if roles and groups != [roles]:
        yield roles


def _in_groups(lessons: list[Lesson]) -> list[list[Lesson]]:
    return [lessons[first::_MOST_GROUPS] for first in range(min(len(lessons), _MOST_GROUPS))]


def gives_a_unit(lesson: Lesson) -> bool:
    """It says only what the heading leaves out."""
    role, heading = lesson.column.role, lesson.heading
    is_an_input = role in INPUTS and role in candidates(heading)
    return is_an_input and not heading.units and kind_of_unit(lesson.column.unit) in _USUAL_UNITS


def in_the_usual_unit(lesson: Lesson) -> Lesson:
    usual = _USUAL_UNITS[kind_of_unit(lesson.column.unit)][0]
    return lesson._replace(column=replace(lesson.column, unit=usual))


def may_be_in_the_usual_unit(lesson: Lesson, filing: Filing) -> bool:
    """By the largest figure: a column that has a 100 is not in dBm, whatever else it has."""
    _, least, most = _USUAL_UNITS[kind_of_unit(lesson.column.unit)]
    numbers: list[float] = []
    for figure in filing.account.reading.figures if filing.account else ():
        if figure.text.endswith(f" {lesson.column.unit}") and not is_printed(figure):
            numbers += numbers_in(figure.text)
    return bool(numbers) and least <= max(numbers) <= most


def only_settles(lesson: Lesson) -> bool:
    """It picks one of the inputs that the heading leaves open, or confirms a column that can be no input."""
    inputs = [role for role in candidates(lesson.heading) if role in INPUTS]
    return lesson.column.role in inputs and not lesson.column.unit if inputs else lesson.column.is_confirmed


def sets_aside(lesson: Lesson) -> bool:
    is_corrected = not lesson.column.is_confirmed
    return is_corrected and likeliest(lesson.heading) in _ONLY_ADD and lesson.column.role not in INPUTS
