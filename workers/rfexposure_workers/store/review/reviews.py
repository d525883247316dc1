"""Reviewers' decisions and comments, and who has taken a filing."""

from rfexposure.engine.outcomes import Decision
from rfexposure.model.applications import DocumentPlace
from rfexposure.review.acts import Ruling
from rfexposure_workers.store.review.acts import StoredAct


class Review(StoredAct, kw_only=True):
    decision: Decision
    message: str = ""
    correction: str = ""  # the one that was in force


class StoredRuling(StoredAct, kw_only=True):
    finding: str  # empty for a comment on the whole
    decision: Ruling | None  # None for a comment
    point: str = ""  # its text, which the record needs if a correction removes it
    number: int | None = None  # of the point, at the time
    follows: str = ""  # the filing's last review; ids of two tables need not sort by time
    adds_query: bool = False
    place: DocumentPlace | None = None  # of a reviewer's own query


class Approval(StoredAct, kw_only=True):
    """It holds for an assessment's reports while their content has this hash."""

    content_sha256: str


class Assignment(StoredAct, kw_only=True):
    is_taken: bool  # by the reviewer; else it is nobody's again
