"""Seeded exposure reports in many layouts and wordings, with known inputs and planted slips.

Every figure is worked out here from the formulas, and none by the product.
"""

import random
from dataclasses import dataclass, field
from math import log10, pi, sqrt

from tests.support.writers import ABOVE, LEFT, PAGE

# Name, its modes, and its channels in MHz.
RADIOS = [
    (["Bluetooth", "BT"], ["GFSK", "8DPSK"], [2402, 2441, 2480]),
    (["2.4G WIFI", "WLAN 2.4GHz"], ["802.11b", "802.11g", "802.11n HT20"], [2412, 2437, 2462]),
    (["5G WIFI", "WLAN 5GHz"], ["802.11a", "802.11ac VHT80"], [5180, 5500, 5825]),
    (["LoRa"], ["SF7", "SF12"], [902.3, 914.9]),
    (["LTE Band 12", "LTE B12"], ["QPSK", "16QAM"], [699.7, 707.5]),
]
WORDS = {
    "mode": ["Mode", "Test Mode", "Operating\nMode", "Modulation"],
    "frequency": ["Frequency", "Freq.", "Channel Frequency", "Test Frequen\ncy"],
    "power": [
        "Conducted Power",
        "Output Power",
        "Max. output\npower",
        "Conduct\ned power",
        "Peak Output Power",
    ],
    "maximum": ["Max tune-up power", "Maximum power including tune-up", "Max Tune up\nPower"],
    "target": ["Tune-up power", "Target power", "Tune up tolerance"],
    "gain": ["Antenna Gain", "Ant. gain", "Gain", "Max. antenna gain"],
    "eirp": ["EIRP", "E.I.R.P.", "Max EIRP"],
    "distance": ["Distance", "Separation distance", "Evaluation Distance", "R"],
    "density": ["Power Density", "Calculated MPE", "Result", "S"],
    "field": ["E-Field Strength", "E field", "Calculated E"],
    "index": ["Result calculation", "Calculated value", "SAR exclusion value"],
    "limit": ["Limit", "MPE Limit", "Limits"],
    "ratio": ["Ratio", "MPE ratio", "Result / Limit"],
    "verdict": ["Result", "Verdict", "Pass/Fail"],
}
RULES = {
    "density": ("US", "FCC 47 CFR 2.1091 and 1.1310"),
    "field": ("EU", "EN IEC 62311:2020"),
    "index": ("US-KDB447498-V06", "KDB 447498 D01 v06"),
}
LIMIT_TABLE = [
    [
        "Frequency range (MHz)",
        "Electric field strength (V/m)",
        "Power density (mW/cm²)",
        "Averaging time (min)",
    ],
    ["Limits for the general population"],
    ["30-300", "27.5", "0.2", "30"],
    ["300-1500", "/", "f/1500", "30"],
    ["1500-100,000", "/", "1.0", "30"],
]
LAYOUTS = ["plain", "units row", "merged", "band rows", "table per radio", "transposed", "key and value"]
# What each does to the power in the result, given the gain in dBi.
SLIPS = {
    "gain_left_out": lambda gain: 10 ** (-gain / 10),
    "tune_up_left_out": lambda _: 10**-0.1,
    "factor_of_ten": lambda _: 0.1,
}


@dataclass
class Mode:
    radio: str
    name: str
    mhz: float
    dbm: float  # with tune-up
    gain_dbi: float
    slip: str = ""

    @property
    def mw(self):
        return 10 ** (self.dbm / 10)

    @property
    def eirp_mw(self):
        return 10 ** ((self.dbm + self.gain_dbi) / 10)


@dataclass
class Report:
    region: str
    layout: str
    distance_cm: float
    modes: list[Mode]
    parts: list = field(default_factory=list)
    slip: str = ""
    total: float | None = None


