"""A region's two plots: the limit against frequency, and the ratio against distance."""

from collections.abc import Callable, Iterable
from math import inf

from msgspec.structs import replace

from rfexposure.assessment.levels import band_levels
from rfexposure.model import MOBILE_FROM_CM, Band, Population, Verdict
from rfexposure.model.results import Check, ModeResult
from rfexposure.radio import physics
from rfexposure.reports.content.svg import Chart, Line, Marker, Point, draw
from rfexposure.reports.content.view import RegionView
from rfexposure.reports.document import Picture
from rfexposure.rules.exemption import Exemption
from rfexposure.rules.limits import UNITS, plane_wave_w_m2

_SAMPLES = 60
_NEAREST_DRAWN_CM = 0.2
_TELLS_NOTHING_FROM_DB = 10  # of margin: the plot would show a point far under a line
_KEY = "Circles are within the limit and triangles are not; a number is left out where it would overlap."


def _sample(
    low: float, high: float, at: Callable[[float], float | None], also: Iterable[float] = ()
) -> list[Point]:
    """`also` adds the curve's corners, which evenly spaced samples would cut off."""
    spaced = [low * (high / low) ** (step / _SAMPLES) for step in range(_SAMPLES + 1)]
    corners = [x * side for x in also for side in (0.9999, 1, 1.0001) if low <= x * side <= high]
    return [(x, y) for x in sorted({*spaced, *corners}) if (y := at(x))]


def picture(region: RegionView) -> Picture | None:
    if region.result.verdict is Verdict.PASS and (region.result.margin_db or 0) >= _TELLS_NOTHING_FROM_DB:
        return None
    predicted = [(mode, found) for mode in region.result.modes if (found := _predicted(mode))]
    worst = region.worst_mode()
    exemption = region.rules.exemption(worst.deciding_method or "")
    if exemption and not _predicted(worst):
        return _exemption_picture(region, worst, exemption)
    if not predicted:
        return None
    predicted.sort(key=lambda entry: -entry[1][1].ratio)
    worst = predicted[0][0]
    return Picture(
        draw([_limit_chart(region, predicted), _distance_chart(region, worst)]),
        f"Left: the limit, with each mode's power density by number. {_KEY} Right: the far-field ratio against "
        "distance. Under 20 cm it does not replace SAR.",
    )


def _predicted(mode: ModeResult) -> tuple[float, Check] | None:
    """The mode's far-field density, and the check that it comes from."""
    if mode.basis and any(not mode.checks[each].passed for each in UNITS if each in mode.checks):
        return None  # the prediction does not decide, and its plot would contradict the verdict
    for quantity in UNITS:
        if check := mode.checks.get(quantity):
            return plane_wave_w_m2(quantity, check.value), check
    return None


def _limit_chart(region: RegionView, predicted: list[tuple[ModeResult, tuple[float, Check]]]) -> Chart:
    units = region.units
    frequencies_mhz = [check.frequency_mhz for _, (_, check) in predicted]
    populations = sorted({region.inputs[mode.input].population for mode, _ in predicted})

    def line(population: Population) -> Line:
        def limit(frequency_mhz: float) -> float | None:
            band = Band(frequency_mhz, frequency_mhz)
            density_w_m2 = band_levels(region.rules, population, band, band, False).averaged_w_m2
            return density_w_m2 / units.w_m2 if density_w_m2 < inf else None

        corners = [row.low_mhz for row in region.rules.levels[population].whole_body.rows]
        points = _sample(min(frequencies_mhz) / 10, max(frequencies_mhz) * 10, limit, corners)
        return Line(f"Limit, {population}", points)

    markers = [
        Marker(str(mode.input + 1), (check.frequency_mhz, density_w_m2 / units.w_m2), _within_limits(mode))
        for mode, (density_w_m2, check) in predicted
    ]
    return Chart("Frequency (MHz)", f"Power density ({units.density})", list(map(line, populations)), markers)


def _within_limits(mode: ModeResult) -> bool:
    return all(check.passed for check in mode.checks.values() if check.compared is None)


