"""The teacher of a layout saw another document, so this one is also read without what was taught.

Each such reading is a rival. Unless the document's own figures rule a rival out, a pass must hold under it too, and a
figure that agrees under it is no finding.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.engine.outcomes import assess_filing
from rfexposure.intake.filing import Filing
from rfexposure.intake.limits import MAX_TEXT_LENGTH
from rfexposure.model import Verdict
from rfexposure.model.errors import InputError, quoted
from rfexposure.model.results import Finding, Location
from rfexposure.reading.assembly.checksum import RESULTS, claim_of
from rfexposure.reading.document import printable
from rfexposure.reading.lexicon.roles import INPUTS, MEASURED, Role
from rfexposure.reading.lexicon.weights import likeliest
from rfexposure.reading.taught import Lesson

_MOST_GROUPS = 6  # each costs a whole reading, so more corrected columns than this are left out in groups
# Results that leave one of these out may be the very error that we look for.
_ONLY_ADD = (Role.GAIN, Role.ARRAY_GAIN, Role.TOLERANCE, Role.TUNE_UP_MAXIMUM, Role.TUNE_UP_POWER, *MEASURED)
# These say where a filing ends, which must be the same in every reading.
_SPLITTING = (Role.REFERENCE, Role.FCC_ID)


class _Standing(NamedTuple):
    """What one reading of a filing comes to. One that is refused has nothing."""

    passing: Sequence[str] = ()  # regions
    not_passing: Sequence[str] = ()
    findings: Sequence[Finding] = ()
    agreeing: frozenset[Location] = frozenset()  # printed figures
    proofs: frozenset[Location] = frozenset()  # those of them that are results
    prints_results: bool = False

    @property
    def is_refused(self) -> bool:
        return not (self.passing or self.not_passing)

    def finds(self, place: Location | None) -> bool:
        return any(each.location == place for each in self.findings)


class _Rival(NamedTuple):
    left_out: list[Lesson]
    by_reference: dict[str, _Standing]


class Untaught:
    def __init__(self, lessons: list[Lesson], read: Callable[[list[Lesson]], Iterable[Filing]]) -> None:
        """`read` reads the document with the lessons that it is given."""
        self.lessons, self._read = lessons, read
        self._rivals: list[_Rival] = []

    def read_rivals(self) -> None:
        """Before the taught reading takes its first row, since all readings share one file."""
        self._rivals = [
            _Rival(each, self._standings_without(each)) for each in _ways_to_leave_out(self.lessons)
        ]

    def _standings_without(self, left_out: list[Lesson]) -> dict[str, _Standing]:
        try:
            filings = self._read([each for each in self.lessons if each not in left_out])
            return {each.reference: _standing_of(each) for each in filings}
        except InputError:
            return {}

    def held_against(self, filing: Filing) -> Filing:
        taught = _standing_of(filing)
        if taught.is_refused:
            return filing
        request, questions = json.loads(filing.request), list[str]()
        for left_out, by_reference in self._rivals:
            rival = by_reference.get(filing.reference, _Standing())
            if taught.proofs > rival.proofs and (rival.is_refused or not any(map(_sets_aside, left_out))):
                continue
            if _denies_a_pass(rival, taught):
                questions.append(_question(left_out))
            for finding in taught.findings:
                if finding.location in rival.agreeing or not (taught.proofs or rival.finds(finding.location)):
                    guess = f"It is read by a layout that was taught by {left_out[0].layout.credit}."
                    claim_of(request, finding)["guess"] = printable(guess, MAX_TEXT_LENGTH)
        if questions:  # beside any other, since a reviewer settles them all at once
            asked = " ".join([*dict.fromkeys(questions), request.get("open_question", "")])
            request["open_question"] = printable(asked, MAX_TEXT_LENGTH)
        return replace(filing, request=json.dumps(request))


def _ways_to_leave_out(lessons: list[Lesson]) -> Iterator[list[Lesson]]:
    """Each corrected column alone, so that a right one cannot shelter a wrong one, and then everything."""
    lessons = [each for each in lessons if {each.column.role, likeliest(each.heading)}.isdisjoint(_SPLITTING)]
    corrected = [each for each in lessons if not each.column.is_confirmed]
    groups = [corrected[first::_MOST_GROUPS] for first in range(min(len(corrected), _MOST_GROUPS))]
    yield from groups
    if lessons and groups != [lessons]:
        yield lessons


def _sets_aside(lesson: Lesson) -> bool:
    is_corrected = not lesson.column.is_confirmed
    return is_corrected and likeliest(lesson.heading) in _ONLY_ADD and lesson.column.role not in INPUTS


def _standing_of(filing: Filing) -> _Standing:
    result = assess_filing(filing).result
    if result is None or result.reading is None:
        return _Standing()
    findings = result.findings
    failed = {each.pointer for each in findings}
    failed |= {each.pointer for each in (result.audit.unchecked_figures if result.audit else ())}
    printed = [
        each for each in result.reading.figures if "/claims/" in each.pointer or "/working/" in each.pointer
    ]
    results = [each for each in printed if "/claims/" in each.pointer and each.pointer.endswith(RESULTS)]
    agreeing = {each.location for each in printed} - {
        each.location for each in printed if each.pointer in failed
    }
    return _Standing(
        [name for name, region in result.regions.items() if region.verdict is Verdict.PASS],
        [name for name, region in result.regions.items() if region.verdict is not Verdict.PASS],
        findings,
        frozenset(agreeing),
        frozenset(each.location for each in results if each.location in agreeing),
        bool(results),
    )


def _denies_a_pass(rival: _Standing, taught: _Standing) -> bool:
    if rival.is_refused:  # the layout answers what we would have asked, unless no printed result then follows
        return bool(taught.passing) and taught.prints_results
    return bool(taught.passing) and any(name not in taught.not_passing for name in rival.not_passing)


def _question(left_out: list[Lesson]) -> str:
    corrected = [each for each in left_out if not each.column.is_confirmed]
    with_units = [each for each in left_out if each.column.unit]
    layout, column, heading, location, _ = (corrected or with_units or left_out)[0]
    read_as = f"{column.role} in {column.unit}" if column.unit else column.role
    return (
        f"Is column {quoted(heading.text)} at {location} rightly read as {quoted(read_as)}? The pass rests on a "
        f"layout taught by {layout.credit}, which this document's figures do not bear out. Set the column's role."
    )
