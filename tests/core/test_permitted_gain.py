"""Bands by name, and the gain that a module may be given. At 20 cm, 1 mW/cm² is reached by 37.01 dBm."""

import pytest
from pytest import approx

import rfexposure
from tests.support.filings import codes, mode_result, region_result, request


@pytest.mark.parametrize(
    ("names", "edges"),
    [
        (("LTE B13", "lte band 13", "LTE-M B13", "NB-IoT B13", "LTE FDD Band 13", "NR n13"), (777, 787)),
        (("NR n41", "5G NR n41", "n41", "LTE TDD B41"), (2496, 2690)),
        (("WCDMA Band V", "UMTS B5", "GSM850", "EDGE 850", "CDMA BC0"), (824, 849)),
        (("PCS1900", "WCDMA II"), (1850, 1910)),
        (("U-NII-3", "UNII 3"), (5725, 5850)),
        (("BLE", "Bluetooth", "Wi-Fi 2.4 GHz", "2.4G WIFI", "2.4 GHz WLAN", "802.11b"), (2400, 2483.5)),
        (("LTE B13 (779.5-784.5 MHz)",), (779.5, 784.5)),
    ],
)
def test_a_name_means_the_edges_of_its_uplink(names, edges):
    for name in names:
        (read,) = rfexposure.assess(request(frequency=name, power="1 mW")).inputs
        assert (read.low_mhz, read.high_mhz) == edges, name


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("B2", "no technology"),
        ("Band 4", "no technology"),
        ("LTE B29", "downlink only"),
        ("LTE B999", "no LTE band"),
        ("5G", "unit"),
        ("LTE", "no band that is known"),
        ("LTE B2 and B13", "no band that is known"),
        ("LTE B2/4", "no band that is known"),
        ("LTE B2-5", "no band that is known"),
        ("2440", "no unit"),
    ],
)
def test_a_name_that_leaves_doubt_is_refused(name, words):
    with pytest.raises(rfexposure.InputError, match=words):
        mode_result(frequency=name, power="1 mW")


@pytest.mark.parametrize(
    ("frequency", "exposure_dbi", "permitted_dbi", "clause"),
    [
        ("LTE B4", 12.01, 5.0, "27.50(d)(4)"),
        ("1710-1755 MHz", 12.01, 5.0, "27.50(d)(4)"),
        ("LTE B25", 12.01, 8.01, "24.232(c)"),
        ("LTE B13", 9.156, 9.156, "1.1310(e)(1)"),
        ("LTE B30", 12.01, -1.02, "27.50(a)(3)(i)"),
        ("NR n77", 12.01, -2.0, "96.41(b)"),
        ("LTE B1", 12.01, 12.01, "1.1310(e)(1)"),
        ("2405 MHz", 12.01, 11.0, "15.247(b)(3), (4)"),
    ],
)
@pytest.mark.parametrize("antenna", [{"gain": "-3 dBi"}, {}])
def test_the_lesser_of_exposure_and_the_cap_is_permitted(
    frequency, exposure_dbi, permitted_dbi, clause, antenna
):
    mode = mode_result(frequency=frequency, power="23±2 dBm", **antenna)
    assert (mode.max_gain_dbi, mode.permitted_gain_dbi) == approx((exposure_dbi, permitted_dbi), abs=0.003)
    assert mode.permitted_gain_clause == f"47 CFR {clause}"


def test_a_cap_gives_no_credit_for_the_duty_cycle_but_does_for_loss():
    mode = mode_result(frequency="824 MHz", power="32.13 dBm", duty_cycle="1/4", loss="1 dB")
    assert (mode.max_gain_dbi, mode.gain_cap.gain_dbi) == approx((9.30, 9.47), abs=0.005)


def test_other_radios_take_their_share():
    wifi = {"frequency": "2437 MHz", "eirp": "1005.31 mW"}  # a fifth of its limit
    mode = region_result("US", "20 cm", wifi, frequency="LTE B13", power="24 dBm").modes[0]
    assert (mode.permitted_gain_dbi, mode.in_group.permitted_gain_dbi) == approx((10.156, 9.187), abs=0.002)
    assert mode.in_group.permitted_gain_clause == "47 CFR 1.1307(b)(3)(ii)(B)"


def test_a_gain_over_the_cap_warns_and_changes_no_verdict():
    at_cap, over = (
        mode_result(frequency="LTE B4", power="25 dBm", gain=gain) for gain in ("5 dBi", "5.1 dBi")
    )
    assert (codes(at_cap), codes(over), over.verdict) == (set(), {"power_cap_exceeded"}, "pass")
    assert "power_cap_exceeded" in codes(mode_result(frequency="LTE B4", eirp="31 dBm"))
    assert "power_cap_exceeded" in codes(mode_result(frequency="U-NII-1", power="27 dBm", gain="0 dBi"))


def test_a_stated_cap_takes_the_place_of_the_bands():
    def permitted(region, cap):
        return mode_result(region, frequency="U-NII-1", power="27 dBm", eirp_cap=cap).permitted_gain_dbi

    assert [permitted("US", "36 dBm"), permitted("US", "none"), permitted("CA", "1 W")] == approx(
        [9, 10.01, 3], abs=0.003
    )


def test_outside_the_us_no_cap_is_applied():
    mode = mode_result("CA", frequency="LTE B4", power="25 dBm")
    assert (mode.gain_cap, mode.permitted_gain_dbi) == (None, mode.max_gain_dbi)


@pytest.mark.parametrize(
    ("printed", "cause"), [("5.0 dBi", None), ("4 dBi", None), ("12.01 dBi", "cap_left_out")]
)
def test_a_printed_gain_may_be_lower_but_not_higher(printed, cause):
    working = [{"figure": "permitted_gain", "value": printed}]
    audit = rfexposure.assess(request(frequency="LTE B4", power="25 dBm", working=working)).audit
    assert (audit.checked, [(each.cause, each.lenient) for each in audit.findings]) == (
        1,
        ([(cause, True)] if cause else []),
    )


def test_no_gain_is_permitted_where_the_power_alone_is_over_the_cap():
    mode = mode_result(frequency="U-NII-1", power="27 dBm", gain="4 dBi")
    assert (mode.permitted_gain_dbi, mode.permitted_gain_clause) == (None, "47 CFR 15.407(a)(1)")
    assert "whatever the gain" in mode.warnings[-1].message


@pytest.mark.parametrize(
    ("frequency", "clause"),
    [
        ("900-930 MHz", "15.247(b)(3), (4)"),
        ("2400-2500 MHz", "15.247(b)(3), (4)"),
        ("LTE B8", "27.1507(a)(4)"),
        ("UWB channel 5", None),
    ],
)
def test_a_band_has_the_cap_of_the_service_that_it_mostly_lies_in(frequency, clause):
    cap = mode_result(frequency=frequency, power="20 dBm").gain_cap
    assert (cap and cap.clause) == (clause and f"47 CFR {clause}")
