"""Two accounts in two browsers, with a real server and real workers."""

import json
import re
import secrets
import time

import pytest
from playwright.sync_api import expect

from tests.support.browser import downloaded, press
from tests.support.desk import GAIN_LEFT_OUT, HEADING, SOUND, WRONG_LIMIT, Filing, report, scan
from tests.support.exhibits import text_in
from tests.support.filings import GAUGE
from tests.support.issuer import MockIssuer
from tests.support.processes import Client, Cluster
from tests.support.seals import PASSWORD, checked_by, write_certificate

LOOKS = re.compile(r"/activity\?")


class Team:
    """One tenant's people."""

    def __init__(self, cluster, browser):
        self.cluster, self.browser, self.url = cluster, browser, cluster.client.url
        self.tenant, self.pages, self.faults = secrets.token_hex(4), [], []
        self.api = Client(self.url, self.key("LIMS"))

    def key(self, name, role="admin", tenant=None):
        return self.cluster.keys.create(tenant or self.tenant, name, role)[1]

    def revoke_at(self, page, address):
        """The page's key, just as it asks for this address."""

        def revoke(route):
            self.cluster.keys.revoke(route.request.headers["authorization"].split("_")[1])
            route.continue_()

        page.route(address, revoke, times=1)

    def page(self, address):
        page = self.browser.new_page(base_url=self.url)
        self.pages.append(page)
        page.on("pageerror", self.faults.append)
        page.questions, page.agrees = [], True
        page.on("dialog", lambda asked: self._answer(page, asked))
        page.goto(address)
        return page

    def _answer(self, page, asked):
        page.questions.append(asked.message)
        asked.accept() if page.agrees else asked.dismiss()

    def signed_in(self, name, address, role="admin"):
        sign_in(page := self.page(address), self.key(name, role))
        expect(page.get_by_role("banner")).to_contain_text(f"{name} · {role}")
        return page


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    cluster, issuer = Cluster(tmp_path_factory.mktemp("team")).start_redis(), MockIssuer()
    cluster.client = cluster.whole_service(
        rate_per_second=100_000, seal_dir=cluster.directory, seal_password=PASSWORD, **issuer.settings
    )
    cluster.keys, cluster.issuer = cluster.store().api_keys, issuer
    yield cluster
    cluster.close(), issuer.close()


@pytest.fixture
def team(keyed, browser):
    yield (team := Team(keyed, browser))
    for page in team.pages:
        page.context.close()
    assert team.faults == []


def sign_in(page, key):
    page.get_by_label("API key").fill(key)
    press(page, "Sign in")


def point(page, number):
    return page.get_by_role("article", name=f"Point {number}")


def go(page, tab):
    page.get_by_role("link", name=tab, exact=True).click()


def test_two_reviewers_on_one_filing_lose_nothing(team):
    filing = Filing.of(team.api, report(GAIN_LEFT_OUT, WRONG_LIMIT))
    ann, ben = (team.signed_in(name, f"/#/filings/{filing.id}") for name in ("Ann", "Ben"))
    ben.route(LOOKS, lambda route: route.abort())  # so that his page stays as it was opened
    ben.get_by_label("Comment on point 1").fill("Looks wrong to me")
    ann.get_by_label("Comment on point 1").fill("Agreed by telephone")
    point(ann, 1).get_by_role("button", name="Dismiss").dblclick(delay=200)
    press(ann, "Take")
    ann.get_by_label("Line to add to the letter").fill("Do not clear")
    press(ann, "Queried")
    expect(ann.locator(".head")).to_contain_text(re.compile("Queried.*Taken by you"))
    assert [each["in_letter"] for each in filing.get("review")["findings"]] == [False, True]

    ben.get_by_label("Comment on the filing").fill("Fine by me")
    press(ben, "Cleared")
    expect(ben.get_by_role("alert")).to_contain_text("Ann marked it queried. To the lab: “Do not clear”")
    expect(point(ben, 1)).to_contain_text(
        re.compile("Dismissed by Ann.*telephone.*Comment by Ben.*wrong to me")
    )
    expect(ben.get_by_label("Comment on the filing")).to_have_value("Fine by me")
    ben.agrees = False
    press(ben, "Cleared")
    ben.unroute(LOOKS)
    ben.get_by_text("Say which radios send together").click()
    press(ben, "Add group")
    ben.get_by_text("Supply what the document lacks").click()
    ben.get_by_label("Tune-up").fill("1 d")
    point(ann, 2).get_by_role("button", name="Accept").click()
    expect(ben.get_by_role("list", name="Meanwhile")).to_contain_text("Ann accepted point 2")
    ben.keyboard.type("B")
    expect(ben.get_by_label("Tune-up")).to_have_value("1 dB")
    expect(ben.get_by_role("group", name="Group 2")).to_be_visible()
    assert ben.questions[-1].startswith("This replaces the decision of Ann")
    assert filing.get()["review"]["decision"] == "queried"

    ben.agrees = False
    cell = {"location": filing.cell("23"), "text": "24"}
    filing.correct(cells=[cell])
    expect(ben.get_by_role("list", name="Meanwhile")).to_contain_text("LIMS corrected")
    press(ben, "Supply and run again")
    expect(ben.get_by_role("alert")).to_contain_text("Your correction was not sent")
    assert ben.questions[-1].startswith("Since you began this, LIMS corrected")
    ben.agrees = True
    press(ben, "Cleared")
    expect(ben.locator(".head")).to_contain_text("Cleared")
    assert filing.get("reviews")["items"][-1]["message"] == ""

    press(ben, "Triage")
    ben.get_by_label("Taken by").select_option("Nobody's")
    expect(ben.get_by_text("No filing matches")).to_be_visible()
    press(ann, "Give back")
    expect(ben.locator(".triage")).to_contain_text(re.compile("Cleared.*by Ben", re.S))

    for page in (ann, ben):
        go(page, "Lab")
    ben.get_by_label("Test lab").fill("Ben's Lab")
    ann.get_by_label("Accreditation", exact=True).fill("17025-9")
    press(ann, "Save")
    expect(ann.get_by_text("Saved.")).to_be_visible()
    press(ben, "Save")
    expect(ben.get_by_role("alert")).to_contain_text(
        re.compile("Ann has changed the lab.*Accreditation is now “17025-9")
    )
    press(ben, "Save")
    expect(ben.get_by_text("Saved.")).to_be_visible()
    assert team.api.get("/v1/lab").json()["details"] == {"lab": "Ben's Lab", "accreditation": "17025-9"}


