"""What a revised report changes, and which queries on the earlier report it answers."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Literal

from msgspec import Meta, Struct

from rfexposure.model import Verdict
from rfexposure.model.results import Location
from rfexposure.reports.content.view import label
from rfexposure.review.case import Case, ReviewedFinding, ReviewedNote
from rfexposure.review.figures import ReviewedFigure, ReviewedMode, modes_of

Answer = Literal["corrected", "inputs_changed", "no_longer_raised", "still_open", "not_checked", "removed"]

_NUMBER = re.compile(r"[0-9]*\.?[0-9]+")


class FigureChange(Struct):
    """A figure that differs. A null says that one of the reports does not have it."""

    transmitter: str
    mode: str | None
    name: str
    is_input: bool
    before: str | None
    after: str | None
    pointer: Annotated[str | None, Meta(description="In the later request.")]
    location: Annotated[Location | None, Meta(description="In the later report.")]


class QueryOutcome(Struct):
    """What became of one point in the earlier report's letter."""

    id: str
    number: Annotated[int | None, Meta(description="Of a finding.")]
    message: str
    outcome: Answer
    is_answered: Annotated[bool, Meta(description="Never for a figure that is gone, or was not checked.")]
    printed_now: str | None = None
    pointer: str | None = None
    location: Location | None = None


class Comparison(Struct):
    """Two reports, each as it reads with its corrections."""

    since: str
    verdict_before: Verdict | None
    verdict: Verdict | None
    regions_before: list[str]
    regions: list[str]
    figures: list[FigureChange]
    queries: list[QueryOutcome]
    new_findings: Annotated[list[str], Meta(description="The ids of findings on figures that had none.")]


_Pair = tuple[ReviewedMode | None, ReviewedMode | None]


def _plain(text: str | None) -> str | None:
    """Normalizes spaces and numbers, so that '20.0 dBm' equals '20dBm'."""
    return text and _NUMBER.sub(lambda number: repr(float(number[0])), "".join(text.split()))


def _frequency(mode: ReviewedMode) -> str | None:
    return _plain(next((each.text for each in mode.figures if each.pointer.endswith("/frequency")), None))


# Keys for matching a mode across revisions, from the surest to the loosest.
_SAME_MODE: Sequence[Callable[[ReviewedMode], object]] = (
    lambda mode: (
        mode.transmitter,
        mode.mode,
        [_plain(each.text) for each in mode.figures if each.state == "input"],
    ),
    lambda mode: (mode.transmitter, mode.mode, _frequency(mode)),
    lambda mode: mode.mode and (mode.mode, _frequency(mode)),
    lambda mode: (mode.transmitter, mode.mode),
    lambda mode: mode.mode and (mode.transmitter, _frequency(mode)),
)


def _paired(earlier: list[ReviewedMode], later: list[ReviewedMode]) -> list[_Pair]:
    partner: dict[int, int] = {}
    for key in _SAME_MODE:
        taken, free = set(partner.values()), dict[str, list[int]]()
        for place, mode in enumerate(earlier):
            if place not in taken and key(mode):
                free.setdefault(repr(key(mode)), []).append(place)
        for place, mode in enumerate(later):
            if place not in partner and (alike := free.get(repr(key(mode)))):
                partner[place] = alike.pop(0)
    taken = set(partner.values())
    pairs: list[_Pair] = [
        (earlier[partner[at]] if at in partner else None, mode) for at, mode in enumerate(later)
    ]
    return pairs + [(mode, None) for place, mode in enumerate(earlier) if place not in taken]


def _named(mode: ReviewedMode | None) -> dict[tuple[str, int], ReviewedFigure]:
    counts: Counter[str] = Counter()
    found = {}
    for figure in mode.figures if mode else ():
        counts[figure.key] += 1
        found[figure.key, counts[figure.key]] = figure
    return found


def _modes(case: Case) -> list[ReviewedMode]:
    return modes_of(case.request, case.result) if case.request and case.result else []


def _location(figure: ReviewedFigure | None) -> Location | None:
    return figure.sources[0].location if figure and figure.sources else None


def _inputs(mode: ReviewedMode) -> dict[str, str | None]:
    """The inputs that the report states. The `_in_doubt` fields are left out, since the reader adds those."""
    return {
        each.name: _plain(each.text)
        for each in mode.figures
        if each.state == "input" and not each.pointer.endswith("_in_doubt")
    }


def _fate(old: ReviewedMode, new: ReviewedMode | None) -> Answer | None:
    """None for a mode that is still there with the same inputs."""
    return "removed" if new is None else "inputs_changed" if _inputs(old) != _inputs(new) else None


