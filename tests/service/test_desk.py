"""The reviewer's desk, in real Chromium with a real server and real workers."""

import base64
import io
import re
import secrets
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support import writers
from tests.support.browser import INK_UNDER, downloaded, press
from tests.support.chargers import charger
from tests.support.desk import (
    GAIN_LEFT_OUT,
    GAIN_PUT_IN,
    HEADING,
    SOUND,
    WRONG_LIMIT,
    Filing,
    annotations_of,
    grant,
    guessed,
    pages_of,
    parts,
    report,
    scan,
)
from tests.support.processes import Client, eventually
from tests.support.scans import saved, scanned
from tests.support.uploads import zipped

MARKUP = "<img src=x onerror=alert(1)>"
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, content] of files) dataTransfer.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""  # noqa: E501
TYPE_AT_ONCE = """(keys) => {
  for (const key of keys) document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
}"""


@pytest.fixture
def names():
    """The service is shared, so each test's device is its own."""
    return {"fcc_id": f"2TEST-{secrets.token_hex(4).upper()}", "number": f"N1-{secrets.token_hex(4)}"}


def opened(page, api, *arguments):
    filing = Filing.of(api, *arguments)
    page.goto(f"/#/filings/{filing.id}")
    expect(page.get_by_role("button", name="Record")).to_be_visible()
    return filing


def state(page):
    return page.locator(".head .state")


def point(page, number):
    return page.get_by_role("article", name=f"Point {number}")


def test_a_folder_is_triaged_and_its_letters_go_out_by_keyboard(page, tmp_path, names):
    folder = tmp_path / "monday"
    (folder / "late").mkdir(parents=True)
    partly = report((*SOUND, "7.5"), heading=[*HEADING, "Zeta"], fcc_id="2PART-1", number="")
    for name, content in {
        "sound.pdf": report(SOUND, fcc_id="2SOUND-1", number=""),
        "slips.pdf": report((MARKUP, *GAIN_LEFT_OUT[1:]), WRONG_LIMIT, **names),
        "late/more.zip": zipped({"scan.pdf": scan(), "partly.pdf": partly}),
        ".DS_Store": b"x",
    }.items():
        (folder / name).write_bytes(content)
    page.goto("/#/review")
    page.get_by_label("Choose a folder").set_input_files(folder)
    expect(page.get_by_text("3 files chosen")).to_be_visible()
    page.keyboard.press("Enter")
    expect(page.get_by_text("4 of 4 done")).to_be_visible()
    rows = [
        "scan.pdf.*Not read",
        f"{names['fcc_id']}.*United States.*Pass.*4 of 4 figures checked.*2 findings",
    ]
    rows += ["Partly checked 2 of 3 figures checked", "2SOUND-1.*Verified 2 of 2 figures checked"]
    expect(page.locator(".triage tbody tr")).to_have_text([re.compile(each, re.S) for each in rows])

    press(page, "Start with the worst")
    expect(page.get_by_role("heading", name="This filing was not read")).to_be_visible()
    page.keyboard.press("n")
    expect(point(page, 1)).to_contain_text(
        re.compile("0.0199 mW/cm2.*0.03969 mW/cm2.*gain left out.*EIRP = P × G", re.S)
    )
    expect(point(page, 1).get_by_role("heading")).to_contain_text(MARKUP)
    selected = page.locator(".place.selected")
    expect(page.locator(".callout")).to_have_text("Finding 1 should be 0.03969 mW/cm2")
    expect(selected).to_be_in_viewport()
    expect(page.get_by_role("img", name="Page 2")).to_be_visible()
    assert selected.evaluate(INK_UNDER) > 10
    page.keyboard.type("ja")  # typed ahead of the answers
    expect(point(page, 2)).to_contain_text("Accepted")
    page.keyboard.type("mAgreed by telephone\nd")
    expect(point(page, 2)).to_contain_text(re.compile("Dismissed.*Agreed by telephone"))
    page.keyboard.type("kaq")
    expect(state(page)).to_contain_text("Queried")
    (letter,) = pages_of(downloaded(page, "PDF"))
    assert ("0.03969" in letter, "0.61" in letter) == (True, False)
    assert [number for number, _ in annotations_of(downloaded(page, "Annotated PDF"))] == [2]
    assert "Agreed by telephone" in " ".join(pages_of(downloaded(page, "Record")))
    assert downloaded(page, "Word").startswith(b"PK")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    press(page, "Copy text")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert "1. Page 2: " in page.evaluate("navigator.clipboard.readText()")

    page.keyboard.press("n")
    expect(state(page)).to_contain_text("Partly checked")
    page.keyboard.press("n")
    expect(state(page)).to_contain_text("Verified")
    page.keyboard.type("cn")
    expect(page.locator(".triage td:last-child")).to_contain_text(
        ["Not decided", "Queried", "Not decided", "Cleared"]
    )
    with zipfile.ZipFile(io.BytesIO(downloaded(page, "Letters for all queried filings"))) as letters:
        assert [pages_of(letters.read(name)) for name in letters.namelist()] == [[letter]]


