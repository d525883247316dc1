"""Layouts of labs that give 20 dBm and 3 dBi at 2437 MHz: 199.5 mW, and 0.0397 mW/cm² at 20 cm."""

import io
import zipfile

import pytest

from rfexposure.reading.lexicon.numbers import joined_thousands
from tests.reading.test_fault_kinds import FCC, WIFI, WIFI_MODE, F, G, P, R, S, faults, filed, grid, near
from tests.support.reading import modes_of, result
from tests.support.writers import as_csv, as_pdf, as_xlsx

V06 = "SAR test exclusion by KDB 447498 D01 v06"
KEYS = ["Frequency: 2437 MHz", "Conducted power: 20 dBm", "Antenna gain: 3 dBi"]

# fmt: off
LAYOUTS = {
    "result and limit": [grid(f"{F} | {P} | {G} | {R} | Result (mW/cm2)", "2437 | 20 | 3 | 20 | 0.0397 < 1")],
    "distance in two units": [[[F, P, G, "Separation", S], ["2437", "20", "3", "20 cm (7.9 in)", "0.0397"]]],
    "two ports": [[[F, "Power", G, R, S], ["2437", "2 x 50 mW", "3", "20", "0.0397"]]],
    "raised 2 on another line": [[[F, P, G, R, "S [W/m ]"], ["2437", "20", "3", "20", "0.397"]]],
    "results in a second table": [
        [["Mode", F, P, G], ["WLAN", "2437", "20", "3"]], "Results",
        [["Mode", "EIRP (mW)", R, S], ["WLAN", "199.5", "20", "0.0397"]],
    ],
    "worked equation": [*KEYS, "S = 199.5 mW / (4π × (20 cm)²) = 0.0397 mW/cm²"],
    "product in a sentence": [
        *KEYS, "The EIRP is 100 mW × 1.995 = 199.5 mW.", "Separation distance: 20 cm", "Power density: 0.0397 mW/cm2",
    ],
    "a model that looks like a unit": [[["Model", "MW-9000"], ["FCC ID", "2ABCD-1"]], "Results", WIFI],
}
# fmt: on


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout(name):
    assessed = filed(FCC, *LAYOUTS[name])
    assert (modes_of(assessed), assessed.verdict, assessed.findings) == (near(WIFI_MODE), "pass", [])
    assert assessed.audit.results_checked


def test_a_result_beside_the_limit_of_an_index_is_an_index_though_it_equals_the_erp():
    """2 mW / 5 mm × √2.475 is 0.63. With -1 dBi the ERP is 0.97 mW."""
    rows = [
        [F, "Power (mW)", G, "Distance (mm)", "Result", "1-g limit"],
        ["2475", "2.00", "-1", "5", "0.97", "3.0"],
    ]
    (finding,) = filed(V06, rows).findings
    assert finding.computed == pytest.approx(0.63, abs=0.03)


def test_the_greater_of_power_and_erp_may_be_either_in_each_row():
    rows = grid(
        f"{F} | {P} | {G} | ERP (dBm) | Pi (mW) | {R} | Pth (mW)",
        "2412 | 22.5 | 3.1 | 23.45 | 221.31 | 20 | 3060",
        "5180 | 20.0 | 4.4 | 22.25 | 167.88 | 20 | 3060",
        "2405 | 19.0 | 1.2 | 18.05 | 79.43 | 20 | 3060",
    )
    assert filed("Standard: 47 CFR 1.1307(b)(3)", rows).findings == []


def test_a_burst_beside_its_frame_average_gives_the_duty_cycle():
    rows = [[F, "Burst power (dBm)", "Frame average power (dBm)", G, R], ["824.2", "33", "23.97", "0", "20"]]
    assert modes_of(filed(FCC, rows)) == near((824.2, 249.4, 249.4, 20))


def test_a_space_between_thousands_does_not_part_a_column():
    rows = [["Mode", F, P, G, R], ["WLAN", "2 437", "20", "3", "20"], ["U-NII", "5 785", "20", "3", "20"]]
    assessed = result(as_pdf([FCC, rows], ruled=False))
    assert modes_of(assessed) == near(WIFI_MODE, (5785, 100, 199.5, 20))


def test_a_table_of_too_many_unclear_headings_is_refused():
    rows = [[F, R, *["Power"] * 101], ["2437", "20", *["1"] * 101]]
    assert "headings are unclear" in faults(as_csv([FCC, rows]))[0].detail


