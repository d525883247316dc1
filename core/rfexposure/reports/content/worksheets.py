"""The calculation as spreadsheet formulas, so that a reviewer can trace and vary it."""

from math import isclose

from rfexposure.model.results import ModeResult
from rfexposure.radio import physics
from rfexposure.reports.content.view import VERDICT_WORDS, RegionView, View, method_title
from rfexposure.reports.document import Formula, Worksheet
from rfexposure.rules.limits import UNITS

Cell = str | float | Formula | None

_HEAD = {
    "A": "Region",
    "B": "No.",
    "C": "Transmitter",
    "D": "Mode",
    "E": "Stated as",
    "F": "Stated level (dBm)",
    "G": "Tune-up (dB)",
    "H": "Loss (dB)",
    "I": "Gain (dBi)",
    "J": "Duty cycle",
    "K": "Reflection factor",
    "L": "Distance (cm)",
    "M": "Conducted (mW)",
    "N": "EIRP (mW)",
    "O": "Density (W/m²)",
    "P": "Density limit (W/m²)",
    "Q": "Density ratio",
    "R": "Strictest of S, E and H as a density (W/m²)",
    "S": "Far-field ratio",
    "T": "Verdict when assessed",
    "U": "Decided by",
}


def worksheets(view: View) -> list[Worksheet]:
    rows: list[list[Cell]] = []
    sums: list[list[Cell]] = []
    for region in view.regions:
        far_field: dict[int, Formula] = {}
        for mode in region.result.modes:
            rows.append(_row(region, mode, len(rows) + 2))
            if isinstance(ratio := rows[-1][list(_HEAD).index("S")], Formula):
                far_field[mode.input] = Formula(f"=Calculation!S{len(rows) + 1}", ratio.value)
        for number, group in enumerate(region.result.groups, start=1):
            first = len(sums) + 2
            for term in group.terms:
                linked = far_field.get(term.input)
                cell = (
                    linked if linked and isclose(linked.value, term.ratio or 0) else term.ratio or "no term"
                )
                sums.append(
                    [region.rules.id, number, term.transmitter, term.mode, method_title(term.method), cell]
                )
            total = None if group.ratio is None else Formula(f"=SUM(F{first}:F{len(sums) + 1})", group.ratio)
            sums.append([region.rules.id, number, "Sum", "", VERDICT_WORDS[group.verdict], total])
    sheets = [Worksheet("Calculation", list(_HEAD.values()), rows)]
    head = ["Region", "Group", "Transmitter", "Worst mode", "Method", "Ratio"]
    return [*sheets, Worksheet("Sums", head, sums)] if sums else sheets


def _row(region: RegionView, mode: ModeResult, row: int) -> list[Cell]:
    read = region.inputs[mode.input]
    names: list[Cell] = [region.rules.id, mode.input + 1, mode.transmitter, mode.mode]
    outcome: list[Cell] = [VERDICT_WORDS[mode.verdict], method_title(mode.deciding_method)]
    if read.power_input is None or mode.power_mw is None:
        return [*names, "measured", *[None] * 6, read.distance_cm, *[None] * 7, *outcome]
    level = f"10^((F{row}+G{row})/10)*J{row}"
    if read.power_input == "power":
        conducted, eirp = f"={level}", f"=M{row}*10^((I{row}-H{row})/10)"
    else:
        conducted = f"=N{row}*10^((H{row}-I{row})/10)"
        eirp = f"={level}" + (f"*{physics.DIPOLE_GAIN}" if read.power_input == "erp" else "")
    return [
        *names,
        read.power_input.replace("field_strength", "eirp from field"),
        read.level_dbm,
        read.tolerance_db,
        read.loss_db,
        read.gain_dbi,
        read.duty_cycle,
        read.reflection_factor,
        read.distance_cm,
        Formula(conducted, mode.power_mw),
        None if mode.eirp_mw is None else Formula(eirp, mode.eirp_mw),
        *_far_field(region, mode, row),
        *outcome,
    ]


def _far_field(region: RegionView, mode: ModeResult, row: int) -> list[Cell]:
    ratios = [mode.checks[quantity].ratio for quantity in UNITS if quantity in mode.checks]
    if not ratios or mode.eirp_mw is None:
        return [None] * 5
    situation = region.situation(mode)
    density_w_m2 = physics.density_w_m2(situation, mode.eirp_mw, situation.distance_cm)
    density = f"10*K{row}*N{row}/(4*PI()*L{row}^2)"
    if dish := physics.dish_of(situation):
        near = f"K{row}*N{row}*{dish.near_density_w_m2(1.0)!r}*MIN(1,{dish.near_zone_to_cm!r}/L{row})"
        density = f"IF(L{row}>={dish.far_zone_from_cm!r},{density},{near})"
    check = mode.checks.get("power_density")
    return [
        Formula(f"={density}", density_w_m2),
        check.limit if check else None,
        Formula(f"=O{row}/P{row}", check.ratio) if check else None,
        density_w_m2 / max(ratios),
        Formula(f"=O{row}/R{row}", max(ratios)),
    ]
