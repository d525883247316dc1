"""From the page alone to a signed exhibit, in real Chromium."""

import io
import random
import re

import pytest
from PIL import Image
from playwright.sync_api import expect

from rfexposure.intake.pictures import decode_picture
from rfexposure.intake.report_details import ReportSchema
from rfexposure.intake.schemas import ModeSchema, RequestSchema
from tests.service.test_web import PASTE, headline
from tests.support.browser import downloaded, press
from tests.support.exhibits import text_in
from tests.support.filings import ROOT

SVG = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 10"><circle cx="5" cy="5" r="4"/></svg>'


def large_photograph_on_its_side():
    image, exif = Image.frombytes("L", (1200, 800), random.Random(0).randbytes(1200 * 800)), Image.Exif()
    exif[0x0112] = 6
    image.save(output := io.BytesIO(), "JPEG", exif=exif)
    return output.getvalue()


def enter(page, fields, within=None):
    for label, text in fields.items():
        (within or page).get_by_label(label, exact=True).fill(text)


def first_row(page, frequency="2402-2480", power="-3", gain="-2,5"):
    page.goto("/#/assess")
    enter(page, {"Frequency, row 1": frequency, "Power, row 1": power, "Gain, row 1": gain})


def unfold(page, *titles):
    page.get_by_label("More fields, row 1").click()
    more = page.get_by_role("group", name="More of row 1")
    for title in titles:
        more.get_by_text(title, exact=True).click()
    return more


def submitted(page, api):
    press(page, "Assess")
    expect(headline(page)).to_be_visible()
    return api.finished({"id": page.url.rpartition("/")[2]})["request"]


