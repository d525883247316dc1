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
from tests.core.test_properties import by_position, random_request
from tests.reading.test_own_reports import FILINGS
from tests.support.exhibits import FILED, ble, exhibit, saved, text_in, word_of
from tests.support.filings import ROOT, many_modes
from tests.support.reading import modes_of, refusal, result
from tests.support.seeds import seeds

pytestmark = pytest.mark.slow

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
    unchecked = {each.reason for each in again.audit.unchecked_figures}
    has_gains = "Permitted antenna gain" in text_in(exhibit(request_)) if unchecked else False
    assert again.device == original.device
    assert unchecked == ({"This table of the exhibit is not read back."} if has_gains else set())
    assert again.audit.checked >= 4 * sum(len(region.modes) for region in original.regions.values())


@pytest.mark.parametrize("name", ["charger", "nfc-reader", "phone", "cellular-module", "earth-station"])
def test_measured_devices_read_back(name):
    original, again = read_back(json.loads((ROOT / f"examples/{name}.json").read_text()), "pdf")
    for ours, read in zip(original.regions.values(), again.regions.values(), strict=True):
        assert [each.ratio for each in read.groups] == pytest.approx(
            [each.ratio for each in ours.groups], rel=1e-3
        )


def test_a_chargers_conditions_are_printed_in_words_and_read_back():
    request = json.loads((ROOT / "examples/charger.json").read_text())
    assert "15 W, the client touches the charger, 1 coil at a time" in text_in(exhibit(request))
    _, again = read_back(request, "docx")
    assert [each.met for each in again.regions["US"].inquiry.conditions] == [True] * 6


def test_a_chargers_unmet_conditions_are_read_back_as_unmet():
    request = json.loads((ROOT / "examples/charger.json").read_text())
    unmet = {"client_in_contact": False, "coils": 3, "measured_with_all_coils": False}
    request["transmitters"][0]["charger"] |= unmet
    _, again = read_back(request, "pdf")
    assert [each.met for each in again.regions["US"].inquiry.conditions].count(False) == 2


def test_random_devices_read_back():
    for request in (SPACED, *(random_request(seed, 1 + seed % 3) for seed in seeds(15))):
        request.pop("methods", None)
        _, again = read_back(request, "docx")
        assert [each for each in again.warnings if each.code == "open_question"] == []
        reasons = {each.reason for each in again.audit.unchecked_figures}
        assert [each for each in reasons if "weighted" not in each and "not read back" not in each] == []


def test_random_devices_with_positions_read_back():
    for request in (by_position(80 + seed) for seed in seeds(15)):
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
    assert verdicts(result(edited(request, without("Mode", 2))))["US"] == "fail"


def added_table(tables):
    table = copy.deepcopy(tables["Input"]._tbl)
    tables["Input"]._tbl.addnext(table)
    for cell, text in zip(
        table.xpath(".//w:t"), ["Radio", "Band", "Output", "LTE", "700 MHz", "33 dBm"], strict=True
    ):
        cell.text = text


@pytest.mark.parametrize(
    "change",
    [
        retyped("Mode", 1, 5, "5"),
        retyped("Mode", 1, 2, "915"),
        retyped("Mode", 1, 9, "See annex"),
        retyped("Limits", 1, 3, "10 %"),
        retyped("Limits", 1, 4, "5 cm"),
        added_table,
    ],
)
def test_what_contradicts_the_inputs_or_is_not_understood_is_no_pass(change):
    again = result(edited(TWO_RADIOS, change))
    assert (again.verdict, again.audit.unchecked > 0) == ("evaluation_required", True)


def reworded(request, old, new):
    word = word_of(exhibit(request))
    pieces = [each for each in word.element.body.xpath(".//w:t") if old in (each.text or "")]
    pieces[0].text = pieces[0].text.replace(old, new)
    return saved(word)


@pytest.mark.parametrize(
    ("request_", "old", "new", "asked"),
    [
        (ble(), "Pass", "FAIL", "the overall result"),
        (
            ble(),
            "The device meets the RF exposure requirements for",
            "Compliance is not shown for",
            "overall",
        ),
        (ble(), "for the United States.", "for the United States and Canada.", "was Canada assessed"),
        (ble(), "The device is mobile", "The device is portable", "Is the device portable"),
        (ble("US", "45 cm"), "at least 45 cm", "at least 20 cm", "at least 20 cm from all persons"),
        (ble("US", "10 mm"), "at least 10 mm", "at least 5 mm", "at least 5 mm from the body"),
        (ble(), "20 cm from all persons", "20 cm from the body", "not assessed there"),
    ],
)
def test_a_sentence_that_says_other_than_the_tables_is_asked_about(request_, old, new, asked):
    again = result(reworded(request_, old, new))
    assert again.verdict == "evaluation_required"
    assert any(asked in each.message for each in again.warnings)


