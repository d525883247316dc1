"""A correction is made once. The figures are worked by hand from S = P × G / (4π × (20 cm)²)."""

import io
import json

import pytest

from rfexposure.model.errors import InputError
from rfexposure.reading.layout_files import read_layouts
from rfexposure.reading.options import TaughtColumn, TaughtLayout
from tests.support import writers
from tests.support.desk import GAIN_LEFT_OUT, HEADING, SOUND, Filing, parts, report
from tests.support.processes import run
from tests.support.reading import outcomes, result, warnings_of

# This lab's "Power" is the EIRP.
EIRP = ["Mode", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)", "Power density (mW/cm2)"]


def taught(headings, **roles):
    columns = [TaughtColumn(int(key[1:]), *text.split("|")) for key, text in roles.items()]
    return (TaughtLayout(headings=headings, columns=columns, taught_by_name="Ann"),)


def read(headings, *rows, layouts):
    return result(writers.as_docx(parts(*rows, heading=headings)), layouts=layouts)


def eirp_mw(assessed):
    return assessed.regions["US"].modes[0].eirp_mw


def test_a_corrected_column_is_offered_remembered_exported_and_forgotten(desk, tmp_path):
    ann, other = desk.client("lab", role="review", name="Ann"), desk.client("other")
    first = Filing.of(ann, report(("802.11b", "2412", "20", "3", "20", "0.0199"), heading=EIRP))
    first.correct(columns=[{"location": first.cell("Power (dBm)"), "role": "EIRP"}])
    (offered,) = first.get("cells.json")["layouts"]
    body = {key: offered[key] for key in ("headings", "columns")}
    layout = ann.post("/v1/layouts", json=body).json()
    assert "id" in layout, layout
    assert (offered["is_corrected"], layout["id"]) == (True, offered["id"])
    assert "2412" not in json.dumps(layout["headings"] + layout["columns"])
    assert "taught by Ann" in ann.post("/v1/layouts", json=body).json()["detail"]

    later = report(("802.11g", "2437", "23", "6", "20", "0.0397"), heading=EIRP)
    ours, theirs = (Filing.of(api, later) for api in (ann, other))
    assert [len(each.get("review")["findings"]) for each in (ours, theirs)] == [0, 1]
    assert "taught by Ann" in json.dumps(ours.get()["result"]["warnings"])

    (tmp_path / "layouts.json").write_bytes(ann.get("/v1/layouts").content)
    (tmp_path / "later.pdf").write_bytes(later)
    done = run("assess", "later.pdf", "--layouts", "layouts.json", cwd=tmp_path)
    assert (done.returncode, "taught by Ann" in done.stdout + done.stderr) == (0, True)

    assert ann.delete(f"/v1/layouts/{layout['id']}?seen=older").status_code == 409
    assert ann.delete(f"/v1/layouts/{layout['id']}").status_code == 204
    assert len(Filing.of(ann, later).get("review")["findings"]) == 1
    assert (
        ours.correct(set={"device.model": "GW1"})["findings"] == []
    )  # it is read again as it was first read


def test_other_headings_are_not_read_by_it():
    layouts = taught(EIRP, c2="EIRP")
    for headings in ([*EIRP[:2], "Power (dBW)", *EIRP[3:]], [*EIRP, "Limit (mW/cm2)"]):
        assessed = read(
            headings, ("b", "2412", "-10", "3", "20", "0.0397", "1")[: len(headings)], layouts=layouts
        )
        assert "layout_taught" not in warnings_of(assessed)


def test_a_confirmed_layout_finds_what_the_reader_finds():
    columns = [
        TaughtColumn(3, "gain", is_confirmed=True),
        TaughtColumn(5, "printed power density", is_confirmed=True),
    ]
    assessed = read(HEADING, GAIN_LEFT_OUT, SOUND, layouts=(TaughtLayout(headings=HEADING, columns=columns),))
    assert ([each.cause for each in assessed.findings], "layout_taught" in warnings_of(assessed)) == (
        ["gain_left_out"],
        True,
    )


def test_a_confirmed_unit_settles_what_no_figure_shows():
    headings, row = (
        ["Mode", "Frequency (MHz)", "Power (dBm)", "Gain", "Distance (cm)"],
        ("b", "2412", "20", "2", "20"),
    )
    confirmed = TaughtLayout(headings=headings, columns=[TaughtColumn(3, "gain", "linear", True)])
    assessed = read(headings, row, layouts=(confirmed,))
    assert (eirp_mw(assessed), "unit_assumed" in warnings_of(assessed)) == (pytest.approx(200), False)