def test_a_labs_details_a_device_and_its_exhibit(page, own_api):
    page.goto(f"{own_api.url}/#/lab")
    enter(page, {"Test lab": "Example Lab", "Approved by": "The manager"})
    page.get_by_label("Logo").set_input_files(
        {"name": "a.png", "mimeType": "image/png", "buffer": b"no image"}
    )
    logo = page.get_by_label("Logo", exact=True)
    expect(logo).to_have_accessible_description(re.compile("not a whole PNG"))
    logo.set_input_files({"name": "a.svg", "mimeType": "image/svg+xml", "buffer": SVG})
    press(page, "Remove the logo")
    logo.set_input_files(
        {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": large_photograph_on_its_side()}
    )
    expect(page.get_by_role("img", name="The logo")).to_have_js_property("complete", True)
    press(page, "Save")
    expect(page.get_by_text("Saved.")).to_be_visible()

    width, height = Image.open(
        io.BytesIO(decode_picture(own_api.get("/v1/lab").json()["details"]["logo"]))
    ).size
    assert height / width == pytest.approx(1.5, abs=0.01)

    page.get_by_role("link", name="Assess").click()
    enter(page, {"Frequency, row 1": "2402-2480", "Power, row 1": "-3", "Gain, row 1": "-2,5"})
    enter(page, {"FCC ID": "2ABCD-X1", "Applicant": "Client Ltd", "Antenna type": "Chip"})
    (radio,) = submitted(page, own_api)["transmitters"]
    assert radio == {"id": "radio", "frequency": "2402-2480 MHz", "power": "-3 dBm", "gain": "-2.5 dBi"}
    expect(page.get_by_text("The exhibit does not name a report number.")).to_be_visible()
    text = text_in(downloaded(page, "PDF"))
    assert all(
        each in text for each in ("Example Lab", "The manager", "2ABCD-X1", "Client Ltd", "End of report")
    )
    assert "Your reference" not in text_in(downloaded(page, "Word"))

    page.get_by_role("navigation").get_by_role("link", name="Lab").click()
    page.get_by_label("Template file").set_input_files(ROOT / "examples/lab-template.docx")
    expect(page.get_by_text("A template is stored.")).to_be_visible()
    page.go_back()
    page.get_by_text("The Word exhibit of").get_by_role("button").click()
    expect(page.get_by_text("The Word exhibit of")).to_be_hidden()
    assert "Your reference" in text_in(downloaded(page, "Word"))
    page.get_by_label("Kind of report").select_option("full")
    assert "Limits and references" in text_in(downloaded(page, "HTML"))


def test_every_field_of_a_request_has_a_control_and_none_is_out_of_sight_on_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    first_row(page)
    unfold(page)
    page.locator("details").evaluate_all("all => all.forEach((each) => { each.open = true; })")
    pointers = "all => all.map((each) => each.dataset.pointer)"
    of_mode = set(page.locator(".more [data-pointer]").evaluate_all(pointers))
    others = set(page.locator("[data-pointer]:not(.more *)").evaluate_all(pointers))
    columns = {
        "name",
        "frequency",
        "power",
        "eirp",
        "erp",
        "tolerance",
        "gain",
        "loss",
        "duty_cycle",
        "distance",
    }
    assert {key for key in ModeSchema().fields if f"/{key}" not in of_mode} == columns
    assert {key for key in RequestSchema().fields if f"/{key}" not in others} == {
        "metadata",  # a program's own, which the form only carries along
        "device",
        "transmitters",
        "report",
    }
    assert {key for key in ReportSchema().fields if f"/report/{key}" not in others} == {"signatory"}
    edges = "all => all.map((each) => each.getBoundingClientRect()).map(({left, right, width}) => [left, right, width])"
    boxes = page.locator("form :is(input, select, textarea):not([hidden], [hidden] *)").evaluate_all(edges)
    assert [box for box in boxes if box[0] < 0 or box[1] > 360 or not box[2]] == []


def test_mimo_regions_and_measurements(page, api):
    first_row(page, "5500", "20", "")
    page.get_by_label("Unit of power").select_option("mW")
    page.get_by_label("Canada", exact=True).check()
    more = unfold(page, "MIMO", "Measurements")
    chains = more.get_by_role("group", name="MIMO chains")
    for number, gain in enumerate(("3,5 dBi", "4"), start=1):
        chains.get_by_role("button", name="Add").click()
        enter(page, {"Gain": gain}, chains.get_by_role("group", name=f"No. {number}"))
    enter(page, {"Spatial streams": "2", "Measured SAR over 1 g": "0,4 W/kg"}, more)
    more.get_by_role("button", name="By position…").first.click()
    enter(page, {"Position": "back"}, more)
    press(page, "Assess")
    faulty = chains.get_by_role("group", name="No. 2").get_by_label("Gain")
    expect(faulty).to_have_accessible_description(re.compile("no unit"))
    faulty.fill("4 dBi")
    more.get_by_text("Regions and exposure").click()
    more.get_by_label("United States", exact=True).check(), more.get_by_label("Canada", exact=True).check()
    assert submitted(page, api)["transmitters"][0] == {
        "id": "radio",
        "frequency": "5500 MHz",
        "power": "20 mW",
        "regions": ["US", "CA"],
        "chains": [{"gain": "3.5 dBi"}, {"gain": "4 dBi"}],
        "spatial_streams": 2,
        "measured_sar_1g": [{"value": "0.4 W/kg", "position": "back"}],
    }


def test_a_figure_that_can_be_meant_in_two_ways_is_not_completed(page):
    first_row(page, "2402,2480", "1,250")
    press(page, "Add mode")
    enter(page, {"Frequency, row 2": "2.4", "Duty cycle, row 2": "0.5"})
    press(page, "Assess")
    for label in ("Frequency, row 1", "Power, row 1", "Frequency, row 2", "Duty cycle, row 2"):
        expect(page.get_by_label(label)).to_have_accessible_description(re.compile("comma|no unit"))


def test_a_missing_gain_is_asked_for_once(page, api):
    first_row(page, gain="")
    press(page, "Assess")
    expect(page.get_by_label("Gain, row 1")).to_be_focused()
    expect(page.get_by_label("Gain, row 1")).to_have_accessible_description(
        re.compile("What is the antenna's gain")
    )
    assert "gain" not in submitted(page, api)["transmitters"][0]


def test_pasted_results_are_printed_figures_and_can_be_dropped(page, api):
    page.goto("/")
    rows = "Frequency (MHz)\tPower (dBm)\tGain (dBi)\tPower density (mW/cm2)\n2450\t20\t3\t0.5"
    page.get_by_label("Transmitter, row 1").evaluate(PASTE, rows)
    expect(page.locator(".chip")).to_have_text([re.compile("printed figures power density 0.5 mW/cm2")])
    press(page, "Drop the printed figures")
    assert "claims" not in str(submitted(page, api))


def test_the_change_that_passes_everywhere_comes_first(page, api):
    first_row(page, "2450", "30", "20")
    submitted(page, api)
    expect(page.locator(".headline > *").nth(2)).to_contain_text(
        "every antenna at 90 cm"
    )  # √(100 W / 4π) / 10 W/m²


def test_the_limits_page_has_thresholds_and_the_us_units(page):
    page.goto("/#/limits")
    enter(page, {"Frequency or band": "900"})
    press(page, "Look up")
    expect(page.get_by_role("row", name="United States").first).to_contain_text("0.6 mW/cm²")  # f/1500
    expect(page.get_by_role("row", name="SAR-based exemption")).to_contain_text("1836 mW")  # 2040 × 0.9
    enter(page, {"Frequency or band": "LTE B13", "Distance": "2,5 cm"})
    press(page, "Look up")
    expect(page.get_by_role("row", name="United States").first).to_contain_text("0.518 mW/cm²")  # 777/1500
    expect(page.get_by_role("columnheader", name="At 2.5 cm")).to_be_visible()


def two_rows(page, add, name):
    """Each gives 0.63 of the limit: 35 dBm of EIRP at 20 cm."""
    first_row(page, "2412-2462", "29", "6")
    enter(page, {"Transmitter, row 1": "Wi-Fi", "Mode, row 1": "2.4 GHz"})
    press(page, add)
    typed = {"Transmitter": name, "Mode": "5 GHz", "Frequency": "5745-5825", "Power": "29", "Gain": "6"}
    enter(page, {f"{label}, row 2": text for label, text in typed.items()})


@pytest.mark.parametrize("name", ["Wi-Fi", " Wi-Fi ", ""])
def test_a_second_transmitter_does_not_become_a_mode_by_its_name(page, api, name):
    two_rows(page, "Add transmitter", name)
    press(page, "Assess"), press(page, "Assess")
    expect(page.get_by_label("Transmitter, row 2")).to_have_accessible_description(re.compile("Row 1 is"))
    enter(page, {"Transmitter, row 2": "Wi-Fi 5"})
    submitted(page, api)
    expect(page.locator(".headline")).to_contain_text("sum 1.258")
    press(page, "Edit and run again")
    enter(page, {"Transmitter, row 2": name})
    press(page, "Assess")
    page.get_by_role("button", name="It is a mode of").click()
    assert [len(each["modes"]) for each in submitted(page, api)["transmitters"]] == [2]


def test_the_form_says_that_modes_are_not_summed(page, api):
    two_rows(page, "Add mode", "Wi-Fi")
    expect(page.get_by_text("never send together: “Wi-Fi”")).to_be_visible()
    assert [len(each["modes"]) for each in submitted(page, api)["transmitters"]] == [2]


def test_editing_keeps_the_units_the_history_and_an_unsent_form(page, api):
    """At 20 cm, 5 W and 4 W of EIRP at 450 MHz are both over the limit of 0.3 mW/cm². 4 dBm is not."""
    radios = [
        {"id": "uhf", "frequency": "450 MHz", "eirp": "5 W"},
        {"id": "tag", "frequency": "2440 MHz", "eirp": "1 mW"},
    ]
    report = {"revision": "A", "date": "2026-03-01"}
    job = api.assess({"regions": ["US"], "distance": "200 mm", "transmitters": radios[:1], "report": report})
    first_row(page, "915")
    enter(page, {"Device name": "Unsent"})
    press(page, "Load example"), press(page, "Load example")
    page.goto(f"/#/assessments/{job['id']}")
    press(page, "Edit and run again")
    enter(page, {"Power, row 1": "4", "Distance to people (mm)": "210"})
    page.get_by_role("textbox", name="Revision", exact=True).fill("B")
    sent = submitted(page, api)
    assert (sent["transmitters"][0]["eirp"], sent["distance"]) == ("4 W", "210 mm")
    assert sent["report"] == {"revision": "B", "history": [report | {"change": "First issue"}]}
    expect(page.get_by_role("heading", level=1)).to_have_text("Revision B")

    job = api.assess({"regions": ["US"], "distance": "20 cm", "transmitters": radios})
    page.goto(f"/#/assessments/{job['id']}")
    press(page, "Edit and run again")
    enter(page, {"Power, row 1": "4"})
    press(page, "Assess")
    expect(page.get_by_label("Power, row 1")).to_have_accessible_description(re.compile("no unit"))
    page.get_by_role("button", name="Take it up again").first.click()
    expect(page.get_by_label("Device name")).to_have_value("Unsent")


TWO_RADIOS = "Band 12\t707\t24\t1\t7\n2.4G b\t2437\t26\t1\t6"


def pasted(page, text, cell="Mode, row 1"):
    press(page, "Empty device")
    page.get_by_label(cell, exact=True).evaluate(PASTE, text)


def test_pasted_rows_are_summed_as_the_form_says_and_read_by_their_headings(page, api):
    page.goto("/")
    pasted(page, "Mode\tFreq\tSAR\nWi-Fi\t2437\t1.9")
    expect(page.get_by_role("alert")).to_contain_text("layout is not understood")
    expect(page.get_by_label("Power, row 1")).to_have_value("")
    pasted(page, TWO_RADIOS)
    expect(page.get_by_role("row", name="3 24 Power in dBm")).to_be_visible()
    expect(page.get_by_label("Transmitter, row 2")).to_have_value("2.4G b")
    press(page, "Undo the paste")
    expect(page.get_by_label("Power, row 1")).to_have_value("")
    pasted(page, f"Mode\tFreq\tPwr\tTune-up\tGain\n{TWO_RADIOS}")
    submitted(page, api)
    expect(page.locator(".headline")).to_contain_text("sum 1.066")  # 0.3153 / 0.4713 + 0.3969

    page.get_by_role("link", name="Assess").click()
    pasted(page, "Mode\tFreq\tPwr\tGain\nLTE B12\t707\t25\t7\nLTE B2\t1880\t25\t7\n802.11b\t2437\t27\t6")
    expect(page.get_by_label("Transmitter, row 2")).to_have_value("LTE B2")
    press(page, "They are modes of: Cellular, Wi-Fi 2.4 GHz")
    expect(page.get_by_label("Transmitter, row 2")).to_have_value("Cellular")
    page.get_by_label("None", exact=True).check()
    submitted(page, api)
    expect(headline(page)).to_contain_text("Pass")


def test_an_earlier_entry_does_not_quietly_outweigh_a_later_one(page, api):
    first_row(page, "446", "5", "2")
    page.get_by_label("Unit of power").select_option("W")
    page.get_by_label("None", exact=True).check()
    press(page, "Add transmitter")
    page.get_by_label("Unit of power").select_option("dBm")
    enter(page, {"Frequency, row 2": "2412", "Power, row 2": "15", "Gain, row 2": "2"})
    enter(page, {"Own distance, row 1": "30", "Own distance, row 2": "30"})
    expect(page.get_by_text("Not used: every row has a distance of its own.")).to_be_visible()
    press(page, "Assess")
    expect(page.get_by_role("alert")).to_contain_text("You have added a transmitter")
    assert [each["power"] for each in submitted(page, api)["transmitters"]] == ["5 W", "15 dBm"]


def test_only_its_user_moves_the_devices_distance_away(page, api):
    """39 dBm of EIRP is 1.58 times the limit at 20 cm, and passes at 50 cm."""
    page.goto("/")
    sar = "Band\tFrequency (MHz)\tPower (dBm)\tGain (dBi)\tReported SAR 1g (W/kg)\tDistance (mm)"
    pasted(page, f"{sar}\nLTE B2\t1880\t24\t0\t1.2\t5")
    expect(page.get_by_label("Distance to people")).to_have_value("5 mm")
    enter(page, {"Own distance, row 1": "10"})
    press(page, "Assess")
    expect(page.get_by_role("alert")).to_contain_text("does not count everywhere: row 1 has 10 cm")
    enter(page, {"Own distance, row 1": "", "Distance to people (cm)": "10"})
    press(page, "Assess")
    expect(page.get_by_label("Distance to people")).to_have_accessible_description(re.compile("no unit"))
    pasted(page, "Radio\tFrequency (MHz)\tPower (dBm)\tGain (dBi)\tDistance (cm)\nLTE\t1900\t23\t3\t50")
    expect(page.get_by_label("Own distance, row 1")).to_have_value("50 cm")
    submitted(page, api)
    press(page, "Edit and run again")
    expect(page.get_by_label("Distance to people")).to_have_value("20 cm")
    enter(page, {"Distance to people (cm)": "20"})
    page.get_by_label("Unit of own distance").select_option("m")
    press(page, "Add transmitter")
    enter(page, {"Frequency, row 2": "2437", "Power, row 2": "33", "Gain, row 2": "6"})
    assert submitted(page, api)["distance"] == "20 cm"
    expect(headline(page)).to_contain_text("Fail")


def test_a_transmitter_stays_in_its_sum_when_it_is_renamed_or_removed_and_put_back(page, api):
    two_rows(page, "Add transmitter", "Link")
    page.get_by_label("These groups").check()
    page.get_by_role("checkbox", name="Wi-Fi").check(), page.get_by_role("checkbox", name="Link").check()
    name = page.get_by_label("Transmitter, row 1")
    name.clear(), name.press_sequentially("Link 2")
    page.get_by_label("Remove row 2").click()
    page.get_by_label("Unit of power").select_option("mW")
    press(page, "No, they are in dBm"), press(page, "Put it back")
    page.get_by_label("Power is, row 1").select_option("eirp")
    page.get_by_label("Frequency, row 1").evaluate(PASTE, "2437\t29 dBm")
    expect(page.get_by_role("alert")).to_contain_text("Row 1: the power is “EIRP”; gain 6.")
    page.get_by_label("Power is, row 1").select_option("power")
    assert submitted(page, api)["simultaneous"] == [["Link 2", "Link"]]
    expect(page.locator(".headline")).to_contain_text("sum 1.258")


def test_a_change_that_an_earlier_entry_would_outweigh_is_asked_about(page, api):
    wifi = {"id": "Wi-Fi", "frequency": "2412 MHz", "eirp": "17 dBm", "measured_sar_1g": "1.2 W/kg"}
    own = {"population": "occupational", "body_part": "extremity"}
    by_region = [{"region": "US", "distance": "10 mm"}]
    device = {"regions": ["US"], "distance": "10 mm", "distance_by_region": by_region, **own}
    job = api.assess(device | {"transmitters": [wifi | own]})
    page.goto(f"/#/assessments/{job['id']}")
    press(page, "Edit and run again")
    enter(page, {"Power, row 1": "17"})
    submitted(page, api)
    press(page, "Edit and run again")
    enter(page, {"Power, row 1": "20", "Distance to people (mm)": "5"})
    page.get_by_label("Population").first.select_option("general")
    page.get_by_label("Body part").first.select_option("head_body")
    press(page, "Assess")
    for words in ("for US has 10 mm", "row 1 has occupational", "row 1 has extremity", "what row 1 sends"):
        expect(page.get_by_role("alert")).to_contain_text(words)
    assert submitted(page, api)["transmitters"][0]["eirp"] == "20 dBm"
