"""Tables of measurements in which the excess lies in a column, a name or a title that is easy to pass over."""

import pytest
from pytest import approx

from tests.reading.test_measurements import DISH, TITLE, highest, rows, sheet
from tests.support.reading import refusal, result, warnings_of
from tests.support.writers import as_csv

CHARGER = ["frequency=127.7 kHz", "distance=20 cm", "wireless_power=true"]


@pytest.mark.parametrize(
    ("table", "sum_w_kg", "findings"),
    [
        ("Position | LTE B2 | NR n41 | Sum\nBack | 1.0 | 0.9 | 1.9", 1.9, 0),
        ("Position | LTE B2 | NR n41 | Sum\nBack | 1.0 | 0.9 | 1.9 W/kg", 1.9, 0),
        ("Position | LTE B2 | NR n41 | Sum\nBack | 1.0 | 0.9 | 1.9*", 1.9, 0),
        ("Position | LTE B2 | NR n41 | Sum\nBack | 1.595 | 0.010 | 1.605", 1.605, 0),
        ("Position | LTE B2 | LTE B66 | NR n41 | Sum\nBack | 1.0 | 0.5 | 0.9 | 1.9", 1.9, 0),
        ("Position | LTE B2 | NR n41 | 1+2 Summed\nBack | 1.0 | 0.9 | 1.0", 1.9, 1),
        ("Position | LTE B2 | NR n41 | BLE | LTE B2 + NR n41 + BLE\nBack | 0.8 | 0.6 | 0.4 | 1.8", 1.8, 0),
        ("Position | LTE B2 | WLAN 2.4G Ant 1 | WLAN 2.4G Ant 2 | Sum\nBack | 0.8 | 0.5 | 0.5 | 1.8", 1.8, 0),
    ],
)
def test_a_sum_adds_two_columns_of_one_kind_of_radio(table, sum_w_kg, findings):
    assessed = sheet(TITLE, table)
    (group,) = assessed.regions["US"].groups
    assert (assessed.verdict, group.ratio) == ("evaluation_required", approx(sum_w_kg / 1.6))
    assert len(assessed.findings) == findings


def test_bands_of_which_a_sum_takes_the_highest_stay_alternatives():
    assessed = sheet(TITLE, "Position | LTE B2 | LTE B4 | WLAN 2.4G | Sum\nBack | 1.0 | 0.9 | 0.5 | 1.5")
    assert (assessed.verdict, assessed.regions["US"].groups[0].ratio) == ("pass", approx(1.5 / 1.6))


def test_a_column_of_an_unknown_radio_is_not_dropped():
    table = "Position | LTE B2 | WLAN 2.4G | Satellite | Sum\nBack | 1.0 | 0.5 | 1.7 | 3.2"
    assert "'Satellite' has no frequency" in refusal(as_csv([TITLE, rows(table)]), regions=["US"])
    assert sheet(TITLE, table, settings=["frequency=1620 MHz"]).verdict == "fail"


@pytest.mark.parametrize(("printed", "verdict"), [("1.72", "evaluation_required"), ("1.52", "pass")])
def test_a_sum_over_the_limit_of_radios_that_are_not_listed_stops_a_pass(printed, verdict):
    table = f"Band | Head | Body-worn | Hotspot | Highest simultaneous\nLTE B2 | 0.5 | 0.7 | 1.0 | {printed}"
    assert sheet(TITLE, table).verdict == verdict


@pytest.mark.parametrize(
    "table",
    [
        "Position | LTE B2 | WLAN 2.4G | Scaling factor\nBack | 1.0 | 0.5 | 1.26",
        "Band | Position | Measured 1g SAR | Power (dBm) | Max. allowed power (dBm)\nLTE B2 | Back | 1.4 | 23 | 24",
        "Band | Position | Measured 1g SAR | Power (dBm) | Power limit (dBm)\nLTE B2 | Back | 1.4 | 23 | 24",
    ],
)
def test_sar_that_is_still_to_be_scaled_is_refused(table):
    assert "not be scaled" in refusal(
        as_csv(["Measured 1-g SAR (W/kg) at 10 mm", rows(table)]), regions=["US"]
    )


@pytest.mark.parametrize(
    ("position", "limit_w_kg"),
    [
        ("Left-hand cheek", 2),
        ("Right hand side", 2),
        ("Hand-held to face", 2),
        ("Hand-held at chest", 2),
        ("Hand", 4),
        ("Wrist", 4),
        ("Extremity rear face", 4),
    ],
)
def test_only_sar_in_a_limb_has_the_limbs_limit(position, limit_w_kg):
    assessed = sheet(
        f"Band | Position | Gap (mm) | Reported 10g SAR\nLTE B3 | {position} | 0 | 2.4", region="EU"
    )
    assert assessed.regions["EU"].modes[0].checks["measured_sar"].limit == limit_w_kg


