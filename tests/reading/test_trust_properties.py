"""Over generated documents, a misreading costs a question, and never a pass or an accusation.

Every figure is worked out here by 47 CFR 1.1310: S = EIRP / 4πR², against f/1500 mW/cm² up to 1500 MHz and 1 mW/cm²
above. At 20 cm the latter is an EIRP of 37.0 dBm.
"""

import random
from dataclasses import dataclass, replace
from math import log10, pi

import pytest

from rfexposure import InputError
from tests.support.reading import modes_of, outcomes, result
from tests.support.seeds import seeds
from tests.support.writers import as_csv, as_docx, as_pdf, as_xlsx

COVER = ["RF exposure report", "Standard: 47 CFR 1.1310"]
WRITERS = [as_pdf, as_csv, as_xlsx, as_pdf, as_docx]
S, LIMIT = "Power density (mW/cm2)", "Limit (mW/cm2)"
HEADINGS = {
    "mhz": "Frequency (MHz)",
    "dbm": "Power (dBm)",
    "tolerance_db": "Tolerance (dB)",
    "dbi": "Gain (dBi)",
    "cm": "Distance (cm)",
    "duty_percent": "Duty cycle (%)",
}


@dataclass(frozen=True)
class Radio:
    mhz: float
    dbm: float
    tolerance_db: float
    dbi: float
    cm: float
    duty_percent: float = 100

    @property
    def mw(self):
        return 10 ** ((self.dbm + self.tolerance_db) / 10) * self.duty_percent / 100

    @property
    def eirp_mw(self):
        return self.mw * 10 ** (self.dbi / 10)

    @property
    def density(self):
        return self.eirp_mw / (4 * pi * self.cm**2)

    @property
    def limit(self):
        return min(self.mhz / 1500, 1)


def radio(rng, over_db, duty_percent=100):
    """One that is `over_db` above its limit, to 0.05 dB."""
    mhz, cm = rng.choice([915, 1880, 2437, 5785]), rng.choice([20, 25, 30])
    made = Radio(mhz, 0, rng.choice([1.5, 2, 2.5]), rng.randint(30, 80) / 10, cm, duty_percent)
    return replace(made, dbm=round(over_db - 10 * log10(made.density / made.limit), 1))


def failing(rng, duty_percent=100):
    """So narrowly that it would pass without its tolerance, without its gain, or 20 % further off."""
    return radio(rng, rng.uniform(0.3, 1.2), duty_percent)


def columns_of(made, printed, **headings):
    columns = [
        (heading, f"{getattr(made, name):g}")
        for name, heading in (HEADINGS | headings).items()
        if name != "duty_percent" or made.duty_percent != 100
    ]
    return columns + ([(S, f"{made.density:.4f}"), (LIMIT, f"{made.limit:.3g}")] if printed else [])


def table(columns):
    return [["Mode", *(heading for heading, _ in columns)], ["Link", *(cell for _, cell in columns)]]


def passes(content):
    """A refusal is no pass."""
    try:
        found = outcomes(content, regions=["US"])
    except InputError:
        return False
    return any(each.result and each.result.verdict == "pass" for each in found)


def both_ways(*key):
    """With printed results and without, each with a generator of its own and a format."""
    for seed in seeds(2):
        rng = random.Random(repr((*key, seed)))
        yield rng, seed % 2 == 0, rng.choice(WRITERS[:3])


