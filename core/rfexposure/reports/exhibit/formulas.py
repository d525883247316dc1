"""Each method in words and as mathematics. The figures in the formulas are the rules' own."""

from collections.abc import Iterable, Iterator, Sequence

from rfexposure.model import MEASURED_FIELDS, BodyPart, Mode, Population
from rfexposure.model.figures import decibels, significant
from rfexposure.model.results import Check, ModeResult
from rfexposure.radio import physics
from rfexposure.reports.content.view import RegionView, View, numbers
from rfexposure.reports.document import Block, Equation, Paragraph
from rfexposure.reports.notation import parse
from rfexposure.rules import prediction
from rfexposure.rules import us_kdb447498_v06 as kdb
from rfexposure.rules.ca_rss102 import IMPLANT_MW, EirpExemption, TableExemption
from rfexposure.rules.en_62479 import NearBodyExclusion
from rfexposure.rules.exemption import Compared, Exemption
from rfexposure.rules.limits import NO_LIMIT, frequency_range
from rfexposure.rules.methods import METHODS
from rfexposure.rules.us_47cfr import MpeBased, SarBased

Checked = Sequence[tuple[ModeResult, Check]]

_GAP = ' "\u2003\u2003" '
_LONGEST_LINE = 90  # characters of notation; LibreOffice does not break an equation at the margin
_POWERS = {
    Compared.CONDUCTED: "P",
    Compared.DELIVERED: "P",
    Compared.ERP: "ERP",
    Compared.EIRP: "EIRP",
    Compared.GREATER_WITH_ERP: 'max(P ", " ERP)',
    Compared.GREATER_WITH_EIRP: 'max(P ", " EIRP)',
}
_EXPOSED = {Population.GENERAL: "the general public", Population.OCCUPATIONAL: "workers"}
_AVERAGED = "with tune-up, averaged over the duty cycle"


def _equation(*notations: str) -> Equation:
    return Equation(parse(_GAP.join(notations)))


def _rows_at(rows: Iterable[tuple[float, float, str]], checked: Checked) -> list[tuple[str, str]]:
    """The formulas that the modes' frequencies fall under, each with its range."""
    return [
        (formula, f'" for {frequency_range(low, high)} MHz"')
        for low, high, formula in rows
        if any(low <= check.frequency_mhz <= high for _, check in checked)
    ]


