"""A transmitter's measurement covers a mode only where every input is known to be the same or weaker."""

import pytest

import rfexposure
from rfexposure.intake.schemas import ModeSchema
from rfexposure.model import MEASURED_KEYS
from tests.support.filings import region_result, request

OPEN = "evaluation_required"
MEASURED = {
    "measured_sar_1g": "0.5 W/kg",
    "measured_sar_10g": "0.3 W/kg",
    "measured_sar_whole_body": "0.02 W/kg",
    "measured_power_density": "2 W/m2",
    "measured_absorbed_power_density": "2 W/m2",
    "measured_e_field": "5 V/m",
    "measured_h_field": "0.01 A/m",
}
RADIO = {"power": "20 dBm", "gain": "0 dBi"}
DISH = {"frequency": "14 GHz", "power": "2 W", "gain": "41 dBi", "dish_diameter": "1.2 m"}
CHAINS = {"power": "20 dBm", "chains": [{"gain": "0 dBi"}] * 2, "correlation": "uncorrelated"}
COIL = {"turns": 10, "current": "1 A", "size": "43 mm"}
PAD = {"frequency": "127 kHz", "coil": COIL, "charger": {"coil_power": "5 W", "coils": 1}}

# For each field of a mode: the transmitter, and values with which a mode is stronger or not known to be weaker.
NOT_COVERED = {
    "distance": (RADIO, ["5 mm"]),
    "distance_by_region": (RADIO, [[{"region": "US", "distance": "5 mm"}]]),
    "body_part": (RADIO, ["extremity", "implant"]),
    "station": (RADIO, ["base_station"]),
    "installation": (RADIO, ["vehicle"]),
    "worn_at": (RADIO, ["torso"]),
    "ground_reflection": (RADIO, ["ground"]),
    "frequency": (RADIO, ["5500 MHz", "900-2450 MHz"]),
    "power": (RADIO, ["21 dBm", "20±1 dBm"]),
    "eirp": (RADIO, ["21 dBm"]),
    "erp": (RADIO, ["19 dBm"]),
    "field_strength": (RADIO, ["120 dBuV/m @ 3 m"]),
    "tolerance": (RADIO, ["1 dB"]),
    "gain": (RADIO, ["1 dBi"]),
    "loss": (RADIO | {"loss": "2 dB"}, ["1 dB"]),
    "duty_cycle": (RADIO | {"duty_cycle": "20 %"}, ["30 %"]),
    "chains": (RADIO, [[{"gain": "0 dBi"}] * 2]),
    "correlation": (CHAINS, ["correlated"]),
    "spatial_streams": (CHAINS | {"correlation": "correlated", "spatial_streams": 2}, [1]),
    "antenna_size": (RADIO, ["3 cm"]),
    "antenna_bandwidth": (RADIO, ["4 %"]),
    "dish_diameter": (DISH, ["0.9 m", "1.5 m"]),
    "aperture_efficiency": (DISH, ["70 %"]),
    "feed_diameter": (DISH, ["5 cm"]),
    "wireless_power": ({"frequency": "127 kHz"}, [True]),
    "charger": (PAD, [{"coil_power": "15 W", "coils": 1}, {"coil_power": "5 W", "coils": 3}, {"coils": 1}]),
    "coil": (PAD, [COIL | {"current": "3 A"}, COIL | {"turns": 20}, COIL | {"size": "20 mm"}]),
}
# These choose the limits, serve the audit, or raise the measured figure by themselves.
NO_BEARING = {
    "name", "regions", "population", "uncertainty", "eirp_cap", "off_axis_angle", "push_to_talk", "claims", "working",
    "unsummed_radio", "power_in_doubt", "gain_in_doubt", "distance_in_doubt", "usage", "power_source", "gain_source",
}  # fmt: skip


def uncovered(transmitter, *modes):
    parsed = rfexposure.parse_request(request("US", "10 mm", modes=list(modes), **transmitter))
    return [list(mode.measured_on_another_mode) for mode in parsed.modes]


def test_every_field_of_a_mode_is_classed():
    assert set(ModeSchema().fields) == {*NOT_COVERED, *NO_BEARING, *MEASURED_KEYS}


@pytest.mark.parametrize("field", NOT_COVERED)
def test_no_measurement_covers_a_mode_that_is_stronger_or_unlike_in_any_field(field):
    transmitter, values = NOT_COVERED[field]
    for key, figure in MEASURED.items():
        for value in values:
            assert uncovered(transmitter | {key: figure}, {}, {field: value}) == [[], [key]], (key, value)


