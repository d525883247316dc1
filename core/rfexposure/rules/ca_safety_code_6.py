"""Canada: the reference levels of Health Canada Safety Code 6 (2015), which both RSS-102 issues adopt."""

from rfexposure.model import Population
from rfexposure.rules.limits import Levels, LimitTable, Row, SarLimits, by_population
from rfexposure.rules.region import STIMULATION_UNDER_MHZ, CloseFields
from rfexposure.rules.source import REGULATOR, SECONDARY, Source

REFERENCE_LEVELS = Source("Safety Code 6 (2015)", "reference levels", "2015-03-13", SECONDARY)
INSTANTANEOUS = REFERENCE_LEVELS.at("nerve stimulation levels", SECONDARY)
_AVERAGING = "6 min to 15 GHz, then 616000/f^1.2 min; the first row is instantaneous"

# fmt: off
#                             f from    to        E                 H                    S
_PUBLIC_INSTANTANEOUS =     Row(0.003,   10,       "83",             "90",                "-")
PUBLIC = LimitTable("Reference levels, uncontrolled environment", REFERENCE_LEVELS, [
    _PUBLIC_INSTANTANEOUS,
    Row(0.1,      10,       "-",              "0.73/f",            "-"),
    Row(1.1,      10,       "87/f^0.5",       "-",                 "-"),
    Row(10,       20,       "27.46",          "0.0728",            "2"),
    Row(20,       48,       "58.07/f^0.25",   "0.1540/f^0.25",     "8.944/f^0.5"),
    Row(48,       300,      "22.06",          "0.05852",           "1.291"),
    Row(300,      6000,     "3.142 f^0.3417", "0.008335 f^0.3417", "0.02619 f^0.6834"),
    Row(6000,     150_000,  "61.4",           "0.163",             "10"),
    Row(150_000,  300_000,  "0.158 f^0.5",    "4.21e-4 f^0.5",     "6.67e-5 f"),
], averaging=_AVERAGING)

_CONTROLLED_INSTANTANEOUS = Row(0.003,   10,       "170",            "180",               "-")
CONTROLLED = LimitTable("Reference levels, controlled environment", REFERENCE_LEVELS, [
    _CONTROLLED_INSTANTANEOUS,
    Row(0.1,      10,       "-",              "1.6/f",             "-"),
    Row(1.29,     10,       "193/f^0.5",      "-",                 "-"),
    Row(10,       20,       "61.4",           "0.163",             "10"),
    Row(20,       48,       "129.8/f^0.25",   "0.3444/f^0.25",     "44.72/f^0.5"),
    Row(48,       100,      "49.33",          "0.1309",            "6.455"),
    Row(100,      6000,     "15.60 f^0.25",   "0.04138 f^0.25",    "0.6455 f^0.5"),
    Row(6000,     150_000,  "137",            "0.364",             "50"),
    Row(150_000,  300_000,  "0.354 f^0.5",    "9.40e-4 f^0.5",     "3.33e-4 f"),
], averaging=_AVERAGING)
# fmt: on


def levels(instantaneous: Source) -> dict[Population, Levels]:
    return {
        population: Levels(
            table,
            stimulation=LimitTable(f"Nerve stimulation, {name}", instantaneous, [row], averaging="none"),
            heating=LimitTable(
                f"Heating levels for sums, {name}", table.source, table.rows[1:], averaging="6 min to 15 GHz"
            ),
        )
        for population, table, row, name in (
            (Population.GENERAL, PUBLIC, _PUBLIC_INSTANTANEOUS, "uncontrolled environment"),
            (Population.OCCUPATIONAL, CONTROLLED, _CONTROLLED_INSTANTANEOUS, "controlled environment"),
        )
    }


# A portable charger may be measured against both kinds of level. The notice predates Issue 6.
CLOSE_FIELDS = CloseFields(STIMULATION_UNDER_MHZ, Source("ISED Notice 2020-DRS0019", "", "2020", REGULATOR))

# The local figures were seen; the whole-body ones are from memory, and are those of every other region.
SAR = SarLimits(
    REFERENCE_LEVELS.at("SAR limits", REGULATOR),
    head_body=by_population(1.6, 8, mass_g=1),
    extremity=by_population(4, 20, mass_g=10),
    whole_body_w_kg={Population.GENERAL: 0.08, Population.OCCUPATIONAL: 0.4},
    high_mhz=6000,
    whole_body_source=REFERENCE_LEVELS.at("whole-body SAR limits", None),
)