class Formulas:
    """The formulas of one exhibit. Those that regions share are set out only for the first region."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def _is_new(self, *parts: str) -> bool:
        is_new = not self._said.issuperset(parts)
        self._said.update(parts)
        return is_new

    def far_field(
        self, region: RegionView, modes: Sequence[ModeResult], methods: Sequence[str]
    ) -> Iterator[Block]:
        reads = [region.inputs[mode.input] for mode in modes]
        reflects, has_loss = any(r.reflection_factor != 1 for r in reads), any(r.loss_db for r in reads)
        factor = "F " if reflects else ""
        loss = " ÷ L" if has_loss else ""
        notations = [f"S = {{{factor}EIRP}}/{{4 π R^2}}", f"EIRP = P G{loss}"]
        if self._is_new(*notations):
            yield Paragraph(
                f"The power density S at the distance R is predicted as in {prediction.FAR_FIELD.edition}. P is the "
                f"power {_AVERAGED}, and G is the antenna's gain as a ratio."
                + (" L is the loss." if has_loss else "")
            )
            yield _equation(*notations)
        if reflects and self._is_new(text := _reflection(region, modes)):
            yield Paragraph(text)
        if any(method.endswith("field") for method in methods) and self._is_new("fields"):
            yield Paragraph("The fields E and H are those of a plane wave with that power density.")
            yield _equation("E = √{120 π S}", "H = √{S/{120 π}}")
        if any(read.dish_diameter_cm for read in reads) and self._is_new("dish"):
            yield Paragraph("Before a dish's far zone, S follows the zones of the study below.")
        yield from _limits(region, modes, methods)

    def sum(self, weightings: Iterable[str]) -> Iterator[Block]:
        if self._is_new("sum"):
            yield Paragraph(
                "Where transmitters send together, the ratios r of each one's worst mode are added. A ratio is the "
                "figure over its limit; for a field it is squared."
            )
            yield _equation("r_1 + r_2 + … + r_n ≤ 1")
        yield from (Paragraph(text) for text in weightings if self._is_new(text))


def _reflection(region: RegionView, modes: Sequence[ModeResult]) -> str:
    factors: dict[float, list[int]] = {}
    for mode in modes:
        factors.setdefault(region.inputs[mode.input].reflection_factor, []).append(mode.input)
    listed = "; ".join(f"{factor:g} for No. {numbers(places)}" for factor, places in factors.items())
    return f"F allows for reflection from the ground, and is {listed}."


def conversions(view: View) -> Iterator[Block]:
    """Explains how inputs other than a power and a gain are converted."""
    gains: dict[str, list[int]] = {}
    for place, read in view.inputs:
        if "chains" in read.given and read.gain_dbi is not None:
            gains.setdefault(decibels(read.gain_dbi), []).append(place)
    if gains:
        listed = "; ".join(f"{gain} dBi for No. {numbers(places)}" for gain, places in gains.items())
        yield Paragraph(
            f"The chains' powers are added, and their directional gain by KDB 662911 is {listed}."
        )
    if any(read.power_input == "erp" for _, read in view.inputs):
        yield Paragraph(f"EIRP is {physics.DIPOLE_GAIN} times the ERP.")
    if any("field_strength" in read.given for _, read in view.inputs):
        yield Paragraph("A field strength E in V/m, measured at d in m, gives the radiated power in W.")
        yield _equation("EIRP = (E d)^2/30")


def weighting(rule: Exemption | None, is_a_bound: bool) -> str:
    """Why a source counts in a sum by a ratio other than its own."""
    if is_a_bound:
        return "In the near field the far-field figure shows nothing, but to be safe it counts in the sum."
    if isinstance(rule, kdb.SarTestExclusion):
        divisors, flat = (
            " or ".join(f"{figure:g}" for figure in each.values())
            for each in (kdb.ESTIMATE_DIVISOR, kdb.FLAT_ESTIMATE_W_KG)
        )
        return (
            f"An excluded source counts by its estimated SAR over the SAR limit. For 1 g or 10 g, the estimate in "
            f"W/kg is the index over {divisors}; beyond {kdb.INDEX_TO_MM} mm or under {kdb.INDEX_FROM_MHZ:g} MHz it "
            f"is {flat}. Where the power over 1 mW is less, that counts."
        )
    if rule and rule.sum_weight not in (None, 1):
        return f"A source under the {rule.title} counts by {rule.sum_weight:g} times its ratio."
    return "A weighted ratio is the share of the limit that the rule assigns to that source."


def _limits(region: RegionView, modes: Sequence[ModeResult], methods: Sequence[str]) -> Iterator[Block]:
    """A line for each row of the limit table that a mode falls under."""
    by_table: dict[tuple[str, str], dict[str, dict[str, None]]] = {}
    for mode in modes:
        population = region.inputs[mode.input].population
        for level in region.rules.level_methods(population):
            if level.method not in methods or level.method not in mode.checks:
                continue
            table = level.table
            symbol, column, unit = {
                "power_density": ("S", "s", table.s_unit),
                "e_field": ("E", "e", "V/m"),
                "h_field": ("B" if table.h_unit == "µT" else "H", "h", table.h_unit),
            }[level.quantity]
            rows = [(row.low_mhz, row.high_mhz, getattr(row, column)) for row in table.rows]
            for formula, scope in _rows_at(rows, [(mode, mode.checks[level.method])]):
                if formula != NO_LIMIT:
                    lines = by_table.setdefault((_EXPOSED[population], table.source.citation), {})
                    lines.setdefault(scope, {})[f'{symbol} ≤ {formula} " {unit}"'] = None
    for (exposed, citation), lines in by_table.items():
        limits = [limit for line in lines.values() for limit in line]
        in_mhz = ", with f in MHz" if any("f" in limit.partition('"')[0] for limit in limits) else ""
        in_tesla = f" B is {significant(physics.MICROTESLA_PER_A_M)} µT for each A/m of H."
        yield Paragraph(
            f"The limit for {exposed} is from {citation}{in_mhz}."
            + (in_tesla if any(limit.startswith("B") for limit in limits) else "")
        )
        for scope, line in lines.items():
            if len("".join([*line, scope])) <= _LONGEST_LINE:
                yield _equation(*line, scope)
            else:
                yield _equation(*line)
                yield _equation(scope)


def exemption(region: RegionView, rule: Exemption, checked: Checked) -> Iterator[Block]:
    modes = [region.situation(mode) for mode, _ in checked]
    judged = rule.compares.replace("conducted power", "the conducted power P")
    judged = judged if judged.startswith("the") else f"the {judged}"
    yield Paragraph(
        f"{rule.title}, {rule.source.citation}. The threshold applies to {judged}, {_AVERAGED}."
        + "".join(f" {sentence}" for sentence in _terms(rule, modes, checked))
    )
    yield from (_equation(*line) for line in _thresholds(rule, modes, checked))


def _terms(rule: Exemption, modes: Sequence[Mode], checked: Checked) -> Iterator[str]:
    limbs = any(mode.body_part is BodyPart.EXTREMITY for mode in modes)
    if rule.compares in (Compared.ERP, Compared.GREATER_WITH_ERP):
        yield f"ERP is the power into the antenna times its gain, over {physics.DIPOLE_GAIN}."
    if isinstance(rule, kdb.SarTestExclusion):
        yield f"P is in mW, and the distance d in mm and at least {kdb.NEAREST_MM}."
        if any(check.index is not None for _, check in checked):
            yield "The rounded index decides: P and d are rounded to whole numbers, and the index to one decimal."
    elif isinstance(rule, SarBased):
        if any(mode.distance_cm > rule.REFERENCE_CM for mode in modes):
            yield f"Up to {rule.FARTHEST_CM:g} cm, a separation d over {rule.REFERENCE_CM:g} cm adds nothing."
        else:
            yield "The separation is d."
        if limbs:
            yield f"For limbs the threshold is {rule.EXTREMITY_FACTOR:g} times as high."
    elif isinstance(rule, MpeBased):
        yield "The distance R is in m and at least λ/2π, and f is in MHz."
    elif isinstance(rule, EirpExemption):
        yield "The frequency f is in MHz."
    elif isinstance(rule, TableExemption):
        yield from _table_terms(rule, modes)
    elif isinstance(rule, NearBodyExclusion):
        yield (
            f"P is in mW, the separation s in whole mm up to {rule.FARTHEST_MM}, and the antenna's bandwidth BW in "
            "%. A, B, C and D are the annex's polynomials in the frequency."
        )


def _table_terms(rule: TableExemption, modes: Sequence[Mode]) -> Iterator[str]:
    worn = [mode for mode in modes if mode.body_part is not BodyPart.IMPLANT]
    if len(worn) < len(modes):
        yield f"For an implant it is {IMPLANT_MW:g} mW."
    if rule.may_interpolate_distance and any(mode.interpolate_distance for mode in worn):
        yield "It is read from the table, and interpolated between frequencies and between distances."
    elif worn:
        yield "It is read from the table by distance, and interpolated between frequencies."
    for factor in sorted({rule.factor(mode) for mode in worn} - {1}):
        yield f"For limbs or controlled use, as declared, it is {factor:g} times as high."


def _thresholds(rule: Exemption, modes: Sequence[Mode], checked: Checked) -> Iterator[Sequence[str]]:
    power = _POWERS[rule.compares]
    if isinstance(rule, kdb.SarTestExclusion):
        yield from _exclusion(modes, checked)
    elif isinstance(rule, SarBased):
        reference = f'{rule.REFERENCE_CM:g} " cm"'
        yield f"{power} ≤ ERP_20 (d/{{{reference}}})^x", "x = − log_10 (60/{ERP_20 √fG})"
        yield [f'ERP_20 = {formula} " mW" {scope}' for formula, scope in _rows_at(rule.ERP_20CM_MW, checked)]
    elif isinstance(rule, MpeBased):
        for formula, scope in _rows_at(rule.ERP_W_PER_M2, checked):
            yield f'{power} ≤ {formula} R^2 " W"', scope
    elif isinstance(rule, EirpExemption):
        for formula, scope in _rows_at(rule.EIRP_W, checked):
            yield f'{power} ≤ {formula} " W"', scope
    elif isinstance(rule, NearBodyExclusion):
        yield [f'{power} ≤ exp (A s + B s^2 + C " ln BW" + D)']
    elif len(limits := {significant(check.limit) for _, check in checked}) == 1:
        yield [f'{power} ≤ {limits.pop()} " mW"']
    else:
        yield [f"{power} ≤ P_th"]


def _exclusion(modes: Sequence[Mode], checked: Checked) -> Iterator[Sequence[str]]:
    at_mm = kdb.INDEX_TO_MM
    lines: dict[tuple[str, str], None] = {}
    for mode, (_, check) in zip(modes, checked, strict=True):
        limit = f"{kdb.INDEX_LIMIT[mode.body_part]:.1f}"
        mass = '"for 10-g extremity SAR"' if mode.body_part is BodyPart.EXTREMITY else '"for 1-g SAR"'
        if check.index is not None:
            lines[f"P/d √fG ≤ {limit}", mass] = None
        elif check.frequency_mhz > kdb.INDEX_FROM_MHZ or mode.band.low_mhz >= kdb.INDEX_FROM_MHZ:
            slope = "10" if check.frequency_mhz >= 1500 else "f_MHz/150"
            lines[f"P ≤ {{{at_mm} × {limit}}}/√fG + (d − {at_mm}) × {slope}", mass] = None
        else:
            is_close = kdb.round_half_up(10 * mode.distance_cm) <= at_mm
            at_100 = f"{{{at_mm} × {limit}}}/√0.1"
            at_100 = f"{at_100} × 1/2" if is_close else f"({at_100} + (d − {at_mm}) × 100/150)"
            lines[f"P ≤ (1 + log_10 {{100/f_MHz}}) × {at_100}", mass] = None
    yield from lines


def measurement(methods: Sequence[str], checked: Checked) -> Iterator[Block]:
    clauses = "; ".join(dict.fromkeys(check.clause for _, check in checked))
    if methods[0] in MEASURED_FIELDS:
        yield Paragraph(f"The highest measured fields are compared with the strictest levels of {clauses}.")
        yield _equation("(E/E_limit)^2 ≤ 1", "(H/H_limit)^2 ≤ 1")
    else:
        yield Paragraph(
            f"{METHODS[methods[0]].title}: the highest figure is compared with the limit of {clauses}."
        )
