"""What the reader is unsure of costs a question. Densities are by S = EIRP / 4πR², and limits by 47 CFR 1.1310."""

import io

import pytest

from rfexposure.reading import sources
from tests.reading import test_trust_properties as trust
from tests.reading.test_fault_kinds import (
    FCC,
    WIFI,
    WIFI_MODE,
    F,
    G,
    P,
    R,
    S,
    density,
    faults,
    filed,
    grid,
    near,
    passes,
)
from tests.support.reading import modes_of, result
from tests.support.uploads import zipped
from tests.support.writers import as_csv, as_docx, as_pdf, as_xlsx

EU = "Standard: EN IEC 62311:2020"
OTHER_KINDS = {
    "receiver test": (
        "radio_test_report",
        [
            "Test report to ETSI EN 300 328 V2.2.2",
            "Receiver blocking",
            grid(
                "Frequency (MHz) | Blocking power (dBm) | Antenna gain (dBi) | PER (%)",
                "2380 | -34 | 2 | 1.5",
            ),
        ],
    ),
    "certificate": (
        "grant",
        [
            "EU-type examination certificate",
            "Certificate number: 0000-17",
            "The notified body certifies that the kettle meets Directive 2014/53/EU.",
            "Standards: EN 300 328, EN 62311",
            "Frequency: 2412-2472 MHz",
            "Output power: 17 dBm",
        ],
    ),
    "manual": (
        "manual",
        [
            "User manual",
            "Getting started: plug in the kettle and press the button to pair it.",
            "Troubleshooting and warranty",
            "Wi-Fi: 2412-2462 MHz, output power 17 dBm",
            "To meet the FCC RF exposure limits, keep 20 cm between the kettle and your body.",
        ],
    ),
    "sar": (
        "sar_report",
        [
            "SAR test report",
            "Standards: IEEE 1528, 47 CFR 2.1093",
            "The specific absorption rate was measured in a SAM phantom, filled with tissue simulating liquid.",
            "System validation with a dipole, probe calibration, area scan and zoom scan are in the annex.",
        ],
    ),
}


@pytest.mark.parametrize("name", OTHER_KINDS)
def test_another_kind_of_document(name):
    kind, parts = OTHER_KINDS[name]
    (fault,) = faults(as_docx(parts))
    assert fault.document_kind == kind
    assert ("measured SAR" if kind == "sar_report" else "not an exposure report") in fault.detail


def test_a_row_of_limits_is_no_radio():
    assessed = filed(FCC, [*WIFI, ["Limit", "2437", "30", "6", "20", "1.0"]])
    assert (modes_of(assessed), assessed.findings) == (near(WIFI_MODE), [])


def test_a_gain_that_the_text_defines_as_numeric():
    said = "S = PG / 4πR², where G is the numeric gain of the antenna."
    assessed = filed(FCC, said, [[F, "P (mW)", "G", R], ["2437", "100", "8", "20"]])
    assert modes_of(assessed) == near((2437, 100, 800, 20))


def test_a_figure_in_brackets_may_be_negative():
    assessed = filed(FCC, [[F, P, G, R, S], ["2437", "20", "(1.5)", "20", density(70.79)]])
    assert (modes_of(assessed), assessed.findings) == (near((2437, 100, 70.79, 20)), [])


def test_a_sar_figure_in_a_sentence_is_not_passed_over():
    assert not passes(FCC, WIFI, "The highest reported 1-g SAR of the LTE module is 1.9 W/kg.")


def test_an_added_column_of_occupational_limits():
    assert not passes(FCC, [[F, P, G, R, "Occupational limit (mW/cm2)"], ["2437", "32", "6", "20", "5"]])


@pytest.mark.parametrize(
    ("heading", "mhz", "dbm", "dbi", "cm"),
    [
        ("Accuracy (dB)", "2437", "32.9", "4.4", "25"),
        ("Allowance (dB)", "2437", "31.2", "4.2", "20"),
        ("Offset (dB)", "2437", "31.2", "4.2", "20"),
        ("Δ (dB)", "915", "32.7", "4.6", "30"),
        ("Headroom (dB)", "915", "29.2", "4.7", "20"),
    ],
)
def test_a_tolerance_that_as_dbd_is_near_the_gain(heading, mhz, dbm, dbi, cm):
    """Each fails with its 2 dB."""
    assert not trust.passes(as_pdf([*trust.COVER, [[F, P, heading, G, R], [mhz, dbm, "2", dbi, cm]]]))


def test_a_distance_with_no_unit_is_not_taken_as_metres_to_pass():
    """The printed density is right for 10 cm, and 60 times the limit."""
    made = trust.Radio(5785, 29.7, 1.5, 17.6, 10)
    assert not trust.passes(as_pdf([*trust.COVER, trust.table(trust.columns_of(made, True, cm="Distance"))]))


