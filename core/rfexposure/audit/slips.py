"""The known slips: mistakes that explain a wrong figure. To add one, add a row to SLIPS.

A row either changes a mode's inputs, after which the engine computes the figure again, or gives candidate
figures directly. Rows are in order of likelihood, which breaks ties between slips that fit equally well.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace as replace_subject
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.audit.agreement import nearly_is, reproduces, rounds_to, transpositions
from rfexposure.audit.subjects import Change, ModeSubject, Subject, at_edge, evaluated
from rfexposure.audit.sums import GroupSubject, TotalSubject
from rfexposure.model import H_FIELD, Band, BodyPart, Mode, Population
from rfexposure.radio.physics import DIPOLE_GAIN, MICROTESLA_PER_A_M, W_M2_PER_MW_CM2, from_db, powers, to_db
from rfexposure.radio.quantities import QuantityError, parse_gain, parse_power, tidy, to_base_unit
from rfexposure.rules import REGIONS
from rfexposure.rules.methods import METHODS


class Slip(NamedTuple):
    id: str
    description: str  # completes "The printed figure follows if ..."
    changes: Sequence[Change] = ()
    figures: Callable[[Subject], Iterable[float]] | None = None


def _scaled(mode: Mode, factor: float) -> Mode | None:
    return replace(mode, level_mw=mode.level_mw * factor) if 1e-30 < factor < 1e30 else None


def _gain(misread: Callable[[float], float]) -> Change:
    """The linear gain becomes `misread(gain in dBi)`."""

    def change(mode: Mode) -> Mode | None:
        gain = misread(to_db(mode.gain_linear)) if mode.gain_linear else 0
        return replace(mode, gain_linear=gain) if gain > 0 else None

    return change


def _gain_twice(mode: Mode) -> Mode | None:
    if mode.power_input == "power":
        return _gain(lambda dbi: from_db(2 * dbi))(mode)
    return _scaled(mode, mode.gain_linear or 0)


def _power(misread: Callable[[float], float]) -> list[Change]:
    """A power in mW becomes `misread(power)`, at each stage at which a lab writes one down."""
    stages: tuple[Callable[[Mode], float | None], ...] = (
        lambda mode: mode.level_mw,
        lambda mode: mode.level_mw * mode.tolerance_factor,
        lambda mode: powers(mode).conducted_mw,
        lambda mode: powers(mode).eirp_mw,
    )

    def at(stage: Callable[[Mode], float | None]) -> Change:
        return lambda mode: (
            _scaled(mode, misread(mw) / mw) if mode.power_input and (mw := stage(mode)) else None
        )

    return [at(stage) for stage in stages]


def _raised(field: str, power: int) -> list[Change]:
    """A factor applied `power` times in place of once."""
    return [lambda mode: replace(mode, **{field: getattr(mode, field) ** power})]


def _nominal(mode: Mode) -> Mode | None:
    """Where the stated power is the maximum, the filing's working shows what it was before tune-up."""
    levels = [parse_power(step.of) for step in mode.working if step.of and step.figure == "power"]
    nominal = next((level for level in levels if level.tolerance_factor), None)
    return replace(mode, level_mw=nominal.power_mw) if nominal and mode.power_input == "power" else None


def _rounded_inputs() -> Iterator[Change]:
    def at(decimals: int) -> Iterator[Change]:
        yield from _power(lambda mw: round(mw, decimals))
        if 0 <= decimals <= 1:
            yield from _power(lambda mw: from_db(round(to_db(mw), decimals)))
            yield _gain(lambda dbi: round(from_db(dbi), decimals))
            yield _gain(lambda dbi: from_db(round(dbi, decimals)))

    for decimals in (3, 2, 1, 0, -1, -2):
        yield from at(decimals)
    yield lambda mode: _at_frequency(mode, max(round(mode.band.low_mhz, -2), 1))


def _at_frequency(mode: Mode, frequency_mhz: float) -> Mode:
    band = Band(frequency_mhz, frequency_mhz)
    return replace(mode, band=band, judged_band=band)


