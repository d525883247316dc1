"""European Union: 1999/519/EC for the public and 2013/35/EU for workers, assessed by EN 62311 or EN 62479."""

from dataclasses import replace

from rfexposure.model import INCIDENT_DENSITY, MOBILE_FROM_CM, Mode, Population
from rfexposure.model.results import Notice
from rfexposure.rules import icnirp_1998
from rfexposure.rules.en_62479 import (
    PUBLIC_SAR_ENDS_MHZ,
    WORKERS_SAR_ENDS_MHZ,
    AnnexAExclusion,
    NearBodyExclusion,
)
from rfexposure.rules.limits import Levels, LimitTable, Row
from rfexposure.rules.region import CloseFields, NearField, Region
from rfexposure.rules.source import SECONDARY, Source

PUBLIC = Source("1999/519/EC", "Annex III Table 2", "1999-07-12", SECONDARY)
SUMMATION = PUBLIC.at("Annex IV", SECONDARY)
PULSES = PUBLIC.at("Annex III, note on pulses", SECONDARY)
WORKERS = Source("2013/35/EU", "Annex III", "2016-07-01", SECONDARY)

# fmt: off
#                        f from   to        E          B             S
_WORKER_STIMULATION = Row(0.003,   10,       "170",     "100",        "-")  # Annex II, low action levels
ACTION_LEVELS = LimitTable("Action levels for workers", WORKERS, [
    _WORKER_STIMULATION._replace(high_mhz=0.1),
    Row(0.1,     1,        "610",     "2/f",        "-"),
    Row(1,       10,       "610/f",   "2/f",        "-"),
    Row(10,      400,      "61",      "0.2",        "-"),
    Row(400,     2000,     "3 f^0.5", "0.01 f^0.5", "-"),
    Row(2000,    6000,     "140",     "0.45",       "-"),
    Row(6000,    300_000,  "140",     "0.45",       "50"),
], h_unit="µT", edges="row above", averaging=icnirp_1998.AVERAGING)
# fmt: on

UNCERTAINTY = Source("EN 62311:2008", "clause 6", "2008", None)
FREE_UNCERTAINTY = 0.30


def uncertainty_penalty(uncertainty: float) -> tuple[float, Notice] | None:
    """Past 30 % the limit is divided by 0.7 + U."""
    if uncertainty <= FREE_UNCERTAINTY:
        return None
    divisor = 1 - FREE_UNCERTAINTY + uncertainty
    return divisor, Notice(
        "uncertainty_applied",
        f"The uncertainty of {uncertainty:.0%} exceeds {FREE_UNCERTAINTY:.0%}, so limits are divided by "
        f"{divisor:.4g} in power terms ({UNCERTAINTY.citation}). Check the 2020 edition, whose rule has not been seen.",
    )


_OVER_ONE_SQUARE_CM = Notice(
    "not_calculated",
    "The density limit is for the average over 20 cm². Over 1 cm² the density must also be within 20 times it.",
)


def _has_close_density(mode: Mode) -> bool:
    close = INCIDENT_DENSITY in mode.measured and mode.distance_cm < MOBILE_FROM_CM
    return close and mode.band.high_mhz > EU.sar.ends_mhz(mode.population)


STANDARDS = (
    "by EN 62479:2010 and EN IEC 62311:2020, with the near-field boundary and the allowance for "
    f"uncertainty of {UNCERTAINTY.edition}."
)
_LOW_POWER = AnnexAExclusion()

EU: Region = Region(
    id="EU",
    name="European Union",
    article="the",
    ruleset="EN 62311 and EN 62479, with 1999/519/EC and 2013/35/EU",
    legal_basis=f"This addresses the health requirement of Article 3.1(a) of Directive 2014/53/EU, {STANDARDS}",
    levels={
        Population.GENERAL: icnirp_1998.levels(
            "general public",
            icnirp_1998.PUBLIC_ROWS,
            icnirp_1998.PUBLIC_SUMS,
            (PUBLIC, SUMMATION, PULSES, PUBLIC.at("peak factor between 100 kHz and 10 MHz", SECONDARY)),
        ),
        Population.OCCUPATIONAL: Levels(
            ACTION_LEVELS,
            stimulation=LimitTable(
                "Low action levels for workers",
                WORKERS.at("Annex II", SECONDARY),
                [_WORKER_STIMULATION],
                h_unit="µT",
                averaging="none",
            ),
            # A note to the table holds the density in a pulse to 1000 times the action level. Under 6 GHz the
            # table has no density, so that of the guidelines behind it is used.
            pulse=icnirp_1998.ICNIRP_1998.levels[Population.OCCUPATIONAL].pulse,
        ),
    },
    sar=replace(
        icnirp_1998.sar_limits(
            PUBLIC.at("Annex II and 2013/35/EU Annex III", SECONDARY), PUBLIC_SAR_ENDS_MHZ
        ),
        occupational_high_mhz=WORKERS_SAR_ENDS_MHZ,
    ),
    # λ/4 is from EN 62311. EN IEC/IEEE 63195-1 measures the density at distances up to 200 mm.
    near_field=NearField(1 / 4, "λ/4", density_counts_above_sar=True),
    reminders=[(_has_close_density, _OVER_ONE_SQUARE_CM)],
    exemptions=[_LOW_POWER, NearBodyExclusion()],
    harmless_within=_LOW_POWER,
    summation=SUMMATION,
    sums_fields_apart=True,
    close_fields=CloseFields(
        30.0, Source("EN 62369-1:2009", "4.2.2, direct measurement of E and H", "2009", None)
    ),
    uncertainty_rule=uncertainty_penalty,
)
