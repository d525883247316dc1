"""Australia: ARPANSA RPS S-1 (Rev. 1, 2021)."""

from rfexposure.model import Mode, Population
from rfexposure.rules import icnirp_2020
from rfexposure.rules.curve import Curve, segment
from rfexposure.rules.exemption import Compared, FlatExemption, Threshold, outside
from rfexposure.rules.limits import PrintedTable, frequency_range
from rfexposure.rules.region import Region
from rfexposure.rules.source import REGULATOR, SECONDARY, Source

TABLE_4 = Source("ARPANSA RPS S-1 (Rev. 1)", "Table 4", "2021-02", SECONDARY)


class LowPowerExclusion(FlatExemption):
    method = "low_power_exemption"
    title = "Low-power exclusion"
    source = TABLE_4.at("advisory note on low-power equipment", REGULATOR)
    compares = Compared.DELIVERED
    sum_source = TABLE_4.at("sum of low-power sources", None)

    # fmt: off
    TIERS_MW = (
        # f from  to        public  occupational
        (0.1,     6000,     "20",   "100"),
        (6000,    30_000,   "8",    "40"),
        (30_000,  300_000,  "4",    "20"),
    )
    # fmt: on
    _PUBLIC = Curve((segment(low, high, mw) for low, high, mw, _ in TIERS_MW), edges="row below")
    _OCCUPATIONAL = Curve((segment(low, high, mw) for low, high, _, mw in TIERS_MW), edges="row below")

    def threshold(self, mode: Mode, distance_cm: float) -> Threshold | str:
        tiers = self._OCCUPATIONAL if mode.population is Population.OCCUPATIONAL else self._PUBLIC
        lowest = tiers.lowest(mode.judged_band)
        if not lowest or not tiers.covers(mode.band):
            return outside(tiers.low_mhz, tiers.high_mhz)
        return Threshold(*lowest)

    def printed(self) -> PrintedTable:
        return PrintedTable(
            self.title,
            self.source,
            ["f (MHz)", "General public (mW)", "Occupational (mW)"],
            [[frequency_range(low, high), *levels] for low, high, *levels in self.TIERS_MW],
            "Each row includes its upper edge.",
        )


AU = Region(
    id="AU",
    name="Australia",
    ruleset="ARPANSA RPS S-1 (Rev. 1, 2021)",
    # RPS S-1 lets the peak levels replace some averaged ones under 10 MHz. Meeting both is stricter.
    levels=icnirp_2020.levels(TABLE_4, TABLE_4.at("Table 5", SECONDARY), TABLE_4.at("Table 7", SECONDARY)),
    sar=icnirp_2020.ICNIRP_2020.sar,  # RPS S-1 adopts them; its own table has not been seen
    near_field=icnirp_2020.NEAR_FIELD,
    close_fields=icnirp_2020.CLOSE_FIELDS,
    needs_gain_of_small_antennas=True,
    reminders=icnirp_2020.REMINDERS,
    exemptions=[LowPowerExclusion()],
    summation=TABLE_4.at("summation rules", None),
)
