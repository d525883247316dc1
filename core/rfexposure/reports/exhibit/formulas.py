"""Each method in words and as mathematics. The formulas are the rules' own."""

from collections.abc import Iterable, Iterator, Sequence

from rfexposure.model import MEASURED_FIELDS, Population
from rfexposure.model.figures import significant
from rfexposure.model.results import Check, ModeResult
from rfexposure.radio import physics
from rfexposure.reports.content.view import RegionView, View, numbers
from rfexposure.reports.document import Block, Equation, Paragraph
from rfexposure.reports.notation import GAP, in_lines, parse
from rfexposure.rules import prediction
from rfexposure.rules.exemption import Exemption, rows_at
from rfexposure.rules.limits import NO_LIMIT
from rfexposure.rules.methods import METHODS

Checked = Sequence[tuple[ModeResult, Check]]

_LONGEST_LINE = 92  # characters
_EXPOSED = {Population.GENERAL: "the general public", Population.OCCUPATIONAL: "workers"}
_AVERAGED = "with tune-up, averaged over the duty cycle"
_WHILE_SENDING = "with tune-up, while it sends"


def _equations(*notations: str) -> Iterator[Equation]:
    return map(
        Equation, in_lines([node for each in notations for node in (GAP, *parse(each))], _LONGEST_LINE)
    )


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
        notations = prediction.far_field_formulas(reflects, has_loss)
        if self._is_new(*notations):
            yield Paragraph(
                f"The power density S at the distance R is predicted as in {prediction.FAR_FIELD.edition}. P is the "
                f"power {_AVERAGED}, and G is the antenna's gain as a ratio."
                + (" L is the loss." if has_loss else "")
            )
            yield from _equations(*notations)
        if reflects and self._is_new(text := _reflection(region, modes)):
            yield Paragraph(text)
        if any(method.endswith("field") for method in methods) and self._is_new("fields"):
            yield Paragraph("The fields E and H are those of a plane wave with that power density.")
            yield from _equations(*prediction.PLANE_WAVE_FORMULAS)
        if any(read.dish_diameter_cm for read in reads) and self._is_new("dish"):
            yield Paragraph("Before a dish's far zone, S follows the zones of the study below.")
        yield from _limits(region, modes, methods)

    def sum(self, weightings: Iterable[str]) -> Iterator[Block]:
        if self._is_new("sum"):
            yield Paragraph(
                "Where transmitters send together, the ratios r of each one's worst mode are added. A ratio is the "
                "figure over its limit; for a field it is squared."
            )
            yield from _equations(prediction.SUM_FORMULA)
        yield from (Paragraph(text) for text in weightings if self._is_new(text))


def _reflection(region: RegionView, modes: Sequence[ModeResult]) -> str:
    factors: dict[float, list[int]] = {}
    for mode in modes:
        factors.setdefault(region.inputs[mode.input].reflection_factor, []).append(mode.input)
    listed = "; ".join(f"{factor:g} for No. {numbers(places)}" for factor, places in factors.items())
    return f"F allows for reflection from the ground, and is {listed}."


def conversions(view: View) -> Iterator[Block]:
    """Explains how inputs other than a power and a gain are converted."""
    if any(read.power_input == "erp" for _, read in view.inputs):
        yield Paragraph(f"EIRP is {physics.DIPOLE_GAIN} times the ERP.")
    if any("field_strength" in read.given for _, read in view.inputs):
        yield Paragraph("A field strength E in V/m, measured at d in m, gives the radiated power in W.")
        yield from _equations(prediction.EIRP_FROM_FIELD_FORMULA)


def weighting(rule: Exemption | None, is_a_bound: bool) -> str:
    """Why a source counts in a sum by a ratio other than its own."""
    if is_a_bound:
        return "In the near field the far-field figure shows nothing, but to be safe it counts in the sum."
    return (
        rule and rule.weighting
    ) or "A weighted ratio is the share of the limit that the rule assigns to that source."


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
            for formula, scope in rows_at(rows, [mode.checks[level.method]]):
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
            yield from _equations(*line, scope)


def exemption(region: RegionView, rule: Exemption, checked: Checked) -> Iterator[Block]:
    modes = [(region.situation(mode), check) for mode, check in checked]
    judged = rule.compares.replace("conducted power", "the conducted power P")
    judged = judged if judged.startswith("the") else f"the {judged}"
    yield Paragraph(
        f"{rule.title}, {rule.source.citation}. The threshold applies to {judged}, "
        f"{_AVERAGED if rule.is_averaged else _WHILE_SENDING}."
        + "".join(f" {sentence}" for sentence in rule.terms(modes))
    )
    for line in rule.formulas(modes):
        yield from _equations(*line)


def measurement(methods: Sequence[str], checked: Checked) -> Iterator[Block]:
    clauses = "; ".join(dict.fromkeys(check.clause for _, check in checked))
    if methods[0] in MEASURED_FIELDS:
        stimulates = any(each.effect == "stimulation" for mode, _ in checked for each in mode.field_checks)
        yield Paragraph(
            f"Each highest measured field is compared with the strictest level that applies ({clauses})."
            + (
                " A ratio for nerve stimulation is squared here too, but never in a sum."
                if stimulates
                else ""
            )
        )
        yield from _equations(*prediction.MEASURED_FIELD_FORMULAS)
    else:
        yield Paragraph(
            f"{METHODS[methods[0]].title}: the highest figure is compared with the limit of {clauses}."
        )