def test_a_lapsed_sign_in_keeps_the_work_for_the_same_person_alone(team):
    filing = Filing.of(team.api, report(GAIN_LEFT_OUT, WRONG_LIMIT))
    page = team.signed_in("Ann", f"/#/filings/{filing.id}")
    team.revoke_at(page, "**/findings/*")
    point(page, 1).get_by_role("button", name="Dismiss").click()
    expect(page.get_by_role("alert")).to_contain_text("This API key is revoked")
    sign_in(page, team.key("Ann"))
    expect(point(page, 1)).to_contain_text("Dismissed by Ann")
    assert "Is that work yours?" in page.questions[-1]

    page.get_by_label("Comment on point 2").fill("Ann's own")
    go(page, "History")
    page.get_by_label("Name, ID or file").fill("secret project")
    team.revoke_at(page, re.compile("q=secret"))
    press(page, "Search")
    sign_in(page, team.key("Ann", "read", "another"))
    expect(page.get_by_role("banner")).to_contain_text("another")
    expect(page.get_by_label("Name, ID or file")).to_have_value("")
    assert not re.search("secret|Ann's own", page.evaluate("JSON.stringify(sessionStorage)"))
    go(page, "Assess")
    expect(page.get_by_text("needs the role submit")).to_be_visible()

    issuer = team.cluster.issuer
    issuer.person = {"name": "Cy", "tenant": team.tenant}
    press(page, "Sign out")
    press(page, "Single sign-on")
    expect(page.get_by_role("banner")).to_contain_text("Cy · admin")
    assert issuer.prompts[-1] == "login"
    go(page, "Review")
    page.get_by_label("Choose files").set_input_files(
        {"name": "a.pdf", "mimeType": "", "buffer": report(SOUND)}
    )
    issuer.grants.clear()
    page.evaluate("key => sessionStorage.setItem('key', key)", issuer.token(exp=time.time() - 100))
    press(page, "Review")
    press(page, "Single sign-on")
    expect(page.get_by_text("1 of 1 done")).to_be_visible()


