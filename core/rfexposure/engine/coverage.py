"""What keeps a filing's printed figures from being verified, in words."""

from collections.abc import Collection

from rfexposure.audit.findings import READING_IN_DOUBT
from rfexposure.model.results import Audit

AUDITED_ALONE = (
    "The report was audited alone: nothing was compared with it, such as a test report, a grant or a manual."
)


def left_to_check(audit: Audit) -> str:
    """Empty only if a result was recomputed and every quantity is accounted for, or if nothing was seen."""
    doubted = {note.pointer for note in audit.notes if note.code == READING_IN_DOUBT}
    claimed = [each.pointer for each in audit.unchecked_figures if each.pointer]
    guessed = sum(pointer in doubted for pointer in claimed)
    counted = (
        (guessed, "in doubt, as our reading is a guess"),
        (len(claimed) - guessed, "not recomputed"),
        (audit.unchecked - len(claimed), "not accounted for"),
    )
    results_checked = audit.results_checked if audit.checked else None
    return _phrase(counted, results_checked, {note.code for note in audit.notes})


def left_by_counts(unchecked: int, results_checked: int | None, notes: Collection[str]) -> str:
    """The same in less detail, for a row of a triage that was stored without it."""
    return _phrase([(unchecked, "not checked")], results_checked, notes)


def _phrase(counted: Collection[tuple[int, str]], results_checked: int | None, notes: Collection[str]) -> str:
    left = [f"{count} figure{'' if count == 1 else 's'} {state}" for count, state in counted if count]
    if results_checked == 0:
        left.append("no result recomputed, only limits or conversions")
    elif "not_checked" in notes and not left:
        left.append("a result cannot be recomputed from the stated inputs")
    return "; ".join(left)
