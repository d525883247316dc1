"""Discrepancies, questions and the verdict. Densities are worked from S = EIRP / (4π R²), against 1 mW/cm²."""

import pytest

from tests.support import writers
from tests.support.applications import (
    ASSESSED,
    NEVER,
    antenna_sheet,
    as_pdf,
    codes,
    exposure_report,
    grant,
    lora_report,
    manual,
    power_test,
    radio_report,
    reviewed,
    wifi_report,
)
from tests.support.desk import scan
from tests.support.reading import result as audited_alone

WIFI, LORA = ("802.11b", 2437, 20, 3, 20), ("LoRa", 903, 22, 2, 20)
PEAK = ["Mode", "Frequency (MHz)", "Peak power (dBm)", "Limit (dBm)"]


def outcome(*contents):
    result = reviewed(*contents)
    return codes(result.discrepancies), codes(result.questions), result.verdict


def test_documents_that_agree_are_verified():
    result = reviewed(
        exposure_report(WIFI),
        wifi_report(),
        grant(("2412 - 2462", "0.089")),
        manual("Keep the antenna at least 20 cm away from your body."),
        antenna_sheet((2400, 2.5), (2450, 3), (5500, 7)),
    )
    assert (result.discrepancies, result.questions, result.is_verified) == ([], [], True)
    assert [(row.title, row.state) for row in result.table] == [
        ("Wi-Fi 2412–2462 MHz", "agrees"),
        ("Distance", "agrees"),
        ("FCC ID", "agrees"),
    ]


def test_an_exposure_report_alone_is_compared_with_nothing():
    result = reviewed(exposure_report(WIFI))
    assert (result.verdict, result.compared, result.is_verified) == ("pass", 0, False)
    assert "compared with nothing" in result.left_to_check[0]
    assert "nothing was compared" in audited_alone(exposure_report(WIFI)).audit.not_compared


@pytest.mark.parametrize(
    ("measured_dbm", "discrepancies", "verdict"),
    [
        ("20.10", [], "pass"),
        ("20.12", ["power_understated"], "pass"),
        ("33.90", ["power_understated"], "pass"),  # 0.974 mW/cm²
        ("34.10", ["power_understated"], "fail"),  # 1.020 mW/cm²
    ],
)
def test_a_power_is_understated_past_a_tenth_of_a_decibel(measured_dbm, discrepancies, verdict):
    assert outcome(exposure_report(WIFI), wifi_report(measured_dbm)) == (discrepancies, [], verdict)


def test_a_granted_power_counts_and_its_rounding_does_not():
    assessed = exposure_report(("Bluetooth", 2441, 2.5, 0, 20))  # 1.78 mW
    assert outcome(assessed, grant(("2402 - 2480", "0.002")))[0] == []
    (found,) = reviewed(assessed, grant(("2402 - 2480", "0.0541"))).discrepancies
    assert [(each.file, each.page) for each in found.places] == [("doc-1", 2), ("doc-2", 1)]


def test_a_peak_against_an_unstated_kind_is_asked_about_and_against_a_peak_is_not():
    measured = radio_report(*power_test(("802.11g", 2437, "26.5"), heading=PEAK))
    assert outcome(exposure_report(WIFI), measured)[:2] == ([], ["power_understated"])
    heading = [*ASSESSED[:2], "Peak power (dBm)", *ASSESSED[3:]]
    assert outcome(exposure_report(WIFI, heading=heading), measured)[:2] == (["power_understated"], [])


def test_a_power_in_question_stops_a_pass_that_it_would_undo():
    measured = radio_report(*power_test(("802.11g", 2437, "35.5"), heading=PEAK))
    assert outcome(exposure_report(("802.11g", 2437, 28, 3, 20)), measured) == (
        [],
        ["power_understated"],
        "evaluation_required",
    )


@pytest.mark.parametrize(("eirp_dbm", "expected"), [("22.9", []), ("23.5", ["power_understated"])])
def test_an_eirp_is_held_against_the_power_with_its_gain(eirp_dbm, expected):
    tests = power_test(
        ("802.11b", 2437, eirp_dbm), heading=["Mode", "Frequency (MHz)", "EIRP (dBm)"], title="4 EIRP"
    )
    assert outcome(exposure_report(WIFI), radio_report(*tests))[0] == expected


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (lambda: wifi_report(gain="3.1 dBi"), ([], "pass")),
        (lambda: wifi_report(gain="18.2 dBi"), (["gain_understated"], "fail")),  # 1.31 mW/cm²
        (lambda: antenna_sheet((2400, 3), (2450, 4.5), (2500, 3)), (["gain_understated"], "pass")),
        (lambda: antenna_sheet((2400, 3), (2450, 3), (2500, 3), (5500, 20)), ([], "pass")),
    ],
)
def test_a_gain_counts_within_the_band_in_use(other, expected):
    discrepancies, _, verdict = outcome(exposure_report(WIFI), wifi_report(), other())
    assert (discrepancies, verdict) == expected


@pytest.mark.parametrize(
    ("cm", "expected"), [(25, ([], "pass")), (0.5, (["distance_differs"], "evaluation_required"))]
)
def test_a_nearer_distance_is_assessed(cm, expected):
    said = manual(f"Keep the antenna at least {cm} cm away from your body.")
    discrepancies, _, verdict = outcome(exposure_report(WIFI), wifi_report(), said)
    assert (discrepancies, verdict) == expected


