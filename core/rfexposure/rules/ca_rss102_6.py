"""Canada: RSS-102 Issue 6. Few of its figures have been seen, and a pass that rests on an unseen one says so."""

from dataclasses import replace

from rfexposure.model import BodyPart, Mode, Population
from rfexposure.model.results import Check
from rfexposure.rules import ca_safety_code_6
from rfexposure.rules.ca_rss102 import (
    NEAR_FIELD,
    SAR_BESIDE_DENSITY_TO_MHZ,
    ApdExemption,
    EirpExemption,
    IpdExemption,
    SarExemption,
)
from rfexposure.rules.exemption import AT_MOST_ONE
from rfexposure.rules.limits import LimitTable, PrintedTable, Row, absorbed_density_table
from rfexposure.rules.region import STIMULATION_UNDER_MHZ, Region, StimulationExemption
from rfexposure.rules.source import LAB_REPORT, Source

TABLE_11 = Source("RSS-102 Issue 6", "§6.3 Table 11", "2023-12-15", None)

# fmt: off
SAR_EXEMPTION_MW: dict[float, tuple[float, ...]] = {
    # MHz    ≤5   10   15   20   25   30   35   40   45  ≥50 mm
    300:    (45, 116, 139, 163, 189, 216, 246, 280, 319, 362),
    450:    (32,  71,  87, 104, 124, 147, 175, 208, 248, 296),
    835:    (21,  32,  41,  54,  72,  96, 129, 172, 228, 298),
    1900:   ( 6,  10,  18,  33,  57,  92, 138, 194, 257, 323),
    2450:   ( 3,   7,  16,  32,  56,  89, 128, 170, 209, 245),
    3500:   ( 2,   6,  15,  29,  50,  72,  94, 114, 134, 158),
    5800:   ( 1,   5,  13,  23,  32,  41,  54,  74, 102, 128),
}
APD_EXEMPTION_MW: dict[float, tuple[float, ...]] = {
    7000:   ( 3,  13,  26,  40,  57,  82, 117, 161, 201, 240),
    9000:   ( 3,  13,  21,  35,  57,  80, 108, 146, 186, 229),
    20_000: ( 3,   9,  15,  24,  36,  49,  65,  85, 106, 131),
    30_000: ( 3,  14,  24,  38,  56,  78, 105, 137, 173, 214),
}
# fmt: on

# Issue 6 is reported to have lowered Safety Code 6's stimulation levels; its own figures have not been seen.
_SAFETY_CODE_6 = ca_safety_code_6.levels(ca_safety_code_6.INSTANTANEOUS.at("nerve stimulation levels", None))
LEVELS = {
    population: replace(
        _SAFETY_CODE_6[population],
        absorbed=absorbed_density_table(TABLE_11, population),
        close=LimitTable(
            f"Local incident power density, {name}",
            TABLE_11.at("local incident power density", None),
            [Row(6000, 300_000, "-", "-", formula)],
            averaging="6 min",
        ),
    )
    for population, name, formula in (
        (Population.GENERAL, "uncontrolled environment", "55/fG^0.177"),
        (Population.OCCUPATIONAL, "controlled environment", "275/fG^0.177"),
    )
}

COIL = TABLE_11.at("§6.2 Table 10", None)
COIL_NEAREST_MM, COIL_FARTHEST_MM, COIL_LARGEST_MM = 0.15, 50.0, 100.0


def ampere_turn_limit(distance_mm: float) -> float:
    return float(24 / (7.827 / (min(distance_mm, COIL_FARTHEST_MM) + 0.2786) ** 0.1557 - 3.953))


def _check_coil(mode: Mode) -> Check | str:
    if mode.band.high_mhz > STIMULATION_UNDER_MHZ:
        return "Only for bands up to 10 MHz."
    if mode.coil is None:
        return "Only for inductive devices: give the coil."
    distance_mm = 10 * mode.distance_cm
    if mode.body_part is BodyPart.IMPLANT or distance_mm < COIL_NEAREST_MM:
        return f"Only from {COIL_NEAREST_MM} mm between coil and tissue."
    if 10 * mode.coil.size_cm > COIL_LARGEST_MM:
        return f"Only for coils up to {COIL_LARGEST_MM:g} mm."
    value, limit = mode.coil.turns * mode.coil.current_a, ampere_turn_limit(distance_mm)
    ratio = (value / limit) ** 2
    return Check(value, limit, "A·turns", ratio, ratio <= AT_MOST_ONE, mode.band.low_mhz, COIL.citation)


_COIL_TITLE = "Nerve stimulation exemption"

CA = Region(
    id="CA",
    name="Canada",
    ruleset="RSS-102 Issue 6 and Safety Code 6 (2015)",
    levels=LEVELS,
    sar=ca_safety_code_6.SAR,
    near_field=NEAR_FIELD,
    sar_beside_density_to_mhz=SAR_BESIDE_DENSITY_TO_MHZ,
    close_fields=ca_safety_code_6.CLOSE_FIELDS,
    needs_gain_of_small_antennas=True,
    exemptions=[
        EirpExemption(TABLE_11.at("§6.6", LAB_REPORT)),
        SarExemption(
            TABLE_11,
            SAR_EXEMPTION_MW,
            may_interpolate_distance=True,
            sum_source=TABLE_11.at("§7.1.8", None),
            seen_cells=[(2450, 0.5)],
        ),
        ApdExemption(
            TABLE_11.at("§6.4 Table 12", None),
            APD_EXEMPTION_MW,
            may_interpolate_distance=True,
            sum_source=TABLE_11.at("§7.1.9", None),
        ),
        IpdExemption(TABLE_11.at("§6.5", None)),
    ],
    stimulation_exemption=StimulationExemption(
        "ised_ns_exemption",
        _COIL_TITLE,
        PrintedTable(
            _COIL_TITLE,
            COIL,
            ["x (mm)", "n·I (A·turns)"],
            [[f"{COIL_NEAREST_MM}–{COIL_FARTHEST_MM:g}", "24/(7.827/(x + 0.2786)^0.1557 − 3.953)"]],
            f"Round or square coils up to {COIL_LARGEST_MM:g} mm. Further away, the last value is kept.",
        ),
        _check_coil,
    ),
    summation=TABLE_11.at("§8.2", None),
    has_cover_sheet=True,
    restricts_colocation=True,
    manual_languages=("en", "fr"),
)
