"""The names of rendered files."""

from collections.abc import Iterable
from typing import NamedTuple

from rfexposure.reports import STYLES
from rfexposure_workers.store.ids import AssessmentId, Kind
from rfexposure_workers.store.redis_keys import Key

# The JSON form is a layout for the web page, and nothing that a lab hands over.
ISSUED_FORMATS = ("pdf", "docx", "xlsx", "html")


def styled(format: str, style: str) -> str:
    """Each style of a format is issued and numbered apart, so it is stored as a format of its own: exhibit.pdf."""
    return format if style == STYLES[0] else f"{style}.{format}"


def unstyled(stored_format: str) -> tuple[str, str]:
    """The file's format, and its style."""
    style, _, format = stored_format.rpartition(".")
    return format, style or STYLES[0]


class FileName(NamedTuple):
    subject: str  # the id of an assessment, a batch or an application
    document: str  # such as 'report', 'draft', 'summary' or 'page'
    format: str  # for a report, as `styled` gives it
    region: str = ""  # for a ZIP file of letters, their format; in an application, a document's number
    number: str = ""  # of a page, of a report's revision after the first, or a stamp of what the file shows

    @classmethod
    def of_report(cls, assessment_id: str, format: str, region: str, revision: int) -> "FileName":
        return cls(assessment_id, "report", format, region, str(revision) if revision > 1 else "")

    @classmethod
    def among(cls, keys: Iterable[str]) -> list["FileName"]:
        return [cls(*key.removeprefix(Key.FILE).split(":")) for key in keys if key.startswith(Key.FILE)]

    @property
    def item(self) -> str:
        return ":".join(("file", *(self if self.number else self[:-1])))

    @property
    def key(self) -> str:
        return Key.ROOT + self.item

    @property
    def owner(self) -> tuple[Kind, str]:
        if self.document.startswith("application-"):
            return "application", self.subject
        of_filing = None if self.document in ("summary", "letters") else AssessmentId.parse(self.subject)
        return (of_filing.record_kind, of_filing.record_id) if of_filing else ("batch", self.subject)

    @property
    def is_for_issue(self) -> bool:
        return self.document == "report" and unstyled(self.format)[0] in ISSUED_FORMATS
