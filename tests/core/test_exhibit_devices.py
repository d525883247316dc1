"""What an exhibit says for each kind of device: MIMO, installed, worn, module, host and measured."""

import base64
import io
import re

import pypdfium2
import pytest
from docx.oxml.ns import qn
from docx.shared import Mm, Pt
from PIL import Image

import rfexposure
from rfexposure.reports.pictures import logo_png
from tests.support.exhibits import DETAILS, ble, exhibit, saved, text_in, word_of
from tests.support.reading import refusal, result

CHAINS = [{"power": "20 dBm", "gain": "3 dBi"}] * 2
CO_LOCATION = "must not be co-located"


def device(*transmitters, regions=("US",), **more):
    return {"regions": list(regions), "distance": "30 cm", "transmitters": list(transmitters)} | more


def said(request, **options):
    return text_in(exhibit(request, "html", **options))


def picture(size=(40, 20), orientation=1):
    image, exif = Image.new("RGB", size, "grey"), Image.Exif()
    exif[0x0112] = orientation
    image.save(output := io.BytesIO(), "JPEG", exif=exif)
    return base64.b64encode(output.getvalue()).decode()


def with_text_replaced(request, old, new):
    word = word_of(exhibit(request))
    (node,) = [each for each in word.element.body.iter(qn("w:t")) if old in (each.text or "")]
    node.text = node.text.replace(old, new)
    return result(saved(word))


MIMO = device({"id": "Wi-Fi", "frequency": "2437 MHz", "chains": CHAINS, "tolerance": "1 dB"})


@pytest.mark.parametrize("style", ["exhibit", "full"])
def test_mimo_has_each_chain_the_total_and_the_directional_gain(style):
    # Two equal correlated chains add 3.01 dB to the power and to the gain.
    rows = "1 Wi-Fi 1–2 20 dBm 3 dBi 1 Wi-Fi Total 23.01 dBm 24.01 dBm 6.01 dBi correlated"
    assert rows in said(MIMO, style=style)


@pytest.mark.parametrize(("old", "new"), [("23.01 dBm", "20.00 dBm"), ("6.01 dBi", "3.00 dBi")])
def test_a_wrong_total_of_the_chains_is_found_when_it_is_read_back(old, new):
    assert len(with_text_replaced(MIMO, old, new).findings) == 1


@pytest.mark.parametrize("format", ["pdf", "docx"])
def test_a_full_report_with_chains_is_refused_and_not_read_without_them(format):
    request = device(
        {"id": "Wi-Fi", "frequency": "2437 MHz", "power": "20 dBm", "chains": [{"gain": "3 dBi"}] * 2}
    )
    assert "MIMO chains is not read back" in refusal(exhibit(request, format, style="full"))


def test_the_modes_of_one_region_are_numbered_with_no_gap():
    modes = [
        {"name": "EU band", "frequency": "868 MHz", "regions": ["EU"]},
        {"name": "US band", "frequency": "915 MHz", "regions": ["US"]},
    ]
    other = {"id": "BLE", "frequency": "BLE", "eirp": "0 dBm"}
    request = device({"id": "LoRa", "eirp": "14 dBm", "modes": modes}, other, regions=["US", "EU"])
    assert "Not used in this region: No. 1." in said(request)
    alone = said(request, region="US")
    assert re.findall(r"(\d) (?:LoRa:? US|BLE [–2P])", alone) == ["1", "2"] * 3
    assert "Not used" not in alone


WORN = {"frequency": "BLE", "power": "1 dBm", "gain": "0 dBi"}
EARBUDS = device(
    WORN | {"id": "left", "worn_at": "left_ear"},
    WORN | {"id": "right", "worn_at": "right_ear"},
    distance="5 mm",
)


def test_earbuds_that_pass_in_contact_are_not_to_be_kept_away():
    text = said(EARBUDS)
    assert ("with no minimum separation" in text, "at least 5 mm" in text, CO_LOCATION in text) == (
        True,
        False,
        False,
    )
    assert "No sum is needed for a radio that is alone where it is worn: left, worn at the left ear" in text
    again = result(exhibit(EARBUDS))
    assert (again.verdict, again.findings, again.audit.unchecked) == ("pass", [], 0)


