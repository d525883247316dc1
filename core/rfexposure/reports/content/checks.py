"""A region's tables of figures against limits."""

from collections.abc import Iterator

from rfexposure.model import MEASURED_FIELDS, Verdict
from rfexposure.model.figures import ratio_text, significant
from rfexposure.model.results import Check, InGroup, ModeInput, ModeResult
from rfexposure.reports.content.measurements import where_measured
from rfexposure.reports.content.view import (
    MODE,
    NONE,
    NUMBER,
    VERDICT_WORDS,
    RegionView,
    allowed,
    flagged,
    method_title,
    numbers,
)
from rfexposure.reports.document import Column, Table, text_column
from rfexposure.rules.methods import METHODS

FREQUENCY = Column("f (MHz)", 0.9)
_HIGHEST_USUAL_GAIN_DBI = 30  # only a dish has more, and the far-field formula does not hold close to one


def verdict_table(region: RegionView) -> Table:
    modes = region.result.modes
    return Table(
        [
            NUMBER,
            MODE,
            text_column("Verdict", 1.0),
            text_column("Decided by", 1.7),
            Column("Margin (dB)", 0.8),
            Column("Power could be (dBm)", 0.9),
            Column("Gain could be (dBi)", 0.9),
        ],
        [
            [
                *region.name(mode),
                VERDICT_WORDS[mode.verdict],
                method_title(mode.deciding_method),
                allowed(mode.margin_db),
                allowed(mode.max_power_dbm),
                _max_gain(mode, region.inputs[mode.input]),
            ]
            for mode in modes
        ],
        caption="Each mode alone",
        note="A far-field margin is that of the strictest of density, E and H. The last two columns say how high "
        "that one input could be and still pass the exposure rules; the power is before tune-up and duty cycle. "
        "A dash means that there is no such figure." + _mimo_note(region),
        flagged=flagged(mode.verdict is Verdict.PASS for mode in modes),
    )


def _max_gain(answers: ModeResult | InGroup, read: ModeInput) -> str:
    each_dbi = answers.max_gain_per_antenna_dbi
    if (answers.max_gain_dbi or 0) > _HIGHEST_USUAL_GAIN_DBI >= (
        read.gain_dbi or 0
    ) and not read.dish_diameter_cm:
        return f"over {_HIGHEST_USUAL_GAIN_DBI}"
    return allowed(answers.max_gain_dbi) + ("" if each_dbi is None else f" ({allowed(each_dbi)} each)")


def _mimo_note(region: RegionView) -> str:
    mimo = any(mode.max_gain_per_antenna_dbi is not None for mode in region.result.modes)
    return " For MIMO the gain is directional, with that of each antenna in brackets." if mimo else ""


def _checked(region: RegionView, method: str) -> list[tuple[ModeResult, Check]]:
    return [(mode, mode.checks[method]) for mode in region.result.modes if method in mode.checks]


def _clauses(checks: list[tuple[ModeResult, Check]]) -> str:
    return "; ".join(dict.fromkeys(check.clause for _, check in checks))


def _overruled_note(checks: list[tuple[ModeResult, Check]]) -> str:
    places = sorted(
        {mode.input for mode, check in checks if mode.verdict is Verdict.PASS and not check.passed}
    )
    if not places:
        return ""
    return f" The far-field figure does not decide for No. {numbers(places)}; see the warnings."


def check_tables(region: RegionView) -> Iterator[Table]:
    methods = [
        method
        for method in region.rules.methods
        if _checked(region, method) and method not in MEASURED_FIELDS
    ]
    if "power_density" in methods:
        yield _density_table(region)
    exemptions = [method for method in methods if region.rules.exemption(method)]
    if others := [method for method in methods if method != "power_density" and method not in exemptions]:
        yield _other_levels_table(region, others)
    for method in exemptions:
        yield _exemption_table(region, method)


def _density_table(region: RegionView) -> Table:
    units, checks = region.units, _checked(region, "power_density")
    return Table(
        [
            NUMBER,
            MODE,
            FREQUENCY,
            Column(f"EIRP ({units.power})"),
            Column(f"Distance ({units.length})", 0.9),
            Column(f"S ({units.density})", 1.1),
            Column(f"Limit ({units.density})", 1.15),
            Column("Ratio", 1.1),
            Column(f"Safe distance ({units.length})"),
        ],
        [
            [
                *region.name(mode),
                significant(check.frequency_mhz, 7),
                significant((mode.eirp_mw or 0) / units.mw),
                units.distance(region.inputs[mode.input].distance_cm),
                *units.figures(check),
                ratio_text(check.ratio),
                units.safe_distance(mode.min_distance_cm),
            ]
            for mode, check in checks
        ],
        caption=f"Power density: {_clauses(checks)}",
        note="The safe distance is where the strictest of density, E and H reaches its limit. A mobile device's "
        "manual states at least 20 cm, whatever it is." + _overruled_note(checks),
        flagged=flagged(check.passed or mode.verdict is Verdict.PASS for mode, check in checks),
    )