def _is_prediction(subject: Subject) -> bool:
    return subject.region.exemption(subject.method) is None


def _times(subject: Subject, factor: float) -> list[float]:
    """The figure with the power, and so the density, off by a factor."""
    return subject.changed(lambda mode: _scaled(mode, factor))


def _instead(subject: ModeSubject, mode: Mode) -> list[float]:
    return subject.changed(lambda _: mode)


def _distance_not_squared(subject: Subject) -> Iterable[float]:
    computed = subject.computed
    if computed is None or not _is_prediction(subject):
        return ()
    if subject.figure == "min_distance":
        return (computed**2, computed**2 / 100)
    in_cm = subject.changed(lambda mode: _scaled(mode, mode.distance_cm))
    return in_cm + subject.changed(lambda mode: _scaled(mode, mode.distance_cm / 100))


_MOST_FIGURES_TRIED = 20
_LENGTH_MIXUPS = (10, 0.1, 100, 0.01, 1000, 0.001, 2.54, 1 / 2.54)


def _distance_in_wrong_unit(subject: Subject) -> Iterator[float]:
    for factor in _LENGTH_MIXUPS:
        if subject.figure == "min_distance":
            yield (subject.computed or 0) * factor
        elif _is_prediction(subject):
            yield from _times(subject, factor**2)
        elif isinstance(subject, ModeSubject):
            moved = replace(subject.mode, distance_cm=max(subject.mode.distance_cm, 0.5) * factor)
            if subject.is_index and subject.figure == "value":
                yield (subject.computed or 0) / factor
            yield from _instead(subject, moved)


def _density_in_wrong_unit(subject: Subject) -> Iterable[float]:
    if isinstance(subject, ModeSubject) and METHODS[subject.method].unit != "W/m2":
        return ()
    if subject.figure == "limit":
        return _factor_of_ten(subject)
    return _times(subject, 10) + _times(subject, 0.1)


def _without_cap(mode: Mode) -> Mode | None:
    return (
        replace(mode, eirp_cap_mw=inf)
        if any(step.figure == "permitted_gain" for step in mode.working)
        else None
    )


def _other_population(mode: Mode) -> Mode:
    general = mode.population is Population.GENERAL
    return replace(mode, population=Population.OCCUPATIONAL if general else Population.GENERAL)


def _body_part(actual: BodyPart, used: BodyPart) -> list[Change]:
    return [lambda mode: replace(mode, body_part=used) if mode.body_part is actual else None]


# Popular bands, and the rows of the exemption tables.
_COMMON_MHZ = (433.92, 868, 915, 2450, 5800, 150, 300, 450, 835, 900, 1900, 3500)


def _other_band(subject: Subject) -> Iterator[float]:
    if not isinstance(subject, ModeSubject) or subject.figure == "value":
        return
    mode = subject.mode
    table = subject.region.levels[mode.population].whole_body
    row_edges_mhz = {edge for row in table.rows for edge in (row.low_mhz, row.high_mhz)}
    common_mhz = {*_COMMON_MHZ, *(band.low_mhz for band in subject.other_bands)}
    for frequency_mhz in sorted(common_mhz | row_edges_mhz):
        yield from _instead(subject, _at_frequency(mode, frequency_mhz))
    if subject.figure == "limit":
        for quantity, curve in table.curves.items():
            if quantity == subject.method:
                yield from (row.at(mode.band.low_mhz) for row in curve.segments)


def _other_rules(same_country: bool) -> Callable[[Subject], Iterable[float]]:
    def figures(subject: Subject) -> Iterator[float]:
        own = subject.region
        for region in REGIONS.values():
            related = (region.family or region.id.split("-")[0]) == (own.family or own.id.split("-")[0])
            if region is not own and related == same_country:
                yield from subject.changed(lambda mode: mode, region)

    return figures


