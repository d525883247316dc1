"""What the exhibit says, and what it leaves to the working record."""

import json
import re

import pypdfium2
import pytest

import rfexposure
from rfexposure.reports import render_report
from rfexposure.reports.notation import Atom, Brackets, Fraction, Root, Script, parse
from rfexposure.rules import REGIONS
from tests.support.exhibits import DETAILS, FILED, ble, exhibit, text_in, word_of
from tests.support.filings import ROOT

FORMATS = ["pdf", "docx", "html"]
JARGON = re.compile(r"[a-z]_[a-z]|\^|`|third-party|unofficial|from memory|labs' summaries|Max\. gain")
TABLE_11 = "RSS-102 Issue 6 §6.3 Table 11"
CHECKED = {"source_checks": [{"source": TABLE_11.lower(), "checked_by": "A checker", "date": "2026-01-05"}]}


def pages(request, **details):
    return pypdfium2.PdfDocument(exhibit(request, "pdf", DETAILS | details))


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize("name", FILED)
def test_a_filed_device_takes_no_more_pages_than_labs_file(name, paper):
    most, request = FILED[name]
    pdf = pages(request, paper=paper)
    assert len(pdf) <= most
    assert pdf[0].get_size() == pytest.approx({"A4": (595.3, 841.9), "Letter": (612, 792)}[paper], abs=0.1)


@pytest.mark.parametrize("region", REGIONS)
def test_one_radio_in_one_region_takes_two_pages_at_most(region):
    most = 3 if REGIONS[region].has_cover_sheet else 2  # the cover sheet has a page of its own
    assert max(len(pages(ble(region, distance), paper="Letter")) for distance in ("20 cm", "10 mm")) <= most


@pytest.mark.parametrize("format", FORMATS)
def test_it_has_what_an_accredited_report_needs(format):
    text = text_in(exhibit(FILED["two radios"][1], format))
    wanted = [
        *(" ".join(each.split()) for each in DETAILS.values() if isinstance(each, str)),
        *("2ABCD-LG9", "T-1040", "2026-03-01", "First issue", "Prepared by", "Reviewed by", "Approved by"),
        *("apply only to the device", "supplied by the client", "reproduced except in full", "End of report"),
        *("mobile (47 CFR 2.1091(b))", "at least 20 cm from all persons", "au moins 20 cm"),
        # 17.41 dBm + 8 dBi is 347.5 mW, which gives 0.06914 mW/cm² at 20 cm; the radar adds 0.0005.
        *("347.5", "0.06914", "0.06964", "Company number 12345", "0.6914 W/m²", "Declaration"),
    ]
    assert [each for each in wanted if each not in text] == []


def test_a_portable_device_shows_only_the_exemption_that_it_passes_by():
    text = text_in(exhibit(ble("US", "10 mm")))
    # 3060 mW × (1 cm / 20 cm)^1.905 at 2.48 GHz
    assert all(
        each in text
        for each in ("portable (47 CFR 2.1093(b))", "SAR-based exemption", "10.17", "No SAR test")
    )
    assert not any(each in text for each in ("1 mW exemption", "MPE-based", "2.1091"))


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.json")), ids=lambda path: path.stem)
def test_no_example_has_jargon(path):
    request = json.loads(path.read_text())
    if "transmitters" in request:
        assert JARGON.findall(text_in(exhibit(request, "html"))) == []
    else:
        assert request["lab"].split("\n")[0] in text_in(exhibit(ble(), details={}, lab=request))


@pytest.mark.parametrize("format", FORMATS)
def test_the_full_report_has_no_jargon_either(format):
    request = ble("CA", "20 cm", body_part="head_body", power="-20 dBm") | {"regions": ["US", "CA"]}
    text = text_in(exhibit(request, format, style="full"))
    assert re.findall(r"head_body|\^|`|third-party|Max\. gain|Passes from", text) == []
    assert "mobile (47 CFR 2.1091(b))" in text
    assert text.index("Signature") < text.index("Figures seen in")


