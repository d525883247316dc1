"""What a document says of the whole product: the distance to keep, what sends together, and its identifiers."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rfexposure.model.applications import FactQuantity
from rfexposure.model.results import Location
from rfexposure.radio import quantities as q
from rfexposure.reading.document import Grid, Line
from rfexposure.reading.kinds.together import may_deny, said_of_together
from rfexposure.reading.layout.sentences import sentences_of
from rfexposure.reading.product import words
from rfexposure.reading.product.radios import family_of, signals_in
from rfexposure.reading.product.read import SaidOfTogether

# fmt: off
_LENGTH = re.compile(
    r"(?i)(?<![\w.])([0-9]+(?:\.[0-9]+)?) ?-?(mm|cm|m|inch(?:es)?|in\b(?! ?[a-z]{2})|ft|feet)(?![\w/])"
)
_UNITS = {"inch": "in", "inches": "in", "feet": "ft"}
_IN_ANOTHER_UNIT = re.compile(r"(?:cm|mm|m|inch(?:es)?|in\.?) ?(?:[(/]|or) ?(?:about |approx\w*\.? )?$")
_SENTENCE_END = re.compile(r"(?<=[\w)\"”])[.!;](?= +(?:\(?[0-9][0-9.)]* +)?[A-ZÀ-Ý\"“]|\s*$)|[•●]")
_KEEPS_AWAY = words.any_of("distance", "s[eé]parat", "away", "at least", "minimum", "closer", "clearance")
_PEOPLE = words.any_of(
    r"\bbod(?:y|ies)\b", r"persons?\b", "people", r"\busers?\b(?!\W?s? (?:manual|guide))", "human", "bystander",
    r"\bcorps\b", "personnes", r"\bhead\b",
)
_ABOUT_EXPOSURE = words.any_of(
    "expos", "radiat", "antenn", r"\bsar\b", r"\brf\b", "rayonnement", r"\bmpe\b", r"\bemf\b", "transmitter",
)
_FOR_ANOTHER_REASON = words.any_of(
    "pacemaker", "implant", "medical", "hearing aid", "defibril", r"magnet\b", "laser", r"\beyes?\b", "detect",
    "ventilat", r"\bheat", r"between (?:the )?(?:two )?antennas(?! and)", "other antennas? (?:by|of)",
    "copper", "keep.?out", "ground plane",
    # What would need another approval is no permission.
    r"(?:less|closer) than [0-9.]+ ?[cm]m\b.{0,80}(?:separate|additional|requir|evaluat|sar\b)",
    r"\bif\b[^,]*[0-9] ?[cm]m\b",
)
_NEAR_CHARACTERS, _CONTEXT_CHARACTERS = 150, 900

_AT_ONCE = words.any_of("same time", "concurrent")
_ABOUT_SENDING = words.any_of("transmi", "radio", "antenn", r"\bbands?\b", "send", "module", "wireless", r"hz|\brf\b")
_MOST_PAGES_ON_TOGETHER = 10

_IDENTIFIERS: dict[FactQuantity, re.Pattern[str]] = {
    "fcc_id": re.compile(
        r"(?i:FCC[ -]?ID(?:ENTIFIER)?)(?: N(?:o|umber))?[\s.:…“\"]*"
        r"((?:2[A-Z0-9]{4}|[A-Z][A-Z0-9]{2})(?: ?- ?| (?=[A-Z0-9-]*[0-9])|)[A-Z0-9][A-Z0-9-]{0,15})(?![a-z])\b"
    ),
    "ic_id": re.compile(
        r"\b(?:IC\b|ISED|(?i:certification\s*n(?:o\b|umber)))[^0-9]{0,70}?[\s.:]"
        r"([0-9]{3,6}[A-Z]? ?- ?[A-Z0-9]{2,11})\b(?!-)"
    ),
}
_OF_A_MODULE = re.compile(
    r"(?i)(?:contain|contient|includ|incorporat|integrat|embed|certified module|module(?:'s)?\W*$|taken from|original"
    r"|previous)[^;]{0,90}$"
)
_OF_ANOTHER = re.compile(
    r"(?i)registration|\bsite\b|\blab\b|laborator|facility|\bcab\b|designation|accredit|support|peripheral|auxiliary"
    r"|notebook|laptop|companion|report n|certificate n"
)
_NO_IDENTIFIER = re.compile(r"DOC|XXX|LABEL|NONE|LOCATION|NUMBER|DATA|REMARK|CABLE|SERIAL|MODEL|NOTE|^(?:AND|FOR|THE)")
_REPORT_NUMBERS = [
    re.compile(rf"(?i:{name} (?:reference )?(?:no|number|nr|#))[\s.:…]*([A-Za-z0-9][\w./-]*[0-9][\w./-]*)")
    for name in ("report", "(?:file|project|document)", "registration")
]
# fmt: on


class Said(NamedTuple):
    quantity: FactQuantity
    value: float | None
    text: str
    location: Location
    of_a_module: bool = False


def lines_of(blocks: Sequence[Grid | Line]) -> Iterator[Line]:
    """A table's rows too."""
    for block in blocks:
        if isinstance(block, Line):
            yield block
            continue
        for row in block.rows():
            if cells := {row.locate(at): " ".join(cell.split()) for at, cell in enumerate(row.cells) if cell}:
                yield Line.of((text, place) for place, text in cells.items())


