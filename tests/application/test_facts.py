"""What is read from each kind of document. The expected figures are those that the made-up pages print."""

import pytest

from tests.support import writers
from tests.support.applications import (
    antenna_sheet,
    as_pdf,
    exposure_report,
    grant,
    manual,
    power_test,
    radio_report,
    read,
    wifi_report,
)
from tests.support.writers import ABOVE, LEFT, PAGE

POWER = "4 Conducted output power"
EN_300_328 = {"standard": "ETSI EN 300 328 V2.2.2", "band": "2412-2472 MHz"}


def facts(content, *quantities):
    return [each for each in read(content)[0].facts if each.quantity in quantities]


def highest_powers(content):
    found = {}
    for each in facts(content, "conducted_power", "eirp", "power"):
        found[each.quantity] = max(found.get(each.quantity, -999), round(each.value, 2))
    return found


TABLES = {
    "a row for each channel": (
        [POWER, [["Mode", "Channel", "Power (dBm)", "Limit (dBm)"], ["802.11b", "1", "17.21", "30.00"]]],
        {"conducted_power": 17.21},
    ),
    "channels across": (
        [POWER, [["Mode", "2412 MHz", "2437 MHz", "2462 MHz"], ["802.11g (dBm)", "15.10", "16.42", "15.87"]]],
        {"conducted_power": 16.42},
    ),
    "chains with a total": (
        [
            POWER,
            [
                ["Frequency (MHz)", "Average power (dBm)", LEFT, LEFT, "Limit (dBm)"],
                [ABOVE, "Chain 0", "Chain 1", "Total", ABOVE],
                ["2437", "15.20", "15.20", "18.21", "30"],
            ],
        ],
        {"conducted_power": 18.21},
    ),
    "in milliwatts": (
        [POWER, [["Frequency (MHz)", "Output power (mW)", "Limit (mW)"], ["2437", "50.12", "1000"]]],
        {"conducted_power": 17.0},
    ),
    "a small table for each channel": (
        [
            POWER,
            [["Channel", "2412 MHz"], ["Output power", "14.31 dBm"]],
            "-",
            [["Channel", "2462 MHz"], ["Output power", "14.90 dBm"]],
        ],
        {"conducted_power": 14.9},
    ),
    "a setting and a worked limit": (
        [
            POWER,
            "Limits",
            [["Frequency (MHz)", "Power limit (dBm)", "Max power (dBm)"], ["2412", "30.00", "30.00"]],
            "Results",
            [
                ["Frequency (MHz)", "Power setting (dBm)", "Measured power (dBm)", "Margin (dB)"],
                ["2412", "21.5", "18.36", "-11.64"],
            ],
        ],
        {"conducted_power": 18.36},
    ),
    "radiated beside conducted": (
        [
            POWER,
            [
                ["Item", "2412 MHz", "2462 MHz"],
                ["Conducted power (dBm)", "3.9", "4.3"],
                ["Radiated power (dBm)", "5.1", "6.2"],
            ],
        ],
        {"conducted_power": 4.3, "eirp": 6.2},
    ),
    "conditions down, under a cell that is merged with the heading": (
        [
            POWER,
            [
                ["Result (dBm)", "Condition", "Low channel (dBm)"],
                [ABOVE, "T nom", "13.42"],
                [ABOVE, "T min", "13.68"],
            ],
        ],
        {"conducted_power": 13.68},
    ),
    "channels in words across": (
        [
            POWER,
            [
                ["Results", "Low channel\n2412 MHz", "High channel\n2462 MHz"],
                ["Maximum conducted power (dBm)", "13.42", "13.25"],
            ],
        ],
        {"conducted_power": 13.42},
    ),
    "a result that is the power with its gain": (
        [
            POWER,
            [
                ["Frequency (MHz)", "Conducted power (dBm)", "GT-LC (dB)", "Result (dBm)"],
                ["2437", "22.87", "3.1", "25.97"],
            ],
        ],
        {"conducted_power": 22.87, "eirp": 25.97},
    ),
    "known by its arithmetic, under another test's heading": (
        [
            "3 Duty cycle",
            "See the output power.",
            [
                ["Frequency (MHz)", "Result (dBm)", "Gain (dBi)", "EIRP (dBm)"],
                ["2437", "17.83", "3.00", "20.83"],
            ],
        ],
        {"conducted_power": 17.83, "eirp": 20.83},
    ),
}


