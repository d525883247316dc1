"""United States: wireless power transfer, by KDB 680106 D01 v04. The publication itself has not been seen."""

from rfexposure.model import Mode
from rfexposure.model.results import Notice
from rfexposure.rules.limits import LimitTable, Row
from rfexposure.rules.region import CloseFields, WirelessPowerRules
from rfexposure.rules.source import SECONDARY, Source

LEVELS = Source("KDB 680106 D01 v04", "levels under 300 kHz", "2023-10-24", SECONDARY)
CONDITIONS = LEVELS.at("conditions for filing without an inquiry", SECONDARY)

# No figures for workers were seen, so workers get the public's levels.
# fmt: off
ROWS = [
    #   f from  to    E      H       S
    Row(0.003,  0.1,  "83",  "90",   "-"),
    Row(0.1,    0.3,  "614", "1.63", "-"),
]
# fmt: on

IN_PLACE_OF_SAR = CloseFields(4.0, LEVELS.at("fields in place of SAR up to 4 MHz", None))

# The six conditions' figures.
UNDER_MHZ, MOST_COIL_POWER_W, FIELDS_FROM_CM, UNDER_SHARE_OF_LIMIT = 1.0, 15.0, 20.0, 0.5

_CLOSED_MHZ = (0.09, 0.11)
CLOSED_BAND = Notice("not_calculated", "A charger under Part 15 may not use 90 to 110 kHz.")


def is_in_closed_band(mode: Mode) -> bool:
    return bool(mode.charger) and mode.band.low_mhz < _CLOSED_MHZ[1] and mode.band.high_mhz > _CLOSED_MHZ[0]


# From 300 kHz on, the limits of 47 CFR 1.1310 hold for a charger as for anything else.
WIRELESS_POWER = WirelessPowerRules(
    LimitTable(
        "Wireless power", LEVELS, ROWS, edges="row above", averaging="none under 100 kHz, then 30 min"
    ),
    IN_PLACE_OF_SAR,
    CONDITIONS,
)
