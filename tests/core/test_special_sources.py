"""Coils, implants, push-to-talk radios, sources of at most 1 mW, and Wi-Fi above 6 GHz."""

import pytest
from pytest import approx

from rfexposure.rules import REGIONS
from tests.support.filings import codes, mode_result, region_result

KDB, CA5, OPEN = "US-KDB447498-V06", "CA-RSS102-5", "evaluation_required"
COIL = {"turns": 5, "current": "1 A", "size": "40 mm"}
IMPLANT = {"body_part": "implant", "frequency": "403 MHz"}


def radio(power, frequency, **others):
    return {"frequency": frequency, "power": power, "gain": "0 dBi", **others}


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("distance", ["5 mm", "20 cm", "200 m"])
@pytest.mark.parametrize("frequency", ["360 kHz", "13.56 MHz"])
@pytest.mark.parametrize(
    "level",
    [
        {"field_strength": "60 dBuV/m @ 30 m"},
        {"eirp": "1 uW", "gain": "-20 dBi"},
        {"power": "15 W", "gain": "-50 dBi"},
    ],
)
def test_a_coil_never_passes_on_what_it_radiates(region, distance, frequency, level):
    mode = mode_result(region, distance, frequency=frequency, coil=COIL, **level)
    # 15 W is within the US threshold at 200 m, which is beyond λ/2π, and the rule lets power stand for ERP.
    by_its_power = (region, distance) == ("US", "200 m") and "power" in level
    assert mode.basis == ("fcc_mpe_exemption" if by_its_power else None)


def test_a_coil_passes_on_its_own_power_or_on_sar():
    coil = {"frequency": "13.56 MHz", "coil": COIL}
    assert mode_result("US", "5 mm", power="1 mW", **coil).basis == "fcc_1mw"
    local = {"power": "1 W", "gain": "0 dBi", "measured_sar_1g": "0.2 W/kg", **coil}
    assert mode_result("US", "5 mm", **local).basis == "measured_sar"
    assert mode_result("US", "25 cm", **local).verdict == OPEN
    assert mode_result("US", "25 cm", measured_sar_whole_body="0.01 W/kg", **local).basis == "measured_sar"


@pytest.mark.parametrize("region", ["US", KDB, "CA", CA5, "EU", "AU", "NZ"])
def test_an_implant_needs_its_gain_or_its_power(region):
    unknown = mode_result(region, "0 mm", eirp="20 uW", **IMPLANT)
    assert (unknown.verdict, codes(unknown) & {"power_unknown", "gain_assumed"}) == (OPEN, {"power_unknown"})
    assert "give the gain" in unknown.advice
    assert mode_result(region, "0 mm", eirp="20 uW", gain="-15 dBi", **IMPLANT).verdict == "pass"  # 0.63 mW
    assert mode_result(region, "0 mm", eirp="20 uW", gain="-31 dBi", **IMPLANT).verdict == OPEN  # 25 mW


@pytest.mark.parametrize(
    ("region", "frequency", "verdict"),
    [
        ("CA", "29.9 MHz", OPEN),
        (CA5, "29.9 MHz", OPEN),
        ("AU", "29.9 MHz", OPEN),
        ("CA", "30 MHz", "pass"),
        ("AU", "30 MHz", "pass"),
        ("US", "27 MHz", "pass"),
        ("EU", "27 MHz", "pass"),
    ],
)
def test_where_0_dbi_is_assumed_for_a_small_antenna(region, frequency, verdict):
    assert mode_result(region, "5 mm", frequency=frequency, eirp="0.5 mW").verdict == verdict


def test_canada_exempts_a_reader_on_its_radiated_power_from_20_cm():
    mode = mode_result("CA", "20 cm", frequency="13.56 MHz", field_strength="70 dBuV/m @ 3 m")
    assert (mode.basis, "unverified_source" in codes(mode)) == ("ised_eirp_exemption", False)


@pytest.mark.parametrize("region", REGIONS)
def test_an_implant_has_the_general_limit(region):
    measured = {"measured_sar_1g": "3 W/kg", "measured_sar_10g": "2.1 W/kg"}
    mode = mode_result(region, "0 mm", power="50 mW", population="occupational", **measured, **IMPLANT)
    assert (mode.verdict, "stricter_reading" in codes(mode)) == ("fail", True)


