"""The summary should give the highest row of each band and condition, and the highest sum."""

from collections.abc import Iterator, Sequence

from rfexposure.reading.lexicon.sar import BODY, BODY_WORN, conditions_fit
from rfexposure.reading.sar.figures import Figure
from rfexposure.reading.sar.results import Step
from rfexposure.reading.sar.sums import Sum

_MAY_BE_ANOTHERS = "The row that is higher may be of another band or condition than this figure."
_MAY_BE_ANOTHER_STATE = "A sum may rightly take a radio at a lower power than its highest row."


def is_about(summary: Figure, row: Figure) -> bool:
    return (
        summary.source.covers(row.source)
        and (conditions_fit(summary.condition, row.condition) or not summary.condition)
        and len({summary.mass_g, row.mass_g} - {0}) < 2
        and (not summary.side or summary.side == row.side)
    )


def _gives(summary: Figure, row: Figure) -> bool:
    return Step("highest_sar", summary.cell, [row.cell]).holds


def _is_under(summary: Figure, row: Figure) -> bool:
    return summary.cell.value < row.cell.value and not _gives(summary, row)


def summary_steps(summary: Sequence[Figure], rows: Sequence[Figure]) -> Iterator[tuple[Figure, Step]]:
    """Each with its row. A row is left out only if it is over every figure of the summary that may be about it."""
    about = {
        figure: [row for row in rows if is_about(figure, row)]
        for figure in summary
        if not figure.cell.is_a_bound
    }
    for figure, own in about.items():
        if not own:
            continue
        highest = max(own, key=lambda row: row.cell.value)
        # A summary may give one figure for each antenna, or for each band and for the whole.
        rivals = [
            other
            for other, rows_of_other in about.items()
            if highest in rows_of_other and _is_as_narrow(other, figure)
        ]
        if _is_under(figure, highest) and figure == max(rivals, key=lambda each: each.cell.value):
            is_the_only_body = figure.condition == BODY and {row.condition for row in own} == {BODY_WORN}
            is_of_it = is_the_only_body or figure.condition in ("", highest.condition)
            is_unclear = highest.is_guessed or figure.is_guessed or not is_of_it
            yield highest, Step("highest_sar", figure.cell, [highest.cell], _MAY_BE_ANOTHERS * is_unclear)
        elif giving := [row for row in own if _gives(figure, row)]:
            yield giving[0], Step("highest_sar", figure.cell, [giving[0].cell])


def _is_as_narrow(other: Figure, figure: Figure) -> bool:
    """The device's highest figure does not make up for that of a band."""
    return bool(other.source.band or other.source.name) >= bool(figure.source.band or figure.source.name)


def highest_sum_steps(summary: Sequence[Figure], sums: Sequence[Sum]) -> Iterator[tuple[Figure, Step]]:
    """Each with the first term of its sum. A lab may leave out the sums that pass by their peaks' separation."""
    separated = {each.total.value for each in sums if each.apart and each.total}
    totals = [each.terms[0]._replace(cell=each.total) for each in sums if each.total]
    for figure in summary:
        own = [each for each in totals if is_about(figure._replace(source=each.source), each)]
        others = [
            each for each in summary if each.condition == figure.condition and each.mass_g == figure.mass_g
        ]
        highest = max(
            (each for each in own if each.cell.value not in separated),
            key=lambda each: each.cell.value,
            default=None,
        )
        if (
            highest
            and all(_is_under(each, highest) for each in others)
            and figure == max(others, key=lambda each: each.cell.value)
        ):
            is_unclear = figure.condition not in ("", highest.condition) or not figure.mass_g
            yield highest, Step("highest_sar", figure.cell, [highest.cell], _MAY_BE_ANOTHERS * is_unclear)
        elif giving := [each for each in own if _gives(figure, each)]:
            yield giving[0], Step("highest_sar", figure.cell, [giving[0].cell])


def with_its_condition(found: Sum, rows: Sequence[Figure]) -> Sum:
    """A table of peaks may name only the side. The rows that give all its terms then show the condition."""
    if any(term.condition for term in found.terms):
        return found
    conditions = set.intersection(
        *(
            {row.condition for row in rows if is_about(term, row) and _gives(term, row)}
            for term in found.terms
        )
    )
    if len(conditions) != 1:
        return found
    (condition,) = conditions
    return found._replace(terms=[term._replace(condition=condition) for term in found.terms])


def understated_terms(sums: Sequence[Sum], rows: Sequence[Figure]) -> Iterator[tuple[Figure, Step]]:
    """A term that is under its radio's row at the same position. It is shown as a doubt, never as a finding."""
    by_position: dict[str, list[Figure]] = {}
    for row in rows:
        by_position.setdefault(row.position, []).append(row)
    terms = list(
        {term.cell.location: term for each in sums for term in each.terms if term.source.band}.values()
    )
    for term in terms:
        own = [row for row in by_position.get(term.position, ()) if is_about(term, row)]
        if not (own and _is_under(term, highest := max(own, key=lambda row: row.cell.value))):
            continue
        beside = (each for each in terms if each.position == term.position and is_about(each, highest))
        if not any(_gives(each, highest) for each in beside):
            yield highest, Step("highest_sar", term.cell, [highest.cell], _MAY_BE_ANOTHER_STATE)