def distances_in(text: str) -> Iterator[re.Match[str]]:
    """The lengths in a page's text that keep people away from the antenna."""
    sentences = _SENTENCE_END.split(" ".join(map(words.plain, text.splitlines())))
    for place, sentence in enumerate(sentences):
        for found in _LENGTH.finditer(sentence):
            before = sentence[: found.start()]
            near = (
                before[-_NEAR_CHARACTERS:] + sentence[found.start() : found.end() + _NEAR_CHARACTERS]
            ).lower()
            if _IN_ANOTHER_UNIT.search(before) or _FOR_ANOTHER_REASON.search(near):
                continue
            context = " ".join(sentences[max(place - 1, 0) : place + 1])[-_CONTEXT_CHARACTERS:].lower()
            if _KEEPS_AWAY.search(near) and _PEOPLE.search(near) and _ABOUT_EXPOSURE.search(context):
                yield found


def distances(text: str, lines: Sequence[Line]) -> Iterator[Said]:
    """Of one page. Its bare text has the sentences whole, even in columns, and its lines have the places."""
    for found in distances_in(text) if lines else ():
        unit = _UNITS.get(found[2].lower(), found[2].lower())
        printed = re.compile(rf"(?<![0-9.]){found[1].replace('.', '[.,]')}(?: ?{found[2]}|$)")
        having = [(line, own.start()) for line in lines if (own := printed.search(line.text))]
        likeliest = max(having, key=lambda each: bool(_KEEPS_AWAY.search(each[0].text.lower())), default=None)
        place = likeliest[0].locate(likeliest[1]) if likeliest else Location(lines[0].locate().page)
        yield Said("distance", q.scale(found[1], q.LENGTH_CM[unit]), found[0], place)


def together(texts: Sequence[str]) -> list[SaidOfTogether]:
    """Sockets and buttons are not to be used at the same time either, so a sentence must be about sending."""
    pages = [text for text in texts if "simultaneous" in (lower := text.lower()) or _AT_ONCE.search(lower)]
    lines = (line.strip() for text in pages[:_MOST_PAGES_ON_TOGETHER] for line in text.splitlines())
    found = []
    for sentence in sentences_of([Line.of([(line, Location(1))]) for line in lines if line]):
        said = [
            SaidOfTogether("can" if each.does else "never", _families_in(each.text))
            for each in said_of_together([sentence])
        ]
        if not said and may_deny(sentence):
            said = [SaidOfTogether("maybe never", _families_in(sentence.text))]
        found += [each for each in said if each.families or _ABOUT_SENDING.search(sentence.text.lower())]
    return list(dict.fromkeys(found))


def _families_in(text: str) -> frozenset[str]:
    return frozenset(filter(None, (family_of(each.radio) for each in signals_in(text))))


def identifiers(lines: Sequence[Line]) -> Iterator[Said]:
    above = ""
    for line in lines:
        text = line.text.replace("–", "-")
        for quantity, pattern in _IDENTIFIERS.items():
            for found in pattern.finditer(text):
                runs_on = re.search(r"(?i)contains?\W*(?:\w+ ?){0,2}$", above)
                before = text[: found.start()] or (above if runs_on else "")
                is_of_a_module = bool(_OF_A_MODULE.search(before))
                is_anothers = _OF_ANOTHER.search(before.rpartition("\t")[2] + found[0]) and not is_of_a_module
                if not (is_anothers or _NO_IDENTIFIER.search(found[1])):
                    yield Said(
                        quantity, None, found[1].strip("-"), line.locate(found.start(1)), is_of_a_module
                    )
        above = text


def mentions_an_identifier(text: str) -> bool:
    return ("ID" in text or "IC" in text or "ISED" in text) and any(
        each.search(text) for each in _IDENTIFIERS.values()
    )


def report_number(texts: Sequence[str]) -> str:
    found = next(filter(None, (pattern.search(text) for text in texts for pattern in _REPORT_NUMBERS)), None)
    return found[1].rstrip("./-")[:100] if found else ""