@pytest.mark.parametrize("key", MEASURED)
@pytest.mark.parametrize(
    ("transmitter", "mode", "is_covered"),
    [
        (RADIO, {"power": "25 dBm", "duty_cycle": "10 %"}, False),  # less on average, but more in a burst
        (RADIO | {"duty_cycle": "1/8"}, {"power": "14 dBm", "duty_cycle": "3/8"}, True),
        ({"eirp": "20 dBm"}, {"power": "10 dBm"}, False),  # its gain is not known
        (
            RADIO,
            {"power": "19 dBm", "gain": "-1 dBi", "distance": "15 mm", "population": "occupational"},
            True,
        ),
        (PAD, {"coil": COIL | {"current": "0.5 A"}, "charger": {"coil_power": "2 W", "coils": 1}}, True),
        (DISH, {"dish_diameter": "0.6 m", "gain": "35 dBi"}, False),
    ],
)
def test_several_fields_that_differ(key, transmitter, mode, is_covered):
    assert uncovered(transmitter | {key: MEASURED[key]}, {}, mode) == [[], [] if is_covered else [key]]


def test_a_mode_whose_own_field_is_higher_does_not_inherit_the_other_field():
    fields = PAD | {"measured_e_field": "5 V/m", "measured_h_field": "0.4 A/m"}
    assert uncovered(fields, {"measured_h_field": "0.3 A/m"}, {"measured_h_field": "0.9 A/m"}) == [
        [],
        ["measured_e_field"],
    ]


@pytest.mark.parametrize(
    ("distance", "transmitter", "mode"),
    [
        (
            "0 mm",
            RADIO | {"body_part": "extremity", "measured_sar_10g": "2.8 W/kg"},
            {"body_part": "head_body"},
        ),
        ("5 mm", RADIO | {"measured_sar_1g": "1.7 W/kg"}, {"frequency": "5500 MHz"}),
        ("20 cm", RADIO | {"measured_power_density": "9 W/m2"}, {"frequency": "700 MHz"}),
        (
            "20 cm",
            PAD | {"measured_e_field": "5 V/m", "measured_h_field": "1.5 A/m"},
            {"frequency": "6.78 MHz"},
        ),
    ],
)
def test_a_figure_that_does_not_cover_a_mode_cannot_fail_it(distance, transmitter, mode):
    assert region_result("US", distance, modes=[{}, mode], **transmitter).modes[1].verdict == OPEN


def test_nor_does_it_stop_a_mode_that_is_far_weaker():
    limb = RADIO | {"body_part": "extremity", "measured_sar_10g": "2.8 W/kg"}
    found = region_result("US", "0 mm", modes=[{}, {"body_part": "head_body", "power": "-3 dBm"}], **limb)
    assert found.modes[1].basis == "fcc_1mw"


def test_a_field_is_scaled_by_the_peak_power_and_the_coil_current():
    """Twice the current doubles H: 0.9 A/m becomes 1.8, against 1.63."""
    fields = PAD | {"measured_e_field": "5 V/m", "measured_h_field": "0.9 A/m"}
    stronger = region_result("US", "20 cm", modes=[{}, {"coil": COIL | {"current": "2 A"}}], **fields).modes[
        1
    ]
    assert (stronger.checks["measured_h_field"].value, stronger.verdict) == (pytest.approx(1.8), OPEN)


def test_a_figure_that_says_how_near_it_was_measured_covers_a_mode_at_that_distance():
    survey = [{"value": "4 W/m2", "distance": "20 cm"}, {"value": "1 W/m2", "distance": "50 cm"}]
    found = region_result(
        "US", "50 cm", eirp="39 dBm", measured_power_density=survey, modes=[{"distance": "20 cm"}]
    )
    assert (found.verdict, found.modes[0].checks["measured_power_density"].value) == ("pass", 4)


def test_a_measurement_in_one_band_does_not_cover_its_neighbour():
    modes = [{"frequency": name} for name in ("LTE B25", "1880 MHz", "LTE B66")]
    found = region_result("US", "5 mm", frequency="LTE B2", measured_sar_1g="1.5 W/kg", modes=modes)
    assert [mode.verdict == "pass" for mode in found.modes] == [True, True, False]


def test_a_modes_field_strength_does_not_erase_its_transmitters_power():
    found = region_result("US", "5 mm", power="14 dBm", modes=[{"field_strength": "93 dBuV/m @ 3 m"}])
    assert (found.verdict, round(found.modes[0].power_mw)) == ("evaluation_required", 25)
