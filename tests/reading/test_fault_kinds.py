"""One small document for each kind of misreading that has cost a wrong pass or a false finding.

By 47 CFR 1.1310, S = EIRP / 4πR², and the public's limit is f/1500 mW/cm² up to 1500 MHz and 1 mW/cm² above. By
1.1307(b)(3), P_th at 2480 MHz and 5 mm is 2.72 mW, and 3060 mW from 20 cm; the ERP threshold is 19.2 R² W.
"""

from math import pi, sqrt

import pytest
from pytest import approx

from rfexposure import InputError
from tests.support.reading import modes_of, notes_of, outcomes, result
from tests.support.writers import PAGE, as_csv, as_docx, as_pdf

FCC, KDB, EXEMPTION = "Standard: 47 CFR 1.1310", "By KDB 447498 D01 v06", "Standard: 47 CFR 1.1307(b)(3)"
F, P, G, R, S = "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)", "Power density (mW/cm2)"
AREA = 4 * pi * 20**2


def grid(*lines):
    return [[cell.strip() for cell in line.split("|")] for line in lines]


def density(eirp_mw):
    return f"{eirp_mw / AREA:.5f}"


def filed(*parts, settings=()):
    return result(as_docx(parts), *settings)


def near(*modes):
    return [tuple(each and approx(each, rel=0.003) for each in mode) for mode in modes]


def faults(content):
    try:
        (outcome,) = outcomes(content)
    except InputError as error:
        return error.errors
    assert outcome.error, f"it got the verdict {outcome.result.verdict}"
    return outcome.error.errors


def passes(*parts):
    try:
        (outcome,) = outcomes(as_docx(parts))
    except InputError:
        return False
    return bool(outcome.result) and outcome.result.verdict == "pass"


WIFI = [["Mode", F, P, G, R, S], ["WLAN", "2437", "20", "3", "20", density(199.5)]]
WIFI_MODE = (2437, 100, 199.5, 20)
TWO = [*WIFI, ["LoRa", "915", "24", "0", "20", density(251.2)]]
TWO_MODES = ((915, 251.2, 251.2, 20), WIFI_MODE)
RATIOS = (199.5 / AREA, 251.2 / AREA / 0.61)
TOGETHER = "WLAN and LoRa can transmit simultaneously."

# fmt: off
RADIO_TEST = [
    "Radio test report", "Standard: FCC Part 15 Subpart C, section 15.247; ANSI C63.10",
    "Maximum conducted output power",
    grid("Channel | Frequency (MHz) | Output power (dBm) | Limit (dBm) | Result", "6 | 2437 | 17.2 | 30 | Pass"),
    "6 dB bandwidth, band edge and radiated spurious emissions",
    grid("Frequency (MHz) | Level (dBuV/m) | Limit (dBuV/m) | Margin (dB)", "4874 | 41.3 | 54 | 12.7"),
]
OTHER_KINDS = {
    "radio test": ("radio_test_report", RADIO_TEST),
    "grant": ("grant", [
        "Grant of equipment authorization", "Certification issued under the authority of the FCC",
        "FCC IDENTIFIER: 2ZZZZ-KETTLE", "Name of grantee: Example Kettles",
        "Equipment class: Digital transmission system",
        grid("FCC rule parts | Frequency range (MHz) | Output watts", "15C | 2412-2462 | 0.052"),
        "Power is conducted. For RF exposure compliance the antenna must be kept 20 cm from everyone.",
    ]),
    "antenna": ("antenna_sheet", [
        "Antenna datasheet", "Impedance: 50 ohm", "Polarization: linear", "Radiation pattern: omnidirectional",
        grid("Frequency (MHz) | Peak gain (dBi) | Efficiency (%) | VSWR", "2450 | 3.1 | 68 | 1.6"),
        "Maximum input power: 2 W",
    ]),
    "letter": ("other", ["Dear Sir or Madam,", "Please keep our schematics confidential.", "Yours faithfully"]),
}
# fmt: on


