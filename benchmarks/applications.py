"""CPU time to review one application, beside `pdftotext -layout` on its files, and its memory as the files multiply.

usage: python -m benchmarks.applications [FOLDER]

Without a folder it makes an application of 500 pages. Those are bare: they lack the fonts and plots that take most of
pdftotext's time on filed reports, so the target is for a folder of filed ones.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pypdfium2

from benchmarks.documents import compare
from tests.support import applications
from tests.support.writers import PAGE

REPORTS, PAGES_OF_A_REPORT, TARGET, TIMES = 5, 100, 2, (1, 4, 12)
COMMAND = [Path(sys.executable).with_name("rfexposure"), "application", "--format", "json"]


def generate(folder):
    rows = ([f"{4824 + 97 * row}.0", f"{41 + row % 9}.25", "74.00", "Peak"] for row in range(20))
    page = [PAGE, "7 Spurious emissions", [["Frequency (MHz)", "Level (dBuV/m)", "Limit", "Detector"], *rows]]
    tests = [*applications.power_test(("802.11b", 2437, "19.5")), *page * (PAGES_OF_A_REPORT - 3)]
    for number in range(REPORTS):
        (folder / f"{number}.pdf").write_bytes(applications.radio_report(*tests, number=f"T-{number}"))
    (folder / "exposure.pdf").write_bytes(applications.exposure_report(("802.11b", 2437, 20, 3, 20)))


def peak_mb(files):
    """Of all its processes together, with shared memory counted once."""
    process, peak = psutil.Popen([*COMMAND, *files], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_full_info().pss for each in family))
        time.sleep(0.02)
    return peak / 1e6


def main(folder=None):
    if not shutil.which("pdftotext"):
        sys.exit("The baseline needs pdftotext. Install poppler-utils.")
    with tempfile.TemporaryDirectory() as scratch:
        if not folder:
            generate(Path(scratch))
        files = sorted(Path(folder or scratch).rglob("*.pdf"))
        pages = sum(len(pypdfium2.PdfDocument(file)) for file in files)
        compare(f"{len(files)} PDFs of {pages} pages", [*COMMAND, *files], files, TARGET)
        for times in TIMES:
            copies = [Path(scratch, f"copy-{times}-{number}.pdf") for number in range(times * len(files))]
            for copy, file in zip(copies, files * times, strict=True):
                shutil.copyfile(file, copy)
            print(f"{len(copies)} files: at most {peak_mb(copies):.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
