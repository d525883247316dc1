"""A request from test reports."""

import pytest

import rfexposure
from rfexposure.application.drafting import draft_of
from rfexposure.reports import render_report
from tests.support.applications import SAMPLE, manual, radio_report, read, wifi_report
from tests.support.reading import result


@pytest.fixture(scope="module")
def draft():
    return rfexposure.draft_request(sorted(SAMPLE.glob("test-report-*")))


def test_each_radio_has_its_highest_power_and_its_gain_with_their_pages(draft):
    modes = [mode for each in draft.request["transmitters"] for mode in each["modes"]]
    assert [(each["frequency"], each["power"], each["gain"]) for each in modes] == [
        ("903-927.5 MHz", "21.43 dBm", "2.00 dBi"),
        ("2412-2462 MHz", "20.14 dBm", "3.20 dBi"),
    ]
    assert [(each.field, each.fact.page) for each in draft.inputs] == [("power", 3), ("gain", 2)] * 2
    assert [
        word for word in ("tolerance", "distance", "simultaneous") if word not in str(draft.questions)
    ] == []


def test_it_passes_only_once_its_questions_are_answered_and_its_exhibit_reads_back(draft):
    request = draft.request | {"distance": "20 cm"}
    assert rfexposure.assess(request).verdict == "evaluation_required"
    del request["open_question"]
    assessed = rfexposure.assess(request)
    again = result(render_report(assessed, "pdf", style="exhibit"))
    assert (assessed.verdict, again.verdict, again.audit.findings) == ("pass", "pass", [])


@pytest.mark.parametrize("slip", [{"power": "10 dBm"}, {"gain": "-12 dBi"}])
def test_a_figure_under_the_one_that_it_cites_hides_no_excess(slip):
    request = draft_of(read(wifi_report("29.9", gain="9 dBi"))).request | {"distance": "20 cm"}  # 1.54 mW/cm²
    del request["open_question"]
    (mode,) = request["transmitters"][0]["modes"]
    mode |= slip
    assert rfexposure.assess(request).verdict == "evaluation_required"
    del mode["power_source"], mode["gain_source"]
    assert rfexposure.assess(request).verdict == "pass"


def test_what_no_report_gives_is_asked_for_and_never_filled_in():
    draft = draft_of(
        read(wifi_report(gain=""), radio_report("See part 2.", band="LoRa: 903-927.5 MHz", number="T-2"))
    )
    lora, wifi = (each["modes"][0] for each in draft.request["transmitters"])
    assert ("power" in lora, "gain" in wifi) == (False, False)
    assert [each for each in ("power of LoRa", "gain of Wi-Fi") if each not in str(draft.questions)] == []


def test_documents_with_no_radio_are_refused():
    with pytest.raises(rfexposure.InputError, match="No radio was found"):
        draft_of(read(manual("Hello.")))
