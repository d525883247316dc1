"""The margin, gain, distance and power change that a result offers."""

import pytest
from pytest import approx

import rfexposure
from tests.support.filings import mode_result, region_result, request

WIFI = {"frequency": "2450 MHz", "eirp": "2513.274 mW"}  # half the US limit at 20 cm


def test_the_manual_keeps_a_measured_modes_distance():
    measured = {
        "frequency": "450 MHz",
        "eirp": "40 W",
        "measured_power_density": "1.5 W/m2",
    }  # half of 3 W/m²
    assert region_result("US", "35 cm", WIFI, **measured).manual_distance_cm == 35


def test_the_manual_leaves_room_for_a_portable_radios_term():
    """A term of 0.875 leaves an eighth, which the other reaches at twice 20 cm."""
    phone = {"power": "5 W", "gain": "0 dBi", "distance": "5 mm", "measured_sar_1g": "1.4 W/kg"}
    found = region_result("US", "20 cm", WIFI, modes=[phone])
    assert (found.verdict, found.manual_distance_cm) == ("evaluation_required", 40)


@pytest.mark.parametrize(
    ("source", "top", "margin_db"),
    [
        ({"power": "0.4 mW"}, {}, 0.969),  # 1 / 0.8
        ({"power": "0.8 mW"}, {"radiator_spacing": "2 cm"}, 0.969),
        # (0.045 × 100)^(2/3) = 2.726 W/kg together, against 2 W/kg
        ({"power": "1 W", "measured_sar_1g": "1 W/kg"}, {"sar_peak_separation": "100 mm"}, 1.344),
    ],
)
def test_a_group_that_passes_by_another_rule_has_that_rules_margin(source, top, margin_db):
    source = source | {"frequency": "13.56 MHz"}
    found = region_result("US", "5 mm", source, top=top, **source)
    assert (found.verdict, found.margin_db) == ("pass", approx(margin_db, abs=1e-3))


@pytest.mark.parametrize(("correlation", "array_gain_db"), [("correlated", 6.021), ("uncorrelated", 0)])
def test_the_largest_gain_of_chains_is_given_for_each_antenna_too(correlation, array_gain_db):
    def assessed(gain_dbi):
        return mode_result(power="1 W", chains=[{"gain": f"{gain_dbi} dBi"}] * 4, correlation=correlation)

    mode = assessed(9)
    each_dbi = mode.max_gain_per_antenna_dbi
    assert (mode.max_gain_dbi, each_dbi) == approx((7.012, 7.012 - array_gain_db), abs=0.0015)
    assert "directional gain" in mode.advice
    assert [assessed(each_dbi + more).verdict for more in (0, 0.0011)] == ["pass", "fail"]


def all_regions(distance, *others, **mode):
    found = rfexposure.assess(
        request("US", distance, *others, top={"regions": ["US", "CA"]}, **mode)
    ).all_regions
    return found.passing_distance_cm, found.power_change_db


def test_one_distance_and_one_power_change_for_all_regions():
    """Together 10 W/m² at 20 cm. Canada's E limit at 2450 MHz is that of 5.423 W/m², so 27.2 cm or 2.66 dB."""
    assert all_regions("20 cm", WIFI, **WIFI) == (28, -2.66)


def test_they_follow_the_exemptions_for_a_portable_device():
    """At 2450 MHz Canada allows 7 mW at 10 mm and 16 mW at 15 mm; the US allows 2.744 mW at 5 mm."""
    assert all_regions("5 mm", power="8 mW", gain="0 dBi") == (1.5, -4.65)
    assert all_regions("5 mm", power="2 mW", gain="0 dBi") == (0.5, 1.37)


def test_neither_is_offered_where_a_measurement_fails():
    assert all_regions("5 mm", power="1 W", measured_sar_1g="2 W/kg") == (None, None)


def test_neither_is_offered_while_a_question_is_open():
    assert (
        rfexposure.assess(request(eirp="1 mW", top={"open_question": "Which antenna?"})).all_regions is None
    )


@pytest.mark.parametrize(
    ("region", "distance", "fields", "mend"),
    [
        ("US", "20 cm", {"eirp": "10 W", "measured_sar_1g": "1 W/kg"}, "measured_sar_whole_body"),
        (
            "CA",
            "5 mm",
            {
                "frequency": "13.56 MHz",
                "power": "9 mW",
                "coil": {"turns": 4, "current": "1 A", "size": "3 cm"},
            },
            "antenna gain",
        ),
        (
            "US",
            "5 mm",
            {"frequency": "5925-6425 MHz", "eirp": "1 W", "measured_sar_1g": "1 W/kg"},
            "both SAR and",
        ),
    ],
)
def test_the_advice_names_the_input_that_is_missing(region, distance, fields, mend):
    assert mend in mode_result(region, distance, **fields).advice


def test_a_margin_allows_for_the_figure_that_counts_from_1_mw_on():
    """The weak source gives 0.1261 of the density limit, and whole-body SAR 0.25 of its own."""
    phone = {"frequency": "2450 MHz", "power": "18 dBm", "gain": "2 dBi"}
    phone |= {"measured_sar_1g": "0.1 W/kg", "measured_sar_whole_body": "0.02 W/kg"}
    found = region_result("US", "10 mm", phone, frequency="8 GHz", power="-1 dBm", gain="3 dBi")
    assert found.margin_db == approx(4.247, abs=1e-3)


def test_a_workers_power_in_a_group_does_not_rest_on_an_exemption():
    def region(power):
        radar = {"frequency": "24-24.25 GHz", "power": power, "gain": "20 dBi"}
        wifi = {"frequency": "6525-6875 MHz", "power": "-0.49 dBm", "gain": "5 dBi"}
        return region_result("US", "10 mm", radar, top={"population": "occupational"}, **wifi)

    assert region(f"{region('6.08 dBm').modes[1].in_group.max_power_dbm} dBm").verdict == "pass"


@pytest.mark.parametrize(
    ("answer", "field", "unit"), [("max_gain_dbi", "gain", "dBi"), ("passing_distance_cm", "distance", "cm")]
)
def test_nor_do_a_weak_sources_gain_and_distance(answer, field, unit):
    def region(**change):
        radar = {"frequency": "24-24.25 GHz", "power": "10 dBm", "gain": "1 dBi"}
        weak = {"frequency": "8 GHz", "power": "-3 dBm", "gain": "2 dBi"} | change
        return region_result("US", "10 mm", radar, top={"population": "occupational"}, **weak)

    assert region(**{field: f"{getattr(region().modes[0].in_group, answer)} {unit}"}).verdict == "pass"