def _rests_on(finding: ReviewedFinding, mode: ReviewedMode) -> bool:
    if finding.mode is None:
        return mode.mode is not None and f" + {mode.transmitter} + " in f" + {finding.transmitter} + "
    return finding.mode == mode.mode and any(each.pointer == finding.pointer for each in mode.figures)


def compare(earlier: Case, later: Case) -> Comparison:
    figures: list[FigureChange] = []
    # By the pointer and the mode of an earlier figure: that figure, and its counterpart in the later report.
    successors: dict[tuple[str, str | None], tuple[ReviewedFigure, ReviewedFigure | None]] = {}
    had_findings, old_modes = set(), _modes(earlier)
    pairs = _paired(old_modes, _modes(later))
    partners = {old.pointer: new for old, new in pairs if old}
    fates = [_fate(old, partners[old.pointer]) for old in old_modes]
    for old_mode, new_mode in pairs:
        mode, before, after = new_mode or old_mode, _named(old_mode), _named(new_mode)
        assert mode
        for key in dict.fromkeys([*after, *before]):
            old, new = before.get(key), after.get(key)
            if old and old_mode:
                successors[old.pointer, old_mode.mode] = old, new
            if old and new and old.state == "finding":
                had_findings.add((new.pointer, mode.mode))
            texts = old.text if old else None, new.text if new else None
            if _plain(texts[0]) != _plain(texts[1]) and (figure := new or old):
                is_input = figure.state in ("input", "not_applied")
                place = new.pointer if new else None, _location(new)
                figures.append(
                    FigureChange(mode.transmitter, mode.mode, figure.name, is_input, *texts, *place)
                )
    is_read = bool(earlier.result and later.result)
    return Comparison(
        earlier.id,
        earlier.result.verdict if earlier.result else None,
        later.result.verdict if later.result else None,
        list(earlier.result.regions) if earlier.result else [],
        list(later.result.regions) if later.result else [],
        [*figures, *_other_changes(earlier, later)] if is_read else [],
        [
            *(
                _of_finding(
                    each,
                    successors.get((each.pointer, each.mode)),
                    is_read,
                    has_same_inputs=not any(
                        fate for mode, fate in zip(old_modes, fates, strict=True) if _rests_on(each, mode)
                    ),
                )
                for each in earlier.findings
                if each.in_letter
            ),
            *(
                _of_note(each, earlier, later, {fates[at] for at in each.modes})
                for each in earlier.notes
                if each.in_letter
            ),
        ],
        [each.id for each in later.findings if (each.pointer, each.mode) not in had_findings],
    )


def _other_changes(earlier: Case, later: Case) -> Iterator[FigureChange]:
    def together(case: Case) -> str:
        regions = case.result.regions.values() if case.result else ()
        groups = {" + ".join(sorted(group.transmitters)) for region in regions for group in region.groups}
        return "; ".join(sorted(groups)) or "none"

    if together(earlier) != together(later):
        yield FigureChange(
            "Device", None, "Summed radios", True, together(earlier), together(later), None, None
        )


def _of_finding(
    finding: ReviewedFinding,
    figures: tuple[ReviewedFigure, ReviewedFigure | None] | None,
    is_read: bool,
    *,
    has_same_inputs: bool,
) -> QueryOutcome:
    outcome: Answer = "not_checked"
    old, new = figures or (None, None)
    if old and new and new.state == "agrees":
        outcome = (
            "corrected" if has_same_inputs and _plain(old.text) != _plain(new.text) else "inputs_changed"
        )
    elif new and new.state == "finding":
        outcome = "still_open"
    elif old and not new and is_read:
        outcome = "removed"
    now = (new.text, new.pointer, _location(new)) if new else (None, None, None)
    is_answered = outcome in ("corrected", "inputs_changed")
    message = f"{label(finding.transmitter, finding.mode)}. {finding.message}"
    return QueryOutcome(finding.id, finding.number, message, outcome, is_answered, *now)


def _of_note(note: ReviewedNote, earlier: Case, later: Case, fates: set[Answer | None]) -> QueryOutcome:
    """Any later note with the same code keeps the query open, since a message changes with the figures in it.

    `fates` says what became of the note's modes.
    """
    regions = set(earlier.result.regions) if earlier.result else set()
    outcome: Answer = "no_longer_raised"
    if later.result is None or not regions <= set(later.result.regions):
        outcome = "not_checked"
    elif any(each.code == note.code for each in later.notes) or (
        note.code == "not_passed" and later.result.verdict is not Verdict.PASS
    ):
        outcome = "still_open"
    elif "removed" in fates:
        outcome = "removed"
    elif "inputs_changed" in fates or note.code == "not_passed":  # the same inputs give the same verdict
        outcome = "inputs_changed"
    return QueryOutcome(
        note.id, None, note.message, outcome, outcome in ("no_longer_raised", "inputs_changed")
    )
