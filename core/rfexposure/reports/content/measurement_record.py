"""With what and how the figures were measured: the instruments, their calibration, and pictures of the set-up."""

from collections.abc import Iterator

from rfexposure.intake.report_details import InstrumentSchema
from rfexposure.reports.content.view import NONE
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Table, text_column
from rfexposure.wording.exhibit_layout import INSTRUMENTS_HEAD


def measurement_record(details: Details) -> Iterator[Block]:
    if instruments := details.stated.get("instruments"):
        keys = InstrumentSchema().fields
        yield Table(
            list(map(text_column, INSTRUMENTS_HEAD, (2.2, 2.2, 1.5, 1.2, 1.3))),
            [[each.get(key) or NONE for key in keys] for each in instruments],
            caption="Instruments and probes",
        )
    for number, each in enumerate(details.stated.get("setup_pictures", ()), start=1):
        from rfexposure.reports.pictures import photograph  # slow to import

        yield photograph(each["image"], ": ".join(filter(None, (f"Set-up {number}", each.get("caption")))))
