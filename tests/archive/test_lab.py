"""A tenant's lab: stored once, on every new report, and kept like any record."""

import pytest

from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.records.events import SERVICE
from rfexposure_workers.store.records.transfer.exporting import export_lines
from rfexposure_workers.store.records.transfer.importing import import_lines
from tests.support.exhibits import text_in
from tests.support.fake import FakeService
from tests.support.filings import GAUGE, ROOT

TEMPLATE = (ROOT / "examples/lab-template.docx").read_bytes()
LAB = {"lab": "First Lab", "approved_by": "The manager", "paper": "Letter"}


@pytest.fixture
def unarchived(tmp_path):
    return FakeService(tmp_path, Queue)


def test_each_tenant_has_its_own(unarchived):
    ours, theirs = unarchived.client("ours"), unarchived.client("theirs")
    assert ours.put("/v1/lab", json=LAB).json()["details"] == LAB
    assert ours.put("/v1/lab/template", data=TEMPLATE).json()["details"] == LAB
    assert (
        theirs.get("/v1/lab").json().items()
        >= {"details": {}, "has_template": False, "changed_at": None}.items()
    )
    assert theirs.get("/v1/lab/template").status_code == 404
    for api, is_shown in ((ours, True), (theirs, False)):
        text = text_in(
            api.file(f"/v1/assessments/{api.assess(GAUGE)['id']}/report.docx?style=exhibit").content
        )
        assert ("First Lab" in text, "Your reference" in text) == (is_shown, is_shown)
    assert unarchived.client("ours", role="review").put("/v1/lab", json={}).status_code == 403
    assert ours.delete("/v1/lab/template").json()["has_template"] is False


def test_bad_input_changes_nothing(unarchived):
    api = unarchived.api
    api.put("/v1/lab", json=LAB), api.put("/v1/lab/template", data=TEMPLATE)
    answers = [
        api.put("/v1/lab", json={"papre": "A4"}),
        api.put("/v1/lab", json=[]),
        api.put("/v1/lab/template", data=b"not Word"),
        api.put("/v1/lab/template", data=bytes(6 * 2**20)),
        api.get(f"/v1/assessments/{api.assess(GAUGE)['id']}/report.xlsx?style=exhibit"),
    ]
    assert [each.status_code for each in answers] == [422, 422, 422, 413, 422]
    assert (api.get("/v1/lab").json()["details"], api.get("/v1/lab/template").content) == (LAB, TEMPLATE)


def test_a_cached_report_does_not_outlast_a_change(unarchived):
    api = unarchived.api
    path = f"/v1/assessments/{api.assess(GAUGE)['id']}/report.html?style=exhibit"
    for name in ("First Lab", "Second Lab"):
        api.put("/v1/lab", json={"lab": name})
        assert name in (answer := api.file(path)).text
    assert answer.headers["Content-Disposition"].endswith('"LAB-2026-0142-exhibit.html"')


def test_an_issued_exhibit_stays_and_has_revisions_of_its_own(archived):
    api = archived.api
    api.put("/v1/lab", json=LAB)
    path = f"/v1/assessments/{api.assess(GAUGE)['id']}"
    first, full = api.file(f"{path}/report.pdf?style=exhibit").content, api.file(f"{path}/report.pdf").content
    api.put("/v1/lab", json=LAB | {"lab": "Second Lab"})
    assert api.file(f"{path}/report.pdf?style=exhibit").content == first
    second = api.post(f"{path}/reports", json={"format": "pdf", "style": "exhibit"}).json()
    assert "Second Lab" in text_in(api.file(second["url"]).content)
    listed = api.get(f"{path}/reports").json()["items"]
    assert [(each["format"], each["style"], each["revision"]) for each in listed] == [
        ("pdf", "exhibit", 1),
        ("pdf", "exhibit", 2),
        ("pdf", "full", 1),
    ]
    assert [api.file(listed[place]["url"]).content for place in (0, 2)] == [first, full]
    changes = api.listed("/v1/audit-trail", action="lab_changed")
    assert [each["detail"]["changed"] for each in changes] == [["lab"], ["approved_by", "lab", "paper"]]


def test_it_survives_the_loss_of_redis_and_an_older_backup_does_not_undo_a_change(archived, tmp_path):
    api = archived.api
    api.put("/v1/lab", json=LAB), api.put("/v1/lab/template", data=TEMPLATE)
    backup = list(export_lines(archived.store))
    later = api.put("/v1/lab", json={"lab": "Second Lab"}).json()
    archived.store.redis.flushall()
    import_lines(archived.store, backup, SERVICE)
    assert (api.get("/v1/lab").json(), api.get("/v1/lab/template").content) == (later, TEMPLATE)
    elsewhere = FakeService(tmp_path)
    assert import_lines(elsewhere.store, backup, SERVICE)["labs"] == 1
    assert elsewhere.api.get("/v1/lab").json()["details"] == LAB
