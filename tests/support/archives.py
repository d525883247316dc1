"""Looking into the archive of a `FakeService`, behind the API's back."""

import zstandard
from sqlalchemy import func, select

from rfexposure_workers.store.archive import tables

CONTENTS = (tables.documents, tables.filings, tables.reports, tables.reviews)


def rows(service, table):
    with service.store.archive.database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(table))


def everything_stored(service):
    """Every value in every table, unpacked, in lower case."""
    with service.store.archive.database.reading() as connection:
        values = [
            value
            for table in tables.metadata.tables.values()
            for row in connection.execute(select(table))
            for value in row
        ]
    unpacked = (
        zstandard.decompress(each)
        if isinstance(each, bytes) and each.startswith(zstandard.FRAME_HEADER)
        else each
        for each in values
    )
    return b" ".join(each if isinstance(each, bytes) else str(each).encode() for each in unpacked).lower()
