"""Correcting a reading, through the API."""

import json
from unittest.mock import Mock

import pytest

from rfexposure.parallel.children import ChildStartError
from rfexposure_workers.handlers import correcting, isolated
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.store.records.job import FORMAT_VERSION
from rfexposure_workers.store.records.transfer.exporting import export_lines
from rfexposure_workers.store.records.transfer.importing import import_lines
from tests.support import writers
from tests.support.desk import (
    GAIN_LEFT_OUT,
    GAIN_PUT_IN,
    HEADING,
    SOUND,
    TOO_HOT,
    WRONG_LIMIT,
    Filing,
    parts,
    report,
    scan,
)
from tests.support.fake import FakeService
from tests.support.filings import GAUGE

WRITERS = {"pdf": writers.as_pdf, "docx": writers.as_docx, "xlsx": writers.as_xlsx, "csv": writers.as_csv}
CLAIM = {"region": "US", "method": "power_density", "value": "0.0199 mW/cm2"}
KEYED = {
    "device": {"fcc_id": "2SCAN-9", "name": "Beacon"},
    "regions": ["US"],
    "distance": "20 cm",
    "transmitters": [
        {"id": "wifi", "frequency": "2412 MHz", "power": "20 dBm", "gain": "3 dBi", "claims": [CLAIM]}
    ],
}


def first_mode(review):
    return review["result"]["regions"]["US"]["modes"][0]


@pytest.mark.parametrize("format", WRITERS)
def test_a_cell_is_read_anew_and_the_original_reading_stays(desk, format):
    filing = Filing.of(desk.api, WRITERS[format](parts(GAIN_LEFT_OUT, SOUND)), f"r.{format}", "?region=US")
    before, place = filing.get(), filing.cell("3")
    review = filing.correct(cells=[{"location": place, "text": "0"}], comment="The 3 is a footnote mark.")
    assert (len(before["result"]["audit"]["findings"]), review["findings"]) == (1, [])
    assert first_mode(review)["eirp_mw"] == pytest.approx(100)
    assert filing.get() | {"review": None, "updated_at": before["updated_at"]} == before
    assert filing.get()["review"]["is_corrected"]
    assert "“3” is read as “0”" in review["corrections"][0]["changes"][0]
    undone = filing.correct(cells=[{"location": place, "undo": True}])
    assert (undone["result"], len(undone["corrections"])) == (before["result"], 2)


def test_a_correction_that_fails_the_device_shows_everywhere_and_opens_a_cleared_filing(archived):
    api = archived.client("lab", role="review", name="Desk 2")
    batch = api.finished(
        api.upload({"a.pdf": report(GAIN_LEFT_OUT), "b.pdf": report(SOUND, fcc_id="2OTHER-1")})
    )
    filing = Filing(api, f"{batch['id']}-1")
    filing.post("reviews", decision="cleared")
    api.file(f"/v1/batches/{batch['id']}/summary.csv")
    review = filing.correct(cells=[{"location": filing.cell("20"), "text": "40"}])  # 10 W gives 1.99 mW/cm2
    state = {
        "decision": None,
        "is_corrected": True,
        "verdict": "fail",
        "findings": 1,
        "accepted": 0,
        "dismissed": 0,
    }
    worst = api.get(f"/v1/batches/{batch['id']}/filings").json()["items"][0]
    assert (worst["index"], worst["verdict"], worst["review"].items() >= state.items()) == (1, "fail", True)
    assert filing.get()["review"] == api.listed("/v1/assessments", q="2other")[0]["review"] == worst["review"]
    assert ",fail," in api.file(f"/v1/batches/{batch['id']}/summary.csv").text.splitlines()[1]
    assert "give “fail”" in filing.file("queries.txt").text
    (made,) = review["corrections"]
    (event,) = archived.client("lab").listed("/v1/audit-trail", action="corrected")
    assert (made["reviewer_name"], made["reviewer"], event["subject"]) == (
        "Desk 2",
        event["actor"],
        filing.id,
    )
    # A decision on the reading that somebody saw earlier is not taken for this one.
    filing.post("reviews", 409, decision="cleared", correction="")
    filing.post("corrections", 409, reset=True, correction="")
    ruling = f"findings/{review['findings'][0]['id']}"
    filing.post(ruling, 409, decision="accepted", correction="")
    filing.post(ruling, decision="accepted", correction=review["correction"])
    filing.post("reviews", decision="queried", correction=review["correction"])
    assert filing.get()["review"]["decision"] == "queried"


