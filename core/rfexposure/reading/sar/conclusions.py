"""The limits and the conclusions that a SAR report prints beside its figures."""

from collections.abc import Iterator

from rfexposure.model import Verdict
from rfexposure.reading.lexicon.sar import LIMBS, Column, mass_in
from rfexposure.reading.lexicon.verdicts import verdict_in
from rfexposure.reading.sar.contents import Contents
from rfexposure.reading.sar.figures import Cell, Figure, sar_at
from rfexposure.reading.sar.scope import Scope
from rfexposure.reading.sar.tables import SarRow, SarTable
from rfexposure.reading.sar.writing import Claim
from rfexposure.rules.region import MEASURED_SAR

_FOR_WORKERS = (
    "The report does not say clearly whether the device is for workers, and it is judged for the public."
)
_WORKERS_FACTOR = 5
_BODY_PART_UNCLEAR = "Nothing says at which part of the body this was measured."


def conclusions_of(contents: Contents, scope: Scope) -> Iterator[tuple[Figure, Claim]]:
    """Each with the figure that it is about. A failure beside a figure within the limit becomes a question."""
    for figure, table, row in contents.in_rows:
        if not (region := scope.region_for(figure)):
            continue
        about, right_w_kg = (
            {"region": region, "method": MEASURED_SAR},
            scope.limit_w_kg(at_limbs=figure.condition == LIMBS),
        )
        for limit in _limits(table, row, figure):
            guess = "" if figure.condition else _BODY_PART_UNCLEAR
            if not scope.is_population_sure and limit.value >= _WORKERS_FACTOR * right_w_kg:
                guess = _FOR_WORKERS
            fields = about | {"limit": limit.printed.text} | ({"guess": guess} if guess else {})
            yield figure, Claim(fields, limit.location)
        for place, text in enumerate(row.cells):
            if verdict_in(text) is Verdict.FAIL and all(
                each.cell.value <= right_w_kg for each, _, own in contents.in_rows if own is row
            ):
                contents.questions.append(f"Why does {row.source.locate(place)} say that a result fails?")


def _limits(table: SarTable, row: SarRow, figure: Figure) -> Iterator[Cell]:
    """A column of limits for the other mass is not about this figure."""
    for place in table.places(Column.LIMIT):
        if (cell := sar_at(table, row, place)) and mass_in(table.heading(place)) in (0, figure.mass_g):
            yield cell
