"""Whatever a document says that would stop a pass must stop it, wherever it stands.

At 20 cm the US limit of 1 mW/cm² is an EIRP of 5027 mW, or 37.0 dBm. So 30 dBm with 6 dBi passes, 36 dBm with 6 dBi
fails, and two radios of 29 dBm with 6 dBi pass alone and sum to 1.26.
"""

import pytest

from tests.support.reading import modes_of, notes_of, outcomes, result, warnings_of
from tests.support.writers import PAGE, as_csv, as_docx, as_pdf, as_xlsx

FCC = "Standard: 47 CFR 1.1310"
F, P, G, R, S = "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)", "Power density (mW/cm2)"
WEAK = [["Mode", F, P, G, R, S], ["WiFi", "2412", "15", "2", "20", "0.00997"]]
NEAR_LIMIT = [["Mode", F, P, G, R], ["WiFi", "2437", "30", "6", "20"]]


def assessed(*parts, write=as_docx):
    return result(write([FCC, *parts]), regions=["US"])


def pair(first, second):
    return [["Mode", F, P, G, R], [first, "2437", "29", "6", "20"], [second, "2462", "29", "6", "20"]]


@pytest.mark.parametrize("write", [as_pdf, as_docx, as_xlsx])
@pytest.mark.parametrize(
    "further",
    [
        ["LTE", [["Mode", F, P, G, R], ["LTE", "1900", "36", "6", "20"]]],
        ["LTE", [["Mode", F, "EIRP (dBm)", R], ["LTE", "1900", "42", "20"]]],
        ["LTE", [["Frequency", "1900 MHz"], ["Power", "36 dBm"], ["Gain", "6 dBi"], ["Distance", "20 cm"]]],
        ["LTE", [[F, "1900"], [P, "36"], [G, "6"], [R, "20"], [S, "3.153"]]],
        [PAGE, "Table 1 (continued)", [["LTE", "1900", "36", "6", "20", "3.153"]]],
    ],
)
def test_a_further_radio_is_read_in_any_layout(further, write):
    found = assessed(WEAK, *further, write=write)
    assert found.verdict == "fail"
    assert [(mhz, round(eirp_mw)) for mhz, _, eirp_mw, _ in modes_of(found)] == [(1900, 15849), (2412, 50)]
    assert "gain_differs" not in notes_of(found)


def test_a_table_whose_power_is_not_recognised_is_a_question():
    found = assessed(
        WEAK, "LTE", [["Mode", F, "Drive", G, R], ["LTE", "1900", "36", "6", "20"]], write=as_xlsx
    )
    assert (found.verdict, "open_question" in warnings_of(found)) == ("evaluation_required", True)


@pytest.mark.parametrize(
    ("said", "verdict"),
    [
        ("WiFi and LoRa cannot transmit simultaneously.", "pass"),
        ("The radios share one antenna and do not transmit at the same time.", "pass"),
        ("Simultaneous transmission: not supported", "pass"),
        ("WiFi and LoRa do not share an antenna and can transmit at the same time.", "fail"),
        ("WiFi and BLE can't transmit simultaneously, WiFi can transmit simultaneously with LoRa.", "fail"),
        ("WiFi and BLE cannot transmit simultaneously, but WiFi and LoRa can.", "fail"),
        ("The radios cannot transmit simultaneously, except WiFi and LoRa.", "evaluation_required"),
        ("No simultaneous transmission SAR test is required.", "evaluation_required"),
        ("Simultaneous transmission: Yes ☒ No ☐", "evaluation_required"),
        (
            "It is not possible to prevent WiFi and LoRa from transmitting simultaneously.",
            "evaluation_required",
        ),
    ],
)
def test_only_a_plain_denial_lifts_the_sum(said, verdict):
    assert assessed(pair("WiFi", "LoRa"), said).verdict == verdict


@pytest.mark.parametrize(
    ("parts", "verdict"),
    [
        ([pair("Module 1 WiFi", "Module 2 WiFi"), "Both modules transmit simultaneously."], "fail"),
        ([pair("Radio 1", "Radio 2")], "evaluation_required"),
        ([pair("802.11b", "802.11g")], "pass"),
    ],
)
def test_numbered_modules_are_radios_of_their_own(parts, verdict):
    assert assessed(*parts).verdict == verdict


@pytest.mark.parametrize(("name", "verdict"), [("802.11n MIMO", "evaluation_required"), ("802.11b", "pass")])
def test_a_row_for_each_antenna(name, verdict):
    rows = [[f"{name} Ant {number}", "2437", "29", "6", "20"] for number in (1, 2)]
    assert assessed([["Mode", F, P, G, R], *rows]).verdict == verdict


@pytest.mark.parametrize(
    ("power", "gain", "eirp_mw"),
    [
        ("Conducted power - 30 dBm", "Antenna gain - 3 dBi", 1995),
        ("Conducted power: - 10 dBm", "The antenna gain is - 3 dBi.", 0.0501),
        ("Conducted power: 1 500 mW", "Antenna gain: 0 dBi", 1500),
    ],
)
def test_dashes_and_spaces_in_prose(power, gain, eirp_mw):
    found = assessed("Frequency: 2437 MHz", power, gain, "Separation distance: 20 cm")
    assert modes_of(found)[0][2] == pytest.approx(eirp_mw, rel=0.002)