@pytest.mark.parametrize(
    ("request_", "said"),
    [
        (ble("CA", power="40 dBm"), "does not comply for Canada"),
        (ble("CA", "5 mm", power="20 dBm"), "Compliance is not shown for Canada"),
        (ble("CA") | {"open_question": "Is there a second radio?"}, "Is there a second radio?"),
    ],
)
def test_what_does_not_pass_declares_nothing(request_, said):
    text = text_in(exhibit(request_))
    assert said in text
    assert not any(each in text for each in ("meets", "Declaration", "No SAR test", "user manual"))


def test_a_pass_in_one_region_is_not_said_of_another():
    request = ble(power="35 dBm") | {"regions": ["US", "CA"]}  # 6.3 W/m², against 10 and 5.35
    text = text_in(exhibit(request))
    assert "does not comply for Canada" in text
    assert "requirements for the United States." in text
    assert "For the United States: To meet the limits" in text
    assert "Canada" not in text_in(exhibit(request, region="US"))


@pytest.mark.parametrize("region", [None, "EU"])
def test_no_sar_test_is_not_said_of_a_device_that_needs_one_elsewhere(region):
    request = ble("US", "5 mm", power="10 mW") | {"regions": ["US", "EU"]}  # against 2.7 mW and 20 mW
    text = text_in(exhibit(request, region=region))
    assert ("requirements for the European Union." in text, "No SAR test" in text) == (True, False)


@pytest.mark.parametrize("style", ["exhibit", "full"])
def test_the_manual_states_the_distance_that_was_assessed(style):
    text = text_in(exhibit(ble("US", "45 cm"), style=style))
    assert re.findall("at least (.{1,9}) from all persons", text) == ["45 cm"]
    assert ("would allow a statement of at least 20 cm" in text) == (style == "full")


@pytest.mark.parametrize(("reflection", "factor"), [("ground", "2.56"), ("full", "4")])
def test_the_reflection_factor_is_printed(reflection, factor):
    assert f"and is {factor} for No. 1." in text_in(exhibit(ble(ground_reflection=reflection)))


def test_limits_at_mid_band_are_warned_of_once():
    assert text_in(exhibit(FILED["six regions"][1])).count("A band edge may be more restrictive") == 1


@pytest.mark.parametrize("style", ["exhibit", "full"])
@pytest.mark.parametrize(("uncertainty", "is_guarded"), [("1 dB", False), ("3 dB", True)])  # 26 % and 100 %
def test_the_decision_rule_admits_a_limit_lowered_for_uncertainty(style, uncertainty, is_guarded):
    text = text_in(exhibit(ble("EU", power="30 dBm", uncertainty=uncertainty), style=style))
    assert ("as a guard band" in text, "no guard band" in text) == (is_guarded, not is_guarded)


def test_it_says_which_modes_send_together_and_which_do_not():
    text = text_in(exhibit(FILED["two radios"][1]))
    assert ("zigbee (No. 1–2) + radar (No. 3)" in text, "one of its modes at a time" in text) == (True, True)


def beside(request, **fields):
    request["transmitters"].append(request["transmitters"][0] | fields)
    return request


def test_each_use_has_its_own_statement_and_its_own_line_on_the_cover_sheet():
    request = beside(ble("CA"), id="Tag", distance="10 mm", body_part="extremity", power="0 dBm")
    text = text_in(exhibit(request))
    wanted = [
        "For BLE: To meet the limits",
        "For Tag: This equipment meets the limits for exposure to radio-frequency energy when it is kept at "
        "least 10 mm from the body. It is assessed for the hands",
        "Pour Tag : ",
        "Mobile General public 1 100 % 20 cm",
        "Limbs General public 2 100 % 1 cm 1 mW SAR exemption",
        "counts by 0.25 times its ratio",
    ]
    assert [each for each in wanted if each not in text] == []


def test_a_group_that_needs_no_sum_shows_none():
    request = beside(ble("US", "0 mm", power="0.9 mW", frequency="100 MHz"), id="second")
    text = text_in(exhibit(request | {"radiator_spacing": "2 cm"}))
    assert ("which pass by 47 CFR 1.1307(b)(3)(ii)(A)" in text, "Sum (limit 1)" in text) == (True, False)


