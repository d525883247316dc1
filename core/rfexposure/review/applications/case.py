"""One application under review: every point that it raises, and what people said about each."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, get_args

from msgspec import Meta, Struct
from msgspec.structs import asdict

from rfexposure.model.applications import ApplicationResult, DiscrepancyCode, DocumentPlace, ExposureAudit
from rfexposure.model.results import Location
from rfexposure.review.acts import OWN_QUERY, FindingDecision
from rfexposure.review.case import (
    Case,
    Comment,
    Thread,
    UnderReview,
)
from rfexposure.review.notes import remarks_on
from rfexposure.review.papers.letter import query_of

PointKind = Literal["discrepancy", "finding", "question", "note", "query"]


class ApplicationPoint(Struct, kw_only=True):
    """Something to decide on, and perhaps to ask the lab."""

    id: Annotated[
        str, Meta(description="It changes when the figures do, so no decision outlives its grounds.")
    ]
    number: int
    kind: Annotated[
        PointKind,
        Meta(
            description="A finding or a note is of the exposure report's audit. A query is a reviewer's own."
        ),
    ]
    code: str
    message: str
    places: list[DocumentPlace]
    decision: FindingDecision | None
    comment: Comment
    in_letter: bool
    thread: Thread


class _Raised(NamedTuple):
    id: str
    kind: PointKind
    code: str
    message: str
    places: list[DocumentPlace]
    is_query: bool  # unless a reviewer says otherwise


@dataclass
class ApplicationCase(UnderReview):
    id: str
    reference: str
    result: ApplicationResult  # with the changes in force

    @property
    def title(self) -> str:
        device = self.result.device
        return device.fcc_id or device.ic_id or self.reference or device.model or device.name or self.id

    @cached_property
    def points(self) -> list[ApplicationPoint]:
        """The gravest kinds first, and the reviewers' own last, so that adding one changes no other's number."""
        raised = sorted(self._raised(), key=lambda each: get_args(PointKind).index(each.kind))
        last = {each.finding: each for each in self.rulings}
        return [
            ApplicationPoint(
                id=id,
                number=number,
                kind=kind,
                code=code,
                message=message,
                places=places,
                **self.said_about(id, last.get(id), is_query),
            )
            for number, (id, kind, code, message, places, is_query) in enumerate(raised, start=1)
        ]

    @property
    def lapsed(self) -> list[FindingDecision]:
        """Decisions on points that a change has removed or altered."""
        ids = {each.id for each in self.points}
        last = {each.finding: each for each in self.rulings}
        return [each for id, each in last.items() if id not in ids and each.decision != "open"]

    def point(self, id: str) -> ApplicationPoint | None:
        return next((each for each in self.points if each.id == id), None)

    def _raised(self) -> Iterator[_Raised]:
        for each in self.result.discrepancies:
            yield _Raised(each.id, "discrepancy", each.code, each.message, each.places, is_query=True)
        for question in self.result.questions:
            # What we did not understand is our doubt, and no query to the lab.
            is_query = question.code in get_args(DiscrepancyCode)
            yield _Raised(question.id, "question", question.code, question.message, question.places, is_query)
        has_a_sum_query = any(each.code == "sum_missing" for each in self.result.discrepancies)
        for audit in self.result.audits:
            yield from (
                each
                for each in _of_an_audit(audit)
                if not (has_a_sum_query and each.code == "no_simultaneous_assessment")
            )
        worst = {
            remark.message: remark
            for result in self.result.worst
            for remark in remarks_on(result)
            if remark.is_query
        }
        for text, remark in worst.items():
            message = f"With the worst figures that any document gives: {text}"
            yield _Raised(_id_of("w", message), "note", remark.code, message, [], is_query=True)
        first = {each.finding: each for each in reversed(self.rulings) if each.finding.startswith(OWN_QUERY)}
        for query in sorted(first.values(), key=lambda each: each.id):
            yield _Raised(
                query.finding,
                "query",
                "own_query",
                query.point,
                [query.place] if query.place else [],
                is_query=True,
            )


def _id_of(prefix: str, key: str) -> str:
    return prefix + hashlib.sha256(key.encode(errors="replace")).hexdigest()[:11]


def _of_an_audit(audit: ExposureAudit) -> Iterator[_Raised]:
    def places(location: Location | None) -> list[DocumentPlace]:
        return [DocumentPlace(file=audit.file, document=audit.document, **asdict(location or Location()))]

    case = Case("", audit.file, "", None, audit.result, None, audit.result.verdict)
    filing = f"{audit.document} {audit.result.reference}"
    for finding in case.findings:
        id = _id_of("f", f"{filing} {finding.id}")
        yield _Raised(
            id,
            "finding",
            finding.cause or "unexplained",
            query_of(case, finding),
            places(finding.location),
            is_query=True,
        )
    for note in case.notes:
        yield _Raised(
            _id_of("n", f"{filing} {note.id}"),
            "note",
            note.code,
            note.message,
            places(note.location),
            note.in_letter,
        )
