"""Finding the earlier filings that a report may revise."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import msgspec
from msgspec import Struct

from rfexposure.model import Device
from rfexposure.review.revisions import Names, revision_mark
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.ids import id_at_ordinal, ordinal_of
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.records.listing import Filter, Listing
from rfexposure_workers.store.review.desk import Desk
from rfexposure_workers.store.review.history import History

# The search finds a name within longer ones too, so each hit has to be looked at.
_HITS_PER_PAGE, _MOST_PAGES = 25, 4
_MOST_EARLIER = 10


class _Details(Struct):
    number: str = ""


class _Head(Struct):
    reference: str = ""
    device: Device = Device()
    report: _Details = msgspec.field(default_factory=_Details)
    regions: list[str] = []


class Earlier(NamedTuple):
    assessment: Assessment
    history: History
    shared: list[str]  # the names that it has in common
    shares_a_rule: bool
    is_companion: bool  # it came in the same upload, and no mark says that it is another revision

    @property
    def is_likely(self) -> bool:
        """One device has several reports, one for each rule."""
        return not self.is_companion and ("report_number" in self.shared or self.shares_a_rule)


class Revisions:
    def __init__(self, desk: Desk, listing: Listing) -> None:
        self.desk, self.listing = desk, listing

    def _about(self, assessment: Assessment, history: History) -> tuple[Names, set[str], str]:
        """Its names, its regulators, and its revision mark."""
        head = _Head(assessment.job.reference)
        with suppress(msgspec.DecodeError, BatchGoneError):
            head = msgspec.json.decode(self.desk.documents(assessment, history).request or b"", type=_Head)
        regulators = {region.strip().upper().partition("-")[0] for region in head.regions}
        number = head.report.number or head.reference
        return Names.of(head.device.fcc_id, number), regulators, revision_mark(number)

    def _hits(self, later: Assessment, text: str) -> Iterator[Assessment]:
        cursor: str | None = id_at_ordinal(ordinal_of(later.owner.id) + (later.position or 0))
        for _ in range(_MOST_PAGES):
            wanted = Filter(q=text, in_batches=True)
            items, cursor = self.listing.assessments(later.owner.tenant, wanted, cursor, _HITS_PER_PAGE)
            yield from (each for each in items if each.job.finished and each.job.id != later.job.id)
            if cursor is None:
                return

    def earlier_than(self, later: Assessment, history: History) -> list[Earlier]:
        """The likeliest first: that of the same report number, then of the same rule, and of those the newest."""
        names, regulators, mark = self._about(later, history)
        found: dict[str, Earlier] = {}
        for text in filter(None, names):
            hits, count = [each for each in self._hits(later, text) if each.job.id not in found], 0
            histories = self.desk.histories(hits)
            for hit in hits:
                past = histories.get(hit.job.id, History())
                theirs, their_regulators, their_mark = self._about(hit, past)
                if shared := names.shared_with(theirs):
                    is_marked = "report_number" in shared and mark != their_mark
                    is_companion = hit.owner.id == later.owner.id and not is_marked
                    shares_a_rule = bool(regulators & their_regulators)
                    found[hit.job.id] = Earlier(hit, past, shared, shares_a_rule, is_companion)
                    if (count := count + 1) == _MOST_EARLIER:
                        break
        return sorted(found.values(), key=_likelihood, reverse=True)[:_MOST_EARLIER]


def _likelihood(earlier: Earlier) -> tuple[bool, bool, bool, str, int]:
    _, owner, position = earlier.assessment
    return (
        earlier.is_likely,
        "report_number" in earlier.shared,
        earlier.shares_a_rule,
        owner.id,
        position or 0,
    )
