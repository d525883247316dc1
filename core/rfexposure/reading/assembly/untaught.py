"""The teacher of a layout saw another document, so this one is also read in other ways than was taught.

Each such reading is a rival. Unless the document's own figures rule a rival out, a pass must hold under it too, and a
figure that agrees under it is no finding.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from msgspec.structs import replace

from rfexposure.intake.filing import Filing
from rfexposure.intake.limits import MAX_TEXT_LENGTH
from rfexposure.model.errors import InputError, quoted
from rfexposure.model.results import Unchecked
from rfexposure.reading.assembly.checksum import claim_of
from rfexposure.reading.assembly.rivals import (
    gives_a_unit,
    in_the_usual_unit,
    may_be_in_the_usual_unit,
    only_settles,
    sets_aside,
    ways_to_differ,
)
from rfexposure.reading.assembly.standing import Standing
from rfexposure.reading.document import printable
from rfexposure.reading.taught import Lesson


class _Reading(Protocol):
    def __iter__(self) -> Iterator[Filing]: ...

    def choices(self) -> Sequence[object]: ...


class _Rival(NamedTuple):
    changed: list[Lesson]  # it lacks these, or has them in the usual unit
    by_reference: dict[str, Standing]

    @property
    def is_of_units(self) -> bool:
        return gives_a_unit(self.changed[0])

    def standing(self, filing: Filing) -> Standing:
        if self.is_of_units and not any(may_be_in_the_usual_unit(each, filing) for each in self.changed):
            return Standing()
        return self.by_reference.get(filing.reference, Standing())


class Untaught:
    def __init__(self, lessons: list[Lesson], read: Callable[[list[Lesson]], _Reading]) -> None:
        """`read` reads the document with the lessons that it is given."""
        self.lessons, self._read = lessons, read
        self._rivals: list[_Rival] = []

    def read_rivals(self, taught: _Reading) -> None:
        """Before the taught reading takes its first row, since all readings share one file."""
        self._rivals, known = [], [(_corrected(self.lessons), taught.choices())]
        for changed in ways_to_differ(self.lessons):
            kept = [each for each in self.lessons if each not in changed]
            kept += [in_the_usual_unit(each) for each in changed if gives_a_unit(each)]
            try:
                reading = self._read(kept)
                if (way := (_corrected(kept), reading.choices())) in known:
                    continue  # as most confirmed columns change nothing
                known.append(way)
                standings = {each.reference: Standing.of(each) for each in reading}
            except InputError:
                standings = {}
            self._rivals.append(_Rival(changed, standings))

    def held_against(self, filing: Filing) -> Filing:
        taught = Standing.of(filing) if self._rivals else Standing()
        if taught.is_refused or filing.account is None:
            return filing
        request, questions, unconfirmed = json.loads(filing.request), list[str](), list[Unchecked]()
        for each in self._rivals:
            rival, lesson = each.standing(filing), _likeliest_cause(each.changed)
            is_ruled_out = taught.proofs > rival.proofs or bool(
                taught.proofs and taught.proofs == rival.proofs and all(map(only_settles, each.changed))
            )
            if _denies_a_pass(rival, taught) and (not is_ruled_out or _may_be_a_slip(each, rival, taught)):
                questions.append(_question(lesson))
            for finding in () if is_ruled_out else taught.findings:
                if finding.location in rival.agreeing or not (taught.proofs or rival.shares(finding)):
                    guess = f"It is read by a layout that was taught by {lesson.layout.credit}."
                    claim_of(request, finding)["guess"] = printable(guess, MAX_TEXT_LENGTH)
            if rival.is_refused and not taught.proofs:
                reason = "It is read by a taught layout, and no printed result confirms that."
                unconfirmed = [Unchecked(printable(lesson.heading.text), reason, location=lesson.location)]
        if questions:  # beside any other, since a reviewer settles them all at once
            asked = " ".join([*dict.fromkeys(questions), request.get("open_question", "")])
            request["open_question"] = printable(asked, MAX_TEXT_LENGTH)
        account = replace(filing.account, unchecked=[*filing.account.unchecked, *unconfirmed])
        return replace(filing, request=json.dumps(request), account=account)


def _corrected(lessons: list[Lesson]) -> list[Lesson]:
    return [each for each in lessons if not each.column.is_confirmed]


def _may_be_a_slip(of: _Rival, rival: Standing, taught: Standing) -> bool:
    """Whether the results that speak for the teacher could just as well be the lab's error."""
    if rival.is_refused or of.is_of_units:
        return False
    return any(map(sets_aside, of.changed)) or rival.knows_slips_for(taught.proofs - rival.proofs)


def _denies_a_pass(rival: Standing, taught: Standing) -> bool:
    if rival.is_refused:  # the layout answers what we would have asked, unless no printed result then follows
        return bool(taught.passing) and taught.prints_results
    return rival.denies_a_pass_of(taught)


def _likeliest_cause(changed: list[Lesson]) -> Lesson:
    return min(changed, key=lambda each: (each.column.is_confirmed, not each.column.unit))


def _question(lesson: Lesson) -> str:
    layout, column, heading, location, _ = lesson
    read_as = f"{column.role} in {column.unit}" if column.unit else column.role
    return (
        f"Is column {quoted(heading.text)} at {location} rightly read as {quoted(read_as)}? The pass rests on a "
        f"layout taught by {layout.credit}, which this document's figures do not prove. Set the column's role."
    )