@pytest.mark.parametrize("format", WRITERS)
def test_a_column_gets_another_role_and_unit(desk, format):
    heading = [*HEADING[:3], "Ga", *HEADING[4:]]
    rows = parts(("802.11b", "2412", "20", "2", "20", "0.0398", "1.00"), heading=heading)
    filing = Filing.of(desk.api, WRITERS[format](rows), f"r.{format}", "?region=US")
    column = next(each for each in filing.get("cells.json")["columns"] if each["heading"] == "Ga")
    review = filing.correct(columns=[{"location": column["location"], "role": "gain", "unit": "linear"}])
    assert (first_mode(review)["eirp_mw"], review["row"]["audit"]) == (pytest.approx(200), "verified")
    assert column | {"role": "gain", "unit": "linear"} in filing.get("cells.json")["columns"]
    review = filing.correct(columns=[{"location": filing.cell("Power (dBm)"), "role": "EIRP"}])
    assert first_mode(review)["eirp_mw"] == pytest.approx(100)
    review = filing.correct(columns=[{"location": filing.cell("0.0398"), "role": "ignored"}])
    assert (review["findings"], review["row"]["audit"]) == ([], "partly checked")


def test_what_the_reader_lacks_is_supplied_step_by_step(desk):
    content = writers.as_pdf(
        ["Test report", [["Power (dBm)", "Gain (dBi)", "Distance (cm)"], ["20", "3", "20"]]]
    )
    filing = Filing.of(desk.api, content)
    assert "names no rule" in filing.get("review")["error"]["detail"]
    assert "no frequency" in filing.correct(set={"regions": ["US"]})["error"]["detail"]
    review = filing.correct(set={"frequency": "2440 MHz"})
    assert (review["result"]["verdict"], review["row"]["audit"]) == ("pass", "nothing checked")
    assert filing.correct(set={"frequency": None})["result"] is None


@pytest.mark.parametrize("format", ["pdf", "csv"])
def test_saying_which_radios_send_together(desk, format):
    # 35 dBm is 0.629 of the limit, so two together exceed it.
    rows = [(name, "2440", "35", "0", "20", "0.629", "1.00") for name in ("802.11b", "Bluetooth")]
    filing = Filing.of(desk.api, WRITERS[format](parts(*rows, more=())), f"r.{format}", "?region=US")
    review = filing.get("review")
    assert (review["result"]["verdict"], review["notes"][0]["code"]) == (
        "evaluation_required",
        "simultaneous_unknown",
    )
    assert "send together?" in filing.file("queries.txt").text
    radios = review["result"]["regions"]["US"]["groups"][0]["transmitters"]
    assert filing.correct(set={"simultaneous": [radios]})["result"]["verdict"] == "fail"
    assert filing.correct(set={"simultaneous": []})["result"]["verdict"] == "pass"
    assert "send together?" not in filing.file("queries.txt").text


def test_a_scan_is_keyed_in_and_can_then_be_found(archived):
    filing = Filing.of(archived.api, scan())
    assert len(filing.get("cells.json")["pages"]) == 1
    assert "could not recompute" in filing.file("queries.txt").text
    assert "/request/distance" in filing.refusal(request=KEYED | {"distance": "20"})
    (finding,) = filing.correct(request=KEYED, pages={"/transmitters/0": 1})["findings"]
    assert (finding["cause"], finding["location"]) == ("gain_left_out", {"page": 1})
    assert "1. Page 1: wifi" in filing.file("queries.txt").text
    assert "from inputs that we keyed in" in filing.file("queries.txt").text
    (listed,) = archived.api.listed("/v1/assessments", q="2scan9")
    assert (listed["id"], listed["device"]) == (filing.id, "Beacon")
    assert archived.api.post("/v1/rechecks", headers={"Prefer": "wait=30"}).json()["checked"] == 1
    assert "keyed in" in filing.refusal(set={"gain": "0 dBi"})


def test_a_value_is_overridden_and_never_lands_in_another_mode(desk):
    filing = Filing.of(desk.api, report(GAIN_LEFT_OUT, SOUND))
    review = filing.correct(values=[{"pointer": "/transmitters/0/modes/1/distance", "value": "2 cm"}])
    assert [each["distance_cm"] for each in review["result"]["inputs"]] == [20, 2]
    assert "802.11g is “2 cm”; it was read as “20 cm”" in review["corrections"][0]["changes"][0]
    assert "Undo that change first" in filing.refusal(
        cells=[{"location": filing.cell("802.11g"), "text": "802.11n"}]
    )