@pytest.mark.parametrize("name", OTHER_KINDS)
def test_another_kind_of_document_is_named_and_gets_no_verdict(name):
    """In Word, since the PDF writer heads each page "Exposure report"."""
    kind, parts = OTHER_KINDS[name]
    (fault,) = faults(as_docx(parts))
    assert fault.document_kind == kind
    assert "not an exposure report" in fault.detail
    assert "scan" not in fault.detail


def test_an_exposure_section_inside_a_test_report_is_found():
    assessed = filed(*RADIO_TEST, PAGE, "RF exposure evaluation", FCC, WIFI)
    assert (modes_of(assessed), assessed.findings) == (near(WIFI_MODE), [])


# fmt: off
NO_RADIOS = {
    "sum": grid("Combination | WLAN ratio | LoRa ratio | Sum of ratios | Limit",
                f"WLAN + LoRa | {RATIOS[0]:.4f} | {RATIOS[1]:.4f} | {sum(RATIOS):.4f} | 1"),
    "thresholds": grid("Frequency (MHz) | Distance (mm) | Threshold power (mW)",
                       "835 | 5 | 9", "1900 | 10 | 12", "2450 | 15 | 22"),
    "limits": grid("Frequency (MHz) | E (V/m) | H (A/m) | Power density (mW/cm2)",
                   "30-300 | 27.5 | 0.073 | 0.2", "300-1500 | - | - | f/1500", "1500-100000 | - | - | 1.0"),
    "basic restrictions": grid("Frequency | Whole-body SAR (W/kg) | Head and trunk SAR (W/kg) | Limbs SAR (W/kg)",
                               "100 kHz - 6 GHz | 0.08 | 1.6 | 4"),
    "ERP limits": grid("Band | Frequency (MHz) | ERP limit (W)", "Cellular | 824-849 | 7"),
}
# fmt: on


@pytest.mark.parametrize("name", NO_RADIOS)
def test_sums_thresholds_and_limits_are_no_radios(name):
    assessed = filed(FCC, TWO, TOGETHER, NO_RADIOS[name])
    assert (modes_of(assessed), assessed.verdict, assessed.findings) == (near(*TWO_MODES), "pass", [])


@pytest.mark.parametrize("order", [1, -1])
def test_the_minimum_separation_is_an_input_and_the_distance_to_compliance_a_result(order):
    headings = ["Minimum separation (cm)", "Distance to compliance (cm)"][::order]
    cells = ["20", f"{sqrt(199.5 / 4 / pi):.2f}"][::order]
    assessed = filed(FCC, [[F, P, G, *headings], ["2437", "20", "3", *cells]])
    assert (modes_of(assessed), assessed.findings, assessed.audit.checked) == (near(WIFI_MODE), [], 1)


# fmt: off
HEADINGS_AND_CELLS = [
    ([F, P, "Tolerance (dBm)", G], ["2437", "19", "±1", "3"]),
    ([F, "Target power (dBm)", "Tune-up (dBm)", G], ["2437", "19", "±1", "3"]),
    ([F, "Power (dBm) (mW)", G], ["2437", "20 (100)", "3"]),
    ([F, P, "Gain (dBi / numeric)"], ["2437", "20", "3 / 1.995"]),
    ([F, "Power (dbm)", "Gain (dbi)"], ["2437", "20", "3"]),
    (["Frequency (Mhz)", "Power (dmB)", G], ["2437", "20", "3"]),
    (["Frecuencia (MHz)", "Potencia de salida (dBm)", "Ganancia de antena (dBi)"], ["2437", "20", "3"]),
    (["周波数 (MHz)", "送信電力 (dBm)", "アンテナ利得 (dBi)"], ["2437", "20", "3"]),
    (["周波数（㎒）", "空中線電力（㎽）", "空中線利得（ｄＢｉ）"], ["2437", "100", "3"]),
    (["주파수 (㎒)", "출력 (㎽)", "안테나 이득 (dBi)"], ["2437", "100", "3"]),
]
# fmt: on