def test_either_side_selects_the_other_and_a_figure_is_corrected(page, api, names):
    filing = opened(page, api, report(GAIN_LEFT_OUT, SOUND, **names))
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    press(page, "Cleared")
    page.locator(".figure", has_text="2437 MHz").click()
    expect(page.locator(".place.selected")).to_have_accessible_name("Frequency 2437 MHz: input")
    press(page, "Gain 3 dBi: input")
    expect(page.locator(".figure[aria-current]")).to_contain_text("Gain3 dBi")
    assert (len(asked), "not dismissed" in asked[0], filing.get()["review"]) == (1, True, None)

    page.get_by_label("Read this text").fill("three")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was changed")
    page.get_by_label("Read this text").fill("0")
    page.keyboard.press("Enter")
    expect(state(page)).to_contain_text(re.compile("Verified.*Reading corrected"))
    expect(page.get_by_role("listitem").filter(has_text="“3” is read as “0”")).to_be_visible()
    expect(page.get_by_text("Last corrected by local")).to_be_visible()
    expect(page.locator(".place.corrected")).to_have_count(1)
    page.get_by_role("link", name="See the original reading").click()
    expect(page.get_by_text("A reviewer has corrected it")).to_be_visible()
    page.go_back()
    press(page, "Take back all corrections")
    expect(point(page, 1)).to_be_visible()


def test_a_sheet_shows_its_cells_and_its_questions_are_answered(page, api):
    heading = [*HEADING[:3], "Ga", *HEADING[4:]]
    rows = [(name, "2440", "32", "3", "20", "0.629", "1.00") for name in ("802.11b", "Bluetooth")]
    opened(page, api, writers.as_csv(parts(*rows, heading=heading, more=())), "lab.csv", "?region=US")
    page.get_by_role("cell", name="Ga", exact=True).click()
    page.get_by_label("Read its column").select_option("gain")
    page.get_by_label("Unit").select_option("dBi")
    press(page, "Change role")
    expect(state(page)).to_contain_text(re.compile("Evaluation required.*Verified"))
    page.keyboard.press("j")
    for radio in point(page, 1).get_by_role("checkbox").all():
        radio.check()
    point(page, 1).get_by_role("button", name="These send together").click()
    expect(state(page)).to_contain_text("Fail")
    page.locator(".figure", has_text="32 dBm").first.click()
    expect(page.locator("td.selected")).to_have_text("32")


def test_a_recognised_figure_is_marked_and_shown_beside_its_picture(page, api, names):
    pdf = writers.as_pdf([each for each in parts(GAIN_LEFT_OUT, **names) if each != writers.PAGE], short=True)
    opened(page, api, saved(scanned(pdf), "JPEG"), "report.jpg")
    expect(point(page, 1)).to_contain_text("gain left out")
    page.locator(".place.recognised").first.click()
    expect(page.locator(".recognition")).to_contain_text(re.compile(r"recognised, \d+ % sure"))
    expect(page.get_by_role("img", name="The picture of this text")).to_be_visible()


