"""Devices and details for exhibits, and ways to look into one."""

import html
import io
import re
from datetime import date

import docx
import pypdfium2

import rfexposure
from rfexposure.reports import render_report

DEVICE = {
    "name": "Level gauge",
    "model": "LG-9",
    "fcc_id": "2ABCD-LG9",
    "ic_id": "12345-LG9",
    "manufacturer": "Maker Ltd",
}
DETAILS = {
    "number": "R-1042",
    "revision": "B",
    "received": "2026-02-10",
    "assessed": "2026-02-20",
    "applicant": "Client Ltd\n1 Sample Street",
    "lab": "Example Lab\n2 Sample Road",
    "accreditation": "Certificate 0000.01",
    "antenna": "PCB trace",
    "prepared_by": "First signatory",
    "reviewed_by": "Second signatory",
    "approved_by": "Third signatory",
    "test_reports": ["T-1040"],
    "history": [{"revision": "A", "date": "2026-02-21", "change": "First issue"}],
}


def _device(regions, distance, *transmitters, **more):
    return {
        "device": DEVICE,
        "regions": regions,
        "distance": distance,
        "transmitters": list(transmitters),
    } | more


def ble(region="US", distance="20 cm", **fields):
    radio = {"id": "BLE", "frequency": "2402-2480 MHz", "power": "2±1 dBm", "gain": "0 dBi"}
    return _device([region], distance, radio | fields)


def _modes(key, *values):
    return [{"name": f"mode {value}", key: value} for value in values]


# The inputs of five filed reports, with the most pages that an exhibit of each may have.
FILED = {
    "bluetooth": (2, _device(["US"], "20 cm", {
        "id": "bt", "frequency": "2402-2480 MHz", "gain": "1.7 dBi",
        "modes": _modes("power", "-3±1 dBm", "-2.5±1 dBm", "-2±1 dBm"),
    })),
    "hopping": (2, _device(["US"], "20 cm", {
        "id": "fhss", "frequency": "2402-2477 MHz", "power": "13.0 dBm", "gain": "0 dBi",
    })),
    "portable": (2, _device(["US-KDB447498-V06"], "<5 mm", {
        "id": "2-fsk", "power": "12±1 dBm", "modes": _modes("frequency", "2.406 GHz", "2.441 GHz", "2.481 GHz"),
    }, body_part="extremity")),
    "two radios": (4, _device(["US", "CA-RSS102-5"], "20 cm", {
        "id": "zigbee", "frequency": "2440 MHz", "power": "16.41 dBm", "tolerance": "1 dB",
        "modes": _modes("gain", "4 dBi", "8 dBi"),
    }, {"id": "radar", "frequency": "9.538 to 10.56 GHz", "power": "-22.026 dBm", "gain": "26 dBi"})),
    "six regions": (8, _device(["US", "CA-RSS102-5", "EU", "UK", "AU", "NZ"], "20 cm", {"id": "sub-ghz", "modes": [
        {"regions": ["US", "CA"], "frequency": "902.4-927.6 MHz", "power": "14.5 dBm", "gain": "1.57 dBi"},
        {"regions": ["EU", "UK"], "frequency": "863.225 to 868.825 MHz", "power": "13.8 dBm", "gain": "1.86 dBi"},
        {"regions": ["AU", "NZ"], "frequency": "916-927.6 MHz", "power": "14.40 dBm", "gain": "1.57 dBi"},
    ]}, band_frequency="mid")),
}  # fmt: skip


def exhibit(request, format="docx", details=DETAILS, **options):
    options = {"style": "exhibit", "issued": date(2026, 3, 1)} | options
    return render_report(rfexposure.assess(request), format, details=details, **options)


def word_of(content):
    return docx.Document(io.BytesIO(content))


def saved(word):
    word.save(output := io.BytesIO())
    return output.getvalue()


def text_in(content):
    if content.startswith(b"%PDF"):
        text = " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(content))
    elif content.startswith(b"PK"):
        paragraphs = word_of(content).element.body.xpath(".//w:p")
        text = " ".join(
            "".join(node.text or " " for node in each.xpath(".//w:t | .//w:br")) for each in paragraphs
        )
    else:
        text = html.unescape(re.sub("<style>.*?</style>|<[^>]*>", " ", content.decode(), flags=re.DOTALL))
    return " ".join(text.split())
