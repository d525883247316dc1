"""Our own reports read back to the modes that they were made from, and draw no finding."""

import pytest

import rfexposure
from rfexposure.reports import render_report
from tests.support.filings import GAUGE, crowded, request
from tests.support.reading import modes_of, refusal, result

pytestmark = pytest.mark.slow

TAG = {
    "regions": ["US-KDB447498-V06", "CA-RSS102-5", "EU"],
    "distance": "5 mm",
    "body_part": "extremity",
    "transmitters": [{"id": "BLE", "frequency": "2402-2480 MHz", "power": "3±1 dBm", "gain": "0.5 dBi"}],
}
TRACKER = {
    "regions": ["US", "UK", "AU", "NZ"],
    "distance": "25 cm",
    "simultaneous": [["modem", "beacon"]],
    "transmitters": [
        {
            "id": "modem",
            "gain": "2 dBi",
            "loss": "0.5 dB",
            "modes": [
                {"name": "low", "frequency": "824-849 MHz", "power": "33 dBm", "duty_cycle": "1/8"},
                {"name": "high", "frequency": "1850-1910 MHz", "power": "250 mW"},
            ],
        },
        {"id": "beacon", "frequency": "2440 MHz", "erp": "4 dBm"},
        {"id": "key", "frequency": "433.92 MHz", "field_strength": "85 dBuV/m @ 3 m", "regions": ["US"]},
    ],
}
FILINGS = {"gauge": GAUGE, "tag": TAG, "tracker": TRACKER, "failing": request(eirp="9 W")}


@pytest.mark.parametrize("format", ["pdf", "docx"])
@pytest.mark.parametrize("name", FILINGS)
def test_a_report_reads_back(name, format):
    original = rfexposure.assess(FILINGS[name])
    again = result(render_report(original, format))
    assert modes_of(again) == [pytest.approx(each) for each in modes_of(original)]
    assert {key: region.verdict for key, region in again.regions.items()} == {
        key: region.verdict for key, region in original.regions.items()
    }
    assert again.findings == []
    assert again.audit.checked >= 4 * len(original.inputs)


@pytest.mark.parametrize("format", ["pdf", "docx"])
def test_a_report_that_sets_out_only_its_worst_group_is_refused(format):
    assert "many groups" in refusal(render_report(rfexposure.assess(crowded(12, 1, 40, 8)), format))
