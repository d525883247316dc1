"""One filing out of a file that may hold many."""

from collections.abc import Mapping

from msgspec import Struct
from msgspec.structs import replace

from rfexposure.model.errors import Fault
from rfexposure.model.results import Note, Notice, Reading, Unchecked


class Account(Struct, array_like=True):
    """What reading a document yields besides the request."""

    reading: Reading
    unchecked: list[Unchecked]
    notes: list[Note]
    is_report: bool  # a filed report, whose audit is shown even where it has nothing to check


class Filing(Struct, array_like=True):
    """A filing has either a request or faults. Batches store it as an array, so add fields only at the end."""

    line: int  # where it starts in the file, from 1
    request: str = ""  # JSON, not yet validated
    faults: list[Fault] = []
    notices: list[Notice] = []
    reference: str = ""  # known without the request, for a sheet's filing that has faults
    account: Account | None = None
    file: str = ""  # in a batch, the name of the file that it came from
    origin: tuple[int, ...] = ()  # that file's number in the upload, and within each ZIP file that holds it
    printed_names: dict[str, str] = {}  # of a PDF that was not read: its device's fields, and `applicant`
    recognised: str = ""  # what a Recogniser stored of its file's pictures, so that a correction is quick

    @property
    def upload(self) -> int:
        """The number of the uploaded file that holds it. A batch of one file may leave out the origin."""
        return self.origin[0] if self.origin else 0


def with_names(unread: Filing, printed_names: Mapping[str, str]) -> Filing:
    reference = unread.reference or printed_names.get("reference", "")
    return replace(unread, reference=reference, printed_names=dict(printed_names))