@pytest.mark.parametrize(("headings", "cells"), HEADINGS_AND_CELLS, ids=" | ".join)
def test_odd_units_and_other_languages(headings, cells):
    assessed = filed(FCC, [[*headings, R, S], [*cells, "20", density(199.5)]])
    assert (modes_of(assessed), assessed.findings) == (near(WIFI_MODE), [])


@pytest.mark.parametrize("said", ["Exposure category: Non-occupational", "The use is non-occupational."])
def test_non_occupational_is_the_public(said):
    """1.99 mW/cm² is between the public's limit and the workers'."""
    assert filed(FCC, said, [[F, P, G, R], ["2437", "34", "6", "20"]]).verdict == "fail"


def test_a_figure_in_brackets_does_not_pass_for_being_negative():
    """37.5 dBm fails, and 34.5 dBm would pass."""
    assert not passes(FCC, [[F, P, G, R], ["2437", "36", "(1.5)", "20"]])


# fmt: off
PROSE = {
    "nearest approach": [FCC, "Nobody comes nearer than 20 cm.", [[F, P, G], ["2437", "20", "3"]]],
    "frequency in a sentence": [FCC, "The radio works at 2437 MHz.", [[P, G, R], ["20", "3", "20"]]],
    "frequency in the product line": [FCC, "Product: 2437 MHz video sender", [[P, G, R], ["20", "3", "20"]]],
    "frequency in a label": [FCC, [["Mode", P, G, R], ["Carrier at 2437 MHz", "20", "3", "20"]]],
    "distance in a heading": [FCC, [[F, P, G, "S at 20 cm (mW/cm2)"], ["2437", "20", "3", density(199.5)]]],
    "gain in a sentence": [FCC, "It has a whip antenna of 3 dBi.", [[F, P, R], ["2437", "20", "20"]]],
    "whole calculation": [
        FCC, "The transmitter delivers 20 dBm at 2437 MHz to an antenna with a gain of 3 dBi. At a distance of 20 cm "
        "the power density is 0.0397 mW/cm2, which is below the limit of 1 mW/cm2.",
    ],
}
# fmt: on


@pytest.mark.parametrize("name", PROSE)
def test_inputs_outside_the_columns(name):
    assessed = filed(*PROSE[name])
    assert (modes_of(assessed), assessed.verdict, assessed.findings) == (near(WIFI_MODE), "pass", [])


@pytest.mark.parametrize("root", ["√2.44", "√(2.44 GHz)", "sqrt(2.44)"])
def test_a_frequency_under_a_root_sign(root):
    assessed = filed(KDB, "Power = 4 mW", f"(4 mW / 5 mm) × {root} = 1.25 < 3.0")
    assert (modes_of(assessed), assessed.findings) == (near((2440, 4, None, 0.5)), [])


@pytest.mark.parametrize(
    "said", ["Only one radio transmits at a time.", "Operation: only one radio at a time"]
)
def test_only_one_radio_at_a_time(said):
    """Each is at 0.63 of its limit."""
    rows = [["Mode", F, P, G, R], ["WLAN", "2437", "29", "6", "20"], ["LTE", "1900", "29", "6", "20"]]
    assert (filed(FCC, rows, said).verdict, passes(FCC, rows)) == ("pass", False)


# Each has one wrong figure, 0.77 or 77.7.
# fmt: off
WRONG_RESULTS = {
    "distances by population": [WIFI, "Safe distances",
                                grid("Population | Minimum distance (cm)", "General | 0.77", "Occupational | 1.78")],
    "sum table": [TWO, TOGETHER, grid("Radios | Total ratio | Limit", "WLAN + LoRa | 0.77 | 1")],
    "second row of units": [[*WIFI, ["", "MHz", "mW", "numeric", "m", "W/m2"],
                             ["", "2437", "100", "1.995", "0.2", "0.77"]]],
    "table of gains": [WIFI, "Highest gains",
                       grid("Band | Frequency (MHz) | Maximum permitted gain (dBi)", "WLAN | 2437 | 77.7")],
    "decimal comma": [TWO, TOGETHER, "Total exposure ratio: 0,77"],
}
# fmt: on