@pytest.mark.parametrize(("parts", "expected"), TABLES.values(), ids=TABLES)
def test_a_table_of_powers(parts, expected):
    assert highest_powers(radio_report(*parts)) == expected


def test_channels_by_temperature_are_eirp_under_a_european_standard():
    table = [["Temperature", "CH01", "CH07", "CH13", "Limit"], ["25 °C", "17.8", "18.4", "18.1", "20"]]
    table.append(["-20 °C", "18.2", "18.9", "18.3", "20"])
    assert highest_powers(radio_report("4 RF output power", "Result (dBm)", table, **EN_300_328)) == {
        "eirp": 18.9
    }


@pytest.mark.parametrize(
    "parts",
    [
        [
            "5 Power spectral density",
            [["Frequency (MHz)", "Result (dBm)", "Limit (dBm)"], ["2437", "25.25", "8"]],
        ],
        ["5 Receiver blocking", [["Frequency (MHz)", "Blocking signal power (dBm)"], ["2380", "25.25"]]],
        [
            "5 Spurious emissions",
            [["Frequency (MHz)", "EIRP (dBm)", "Limit (dBm)"], ["2437", "25.25", "-30"]],
        ],
        ["5 Transient power", [["Offset", "Peak power (dBm)", "Limit (dBm)"], ["3 kHz", "25.25", "0"]]],
        ["4.1 Limit", "According to section 2.1046:", "Stations are limited to 7.5 W E.I.R.P. in this band."],
        [
            "Band edge",
            [["Frequency (MHz)", "Level (dBuV/m)", "Limit (dBuV/m)"], ["2483.5", "61.71", "74.00"]],
        ],
    ],
    ids=lambda parts: parts[0],
)
def test_what_is_not_the_transmitters_power(parts):
    tests = power_test(("802.11b", 2437, "12.34"))
    assert highest_powers(radio_report(*tests, PAGE, *parts)) == {"conducted_power": 12.34}


@pytest.mark.parametrize("band", ["2410-2473 MHz", "See the manual"])
def test_a_fundamental_among_spurious_rows(band):
    rows = [["2442.0", "95.23", "114.00"], ["4884.0", "70.60", "74.00"], ["2483.5", "68.10", "74.00"]]
    table = [["Frequency (MHz)", "Peak level at 3 m (dBuV/m)", "Limit (dBuV/m)"], *rows]
    (fact,) = facts(radio_report("4 Radiated emissions", table, band=band, standard="FCC 15.249"), "eirp")
    assert fact.value == pytest.approx(0, abs=0.01)  # EIRP = E − 95.23 dB at 3 m
    assert (fact.page, fact.converted_from) == (3, "field_strength")


def test_peak_and_average_are_kept_apart_each_with_its_place():
    heading = ["Mode", "Frequency (MHz)", "Peak power (dBm)", "Average power (dBm)"]
    found = facts(radio_report(POWER, [heading, ["802.11g", "2437", "23.41", "14.20"]]), "conducted_power")
    assert [(each.detector, each.value, each.page, each.band) for each in found] == [
        ("peak", 23.41, 3, (2412, 2462)),
        ("average", 14.2, 3, (2412, 2462)),
    ]
    assert found[0].box[2] <= found[1].box[0]


@pytest.mark.parametrize("write", [as_pdf, writers.as_docx])
@pytest.mark.parametrize(
    ("bands", "gains"),
    [
        ("LTE Band 2: 1850-1910 MHz\nLTE Band 12: 699-716 MHz", "LTE Band 2 2.8dBi\nLTE Band 12 -0.6dBi"),
        ("LTE Band 2: 1850-1910 MHz\nLTE Band 12: 699-716 MHz", "B2: 2.8 dBi, B12: -0.6 dBi"),
        (
            "1850-1910 MHz\n699-716 MHz",
            "<1850-1910 MHz>\nWhip with gain 2.8 dBi\n<699-716 MHz>\nWhip with gain -0.6 dBi",
        ),
    ],
)
def test_each_band_gets_its_own_gain(write, bands, gains):
    keys = [["Model No.", ":", "X1"], ["Frequency range", ":", bands], ["Modulation", ":", "QPSK"]]
    front = ["Radio test report", "FCC Part 24", "The band edge and the spurious emissions comply."]
    found = facts(write([*front, [*keys, ["Antenna gain", ":", gains]]]), "gain")
    assert {(each.low_mhz, each.value, each.doubt) for each in found} == {(1850, 2.8, ""), (699, -0.6, "")}


