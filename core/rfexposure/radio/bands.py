"""The frequencies on which a radio sends, by the name of its band, in MHz.

LTE and NR are from 3GPP TS 36.101, TS 36.104 and TS 38.104, as third parties transcribe them. Unlicensed bands are
given by their edges, or by their channel centres where labs name a technology.
"""

from functools import lru_cache
from typing import NamedTuple

from rfexposure.model import Band

_Edges = tuple[float, float] | None


class CellularBand(NamedTuple):
    uplink: Band | None
    downlink: Band | None
    most_client_dbm: float  # conducted: the highest power class of a client, with its tolerance


# fmt: off
_LTE_PAIRED: dict[int, tuple[_Edges, _Edges]] = {
    #     uplink            downlink
    1:   ((1920, 1980),     (2110, 2170)),      2:   ((1850, 1910),     (1930, 1990)),
    3:   ((1710, 1785),     (1805, 1880)),      4:   ((1710, 1755),     (2110, 2155)),
    5:   ((824, 849),       (869, 894)),        7:   ((2500, 2570),     (2620, 2690)),
    8:   ((880, 915),       (925, 960)),        9:   ((1749.9, 1784.9), (1844.9, 1879.9)),
    10:  ((1710, 1770),     (2110, 2170)),      11:  ((1427.9, 1447.9), (1475.9, 1495.9)),
    12:  ((699, 716),       (729, 746)),        13:  ((777, 787),       (746, 756)),
    14:  ((788, 798),       (758, 768)),        17:  ((704, 716),       (734, 746)),
    18:  ((815, 830),       (860, 875)),        19:  ((830, 845),       (875, 890)),
    20:  ((832, 862),       (791, 821)),        21:  ((1447.9, 1462.9), (1495.9, 1510.9)),
    22:  ((3410, 3490),     (3510, 3590)),      24:  ((1626.5, 1660.5), (1525, 1559)),
    25:  ((1850, 1915),     (1930, 1995)),      26:  ((814, 849),       (859, 894)),
    27:  ((807, 824),       (852, 869)),        28:  ((703, 748),       (758, 803)),
    29:  (None,             (717, 728)),        30:  ((2305, 2315),     (2350, 2360)),
    31:  ((452.5, 457.5),   (462.5, 467.5)),    32:  (None,             (1452, 1496)),
    65:  ((1920, 2010),     (2110, 2200)),      66:  ((1710, 1780),     (2110, 2200)),
    67:  (None,             (738, 758)),        68:  ((698, 728),       (753, 783)),
    69:  (None,             (2570, 2620)),      70:  ((1695, 1710),     (1995, 2020)),
    71:  ((663, 698),       (617, 652)),        72:  ((451, 456),       (461, 466)),
    73:  ((450, 455),       (460, 465)),        74:  ((1427, 1470),     (1475, 1518)),
    75:  (None,             (1432, 1517)),      76:  (None,             (1427, 1432)),
    85:  ((698, 716),       (728, 746)),        87:  ((410, 415),       (420, 425)),
    88:  ((412, 417),       (422, 427)),        103: ((787, 788),       (757, 758)),
    106: ((896, 901),       (935, 940)),
}
# Both directions share these bands, and take turns.
_LTE_SHARED = {
    33: (1900, 1920), 34: (2010, 2025), 38: (2570, 2620), 39: (1880, 1920), 40: (2300, 2400), 41: (2496, 2690),
    42: (3400, 3600), 43: (3600, 3800), 44: (703, 803), 46: (5150, 5925), 47: (5855, 5925), 48: (3550, 3700),
    50: (1432, 1517), 51: (1427, 1432), 53: (2483.5, 2495), 54: (1670, 1675),
}
_NR_SHARED = {
    77: (3300, 4200), 78: (3300, 3800), 79: (4400, 5000), 90: (2496, 2690), 96: (5925, 7125), 101: (1900, 1910),
    102: (5925, 6425), 104: (6425, 7125), 257: (26500, 29500), 258: (24250, 27500), 259: (39500, 43500),
    260: (37000, 40000), 261: (27500, 28350), 262: (47200, 48200), 263: (57000, 71000),
}
_NR_AS_LTE = (
    1, 2, 3, 5, 7, 8, 12, 13, 14, 18, 20, 24, 25, 26, 28, 29, 30, 31, 34, 38, 39, 40, 41, 46, 48, 50, 51, 53, 54, 65,
    66, 67, 68, 70, 71, 72, 74, 75, 76, 85, 87, 88, 106,
)
_NR_UPLINK_AS_LTE = {80: 3, 81: 8, 82: 20, 83: 28, 84: 1, 86: 66, 89: 5, 95: 34, 97: 40, 98: 39, 99: 24}
# fmt: on

