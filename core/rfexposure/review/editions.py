"""What ties a report to its revisions, and which of two is the later by their own marks and dates."""

import re
from typing import NamedTuple

_REVISION_MARK = re.compile(
    r"(?:[-_ ./]+(?:rev(?:ision)?|ver(?:sion)?|[rv])|(?<=[0-9])(?:rev|[rv]))[-_ .]{0,2}[0-9]{1,2}(?:\.[0-9])?$"
    r"|[-_ ./]+rev[-_ .]{0,2}[a-z]$"
)
_REVISED = re.compile(r"(?<![a-z])(?:revised|corrected|amended|updated)(?![a-z])")
_RANKED = re.compile(r"[0-9]{1,3}(?:\.[0-9])?$|(?<![a-z])[a-z]$|(?<=rev)[a-z]$")
_SHORTEST_NAME = 4


class Names(NamedTuple):
    """What ties a report to its revisions. A name is empty if it is missing or too short."""

    fcc_id: str
    report_number: str  # without a mark such as '-R1'

    @classmethod
    def of(cls, fcc_id: str, report_number: str) -> "Names":
        number = " ".join(report_number.casefold().split())
        names = re.sub(r"[\s-]", "", fcc_id).casefold(), _REVISION_MARK.sub("", number)
        return cls(*((name if len(name) >= _SHORTEST_NAME else "") for name in names))

    def shared_with(self, other: "Names") -> list[str]:
        return [
            key for key, own, theirs in zip(self._fields, self, other, strict=True) if own and own == theirs
        ]


class Edition(NamedTuple):
    """Each is None or empty where the report does not say."""

    in_number: float | None
    printed: float | None
    issued: str  # in ISO form
    in_file_name: float | None

    @classmethod
    def of(cls, report_number: str, revision: str, issued: str, file_name: str) -> "Edition":
        stem = (file_name.rpartition(".")[0] or file_name).casefold()
        in_file_name = _marked(stem) or (1.0 if _REVISED.search(stem) else None)
        return cls(_marked(report_number), _rank(revision), issued, in_file_name)

    @property
    def is_known(self) -> bool:
        return any(self)

    def order(self, other: "Edition") -> int:
        """1 if this is the later, -1 if the earlier, and 0 if neither says. A report with no mark is a first issue."""
        tests = (
            _order(self.in_number or 0, other.in_number or 0),
            None not in (self.printed, other.printed) and _order(self.printed or 0, other.printed or 0),
            bool(self.issued and other.issued)
            and (self.issued > other.issued) - (self.issued < other.issued),
            _order(self.printed or 0, other.printed or 0),
            _order(self.in_file_name or 0, other.in_file_name or 0),
        )
        return next(filter(None, tests), 0)


def _order(one: float, other: float) -> int:
    return (one > other) - (one < other)


def _marked(name: str) -> float | None:
    found = _REVISION_MARK.search(" ".join(name.casefold().split()))
    return _rank(found[0]) if found else None


def _rank(mark: str) -> float | None:
    """Revision 2 and revision B are both 2."""
    found = _RANKED.search(mark.strip().casefold())
    if not found:
        return None
    return ord(found[0]) - ord("a") + 1 if found[0].isalpha() else float(found[0])