def test_the_note_on_contact_follows_the_manuals_text_in_both_languages():
    text = said(ble("CA", "5 mm", power="-5 dBm") | {"regions": ["US", "CA"]})
    assert text.index("no minimum separation") < text.index("sans distance minimale") < text.index("at 0 mm")


MEASURED_AT_5_MM = ble("US", "5 mm", power="20 dBm", measured_sar_1g="0.8 W/kg")


@pytest.mark.parametrize("request_", [MEASURED_AT_5_MM, ble("US", "10 mm")])
def test_contact_is_not_allowed_where_it_was_not_shown(request_):
    assert "no minimum separation" not in said(request_)
    kept = re.search(r"when it is kept at least \d+ mm from the body", said(request_))[0]
    assert with_text_replaced(request_, kept, "with no minimum separation").verdict != "pass"


# 25 W on average. At 1 mW/cm² for workers, √(EIRP / 4π) is 44.6 cm with 0 dBi and 63.0 cm with 3 dBi.
WHIPS = [{"gain": "0 dBi", "distance": "110 cm"}, {"gain": "3 dBi", "distance": "150 cm"}]
VEHICLE = device(
    {"id": "VHF", "frequency": "150 MHz", "power": "50 W", "duty_cycle": "50 %", "modes": WHIPS},
    installation="vehicle",
)


def test_a_vehicle_radio_has_distances_for_operators_and_bystanders_for_each_antenna():
    text = said(VEHICLE)
    assert "VHF (0 dBi) – Operators: 45 cm. Bystanders: 110 cm." in text
    assert "VHF (3 dBi) – Operators: 64 cm. Bystanders: 150 cm." in text
    assert result(exhibit(VEHICLE)).verdict == "pass"
    assert with_text_replaced(VEHICLE, "Bystanders: 150 cm", "Bystanders: 100 cm").verdict != "pass"


def test_bystanders_keep_further_away_than_the_operators_for_whom_a_radio_was_assessed():
    # For the public the limit is a fifth: 99.7 cm and 140.9 cm.
    radio = VEHICLE["transmitters"][0] | {"modes": [{"gain": "0 dBi"}, {"gain": "3 dBi"}]}
    text = said(VEHICLE | {"transmitters": [radio], "distance": "70 cm", "population": "occupational"})
    assert "Operators: 70 cm. Bystanders: 100 cm." in text
    assert "Operators: 70 cm. Bystanders: 141 cm." in text


def test_a_fixed_stations_boundary_for_workers_includes_the_sum():
    # Two carriers of 40 W EIRP give 5 mW/cm² together at 35.7 cm.
    carriers = ({"id": name, "frequency": "2140 MHz", "eirp": "40 W"} for name in "ab")
    text = said(device(*carriers, station="base_station", distance="100 cm"))
    assert "Workers: 36 cm from the antenna. General public: 100 cm from the antenna." in text


@pytest.mark.parametrize(("region", "is_due"), [("US", True), ("CA", True), ("EU", False)])
def test_a_mobile_device_has_a_co_location_clause_in_north_america(region, is_due):
    assert (CO_LOCATION in said(ble(region))) is is_due


@pytest.mark.parametrize(
    ("frequency", "is_a_module"),
    [("777-787 MHz", True), ("1880 MHz", True), ("902.3-914.9 MHz", False), ("2437 MHz", False)],
)
def test_a_cellular_module_has_its_permitted_gains_when_its_bands_are_in_mhz(frequency, is_a_module):
    assert ("Permitted antenna gain" in said(ble(frequency=frequency, power="23 dBm"))) is is_a_module


def test_a_host_names_its_modules_and_keeps_its_own_id():
    details = DETAILS | {"modules": [{"name": "Modem M1", "fcc_id": "2WXYZ-M1", "ic_id": "999-M1"}]}
    assert "Contains FCC ID: 2WXYZ-M1, Contains IC: 999-M1 (Modem M1)" in said(ble(), details=details)
    assert result(exhibit(ble(), details=details)).device.fcc_id == "2ABCD-LG9"