@pytest.mark.parametrize("name", WRONG_RESULTS)
def test_a_printed_result_is_checked_or_listed(name):
    audit = filed(FCC, *WRONG_RESULTS[name]).audit
    doubts = [note.message for note in audit.notes if note.code == "reading_in_doubt"]
    listed = " ".join([*(each.text for each in audit.unchecked_figures), *doubts]).replace(",", ".")
    assert {0.77, 77.7} & {each.claimed for each in audit.findings} or "0.77" in listed or "77.7" in listed


# fmt: off
EXEMPTIONS = {
    "1 mW": ("pass", 1, grid("Mode | Frequency (MHz) | Power (mW) | Gain (dBi) | Distance (mm) | 1 mW limit (mW)",
                             "BLE | 2480 | 0.8 | 0 | 5 | 1")),
    "under P_th": ("pass", 1, grid("Mode | Frequency (MHz) | Power (mW) | Gain (dBi) | Distance (mm) | Pth (mW)",
                                   "BLE | 2480 | 2.5 | 0 | 5 | 2.72")),
    "over P_th": ("evaluation_required", 1, grid(
        "Mode | Frequency (MHz) | Power (mW) | Gain (dBi) | Distance (mm) | P_th (mW)",
        "BLE | 2480 | 3.2 | 0 | 5 | 2.72")),
    "ERP threshold": ("pass", 1, grid(
        "Mode | Frequency (MHz) | Power (dBm) | Gain (dBi) | ERP (W) | Distance (m) | ERP threshold (W)",
        "WLAN | 2437 | 20 | 2.15 | 0.100 | 0.2 | 0.768")),
    "sum": ("pass", 2, grid(
        "Mode | Frequency (MHz) | Power (mW) | Gain (dBi) | Distance (cm) | Pth (mW) | P/Pth",
        "WLAN | 2437 | 306 | 0 | 20 | 3060 | 0.100", "LTE | 1900 | 612 | 0 | 20 | 3060 | 0.200",
        "Total | | | | | | 0.300")),
}
# fmt: on


@pytest.mark.parametrize("name", EXEMPTIONS)
def test_tables_of_the_us_exemptions(name):
    verdict, modes, rows = EXEMPTIONS[name]
    assessed = filed(EXEMPTION, rows)
    assert (assessed.verdict, len(assessed.inputs), assessed.findings) == (verdict, modes, [])
    assert (assessed.audit.checked >= modes, assessed.audit.unchecked_figures) == (True, [])


@pytest.mark.parametrize(
    "lines",
    [
        ["Contains FCC ID: 2YYYY-MODULE", "FCC ID: 2ZZZZ-KETTLE"],
        ["The kettle uses a certified module (FCC ID: 2YYYY-MODULE).", "FCC ID: 2ZZZZ-KETTLE"],
        ["FCC IDENTIFIER: 2ZZZZ-KETTLE"],
    ],
)
def test_the_fcc_id_is_the_devices_own(lines):
    assert filed(FCC, *lines, WIFI).device.fcc_id == "2ZZZZ-KETTLE"


@pytest.mark.parametrize(("date", "region"), [("2019-05-14", "CA-RSS102-5"), ("2025-05-14", "CA")])
def test_rss_102_with_no_issue_has_the_edition_of_its_date(date, region):
    assert list(filed("Standard: RSS-102", f"Date of issue: {date}", WIFI).regions) == [region]


@pytest.mark.parametrize(("limit_mw", "region"), [("3", "CA"), ("4", "CA-RSS102-5")])
def test_rss_102_with_no_issue_has_the_edition_of_its_limits(limit_mw, region):
    rows = [[F, "Power (mW)", G, "Distance (mm)", "Exemption limit (mW)"], ["2450", "2", "0", "5", limit_mw]]
    assessed = filed("Standard: RSS-102", rows)
    assert (list(assessed.regions), assessed.findings) == ([region], [])


