"""A document that is always one filing, and is read by a reader of its own."""

from collections.abc import Callable, Iterator
from typing import Any

from rfexposure.intake.filing import Filing
from rfexposure.reading.document import Document
from rfexposure.reading.options import SheetReading
from rfexposure.reading.settings import Settings


class OneFiling:
    """It has the same face as the `Filings` of any other document."""

    sources = ()

    def __init__(self, document: Document, settings: Settings) -> None:
        self.document, self.settings = document, settings
        self.reading = SheetReading(document.source, 0, [], [])
        self.checks: list[Callable[[Filing], Filing]] = []

    def filing(self) -> Filing:
        raise NotImplementedError

    def keyed_rows(self) -> Iterator[Any]:
        return iter(())

    def __iter__(self) -> Iterator[Filing]:
        filing = self.filing()
        for check in self.checks:
            filing = check(filing)
        self.reading.warnings[:] = filing.notices
        yield filing

    def _head(
        self, regions: list[str], reference: str, device: dict[str, str], applicant: str
    ) -> dict[str, Any]:
        request: dict[str, Any] = {**self.settings.request, "regions": regions}
        request |= {"reference": reference} if reference else {}
        for key, own in (("device", device), ("report", {"applicant": applicant} if applicant else {})):
            request |= {key: request.get(key, {}) | own} if own else {}
        return request
