"""The lexicon's weights, set by hand, beside weights learned from the corpus, on headings that neither has seen.

usage: python -m benchmarks.headings

Do not tune the lexicon on unseen_headings.tsv. To use one of its lines, move that to the corpus.
"""

import random
from collections import Counter, defaultdict
from pathlib import Path

from rfexposure.reading.document import cleaned
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.units import kind_of_unit
from tests.support.corpus import CORPUS, labelled, read_as

PASSES = 30


def features(text):
    """What the hand weights see, and the words themselves."""
    heading = heading_of(cleaned(text))
    kind = f"@{kind_of_unit(heading.unit)}"
    terms = sorted(f"qualifier {term}" if term in heading.qualifiers else term for term in heading.terms)
    return [
        kind,
        *terms,
        *(f"{term}{kind}" for term in terms),
        *(f"word {each}" for each in heading.words.split()),
    ]


def best(weights, seen):
    return max(weights, key=lambda label: sum(weights[label][each] for each in seen))


def learned(examples):
    """An averaged perceptron."""
    weights, summed = {label: Counter() for _, label in examples}, defaultdict(Counter)
    cases, rng = [(features(text), label) for text, label in examples], random.Random(0)
    for _ in range(PASSES):
        rng.shuffle(cases)
        for seen, label in cases:
            if (guess := best(weights, seen)) != label:
                weights[label].update(seen)
                weights[guess].subtract(seen)
        for label, own in weights.items():
            summed[label].update(own)
    return summed


def main():
    weights = learned(labelled(CORPUS / "headings.tsv"))
    unseen = labelled(Path(__file__).with_name("unseen_headings.tsv"))
    for name, read in (("By hand", read_as), ("Learned", lambda text: best(weights, features(text)))):
        print(f"{name}: {sum(read(text) == label for text, label in unseen)} of {len(unseen)} right")


if __name__ == "__main__":
    main()
