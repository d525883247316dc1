"""Files as a lab would upload them."""

import io
import zipfile
from functools import cache

from tests.support import writers

HEADING = ["Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)", "Power density (mW/cm2)"]
# 100 mW at 20 cm is 0.0199 mW/cm2. With a gain of 3 dBi, that figure leaves the gain out.
RIGHT, WRONG = ("2412", "20", "0", "20", "0.0199"), ("2412", "20", "3", "20", "0.0199")


@cache
def filed(row=RIGHT, *lines):
    return writers.as_pdf(filed_parts(row, *lines))


def filed_parts(row=RIGHT, *lines):
    return [*(lines or ["FCC ID: 2ABCD-1"]), "By 47 CFR 1.1310", [HEADING[: len(row)], list(row)]]


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return content.getvalue()


def sheet(filings):
    rows = (f"S-{number},{2400 + number % 80},20,20,US\n" for number in range(filings))
    return ("Reference,Frequency (MHz),EIRP (dBm),Distance (cm),Region\n" + "".join(rows)).encode()
