"""From a validated request to its result."""

from msgspec.structs import replace

from rfexposure.assessment.region_results import region_result
from rfexposure.assessment.regions import RegionAssessment
from rfexposure.assessment.remedies import in_all_regions
from rfexposure.model import Mode, Request, worst
from rfexposure.model.results import AllRegions, ModeInput, Notice, RegionResult, Result
from rfexposure.radio import physics
from rfexposure.radio.physics import to_db
from rfexposure.rules import REGIONS
from rfexposure.version import __version__


def assess_request(request: Request) -> Result:
    regions, all_regions = _assess_regions(request)
    return Result(
        verdict=worst([region.verdict for region in regions.values()]),
        engine_version=__version__,
        request_sha256=request.sha256,
        reference=request.reference,
        device=request.device,
        inputs=[_as_read(mode) for mode in request.modes],
        regions=regions,
        all_regions=all_regions,
        radiator_spacing_cm=request.radiator_spacing_cm,
        warnings=[
            Notice(
                "mode_not_assessed",
                f"Mode {mode.name!r} of {mode.transmitter!r} applies to none of the requested regions.",
            )
            for mode in request.modes
            if mode.regions and not any(REGIONS[name].covers(mode) for name in request.regions)
        ],
    )


def _assess_regions(request: Request) -> tuple[dict[str, RegionResult], AllRegions]:
    """Regions with the same figures and modes are assessed once."""
    powers = [physics.powers(mode) for mode in request.modes]
    selective = [mode for mode in request.modes if mode.regions is not None]
    results, by_figures = {}, {}
    for name in request.regions:
        region = REGIONS[name]
        figures = (region.same_figures_as or name, *map(region.covers, selective))
        if figures not in by_figures:
            assessment = RegionAssessment(region, request, powers)
            by_figures[figures] = assessment, region_result(assessment)
        results[name] = replace(by_figures[figures][1], ruleset=region.ruleset)
    return results, in_all_regions(list(by_figures.values()))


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
    )


def _tidy_db(ratio: float) -> float:
    """In dB, rounded so that 1 dB converted to a ratio and back is 1.0, not 1.0000000000000002."""
    return 0.0 if ratio == 1 else round(to_db(ratio), 12)