@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        ([["Radio", P, G, R], ["BLE", "10", "0", "20"], ["LoRa", "20", "3", "20"]],
         ["BLE:frequency=2440 MHz", "LoRa:frequency=915 MHz"]),
        ([["Radio", F, P, R], ["BLE", "2440", "10", "20"], ["LoRa", "915", "20", "20"]],
         ["BLE:gain=0 dBi", "LoRa:gain=3 dBi"]),
        ([["Radio", F, P, R], ["BLE", "2440", "10", "20"], ["LoRa", "915", "20", "20"]],
         ["LoRa:gain=3 dBi", "gain=0 dBi"]),
    ],
)  # fmt: skip
def test_a_setting_for_one_radio_lands_on_that_radio(rows, settings):
    assert modes_of(filed(FCC, rows, settings=settings)) == near((915, 100, 199.5, 20), (2440, 10, 10, 20))


def test_a_missing_frequency_is_asked_for_by_radio():
    rows = [["Radio", P, G, R], ["BLE", "10", "0", "20"], ["LoRa", "20", "3", "20"]]
    assert "LoRa:frequency" in " ".join(fault.detail for fault in faults(as_docx([FCC, rows])))


@pytest.mark.parametrize(
    ("write", "parts", "regions"),
    [(as_csv, [WIFI], ["CA"]), (as_docx, [FCC, WIFI], ["US"]), (as_pdf, [FCC, WIFI], ["US"])],
)
def test_default_regions_leave_a_report_with_its_own_rules_alone(write, parts, regions):
    assert list(result(write(parts), "default_regions=CA").regions) == regions


def test_text_that_cites_a_rule_is_a_report():
    text = "\n".join(["RF exposure report", FCC, "", *("\t".join(row) for row in WIFI)])
    assessed = result(text.encode())
    assert (list(assessed.regions), modes_of(assessed)) == (["US"], near(WIFI_MODE))


def test_a_row_of_units_carries_a_table_whose_headings_are_garbled():
    rows = grid("Fr qcy | Otp t | An nna | Sp rtn | Pw Dsty", "MHz | dBm | dBi | cm | mW/cm2")
    assessed = filed(FCC, [*rows, WIFI[1][1:]])
    assert (modes_of(assessed), assessed.findings, assessed.audit.checked) == (near(WIFI_MODE), [], 1)


RULE_TEXT = [
    "This rule applies to transmitters that are operated within 20 cm of a person.",
    "The limits apply from 100 kHz to 6 GHz.",
    "Above 10000 MHz the limit is one of power density.",
    "The limit is 1 mW/cm2 for frequencies from 1500 MHz to 100000 MHz.",
    "The SAR limits are 0.08 W/kg for the whole body, 1.6 W/kg over 1 g and 4 W/kg for the limbs.",
    "A source is exempt at any distance if its power is no more than 1 mW.",
    "The formula holds for separation distances from 0.5 cm to 40 cm and frequencies from 0.3 GHz to 6 GHz.",
]


DEFINITIONS = [
    "A portable device is one that is used within 20 cm of the body.",
    "Mobile devices are those that normally keep a distance of at least 20 cm from people.",
]
DIPOLE = "ERP is referred to a half-wave dipole, whose gain is 2.15 dBi."


@pytest.mark.parametrize("said", [*RULE_TEXT, *DEFINITIONS, DIPOLE])
def test_the_text_of_a_rule_gives_no_input_and_no_note(said):
    rows = [["Mode", F, "Power (mW)", G, "Pth (mW)"], ["BLE", "2480", "2", "0", "2.72"]]
    assessed = filed(EXEMPTION, said, "Separation distance: 5 mm", rows)
    assert modes_of(assessed) == near((2480, 2, 2, 0.5))
    assert (assessed.verdict, assessed.findings, notes_of(assessed)) == ("pass", [], set())


@pytest.mark.parametrize("said", [*RULE_TEXT, *DEFINITIONS, DIPOLE])
def test_the_text_of_a_rule_does_not_move_a_beacon_to_where_it_passes(said):
    rows = [["Mode", F, "Power (mW)", G, "Pth (mW)"], ["BLE", "2480", "6", "0", "2.72"]]
    assessed = filed(EXEMPTION, said, rows)
    assert (assessed.verdict, assessed.findings) == ("evaluation_required", [])


