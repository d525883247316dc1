"""The kinds of table. To add one, write a module with `recognise` and `read`, and list it here."""

from collections.abc import Iterable
from typing import Protocol

from rfexposure.model.errors import InputError
from rfexposure.reading.kinds import calculations, lists, measurements, rule_tables, sums
from rfexposure.reading.kinds.contents import Contents
from rfexposure.reading.layout.tables import Table


class Kind(Protocol):
    def recognise(self, table: Table) -> bool: ...

    def read(self, table: Table) -> Contents: ...


# The first that recognises a table reads it.
KINDS: tuple[Kind, ...] = (rule_tables, measurements, sums, calculations, lists)


def contents_of(tables: Iterable[Table]) -> tuple[Contents, dict[Table, InputError]]:
    """With the tables that are not understood. Each costs that table, and not the document."""
    contents, failed = Contents(), {}
    for table in tables:
        try:
            contents.add(next(kind for kind in KINDS if kind.recognise(table)).read(table))
        except InputError as error:
            failed[table] = error
    return contents, failed