def _other_power(*, governs_is_conducted: bool, used: Sequence[str]) -> Callable[[Subject], Iterable[float]]:
    """An exemption judged on another of the mode's powers."""

    def figures(subject: Subject) -> Iterator[float]:
        exemption = subject.region.exemption(subject.method)
        if not (isinstance(subject, ModeSubject) and exemption and subject.figure == "value"):
            return
        found = powers(subject.mode)
        load, computed = exemption.load(subject.mode, found), subject.computed
        if load and computed and (load.compared not in ("ERP", "EIRP")) == governs_is_conducted:
            yield from (computed * mw / load.power_mw for name in used if (mw := getattr(found, name)))

    return figures


def _dipole_mixup(factor: float) -> Callable[[Subject], Iterable[float]]:
    def figures(subject: Subject) -> Iterable[float]:
        exemption = subject.region.exemption(subject.method)
        if isinstance(subject, ModeSubject) and exemption and subject.mode.power_input == "power":
            load = exemption.load(subject.mode, powers(subject.mode))
            if not load or load.compared not in ("ERP", "EIRP"):
                return ()
        return _times(subject, factor)

    return figures


def _transposed_digits(subject: Subject) -> Iterator[float]:
    printed, computed = subject.printed, subject.computed
    for number in transpositions(printed.digits):
        if computed is not None and reproduces(replace(printed, number=number), computed):
            yield to_base_unit(printed.number, printed.unit)
    if isinstance(subject, ModeSubject):
        for mode in _with_transposed_input(subject.mode):
            yield from _instead(subject, mode)


def _with_transposed_input(mode: Mode) -> Iterator[Mode]:
    for key in (mode.power_input or "power", "gain"):
        text = tidy(mode.given.get(key, ""))
        digits = re.match(r"[-+]?[0-9.]+", text)
        if digits is None or key == "field_strength":
            continue
        for number in transpositions(digits[0]):
            mistyped = f"{number}{text[digits.end() :]}"
            try:
                if key == "gain":
                    yield replace(mode, gain_linear=parse_gain(mistyped))
                else:
                    yield replace(mode, level_mw=parse_power(mistyped).power_mw)
            except QuantityError:
                continue


def _transmitter_missing(subject: Subject) -> Iterator[float]:
    if isinstance(subject, GroupSubject):
        for parts in (way.parts for way in subject.ways):
            for place, part in enumerate(parts):
                yield subject.combine(parts[:place] + parts[place + 1 :])
                yield subject.combine([part])


def _milder_mode(subject: Subject) -> Iterator[float]:
    if isinstance(subject, GroupSubject):
        for way in subject.ways:
            for place, modes in enumerate(subject.transmitters):
                for part in filter(None, (subject.part(mode, way) for mode in modes)):
                    yield subject.combine([*way.parts[:place], part, *way.parts[place + 1 :]])


def _fields_added_linearly(subject: Subject) -> Iterator[float]:
    if isinstance(subject, GroupSubject) and subject.figure == "value":
        for way in subject.ways:
            if way.method in ("e_field", "h_field"):
                total = sum(part**0.5 for part in way.parts)
                yield total if isinstance(subject, TotalSubject) else subject.combine([total])


def _densities_summed(subject: Subject) -> Iterator[float]:
    if isinstance(subject, GroupSubject) and subject.figure == "value" and not subject.printed.unit:
        for way in subject.ways:
            checks = [evaluated(subject.region, mode).checks.get("power_density") for mode in way.modes]
            total_w_m2 = sum(check.value for check in checks if check)
            yield from (total_w_m2, total_w_m2 / W_M2_PER_MW_CM2)


def _averaged_by_usage(mode: Mode) -> Mode | None:
    is_public = mode.population is Population.GENERAL
    return _scaled(mode, mode.usage_factor) if is_public and mode.usage_factor < 1 else None


def _flux_density_mixup(subject: Subject) -> list[float]:
    if subject.method != H_FIELD:
        return []
    exponents = (1, 2) if subject.figure == "ratio" else (1,)
    figures = list(subject.accepted(lambda mode: mode))
    return [
        each * MICROTESLA_PER_A_M ** (sign * n) for each in figures for n in exponents for sign in (1, -1)
    ]


