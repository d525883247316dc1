"""From a validated request to its result."""

from collections.abc import Mapping
from functools import lru_cache

from msgspec.structs import replace

from rfexposure.assessment.questions import NO_QUESTIONS, has_doubts, open_questions
from rfexposure.assessment.region_results import region_result
from rfexposure.assessment.regions import RegionAssessment
from rfexposure.assessment.remedies import in_all_regions
from rfexposure.model import Mode, Request, worst
from rfexposure.model.results import ChainInput, ModeInput, Notice, Result
from rfexposure.radio import physics
from rfexposure.radio.physics import to_db
from rfexposure.rules import REGIONS
from rfexposure.version import __version__

MEASUREMENT_NOT_JUDGED = Notice(
    "measurement_not_judged",
    "This is a report of measured SAR. Its arithmetic and its limits are checked. The measurement itself is not "
    "judged: not the test system, the plots or the calibration, nor which bands, channels and positions were tested.",
)


def assess_regions(request: Request) -> dict[str, RegionAssessment]:
    """The verdicts on the figures as stated. Regions with the same figures and modes share one assessment."""
    powers = [physics.powers(mode) for mode in request.modes]
    selective = [mode for mode in request.modes if mode.regions is not None or mode.distance_by_region_cm]
    assessments, by_figures = {}, {}
    for name in request.regions:
        region = REGIONS[name]
        figures = (
            region.same_figures_as or name,
            *map(region.covers, selective),
            *map(region.distance_cm, selective),
        )
        if figures not in by_figures:
            by_figures[figures] = RegionAssessment(region, request, powers)
        assessments[name] = by_figures[figures]
    return assessments


def result_of(request: Request, assessments: Mapping[str, RegionAssessment]) -> Result:
    is_open = has_doubts(request)
    questions = {
        each: open_questions(each) if is_open else NO_QUESTIONS
        for each in dict.fromkeys(assessments.values())
    }
    results = {each: region_result(each, asked) for each, asked in questions.items()}
    return Result(
        verdict=worst([each.verdict for each in results.values()]),
        engine_version=__version__,
        request_sha256=request.sha256,
        reference=request.reference,
        device=request.device,
        inputs=[_as_read(mode) for mode in request.modes],
        regions={
            name: replace(results[each], ruleset=REGIONS[name].ruleset) for name, each in assessments.items()
        },
        # With a doubt, it would hold only for the figures as stated.
        all_regions=None if is_open else in_all_regions(list(results.items())),
        radiator_spacing_cm=request.radiator_spacing_cm,
        warnings=[
            *_not_assessed(request),
            *[MEASUREMENT_NOT_JUDGED] * any(mode.sar_steps for mode in request.modes),
            *(
                Notice(question.method, f"{name}: {question.advice}")
                for name, each in assessments.items()
                for question in questions[each].on_the_region
            ),
        ],
    )


def _not_assessed(request: Request) -> list[Notice]:
    return [
        Notice(
            "mode_not_assessed",
            f"Mode {mode.name!r} of {mode.transmitter!r} applies to none of the requested regions.",
        )
        for mode in request.modes
        if mode.regions and not any(REGIONS[name].covers(mode) for name in request.regions)
    ]


def _as_read(mode: Mode) -> ModeInput:
    return ModeInput(
        transmitter=mode.transmitter,
        mode=mode.name,
        given=mode.given,
        low_mhz=mode.band.low_mhz,
        high_mhz=mode.band.high_mhz,
        distance_cm=mode.distance_cm,
        population=mode.population,
        body_part=mode.body_part,
        power_input=mode.power_input,
        level_dbm=_tidy_db(mode.level_mw) if mode.power_input else None,
        tolerance_db=_tidy_db(mode.tolerance_factor),
        gain_dbi=None if mode.gain_linear is None else _tidy_db(mode.gain_linear),
        loss_db=_tidy_db(mode.loss_factor),
        duty_cycle=mode.duty_factor,
        reflection_factor=mode.reflection_factor,
        dish_diameter_cm=mode.dish_diameter_cm,
        antenna_bandwidth_percent=mode.antenna_bandwidth_percent,
        push_to_talk=mode.push_to_talk,
        mid_band=mode.judged_band != mode.band,
        interpolate_distance=mode.interpolate_distance,
        near_zone_factor=mode.near_zone_factor,
        measured={key: list(figures) for key, figures in mode.measured.items()},
        measured_on_another_mode=list(mode.measured_on_another_mode),
        station=mode.station,
        installation=mode.installation,
        other_direction_mhz=list(mode.other_direction or ()),
        chains=[ChainInput(*each) for each in mode.chains],
        correlation=mode.correlation,
    )


@lru_cache(maxsize=4096)
def _tidy_db(ratio: float) -> float:
    """In dB, rounded so that 1 dB converted to a ratio and back is 1.0, not 1.0000000000000002."""
    return 0.0 if ratio == 1 else round(to_db(ratio), 12)
