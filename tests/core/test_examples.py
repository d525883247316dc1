"""Every example is assessed, and its report holds the tables of its kind of device."""

import json

import pytest

import rfexposure
from rfexposure.reports import render_report
from tests.support.filings import ROOT

TABLES = {
    "charger": ["Measured figures: H field (A/m)", "Measured fields", "No inquiry to the FCC is required"],
    "nfc-reader": ["Measured fields", "Nerve stimulation sum"],
    "cellular-module": ["Permitted antenna gain", "LTE B4 (1710-1755 MHz)", "27.50(d)(4)"],
    "phone": ["The sum at each position", "SAR to peak location separation ratio", "&lt;0.1"],
    "earth-station": ["Safe distance on the axis", "Findings at the antenna"],
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TABLES)
def test_an_example_passes_and_is_reported_in_every_format(name):
    result = rfexposure.assess(json.loads((ROOT / f"examples/{name}.json").read_text()))
    html = render_report(result, "html").decode()
    assert (result.verdict, [text for text in TABLES[name] if text not in html]) == ("pass", [])
    assert [render_report(result, each)[:2] for each in ("pdf", "docx", "xlsx")] == [b"%P", b"PK", b"PK"]
