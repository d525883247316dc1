"""The words of the trade: what a heading or a label says, as a set of terms and its units.

Every term is looked for by itself, so adding one cannot upset another. `roles` says what they add up to.
"""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from rfexposure.radio import quantities as q
from rfexposure.reading.lexicon.units import kind_of_unit, plain_text

_TUNE_UP = r"(?:tun(?:e|ed|ing)|turn) ?up"
_TOLERANCE = r"\btol(?:\b|[eé]r)|容差|公差"
_EITHER = f"(?:{_TUNE_UP}|{_TOLERANCE})"
_WITHOUT_TUNE_UP = rf"\b(?:excl(?:\b|ud)\w*|without|w o|not|no(?= t)|before|lower)\b.*{_EITHER}"
_NUMBERED = r"( ?(no|number|id|name))?$"
_CHAIN = re.compile(
    r"\b(?:ant|antenna|chain|port|tx|core) ?([0-9]|[a-d])\b(?! slot)|\b(main|aux|primary|secondary)"
)

# fmt: off
TERMS = {
    # Quantities
    "frequency":     r"fr[eé]q|频率|^f\b",
    "power":         r"power(?! dens)|\bpwr\b|leistung|puissance|功率|^(max )?t?p ?(t|tx|o|out|in|av|avg|cond"
                     r"|pk)?( dbm| m?w)?$|\bpout\b|\bpep\b|(transmitter|tx|rf) output",
    "eirp":          r"\be ?i ?r ?p\b|\bpire\b|isotropic\w* radiated|\bp ?x? ?g\b",
    "erp":           r"\be ?r ?p\b|effective radiated",
    "radiated":      r"radiated",
    "field":         r"field|^e\b|\bemission",
    "gain":          r"gain|gewinn|增益|^g ?(t|tx|ant)?\b",
    "antenna":       r"\bant",
    "array":         r"^(?!.*(direction|total|antenna)).*(beam ?forming|\bbf|array) gain",
    "loss":          r"^(?!.*(gain|incl|after|minus)).*(loss|verlust)|(cable|kabel).*(atten|dämpf)",
    "duty":          r"duty|tastgrad|(division|averag\w+|slot) factor|占空比",
    "distance":      r"distan|\bdist\b|separation|abstand|距离",
    "radius":        r"^[rd]\b|\bradius\b",
    "person":        r"\b(user|body|person|human)",
    "density":       r"densit|功率密度|\bpd\b|^s ?(eq)?\b|\bflux\b",
    "mpe":           r"\bmpe\b",
    "sar":           r"\bsar\b",
    "1g":            r"\b1 ?g\b",
    "10g":           r"\b10 ?g\b",
    "limb":          r"extremit|\blimb",
    # Which power it is
    "tune_up":       _TUNE_UP,
    "tolerance":     _TOLERANCE,
    "tolerance_first": rf"^({_TOLERANCE})(?!.*power)",
    "or_tolerance":  rf"^(?!.*(incl|plus|\bw(ith)?\b.*tol)).+({_TOLERANCE})|^{_TUNE_UP}$",
    "with_tune_up":  rf"^(?!.*{_WITHOUT_TUNE_UP}).*((max|incl|\bwith\b|upper|plus|adjusted).*{_TUNE_UP}"
                     rf"|{_TUNE_UP}.*(max|limit)"
                     r"|(incl|max.*\bw(ith)?\b|plus).*tolerance|tolerance.*max.*power)",
    "without_tune_up": _WITHOUT_TUNE_UP,
    "nominal":       r"target|nominal|\brated|declared|power.*tolerance",
    "maximum":       r"\bmax|highest|upper",
    "minimum":       r"\bmin(imum)?\b",
    "measured":      r"\bmeas",
    "scaled":        r"reported|scaled",
    "conducted":     r"conduct",
    "peak":          r"\bpeak|\bpk\b|burst",
    "average":       r"\bav(g|erage|eraged)?\b|\bmean\b",
    "time_averaged": r"(time|frame|source based) (av|based av)|(incl|with|after).*duty|duty.*correct|\bframe\b",
    "at_antenna":    r"\b(at|to|into) (the )?ant(enna)?\b(?! (port|conn|term))|(incl|minus|less|after).*loss",
    "net":           r"\bnet\b|(incl|with|minus|less|after).*(loss|cable)",
    "directional":   r"\b(directional|total|combined|composite|correlated|mimo)\b",
    "per_chain":     r"\b(per|each|single) (ant|antenna|chain|port)\b",
    "chain_count":   r"\bn ?(tx|ant)\b|(number|no) of (tx|transmit|ant|chain|port)|^chains$",
    "factor":        r"factor",
    "share_of_time": r"(transmit\w*|tx|on|talk) ?(receive )?(time|duty)|time (on|transmitting)",
    "greater":       r"(greater|higher|larger|max(imum)?) of .* (or|and) |\bmax p \w*rp\b",
    "pmax":          r"\bp ?max\b",
    # Results
    "limit":         rf"^(?!.*{_TUNE_UP}).*(limit|threshold|\b(p|erp) ?th\b|grenzwert|限值|reference level|permissible"
                     r"|allow|permitted|(exclusion|exemption) (level|power)|requirement|restriction|criteri)",
    "level":         r"\blevel\b|\bp ?max\b",
    "exemption":     r"exempt|exclusion|excluded|threshold|\b(p|erp) ?th\b|low power|\bp ?max\b",
    "ratio":         r"\bratios?\b|percent|fraction|quotient|\bof (the )?(\w+ )?(limit|mpe)|contribution|\bter\b",
    "sum":           r"\b(total|sum|summed|summation|combined|simultaneous\w*|co ?located|co ?location|aggregate"
                     r"|cumulative|ter|final)\b|σ|∑",
    "result":        r"result|calc|\bvalue|predicted|estimated|computed|evaluat\w+$|\bindex\b|\bsqrt",
    "safe":          r"(safe|mpe|complian|calculated|required|limit).*(distance|separation|boundary)"
                     r"|distance (un)?controlled|\br ?(min|safe)\b|ratio 1 at",
    "verdict":       r"result|verdict|pass|compl[iy]|conclusion|exclu|exempt|^comment$|^within$|judg",
    "general":       r"general|public|uncontrolled",
    "occupational":  r"occupational|\bcontrolled|worker",
    "test":          r"\btest",
    "allowed":       r"allow|permi|according to|gain limit|limit\w* gain|power cap|^exposure alone|with other radios"
                     r"|gain.*\b(by|for|per|meet|on) (the )?(mpe|ei?rp|pd|exposure)|max.*gain.*(stand ?alone|col?loc)",
    # Measurements
    "position":      r"^((test|measur\w+|exposure|eut|probe|device|sar) )?"
                     r"(positions?|sides?|locations?|points?)( no)?$",
    "state":         r"batter|^(load|state|status|(charg\w+|load|client) (state|status|level|condition))\b",
    "scaling":       r"scal(e|ing) factor",
    "absorbed":      r"absorbed|\b(ps)?apd\b",
    # Figures that no calculation here takes or gives
    "unused":        r"setting|sensitivity|rssi|spurious|\bpsd\b|spectral|wavelength|λ|uncertaint|supply"
                     r"|consum|adapt[eo]r"
                     r"|\berp ?20|dbi to dbd|according to|efficiency|reading|correction|antenna factor|temperature",
    "margin":        r"margin",
    "required":      r"required\??$",
    "path":          r"(return|path|space|propagation|body|wall) loss",
    "signal":        r"width|\bbw\b|spacing|deviation|data rate|\brate\b|averaging time|\bclass\b|channel separation"
                     r"|\bprf\b|repetition",
    "size":          r"size|length|diameter|height|dimension|(between|ant\w* to) ant",
    # Names
    "reference":     rf"^(ref|reference|filing|report|job|project){_NUMBERED}",
    "fcc_id":        r"^fcc ?id$",
    "model":         rf"^(device )?model{_NUMBERED}",
    "device":        rf"^(device|product|eut){_NUMBERED}",
    "transmitter":   rf"^(transmitter|radio|tx|sender|module|coil){_NUMBERED}|^(rf |radio "
                     r"|wireless )?(access )?(technology|protocol)$|^rat$"
                     r"|^(transmitter|radio|rf|wireless) (type|function|source)$",
    "regions":       r"^(regions?|markets?|country)$",
    "population":    r"^population|exposure (category|environment)",
    "body_part":     r"body ?part|^exposure condition$",
    "mode":          r"mod(e|us|ulation)\b|\bband\b|channel|^(name|ch|antenna( type)?)$",
    "band":          r"\bband\b",
    "label":         r"^(type|items?|configuration|function|standard|system|operation|source|description)$|combination",
    "row_number":    r"^(no|nr|item|index no|s n|#|antenna (port|no))$",
}
# fmt: on
_PATTERNS = {term: re.compile(pattern) for term, pattern in TERMS.items()}