@pytest.mark.parametrize("write", [as_docx, as_xlsx])
@pytest.mark.parametrize(
    ("said", "note"),
    [
        ("Maximum conducted output power: 36 dBm", "power_differs"),
        ("Note: the powers are per chain, and the device has 4 chains.", "power_differs"),
        ("Note: a beamforming gain of 3 dB must be added.", "gain_differs"),
        ("Note: an optional 12 dBi panel antenna is also sold.", "gain_differs"),
        ("The device is worn on the body at 5 mm.", "distance_differs"),
    ],
)
def test_a_pass_must_hold_with_what_a_note_says(said, note, write):
    found = assessed(NEAR_LIMIT, said, write=write)
    assert (found.verdict, notes_of(found)) == ("evaluation_required", {note})


def test_a_note_stops_no_pass_that_holds_either_way():
    found = assessed(WEAK, "Maximum conducted output power: 20 dBm")
    assert (found.verdict, notes_of(found)) == ("pass", {"power_differs"})


def test_a_tune_up_table_above_the_power_that_is_assessed():
    found = assessed([["Mode", F, "Max tune-up power (dBm)"], ["WiFi", "2412", "36"]], "Results", WEAK)
    assert (found.verdict, notes_of(found)) == ("evaluation_required", {"power_differs"})


def test_a_slip_in_every_row_does_not_pass_as_a_distance():
    found = assessed([["Mode", F, P, G, S], ["A", "2437", "36", "6", "0.3153"]])  # a tenth of that at 20 cm
    assert (found.verdict, notes_of(found)) == ("evaluation_required", {"distance_implied"})


def test_modules_that_an_fcc_id_column_parts_are_pointed_out():
    rows = [["2A-W", "WiFi", "2437", "29", "6", "20"], ["2A-L", "LTE", "1900", "29", "6", "20"]]
    found = outcomes(as_csv([[["FCC ID", "Transmitter", F, P, G, R], *rows]]), regions=["US"])
    assert ["split_by_fcc_id" in warnings_of(each.result) for each in found] == [True, True]


def test_a_raised_footnote_mark_is_no_digit():
    found = result(as_csv([[[F, P, G, R], ["2437", "20¹", "0²", "20"]]]), regions=["US"])
    assert modes_of(found) == [(2437, pytest.approx(100), pytest.approx(100), 20)]


@pytest.mark.parametrize(
    ("names", "said", "verdict"),
    [
        (("Chain 0", "Chain 1"), "Chain 0 and Chain 1 transmit simultaneously in 802.11n/ac modes.", "fail"),
        (("WiFi Ant 1", "WiFi Ant 2"), "The device supports 2x2 MIMO.", "evaluation_required"),
        (("WiFi Ant 1", "WiFi Ant 2"), "The device does not support MIMO.", "pass"),
        (
            ("WLAN Low Band", "WLAN High Band"),
            "WLAN Low Band and WLAN High Band can transmit simultaneously.",
            "fail",
        ),
        (("LTE", "5G NR"), "In EN-DC mode, LTE and 5G NR transmit simultaneously.", "fail"),
        (("BLE", "2.4G proprietary"), "BLE and the proprietary radio can transmit simultaneously.", "fail"),
    ],
)
def test_rows_of_one_technology_that_send_together(names, said, verdict):
    assert assessed(pair(*names), said).verdict == verdict


@pytest.mark.parametrize(
    ("ending", "verdict"), [(".", "evaluation_required"), (", but WLAN 2.4G and WLAN 5G can.", "fail")]
)
def test_a_denial_about_bluetooth_says_nothing_of_two_wifi_bands(ending, verdict):
    rows = [
        ["WLAN 2.4G", "2437", "29", "6", "20"],
        ["WLAN 5G", "5785", "29", "6", "20"],
        ["BT", "2441", "5", "0", "20"],
    ]
    said = f"Bluetooth and WLAN cannot transmit simultaneously{ending}"
    assert assessed([["Mode", F, P, G, R], *rows], said).verdict == verdict


@pytest.mark.parametrize(
    ("cited", "heading"),
    [("RSS-102 Issue 5", "FCC Pth (mW)"), ("47 CFR Part 1 Subpart I, RSS-102 Issue 5", "Pth (mW)")],
)
def test_no_region_that_a_report_applies_is_dropped(cited, heading):
    table = [[F, P, G, "Distance (mm)", heading, "ISED limit (mW)"], ["2450", "5.5", "0", "5", "2.74", "4"]]
    found = result(as_docx([f"Standard: {cited}", table]))
    verdicts = {name: region.verdict for name, region in found.regions.items()}
    assert verdicts == {"US": "evaluation_required", "CA-RSS102-5": "pass"}  # 3.55 mW is between the two


def test_a_row_of_results_for_each_regulator_is_audited_or_listed():
    inputs = [["Radio", F, P, G, R], ["WLAN", "2412", "17", "3", "20"]]
    heading = ["Requirement", "Radio", F, "Power density (W/m2)", "Limit (W/m2)"]
    rows = [[name, "WLAN", "2412", "0.20", "10.00"] for name in ("FCC", "Canada")]
    found = result(
        as_docx(["Standards: 47 CFR 1.1310; RSS-102 Issue 5", inputs, "Results", [heading, *rows]])
    )
    assert [(each.region, each.figure) for each in found.findings] == [("CA-RSS102-5", "limit")]
    assert found.findings[0].computed == pytest.approx(0.02619 * 2412**0.6834, rel=0.001)
    twice = [heading, rows[0], ["FCC", "WLAN", "2462", "0.02", "10.00"]]
    assert result(as_docx([FCC, inputs, "Results", twice])).audit.unchecked == 1


def test_a_sum_with_an_absurd_term_is_still_audited():
    found = assessed(pair("WiFi", "LoRa"), "WiFi + LoRa = 1e99 + 0.629 = 0.9 < 1")
    assert (found.verdict, [each.claimed for each in found.findings]) == ("fail", [0.9])
