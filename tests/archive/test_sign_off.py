"""In a lab that requires approval, a report is a draft until a second person approves that very content."""

import json
from dataclasses import replace
from datetime import UTC, datetime

import msgspec
import pytest

from rfexposure_workers.errors import SealError
from rfexposure_workers.pdf_seals import check_seals, sealed
from rfexposure_workers.settings import Settings
from rfexposure_workers.store.queue.file_names import FileName
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.webhook_events import ApprovalEvent
from tests.support.exhibits import ble, exhibit, text_in
from tests.support.fake import FakeService
from tests.support.filings import ROOT
from tests.support.ports import free_port
from tests.support.processes import run
from tests.support.seals import PASSWORD, checked_by, write_certificate

TABLE_11 = "RSS-102 Issue 6 §6.3 Table 11"
CHECK = {"source": TABLE_11, "checked_by": "Typed checker", "date": "1999-01-01"}
TYPED = {"approved_by": "Typed approver", "prepared_by": "Typed preparer", "date": "1999-01-01"}
REQUEST = ble("CA", "10 mm") | {
    "report": TYPED | {"lab": "Typed lab", "number": "R-7", "revision": "B", "source_checks": [CHECK]}
}
UNCONFIRMED = "not yet confirmed"
in_sqlite = pytest.mark.parametrize("new_database", ["sqlite"], indirect=True)


class Lab:
    def __init__(self, service):
        self.service = service
        self.admin, self.engineer, self.manager, self.reader = (
            service.client("lab", name=name, role=role)
            for name, role in (
                ("Admin", "admin"),
                ("Engineer", "submit"),
                ("Manager", "review"),
                ("LIMS", "read"),
            )
        )
        self.path = f"/v1/assessments/{self.engineer.assess(REQUEST)['id']}"

    def require(self, is_required=True):
        assert self.admin.put("/v1/lab/approval", json={"requires_approval": is_required}).status_code == 200

    def content(self):
        return self.reader.get(f"{self.path}/approvals").json()["content_sha256"]

    def approve(self, api=None, content=None):
        return (api or self.manager).post(
            f"{self.path}/approvals", json={"content_sha256": content or self.content()}
        )

    def report(self, query="", format="html"):
        return self.reader.file(f"{self.path}/report.{format}?style=exhibit{query}")

    def text(self, query=""):
        return text_in(self.report(query).content)

    def issued(self):
        items = self.reader.get(f"{self.path}/reports").json()["items"]
        return [(each["format"], each["revision"], each["issued_by_name"]) for each in items]


@pytest.fixture
def lab(archived):
    (lab := Lab(archived)).require()
    return lab


def test_from_draft_to_issue(lab, receiver):
    lab.admin.post("/v1/webhooks", json={"url": receiver.url, "events": ["report.approved"]})
    lab.admin.post("/v1/webhooks", json={"url": f"{receiver.origin}/jobs"})
    lab.admin.put("/v1/lab", json={"lab": "Own lab"})
    draft = lab.report()
    assert 'filename="R-7-rev-B-exhibit-DRAFT.html"' in draft.headers["Content-Disposition"]
    assert f"DRAFT, not approved; content {lab.content()[:12]}" in text_in(draft.content)
    assert lab.issued() == []
    assert lab.manager.post(f"{lab.path}/reports", json={"format": "pdf"}).status_code == 409
    assert lab.reader.get(f"{lab.path}/report.pdf?revision=1").status_code == 409

    assert lab.approve(content=lab.content()[:12]).json()["is_approved"]
    again = lab.approve(lab.admin)
    (approval,) = again.json()["items"]
    assert again.status_code == 200
    text, day = lab.text(), approval["approved_at"][:10]
    assert f"Approved by Manager Recorded electronically {day}" in text
    assert "Prepared by Engineer Recorded electronically" in text
    assert "DRAFT" not in lab.reader.file(f"{lab.path}/report.json").text
    assert [each for each in ("DRAFT", "Typed", "1999") if each in text] == []
    assert UNCONFIRMED in text
    assert lab.issued() == [("html", 1, "Manager"), ("pdf", 1, "Manager")]

    (event,) = lab.admin.get("/v1/audit-trail?action=approved").json()["items"]
    assert (event["actor_name"], event["detail"]["content_sha256"]) == ("Manager", lab.content())
    ((_, _, body),) = receiver.received
    told = msgspec.convert(json.loads(body), ApprovalEvent)
    assert (told.type, told.data.approval_id) == ("report.approved", approval["id"])

    lab.admin.delete(lab.path)
    assert list(lab.service.store.archive.journal.approvals.all()) == []


