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

from rfexposure.engine.outcomes import TriageRow
from rfexposure.model import Verdict
from rfexposure_workers.handlers import HANDLERS
from rfexposure_workers.store.queue.work import Queue
from tests.support import writers
from tests.support.chargers import charger
from tests.support.desk import (
    GAIN_LEFT_OUT,
    HEADING,
    SOUND,
    TOO_HOT,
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
from tests.support.writers import as_pdf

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


def test_a_decision_lapses_when_its_finding_comes_to_change_the_verdict_and_not_the_other_way(desk):
    # With 13 dBi, 23 dBm gives 0.792 mW/cm2: under the printed limit of 1.00, and over the true one of 0.61.
    filing = Filing.of(desk.api, report((*WRONG_LIMIT[:3], "3", "20", "0.0792", "1.00")))
    gain = filing.cell("3")

    def limit(review):
        return next(each for each in review["findings"] if each["figure"] == "limit")

    filing.post(f"findings/{limit(filing.get('review'))['id']}", decision="dismissed", comment="Harmless")
    review = filing.correct(cells=[{"location": gain, "text": "4"}])
    assert (limit(review)["in_letter"], review["lapsed"]) == (False, [])
    review = filing.correct(cells=[{"location": gain, "text": "13"}])
    assert (limit(review)["decision"], [each["comment"] for each in review["lapsed"]]) == (None, ["Harmless"])
    lapsed = " ".join(pages_of(filing.file("record.pdf").content)).partition("Decisions that lapsed")[2]
    assert ("0.61" in lapsed, "Dismissed Harmless" in lapsed) == (True, True)
    filing.post(f"findings/{limit(review)['id']}", decision="accepted")
    review = filing.correct(reset=True)
    assert (limit(review)["decision"]["decision"], len(review["lapsed"])) == ("accepted", 1)
    assert review["assessment"]["review"]["accepted"] == 1


def test_a_dismissed_verdict_is_raised_again_when_it_gets_worse(desk):
    filing = Filing.of(desk.api, report(("LTE", "1900", "8", "0", "0.5"), heading=HEADING[:5]))
    (note,) = filing.get("review")["notes"]
    filing.post(f"findings/{note['id']}", decision="dismissed")
    (note,) = filing.correct(cells=[{"location": filing.cell("8"), "text": "28"}])["notes"]
    assert note["in_letter"]


def test_a_new_query_reopens_a_cleared_filing(desk):
    rows = parts(GAIN_LEFT_OUT, SOUND, more=())
    filing = Filing.of(desk.api, writers.as_csv(rows), "r.csv", "?region=US")
    review = filing.get("review")
    (finding,), (note,) = review["findings"], review["notes"]
    assert (note["code"], note["in_letter"]) == ("one_transmitter", False)
    for point, before, after, decision in (
        (finding, "open", "accepted", "cleared"),  # it was in the letter all along
        (finding, "dismissed", "open", None),
        (finding, "dismissed", "accepted", None),
        (note, "dismissed", "open", "cleared"),
        (note, "open", "accepted", None),
    ):
        filing.post(f"findings/{point['id']}", decision=before)
        filing.post("reviews", decision="cleared")
        filing.post(f"findings/{point['id']}", decision=after)
        assert filing.get()["review"]["decision"] == decision, (before, after)
    filing.post(f"findings/{note['id']}", decision="dismissed")
    assert "Decision: none yet" in pages_of(filing.file("record.pdf").content)[0]


def test_the_letter_says_what_the_reviewer_changed_and_drops_a_line_written_before(desk):
    filing = Filing.of(desk.api, report(GAIN_LEFT_OUT))
    filing.post("reviews", decision="queried", message="Is 3 dBi right?")
    assert all("its own inputs" in letter and "3 dBi right" in letter for letter in letters(filing))
    filing.correct(values=[{"pointer": "/transmitters/0/modes/0/gain", "value": "5 dBi"}])
    for letter in letters(filing):
        assert ("its own inputs" in letter, "3 dBi right" in letter) == (False, False)
        assert "802.11b is “5 dBi”; it was read as “3 dBi”" in letter


@pytest.mark.parametrize(("count", "named", "rest"), [(3, 3, ""), (20, 12, "and 8 more")])
def test_the_letter_names_the_modes_that_do_not_pass(desk, count, named, rest):
    rows = [(f"LTE hot{number}x", *TOO_HOT[1:]) for number in range(count)]
    letter = Filing.of(desk.api, report(SOUND, *rows)).file("queries.txt").text
    assert sum(f"hot{number}x" in letter for number in range(count)) == named
    assert (rest in letter, "802.11g" in letter) == (True, False)


def test_notes_that_differ_only_in_a_declared_figure_are_one_line(desk):
    rows = [("LTE band 2", "1880", *SOUND[2:]), ("LTE band 5", "836", *SOUND[2:6], "0.557")]
    more = ["Antenna gain: LTE band 2: 2.5 dBi", "Antenna gain: LTE band 5: 1.5 dBi"]
    filing = Filing.of(desk.api, report(*rows, more=more))
    for note in filing.get("review")["notes"]:
        filing.post(f"findings/{note['id']}", decision="accepted")
    assert "1–2. Page 2: Cellular is assessed with 0.00 dBi, but page 2 declares 2.5 dBi and 1.5 dBi." in (
        filing.file("queries.txt").text
    )


def test_the_triage_puts_doubtful_passes_before_clean_ones():
    def row(index, **more):
        return TriageRow(index, 1, "", verdict=Verdict.PASS, checked=2, unchecked=0, **more)

    rows = [
        row(0),
        row(1, notes=["radio_without_row"]),
        row(2, notes=["not_checked"]),
        row(3, results_checked=0),
    ]
    assert [(each.index, each.audit) for each in sorted(rows, key=TriageRow.gravity)] == [
        (2, "partly checked"), (3, "partly checked"), (1, "verified"), (0, "verified"),
    ]  # fmt: skip


def test_a_filing_that_does_not_pass_is_queried_though_it_has_no_finding(desk):
    filing = Filing(desk.api, desk.api.assess(request(eirp="90 W"))["id"])
    assert "give “fail”" in filing.file("queries.txt").text
    assert desk.api.get(f"{filing.path}/annotated.pdf").status_code == 404


@pytest.mark.slow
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


def test_a_charger_that_passes_but_needs_an_inquiry_is_asked_about_it(any_api):
    filing = Filing.of(any_api, as_pdf(charger("0.9")))
    assert [(each["code"], each["in_letter"]) for each in filing.get("review")["notes"]] == [
        ("inquiry_required", True)
    ]
    assert "condition 5 of KDB 680106" in " ".join(filing.file("queries.txt").text.split())
