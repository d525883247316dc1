"""The routes of single assessments."""

import io
import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pypdf
import pytest
from pytest import approx

import rfexposure
from tests.support.filings import GAUGE, request, validation_request

JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def api(any_api):
    return any_api


def test_submit_poll_and_download(api):
    filing = validation_request("six-region-900mhz")
    accepted = api.post("/v1/assessments", json=filing)
    assert accepted.status_code == 202
    assert accepted.headers["Location"] == f"/v1/assessments/{accepted.json()['id']}"

    job = api.finished(accepted.json())
    check = job["result"]["regions"]["CA-RSS102-5"]["modes"][0]["checks"]["power_density"]
    assert (check["value"], check["limit"]) == approx((0.08049, 2.767), rel=2e-4)
    assert job["result"] == rfexposure.to_dict(rfexposure.assess(filing))
    assert job["request"] == filing

    pdf = api.file(accepted.headers["Location"] + "/report.pdf")
    assert pdf.headers["Content-Type"] == "application/pdf"
    assert "0.008049" in "".join(
        page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf.content)).pages
    )


def test_a_failing_device_is_a_job_that_succeeded(api):
    job = api.submit(request(power="1 W", gain="20 dBi"), Prefer="wait=30")
    assert (job["status"], job["result"]["verdict"]) == ("succeeded", "fail")


@pytest.mark.parametrize(("format", "start"), [("docx", b"PK"), ("xlsx", b"PK"), ("html", b"<!doctype")])
def test_other_report_formats_and_a_hostile_reference(api, format, start):
    job = api.assess(GAUGE | {"reference": 'a"; x=\r\nSet-Cookie: 基'})
    response = api.file(f"/v1/assessments/{job['id']}/report.{format}?region=CA")
    assert response.content.startswith(start)
    assert response.headers["Content-Disposition"].endswith(f'filename="a-x-Set-Cookie-CA-report.{format}"')
    assert api.get(f"/v1/assessments/{job['id']}/report.{format}?region=AU").status_code == 422


def test_bad_input_is_a_problem_document_with_every_fault(api):
    body = '{"regions": ["US"], "distance": NaN, "transmitters": [{"id": "a", "frequency": "2 mHz", "power": "1 MW"}]}'
    response = api.post("/v1/assessments", data=body, headers=JSON)
    assert (response.status_code, response.headers["Content-Type"]) == (422, "application/problem+json")
    pointers = {error["pointer"] for error in response.json()["errors"]}
    assert pointers == {"/distance", "/transmitters/0/frequency", "/transmitters/0/power"}


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        ("{", JSON, 422),
        ("[" * 100_000, JSON, 422),
        ('{"regions": ["US"], "regions": ["EU"]}', JSON, 422),
        ('{"\\ud800": "\\ud800", "reference": "\\ud800"}', JSON, 422),
        (" " * (2**21 + 1), JSON, 413),
        (json.dumps(GAUGE), {"Content-Type": "text/plain"}, 415),
        (json.dumps(GAUGE).encode("utf-16"), JSON, 202),
    ],
    ids=["broken", "deep", "repeated key", "surrogate", "large", "untyped", "utf-16"],
)
def test_bodies(api, body, headers, status):
    assert api.post("/v1/assessments", data=body, headers=headers).status_code == status


def test_concurrent_retries_make_one_job(api):
    key = {"Idempotency-Key": str(uuid.uuid4())}
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: api.submit(GAUGE, **key)["id"], range(24)))
    assert len(ids) == 1
    assert api.submit(dict(reversed(GAUGE.items())), **key)["id"] in ids
    assert api.post("/v1/assessments", json=GAUGE | {"reference": "other"}, headers=key).status_code == 422


def test_etag(api):
    path = f"/v1/assessments/{api.assess(GAUGE)['id']}"
    unchanged = api.get(path, headers={"If-None-Match": api.get(path).headers["ETag"]})
    assert (unchanged.status_code, unchanged.content) == (304, b"")


def test_the_list_is_paged_and_filtered(api):
    reference = str(uuid.uuid4())
    jobs = [api.assess(request(eirp=f"{watts} W", top={"reference": reference})) for watts in (1, 9, 2, 9, 3)]
    ids = [job["id"] for job in jobs]

    def listed(**query):
        found, cursor = [], None
        while True:
            page = api.get("/v1/assessments", params={"limit": 2, "cursor": cursor, **query}).json()
            found += [item["id"] for item in page["items"]]
            if not (cursor := page["next_cursor"]):
                return found[::-1]

    assert listed(reference=reference) == listed(search=reference[5:20].upper()) == ids
    assert listed(verdict="fail", reference=reference) == [ids[1], ids[3]]
    assert listed(status="queued", reference=reference) == []
    assert listed(created_after=jobs[1]["created_at"], created_before=jobs[3]["created_at"]) == ids[1:3]
    assert api.get("/v1/assessments?verdit=fail").json()["errors"][0]["detail"].endswith("'verdict'.")


def test_limits_and_regions(api):
    (found,) = api.get("/v1/limits?region=US&frequency=900 MHz&population=general").json()["items"]
    assert found["limits"]["power_density"]["limit"] == approx(6)
    assert api.get("/v1/limits?region=US&frequency=900").status_code == 422
    regions = {region["id"]: region for region in api.get("/v1/regions").json()["regions"]}
    assert not next(each for each in regions["CA"]["sources"] if "Table 11" in each["clause"])["confirmed"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "lims.example"},
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_with_no_keys_other_sites_are_refused(api, headers):
    assert api.post("/v1/assessments", json=GAUGE, headers=headers).status_code == 403


def test_metrics_and_logs_say_nothing_of_the_device(service):
    api = service.client
    before = api.metric('rfexposure_filings_total{outcome="pass"}')
    job = api.assess(GAUGE | {"reference": "Unreleased"})
    api.get("/v1/assessments?reference=Unreleased", headers={"X-Request-ID": "trace-me-1234"})
    assert api.metric('rfexposure_filings_total{outcome="pass"}') == before + 1
    assert api.metric('rfexposure_job_duration_seconds_bucket{kind="assessment",le="4096.0"}') >= 1
    log = service.log.read_text()
    assert "Unreleased" not in log + api.get("/metrics").text
    entries = [json.loads(line) for line in log.splitlines() if line.startswith("{")]
    assert any(entry.get("job_id") == job["id"] and entry.get("request_id") for entry in entries)
    assert any(entry.get("request_id") == "trace-me-1234" for entry in entries)


def test_with_no_archive_a_job_is_kept_for_30_days(fake):
    job = fake.api.submit(GAUGE)
    fake.work()
    times = [datetime.fromisoformat(fake.api.finished(job)[key]) for key in ("finished_at", "expires_at")]
    assert times[1] - times[0] == timedelta(days=30)