def test_dropped_files_a_missing_frequency_and_a_scan(page):
    lacking = writers.as_pdf(["By 47 CFR 1.1310", [HEADING[2:6], list(SOUND[2:6])]])
    page.goto("/#/review")
    expect(page.get_by_text("Drop filed reports")).to_be_visible()
    page.evaluate(
        DROP,
        [[name, base64.b64encode(each).decode()] for name, each in (("a.pdf", lacking), ("b.pdf", scan()))],
    )
    press(page, "Review")
    expect(page.get_by_text("2 of 2 done")).to_be_visible()
    page.get_by_role("link", name="a.pdf").click()
    expect(page.get_by_role("alert")).to_contain_text("no frequency")
    page.get_by_label("Frequency").fill("2440 MHz")
    press(page, "Supply and run again")
    expect(state(page)).to_contain_text(re.compile("Pass.*1 of 1 figures checked"))

    # A keyed row takes the page in view, also if the button is pressed before the pages have come.
    held = []
    page.route("**/cells.json", lambda route: held.append(route))
    press(page, "Next filing")
    press(page, "Key in the figures")
    # A request made after the press is answered after those that the press made.
    eventually(lambda: page.evaluate("fetch('/v1/regions').then((answer) => answer.json())") and held)
    page.unroute("**/cells.json")  # which lets the held request go on
    expect(page.get_by_role("img", name="Page 1")).to_be_visible()
    expect(page.get_by_label("Page", exact=True)).to_have_value("1")
    page.get_by_label("Rule").select_option("US")
    typed = {
        "Distance": "20 cm",
        "Frequency": "2412 MHz",
        "Power": "20",
        "Gain": "3 dBi",
        "Printed result": "0.0199 mW/cm2",
    }
    for label, text in typed.items():
        page.get_by_label(label, exact=True).fill(text)
    press(page, "Check these figures")
    expect(page.get_by_label("Power", exact=True)).to_have_accessible_description(re.compile("no unit"))
    page.get_by_label("Power", exact=True).fill("20 dBm")
    press(page, "Check these figures")
    expect(point(page, 1)).to_contain_text(re.compile("page 1.*gain left out", re.S))
    expect(state(page)).to_contain_text("Keyed in")
    press(page, "Change the keyed figures")
    expect(page.get_by_label("Printed result", exact=True)).to_have_value("0.0199 mW/cm2")


def test_keyed_transmitters_are_summed_and_none_becomes_a_mode_by_its_name(page, api):
    """35 dBm of EIRP at 20 cm is 0.629 of the limit."""

    def key_in(number, typed):
        for label, text in typed.items():
            page.get_by_role("group", name=f"Row {number}").get_by_label(label, exact=True).fill(text)

    page.goto(f"/#/filings/{Filing.of(api, scan()).id}")
    press(page, "Key in the figures")
    page.get_by_label("Rule").select_option("US")
    page.get_by_label("Distance", exact=True).fill("20 cm")
    page.get_by_label("Printed sum").fill("0.629")
    wifi = {"Transmitter": "Wi-Fi", "Frequency": "2412 MHz", "Power": "29 dBm", "Gain": "6 dBi"}
    key_in(1, wifi), press(page, "Add transmitter"), key_in(2, wifi)
    expect(page.get_by_text("never send together: “Wi-Fi”")).to_be_visible()
    press(page, "Check these figures")
    expect(page.get_by_label("Transmitter", exact=True).last).to_have_accessible_description(
        re.compile("Row 1 is")
    )
    page.get_by_role("button", name="It is a mode of").click()
    press(page, "Check these figures")
    expect(page.get_by_label("Printed sum")).to_have_accessible_description(re.compile("there is no sum"))
    key_in(2, {"Transmitter": "Zigbee"})
    press(page, "Check these figures")
    expect(state(page)).to_contain_text("Fail")
    expect(point(page, 1)).to_contain_text(re.compile("0.629.*1.258", re.S))
    press(page, "Change the keyed figures")
    expect(page.get_by_label("Printed sum")).to_have_value("0.629")
    page.get_by_label("Printed sum").fill("")
    key_in(2, {"Measured SAR, 1 g": "0.4 W/kg"})
    with page.expect_request("**/corrections") as sent:
        press(page, "Check these figures")
    request = sent.value.post_data_json["request"]
    assert (request["transmitters"][1]["measured_sar_1g"], "claims" in request) == ("0.4 W/kg", False)


def test_a_revision_is_compared_and_found_in_the_history_on_a_narrow_screen(page, api, names):
    def fits():
        return page.locator("html").evaluate("root => root.scrollWidth") <= 360

    page.set_viewport_size({"width": 360, "height": 700})
    Filing.of(api, report(GAIN_LEFT_OUT, WRONG_LIMIT, **names), "first.pdf").post(
        "reviews", decision="queried"
    )
    opened(page, api, report(GAIN_PUT_IN, WRONG_LIMIT, **names), "second.pdf")
    expect(page.locator(".revision summary")).to_contain_text("1 figure changed, 1 of 2 queries answered")
    expect(page.locator(".revision tbody tr")).to_contain_text(re.compile("802.11b.*0.0199.*0.0397"))
    assert fits()
    press(page, "Triage")
    expect(page.get_by_text("Has an earlier report")).to_be_visible()
    assert fits()
    page.get_by_role("link", name="History").click()
    page.get_by_label("Name, ID or file").fill(names["fcc_id"].lower())
    page.get_by_label("Findings").select_option("any")
    expect(page.locator("tbody tr")).to_have_text(
        [re.compile("second.pdf.*Not decided"), re.compile("first.pdf.*Queried")]
    )
    assert fits()


