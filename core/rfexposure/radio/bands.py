"""The frequencies on which a device sends, by the name of its band, in MHz.

LTE and NR are the uplinks of 3GPP TS 36.101 and TS 38.104, as third parties transcribe them. Unlicensed bands are
given by their edges, or by their channel centres where labs name a technology.
"""

from rfexposure.model import Band

# fmt: off
_LTE = {
    1: (1920, 1980), 2: (1850, 1910), 3: (1710, 1785), 4: (1710, 1755), 5: (824, 849), 7: (2500, 2570),
    8: (880, 915), 9: (1749.9, 1784.9), 10: (1710, 1770), 11: (1427.9, 1447.9), 12: (699, 716), 13: (777, 787),
    14: (788, 798), 17: (704, 716), 18: (815, 830), 19: (830, 845), 20: (832, 862), 21: (1447.9, 1462.9),
    22: (3410, 3490), 24: (1626.5, 1660.5), 25: (1850, 1915), 26: (814, 849), 27: (807, 824), 28: (703, 748),
    30: (2305, 2315), 31: (452.5, 457.5), 33: (1900, 1920), 34: (2010, 2025), 38: (2570, 2620), 39: (1880, 1920),
    40: (2300, 2400), 41: (2496, 2690), 42: (3400, 3600), 43: (3600, 3800), 44: (703, 803), 46: (5150, 5925),
    47: (5855, 5925), 48: (3550, 3700), 50: (1432, 1517), 51: (1427, 1432), 53: (2483.5, 2495), 54: (1670, 1675),
    65: (1920, 2010), 66: (1710, 1780), 68: (698, 728), 70: (1695, 1710), 71: (663, 698), 72: (451, 456),
    73: (450, 455), 74: (1427, 1470), 85: (698, 716), 87: (410, 415), 88: (412, 417), 103: (787, 788),
    106: (896, 901),
}
_NR_AS_LTE = (
    1, 2, 3, 5, 7, 8, 12, 13, 14, 18, 20, 24, 25, 26, 28, 30, 31, 34, 38, 39, 40, 41, 46, 48, 50, 51, 53, 54, 65, 66,
    68, 70, 71, 72, 74, 85, 87, 88, 106,
)
_NR_SUPPLEMENTARY_AS_LTE = {80: 3, 81: 8, 82: 20, 83: 28, 84: 1, 86: 66, 89: 5, 95: 34, 97: 40, 98: 39, 99: 24}
_NR = {
    77: (3300, 4200), 78: (3300, 3800), 79: (4400, 5000), 90: (2496, 2690), 96: (5925, 7125), 100: (874.4, 880),
    101: (1900, 1910), 102: (5925, 6425), 104: (6425, 7125), 105: (663, 703), 257: (26500, 29500),
    258: (24250, 27500), 259: (39500, 43500), 260: (37000, 40000), 261: (27500, 28350), 262: (47200, 48200),
    263: (57000, 71000),
}

NUMBERED: dict[str, dict[int, Band]] = {
    technology: {number: Band(*edges) for number, edges in bands.items()}
    for technology, bands in {
        "LTE": _LTE,
        "NR": {n: _LTE[n] for n in _NR_AS_LTE} | {n: _LTE[lte] for n, lte in _NR_SUPPLEMENTARY_AS_LTE.items()} | _NR,
        "WCDMA": {n: _LTE[n] for n in (1, 2, 3, 4, 5, 8, 19)}
                 | {6: (830, 840), 850: _LTE[5], 900: _LTE[8], 1700: _LTE[4], 1900: _LTE[2], 2100: _LTE[1]},
        "GSM": {850: _LTE[5], 900: _LTE[8], 1800: _LTE[3], 1900: _LTE[2]},
        "CDMA": {0: _LTE[5], 1: _LTE[2], 10: (817, 824)},
    }.items()
}

DOWNLINK_ONLY = (29, 32, 67, 69, 75, 76)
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


def spanning(bands: list[Band]) -> Band:
    return Band(min(band.low_mhz for band in bands), max(band.high_mhz for band in bands))
