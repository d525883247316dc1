"""One filing under review: the reading in force, the points that it raises, and what people said about them."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any

from msgspec import Meta, Struct
from msgspec.structs import asdict

from rfexposure.engine.outcomes import Failure
from rfexposure.model import Device, Verdict
from rfexposure.model.applications import file_name
from rfexposure.model.results import Finding, Location, Result
from rfexposure.review.acts import (
    AssignmentView,
    CorrectionView,
    FindingDecision,
    ReviewView,
    ThreadEntry,
)
from rfexposure.review.changes import ChangeInForce, Changes
from rfexposure.review.notes import remarks_on
from rfexposure.review.supplied import unused_settings

FINDING, NOTE = "f", "n"  # how their ids start
_GRAVE = "v"  # ends the id of a finding that changes the verdict
Comment = Annotated[str, Meta(description="The last one on it, with or without a decision.")]
Thread = Annotated[list[ThreadEntry], Meta(description="Every decision and comment on it, oldest first.")]


class ReviewedFinding(Finding, kw_only=True):
    """A finding of the reading in force."""

    id: Annotated[
        str, Meta(description="It changes when the figures do, so no decision outlives its grounds.")
    ]
    number: int
    working: list[str]
    decision: FindingDecision | None
    comment: Comment
    in_letter: bool
    thread: Thread


class ReviewedNote(Struct, kw_only=True):
    """Something else to ask about: a verdict that is no pass, an open question, or a note of the audit."""

    id: str
    code: str
    message: str
    location: Location | None = None
    pointer: Annotated[str, Meta(description="The figure's place in the request, if it is about one.")] = ""
    modes: Annotated[list[int], Meta(description="Those that it is about, as positions in `modes`.")]
    decision: FindingDecision | None = None
    comment: Comment
    in_letter: bool
    thread: Thread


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
        return *about, each.claimed, computed, each.unit

    ids = _ids(FINDING, list(map(key, findings)))
    return [id + (_GRAVE if each.changes_verdict else "") for id, each in zip(ids, findings, strict=True)]


def rulings_on(ids: Iterable[str], rulings: Iterable[FindingDecision]) -> dict[str, FindingDecision]:
    """The last decision on each id. It holds if its finding stops changing the verdict, but not if it starts to."""
    last = {each.finding.removesuffix(_GRAVE): each for each in rulings}
    return {
        id: ruling
        for id in ids
        if (ruling := last.get(id.removesuffix(_GRAVE))) and ruling.finding in (id, id + _GRAVE)
    }


def thread_key(id: str) -> str:
    """A finding keeps its thread when it starts or stops changing the verdict."""
    return id.removesuffix(_GRAVE)


def stands(last: ReviewView, correction: str, rulings: Iterable[FindingDecision]) -> bool:
    """Whether the last decision still stands. A correction reopens a filing, and a new query reopens a cleared one."""
    return last.correction == correction and not (
        last.decision == "cleared" and any(each.adds_query and each.follows == last.id for each in rulings)
    )


@dataclass(kw_only=True)
class UnderReview:
    """What a filing's case and an application's have in common. Each list is oldest first."""

    corrections: Sequence[CorrectionView] = ()
    reviews: Sequence[ReviewView] = ()
    rulings: Sequence[FindingDecision] = ()
    thread: Sequence[ThreadEntry] = ()  # the rulings again, among the comments
    assignments: Sequence[AssignmentView] = ()

    @cached_property
    def threads(self) -> dict[str, list[ThreadEntry]]:
        """By `thread_key`."""
        found: dict[str, list[ThreadEntry]] = {}
        for each in self.thread:
            found.setdefault(thread_key(each.finding), []).append(each)
        return found

    def said_about(self, id: str, last: FindingDecision | None, is_query: bool) -> dict[str, Any]:
        """The fields of a point that its reviewers decide. `last` is the last decision that holds for it."""
        decision, thread = (
            last if last and last.decision != "open" else None,
            self.threads.get(thread_key(id), []),
        )
        return {
            "decision": decision,
            "comment": next((each.comment for each in reversed(thread) if each.comment), ""),
            "in_letter": decision.decision == "accepted" if decision else is_query,
            "thread": thread,
        }

    def lapsed_threads(
        self, ids: Iterable[str], lapsed: Iterable[FindingDecision]
    ) -> list[list[ThreadEntry]]:
        """Those on points that a correction has removed or changed. `ids` are those of the points that there are."""
        current = {"", *map(thread_key, ids)} - {thread_key(each.finding) for each in lapsed}
        return [thread for key, thread in self.threads.items() if key not in current]

    @property
    def applied(self) -> list[CorrectionView]:
        return [each for each in self.corrections if each.status == "applied"]

    @property
    def correction(self) -> str:
        """The id of the correction in force; empty for the original reading."""
        return self.applied[-1].id if self.applied else ""

    @property
    def standing(self) -> ReviewView | None:
        last = self.reviews[-1] if self.reviews else None
        return last if last and stands(last, self.correction, self.rulings) else None


@dataclass
class Case(UnderReview):
    id: str
    file: str
    reference: str
    # Of the reading in force:
    request: dict[str, Any] | None
    result: Result | None
    error: Failure | None
    first_verdict: Verdict | None  # of the original reading
    changes: Changes = field(default_factory=Changes)  # the changes in force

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
        return file_name(self.file)

    @property
    def title(self) -> str:
        """The name for the filing's letter, record and annotated PDF."""
        return self.report_number or self.device.fcc_id or self.file_name.rpartition(".")[0] or self.id

    @property
    def message(self) -> str:
        """The message to the lab. It lapses with its decision, as it may mention figures that were later corrected."""
        return self.standing.message if self.standing else ""

    @property
    def changes_in_force(self) -> list[ChangeInForce]:
        unused = unused_settings(self.changes.set, self.request, self.result)
        return self.changes.one_by_one(unused)

    @cached_property
    def findings(self) -> list[ReviewedFinding]:
        found = self.result.findings if self.result else []
        ids = finding_ids(found)
        rulings, reviewed = rulings_on(ids, self.rulings), []
        for number, (finding, id) in enumerate(zip(found, ids, strict=True), start=1):
            said = self.said_about(id, rulings.get(id), is_query=True)
            reviewed.append(ReviewedFinding(**asdict(finding), id=id, number=number, working=[], **said))
        return reviewed

    @cached_property
    def notes(self) -> list[ReviewedNote]:
        """Notes that block a pass are in the letter unless dismissed. The others are in it once accepted."""
        raised = remarks_on(self.result, is_set_apart=bool(self.error and self.error.document_kind))
        remarks = {(each.code, each.message): each for each in raised}.values()
        ids = _ids(NOTE, [(each.code, each.message, each.grounds) for each in remarks])
        rulings = rulings_on(ids, self.rulings)
        return [
            ReviewedNote(
                id=id,
                code=each.code,
                message=each.message,
                location=each.location,
                pointer=each.pointer,
                modes=list(each.modes),
                **self.said_about(id, rulings.get(id), each.is_query),
            )
            for each, id in zip(remarks, ids, strict=True)
        ]

    def point(self, id: str) -> ReviewedFinding | ReviewedNote | None:
        points: list[ReviewedFinding | ReviewedNote] = [*self.findings, *self.notes]
        return next((each for each in points if each.id == id), None)

    @property
    def lapsed(self) -> list[FindingDecision]:
        """Decisions on points that a correction has removed or changed."""
        ids = [*(each.id for each in self.findings), *(each.id for each in self.notes)]
        holding = {each.id for each in rulings_on(ids, self.rulings).values()}
        last: dict[str, FindingDecision] = {}
        for each in self.rulings:
            # The decision made while the finding changed the verdict still held, so this one replaces it: it has not
            # lapsed.
            last.pop(each.finding + _GRAVE, None)
            last[each.finding] = each
        return [each for each in last.values() if each.id not in holding and each.decision != "open"]