def test_keys_typed_after_leaving_never_act_on_the_filing_and_nothing_typed_is_lost(page, api):
    files = {f"{number}.pdf": report(GAIN_LEFT_OUT, WRONG_LIMIT, fcc_id="", number="") for number in range(2)}
    first = Filing(api, f"{api.finished(api.upload(files))['id']}-0")
    page.goto(f"/#/filings/{first.id}")
    expect(page.get_by_role("button", name="Record")).to_be_visible()
    page.keyboard.type("mAsk by telephone\nq")
    expect(state(page)).to_contain_text("Queried")
    page.get_by_label("Line to add to the letter").fill("Reply by Friday.")
    page.keyboard.press("Enter")
    page.evaluate(TYPE_AT_ONCE, "jandc")
    expect(page.get_by_text("2 of 2")).to_be_visible()
    review = first.get("review")
    assert [(each["decision"] or {}).get("decision") for each in review["findings"]] == [None, "accepted"]
    assert (review["findings"][0]["comment"], len(review["reviews"])) == ("Ask by telephone", 1)
    page.keyboard.press("p")
    expect(page.get_by_text("1 of 2")).to_be_visible()
    page.reload()
    expect(page.get_by_label("Line to add to the letter")).to_have_value("Reply by Friday.")
    expect(page.get_by_text("The letter gets your line when you mark")).to_be_visible()
    assert "Ask by telephone" in " ".join(pages_of(downloaded(page, "Record")))


def test_a_comment_typed_ahead_goes_to_its_own_point_and_is_not_taken_for_keys(page, api, names):
    filing = opened(page, api, report(GAIN_LEFT_OUT, WRONG_LIMIT, **names))
    page.evaluate(TYPE_AT_ONCE, [*"amdull and quaint", "Enter", "d"])
    expect(point(page, 2)).to_contain_text("Dismissed")
    review = filing.get("review")
    assert [(each["decision"]["decision"], each["comment"]) for each in review["findings"]] == [
        ("accepted", ""),
        ("dismissed", "dull and quaint"),
    ]
    assert review["reviews"] == []


def test_clearing_asks_about_rows_that_are_not_summed_and_a_lapsed_decision_is_told(page, api):
    # 35 dBm is 0.629 of the limit, so two together exceed it. Neither frequency has a power cap.
    rows = [(frequency, "35", "0", "20", "0.629", "1.00") for frequency in ("1575", "5000")]
    content = writers.as_csv([[HEADING[1:], *map(list, rows)]])
    filing, asked = opened(page, api, content, "two.csv", "?region=US"), []
    page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.keyboard.type("cd")
    expect(point(page, 1)).to_contain_text("Dismissed")
    assert (["one transmitter" in each for each in asked], filing.get("reviews")["items"]) == ([True], [])
    point(page, 1).get_by_role("button", name="These send together").click()
    expect(state(page)).to_contain_text("Fail")
    expect(page.get_by_role("alert")).to_contain_text("An earlier decision has lapsed")
    expect(page.get_by_role("listitem").filter(has_text="Dismissed")).to_contain_text("not summed")


def test_the_triage_shows_open_notes_and_clearing_asks_about_them(page, api):
    rows = [(*row, "7.5") for row in (SOUND, ("Bluetooth", *SOUND[1:]))]
    opened(page, api, report(*rows, heading=[*HEADING, "Zeta"], more=(), fcc_id="", number=""))
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.keyboard.type("ct")
    expect(page.locator(".triage tbody tr")).to_contain_text(re.compile("Open notes.*Not decided", re.S))
    assert ("only partly checked" in asked[0], "no simultaneous assessment" in asked[0]) == (True, True)


def test_a_file_that_is_no_exposure_report_is_set_apart(page, api):
    files = {"grant.docx": grant(), "scan.pdf": scan(), "sound.pdf": report(SOUND, fcc_id="", number="")}
    page.goto(f"/#/batches/{api.finished(api.upload(files))['id']}")
    rows = page.locator(".triage tbody tr")
    apart = re.compile("grant.docx.*Not an exposure report.*seems to be a grant", re.S)
    expect(rows).to_have_text([re.compile("Not read"), re.compile("Verified"), apart])
    expect(page.locator(".counts")).to_contain_text(re.compile("1Not read.*1Not an exposure report"))
    page.get_by_label("Verdict").select_option("Not read")
    expect(rows).to_have_text([re.compile("scan.pdf")])
    page.get_by_label("Verdict").select_option("Not an exposure report")
    expect(rows).to_have_text([apart])