def _distance_chart(region: RegionView, mode: ModeResult) -> Chart:
    units, situation = region.units, region.situation(mode)
    stated_cm, eirp_mw = situation.distance_cm, mode.eirp_mw or 0
    ratio = max(
        check.ratio for check in mode.checks.values() if check.compared is None and check.unit != "W/kg"
    )
    per_w_m2 = ratio / physics.density_w_m2(situation, eirp_mw, stated_cm)
    together_cm = max((group.min_distance_cm or 0 for group in region.result.groups), default=0)
    minimum_cm = max(together_cm, mode.min_distance_cm or 0)
    marked = [("stated", stated_cm), *([("minimum", minimum_cm)] if minimum_cm else [])]
    low_cm, high_cm = min(cm for _, cm in marked) / 3, max(cm for _, cm in marked) * 3

    def line(name: str, ratio_at: Callable[[float], float]) -> Line:
        return Line(name, [(cm / units.cm, y) for cm, y in _sample(low_cm, high_cm, ratio_at)])

    lines = [
        line(f"No. {mode.input + 1}", lambda cm: per_w_m2 * physics.density_w_m2(situation, eirp_mw, cm))
    ]
    if together_cm:
        lines.append(line("Together, at one distance", lambda cm: (together_cm / cm) ** 2))
    uprights = [(f"{name}: {units.safe_distance(cm)}", cm / units.cm) for name, cm in marked]
    return Chart(f"Distance ({units.length})", "Exposure ratio", lines, uprights=uprights, level=1.0)


def _exemption_picture(region: RegionView, worst: ModeResult, exemption: Exemption) -> Picture:
    units, situation, check = region.units, region.situation(worst), worst.checks[exemption.method]

    def threshold_mw(band: Band, judged: Band, distance_cm: float) -> float | None:
        found = exemption.threshold(replace(situation, band=band, judged_band=judged), distance_cm)
        return None if isinstance(found, str) else found.limit_mw

    def same_threshold(mode: ModeResult) -> bool:
        ours, other = region.inputs[worst.input], region.inputs[mode.input]
        keys = ("distance_cm", "population", "body_part")
        return exemption.method in mode.checks and all(
            getattr(ours, key) == getattr(other, key) for key in keys
        )

    # Uncertainty lowers the threshold that was used below the rule's own.
    scale = check.limit / (
        threshold_mw(situation.band, situation.judged_band, situation.distance_cm) or check.limit
    )
    alike = [(mode, mode.checks[exemption.method]) for mode in region.result.modes if same_threshold(mode)]
    alike.sort(key=lambda entry: -entry[1].ratio)
    frequencies_mhz = [each.frequency_mhz for _, each in alike]
    by_frequency = _sample(
        min(frequencies_mhz) / 10,
        max(frequencies_mhz) * 10,
        lambda f: scale * (threshold_mw(Band(f, f), Band(f, f), situation.distance_cm) or 0),
        frequencies_mhz[:1],
    )
    markers = [
        Marker(str(mode.input + 1), (each.frequency_mhz, each.value), each.passed) for mode, each in alike
    ]

    def ratio_at(distance_cm: float) -> float | None:
        limit_mw = threshold_mw(situation.band, situation.judged_band, distance_cm)
        return check.value / (scale * limit_mw) if limit_mw else None

    marked = [("stated", situation.distance_cm), ("passes from", worst.passing_distance_cm)]
    drawn = [(name, cm, max(cm, _NEAREST_DRAWN_CM)) for name, cm in marked if cm is not None]
    farthest_cm = max(MOBILE_FROM_CM, *(2 * at for _, _, at in drawn))
    by_distance = _sample(_NEAREST_DRAWN_CM, farthest_cm, ratio_at, [at for _, _, at in drawn])
    return Picture(
        draw(
            [
                Chart("Frequency (MHz)", "Power (mW)", [Line("Threshold", by_frequency)], markers),
                Chart(
                    f"Distance ({units.length})",
                    "Power / threshold",
                    [Line(f"No. {worst.input + 1}", [(cm / units.cm, ratio) for cm, ratio in by_distance])],
                    uprights=[
                        (f"{name}: {units.safe_distance(cm)}", at / units.cm) for name, cm, at in drawn
                    ],
                    level=1.0,
                ),
            ]
        ),
        f"{exemption.title}. Left: the threshold for No. {worst.input + 1}, with the modes that share it, by "
        f"number. {_KEY} Right: power over threshold against distance; touching is drawn at 2 mm.",
    )
