"""The documents of made-up products, and a reviewer's calls on an application."""

import io
from functools import cache

from rfexposure.application import review_documents
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.product.documents import read_product_document
from tests.support import writers
from tests.support.filings import ROOT
from tests.support.processes import eventually

SAMPLE = ROOT / "examples/application"
REVISED = ROOT / "examples/exposure-report-revised.pdf"
FCC_ID = "2ABCD-GW1"
ASSESSED = ["Mode", "Frequency (MHz)", "Max tune-up power (dBm)", "Antenna gain (dBi)", "Distance (cm)"]
MEASURED = ["Mode", "Frequency (MHz)", "Average power (dBm)", "Limit (dBm)"]
NEVER = "The radios cannot transmit simultaneously."


def as_pdf(parts):
    return writers.as_pdf(parts, header="")


@cache
def sample():
    """Wi-Fi is assessed at 18 dBm and measured at 20.14 dBm, and LoRa is not assessed."""
    return {each.name: each.read_bytes() for each in sorted(SAMPLE.iterdir())}


def exposure_report(*rows, heading=ASSESSED, fcc_id=FCC_ID, more=()):
    """Each row is a mode, MHz, dBm, dBi and cm. Its density is worked from S = P × G / (4π R²). It is on page 2."""
    table = [[*heading, "Power density (mW/cm2)"]]
    for mode, mhz, dbm, dbi, cm in rows:
        density = 10 ** ((dbm + dbi) / 10) / (4 * 3.141592653589793 * cm**2)
        table.append([mode, str(mhz), f"{dbm:.2f}", f"{dbi:.2f}", str(cm), f"{density:.5f}"])
    front = ["RF exposure evaluation by 47 CFR 1.1310", f"FCC ID: {fcc_id}"]
    return as_pdf([*front, writers.PAGE, table, *more])


def radio_report(
    *tests, band="2412-2462 MHz", gain="3 dBi", standard="FCC Part 15.247", fcc_id=FCC_ID, number="T-1"
):
    """A cover, a description on page 2, and `tests` from page 3."""
    cover = ["Radio test report", f"Report No.: {number}", f"FCC ID: {fcc_id}", f"Standard: {standard}"]
    described = [["Operating frequency:", band], ["Modulation:", "See the tests"], ["Antenna gain:", gain]]
    summary = "The occupied bandwidth, the band edge and the spurious emissions comply."
    parts = [*cover, summary, writers.PAGE, "1 General description", described[: 3 if gain else 2]]
    return as_pdf([*parts, writers.PAGE, *tests])


def power_test(*rows, heading=MEASURED, title="4 Conducted output power"):
    return [title, [heading, *([*map(str, row), "30"][: len(heading)] for row in rows)]]


def wifi_report(dbm="19.5", **options):
    return radio_report(*power_test(("802.11b", 2412, "15.1"), ("802.11b", 2437, dbm)), **options)


def lora_report(dbm="21.4"):
    tests = power_test(("LoRa", "903.0", dbm), ("LoRa", "927.5", "12.5"))
    return radio_report(*tests, band="903-927.5 MHz", gain="2 dBi", number="T-2")


def manual(*sentences):
    return as_pdf(["Gateway user manual", "Unpack the gateway.", *sentences])


def grant(*rows, conditions="Output power listed is conducted.", fcc_id=FCC_ID):
    """Each row is a band in MHz, and watts."""
    table = [["FCC Rule Parts", "Frequency Range (MHZ)", "Output Watts"], *(["15C", *row] for row in rows)]
    front = [
        "GRANT OF EQUIPMENT AUTHORIZATION",
        f"FCC IDENTIFIER: {fcc_id}",
        "Name of Grantee: Gateway Works",
    ]
    return as_pdf([*front, "NOT TRANSFERABLE", table, conditions])


def antenna_sheet(*gains):
    table = [["Frequency (MHz)", "Peak gain (dBi)"], *([str(mhz), str(dbi)] for mhz, dbi in gains)]
    return as_pdf(["Antenna data sheet", "Impedance: 50 ohm", "VSWR: under 2", table])


def read(*contents):
    return [
        read_product_document(io.BytesIO(each), "", SheetOptions()).named(number, f"doc-{number}")
        for number, each in enumerate(contents, start=1)
    ]


def reviewed(*contents):
    return review_documents(read(*contents))


def codes(points):
    return sorted(each.code for each in points)


class Application:
    def __init__(self, api, id):
        self.api, self.id, self.path = api, id, f"/v1/applications/{id}"

    @classmethod
    def submitted(cls, api, files, query=""):
        response = api.post(f"/v1/applications{query}", files=[("files", each) for each in files.items()])
        assert response.status_code == 202, response.text
        return cls(api, response.json()["id"])

    @classmethod
    def of(cls, api, files, query=""):
        return cls.submitted(api, files, query).finished()

    def finished(self):
        eventually(lambda: self.api.get(self.path, headers={"Prefer": "wait=5"}).json()["finished_at"], 60)
        return self

    def file(self, name):
        response = self.api.file(f"{self.path}/{name}".rstrip("/"))
        assert response.ok, response.text
        return response

    def get(self, name=""):
        return self.file(name).json()

    def post(self, name, expected=201, data=None, **body):
        options = {"json": body} if data is None else {"data": data}
        response = self.api.post(f"{self.path}/{name}", headers={"Prefer": "wait=60"}, **options)
        assert response.status_code == expected, response.text
        return response.json()

    def discrepancies(self):
        return sorted(each["code"] for each in self.get()["result"]["discrepancies"])

    def point(self, code):
        return next(each for each in self.get("review")["points"] if each["code"] == code)

    def number_of(self, name):
        return next(
            each["number"] for each in self.get()["result"]["documents"] if each["file"].endswith(name)
        )