@pytest.mark.parametrize(
    ("title", "position", "verdict"),
    [
        ("Fields", "Front (30 cm)", "evaluation_required"),
        ("Measured at 1 m", "Front", "evaluation_required"),
        ("Measured at 8 inches", "Front", "evaluation_required"),
        ("Measured at 1 meter", "Front", "evaluation_required"),
        ("Fields", "Front (0,3 m)", "evaluation_required"),
        ("Fields", "Front (10 cm)", "pass"),
        ("Measured at 10 cm in the 3 m chamber", "Front", "pass"),
        ("Measured at 10 cm", "Front at 1.5 m height", "pass"),
    ],
)
def test_a_figure_keeps_the_distance_that_its_position_or_its_title_names(title, position, verdict):
    table = f"Frequency (MHz) | Position | E (V/m) | H (A/m)\n13.56 | {position} | 4 | 0.05"
    assert sheet(title, table, region="EU", settings=["distance=10 cm"]).verdict == verdict


def test_sar_keeps_the_distance_in_its_heading():
    table = "Band | Front, 15 mm (W/kg) | Back, 15 mm (W/kg)\nLTE B2 | 1.1 | 1.4"
    assert (
        sheet("Reported 1-g SAR (W/kg)", table, settings=["distance=0 mm"]).verdict == "evaluation_required"
    )


@pytest.mark.parametrize("heading", ["Axis", "Probe position"])
def test_a_probes_axes_in_rows_are_one_field(heading):
    table = f"Position | {heading} | E (V/m) | H (A/m)" + "".join(
        f"\nTop | {axis} | 2 | 1.0" for axis in "XYZ"
    )
    assessed = sheet(table, settings=CHARGER)
    assert (highest(assessed, "measured_h_field"), assessed.verdict) == (approx(3**0.5, rel=1e-3), "fail")


@pytest.mark.parametrize(
    ("heading", "factor", "verdict"),
    [
        ("Probe factor", "1.3", "evaluation_required"),  # 1.82 A/m
        ("Correction factor (dB)", "3", "evaluation_required"),  # 1.98 A/m
        ("Probe factor", "3 dB", "evaluation_required"),
        ("Correction (%)", "30", "evaluation_required"),
        ("Probe factor", "1.1", "pass"),  # 1.54 A/m
    ],
)
def test_a_pass_must_hold_with_a_probes_factor(heading, factor, verdict):
    table = f"Position | E (V/m) | H (A/m) | {heading}\nFront | 2 | 0.1 | 1\nTop | 2 | 1.4 | {factor}"
    assessed = sheet(table, settings=CHARGER)
    assert (assessed.verdict, highest(assessed, "measured_h_field")) == (verdict, 1.4)


def test_a_dishs_pass_must_hold_with_all_its_carriers():
    """At 50 m, 8 W give 5.3 W/m2 of the 10 that are allowed."""
    one, four = (
        result(
            as_csv(["Earth station", *DISH, f"Number of carriers: {count}"]), "distance=50 m", regions=["US"]
        )
        for count in (1, 4)
    )
    assert (one.verdict, four.verdict, "input_in_doubt" in warnings_of(four)) == (
        "pass",
        "evaluation_required",
        True,
    )


@pytest.mark.parametrize("cell", ["about 1.7", "#REF!"])
def test_a_radios_cell_that_is_no_plain_figure_is_refused(cell):
    table = f"Position | LTE B2 | WLAN 2.4G\nBack | {cell} | 0.2\nFront | 0.3 | 0.2"
    assert "B3" in refusal(as_csv([TITLE, rows(table)]), regions=["US"])


@pytest.mark.parametrize(
    "heading", ["SPLSR", "Highest reported SAR", "Max 1g SAR (W/kg)", "Duty cycle", "Plot No."]
)
def test_other_columns_of_decimals_are_no_radios(heading):
    assessed = sheet(TITLE, f"Position | LTE B2 | WLAN 2.4G | {heading} | Sum\nBack | 1.0 | 0.5 | 1.0 | 1.5")
    assert (assessed.verdict, len(assessed.inputs), assessed.findings) == ("pass", 2, [])


def test_a_sum_over_the_limit_that_its_own_row_does_not_give_stops_a_pass():
    assert (
        sheet(TITLE, "Position | LTE B2 | WLAN 2.4G | Sum\nBack | 1.0 | 0.5 | 2.2").verdict
        == "evaluation_required"
    )


def test_a_chambers_size_does_not_place_people():
    table = "Frequency (MHz) | Position | E (V/m) | H (A/m)\n13.56 | Front | 4 | 0.05"
    assert sheet("Measured at 10 cm in the 3 m chamber", table).inputs[0].distance_cm == 10
