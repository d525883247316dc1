"""Which figures are the gain of the product's antenna."""

import re
from collections.abc import Iterator, Sequence

from rfexposure.radio import quantities as q
from rfexposure.reading.product import words
from rfexposure.reading.product.figures import Figure
from rfexposure.reading.product.measured import Reading

_LEAST_DBI, _MOST_DBI = -25, 60
_LONGEST_KEY_WORDS = 7
_GAINS_IN_RULES = ("0", "3", "6", "6.0", "23", "2.15")
_STATES_A_GAIN = re.compile(r"gain\b[^.]{0,50}(?:\bis|:)\W*(?:$|,|\.|and|which)|gain of\W*$")


def gains_among(figures: Sequence[Figure], *, of_a_sheet: bool) -> Iterator[Reading]:
    for figure in figures:
        own = f"{figure.heading} | {figure.label.partition(' | ')[0]}"
        is_in_db = figure.unit == "dB" and ("antenna gain" in own or (of_a_sheet and words.GAIN.search(own)))
        if (
            not (figure.unit in q.GAIN_DBI or is_in_db)
            or words.NOT_THE_GAIN.search(own)
            or words.receives_only(figure.label)
        ):
            continue
        if figure.columns and not of_a_sheet and words.OF_THE_BENCH.search(" ".join(figure.columns)):
            continue
        if re.search(r"exposure|\bmpe\b", figure.topic.title) and figure.columns:  # that is the assessed one
            continue
        value = figure.number + q.GAIN_DBI.get(figure.unit, 0.0)
        if (figure.columns or _is_the_products(figure, of_a_sheet)) and _LEAST_DBI <= value <= _MOST_DBI:
            yield Reading(figure, "gain", value, chains=2 if words.DIRECTIONAL.search(own) else 1)


def _is_the_products(figure: Figure, of_a_sheet: bool) -> bool:
    """Of a gain in a line of text. Rules speak of 6 dBi and of 0 dBi, and a sentence may start on the line before."""
    says_gain, is_a_rule = words.GAIN.search(figure.words), words.RULE_WORDING.search(figure.label)
    if of_a_sheet:
        return bool(says_gain) or len(figure.label.split()) < _LONGEST_KEY_WORDS
    may_be_a_rules = figure.digits in _GAINS_IN_RULES
    if re.search("gain|antenna", figure.heading) and len(figure.heading.split()) < _LONGEST_KEY_WORDS:
        return not (may_be_a_rules and is_a_rule)
    if may_be_a_rules:
        return bool(_STATES_A_GAIN.search(figure.label)) and not is_a_rule
    return bool(says_gain or "ant" in figure.label) and not re.search(r"example|e\.g|log", figure.label)
