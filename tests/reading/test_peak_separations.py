"""Tables of SAR peak separations. At the body, 1.2 + 0.6 W/kg is over 1.6, and 1.8^1.5 = 2.415."""

import pytest
from pytest import approx

import rfexposure
from tests.reading.test_measurements import TITLE, WRITERS, rows, sheet
from tests.support.reading import result, warnings_of

SUMS = "Position | LTE B2 | WLAN 2.4G | Sum\nHead | 0.3 | 1.0 | 1.30\nBody | 1.2 | 0.6 | 1.80"
BESIDE_THE_SUMS = """
    Position | LTE B2 | WLAN 2.4G | Sum  | Peak separation (mm) | SPLSR
    Head     | 0.3    | 1.0       | 1.30 | -                    | -
    Body     | 1.2    | 0.6       | 1.80 | 118                  | 0.02
"""
A_ROW_FOR_A_PAIR = """
    Position | Pair               | Sum of SAR (W/kg) | Peak separation (mm) | SPLSR | Limit
    Body     | LTE B2 + WLAN 2.4G | 1.80              | 118                  | 0.02  | 0.04
"""
A_ROW_FOR_A_RADIO = """
    Position | Band      | SAR (W/kg) | X (mm) | Y (mm) | Z (mm) | 3D distance (mm) | SPLSR
    Body     | LTE B2    | 1.2        | 1.0    | -60.2  | 0.5    | 118              | 0.02
             | WLAN 2.4G | 0.6        | 3.0    | 57.8   | 0.5    |                  |
"""
LAYOUTS = pytest.mark.parametrize(
    "tables", [[BESIDE_THE_SUMS], [SUMS, "SPLSR", A_ROW_FOR_A_PAIR], [SUMS, "SPLSR", A_ROW_FOR_A_RADIO]]
)


def separations_mm(assessed):
    return [pair.distance_mm for group in assessed.regions["US"].groups for pair in group.pairs]


@WRITERS
@LAYOUTS
def test_peaks_that_are_far_apart_pass(write, tables):
    parts = [rows(each) if "|" in each else each for each in tables]
    assessed = result(write(["By 47 CFR 2.1093", TITLE, *parts]), regions=["US"])
    assert (assessed.verdict, separations_mm(assessed), assessed.findings) == ("pass", approx([118]), [])
    assert ([each.distance_cm for each in assessed.inputs], assessed.audit.unchecked) == ([1, 1], 0)


@LAYOUTS
def test_peaks_that_are_too_close_do_not_pass_whatever_ratio_is_printed(tables):
    assessed = sheet(TITLE, *(each.replace("118", "40") for each in tables))
    (finding,) = assessed.findings
    assert (assessed.verdict, finding.figure, finding.computed, finding.changes_verdict) == (
        "evaluation_required",
        "separation_ratio",
        approx(2.415 / 40, rel=1e-3),
        True,
    )


def test_coordinates_that_are_closer_than_the_printed_separation_count():
    assessed = sheet(TITLE, SUMS, "SPLSR", A_ROW_FOR_A_RADIO.replace("-60.2", "17.8"))
    assert (assessed.verdict, separations_mm(assessed)) == ("evaluation_required", approx([40.05]))
    assert "stricter_reading" in warnings_of(assessed)


@pytest.mark.parametrize(
    ("b4_w_kg", "more", "verdict"),
    [
        ("0.9", "", "pass"),
        ("1.1", "", "evaluation_required"),
        ("1.1", "Body | LTE B4 + WLAN 2.4G | 1.70 | 90 | 0.02 | 0.04", "pass"),
        ("1.1", "Body | LTE B4 + WLAN 2.4G | 1.70 | 30 | 0.07 | 0.04", "evaluation_required"),
    ],
)
def test_each_band_whose_sum_is_too_high_needs_its_own_separation(b4_w_kg, more, verdict):
    sars = f"Band | Head | Body\nLTE B2 | 0.3 | 1.2\nLTE B4 | 0.3 | {b4_w_kg}\nWLAN 2.4G | 1.0 | 0.6"
    assessed = sheet(TITLE, sars, "SPLSR", A_ROW_FOR_A_PAIR + more)
    assert (assessed.verdict, assessed.findings) == (verdict, [])


@pytest.mark.parametrize(
    ("old", "new"), [("Body  ", "Head  "), ("Body  ", "Back  "), ("WLAN 2.4G", "NFC"), (" (mm)", "")]
)
def test_a_separation_for_something_else_or_with_no_unit_gives_no_pass(old, new):
    assert sheet(TITLE, SUMS, "SPLSR", A_ROW_FOR_A_PAIR.replace(old, new)).verdict == "evaluation_required"


@pytest.mark.parametrize(
    "table", [A_ROW_FOR_A_PAIR.replace("1.80", "2.10"), A_ROW_FOR_A_RADIO.replace("1.2 ", "1.7 ")]
)
def test_more_sar_in_the_table_of_pairs_stops_a_pass(table):
    assessed = sheet(TITLE, SUMS, "SPLSR", table)
    assert (assessed.verdict, "open_question" in warnings_of(assessed)) == ("evaluation_required", True)


def test_rows_outside_the_pairs_are_still_read():
    table = """
        Position | Band      | Gap (mm) | Reported SAR 1g (W/kg) | Peak separation (mm)
        Body     | LTE B2    | 10       | 1.2                    | 118
        Body     | WLAN 2.4G | 10       | 0.6                    | 118
        Body     | LTE B4    | 10       | 1.9                    | -
    """
    assert sheet(TITLE, SUMS, "More results", table).verdict == "fail"
    assert sheet(table.replace("1.9", "0.9")).verdict == "pass"


