"""Every format is read alike, and whatever is not a calculation is named for what it is."""

import io
import subprocess

import pypdf
import pypdfium2
import pytest
import xlsxwriter
from PIL import Image

import rfexposure
from rfexposure.intake import limits
from rfexposure.reading.recognition import recogniser
from tests.support import writers
from tests.support.reading import modes_of, refusal, result
from tests.support.uploads import zipped
from tests.support.writers import ABOVE, PAGE

HEADING = ["Mode", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)", "Power density (mW/cm²)"]
ROWS = [
    ["802.11b", "2412", "20.0", "3.0", "20", "0.03969"],
    ["802.11g", "2437", "17.0", ABOVE, "20", "0.0099"],
]
PARTS = ["RF exposure report, by 47 CFR 1.1310", [HEADING, *ROWS]]
MODES = [pytest.approx(each, rel=0.001) for each in [(2412, 100, 199.5, 20), (2437, 50.12, 100, 20)]]


def edited(content, edit):
    writer, file = pypdf.PdfWriter(clone_from=io.BytesIO(content)), io.BytesIO()
    edit(writer)
    writer.write(file)
    return file.getvalue()


def check(content):
    assessed = result(content)
    assert modes_of(assessed) == MODES
    (finding,) = assessed.findings
    assert (finding.mode, finding.cause) == ("802.11g", "gain_left_out")
    return finding.location


@pytest.mark.parametrize(
    ("write", "place"), [(writers.as_docx, "table 1!F3"), (writers.as_xlsx, "F4"), (writers.as_csv, "F4")]
)
def test_a_finding_names_its_cell(write, place):
    assert str(check(write(PARTS))) == place


def converted(tmp_path, format, calc):
    command = [*calc, "--convert-to", format, "modes.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    return (tmp_path / f"modes.{format}").read_bytes()


@pytest.mark.parametrize("format", ["xls", "ods"])
def test_older_and_open_workbooks(format, tmp_path, calc):
    (tmp_path / "modes.xlsx").write_bytes(writers.as_xlsx(PARTS))
    assert str(check(converted(tmp_path, format, calc))) == "F4"


@pytest.mark.parametrize("format", ["xls", "ods"])
def test_a_cell_that_shows_per_cent_is_read_as_it_shows(format, tmp_path, calc):
    with xlsxwriter.Workbook(tmp_path / "modes.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Frequency (MHz)", "EIRP (mW)", "Distance (cm)", "Duty cycle (%)"])
        sheet.write_row(1, 0, [2412, 100, 20])
        sheet.write(1, 3, 0.5, book.add_format({"num_format": "0%"}))
    assessed = result(converted(tmp_path, format, calc), regions=["US"])
    assert assessed.regions["US"].modes[0].eirp_mw == pytest.approx(50)


@pytest.mark.parametrize("sideways", [False, True])
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_a_box_is_on_the_page_as_shown_however_that_is_turned(degrees, sideways):
    def turn(writer):
        for page in writer.pages:
            page.rotate(degrees).cropbox = pypdf.generic.RectangleObject([9, 17, *page.mediabox.upper_right])

    content = edited(writers.as_pdf(PARTS, sideways=sideways, landscape=False), turn)
    location = check(content)
    page = pypdfium2.PdfDocument(content)[location.page - 1]
    width, height = map(round, page.get_size())
    to_page = pypdfium2.PdfPosConv(page, (0, 0, width, height, 0)).to_page
    (a, b), (c, d) = to_page(*map(round, location.box[:2])), to_page(*map(round, location.box[2:]))
    assert (
        page.get_textpage().get_text_bounded(min(a, c), min(b, d), max(a, c), max(b, d)).strip() == "0.0099"
    )


def test_an_owner_password_does_not_stop_reading():
    locked = edited(
        writers.as_pdf(PARTS), lambda pdf: pdf.encrypt("", "owner", permissions_flag=0, algorithm="AES-256")
    )
    assert check(locked).page == 1


def test_one_page_of_two_hundred_among_test_data():
    data = [
        ["Frequency (MHz)", "Conducted power (dBm)", "Limit (dBm)", "Result"],
        ["2412", "29.1", "30", "Pass"],
    ]
    pages = [part for number in range(199) for part in (f"Test {number}: peak output", data, PAGE)]
    assert check(writers.as_pdf([*pages[:450], *PARTS, PAGE, *pages[450:-1]])).page == 151


def test_text_pasted_from_word_with_its_line_breaks():
    heading = "\t".join(text.replace(" (", "\n(") for text in HEADING)
    rows = "\n".join("\t".join("3.0" if cell == ABOVE else cell for cell in row) for row in ROWS)
    assert modes_of(result(f"{heading}\n{rows}".encode("cp1252"), regions=["US"])) == MODES


def test_a_raised_footnote_mark_is_no_digit():
    template = (
        b"#table(columns: 3, [Frequency (MHz)], [Power (mW)], [Gain (dBi)], "
        b"[2412], [20#super(typographic: false)[1]], [0])"
    )
    content = writers.typst.compile(template)
    assert modes_of(result(content, "distance=20 cm", regions=["US"])) == [(2412, 20, 20, 20)]


