"""The page, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

from rfexposure.reports.tables import render_table
from rfexposure.reports.template import TEMPLATE
from tests.support.browser import press
from tests.support.filings import GAUGE

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def headline(page):
    return page.locator(".headline > .status")


def test_assess_mend_and_run_again(page):
    page.goto("/")
    page.get_by_label("Device name").fill("<img src=x onerror=alert(1)>")
    page.get_by_label("Frequency, row 1").fill("2450 MHz")
    page.get_by_label("Power, row 1").fill("30 dBx")
    page.get_by_label("Gain, row 1").fill("20 dBi")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Power, row 1")).to_have_accessible_description(re.compile("dBx"))
    expect(page.get_by_label("Power, row 1")).to_be_focused()
    expect(page.get_by_label("Gain, row 1")).to_have_value("20 dBi")

    page.get_by_label("Power, row 1").fill("30 dBm")
    press(page, "Assess")
    expect(headline(page)).to_contain_text("Fail")
    expect(page.get_by_role("heading", level=1)).to_have_text("<img src=x onerror=alert(1)>")
    expect(page.get_by_text("It would pass at 89.21 cm")).to_be_visible()
    expect(page.get_by_role("img", name="Two plots")).to_be_visible()

    press(page, "Edit and run again")
    page.get_by_label("Distance to people").fill("90 cm")
    press(page, "Assess")
    expect(headline(page)).to_contain_text("Pass")
    with page.expect_download() as download:
        press(page, "PDF")
    assert download.value.path().read_bytes().startswith(b"%PDF")


def test_an_example_with_chosen_groups(page):
    page.goto("/")
    page.get_by_label("Example").select_option("Level gauge with two radios")
    press(page, "Load example")
    page.get_by_label("These groups").check()
    page.get_by_label("zigbee").check()
    page.get_by_label("radar").check()
    press(page, "Assess")
    expect(page.locator(".headline")).to_contain_text("sum 0.06964")


def test_editing_keeps_the_fields_that_are_folded_away(page, api):
    radio = {"id": "mimo", "frequency": "5500 MHz", "power": "20 dBm", "chains": [{"gain": "3 dBi"}] * 2}
    first = api.assess(
        GAUGE | {"transmitters": [radio, *GAUGE["transmitters"]], "ground_reflection": "ground"}
    )
    page.goto(f"/#/assessments/{first['id']}")
    press(page, "Edit and run again")
    press(page, "Assess")
    expect(headline(page)).to_be_visible()
    assert (
        api.finished({"id": page.url.rpartition("/")[2]})["result"]["regions"] == first["result"]["regions"]
    )


@pytest.mark.parametrize(
    "rows",
    [
        "a\tlow\t2450 MHz\t20 dBm\t\t3 dBi\r\nb\t\t915 MHz\t14 dBm\t\t2 dBi\r\n",
        "Radio\tGain (dBi)\tPower (dBm)\tFrequency (MHz)\na\t3\t20\t2450\nb\t2\t14\t915",
    ],
    ids=["in the grid's order", "with headings"],
)
def test_pasting_rows(page, rows):
    page.goto("/")
    page.get_by_label("Transmitter, row 1").evaluate(PASTE, rows)
    expect(page.get_by_label("Power, row 2")).to_have_value("14 dBm")
    expect(page.get_by_label("Gain, row 2")).to_have_value("2 dBi")


def test_review_a_sheet_and_find_it_in_the_history(page):
    rows = [list(row) for row in TEMPLATE.rows]
    rows[0][-2] = 0.02505  # the gain is left out
    content = render_table(TEMPLATE._replace(rows=rows), "xlsx")
    page.goto("/#/review")
    page.get_by_label("File of filings").set_input_files(
        {"name": "lab.xlsx", "mimeType": "text/x", "buffer": content}
    )
    press(page, "Review")
    expect(page.get_by_text("2 of 2 done")).to_be_visible()
    expect(page.get_by_role("row", name="Antenna gain")).to_contain_text("gain in dBi")
    page.get_by_label("Finding").select_option("gain_left_out")
    expect(page.get_by_text("1–1 of 1")).to_be_visible()
    expect(page.get_by_role("row", name="EX-1")).to_contain_text(
        re.compile("0.02505 mW/cm2.*0.04997 mW/cm2.*gain left out")
    )
    page.get_by_role("row", name="EX-1").get_by_role("link").click()
    expect(page.get_by_text("Queries for the lab")).to_be_visible()

    page.get_by_role("link", name="History").click()
    page.get_by_label("Show").select_option("batches")
    page.get_by_label("Name, ID or file").fill("LAB.xl")
    press(page, "Search")
    expect(page.get_by_role("link", name="lab.xlsx")).to_be_visible()


def test_limits_and_the_reference_on_a_narrow_screen(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto("/#/limits")
    page.get_by_label("Frequency or band").fill("915 MHz")
    press(page, "Look up")
    expect(page.get_by_role("row", name="Canada").first).to_contain_text("2.767")
    for path, text in (
        ("/#/limits", "Limits"),
        ("/#/assess", "Transmitters and modes"),
        ("/docs", "Submit, poll and download"),
    ):
        page.goto(path)
        expect(page.get_by_role("heading", name=text)).to_be_visible()
        assert page.locator("html").evaluate("root => root.scrollWidth") <= 360


def test_a_shared_link_asks_for_a_key(page, cluster, own_api):
    client = cluster.new_client(own_api, "lab")
    key, sent = client.headers["Authorization"].split()[1], []
    page.on("request", lambda request: sent.append(request.url))
    page.goto(f"{client.url}/#/assessments/{client.assess(GAUGE)['id']}")
    for typed, shown in (("wrong", page.get_by_text("not valid")), (key, headline(page))):
        page.get_by_label("API key").fill(typed)
        press(page, "Sign in")
        expect(shown).to_be_visible()
    assert not any(key in url for url in sent)
    press(page, "Sign out")
    expect(page.get_by_label("API key")).to_be_visible()


def test_the_devices_fields_govern_after_editing_and_no_measurement_is_copied(page, api):
    mode = {
        "frequency": "2440 MHz",
        "eirp": "15 dBm",
        "distance": "5 mm",
        "body_part": "extremity",
        "regions": ["US"],
    }
    job = api.assess(
        {"regions": ["US"], "transmitters": [{"id": "w", **mode, "measured_sar_1g": "1.2 W/kg"}]}
    )
    page.goto(f"/#/assessments/{job['id']}")
    press(page, "Edit and run again")
    expect(page.get_by_label("Distance to people")).to_have_value("5 mm")
    expect(page.get_by_label("Body part")).to_have_value("extremity")
    press(page, "Add mode")
    expect(page.locator(".chip")).to_have_text([re.compile("measured sar 1g value 1.2 W/kg, distance 5 mm")])
    press(page, "Empty device")
    press(page, "Take it up again")
    press(page, "Assess")
    expect(headline(page)).to_contain_text("Evaluation required")
