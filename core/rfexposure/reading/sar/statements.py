"""What a SAR report says in words: for whom the device is, and anything that speaks against a pass."""

import re
from collections.abc import Iterator, Sequence

from rfexposure.model import Population
from rfexposure.reading.document import Grid, Line
from rfexposure.reading.kinds.together import said_of_together
from rfexposure.reading.layout.sentences import Sentence
from rfexposure.reading.lexicon.radios import Radio, radios_in
from rfexposure.reading.lexicon.sar import radio_in
from rfexposure.reading.lexicon.verdicts import concludes_failure
from rfexposure.reading.sar.figures import is_among

_WORKERS = re.compile(r"(?i)occupational|(?:exposure|category)\W+controlled|(?<![-a-z])controlled exposure")
_PUBLIC = re.compile(r"(?i)general (?:population|public)|un-?controlled")
_OF_THE_DEVICE = re.compile(r"(?i)complian|complies|category|environment\s*[:\t]|intended|use only|classif")
_A_RESULT = re.compile(
    r"(?i)\b(?:highest|maximum|worst)\b.{0,60}\b(?:reported|scaled|simultaneous)|[0-9] ?\+ ?[0-9.]+.{0,30}="
)
_OF_A_RULE = re.compile(r"(?i)limit|less than|greater than|exceed|[<>≤≥] ?$")
_SAR = re.compile(r"(?<![0-9.])([0-9]{1,2}\.[0-9]+) ?(?:W/kg|mW/g)", re.I)
_YES, _NO = re.compile(r"(?i)\b(?:yes|y)\b|[✓✔√]"), re.compile(r"(?i)\b(?:no|not|n/?a)\b|[×✗✘]")


def populations_in(texts: Sequence[str]) -> set[Population]:
    """Those for which a statement on the device speaks. A table of limits names both in one breath."""
    said = [
        (bool(_WORKERS.search(each)), bool(_PUBLIC.search(each)))
        for each in texts
        if _OF_THE_DEVICE.search(each)
    ]
    return {
        Population.OCCUPATIONAL if workers else Population.GENERAL
        for workers, public in said
        if workers != public
    }


def combinations_in(blocks: Sequence[Grid | Line], sentences: Sequence[Sentence]) -> Iterator[list[Radio]]:
    """The radios that are declared to send together, as in 'WWAN + WLAN + Bluetooth'."""
    for row in (row for block in blocks if isinstance(block, Grid) for row in block.rows()):
        for text in (each for each in row.cells if "+" in each):
            whole = " ".join(row.cells)
            if _YES.search(whole) or not _NO.search(whole):
                yield list(filter(None, map(radio_in, text.split("+"))))
    for said in said_of_together(sentences):
        if said.does and re.search(r"(?i)\ball\b", said.text) and not re.search(r"(?i)\bor\b|/", said.text):
            yield list(radios_in(said.text))


def questions_in(
    sentences: Sequence[Sentence], known_w_kg: Sequence[float], limit_w_kg: float
) -> Iterator[str]:
    for sentence in sentences:
        if concludes_failure(sentence.text) and not sentence.is_rule:
            yield f"Why does {sentence.locate()} say that the device does not comply?"
        for found in (
            _SAR.finditer(sentence.text) if _A_RESULT.search(sentence.text) and not sentence.is_rule else ()
        ):
            w_kg, before = float(found[1]), sentence.text[max(found.start() - 25, 0) : found.start()]
            if w_kg > limit_w_kg and not _OF_A_RULE.search(before) and not is_among(w_kg, known_w_kg):
                yield f"What is the {found[0]} on {sentence.locate(found.start())}? It is in no table that was read."
