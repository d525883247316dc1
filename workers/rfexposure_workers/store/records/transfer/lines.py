"""The lines of an export. A line names only things that came before it, but for a job's parts."""

from msgspec import Raw, Struct

from rfexposure_workers.store.ids import Kind
from rfexposure_workers.store.records.events import Event
from rfexposure_workers.store.records.reports import Report
from rfexposure_workers.store.review.corrections import Correction
from rfexposure_workers.store.review.reviews import Approval, Assignment, Review, StoredRuling
from rfexposure_workers.store.tenancy.api_keys import ApiKey
from rfexposure_workers.store.tenancy.labs import Lab
from rfexposure_workers.store.tenancy.layouts import TenantLayouts
from rfexposure_workers.store.tenancy.webhooks import Endpoint


class Header(Struct, tag="header"):
    format: int


class KeyLine(Struct, tag="key"):
    sha256: str
    key: ApiKey


class EndpointLine(Struct, tag="webhook"):
    tenant: str
    endpoint: Endpoint


class DeletedEndpointLine(Struct, tag="deleted_webhook"):
    tenant: str
    id: str


class LabLine(Struct, tag="lab"):
    tenant: str
    lab: Lab


class LayoutsLine(Struct, tag="layouts"):
    tenant: str
    layouts: TenantLayouts


class PartLine(Struct, tag="batch_part"):
    """A batch or an application is too large for one line, so its documents come one by one, before its record."""

    id: str
    name: str
    document: Raw
    kind: Kind = "batch"


class WithdrawnPartsLine(Struct, tag="withdrawn_parts"):
    """The batch changed while those before this line were written. It may follow again."""

    id: str
    kind: Kind = "batch"


class JobLine(Struct, tag="job"):
    kind: Kind
    id: str
    record: dict[str, str]
    documents: dict[str, Raw]
    parts: int = 0


class DeliveryLine(Struct, tag="delivery"):
    id: str
    record: dict[str, str]


class ReportLine(Struct, tag="report"):
    report: Report
    content: bytes


class ReviewLine(Struct, tag="review"):
    review: Review


class RulingLine(Struct, tag="finding_decision"):
    decision: StoredRuling


class AssignmentLine(Struct, tag="assignment"):
    assignment: Assignment


class ApprovalLine(Struct, tag="approval"):
    approval: Approval


class CorrectionLine(Struct, tag="correction"):
    correction: Correction
    rerun: Raw


class EventLine(Struct, tag="event"):
    event: Event


class ErasedReferencesLine(Struct, tag="erased_references"):
    references: list[tuple[str, str]]  # each a hash, and the id of the job or filing


class End(Struct, tag="end"):
    lines: int


Line = (
    Header
    | KeyLine
    | EndpointLine
    | DeletedEndpointLine
    | LabLine
    | LayoutsLine
    | PartLine
    | WithdrawnPartsLine
    | JobLine
    | DeliveryLine
    | ReportLine
    | ReviewLine
    | RulingLine
    | AssignmentLine
    | ApprovalLine
    | CorrectionLine
    | EventLine
    | ErasedReferencesLine
    | End
)