def _other_levels_table(region: RegionView, methods: list[str]) -> Table:
    units = region.units
    checks = [
        (mode, method, mode.checks[method])
        for mode in region.result.modes
        for method in methods
        if method in mode.checks
    ]
    pairs = [(mode, check) for mode, _, check in checks]
    return Table(
        [
            NUMBER,
            MODE,
            text_column("Quantity", 2.4),
            FREQUENCY,
            Column("Value", 1.1),
            Column("Limit"),
            Column("Ratio", 1.1),
        ],
        [
            [
                *region.name(mode),
                f"{METHODS[method].title} ({units.unit_of(check)})"
                + (f", at {where}" if (where := where_measured(check)) else ""),
                significant(check.frequency_mhz, 7),
                *units.figures(check),
                ratio_text(check.ratio),
            ]
            for mode, method, check in checks
        ],
        caption=f"Fields and other levels: {_clauses(pairs)}",
        note="Ratios are in power terms, so those of fields are squared. Each must be at most 1."
        + _overruled_note(pairs),
        flagged=flagged(check.passed or mode.verdict is Verdict.PASS for mode, check in pairs),
    )


def _exemption_table(region: RegionView, method: str) -> Table:
    checks = _checked(region, method)
    exemption = region.rules.exemption(method)
    assert exemption
    indexed = any(check.index is not None for _, check in checks)

    def index_cells(check: Check) -> list[str]:
        if check.index is None:
            return [NONE] * 2 if indexed else []
        return [significant(check.index), f"{check.rounded_index:.1f} / {check.index_limit:.1f}"]

    return Table(
        [
            NUMBER,
            MODE,
            FREQUENCY,
            text_column("Governing power", 1.7),
            Column("Power (mW)"),
            Column("Threshold (mW)"),
            *([Column("Index", 0.8), Column("Rounded / limit")] if indexed else []),
            text_column("Within", 0.7),
        ],
        [
            [
                *region.name(mode),
                significant(check.frequency_mhz, 7),
                check.compared or NONE,
                *region.units.figures(check),
                *index_cells(check),
                "Yes" if check.passed else "No",
            ]
            for mode, check in checks
        ],
        caption=f"{exemption.title}: {_clauses(checks)}",
        note=f"Judged on {exemption.compares}."
        + (" The rounded index decides." if indexed else "")
        + (" A mode needs only one method to pass." if any(not check.passed for _, check in checks) else ""),
        flagged=flagged(check.passed or mode.verdict is Verdict.PASS for mode, check in checks),
    )


def not_applicable_table(region: RegionView) -> Table:
    by_reason: dict[str, dict[str, list[int]]] = {}
    for mode in region.result.modes:
        for method, reason in mode.not_applicable.items():
            by_reason.setdefault(reason, {}).setdefault(method, []).append(mode.input)
    rows = []
    for reason, methods in by_reason.items():
        by_modes: dict[str, list[str]] = {}
        for method, places in methods.items():
            by_modes.setdefault(numbers(places), []).append(method_title(method))
        rows += [[modes, ", ".join(titles), reason] for modes, titles in by_modes.items()]
    columns = [text_column("Modes"), text_column("Methods", 3), text_column("Reason", 3.4)]
    return Table(columns, rows, caption="Methods that do not apply")


def in_group_table(region: RegionView) -> Table:
    return Table(
        [
            NUMBER,
            text_column("Mode", 3),
            Column("Power could be (dBm)", 1.5),
            Column("Gain could be (dBi)", 1.5),
        ],
        [
            [
                *region.name(mode),
                allowed(mode.in_group.max_power_dbm),
                _max_gain(mode.in_group, region.inputs[mode.input]),
            ]
            for mode in region.result.modes
            if mode.in_group
        ],
        caption="Each mode while the other transmitters send, unchanged",
        note="A dash: no change to this input alone brings the sum within its limit, or none can be calculated."
        + _mimo_note(region),
    )
