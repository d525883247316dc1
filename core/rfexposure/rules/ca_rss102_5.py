"""Canada: RSS-102 Issue 5, superseded."""

from rfexposure.model.results import Notice
from rfexposure.rules import ca_safety_code_6
from rfexposure.rules.ca_rss102 import (
    NEAR_FIELD,
    SAR_BESIDE_DENSITY_TO_MHZ,
    EirpExemption,
    IpdExemption,
    SarExemption,
)
from rfexposure.rules.region import Region
from rfexposure.rules.source import LAB_REPORT, REGULATOR, SECONDARY, Source

TABLE_1 = Source("RSS-102 Issue 5", "§2.5.1 Table 1", "2015-03-19", LAB_REPORT)
ESTIMATED_SAR = Source("ISED Notice 2016-DRS001", "estimated SAR", "2016", REGULATOR)

# fmt: off
SAR_EXEMPTION_MW: dict[float, tuple[float, ...]] = {
    # MHz   ≤5   10   15   20   25   30   35   40   45  ≥50 mm
    300:   (71, 101, 132, 162, 193, 223, 254, 284, 315, 345),
    450:   (52,  70,  88, 106, 123, 141, 159, 177, 195, 213),
    835:   (17,  30,  42,  55,  67,  80,  92, 105, 117, 130),
    1900:  ( 7,  10,  18,  34,  60,  99, 153, 225, 316, 431),
    2450:  ( 4,   7,  15,  30,  52,  83, 123, 173, 235, 309),
    3500:  ( 2,   6,  16,  32,  55,  86, 124, 170, 225, 290),
    5800:  ( 1,   6,  15,  27,  41,  56,  71,  85,  97, 106),
}
# fmt: on

CA_RSS102_5 = Region(
    id="CA-RSS102-5",
    family="CA",
    name="Canada, RSS-102 Issue 5",
    ruleset="RSS-102 Issue 5 and Safety Code 6 (2015)",
    levels=ca_safety_code_6.levels(ca_safety_code_6.INSTANTANEOUS),
    sar=ca_safety_code_6.SAR,
    near_field=NEAR_FIELD,
    sar_beside_density_to_mhz=SAR_BESIDE_DENSITY_TO_MHZ,
    close_fields=ca_safety_code_6.CLOSE_FIELDS,
    needs_gain_of_small_antennas=True,
    exemptions=[
        EirpExemption(TABLE_1.at("§2.5.2", SECONDARY)),
        SarExemption(TABLE_1, SAR_EXEMPTION_MW, may_interpolate_distance=False, sum_source=ESTIMATED_SAR),
        IpdExemption(Source("ISED Notice 2021-DRS0005", "", "2021", REGULATOR)),
    ],
    summation=ca_safety_code_6.REFERENCE_LEVELS.at("sum of ratios", None),
    superseded=Notice(
        "superseded_edition", "RSS-102 Issue 5 is superseded. From 2024-12-15 ISED accepts only Issue 6 (CA)."
    ),
    has_cover_sheet=True,
    restricts_colocation=True,
    manual_languages=("en", "fr"),
)
