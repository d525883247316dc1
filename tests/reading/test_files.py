"""JSON and JSON Lines as editors save them."""

import io
import json

import pytest

from rfexposure.engine.outcomes import assess_filing
from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.reading.files import kind_of, read_filings
from rfexposure.reading.options import SheetOptions

REQUEST = {
    "reference": "Gerät",
    "regions": ["US"],
    "distance": "20 cm",
    "transmitters": [{"id": "radio", "frequency": "2440 MHz", "power": "20 dBm", "gain": "10 dBi"}],
}
LINE = json.dumps(REQUEST, ensure_ascii=False)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


def outcomes(content, kind):
    return [assess_filing(filing) for filing in read_filings(io.BytesIO(content), kind).filings]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    ("kind", "text", "count"),
    [("json", LINE, 1), ("json", f"[{LINE},\n{LINE}]", 2), ("jsonl", f"{LINE}\r\n\r\n{LINE}\r\n", 2)],
    ids=["request", "list", "lines"],
)
def test_unicode_encodings(encoding, kind, text, count):
    found = outcomes(text.encode(encoding), kind)
    assert [outcome.reference for outcome in found] == ["Gerät"] * count
    assert found[-1].result.regions["US"].modes[0].eirp_mw == pytest.approx(1000)


def test_joined_files_keep_their_byte_order_marks():
    assert [bool(each.result) for each in outcomes(f"{LINE}\n".encode("utf-8-sig") * 2, "jsonl")] == [
        True
    ] * 2


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (b"{oops", "not valid JSON"),
        (LINE.encode("cp1252"), "not valid UTF-8"),
        (b'{"distance": "1 cm", "distance": "1 m"}', "stands twice"),
        (b"[" * 10_000, "nested"),
        (b"x" * (limits.MAX_REQUEST_BYTES + 10), "MiB"),
    ],
    ids=["syntax", "code page", "repeated key", "depth", "length"],
)
def test_a_bad_line_spoils_no_other(bad, cause):
    first, second, third = outcomes(b"\n".join([LINE.encode(), bad, LINE.encode()]), "jsonl")
    assert first.result and third.result
    assert (second.error.line, third.line) == (2, 3)
    assert cause in second.error.detail


def test_an_empty_file_is_refused():
    with pytest.raises(InputError, match="no filing"):
        outcomes(b"\n", "jsonl")


def test_too_many_filings_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILINGS", 2)
    with pytest.raises(InputError, match="over 2 filings"):
        outcomes(f"{LINE}\n".encode() * 3, "jsonl")


def test_sheet_options_are_not_dropped_silently():
    with pytest.raises(InputError, match="for spreadsheets"):
        read_filings(io.BytesIO(LINE.encode()), "json", SheetOptions(regions=("CA",)))


@pytest.mark.parametrize(
    ("name", "start", "kind"),
    [
        ("a.csv", b"PK\x03\x04", "xlsx"),
        ("A.TSV", b"", "csv"),
        ("a.ndjson", b"{}", "jsonl"),
        ("a.jsonl", b"[\n  {", "json"),
        ("-", b'{"a": 1}\n{"a": 2}', "jsonl"),
        ("-", '{\n"a": 1}'.encode("utf-16"), "json"),
        ("table.txt", b"Frequency\tPower", "csv"),
    ],
)
def test_kind_of_a_file(name, start, kind):
    assert kind_of(name, start) == kind
