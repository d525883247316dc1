"""What is kept of one file of an application. It is small, so that memory does not grow with the files' size."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from rfexposure.intake.filing import Filing
from rfexposure.model.applications import Detector, DocumentKind, ProductFact
from rfexposure.model.errors import Fault

GRANTS_CAP = "that is only the most that the grant allows"  # a gain's doubt


class SaidOfTogether(Struct, frozen=True):
    """A sentence on whether radios send at the same time."""

    says: Literal["can", "never", "maybe never"]
    families: frozenset[str] = frozenset()  # that it names; none if it is about all


class ReadDocument(Struct, kw_only=True, omit_defaults=True):
    """The service stores these, so a new field needs a default."""

    number: int = 0
    file: str = ""
    kind: DocumentKind
    pages: int = 0
    report_number: str = ""
    regions: list[str] = []  # whose rules its cover names
    names: dict[str, str] = {}  # the product's name, model, manufacturer and applicant
    facts: list[ProductFact] = []
    filings: list[Filing] = []  # its assessments of exposure
    assessed_detector: Detector = ""  # what those call their powers
    faults: list[Fault] = []  # why the file, or its assessment, could not be read
    is_opened: bool = True
    is_kind_set: bool = False  # by a reviewer
    may_calculate_exposure: bool = False  # of a manual
    is_of_a_module: bool = False
    together: list[SaidOfTogether] = []
    pictured_pages: list[int] = []
    skimmed_pages: list[int] = []
    illegible_places: list[str] = []
    recognised: str = ""  # as a filing has it

    @classmethod
    def unread(cls, faults: Sequence[Fault], kind: DocumentKind | None = None) -> "ReadDocument":
        return cls(kind=kind or DocumentKind.OTHER, faults=list(faults[:5]), is_opened=False)

    def named(self, number: int, file: str) -> "ReadDocument":
        """As the document with this number in an application."""
        facts = [
            replace(each, file=file, document=number, id=f"{number}.{place}")
            for place, each in enumerate(self.facts, start=1)
        ]
        return replace(self, number=number, file=file, facts=facts)
