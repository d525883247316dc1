"""What is set apart, what is left to check, and what is our own doubt and not the lab's error."""

import csv
import io
import json

import msgspec
import pytest

import rfexposure
from rfexposure.engine.outcomes import Outcome, TriageRow
from rfexposure.intake.filing import Filing as ReadFiling
from rfexposure.reports.content.review import coverage, review
from rfexposure.reports.content.view import View
from rfexposure.reports.document import Table
from rfexposure.review.changes import Changes, FieldChange
from rfexposure.review.figures import modes_of
from rfexposure.review.overrides import with_fields
from tests.support import writers
from tests.support.desk import GAIN_LEFT_OUT, SOUND, WRONG_LIMIT, Filing, grant, guessed, report, scan
from tests.support.filings import json_lines, request

DENSITY = {"region": "US", "method": "power_density"}
RIGHT = DENSITY | {"value": "0.0397 mW/cm2"}
GUESS = "/transmitters/0/modes/0/claims/0/guess"


def claiming(*claims, **fields):
    return request(power="20 dBm", gain="3 dBi", claims=list(claims), **fields)


def test_a_file_that_is_no_exposure_report_comes_last_and_is_counted_apart(desk):
    batch = desk.api.finished(desk.api.upload({"a.docx": grant(), "b.pdf": report(SOUND), "c.pdf": scan()}))
    assert (batch["failed"], batch["set_apart"], batch["document_kinds"]) == (2, 1, {"grant": 1})
    path = f"/v1/batches/{batch['id']}"

    def listed(query=""):
        rows = desk.api.get(f"{path}/filings{query}").json()["items"]
        return [(each["file"], each["document_kind"]) for each in rows]

    assert listed() == [("c.pdf", ""), ("b.pdf", ""), ("a.docx", "grant")]
    assert listed("?verdict=error&set_apart=false") == [("c.pdf", "")]
    assert listed("?set_apart=true") == [("a.docx", "grant")]
    rows = csv.DictReader(io.StringIO(desk.api.file(f"{path}/summary.csv").text))
    assert [each["Not an exposure report"] for each in rows] == ["", "", "a grant or a certificate"]
    (note,) = Filing(desk.api, f"{batch['id']}-0").get("review")["notes"]
    assert "not seem to be an RF exposure report" in note["message"]


@pytest.mark.parametrize(
    ("claims", "left"),
    [
        ([RIGHT], ""),
        ([RIGHT | {"guess": "A guess that the figure bears out."}], ""),
        ([DENSITY | {"limit": "1 mW/cm2"}], "no result recomputed, only limits or conversions"),
        (
            [RIGHT, DENSITY | {"value": "0.07 mW/cm2", "guess": "A guess."}],
            "1 figure in doubt, as our reading is a guess",
        ),
    ],
)
def test_partly_checked_says_what_is_left(claims, left):
    result = rfexposure.assess(claiming(*claims))
    row = TriageRow.of(0, Outcome(1, "", result))
    assert (row.audit, row.left_to_check) == ("partly checked" if left else "verified", left)
    assert coverage(View(result, None)).partition(" Partly checked: ")[2] == (left and f"{left}.")


def test_a_row_that_was_stored_without_it_says_what_is_left_too():
    stored = {"index": 0, "line": 1, "reference": "", "verdict": "pass", "checked": 2, "unchecked": 3}
    row = msgspec.convert(stored, TriageRow)
    assert (row.audit, row.left_to_check) == ("partly checked", "3 figures not checked")


def test_findings_with_one_slip_are_one_query_of_those_that_are_not_dismissed(desk):
    rows = [(f"Channel {number}", *GAIN_LEFT_OUT[1:]) for number in range(3)]
    filing = Filing.of(desk.api, report(*rows, WRONG_LIMIT))
    letter = filing.file("queries.txt").text
    assert "1–3. Page 2: These 3 printed figures do not follow" in letter
    assert (letter.count("gain is left out"), letter.count("recomputed 0.03969"), "\n4. " in letter) == (
        1,
        3,
        True,
    )
    first, second, *_ = filing.get("review")["findings"]
    filing.post(f"findings/{second['id']}", decision="dismissed")
    letter = filing.file("queries.txt").text
    assert ("1, 3. Page 2: These 2 printed figures" in letter, second["mode"] in letter) == (True, False)
    filing.post(f"findings/{first['id']}", decision="dismissed")
    assert "3. Page 2: " in (letter := filing.file("queries.txt").text) and "all of them" not in letter