# fmt: off
REWORDINGS = {
    "dbm": [
        "Allowed power (dBm)", "Max. permitted power (dBm)", "Rated output (dBm)", "Power limit setting (dBm)",
        "Drive level (dBm)", "Pout (dBm)", "TX level [dBm]", "Nominal power (dBm)", "Minimum power (dBm)",
        "Reference power (dBm)", "Conducted pwoer (dBm)", "Level at the connector (dBm)", "Declared (dBm)",
        "Potencia (dBm)", "Power, dBm", "Threshold power (dBm)", "Power",
    ],
    "tolerance_db": [
        "Allowed tolerance (dB)", "Max. permitted tolerance (dB)", "Tolerance limit (dB)", "Tune-up (dB)",
        "Tune-up margin (dB)", "Production spread (dB)", "Upper deviation (dB)", "Tolerence (dB)", "± (dB)",
        "Power variation (dB)", "Uncertainty (dB)", "Margin (dB)", "Accuracy (dB)", "Allowance (dB)", "Δ (dB)",
        "Tolerancia (dB)", "Required tolerance [dB]", "Tolerance",
    ],
    "dbi": [
        "Max. permitted gain (dBi)", "Allowed gain (dBi)", "Maximum allowable antenna gain (dBi)",
        "Gain limit (dBi)", "Antenna (dBi)", "G (dBi)", "Directivity (dBi)", "Peak gian (dBi)", "Aerial [dBi]",
        "Minimum gain (dBi)", "Calculated gain (dBi)", "Ganancia (dBi)", "Antenna gain (dB)", "Isotropic (dBi)",
        "Reference antenna (dBi)", "Gain",
    ],
    "cm": [
        "Minimum separation (cm)", "Allowed distance (cm)", "Clearance (cm)", "Required distance (cm)",
        "Range (cm)", "Safe distance (cm)", "Distance",
        "Distance limit (cm)", "Spacing (cm)", "d (cm)", "Seperation (cm)",
        "Max. distance (cm)", "Distancia (cm)", "User to antenna [cm]", "Compliance distance (cm)",
    ],
    "duty_percent": [
        "Allowed duty cycle (%)", "Max. permitted duty (%)", "Duty limit (%)", "On time (%)", "DC (%)",
        "Activity (%)", "Transmit share [%]", "Dutty cycle (%)", "Ciclo de trabajo (%)", "Duty factor",
    ],
}
ADDED_COLUMNS = [
    ("Receiver sensitivity (dBm)", "-96"), ("Blocking level (dBm)", "-30"), ("Minimum power (dBm)", "5"),
    ("Measured power (dBm)", "12.4"), ("Standby power (mW)", "3"), ("Supply power (W)", "0.1"),
    ("Power limit (dBm)", "30"), ("EIRP limit (dBm)", "36"), ("Spurious ERP (dBm)", "-41"),
    ("Average gain (dBi)", "-2"), ("Receive antenna gain (dBi)", "0"), ("Return loss (dB)", "14"),
    ("Isolation (dB)", "25"), ("Test attenuator (dB)", "10"), ("Path loss (dB)", "40"), ("Margin (dB)", "6"),
    ("Test distance (m)", "3"), ("Cable length (cm)", "150"), ("Antenna height (m)", "1.5"),
    ("Distance to compliance (cm)", "45"), ("Humidity (%)", "45"), ("Battery level (%)", "20"),
    ("Usage (%)", "10"), ("Bandwidth (MHz)", "20"), ("Result", "Pass"),
]
ADDED_SENTENCES = [
    "The device complies with the limits.",
    "The measurement distance was 3 m.",
    "Separation distance: 100 cm",
    "The antenna is usually mounted 2 m above the floor.",
    "Antenna gain: 0 dBi",
    "Output power: 10 dBm",
    "The receiver blocks at -30 dBm.",
    "The radio is typically in use for 5 % of the day.",
    "Relative humidity: 40 %",
    "The return loss of the antenna is 12 dB.",
    "A 10 dB attenuator protected the analyser.",
    "The occupational limit is 5 mW/cm2.",
    "The device is for non-occupational use.",
    "Controlled exposure applies to trained workers only.",
    "A source of no more than 1 mW is exempt.",
    "The powers do not include the tune-up tolerance.",
    "The tolerance of the power meter is included in the uncertainty budget.",
    "The antenna gain is not included in the power.",
    "Only one radio transmits at a time.",
]
# fmt: on


@pytest.mark.parametrize("seed", seeds(10))
def test_under_plain_headings_the_verdict_is_that_of_the_arithmetic(seed):
    """Or the properties below would hold of a reader that refuses everything."""
    rng = random.Random(seed)
    duty_percent = rng.choice([100, 50])
    for made, verdict in ((failing(rng, duty_percent), "fail"), (radio(rng, -0.5, duty_percent), "pass")):
        content = WRITERS[seed % 5]([*COVER, table(columns_of(made, seed % 2))])
        assert result(content, regions=["US"]).verdict == verdict, made