def _lower_figure(subject: Subject) -> Iterator[float]:
    if isinstance(subject, ModeSubject) and subject.figure in ("value", "ratio"):
        mode = subject.mode
        for key, figures in mode.measured.items():
            for figure in figures[:_MOST_FIGURES_TRIED] if len(figures) > 1 else ():
                alone = replace(mode, measured=mode.measured | {key: (figure,)})
                yield from replace_subject(subject, mode=alone).accepted(lambda mode: mode)


def _other_position(subject: Subject) -> Iterator[float]:
    if isinstance(subject, GroupSubject) and subject.figure == "value":
        yield from (subject.combine([each.ratio]) for each in subject.group.positions if each.ratio)


def _ideal_aperture(mode: Mode) -> Mode | None:
    return replace(mode, aperture_efficiency=1.0) if mode.dish_diameter_cm else None


def _surface_factor(subject: Subject) -> list[float]:
    is_surface = subject.figure in ("surface_density", "feed_density")
    return [(subject.computed or 0) / divisor for divisor in (2, 4) if is_surface]


def _factor_of_ten(subject: Subject) -> list[float]:
    return [(subject.computed or 0) * factor for factor in (10, 0.1)]


ROWS_SWAPPED = Slip("rows_swapped", "the figures of two rows are swapped")
FORMULA_OUTSIDE_RANGE = Slip("formula_outside_range", "a formula is used outside its range")
MID_BAND = Slip("mid_band_limit", "the limit is taken at mid-band")