def test_a_radio_with_no_row_is_put_into_the_sum():
    assert outcome(exposure_report(WIFI), wifi_report(), lora_report()) == (
        ["radio_not_assessed"],
        [],
        "pass",
    )
    # Each alone passes, at 0.63 and 0.66 of its limit.
    discrepancies, _, verdict = outcome(
        exposure_report(("802.11b", 2437, 32, 3, 20)), wifi_report(), lora_report("31.01")
    )
    assert (discrepancies, verdict) == (["radio_not_assessed"], "evaluation_required")


def test_a_radio_with_no_row_and_no_power_stops_a_pass():
    lora = radio_report("See part 2.", band="LoRa: 903-927.5 MHz", number="T-2")
    assert outcome(exposure_report(WIFI), wifi_report(), lora) == (
        ["radio_not_assessed"],
        [],
        "evaluation_required",
    )


@pytest.mark.parametrize(("more", "expected"), [((), ["sum_missing"]), ((NEVER,), [])])
def test_several_radios_need_a_sum_or_a_statement(more, expected):
    assert outcome(exposure_report(WIFI, LORA, more=more), wifi_report(), lora_report())[0] == expected


def test_identifiers_differ_unless_one_is_a_contained_modules():
    host, module = exposure_report(WIFI), wifi_report(fcc_id="2XYZW-M7")
    assert outcome(host, wifi_report(fcc_id="2ABCD-GW2"))[0] == ["identifier_differs"]
    assert outcome(host, wifi_report(fcc_id="2ABCDGW1"))[0] == []
    assert outcome(host, module, manual("FCC ID: 2ABCD-GW1", "Contains FCC ID: 2XYZW-M7"))[0] == []


def test_no_exposure_report_is_never_a_pass():
    assert outcome(wifi_report()) == (["no_exposure_report"], [], "evaluation_required")
    assert outcome(wifi_report(), scan()) == (
        [],
        ["no_exposure_report", "not_understood"],
        "evaluation_required",
    )


def test_a_test_report_with_no_fact_is_listed_and_stops_a_pass():
    result = reviewed(
        exposure_report(WIFI), wifi_report(), radio_report("Nothing.", band="-", gain="", number="T-9")
    )
    assert [each.is_understood for each in result.documents] == [True, True, False]
    assert (result.verdict, result.is_verified, result.discrepancies) == ("evaluation_required", False, [])


def test_an_appendix_takes_its_band_from_its_report():
    heading = ["Mode", "Channel", "Output power (dBm)"]
    appendix = as_pdf(["Report No.: T-1", *power_test(("GFSK", "Low", "21.5"), heading=heading)])
    assert outcome(exposure_report(WIFI), radio_report("See the appendix."), appendix)[0] == [
        "power_understated"
    ]


@pytest.mark.parametrize("title", ["Health Test Report", "Gateway user manual", "Worksheet"])
def test_an_assessment_counts_whatever_its_title(title):
    table = [[*ASSESSED, "Power density (mW/cm2)"], ["802.11b", "2437", "20", "3", "20", "0.0397"]]
    assessed = as_pdf([title, "Maximum output power", "The limit is that of 47 CFR 1.1310.", table])
    assert outcome(assessed, wifi_report()) == ([], [], "pass")


def test_a_table_of_inputs_is_an_exposure_report():
    table = writers.as_csv([[[*ASSESSED, "Region"], ["802.11b", "2437", "18", "3", "20", "FCC"]]])
    (found,) = reviewed(table, wifi_report()).discrepancies
    assert (found.code, found.places[0].cell) == ("power_understated", "C2")


def test_the_exposure_reports_own_findings_count():
    table = [[*ASSESSED, "Power density (mW/cm2)"], ["802.11b", "2437", "20", "3", "20", "0.0199"]]
    result = reviewed(as_pdf(["RF exposure by 47 CFR 1.1310", table]), wifi_report())
    assert (result.findings, result.discrepancies, result.is_verified) == (1, [], False)


def test_a_row_with_no_radios_name_is_of_the_radio_that_the_grant_has_there():
    assessed = exposure_report(("BT", 2402, 3, 1, 20), ("2.4G", 2412, 13.2, 1, 20))
    discrepancies, questions, _ = outcome(
        assessed, grant(("2402 - 2480", "0.002"), ("2412 - 2462", "0.0205"))
    )
    assert discrepancies + questions == ["sum_missing"]


def test_half_of_another_report_lends_no_gain_to_a_radio():
    half = as_pdf(
        ["Report No.: T-7", "9 Band edge", "Spurious emissions", "Bandwidth", "Antenna gain: 3.71 dBi"]
    )
    assert outcome(exposure_report(LORA), lora_report(), half)[0] == []


@pytest.mark.parametrize(("tune_up_dbm", "found"), [("20.00", []), ("18.00", ["power_understated"])])
def test_a_sar_report_counts_as_the_exposure_report(tune_up_dbm, found):
    """The test report measures an average of 19.5 dBm."""
    heading = ["Mode", "Position", "Freq. (MHz)", "Tune-up limit (dBm)", "Reported 1g SAR (W/kg)"]
    front = ["SAR Test Report", "FCC ID: 2ABCD-GW1", "Standards: 47 CFR 2.1093, IEEE 1528", "10.1 Body SAR"]
    sar = as_pdf([*front, [heading, ["802.11b", "Back", "2437", tune_up_dbm, "0.561"]]])
    measured = power_test(("802.11b", 2437, "19.5"), title="4 Average conducted output power")
    assert outcome(sar, radio_report(*measured))[:2] == (found, [])