_Links = dict[int, tuple[_Edges, _Edges]]
_LTE: _Links = _LTE_PAIRED | {number: (edges, edges) for number, edges in _LTE_SHARED.items()}
_NR: _Links = {
    **{number: _LTE[number] for number in _NR_AS_LTE},
    **{number: (_LTE[lte][0], None) for number, lte in _NR_UPLINK_AS_LTE.items()},
    **{number: (edges, edges) for number, edges in _NR_SHARED.items()},
    100: ((874.4, 880), (919.4, 925)),
    105: ((663, 703), (612, 652)),
}
_WCDMA: _Links = {
    **{number: _LTE[number] for number in (1, 2, 3, 4, 5, 8, 19)},
    **{mhz: _LTE[lte] for mhz, lte in {850: 5, 900: 8, 1700: 4, 1900: 2, 2100: 1}.items()},
    6: ((830, 840), (875, 885)),
}
_GSM: _Links = {850: _LTE[5], 900: _LTE[8], 1800: _LTE[3], 1900: _LTE[2]}
_CDMA: _Links = {0: _LTE[5], 1: _LTE[2], 10: ((817, 824), (862, 869))}


def _cellular(links: _Links, most_dbm: float, higher_dbm: dict[int, float]) -> dict[int, CellularBand]:
    return {
        number: CellularBand(up and Band(*up), down and Band(*down), higher_dbm.get(number, most_dbm))
        for number, (up, down) in links.items()
    }


# Clients send up to 26 dBm, and in a few bands up to 31 dBm or, in NR's shared bands, 29 dBm. GSM has 33 dBm.
# Each class has 2 dB of tolerance. A figure that is too low only has a mode judged in both directions.
_CLASS_1 = dict.fromkeys((14, 31, 72, 87, 88), 33.0)
NUMBERED = {
    "LTE": _cellular(_LTE, 28, _CLASS_1),
    "NR": _cellular(_NR, 28, _CLASS_1 | dict.fromkeys((41, *_NR_SHARED), 31.0)),
    "WCDMA": _cellular(_WCDMA, 28, {}),
    "GSM": _cellular(_GSM, 35, {}),
    "CDMA": _cellular(_CDMA, 28, {}),
}

# fmt: off
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5, "vi": 6, "viii": 8, "xix": 19}

ISM_2400 = Band(2400, 2483.5)
WIFI_2400 = Band(2412, 2472)
WIFI_5000 = Band(5150, 5850)
WIFI_6000 = Band(5925, 7125)
U_NII = {
    "1": Band(5150, 5250), "2a": Band(5250, 5350), "2c": Band(5470, 5725), "3": Band(5725, 5850), "4": Band(5850, 5895),
    "5": Band(5925, 6425), "6": Band(6425, 6525), "7": Band(6525, 6875), "8": Band(6875, 7125),
}
BLUETOOTH = Band(2402, 2480)
ZIGBEE = Band(2405, 2480)
NFC = Band(13.56, 13.56)
LORA = {"915": Band(902, 928), "868": Band(863, 870)}
DECT = {"us": Band(1920, 1930), "eu": Band(1880, 1900)}
UWB_CHANNELS = {"5": Band(6240, 6739.2), "9": Band(7737.6, 8236.8)}
# fmt: on


def overlap(one: Band, other: Band, within: float = 0.0) -> bool:
    return one.low_mhz <= other.high_mhz * (1 + within) and other.low_mhz <= one.high_mhz * (1 + within)


def is_in_band(own: Band, measured: Band) -> bool:
    """Whether it lies within 1 % of the measured band, or within 5 % if only one channel was measured."""
    factor = 1.01 if measured.low_mhz < measured.high_mhz else 1.05
    return own.within(measured.low_mhz / factor, measured.high_mhz * factor)


@lru_cache(maxsize=4096)
def is_unlicensed(band: Band) -> bool:
    """Whether it reaches into the US bands for unlicensed PCS or for U-NII."""
    return any(overlap(band, each) for each in (DECT["us"], Band(5150, 5895), WIFI_6000))


@lru_cache(maxsize=4096)
def is_a_cellular_uplink(band: Band) -> bool:
    """Whether it lies in one, and not in a licence-exempt band that shares those frequencies."""
    exempt = (*LORA.values(), DECT["us"], ISM_2400, Band(WIFI_5000.low_mhz, WIFI_6000.high_mhz))
    uplinks = (each.uplink for numbered in NUMBERED.values() for each in numbered.values())
    return not any(band.within(*each) for each in exempt) and any(
        each and band.within(*each) for each in uplinks
    )


def spanning(bands: list[Band]) -> Band:
    return Band(min(band.low_mhz for band in bands), max(band.high_mhz for band in bands))