def test_one_filing_of_a_sheet_is_corrected_with_the_options_of_its_upload(desk):
    rows = "".join(f"S-{number},2440,{number % 20}\n" for number in range(400))
    query = "?region=US&set=distance=20 cm&set=gain=10 dBi"
    batch = desk.api.finished(
        desk.api.submit_batch(f"Reference,Frequency (MHz),Power (dBm)\n{rows}".encode(), query)
    )
    filing = Filing(desk.api, f"{batch['id']}-300")
    outline = filing.get("cells.json")
    assert (outline["is_partial"], filing.cell("S-300")) == (True, {"cell": "A302"})
    review = filing.correct(cells=[{"location": {"cell": "C302"}, "text": "20"}])
    assert (review["result"]["reference"], first_mode(review)["eirp_mw"]) == ("S-300", pytest.approx(1000))
    assert Filing(desk.api, f"{batch['id']}-301").get()["review"] is None


def test_a_bad_correction_is_refused_and_changes_nothing(desk):
    filing = Filing.of(desk.api, report(GAIN_LEFT_OUT, WRONG_LIMIT))
    gain, before = filing.cell("3"), filing.get("review")
    for changes, said in (
        ({}, "Nothing is changed"),
        ({"cells": [{"location": gain}]}, "/cells/0: Give either text"),
        (
            {"cells": [{"location": {"page": 2, "box": [1, 2, 3, 4]}, "text": "0"}]},
            "No one cell is at page 2",
        ),
        ({"cells": [{"location": gain, "was": "4", "text": "0"}]}, "that says '4'"),
        ({"cells": [{"location": filing.cell("20"), "text": "2O"}]}, "2O"),
        ({"columns": [{"location": gain, "role": "gian"}]}, "Unknown role"),
        ({"columns": [{"location": {"cell": "Z9"}, "role": "gain"}]}, "No one column"),
        ({"set": {"frequency": "2440"}}, "/set/frequency"),
        ({"set": {"frequncy": "2440 MHz"}}, "frequency="),
        ({"set": {"simultaneous": [["nothing", "LoRa"]]}}, "nothing"),
        ({"set": {"simultaneous": [[1]]}}, "/set/simultaneous"),
        (
            {"values": [{"pointer": "/transmitters/0/modes/0/gain", "value": "3"}]},
            "/transmitters/0/modes/0/gain",
        ),
        ({"values": [{"pointer": "/transmitters/7/gain", "value": "3 dBi"}]}, "has no '/transmitters/7'"),
        ({"values": [{"pointer": "/transmitters/0/modes", "value": None}]}, "no single field"),
        ({"request": KEYED, "pages": {"/transmitters/3": 1}}, "/pages"),
    ):
        assert said in filing.refusal(**changes), changes
    assert filing.get("review") | {"corrections": []} == before
    Filing(desk.api, desk.api.assess(GAUGE)["id"]).post("corrections", 409, reset=True)


def test_a_pending_correction_outlives_redis_and_blocks_decisions(desk):
    filing, at_once = Filing.of(desk.api, report(GAIN_LEFT_OUT)), {"Prefer": "wait=0"}
    changes = {"cells": [{"location": filing.cell("3"), "text": "0"}]}
    (finding,) = filing.get("review")["findings"]
    desk.working.remove(Queue.REPORTS)
    answers = [
        desk.api.post(f"{filing.path}/{route}", json=body, headers=at_once).status_code
        for route, body in (
            ("corrections", changes),
            ("corrections", changes),
            ("reviews", {"decision": "cleared"}),
            (f"findings/{finding['id']}", {"decision": "dismissed"}),
        )
    ]
    assert (answers, desk.api.get(f"{filing.path}/queries.txt", headers=at_once).status_code) == (
        [202, 409, 409, 409],
        202,
    )
    desk.store.redis.flushall()
    desk.working.add(Queue.REPORTS)
    review = filing.get("review")
    assert ([each["status"] for each in review["corrections"]], review["findings"]) == (["applied"], [])


def test_a_correction_on_which_the_worker_fails_does_not_block_the_next(desk, monkeypatch):
    filing, change = Filing.of(desk.api, report(SOUND)), {"pointer": "/reference", "value": "A-1"}
    with monkeypatch.context() as patch:
        patch.setattr(correcting, "assess_filing", None)
        filing.post("corrections", 500, values=[change])
    assert filing.correct(values=[change])["result"]["reference"] == "A-1"


