"""One filing under review: the reading in force, the points that it raises, and what people said about them."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct
from msgspec.structs import asdict

from rfexposure.assessment.questions import QUESTIONS
from rfexposure.model import Device, Verdict
from rfexposure.outcomes import Decision, Failure
from rfexposure.reports.content.view import VERDICT_WORDS, gravity, label
from rfexposure.results import Finding, GroupResult, Location, ModeResult, Result

Ruling = Literal["accepted", "dismissed", "open"]
FINDING, NOTE = "f", "n"  # how their ids start

_GROUNDS_FOR_DOUBT = ("power_differs", "gain_differs", "distance_differs")
_NOT_READ = "This file's figures could not be read. Please send the calculation as text, or as a spreadsheet."


class Act(Struct, kw_only=True):
    """Something that a reviewer did."""

    id: str
    reviewer: Annotated[str, Meta(description="As the audit trail names them.")]
    reviewer_name: Annotated[str, Meta(description="The key's name, or the name in the token.")]
    created_at: Annotated[datetime, Meta(tz=True)]
    comment: str

    @property
    def author(self) -> str:
        return f"{self.reviewer_name} ({self.reviewer})" if self.reviewer_name else self.reviewer


class FindingDecision(Act, kw_only=True):
    """A reviewer's decision on a finding or a note."""

    finding: str
    decision: Ruling


class ReviewView(Act, kw_only=True):
    """A reviewer's decision."""

    decision: Decision
    message: Annotated[str, Meta(description="For the letter to the lab.")]
    correction: Annotated[str, Meta(description="The correction that was in force; empty for none.")]


class CorrectionView(Act, kw_only=True):
    """A correction of the reading. One that is refused changes nothing."""

    status: Literal["pending", "applied", "refused"]
    changes: Annotated[list[str], Meta(description="What it adds to the earlier ones, in words.")]
    undone: Annotated[list[str], Meta(description="Earlier changes that it takes back or replaces.")]
    verdict: Verdict | None
    error: Annotated[Failure | None, Meta(description="Why it is refused, or why there is still no result.")]


class ReviewedFinding(Finding, kw_only=True):
    """A finding of the reading in force."""

    id: Annotated[
        str, Meta(description="It changes when the figures do, so no decision outlives its grounds.")
    ]
    number: int
    working: list[str]
    decision: FindingDecision | None
    in_letter: bool


class ReviewedNote(Struct, kw_only=True):
    """Something else to ask about: a verdict that is no pass, an open question, or a note of the audit."""

    id: str
    code: str
    message: str
    location: Location | None = None
    decision: FindingDecision | None = None
    in_letter: bool


def _ids(prefix: str, keys: Sequence[object]) -> list[str]:
    seen: Counter[str] = Counter()
    ids = []
    for key in map(repr, keys):
        seen[key] += 1
        ids.append(prefix + hashlib.sha256(f"{key} {seen[key]}".encode(errors="replace")).hexdigest()[:11])
    return ids


def finding_ids(findings: Sequence[Finding]) -> list[str]:
    def key(each: Finding) -> object:
        place = each.location and (
            each.location.page,
            each.location.box,
            each.location.sheet,
            each.location.cell,
        )
        computed = f"{each.computed:.6g}" if isinstance(each.computed, float) else each.computed
        about = each.region, each.mode or each.transmitter, each.method, each.figure, place or each.pointer
        return *about, each.claimed, computed, each.unit, each.changes_verdict

    return _ids(FINDING, list(map(key, findings)))


