import base64
import html
import io
import re
import subprocess
import zipfile
from datetime import date

import docx
import openpyxl
import pypdf
import pytest
from PIL import Image
from pytest import approx

import rfexposure
from rfexposure.model import figures
from rfexposure.reports import render_report
from rfexposure.reports.build import build_document
from rfexposure.reports.details import Details
from rfexposure.reports.renderers.terminal import render_text
from tests.core.test_properties import random_request
from tests.support.filings import GAUGE, crowded, many_modes, request, validation_request
from tests.support.seeds import seeds

FORMATS = ["pdf", "docx", "xlsx", "html"]


def report(data, format, **options):
    return render_report(
        rfexposure.assess(data), format, details=data.get("report"), issued=date(2026, 3, 1), **options
    )


def text_of(data, format="pdf", **options):
    content = io.BytesIO(report(data, format, **options))
    if format == "pdf":
        text = " ".join(page.extract_text() for page in pypdf.PdfReader(content).pages)
    elif format == "docx":
        text = " ".join(node.text or "" for node in docx.Document(content).element.body.xpath("//w:t"))
    elif format == "xlsx":
        cells = [
            cell for sheet in openpyxl.load_workbook(content) for row in sheet.iter_rows() for cell in row
        ]
        text = " ".join(cell.value for cell in cells if cell.data_type == "s")
    else:
        text = html.unescape(
            re.sub("<style>.*?</style>|<[^>]*>", " ", content.read().decode(), flags=re.DOTALL)
        )
    return " ".join(text.split())


def logo(mode="CMYK", format="JPEG"):
    output = io.BytesIO()
    Image.new(mode, (90, 30)).save(output, format)
    return base64.b64encode(output.getvalue()).decode()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (figures.significant(0.008), "0.008"),
        (figures.significant(7.82e-7), "7.82×10⁻⁷"),
        (figures.ratio_text(1.00001), "1.00001"),
        (figures.against(10.0004, 10.0001), ("10.0004", "10.0001")),
        (figures.rounded_up(20.0001), "20.01"),
        (figures.rounded_up(0.1 + 0.2), "0.3"),
        (figures.decibels_down(7.019), "7.01"),
        (figures.decibels_down(-0.0001), "-0.01"),
    ],
)
def test_figures_round_to_the_safe_side(text, expected):
    assert text == expected


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_has_the_figures_in_each_regulators_units(format):
    text = text_of(
        validation_request("six-region-900mhz") | {"report": {"logo": logo(), "lab": "Lab A"}}, format
    )
    for expected in (
        "0.008049 mW/cm²",
        "0.08049 W/m²",
        "2.767",
        "ILAC-G8",
        "au moins 20 cm",
        "f/1500",
        "Lab A",
        "Signature",
    ):
        assert expected in text


@pytest.mark.parametrize("format", FORMATS)
def test_users_text_stays_text(format):
    names = ["#panic()", "<b>x</b>", "=1+1", "{=A1}", "基站", "ゲート", "게이트", "Πύλη", "Шлюз"]
    data = request(
        eirp="1 mW", modes=[{"name": name} for name in names], top={"device": {"name": "</title>$"}}
    )
    text = text_of(data, format)
    assert all(name in text for name in [*names, "</title>$"])


@pytest.mark.parametrize(
    "name",
    ["😀", "\U000e0001\ufeff\u202e", "\ue000", "基\u0324\u3099", "e\u302a", "ก\u0e31", "✌\ufe0f", "\u0378"],
)
def test_a_character_that_no_font_has_does_not_cost_the_report(name):
    assert "Verdict: Pass" in text_of(request(eirp="1 mW", top={"device": {"name": f"x{name}"}}))


@pytest.mark.slow
def test_the_pdf_is_archival_navigable_and_reproducible():
    content = report(many_modes(120), "pdf")
    reader = pypdf.PdfReader(io.BytesIO(content))
    pages = [page.extract_text() for page in reader.pages]
    assert b"pdfaid:part" in content
    assert "Summary" in reader.outline[0].title
    assert f"Page 3 of {len(pages)}" in pages[2]
    assert sum("Each mode alone" in page for page in pages) > 1
    report(GAUGE, "pdf")
    assert report(many_modes(120), "pdf") == content


def test_one_region_alone():
    text = text_of(validation_request("six-region-900mhz"), region="EU")
    assert "863.225" in text
    assert not any(other in text for other in ("Canada", "47 CFR", "902.4"))


def test_a_failure_by_a_hair_does_not_look_like_a_pass():
    assert "= 1.00001 > 1" in text_of(request(eirp="5026.6 mW"))


def test_the_review_section_has_a_query_for_each_finding():
    claims = [{"region": "US", "method": "power_density", "value": "0.01989 mW/cm2"}]
    text = text_of(request(power="20 dBm", gain="6 dBi", claims=claims))
    assert "Regarding tx (US, Power density): the value is printed as 0.01989 mW/cm2" in text
    assert "gain is left out" in text


