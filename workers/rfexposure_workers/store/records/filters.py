"""What a list or a search asks for, and the same in the terms of the search index."""

import re
from collections.abc import Iterator

from msgspec import Struct

from rfexposure.model import Verdict
from rfexposure.rules import REGIONS
from rfexposure_workers.store.ids import LAST_ORDINAL, id_at, ordinal_of
from rfexposure_workers.store.queue.jobs import tag_of
from rfexposure_workers.store.records.entries import ASSIGNED, CORRECTED, DECIDED, NOW, Wanted, folded
from rfexposure_workers.store.records.job import Job, Status

NONE = "none"  # as a decision or an assignee

# Without letters and digits both, it is more likely a date or a name, which the index finds far sooner.
_PART_OF_AN_ID = re.compile("(?=.*[a-f])(?=.*[0-9])[0-9a-f]{8,31}")


class Filter(Struct, kw_only=True):
    status: Status | None = None
    verdict: Verdict | None = None
    reference: str | None = None
    search: str | None = None
    created_after_ms: int | None = None
    created_before_ms: int | None = None
    q: str | None = None
    region: str | None = None
    finding: str | None = None
    in_batches: bool = False
    legal_hold: bool | None = None
    # Of the reading in force, whereas `verdict`, `region` and `finding` are of the first:
    current_verdict: Verdict | None = None
    current_region: str | None = None
    current_finding: str | None = None
    rule_family: str | None = None
    is_read: bool | None = None
    # Of the review:
    decision: str | None = None
    assignee: str | None = None
    updated_after_ms: int | None = None

    @property
    def is_about_the_reading_in_force(self) -> bool:
        named = self.current_verdict or self.current_region or self.current_finding or self.rule_family
        return bool(named) or self.is_read is not None

    @property
    def is_about_reviews(self) -> bool:
        is_dated = self.updated_after_ms is not None
        return bool(self.decision or self.assignee) or is_dated or self.is_about_the_reading_in_force

    def facet(self) -> str:
        """The narrowest index in Redis that covers the filter."""
        if self.reference:
            return f"reference:{tag_of(self.reference)}"
        return (
            f"verdict:{self.verdict}" if self.verdict else f"status:{self.status}" if self.status else "all"
        )

    def matches(self, job: Job) -> bool:
        """As far as the record tells."""
        return (
            self.status in (None, job.status)
            and self.verdict in (None, job.verdict)
            and self.legal_hold in (None, job.held)
            and self.reference in (None, job.reference)
            and (self.search or "").casefold() in f"{job.reference} {job.device} {job.id}".casefold()
        )

    def alternatives(self) -> list[Wanted]:
        """A filing is wanted if it fits any. The index can only ask for facets that are all there, or all absent."""
        common = self._common()
        return [
            common._replace(facets=(*common.facets, *facets), lacks=(*common.lacks, *lacks))
            for facets, lacks in self._readings()
        ]

    def _common(self) -> Wanted:
        facets = [
            f"{name}:{value}"
            for name in ("status", "verdict", "reference", "region", "finding")
            if (value := getattr(self, name)) is not None
        ]
        lacks = []
        for name, value, any_value in (
            ("decision", self.decision, DECIDED),
            ("assignee", self.assignee, ASSIGNED),
        ):
            if value == NONE:
                lacks.append(any_value)
            elif value:
                facets.append(f"{name}:{value}")
        text, or_in_id = self._text()
        return Wanted(
            text,
            tuple(facets),
            self.in_batches,
            or_in_id,
            bool(self.legal_hold),
            tuple(lacks),
            self.updated_after_ms,
            self.is_about_reviews,
        )

    def _text(self) -> tuple[str, bool]:
        """And whether it may be part of an id."""
        if text := folded(self.q or ""):
            return text, bool(_PART_OF_AN_ID.fullmatch((self.q or "").strip()))
        # `search` may run from one field into the next, so its longest word only narrows the field for `matches`.
        word = max(folded(self.search or "").split(), key=len, default="")
        if re.fullmatch("[0-9a-f-]+", word) and "-" in word:  # perhaps the id of a batch's filing
            word = max(word.split("-"), key=len)
        return word, bool(re.fullmatch("[0-9a-f]+", word))

    def _readings(self) -> Iterator[tuple[list[str], list[str]]]:
        """The facets that a filing must have and lack: first as it was read, then as it was corrected."""
        if not self.is_about_the_reading_in_force:
            yield [], []
            return
        family = [name for name, each in REGIONS.items() if self.rule_family == (each.family or name)]
        for region in family or [""]:
            named = (
                ("verdict", self.current_verdict),
                ("finding", self.current_finding),
                ("region", self.current_region),
                ("region", region),
                (
                    "status",
                    None if self.is_read is None else Status.SUCCEEDED if self.is_read else Status.FAILED,
                ),
            )
            facets = [f"{name}:{value}" for name, value in named if value]
            yield facets, [CORRECTED]
            yield [NOW + each for each in facets], []

    def ordinals(self, cursor: str | None) -> range:
        newest = LAST_ORDINAL if self.created_before_ms is None else ordinal_of(id_at(self.created_before_ms))
        return range(
            ordinal_of(id_at(self.created_after_ms or 0)), min(newest, ordinal_of(cursor or "f" * 32))
        )
