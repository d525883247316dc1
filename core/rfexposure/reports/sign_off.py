"""Who prepared and who approved a report, as the service recorded it and not as anybody typed it."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

_IDENTITY = ("lab", "accreditation", "logo")


class Signed(NamedTuple):
    name: str
    day: date


class SignOff(NamedTuple):
    content_sha256: str
    prepared: Signed | None  # None where that is not on record
    approved: Signed | None  # None for a draft
    source_checks: Sequence[Mapping[str, str]] = ()
    replaces: date | None = None  # the day of the approval before

    def details(self, lab: Mapping[str, Any]) -> dict[str, Any]:
        """In place of those that the request and the lab state. A request cannot speak for another lab."""
        return {key: lab[key] for key in _IDENTITY if lab.get(key)} | {
            "prepared_by": self.prepared.name if self.prepared else "",
            "reviewed_by": "",
            "approved_by": self.approved.name if self.approved else "",
            "date": self.approved.day.isoformat() if self.approved else "not issued",
            "source_checks": self.source_checks,
        }
