"""An exhibit reads back from its printed tables, and an edit to it does not go unnoticed."""

import copy
import io
import json

import msgspec
import pytest

import rfexposure
from rfexposure.intake.filing import Filing
from rfexposure.reading.options import SheetOptions
from rfexposure.review.changes import Changes
from rfexposure.review.outlining import outline_of
from tests.core.test_properties import random_request
from tests.reading.test_own_reports import FILINGS
from tests.support.exhibits import FILED, ble, exhibit, saved, word_of
from tests.support.filings import ROOT, many_modes
from tests.support.reading import modes_of, refusal, result

TWO_RADIOS = FILED["two radios"][1]
CHAINS = [{"gain": "3 dBi", "power": "17±1 dBm"}, {"gain": "5 dBi", "power": "16±1 dBm"}]
MIMO = ble() | {
    "transmitters": [{"id": "a + b", "frequency": "U-NII-1", "chains": CHAINS, "correlation": "cdd"}]
}
TINY = ble(power="-70 dBm", population="occupational")
SPACED = ble("US", "0 mm", power="0.9 mW") | {"radiator_spacing": "2 cm"}
SPACED["transmitters"].append(SPACED["transmitters"][0] | {"id": "second"})


def verdicts(assessed):
    return {name: region.verdict for name, region in assessed.regions.items()}


def read_back(request, format):
    original, again = rfexposure.assess(request), result(exhibit(request, format))
    assert (verdicts(again), again.findings) == (verdicts(original), [])
    return original, again


@pytest.mark.parametrize("format", ["pdf", "docx"])
@pytest.mark.parametrize(
    "request_",
    [
        *(request for _, request in FILED.values()),
        *FILINGS.values(),
        MIMO,
        TINY,
        many_modes(70, ("US", "EU")),
    ],
)
def test_every_figure_is_checked_and_none_draws_a_finding(request_, format):
    original, again = read_back(request_, format)
    assert modes_of(again) == [pytest.approx(each) for each in modes_of(original)]
    assert (again.device, again.audit.unchecked_figures) == (original.device, [])
    assert again.audit.checked >= 4 * sum(len(region.modes) for region in original.regions.values())


@pytest.mark.parametrize("name", ["charger", "nfc-reader", "phone", "cellular-module", "earth-station"])
def test_measured_devices_read_back(name):
    original, again = read_back(json.loads((ROOT / f"examples/{name}.json").read_text()), "pdf")
    for ours, read in zip(original.regions.values(), again.regions.values(), strict=True):
        assert [each.ratio for each in read.groups] == pytest.approx(
            [each.ratio for each in ours.groups], rel=1e-3
        )


def test_random_devices_read_back():
    for request in (SPACED, *(random_request(seed, 1 + seed % 3) for seed in range(40))):
        request.pop("methods", None)
        read_back(request, "docx")


def edited(request, change):
    word = word_of(exhibit(request))
    change({table.cell(0, 1).text: table for table in reversed(word.tables)})
    return saved(word)


def retyped(heading, row, column, text):
    def change(tables):
        tables[heading].cell(row, column).text = text

    return change


@pytest.mark.parametrize(
    ("change", "figure"),
    [
        (retyped("Mode", 2, 6, "0.006914"), "value"),
        (retyped("Mode", 2, 7, "5"), "limit"),
        (retyped("Mode", 2, 4, "55.08"), "eirp"),
        (retyped("Worst mode of each transmitter", 3, 3, "0.05"), "value"),
        (retyped("Transmitter", 2, 4, "36.41 dBm, conducted"), "value"),
    ],
)
def test_an_edited_figure_is_a_finding(change, figure):
    assert figure in {finding.figure for finding in result(edited(TWO_RADIOS, change)).findings}


def test_a_failing_mode_fails_without_its_row_of_results():
    request = copy.deepcopy(TWO_RADIOS)
    request["transmitters"][0]["modes"][1]["gain"] = "28 dBi"

    def remove(tables):
        tables["Mode"]._tbl.remove(tables["Mode"].rows[2]._tr)

    assert verdicts(result(edited(request, remove)))["US"] == "fail"


def added_table(tables):
    table = copy.deepcopy(tables["Input"]._tbl)
    tables["Input"]._tbl.addnext(table)
    for cell, text in zip(
        table.xpath(".//w:t"), ["Radio", "Band", "Output", "LTE", "700 MHz", "33 dBm"], strict=True
    ):
        cell.text = text


@pytest.mark.parametrize("change", [retyped("Mode", 1, 5, "5"), retyped("Mode", 1, 2, "915"), added_table])
def test_what_contradicts_the_inputs_or_is_not_understood_is_no_pass(change):
    again = result(edited(TWO_RADIOS, change))
    assert (again.verdict, again.audit.unchecked > 0) == ("evaluation_required", True)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (retyped("Input", 1, 1, "Colour"), "'Colour' is not known"),
        (retyped("Mode", 1, 0, "9"), "no mode with the number '9'"),
        (retyped("Transmitter", 1, 4, "16 dBm"), "must end in"),
    ],
)
def test_a_table_that_no_longer_fits_is_refused(change, said):
    assert said in refusal(edited(TWO_RADIOS, change))


def test_the_desk_can_outline_a_pdf_with_equations():
    outline = outline_of(io.BytesIO(exhibit(ble(), "pdf")), SheetOptions(), Changes(), Filing(1))
    assert "4πR^2" in msgspec.json.encode(outline).decode()