def test_a_gain_that_is_derived_and_absurd_is_refused():
    rows = [[F, P, "EIRP (dBm)", R], ["2437", "30", "-75", "20"]]
    assert any("-100 to 100 dBi" in each.detail for each in faults(as_csv([FCC, rows])))


def test_a_workbook_whose_members_start_before_the_file_is_damaged():
    content = as_xlsx([FCC, WIFI])
    second = zipfile.ZipFile(io.BytesIO(content)).infolist()[1].header_offset
    assert "damaged" in faults(content[: second - 20] + content[second:])[0].detail


def test_a_rules_table_that_has_no_known_heading_gives_no_power():
    table = grid(
        "Frequency (MHz) | ≤5 mm | 10 mm | 15 mm | 20 mm | 25 mm",
        "1900 | 7 mW | 10 mW | 18 mW | 34 mW | 60 mW",
        "2450 | 4 mW | 7 mW | 15 mW | 30 mW | 52 mW",
    )
    said = "The radio works at 2450 MHz, 10 mm from the body. Its conducted power is 7 dBm, and its gain is 0.8 dBi."
    assessed = filed("Standard: RSS-102 Issue 5", table, said, "The exemption limit is 7 mW.")
    assert (modes_of(assessed), assessed.verdict, assessed.findings) == (
        near((2450, 5.012, 6.026, 1)),
        "pass",
        [],
    )


@pytest.mark.parametrize(("said", "verdict"), [("PASS", "pass"), ("FAIL", "evaluation_required")])
def test_a_row_with_the_result_is_no_mode_and_no_pass_stands_beside_its_fail(said, verdict):
    assessed = result(as_csv([FCC, [*(row[1:] for row in WIFI), ["Result", said]]]))
    assert (modes_of(assessed), assessed.verdict) == (near(WIFI_MODE), verdict)


def test_each_worked_line_keeps_its_own_frequency():
    lines = [
        f"{mhz} MHz: maximum tune-up power {mw} mW, separation 5 mm ({mw} mW / 5 mm) × √{mhz / 1000} = {index} < 3.0"
        for mhz, mw, index in ((2412, 6, 1.9), (2437, 8, 2.5), (2462, 7, 2.2))
    ]
    assert modes_of(filed(V06, *lines)) == near(
        (2412, 6, None, 0.5), (2437, 8, None, 0.5), (2462, 7, None, 0.5)
    )


def test_an_mpe_beside_its_limit_is_plainly_the_result():
    rows = [[F, P, G, R, "MPE (mW/cm2)", "MPE limit (mW/cm2)"], ["2437", "20", "3", "20", "0.0137", "1.0"]]
    (finding,) = filed(FCC, rows).findings
    assert finding.computed == pytest.approx(0.0397, rel=0.003)


def test_two_bands_that_are_listed_as_sending_together_are_both_in_the_sum():
    rows = grid(
        f"Function | {F} | EIRP (mW) | {R} | MPE ratio",
        "Wi-Fi 2.4 GHz | 2412 | 316.2 | 20 | 0.0629",
        "Wi-Fi 5 GHz | 5180 | 354.8 | 20 | 0.0706",
        "Bluetooth | 2402 | 25.12 | 20 | 0.0050",
    )
    said = "Wi-Fi 2.4 GHz, Wi-Fi 5 GHz and Bluetooth transmit simultaneously. Total MPE ratio = 0.0679 < 1.0."
    (finding,) = filed(FCC, rows, said).findings
    assert (finding.cause, finding.computed) == ("transmitter_missing", pytest.approx(0.1385, rel=0.003))


def test_a_tables_caption_gives_its_band_with_no_word_for_it():
    heading = ["Antenna gain (dBi)", "Tune-up power (dBm)", "Power density (mW/cm2)", "Limit (mW/cm2)"]
    parts = ["RF exposure by 47 CFR 1.1310, at a distance of 20 cm"]
    parts += ["For WLAN 2.4GHz (2412-2462 MHz):", [heading, ["0", "20", "0.0199", "1"]]]
    parts += ["For Sub-GHz (908.4-920 MHz):", [heading, ["3", "14", "0.0100", "0.6056"]]]
    assessed = result(as_pdf(parts))
    assert ([each.low_mhz for each in assessed.inputs], assessed.audit.findings) == ([2412, 908.4], [])


def test_spaced_thousands_at_the_end_of_a_range_whose_unit_has_its_own_cell():
    assert joined_thousands("2 412 ~ 2 462") == "2412 ~ 2462"