def test_a_correction_is_undone_alone_or_remembered(team):
    heading, apart = (
        [*HEADING[:2], "Power (dBm)", *HEADING[3:]],
        ("LoRa", "915", "20", "0", "20", "0.0199", "0.61"),
    )
    filing = Filing.of(team.api, report(GAIN_LEFT_OUT, apart, heading=heading))
    page = team.signed_in("Ann", f"/#/filings/{filing.id}", "review")
    page.get_by_role("button", name="Power (dBm)", exact=True).click()
    page.get_by_label("Read its column").select_option("EIRP")
    press(page, "Change role")
    press(page, "Remember this layout")
    expect(page.get_by_text("The layout is remembered")).to_be_visible()
    page.get_by_text("Say which radios send together").click()
    for box in page.get_by_role("checkbox").all():
        box.check()
    press(page, "These send together")
    expect(page.get_by_role("region", name="Sums")).to_contain_text("= 0.05251")  # 0.0199 / 1 + 0.0199 / 0.61
    expect(page.get_by_role("region", name="Sums")).to_be_in_viewport()
    page.get_by_role("button", name="Undo: These radios").click()
    expect(page.get_by_role("list", name="Corrections in force").get_by_role("listitem")).to_have_count(1)
    page.get_by_text("Supply what the document lacks").click()
    page.get_by_label("Gain", exact=True).fill("lots")
    press(page, "Supply and run again")
    expect(page.get_by_role("alert").get_by_role("listitem")).to_contain_text(re.compile("^Gain: "))

    go(page, "Layouts")
    assert json.loads(downloaded(page, "Export"))["items"][0]["taught_by_name"] == "Ann"
    press(page, "Forget")
    expect(page.get_by_text("No layout is taught yet")).to_be_visible()

    page.goto(f"/#/filings/{Filing.of(team.api, scan()).id}")
    press(page, "Key in the figures")
    page.get_by_label("Power", exact=True).fill("20 dBm")
    press(page, "Check these figures")
    expect(page.get_by_text("Choose the rule")).to_be_visible()
    page.agrees = False
    press(page, "Cancel")
    expect(page.get_by_label("Power", exact=True)).to_have_value("20 dBm")


def test_history_keeps_its_place_and_a_filing_shows_its_record(team):
    job = team.api.assess(GAUGE | {"reference": "The oldest"})
    issued = team.api.file(f"/v1/assessments/{job['id']}/report.html").content
    team.api.finished(team.api.submit_batch([GAUGE | {"reference": "Needle"}] + [GAUGE] * 59))
    page = team.signed_in("Ann", "/#/history")
    press(page, "Show older")
    page.get_by_role("link", name="The oldest").click()

    expect(page.locator(".record")).to_contain_text("HTML full report, revision 1 issued by LIMS")
    assert downloaded(page, "HTML") == issued
    page.agrees = False
    press(page, "PDF")
    press(page, "Recheck")
    expect(page.get_by_text("gives the same verdicts")).to_be_visible()
    assert "issues a new document in your name" in page.questions[-1]
    press(page, "Hold")
    expect(page.locator(".record")).to_contain_text(re.compile("Under a legal hold.*Ann.*put it under", re.S))
    page.go_back()
    expect(page.get_by_role("link", name="The oldest")).to_be_in_viewport()

    page.reload()
    page.get_by_label("Name, ID or file").fill("needle")
    press(page, "Show older")
    expect(page.locator("tbody tr")).to_have_text([re.compile("Needle.*US, CA.*Pass", re.S)])
    page.get_by_label("Name, ID or file").fill(job["id"])
    press(page, "Search")
    page.get_by_role("link", name="The oldest").click()
    page.agrees = True
    press(page, "Release the hold")
    press(page, "Erase")
    expect(page.get_by_text("Nothing found")).to_be_visible()


def test_the_reference_shows_a_route_with_an_example_answer(page):
    page.goto("/docs")
    expect(page.locator(".opblock-tag").first).to_contain_text("Assessments")
    assert page.locator("html").evaluate("root => root.scrollHeight") < 3500
    page.get_by_role("navigation", name="Contents").get_by_text("Assessments").first.click()
    page.get_by_role("link", name="GET /v1/assessments/{id}", exact=True).click()
    expect(page.locator(".opblock.is-open")).to_contain_text("LAB-2026-0142")


def test_a_draft_is_approved_by_a_second_person_and_sealed(team, program, tmp_path):
    write_certificate(team.cluster.directory / f"{team.tenant}.p12")
    ann = team.signed_in("Ann", "/#/lab")
    with ann.expect_response("**/v1/lab/approval"):
        ann.get_by_label("Require approval").check()
    address = f"/#/assessments/{team.api.assess(GAUGE)['id']}"
    ann.goto(address)
    draft = downloaded(ann, "Read the draft exhibit")
    assert "DRAFT, not approved" in text_in(draft)
    assert "does not contain any signatures" in checked_by(program("pdfsig"), draft, tmp_path)
    press(ann, "Approve")
    expect(ann.locator(".approval")).to_contain_text("Prepared by LIMS. Approved by Ann")
    issued = downloaded(ann, "PDF")
    assert ("DRAFT" in text_in(issued), "Approved by Ann" in text_in(issued)) == (False, True)
    assert "Signature is Valid" in checked_by(program("pdfsig"), issued, tmp_path)
    expect(ann.get_by_role("row", name="approved its reports")).to_contain_text("Ann")