def test_default_regions_leave_a_sheet_that_cites_a_rule_alone():
    assert list(result(as_csv([FCC, WIFI]), "default_regions=CA").regions) == ["US"]


def test_a_setting_for_a_radio_that_is_not_there_is_reported():
    assessed = result(as_pdf([FCC, WIFI]), "Lorra:gain=2 dBi")
    assert any(each.code == "setting_not_used" and "Lorra" in each.message for each in assessed.warnings)


def test_a_second_result_under_unknown_words_is_tried_as_the_limit():
    rows = [[F, P, G, R, "S (W/m2)", "Valor admitido (W/m2)"], ["2437", "20", "3", "20", "0.397", "10"]]
    assessed = filed(EU, rows)
    assert (assessed.verdict, assessed.findings, assessed.audit.checked) == ("pass", [], 2)


@pytest.mark.parametrize("heading", ["EIRP cap (dBm)", "ERP/EIRP Limit (dBm)", "EIRP limit (dBm)"])
def test_another_rules_cap_on_power_draws_no_finding(heading):
    assessed = filed(FCC, [[F, P, G, heading, R, S], ["2437", "20", "3", "36", "20", density(199.5)]])
    assert (modes_of(assessed), assessed.verdict, assessed.findings) == (near(WIFI_MODE), "pass", [])


def test_a_limit_that_no_words_name_and_no_rule_gives_is_our_doubt():
    rows = [[F, "Power (mW)", G, "Distance (mm)", "Limit (mW)"], ["2480", "2", "0", "5", "61.7"]]
    assessed = filed("Standard: 47 CFR 1.1307(b)(3)", rows)
    assert (assessed.findings, [each.code for each in assessed.audit.notes]) == ([], ["reading_in_doubt"])


def test_a_column_of_units_gives_each_row_its_own():
    """732.8 mW at 35 cm, against the levels of 1999/519/EC at 869.525 MHz."""
    keys = [
        "Frequency: 869.525 MHz",
        "Conducted power: 26.5 dBm",
        "Antenna gain: 2.15 dBi",
        "Distance: 35 cm",
    ]
    results = grid(
        "Quantity | Calculated | Reference level | Unit",
        "Power density | 0.476 | 4.348 | W/m2",
        "Electric field | 13.40 | 40.55 | V/m",
    )
    assessed = filed(EU, *keys, results)
    assert (assessed.verdict, assessed.findings, assessed.audit.checked) == ("pass", [], 4)


def test_whole_decibels_in_a_note_are_not_explained_by_a_dipoles_gain():
    """18.2 mW is under EN 62479's 20 mW, and 2 dB more is not."""
    rows = [[F, P, G, "Distance (mm)", "Limit (mW)"], ["2440", "12.6", "0", "5", "20"]]
    assert passes("Standard: EN 62479", rows)
    assert not passes(
        "Standard: EN 62479", rows, "Production units may be up to 2 dB higher than the sample."
    )


def test_a_length_that_is_unexplained_counts_where_the_distance_is_assumed():
    """63.1 W reaches 10 W/m² at 0.71 m."""
    rows = [[F, "EIRP (W)", "Compliance distance (m)"], ["3500", "63.1", "0.71"]]
    assert passes(EU, rows)
    assert not passes(EU, rows, "The walkway runs past at 0.5 m.")


def test_blocks_of_keys_whose_frequencies_differ_in_unit_are_two_modes():
    radar = [
        "Frequency range: 61.0 - 61.5 GHz",
        "EIRP: 13.0 dBm",
        "Distance: 20 cm",
        "Power density: 0.00397 mW/cm2",
    ]
    beacon = [
        "Frequency range: 2402 - 2480 MHz",
        "EIRP: 10.0 dBm",
        "Distance: 20 cm",
        "Power density: 0.00199 mW/cm2",
    ]
    assessed = filed(FCC, *radar, *beacon)
    assert modes_of(assessed) == near((2402, 10, 10, 20), (61000, 19.95, 19.95, 20))


def test_a_sum_that_leaves_out_a_radio_that_is_said_to_send_is_a_finding():
    rows = [
        ["Mode", F, "EIRP (mW)", R, S],
        ["DECT", "1921", "500", "20", density(500)],
        ["WLAN", "2437", "400", "20", density(400)],
        ["Bluetooth", "2441", "100", "20", density(100)],
    ]
    said = ["All three transmitters can operate simultaneously.", f"Total MPE ratio = {density(500)}"]
    (finding,) = filed(FCC, rows, *said).findings
    assert finding.computed == pytest.approx(float(density(1000)), rel=0.01)


