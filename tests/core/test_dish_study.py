"""A dish study. The dish is 1.2 m across at 14.25 GHz: 1.131 m², with a wavelength of 2.104 cm."""

import pytest
from pytest import approx

import rfexposure
from tests.support.filings import mode_result, request

DISH = {"frequency": "14.25 GHz", "power": "8 W", "gain": "43.2 dBi", "dish_diameter": "1.2 m"}


def zones(**changes):
    return {each.zone: each for each in mode_result("US", "50 m", **DISH | changes).dish.zones}


def test_each_zone_has_the_figure_of_its_formula():
    found = zones(feed_diameter="7.3 cm", off_axis_angle="10°")
    assert {name: each.value_w_m2 for name, each in found.items()} == approx(
        {
            "feed": 7646,
            "surface": 28.29,
            "near": 18.41,
            "transition": 18.41,
            "far": 7.886,
            "ground": 7.074,
            "off_axis_near": 0.1841,
            "off_axis_far": 7.886 * 10 ** ((7 - 43.2) / 10),
        },
        rel=1e-3,
    )
    assert [found[name].exceeds for name in ("feed", "near", "far")] == [
        ["general", "occupational"],
        ["general"],
        [],
    ]


def test_a_feed_of_unknown_size_is_taken_to_exceed():
    assert (zones()["feed"].value_w_m2, zones()["feed"].exceeds) == (None, ["general", "occupational"])


def test_both_populations_have_a_safe_distance():
    study = mode_result("US", "50 m", **DISH).dish
    assert study.limit_w_m2 == {"general": 10, "occupational": 50}
    assert study.safe_distance_cm == approx({"general": 1711 * 1.841, "occupational": 0}, rel=1e-3)


def test_a_surface_over_the_limit_is_a_finding_though_the_distance_passes():
    mode = mode_result("US", "50 m", **DISH)
    assert (mode.verdict, [(each.zone, each.population) for each in mode.dish.findings]) == (
        "pass",
        [("surface", "general")],
    )
    assert mode_result("US", "50 m", **DISH | {"power": "2 W"}).dish.findings == []


def test_a_stated_efficiency_counts_only_if_it_is_higher():
    assert zones(aperture_efficiency="40 %")["near"].value_w_m2 == approx(18.41, rel=1e-3)
    assert zones(aperture_efficiency="100 %")["near"].value_w_m2 == approx(28.29, rel=1e-3)
    at_10_m = [
        mode_result("US", "10 m", **DISH | {"power": "4 W"}, **more).verdict
        for more in ({}, {"aperture_efficiency": "80 %"})
    ]
    assert at_10_m == ["pass", "fail"]


def test_a_studys_printed_figures_are_audited():
    printed = {"near_zone_end": "17.1 m", "near_density": "1.84 mW/cm2", "surface_density": "1.415 mW/cm2"}
    working = [{"figure": figure, "value": value} for figure, value in printed.items()]
    audit = rfexposure.assess(request("US", "50 m", **DISH, working=working)).audit
    assert (audit.checked, [(each.figure, each.cause) for each in audit.findings]) == (
        3,
        [("surface_density", "surface_factor")],
    )


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (DISH | {"feed_diameter": "7.3 m"}, "as large as"),
        ({"power": "1 W", "feed_diameter": "7 cm"}, "for a dish"),
    ],
)
def test_a_feed_must_fit_a_dish(fields, words):
    with pytest.raises(rfexposure.InputError, match=words):
        mode_result(**fields)
