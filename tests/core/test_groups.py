import pytest
from pytest import approx

import rfexposure
from tests.support.filings import GAUGE, codes, region_result

KDB = "US-KDB447498-V06"
HALF_THE_LIMIT = {"frequency": "2450 MHz", "eirp": "2513.274 mW", "distance": "20 cm"}


def radio(power, frequency="2450 MHz", **others):
    return {"frequency": frequency, "power": power, "gain": "0 dBi", **others}


def group(region, distance, first, *others, **top):
    return region_result(region, distance, *others, top=top, **first).groups[0]


def test_each_transmitter_adds_its_worst_mode():
    found = rfexposure.assess(GAUGE).regions["US"].groups[0]
    assert [term.mode for term in found.terms] == ["panel", "radar"]
    assert (found.ratio, found.min_distance_cm) == approx((0.06964, 5.278), rel=1e-4)


@pytest.mark.parametrize(
    ("region", "first", "ratio", "unverified"),
    [
        ("US", radio("1.372 mW"), 0.5 + 1.372 / 2.744, False),
        ("US", radio("1 W", measured_sar_1g="0.4 W/kg"), 0.5 + 0.25, False),
        (KDB, radio("3.98 mW", "2480 MHz"), 0.5 + 0.167 / 1.6, True),
        (KDB, radio("14.13 mW", "914.9 MHz"), 0.5 + 0.36 / 1.6, True),
        (KDB, radio("1 mW", distance="60 mm"), 0.5 + 0.4 / 1.6, True),
        ("CA", radio("1.5 mW"), 5 / 5.4237 + 0.25 * 1.5 / 3, True),
        ("CA-RSS102-5", radio("0.2 mW"), 5 / 5.4237 + 0.2 / 4 * 0.4 / 1.6, True),
        ("CA-RSS102-5", radio("0.5 mW", "24 GHz"), 5 / 5.4237 + 0.05, True),
        ("EU", radio("5 mW"), 5 / 9.651 + 0.25, True),
    ],
)
def test_a_portable_source_beside_a_mobile_one(region, first, ratio, unverified):
    found = group(region, "5 mm", first, HALF_THE_LIMIT)
    assert found.ratio == approx(ratio, rel=1e-3)
    assert found.verdict == ("pass" if found.ratio <= 1 else "evaluation_required")
    assert ("unverified_source" in codes(found)) == (unverified and found.verdict == "pass")


@pytest.mark.parametrize(
    ("power", "top", "verdict"),
    [
        ("0.49 mW", {}, "pass"),
        ("0.51 mW", {}, "evaluation_required"),
        ("1 mW", {"radiator_spacing": "2 cm"}, "pass"),
        ("1 mW", {"radiator_spacing": "19 mm"}, "evaluation_required"),
    ],
)
def test_several_one_milliwatt_sources(power, top, verdict):
    assert group("US", "0 mm", radio(power, "13.56 MHz"), radio(power, "13.56 MHz"), **top).verdict == verdict


def test_a_source_with_no_term_is_not_counted_as_zero():
    found = group("US", "5 mm", radio("1.1 mW", "13.56 MHz"), radio("2 mW"))
    assert (found.ratio, found.verdict) == (None, "evaluation_required")


def test_exemptions_do_not_override_a_sum_of_densities():
    beam = radio("1 mW", gain="35 dBi")
    assert group("AU", "20 cm", beam, beam).verdict == "fail"
    assert group("US", "20 cm", beam, beam, radiator_spacing="1 m").verdict == "fail"


def test_a_mixed_us_sum_counts_workers_over_the_general_limit():
    workers = {"population": "occupational"}
    assert group("US", "20 cm", HALF_THE_LIMIT, HALF_THE_LIMIT, **workers).ratio == approx(0.2)
    assert group("US", "5 mm", radio("0.2744 mW"), HALF_THE_LIMIT, **workers).ratio == approx(0.6, rel=1e-3)


def test_stimulation_ratios_add_unsquared():
    source = {"frequency": "1 MHz", "eirp": "908.28 kW"}  # 52.2 V/m at 100 m, which is 0.6 of 87
    found = group("EU", "100 m", source, source)
    assert (found.ratio, found.stimulation_ratio, found.verdict) == (
        approx(0.72, rel=1e-3),
        approx(1.2, rel=1e-3),
        "fail",
    )


def test_headroom_with_the_rest_of_the_group_sending():
    shared = region_result("US", "20 cm", HALF_THE_LIMIT, **radio("1 W")).modes[0].in_group
    assert (shared.max_power_dbm, shared.max_gain_dbi) == approx((34.002, 4.002))


