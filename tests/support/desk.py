"""Reports to review, and a reviewer's calls. The figures are worked by hand from S = P × G / (4π × (20 cm)²)."""

import io
from functools import cache

import pypdf
from PIL import Image, ImageDraw, ImageFilter

from tests.support import writers
from tests.support.filings import json_lines, request

HEADING = ["Mode", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)", "Power density (mW/cm2)"]
HEADING.append("Limit (mW/cm2)")
# 100 mW gives 0.0199 mW/cm2, and with 3 dBi 0.0397. At 915 MHz, 47 CFR 1.1310 allows f/1500 = 0.61 mW/cm2.
SOUND = ("802.11g", "2437", "20", "0", "20", "0.0199", "1.00")
GAIN_LEFT_OUT = ("802.11b", "2412", "20", "3", "20", "0.0199", "1.00")
GAIN_PUT_IN = ("802.11b", "2412", "20", "3", "20", "0.0397", "1.00")
TOO_HOT = ("LTE", "1900", "40", "6", "20", "7.92", "1.00")
WRONG_LIMIT = ("LoRa", "915", "23", "0", "20", "0.0397", "1.00")


def parts(
    *rows,
    fcc_id="2ABCD-GW1",
    number="LAB-77",
    heading=HEADING,
    more=("The radios cannot transmit simultaneously.",),
):
    front = ([f"FCC ID: {fcc_id}"] if fcc_id else []) + ([f"Report No.: {number}"] if number else [])
    table = [list(heading), *map(list, rows)]
    return ["Product name: Gateway", *front, "RF exposure by 47 CFR 1.1310", writers.PAGE, table, *more]


def report(*rows, **options):
    """Its table is on page 2."""
    return writers.as_pdf(parts(*rows, **options))


def grant():
    return writers.as_docx(
        [
            "GRANT OF EQUIPMENT AUTHORIZATION",
            "Certification issued under the authority of the Federal Communications Commission",
            "FCC IDENTIFIER: 2ABCD-GW1",
            "Name of Grantee: Gateway Works",
            "Equipment Class: Digital Transmission System",
        ]
    )


def guessed(*printed):
    """A request of modes that each give 0.0397 mW/cm2, and whose printed densities were read with a guess."""
    claim = {"region": "US", "method": "power_density", "guess": "The gain is taken to be in dBi."}
    modes = [{"name": f"row {at}", "claims": [claim | {"value": each}]} for at, each in enumerate(printed, 1)]
    return json_lines([request(power="20 dBm", gain="3 dBi", modes=modes)])


@cache
def scan():
    """Too blurred to be recognised."""
    picture, file = Image.new("L", (1240, 1754), "white"), io.BytesIO()
    text = "2412 MHz   20 dBm   3 dBi   20 cm   0.0199 mW/cm2"
    ImageDraw.Draw(picture).text((100, 200), text, "black", font_size=40)
    picture.filter(ImageFilter.GaussianBlur(7)).save(file, "PDF", resolution=150)
    return file.getvalue()


def pages_of(pdf):
    return [
        " ".join(page.extract_text().replace("\u200b", "").split())
        for page in pypdf.PdfReader(io.BytesIO(pdf)).pages
    ]


def annotations_of(pdf):
    pages = enumerate(pypdf.PdfReader(io.BytesIO(pdf)).pages, start=1)
    return [(number, each.get_object()) for number, page in pages for each in page.get("/Annots", ())]


class Filing:
    def __init__(self, api, id):
        self.api, self.id, self.path = api, id, f"/v1/assessments/{id}"

    @classmethod
    def of(cls, api, content, name="report.pdf", query=""):
        return cls(api, f"{api.finished(api.upload({name: content}, query))['id']}-0")

    def file(self, name):
        response = self.api.file(f"{self.path}/{name}")
        assert response.ok, response.text
        return response

    def get(self, name=""):
        return self.api.file(f"{self.path}/{name}".rstrip("/")).json()

    def post(self, name, expected=201, **body):
        response = self.api.post(f"{self.path}/{name}", json=body, headers={"Prefer": "wait=60"})
        assert response.status_code == expected, response.text
        return response.json()

    def correct(self, **changes):
        """Returns the review as it then is."""
        self.post("corrections", **changes)
        return self.get("review")

    def refusal(self, **changes):
        return " ".join(
            f"{each['pointer']}: {each['detail']}"
            for each in self.post("corrections", 422, **changes)["errors"]
        )

    def cell(self, text):
        """The location of the first that says this."""
        rows = (row for block in self.get("cells.json")["blocks"] for row in block["rows"])
        return next(
            cell["location"]
            for row in rows
            for cell in row["cells"]
            if " ".join(cell["text"].split()) == text
        )
