"""Which filing each row of a sheet belongs to. A correction is kept with one filing, so it must not move a row."""

from collections.abc import Collection
from typing import NamedTuple

from rfexposure.intake.filing import Filing
from rfexposure.model.errors import quoted
from rfexposure.model.results import Location
from rfexposure.reading.assembly.filings import Filings
from rfexposure.reading.modes.cells import DataRow
from rfexposure.reading.one_filing import OneFiling
from rfexposure.reading.options import UnplacedError
from rfexposure.review.changes import Changes

_Row = tuple[str | None, int, Location]  # its sheet, its number and its first cell


class Boundaries(NamedTuple):
    """Filings are counted in the order in which they start."""

    starts: list[_Row]
    names: list[str]
    owners: dict[_Row, int]
    holders: dict[Location, set[int]]  # each corrected cell's filings; a merged cell may have several

    @classmethod
    def of(cls, filings: Filings | OneFiling, corrected: Collection[Location]) -> "Boundaries":
        found, numbers, owner = cls([], [], {}, {}), dict[str, int](), None
        for key, name, row in filings.keyed_rows():
            own = row.source if isinstance(row, DataRow) else row.row
            if isinstance(row, DataRow):
                place = own.sheet, own.number, own.locate(0)
                owner = found.owners[place] = numbers.setdefault(key, len(numbers))
                if owner == len(found.starts):
                    found.starts.append(place)
                    found.names.append(name)
            elif not row.is_total:
                continue
            for cell in map(own.locate, range(len(own.cells)) if corrected else ()):
                if cell in corrected and owner is not None:
                    found.holders.setdefault(cell, set()).add(owner)
        return found


def position_of(original: Filing, before: Boundaries | None, after: Boundaries, changes: Changes) -> int:
    """The filing's index in the file. `before` is None for a file that could not be read without the changes."""
    if len(after.starts) < 2 and (before is None or len(before.starts) < 2):
        return 0
    if before is None:
        raise UnplacedError.at("", f"The file then holds several filings. {_how_to_upload(changes)}")
    if before.starts != after.starts or any(
        after.owners.get(row, owner) != owner for row, owner in before.owners.items()
    ):
        raise UnplacedError.at(
            "", "This would move rows from one filing to another. Mend the sheet, and upload it again."
        )
    # Filings on different worksheets can start on the same line.
    alike = [place for place, (_, line, _) in enumerate(before.starts) if line == original.line]
    named = [place for place in alike if before.names[place] == original.reference] or alike
    if len(named) != 1:
        raise UnplacedError.at("", "This filing's rows cannot be told from the others. Send `values`.")
    for cell, holders in (before.holders | after.holders).items():
        if named[0] not in holders:
            other = quoted(before.names[min(holders)])
            raise UnplacedError.at("/cells", f"{cell} belongs to the filing {other}. Correct it there.")
    return named[0]


def _how_to_upload(changes: Changes) -> str:
    options = [
        f"the region {text}" if key == "regions" else f"the setting {key}={text}"
        for key, text in changes.set.items()
    ]
    if changes.cells or changes.columns:
        options.append("the cells and headings mended in the file itself")
    return f"Upload it again with {' and '.join(options)}."
