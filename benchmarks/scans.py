"""CPU time to audit scanned reports, and what the extra `ocr` costs PDFs of text.

usage: python -m benchmarks.scans [FOLDER]

It scans each PDF in the folder that has 8 to 12 pages, at 200 dpi and askew. Without a folder it makes a report of ten.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import pypdfium2

from benchmarks.documents import RUNS, seconds
from tests.support.reports import report
from tests.support.scans import saved, scanned
from tests.support.writers import PAGE, as_pdf

PAGES, TARGET_SECONDS, GENERATED = 10, 20, 50
PROSE = (
    "The samples were received in good condition, and the results relate only to the samples that were tested. "
    "This report may not be reproduced, except in full, without the written approval of the laboratory. "
)
COMMAND = [Path(sys.executable).with_name("rfexposure"), "assess"]
AS_IF_PLAIN = "import sys; sys.modules['rapidocr'] = None; from rfexposure_service.cli import main; main()"


def ten_pages():
    """A report, and then pages of 250 words each."""
    parts = report(1).parts
    more = PAGES - len(pypdfium2.PdfDocument(as_pdf(parts, landscape=False)))
    return as_pdf([*parts, *[PAGE, *[PROSE] * 7] * more], landscape=False)


def measure_scans(pdfs, scratch):
    for name, pdf in pdfs.items():
        pages = scanned(pdf)
        (scratch / "scan.pdf").write_bytes(saved(pages))
        cpu_s, _ = seconds([[*COMMAND, scratch / "scan.pdf"]])
        print(
            f"{name}: {len(pages)} pages in {cpu_s:.1f} s of CPU; {cpu_s * PAGES / len(pages):.1f} s for ten"
        )
    print(f"The target for ten pages is {TARGET_SECONDS} s")


def measure_text(files, scratch):
    arguments = [*files, "--summary", scratch / "triage.csv"]
    commands = [*COMMAND, *arguments], [sys.executable, "-c", AS_IF_PLAIN, "assess", *arguments]
    runs = [[seconds([command])[0] for command in commands] for _ in range(RUNS)]
    with_s, without_s = map(statistics.median, zip(*runs, strict=True))
    print(f"{len(files)} PDFs of text: {with_s:.2f} s of CPU with the extra, and {without_s:.2f} s without")


def has_text(file):
    return any(page.get_textpage().count_chars() for page in pypdfium2.PdfDocument(file))


def main(folder=None):
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for seed in () if folder else range(GENERATED):
            (scratch / f"{seed}.pdf").write_bytes(as_pdf(report(seed).parts))
        files = list(filter(has_text, sorted(Path(folder or scratch).glob("*.pdf"))))
        filed = {
            each.name: each.read_bytes()
            for each in files
            if abs(len(pypdfium2.PdfDocument(each)) - PAGES) <= 2
        }
        measure_text(files, scratch)
        measure_scans(filed if folder else {"A generated report": ten_pages()}, scratch)


if __name__ == "__main__":
    main(*sys.argv[1:])
