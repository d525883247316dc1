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
    """Each with the figure that it is about. A failure beside figures within their limits becomes a question."""
    in_rows = contents.in_rows
    over = {
        id(row): figure
        for figure, _, row in in_rows
        if scope.region_for(figure) and scope.is_over_its_limit(figure)
    }
    for figure, table, row in in_rows:
        verdicts = {
            verdict: row.source.locate(at)
            for at, text in enumerate(row.cells)
            if (verdict := verdict_in(text))
        }
        if Verdict.FAIL in verdicts and id(row) not in over:
            contents.questions.append(f"Why does {verdicts[Verdict.FAIL]} say that a result fails?")
        claim = Claim({"region": scope.region_for(figure), "method": MEASURED_SAR}, {})
        if limit := _limit(table, row, figure):
            claim.fields["limit"], claim.places["limit"] = limit.printed.text, limit.location
        if Verdict.PASS in verdicts and over.get(id(row)) is figure:
            claim.fields["verdict"], claim.places["verdict"] = Verdict.PASS.value, verdicts[Verdict.PASS]
        if claim.places and claim.fields["region"]:
            claim.fields.update({"guess": guess} if (guess := _guess(figure, limit, scope)) else {})
            yield figure, claim


def _limit(table: SarTable, row: SarRow, figure: Figure) -> Cell | None:
    """A column of limits for the other mass is not about this figure."""
    places = (
        each for each in table.places(Column.LIMIT) if mass_in(table.heading(each)) in (0, figure.mass_g)
    )
    cells = [cell for place in places if (cell := sar_at(table, row, place))]
    return cells[0] if len(cells) == 1 else None


def _guess(figure: Figure, limit: Cell | None, scope: Scope) -> str:
    right_w_kg = scope.limit_w_kg(at_limbs=figure.condition == LIMBS)
    if not scope.is_population_sure and (limit is None or limit.value >= _WORKERS_FACTOR * right_w_kg):
        return _FOR_WORKERS
    return _BODY_PART_UNCLEAR if figure.is_guessed or (not figure.condition and figure.mass_g == 10) else ""