# Headings wrap in the middle of these, and misspell them.
# fmt: off
_WORDS = frozenset((
    "antenna", "average", "averaged", "calculated", "calculation", "channel", "conducted", "density",
    "directional", "distance", "evaluation", "exclusion", "exemption", "frequency", "including", "limit",
    "limits", "linear", "maximum", "measured", "measurement", "minimum", "modulation", "numeric", "output",
    "power", "result", "separation", "strength", "target", "threshold", "tolerance", "transmitter", "verdict",
))
# fmt: on
_STATED_DISTANCE = re.compile(
    r"(?:\bat\b|@|boundary of|distance of|\b[rd] ?=|(?<=V/m)\)? ?\(|\((?=[0-9]))"
    r" ?(?:[rd] ?= ?)?([0-9]+(?:[.,][0-9]+)? ?(?:mm|cm|m))\b",
    re.I,
)
_OVER_LIMIT = re.compile(r"/ ?(\w+ )?(limit|threshold|p ?th|erp ?th)", re.I)
_TOKEN = re.compile(r"[A-Za-z]+/[A-Za-z]+2?|[cm]m?2\b|[A-Za-z]+|%")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SPELLED = {unit.lower(): unit for unit in q.DENSITY_W_M2} | {"numeric": "linear", "numerical": "linear"}