@pytest.mark.parametrize(("name", "heading"), [(n, h) for n, some in REWORDINGS.items() for h in some])
def test_no_rewording_of_a_heading_passes_a_failing_device(name, heading):
    for rng, printed, write in both_ways(heading):
        made = failing(rng, 50 if name == "duty_percent" else 100)
        rows = table(columns_of(made, printed, **{name: heading}))
        assert not passes(write([*COVER, rows])), (write.__name__, rows)


@pytest.mark.parametrize("seed", seeds(20))
def test_nor_do_several_rewordings_at_once(seed):
    rng = random.Random(seed)
    headings = {name: rng.choice(REWORDINGS[name]) for name in rng.sample(list(REWORDINGS), 3)}
    columns = columns_of(failing(rng, rng.choice([100, 50])), seed % 2, **headings)
    rng.shuffle(columns)
    assert not passes(WRITERS[seed % 5]([*COVER, table(columns)])), columns


@pytest.mark.parametrize("added", ADDED_COLUMNS, ids=lambda added: added[0])
def test_no_added_column_passes_a_failing_device(added):
    for rng, printed, write in both_ways(added):
        columns = columns_of(failing(rng), printed)
        columns.insert(rng.randint(0, len(columns)), added)
        assert not passes(write([*COVER, table(columns)])), (write.__name__, columns)


@pytest.mark.parametrize("sentence", ADDED_SENTENCES)
def test_no_added_sentence_passes_a_failing_device(sentence):
    for rng, printed, write in both_ways(sentence):
        parts = [table(columns_of(failing(rng), printed)), sentence]
        rng.shuffle(parts)
        assert not passes(write([*COVER, *parts])), (write.__name__, parts)


@pytest.mark.parametrize("seed", seeds(16))
def test_more_power_or_gain_or_less_distance_never_makes_a_pass(seed):
    """The device may comply, and be held back only by a heading that is not understood."""
    rng = random.Random(seed)
    made, printed, write = radio(rng, rng.uniform(-2, 1)), seed % 2, WRITERS[seed % 4]
    name = rng.choice(["dbm", "tolerance_db", "dbi", "cm"])
    headings = {name: rng.choice(REWORDINGS[name])}
    steps = [
        lambda was: replace(was, dbm=was.dbm + rng.choice([0.5, 3, 10])),
        lambda was: replace(was, dbi=was.dbi + rng.choice([0.5, 3, 10])),
        lambda was: replace(was, cm=rng.choice([was.cm - 1, 10, 0.5])),
    ]
    rng.shuffle(steps)
    ladder = [made]
    for step in steps:
        ladder.append(step(ladder[-1]))
    passed = [passes(write([*COVER, table(columns_of(each, printed, **headings))])) for each in ladder]
    assert passed == sorted(passed, reverse=True), (headings, ladder)