@dataclass
class Case:
    id: str
    file: str
    reference: str
    # Of the reading in force:
    request: dict[str, Any] | None
    result: Result | None
    error: Failure | None
    first_verdict: Verdict | None  # of the original reading
    corrections: Sequence[CorrectionView] = ()
    reviews: Sequence[ReviewView] = ()
    rulings: Mapping[str, FindingDecision] = field(default_factory=dict)  # the last on each id

    @property
    def device(self) -> Device:
        return self.result.device if self.result else Device()

    @property
    def details(self) -> Mapping[str, Any]:
        return (self.request or {}).get("report", {}) if self.result else {}

    @property
    def report_number(self) -> str:
        return str(self.details.get("number") or (self.result.reference if self.result else self.reference))

    @property
    def file_name(self) -> str:
        return self.file.replace("\\", "/").rpartition("/")[2]

    @property
    def title(self) -> str:
        """For naming its papers."""
        return self.report_number or self.device.fcc_id or self.file_name.rpartition(".")[0] or self.id

    @property
    def applied(self) -> list[CorrectionView]:
        return [each for each in self.corrections if each.status == "applied"]

    @property
    def correction(self) -> str:
        """The id of the one in force; empty for the original reading."""
        return self.applied[-1].id if self.applied else ""

    @property
    def standing(self) -> ReviewView | None:
        """The last decision, unless the reading has been corrected since."""
        return self.reviews[-1] if self.reviews and self.reviews[-1].correction == self.correction else None

    @property
    def message(self) -> str:
        return self.reviews[-1].message if self.reviews else ""

    def _ruling(self, id: str) -> FindingDecision | None:
        ruling = self.rulings.get(id)
        return None if ruling is None or ruling.decision == "open" else ruling

    @cached_property
    def findings(self) -> list[ReviewedFinding]:
        found = self.result.findings if self.result else []
        return [
            ReviewedFinding(
                **asdict(finding),
                id=id,
                number=number,
                working=[],
                decision=(ruling := self._ruling(id)),
                in_letter=ruling is None or ruling.decision == "accepted",
            )
            for number, (finding, id) in enumerate(zip(found, finding_ids(found), strict=True), start=1)
        ]

    @cached_property
    def notes(self) -> list[ReviewedNote]:
        """Those that stand in the way of a pass are in the letter unless dismissed; the others once accepted."""
        notes = list({(each.code, each.message): each for each in _notes(self.result)}.values())
        for note, id in zip(notes, _ids(NOTE, [(each.code, each.message) for each in notes]), strict=True):
            note.id, note.decision = id, self._ruling(id)
            note.in_letter = note.decision.decision == "accepted" if note.decision else note.in_letter
        return notes


def _notes(result: Result | None) -> Iterator[ReviewedNote]:
    if result is None:
        yield ReviewedNote(id="", code="not_read", message=_NOT_READ, in_letter=False)
        return
    questions = [each for each in result.warnings if each.code in QUESTIONS]
    for name, region in result.regions.items():
        is_asked = any(each.message.startswith(f"{name}: ") for each in questions)
        if region.verdict is Verdict.FAIL or (region.verdict is not Verdict.PASS and not is_asked):
            worst = min(list[ModeResult | GroupResult]([*region.modes, *region.groups]), key=gravity)
            about = (
                label(worst.transmitter, worst.mode)
                if isinstance(worst, ModeResult)
                else " + ".join(worst.transmitters)
            )
            message = (
                f"Under {region.ruleset}, the stated inputs give “{VERDICT_WORDS[region.verdict].lower()}” "
                f"for {about}. {worst.advice or ''}"
            )
            yield ReviewedNote(id="", code="not_passed", message=message.strip(), in_letter=True)
    for question in questions:
        message = question.message.replace(", in `simultaneous`", "")
        yield ReviewedNote(id="", code=question.code, message=message, in_letter=True)
    for note in result.audit.notes if result.audit else ():
        about = f"{label(note.transmitter, note.mode)}: " * (note.method != "reading")
        # Where the inputs are in doubt, these say on which pages.
        is_asked = note.code in _GROUNDS_FOR_DOUBT and any(
            each.code == "input_in_doubt" for each in questions
        )
        yield ReviewedNote(
            id="", code=note.code, message=about + note.message, location=note.location, in_letter=is_asked
        )