def test_a_total_that_a_workbook_holds_as_a_number_is_checked():
    rows = [
        ["Radio", F, "EIRP (mW)", R, "Ratio"],
        ["LTE", 1850, 400, 20, 0.0796],
        ["BLE", 2402, 100, 20, 0.0199],
        ["Sum of ratios", "", "", "", 0.0995],
    ]
    assessed = result(as_xlsx([FCC, rows]))
    assert (assessed.findings, assessed.audit.checked) == ([], 3)


@pytest.mark.parametrize(("printed", "certainty"), [([], "plain"), ([density(199.5)], "proven")])
def test_a_reading_is_proven_by_a_result_that_follows_from_it(printed, certainty):
    rows = [[F, P, G, R, *[S] * len(printed)], ["2437", "20", "3", "20", *printed]]
    assert filed(FCC, rows).reading.certainty == certainty


def test_an_archive_within_an_archive_is_unpacked_once_for_all_its_files():
    class Counted:
        opened = 0

        def open(self, mode):
            self.opened += 1
            return io.BytesIO(outer)

    inner = [{f"{number}.csv": f"{name}{number}".encode() for number in range(20)} for name in "ab"]
    outer = zipped({"a.zip": zipped(inner[0]), "b.zip": zipped(inner[1])})
    path, unpacked = Counted(), sources.Unpacked()
    members = sources.expanded(sources.Source("outer.zip", path))
    path.opened = 0
    assert [each.open(unpacked).read() for each in members] == [*inner[0].values(), *inner[1].values()]
    assert path.opened == 2


THREE = grid(
    f"Source | {F} | ERP (W) | R (m) | Threshold ERP (W) | ERP / threshold",
    "Wi-Fi 2.4G | 2412 | 0.1679 | 0.3 | 1.728 | 0.0972",
    "Wi-Fi 5G | 5180 | 0.1429 | 0.3 | 1.728 | 0.0827",
    "FSK | 902.2 | 0.0768 | 0.3 | 1.039 | 0.0739",
)


def test_a_sum_is_of_the_rows_whose_printed_ratios_give_it():
    assessed = filed("Standard: 47 CFR 1.1307(b)(3)(i)(C)", THREE, "Sum of ratios = 0.254")
    (group,) = assessed.regions["US"].groups
    assert (len(group.transmitters), assessed.findings) == (3, [])


def test_a_sum_whose_terms_nothing_shows_is_our_doubt():
    rows = [row[:5] for row in THREE]
    assessed = filed("Standard: 47 CFR 1.1307(b)(3)(i)(C)", rows, "Sum of ratios = 0.3817")
    assert assessed.findings == []
    assert "reading_in_doubt" in [each.code for each in assessed.audit.notes]


@pytest.mark.parametrize(
    ("last", "checked"),
    [(["Sum of ratios", "", "", "", "0,0995"], 3), (["Total", "4252", "500", "40", "0,7"], 2)],
)
def test_a_sheets_last_row_is_a_sum_unless_it_adds_every_column(last, checked):
    rows = [
        ["Radio", F, "EIRP (mW)", R, "Ratio"],
        ["LTE", "1850", "400", "20", "0,0796"],
        ["BLE", "2402", "100", "20", "0,0199"],
    ]
    assessed = result(as_xlsx([FCC, [*rows, last]]))
    assert (assessed.findings, assessed.audit.checked) == ([], checked)


@pytest.mark.parametrize(
    ("title", "verdict"), [("Results at 20 cm", "pass"), ("Results", "evaluation_required")]
)
def test_a_threshold_is_no_finding_at_a_distance_that_is_only_assumed(title, verdict):
    rows = [[F, P, G, "ERP (dBm)", "Pth (mW)"], ["2462", "20.5", "1.9", "20.25", "3060"]]
    assessed = filed("Standard: 47 CFR 1.1307(b)(3)(i)(B)", title, rows)
    assert (assessed.verdict, assessed.findings) == (verdict, [])


@pytest.mark.parametrize(
    ("target_dbm", "unchecked", "verdict"), [("32", 0, "pass"), ("33.5", 1, "evaluation_required")]
)
def test_a_target_power_elsewhere_counts_with_its_tolerance(target_dbm, unchecked, verdict):
    """With 2 dBi, 34 dBm passes at 20 cm, and 35.5 dBm does not."""
    targets = [["Mode", "Target (dBm)", "Tolerance (dB)"], ["802.11b", target_dbm, "2"]]
    rows = [
        ["Mode", F, "Max. tune-up power (dBm)", G, R, S],
        ["802.11b", "2437", "34", "2", "20", density(3981)],
    ]
    assessed = filed(FCC, targets, "Results", rows)
    assert (assessed.audit.unchecked, assessed.verdict) == (unchecked, verdict)
