"""Finding the earlier filings that a report may revise."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cmp_to_key
from itertools import islice, product
from typing import NamedTuple

import msgspec
from msgspec import Struct

from rfexposure.model import Device
from rfexposure.model.applications import file_name
from rfexposure.reading.kinds.editions import date_in
from rfexposure.review.editions import Edition, Names
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.ids import id_at_ordinal, ordinal_of
from rfexposure_workers.store.queue.assessments import Assessment
from rfexposure_workers.store.records.filters import Filter
from rfexposure_workers.store.records.listing import Listing
from rfexposure_workers.store.review.desk import Desk
from rfexposure_workers.store.review.history import History

# The search finds a name within longer ones too, so each hit has to be looked at.
_HITS_PER_PAGE, _MOST_PAGES = 25, 4
_MOST_EARLIER = 10


class _Details(Struct):
    number: str = ""
    revision: str = ""
    date: str = ""


class _Head(Struct):
    reference: str = ""
    device: Device = Device()
    report: _Details = msgspec.field(default_factory=_Details)
    regions: list[str] = []


class _About(NamedTuple):
    names: Names
    regulators: set[str]
    edition: Edition


class Earlier(NamedTuple):
    assessment: Assessment
    history: History
    shared: list[str]  # the names that it has in common
    shares_a_rule: bool
    is_companion: bool  # it came in the same upload, and no mark or date says that it is another revision
    edition: Edition

    @property
    def is_likely(self) -> bool:
        """One device has several reports, one for each rule."""
        return not self.is_companion and ("report_number" in self.shared or self.shares_a_rule)


class Revisions:
    def __init__(self, desk: Desk, listing: Listing) -> None:
        self.desk, self.listing = desk, listing

    def _about(self, assessment: Assessment, history: History) -> _About:
        head, filing = _Head(assessment.job.reference), self.desk.assessments.filing(assessment)
        with suppress(msgspec.DecodeError, BatchGoneError):
            head = msgspec.json.decode(self.desk.documents(assessment, history).request or b"", type=_Head)
        regulators = {region.strip().upper().partition("-")[0] for region in head.regions}
        number, read = (
            head.report.number or head.reference,
            filing and filing.account and filing.account.reading,
        )
        edition = Edition.of(
            number,
            head.report.revision or (read.revision if read else ""),
            date_in(head.report.date) or (read.issued if read else ""),
            file_name(assessment.job.file),
        )
        return _About(Names.of(head.device.fcc_id, number), regulators, edition)

    def _hits(self, own: Assessment, text: str, *, came_after: bool) -> Iterator[Assessment]:
        """Those that were submitted before it, or else those from the same moment on."""
        wanted = Filter(
            q=text, in_batches=True, created_after_ms=own.owner.created_ms if came_after else None
        )
        cursor = None if came_after else id_at_ordinal(_ordinal(own))
        for _ in range(_MOST_PAGES):
            items, cursor = self.listing.assessments(own.owner.tenant, wanted, cursor, _HITS_PER_PAGE)
            yield from (each for each in items if each.job.finished and each.job.id != own.job.id)
            if cursor is None:
                return

    def earlier_than(self, later: Assessment, history: History) -> list[Earlier]:
        """The likeliest first: that of the same report number, then of the same rule, and of those the latest.

        The reports' own marks and dates say which is the earlier. Only where they do not, the order of submission does.
        """
        own, found = self._about(later, history), dict[str, Earlier]()
        directions = (False, True) if own.edition.is_known else (False,)
        for text, came_after in product(filter(None, own.names), directions):
            hits = [
                each for each in self._hits(later, text, came_after=came_after) if each.job.id not in found
            ]
            histories = self.desk.histories(hits)
            earlier = (
                self._as_earlier(later, own, hit, histories.get(hit.job.id, History())) for hit in hits
            )
            found |= {each.assessment.job.id: each for each in islice(filter(None, earlier), _MOST_EARLIER)}
        return sorted(found.values(), key=cmp_to_key(_by_likelihood), reverse=True)[:_MOST_EARLIER]

    def _as_earlier(
        self, later: Assessment, own: _About, hit: Assessment, history: History
    ) -> Earlier | None:
        theirs = self._about(hit, history)
        if not (shared := own.names.shared_with(theirs.names)):
            return None
        # The marks and dates of two differently numbered reports say nothing about each other.
        has_two_numbers = (
            "report_number" not in shared and own.names.report_number and theirs.names.report_number
        )
        order = 0 if has_two_numbers else own.edition.order(theirs.edition)
        if order < 0 or (order == 0 and _ordinal(hit) > _ordinal(later)):
            return None
        is_companion = hit.owner.id == later.owner.id and order == 0
        return Earlier(
            hit, history, shared, bool(own.regulators & theirs.regulators), is_companion, theirs.edition
        )


def _ordinal(assessment: Assessment) -> int:
    return ordinal_of(assessment.owner.id) + (assessment.position or 0)


def _by_likelihood(one: Earlier, other: Earlier) -> int:
    own, theirs = (
        (each.is_likely, "report_number" in each.shared, each.shares_a_rule) for each in (one, other)
    )
    if own != theirs:
        return 1 if own > theirs else -1
    by_marks = one.edition.order(other.edition) if "report_number" in one.shared else 0
    return by_marks or _ordinal(one.assessment) - _ordinal(other.assessment)
