"""What a batch stores and counts for each of its filings."""

from collections.abc import Iterator
from typing import Annotated

import msgspec
from msgspec import Meta, Raw, Struct

from rfexposure.engine.outcomes import Failure, Outcome, TriageRow
from rfexposure.model.results import Result
from rfexposure_workers.store.ids import AssessmentId
from rfexposure_workers.store.records.job import Status

WITH_METADATA = "filings:with_metadata"  # a count in a batch's record
_ERASED = Failure("erased", "This filing was erased, or has expired.")


class ResultLine(Struct, omit_defaults=True):
    """One line of a batch's results. It has either a result or an error."""

    index: int
    line: int
    id: Annotated[str, Meta(description="Works wherever an assessment's id does.")]
    reference: str
    status: Status
    result: Result | None = None
    error: Failure | None = None
    file: Annotated[str, Meta(description="The file that it came from, where that has a name.")] = ""
    metadata: Annotated[dict[str, str], Meta(description="Its request's own.")] = {}


def result_line(batch_id: str, index: int, outcome: Outcome, status: Status) -> ResultLine:
    return ResultLine(
        index,
        outcome.line,
        str(AssessmentId(batch_id, index)),
        outcome.reference,
        status,
        outcome.result,
        outcome.error,
        outcome.file,
        outcome.metadata,
    )


def erased_line(batch_id: str, index: int) -> Raw:
    """It keeps the filing's place, so that a batch always has as many lines as its total."""
    return Raw(
        msgspec.msgpack.encode(result_line(batch_id, index, Outcome(0, "", error=_ERASED), Status.CANCELLED))
    )


def counted_as(row: TriageRow) -> Iterator[str]:
    """The fields of its batch's record that count the filing."""
    yield from ("succeeded", f"verdict:{row.verdict}") if row.verdict else ("failed",)
    yield from (f"cause:{cause}" for cause in row.causes)
    if row.findings:
        yield "findings"
    if row.metadata:
        yield WITH_METADATA
    if row.document_kind:
        yield f"kind:{row.document_kind}"
