"""How long a reviewer waits for the service, from a folder of PDFs to its letters.

usage: python -m benchmarks.desk [FOLDER]

It makes the calls that the Review page makes. Without a folder it makes 25 seeded reports, half with a planted slip.
"""

import statistics
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

from tests.support.desk import Filing
from tests.support.processes import Serve
from tests.support.reports import report
from tests.support.writers import as_pdf

GENERATED = 25
waits = defaultdict(list)


@contextmanager
def waiting_for(step):
    started = time.perf_counter()
    yield
    waits[step].append(time.perf_counter() - started)


def review(filing):
    with waiting_for("Open a filing, with its page"):
        found = filing.get("review")
        filing.get("changes")
        outline = filing.get("cells.json")
        figures = found["result"]["reading"]["figures"] if found["result"] else []
        filing.file(f"pages/{figures[-1]['location']['page'] if figures else 1}.png")
    if figures:
        cells = (cell for block in outline["blocks"] for row in block["rows"] for cell in row["cells"])
        cell = next(each for each in cells if each["location"] == figures[0]["location"])
        with waiting_for("Correct a cell"):
            filing.correct(cells=[{"location": cell["location"], "text": cell["text"]}])
    for finding in found["findings"]:
        with waiting_for("Accept a finding"):
            filing.post(f"findings/{finding['id']}", decision="accepted")
            filing.get("review")
    with waiting_for("Mark the filing"):
        filing.post("reviews", decision="queried" if found["findings"] else "cleared")


def measure(api, files):
    with waiting_for("Upload, to the whole triage"):
        batch = api.finished(api.upload(files))["id"]
        rows = api.get(f"/v1/batches/{batch}/filings?revisions=true&limit=500").json()["items"]
    for row in rows:
        review(Filing(api, f"{batch}-{row['index']}"))
    with waiting_for("All letters as PDF"):
        api.file(f"/v1/batches/{batch}/queries.zip").raise_for_status()
    for step, seconds in waits.items():
        print(
            f"{step}: {len(seconds)} times, median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s"
        )
    print(f"{len(files)} files: {sum(map(sum, waits.values())):.0f} s of waiting in all")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        pdfs = {path.name: path.read_bytes() for path in sorted(Path(sys.argv[1]).glob("*.pdf"))}
    else:
        pdfs = {f"{seed}.pdf": as_pdf(report(seed, planted=seed % 2 == 1).parts) for seed in range(GENERATED)}
    with tempfile.TemporaryDirectory() as directory:
        service = Serve(Path(directory))
        try:
            measure(service.client, pdfs)
        finally:
            service.kill()
