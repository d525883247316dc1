"""Findings, the decisions on them, and what goes out."""

import csv
import hashlib
import io
import zipfile

import docx
import openpyxl
import pypdf
import pypdfium2
import pytest

from rfexposure_workers.handlers import HANDLERS
from rfexposure_workers.store.work import Queue
from tests.support import writers
from tests.support.desk import (
    GAIN_LEFT_OUT,
    SOUND,
    WRONG_LIMIT,
    Filing,
    annotations_of,
    pages_of,
    parts,
    report,
    scan,
)
from tests.support.filings import ROOT, request
from tests.support.processes import run
from tests.support.uploads import zipped

HOSTILE = '<b>#read("x")</b> & =1+1 ) \\ 試験'


def letters(filing):
    word = docx.Document(io.BytesIO(filing.file("queries.docx").content))
    texts = [each.text for each in word.paragraphs] + [
        cell.text for table in word.tables for cell in table._cells
    ]
    (page,) = pages_of(filing.file("queries.pdf").content)
    return [page, " ".join(texts), filing.file("queries.txt").text]


def test_the_letter_needs_no_archive_and_has_each_finding_with_its_page(any_api):
    filing = Filing.of(any_api, report(GAIN_LEFT_OUT, SOUND, WRONG_LIMIT))
    for letter in letters(filing):
        assert letter.count("Page 2") == 2
        for said in (
            "2ABCD-GW1",
            "LAB-77",
            "0.0199 mW/cm2",
            "0.03969 mW/cm2",
            "gain is left out",
            "0.61 mW/cm2",
        ):
            assert said in letter


def test_the_review_gives_each_figure_its_place_and_each_finding_its_working(desk):
    filing = Filing.of(desk.api, report(GAIN_LEFT_OUT))
    review = filing.get("review")
    figures = {each["name"]: each for each in review["modes"][0]["figures"]}
    assert {name: (each["text"], each["state"]) for name, each in figures.items()} == {
        "Frequency": ("2412 MHz", "input"),
        "Power": ("20 dBm", "input"),
        "Gain": ("3 dBi", "input"),
        "Distance": ("20 cm", "input"),
        "Power density": ("0.0199 mW/cm2", "finding"),
        "Power density: limit": ("1.00 mW/cm2", "agrees"),
    }
    assert figures["Gain"]["sources"][0]["location"] == filing.cell("3")
    (finding,) = review["findings"]
    assert finding["location"] == filing.cell("0.0199")
    assert "S = EIRP / (4πR²) = 199.5 mW / (4π × (20 cm)²) = 0.03969 mW/cm²" in finding["working"]


def test_a_dismissed_finding_leaves_the_letter_but_not_the_record(archived):
    api = archived.client("lab", role="review", name="Desk 2")
    content = report(GAIN_LEFT_OUT, WRONG_LIMIT)
    filing = Filing.of(api, content)
    gain, limit = sorted(filing.get("review")["findings"], key=lambda each: each["mode"])
    assert all("0.61" in letter for letter in letters(filing))
    filing.post(f"findings/{limit['id']}", decision="dismissed", comment="Private remark")
    filing.post(f"findings/{gain['id']}", decision="accepted")
    filing.post("reviews", decision="queried", comment="Private too", message=HOSTILE)
    for letter in letters(filing):
        assert ("0.03969" in letter, "0.61" in letter, "Private" in letter) == (True, False, False)
        assert HOSTILE.replace(" ", "") in letter.replace(" ", "")
    record = " ".join(pages_of(filing.file("record.pdf").content))
    for said in (
        "Decision: queried",
        "Dismissed Private remark Desk 2",
        "0.61",
        hashlib.sha256(content).hexdigest(),
    ):
        assert said in record
    assert (
        filing.get()["review"] | {"accepted": 1, "dismissed": 1, "decision": "queried"}
        == filing.get()["review"]
    )
    filing.post(f"findings/{limit['id']}", decision="open")
    assert "0.61" in filing.file("queries.txt").text
    filing.post("findings/f0", 404, decision="dismissed")


def test_a_dismissal_holds_only_while_its_figures_do(desk):
    filing = Filing.of(desk.api, report(GAIN_LEFT_OUT, WRONG_LIMIT))
    for finding in filing.get("review")["findings"]:
        filing.post(f"findings/{finding['id']}", decision="dismissed")
    assert "raises no query" in filing.file("queries.txt").text
    review = filing.correct(cells=[{"location": filing.cell("3"), "text": "6"}])
    assert {each["mode"]: each["in_letter"] for each in review["findings"]} == {
        "802.11b": True,
        "LoRa": False,
    }
    assert review["assessment"]["review"]["dismissed"] == 1


def test_a_filing_that_does_not_pass_is_queried_though_it_has_no_finding(desk):
    filing = Filing(desk.api, desk.api.assess(request(eirp="90 W"))["id"])
    assert "give “fail”" in filing.file("queries.txt").text
    assert desk.api.get(f"{filing.path}/annotated.pdf").status_code == 404


@pytest.mark.parametrize("count", [15, 36])
def test_many_findings_fit_on_one_page(desk, count):
    rows = [(f"Channel {number}", str(2402 + number), *GAIN_LEFT_OUT[2:]) for number in range(count)]
    filing = Filing.of(desk.api, report(*rows))
    assert [letter.count("0.03969") for letter in letters(filing)] == [count] * 3


