"""What a document says in words about radios that send together."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rfexposure.reading.layout.sentences import Sentence
from rfexposure.reading.lexicon.radios import radios_in

_TOGETHER = re.compile(
    r"simultaneous|same time|concurrent|(?:transmit|send|operat|work)\w* together|at (?:a|any) (?:\w+ )?time",
    re.I,
)
_NEGATES = re.compile(r"\b(?:not|no|cannot|never|unable)\b|n['’]t\b|\bn/a\b", re.I)
# A denial lifts the sum, so the 'not' must be about the sending itself.
_DENIES = re.compile(
    r"(?:\b(?:not|no|cannot|never|unable)|n['’]t)"
    r"(?: (?:be|to|able|capable|of|possible|allowed|designed|both|have|any))*"
    r" (?:transmi|operat|work|send|support|allow|use|active|enable|simultaneous|concurrent|co-?locat|at the same)"
    r"|\b(?:only one|one (?:\w+ ){0,3}(?:only )?at a time|a single)\b"
    r"|(?:simultaneous|concurrent)[^:\t]*(?:[:\t]\W*(?:no|n/a|not)\b|\b(?:is|are) not (?:supp|poss|appl|allow|avail))",
    re.I,
)
_SAYS_NEITHER = re.compile(
    r"exceed|required|necessary|needed|SAR (?:test|eval)|more than"
    r"|antenna and .*antenna|\byes\b.*\bno\b|\bno\b.*\byes\b",
    re.I,
)
_EXCEPTS = re.compile(
    r"\b(?:but|however|except|apart from|other than|while|whereas)\b|;| and (?=can|will|may)"
    r"|(?<=simultaneously),|(?<=same time),",
    re.I,
)
_AFFIRMS = re.compile(
    r"\b(?:can|could|will|all transmit|supports?|capable|able to|(?:transmit|operat|work)\w* simultaneous"
    r"|on (?:the )?air)",
    re.I,
)
_GENERAL = re.compile(
    r"\b(?:if|when|where|formula\w*|must|shall|should|may use|in case|for devices|whether)\b", re.I
)


class Together(NamedTuple):
    """A sentence on whether radios send at the same time."""

    text: str
    does: bool


def said_of_together(sentences: Sequence[Sentence]) -> Iterator[Together]:
    for sentence in sentences:
        if (
            not _TOGETHER.search(sentence.text)
            or _GENERAL.search(sentence.text)
            or _SAYS_NEITHER.search(sentence.text)
        ):
            continue
        clauses = _EXCEPTS.split(sentence.text)
        for clause in filter(_TOGETHER.search, clauses):
            if _DENIES.search(clause) and (
                len(clauses) == 1 or len(radios_in(clause)) > 1 or not any(map(_qualifies, clauses))
            ):
                yield Together(clause, False)
            elif (_AFFIRMS.search(clause) or len(radios_in(clause)) > 1) and not _NEGATES.search(clause):
                yield Together(clause if radios_in(clause) else sentence.text, True)
        for clause in clauses[1:]:  # '..., but Wi-Fi and LTE can.'
            if re.search(r"\b(?:can|do|may)\W*$", clause) and len(radios_in(clause)) > 1:
                yield Together(clause, True)


def may_deny(sentence: Sentence) -> bool:
    """Too loose to lift a sum, but enough not to say that the document is silent."""
    return bool(
        _TOGETHER.search(sentence.text) and _DENIES.search(sentence.text)
    ) and not _SAYS_NEITHER.search(sentence.text)


def _qualifies(clause: str) -> bool:
    """Beside a denial, it may make an exception for the radios that it names."""
    return not _DENIES.search(clause) and bool(radios_in(clause))
