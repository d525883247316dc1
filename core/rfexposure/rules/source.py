"""Where a rule comes from, and how far its figures have been confirmed."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from rfexposure.model.results import Notice

REGULATION_COPY = "an unofficial copy of the regulation"
REGULATOR = "the regulator's own publication"
SECONDARY = "a secondary source that quotes it"
LAB_REPORT = "a test lab's report"


@dataclass(frozen=True)
class Source:
    edition: str
    clause: str
    effective: str  # an ISO date, as precise as it is known
    seen_in: str | None  # None: the figures are from memory and no copy has been found

    @cached_property
    def citation(self) -> str:
        return f"{self.edition} {self.clause}".strip()

    def at(self, clause: str, seen_in: str | None) -> "Source":
        """Another clause of the same edition."""
        return replace(self, clause=clause, seen_in=seen_in)

    @cached_property
    def unverified(self) -> Notice:
        return Notice(
            "unverified_source",
            f"This pass rests on {self.citation}, whose figures have not been confirmed against a source. "
            "Check them in the published text before filing.",
        )


def unconfirmed_citation(notice: Notice) -> str | None:
    """The source that such a warning is about. Stored results have only its message."""
    found = re.match(r"This pass rests on (.+), whose figures", notice.message)
    return found[1] if found and notice.code == "unverified_source" else None


def stricter_reading(message: str) -> Notice:
    return Notice("stricter_reading", message)
