"""Pictures are read as their text would be. S = P × G / (4π × (20 cm)²) gives the figures."""

import io

import docx
import pytest
from PIL import Image, ImageChops, ImageFilter, ImageOps

import rfexposure
from rfexposure.intake import limits
from rfexposure.reading.files import read_any
from rfexposure.reading.opening import word
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.recognition import recogniser
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reports import render_report
from tests.support.reading import modes_of, refusal, result, warnings_of
from tests.support.scans import saved, scanned, with_picture_pasted, with_text_under
from tests.support.writers import PAGE, as_docx, as_pdf

RULE = "RF exposure report, by 47 CFR 1.1310"
HEADING = ["Mode", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)", "Power density (mW/cm2)"]
SOUND = ["BLE", "2402", "20.0", "-3.0", "20", "0.00997"]
GAIN_LEFT_OUT = ["802.11b", "2412", "20.0", "3.0", "20", "0.0199"]
MODES = [pytest.approx(each, rel=0.001) for each in [(2402, 100, 50.12, 20), (2412, 100, 199.5, 20)]]


def report(*rows, **options):
    return as_pdf([RULE, [HEADING, *(rows or (SOUND, GAIN_LEFT_OUT))]], short=True, **options)


def table_alone():
    (page,) = scanned(as_pdf([[HEADING, SOUND, GAIN_LEFT_OUT]], short=True), 0)
    table = page.crop((100, 115, page.width, page.height - 120))
    return ImageOps.expand(table.crop(ImageChops.invert(table).getbbox()), 12, 255)


def in_word(picture):
    document, file = docx.Document(io.BytesIO(as_docx([RULE]))), io.BytesIO()
    document.add_picture(io.BytesIO(saved([picture], "PNG")))
    document.save(file)
    return file.getvalue()


def with_dark_heading():
    table = table_alone()
    heading = (12, 12, table.width - 12, table.height // 3 + 4)
    table.paste(ImageChops.invert(table.crop(heading)), heading)
    return table


def turned_by_its_tag():
    tags = Image.Exif()
    tags[274] = 6
    return saved(scanned(report(), 90), "JPEG", exif=tags)


def under_a_poor_text():
    """The scanner has lost the minus and a point."""
    return with_text_under(
        saved(scanned(report(), 0)), report(["BLE", "2402", "200", "3.0", "20", "0.00997"])
    )


PICTURES = {
    "skewed": lambda: saved(scanned(report(), -2.5)),
    "on its side": lambda: saved(scanned(report(), 91)),
    "upside down": lambda: saved(scanned(report(), 179), "PNG"),
    "unruled": lambda: saved(scanned(report(ruled=False))),
    "on a black desk": lambda: saved([ImageOps.expand(page, 90, 0) for page in scanned(report(), 0)], "JPEG"),
    "a photograph": turned_by_its_tag,
    "pages of TIFF": lambda: saved(
        scanned(as_pdf([RULE, PAGE, [HEADING, SOUND, GAIN_LEFT_OUT]], short=True)), "TIFF"
    ),
    "a poor text layer": under_a_poor_text,
    "pasted in a PDF": lambda: with_picture_pasted(RULE, with_dark_heading()),
    "pasted in Word": lambda: in_word(table_alone()),
}


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_reads_as_its_text(name):
    assessed = result(PICTURES[name]())
    assert modes_of(assessed) == MODES
    assert [(each.mode, each.cause) for each in assessed.findings] == [("802.11b", "gain_left_out")]
    assert "recognised" in warnings_of(assessed)
    gain = next(each for each in assessed.reading.figures if each.text.startswith("-3.0"))
    assert 0.5 < gain.confidence <= 1


def test_a_scan_is_recognised_once_and_then_read_from_what_was_stored(monkeypatch):
    content, steps = saved(scanned(report())), []
    first = Recogniser(progress=lambda *pages: steps.append(pages))
    _, ((filing,), _) = read_any(io.BytesIO(content), "", SheetOptions(), False, first)
    assert steps == [(0, 1)]
    monkeypatch.setattr(recogniser, "can_recognise", lambda: False)
    _, ((again,), _) = read_any(io.BytesIO(content), "", SheetOptions(), False, Recogniser(first.stored()))
    assert again.request == filing.request


def with_last_row(change):
    """Its one row left, the table would pass."""
    table = table_alone()
    row = (15, 2 * table.height // 3 - 1, table.width - 15, table.height - 15)
    table.paste(change(table.crop(row)), row)
    return with_picture_pasted(RULE, table)


def test_black_figures_on_a_dark_fill_are_read():
    assert modes_of(result(with_last_row(lambda row: row.point(lambda shade: shade * 100 // 255)))) == MODES


@pytest.mark.parametrize(
    "change",
    [lambda row: row.point(lambda shade: 210 + shade * 45 // 255), lambda row: row.point(lambda _: 0)],
    ids=["faded", "blacked out"],
)
def test_a_lost_row_stops_a_pass(change):
    assessed = result(with_last_row(change))
    assert (assessed.verdict, "open_question" in warnings_of(assessed)) == ("evaluation_required", True)


def test_a_pasted_chart_costs_no_pass(monkeypatch):
    """Its axis has figures that are over the threshold."""
    monkeypatch.setattr(word, "OWN_CHART", "another's")
    tag = {"id": "BLE", "frequency": "2402-2480 MHz", "power": "4 dBm", "gain": "0.5 dBi"}
    request = {"regions": ["US-KDB447498-V06"], "distance": "5 mm", "body_part": "extremity"}
    assert (
        result(render_report(rfexposure.assess(request | {"transmitters": [tag]}), "docx")).verdict == "pass"
    )


def test_a_blurred_scan_is_refused_as_unclear():
    (page,) = scanned(report())
    assert "too unclear" in refusal(saved([page.filter(ImageFilter.GaussianBlur(4))]))


@pytest.mark.parametrize(
    ("limit", "most", "words"),
    [("MAX_SCANNED_PAGES", 1, "over 1 scanned pages"), ("MAX_PICTURE_PIXELS", 1000, "million pixels")],
)
@pytest.mark.parametrize("format", ["PDF", "TIFF"])
def test_a_scan_past_a_limit_is_refused_before_any_recognition(monkeypatch, format, limit, most, words):
    monkeypatch.setattr(limits, limit, most)
    monkeypatch.delattr(Recogniser, "read")
    assert words in refusal(saved([Image.new("L", (850, 1100), 255)] * 2, format))


def test_a_damaged_picture_is_named():
    assert "picture is damaged" in refusal(saved(scanned(report(), dpi=50), "PNG")[:2000])


class TestWithoutTheExtra:
    @pytest.fixture(autouse=True)
    def plain_install(self, monkeypatch):
        monkeypatch.setattr(recogniser, "can_recognise", lambda: False)

    @pytest.mark.parametrize("format", ["PDF", "PNG", "JPEG", "TIFF"])
    def test_the_refusal_names_the_extra(self, format):
        words = refusal(saved(scanned(report(), dpi=50), format))
        assert "scan" in words and "extra ocr" in words

    def test_a_pasted_picture_is_said_to_be_unread(self):
        words = refusal(with_picture_pasted(RULE, table_alone()))
        assert "picture" in words and "extra ocr" in words

    def test_a_scanners_text_makes_no_finding(self):
        pdf = report(["BLE", "2402", "20.0", "3.0", "20", "0.00997"])
        assessed = result(with_text_under(saved(scanned(report(SOUND), 0)), pdf))
        assert assessed.findings == []
        assert "recognised" in warnings_of(assessed)