def test_the_1_mw_exemption_does_not_stand_beside_a_sum_that_does_not_use_it():
    text = text_in(exhibit(beside(ble("US", "10 mm", power="0.5 mW"), id="second", power="4 mW")))
    assert ("SAR-based exemption" in text, "1 mW exemption" in text) == (True, False)


def test_a_mode_that_no_method_covers_has_a_row():
    assert "no method settles No. Mode Result 1 BLE Evaluation required" in text_in(
        exhibit(ble(frequency="200 GHz"))
    )


def test_a_note_says_what_is_assumed_and_not_what_to_enter():
    request = ble(frequency="5500 MHz", population="occupational")
    text = text_in(exhibit(request))
    assert "workers (controlled exposure)" in text
    assert ("taken not to be a U-NII" in text, "set its" in text) == (True, False)
    assert "set its “Population” to general" in text_in(exhibit(request, style="full"))


def test_an_open_question_is_asked_once():
    request = ble() | {"regions": ["US", "CA"], "open_question": "Is there a second radio?"}
    assert text_in(exhibit(request)).count("Is there a second radio?") == 1
    assert "Is there a second radio?" in text_in(exhibit(request, region="US"))


def test_an_unconfirmed_source_has_one_line_until_the_lab_has_checked_it():
    request = ble("CA", "10 mm")
    assert text_in(exhibit(request)).count("not yet confirmed") == 1
    other = {"source_checks": [CHECKED["source_checks"][0] | {"source": "RSS-102 Issue 6"}]}
    assert "not yet confirmed" in text_in(exhibit(request, lab=other))
    for options in ({"lab": CHECKED}, {"details": CHECKED, "lab": other}):
        text = text_in(exhibit(request, **options))
        assert (TABLE_11 in text, "confirmed" in text, "A checker" in text) == (True, False, False)
        assert "A checker, 2026-01-05" in text_in(exhibit(request, style="full", **options))


def test_the_requests_details_win_over_the_labs():
    lab = {"lab": "Stored lab", "approved_by": "Stored manager", "prepared_by": "Stored engineer"}
    text = text_in(exhibit(ble(), details={"signatory": "Own manager"}, lab=lab))
    assert [each in text for each in ("Stored lab", "Stored engineer", "Own manager", "Stored manager")] == [
        *[True] * 3,
        False,
    ]


@pytest.mark.parametrize("format", FORMATS)
def test_users_text_stays_text(format):
    text = "<b>#x $y$ {{lab}} *z*"
    content = exhibit(ble(id=text), format, {"applicant": text, "remarks": text})
    assert text_in(content).count(text) >= 3


def test_word_has_real_heading_numbers_and_equations():
    word = word_of(exhibit(ble()))
    headings = [each for each in word.paragraphs if each.style.name == "Heading 1"]
    assert [each.text for each in headings[:2]] == ["The device", "United States"]
    (number,) = {each._p.pPr.numPr.numId.val for each in headings}
    assert word.part.numbering_part.element.num_having_numId(number) is not None
    assert "".join(word.element.body.xpath(".//m:oMath/m:f/m:den//m:t/text()")) == "4πR2"


def test_html_has_mathml():
    assert (
        "<msup><mrow><mi>f</mi></mrow><mrow><mn>0.6834</mn></mrow></msup>"
        in exhibit(ble("CA"), "html").decode()
    )


def test_the_notation():
    f, two = Atom("f", True), Atom("2")
    assert parse("180/f^2") == [Fraction([Atom("180")], [Script([f], [two], True)])]
    assert parse('2 √{2 f} " W"') == [two, Root([two, f]), Atom(" W")]
    assert parse("(f/2)_fG") == [
        Script([Brackets([Fraction([f], [two])])], [Script([f], [Atom("GHz")], False)], False)
    ]


@pytest.mark.parametrize(("format", "style"), [("xlsx", "exhibit"), ("json", "exhibit"), ("pdf", "brief")])
def test_another_style_or_format_is_refused(format, style):
    with pytest.raises(rfexposure.InputError, match="style"):
        render_report(rfexposure.assess(ble()), format, style=style)