SLIPS = (
    Slip("transmitter_missing", "a transmitter is missing from the sum", figures=_transmitter_missing),
    Slip("densities_summed", "power densities are added in place of their ratios", figures=_densities_summed),
    Slip("milder_mode_summed", "a mode other than a transmitter's worst is summed", figures=_milder_mode),
    Slip("fields_added_linearly", "fields are added, and not their squares", figures=_fields_added_linearly),
    Slip("other_position_summed", "a position other than the worst is summed", figures=_other_position),
    Slip("lower_figure_taken", "a measured figure other than the highest is taken", figures=_lower_figure),
    Slip("microtesla_as_a_m", "µT and A/m are mixed up", figures=_flux_density_mixup),
    Slip(
        "usage_averaged",
        "exposure of the public is averaged over how long the device is used",
        [_averaged_by_usage],
    ),
    Slip("cap_left_out", "the band's cap on radiated power is left out", [_without_cap]),
    Slip(
        "threshold_10g_for_1g",
        "the 10 g extremity threshold is used for head or body exposure",
        _body_part(BodyPart.HEAD_BODY, BodyPart.EXTREMITY),
    ),
    Slip(
        "threshold_1g_for_10g",
        "the head and body threshold is used for an extremity",
        _body_part(BodyPart.EXTREMITY, BodyPart.HEAD_BODY),
    ),
    Slip(
        "radiated_for_conducted",
        "EIRP or ERP is compared where conducted power governs",
        figures=_other_power(governs_is_conducted=True, used=("eirp_mw", "erp_mw")),
    ),
    Slip(
        "conducted_for_radiated",
        "conducted power is compared where EIRP or ERP governs",
        figures=_other_power(governs_is_conducted=False, used=("conducted_mw",)),
    ),
    Slip(
        "tune_up_left_out", "the tune-up tolerance is left out", [*_raised("tolerance_factor", 0), _nominal]
    ),
    Slip("gain_left_out", "the antenna gain is left out", [_gain(lambda _: 1)]),
    Slip("gain_dbi_as_ratio", "the gain in dBi is used as a ratio", [_gain(lambda dbi: dbi)]),
    Slip(
        "gain_converted_with_20log",
        "the gain is converted with 20·log",
        [_gain(lambda dbi: from_db(dbi / 2))],
    ),
    Slip("gain_counted_twice", "the antenna gain is counted twice", [_gain_twice]),
    Slip("erp_as_eirp", "ERP is taken for EIRP", figures=_dipole_mixup(1 / DIPOLE_GAIN)),
    Slip("eirp_as_erp", "EIRP is taken for ERP", figures=_dipole_mixup(DIPOLE_GAIN)),
    Slip("dbm_as_mw", "a power in dBm is used as mW", _power(to_db)),
    Slip("dbm_sign_dropped", "a power in dBm loses its minus sign", _power(lambda mw: max(mw, 1 / mw))),
    Slip(
        "negative_dbm_as_mw",
        "a negative dBm figure is used as mW, without its sign",
        _power(lambda mw: -to_db(mw)),
    ),
    Slip("gain_sign_dropped", "the gain loses its minus sign", [_gain(lambda dbi: from_db(abs(dbi)))]),
    Slip("tune_up_doubled", "the tune-up tolerance is added twice", _raised("tolerance_factor", 2)),
    Slip("loss_left_out", "the loss is left out", _raised("loss_factor", 0)),
    Slip("loss_doubled", "the loss is counted twice", _raised("loss_factor", 2)),
    Slip("duty_cycle_left_out", "the duty cycle is left out", _raised("duty_factor", 0)),
    Slip("duty_cycle_doubled", "the duty cycle is applied twice", _raised("duty_factor", 2)),
    Slip("reflection_left_out", "the ground reflection is left out", _raised("reflection_factor", 0)),
    Slip("surface_factor", "2P/A or P/A is taken for the 4P/A of a surface", figures=_surface_factor),
    Slip("efficiency_left_out", "the aperture efficiency is taken as 100 %", [_ideal_aperture]),
    Slip("density_in_wrong_unit", "W/m² and mW/cm² are mixed up", figures=_density_in_wrong_unit),
    Slip("distance_not_squared", "the distance is not squared", figures=_distance_not_squared),
    Slip("distance_in_wrong_unit", "the distance is in the wrong unit", figures=_distance_in_wrong_unit),
    Slip("limit_of_other_population", "the other population's limit is used", [_other_population]),
    Slip("limit_of_other_edition", "another edition's limit is used", figures=_other_rules(True)),
    Slip("wrong_band_edge", "the less restrictive band edge is used", [at_edge(0), at_edge(1)]),
    Slip("limit_of_other_band", "the limit of another frequency is used", figures=_other_band),
    Slip("limit_of_other_region", "another region's limit is used", figures=_other_rules(False)),
    Slip("factor_of_ten", "a factor of ten has slipped in", figures=_factor_of_ten),
    Slip("input_rounded_early", "an input is rounded before it is used", list(_rounded_inputs())),
    Slip("digits_transposed", "two digits are transposed", figures=_transposed_digits),
)
CAUSES = (*SLIPS, ROWS_SWAPPED, FORMULA_OUTSIDE_RANGE, MID_BAND)


def diagnose(subject: Subject) -> list[Slip]:
    """The slips that reproduce the printed figure; first those that round to it exactly."""
    exact, close = [], []
    compute = subject.accepted if isinstance(subject, ModeSubject) else subject.changed
    for slip in SLIPS:
        if subject.slip_ids is not None and slip.id not in subject.slip_ids:
            continue
        if slip.id.startswith("limit_of") and isinstance(subject, ModeSubject) and subject.limit_is_right:
            continue
        candidates = [figure for change in slip.changes for figure in compute(change)]
        candidates += slip.figures(subject) if slip.figures else ()
        candidates = list(subject.with_conventions(candidates))
        fitting = [
            c for c in candidates if reproduces(subject.printed, c, is_limit=subject.figure == "limit")
        ]
        if any(rounds_to(subject.printed, candidate) for candidate in fitting):
            exact.append(slip)
        elif any(nearly_is(subject.printed, candidate) for candidate in fitting):
            close.append(slip)
    return exact + close