class Heading(NamedTuple):
    text: str
    words: str  # in lower case, without punctuation
    terms: frozenset[str]
    units: tuple[str, ...]  # all of the one kind, in order; 'dBm/mW' has two
    stated_distance: str  # as in 'Power density at 20 cm'
    role: str = ""  # a reviewer's choice, which leaves no other candidate

    def says(self, *terms: str) -> bool:
        return not self.terms.isdisjoint(terms)

    @property
    def unit(self) -> str:
        return self.units[-1] if self.units else ""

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
    distance = _STATED_DISTANCE.search(text)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _OVER_LIMIT.sub(" ratio ", text))
    spaced = spaced.replace("±", " tolerance ").replace("+", " plus ").replace("√", " sqrt ")
    words = " ".join(re.sub(r"[^\w@?∑#]+", " ", spaced.lower()).split())
    terms = frozenset(term for term, pattern in _PATTERNS.items() if pattern.search(words))
    units = _units(re.sub(r"(?i)[0-9] ?[kMG]Hz", " ", _STATED_DISTANCE.sub(" ", text)))
    return Heading(
        " ".join(given.split()), words, terms, units, distance[1].replace(",", ".") if distance else ""
    )


def _mended(text: str) -> str:
    """'Conduct ed' and 'Calcualtion' as the words that they are."""
    text = _BRACKETED.sub(_whole_unit, text)
    tokens: list[str] = []
    for token in re.split(r"([^\W\d_]+)", text):
        if len(tokens) > 1 and tokens[-1] in (" ", "- ", "-") and (tokens[-2] + token).lower() in _WORDS:
            tokens[-2:] = [tokens[-2] + token]
        else:
            tokens.append(token)
    return "".join(_respelled(token) if len(token) > 5 and token.isalpha() else token for token in tokens)


def _whole_unit(bracketed: re.Match[str]) -> str:
    """'(m W)' is a unit that was wrapped, and not watts."""
    joined = bracketed[1].replace(" ", "")
    return f"({joined})" if kind_of_unit(joined) else bracketed[0]


@lru_cache(maxsize=8192)
def _respelled(word: str) -> str:
    lower = word.lower()
    alike = [known for known in _WORDS if known[0] == lower[0] and abs(len(known) - len(lower)) < 2]
    if lower in _WORDS or not alike:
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
    if re.search(r"gain.*\bmW eq", text, re.I):  # the gain as a ratio: mW out for each mW in
        return ("linear",)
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