def test_figures_that_contradict_the_layout_cost_a_question_and_no_finding():
    # As the EIRP, 35 dBm gives 0.629 mW/cm2. The printed 2.50 follows from 35 dBm and 6 dBi.
    assessed = read(EIRP, ("b", "2412", "35", "6", "20", "2.50"), layouts=taught(EIRP, c2="EIRP"))
    assert (assessed.verdict, assessed.findings) == ("evaluation_required", [])


def test_a_labs_slip_is_still_found_beside_a_row_that_agrees():
    rows = ("b", "2412", "20", "3", "20", "0.0199"), ("g", "2437", "23", "3", "20", "0.00397")
    assert [each.mode for each in read(EIRP, *rows, layouts=taught(EIRP, c2="EIRP")).findings] == ["g"]


@pytest.mark.parametrize(
    ("heading", "cell", "role"),
    [
        ("Tune-up tolerance (dB)", "3", "ignored"),
        ("Tune-up tolerance (dB)", "3", "description"),
        ("Max tune-up power (dBm)", "38", "ignored"),
        ("Max tune-up power (dBm)", "38", "printed power"),
        ("EIRP (dBm)", "41", "ignored"),
        ("Power density (mW/cm2)", "2.5", "ignored"),
        ("Power density (mW/cm2)", "2.5", "description"),
        ("Result", "Fail", "ignored"),
    ],
)
def test_a_layout_cannot_set_aside_what_stands_against_a_pass(heading, cell, role):
    """35 dBm gives 0.629 mW/cm2, and 3 dB more is over the limit."""
    headings = [*EIRP[:5], heading]
    assert (
        read(headings, ("b", "2412", "35", "0", "20", cell), layouts=taught(headings, c5=role)).verdict
        != "pass"
    )


def test_a_pass_stands_where_the_figures_rule_our_own_reading_out():
    headings = [*EIRP[:2], "Power (W)", *EIRP[3:]]
    assessed = read(
        headings, ("b", "2412", "100", "0", "20", "0.0199"), layouts=taught(headings, c2="conducted power|mW")
    )
    assert (assessed.verdict, assessed.findings) == ("pass", [])


def test_a_layout_that_the_figures_bear_out_settles_our_doubt_about_a_heading():
    headings = [*EIRP, "Factor (dB)"]  # 36 dBm with 3 dB more is over the limit
    assessed = read(
        headings, ("b", "2412", "36", "0", "20", "0.397", "3"), layouts=taught(headings, c6="loss")
    )
    assert (assessed.verdict, assessed.findings) == ("pass", [])


def test_results_that_a_known_slip_explains_do_not_prove_a_layout():
    """The lab may have left the gain out, with which it is 1.58 mW/cm2."""
    assessed = read(EIRP, ("b", "2412", "30", "9", "20", "0.199"), layouts=taught(EIRP, c2="EIRP"))
    assert (assessed.verdict, assessed.findings) == ("evaluation_required", [])


BARE = ["Mode", "Frequency (MHz)", "Power", "Gain (dBi)", "R", "Limit (mW/cm2)", "Result"]
IN_MW_AND_M = taught(BARE, c2="conducted power|mW", c4="distance|m")


@pytest.mark.parametrize(
    ("power", "distance", "verdict"),
    [("100", "0.2", "pass"), ("37", "0.2", "evaluation_required"), ("4000", "20", "evaluation_required")],
)
def test_with_no_result_a_pass_must_hold_in_the_usual_unit_if_the_figure_is_common_in_it(
    power, distance, verdict
):
    assessed = read(BARE, ("b", "2412", power, "6", distance, "1.0", "Pass"), layouts=IN_MW_AND_M)
    assert assessed.verdict == verdict
    assert "no printed result confirms" in assessed.audit.unchecked_figures[-1].reason


@pytest.mark.parametrize(("unit", "stated"), [("mW", "dBm"), ("dBm", "mW")])
def test_a_unit_that_the_document_disputes_is_not_taught(unit, stated):
    document = parts(
        ("b", "2412", "37", "6", "20 cm", "1.0", "Pass"), heading=BARE, more=(f"All powers are in {stated}.",)
    )
    (refused,) = outcomes(writers.as_docx(document), layouts=taught(BARE, c2=f"conducted power|{unit}"))
    assert "has no unit" in refused.error.detail


def test_a_later_table_of_the_layout_can_dispute_the_unit():
    later = [list(BARE), ["All powers are in dBm."], ["g", "2437", "37", "6", "20 cm", "1.0", "Pass"]]
    document = parts(
        ("b", "2412", "37", "6", "20 cm", "1.0", "Pass"), heading=BARE, more=("Second radio", later)
    )
    (refused,) = outcomes(writers.as_docx(document), layouts=taught(BARE, c2="conducted power|mW"))
    assert "has no unit" in refused.error.detail


