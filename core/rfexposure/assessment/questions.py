"""What a filing leaves open. Its figures stand as stated, but a pass must hold whatever the answer is."""

from msgspec.structs import replace

from rfexposure.assessment.regions import RegionAssessment
from rfexposure.model import MEASURED_FIELDS, Mode, Request, Verdict, worst
from rfexposure.model.figures import ratio_text, significant
from rfexposure.model.results import GroupResult, Notice, RegionResult, Result
from rfexposure.rules import REGIONS

QUESTIONS = ("input_in_doubt", "simultaneous_unknown", "open_question")
_IN_DOUBT = (
    "Which inputs are right? The filing also gives more power, more gain or less distance, with which this "
    "would not pass."
)


def ask_open_questions(request: Request, result: Result) -> None:
    """Turns each pass that rests on an open question into `evaluation_required`, with that question."""
    in_doubt = any(
        mode.power_doubt_factor * mode.gain_doubt_factor > 1 or mode.nearest_in_doubt_cm is not None
        for mode in request.modes
    )
    unsummed = any(mode.unsummed_radio for mode in request.modes)
    if not (in_doubt or unsummed or request.open_question):
        return
    raised = replace(request, modes=tuple(map(_raised, request.modes)))
    together = _all_together(raised)
    for name, region in result.regions.items():
        questions = [Notice("open_question", request.open_question)] if request.open_question else []
        if in_doubt:
            questions += _ask_which_input(region, RegionAssessment(REGIONS[name], raised))
        if unsummed:
            questions += _ask_if_together(region, RegionAssessment(REGIONS[name], together))
        if questions:
            region.verdict = worst([region.verdict, Verdict.EVALUATION_REQUIRED])
            region.manual_distance_cm = None
            region.margin_db = region.margin_db if (region.margin_db or 0) < 0 else None
            result.warnings += [Notice(each.code, f"{name}: {each.message}") for each in questions]
    result.verdict = worst([region.verdict for region in result.regions.values()])
    result.all_regions = None  # it would hold only for the figures as stated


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
        # A measured figure stays where it was measured.
        there = {
            key: tuple(
                replace(each, distance_cm=mode.distance_cm) if each.distance_cm is None else each
                for each in figures
            )
            for key, figures in measured.items()
        }
        mode = replace(mode, distance_cm=mode.nearest_in_doubt_cm, measured=there)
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
    )


def _ask_which_input(region: RegionResult, raised: RegionAssessment) -> list[Notice]:
    # Copy the lists, since regions with the same figures share them.
    region.modes, region.groups, about = list(region.modes), list(region.groups), []
    open_question = {"verdict": Verdict.EVALUATION_REQUIRED, "basis": None, "advice": _IN_DOUBT}
    for place, (mode, (_, then)) in enumerate(zip(region.modes, raised.modes, strict=True)):
        if mode.verdict is Verdict.PASS and then.verdict is not Verdict.PASS:
            region.modes[place] = replace(mode, **open_question)
            about.append(", ".join(dict.fromkeys((mode.transmitter, mode.mode))))
    for place, (group, summed) in enumerate(zip(region.groups, raised.groups, strict=True)):
        if group.verdict is Verdict.PASS and summed.verdict is not Verdict.PASS:
            region.groups[place] = replace(group, **open_question)
            about.append(" + ".join(group.transmitters))
    return [Notice("input_in_doubt", f"{'; '.join(about[:5])}. {_IN_DOUBT}")] if about else []


def _ask_if_together(region: RegionResult, together: RegionAssessment) -> list[Notice]:
    """Where a mode does not pass alone, only a sum over 1 is worth a question."""
    all_pass = all(evaluation.verdict is Verdict.PASS for _, evaluation in together.modes)
    stated = {frozenset(group.transmitters) for group in region.groups}
    asked = [
        _as_question(group, together.request)
        for group in (each.result() for each in together.groups)
        if group.verdict is not Verdict.PASS
        and frozenset(group.transmitters) not in stated
        and (all_pass or (group.ratio or 0) > 1)
    ]
    region.groups = [*region.groups, *asked]
    return [Notice("simultaneous_unknown", group.advice or "") for group in asked]


def _where(modes: list[Mode]) -> str:
    """The distances of a sum's terms. They may be assumed, or the nearest that are in doubt."""
    by_distance: dict[str, list[str]] = {}
    for mode in modes:
        distance = f"at {significant(mode.distance_cm)} cm" if mode.distance_cm else "in contact"
        by_distance.setdefault(distance, []).append(mode.transmitter)
    if len(by_distance) == 1:
        return next(iter(by_distance))
    return "with " + ", ".join(f"{' and '.join(names)} {distance}" for distance, names in by_distance.items())


def _as_question(group: GroupResult, request: Request) -> GroupResult:
    modes = [request.modes[term.input] for term in group.terms]
    outcome = "would not pass" if (group.ratio or 0) <= 1 else f"would reach {ratio_text(group.ratio or 0)}"
    if modes:
        outcome += f" {_where(modes)}"
    if any(mode.power_doubt_factor * mode.gain_doubt_factor > 1 for mode in modes):
        outcome += ", with the highest power and gain that they may have"
    advice = (
        f"Can {' and '.join(group.transmitters)} send together? The filing does not say, and their sum {outcome}. "
        "State which radios send together, in `simultaneous`."
    )
    return replace(group, verdict=Verdict.EVALUATION_REQUIRED, advice=advice)