def without(heading, *rows):
    def change(tables):
        for row in [tables[heading].rows[each] for each in rows]:
            tables[heading]._tbl.remove(row._tr)

    return change


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (without("Mode", 1), "no row of results for US"),
        (without("Worst mode of each transmitter", 1, 2, 3), "no sum for US"),
        (retyped("Mode", 1, 1, "LTE"), "another name"),
    ],
)
def test_an_incomplete_exhibit_is_not_verified(change, reason):
    (unchecked,) = result(edited(TWO_RADIOS, change)).audit.unchecked_figures
    assert reason in unchecked.reason


def test_a_band_on_a_cover_page_is_no_further_mode():
    word = word_of(exhibit(ble()))
    for cell, text in zip(word.add_table(1, 2).rows[0].cells, ["Band", "2402-2480 MHz"], strict=True):
        cell.text = text
    assert result(saved(word)).verdict == "pass"


def test_a_verdict_that_rests_on_an_open_question_is_no_finding():
    original, _ = read_back(ble(power="35 dBm", power_in_doubt="3 dB"), "docx")
    assert original.verdict == "evaluation_required"


@pytest.mark.parametrize("format", ["pdf", "docx"])
@pytest.mark.parametrize("are_modes", [False, True])
def test_a_group_that_is_only_asked_about_is_not_read_back_as_stated(are_modes, format):
    radios = [
        {"frequency": "2450 MHz", "eirp": "35 dBm", "unsummed_radio": name} for name in "ab"
    ]  # 0.63 each
    apart = [radio | {"id": radio["unsummed_radio"]} for radio in radios]
    request = ble() | {"transmitters": [{"id": "both", "modes": radios}] if are_modes else apart}
    original, _ = read_back(request | {"simultaneous": []}, format)
    assert original.verdict == "evaluation_required"


@pytest.mark.parametrize("format", ["pdf", "docx"])
def test_a_measurement_of_another_mode_gives_no_pass_when_read_back(format):
    # 53 dBm of EIRP is 397 W/m² at 20 cm, against 10.
    request = ble(
        power="30 dBm", measured_power_density="2 W/m2", modes=[{"gain": "0 dBi"}, {"gain": "23 dBi"}]
    )
    content = exhibit(request, format)
    assert "2 Measured on another mode Measured power density" in text_in(content)
    again = result(content)
    assert (again.verdict, again.findings) == ("evaluation_required", [])
    assert "is not read back" in refusal(exhibit(request, format, style="full"))


def test_a_transmitter_may_be_named_by_its_first_mode_alone():
    again = result(reworded(TWO_RADIOS, "(No. 1–2)", "(No. 1)"))
    assert [group.transmitters for group in again.regions["US"].groups] == [["zigbee", "radar"]]


def distance_again(tables):
    for cell, text in zip(tables["Input"].add_row().cells, ["All", "Distance", "2 m"], strict=True):
        cell.text = text


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (retyped("Input", 1, 1, "Colour"), "'Colour' is not known"),
        (distance_again, "'Distance' is given twice"),
        (retyped("Mode", 1, 0, "9"), "no mode with the number '9'"),
        (retyped("Transmitter", 1, 4, "16 dBm"), "must end in"),
    ],
)
def test_a_table_that_no_longer_fits_is_refused(change, said):
    assert said in refusal(edited(TWO_RADIOS, change))


def test_the_desk_can_outline_a_pdf_with_equations():
    outline = outline_of(io.BytesIO(exhibit(ble(), "pdf")), SheetOptions(), Changes(), Filing(1))
    assert "4πR^2" in msgspec.json.encode(outline).decode()


@pytest.mark.parametrize("format", ["pdf", "docx"])
@pytest.mark.parametrize(
    ("fields", "top"),
    [
        ({"frequency": "LTE B2", "measured_sar_1g": "1.2 W/kg"}, {"methods": ["fcc_sar_exemption"]}),
        ({"frequency": "LTE B2", "measured_sar_1g": [{"position": "back", "value": "1.60004 W/kg"}]}, {}),
        (
            {
                "frequency": "127.7 kHz",
                "distance": "20 cm",
                "wireless_power": True,
                "measured_e_field": [{"position": "top", "value": "2 V/m"}],
                "measured_h_field": [{"position": "top", "value": "2.0484 uT"}],  # 1.63006 A/m
            },
            {},
        ),
    ],
)
def test_an_exhibit_that_does_not_pass_never_reads_back_as_a_pass(format, fields, top):
    request = {"regions": ["US"], "distance": "5 mm", "transmitters": [{"id": "a", **fields}], **top}
    assert "pass" not in (rfexposure.assess(request).verdict, result(exhibit(request, format)).verdict)