def test_a_result_that_is_the_same_at_any_frequency_does_not_prove_its_unit():
    """0.397 mW/cm2 is over the limit at 50 MHz."""
    headings = [EIRP[0], "Freq", *EIRP[2:]]
    assessed = read(
        headings, ("b", "50", "33", "0", "20", "0.397"), layouts=taught(headings, c1="frequency|GHz")
    )
    assert assessed.verdict == "evaluation_required"


def test_a_taught_usual_unit_is_as_good_as_a_heading():
    headings = [*EIRP[:3], "Gain", *EIRP[4:]]
    assessed = read(
        headings, ("b", "2412", "20", "3", "20", "0.0199"), layouts=taught(headings, c3="gain|dBi")
    )
    assert [each.cause for each in assessed.findings] == ["gain_left_out"]


def test_a_pass_stands_where_the_layout_answers_what_we_would_ask():
    headings = ["Mode", "Frequency (MHz)", "Power", "Gain (dBi)", "Distance (cm)"]
    assessed = read(
        headings,
        ("b", "2412", "100", "0", "20"),
        ("g", "2412", "40", "0", "20"),
        layouts=taught(headings, c2="conducted power|mW"),
    )
    assert (assessed.verdict, eirp_mw(assessed)) == ("pass", pytest.approx(100))


def test_rows_that_fit_the_layout_do_not_excuse_one_that_fits_our_own_reading():
    rows = (
        ("b", "2412", "35", "6", "20", "2.50"),
        *[(mode, "2437", "21", "3", "20", "0.0250") for mode in "gn"],
    )
    assessed = read(EIRP, *rows, layouts=taught(EIRP, c2="EIRP"))
    assert (assessed.verdict, assessed.findings) == ("evaluation_required", [])


@pytest.mark.parametrize(
    "table",
    [
        [["Band", "Frequency (MHz)", "Tune-up power (dBm)"], ["b", "2412", "42"]],
        [["Antenna", "Type", "Peak gain (dBi)"], ["1", "Yagi", "9"]],
    ],
)
def test_a_right_layout_does_not_shelter_one_that_hides_another_tables_figure(table):
    headings = [*EIRP, "Factor (dB)"]
    document = parts(("b", "2412", "36", "0", "20", "0.397", "3"), heading=headings, more=(table,))
    layouts = taught(headings, c6="loss") + taught(table[0], c2="ignored")
    assessed = result(writers.as_docx(document), layouts=layouts)
    assert assessed.verdict != "pass"
    assert [each.code for each in assessed.warnings].count("layout_taught") == 2


def test_a_layout_cannot_take_a_sum_away():
    headings = ["Radio", *EIRP[1:]]
    rows = [(radio, "2412", "35", "0", "20", "0.629") for radio in "AB"]
    document = parts(*rows, heading=headings, more=("All radios can transmit simultaneously.",))
    assert result(writers.as_docx(document), layouts=taught(headings, c0="mode name")).verdict != "pass"


@pytest.mark.parametrize(
    ("heading", "role", "unit", "row"),
    [
        ("Distance", "distance", "m", ("b", "2412", "40", "3", "20", "0.397")),  # 3.97 at 20 cm
        ("Gain", "gain", "linear", ("b", "2412", "25", "15", "20", "0.199")),  # 1.99 with 15 dBi
        ("Power", "conducted power", "mW", ("b", "2412", "36", "3", "20", "0.158")),  # 1.58 from 36 dBm
    ],
)
def test_a_confirmed_unit_that_no_result_follows_from_gives_no_pass_and_no_finding(heading, role, unit, row):
    headings = [heading if each.startswith(f"{heading} (") else each for each in EIRP]
    layout = TaughtLayout(
        headings=headings, columns=[TaughtColumn(headings.index(heading), role, unit, True)]
    )
    assessed = read(headings, row, layouts=(layout,))
    assert (assessed.verdict, assessed.findings) == ("evaluation_required", [])


def test_a_report_that_is_right_as_headed_gets_no_finding_from_a_taught_unit():
    layouts = taught(EIRP, c5="printed power density|W/m2")
    assert read(EIRP, ("b", "2412", "20", "0", "20", "0.0199"), layouts=layouts).findings == []


@pytest.mark.parametrize(
    ("layout", "said"),
    [
        ({"headings": ["1", "2"], "columns": []}, "headings in words"),
        ({"headings": EIRP, "columns": [{"position": 6, "role": "gain"}]}, "from 0 to 5"),
        ({"headings": EIRP, "columns": [{"position": 1, "role": "colour"}]}, "no role"),
        ({"headings": EIRP, "columns": [{"position": 1, "role": "gain", "unit": "ell"}]}, "no unit"),
        ({"headings": 7}, "no file of layouts"),
    ],
)
def test_a_faulty_file_of_layouts_is_refused(layout, said):
    with pytest.raises(InputError, match=said):
        read_layouts(io.BytesIO(json.dumps({"items": [layout]}).encode()))