def test_a_band_in_a_sentence():
    said = "The EUT operates at a frequency range of 2410MHz to 2473MHz with 32 channels."
    front = ["Radio test report", "The band edge and the spurious emissions comply.", "1 Product description"]
    (band,) = facts(as_pdf([*front, said, "Antenna type: Integral", "Antenna gain: 0 dBi"]), "band")
    assert band.band == (2410, 2473)


def test_a_grants_row_with_no_power():
    assert [each.band for each in facts(grant(("15.231 433.92 - 433.92", "")), "band")] == [(433.92, 433.92)]


def test_a_grant():
    conditions = "Output power listed is conducted. The antenna must be at least 25 cm from all persons."
    found = read(grant(("2402.0 - 2480.0", "0.0541"), conditions=conditions))[0]
    by_quantity = {each.quantity: each for each in found.facts}
    assert by_quantity["conducted_power"].value == pytest.approx(17.33, abs=0.005)
    assert (by_quantity["distance"].value, by_quantity["fcc_id"].text) == (25, "2ABCD-GW1")


@pytest.mark.parametrize(
    ("sentence", "cm"),
    [
        ("Keep a minimum distance of 20 cm between the radiator and your body.", [20]),
        ("Keep the antenna at least 8 inches (20 cm) away from all persons.", [20.32]),
        (
            "Leave 5 cm for ventilation. 2 Notices For RF exposure, keep the antenna 30 cm away from people.",
            [30],
        ),
        ("Persons with a pacemaker should keep the antenna at least 15 cm away.", []),
        ("See the user manual, and keep a clearance of at least 15 mm around the antenna.", []),
        ("Mount the antenna at least 2 m above the ground.", []),
    ],
)
def test_a_manuals_distance(sentence, cm):
    assert [each.value for each in facts(manual(sentence), "distance")] == pytest.approx(cm)


def test_the_kind_of_each_document():
    declaration = ["EU Declaration of Conformity", "Standards applied:", "EN 62311:2008", "EN 300 328 V2.2.2"]
    emc = ["EMC test report", PAGE, "EN 301 489-1", "Radiated emission and conducted emission, quasi-peak"]
    kinds = [
        (exposure_report(("802.11b", 2437, 20, 3, 20)), "exposure_report"),
        (wifi_report(), "radio_test_report"),
        (as_pdf(["Appendix A", *power_test(("802.11b", 2437, "17.5"))]), "radio_test_report"),
        (grant(("2412 - 2462", "0.1")), "grant"),
        (manual("RF exposure", "Do not expose it to rain."), "manual"),
        (antenna_sheet((2450, 3)), "antenna_sheet"),
        (
            as_pdf(["Application for a grant", "47 CFR 15.249", "Limit 94.0 dBuV/m, margin 3 dB"]),
            "radio_test_report",
        ),
        (as_pdf(["WH-24 whip antenna", "Peak gain: 3.3 dBi"]), "antenna_sheet"),
        (as_pdf(declaration), "other"),
        (as_pdf(emc), "other"),
    ]
    found = read(*(content for content, _ in kinds))
    assert [(each.kind, each.faults) for each in found] == [(kind, []) for _, kind in kinds]


@pytest.mark.parametrize(
    ("description", "expected"),
    [
        (
            [
                ["Model", "Antenna gain (dBi)", "Frequency range (GHz)"],
                ["RF-3011", "3.12", "2.4~2.4835"],
                ["RF-3011", "4.35", "5.15~5.85"],
            ],
            3.12,
        ),
        ([["Antenna type", "Whip with 4.35dBi gain for WLAN 5 GHz / 3.12dBi gain for WLAN\n2.4 GHz"]], 3.12),
        ([["Product", "Modes", "☒802.11n(20MHz)"], [ABOVE, "Antenna gain", "3.12dBi"]], 3.12),
    ],
)
def test_the_gain_of_the_band_that_is_tested(description, expected):
    content = radio_report(description, *power_test(("802.11b", 2437, "12.34")), gain="")
    assert [(each.value, each.doubt) for each in facts(content, "gain")] == [(expected, "")]