def test_one_column_of_separations_beside_two_sums_is_for_neither():
    table = """
        Position | LTE B2 | WLAN 2.4G | WLAN 5G | 1+2 Summed | 1+3 Summed | Peak separation (mm)
        Body     | 1.2    | 0.2       | 0.6     | 1.40       | 1.80       | 118
        Head     | 0.2    | 0.2       | 0.2     | 0.40       | 0.40       | -
    """
    assessed = sheet(TITLE, table)
    assert (assessed.verdict, [each.text for each in assessed.audit.unchecked_figures]) == (
        "evaluation_required",
        ["118 mm"],
    )


def three_radios(**claim):
    radios = [
        {"id": name, "frequency": "2440 MHz", "measured_sar_1g": f"{w_kg} W/kg"}
        for name, w_kg in (("a", 1.2), ("b", 0.6), ("c", 0.1))
    ]
    claim = {"region": "US", "transmitters": ["a", "b"], "peak_separation": "118 mm"} | claim
    request = {"regions": ["US"], "distance": "5 mm", "transmitters": radios}
    return rfexposure.assess(request | {"claims": [{key: text for key, text in claim.items() if text}]})


def test_a_claim_is_about_any_two_of_a_group_and_is_no_input():
    assessed = three_radios(value="1.8 W/kg", separation_ratio="0.0205", limit="0.10")
    assert (assessed.verdict, assessed.audit.checked) == ("evaluation_required", 3)
    assert [(each.figure, each.computed) for each in assessed.findings] == [("limit", 0.04)]


@pytest.mark.parametrize(
    ("claim", "pointer"),
    [
        ({}, ""),
        ({"separation_ratio": "0.02", "peak_separation": None}, "/peak_separation"),
        ({"separation_ratio": "0.02", "transmitters": ["a", "b", "c"]}, "/transmitters"),
        ({"separation_ratio": "0.02", "transmitters": ["a", "x"]}, "/transmitters"),
        ({"separation_ratio": "0.02 W/kg"}, "/separation_ratio"),
        ({"separation_ratio": "0.02", "verdict": "pass"}, ""),
    ],
)
def test_a_faulty_claim_is_named(claim, pointer):
    with pytest.raises(rfexposure.InputError) as refused:
        three_radios(**claim)
    assert [each.pointer for each in refused.value.errors] == [f"/claims/0{pointer}"]


@pytest.mark.parametrize(
    "row",
    [
        "               | LTE B2 + WLAN 2.4G | 1.80 | 20  | 0.12 | 0.04",
        "Body           | LTE B2 + WLAN 2.4G | 1.80 | 20* | 0.12 | 0.04",
        "Body (headset) | LTE B2 + WLAN 2.4G | 1.80 | 20  | 0.12 | 0.04",
    ],
)
def test_a_good_separation_does_not_stand_for_a_close_one_that_is_hard_to_read(row):
    assert sheet(TITLE, SUMS, "SPLSR", A_ROW_FOR_A_PAIR + row).verdict == "evaluation_required"


@pytest.mark.parametrize(
    ("modes", "named", "verdict"),
    [
        (["LTE Band 2 Ant 0", "LTE Band 2 Ant 1"], "LTE B2 Ant 0", "evaluation_required"),
        (["LTE B2", "LTE B4"], "WWAN", "evaluation_required"),
        (["LTE B2 Ant 1"], "LTE B2 Ant 0", "evaluation_required"),
        (["LTE B2"], "LTE B25", "evaluation_required"),
        (["LTE Band 2 Ant 0"], "LTE B2 Ant 0", "pass"),
        (["LTE B2"], "WWAN", "pass"),
    ],
)
def test_a_separation_is_of_one_band_and_antenna(modes, named, verdict):
    sars = "Band | Head | Body\nWLAN 2.4G | 1.0 | 0.6" + "".join(f"\n{name} | 0.3 | 1.2" for name in modes)
    assert sheet(TITLE, sars, "SPLSR", A_ROW_FOR_A_PAIR.replace("LTE B2", named)).verdict == verdict


@pytest.mark.parametrize(
    "table",
    [
        BESIDE_THE_SUMS.replace("118", "<118"),
        BESIDE_THE_SUMS.replace("Peak separation", "Antenna separation").replace("| -  ", "| 118", 1),
        BESIDE_THE_SUMS + "Body | 1.15 | 0.6 | 1.75 | - | -",
    ],
)
def test_what_shows_no_separation_of_these_peaks_gives_no_pass(table):
    assert sheet(TITLE, table).verdict == "evaluation_required"


@pytest.mark.parametrize("axes", ["X1 Y1 X2 Y2", "X1 X2 Y1 Y2"])
def test_coordinates_are_matched_by_their_axes(axes):
    at_mm = {"X1": "0", "X2": "24", "Y1": "100", "Y2": "132"}
    table = f"""
        Position | Pair               | {" | ".join(f"{each} (mm)" for each in axes.split())} | Peak separation (mm) | SPLSR
        Body     | LTE B2 + WLAN 2.4G | {" | ".join(map(at_mm.get, axes.split()))}            | 118                  | 0.02
    """  # noqa: E501
    assert separations_mm(sheet(TITLE, SUMS, "SPLSR", table)) == approx([40])


def test_the_tests_distance_is_no_peak_separation():
    table = "Position | Distance (mm) | LTE B2 | WLAN 2.4G | Sum | SPLSR\nBack | 15 | 1.0 | 0.5 | 1.50 | N/A"
    assessed = sheet("Reported 1-g SAR (W/kg)", table)
    assert (assessed.verdict, assessed.inputs[0].distance_cm) == ("pass", 1.5)
