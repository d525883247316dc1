"""What there is to ask about besides the findings."""

from collections.abc import Iterator
from typing import NamedTuple

from rfexposure.assessment.questions import QUESTIONS
from rfexposure.model import Verdict
from rfexposure.model.results import GroupResult, Location, ModeResult, RegionResult, Result
from rfexposure.reports.content.view import VERDICT_WORDS, gravity, label

_GROUNDS_FOR_DOUBT = ("power_differs", "gain_differs", "distance_differs")
_BESIDE_THE_VERDICT = ("inquiry_required", "inquiry_open", "power_cap_exceeded")
_NOT_READ = "This file's figures could not be read. Please send the calculation as text, or as a spreadsheet."
_NOT_A_REPORT = "This file does not seem to be an RF exposure report. Please send that report."
_ONE_TRANSMITTER = (
    "Do any of the sheet's rows send together? It names no transmitters, so they are not summed."
)
_MOST_NAMED = 12


class Remark(NamedTuple):
    code: str
    message: str
    is_query: bool  # unless a reviewer says otherwise
    modes: tuple[int, ...] = ()  # the modes that it is about, by their positions in the result's inputs
    location: Location | None = None
    grounds: str = ""  # figures that it rests on, and that its message may not show
    pointer: str = ""  # of the printed figure that it is about


def remarks_on(result: Result | None, *, is_set_apart: bool = False) -> Iterator[Remark]:
    if result is None:
        yield Remark("not_read", _NOT_A_REPORT if is_set_apart else _NOT_READ, is_query=False)
        return
    questions = [each for each in result.warnings if each.code in QUESTIONS]
    for name, region in result.regions.items():
        is_asked = any(each.message.startswith(f"{name}: ") for each in questions)
        if region.verdict is Verdict.FAIL or (region.verdict is not Verdict.PASS and not is_asked):
            yield _not_passed(result, region)
    for question in questions:
        regions = (each for name, each in result.regions.items() if question.message.startswith(f"{name}: "))
        judged = [each for region in regions for each in _not_passing(region)]
        message = question.message.replace(", in `simultaneous`", "")
        yield Remark(question.code, message, is_query=True, modes=_modes_in(result, judged))
    if any(each.code == "one_transmitter" for each in result.warnings):
        yield Remark("one_transmitter", _ONE_TRANSMITTER, False, tuple(range(len(result.inputs))))
    yield from _beside_the_verdict(result)
    # Where the inputs are in doubt, some notes say on which pages.
    is_in_doubt = any(each.code == "input_in_doubt" for each in questions)
    for note in result.audit.notes if result.audit else ():
        about = f"{label(note.transmitter, note.mode)}: " if note.method != "reading" else ""
        modes = tuple(
            place
            for place, each in enumerate(result.inputs)
            if each.transmitter == note.transmitter and note.mode in (None, each.mode)
        )
        is_query = is_in_doubt and note.code in _GROUNDS_FOR_DOUBT
        yield Remark(note.code, about + note.message, is_query, modes, note.location, pointer=note.pointer)


def _beside_the_verdict(result: Result) -> Iterator[Remark]:
    """What a pass does not settle: a charger's inquiry, a cap on radiated power, an excess at a dish itself."""
    about: dict[tuple[str, str], dict[int, None]] = {}
    for mode in (mode for region in result.regions.values() for mode in region.modes):
        said = [(each.code, each.message) for each in mode.warnings if each.code in _BESIDE_THE_VERDICT]
        said += [("dish_finding", each.message) for each in mode.dish.findings] if mode.dish else []
        for key in said:
            about.setdefault(key, {})[mode.input] = None
    for (code, message), modes in about.items():
        yield Remark(code, message, code == "inquiry_required", tuple(modes))


def _not_passing(region: RegionResult) -> list[ModeResult | GroupResult]:
    """The worst first."""
    judged = list[ModeResult | GroupResult]([*region.modes, *region.groups])
    return sorted((each for each in judged if each.verdict is not Verdict.PASS), key=gravity)


def _modes_in(result: Result, judged: list[ModeResult | GroupResult]) -> tuple[int, ...]:
    alone = {each.input for each in judged if isinstance(each, ModeResult)}
    summed = {name for each in judged if isinstance(each, GroupResult) for name in each.transmitters}
    return tuple(at for at, each in enumerate(result.inputs) if at in alone or each.transmitter in summed)


def _name(judged: ModeResult | GroupResult) -> str:
    if isinstance(judged, ModeResult):
        return label(judged.transmitter, judged.mode)
    return " + ".join(judged.transmitters)


def _not_passed(result: Result, region: RegionResult) -> Remark:
    judged, by_verdict = _not_passing(region), dict[Verdict, dict[str, None]]()
    for each in judged:
        by_verdict.setdefault(each.verdict, {})[_name(each)] = None
    outcomes = [
        f"“{VERDICT_WORDS[verdict].lower()}” for {'; '.join(list(names)[:_MOST_NAMED])}"
        + (f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else "")
        for verdict, names in by_verdict.items()
    ] or [f"“{VERDICT_WORDS[region.verdict].lower()}”"]
    message = f"Under {region.ruleset}, the stated inputs give {', and '.join(outcomes)}."
    if judged and judged[0].advice:
        if len(judged) > 1:
            message += f" The worst is {_name(judged[0])}."
        message += f" {judged[0].advice}"
    margins = " ".join(f"{each.margin_db or 0:.2f}" for each in judged)
    return Remark("not_passed", message, True, _modes_in(result, judged), grounds=margins)
