"""A new wording is a new line of the corpus. Change the lexicon only if that line fails."""

from rfexposure.model.results import Location
from rfexposure.reading.document import Line, cleaned
from rfexposure.reading.kinds.statements import facts_in
from rfexposure.reading.layout.sentences import sentences_of
from rfexposure.reading.lexicon.roles import INPUTS
from rfexposure.reading.lexicon.units import plain_text
from tests.support.corpus import CORPUS, label_of, labelled, read_as


def inputs_in(sentence):
    facts = facts_in(sentences_of([Line.of([(plain_text(cleaned(sentence)), Location(page=1))])]))
    return "; ".join(
        f"{label_of(each.role)} {each.text}"
        for each in facts
        if each.role in INPUTS and not each.is_rule_text
    )


def test_headings():
    expected = dict(labelled(CORPUS / "headings.tsv"))
    assert {heading: read_as(heading) for heading in expected} == expected


def test_sentences():
    """A sentence with no label gives no input."""
    expected = dict(labelled(CORPUS / "sentences.tsv"))
    assert {sentence: inputs_in(sentence) for sentence in expected} == expected