@pytest.mark.parametrize(("duty", "power_mw"), [("5 %", 2000), ("50 %", 2000), ("75 %", 3000)])
def test_push_to_talk_counts_at_least_half_the_time(duty, power_mw):
    mode = mode_result("US", "1 m", power="4 W", gain="0 dBi", push_to_talk=True, duty_cycle=duty)
    assert (mode.power_mw, "stricter_reading" in codes(mode)) == (approx(power_mw), duty == "5 %")


@pytest.mark.parametrize(("region", "other_term"), [("US", 2 / 2.744), (KDB, 2 / 5 * 2.45**0.5 / 7.5 / 1.6)])
def test_a_source_of_at_most_1_mw_enters_a_sum_by_its_power(region, other_term):
    (group,) = region_result(region, "5 mm", radio("2 mW", "2450 MHz"), **radio("0.1 mW", "13.56 MHz")).groups
    assert (group.verdict, group.ratio) == ("pass", approx(0.1 + other_term, rel=1e-3))
    assert "guidance" in codes(group)


def test_the_rule_for_several_1_mw_sources_is_preferred_to_that_guidance():
    small = radio("0.4 mW", "13.56 MHz")
    (group,) = region_result("US", "5 mm", small, **small).groups
    assert (group.basis, group.warnings) == ("47 CFR 1.1307(b)(3)(ii)(A)", [])


def test_no_exemption_overrides_a_sum_of_measurements():
    small = radio("0.4 mW", "403 MHz", measured_sar_1g="0.9 W/kg")
    (group,) = region_result("US", "0 mm", small, top={"radiator_spacing": "5 cm"}, **small).groups
    assert (group.verdict, group.ratio) == (OPEN, approx(1.8 / 1.6))


@pytest.mark.parametrize(
    ("region", "distance", "frequency", "power", "gain", "verdict"),
    [
        ("US", "5 mm", "24 GHz", "1 mW", "10 dBi", "pass"),
        (KDB, "5 mm", "24 GHz", "1 mW", "10 dBi", OPEN),
        ("US", "5 mm", "24 GHz", "1.1 mW", "10 dBi", "fail"),
        ("US", "1.9 mm", "24 GHz", "1.1 mW", "10 dBi", OPEN),  # λ/2π is 1.99 mm
        ("US", "5 mm", "6.5 GHz", "2 mW", "0 dBi", OPEN),  # within the limit, but λ/2π is 7.3 mm
        (KDB, "5 mm", "6.5 GHz", "1 mW", "0 dBi", "pass"),
        ("US", "7.4 mm", "6.5 GHz", "2 mW", "0 dBi", "pass"),
        ("US", "5 mm", "7.2 GHz", "2 mW", "0 dBi", "pass"),
    ],
)
def test_the_point_source_formula_close_to_the_body(region, distance, frequency, power, gain, verdict):
    assert mode_result(region, distance, frequency=frequency, power=power, gain=gain).verdict == verdict


def test_workers_are_reminded_that_u_nii_takes_the_general_limits():
    def reminded(frequency):
        return "not_calculated" in codes(
            mode_result(frequency=frequency, eirp="1 W", population="occupational")
        )

    assert [reminded(each) for each in ("2450 MHz", "5500 MHz", "7.2 GHz")] == [False, True, False]


def test_in_its_near_field_a_coil_does_not_fail_on_a_far_field_figure_either():
    strong = radio("50 W", "13.56 MHz")
    assert [mode_result(**strong, **each).verdict for each in ({}, {"coil": COIL})] == ["fail", OPEN]


@pytest.mark.parametrize("size", ["dish_diameter", "antenna_size"])
@pytest.mark.parametrize(
    ("field", "verdict"), [("157 dBuV/m @ 3 m", "evaluation_required"), ("137 dBuV/m @ 30 m", "pass")]
)
def test_a_field_strength_from_before_the_beam_has_formed_gives_no_pass(size, field, verdict):
    """The far zone of 0.6 m at 24 GHz starts at 17.3 m."""
    antenna = {"frequency": "24 GHz", "gain": "41 dBi", size: "0.6 m"}
    assert mode_result("US", "5 m", field_strength=field, **antenna).verdict == verdict


def test_with_a_stream_for_each_chain_power_is_recovered_with_the_mean_gain():
    antennas = {
        "chains": [{"gain": "5 dBi"}, {"gain": "-2 dBi"}],
        "correlation": "correlated",
        "spatial_streams": 2,
    }
    assert mode_result("EU", "12 mm", eirp="17.5 dBm", **antennas).power_mw == pytest.approx(29.65, rel=1e-3)
