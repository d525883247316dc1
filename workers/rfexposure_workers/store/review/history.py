"""All that reviewers have done to one filing, and what follows from it."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import asdict, replace

from rfexposure.engine.outcomes import ReviewState, TriageRow
from rfexposure.model import Verdict
from rfexposure.review.case import (
    FINDING,
    CorrectionView,
    FindingDecision,
    ReviewView,
    rulings_on,
    stands,
)
from rfexposure.review.changes import Changes
from rfexposure_workers.store.ids import created_ms, time_of
from rfexposure_workers.store.review.acts import StoredAct
from rfexposure_workers.store.review.corrections import Correction, in_force
from rfexposure_workers.store.review.reviews import Review, StoredRuling


class History(NamedTuple):
    """Each is oldest first."""

    corrections: Sequence[Correction] = ()
    rulings: Sequence[StoredRuling] = ()
    reviews: Sequence[Review] = ()

    @property
    def in_force(self) -> Correction | None:
        return in_force(self.corrections)

    @property
    def pending(self) -> Correction | None:
        return next((each for each in self.corrections if each.status == "pending"), None)

    @property
    def changes(self) -> Changes:
        return self.in_force.changes if self.in_force else Changes()

    @property
    def stamp(self) -> str:
        """It changes with whatever a letter or a record would show."""
        acts = [each.id for each in (*self.rulings, *self.reviews, *filter(None, [self.in_force]))]
        return stamp_of(acts)

    def state(self, verdict: Verdict | None, findings: int) -> ReviewState | None:
        """`verdict` and `findings` are those of the original reading."""
        last = self.in_force
        if not (last or self.rulings or self.reviews):
            return None
        views = list(map(ruling_view, self.rulings))
        ids = (
            last.finding_ids if last else [each.finding for each in views if each.finding.startswith(FINDING)]
        )
        rulings = [each.decision for each in rulings_on(ids, views).values()]
        is_decided = self.reviews and stands(review_view(self.reviews[-1]), last.id if last else "", views)
        return ReviewState(
            decision=self.reviews[-1].decision if is_decided else None,
            is_corrected=self.changes != Changes(),
            verdict=last.row.verdict if last and last.row else verdict,
            findings=len(last.finding_ids) if last else findings,
            accepted=rulings.count("accepted"),
            dismissed=rulings.count("dismissed"),
        )

    def row(self, original: TriageRow) -> TriageRow:
        row = (self.in_force and self.in_force.row) or original
        state = self.state(original.verdict, original.findings)
        return replace(row, review=state, is_keyed=self.changes.request is not None)

    def as_queried(self) -> "History":
        """As it was when the filing was last marked queried, which is what the lab's letter said."""
        last = next((each for each in reversed(self.reviews) if each.decision == "queried"), None)
        if last is None:
            return self
        return History(
            [each for each in self.corrections if each.id <= last.correction],
            [each for each in self.rulings if each.follows < last.id],
            [each for each in self.reviews if each.id <= last.id],
        )


def stamp_of(texts: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(texts).encode()).hexdigest()[:16] if texts else ""


def _signed(act: StoredAct) -> dict[str, Any]:
    return asdict(act) | {"created_at": time_of(created_ms(act.id))}


def review_view(review: Review) -> ReviewView:
    return msgspec.convert(_signed(review), ReviewView)


def ruling_view(ruling: StoredRuling) -> FindingDecision:
    return msgspec.convert(_signed(ruling), FindingDecision)


def correction_views(corrections: Sequence[Correction]) -> list[CorrectionView]:
    views, before = [], list[str]()
    for each in corrections:
        after = each.changes.described() if each.status == "applied" else before
        own = {
            "changes": [text for text in after if text not in before],
            "undone": [text for text in before if text not in after],
            "verdict": each.row and each.row.verdict,
        }
        views.append(msgspec.convert(_signed(each) | own, CorrectionView))
        before = after
    return views