SAR_REPORT = [
    "SAR results",
    "The phantom holds tissue simulating liquid. An area scan and a zoom scan gave 0.9 W/kg.",
]
REFUSED = {
    "measured SAR": lambda: writers.as_pdf([*SAR_REPORT, *PARTS]),
    "damaged": lambda: writers.as_pdf(PARTS)[:900],
    "is damaged": lambda: writers.as_docx(PARTS)[:5000],
    "readable XLS": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    "locked": lambda: edited(writers.as_pdf(PARTS), lambda pdf: pdf.encrypt("secret")),
    "locked with a password": lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
    "old Word file": lambda: b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"),
    "RTF": lambda: b"{\\rtf1 text}",
    "unknown type": lambda: bytes(range(256)),
    "layout": lambda: writers.as_pdf(["An invoice for 3 days of testing."]),
    "no frequency": lambda: writers.as_pdf([PARTS[0], [HEADING[2:], ROWS[0][2:]]]),
    "names no rule": lambda: writers.as_pdf(PARTS[1:]),
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_read_is_named(words):
    assert words in refusal(REFUSED[words]())


@pytest.mark.parametrize(
    ("limit", "most", "write", "words"),
    [
        ("MAX_PAGES", 1, writers.as_pdf, "over 1 pages"),
        ("MAX_DOCUMENT_BYTES", 1000, writers.as_pdf, "MiB"),
        ("MAX_TEXT_CHARACTERS", 100, writers.as_pdf, "over 100 characters"),
        ("MAX_PAGE_CHARACTERS", 100, writers.as_pdf, "over 100 characters"),
        ("MAX_WORD_XML_BYTES", 100, writers.as_docx, "unpacks to over"),
        ("MAX_TABLES", 1, writers.as_docx, "over 1 tables"),
    ],
)
def test_limits(monkeypatch, limit, most, write, words):
    monkeypatch.setattr(limits, limit, most)
    assert words in refusal(write([*PARTS, PAGE, *PARTS]))


def test_archives_and_folders_give_their_files_in_order_and_a_bad_one_fails_alone(tmp_path):
    pdf = writers.as_pdf(PARTS)
    inner = zipped({"c.docx": writers.as_docx(PARTS)})
    (tmp_path / "b.zip").write_bytes(
        zipped({"x/a.pdf": pdf, "__MACOSX/._a.pdf": b"0", "bad.pdf": pdf[:99], "in.zip": inner})
    )
    (tmp_path / "a.csv").write_bytes(pdf)  # the type comes from the content
    (tmp_path / "~$lock.docx").write_bytes(b"0")
    found = [
        (each.file.removeprefix(f"{tmp_path}/"), bool(each.result))
        for each in rfexposure.assess_files(tmp_path)
    ]
    assert found == [
        ("a.csv", True),
        ("b.zip/x/a.pdf", True),
        ("b.zip/bad.pdf", False),
        ("b.zip/in.zip/c.docx", True),
    ]


@pytest.mark.parametrize(
    ("limit", "most", "words"),
    [
        ("MAX_ZIP_MEMBERS", 1, "members"),
        ("MAX_ZIP_UNPACKED_BYTES", 50, "unpacks"),
        ("MAX_ZIP_NESTING", 1, "nested"),
    ],
)
def test_archive_limits(monkeypatch, tmp_path, limit, most, words):
    monkeypatch.setattr(limits, limit, most)
    (tmp_path / "a.zip").write_bytes(zipped({"b.zip": zipped({"c.csv": "c" * 100, "d.csv": "d"})}))
    (outcome,) = rfexposure.assess_files(tmp_path / "a.zip")
    assert words in outcome.error.detail


def test_a_pictured_page_beside_the_results_is_reported_without_the_extra(monkeypatch):
    monkeypatch.setattr(recogniser, "can_recognise", lambda: False)
    file = io.BytesIO()
    Image.new("RGB", (600, 800), "grey").save(file, "PDF")
    content = edited(writers.as_pdf([*PARTS, "Further results follow. " * 12]), lambda pdf: pdf.append(file))
    assert [each.message[-2:] for each in result(content).warnings if each.code == "pages_not_read"] == ["2."]


@pytest.mark.parametrize(
    "format", ["xlsx", "merged", *(pytest.param(each, marks=pytest.mark.slow) for each in ("xls", "ods"))]
)
def test_a_long_note_counts_in_every_row_that_repeats_it(format, tmp_path, request, monkeypatch):
    note = "see the test plan " * 100
    with xlsxwriter.Workbook(tmp_path / "modes.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Frequency (MHz)", "EIRP (mW)", "Distance (cm)", "Notes"])
        for row in range(1, 101):
            sheet.write_row(row, 0, [2412, 100, 20, *([note] if format != "merged" else [])])
        if format == "merged":
            sheet.merge_range(1, 3, 100, 3, note)
    content = (tmp_path / "modes.xlsx").read_bytes()
    if format in ("xls", "ods"):
        content = converted(tmp_path, format, request.getfixturevalue("calc"))
    monkeypatch.setattr(limits, "MAX_SHEET_CHARACTERS", 110 * len(note))
    assert result(content, regions=["US"]).verdict == "pass"
    monkeypatch.setattr(limits, "MAX_SHEET_CHARACTERS", 90 * len(note))
    assert "counting a repeated text each time" in refusal(content, regions=["US"])