def shown_text_in(pdf, number, rectangle):
    page = pypdfium2.PdfDocument(pdf)[number - 1]
    return page.get_textpage().get_text_bounded(*map(float, rectangle)).strip()


@pytest.mark.parametrize("way", ["plain", "turned and cropped", "locked against changes"])
def test_annotations_frame_the_printed_figures(desk, way):
    content = report(GAIN_LEFT_OUT, SOUND, WRONG_LIMIT)
    if way != "plain":
        writer, file = pypdf.PdfWriter(clone_from=io.BytesIO(content)), io.BytesIO()
        for page in writer.pages if way.startswith("turned") else ():
            page.rotate(90).cropbox.lower_left = (20, 15)
        if way.startswith("locked"):
            writer.encrypt("", "owner", algorithm="AES-256")
        writer.write(file)
        content = file.getvalue()
    annotated = Filing.of(desk.api, content).file("annotated.pdf").content
    found = annotations_of(annotated)
    assert [(number, shown_text_in(annotated, number, each["/Rect"])) for number, each in found] == [
        (2, "0.0199"),
        (2, "1.00"),
    ]
    assert "gain is left out" in found[0][1]["/Contents"]
    assert annotated.startswith(content)


def test_only_a_pdf_is_annotated(desk):
    filing = Filing.of(desk.api, writers.as_xlsx(parts(GAIN_LEFT_OUT)), "r.xlsx", "?region=US")
    assert "not a PDF" in desk.api.file(f"{filing.path}/annotated.pdf").json()["detail"]
    assert "1. Sheet2!F2: " in filing.file("queries.txt").text


def test_a_batch_gives_its_letters_and_every_finding(desk):
    files = {
        "=two.pdf": report(GAIN_LEFT_OUT, WRONG_LIMIT),
        "one.pdf": report(WRONG_LIMIT),
        "scan.pdf": scan(),
    }
    batch = desk.api.finished(desk.api.upload(files))["id"]
    path, two = f"/v1/batches/{batch}", Filing(desk.api, f"{batch}-0")
    assert "marked queried" in desk.api.file(f"{path}/queries.zip").json()["detail"]
    two.post(f"findings/{two.get('review')['findings'][1]['id']}", decision="dismissed", comment="=1+1")
    two.post("reviews", decision="queried")
    Filing(desk.api, f"{batch}-1").post("reviews", decision="cleared")
    with zipfile.ZipFile(io.BytesIO(desk.api.file(f"{path}/queries.zip?letters=txt").content)) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            "1-LAB-77-queries.txt": two.file("queries.txt").content
        }
    head, *rows = openpyxl.load_workbook(io.BytesIO(desk.api.file(f"{path}/summary.xlsx").content))[
        "Findings"
    ].rows
    listed = [{title.value: cell.value for title, cell in zip(head, row, strict=True)} for row in rows]
    assert sorted(
        (each["File"], each["Computed"], each["Place"], each["Comment"] or "") for each in listed
    ) == [
        ("=two.pdf", "0.03969 mW/cm2", "page 2", ""),
        ("=two.pdf", "0.61 mW/cm2", "page 2", "=1+1"),
        ("one.pdf", "0.61 mW/cm2", "page 2", ""),
    ]
    assert {cell.data_type for row in rows for cell in row} <= {"s", "n"}
    triage = csv.DictReader(io.StringIO(desk.api.file(f"{path}/summary.csv").text))
    assert {each["File"]: (each["Decision"], each["Every finding"].count("printed as")) for each in triage} == {
        "'=two.pdf": ("queried", 2), "one.pdf": ("cleared", 1), "scan.pdf": ("", 0),
    }  # fmt: skip
    undecided = desk.api.get(f"{path}/filings?decision=none").json()["items"]
    assert [(each["file"], each["audit"]) for each in undecided] == [("scan.pdf", "not read")]


def test_the_triage_names_the_files_that_wait(fake):
    batch = fake.api.upload({"day.zip": zipped({f"{number}.pdf": report(SOUND) for number in range(9)})})

    def waiting():
        return fake.api.get(f"/v1/batches/{batch['id']}/filings").json()["waiting_files"]

    members = [f"day.zip/{number}.pdf" for number in range(9)]
    assert waiting() == ["day.zip"]
    for _ in range(2):  # the list of files, and the first eight
        lease = fake.store.work.claim(Queue.DOCUMENTS)
        HANDLERS[lease.kind](fake.store, lease)()
        assert waiting() == members
    fake.runner.run_next(Queue.ASSESS)
    assert waiting() == members[8:]


@pytest.mark.slow
def test_the_sample_reports_have_their_planted_slips(tmp_path):
    samples = sorted((ROOT / "examples").glob("sample-report*.pdf"))
    assert run("assess", *samples, "--summary", tmp_path / "s.xlsx").returncode == 1
    _, *rows = openpyxl.load_workbook(tmp_path / "s.xlsx")["Findings"].values
    assert [(row[1], row[12].split()[0]) for row in rows] == [
        ("EX-2026-0417", "gain_left_out"),
        ("EX-2026-0417", "limit_of_other_band"),
    ]
