"""Headings and sentences with what they mean. A language model wrote and labelled them."""

from pathlib import Path

from rfexposure.reading.document import cleaned
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.roles import CONDUCTED
from rfexposure.reading.lexicon.weights import likeliest

CORPUS = Path(__file__).parents[1] / "reading" / "corpus"


def labelled(path):
    """Each line has a text, a tab and its label."""
    return [tuple(line.split("\t")) for line in path.read_text(encoding="utf-8").splitlines()]


def label_of(role):
    return "other" if role is None else "power" if role in CONDUCTED else role.name.lower()


def read_as(heading):
    return label_of(likeliest(heading_of(cleaned(heading))))
