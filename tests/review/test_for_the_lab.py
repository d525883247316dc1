"""What the desk and the letter say about corrections, sums and revisions."""

import pytest

from rfexposure import assess
from rfexposure.reading.kinds.editions import issue_date_in, revision_in
from rfexposure.review.editions import Edition
from rfexposure.review.figures import modes_of
from rfexposure.review.workings import Workings
from tests.support import writers
from tests.support.desk import GAIN_LEFT_OUT, GAIN_PUT_IN, Filing, parts, report
from tests.support.filings import json_lines, request


def test_each_change_is_undone_alone_and_only_a_used_one_is_in_the_letter(desk):
    filing = Filing.of(desk.api, report(GAIN_LEFT_OUT, ("LoRa", "915", "20", "0", "20", "0.0199", "0.61")))
    supplied = {"gain": "9 dBi", "tolerance": "0 dB", "simultaneous": [["Wi-Fi 2.4 GHz", "LoRa"]]}
    review = filing.correct(set=supplied, cells=[{"location": filing.cell("2412"), "text": "2417"}])
    letter = filing.file("queries.txt").text
    assert ("9 dBi" in letter, "tolerance 0 dB" in letter, "send together" in letter) == (False, True, True)
    assert "Supplied: gain 9 dBi. It is not used." in [each["text"] for each in review["changes_in_force"]]
    # 0.0397 / 1 + 0.0199 / 0.61
    assert review["sums"][0]["working"][-1].endswith("= 0.07231")
    while left := review["changes_in_force"]:
        review = filing.correct(**left[-1]["undo"])
        assert review["changes_in_force"] == left[:-1]


def test_settling_our_own_doubts_is_one_change_and_none_of_the_labs_business(desk):
    modes = [{"name": f"row {at}", "power_in_doubt": "30 dB", "gain_in_doubt": "1 dB"} for at in range(9)]
    content = json_lines([request(power="20 dBm", gain="0 dBi", modes=modes) | {"open_question": "Why?"}])
    filing = Filing.of(desk.api, content, "r.jsonl")
    pointers = [f"/transmitters/0/modes/{at}/{key}_in_doubt" for at in range(9) for key in ("power", "gain")]
    review = filing.correct(
        values=[{"pointer": each, "value": None} for each in (*pointers, "/open_question")]
    )
    assert (review["result"]["verdict"], len(review["changes_in_force"])) == ("pass", 2)
    assert "supplied or changed" not in filing.file("queries.txt").text
    assert filing.correct(**review["changes_in_force"][-1]["undo"])["result"]["verdict"] != "pass"


# Each radio has 100 mW EIRP at 20 cm: 0.1989 W/m2 and √(30 × 0.1) / 0.2 = 8.660 V/m.
@pytest.mark.parametrize(
    ("region", "printed", "last_line"),
    [
        ("EU", {"value": "17.32 V/m"}, "Total = √(8.66² + 8.66²) = 12.25 V/m"),
        ("US", {"value": "0.02 mW/cm2"}, "Total = 0.01989 + 0.01989 = 0.03979 mW/cm2"),
        ("US", {"value": "2 %"}, "In the report's unit: 0.03979 = 3.979 %"),
        ("US", {"value": "0.02"}, "Sum of ratios = 0.01989 + 0.01989 = 0.03979"),
        ("US", {"min_distance": "2.8 cm"}, "Total = √(2.821² + 2.821²) = 3.989 cm"),
    ],
)
def test_the_working_of_a_sum_ends_at_the_findings_figure(region, printed, last_line):
    radios = [{"id": name, "frequency": "2440 MHz", "eirp": "100 mW"} for name in "ab"]
    data = {
        "regions": [region],
        "distance": "20 cm",
        "transmitters": radios,
        "claims": [{"region": region, **printed}],
    }
    result = assess(data)
    assert Workings(data, result, modes_of(data, result)).of(result.findings[0])[-1] == last_line


def test_a_modes_working_ends_in_the_reports_own_unit():
    claim = {"region": "US", "method": "power_density", "value": "0.05 W/m2"}
    result = assess(data := request(eirp="100 mW", claims=[claim]))
    working = Workings(data, result, modes_of(data, result)).of(result.findings[0])
    assert working[-1] == "In the report's unit: 0.01989 mW/cm2 = 0.1989 W/m2"


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        (("R-7", "", "", ""), ("R-7-R1", "", "", "")),
        (("R-7 Rev 2", "", "", ""), ("R-7 Rev 10", "", "", "")),
        (("R-7 rev A", "", "", ""), ("R-7 rev B", "", "", "")),
        (("R-7", "1.0", "2026-05-01", ""), ("R-7", "1.1", "2026-01-01", "")),
        (("R-7", "", "2025-12-30", "b-v2.pdf"), ("R-7", "", "2026-01-02", "a.pdf")),
        (("R-7", "", "", "report.pdf"), ("R-7", "", "", "report_rev1.pdf")),
        (("R-7", "", "", "report.pdf"), ("R-7", "", "", "report (revised).pdf")),
    ],
)
def test_the_order_of_two_issues(earlier, later):
    one, other = Edition.of(*earlier), Edition.of(*later)
    assert (other.order(one), one.order(other), one.order(one)) == (1, -1, 0)


@pytest.mark.parametrize(
    ("text", "revision", "issued"),
    [
        ("Date of issue……: Sep. 21, 2022\nReport version : V1.2", "1.2", "2022-09-21"),
        ("Date of report issue: 09 Jul., 2021\nRevision\tB", "B", "2021-07-09"),
        ("Issued date: 2021-03-04\nRevised on 06/29/2021", "", "2021-06-29"),
        ("Issue date 03/04/2026\nDate of test: 2026-01-01\nRevision history", "", ""),
    ],
)
def test_a_reports_own_revision_and_date(text, revision, issued):
    assert (revision_in(text), issue_date_in(text)) == (revision, issued)


@pytest.mark.parametrize("is_together", [True, False])
@pytest.mark.parametrize("by", ["mark", "date"])
def test_a_revision_that_comes_first_is_still_the_later(desk, by, is_together):
    def issue(row, mark, day):
        front = [f"Date of issue: {day} March 2026"] if by == "date" else []
        return writers.as_pdf([*front, *parts(row, number="LAB-77" + (mark if by == "mark" else ""))])

    files = {"a.pdf": issue(GAIN_PUT_IN, "-R1", 20), "b.pdf": issue(GAIN_LEFT_OUT, "", 2)}
    if is_together:
        batch = desk.api.finished(desk.api.upload(files))
        revision, original = (Filing(desk.api, f"{batch['id']}-{at}") for at in (0, 1))
    else:
        revision, original = (Filing.of(desk.api, content, name) for name, content in files.items())
    comparison = revision.get("changes")["comparison"]
    assert (comparison["since"], comparison["queries"][0]["outcome"]) == (original.id, "corrected")
    assert original.get("changes") == {"earlier": [], "comparison": None}
