"""From lines to sentences, each knowing where its words stand."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.reading.document import Line
from rfexposure.reading.layout.tables import Part
from rfexposure.reading.lexicon.numbers import Numbers
from rfexposure.reading.lexicon.units import plain_text

_WRAPPED_FROM_CHARACTERS = 55
_LONGEST = _OBSERVED_LINES = 2000
_BEFORE_A_UNIT = re.compile(r"(?<![0-9.,])[0-9]{1,6}[.,][0-9]{1,8}(?= ?(?:dB|m?W|[kMG]Hz|[cm]?m\b|V/m))")
_END = re.compile(r"(?<=[\w)%])(?<!\b[Mm]ax)(?<!\b[Mm]in)(?<!\bNo)(?<!\bAnt)(?<!\b[A-Za-z])\.[ \t]+(?=[A-Z])")
_STARTS_WITH_A_UNIT = re.compile(r"(?:[kMG]Hz|dB[mid]|mW|[cm]m)\b(?![^.,]*\t)")
_LEADER = re.compile(
    r"(?<=[^.…]) ?[.…]{4,}+[ :]*+(?![0-9]{1,3}$)"
)  # from a key to its value, but not to a page
_UNTICKED = re.compile(r"[☐□][^☐□☒☑■\t;]*")
# How a rule is worded, as against a statement about the device.
_RULE_TEXT = re.compile(
    r"\b(?:when|if|unless|except|whether|may (?:be|not|only|use)|applicable|determined|defined as|appl(?:y|ies) to"
    r"|(?:is|are) (?:required|not required where)|equal to or|or equal to|at or (?:above|below)"
    r"|no more than|thresholds for|assumed to|(?:is one|are those) that|limit is set at"
    r"|shall (?:be used|not)|covered|averaged over|frequencies|for example|e\.g|multiplied|in step"
    r"|limits? for)\b|\b[dfr] ?[<≤]|\bd ?>|[<≤] ?[dfr]\b",
    re.I,
)


class Sentence(NamedTuple):
    line: Line
    order: int  # among the document's tables and lines
    start: int
    text: str

    def locate(self, offset: int = 0) -> Location:
        return self.line.locate(self.start + offset)

    @property
    def is_rule(self) -> bool:
        is_key = re.fullmatch(r"[^.:\t]{3,90}[:\t]\s*[-<>≤≥]? ?[0-9.]+[^:]{0,16}", self.text)
        return self.text.startswith("§") or (not is_key and bool(_RULE_TEXT.search(self.text)))


def sentences_of(parts: Sequence[Part]) -> list[Sentence]:
    sentences = []
    for order, line in _paragraphs(parts):
        # Blanked and not cut out, so that the offsets hold.
        text = _UNTICKED.sub(lambda found: " " * len(found[0]), line.text)
        starts = [0, *(found.end() for found in _END.finditer(text))]
        for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
            sentences.append(Sentence(line, order, start, text[start:end].rstrip()))
    return sentences


def _paragraphs(parts: Sequence[Part]) -> Iterator[tuple[int, Line]]:
    numbers = Numbers(None, suggests_comma=False)
    for part in parts[:_OBSERVED_LINES]:
        for found in _BEFORE_A_UNIT.findall(part.text) if isinstance(part, Line) else ():
            numbers.observe(found)
    held: tuple[int, Line] | None = None
    last = ""
    for order, part in enumerate(parts):
        line = _plain(part, numbers) if isinstance(part, Line) else None
        if (
            held
            and line
            and len(held[1].text) < _LONGEST
            and line.locate().page
            and _runs_on(last, line.text)
        ):
            offset = len(held[1].text) + 1
            places = [*held[1].places, *((offset + start, place) for start, place in line.places)]
            held = (held[0], Line(f"{held[1].text} {line.text}", places))
        else:
            if held:
                yield held
            held = (order, line) if line else None
        last = line.text if line else ""
    if held:
        yield held


def _plain(line: Line, numbers: Numbers) -> Line:
    ends = [*(start for start, _ in line.places[1:]), len(line.text)]
    pieces = zip(line.places, ends, strict=True)
    return Line.of(
        (numbers.in_prose(plain_text(_LEADER.sub(":", line.text[start:end][:_LONGEST]).strip())), place)
        for (start, place), end in pieces
    )


def _runs_on(above: str, below: str) -> bool:
    if below.startswith(("=", "+")) or above.endswith(("=", "+")):
        return True
    if above[-1:].isdigit() and _STARTS_WITH_A_UNIT.match(below):
        return True
    is_key = re.match(r"[^.,]{0,45}[:=\t]", below) and not below[0].islower()
    ends_in_a_word = re.search(r"[a-z,]$", above) and len(above.split()) > 7 and "\t" not in above
    return (
        len(above) > _WRAPPED_FROM_CHARACTERS and not is_key and bool(ends_in_a_word or below[:1].islower())
    )