def test_a_review_is_exported_and_erased_with_its_filing(archived, new_database, tmp_path):
    filing = Filing.of(archived.api, scan())
    (finding,) = filing.correct(request=KEYED)["findings"]
    filing.post(f"findings/{finding['id']}", decision="accepted", comment="Seen.")
    filing.post("reviews", decision="queried")
    lines, other = (
        list(export_lines(archived.store)),
        FakeService(tmp_path, Queue, database_url=new_database()),
    )
    assert json.loads(lines[0])["format"] == FORMAT_VERSION
    assert [import_lines(other.store, lines, SERVICE)["corrections"] for _ in range(2)] == [1, 0]
    assert Filing(other.api, filing.id).get("review") == filing.get("review")
    assert len(other.api.listed("/v1/assessments", q="2SCAN-9")) == 1
    assert other.api.delete(f"/v1/batches/{filing.id[:32]}").status_code == 204
    other.upkeep()
    with other.store.archive.database.reading() as connection:
        for table in (tables.corrections, tables.finding_decisions, tables.reviews, tables.filings):
            assert connection.execute(table.select()).all() == []
    other.store.archive.database.close()


# 46 dBm at 20 cm is 7.92 mW/cm2, which fails.
SHEET = """Reference,Region,Mode,Frequency (MHz),Power (dBm),Gain (dBi),Distance (cm)
A,US,low,2437,20,0,20
B,US,other,2437,10,0,20
A,US,hot,1900,40,6,20
"""


def test_a_correction_never_moves_rows_between_filings(desk):
    filing = Filing.of(desk.api, SHEET.encode(), "s.csv")
    for changes in (
        {"cells": [{"location": {"cell": "A4"}, "text": "A2"}]},
        {"cells": [{"location": {"cell": "A4"}, "text": "B"}]},
        {"cells": [{"location": {"cell": "A3"}, "text": "A"}]},
        {
            "columns": [
                {"location": {"cell": "A1"}, "role": "ignored"},
                {"location": {"cell": "C1"}, "role": "reference"},
            ]
        },
    ):
        assert "move rows" in filing.refusal(**changes), changes
    assert "belongs to the filing 'B'" in filing.refusal(cells=[{"location": {"cell": "E3"}, "text": "40"}])
    assert filing.get("review")["row"]["verdict"] == "fail"
    assert filing.correct(cells=[{"location": {"cell": "E4"}, "text": "10"}])["row"]["verdict"] == "pass"


def test_filings_that_start_on_the_same_line_of_two_worksheets_are_told_apart(desk):
    heading, *rows = (line.split(",") for line in SHEET.splitlines())
    content = writers.as_xlsx([[heading, rows[1]], writers.PAGE, [heading, rows[2]]])
    filing = Filing(desk.api, Filing.of(desk.api, content, "s.xlsx").id.replace("-0", "-1"))
    row = filing.correct(set={"tolerance": "1 dB"})["row"]
    assert (row["reference"], row["verdict"]) == ("A", "fail")


def test_an_unread_sheet_of_several_filings_is_to_be_uploaded_with_what_it_lacks(desk):
    filing = Filing.of(desk.api, SHEET.replace("Region,", "").replace("US,", "").encode(), "s.csv")
    assert "Upload it again with the region US." in filing.refusal(set={"regions": ["US"]})


@pytest.mark.parametrize("field", ["power", "loss", "claims/0/value"])
def test_an_override_does_not_move_to_a_row_of_the_same_name(desk, field):
    rows = [("BLE", "2402", "2", "0", "20", "0.0003", "1.00"), ("802.11b", *SOUND[1:]), GAIN_PUT_IN]
    filing = Filing.of(desk.api, report(*rows))
    value = {"power": "10 dBm", "loss": "10 dB"}.get(field, "0.02 mW/cm2")
    filing.correct(values=[{"pointer": f"/transmitters/1/modes/0/{field}", "value": value}])
    assert "to another figure" in filing.refusal(cells=[{"location": filing.cell("802.11b"), "text": "BLE"}])
    filing.correct(cells=[{"location": filing.cell("2402"), "text": "2404"}])