def test_confirming_a_guessed_reading_makes_its_mismatches_findings(page, api):
    opened(page, api, guessed("0.0199 mW/cm2", "0.07 mW/cm2", "0.09 mW/cm2", "0.0397 mW/cm2"), "g.jsonl")
    expect(state(page)).to_contain_text("Left: 3 figures in doubt")
    expect(point(page, 1)).to_contain_text("not in the letter")
    press(page, "Our reading is right")
    expect(state(page)).to_contain_text(re.compile("Findings.*Left: 2 figures in doubt"))
    point(page, 2).click()
    press(page, "It is right for all 2 figures with this guess")
    expect(state(page)).to_contain_text("4 of 4 figures checked")


def test_default_regions_and_a_gain_for_one_radio_are_supplied_on_the_page(page, api, tmp_path):
    table = [
        ["Transmitter", *HEADING[1:3], HEADING[4]],
        ["Wi-Fi", "2412", "20", "20"],
        ["LoRa", "915", "20", "20"],
    ]
    (tmp_path / "a.csv").write_bytes(writers.as_csv([table]))
    (tmp_path / "b.pdf").write_bytes(report(SOUND, fcc_id="", number=""))
    page.goto("/#/review")
    page.get_by_label("Choose files").set_input_files([tmp_path / "a.csv", tmp_path / "b.pdf"])
    page.get_by_text("What the files do not say").click()
    page.get_by_label("Gain").fill("0 dBi")
    page.get_by_label("European Union").check()
    page.get_by_label("only for files that name no rule").check()
    press(page, "Review")
    expect(page.locator(".triage td:nth-child(2)")).to_have_text(["European Union", "United States"])
    page.get_by_role("link", name="a.csv").click()
    page.get_by_text("Supply what the document lacks").click()
    page.get_by_label("Gain", exact=True).fill("2 dBi")
    page.get_by_label("only for the radio").fill("LoRa")
    press(page, "Supply and run again")
    expect(page.get_by_text("Supplied for LoRa: gain 2 dBi.")).to_be_visible()


def test_a_chip_says_whom_a_printed_figure_is_for_and_that_its_reading_is_guessed(page):
    page.goto("/")
    claim = {
        "method": "power_density",
        "limit": "5 mW/cm2",
        "population": "occupational",
        "guess": "A guess.",
    }
    script = "async (claims) => (await import('/static/extras.js')).chips({ claims })[0].textContent"
    assert "limit 5 mW/cm2 (occupational, reading guessed)" in page.evaluate(script, [claim])


def test_signing_in_through_the_issuer(page, issuer, cluster):
    api = cluster.whole_service(**issuer.settings)
    filing = Filing.of(Client(api.url, issuer.token()), report(GAIN_LEFT_OUT))
    issuer.person = {"name": "Reviewer One", "role": "review"}
    page.goto(f"{api.url}/?code={issuer.grant({})}&state=planted")
    expect(page.get_by_role("alert")).to_contain_text("not started in this tab")
    page.goto(link := f"{api.url}/#/filings/{filing.id}")
    press(page, "Single sign-on")
    expect(point(page, 1)).to_be_visible()
    assert (page.url, page.context.cookies()) == (link, [])
    page.evaluate("token => sessionStorage.setItem('key', token)", issuer.token(exp=1))
    page.keyboard.press("a")
    expect(point(page, 1)).to_contain_text("Accepted by Reviewer One")
    assert [each["grant_type"] for each in issuer.redeemed] == ["authorization_code", "refresh_token"]

    press(page, "Sign out")
    issuer.denial = {"error": "access_denied", "error_description": "<b>No</b> role" + "!" * 2000}
    press(page, "Single sign-on")
    expect(page.get_by_role("alert")).to_contain_text("access_denied: <b>No</b> role!")
    assert len(page.get_by_role("alert").inner_text()) < 600
    issuer.denial, issuer.person = None, {"role": "read"}
    press(page, "Single sign-on")
    expect(page.get_by_text("Your role can look, but not correct or decide.")).to_be_visible()


def test_a_chargers_figure_is_shown_in_its_cell_and_corrected(page, api):
    filing = opened(page, api, writers.as_pdf(charger("1.9")))
    expect(state(page)).to_contain_text("Fail")
    (figure,) = [
        each
        for mode in filing.get("review")["modes"]
        for each in mode["figures"]
        if each["text"] == "1.9 A/m"
    ]
    assert (figure["name"], len(figure["sources"])) == ("Measured H field, E, Battery 99%, 20 cm", 1)
    filing.correct(cells=[{"location": figure["sources"][0]["location"], "text": "0.9"}])
    page.reload()
    expect(state(page)).to_contain_text("Pass")