def report(seed, *, planted=False):
    rng = random.Random(seed)
    kind = rng.choice(["density", "density", "field", "index"])
    distance_cm = rng.choice([0.5, 1.0] if kind == "index" else [20, 20, 25])
    modes = [
        Mode(
            name, mode, rng.choice(channels), rng.randint(*(0, 7) if kind == "index" else (24, 46)) / 2, gain
        )
        for names, own, channels in rng.sample(RADIOS, rng.randint(1, 3))
        for name, gain in [(rng.choice(names), rng.randint(15, 45) / 10)]
        for mode in own[: rng.randint(1, 3)]
    ]
    made = Report(RULES[kind][0], rng.choice(LAYOUTS), distance_cm, modes)
    writer = _Writer(rng, kind, made)
    if planted:
        possible = (
            ["factor_of_ten"]
            + (["gain_left_out"] if kind != "index" else [])
            + (["tune_up_left_out"] if writer.has_target and kind != "index" else [])
        )
        made.slip = rng.choice(modes).slip = rng.choice(possible)
    made.parts = writer.parts()
    return made


class _Writer:
    def __init__(self, rng, kind, made):
        self.rng, self.kind, self.made = rng, kind, made
        self.word = {key: rng.choice(words) for key, words in WORDS.items()}
        self.has_target, self.has_gain, self.has_distance = (
            rng.random() < share for share in (0.5, 0.7, 0.5)
        )
        self.columns = self._columns()

    def _limit(self, mode):
        if self.kind == "field":
            return 61 if mode.mhz > 2000 else 1.375 * sqrt(mode.mhz)
        return 3 if self.kind == "index" else min(mode.mhz / 1500, 1)

    def _value(self, mode, *, as_printed=True):
        factor = SLIPS[mode.slip](mode.gain_dbi) if mode.slip and as_printed else 1
        cm = self.made.distance_cm
        if self.kind == "index":
            return factor * mode.mw / (10 * cm) * sqrt(mode.mhz / 1000)
        if self.kind == "field":
            factor = factor**2 if mode.slip == "factor_of_ten" else factor
            return sqrt(30 * factor * mode.eirp_mw / 1000) / (cm / 100)
        return factor * mode.eirp_mw / (4 * pi * cm**2)

    def _columns(self):
        """Each a heading, a unit, and the cell of a mode."""
        rng, word, cm = self.rng, self.word, self.made.distance_cm
        unit = {"density": "mW/cm²", "field": "V/m", "index": ""}[self.kind]
        power = word["maximum" if self.has_target else "power"]
        frequency = rng.choice([("MHz", lambda m: f"{m.mhz:g}"), ("GHz", lambda m: f"{m.mhz / 1000:g}")])
        distance = (
            ("mm", f"{10 * cm:g}")
            if self.kind == "index"
            else rng.choice([("cm", f"{cm:g}"), ("m", f"{cm / 100:g}")])
        )
        optional = [
            (True, word["frequency"], *frequency),
            (self.has_target, "Measured power", "dBm", lambda m: f"{m.dbm - 0.63:.2f}"),
            (self.has_target, word["target"], "dBm", lambda m: f"{m.dbm - 1:g}±1"),
            (True, power, "dBm", lambda m: f"{m.dbm:.2f}"),
            (rng.random() < 0.6, power, "mW", lambda m: f"{m.mw:.3f}"),
            (self.has_gain, word["gain"], "dBi", lambda m: f"{m.gain_dbi:.1f}"),
            (
                self.has_gain and rng.random() < 0.5,
                word["gain"],
                "numeric",
                lambda m: f"{10 ** (m.gain_dbi / 10):.3f}",
            ),
            (
                self.has_gain and rng.random() < 0.4,
                word["eirp"],
                "dBm",
                lambda m: f"{10 * log10(m.eirp_mw):.2f}",
            ),
            (self.has_distance, word["distance"], distance[0], lambda _: distance[1]),
            (
                True,
                word[self.kind],
                unit,
                lambda m: f"{self._value(m):.{3 if self.kind != 'density' else 6}f}",
            ),
            (
                True,
                "Limit" if self.kind != "density" else word["limit"],
                unit,
                lambda m: f"{self._limit(m):.4g}",
            ),
            (
                self.kind == "density" and rng.random() < 0.4,
                word["ratio"],
                "",
                lambda m: f"{self._value(m) / self._limit(m):.6f}",
            ),
            (rng.random() < 0.6, word["verdict"], "", lambda _: "Pass"),
        ]
        return [column[1:] for column in optional if column[0]]

    def parts(self):
        rng, made = self.rng, self.made
        gains = {mode.radio: mode.gain_dbi for mode in made.modes}
        cover = [
            "RF exposure report",
            f"Standard: {RULES[self.kind][1]}",
            [
                ["Product name:", "Example sensor"],
                ["Model:", "EX-1"],
                ["Antenna gain:", "\n".join(f"{radio}: {gain:g} dBi" for radio, gain in gains.items())],
            ],
        ]
        stated = f"{made.distance_cm:g} cm" if self.kind != "index" else f"{10 * made.distance_cm:g} mm"
        method = rng.choice(
            [f"The antenna is kept at least {stated} away from the body.", f"Separation distance: {stated}"]
        )
        limits = [LIMIT_TABLE] if self.kind == "density" else []
        results = getattr(self, f"_{made.layout.replace(' ', '_')}")()
        return [*cover, PAGE, *limits, method, "Test results", *results, *self._sum(), "The device complies."]

    def _sum(self):
        worst = {}
        for mode in sorted(
            self.made.modes, key=lambda each: self._value(each, as_printed=False) / self._limit(each)
        ):
            worst[mode.radio] = mode
        if self.kind != "density" or len(worst) < 2 or self.made.slip:
            return []
        self.made.total = sum(self._value(mode) / self._limit(mode) for mode in worst.values())
        terms = " + ".join(f"{self._value(mode):.6f}/{self._limit(mode):.4g}" for mode in worst.values())
        table = [
            ["Combination", "Sum of ratios", "Limit"],
            [" + ".join(worst), f"{self.made.total:.5f}", "1"],
        ]
        return [
            f"{' and '.join(worst)} can transmit simultaneously.",
            self.rng.choice([table, f"{terms} = {self.made.total:.5f} < 1"]),
        ]

    def _headings(self):
        return [f"{heading} ({unit})" if unit else heading for heading, unit, _ in self.columns]

    def _cells(self, mode):
        return [cell(mode) for _, _, cell in self.columns]

    def _rows(self):
        return [[f"{mode.radio} {mode.name}", *self._cells(mode)] for mode in self.made.modes]

    def _by_radio(self):
        radios = {}
        for mode in self.made.modes:
            radios.setdefault(mode.radio, []).append([mode.name, *self._cells(mode)])
        return radios

    def _plain(self):
        return [[[self.word["mode"], *self._headings()], *self._rows()]]

    def _units_row(self):
        headings = [heading for heading, _, _ in self.columns]
        top = [
            LEFT if place and heading == headings[place - 1] and self.columns[place][1] else heading
            for place, heading in enumerate(headings)
        ]
        units = [f"({unit})" if unit else ABOVE for _, unit, _ in self.columns]
        return [[[self.word["mode"], *top], [ABOVE, *units], *self._rows()]]

    def _merged(self):
        rows = [
            [ABOVE if place else radio, *row]
            for radio, own in self._by_radio().items()
            for place, row in enumerate(own)
        ]
        return [[["Band", self.word["mode"], *self._headings()], *rows]]

    def _band_rows(self):
        rows = [row for radio, own in self._by_radio().items() for row in [[radio], *own]]
        return [[[self.word["mode"], *self._headings()], *rows]]

    def _table_per_radio(self):
        heading = [self.word["mode"], *self._headings()]
        return [part for radio, own in self._by_radio().items() for part in (f"{radio}:", [heading, *own])]

    def _transposed(self):
        (table,) = self._plain()
        return [
            [
                [cell.replace("\n", "" if "\nc" in cell or "\ned" in cell else " ") for cell in row]
                for row in zip(*table, strict=True)
            ]
        ]

    def _key_and_value(self):
        named = {
            self.word[self.kind]: {
                "density": "Power density",
                "field": "E field",
                "index": "Calculated value",
            }[self.kind]
        }
        return [
            part
            for mode in self.made.modes
            for part in (
                f"{mode.radio} {mode.name}",
                [
                    [
                        f"{named.get(heading, heading) if unit or self.kind == 'index' else heading}:".replace(
                            "\n", " "
                        ),
                        f"{cell(mode)} {unit}".strip(),
                    ]
                    for heading, unit, cell in self.columns
                    if cell(mode) != "Pass"
                ],
            )
        ]