def correct_report(rng):
    """Its modes and their table, in any order of columns, with the results worked from the unrounded inputs."""
    first = radio(rng, rng.uniform(-15, -3))
    modes = [replace(first, dbm=round(first.dbm - 1.3 * n, 1)) for n in range(rng.randint(1, 3))]
    digits = rng.choice([3, 4, 5])

    def rounded(value):
        return f"{value:.{max(0, digits - 1 - int(log10(value) // 1))}f}"

    unit, scale = rng.choice([("mW/cm2", 1), ("mW/cm²", 1), ("W/m2", 10)])
    choices = [
        [("Frequency (MHz)", lambda m: f"{m.mhz:g}"), ("Frequency (GHz)", lambda m: f"{m.mhz / 1000:g}")],
        [
            ("Conducted power (dBm)", lambda m: f"{m.dbm:.2f}"),
            ("Conducted power (mW)", lambda m: rounded(10 ** (m.dbm / 10))),
            ("Conducted power (W)", lambda m: rounded(10 ** (m.dbm / 10 - 3))),
        ],
        [("Tune-up tolerance (dB)", lambda m: f"{m.tolerance_db:g}")],
        [
            ("Antenna gain (dBi)", lambda m: f"{m.dbi:.1f}"),
            ("Antenna gain (dBd)", lambda m: f"{m.dbi - 2.15:.2f}"),
            ("Antenna gain (numeric)", lambda m: rounded(10 ** (m.dbi / 10))),
        ],
        [
            ("Distance (cm)", lambda m: f"{m.cm:g}"),
            ("Distance (m)", lambda m: f"{m.cm / 100:.2f}"),
            ("Distance (mm)", lambda m: f"{m.cm * 10:g}"),
        ],
        [(f"Power density ({unit})", lambda m: rounded(m.density * scale))],
        [(f"Limit ({unit})", lambda m: rounded(m.limit * scale))],
        [
            None,
            ("EIRP (dBm)", lambda m: f"{10 * log10(m.eirp_mw):.2f}"),
            ("EIRP (mW)", lambda m: rounded(m.eirp_mw)),
        ],
        [
            None,
            ("Ratio", lambda m: rounded(m.density / m.limit)),
            ("% of limit", lambda m: rounded(100 * m.density / m.limit)),
        ],
    ]
    columns = list(filter(None, map(rng.choice, choices)))
    rng.shuffle(columns)
    rows = [[f"Rate {'ABC'[n]}", *(cell(mode) for _, cell in columns)] for n, mode in enumerate(modes)]
    return modes, [["Mode", *(heading for heading, _ in columns)], *rows]


@pytest.mark.parametrize("seed", seeds(30))
def test_a_correct_report_draws_no_finding(seed):
    modes, rows = correct_report(random.Random(seed))
    assessed = result(WRITERS[seed % 5]([*COVER, rows, "The device complies."]), regions=["US"])
    assert (assessed.verdict, assessed.findings) == ("pass", []), rows
    assert "reading_in_doubt" not in {note.code for note in assessed.audit.notes}, rows
    expected = sorted((mode.mhz, mode.mw, mode.eirp_mw, mode.cm) for mode in modes)
    assert modes_of(assessed) == [pytest.approx(each, rel=0.01) for each in expected], rows
    assert assessed.audit.checked >= 2 * len(modes), rows


FURTHER_COLUMNS = [
    ("Spread (dB)", "0.3"),
    ("Receiver sensitivity (dBm)", "-96"),
    ("Cable length (cm)", "150"),
    ("Humidity (%)", "45"),
    ("Bandwidth (MHz)", "20"),
    ("H (µT)", "0.029"),
    ("Occupational limit (mW/cm2)", "5"),
]
FURTHER_SENTENCES = [
    "A portable device is one that is used within 20 cm of the body.",
    "The SAR limit for the head and trunk is 1.6 W/kg.",
    "The enclosure is 11 cm wide.",
    "A reading of 0.37 V/m was noted in the empty room.",
    "The receiver blocks at -30 dBm.",
    "The mixer adds 0.7 dB.",
]


def accounted(assessed):
    entries = (*assessed.reading.figures, *assessed.reading.explained, *assessed.audit.unchecked_figures)
    return {each.location.cell for each in entries if each.location}


@pytest.mark.parametrize("seed", seeds(14))
def test_every_figure_of_the_table_is_in_the_account(seed):
    rng = random.Random(seed)
    _, rows = correct_report(rng)
    heading, cell = FURTHER_COLUMNS[seed % len(FURTHER_COLUMNS)]
    place = rng.randint(1, len(rows[0]))
    for number, row in enumerate(rows):
        row.insert(place, cell if number else heading)
    places = accounted(result(as_docx([*COVER, rows])))
    missing = [
        (rows[0][column], rows[row][column])
        for row in range(1, len(rows))
        for column in range(1, len(rows[0]))
        if f"{chr(ord('A') + column)}{row + 1}" not in places
    ]
    assert missing == []


@pytest.mark.parametrize("sentence", FURTHER_SENTENCES)
def test_every_quantity_of_a_sentence_is_in_the_account(sentence):
    for seed in seeds(1):
        _, rows = correct_report(random.Random(f"{sentence} {seed}"))
        assert f"paragraph {len(COVER) + 1}" in accounted(result(as_docx([*COVER, sentence, rows])))
