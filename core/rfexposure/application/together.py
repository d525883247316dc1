"""`sum_missing`."""

from collections.abc import Iterator

from rfexposure.application.assessed import Row
from rfexposure.application.dossier import NOT_READ, Dossier
from rfexposure.application.points import Compared, raised
from rfexposure.reading.lexicon.radios import part_of_spectrum


def sum_missing(dossier: Dossier) -> Iterator[Compared]:
    """The bands of one radio are left to the exposure report's own audit, and a table of inputs is summed by us."""
    first_rows = _first_row_of_each_radio(dossier, dossier.rows)
    hidden = [(radio, other) for radio in dossier.radios if (other := dossier.stands_behind(radio))]
    if len(first_rows) < 2 and not hidden:
        return
    has_a_sum = any(
        len(_first_row_of_each_radio(dossier, each.rows)) > 1 and not each.lacks_a_sum
        for each in dossier.assessments
    )
    families = {each.family for each in dossier.radios} - {""}
    denials = [*dossier.said("never"), *dossier.said("maybe never")]
    if (has_a_sum and not hidden) or any(len(named) < 2 or families <= named for named in denials):
        yield Compared("sum", "The radios are summed, or are said never to send together.")
        return
    names, rows = list(first_rows), list(first_rows.values())
    doubt = (
        NOT_READ if dossier.has_unread_assessment else "a document says so of some of them" if denials else ""
    )
    if hidden and (len(names) < 2 or has_a_sum):
        names, rows = [each.name for each in hidden[0]], hidden[0][0].rows[:1]
        doubt = "one row may be meant for both"
    statement = (
        f"The product has several radios ({', '.join(names)}), and no document sums them or says that they never "
        "send together."
    )
    point = raised(
        "sum_missing", statement, "Please give one or the other.", doubt, *(row.place() for row in rows[:2])
    )
    yield Compared("sum", "Neither a sum nor a statement.", point=point)


def _first_row_of_each_radio(dossier: Dossier, rows: list[Row]) -> dict[str, Row]:
    """Rows of no known radio may be of any in their part of the spectrum, and from 2.4 to 6 GHz all of one."""
    named = {family: row for row in reversed(rows) if (family := dossier.family_of(row))}
    taken = {_part_of(row) for row in rows if dossier.family_of(row)}
    unnamed = {_part_of(row): row for row in reversed(rows) if _part_of(row) not in taken}
    return dict(sorted((named | unnamed).items()))


def _part_of(row: Row) -> str:
    part = part_of_spectrum(row.mode.band)
    return "2.4 to 6 GHz" if part.endswith("GHz") else part