def test_a_note_on_a_sum_is_true_at_the_distance_that_is_assessed_or_names_its_own():
    """The ratios add up to 0.122 at 20 cm."""
    assessed = filed(FCC, RULE_TEXT[-1], TWO)
    (note,) = assessed.audit.notes
    assert (assessed.verdict, note.code) == ("pass", "no_simultaneous_assessment")
    assert "reach" not in note.message or "0.12" in note.message or " cm" in note.message


@pytest.mark.parametrize("conclusion", ["In compliance? No", "The device does not comply with the limit."])
def test_no_pass_stands_beside_a_printed_failure(conclusion):
    assert not passes(FCC, WIFI, conclusion)


@pytest.mark.parametrize(("heading", "cell"), [("Antenna gain", "3"), (G, "(3)")], ids=["no unit", "no sign"])
def test_a_mismatch_on_a_guessed_reading_is_a_note_and_no_finding(heading, cell):
    assessed = filed(FCC, [[F, P, heading, R, S], ["2437", "20", cell, "20", "0.0613"]])
    assert (assessed.reading.certainty, assessed.findings) == ("guessed", [])
    assert "reading_in_doubt" in notes_of(assessed)


def test_the_same_mismatch_under_clear_headings_is_a_finding_with_no_false_cause():
    assessed = filed(FCC, [[F, P, G, R, S], ["2437", "20", "3", "20", "0.0613"]])
    assert [(each.claimed, each.cause) for each in assessed.findings] == [(0.0613, None)]
    assert "reading_in_doubt" not in notes_of(assessed)


def test_findings_with_one_slip_share_one_cause_and_one_query():
    """Where the gain equals the tolerance, leaving out either gives the figure. Only one explains every row."""
    rows = [
        [name, "2437", f"{dbm}", "2", f"{dbi}", "20", density(10 ** ((dbm + dbi) / 10))]
        for name, dbm, dbi in (("802.11b", 20, 2), ("802.11g", 18, 5), ("802.11n", 17, 3.5))
    ]
    findings = filed(FCC, [["Mode", F, P, "Tune-up tolerance (dB)", G, R, S], *rows]).findings
    assert [each.cause for each in findings] == ["tune_up_left_out"] * 3
    (query,) = {each.query for each in findings}
    assert ("tune-up" in query, "gain is left out" in query) == (True, False)


def test_densities_summed_in_place_of_ratios():
    total = f"The sum of the ratios of WLAN and LoRa is {(199.5 + 251.2) / AREA:.4f}."
    (finding,) = filed(FCC, TWO, TOGETHER, total).findings
    assert (finding.cause, finding.lenient) == ("densities_summed", True)
    assert finding.computed == approx(sum(RATIOS), rel=0.002)


def test_the_public_gets_no_averaging_by_usage():
    """By 2.1091(d)(2), only source-based averaging counts. 10 W give 1.99 mW/cm²."""
    rows = [[F, P, G, "Usage (%)", R, S], ["2437", "34", "6", "40", "20", density(4000)]]
    assessed = filed(FCC, "General population / uncontrolled exposure", rows)
    assert assessed.verdict != "pass"
    assert [each.cause for each in assessed.findings] == ["usage_averaged"]


@pytest.mark.parametrize(
    "code",
    [
        "FCC ID: 2TEST-291DB53A",
        "FCC ID: 2AB-20W",
        "Report No.: N1-3db4e",
        "IC: 1234A-12CM",
        "FCC ID\t2AB-5E3MW",
    ],
)
def test_an_identifier_holds_no_quantity(code):
    assessed = filed(FCC, code, grid(f"{F} | {P} | {G} | {R} | {S}", f"2412 | 20 | 0 | 20 | {density(100)}"))
    assert (assessed.verdict, assessed.audit.unchecked, assessed.reading.explained) == ("pass", 0, [])