def test_the_manual_distance_holds_for_all_transmitters_at_once():
    assert region_result("US", "1 m", radio("10 W"), **radio("10 W")).manual_distance_cm == 40  # √2 × 28.2 cm


def test_a_portable_density_is_no_sar_pair():
    beam = {"frequency": "28 GHz", "eirp": "100 mW", "measured_power_density": "9.5 W/m2"}
    found = group(KDB, "5 mm", radio("0.1 W", measured_sar_1g="1.5 W/kg"), beam, sar_peak_separation="1 mm")
    assert found.verdict == "evaluation_required"


def test_a_us_sum_of_both_populations_is_over_the_general_limit():
    assert group(
        "US", "20 cm", HALF_THE_LIMIT, HALF_THE_LIMIT | {"population": "occupational"}
    ).ratio == approx(1)


def test_an_unmet_coil_exemption_is_no_failure():
    charger = {
        "frequency": "125 kHz",
        "eirp": "1 uW",
        "coil": {"turns": 20, "current": "5 A", "size": "5 cm"},
    }
    assert group("CA", "30 cm", charger, radio("1 mW")).verdict == "evaluation_required"


@pytest.mark.parametrize("methods", [None, ["fcc_sar_exemption", "kdb447498_v06", "ised_sar_exemption"]])
@pytest.mark.parametrize("region", ["US", KDB, "CA", "CA-RSS102-5"])
def test_an_exemption_does_not_hide_a_measured_sar_from_the_sum(region, methods):
    exempt = radio("4 mW", "835 MHz", measured_sar_1g="1 W/kg")
    found = group(region, "5 mm", exempt, exempt, **({"methods": methods} if methods else {}))
    assert (found.verdict, found.ratio) == ("evaluation_required", approx(2 / 1.6))


def test_an_exemption_does_not_hide_a_measured_density_from_the_sum():
    exempt = radio("1 mW", "28 GHz", measured_power_density="20 W/m2")
    found = group("AU", "5 mm", exempt, exempt)
    assert (found.verdict, found.ratio) == ("evaluation_required", approx(40 / (55 / 28**0.177)))


@pytest.mark.parametrize(("sar", "verdict"), [("0.04 W/kg", "pass"), ("0.041 W/kg", "evaluation_required")])
def test_whole_body_sar_adds_up_from_20_cm_too(sar, verdict):
    measured = radio("1 W", "900 MHz", measured_sar_whole_body=sar)
    found = group("US", "20 cm", measured, measured)
    assert (found.verdict, "whole-body SAR, reach 1.02" in (found.advice or "")) == (
        verdict,
        verdict != "pass",
    )


def test_peak_separation_needs_a_portable_pair():
    phone = radio("200 mW", "1900 MHz", measured_sar_1g="1.5 W/kg")
    assert (
        group(KDB, "5 mm", phone, HALF_THE_LIMIT, sar_peak_separation="10 cm").verdict
        == "evaluation_required"
    )


def test_the_advised_distance_is_outside_the_near_field():
    vhf, wifi = radio("100 mW", "100 MHz"), radio("6 W")
    assert "at least 74.95 cm away" in group("EU", "1 m", vhf, wifi | {"distance": "20 cm"}).advice  # λ/4
    assert group("EU", "74.95 cm", vhf, wifi).verdict == "pass"


@pytest.mark.parametrize("order", [1, -1])
def test_an_unsummed_radio_is_asked_about_wherever_it_stands_among_the_modes(order):
    modes = [{}, {"frequency": "1900 MHz", "unsummed_radio": "lte"}][::order]
    assert region_result(eirp="3.5 W", modes=modes).verdict == "evaluation_required"


# 3.5 W gives 0.6963 mW/cm2 at 20 cm and 0.4456 at 25 cm, against a limit of 1.
@pytest.mark.parametrize(
    ("other", "said"),
    [
        ({}, "would reach 1.393 at 20 cm."),
        ({"distance": "25 cm"}, "would reach 1.142 with tx at 20 cm, lte at 25 cm."),
        ({"distance": "1 m", "distance_in_doubt": "20 cm"}, "would reach 1.393 at 20 cm."),
        ({"power_in_doubt": "10 %"}, "would reach 1.462 at 20 cm, with the highest power and gain"),
    ],
)
def test_a_question_about_a_sum_names_the_distance_that_it_is_for(other, said):
    modes = [{}, {"frequency": "1900 MHz", "unsummed_radio": "lte", **other}]
    assert said in region_result(eirp="3.5 W", modes=modes).groups[-1].advice