def test_an_override_does_not_hide_a_later_correction(desk):
    filing, power = Filing.of(desk.api, report(SOUND)), "/transmitters/0/modes/0/power"
    cells = [{"location": filing.cell("20"), "text": "40"}]
    filing.correct(values=[{"pointer": power, "value": "20.0 dBm"}])
    assert "would hide" in filing.refusal(cells=cells)
    assert "would hide" in filing.refusal(columns=[{"location": filing.cell("20"), "role": "EIRP"}])
    assert filing.correct(cells=cells, values=[{"pointer": power, "undo": True}])["row"]["verdict"] == "fail"


@pytest.mark.parametrize("way", ["override", "emptied cell"])
def test_a_printed_figure_that_is_removed_counts_as_not_checked(desk, way):
    filing = Filing.of(desk.api, report(GAIN_LEFT_OUT, SOUND))
    (finding,) = filing.get("review")["findings"]
    review = (
        filing.correct(values=[{"pointer": finding["pointer"], "value": None}])
        if way == "override"
        else filing.correct(cells=[{"location": finding["location"], "text": ""}])
    )
    assert [review["row"][key] for key in ("audit", "checked", "unchecked")] == ["partly checked", 3, 1]
    assert review["result"]["audit"]["unchecked_figures"][0]["location"] == finding["location"]


@pytest.mark.parametrize("format", WRITERS)
def test_an_emptied_cell_does_not_continue_the_row_above(desk, format):
    rows = parts(SOUND, TOO_HOT)
    filing = Filing.of(desk.api, WRITERS[format](rows), f"r.{format}", "?region=US")
    assert "power" in filing.refusal(cells=[{"location": filing.cell("40"), "text": " "}]).lower()


@pytest.mark.parametrize(
    "body",
    [
        r'{"set": {"simultaneous": "a\u000b+b"}}',
        r'{"set": {"regions\u000b": "US"}}',
        r'{"set": {"device.name": "\ud800"}}',
        r'{"values": [{"pointer": "/device/name", "value": "\ud800"}]}',
        r'{"values": [{"pointer": "/device", "value": {"\ud800": 1}}]}',
        r'{"values": [{"pointer": "/device/name", "value": 1e999}]}',
        r'{"values": [{"pointer": "/device/name", "value": NaN}]}',
        r'{"values": [{"pointer": "/device/name", "value": 99999999999999999999999}]}',
        r'{"cells": [{"location": {}, "text": "1", "was": "\ud800"}]}',
        r'{"request": {}, "pages": {"\ud800": 1}}',
        r'{"request": {}, "pages": {"\ud800": 0}}',
    ],
)
def test_what_could_not_be_stored_or_printed_is_refused(desk, body):
    filing = Filing.of(desk.api, scan())
    answer = desk.api.post(
        f"{filing.path}/corrections", data=body, headers={"Content-Type": "application/json"}
    )
    assert (answer.status_code, filing.get("corrections")["items"]) == (422, [])


def test_a_peak_separation_is_shown_in_its_cell_and_an_override_decides(desk):
    table = [
        ["Position", "LTE B2", "WLAN 2.4G", "Sum", "Peak separation (mm)"],
        ["Body", "1.2", "0.6", "1.80", "118"],
    ]
    filing = Filing.of(
        desk.api, writers.as_pdf(["By 47 CFR 2.1093", "Reported 1-g SAR (W/kg) at 10 mm", table])
    )
    review = filing.get("review")
    (figure,) = [each for mode in review["modes"] for each in mode["figures"] if each["text"] == "118 mm"]
    assert (review["row"]["verdict"], figure["sources"][0]["location"]) == ("pass", filing.cell("118"))
    review = filing.correct(values=[{"pointer": figure["pointer"], "value": "40 mm"}])
    assert review["row"]["verdict"] == "evaluation_required"  # 1.8^1.5 / 40 is over 0.04


def test_a_correction_is_tried_again_if_no_process_could_be_started_for_it(desk, monkeypatch):
    filing = Filing.of(desk.api, report(GAIN_LEFT_OUT))
    correction = {"cells": [{"location": filing.cell("3"), "text": "0"}]}
    desk.working.clear()
    assert desk.api.post(f"{filing.path}/corrections", json=correction, headers={"Prefer": "wait=0"}).ok
    with monkeypatch.context() as patch, pytest.raises(ChildStartError):
        patch.setattr(isolated, "in_order", Mock(side_effect=ChildStartError("no more processes")))
        desk.work(Queue.REPORTS)
    desk.lapse_leases(), desk.work(Queue.REPORTS)
    assert filing.get("review")["findings"] == []