def test_word_gets_real_styles_and_the_glyphs_it_may_lack():
    content = io.BytesIO(report(GAUGE | {"device": {"name": "게이트"}}, "docx"))
    word = docx.Document(content)
    assert {"Title", "Heading 1", "Caption"} <= {paragraph.style.name for paragraph in word.paragraphs}
    assert word.tables[1].style.name == "Report Table"
    assert "word/fonts/font1.odttf" in zipfile.ZipFile(content).namelist()


def test_html_is_self_contained():
    page = report(GAUGE | {"report": {"logo": logo("P", "PNG")}}, "html").decode()
    assert page.count("<svg") == 1  # only Canada's margin is under 10 dB
    assert re.findall(r'<script|<link|src="(?!data:)', page) == []


def test_libreoffice_recalculates_the_formulas_to_the_engines_figures(tmp_path, calc):
    dish = {
        "id": "dish",
        "frequency": "14.25 GHz",
        "power": "2 W",
        "gain": "43 dBi",
        "dish_diameter": "1.2 m",
    }
    radiated = {"id": "erp", "frequency": "915 MHz", "erp": "0.1 W", "loss": "1 dB", "duty_cycle": "40 %"}
    others = [dish | {"distance": "30 m"}, radiated | {"ground_reflection": "ground"}]
    content = report(GAUGE | {"transmitters": GAUGE["transmitters"] + others}, "xlsx")
    formulas = openpyxl.load_workbook(io.BytesIO(content))
    formulas.save(tmp_path / "bare.xlsx")  # without the stored values
    command = [*calc, "--convert-to", "xlsx", "--outdir", "out", "bare.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    stored, fresh = (
        openpyxl.load_workbook(f, data_only=True) for f in (io.BytesIO(content), tmp_path / "out/bare.xlsx")
    )
    places = [
        (s.title, c.coordinate) for s in formulas for row in s.iter_rows() for c in row if c.data_type == "f"
    ]
    assert len(places) > 80
    assert [fresh[name][cell].value for name, cell in places] == approx(
        [stored[name][cell].value for name, cell in places]
    )
    assert stored["Calculation"]["O3"].value == approx(0.6914, rel=1e-4)


@pytest.mark.slow
def test_any_device_has_a_report():
    extras = [{}, {"measured_sar_1g": "1 W/kg"}, {"measured_power_density": "20 W/m2"}]
    for seed in seeds(80):
        data = random_request(seed, 1 + seed % 3)
        data["transmitters"][0] |= extras[seed % 7 % 3]
        result = rfexposure.assess(data)
        document = build_document(Details({}, result, date.today()), None)
        assert document.worksheets() and document.workings(), data
        assert seed % 20 or "Summary" in render_text(result)


def test_a_pdf_past_its_limit_is_refused_with_the_mend():
    with pytest.raises(rfexposure.InputError, match="one region at a time"):
        report(many_modes(1400, ["US", "EU", "UK"]), "pdf")


def test_a_failing_report_names_the_remedy_for_all_regions_and_each_antennas_gain():
    """10 W at 20 cm is 1.989 times the limit: 28.2 cm, or 2.99 dB. Two correlated chains add 3.01 dB."""
    result = rfexposure.assess(request(power="5 W", chains=[{"gain": "0 dBi"}] * 2))
    page = render_report(result, "html").decode()
    assert "with every antenna at 29 cm, or with every power 2.99 dB lower." in page
    assert "0.02 (-2.99 each)" in page


def test_a_report_says_when_a_far_field_figure_above_the_limit_does_not_decide():
    measured = {"measured_sar_1g": "1 W/kg", "measured_sar_whole_body": "0.01 W/kg"}
    page = render_report(rfexposure.assess(request(eirp="50 W", **measured)), "html").decode()
    assert ("does not decide for No. 1" in page, "<svg" in page) == (True, False)


def test_many_groups_share_one_table_of_terms_and_each_has_a_line():
    result = rfexposure.assess(crowded(30, 1, 40, 20, distance="20 cm"))
    tables = {
        getattr(block, "caption", "").partition(":")[0]: block
        for block in build_document(Details({}, result, date(2026, 3, 1)), None).blocks
    }
    terms, groups = tables["The terms of the sums"].rows, tables["Each group that sends together"].rows
    assert (len(terms), len(groups), len(tables["The worst group"].rows)) == (30, 40, 22)
    for row in groups:
        runs = [[int(end) for end in run.split("–")] for run in row[1].split(", ")]
        ratios = [float(terms[number - 1][-1]) for run in runs for number in range(run[0], run[-1] + 1)]
        assert (len(ratios), sum(ratios)) == (20, approx(float(row[2]), rel=2e-3))


def test_too_many_terms_are_refused():
    with pytest.raises(rfexposure.InputError, match=r"/simultaneous: .*number 60,000; the most is 50,000"):
        rfexposure.parse_request(crowded(100, 1, 300, 100, ["US", "CA"]))
