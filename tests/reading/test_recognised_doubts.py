"""What follows from an unsure or a wrong recognition. One page is recognised, and each test then changes its words.

20 dBm with -3 dBi gives 0.00997 mW/cm2 at 20 cm, and with 3 dBi 0.0397. 20.4 dBm with -3 dBi gives 0.01093.
"""

import io
from functools import cache

import msgspec
import pytest

from rfexposure.engine.outcomes import assess_filing
from rfexposure.reading.files import read_any
from rfexposure.reading.lexicon.lookalikes import spelled
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.recognition.results import Recognised, Word
from tests.support.reading import modes_of, notes_of, warnings_of
from tests.support.scans import saved, scanned
from tests.support.writers import as_pdf

TABLE = [
    ["Mode", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)", "Power density (mW/cm2)"],
    ["BLE", "2402", "20.0", "-3.0", "20", "0.00997"],
]
NO_RESULT = {"0.00997": ("--", 1)}


def read(content, recogniser):
    _, ((filing,), _) = read_any(io.BytesIO(content), "", SheetOptions(), False, recogniser)
    return assess_filing(filing).result


@cache
def page():
    content = saved(scanned(as_pdf(["RF exposure report, by 47 CFR 1.1310", TABLE], short=True)))
    read(content, recogniser := Recogniser())
    return content, recogniser.stored()


def recognised_as(changes, **fields):
    """Each change gives a word's text, its confidence and its rivals."""
    content, stored = page()
    found = msgspec.json.decode(stored, type=dict[str, Recognised])["1"]
    assert set(changes) <= {word.text for word in found.words}
    words = []
    for word in found.words:
        text, confidence, *rivals = changes.get(word.text, (word.text, 1))
        words.append(Word(text, word.box, confidence, rivals))
    changed = msgspec.structs.replace(found, words=words, **fields)
    return read(content, Recogniser(msgspec.json.encode({"1": changed}).decode()))


def question_of(assessed):
    return " ".join(each.message for each in assessed.warnings if each.code == "open_question")


def test_a_printed_result_proves_its_inputs():
    assessed = recognised_as({})
    assert (assessed.verdict, assessed.audit.checked, assessed.audit.unchecked) == ("pass", 1, 0)


def test_without_a_printed_result_clear_inputs_pass_but_are_not_proven():
    assessed = recognised_as(NO_RESULT)
    assert (assessed.verdict, assessed.reading.certainty) == ("pass", "guessed")
    assert "no printed result confirms" in assessed.audit.unchecked_figures[-1].reason


def test_the_arithmetic_chooses_between_two_readings():
    assessed = recognised_as({"20.0": ("200", 0.9, "20.0")})
    assert modes_of(assessed) == [pytest.approx((2402, 100, 50.12, 20), rel=0.001)]
    assert (assessed.verdict, assessed.findings) == ("pass", [])


@pytest.mark.parametrize(
    ("power", "verdict", "question"),
    [
        (("20.0", 0.95, "26.0"), "pass", ""),
        (("20.0", 0.95, "50.0"), "evaluation_required", "say '20.0' or '50.0'?"),
        (("20.0", 0.5), "evaluation_required", "No printed result confirms it"),
    ],
    ids=["a rival that passes too", "a rival that fails", "no clear reading"],
)
def test_a_pass_must_survive_the_doubt(power, verdict, question):
    assessed = recognised_as({"20.0": power} | NO_RESULT)
    assert assessed.verdict == verdict
    assert question in question_of(assessed)


def test_a_rival_that_the_arithmetic_rules_out_costs_no_pass():
    assessed = recognised_as({"20.0": ("20.0", 0.6, "50.0")})
    assert assessed.verdict == "pass"
    assert "recognised_in_doubt" not in warnings_of(assessed)


def test_a_mismatch_is_a_finding_once_two_readings_agree():
    (finding,) = recognised_as({"0.00997": ("0.00597", 1)}).findings
    assert finding.computed == pytest.approx(0.00997, rel=0.001)


@pytest.mark.parametrize(
    "changes",
    [
        {"0.00997": ("0.00597", 0.9, "0.00587")},
        {"0.00997": ("0.00597", 1), "20.0": ("20.0", 0.9, "26.0")},
        {"-3.0": ("3.0", 1)},
        {"20.0": ("20.1", 1), "0.00997": ("0.01093", 1)},
    ],
    ids=["an unsure result", "an unsure input", "a minus lost in every reading", "a 4 that has become a 1"],
)
def test_any_other_mismatch_is_our_doubt(changes):
    assessed = recognised_as(changes)
    assert assessed.findings == []
    assert notes_of(assessed) == {"reading_in_doubt"}


def test_a_page_that_is_partly_illegible_does_not_pass():
    assessed = recognised_as({}, is_illegible=True)
    assert assessed.verdict == "evaluation_required"
    assert "too unclear" in question_of(assessed)


@pytest.mark.parametrize(
    ("word", "meant"), [("OdBi", "0dBi"), ("1O.5", "10.5"), ("−2.l", "-2.1"), ("IoT", "IoT"), ("lo", "lo")]
)
def test_letters_in_a_figure_are_its_digits(word, meant):
    assert spelled(word) == meant