def test_a_measurement_prints_its_own_distance_and_says_where_1_g_stands_in():
    request = MEASURED_AT_5_MM | {"regions": ["US", "EU"]}
    request["distance_by_region"] = [{"region": "EU", "distance": "15 mm"}]
    us, eu = (said(request, region=region) for region in ("US", "EU"))
    assert "Measured at (cm)" in eu
    assert "BLE 2402 0.5 0.8 2 0.4 Pass" in eu
    assert ("1 g stands in" in us, "1 g stands in" in eu) == (False, True)
    assert result(exhibit(request)).verdict == "pass"


def test_canadas_cover_sheet_says_where_a_figure_was_measured_if_that_is_not_the_separation():
    request = ble("CA", "10 mm", power="20 dBm", measured_sar_1g=[{"value": "0.8 W/kg", "distance": "5 mm"}])
    assert "No. 1 was measured at 0.5 cm." in said(request)
    again = result(exhibit(request))
    assert (again.verdict, again.findings) == ("pass", [])


def test_canadas_cover_sheet_gives_the_highest_sum():
    """Each radio gives 1.989 W/m² at 20 cm, against 0.02619 × 2437^0.6834 = 5.404 W/m²."""
    radios = [{"id": id, "frequency": "2437 MHz", "eirp": "1 W"} for id in "ab"]
    request = device(*radios, regions=["CA"], distance="20 cm")
    assert "the ratios add up to at most 0.736" in said(request)
    again = result(exhibit(request))
    assert (again.verdict, again.findings, again.audit.unchecked) == ("pass", [], 0)


RECORD = DETAILS | {
    "instruments": [{"name": "Probe, 0.1 V/m", "serial_number": "S-7", "calibration_due": "2027-01-31"}],
    "setup_pictures": [{"image": picture(orientation=6), "caption": "<Top>"}],
}


@pytest.mark.parametrize("format", ["pdf", "docx", "html"])
def test_a_measured_exhibit_has_its_instruments_and_pictures(format):
    content = exhibit(MEASURED_AT_5_MM, format, RECORD)
    assert "Probe, 0.1 V/m – S-7 – 2027-01-31 Set-up 1: <Top>" in text_in(content)
    if format == "docx":
        (shape,) = word_of(content).inline_shapes
        assert (shape.width.mm, shape.height.mm) == pytest.approx((37.5, 75), abs=0.1)  # turned upright
        assert result(content).verdict == "pass"


def test_more_pictures_than_the_limit_are_refused():
    with pytest.raises(rfexposure.InputError, match=r"setup_pictures.*Give 0 to 4"):
        rfexposure.assess(ble() | {"report": {"setup_pictures": [{"image": picture()}] * 5}})


def test_a_logo_is_turned_as_its_camera_says():
    assert Image.open(io.BytesIO(logo_png(picture(orientation=6)))).size == (20, 40)


def test_the_eu_section_cites_the_directive_and_the_editions():
    text = said(ble("EU"))
    assert "Article 3.1(a) of Directive 2014/53/EU, by EN 62479:2010 and EN IEC 62311:2020" in text


def test_canadas_cover_sheet_and_declaration_have_the_last_page_to_themselves():
    pdf = pypdfium2.PdfDocument(exhibit(ble("CA"), "pdf"))
    *before, last = (" ".join(page.get_textpage().get_text_range().split()) for page in pdf)
    assert "End of report" in before[-1]
    assert "R-1042 · Revision B" in last
    assert all(each in last for each in ("Cover sheet", "12345-LG9", "I declare", "Signature"))


def test_word_with_wide_margins_makes_room_for_figures_and_formulas():
    request = MIMO | {"regions": ["EU"]}
    frame = word_of(exhibit(request))
    frame.element.body.clear_content()
    frame.sections[0].left_margin = frame.sections[0].right_margin = Mm(30)
    frame.styles["Table Number"].font.size = frame.styles["Equation"].font.size = Pt(14)
    own, framed = word_of(exhibit(request)), word_of(exhibit(request, template=saved(frame)))
    (results,) = [table for table in framed.tables if table.cell(0, 2).text.startswith("f")]
    for cell in results.rows[1].cells[2:-1]:  # a digit of Arial is 0.556 of its size wide
        (run,) = cell.paragraphs[0].runs
        assert len(run.text) * 0.556 * run.font.size.pt <= cell.width.pt - 5
    own_lines, framed_lines = (len(each.element.body.xpath(".//m:oMath")) for each in (own, framed))
    assert framed_lines > own_lines
