"""What a filing leaves open. Its figures stand as stated, but a pass must hold whatever the answer is.

Each question is a limit that does not hold and proves no excess, so `decide` gives `evaluation_required` for it.
"""

from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.assessment.grounds import Limit
from rfexposure.assessment.regions import RegionAssessment
from rfexposure.model import MEASURED_FIELDS, Mode, Request, Verdict
from rfexposure.model.figures import ratio_text, significant
from rfexposure.model.results import GroupResult

QUESTIONS = ("input_in_doubt", "simultaneous_unknown", "open_question")
_IN_DOUBT = (
    "Which inputs are right? The filing also gives more power, more gain or less distance, with which this "
    "would not pass."
)


def _question(code: str, text: str) -> Limit:
    """Its `method` is the code of its warning, and its `advice` is what it asks."""
    return Limit(method=code, ratio=0.0, holds=False, proves_excess=False, advice=text)


class Questions(NamedTuple):
    """One region's open questions."""

    on_the_region: list[Limit]
    on_modes: dict[int, Limit]  # by the mode's position in the request
    on_groups: dict[int, Limit]
    possible_groups: list[GroupResult]  # sums that would not pass, of radios that may send together


NO_QUESTIONS = Questions([], {}, {}, [])


def _is_in_doubt(mode: Mode) -> bool:
    return mode.power_doubt_factor * mode.gain_doubt_factor > 1 or mode.nearest_in_doubt_cm is not None


def has_doubts(request: Request) -> bool:
    return bool(request.open_question) or any(
        mode.unsummed_radio or _is_in_doubt(mode) for mode in request.modes
    )


def open_questions(stated: RegionAssessment) -> Questions:
    region, request = stated.region, stated.request
    asked = Questions([], {}, {}, [])
    if request.open_question:
        asked.on_the_region.append(_question("open_question", request.open_question))
    raised = replace(request, modes=tuple(map(_raised, request.modes)))
    if any(map(_is_in_doubt, request.modes)):
        _ask_which_input(asked, stated, RegionAssessment(region, raised))
    if any(mode.unsummed_radio for mode in request.modes):
        _ask_if_together(asked, stated, RegionAssessment(region, _all_together(raised)))
    return asked


def _raised(mode: Mode) -> Mode:
    level_mw = mode.level_mw * mode.power_doubt_factor
    times = mode.power_doubt_factor * mode.gain_doubt_factor
    measured = {
        key: tuple(
            replace(each, value=each.value * times ** (0.5 if key in MEASURED_FIELDS else 1))
            for each in figures
        )
        for key, figures in mode.measured.items()
    }
    mode = replace(mode, measured=measured)
    if mode.nearest_in_doubt_cm is not None and mode.nearest_in_doubt_cm < mode.distance_cm:
        mode = mode.moved_to(mode.nearest_in_doubt_cm)
    if mode.power_input == "power" and mode.gain_linear:
        return replace(mode, level_mw=level_mw, gain_linear=mode.gain_linear * mode.gain_doubt_factor)
    return replace(mode, level_mw=level_mw)


def _all_together(request: Request) -> Request:
    """Each stated group and each other transmitter, with every unsummed radio sending too."""
    summed = list(dict.fromkeys(mode.transmitter for mode in request.modes if not mode.unsummed_radio))
    unsummed = list(dict.fromkeys(mode.unsummed_radio for mode in request.modes if mode.unsummed_radio))
    stated = [[name for name in group if name in summed] for group in request.groups]
    grouped = {name for group in stated for name in group}
    stated += [[name] for name in summed if name not in grouped | set(unsummed)]
    return replace(
        request,
        modes=tuple(
            replace(mode, transmitter=mode.unsummed_radio or mode.transmitter) for mode in request.modes
        ),
        groups=tuple(tuple(dict.fromkeys([*group, *unsummed])) for group in stated or [[]]),
        worn_at={name: place for name, place in request.worn_at.items() if name not in unsummed},
    )


def _ask_which_input(asked: Questions, stated: RegionAssessment, raised: RegionAssessment) -> None:
    question, about = _question("input_in_doubt", _IN_DOUBT), []
    for (position, now), then in zip(stated.modes, raised.modes, strict=True):
        if stated.passes(position, now) and not raised.passes(*then):
            asked.on_modes[position] = question
            about.append(", ".join(dict.fromkeys((now.situation.mode.transmitter, now.situation.mode.name))))
    for place, (group, summed) in enumerate(zip(stated.groups, raised.groups, strict=True)):
        if group.verdict is Verdict.PASS and summed.verdict is not Verdict.PASS:
            asked.on_groups[place] = question
            about.append(" + ".join(group.sum.transmitters))
    if about:
        named = [*about[:5], f"and {len(about) - 5} more"] if len(about) > 5 else about
        asked.on_the_region.append(_question("input_in_doubt", f"{'; '.join(named)}. {_IN_DOUBT}"))


def _ask_if_together(asked: Questions, stated: RegionAssessment, together: RegionAssessment) -> None:
    """Where a mode does not pass alone, only a sum over 1 is worth a question."""
    all_pass = all(evaluation.verdict is Verdict.PASS for _, evaluation in together.evaluations)
    known = {frozenset(group.sum.transmitters) for group in stated.groups}
    for group in together.groups:
        if group.verdict is Verdict.PASS or frozenset(group.sum.transmitters) in known:
            continue
        result = group.result()
        if all_pass or (result.ratio or 0) > 1:
            question = _question("simultaneous_unknown", _whether_together(result, together.request))
            asked.on_the_region.append(question)
            asked.possible_groups.append(group.result(question))


def _where(modes: list[Mode]) -> str:
    """The distances of a sum's terms. They may be assumed, or the nearest that are in doubt."""
    by_distance: dict[str, list[str]] = {}
    for mode in modes:
        distance = f"at {significant(mode.distance_cm)} cm" if mode.distance_cm else "in contact"
        by_distance.setdefault(distance, []).append(mode.transmitter)
    if len(by_distance) == 1:
        return next(iter(by_distance))
    return "with " + ", ".join(f"{' and '.join(names)} {distance}" for distance, names in by_distance.items())


def _whether_together(group: GroupResult, request: Request) -> str:
    modes = [request.modes[term.input] for term in group.terms]
    outcome = "would not pass" if (group.ratio or 0) <= 1 else f"would reach {ratio_text(group.ratio or 0)}"
    if modes:
        outcome += f" {_where(modes)}"
    if any(mode.power_doubt_factor * mode.gain_doubt_factor > 1 for mode in modes):
        outcome += ", with the highest power and gain that they may have"
    return (
        f"Can {' and '.join(group.transmitters)} send together? The filing does not say, and their sum {outcome}. "
        "State which radios send together, in `simultaneous`."
    )
