"""CPU time to audit a folder of PDFs, beside `pdftotext -layout` on the same files.

usage: python -m benchmarks.documents [FOLDER]

Without a folder it makes 200 seeded reports. Those are bare: they lack the fonts, logos and pages of terms that take
most of pdftotext's time on filed reports, so the target is for a folder of filed ones.
"""

import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rfexposure.parallel.isolation import cores
from tests.support.reports import report
from tests.support.writers import as_pdf

GENERATED, RUNS, TARGET = 200, 5, 3


def seconds(commands):
    """CPU time of the commands and all their processes, and the time on the clock."""
    # An installed package has its bytecode, so an editable one may keep it too.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    for command in commands:
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, time.perf_counter() - started


def compare(title, command, files, target):
    theirs = [["pdftotext", "-layout", file, "-"] for file in files]
    # In turn, so that a machine whose speed drifts slows both alike.
    runs = [(*seconds([command]), seconds(theirs)[0]) for _ in range(RUNS)]
    cpu_s, clock_s, baseline_s = map(statistics.median, zip(*runs, strict=True))
    print(f"{title}: {cpu_s:.2f} s of CPU, in {clock_s:.2f} s on {cores()} cores")
    print(f"pdftotext -layout: {baseline_s:.2f} s of CPU")
    print(f"Ours is {cpu_s / baseline_s:.2f} times that; the target is at most {target}")


def measure(folder, summary):
    files = sorted(folder.glob("*.pdf"))
    command = [Path(sys.executable).with_name("rfexposure"), "assess", *files, "--summary", summary]
    compare(f"{len(files)} PDFs", command, files, TARGET)
    if not summary.exists():
        sys.exit("rfexposure wrote no summary, so these figures mean nothing.")


def main(folder=None):
    if not shutil.which("pdftotext"):
        sys.exit("The baseline needs pdftotext. Install poppler-utils.")
    with tempfile.TemporaryDirectory() as scratch:
        for seed in () if folder else range(GENERATED):
            Path(scratch, f"{seed}.pdf").write_bytes(as_pdf(report(seed).parts))
        measure(Path(folder or scratch), Path(scratch, "triage.xlsx"))


if __name__ == "__main__":
    main(*sys.argv[1:])
