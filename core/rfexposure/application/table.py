"""An application's table: a row for each radio and band, with what each document says and what was compared."""

from collections.abc import Iterable

from rfexposure.application.dossier import Dossier
from rfexposure.application.identifiers import identifiers_in
from rfexposure.application.points import Compared
from rfexposure.application.radios import Radio, highest
from rfexposure.model.applications import ComparedRow, Discrepancy, ProductFact
from rfexposure.wording.labels import title_of


def table_of(dossier: Dossier, compared: list[Compared]) -> list[ComparedRow]:
    rows = [
        _row(
            radio.title,
            [*_assessed(radio), *radio.facts],
            [each for each in compared if each.radio is radio],
            "power",
            **radio.band._asdict(),
        )
        for radio in dossier.radios
    ]
    distances = {(each.document, each.value): each for row in dossier.rows if (each := row.distance())}
    of_the_product = {
        "distance": [*distances.values(), *dossier.stated("distance")],
        "fcc_id": identifiers_in(dossier, "fcc_id"),
        "ic_id": identifiers_in(dossier, "ic_id"),
        "sum": [],
    }
    for subject, facts in of_the_product.items():
        own = [each for each in compared if each.subject == subject]
        if facts or own:
            rows.append(_row(title_of("simultaneous" if subject == "sum" else subject), facts, own, subject))
    return rows


def _assessed(radio: Radio) -> Iterable[ProductFact]:
    """The highest power and gain of each exposure report."""
    for assessment in dict.fromkeys(row.assessment for row in radio.rows):
        rows = [row for row in radio.rows if row.assessment is assessment]
        yield from filter(None, (highest(row.power() for row in rows), highest(row.gain() for row in rows)))


def _row(
    title: str, facts: list[ProductFact], compared: list[Compared], needed: str, **band: float
) -> ComparedRow:
    """It agrees only if what is `needed` was compared."""
    row = ComparedRow(
        title=title, figures=facts, compared=[each.outcome for each in compared], state="not_compared", **band
    )
    if any(isinstance(each.point, Discrepancy) for each in compared):
        row.state = "differs"
    elif any(each.point for each in compared):
        row.state = "in_question"
    elif any(each.subject == needed for each in compared):
        row.state = "agrees"
    return row