def test_the_report_has_a_shared_query_once():
    modes = [{"name": name, "claims": [DENSITY | {"value": "0.0199 mW/cm2"}]} for name in "ab"]
    blocks = review(View(rfexposure.assess(request(power="20 dBm", gain="3 dBi", modes=modes)), None))
    (table,) = (each for each in blocks if isinstance(each, Table) and each.caption == "Queries for the lab")
    assert [row[0] for row in table.rows] == ["F1, F2"]


def test_our_own_doubt_reaches_the_lab_only_if_a_reviewer_accepts_or_confirms_it(desk):
    filing = Filing.of(desk.api, guessed("0.0199 mW/cm2"), "g.jsonl")
    (note,) = filing.get("review")["notes"]
    assert (note["code"], note["pointer"]) == ("reading_in_doubt", GUESS.replace("guess", "value"))
    assert "raises no query" in filing.file("queries.txt").text
    filing.post(f"findings/{note['id']}", decision="accepted")
    assert "our reading gives 0.03969" in filing.file("queries.txt").text
    confirmed = filing.correct(values=[{"pointer": GUESS, "value": None}])
    assert ([each["cause"] for each in confirmed["findings"]], confirmed["notes"]) == (["gain_left_out"], [])
    assert confirmed["corrections"][0]["changes"][0].startswith("Our reading of tx: row 1 is confirmed.")
    letter = filing.file("queries.txt").text
    assert ("gain is left out" in letter, "its own inputs" in letter, "guess" in letter) == (
        True,
        True,
        False,
    )


def test_a_confirmation_does_not_bar_a_correction_that_takes_its_guess_away():
    changes = Changes(values=[FieldChange(GUESS, None)])
    with_fields(ReadFiling(1, guessed("0.0199 mW/cm2").decode()), changes)
    corrected = json.dumps(
        request(power="20 dBm", gain="3 dBi", modes=[{"name": "row 1", "claims": [RIGHT]}])
    )
    assert json.loads(with_fields(ReadFiling(1, corrected), changes).request) == json.loads(corrected)


def test_figures_say_whom_they_are_for_and_usage_is_not_applied():
    claims = [
        RIGHT | {"guess": "A guess."},
        DENSITY | {"limit": "5 mW/cm2", "population": "occupational", "body_part": "extremity"},
    ]
    asked = claiming(*claims, usage="50 %", distance_in_doubt="15 cm")
    (mode,) = modes_of(asked, rfexposure.assess(asked))
    assert {each.name: each.state for each in mode.figures[4:]} == {
        "Usage": "not_applied",
        "Distance in doubt": "input",
        "Power density": "agrees",
        "Power density: limit, occupational, extremity": "agrees",
    }


def test_a_finding_about_other_people_does_not_show_the_modes_own_limit(desk):
    asked = claiming(DENSITY | {"limit": "4 mW/cm2", "population": "occupational"})
    (finding,) = Filing.of(desk.api, json_lines([asked]), "r.jsonl").get("review")["findings"]
    assert (finding["computed"], finding["working"]) == (5, [])


def test_an_upload_and_a_correction_set_a_field_for_one_radio(desk):
    rows = [
        ["Transmitter", "Frequency (MHz)", "Power (dBm)"],
        ["802.11b", "2412", "20"],
        ["LoRa", "915", "20"],
    ]
    query = "?set=default_regions=US&set=distance=20 cm&set=gain=0 dBi&set=LoRa:gain=2 dBi"
    filing = Filing.of(desk.api, writers.as_csv([rows]), "r.csv", query)

    def gains(review):
        assert review["result"], review["error"]
        return [round(each["gain_dbi"]) for each in review["result"]["inputs"]]

    assert gains(filing.get("review")) == [0, 2]
    corrected = filing.correct(set={"802.11b:gain": "5 dBi"})
    assert gains(corrected) == [5, 2]
    assert corrected["corrections"][0]["changes"] == ["Supplied for 802.11b: gain 5 dBi."]
    assert "gain=" in filing.refusal(set={"LoRa:gian": "5 dBi"})
