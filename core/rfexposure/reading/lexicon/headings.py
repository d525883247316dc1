"""A heading or a label, as the terms that it has and its units."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from rfexposure.radio import quantities as q
from rfexposure.reading.lexicon.units import kind_of_unit, plain_text
from rfexposure.reading.lexicon.words import SHORT_MISSPELLINGS, SPELLINGS, terms_in

_CHAIN = re.compile(
    r"\b(?:ant|antenna|chain|port|tx|core) ?([0-9]|[a-d])\b(?! slot)|\b(main|aux|primary|secondary)"
)
_UNACCENTED = str.maketrans("áàâãäçéèêíîñóôõöúüù", "aaaaaceeeiinoooouuu")
_STATED_DISTANCE = re.compile(
    r"(?:\bat\b|@|boundary of|distance of|\b[rd] ?=|(?<=V/m)\)? ?\(|\((?=[0-9]))"
    r" ?(?:[rd] ?= ?)?([0-9]+(?:[.,][0-9]+)? ?(?:mm|cm|m))\b",
    re.I,
)
# 'ERP/EIRP limit' is one limit or the other, and no ratio.
_OVER_LIMIT = re.compile(
    r"(?!(?<=\bERP)/EIRP|(?<=EIRP)/ERP lim)/ ?(\w+ )?\(?([SEP] ?_?)?(lim|threshold|p ?th|erp ?th|mpe)\w*",
    re.I,
)
_TOKEN = re.compile(r"[A-Za-z]+/[A-Za-z]+2?(?!/?[A-Za-z])|[cm]m?2\b|[A-Za-z]+|%")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SPELLED = {unit.lower(): unit for unit in q.DENSITY_W_M2} | {"numeric": "linear", "numerical": "linear"}


class Heading(NamedTuple):
    text: str
    words: str  # in lower case, without punctuation
    terms: frozenset[str]
    units: tuple[str, ...]  # all of the one kind, in order; 'dBm/mW' has two
    stated_distance: str  # as in 'Power density at 20 cm'
    role: str = ""  # a reviewer's choice, which leaves no other candidate
    qualifiers: frozenset[str] = (
        frozenset()
    )  # the terms that stand only after a word like 'at' or 'including'
    confirmed: tuple[str, str] | None = None  # by a taught layout: a role and any unit, to settle a tie

    def says(self, *terms: str) -> bool:
        return not self.terms.isdisjoint(terms)

    @property
    def unit(self) -> str:
        return self.units[-1] if self.units else ""

    @property
    def population(self) -> str:
        """The one that it names."""
        named = [each for each in ("general", "occupational") if self.says(each)]
        return named[0] if len(named) == 1 else ""

    @property
    def chain(self) -> str | None:
        """The one antenna chain that it names."""
        found = _CHAIN.search(self.words)
        return (found[1] or found[2]) if found and not self.totals_chains else None

    @property
    def totals_chains(self) -> bool:
        return bool(
            (len(_CHAIN.findall(self.words)) > 1 and "plus" in self.words)
            or re.search(r"[0-9] plus [0-9]|\b(total|sum|combined)\b", self.words)
            or ("mimo" in self.words and not _CHAIN.search(self.words))
        )


@lru_cache(maxsize=8192)
def heading_of(given: str) -> Heading:
    text = _mended(plain_text(" ".join(given[:300].replace("_", " ").split())))
    text = re.sub(r"\^[0-9*]\b|#[0-9]", "", re.sub(r" ?/ ?", "/", text))
    text = re.sub(r"dBm/[0-9]+ ?[kM]Hz", "dBm/MHz", text)  # a spectral density, whatever its bandwidth
    distance = _STATED_DISTANCE.search(text)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _OVER_LIMIT.sub(" ratio ", text))
    spaced = spaced.replace("±", " tolerance ").replace("+", " plus ").replace("√", " sqrt ")
    words = " ".join(re.sub(r"[^\w@?∑#]+", " ", spaced.lower().translate(_UNACCENTED)).split())
    terms, qualifiers = terms_in(words)
    units = _units(re.sub(r"(?i)[0-9] ?[kMG]Hz", " ", _STATED_DISTANCE.sub(" ", text)))
    if "root" in terms and "limit" not in terms and ("GHz" in text or "mm" in text):
        units = ()  # they are those of the formula's inputs
    elif ("gain" in terms and not terms.isdisjoint(("numeric", "ratio")) and not units) or (
        "gain" in terms and "mw eq" in words
    ):
        units = ("linear",)
    elif units == ("linear",) and not terms.isdisjoint(("limit", "result")) and "gain" not in terms:
        units = ()  # 'numeric threshold'
    stated = distance[1].replace(",", ".") if distance else ""
    return Heading(" ".join(given.split()), words, terms, units, stated, qualifiers=qualifiers)


def _mended(text: str) -> str:
    """'Conduct ed' and 'Calcualtion' as the words that they are."""
    text = _BRACKETED.sub(_whole_unit, text)
    tokens: list[str] = []
    for token in re.split(r"([^\W\d_]+)", text):
        if len(tokens) > 1 and tokens[-1] in (" ", "- ", "-") and (tokens[-2] + token).lower() in SPELLINGS:
            tokens[-2:] = [tokens[-2] + token]
        else:
            tokens.append(token)
    return "".join(_respelled(token) if len(token) > 3 and token.isalpha() else token for token in tokens)


def _whole_unit(bracketed: re.Match[str]) -> str:
    """'(m W)' is a unit that was wrapped, and not watts."""
    joined = bracketed[1].replace(" ", "")
    return f"({joined})" if kind_of_unit(joined) else bracketed[0]


@lru_cache(maxsize=8192)
def _respelled(word: str) -> str:
    lower = word.lower()
    if len(lower) < 6:
        return SHORT_MISSPELLINGS.get(lower, word)
    alike = [known for known in SPELLINGS if known[0] == lower[0] and abs(len(known) - len(lower)) < 2]
    if lower in SPELLINGS or not alike:
        return word
    return next(iter(get_close_matches(lower, alike, n=1, cutoff=0.83)), word)


def _units(text: str) -> tuple[str, ...]:
    """By preference in brackets. 'in', 'm' and 'W' count only where they cannot be words."""
    bracketed = [part for inside in _BRACKETED.findall(text) for part in _parts(inside)]
    tokens, units = _parts(text), []
    for place, token in enumerate(tokens):
        doubtful = token.lower() in ("in", "m", "w")
        last = place == len(tokens) - 1 and token != "in"
        in_brackets = f"({token})" in text or f"[{token}]" in text or (token != "in" and token in bracketed)
        if kind_of_unit(_SPELLED.get(token.lower(), token)) and (not doubtful or in_brackets or last):
            units.append(token)
    # In 'Power (dBm) per MHz' the frequency is no unit of the column.
    units = [unit for unit in units if kind_of_unit(unit) != "frequency"] or units[-1:]
    spelled = [_SPELLED.get(unit.lower(), unit) for unit in units]
    chosen = [each for each, unit in zip(spelled, units, strict=True) if unit in bracketed] or spelled
    kind = kind_of_unit(chosen[-1]) if chosen else ""
    return tuple(dict.fromkeys(unit for unit in spelled if kind_of_unit(unit) == kind))


def _parts(text: str) -> list[str]:
    """'Power/dBm' names a unit after its slash, and 'dBm/mW' two; 'dBm/MHz' is one unit."""
    parts: list[str] = []
    for token in _TOKEN.findall(text):
        first, slash, second = token.partition("/")
        two = not kind_of_unit(first) or kind_of_unit(first) == kind_of_unit(second)
        parts += [first, second] if slash and two and not kind_of_unit(token) else [token]
    return parts
