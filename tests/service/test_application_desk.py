"""An application on the desk, and a draft on the form, in real Chromium with a real server and real workers."""

import re
import secrets

from playwright.sync_api import expect

from tests.support.applications import REVISED, SAMPLE, Application, sample
from tests.support.browser import INK_UNDER, downloaded, press
from tests.support.desk import pages_of
from tests.support.uploads import zipped

MARKUP = "<img src=x onerror=alert(1)>"


def state(page):
    return page.locator(".head .state")


def point(page, number):
    return page.get_by_role("article", name=f"Point {number}")


def test_the_sample_is_reviewed_queried_revised_and_cleared(page):
    page.goto("/#/review")
    page.get_by_label("Choose a folder").set_input_files(SAMPLE)
    page.get_by_label("One application").check()
    press(page, "Review")
    expect(state(page)).to_contain_text(re.compile("Pass.*2 discrepancies.*Not verified", re.S))

    point(page, 2).click()
    expect(page.locator(".viewer .legend b")).to_have_text(["exposure-report.pdf", "test-report-wifi.pdf"])
    outlines = page.locator(".viewer .place.selected")
    expect(outlines).to_have_count(2)
    assert all(each.evaluate(INK_UNDER) > 10 for each in outlines.all())
    page.keyboard.press("d")
    expect(point(page, 2)).to_contain_text("not in the letter")

    page.locator(".viewer canvas").last.click(position={"x": 200, "y": 150})
    page.get_by_label("Your query on test-report-wifi.pdf, page 3").fill(MARKUP)
    press(page, "Add to the letter")
    expect(point(page, 3)).to_contain_text(MARKUP)
    page.get_by_role("button", name="Queried").click()
    expect(page.get_by_text("Marked queried")).to_be_visible()
    letter = " ".join(pages_of(downloaded(page, "PDF")))
    assert ("LoRa" in letter, MARKUP in letter, "20.14" in letter) == (True, True, False)

    page.get_by_label("Replace exposure-report.pdf").set_input_files(REVISED)
    expect(state(page)).to_contain_text("● Verified")
    expect(page.get_by_text("has reopened it")).to_be_visible()
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Cleared").click()
    expect(page.get_by_text("Marked cleared")).to_be_visible()


def test_subfolders_become_applications_whose_files_and_facts_are_corrected(page, api):
    hub, tag = (f"{name}-{secrets.token_hex(4)}" for name in ("hub", "tag"))
    files = {
        f"{tag if name in ('test-report-lora.pdf', 'manual.pdf') else hub}/{name}": content
        for name, content in sample().items()
    }
    page.goto("/#/review")
    upload = {"name": "monday.zip", "mimeType": "application/zip", "buffer": zipped(files)}
    page.get_by_label("Choose files").set_input_files(upload)
    expect(page.get_by_label("An application for each subfolder")).to_be_checked()
    press(page, "Review")
    page.get_by_role("link", name=tag).click()
    expect(point(page, 1)).to_contain_text("no exposure report")
    (listed,) = api.listed("/v1/applications", q=hub)
    Application(api, listed["id"]).finished()

    press(page, "Move test-report-lora.pdf")
    page.get_by_label("Move test-report-lora.pdf to").select_option(listed["id"])
    press(page, "Move")
    expect(page.get_by_text(f"test-report-lora.pdf is moved to the application {hub}")).to_be_visible()
    page.goto(f"/#/applications/{listed['id']}")
    expect(state(page)).to_contain_text("2 discrepancies")

    page.locator(".figure", has_text="20.14 dBm").click()
    page.get_by_label("Value (dBm)").fill("17,9")
    press(page, "Save")
    expect(state(page)).to_contain_text("1 discrepancy")
    page.get_by_role("button", name=re.compile("Undo: Conducted power")).click()
    expect(state(page)).to_contain_text("2 discrepancies")
    page.get_by_label("Kind of exposure-report.pdf").select_option("other")
    expect(state(page)).to_contain_text("No assessment of exposure was read")


def test_a_stale_page_overwrites_nothing_and_loses_nothing(page, api):
    application = Application.of(api, sample())
    page.goto(f"/#/applications/{application.id}")
    point(page, 2).click()
    page.get_by_label("Comment on point 2").fill("Mine")
    page.route("**/activity?*", lambda route: route.abort())  # so that the page stays stale
    application.post(
        f"findings/{application.point('power_understated')['id']}", decision="accepted", comment="Theirs"
    )
    point(page, 2).get_by_role("button", name="Dismiss").click()
    expect(page.get_by_text("Meanwhile, local accepted point 2: “Theirs”")).to_be_visible()
    expect(point(page, 2)).to_contain_text(re.compile("Accepted.*Theirs"))

    page.locator(".figure", has_text="20.14 dBm").click()
    page.get_by_label("Value (dBm)").fill("20.4 dBm")
    press(page, "Save")
    expect(page.get_by_label("Comment on the application")).to_have_value("On the earlier point 2: Mine")


def test_the_form_starts_from_test_reports_and_the_exhibit_cites_them(page, api):
    page.goto("/#/assess")
    page.get_by_label("Start from test reports").set_input_files(sorted(SAMPLE.glob("test-report-*")))
    expect(page.get_by_text("What the reports cannot say")).to_be_visible()
    page.reload()
    press(page, "test-report-wifi.pdf, page 3")
    assert page.locator(".viewer .place.selected").evaluate(INK_UNDER) > 10
    press(page, "Fill the form")
    expect(page.get_by_text("Answer each question")).to_be_visible()
    page.get_by_label("Tune-up of LoRa").fill("0.5")
    page.get_by_label("Tune-up of Wi-Fi").fill("1")
    page.get_by_label("How near people can come").fill("20")
    page.get_by_label("Radios that can send together").select_option("all")
    press(page, "Fill the form")
    press(page, "Assess")
    page.wait_for_url(re.compile("#/assessments/"))

    path = f"/v1/assessments/{page.url.rpartition('/')[2]}"
    result = api.finished({"id": path.rpartition("/")[2]})["result"]
    # 21.43 + 0.5 + 2 dBm and 20.14 + 1 + 3.2 dBm
    assert [round(each["eirp_mw"]) for each in result["regions"]["US"]["modes"]] == [247, 272]
    exhibit = " ".join(pages_of(api.file(f"{path}/report.pdf?style=exhibit").content))
    assert "20.14 dBm conducted, average in report EX-2026-0527, page 3" in exhibit
    assert "2.00 dBi in report EX-2026-0528, page 2" in exhibit
