"""The largest inputs that are allowed, each in a process that may take 3 GiB. usage: python -m benchmarks.limits"""

import io
import multiprocessing
import resource
import time
from functools import partial

import xlsxwriter

import rfexposure
from benchmarks.throughput import stack
from rfexposure.intake.limits import MAX_TERMS
from rfexposure.reading.files import read_filings
from rfexposure.reading.options import SheetOptions
from rfexposure.reports import render_report
from rfexposure.reports.renderers.docx.template import check_template
from rfexposure.rules import REGIONS
from tests.support.filings import crowded
from tests.support.templates import grown

CAP_BYTES = 3 << 30
LARGEST = partial(crowded, 200, 10, MAX_TERMS // (10 * len(REGIONS)), 10, REGIONS)


def sheet_with_a_note(characters):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Reference", "Frequency (MHz)", "EIRP (mW)", "Distance (cm)", "Notes"])
        for row in range(1, 99_001):
            sheet.write_row(row, 0, [row, 2412, 100, 20, ("see the plan " * characters)[:characters]])
    return lambda: f"{sum(1 for _ in read_filings(file, 'xlsx', SheetOptions(('US',))).filings)} filings"


def assessment(request):
    return partial(lambda data: rfexposure.assess(data).verdict, request())


def report(request, format):
    result = rfexposure.assess(request())
    return lambda: f"{len(render_report(result, format)) / 1e6:.1f} MB"


def template(start, repeated, times, end):
    content = grown(start + repeated * times + end)
    return lambda: check_template(content) or "accepted"


CASES = {
    "Template of 5,000,000 paragraphs": partial(template, "", "<w:p/>", 5_000_000, ""),
    "Template of 110,000 pieces of text, 95 deep": partial(
        template, "<w:p>" * 95 + "<w:t>{{lab}}</w:t>", "<w:t>a</w:t>b", 110_000, "</w:p>" * 95
    ),
    "XLSX, a note of 32,000 characters in 99,000 rows": partial(sheet_with_a_note, 32_000),
    "XLSX, a note of 1,300 characters in 99,000 rows": partial(sheet_with_a_note, 1300),
    "200 transmitters in 500 groups of 200": partial(assessment, partial(crowded, 200, 1, 500, 200)),
    "The largest request": partial(assessment, LARGEST),
    "PDF, 200 modes in 500 groups of 100": partial(report, partial(crowded, 200, 1, 500, 100), "pdf"),
    "PDF, 4,000 modes": partial(report, partial(crowded, 200, 10, 0, 0, ["US", "CA"]), "pdf"),
    "DOCX, 10,000 modes": partial(report, partial(crowded, 200, 10, 0, 0, list(REGIONS)[:5]), "docx"),
    "XLSX of the largest result": partial(report, LARGEST, "xlsx"),
    "HTML of the largest result": partial(report, LARGEST, "html"),
}


def measure(name):
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
    step, started = CASES[name](), time.perf_counter()
    try:
        outcome = step()
    except rfexposure.InputError:
        outcome = "refused"
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"{name}: {outcome}, {time.perf_counter() - started:.1f} s, {peak_mb} MB", flush=True)


def peak_mb(process):
    with open(f"/proc/{process.pid}/status") as status:  # noqa: PTH123
        return next(int(line.split()[1]) >> 10 for line in status if line.startswith("VmHWM"))


def polls():
    with stack() as cluster:
        api = cluster.client
        resource.prlimit(api.process.family()[-1].pid, resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
        path = f"/v1/assessments/{api.finished(api.submit(LARGEST()))['id']}"
        for headers in ({}, {"If-None-Match": api.get(path).headers["ETag"]}):
            started = time.perf_counter()
            response = api.get(path, headers=headers)
            seconds, size_mb = time.perf_counter() - started, len(response.content) / 1e6
            print(f"Poll of the largest result: {response.status_code}, {size_mb:.0f} MB, {seconds:.3f} s")
        print(f"The API's peak: {peak_mb(api.process.family()[-1])} MB")


if __name__ == "__main__":
    for case in CASES:
        child = multiprocessing.Process(target=measure, args=(case,))
        child.start()
        child.join()
        if child.exitcode:
            print(f"{case}: FAILED")
    polls()
