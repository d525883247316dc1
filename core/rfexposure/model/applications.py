"""What the review of an application returns. An application is all the documents of one product for one regulator."""

from enum import StrEnum
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from rfexposure.model import Band, Device, Verdict
from rfexposure.model.results import Confidence, Location, Result


class DocumentKind(StrEnum):
    EXPOSURE_REPORT = "exposure_report"  # a table of inputs too
    SAR_REPORT = "sar_report"
    RADIO_TEST_REPORT = "radio_test_report"
    GRANT = "grant"  # a certificate too
    MANUAL = "manual"
    ANTENNA_SHEET = "antenna_sheet"
    OTHER = "other"


ASSESSMENTS = (DocumentKind.EXPOSURE_REPORT, DocumentKind.SAR_REPORT)

FactQuantity = Literal["band", "conducted_power", "eirp", "power", "gain", "distance", "fcc_id", "ic_id"]
Detector = Literal["peak", "average", ""]
DiscrepancyCode = Literal[
    "no_exposure_report",
    "radio_not_assessed",
    "power_understated",
    "gain_understated",
    "distance_differs",
    "identifier_differs",
    "sum_missing",
]
POWER_QUANTITIES: tuple[FactQuantity, ...] = ("conducted_power", "eirp", "power")
UNITS: dict[FactQuantity, str] = {**dict.fromkeys(POWER_QUANTITIES, "dBm"), "gain": "dBi", "distance": "cm"}

DocumentNumber = Annotated[int, Meta(description="The document's `number`.")]


class DocumentPlace(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Where something stands in one of an application's documents."""

    file: str
    document: DocumentNumber
    page: Annotated[int | None, Meta(description="From 1.")] = None
    box: Annotated[tuple[float, ...] | None, Meta(description="As in a `Location`.")] = None
    sheet: str | None = None
    cell: str | None = None
    has_a_namesake: Annotated[bool, Meta(description="Another file has the same name.")] = False

    @property
    def location(self) -> Location:
        return Location(self.page, self.box, self.sheet, self.cell)

    @property
    def place(self) -> "DocumentPlace":
        """Without what a subclass adds."""
        return DocumentPlace(**{name: getattr(self, name) for name in DocumentPlace.__struct_fields__})

    def __str__(self) -> str:
        name = file_name(self.file) + (f" (document {self.document})" if self.has_a_namesake else "")
        return ", ".join(filter(None, (name, str(self.location))))


class ProductFact(DocumentPlace, frozen=True, kw_only=True):
    """One thing that a document says about the product."""

    id: Annotated[str, Meta(description="What a correction calls it.")] = ""
    quantity: Annotated[
        FactQuantity, Meta(description="`power` is one of which nothing says whether it is radiated.")
    ]
    value: Annotated[float | None, Meta(description="Null for a band or an identifier.")]
    unit: str
    text: Annotated[str, Meta(description="As the document prints it.")]
    low_mhz: float | None = None
    high_mhz: float | None = None
    radio: Annotated[str, Meta(description="Such as Wi-Fi or LTE, if the document names it.")] = ""
    mode: Annotated[str, Meta(description="The words beside the figure, such as its row's name.")] = ""
    detector: Detector = ""
    chains: Annotated[int, Meta(description="Of a total power or a directional gain.")] = 1
    slots: Annotated[int, Meta(description="Of GSM's eight, in how many it was sending; 0 if unstated.")] = 0
    converted_from: Literal["erp", "field_strength", ""] = ""
    rounding_db: Annotated[float, Meta(description="How much lower a figure rounded in watts may be.")] = 0.0
    of_a_module: Annotated[bool, Meta(description="The identifier is that of a contained module.")] = False
    doubt: Annotated[str, Meta(description="Why it can raise a question, but no discrepancy.")] = ""
    is_corrected: Annotated[bool, Meta(description="A reviewer changed or added it.")] = False
    confidence: Confidence = None

    @property
    def band(self) -> Band | None:
        return Band(self.low_mhz, self.high_mhz or self.low_mhz) if self.low_mhz else None

    @property
    def number(self) -> float:
        assert self.value is not None
        return self.value


class Discrepancy(Struct, frozen=True, kw_only=True):
    """Two documents disagree, or one lacks what another shows."""

    id: Annotated[str, Meta(description="It changes when the figures do.")] = ""
    code: DiscrepancyCode
    message: str
    places: Annotated[
        list[DocumentPlace], Meta(description="The exposure report's comes first, where it has one.")
    ]


class OpenQuestion(Struct, frozen=True, kw_only=True):
    """Something that may be a discrepancy, or that could not be compared. It accuses nobody."""

    id: str = ""
    code: Annotated[str, Meta(description="A discrepancy's code, `not_understood` or `figures_unknown`.")]
    message: str
    places: list[DocumentPlace]


class ApplicationDocument(Struct, kw_only=True):
    """One file of an application."""

    number: Annotated[int, Meta(description="From 1. It stays when other files are added or removed.")]
    file: str
    kind: DocumentKind
    pages: Annotated[int, Meta(description="0 for a file that is no PDF.")]
    report_number: str
    is_understood: Annotated[bool, Meta(description="If not, the application is not verified.")]
    remark: Annotated[str, Meta(description="Why it is not understood, or what was left unread.")]


class ExposureAudit(Struct):
    """An exposure report or section, assessed and audited on its own figures."""

    file: str
    document: DocumentNumber
    result: Result


class ComparedRow(Struct, kw_only=True):
    """One radio in one band, or something that holds for the whole product."""

    title: str
    low_mhz: float | None = None
    high_mhz: float | None = None
    figures: Annotated[
        list[ProductFact], Meta(description="What each document says of it, the exposure report too.")
    ]
    compared: Annotated[list[str], Meta(description="What was compared, and with which outcome, in words.")]
    state: Literal["agrees", "differs", "in_question", "not_compared"]


class ApplicationResult(Struct, kw_only=True):
    """The documents of one product, held against each other."""

    verdict: Annotated[Verdict, Meta(description="On the worst figures that any document gives.")]
    verdict_reason: str
    is_verified: Annotated[
        bool, Meta(description="It passes, and all was read and compared, with nothing left to ask.")
    ]
    left_to_check: Annotated[list[str], Meta(description="What else keeps it from being verified, in words.")]
    engine_version: str
    device: Device
    documents: list[ApplicationDocument]
    facts: list[ProductFact]
    discrepancies: list[Discrepancy]
    questions: list[OpenQuestion]
    compared: Annotated[int, Meta(description="How many comparisons were made.")]
    table: list[ComparedRow]
    audits: list[ExposureAudit]
    worst: Annotated[
        list[Result], Meta(description="Each assessment again, where another document has worse figures.")
    ]

    @property
    def findings(self) -> int:
        return sum(len(each.result.findings) for each in self.audits)

    @property
    def is_clean(self) -> bool:
        return self.verdict is Verdict.PASS and not (self.discrepancies or self.findings)


class Draft(Struct):
    """A request that is drawn from test reports, and what they cannot say."""

    request: Annotated[dict[str, Any], Meta(description="It cannot pass until the questions are answered.")]
    questions: list[str]
    inputs: Annotated[list["DraftInput"], Meta(description="The fact behind each figure of the request.")]


class DraftInput(Struct):
    """One figure of a draft."""

    transmitter: str
    mode: str
    field: str
    fact: ProductFact


def file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]
