"""ICNIRP 1998. The EU's public levels and New Zealand's levels are these."""

from collections.abc import Sequence

from rfexposure.model import Population
from rfexposure.results import Notice
from rfexposure.rules.limits import NO_LIMIT, Levels, LimitTable, Row, SarLimits, by_population
from rfexposure.rules.region import NearField, Region
from rfexposure.rules.source import LAB_REPORT, SECONDARY, Source

TABLE_7 = Source("ICNIRP 1998", "Table 7", "1998-04", SECONDARY)
AVERAGING = "6 min from 100 kHz to 10 GHz, then 68/fG^1.05 min; none under 100 kHz"

# fmt: off
PUBLIC_ROWS = [
    #   f from    to        E              H               S
    Row(0.003,    0.15,     "87",          "5",            "-"),
    Row(0.15,     1,        "87",          "0.73/f",       "-"),
    Row(1,        10,       "87/f^0.5",    "0.73/f",       "-"),
    Row(10,       400,      "28",          "0.073",        "2"),
    Row(400,      2000,     "1.375 f^0.5", "0.0037 f^0.5", "f/200"),
    Row(2000,     300_000,  "61",          "0.16",         "10"),
]
OCCUPATIONAL_ROWS = [
    Row(0.00082,  0.065,    "610",         "24.4",         "-"),
    Row(0.065,    1,        "610",         "1.6/f",        "-"),
    Row(1,        10,       "610/f",       "1.6/f",        "-"),
    Row(10,       400,      "61",          "0.16",         "10"),
    Row(400,      2000,     "3 f^0.5",     "0.008 f^0.5",  "f/40"),
    Row(2000,     300_000,  "137",         "0.36",         "50"),
]
# The constants a and b of the stimulation sums.
PUBLIC_STIMULATION =       Row(0.003,   10, "87",  "5",    "-")
OCCUPATIONAL_STIMULATION = Row(0.00082, 10, "610", "24.4", "-")
# fmt: on

PULSE_FACTOR = 1000

# The guidelines set no boundary. EN 62311's is further out than λ/2π, so it is the stricter choice.
NEAR_FIELD = NearField(1 / 4, "λ/4")


def pulse_table(name: str, source: Source, rows: Sequence[Row]) -> LimitTable:
    """Above 10 MHz, the density during a pulse may be 1000 times the averaged level."""

    def raised(formula: str) -> str:
        if formula.startswith("f/"):
            return f"{PULSE_FACTOR / float(formula[2:]):g} f"
        return f"{PULSE_FACTOR * float(formula):g}"

    pulse_rows = [row._replace(e=NO_LIMIT, h=NO_LIMIT, s=raised(row.s)) for row in rows if row.s != NO_LIMIT]
    return LimitTable(f"Pulse levels, {name}", source, pulse_rows, averaging="over the pulse")


def levels(
    name: str, rows: Sequence[Row], stimulation: Row, sources: tuple[Source, Source, Source]
) -> Levels:
    """`sources` are those of the rows, of the stimulation levels and of the pulse rule."""
    return Levels(
        LimitTable(f"Reference levels, {name}", sources[0], rows, averaging=AVERAGING),
        stimulation=LimitTable(f"Stimulation levels, {name}", sources[1], [stimulation], averaging="none"),
        pulse=pulse_table(name, sources[2], rows),
    )


def sar_limits(source: Source, high_mhz: float = 10_000) -> SarLimits:
    return SarLimits(
        source,
        head_body=by_population(2, 10, mass_g=10),
        extremity=by_population(4, 20, mass_g=10),
        whole_body_w_kg={Population.GENERAL: 0.08, Population.OCCUPATIONAL: 0.4},
        high_mhz=high_mhz,
    )


SUMMATION = TABLE_7.at("summation rules", SECONDARY)
TABLE_6 = TABLE_7.at("Table 6", LAB_REPORT)
PULSES = TABLE_7.at("note on pulses", LAB_REPORT)
WORKER_SUMMATION = TABLE_7.at("summation constants for workers", None)

ICNIRP_1998 = Region(
    id="ICNIRP-1998",
    name="ICNIRP 1998",
    ruleset="ICNIRP Guidelines (1998)",
    levels={
        Population.GENERAL: levels(
            "general public", PUBLIC_ROWS, PUBLIC_STIMULATION, (TABLE_7, SUMMATION, PULSES)
        ),
        Population.OCCUPATIONAL: levels(
            "occupational", OCCUPATIONAL_ROWS, OCCUPATIONAL_STIMULATION, (TABLE_6, WORKER_SUMMATION, PULSES)
        ),
    },
    sar=sar_limits(TABLE_7.at("basic restrictions", SECONDARY)),
    near_field=NEAR_FIELD,
    summation=SUMMATION,
    superseded=Notice(
        "superseded_edition",
        "From 100 kHz on, ICNIRP 1998 is superseded by ICNIRP 2020, though many national rules still adopt it.",
    ),
)
