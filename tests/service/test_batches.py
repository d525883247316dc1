import csv
import io
import uuid

import openpyxl
import pytest
from pytest import approx

import rfexposure
from rfexposure.reports.tables import render_table
from rfexposure.reports.template import TEMPLATE
from tests.support.filings import GAUGE, json_lines, request, typical

SLIP = [{"region": "US", "method": "power_density", "value": "0.01989 mW/cm2"}]


@pytest.fixture(scope="module")
def api(any_api):
    return any_api


@pytest.fixture(scope="module")
def mixed(api):
    filings = [
        request(eirp="1 mW", top={"reference": "fine"}),
        request(power="20 dBm", gain="6 dBi", claims=SLIP, top={"reference": "slip"}),
        request(eirp="1", top={"reference": "no unit"}),
        request(eirp="9 W", top={"reference": "=fails()"}),
    ]
    return api.finished(api.submit_batch(json_lines(filings) + b"\n{broken\n"))


def test_a_bad_filing_gets_its_own_error_and_the_rest_go_on(api, mixed):
    counts = {
        key: mixed[key] for key in ("status", "total", "succeeded", "failed", "with_findings", "causes")
    }
    assert counts == {
        "status": "succeeded",
        "total": 5,
        "succeeded": 3,
        "failed": 2,
        "with_findings": 1,
        "causes": {"gain_left_out": 1},
    }
    assert mixed["verdicts"] == {"pass": 2, "fail": 1, "evaluation_required": 0}
    lines = api.results(mixed)
    assert [(line["line"], "result" in line, "error" in line) for line in lines] == [
        (1, True, False),
        (2, True, False),
        (3, False, True),
        (4, True, False),
        (6, False, True),
    ]
    assert lines[2]["error"]["errors"][0]["pointer"] == "/transmitters/0/eirp"


def test_each_filing_is_an_assessment_with_reports(api, mixed):
    assert api.get(f"/v1/assessments/{mixed['id']}-3").json()["result"]["verdict"] == "fail"
    assert api.file(f"/v1/assessments/{mixed['id']}-3/report.pdf").content.startswith(b"%PDF")
    assert api.get(f"/v1/assessments/{mixed['id']}-4").json()["status"] == "failed"
    assert api.get(f"/v1/assessments/{mixed['id']}-4/report.pdf").status_code == 409
    assert api.get(f"/v1/assessments/{mixed['id']}-5").status_code == 404


def test_the_triage_is_worst_first_and_inert(api, mixed):
    path = f"/v1/batches/{mixed['id']}"
    rows = list(csv.DictReader(io.StringIO(api.file(f"{path}/summary.csv").content.decode("utf-8-sig"))))
    assert [row["Reference"] for row in rows] == ["'=fails()", "no unit", "", "slip", "fine"]
    cell = openpyxl.load_workbook(io.BytesIO(api.file(f"{path}/summary.xlsx").content)).active["B2"]
    assert (cell.value, cell.data_type) == ("=fails()", "s")
    (row,) = api.get(f"{path}/filings?finding=gain_left_out").json()["items"]
    assert (row["printed"], row["computed"]) == ("0.01989 mW/cm2", "0.0792 mW/cm2")
    assert api.get(f"{path}/filings?verdict=error").json()["matching"] == 2


@pytest.mark.slow
def test_results_come_in_input_order_across_chunks(api):
    batch = api.finished(api.submit_batch(map(typical, range(150))))
    lines = api.results(batch)
    assert [line["reference"] for line in lines] == [f"T-{number}" for number in range(150)]
    assert lines[149]["result"] == rfexposure.to_dict(rfexposure.assess(typical(149)))
    assert api.results(batch, "?offset=97") == lines[97:]
    assert api.results(batch, "?offset=150") == []


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_sheet_says_how_it_was_read(api, format):
    batch = api.finished(api.submit_batch(render_table(TEMPLATE, format)))
    assert (batch["verdicts"]["pass"], batch["with_findings"]) == (2, 0)
    assert batch["sheet"]["columns"][8]["read_as"] == "gain in dBi"
    assert api.results(batch)[0]["result"]["regions"]["US"]["modes"][0]["eirp_mw"] == approx(251.19, rel=1e-4)


def test_the_query_supplies_what_a_sheet_lacks(api):
    sheet = b"Frequency (MHz),EIRP (W)\n2450,9\n"
    refused = api.post("/v1/batches", data=sheet, headers={"Content-Type": "text/csv"})
    assert {error["pointer"] for error in refused.json()["errors"]} == {"distance", "region"}
    assert api.finished(api.submit_batch(sheet, "?region=US&set=distance=20 cm"))["verdicts"]["fail"] == 1


def test_a_retried_upload_makes_one_batch(api):
    key = {"Idempotency-Key": str(uuid.uuid4())}
    assert api.submit_batch([GAUGE], **key)["id"] == api.submit_batch([GAUGE], **key)["id"]
    assert api.post("/v1/batches", data=json_lines([GAUGE] * 2), headers=key).status_code == 422


@pytest.mark.parametrize("body", [b"", b"{}\n" * 100_001], ids=["empty", "too many"])
def test_a_file_outside_the_limits_is_refused(api, body):
    assert (
        api.post("/v1/batches", data=body, headers={"Content-Type": "application/x-ndjson"}).status_code
        == 422
    )