@in_sqlite
def test_only_a_second_authorised_person_with_a_name_approves(lab):
    others = [
        lab.service.client("lab", name="Colleague", role="submit"),
        lab.service.client("lab", name="engineer ", role="admin"),
        lab.service.client("lab", role="review"),
    ]
    assert [lab.approve(api).status_code for api in others] == [403] * 3
    assert lab.approve(lab.service.client("other", name="Stranger")).status_code == 404
    assert lab.manager.put("/v1/lab/approval", json={"requires_approval": False}).status_code == 403
    batch = lab.manager.finished(lab.manager.submit_batch([REQUEST]))
    lab.path = f"/v1/assessments/{batch['id']}-0"
    assert "second person" in lab.approve().json()["detail"]
    assert lab.approve(lab.admin).status_code == 201
    correction = {"values": [{"pointer": "/transmitters/0/power", "value": "40 dBm"}]}
    assert lab.manager.post(f"{lab.path}/corrections", json=correction).ok
    assert "DRAFT" in lab.text()
    assert "has corrected this" in lab.approve(lab.admin).json()["detail"]


@in_sqlite
def test_a_change_needs_a_new_approval(lab):
    seen = lab.content()
    lab.approve()
    first = lab.report().content
    lab.admin.put("/v1/lab", json={})
    assert lab.content() == seen
    lab.admin.put("/v1/lab", json={"lab": "New name", "source_checks": [CHECK]})
    assert lab.approve(content=seen).status_code == 409
    assert lab.report().content == first
    assert all(each in lab.text("&draft=true") for each in ("DRAFT", "New name"))
    assert "DRAFT" in text_in(lab.report(format="docx").content)
    lab.approve()
    assert ("New name" in lab.text(), UNCONFIRMED in lab.text()) == (True, False)
    assert "It replaces the issue of 20" in lab.text()
    assert "published text: Admin, 20" in text_in(lab.reader.file(f"{lab.path}/report.html").content)
    assert lab.report("&revision=1").content == first
    seen = lab.content()
    lab.admin.put("/v1/lab/template", data=(ROOT / "examples/lab-template.docx").read_bytes())
    assert lab.content() != seen


@in_sqlite
def test_a_report_that_is_queued_when_approval_becomes_required_is_not_issued(archived):
    lab = Lab(archived)
    assessment = archived.store.jobs.get("assessment", lab.path.rpartition("/")[2], None)
    archived.store.files.request(
        FileName.of_report(assessment.id, "html", "", 1), assessment, SERVICE, large=False
    )
    lab.require()
    archived.work(Queue.REPORTS)
    assert lab.issued() == []


@in_sqlite
def test_a_report_from_before_stays_and_its_approval_gives_the_next_revision(archived):
    lab = Lab(archived)
    assert "Typed approver" in lab.text()
    assert lab.approve(content="0").status_code == 409
    lab.require()
    assert "Typed approver" in lab.text()
    lab.approve()
    assert ("Typed approver" in lab.text(), "Typed approver" in lab.text("&revision=1")) == (False, True)


@in_sqlite
def test_it_needs_an_archive_and_people_who_sign_in(archived, tmp_path):
    for api in (archived.api, FakeService(tmp_path).client("lab", name="Admin")):
        assert api.put("/v1/lab/approval", json={"requires_approval": True}).status_code == 409


def test_a_sealed_pdf_is_still_pdf_a_and_shows_any_change(program, tmp_path):
    write_certificate(tmp_path / "lab.p12")
    settings, plain = Settings(seal_dir=tmp_path, seal_password=PASSWORD), exhibit(ble(), "pdf")
    content = sealed(plain, "lab", settings)
    said = checked_by(program("pdfsig"), content, tmp_path)
    assert all(each in said for each in ("Example Lab", "Total document signed", "Signature is Valid"))
    added = content[len(plain) :]
    assert (b"pdfaid" in added, added[:1]) == (True, b"\n")  # ISO 19005-2, 6.1.9: an object starts a line
    assert text_in(content) == text_in(plain)
    changed = content.replace(b"RF exposure evaluation", b"RF exposure evolutions", 1)
    assert "Digest Mismatch" in checked_by(program("pdfsig"), changed, tmp_path)
    assert sealed(plain, "other", settings) == plain

    with pytest.raises(SealError, match="SEAL_PASSWORD does not open it"):
        check_seals(replace(settings, seal_password="wrong"))
    write_certificate(tmp_path / "lab.p12", not_after=datetime(2020, 1, 1, tzinfo=UTC))
    with pytest.raises(SealError, match="has expired"):
        sealed(plain, "lab", settings)


@pytest.mark.slow
def test_the_service_does_not_start_with_a_certificate_that_it_cannot_open(tmp_path):
    (tmp_path / "lab.p12").write_bytes(b"no certificate")
    done = run("serve", "--port", free_port(), "--data-dir", tmp_path / "data", seal_dir=tmp_path)
    assert (done.returncode != 0, "lab.p12 holds no key" in done.stderr) == (True, True)
